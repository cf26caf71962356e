"""The Matplotlib redrawing shows every mark of a figure, or refuses the figure."""

import numpy as np
import plotly.graph_objects as go
import pytest

from sigcca import InputError
from sigcca.export.images import image, redrawn
from sigcca.plots import theme

LINE = {"type": "scatter", "mode": "lines", "x": [1, 2, 3], "y": [2, 4, 3]}
BAR = {"type": "bar", "x": ["a", "b"], "y": [1, 2]}

CHANGES = {
    "shapes.type=line": lambda f: f.add_hline(2),
    "shapes.type=rect": lambda f: f.add_vrect(1, 2),
    "shapes.type=circle": lambda f: f.add_shape(type="circle", x0=0, x1=1, y0=0, y1=1),
    "shapes.path=M0,0Q": lambda f: f.add_shape(type="path", path="M0,0Q1,1 2,0"),
    "shapes.xref=paper": lambda f: f.add_shape(type="path", path="M0,0L1,1", xref="paper"),
    "type=box": lambda f: f.add_box(y=[1, 2, 3]),
    "type=pie": lambda f: f.add_pie(values=[1, 2]),
    "error_x.array": lambda f: f.update_traces(error_x={"array": [1, 1, 1]}),
    "error_y.arrayminus": lambda f: f.update_traces(error_y={"arrayminus": [1, 1, 1]}),
    "line.shape=hv": lambda f: f.update_traces(line_shape="hv"),
    "fill=tonexty": lambda f: f.update_traces(fill="tonexty"),
    "symbol=hexagon": lambda f: f.update_traces(marker_symbol="hexagon"),
    "marker.color=": lambda f: f.update_traces(marker_color=[1, 2, 3]),
    "marker.size=": lambda f: f.update_traces(marker_size=[1, 2, 3]),
    "orientation=h": lambda f: f.add_bar(x=[1], y=["a"], orientation="h"),
    "barmode=stack": lambda f: f.update_layout(barmode="stack"),
    "offsetgroup": lambda f: f.add_traces([BAR, BAR]),
    "yaxis.type=log": lambda f: f.update_yaxes(type="log"),
    "overlaying": lambda f: f.update_layout(yaxis2={"overlaying": "y"}),
    "title.text": lambda f: f.update_layout(title="A title"),
    "arrow": lambda f: f.add_annotation(text="here", x=1, y=2),
    "frames": lambda f: f.add_annotation(text="here", x=1, y=2, xref="paper", showarrow=False),
    "colour scale": lambda f: f.add_heatmap(z=[[1, 2]]),
    "nothing to draw": lambda f: f.update_traces(visible=False),
}


@pytest.mark.parametrize("named", CHANGES)
def test_what_is_unknown_is_refused_by_name(named):
    with pytest.raises(InputError, match=f"cannot be redrawn.*{named}"):
        image(CHANGES[named](theme.figure([LINE])), "svg")


def test_a_line_without_a_colour_shows_and_a_hidden_one_does_not():
    (line,) = redrawn(theme.figure([LINE, LINE | {"visible": False}])).axes[0].lines
    assert line.get_color() != "none"
    np.testing.assert_array_equal(line.get_xydata().T, [LINE["x"], LINE["y"]])


def test_a_fill_reaches_zero():
    (area,) = redrawn(theme.figure([LINE | {"fill": "tozeroy"}])).axes[0].collections
    assert area.get_paths()[0].contains_point((2, 0.1))


def test_bars_stand_at_their_own_category():
    figure = theme.figure([BAR | {"offsetgroup": "1"}])
    (axes,) = redrawn(figure.add_trace(go.Bar(x=["b"], y=[5], offsetgroup="2"))).axes
    names = [label.get_text() for label in axes.get_xticklabels()]
    drawn = [(names[round(bar.get_center()[0])], bar.get_height()) for bar in axes.patches]
    assert drawn == [("a", 1), ("b", 2), ("b", 5)]
