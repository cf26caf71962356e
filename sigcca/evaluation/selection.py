"""SIGCCACV: SIGCCA with its settings chosen on validation trials."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Self

import numpy as np

from sigcca import arrays, checks
from sigcca.dataset import Dataset, require_dataset
from sigcca.errors import InputError
from sigcca.evaluation.heldout import HeldOut
from sigcca.evaluation.search import POOLINGS, RHOS, RIDGES, Grid, Search
from sigcca.preprocessing.pipeline import without_broken_trials
from sigcca.settings import LARGEST_RHO
from sigcca.solver.estimator import Estimator, recipe_for
from sigcca.solver.threads import one_blas_thread


@dataclass(eq=False)
class SIGCCACV(Estimator):
    """SIGCCA at the settings that give the first component its highest validation ISC.

    The arguments are SIGCCA's, but `rho`, `pooling` and `ridge` may each be a grid or "auto".

    rho      by default the paper's grid: 0 and 0.1…1000 in half decades; 0 without a stimulus
    pooling  "auto" validates 0, 0.3, 0.6, 0.85 and 1, and also turns noisy moments down, holds S
             equal in repeats, smooths the filters and averages the near-best. Numbers give plain
             pooled SI-GCCA, as in SIGCCA.
    ridge    "auto" validates 0.001…10 in decades
    """

    rho: Any = RHOS
    _curve: dict[float, float] = field(default_factory=dict, init=False, repr=False)

    @property
    def rho_(self) -> float:
        return self._fitted.rho

    @property
    def pooling_(self) -> float:
        return self._fitted.pooling

    @property
    def ridge_(self) -> float:
        return self._fitted.ridge

    @property
    def validation_isc_(self) -> dict[float, float]:
        """ρ -> the first component's mean validation ISC, the other settings at their best.

        On large problems and with automatic pooling, a ρ that falls far behind is dropped before
        it converges, and is absent.
        """
        return dict(self._curve)

    @one_blas_thread()
    def fit(self, train: Dataset, validation: Dataset) -> Self:
        """Filters come from `train` alone; `validation` only chooses among them."""
        rhos = _grid("rho", self.rho, RHOS, LARGEST_RHO)
        if require_dataset("train", train).stimulus is None and 0 in rhos:
            rhos = (0.0,)
        grid = Grid(
            rhos, _grid("pooling", self.pooling, POOLINGS, 1), _grid("ridge", self.ridge, RIDGES)
        )
        stimulus = max(rhos) > 0
        recipe = recipe_for(
            self.shrinkage, max(grid.poolings) > 0, self.shared_filter, min(grid.ridges), stimulus
        )
        validation = without_broken_trials(require_dataset("validation", validation))
        problem = self._problem(
            train,
            stimulus=stimulus,
            unshrunk=recipe.unshrunk,
            steadied=isinstance(self.pooling, str),
        )
        search = Search(problem, recipe, grid, HeldOut(validation, problem), winner_only=True)
        self._model = search.model(None, self.n_components)
        scores = zip(rhos, search.validation_curve().tolist(), strict=True)
        self._curve = {rho: score for rho, score in scores if not np.isnan(score)}
        return self


def _grid(
    name: str, given: Any, automatic: tuple[float, ...], high: float = np.inf
) -> tuple[float, ...]:
    if isinstance(given, str):
        if given != "auto":
            raise InputError(
                f'{name} must be a number, a list of numbers or "auto", not {given!r}.'
            )
        return automatic
    if given is None and name == "rho":
        return automatic
    values = [given] if isinstance(given, Real) else arrays.as_list(name, given)
    if not values:
        raise InputError(f"The grid for {name} is empty. Give at least one value.")
    return tuple(sorted({checks.number(name, value, 0, high) for value in values}))
