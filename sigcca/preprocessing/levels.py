"""Amplitudes of channels and trials, free of units, and which of them are out of bounds."""

from collections.abc import Sequence

import numpy as np

# Amplitudes, as multiples of the subject's median.
FLAT = 1e-3
NOISY_CHANNEL = 5.0
OUTLYING_TRIAL = 3.0


def centred(trial: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(rows, samples) less its means, with zeros for what is missing, and each row's amplitude.

    A constant row gives exact zeros. A row that is wholly missing has the amplitude NaN.
    """
    known = np.isfinite(trial)
    counts = known.sum(axis=1)
    first = np.take_along_axis(trial, known.argmax(axis=1)[:, None], axis=1)
    rows = np.subtract(trial, first, out=np.zeros(trial.shape), where=known, dtype=float)
    np.subtract(rows, (rows.sum(axis=1) / np.maximum(counts, 1))[:, None], out=rows, where=known)
    return rows, np.sqrt(np.einsum("ct,ct->c", rows, rows) / np.where(counts, counts, np.nan))


def relative(amplitudes: np.ndarray) -> np.ndarray:
    live = amplitudes > 0
    return amplitudes / np.median(amplitudes[live]) if live.any() else amplitudes


def channel_levels(amplitudes: np.ndarray) -> np.ndarray:
    """(channels,) from (trials, channels). Trials without signal do not count."""
    live = amplitudes[(amplitudes > 0).any(axis=1)]
    if not len(live):
        return np.zeros(amplitudes.shape[1])
    return relative(np.ma.median(np.ma.masked_invalid(live), axis=0).filled(0))


def bad_channels(trials: Sequence[np.ndarray]) -> np.ndarray:
    """(channels,): whether each is flat or noisy."""
    levels = channel_levels(np.array([centred(trial)[1] for trial in trials]))
    return (levels < FLAT) | (levels > NOISY_CHANNEL)
