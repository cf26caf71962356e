"""A grid of head maps, or of bar charts where the channels have no positions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from sigcca.data.channels import channel_key
from sigcca.data.dataset import Position
from sigcca.errors import InputError
from sigcca.plots import theme
from sigcca.plots.scalp import as_png, scalp

_FEWEST_LOCATED = 3
_MOST_COLUMNS = 6
_CELL_WIDTH, _CELL_HEIGHT = 2.45, 2.75
_HOVER = "%{text}: %{customdata:.3g}<extra></extra>"


class _Map(NamedTuple):
    title: str
    names: Sequence[str]
    values: np.ndarray
    limit: float


def head_maps(
    values: Sequence[np.ndarray] | np.ndarray,
    ch_names: Sequence[str] | Sequence[Sequence[str]],
    positions: Mapping[str, Position],
    titles: Sequence[str] | None = None,
    *,
    columns: int | None = None,
    shared_scale: bool = True,
    unit: str = "a.u.",
    row_height: int = 190,
) -> go.Figure:
    """One map for each (channels,) in `values`. `ch_names` is one list for all, or one per map.

    Without `shared_scale` each map is coloured up to its own largest value. Channels with a NaN
    value or no position are not drawn; if most have no position, the maps become bar charts.
    """
    maps = _maps(values, ch_names, titles, shared_scale)
    located = {channel_key(name): xyz for name, xyz in positions.items()}
    if all(_can_be_drawn(each.names, located) for each in maps):
        columns = columns or math.ceil(len(maps) / math.ceil(len(maps) / _MOST_COLUMNS))
        label = unit if shared_scale else "of each map's peak"
        return _heads(maps, located, columns, shared_scale, label, row_height)
    return _bars(maps, min(columns or 3, 3, len(maps)), shared_scale, unit)


def _maps(values: Any, ch_names: Any, titles: Sequence[str] | None, shared: bool) -> list[_Map]:
    rows = [np.asarray(row, float) for row in values]
    names = [ch_names] * len(rows) if all(isinstance(n, str) for n in ch_names) else ch_names
    titles = [""] * len(rows) if titles is None else titles
    if not rows or [row.shape for row in rows] != [(len(own),) for own in names]:
        raise InputError("The values do not fit the channel names. Give one value per channel.")
    if len(titles) != len(rows):
        raise InputError(f"There are {len(titles)} titles for {len(rows)} maps. Give one each.")
    peaks = [float(np.abs(row[np.isfinite(row)]).max(initial=0)) for row in rows]
    return [
        _Map(
            theme.safe_text(title),
            [name for name, value in zip(own, row, strict=True) if np.isfinite(value)],
            row[np.isfinite(row)],
            (max(peaks) if shared else peak) or 1.0,
        )
        for title, own, row, peak in zip(titles, names, rows, peaks, strict=True)
    ]


def _can_be_drawn(names: Sequence[str], located: Mapping[str, Position]) -> bool:
    places = {tuple(located[key]) for key in map(channel_key, names) if key in located}
    return len(places) >= max(_FEWEST_LOCATED, len(names) / 2)


def _heads(
    maps: list[_Map],
    located: Mapping[str, Position],
    columns: int,
    shared_scale: bool,
    label: str,
    row_height: int,
) -> go.Figure:
    images, outlines, titles, points, names, values = [], [], [], [], [], []
    for index, each in enumerate(maps):
        x, y = index % columns * _CELL_WIDTH, -(index // columns) * _CELL_HEIGHT
        drawn = [c for c, name in enumerate(each.names) if channel_key(name) in located]
        head = scalp(tuple(tuple(located[channel_key(each.names[c])]) for c in drawn))
        source = as_png(head.image(each.values[drawn] / each.limit))
        place = {"xref": "x", "yref": "y", "x": x - 1, "y": y + 1, "sizex": 2, "sizey": 2}
        images.append({"source": source, "sizing": "stretch", "layer": "below", **place})
        outlines.append(_outline(x, y))
        titles.append({"text": each.title, "x": x, "y": y + 1.17, "yanchor": "bottom"})
        points.append(head.sensors + np.array([x, y]))
        names += [theme.safe_text(each.names[c]) for c in drawn]
        values.append(each.values[drawn])
    limit = maps[0].limit if shared_scale else 1.0
    rows = math.ceil(len(maps) / columns)
    xs, ys = np.vstack(points).astype(np.float32).T
    sensors = {
        "x": xs,
        "y": ys,
        "text": names,
        "customdata": np.concatenate(values).astype(np.float32),
        "mode": "markers",
        "marker": {"color": "rgba(30,30,30,0.55)", "size": 4 if len(points[0]) <= 32 else 2},
        "hovertemplate": _HOVER,
        "meta": {
            "series": [each.title for each in maps for _ in each.names],
            "x": [theme.safe_text(name) for each in maps for name in each.names],
            "value": np.concatenate([each.values for each in maps]),
        },
    }
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return theme.figure(
        [sensors, _colour_bar(limit, label)],
        images=images,
        shapes=[{"type": "path", "path": "".join(outlines), "line": {"color": theme.NEUTRAL}}],
        annotations=[title | {"showarrow": False} for title in titles if title["text"]],
        xaxis=hidden | {"range": [-1.2, (columns - 1) * _CELL_WIDTH + 1.2]},
        yaxis=hidden | {"range": [-(rows - 1) * _CELL_HEIGHT - 1.1, 1.55], "scaleanchor": "x"},
        height=rows * row_height + 10,
        margin={"t": 5, "b": 5},
        showlegend=False,
    )


def _colour_bar(limit: float, label: str) -> dict[str, Any]:
    bar = {
        "title": {"text": theme.safe_text(label), "side": "right"},
        "thickness": 10,
        "lenmode": "pixels",
        "len": 150,
        "outlinewidth": 0,
        "tickvals": [-limit, 0, limit],
        "ticktext": [f"−{limit:.2g}", "0", f"+{limit:.2g}"],
    }
    marker = {"color": [0], "cmin": -limit, "cmax": limit, "colorscale": theme.colour_scale()}
    return {"x": [None], "y": [None], "mode": "markers", "marker": marker | {"colorbar": bar}}


def _outline(x: float, y: float) -> str:
    """The head, nose and ears as an SVG path. Plotly draws no arcs, so they are Bézier curves."""
    k = 0.5523
    strokes: list[tuple[Any, ...]] = [("M", -0.16, 0.987), ("L", 0, 1.15), ("L", 0.16, 0.987)]
    for s in (-1, 1):
        strokes += [
            ("M", 0, 1),
            ("C", s * k, 1, s, k, s, 0),
            ("C", s, -k, s * k, -1, 0, -1),
            ("M", s * 0.988, 0.15),
            ("C", s * 1.14, 0.3, s * 1.16, -0.36, s * 0.976, -0.22),
        ]
    return "".join(
        f"{verb}{' '.join(f'{a:.3f},{b:.3f}' for a, b in np.reshape(at, (-1, 2)) + np.r_[x, y])}"
        for verb, *at in strokes
    )


def _bars(maps: list[_Map], columns: int, shared_scale: bool, unit: str) -> go.Figure:
    rows = math.ceil(len(maps) / columns)
    traces, axes, titles = [], {}, []
    for index, each in enumerate(maps):
        row, column = divmod(index, columns)
        suffix = str(index + 1) if index else ""
        left, top = column / columns, 1 - row / rows
        traces.append(
            {
                "type": "bar",
                "name": each.title,
                "x": [theme.safe_text(name) for name in each.names],
                "y": each.values.astype(np.float32),
                "marker": {"color": [theme.DIVERGING[-int(value > 0)] for value in each.values]},
                "hovertemplate": "%{x}: %{y:.3g}<extra></extra>",
                "xaxis": f"x{suffix}",
                "yaxis": f"y{suffix}",
            }
        )
        axes[f"xaxis{suffix}"] = {
            "type": "category",
            "domain": [left + 0.1 / columns, left + 0.96 / columns],
            "anchor": f"y{suffix}",
            "nticks": 8,
        }
        axes[f"yaxis{suffix}"] = {
            "domain": [top - 0.7 / rows, top - 0.04 / rows],
            "anchor": f"x{suffix}",
            "range": [-1.05 * each.limit, 1.05 * each.limit],
            "title": {"text": None if column else theme.safe_text(unit)},
            "showticklabels": not (column and shared_scale),
        }
        place = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0.5, "y": 1}
        titles.append({"text": each.title, "yanchor": "bottom", "showarrow": False, **place})
    layout: dict[str, Any] = {"annotations": [title for title in titles if title["text"]], **axes}
    return theme.figure(traces, height=rows * 220 + 30, showlegend=False, **layout)
