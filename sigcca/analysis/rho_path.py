"""One method at any ρ and Q, with signs that do not flip as ρ changes."""

from collections.abc import Mapping, Sequence

import numpy as np

from sigcca._utils.threads import one_blas_thread
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.estimators.heldout import HeldOut
from sigcca.estimators.model import Model
from sigcca.estimators.search import Search
from sigcca.results.record import RhoCurve

# The paper's grid and the quarter decades between.
PATH_RHOS = (0.0, *(10 ** (exponent / 4) for exponent in range(-4, 13)))
PATH_COMPONENTS = 5

Guides = dict[float, np.ndarray]


class RhoPath:
    """The estimators' sign rule holds at ρ = 0; from there each ρ follows the one before.

    No rule that looks at one solution alone can do this, since components turn gradually with ρ.
    `curve` is the first component's ISC along the grid, or None where the grid has one ρ.
    """

    @one_blas_thread()
    def __init__(self, search: Search, test: HeldOut) -> None:
        self.search, self.test, rhos = search, test, search.grid.rhos
        self._stops, self.curve = rhos, None
        if len(rhos) > 1:
            self._stops = PATH_RHOS
            self.curve = RhoCurve(rhos, search.validation_curve(), search.curve(test))
        self._first = _guides(search, rhos, 1)
        self._later: tuple[Search, Guides] | None = None

    @property
    def nbytes(self) -> int:
        """Beyond the search's own."""
        guides = [*self._first.values(), *(self._later[1].values() if self._later else ())]
        return sum(g.nbytes for g in guides) + (self._later[0].basis_bytes if self._later else 0)

    @property
    def has_later_components(self) -> bool:
        return self._later is not None

    def model(self, rho: float | None, n_components: int) -> Model:
        search, later = (self.search, {}) if n_components == 1 else self.with_later_components()
        model = search.model(rho, n_components)
        agreement = np.ones(n_components)
        for guides in filter(None, (later, self._first)):
            found = _agreement(model, guides[min(guides, key=lambda r: _distance(r, model.rho))])
            agreement[: len(found)] = found
        return model.with_signs(agreement)

    @one_blas_thread()
    def with_later_components(self) -> tuple[Search, Guides]:
        """One basis for every ρ and Q, so that a component does not change with what is asked."""
        if self._later is None:
            try:
                search = self.search.deepened(self._stops, PATH_COMPONENTS)
                self._later = search, _guides(search, self._stops, PATH_COMPONENTS)
            except InputError:  # The data gives fewer components; asking for those will say so.
                self._later = self.search, {}
        return self._later


def rho_paths(searches: Mapping[str, Search], test: Dataset) -> dict[str, RhoPath]:
    """Methods that share a search share its path."""
    held_out = next(iter(searches.values())).held_out(test)
    paths = {search: RhoPath(search, held_out) for search in dict.fromkeys(searches.values())}
    return {key: paths[search] for key, search in searches.items()}


def _guides(search: Search, rhos: Sequence[float], n_components: int) -> Guides:
    guides: Guides = {}
    previous = None
    for rho in rhos:
        model = search.model(rho, n_components)
        if previous is not None:
            model = model.with_signs(_agreement(model, previous))
        guides[rho] = previous = model.filter_rows.astype(np.float32)
    return guides


def _agreement(model: Model, guide: np.ndarray) -> np.ndarray:
    """A pattern times a filter has the sign of the two outputs' covariance."""
    count = min(len(guide), len(model.eigenvalues))
    return np.sum(model.pattern_rows[:count] * guide[:count], axis=1)


def _distance(first: float, second: float) -> float:
    return abs(np.log((first + 0.01) / (second + 0.01)))
