"""Ledoit-Wolf shrinkage (2004) of XᵀX toward a multiple of the identity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sigcca.solver.lagged import Lagged

# At a weight of exactly 1 the views no longer couple and every filter is as good as any other.
_LARGEST_WEIGHT = 1 - 1e-4

_CONDITION_IN_FLOAT32 = 1e5
_WIDEST_EXACT = 2048
_MOST_FLOPS_EXACT = 6e9
_PROBES_AT_ONCE = 8
_MOST_PROBES = 256


@dataclass(frozen=True)
class Moments:
    """What the weight needs to know of X: tr XᵀX, ‖XᵀX‖², and each row's norm and presence."""

    width: int
    trace: float
    squared: float
    row_power: np.ndarray
    present: np.ndarray

    @classmethod
    def of(cls, matrix: np.ndarray, signals: Lagged, view: int = 0) -> "Moments":
        trace, power = float(np.trace(matrix, dtype=float)), signals.row_power(signals.rows[view])
        return cls(len(matrix), trace, squared_norm(matrix), power, signals.present[view])

    @classmethod
    def joined(cls, views: Sequence["Moments"], between: float) -> "Moments":
        """Of the views side by side; `between` is the squared norm of the off-diagonal blocks."""
        return cls(
            sum(view.width for view in views),
            sum(view.trace for view in views),
            sum(view.squared for view in views) + between,
            np.sum([view.row_power for view in views], axis=0),
            np.any([view.present for view in views], axis=0),
        )


@dataclass(frozen=True)
class Shrinkage:
    """XᵀX becomes gain · XᵀX + load · I."""

    gain: float = 1.0
    load: float = 0.0

    def with_ridge(self, ridge: float, moments: Moments) -> "Shrinkage":
        """Further loaded by `ridge` times the mean eigenvalue."""
        return Shrinkage(self.gain, self.load + ridge * moments.trace / moments.width)

    def of(self, matrix: np.ndarray) -> np.ndarray:
        """In float64, unless the matrix is float32 and the load bounds its condition number."""
        safe = self.gain * np.trace(matrix) < _CONDITION_IN_FLOAT32 * self.load
        shrunk = np.multiply(matrix, self.gain, dtype=matrix.dtype if safe else float)
        shrunk.flat[:: len(shrunk) + 1] += self.load
        return shrunk


def ledoit_wolf(moments: Moments) -> Shrinkage:
    target = moments.trace / moments.width
    distance = moments.squared - moments.width * target**2
    if distance <= 1e-12 * moments.squared:
        return Shrinkage()
    variance = squared_norm(moments.row_power) - moments.squared / int(moments.present.sum())
    weight = min(max(variance / distance, 0.0), _LARGEST_WEIGHT)
    return Shrinkage(1 - weight, weight * target)


def squared_norm(array: np.ndarray) -> float:
    # Row by row: one long float32 sum would lose digits.
    return float(np.einsum("...i,...i->...", array, array).sum(dtype=float))


def squared_norm_between(eeg: Lagged, grams: Sequence[np.ndarray], accuracy: float) -> float:
    """Σ ‖XₖᵀXₗ‖² over k ≠ l: exact on small problems, from seeded random probes on large ones.

    Probing stops when its standard error is below `accuracy` times the whole of ‖XᵀX‖².
    """
    own = sum(map(squared_norm, grams))
    flops = 2.0 * eeg.n_samples * eeg.n_channels * eeg.width
    if eeg.width <= _WIDEST_EXACT and flops <= _MOST_FLOPS_EXACT:
        return max(squared_norm(eeg.gram()) - own, 0.0)

    random = np.random.default_rng(0)
    estimates: list[float] = []
    while len(estimates) < _MOST_PROBES:
        count = max(_PROBES_AT_ONCE, len(estimates) // 2)
        probes = random.choice(np.array([-1, 1], eeg.dtype), (count, eeg.width))
        images = eeg.round_trip(probes)
        # The diagonal blocks are known, and would be most of the probes' variance.
        for columns, matrix in zip(eeg.columns, grams, strict=True):
            images[:, columns] -= probes[:, columns] @ matrix
        estimates += map(squared_norm, images)
        error = np.std(estimates, ddof=1) / np.sqrt(len(estimates))
        if error <= accuracy * (own + np.mean(estimates)):
            break
    return float(np.mean(estimates))
