"""Choosing ρ, pooling and ridge by the first component's ISC on validation trials."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from sigcca._utils import checks
from sigcca._utils.progress import checkpoint
from sigcca._utils.threads import one_blas_thread
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.estimators.heldout import HeldOut
from sigcca.estimators.model import Model
from sigcca.settings import SHRINKAGES
from sigcca.solver.path import Solution, SolutionPath
from sigcca.solver.pencil import Pencil, Variant
from sigcca.solver.problem import Problem

RHOS = (0.0, *(10 ** (exponent / 2) for exponent in range(-2, 7)))
POOLINGS = (0.0, 0.3, 0.6, 0.85, 1.0)
RIDGES = (0.001, 0.01, 0.1, 1.0, 10.0)

_ERRORS_BEHIND_A_CONTENDER = 2
_MOST_KEPT_BETWEEN = 12

Point = tuple[float, float, float]
Paths = dict[Variant, SolutionPath]


@dataclass(frozen=True)
class Grid:
    """One method: the values to choose among, and how its matrices and filters are held."""

    rhos: tuple[float, ...] = RHOS
    poolings: tuple[float, ...] = (0.0,)
    ridges: tuple[float, ...] = (0.0,)
    shrinkage: str = "joint"
    shared_filter: bool = False
    auto_pooling: bool = False

    def __post_init__(self) -> None:
        checks.choice("shrinkage", self.shrinkage, SHRINKAGES)
        if self.shared_filter and max(self.poolings) > 0:
            raise InputError("A shared filter leaves nothing to pool. Set pooling=0.")

    @property
    def variant(self) -> Variant:
        """At the smallest ridge. Filters that subjects share in part need each view shrunk."""
        filters = "pooled" if max(self.poolings) > 0 else "shared" if self.shared_filter else "own"
        per_view = filters == "pooled" or (filters == "shared" and self.shrinkage == "joint")
        shrinkage = "per-view" if per_view else self.shrinkage
        return Variant(filters, shrinkage, min(self.ridges), max(self.rhos) > 0)

    def points(self, rhos: Sequence[float]) -> list[Point]:
        return [(r, p, ridge) for r in rhos for p in self.poolings for ridge in self.ridges]


@dataclass(frozen=True)
class Candidate:
    first: Solution
    score: float
    smoothing: str = "none"
    rough: bool = False

    @property
    def point(self) -> Point:
        return self.first.rho, self.first.pooling, self.first.ridge


class Search:
    """The first component at every point of a grid, scored on validation trials.

    On large problems, a candidate far below the best at its ρ is left roughly solved: it lies in
    the noise, where convergence is slowest. With `winner_only`, the best at any ρ sets that bar.
    Without validation trials there is nothing to choose, and the grid must be one point.
    """

    _always_screens = False

    @one_blas_thread()
    def __init__(
        self,
        problem: Problem,
        train: Dataset,
        grid: Grid,
        validation: HeldOut | None,
        winner_only: bool = False,
    ) -> None:
        self.problem, self.train, self.grid, self._variant = problem, train, grid, grid.variant
        self._winner_only = winner_only
        self._at_every_pooling: Search | None = None
        self._shallow: Search | None = None
        self._between: dict[float, list[Candidate]] = {}
        self._candidates: list[Candidate] = []
        first = self._variant_at(grid.points([max(grid.rhos)])[0])
        self._paths = {first: SolutionPath.start(Pencil(problem, first))}
        if validation is not None:
            self.validation = validation
            self._paths, self._candidates = self._candidates_at(grid.rhos)

    @property
    def basis_bytes(self) -> int:
        return sum(path.basis.nbytes for path in self._paths.values())

    @property
    def nbytes(self) -> int:
        whiteners = sum(path.pencil.coordinates.nbytes for path in self._paths.values())
        candidates = chain(self._candidates, *list(self._between.values()))
        filters = sum(2 * candidate.first.filters.nbytes for candidate in candidates)
        whole = self._at_every_pooling
        return self.basis_bytes + (whole.nbytes if whole else whiteners) + filters

    @property
    def best_rho(self) -> float:
        return best(self._candidates).first.rho

    @one_blas_thread()
    def at_pooling(self, pooling: float) -> "Search":
        """The same search with the pooling fixed, on the bases that the whole grid has built."""
        other = copy.copy(whole := self._at_every_pooling or self)
        other.grid, other._at_every_pooling = replace(self.grid, poolings=(pooling,)), whole
        other._paths, other._candidates = other._candidates_at(self.grid.rhos)
        other._between = {}
        return other

    @one_blas_thread()
    def deepened(self, rhos: Sequence[float], n_components: int) -> "Search":
        """The same search, with bases that hold `n_components` at each of these ρ.

        Its candidates stay those of this one, so that the first component does not depend on Q.
        """
        other = copy.copy(self)
        other._shallow = self
        if all(path.is_narrow for path in self._paths.values()):
            other._paths = {key: path.with_whole_basis() for key, path in self._paths.items()}
        else:
            points = [best(self._at(rho)).point for rho in rhos]
            other._paths, _ = self._solve(self._paths, points, n_components)
        return other

    @one_blas_thread()
    def model(self, rho: float | None, n_components: int) -> Model:
        """The best on the validation trials, at this ρ or at any of the grid."""
        if not self._candidates:
            _, (solution,) = self._solve(
                self._paths, self.grid.points(self.grid.rhos), n_components
            )
            return Model.of(self.problem, solution, self.train)
        candidates = self._candidates if rho is None else self._at(rho)
        solution = self._first(candidates)
        if n_components > 1:
            _, (every,) = self._solve(self._paths, [best(candidates).point], n_components)
            solution = self._with_later(solution, every, best(candidates))
        return Model.of(self.problem, solution, self.train)

    def held_out(self, data: Dataset) -> HeldOut:
        return HeldOut(data, self.train, self.problem)

    @one_blas_thread()
    def curve(self, trials: HeldOut) -> np.ndarray:
        """The first component's mean ISC on these trials at each ρ of the grid."""
        filters = [self._first(self._at(rho)).filters for rho in self.grid.rhos]
        return trials.isc(np.vstack(filters))

    def validation_curve(self) -> np.ndarray:
        """The best validation ISC at each ρ of the grid; NaN where that is only roughly solved."""
        winners = [best(self._at(rho)) for rho in self.grid.rhos]
        return np.array([np.nan if each.rough else each.score for each in winners])

    def _at(self, rho: float) -> list[Candidate]:
        if self._shallow:
            return self._shallow._at(rho)
        known = [c for c in self._candidates if math.isclose(c.first.rho, rho)]
        if not (known := known or self._between.get(rho, [])):
            known = self._candidates_at([rho])[1]
            if len(self._between) < _MOST_KEPT_BETWEEN:
                self._between[rho] = known
        return known

    def _candidates_at(self, rhos: Sequence[float]) -> tuple[Paths, list[Candidate]]:
        points = self.grid.points(rhos)
        costly = self.problem.size == "large" or self._always_screens
        screened = costly and len(points) > (1 if self._winner_only else len(rhos))
        paths, solutions = self._solve(self._paths, points, 1, rough=screened)
        candidates, rough = self._score(solutions), set(points) if screened else set()
        while unsure := sorted(rough & self._contenders(candidates)):
            paths, solutions = self._solve(paths, unsure, 1)
            candidates = [c for c in candidates if c.point not in unsure]
            candidates += self._score(solutions)
            rough -= set(unsure)
        return paths, [replace(c, rough=c.point in rough) for c in candidates]

    def _contenders(self, candidates: list[Candidate]) -> set[Point]:
        rivals = defaultdict(list)
        for candidate in candidates:
            rivals[None if self._winner_only else candidate.first.rho].append(candidate)
        margin = _ERRORS_BEHIND_A_CONTENDER * self.validation.standard_error
        contenders: set[Point] = set()
        for among in rivals.values():
            floor = best(among).score - margin
            contenders.update(candidate.point for candidate in among if candidate.score >= floor)
        return contenders

    def _solve(
        self, paths: Paths, points: list[Point], count: int, *, rough: bool = False
    ) -> tuple[Paths, list[Solution]]:
        groups = defaultdict(list)
        for point in points:
            groups[self._variant_at(point)].append(point)
        paths = dict(paths)
        solved: dict[Point, Solution] = {}
        for variant in sorted(groups, key=lambda variant: not variant.stimulus):
            checkpoint()
            path = paths.get(variant) or SolutionPath.start(Pencil(self.problem, variant))
            informed = replace(variant, stimulus=True)
            if informed != variant and informed in groups:
                path = path.hinted_by(paths[informed], count)
            weights = [point[:2] for point in groups[variant]]
            paths[variant], found = path.solve(weights, count, rough=rough)
            solved.update(zip(groups[variant], found, strict=True))
        return paths, [solved[point] for point in points]

    def _variant_at(self, point: Point) -> Variant:
        rho, _, ridge = point
        # The joint weight depends on which views take part, so there ρ = 0 is a pencil of its own.
        apart = self._variant.shrinkage == "joint" or self.problem.stimulus is None
        return replace(self._variant, ridge=ridge, stimulus=rho > 0 or not apart)

    def _score(self, solutions: list[Solution]) -> list[Candidate]:
        scores = self.validation.isc(np.vstack([s.filters for s in solutions]))
        return list(map(Candidate, solutions, scores.tolist()))

    def _first(self, candidates: list[Candidate]) -> Solution:
        return best(candidates).first

    def _with_later(self, first: Solution, every: Solution, winner: Candidate) -> Solution:
        return every


def best(candidates: list[Candidate]) -> Candidate:
    return max(candidates, key=lambda candidate: candidate.score)
