"""The largest eigenpairs of D^½ M D^½ for many weightings D at once.

A block Krylov method that grows its basis by the residuals which are still too large. Weightings
share most of their residual directions, so a few new vectors a pass serve them all.
"""

from dataclasses import dataclass

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.solver.basis import Basis, Operator, main_directions, unit_rows
from sigcca.solver.lapack import largest_pairs

MOST_STEPS = 400
_WIDEST_BLOCK = 16
_RESTART_SIZE = 100
_SPARE_PAIRS = 2
_LEADERS = 5
# A guard's residual must be below this share of its distance to the pair above it.
_GUARD_SHARE = 0.25
# A direction is added while some unit residual keeps more than this outside those added.
_RESIDUAL_LEFT_OUT = 0.45


@dataclass(frozen=True)
class Accuracy:
    """A pair has converged when its residual is below `angle` times the gap to its neighbours.

    That bounds its angle to the true vector. Nearly equal eigenvalues have no stable vectors, so
    a gap counts as at least `first_gap` or `later_gap` times the size of the eigenvalue.
    """

    angle: float
    first_gap: float
    later_gap: float


# Each residual below 3% of its eigenvalue, whatever the gaps: enough to tell a poor candidate.
ROUGH = Accuracy(angle=0.03, first_gap=np.inf, later_gap=np.inf)


@dataclass(frozen=True)
class Eigenpairs:
    """For each weighting: `values` (n, Q) and `coefficients` (n, Q, len(basis)) of the vectors.

    `excess` (n, Q) is each residual over what it may be; at most 1 once converged.
    """

    basis: Basis
    values: np.ndarray
    coefficients: np.ndarray
    excess: np.ndarray
    steps: int


def converge(
    operator: Operator,
    basis: Basis,
    weights: np.ndarray,
    count: int,
    accuracy: Accuracy,
    *,
    cheap: bool = False,
) -> Eigenpairs:
    """Grow `basis` until the top `count` pairs hold for every row of `weights` (n, parts).

    Where the operator is `cheap` beside a small eigenproblem for each weighting, a few weightings
    lead, and the others join once those have converged.
    """
    roots = np.sqrt(weights)
    every = np.arange(len(weights))
    active, steps, restart_at = every, 0, max(_RESTART_SIZE, len(basis) + 2 * _WIDEST_BLOCK)
    if cheap and len(every) > _LEADERS:
        active = np.linspace(0, len(every) - 1, _LEADERS).round().astype(int)
    earlier = np.zeros((0, 0))
    while True:
        checkpoint()
        values, vectors = ritz_pairs(basis, roots[active], count + _SPARE_PAIRS)
        residuals, excess = _residuals(basis, roots[active], values, vectors, count, accuracy)
        unfinished = (excess.max(axis=1) > 1).reshape(len(active), -1)
        grown = basis
        if unfinished.any() and steps < MOST_STEPS:
            if len(basis) >= restart_at:
                grown, change = _restart(basis, roots, count, earlier, accuracy)
                vectors = vectors @ change.T
                # Slow progress means a cluster of eigenvalues, which needs a larger basis.
                restart_at = max(_RESTART_SIZE, int(1.5 * len(grown)), 2 * steps)
            basis, directions = grown, _directions(residuals, excess)
            grown = basis.extended(operator, directions)
        if grown is not basis:
            earlier = vectors[:, : unfinished.shape[1]][unfinished]
            basis, active, steps = grown, active[unfinished.any(axis=1)], steps + 1
        elif len(active) == len(every) and vectors.shape[2] == len(basis):
            worst = excess.max(axis=1).reshape(unfinished.shape)
            worst[:, -2:] = worst[:, -2:].max(axis=1, keepdims=True)
            worst = worst[:, :count]
            return Eigenpairs(basis, values[:, :count], vectors[:, :count], worst, steps)
        else:
            # Finished weightings rested meanwhile. A larger basis can show that they were not.
            active = every


def ritz_pairs(basis: Basis, roots: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Descending values (n, count) and their coefficients (n, count, len(basis))."""
    size = len(basis)
    count = min(count, size)
    values, vectors = np.empty((len(roots), count)), np.empty((len(roots), count, size))
    for index, scale in enumerate(roots[:, basis.owner]):
        matrix = basis.projected * scale * scale[:, None]
        values[index], vectors[index] = largest_pairs(matrix, count)
    return values, vectors


def _residuals(
    basis: Basis,
    roots: np.ndarray,
    values: np.ndarray,
    vectors: np.ndarray,
    count: int,
    accuracy: Accuracy,
) -> tuple[list[np.ndarray], np.ndarray]:
    """Each part's residuals (pairs, its size), and their norms over the allowed (pairs, parts).

    The pair after the last wanted one is a guard. A small residual shows an eigenvector, but not
    that it is the largest: one inside the noise looks converged until the noise is explored.
    """
    wanted, count = min(count, values.shape[1]), min(count + 1, values.shape[1])
    steps = np.pad(-np.diff(values), ((0, 0), (1, 1)), constant_values=np.inf)
    above, gaps = steps[:, :count].ravel(), np.minimum(steps[:, :-1], steps[:, 1:])[:, :count]
    least = [accuracy.first_gap] + [accuracy.later_gap] * (wanted - 1)
    floors = np.tile((least + least[-1:])[:count], len(values))
    is_guard = np.tile(np.arange(count) == wanted, len(values))
    sizes = np.maximum(values[:, :count], 1e-6 * values[:, :1]).ravel()
    values = values[:, :count].reshape(-1, 1)
    coefficients = vectors[:, :count].reshape(-1, len(basis))
    roots = np.repeat(roots, count, axis=0)
    weighted = coefficients * roots[:, basis.owner]

    residuals, excess = [], np.empty(roots.shape)
    for part, own in enumerate(basis.combine(values * coefficients)):
        scaled = (roots[:, [part]] * weighted).astype(own.dtype)
        residuals.append(scaled @ basis.images[part] - own)
        # At an extreme weight a part is a sliver of the vector, and must be right all the same.
        share = np.linalg.norm(coefficients[:, basis.owner == part], axis=1).clip(1e-4)
        gap = np.clip(gaps.ravel(), floors * sizes * share**2, sizes * share)
        rounding = 30 * np.finfo(basis.images[0].dtype).eps * sizes * share
        allowed = np.where(
            is_guard, _GUARD_SHARE * np.maximum(above, floors * sizes), accuracy.angle * gap
        )
        norms = np.sqrt(np.einsum("ij,ij->i", residuals[-1], residuals[-1]))
        excess[:, part] = norms / np.maximum(allowed, rounding).clip(1e-300)
    return residuals, excess


def _directions(residuals: list[np.ndarray], excess: np.ndarray) -> list[np.ndarray]:
    # A part well ahead of the other parts of its vector can wait.
    wanted = (excess.max(axis=1, keepdims=True) > 1) & (
        excess > 0.1 * excess.max(axis=1, keepdims=True)
    )
    return [
        main_directions(unit_rows(rows[wanted[:, part]]), _RESIDUAL_LEFT_OUT, _WIDEST_BLOCK)
        for part, rows in enumerate(residuals)
    ]


def _restart(
    basis: Basis, roots: np.ndarray, count: int, earlier: np.ndarray, accuracy: Accuracy
) -> tuple[Basis, np.ndarray]:
    """Keep the Ritz vectors and those of the step before, which carry the recurrence on."""
    vectors = ritz_pairs(basis, roots, count + _SPARE_PAIRS)[1]
    smallest = max(0.03 * accuracy.angle * min(accuracy.first_gap, 0.01), 1e-10)
    rows = np.vstack(
        [
            vectors[:, : count + 1].reshape(-1, len(basis)),
            np.pad(earlier, ((0, 0), (0, len(basis) - earlier.shape[1]))),
            # Spare pairs only speed things up, so their rough direction is enough.
            20 * smallest * vectors[:, count + 1 :].reshape(-1, len(basis)),
        ]
    )
    kept = []
    for part in range(len(basis.vectors)):
        _, strengths, right = np.linalg.svd(rows[:, basis.owner == part], full_matrices=False)
        kept.append(right[strengths > smallest])
    return basis.restricted(kept)
