"""Our Plotly figures as SVG and PNG, redrawn by Matplotlib.

Plotly's own export drives an installed Chrome, which servers and clusters rarely have.
"""

import html
import io
import threading
from collections import defaultdict
from typing import Any

import matplotlib
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sigcca.export import image_marks
from sigcca.export.image_vocabulary import refuse, require_known

FORMATS = ("svg", "png")

_WIDTH_INCHES = 8.0
_PIXELS_AN_INCH = 90
_DPI = 200
_STYLE: Any = {
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "sigcca",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}
# Matplotlib's settings are the process's.
_drawing = threading.Lock()


def image(figure: go.Figure, file_format: str) -> bytes:
    with _drawing, matplotlib.rc_context(_STYLE):
        file = io.BytesIO()
        undated = {"Date": None} if file_format == "svg" else None
        redrawn(figure).savefig(
            file, format=file_format, dpi=_DPI, bbox_inches="tight", metadata=undated
        )
        return file.getvalue()


def redrawn(figure: go.Figure) -> Figure:
    require_known(figure)
    layout = figure.layout
    page = Figure((_WIDTH_INCHES, (layout.height or 400) / _PIXELS_AN_INCH))
    by_panel = defaultdict(list)
    for trace in figure.data:
        if trace.visible in (None, True):
            by_panel[trace.xaxis or "x", trace.yaxis or "y"].append(trace)
    panels = {}
    for (x, y), traces in by_panel.items():
        axes = panels[x, y] = _panel(page, layout[f"xaxis{x[1:]}"], layout[f"yaxis{y[1:]}"])
        image_marks.draw_traces(axes, traces, layout)
    first = next(iter(panels.values()), None) or refuse("nothing to draw")
    for (x, y), axes in panels.items():
        xaxis, yaxis = layout[f"xaxis{x[1:]}"], layout[f"yaxis{y[1:]}"]
        if axes is first:
            image_marks.draw_pictures(axes, layout)
        _apply_axis(axes, "x", xaxis)
        _apply_axis(axes, "y", yaxis)
        if (xaxis.anchor or y) != y:
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)
    for note in layout.annotations:
        _annotate(page, panels, note)
    image_marks.draw_colour_bar(page, figure)
    entries = [axes.get_legend_handles_labels() for axes in panels.values()]
    named = {
        label: mark for marks, labels in entries for mark, label in zip(marks, labels, strict=True)
    }
    if named and layout.showlegend is not False:
        page.legend(
            named.values(),
            named,
            loc="lower left",
            bbox_to_anchor=(0, 1.03),
            ncols=3,
            frameon=False,
        )
    return page


def _panel(page: Figure, xaxis: Any, yaxis: Any) -> Axes:
    (left, right), (bottom, top) = xaxis.domain or (0, 1), yaxis.domain or (0, 1)
    return page.add_axes((left, bottom, right - left, top - bottom))


def _apply_axis(axes: Axes, letter: str, spec: Any) -> None:
    axis = getattr(axes, f"{letter}axis")
    if spec.rangemode == "tozero":
        axes.update_datalim([(0, 0)], letter == "x", letter == "y")
        axes.autoscale_view()
    axis.set_label_text(html.unescape(spec.title.text or ""))
    if spec.tickvals is not None:
        axis.set_ticks(
            spec.tickvals, [html.unescape(str(t)) for t in spec.ticktext or spec.tickvals]
        )
    elif spec.dtick:
        axis.get_major_locator().set_params(integer=True)
    if spec.range is not None:
        axes.set(**{f"{letter}lim": spec.range})
    if spec.autorange == "reversed":
        axis.set_inverted(True)
    if spec.showticklabels is False:
        axis.set_ticks([])
    if spec.scaleanchor:
        axes.set_aspect("equal")
    if spec.visible is False:
        axes.set_axis_off()
    if letter == "y" and spec.showgrid is not False:
        axis.grid(color="0.9")


def _annotate(page: Figure, panels: dict[tuple[str, str], Axes], note: Any) -> None:
    x, _, domain = (note.xref or "x").partition(" ")
    if note.showarrow is not False or (note.yref or "y").replace("y", "x") != (note.xref or "x"):
        refuse("an annotation with an arrow, or with its x and y in different frames")
    axes = next((axes for key, axes in panels.items() if key[0] == x), None)
    frame = page.transFigure if axes is None else axes.transAxes if domain else axes.transData
    page.text(
        note.x,
        note.y,
        html.unescape(note.text.replace("<br>", "\n")),
        transform=frame,
        horizontalalignment=note.xanchor or "center",
        verticalalignment=note.yanchor or "center",
        alpha=note.opacity,
    )
