"""The colours and marks that the lessons' figures share."""

from functools import partial
from typing import Any

from sigcca.plots import theme
from sigcca.plots.view import Trace, line

MATCH = "The group's mean against the true response"

TRUTH = "#D55E00"
BLUE = theme.METHOD_STYLES["sigcca"].colour
ORANGE = theme.METHOD_STYLES["gcca"].colour
# Puts a trace in the second panel.
BESIDE: dict[str, Any] = {"xaxis": "x2", "yaxis": "y2"}

marked_line = partial(line, mode="lines+markers")
lesson_figure = partial(theme.figure, height=420)


def chosen(x: Any, y: Any, **trace: Any) -> Trace:
    ring = {"symbol": "circle-open", "size": 20, "color": theme.NEUTRAL, "line": {"width": 3}}
    return {"name": "Your choice", "x": x, "y": y, "mode": "markers", "marker": ring, **trace}
