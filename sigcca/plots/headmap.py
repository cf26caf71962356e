"""A grid of head maps, or of bar charts where the channels have no positions."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from sigcca.data.channels import channel_key
from sigcca.data.dataset import Position
from sigcca.errors import InputError
from sigcca.plots import theme
from sigcca.plots.scalp import as_png, contours, scalp

_FEWEST_LOCATED = 3
_MOST_COLUMNS = 6
_CELL_WIDTH, _CELL_HEIGHT = 2.45, 2.75
_ROOM_FOR_A_LINE = 0.4
# Of the colour scale's limit. Negative levels are dashed, as in MNE, and so survive grey print.
_CONTOURS = {"solid": (0, 0.25, 0.5, 0.75), "dot": (-0.25, -0.5, -0.75)}
_INK = "rgba(30,30,30,0.6)"
_LETTERS_A_LINE, _LINE_HEIGHT = 100, 17
_HOVER = "%{text}: %{customdata:.3g}<extra></extra>"


class _Map(NamedTuple):
    title: str
    names: Sequence[str]
    values: np.ndarray
    limit: float
    facts: dict[str, Any]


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
    heading: str = "",
    notes: Sequence[str] = (),
    facts: Mapping[str, Sequence[Any]] = {},
    letters_a_line: int = _LETTERS_A_LINE,
) -> go.Figure:
    """One map for each (channels,) in `values`. `ch_names` is one list for all, or one per map.

    Without `shared_scale` each map is coloured up to its own largest value. Channels with a NaN
    value or no position are not drawn; if most have no position, the maps become bar charts.
    `heading` and `notes` are part of the figure, so that they stay on every copy. `facts` are
    further columns of its table, with one value a map.
    """
    maps = _maps(values, ch_names, titles, shared_scale)
    for column, cells in facts.items():
        for each, cell in zip(maps, cells, strict=True):
            each.facts[column] = cell
    located = {channel_key(name): xyz for name, xyz in positions.items()}
    if all(_can_be_drawn(each.names, located) for each in maps):
        columns = columns or math.ceil(len(maps) / math.ceil(len(maps) / _MOST_COLUMNS))
        figure = _heads(maps, located, columns, shared_scale, unit, row_height)
    else:
        figure = _bars(maps, min(columns or 3, 3, len(maps)), shared_scale, unit)
    lines = [line for note in notes for line in textwrap.wrap(note, letters_a_line)]
    return _captioned(figure, heading, lines)


def _captioned(figure: go.Figure, heading: str, lines: Sequence[str]) -> go.Figure:
    """In bands above and below the maps, whose axes give way."""
    layout, inner = figure.layout, figure.layout.height
    above, below = 2 * _LINE_HEIGHT * bool(heading), _LINE_HEIGHT * (len(lines) + 1) * bool(lines)
    layout.height = height = above + inner + below
    for axis in figure.select_yaxes():
        axis.domain = [(below + inner * end) / height for end in axis.domain or (0, 1)]
    place = {"xref": "paper", "yref": "paper", "x": 0.5, "yanchor": "top", "showarrow": False}
    if heading:
        figure.add_annotation(text=theme.safe_text(heading), y=1, font={"size": 14}, **place)
    if lines:
        text = "<br>".join(map(theme.safe_text, lines))
        figure.add_annotation(text=text, y=below / height, **place)
    return figure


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
            {"series": theme.safe_text(title)},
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
    unit: str,
    row_height: int,
) -> go.Figure:
    images, outlines, titles, points, names, values = [], [], [], [], [], []
    lines: dict[str, list[str]] = {dash: [] for dash in _CONTOURS}
    crowded = any(", " in m.title and len(m.title) * columns > _LETTERS_A_LINE for m in maps)
    over, under = _ROOM_FOR_A_LINE * crowded, _ROOM_FOR_A_LINE * (not shared_scale)
    for index, each in enumerate(maps):
        x, y = index % columns * _CELL_WIDTH, -(index // columns) * (_CELL_HEIGHT + over + under)
        drawn = [c for c, name in enumerate(each.names) if channel_key(name) in located]
        head = scalp(tuple(tuple(located[channel_key(each.names[c])]) for c in drawn))
        image = head.image(each.values[drawn] / each.limit)
        for dash, levels in _CONTOURS.items():
            lines[dash] += [_polyline(line + np.r_[x, y]) for line in contours(image, levels)]
        place = {"xref": "x", "yref": "y", "x": x - 1, "y": y + 1, "sizex": 2, "sizey": 2}
        images.append({"source": as_png(image), "sizing": "stretch", "layer": "below", **place})
        outlines.append(_outline(x, y))
        title = each.title.replace(", ", "<br>", 1) if crowded else each.title
        titles.append({"text": title, "x": x, "y": y + 1.17, "yanchor": "bottom"})
        if not shared_scale:
            peak = f"peak {np.abs(each.values).max():.2g}"
            titles.append({"text": peak, "x": x, "y": y - 1.05, "yanchor": "top", "opacity": 0.75})
        points.append(head.sensors + np.array([x, y]))
        names += [theme.safe_text(each.names[c]) for c in drawn]
        values.append(each.values[drawn])
    rows = math.ceil(len(maps) / columns)
    xs, ys = np.vstack(points).astype(np.float32).T
    sensors = {
        "x": xs,
        "y": ys,
        "text": names,
        "customdata": np.concatenate(values).astype(np.float32),
        "mode": "markers",
        "marker": {"color": _INK, "size": 4 if len(points[0]) <= 32 else 2, "line": {"width": 0}},
        "hovertemplate": _HOVER,
        "meta": {
            **{key: [m.facts[key] for m in maps for _ in m.names] for key in maps[0].facts},
            "x": [theme.safe_text(name) for each in maps for name in each.names],
            "value": np.concatenate([each.values for each in maps]),
        },
    }
    strokes = [
        (paths, {"color": _INK, "width": 0.7, "dash": dash}) for dash, paths in lines.items()
    ]
    strokes.append((outlines, {"color": theme.NEUTRAL, "width": 2}))
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    return theme.figure(
        [sensors, _colour_bar(maps[0].limit if shared_scale else None, unit)],
        images=images,
        shapes=[{"type": "path", "path": "".join(p), "line": line} for p, line in strokes if p],
        annotations=[title | {"showarrow": False} for title in titles if title["text"]],
        xaxis=hidden | {"range": [-1.2, (columns - 1) * _CELL_WIDTH + 1.2]},
        yaxis=hidden | {"range": [y - 1.1 - under, 1.55 + over], "scaleanchor": "x"},
        height=rows * row_height + 10,
        margin={"t": 5, "b": 5},
        showlegend=False,
    )


def _colour_bar(limit: float | None, unit: str) -> dict[str, Any]:
    """Without a limit, it stands for each map's own peak."""
    end, limit = ("peak", 1.0) if limit is None else (f"{limit:.2g}", limit)
    bar = {
        "title": {"text": theme.safe_text(unit), "side": "right"},
        "thickness": 10,
        "lenmode": "pixels",
        "len": 150,
        "outlinewidth": 0,
        "tickvals": [-limit, 0, limit],
        "ticktext": [f"−{end}", "0", f"+{end}"],
    }
    marker = {"color": [0], "cmin": -limit, "cmax": limit, "colorscale": theme.colour_scale()}
    return {"x": [None], "y": [None], "mode": "markers", "marker": marker | {"colorbar": bar}}


def _polyline(points: np.ndarray) -> str:
    return "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in points.tolist())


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
                "meta": each.facts,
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
            "domain": [left + (0.1 if shared_scale else 0.18) / columns, left + 0.96 / columns],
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
