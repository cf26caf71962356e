"""Several methods on the same training and validation trials, sharing what they can."""

from collections.abc import Sequence

from sigcca.channels import why_channels_cannot_pool
from sigcca.dataset import Dataset
from sigcca.evaluation.heldout import HeldOut
from sigcca.evaluation.search import POOLINGS, RHOS, RIDGES, Grid, Search
from sigcca.methods import METHODS, Method
from sigcca.settings import Settings
from sigcca.solver.estimator import recipe_for
from sigcca.solver.model import Model
from sigcca.solver.pencil import Recipe
from sigcca.solver.problem import Problem
from sigcca.solver.reuse import Reuse


def why_unavailable(method: Method, data: Dataset) -> str | None:
    if method.matches_channels and (reason := why_channels_cannot_pool(data)):
        return reason
    if (
        data.stimulus is None
        and method.uses_stimulus
        and not (method.pools or method.validates_ridge)
    ):
        return "This data has no stimulus, so ρ is off."
    return None


class Comparison:
    """Fits `settings.methods` as SIGCCACV would, each when it is first asked for."""

    def __init__(
        self, train: Dataset, validation: Dataset, settings: Settings, reuse: Reuse | None = None
    ) -> None:
        self.train, self._validation, self._settings, self._reuse = (
            train,
            validation,
            settings,
            reuse,
        )
        self._methods = [METHODS[key] for key in settings.methods]
        self._problems: dict[bool, Problem] = {}
        self._held_out: HeldOut | None = None
        self._searches: dict[tuple[Recipe, Grid, bool], Search] = {}

    @property
    def nbytes(self) -> int:
        parts = [*self._problems.values(), *self._searches.values(), self._held_out]
        return sum(part.nbytes for part in parts if part is not None)

    def problem(self, steadied: bool = False) -> Problem:
        if steadied not in self._problems:
            settings = self._settings
            self._problems[steadied] = Problem(
                self.train,
                settings.lags,
                settings.stimulus_lags if any(m.uses_stimulus for m in self._methods) else None,
                unshrunk=settings.shrinkage == "none" and not steadied,
                steadied=steadied,
                reuse=self._reuse,
            )
        return self._problems[steadied]

    def search(self, key: str, pooling: float | None = None) -> Search:
        """`pooling` is the pooled method's λ, or None for the automatic pooling."""
        method = METHODS[key]
        steadied = method.pools and pooling is None
        # GCCA is the ρ = 0 end of SI-GCCA's search, and CorrCA that of SI-CorrCA's.
        informed = self.train.stimulus is not None and any(
            other.uses_stimulus and other.family == method.family for other in self._methods
        )
        grid = Grid(
            RHOS if informed else (0.0,),
            POOLINGS if method.pools else (0.0,),
            RIDGES if method.validates_ridge else (0.0,),
        )
        shrinkage = "none" if method.validates_ridge else self._settings.shrinkage
        recipe = recipe_for(shrinkage, method.pools, method.shared_filter, 0.0, informed)
        if (recipe, grid, steadied) not in self._searches:
            problem = self.problem(steadied)
            self._held_out = self._held_out or HeldOut(self._validation, problem)
            self._searches[recipe, grid, steadied] = Search(problem, recipe, grid, self._held_out)
        search = self._searches[recipe, grid, steadied]
        return search.at_pooling(pooling) if method.pools and pooling is not None else search

    def model(self, key: str, rho: float | None = None, pooling: float | None = None) -> Model:
        """None for `rho` or `pooling` validates it."""
        search = self.search(key, pooling)
        return search.model(rho_for(key, rho, self.train), self._settings.n_components)


def rho_for(key: str, rho: float | None, data: Dataset) -> float | None:
    return rho if METHODS[key].uses_stimulus and data.stimulus is not None else 0.0


def available(keys: Sequence[str], data: Dataset) -> tuple[list[str], dict[str, str]]:
    """The methods that can run on `data`, and for each of the others the reason."""
    reasons = {key: why_unavailable(METHODS[key], data) for key in keys}
    return [k for k in keys if not reasons[k]], {k: why for k, why in reasons.items() if why}
