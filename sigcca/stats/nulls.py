"""Null distributions of the ISC. Each looks correlations up in a table made once.

Both take one component's `unit_signals`, (subjects, trials, samples), and return the null of the
mean over trials and the null of a single trial. Draw 0 of the first is the data as observed.
A subject's gaps move with its signal.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.data.segments import renumber
from sigcca.stats.correlation import all_rows, correlate_where_present
from sigcca.stats.exchange import TrialPlaces

_LOOK_UPS_AT_ONCE = 100_000


# The same draws serve every method and every ρ of an analysis, in each of its folds.
@lru_cache(maxsize=6)
def null_for(
    places: TrialPlaces, permute: bool, n_subjects: int, n_samples: int, draws: int, seed: int
) -> "Null":
    if permute:
        return SegmentPermutation(places, n_subjects, draws, seed)
    return CircularShift(places, n_subjects, n_samples, draws, seed)


def name_over_folds(names: Iterable[str]) -> str:
    """Folds with and without enough segments to permute each keep their own null."""
    return " and ".join(sorted(set(names), reverse=True))


class Null(ABC):
    name: str
    _draws: int

    def __call__(self, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        count, n_trials, _ = units.shape
        if not np.isnan(units).any():
            sums = self._zeros()
            for first in range(count - 1):
                checkpoint()
                self._add(sums, first, self._product(units[first], units[first + 1 :]))
            pairs = count * (count - 1) / 2
            return sums[0] / (pairs * n_trials), sums[1, 1:] / pairs
        (mean, single), (shared, shared_in_one) = self.weighted_sums(units)
        return (
            as_if_observed(mean, shared, shared[0]),
            as_if_observed(single, shared_in_one, shared[0] / n_trials)[shared_in_one > 0],
        )

    def weighted_sums(self, units: np.ndarray) -> np.ndarray:
        """Σ n r and Σ n, for n samples in common: (2, all trials or a single one, draws)."""
        sums = np.stack([self._zeros(), self._zeros()])
        for first in range(len(units) - 1):
            checkpoint()
            table, counts = correlate_where_present(units[first], units[first + 1 :], self._product)
            self._add(sums[0], first, table * counts)
            self._add(sums[1], first, counts)
        return sums

    def _zeros(self) -> np.ndarray:
        return np.zeros((2, self._draws))

    @abstractmethod
    def _product(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        """One table for each of the others, of their products with `own` in every alignment."""

    @abstractmethod
    def _add(self, sums: np.ndarray, first: int, table: np.ndarray) -> None:
        """Add what each draw looks up for subject `first`: in all trials, and in a single one."""


def as_if_observed(sums: np.ndarray, shared: np.ndarray, observed: float) -> np.ndarray:
    """Each draw's mean correlation, scaled to the spread that `observed` shared samples give.

    Where gaps coincide, the subjects share fewer samples in a draw than they do in the data.
    """
    return sums / np.sqrt(shared * observed).clip(1)


class SegmentPermutation(Null):
    """Each subject's segments in an order of its own. Those that meet again by chance stay in."""

    name = "permutation"

    def __init__(self, places: TrialPlaces, n_subjects: int, draws: int, seed: int) -> None:
        random = np.random.default_rng(seed)
        self._n_trials, self._draws = len(places.ids), draws + 1
        self._groups = []
        for group in places.exchangeable():
            size = len(group.trials)
            own = np.arange(size, dtype=np.min_scalar_type(size))
            orders = np.tile(own[:, None], (n_subjects, 1, draws + 1))
            # Only the orders relative to one subject matter, so the first keeps its own.
            orders[1:, :, 1:] = random.permuted(orders[1:, :, 1:], axis=1)
            self._groups.append((group, orders))
        # One trial a draw, from the segments that have another to change places with.
        movable = [g.trials[g.present] for g, _ in self._groups if len(g.trials) > 1]
        self._single = np.empty((n_subjects, draws), np.intp)
        picked = random.choice(np.concatenate(movable), draws)
        for (trials, present, _), orders in self._groups:
            for segment, repeat in np.argwhere(present):
                chosen = np.flatnonzero(picked == trials[segment, repeat])
                self._single[:, chosen] = trials[orders[:, segment, chosen + 1], repeat]

    def _product(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        return all_rows(own, others)

    def _add(self, sums: np.ndarray, first: int, table: np.ndarray) -> None:
        table, places = table.astype(np.float32), self._single[first] * self._n_trials
        for other, pair in enumerate(table, first + 1):
            sums[1, 1:] += pair.take(places + self._single[other])
        for (trials, _, weights), orders in self._groups:
            # A segment's repeats move together, so their correlations add up beforehand.
            each = table[:, trials[:, None], trials]
            summed = (each if weights is None else each * weights).sum(axis=3)
            _add_look_ups(sums[0], summed, orders[first], orders[first + 1 :])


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


class CircularShift(Null):
    """Each subject's segments rotated in time by amounts of its own, alike in all repeats."""

    name = "circular shift"

    def __init__(
        self, places: TrialPlaces, n_subjects: int, n_samples: int, draws: int, seed: int
    ) -> None:
        random = np.random.default_rng(seed)
        self._segments, self._draws = np.array(renumber(places.ids)), draws + 1
        shape = (n_subjects, self._segments.max() + 1, draws + 1)
        self._shifts = random.integers(n_samples, size=shape, dtype=np.int32)
        self._shifts[:, :, 0] = 0
        self._trials = random.integers(len(self._segments), size=draws)
        self._single = self._shifts[:, self._segments[self._trials], np.arange(1, draws + 1)]

    def _product(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        return np.fft.irfft(np.fft.rfft(own).conj() * np.fft.rfft(others), own.shape[-1])

    def _add(self, sums: np.ndarray, first: int, table: np.ndarray) -> None:
        n_samples = table.shape[-1]
        members = (np.arange(self._shifts.shape[1])[:, None] == self._segments).astype(float)
        places = self._trials * 2 * n_samples + n_samples - self._single[first]
        ahead = n_samples - self._shifts[first]
        # Twice over, so that a difference of shifts needs no remainder.
        for other, pair in enumerate(np.tile(table, 2), first + 1):
            sums[1, 1:] += pair.take(places + self._single[other])
            for summed, shifts in zip(members @ pair, ahead + self._shifts[other], strict=True):
                sums[0] += summed.take(shifts)
