"""One pencil with a converged basis: the solutions for every ρ and pooling."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sigcca._utils.threads import one_blas_thread
from sigcca.errors import ConvergenceWarning, InputError
from sigcca.solver.basis import Basis, main_directions
from sigcca.solver.eigensolver import ROUGH, converge, ritz_pairs
from sigcca.solver.pencil import Pencil

Weights = tuple[float, float]

# A stimulus this narrow goes into the basis whole, which costs no pass over the data.
_WHOLE_STIMULUS = 32
_WHOLE_BASIS = 280
_DIRECTIONS_FROM_STIMULUS = 6
_SPARE_HINTS = 3


@dataclass(frozen=True)
class Solution:
    """One row a component, scaled so that S has unit norm. `encoders` is V; None at ρ = 0."""

    rho: float
    pooling: float
    ridge: float
    whitened: np.ndarray
    filters: np.ndarray
    encoders: np.ndarray | None
    eigenvalues: np.ndarray
    converged: bool


@dataclass(frozen=True)
class SolutionPath:
    """Immutable: solving returns a longer path, so that no answer depends on earlier questions."""

    pencil: Pencil
    basis: Basis
    steps: int = 0

    @classmethod
    @one_blas_thread()
    def start(cls, pencil: Pencil) -> "SolutionPath":
        """From where the stimulus pulls, and from noise."""
        width = len(pencil.stimulus_whitener)
        pulls = pencil.whitened_cross()
        eeg = [main_directions(pull, 1e-6, _DIRECTIONS_FROM_STIMULUS) for pull in pulls]
        stimulus = np.eye(width)
        if width > _WHOLE_STIMULUS:
            stimulus = np.vstack([top @ pull.T for top, pull in zip(eeg, pulls, strict=True)])
        blocks = [*eeg, stimulus.astype(float)]
        noise = _noise(blocks, 1, seed=0)
        blocks = [np.vstack(pair) for pair in zip(blocks, noise, strict=True)]
        return cls(pencil, Basis.empty(blocks).extended(pencil, blocks), steps=1)

    @one_blas_thread()
    def hinted_by(self, informed: "SolutionPath", n_components: int) -> "SolutionPath":
        """With what a path on the same trials has found for ρ → 0, which is nearly GCCA."""
        basis, pencil = informed.basis, informed.pencil
        roots = np.sqrt([pencil.weights(0, 0)])
        vectors = ritz_pairs(basis, roots, n_components + _SPARE_HINTS)[1][0]
        whitened = np.sum(pencil.coordinates.embed(basis.combine(vectors)[:-1]), axis=0)
        pulls = pencil.problem.times_own_gram(pencil.coordinates.unwhiten(whitened))
        blocks = [*self.pencil.coordinates.project(pulls), np.zeros((0, 0))]
        return SolutionPath(self.pencil, self.basis.extended(self.pencil, blocks), self.steps + 1)

    @property
    def is_narrow(self) -> bool:
        """Whether several components at many ρ would take nearly the whole space anyway."""
        width = sum(part.shape[1] for part in self.basis.vectors)
        return self.pencil.problem.size == "small" and width <= _WHOLE_BASIS

    @one_blas_thread()
    def with_whole_basis(self) -> "SolutionPath":
        everything = [np.eye(part.shape[1]) for part in self.basis.vectors]
        return SolutionPath(
            self.pencil, self.basis.extended(self.pencil, everything), self.steps + 1
        )

    @one_blas_thread()
    def solve(
        self, wanted: Sequence[Weights], n_components: int, *, rough: bool = False
    ) -> tuple["SolutionPath", list[Solution]]:
        """The solutions at these (ρ, pooling). Reads the data only where the basis falls short."""
        pencil, basis = self.pencil, self.basis
        _require_components(
            n_components, min(sum(pencil.coordinates.sizes), pencil.problem.eeg.n_samples)
        )
        # Where it is cheap, one pair more makes sure that none above it was missed.
        cheap = pencil.problem.size == "small"
        count = n_components + cheap
        if min(len(rows) for rows in basis.vectors[:-1]) <= count:
            basis = basis.extended(pencil, _noise(basis.vectors, count + 1, seed=len(basis)))
        weights = np.array([pencil.weights(*pair) for pair in wanted])
        accuracy = ROUGH if rough else pencil.problem.accuracy
        pairs = converge(pencil, basis, weights, count, accuracy, cheap=cheap)
        excess = pairs.excess[:, :n_components]

        roots = np.sqrt(weights)[:, None, pairs.basis.owner]
        weighted = (pairs.coefficients[:, :n_components] * roots).reshape(-1, len(pairs.basis))
        *parts, stimulus = pairs.basis.combine(weighted)
        shape = (len(wanted), n_components, -1)
        whitened = np.sum(pencil.coordinates.embed(parts), axis=0)
        filters = pencil.coordinates.unwhiten(whitened).reshape(shape)
        whitened, values = whitened.reshape(shape), pairs.values[:, :n_components]
        encoders = (stimulus @ pencil.stimulus_whitener).reshape(*shape[:2], stimulus.shape[1])
        solutions = [
            self._scaled(
                Solution(
                    rho,
                    pooling,
                    pencil.variant.ridge,
                    whitened[i],
                    filters[i],
                    encoders[i],
                    values[i],
                    converged=bool(excess[i].max() <= 1),
                )
            )
            for i, (rho, pooling) in enumerate(wanted)
        ]
        if excess.max() > 1:
            _warn(excess, wanted, pairs.steps)
        return SolutionPath(pencil, pairs.basis, self.steps + pairs.steps), solutions

    def _scaled(self, raw: Solution) -> Solution:
        """S = (ΣXₖwₖ + ρYv) / value; its norm follows from the eigenvalue, without the data."""
        coupling, values = self.pencil.coupling, raw.eigenvalues
        assert raw.encoders is not None
        norms = np.sum(raw.filters**2, axis=1, dtype=float) + np.sum(raw.encoders**2, axis=1)
        power = (values - coupling.load * norms) / coupling.gain
        rounding = 1e3 * np.finfo(raw.filters.dtype).eps + 1e-9
        _require_components(len(values), int(np.sum(power > rounding * min(values[0], 1))))
        scale = (values / np.sqrt(power))[:, None]
        return replace(
            raw,
            whitened=raw.whitened * scale.astype(raw.whitened.dtype),
            filters=raw.filters * scale.astype(raw.filters.dtype),
            encoders=raw.encoders * scale / raw.rho if raw.rho > 0 else None,
        )


def _noise(like: Sequence[np.ndarray], count: int, seed: int) -> list[np.ndarray]:
    random = np.random.default_rng(seed)
    return [random.standard_normal((count, rows.shape[1])).astype(rows.dtype) for rows in like]


def _require_components(asked: int, possible: int) -> None:
    if asked > possible:
        raise InputError(
            f"Q (n_components) is {asked}, but these training trials can give at most {possible} "
            "components. Lower Q, or use more channels, lags or training data."
        )


def _warn(excess: np.ndarray, wanted: Sequence[Weights], steps: int) -> None:
    row, component = divmod(int(np.argmax(excess)), excess.shape[1])
    warnings.warn(
        f"The solver has not converged after {steps} steps: the residual of component "
        f"{component + 1} at rho={wanted[row][0]:g} is {excess.max():.3g} times what it may be. "
        "Its eigenvalue is nearly tied with another. Use fewer components or more training data.",
        ConvergenceWarning,
        stacklevel=2,
    )
