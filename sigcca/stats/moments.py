"""ISC in a sliding window, with a threshold that holds for all windows together."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.stats.correlation import unit_signals
from sigcca.stats.significance import LEVEL

DRAWS = 499
_STEPS_A_WINDOW = 5
# Of a window, that a subject must have; and in all, of one pair's.
_LEAST_SHARE = 0.5


class Course(NamedTuple):
    """For each window in which two subjects have data: its first sample, ISC and threshold."""

    starts: np.ndarray
    isc: np.ndarray
    threshold: np.ndarray


class _Windows(NamedTuple):
    """One subject's: their places among all windows, unit signals, and present recordings."""

    places: np.ndarray
    units: np.ndarray
    counts: np.ndarray


def time_courses(series: Sequence[np.ndarray], size: int, seed: int) -> list[Course]:
    """Each of `series` is (recordings, subjects, samples) of one stimulus, NaN where absent.

    The threshold is the 95th percentile of the highest window anywhere, when each subject's windows
    are rotated by an amount of its own.
    """
    step = max(1, size // _STEPS_A_WINDOW)
    starts = [np.arange(0, each.shape[2] - size + 1, step) for each in series]
    firsts = np.cumsum([0, *map(len, starts)])
    subjects = [
        _windows([each[:, k] for each in series], starts, size) for k in range(series[0].shape[1])
    ]
    subjects = [own for own in subjects if len(own.places)]
    shape, still = (firsts[-1], size), [0] * len(subjects)
    units, counts = ([(w.places, w[part]) for w in subjects] for part in (1, 2))
    pairs = _Pairs(counts, shape)(still) / size
    scored = pairs >= 2 * _LEAST_SHARE
    if not scored.any():
        return [Course(*np.zeros((3, 0))) for _ in series]

    products = _Pairs(units, shape)
    shares = _Pairs([(at, n.mean(axis=1, keepdims=True)) for at, n in counts], (shape[0], 1))
    random, highest = np.random.default_rng(seed), []
    for draw in range(DRAWS):
        checkpoint("Finding the threshold over time", draw / DRAWS)
        turns = random.integers([len(own.places) for own in subjects]).tolist()
        highest.append((products(turns)[scored] / np.sqrt(shares(turns)[scored])).max())
    level = np.sort(highest)[math.ceil((1 - LEVEL) * (DRAWS + 1)) - 1]
    pairs = np.where(scored, pairs, 1)
    each = (
        np.split(a, firsts[1:-1]) for a in (products(still) / pairs, level / np.sqrt(pairs), scored)
    )
    return [
        Course(at[ok], isc[ok], line[ok]) for at, isc, line, ok in zip(starts, *each, strict=True)
    ]


def _windows(recordings: Sequence[np.ndarray], starts: Sequence[np.ndarray], size: int) -> _Windows:
    units, counts = [], []
    for own, at in zip(recordings, starts, strict=True):
        windows = own[:, at[:, None] + np.arange(size)]
        present = np.isfinite(windows)
        present &= present.mean(axis=2, keepdims=True) >= _LEAST_SHARE
        units.append(np.where(present, unit_signals(windows), 0).sum(axis=0, dtype=np.float32))
        counts.append(present.sum(axis=0, dtype=np.float32))
    places = np.flatnonzero(np.vstack(counts).any(axis=1))
    return _Windows(places, np.vstack(units)[places], np.vstack(counts)[places])


class _Pairs:
    """In each window, the sum of inner products over all ordered pairs of different subjects."""

    def __init__(
        self, rows: Sequence[tuple[np.ndarray, np.ndarray]], shape: tuple[int, int]
    ) -> None:
        self._shape = shape
        self._subjects = [
            # Twice over, so that a rotation is a slice.
            (slice(None) if len(at) == shape[0] else at, np.vstack([own, own]), np.tile(power, 2))
            for at, own in rows
            for power in [np.einsum("wt,wt->w", own, own)]
        ]

    def __call__(self, turns: Sequence[int]) -> np.ndarray:
        total, powers = np.zeros(self._shape, np.float32), np.zeros(self._shape[0])
        for (at, own, power), turn in zip(self._subjects, turns, strict=True):
            turned = slice(turn, turn + len(power) // 2)
            total[at] += own[turned]
            powers[at] += power[turned]
        return np.einsum("wt,wt->w", total, total) - powers
