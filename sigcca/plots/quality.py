"""Figures of the checks on prepared data."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from sigcca.errors import InputError
from sigcca.plots import theme
from sigcca.quality.check import Quality
from sigcca.quality.matching import CLEAR

_LARGEST_RATIO = 16


def cross_correlation(quality: Quality) -> go.Figure:
    """How well each subject matches the stimulus, by delay."""
    curves = quality.alignment.with_stimulus
    if curves is None:
        raise InputError("There is no stimulus to correlate with. Give one that is not silent.")
    return _matches(quality, curves, "Delay of the EEG after the stimulus (s)")


def match_with_others(quality: Quality) -> go.Figure:
    """How well each subject matches what the others share, by delay."""
    curves = quality.alignment.with_others
    if curves is None:
        raise InputError("There are no two subjects with a signal to compare. Add a subject.")
    return _matches(quality, curves, "Delay of the EEG after the other subjects' (s)")


def _matches(quality: Quality, curves: np.ndarray, title: str) -> go.Figure:
    delays = quality.alignment.delays
    suspects = {name for f in quality.findings if f.kind == "misaligned" for name in f.about}
    usual = [name for name in quality.subjects if name not in suspects]
    styles = [
        (theme.WARNING, 2, name, True)
        if name in suspects
        else (theme.translucent(theme.SIGNAL, 0.6), 1, "Subjects", name == usual[0])
        for name in quality.subjects
    ]
    traces = [
        {
            "x0": delays[0],
            "dx": delays[1] - delays[0],
            "y": curve.astype(np.float32),
            "mode": "lines",
            "line": {"color": colour, "width": width},
            "name": theme.safe_text(group),
            "legendgroup": theme.safe_text(group),
            "showlegend": in_legend,
            "hovertemplate": theme.safe_text(name) + ": z = %{y:.1f} at %{x:.3f} s<extra></extra>",
        }
        for name, curve, (colour, width, group, in_legend) in zip(
            quality.subjects, curves, styles, strict=True
        )
    ]
    figure = theme.figure(
        traces,
        title,
        "Match, as a z-score",
        xaxis={"zeroline": True, "zerolinecolor": theme.THRESHOLD},
    )
    line = {"color": theme.THRESHOLD, "dash": "dot", "width": 1}
    return figure.add_hline(CLEAR, line=line, annotation_text="clear peak")


def channel_levels(quality: Quality) -> go.Figure:
    """Each channel's amplitude against its subject's median. Missing channels are blank."""
    return _levels(quality.channel_levels, quality.subjects, quality.channels, "Channel")


def trial_levels(quality: Quality) -> go.Figure:
    """Each trial's amplitude against its subject's median. Missing trials are blank."""
    return _levels(quality.trial_levels, quality.subjects, quality.trials, "Trial")


def _levels(
    ratios: np.ndarray, subjects: Sequence[str], columns: Sequence[str], title: str
) -> go.Figure:
    reach = np.log2(_LARGEST_RATIO)
    ticks = [-reach, -reach / 2, 0, reach / 2, reach]
    colours = (theme.DIVERGING[0], theme.DIVERGING[1], theme.GRID, *theme.DIVERGING[-2:])
    trace = {
        "type": "heatmap",
        "x": [theme.safe_text(name) for name in columns],
        "y": [theme.safe_text(name) for name in subjects],
        "z": np.log2(ratios.clip(1 / _LARGEST_RATIO, _LARGEST_RATIO)).astype(np.float32),
        "customdata": ratios.astype(np.float32),
        "zmin": -reach,
        "zmax": reach,
        "colorscale": theme.colour_scale(colours),
        "colorbar": {
            "title": {"text": "× usual amplitude", "side": "right"},
            "tickvals": ticks,
            "ticktext": [f"{2**t:g}" if t >= 0 else f"1/{2**-t:g}" for t in ticks],
            "thickness": 10,
            "outlinewidth": 0,
        },
        "ygap": 2,
        "hoverongaps": False,
        "hovertemplate": "%{y}, %{x}: %{customdata:.1f} × usual<extra></extra>",
    }
    axis = {"type": "category", "showgrid": False}
    return theme.figure(
        [trace],
        title,
        xaxis=axis | {"nticks": 32 if title == "Channel" else 6},
        yaxis=axis | {"autorange": "reversed"},
        height=max(240, 100 + 20 * len(subjects)),
        margin={"t": 10},
    )
