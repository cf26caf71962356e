"""Choosing ρ, pooling and ridge by the first component's ISC on validation trials."""

import copy
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from sigcca.evaluation.heldout import HeldOut
from sigcca.progress import checkpoint
from sigcca.solver.model import Model
from sigcca.solver.path import Path, Solution
from sigcca.solver.pencil import Pencil, Recipe
from sigcca.solver.problem import Problem
from sigcca.solver.smoothing import SMOOTHINGS, Smoother
from sigcca.solver.threads import one_blas_thread

RHOS = (0.0, *(10 ** (exponent / 2) for exponent in range(-2, 7)))
POOLINGS = (0.0, 0.3, 0.6, 0.85, 1.0)
RIDGES = (0.001, 0.01, 0.1, 1.0, 10.0)

_ERRORS_BEHIND_A_CONTENDER = 2

Point = tuple[float, float, float]
Paths = dict[Recipe, Path]


@dataclass(frozen=True)
class Grid:
    rhos: tuple[float, ...] = RHOS
    poolings: tuple[float, ...] = (0.0,)
    ridges: tuple[float, ...] = (0.0,)

    def points(self, rhos: Sequence[float]) -> list[Point]:
        return [(r, p, ridge) for r in rhos for p in self.poolings for ridge in self.ridges]


@dataclass(frozen=True)
class _Candidate:
    first: Solution
    score: float
    smoothing: str = "none"
    rough: bool = False

    @property
    def point(self) -> Point:
        return self.first.rho, self.first.pooling, self.first.ridge


class Search:
    """The first component at every point of a grid, scored on validation trials.

    On a steadied problem this is the automatic pooling: how far to smooth the filters is one
    more choice, and the near-best candidates are averaged.

    There, and on large problems, a candidate far below the best at its ρ is left roughly solved:
    it lies in the noise, where convergence is slowest. With `winner_only`, the best at any ρ sets
    that bar.
    """

    @one_blas_thread()
    def __init__(
        self,
        problem: Problem,
        recipe: Recipe,
        grid: Grid,
        validation: HeldOut,
        *,
        winner_only: bool = False,
    ) -> None:
        self.problem, self.grid, self._recipe, self._validation = problem, grid, recipe, validation
        self._smoother = Smoother(problem) if problem.steadied else None
        self._winner_only = winner_only
        self._at_stops: dict[float, list[_Candidate]] = {}
        first = self._recipe_at(grid.points([max(grid.rhos)])[0])
        self._paths = {first: Path.start(Pencil(problem, first))}
        self._paths, self._candidates = self._candidates_at(grid.rhos)

    @property
    def basis_bytes(self) -> int:
        stops = sum(2 * c.first.filters.nbytes for at in self._at_stops.values() for c in at)
        return stops + sum(path.basis.nbytes for path in self._paths.values())

    @property
    def nbytes(self) -> int:
        whiteners = sum(path.pencil.coordinates.nbytes for path in self._paths.values())
        filters = sum(2 * candidate.first.filters.nbytes for candidate in self._candidates)
        return self.basis_bytes + whiteners + filters

    @one_blas_thread()
    def at_pooling(self, pooling: float) -> "Search":
        """The same search with the pooling fixed, on the bases that this one has built."""
        other = copy.copy(self)
        other.grid = replace(self.grid, poolings=(pooling,))
        other._paths, other._candidates = other._candidates_at(self.grid.rhos)
        return other

    @one_blas_thread()
    def deepened(self, rhos: Sequence[float], n_components: int) -> "Search":
        """The same search, with bases that hold `n_components` at each of these ρ."""
        other = copy.copy(self)
        other._at_stops = {rho: self._at(rho) for rho in rhos}
        points = [_best(candidates).point for candidates in other._at_stops.values()]
        other._paths, _ = self._solve(self._paths, points, n_components)
        return other

    @one_blas_thread()
    def model(self, rho: float | None, n_components: int) -> Model:
        """The best on the validation trials, at this ρ or at any of the grid."""
        candidates = self._candidates if rho is None else self._at(rho)
        best = _best(candidates)
        solution = self._first(candidates)
        if n_components > 1:
            _, (every,) = self._solve(self._paths, [best.point], n_components)
            solution = every if self._smoother is None else self._joined(solution, every, best)
        return Model.of(self.problem, solution)

    @one_blas_thread()
    def curve(self, trials: HeldOut) -> np.ndarray:
        """The first component's mean ISC on these trials at each ρ of the grid."""
        filters = [self._first(self._at(rho)).filters for rho in self.grid.rhos]
        return trials.isc(np.vstack(filters)).mean(axis=1)

    def validation_curve(self) -> np.ndarray:
        """The best validation ISC at each ρ of the grid; NaN where that is only roughly solved."""
        best = [_best(self._at(rho)) for rho in self.grid.rhos]
        return np.array([np.nan if each.rough else each.score for each in best])

    def _at(self, rho: float) -> list[_Candidate]:
        known = [c for c in self._candidates if np.isclose(c.first.rho, rho, rtol=1e-9, atol=0)]
        return known or self._at_stops.get(rho) or self._candidates_at([rho])[1]

    def _candidates_at(self, rhos: Sequence[float]) -> tuple[Paths, list[_Candidate]]:
        points = self.grid.points(rhos)
        costly = self.problem.size == "large" or self.problem.steadied
        screened = costly and len(points) > (1 if self._winner_only else len(rhos))
        paths, solutions = self._solve(self._paths, points, 1, rough=screened)
        candidates, rough = self._score(solutions), set(points) if screened else set()
        while unsure := sorted(rough & self._contenders(candidates)):
            paths, solutions = self._solve(paths, unsure, 1)
            candidates = [c for c in candidates if c.point not in unsure]
            candidates += self._score(solutions)
            rough -= set(unsure)
        return paths, [replace(c, rough=c.point in rough) for c in candidates]

    def _contenders(self, candidates: list[_Candidate]) -> set[Point]:
        rivals = defaultdict(list)
        for candidate in candidates:
            rivals[None if self._winner_only else candidate.first.rho].append(candidate)
        margin = _ERRORS_BEHIND_A_CONTENDER * self._validation.standard_error
        contenders: set[Point] = set()
        for among in rivals.values():
            floor = _best(among).score - margin
            contenders.update(candidate.point for candidate in among if candidate.score >= floor)
        return contenders

    def _solve(
        self, paths: Paths, points: list[Point], count: int, *, rough: bool = False
    ) -> tuple[Paths, list[Solution]]:
        groups = defaultdict(list)
        for point in points:
            groups[self._recipe_at(point)].append(point)
        paths = dict(paths)
        solved: dict[Point, Solution] = {}
        for recipe in sorted(groups, key=lambda recipe: not recipe.stimulus):
            checkpoint()
            path = paths.get(recipe) or Path.start(Pencil(self.problem, recipe))
            informed = replace(recipe, stimulus=True)
            if informed != recipe and informed in groups:
                path = path.hinted_by(paths[informed], count)
            weights = [point[:2] for point in groups[recipe]]
            paths[recipe], found = path.solve(weights, count, rough=rough)
            solved.update(zip(groups[recipe], found, strict=True))
        return paths, [solved[point] for point in points]

    def _recipe_at(self, point: Point) -> Recipe:
        rho, _, ridge = point
        # The joint weight depends on which views take part, so there ρ = 0 is a pencil of its own.
        apart = self._recipe.shrinkage == "joint" or self.problem.stimulus is None
        return replace(self._recipe, ridge=ridge, stimulus=rho > 0 or not apart)

    def _score(self, solutions: list[Solution]) -> list[_Candidate]:
        candidates: list[_Candidate] = []
        for smoothing in SMOOTHINGS if self._smoother else SMOOTHINGS[:1]:
            smoothed = self._smoothed(solutions, smoothing)
            scores = self._validation.isc(np.vstack([s.filters for s in smoothed])).mean(axis=1)
            candidates += map(_Candidate, smoothed, scores.tolist(), repeat(smoothing))
        return candidates

    def _smoothed(self, solutions: list[Solution], smoothing: str) -> list[Solution]:
        if self._smoother is None or smoothing == "none":
            return solutions
        rows = np.vstack([solution.whitened for solution in solutions])
        return self._with_whitened(solutions, self._smoother(rows, smoothing))

    def _with_whitened(self, solutions: list[Solution], rows: np.ndarray) -> list[Solution]:
        """The solutions turned toward `rows`, each component keeping its size."""
        sizes = np.linalg.norm(np.vstack([solution.whitened for solution in solutions]), axis=1)
        rows = rows * (sizes / np.linalg.norm(rows, axis=1).clip(1e-30))[:, None]
        filters = next(iter(self._paths.values())).pencil.coordinates.unwhiten(rows)
        parts = (np.split(array, len(solutions)) for array in (rows, filters))
        return [
            replace(s, whitened=u, filters=w) for s, u, w in zip(solutions, *parts, strict=True)
        ]

    def _first(self, candidates: list[_Candidate]) -> Solution:
        best = _best(candidates)
        if self._smoother is None:
            return best.first
        # Validation cannot tell apart what lies within its own standard error.
        floor = best.score - self._validation.standard_error
        rows = np.vstack([c.first.whitened for c in candidates if c.score >= floor])
        rows /= np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-30)
        return self._with_whitened([best.first], np.sign(best.first.whitened @ rows.T) @ rows)[0]

    def _joined(self, first: Solution, every: Solution, best: _Candidate) -> Solution:
        """Later components can swap places between candidates, so they are the best one's alone."""
        (every,) = self._smoothed([every], best.smoothing)
        sign = np.sign(np.vdot(first.whitened, every.whitened[0])).item() or 1
        return replace(
            every,
            whitened=np.vstack([sign * first.whitened, every.whitened[1:]]),
            filters=np.vstack([sign * first.filters, every.filters[1:]]),
        )


def _best(candidates: list[_Candidate]) -> _Candidate:
    return max(candidates, key=lambda candidate: candidate.score)
