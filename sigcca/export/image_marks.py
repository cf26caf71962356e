"""The kinds of Plotly trace and picture that our figures use, drawn on Matplotlib axes."""

import base64
import html
import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from sigcca.export.image_vocabulary import refuse

_DASHES: dict[str, Any] = {"dash": "--", "dot": ":", "dashdot": "-.", "longdash": (0, (8, 3))}
# Plotly's dots are three pixels long however thin the line. Matplotlib's would fade away.
_THIN_DOTS = (0, (4, 3))
_MARKERS = {
    "square": "s",
    "diamond": "D",
    "triangle-down": "v",
    "triangle-up": "^",
    "x": "X",
    "star": "*",
    "diamond-wide": "D",
}
_VERBS = {"M": Path.MOVETO, "L": Path.LINETO, "C": Path.CURVE4}
_POINTS_A_PIXEL = 0.75
_MOST_TICKS = 24
_MOST_UPRIGHT_LETTERS = 90


def draw_traces(axes: Axes, traces: Sequence[Any], layout: Any) -> None:
    groups = list(dict.fromkeys(t.offsetgroup for t in traces if t.type == "bar" and t.offsetgroup))
    width = 0.8 / max(len(groups), 1)
    if sum(t.type == "bar" for t in traces) > max(len(groups), 1) and layout.barmode != "overlay":
        refuse("bars side by side without an offsetgroup each")
    for trace in traces:
        if trace.type == "heatmap":
            _heat_map(axes, trace, traces, layout)
            continue
        y = np.array(trace.y, float)
        x = _places(axes.xaxis, trace, traces, len(y))
        if trace.offsetgroup in groups:
            x = x + width * (groups.index(trace.offsetgroup) - (len(groups) - 1) / 2)
        label = html.unescape(trace.name) if trace.name and trace.showlegend is not False else None
        if trace.type == "bar":
            colour = trace.marker.color or "C0"
            colours = _colour(colour) if isinstance(colour, str) else list(map(_colour, colour))
            axes.bar(x, y, trace.width or width, bottom=trace.base, color=colours, label=label)
        else:
            _scatter(axes, trace, x, y, label)
        if trace.error_y.array is not None:
            axes.errorbar(x, y, trace.error_y.array, fmt="none", ecolor="0.4", elinewidth=0.8)


def draw_pictures(axes: Axes, layout: Any) -> None:
    for picture in layout.images:
        pixels = imread(io.BytesIO(base64.b64decode(picture.source.partition(",")[2])))
        extent = (picture.x, picture.x + picture.sizex, picture.y - picture.sizey, picture.y)
        axes.imshow(pixels, extent=extent, interpolation="bilinear")
    for shape in layout.shapes:
        points, codes = [], []
        for verb, numbers in re.findall(r"([MLC])([^MLC]+)", shape.path):
            pairs = [tuple(map(float, pair.split(","))) for pair in numbers.split()]
            points += pairs
            codes += [_VERBS[verb]] * len(pairs)
        stroke = PathPatch(
            Path(points, codes),
            fill=False,
            color=_colour(shape.line.color or "0.3"),
            linewidth=_POINTS_A_PIXEL * (shape.line.width or 2),
            linestyle=_THIN_DOTS if shape.line.dash == "dot" else "-",
        )
        axes.add_patch(stroke)


def draw_colour_bar(page: Figure, figure: go.Figure) -> None:
    scales = [_scale(trace, figure.layout) for trace in figure.data if trace.type != "bar"]
    if found := next(filter(None, scales), None):
        mappable, bar = found
        height = min(0.7, 1.7 / page.get_figheight())
        place = page.add_axes((1.02, 0.5 - height / 2, 0.012, height))
        drawn = page.colorbar(mappable, place, label=html.unescape(bar.title.text or ""))
        if bar.tickvals is not None:
            drawn.set_ticks(bar.tickvals, labels=bar.ticktext)


def _scatter(axes: Axes, trace: Any, x: np.ndarray, y: np.ndarray, label: str | None) -> None:
    if trace.fill:
        fill = axes.fill if trace.fill == "toself" else axes.fill_between
        fill(x, y, color=_colour(trace.fillcolor or "C0"), linewidth=0)
    mode, marker = trace.mode or "lines", trace.marker
    if mode == "none":
        return
    colour = _colour(trace.line.color or (marker.color if isinstance(marker.color, str) else "C0"))
    symbol = marker.symbol or "circle"
    axes.plot(
        x,
        y,
        color=colour,
        linestyle=_DASHES.get(trace.line.dash, "-") if "lines" in mode else "none",
        linewidth=_POINTS_A_PIXEL * (trace.line.width or 2),
        marker=_MARKERS.get(symbol.removesuffix("-open"), "o") if "markers" in mode else None,
        markersize=_POINTS_A_PIXEL * (marker.size or 6),
        markeredgecolor=_colour(marker.line.color) if marker.line.color else colour,
        markerfacecolor="none" if symbol.endswith("-open") else colour,
        markeredgewidth=_POINTS_A_PIXEL * (1 if marker.line.width is None else marker.line.width),
        label=label,
    )
    if "text" in mode:
        align = "right" if "left" in (trace.textposition or "") else "center"
        place: dict[str, Any] = {"ha": align, "va": "bottom", "textcoords": "offset points"}
        for text, at in zip(trace.text, zip(x, y, strict=True), strict=True):
            axes.annotate(html.unescape(text), at, (0, 2), color="0.3", **place)


def _heat_map(axes: Axes, trace: Any, traces: Sequence[Any], layout: Any) -> None:
    z, scale = np.array(trace.z, float), _scale(trace, layout) or refuse("no colour scale")
    x = _places(axes.xaxis, trace, traces, z.shape[1])
    y = _places(axes.yaxis, trace, traces, z.shape[0])
    low, high = scale[0].get_clim()
    axes.pcolormesh(x, y, z, cmap=scale[0].cmap, vmin=low, vmax=high, shading="nearest")
    axes.tick_params(
        axis="x", labelrotation=90 if trace.x is not None and isinstance(trace.x[0], str) else 0
    )


def _scale(trace: Any, layout: Any) -> tuple[ScalarMappable, Any] | None:
    owner = (
        trace.marker if trace.type == "scatter" else layout.coloraxis if trace.coloraxis else trace
    )
    if owner.colorscale is None:
        return None
    limits = (owner.zmin, owner.zmax) if owner is trace else (owner.cmin, owner.cmax)
    stops = [(place, _colour(colour)) for place, colour in owner.colorscale]
    colours = LinearSegmentedColormap.from_list("scale", stops)
    return ScalarMappable(Normalize(*limits), colours), owner.colorbar


def _places(axis: Any, trace: Any, traces: Sequence[Any], count: int) -> np.ndarray:
    """Numbers as they are; the categories of all `traces` at 0, 1, 2… with their names as ticks."""
    letter = axis.axis_name
    if (values := trace[letter]) is None:
        return (trace[f"{letter}0"] or 0) + (trace[f"d{letter}"] or 1) * np.arange(count)
    if not isinstance(values[0], str):
        return np.array(values, float)
    known = list(dict.fromkeys(v for t in traces if t[letter] is not None for v in t[letter]))
    every = 1 + (len(known) - 1) // _MOST_TICKS
    names = [html.unescape(str(value)) for value in known[::every]]
    room = _MOST_UPRIGHT_LETTERS * axis.axes.get_position().width
    crowded = letter == "x" and sum(len(name) + 2 for name in names) > room
    axis.set_ticks(range(0, len(known), every), names, rotation=90 if crowded else 0)
    return np.array([known.index(value) for value in values], float)


def _colour(text: str) -> Any:
    if not text.startswith("rgba("):
        return text
    *channels, opacity = map(float, text[5:-1].split(","))
    return (*(channel / 255 for channel in channels), opacity)
