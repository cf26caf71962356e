"""The ISC over a whole stimulus, with the stimulus beneath it."""

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from sigcca.plots import theme
from sigcca.plots.view import Trace, line, z_scores
from sigcca.results.record import ResultData
from sigcca.results.runs import Runs

if TYPE_CHECKING:
    import pandas as pd

TITLE = "ISC over the whole stimulus"
CAPTION = (
    "Held-out ISC in a sliding window, at the window's middle. The threshold is corrected over "
    "all windows of all curves: with no shared response, about 1 analysis in 20 has any moment "
    "above it. It says where there is a shared response, and not where curves differ. A wave at "
    "the start of every recording passes it too."
)
THRESHOLD = "5% threshold, corrected over time"
_MOST_POINTS_OF_THE_STIMULUS = 2000


def timeline(result: ResultData, table: "pd.DataFrame", run: str, method: str) -> go.Figure:
    """`table` holds one component, and `run` is one of its names."""
    table, traces = table[table["run"] == run], []
    curves = list(table.groupby("level", sort=False)) if "level" in table else [("ISC", table)]
    shared = all(np.allclose(own["threshold"], table["threshold"].iloc[0]) for _, own in curves)
    for place, (level, own) in enumerate(curves):
        colour = (
            theme.level_colour(place) if "level" in table else theme.METHOD_STYLES[method].colour
        )
        time, isc, threshold = _broken_at_gaps(own[["time", "isc", "threshold"]].to_numpy()).T
        name = theme.safe_text(level)
        # Only points with a marker can be chosen.
        points = {"mode": "lines+markers", "marker": {"size": 3, "color": colour}}
        hover = "%{x:.1f} s: %{y:.3f}"
        traces.append(line(name, time, isc, colour, width=1.8, hovertemplate=hover) | points)
        if not shared or place == len(curves) - 1:
            name, colour = (
                (THRESHOLD, theme.THRESHOLD) if shared else (f"Threshold of {name}", colour)
            )
            traces.append(line(name, time, threshold, colour, "dash", 1.5, hovertemplate=hover))
    x, y = f"Time in {theme.safe_text(run)} (s)", "Held-out ISC"
    if result.stimulus is None:
        return theme.figure(traces, x, y)
    return theme.figure(
        [*traces, _stimulus(result, result.stimulus, run)],
        x,
        y,
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.27, 1]},
        yaxis2={"domain": [0, 0.2], "anchor": "x", "title": "Stimulus", "showticklabels": False},
        height=420,
    )


def _stimulus(result: ResultData, stimulus: np.ndarray, name: str) -> Trace:
    runs = Runs(result)
    whole = np.fmax.reduce(runs.joined(stimulus[None, :, 0], runs.titled(name)))[0]
    step = -(-len(whole) // _MOST_POINTS_OF_THE_STIMULUS)
    peaks = np.fmax.reduceat(z_scores(whole), np.arange(0, len(whole), step))
    time = np.arange(len(peaks)) * step / result.about.sfreq
    label = "Stimulus, as filtered" + ", first feature" * (stimulus.shape[1] > 1)
    return line(label, time, peaks, theme.STIMULUS, width=1, yaxis="y2", hoverinfo="skip")


def _broken_at_gaps(rows: np.ndarray) -> np.ndarray:
    steps = np.diff(rows[:, 0])
    gaps = np.flatnonzero(steps > 1.5 * steps.min(initial=np.inf))
    return np.insert(rows, gaps + 1, np.nan, axis=0)
