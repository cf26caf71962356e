"""A stretch of one subject's EEG under the stimulus."""

import numpy as np
import plotly.graph_objects as go

from sigcca._utils import checks
from sigcca.data.dataset import Dataset
from sigcca.plots import theme
from sigcca.plots.view import evenly, line

_MOST_POINTS = 1200
_MOST_FEATURES = 3
_DEVIATIONS_A_ROW = 6


def subject_signals(
    data: Dataset,
    subject: int = 0,
    trial: int = 0,
    *,
    start: float = 0.0,
    duration: float | None = None,
    n_channels: int = 8,
) -> go.Figure:
    """`n_channels` channels, spread over the subject's list and all on one scale.

    `subject` and `trial` are positions, from 0; `start` and `duration` are seconds.
    """
    data = data.select([subject], [trial])
    eeg, names = data.eeg[0][0], data.ch_names[0]
    first = min(round(checks.number("start", start, 0) * data.sfreq), eeg.shape[1] - 1)
    length = eeg.shape[1]
    if duration is not None:
        length = max(2, round(checks.number("duration", duration, 0, above=True) * data.sfreq))
    shown = slice(first, first + length)

    channels = evenly(len(eeg), checks.whole("n_channels", n_channels, 1))
    rows = [(names[c], theme.SIGNAL) for c in channels]
    signals = list(_scaled(eeg[channels, shown]))
    if data.stimulus is not None:
        stimulus = data.stimulus[0]
        features = evenly(len(stimulus), _MOST_FEATURES)
        labels = ["Stimulus"] if len(stimulus) == 1 else [f"Stimulus {f + 1}" for f in features]
        rows = [(label, theme.STIMULUS) for label in labels] + rows
        signals = [_scaled(stimulus[[f], shown])[0] for f in features] + signals

    traces = []
    for row, ((label, colour), signal) in enumerate(zip(rows, signals, strict=True)):
        points, step = _extremes(signal)
        name, y = theme.safe_text(label), (points - row).astype(np.float32)
        time = {"x0": first / data.sfreq, "dx": step / data.sfreq}
        hover = name + " at %{x:.2f} s<extra></extra>"
        traces.append(line(name, None, y, colour, width=1.3, hovertemplate=hover) | time)
    axis = {
        "tickvals": [-row for row in range(len(rows))],
        "ticktext": [trace["name"] for trace in traces],
        "range": [0.2 - len(rows), 0.9],
        "zeroline": False,
        "fixedrange": True,
    }
    height = 70 + 42 * len(rows)
    return theme.figure(
        traces, "Time in the trial (s)", yaxis=axis, height=height, showlegend=False
    )


def _scaled(signals: np.ndarray) -> np.ndarray:
    """Centred, with a typical row about 1 from its lowest to its highest; NaN stays a gap."""
    known = np.ma.masked_invalid(signals.astype(float))
    deviations = known.std(axis=1).filled(0)
    typical = np.median(deviations[deviations > 0]) if deviations.any() else 1.0
    centred = (known - known.mean(axis=1, keepdims=True)).filled(np.nan)
    return centred / (_DEVIATIONS_A_ROW * typical)


def _extremes(signal: np.ndarray) -> tuple[np.ndarray, float]:
    """Few enough points to send, and the samples between them. Spikes survive, nothing aliases."""
    if len(signal) <= _MOST_POINTS:
        return signal, 1.0
    size = -(-2 * len(signal) // _MOST_POINTS)
    bins = np.pad(signal, (0, -len(signal) % size), "edge").reshape(-1, size)
    order = np.sort([bins.argmin(axis=1), bins.argmax(axis=1)], axis=0).T
    return np.take_along_axis(bins, order, axis=1).ravel(), size / 2
