"""The even clock behind time stamps, and where they leave it for good.

A stamp is the time of sampling plus a delay that varies. Delays pass, but a loss makes all later
stamps late, so losses are the steps in the least delay from each sample on.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

# A stall of the connection that is made up within this time is no loss.
PATIENCE_SECONDS = 10
# Frequent losses would hide each other from a patient first look.
_ROUNDS = (1, 1, 1, PATIENCE_SECONDS, PATIENCE_SECONDS)
_LAGS = (2048, 128, 24)
_RHYTHM_SECONDS = 0.015
_ROUNDING_SECONDS = 0.0005
_USUAL_RATES = (220, 300, 600, *(base << n for base in (100, 125, 128) for n in range(8)))


class Fit(NamedTuple):
    """Stamps rise by `period`, give or take `error`, in the stretches between `edges`.

    `noise` is the least step in seconds that jitter does not explain.
    """

    period: float
    error: float
    edges: np.ndarray
    noise: float


def rough_period(stamps: np.ndarray, ticks: np.ndarray, lag: int = _LAGS[0]) -> float:
    """Blind to pauses, but too long where losses come within `lag` stamps. 0 if there is none."""
    if len(stamps) < 2:
        return 0.0
    lag = max(1, min(len(stamps) // 4, lag))
    return max(0.0, float(np.median((stamps[lag:] - stamps[:-lag]) / (ticks[lag:] - ticks[:-lag]))))


def fit_clock(stamps: np.ndarray, ticks: np.ndarray) -> Fit:
    """`ticks` numbers the stamped samples. Their `rough_period` must not be 0."""
    steps = np.diff(stamps) / np.diff(ticks)
    even = steps[np.abs(steps - np.median(steps)) < 0.5 * np.median(steps)]
    fine = float(even.mean()) if len(even) > 0.6 * len(steps) else 0.0
    tried = []
    for period in filter(None, [*(rough_period(stamps, ticks, lag) for lag in _LAGS), fine]):
        stray, wander = _straying(stamps, ticks, fit := _settled(stamps, ticks, period))
        # Bluetooth delivers at a rhythm of its own. From step to step that looks like a faster
        # clock with small losses, but it never takes the stamps far from an even clock.
        steady = stray < _RHYTHM_SECONDS and wander < max(fit.period, fit.noise / 4) / 4
        if steady and _is_usual(fit.period) and len(fit.edges) > 2:
            return fit
        if steady and len(fit.edges) == 2 and (_is_whole(fit.period) or not _is_whole(fine)):
            return fit
        tried.append((stray, fit))
    least = min(stray for stray, _ in tried)
    best = next(fit for stray, fit in tried if stray <= 1.25 * least)
    if least < _ROUNDING_SECONDS or _is_usual(best.period) or len(best.edges) == 2:
        return best
    # Between frequent losses the rhythm is all that there is to see.
    usual = [fit for _, fit in tried if _is_usual(fit.period)]
    usual.append(_settled(stamps, ticks, 1 / usual_rate(1 / best.period), held=True))
    for fit in usual:
        if _straying(stamps, ticks, fit)[0] < _RHYTHM_SECONDS and len(fit.edges) < len(best.edges):
            return fit
    return best


def _straying(stamps: np.ndarray, ticks: np.ndarray, fit: Fit) -> tuple[float, float]:
    """How far single stamps lie from the fit, and how far whole parts of the recording do."""
    delays = stamps - ticks * fit.period
    levels = [np.median(delays[a:b]) for a, b in pairwise(fit.edges)]
    errors = delays - np.repeat(levels, np.diff(fit.edges))
    parts = [np.median(part) for part in np.array_split(errors, min(len(errors), 10))]
    return float(np.quantile(np.abs(errors), 0.9)), float(np.std(parts))


def _is_usual(period: float) -> bool:
    return abs(usual_rate(1 / period) * period - 1) < 3e-3


def usual_rate(rate: float) -> float:
    """The nearest of the rates that amplifiers are built for."""
    return float(min(_USUAL_RATES, key=lambda usual: abs(usual - rate)))


def _is_whole(period: float) -> bool:
    return period > 0 and abs(round(1 / period) * period - 1) < 2e-4


def _settled(stamps: np.ndarray, ticks: np.ndarray, period: float, held: bool = False) -> Fit:
    spacing = float(np.median(np.diff(ticks)))
    for patience in _ROUNDS:
        width = int(min(len(stamps), max(8, patience / period / spacing)))
        edges, noise, prompt = _jumps(stamps - ticks * period, period, width)
        stretch = np.repeat(np.arange(len(edges) - 1), np.diff(edges))[prompt]
        sizes = np.maximum(np.bincount(stretch), 1)
        # One slope for all stretches, each with a level of its own.
        x, y = (
            values - (np.bincount(stretch, values) / sizes)[stretch]
            for values in (ticks[prompt].astype(float), stamps[prompt])
        )
        error = 0.0
        if x @ y > 0 and not held:
            period = float(x @ y / (x @ x))
            error = float(np.std(y - period * x) / np.sqrt(x @ x))
    return Fit(period, error, edges, noise)


def _jumps(delays: np.ndarray, period: float, width: int) -> tuple[np.ndarray, float, np.ndarray]:
    """The edges of the stretches between lasting steps, the noise, and what came in no stall."""
    from scipy.ndimage import minimum_filter1d

    def least_ahead(values: np.ndarray) -> np.ndarray:
        return minimum_filter1d(values, width | 1, mode="nearest", origin=-(width // 2))

    before, ahead = least_ahead(delays[::-1])[::-1], least_ahead(delays)
    # At a step, one of the two lies on the sample's own side, so this is the jitter alone.
    excess = delays - np.maximum(before, ahead)
    noise = max(0.6 * period, 1.5 * float(np.quantile(excess, 0.95)))
    back = (before[:-1] - delays[1:] > noise) & (np.diff(delays) < -noise - period)
    edges, floor = [0], np.empty_like(delays)
    for a, b in pairwise([0, *(np.flatnonzero(back) + 1), len(delays)]):
        floor[a:b] = least_ahead(delays[a:b])
        edges += [*(a + 1 + np.flatnonzero(np.diff(floor[a:b]) > noise)), b]
    return np.array(edges), noise, delays - floor <= noise
