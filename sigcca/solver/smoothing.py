"""Takes noise out of whitened pooled filters, using what the whole group shows."""

import numpy as np

from sigcca.channels import match_channels
from sigcca.solver.coordinates import NamedChannels
from sigcca.solver.problem import Problem

SMOOTHINGS = ("none", "lags", "lags and scalp")

# Scalp patterns whose share of the channels' correlation is below this are damped by half or more.
_ROUGHNESS = 0.2


class Smoother:
    """Takes and returns whitened filters, (n, EEG width)."""

    def __init__(self, problem: Problem) -> None:
        self._columns, self._n_lags = problem.eeg.columns, len(problem.eeg.lags)
        places = match_channels(problem.data)[1]
        self._channels = NamedChannels(places, self._n_lags)
        correlation = _mean_correlation(problem, places)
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


def _mean_correlation(problem: Problem, places: list[np.ndarray]) -> np.ndarray:
    counts = np.bincount(np.concatenate(places))
    total = np.zeros((len(counts), len(counts)))
    for own, gram in zip(places, problem.grams, strict=True):
        block = gram[: len(own), : len(own)]
        scale = np.sqrt(np.diag(block).clip(1e-30) * counts[own])
        total[np.ix_(own, own)] += block / np.outer(scale, scale)
    return total
