"""Figures of the checks on prepared data."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from sigcca.errors import InputError
from sigcca.plots import theme
from sigcca.plots.view import Trace, line
from sigcca.quality.check import Quality

_LARGEST_RATIO = 16


def cross_correlation(quality: Quality) -> go.Figure:
    """Each subject's correlation with the stimulus by delay. Misaligned subjects stand out."""
    alignment = quality.alignment
    if alignment is None:
        raise InputError("There is no stimulus to correlate with. Give one that is not silent.")
    suspects = {name for f in quality.findings if f.kind == "misaligned" for name in f.about}
    delays = {"x0": 1000 * alignment.delays[0], "dx": 1000 * np.diff(alignment.delays)[0]}
    usual = [name for name in quality.subjects if name not in suspects]

    def curve(name: str, values: np.ndarray, colour: str, width: float) -> Trace:
        name = theme.safe_text(name)
        hover = name + ": %{y:.3f} at %{x:.0f} ms<extra></extra>"
        trace = line(name, None, values.astype(np.float32), colour, width=width, **delays)
        return trace | {"legendgroup": name, "showlegend": True, "hovertemplate": hover}

    traces = [
        curve(name, values, theme.WARNING, 2)
        if name in suspects
        else curve(name, values, theme.translucent(theme.SIGNAL, 0.6), 1)
        | {"name": "Subjects", "legendgroup": "Subjects", "showlegend": name == usual[0]}
        for name, values in zip(quality.subjects, alignment.correlations, strict=True)
    ]
    traces.append(curve("Mean", alignment.correlations.mean(axis=0), theme.STIMULUS, 3))
    return theme.figure(
        traces,
        "Delay of the EEG after the stimulus (ms)",
        "Correlation, channels combined",
        xaxis={"zeroline": True, "zerolinecolor": theme.THRESHOLD},
    )


def channel_levels(quality: Quality) -> go.Figure:
    """Each channel's amplitude against its subject's median. Missing channels are blank."""
    return _levels(quality.channel_levels, quality.subjects, quality.channels, "Channel")


def trial_levels(quality: Quality) -> go.Figure:
    """Each trial's amplitude against its subject's median."""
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
