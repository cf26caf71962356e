"""Null distributions of the ISC. Each looks correlations up in a table made once.

Both take one component's `unit_signals`, (subjects, trials, samples), and return the null of the
mean over trials and the null of a single trial. Draw 0 of the first is the data as observed.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.data.segments import renumber

FEWEST_SEGMENTS_TO_PERMUTE = 4
# With fewer arrangements than this, no p-value could fall below 0.05.
_FEWEST_ARRANGEMENTS = 21
_LOOK_UPS_AT_ONCE = 100_000


def exchangeable_segments(stimulus_ids: Sequence[Hashable]) -> list[np.ndarray]:
    """Trial positions, (segments, repeats), for each number of repeats that occurs."""
    trials, by_repeats = defaultdict(list), defaultdict(list)
    for trial, segment in enumerate(stimulus_ids):
        trials[segment].append(trial)
    for repeats in trials.values():
        by_repeats[len(repeats)].append(repeats)
    return [np.array(group) for group in by_repeats.values()]


class SegmentPermutation:
    """Each subject's segments in an order of its own. Those that meet again by chance stay in."""

    name = "permutation"

    @staticmethod
    def possible(stimulus_ids: Sequence[Hashable], n_subjects: int) -> bool:
        sizes = [len(group) for group in exchangeable_segments(stimulus_ids)]
        arrangements = (n_subjects - 1) * sum(math.lgamma(size + 1) for size in sizes)
        return sum(sizes) >= FEWEST_SEGMENTS_TO_PERMUTE and arrangements >= math.log(
            _FEWEST_ARRANGEMENTS
        )

    def __init__(
        self, stimulus_ids: Sequence[Hashable], n_subjects: int, draws: int, seed: int
    ) -> None:
        random = np.random.default_rng(seed)
        self._n_trials, self._draws = len(stimulus_ids), draws + 1
        self._groups = []
        for trials in exchangeable_segments(stimulus_ids):
            places = np.arange(len(trials), dtype=np.min_scalar_type(len(trials)))
            orders = np.tile(places[:, None], (n_subjects, 1, draws + 1))
            # Only the orders relative to one subject matter, so the first keeps its own.
            orders[1:, :, 1:] = random.permuted(orders[1:, :, 1:], axis=1)
            self._groups.append((trials, orders))
        # One trial a draw, from the segments that have another to change places with.
        movable = np.concatenate([g.ravel() for g, _ in self._groups if len(g) > 1])
        self._single = np.empty((n_subjects, draws), np.intp)
        picked = random.choice(movable, draws)
        for trials, orders in self._groups:
            for (segment, repeat), trial in np.ndenumerate(trials):
                chosen = np.flatnonzero(picked == trial)
                self._single[:, chosen] = trials[orders[:, segment, chosen + 1], repeat]

    def __call__(self, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        count = len(units)
        mean, single = np.zeros(self._draws), np.zeros(self._draws - 1)
        for first in range(count - 1):
            checkpoint()
            table = (units[first] @ units[first + 1 :].swapaxes(1, 2)).astype(np.float32)
            places = self._single[first] * self._n_trials
            for other, pair in enumerate(table, first + 1):
                single += pair.take(places + self._single[other])
            for trials, orders in self._groups:
                # A segment's repeats move together, so their correlations add up beforehand.
                summed = table[:, trials[:, None], trials].sum(axis=3)
                _add_look_ups(mean, summed, orders[first], orders[first + 1 :])
        pairs = count * (count - 1) / 2
        return mean / (pairs * self._n_trials), single / pairs


def _add_look_ups(
    total: np.ndarray, tables: np.ndarray, own: np.ndarray, others: np.ndarray
) -> None:
    """For each draw, Σ tables[other, own[segment, draw], others[other, segment, draw]]."""
    size = len(own)
    step = max(1, _LOOK_UPS_AT_ONCE // size)
    for first in range(0, len(total), step):
        draws = slice(first, first + step)
        rows = own[:, draws].astype(np.min_scalar_type(size * size)) * size
        found = np.zeros(rows.shape, np.float32)
        for table, order in zip(tables, others, strict=True):
            found += table.take(rows + order[:, draws], mode="wrap")
        total[draws] += found.sum(axis=0, dtype=float)


class CircularShift:
    """Each subject's segments rotated in time by amounts of its own, alike in all repeats."""

    name = "circular shift"

    def __init__(
        self,
        stimulus_ids: Sequence[Hashable],
        n_subjects: int,
        n_samples: int,
        draws: int,
        seed: int,
    ) -> None:
        random = np.random.default_rng(seed)
        self._segments = np.array(renumber(stimulus_ids))
        shape = (n_subjects, self._segments.max() + 1, draws + 1)
        self._shifts = random.integers(n_samples, size=shape, dtype=np.int32)
        self._shifts[:, :, 0] = 0
        self._trials = random.integers(len(self._segments), size=draws)
        self._single = self._shifts[:, self._segments[self._trials], np.arange(1, draws + 1)]

    def __call__(self, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        count, n_trials, n_samples = units.shape
        spectra = np.fft.rfft(units)
        members = (np.arange(self._shifts.shape[1])[:, None] == self._segments).astype(float)
        mean, single = np.zeros(self._shifts.shape[2]), np.zeros(len(self._trials))
        for first in range(count - 1):
            checkpoint()
            # Twice over, so that a difference of shifts needs no remainder.
            table = np.tile(
                np.fft.irfft(spectra[first].conj() * spectra[first + 1 :], n_samples), 2
            )
            places = self._trials * 2 * n_samples + n_samples - self._single[first]
            ahead = n_samples - self._shifts[first]
            for other, pair in enumerate(table, first + 1):
                single += pair.take(places + self._single[other])
                for summed, shifts in zip(members @ pair, ahead + self._shifts[other], strict=True):
                    mean += summed.take(shifts)
        pairs = count * (count - 1) / 2
        return mean / (pairs * n_trials), single / pairs
