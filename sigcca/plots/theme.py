"""Colours and layout that read on light and dark pages. The host chooses the font's colour."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb


class Style(NamedTuple):
    colour: str
    marker: str
    dash: str


# Okabe and Ito's hues, which colour-blind readers tell apart. Markers and dashes repeat the
# distinction for print.
METHOD_STYLES = {
    "gcca": Style("#E69F00", "square", "dash"),
    "sigcca": Style("#1B82C4", "circle", "solid"),
    "pooled": Style("#009E73", "diamond", "solid"),
    "corrca": Style("#CC79A7", "triangle-down", "dot"),
    "sicorrca": Style("#D55E00", "triangle-up", "dashdot"),
    "ridge": Style("#56B4E9", "x", "longdash"),
}

STIMULUS = "#9A6FD0"
SIGNAL = "#5F8FA8"
THRESHOLD = "#858585"
NEUTRAL = "#858585"
WARNING = "#D55E00"
GRID = "rgba(133,133,133,0.2)"
TRANSPARENT = "rgba(0,0,0,0)"
ROLE_COLOURS = {
    "train": "#5F8FA8",
    "validation": "#C9B037",
    "test": "#B5527D",
    "unused": "rgba(133,133,133,0.25)",
}

# For the levels of a design: Paul Tol's hues, which are not those of the methods.
_LEVEL_COLOURS = ("#AA4499", "#44AA99", "#999933", "#6699CC", "#CC6677", "#EE7733")

# ColorBrewer's RdBu, from negative to positive.
DIVERGING = ("#2166AC", "#67A9CF", "#D1E5F0", "#F7F7F7", "#FDDBC7", "#EF8A62", "#B2182B")

_AXIS = {"gridcolor": GRID, "zerolinecolor": GRID, "automargin": True}


def figure(
    traces: Sequence[dict[str, Any]], x: str | None = None, y: str | None = None, **layout: Any
) -> go.Figure:
    """A figure from plain trace dicts, with these axis titles.

    Dicts in `layout` are merged into those of the common layout.
    """
    base: dict[str, Any] = {
        # In place of Plotly's large default. Streamlit writes its theme into this one.
        "template": {"layout": {"xaxis": _AXIS, "yaxis": _AXIS}},
        "paper_bgcolor": TRANSPARENT,
        "plot_bgcolor": TRANSPARENT,
        "height": 360,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "tracegroupgap": 0},
        "hovermode": "closest",
        "xaxis": {"title": {"text": x}},
        "yaxis": {"title": {"text": y}},
    }
    for key, value in layout.items():
        both_dicts = isinstance(value, dict) and isinstance(base.get(key), dict)
        base[key] = base[key] | value if both_dicts else value
    return go.Figure({"data": list(traces), "layout": base})


def colour_scale(colours: Sequence[str] = DIVERGING) -> list[tuple[float, str]]:
    return [(index / (len(colours) - 1), colour) for index, colour in enumerate(colours)]


def correlation_axis(reach: float) -> dict[str, Any]:
    bar = {"title": {"text": "Correlation", "side": "right"}, "thickness": 12}
    return {"colorscale": colour_scale(), "cmin": -reach, "cmax": reach, "colorbar": bar}


def level_colour(position: int) -> str:
    return _LEVEL_COLOURS[position % len(_LEVEL_COLOURS)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = hex_to_rgb(colour)
    return f"rgba({red},{green},{blue},{opacity:g})"


def safe_text(text: object) -> str:
    """Text that Plotly shows as it is, where it would read tags, %{fields} and $formulas$."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")
