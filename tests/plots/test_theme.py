import numpy as np

from sigcca.methods import METHODS
from sigcca.plots import theme


def test_every_method_has_a_colour_and_marker_of_its_own():
    assert theme.METHOD_STYLES.keys() == METHODS.keys()
    colours, markers, _ = zip(*theme.METHOD_STYLES.values(), strict=True)
    assert len(set(colours)) == len(set(markers)) == len(METHODS)


def test_a_figure_merges_its_layout_and_carries_no_large_template():
    figure = theme.figure([{"y": np.zeros(3)}], "Time (s)", xaxis={"type": "log"})
    assert (figure.layout.xaxis.title.text, figure.layout.xaxis.type) == ("Time (s)", "log")
    assert figure.layout.font.color is None
    assert len(figure.to_json()) < 1000
