"""Automatic pooling: pooled SI-GCCA with four more ways to get the most from few trials.

1. Each moment is weighted by the inverse of its noise.
2. The shared signal is held equal in repeats of a stimulus segment.
3. How far to smooth the filters is validated, beside ρ and λ.
4. The candidates within a standard error of the best are averaged.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from sigcca.estimators.search import Candidate, Search, best
from sigcca.solver.coordinates import NamedChannels
from sigcca.solver.lagged import Lagged
from sigcca.solver.path import Solution
from sigcca.solver.problem import Problem
from sigcca.solver.shrinkage import Moments
from sigcca.solver.whitening import whitener

_LOADING = 0.03
_FEWEST_VALUES_A_MOMENT = 40
# A dropout is quiet without being clean, and must not be turned up without bound.
_LARGEST_WEIGHT = 4.0
_SMOOTHINGS = ("none", "lags", "lags and scalp")
# Scalp patterns whose share of the channels' correlation is below this are damped by half or more.
_ROUGHNESS = 0.2


class WeightedProblem(Problem):
    """Steps 1 and 2. `segments` has one label a trial, equal for repeats."""

    _writes_to_trials = True

    def __init__(self, segments: Sequence[Hashable], *arrays: Any, **options: Any) -> None:
        super().__init__(*arrays, **options)
        self.coupled = _with_repeats_summed(self.eeg, segments)

    def _subject_products(self, subject: int) -> tuple[np.ndarray, Moments]:
        _weight_by_noise(self.eeg, subject)
        return super()._subject_products(subject)

    def _gram(self, subject: int) -> np.ndarray:
        # A trial's weights depend on the other trials, so its lag products cannot be reused.
        return self.eeg.gram(self.eeg.rows[subject])


class AutoPoolingSearch(Search):
    """Steps 3 and 4."""

    _always_screens = True

    def __init__(self, problem: Problem, *others: Any) -> None:
        self._smoother = _Smoother(problem)
        super().__init__(problem, *others)

    def _score(self, solutions: list[Solution]) -> list[Candidate]:
        smoothed = [each for how in _SMOOTHINGS for each in self._smoothed(solutions, how)]
        scored = zip(super()._score(smoothed), product(_SMOOTHINGS, solutions), strict=True)
        return [replace(candidate, smoothing=how) for candidate, (how, _) in scored]

    def _first(self, candidates: list[Candidate]) -> Solution:
        winner = best(candidates)
        # Validation cannot tell apart what lies within its own standard error.
        floor = winner.score - self.validation.standard_error
        rows = np.vstack([c.first.whitened for c in candidates if c.score >= floor])
        rows /= np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-30)
        return self._turned([winner.first], np.sign(winner.first.whitened @ rows.T) @ rows)[0]

    def _with_later(self, first: Solution, every: Solution, winner: Candidate) -> Solution:
        """Later components can swap places between candidates, so they are the winner's alone."""
        (every,) = self._smoothed([every], winner.smoothing)
        sign = np.sign(np.vdot(first.whitened, every.whitened[0])).item() or 1
        return replace(
            every,
            whitened=np.vstack([sign * first.whitened, every.whitened[1:]]),
            filters=np.vstack([sign * first.filters, every.filters[1:]]),
        )

    def _smoothed(self, solutions: list[Solution], smoothing: str) -> list[Solution]:
        if smoothing == "none":
            return solutions
        rows = np.vstack([solution.whitened for solution in solutions])
        return self._turned(solutions, self._smoother(rows, smoothing))

    def _turned(self, solutions: list[Solution], rows: np.ndarray) -> list[Solution]:
        """The solutions turned toward whitened `rows`, each component keeping its size."""
        sizes = np.linalg.norm(np.vstack([solution.whitened for solution in solutions]), axis=1)
        rows = rows * (sizes / np.linalg.norm(rows, axis=1).clip(1e-30))[:, None]
        filters = next(iter(self._paths.values())).pencil.coordinates.unwhiten(rows)
        parts = (np.split(array, len(solutions)) for array in (rows, filters))
        return [
            replace(s, whitened=u, filters=w) for s, u, w in zip(solutions, *parts, strict=True)
        ]


def _weight_by_noise(eeg: Lagged, subject: int) -> None:
    """Weight each moment of one subject, in place, by the inverse of its whitened power."""
    rows, present = eeg.rows[subject], eeg.present[subject]
    blocks = eeg.blocks(rows)
    matrix = np.sum([block @ block.T for block in blocks], axis=0, dtype=float)
    if not matrix.any():
        return
    matrix.flat[:: len(matrix) + 1] += _LOADING * np.trace(matrix) / len(matrix)
    white = whitener(matrix, loaded=True).astype(eeg.dtype)
    window = np.ones(max(len(eeg.lags), -(-_FEWEST_VALUES_A_MOMENT // len(matrix))))
    trials, powers = eeg.trials(rows), []
    for trial, own in zip(trials, np.split(present, np.cumsum(eeg.lengths)[:-1]), strict=True):
        whitened, moment = white @ trial, window[: trial.shape[1]]
        power = np.convolve(np.einsum("ct,ct->t", whitened, whitened), moment, "same")
        powers.append(power / np.convolve(own, moment, "same").clip(1))
    usual = np.concatenate(powers)[present].mean()
    weights = [usual / power.clip(usual / _LARGEST_WEIGHT) for power in powers]
    mean = np.concatenate(weights)[present].mean()
    for trial, weight in zip(trials, weights, strict=True):
        trial *= np.sqrt(weight / mean).astype(eeg.dtype)


def _with_repeats_summed(eeg: Lagged, stimulus_ids: Sequence[Hashable]) -> Lagged:
    """Each segment's trials added up, over √repeats: XᵀX becomes XᵀΠX, where Π averages repeats."""
    repeats = defaultdict(list)
    for trial, segment in enumerate(zip(stimulus_ids, eeg.lengths, strict=True)):
        repeats[segment].append(trial)
    if len(repeats) == len(eeg.lengths):
        return eeg
    trials = eeg.trials()
    summed = [sum(trials[t] for t in group) / len(group) ** 0.5 for group in repeats.values()]
    views = [[trial[rows] for trial in summed] for rows in eeg.rows]
    return Lagged(views, eeg.lags, eeg.dtype, normalised=True)


class _Smoother:
    """Takes noise out of whitened filters, (n, EEG width), by what the whole group shows."""

    def __init__(self, problem: Problem) -> None:
        self._columns, self._n_lags = problem.eeg.columns, len(problem.eeg.lags)
        places = problem.places
        self._channels = NamedChannels(places, self._n_lags)
        correlation = _mean_correlation(problem)
        smoothers = {}
        for own in {tuple(own.tolist()) for own in places}:
            shared = correlation[np.ix_(own, own)]
            smoother = np.linalg.solve(shared + _ROUGHNESS * np.eye(len(own)), shared)
            smoothers[own] = smoother.astype(problem.dtype)
        self._scalps = [smoothers[tuple(own.tolist())] for own in places]

    def __call__(self, rows: np.ndarray, smoothing: str) -> np.ndarray:
        return self._over_lags(self._over_scalp(rows) if "scalp" in smoothing else rows)

    def _over_scalp(self, rows: np.ndarray) -> np.ndarray:
        """Damp what differs between channels that move together in the group's EEG."""
        return np.hstack(
            [
                (rows[:, columns].reshape(-1, len(scalp)) @ scalp).reshape(len(rows), -1)
                for columns, scalp in zip(self._columns, self._scalps, strict=True)
            ]
        )

    def _over_lags(self, rows: np.ndarray) -> np.ndarray:
        """Scale each profile across lags by how strongly the group's mean filter has it."""
        mean = (self._channels.add_up(rows) / self._channels.counts).reshape(
            len(rows), self._n_lags, -1
        )
        profiles, strengths, _ = np.linalg.svd(mean, full_matrices=False)
        gains = strengths / strengths[:, :1].clip(1e-300)
        keep = ((profiles * gains[:, None]) @ profiles.swapaxes(1, 2)).astype(rows.dtype)
        shape = (len(rows), self._n_lags, -1)
        return np.hstack(
            [(keep @ rows[:, c].reshape(shape)).reshape(len(rows), -1) for c in self._columns]
        )


def _mean_correlation(problem: Problem) -> np.ndarray:
    counts = np.bincount(np.concatenate(problem.places))
    total = np.zeros((len(counts), len(counts)))
    for own, gram in zip(problem.places, problem.grams, strict=True):
        block = gram[: len(own), : len(own)]
        scale = np.sqrt(np.diag(block).clip(1e-30) * counts[own])
        total[np.ix_(own, own)] += block / np.outer(scale, scale)
    return total
