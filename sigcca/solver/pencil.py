"""The paper's pencil in whitened form, as an operator that is never formed."""

from dataclasses import dataclass

import numpy as np

from sigcca._utils.threads import parallel
from sigcca.solver.basis import Blocks
from sigcca.solver.coordinates import (
    Coordinates,
    NamedChannels,
    OwnFilters,
    PooledFilters,
    SharedFilter,
)
from sigcca.solver.problem import Problem
from sigcca.solver.shrinkage import Moments, Shrinkage, ledoit_wolf, squared_norm
from sigcca.solver.whitening import symmetric_whitener, whitener

_SMALLEST_RIDGE_IN_FLOAT32 = 1e-4


@dataclass(frozen=True)
class Variant:
    """All of a method but its weights. `filters` is "own", "pooled" or "shared"."""

    filters: str = "own"
    shrinkage: str = "joint"
    ridge: float = 0.0
    stimulus: bool = True

    @property
    def unshrunk(self) -> bool:
        return self.shrinkage == "none" and self.ridge < _SMALLEST_RIDGE_IN_FLOAT32


class Pencil:
    """M = W (gain · ZᵀZ + load · I) Wᵀ for Z = [X Y], where W whitens each view by its own matrix.

    Joint shrinkage reaches the whole of ZᵀZ; otherwise only the whitening is shrunk. The parts are
    those of the EEG's coordinates, then the stimulus.
    """

    def __init__(self, problem: Problem, variant: Variant) -> None:
        self.problem, self.variant = problem, variant
        moments = list(problem.moments)
        if variant.stimulus:
            self._stimulus_gram, stimulus_moments, self._cross = problem.stimulus_products
            moments.append(stimulus_moments)
        self.coupling = Shrinkage()
        if variant.shrinkage == "joint":
            between = problem.between_subjects
            between += 2 * squared_norm(self._cross) if variant.stimulus else 0
            self.coupling = ledoit_wolf(Moments.joined(moments, between))
        views = [
            (ledoit_wolf(view) if variant.shrinkage == "per-view" else self.coupling).with_ridge(
                variant.ridge, view
            )
            for view in moments
        ]
        self.coordinates = _coordinates(problem, variant, views[: len(problem.grams)])
        self.stimulus_whitener = np.zeros((0, 0))
        if variant.stimulus:
            self.stimulus_whitener = whitener(views[-1].of(self._stimulus_gram), views[-1].load > 0)
        else:
            self._stimulus_gram = np.zeros((0, 0))
            self._cross = np.zeros((0, problem.eeg.width), problem.dtype)

    def weights(self, rho: float, pooling: float) -> tuple[float, ...]:
        return (*self.coordinates.weights(pooling), rho)

    def __call__(self, blocks: Blocks) -> Blocks:
        filters = self.coordinates.unwhiten(np.vstack(self.coordinates.embed(blocks[:-1])))
        encoders = blocks[-1] @ self.stimulus_whitener
        gain, load = self.coupling.gain, self.coupling.load
        own = filters
        if len(filters):
            own = gain * self.problem.times_coupling(filters) + load * filters
        on_eeg = np.vstack([own, gain * encoders.astype(own.dtype) @ self._cross])
        on_stimulus = np.vstack(
            [
                gain * filters @ self._cross.T,
                gain * encoders @ self._stimulus_gram + load * encoders,
            ]
        )
        return [*self.coordinates.project(on_eeg), on_stimulus @ self.stimulus_whitener.T]

    def whitened_cross(self) -> list[np.ndarray]:
        """UᵀB, by part of the EEG: where the stimulus pulls."""
        cross = self.stimulus_whitener.astype(self._cross.dtype) @ self._cross
        return self.coordinates.project(cross)


def _coordinates(problem: Problem, variant: Variant, shrinkages: list[Shrinkage]) -> Coordinates:
    subjects, flops = range(len(shrinkages)), problem.factorising_flops

    def triangular(k: int) -> np.ndarray:
        matrix = shrinkages[k].of(problem.grams[k])
        return whitener(matrix, shrinkages[k].load > 0).astype(problem.dtype, copy=False)

    if variant.filters == "own":
        return OwnFilters(parallel(triangular, subjects, flops), problem.eeg.columns)

    channels = NamedChannels(problem.places, len(problem.eeg.lags))
    if variant.filters == "shared":
        total = np.zeros((channels.size, channels.size))
        for slots, shrinkage, matrix in zip(channels.slots, shrinkages, problem.grams, strict=True):
            total[np.ix_(slots, slots)] += shrinkage.of(matrix)
        loaded = all(shrinkage.load > 0 for shrinkage in shrinkages)
        return SharedFilter(whitener(total, loaded).astype(problem.dtype), channels)

    spectra = problem.spectra

    def symmetric(k: int) -> np.ndarray:
        values, vectors = spectra[k]
        return symmetric_whitener(shrinkages[k].gain * values + shrinkages[k].load, vectors)

    own = OwnFilters(parallel(symmetric, subjects, flops), problem.eeg.columns)
    return PooledFilters(own, channels)
