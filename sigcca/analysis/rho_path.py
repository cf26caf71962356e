"""One method at any ρ and Q, with signs that do not flip as ρ changes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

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
        self._first = _Guides(search, rhos, 1)
        self._first.at(rhos[-1])
        self._later: _Guides | None = None

    @property
    def nbytes(self) -> int:
        """Beyond the search's own."""
        later = self._later
        return self._first.nbytes + (later.nbytes + later.search.basis_bytes if later else 0)

    def is_ready(self, rho: float | None, n_components: int) -> bool:
        """Whether `model` has the basis and the guides that it needs."""
        rho = self.search.best_rho if rho is None else rho
        return n_components == 1 or (self._later is not None and self._later.reach(rho))

    def model(self, rho: float | None, n_components: int) -> Model:
        every = [self._first] if n_components == 1 else [self.prepare(rho), self._first]
        model = every[0].search.model(rho, n_components)
        agreement = np.ones(n_components)
        for guides in every:
            found = _agreement(model, guides.at(model.rho))
            agreement[: len(found)] = found
        return model.with_signs(agreement)

    @one_blas_thread()
    def prepare(self, rho: float | None) -> "_Guides":
        """One basis for every ρ and Q, so that a component does not change with what is asked."""
        if self._later is None:
            search = self.search
            with suppress(InputError):  # Too few components; asking for those will say so.
                search = search.deepened(self._stops, PATH_COMPONENTS)
            self._later = _Guides(search, self._stops, PATH_COMPONENTS)
        self._later.at(self.search.best_rho if rho is None else rho)
        return self._later


class _Guides:
    """Filters at the `stops`, each signed like the one before, and made only as far as asked."""

    def __init__(self, search: Search, stops: Sequence[float], n_components: int) -> None:
        self.search, self._stops, self._n_components = search, stops, n_components
        self._rows: dict[int, np.ndarray] = {}

    @property
    def nbytes(self) -> int:
        return sum(rows.nbytes for rows in list(self._rows.values()))

    def reach(self, rho: float) -> bool:
        return self._nearest(rho) in self._rows

    def at(self, rho: float) -> np.ndarray:
        for stop in range(len(self._rows), (wanted := self._nearest(rho)) + 1):
            self._rows[stop] = self._following(self._rows.get(stop - 1), self._stops[stop])
        return self._rows[wanted]

    def _following(self, previous: np.ndarray | None, rho: float) -> np.ndarray:
        try:
            model = self.search.model(rho, self._n_components)
        except InputError:  # The data gives fewer components, which then keep their own signs.
            return np.zeros((0, self.search.problem.eeg.width), np.float32)
        if previous is not None and len(previous):
            model = model.with_signs(_agreement(model, previous))
        return model.filter_rows.astype(np.float32)

    def _nearest(self, rho: float) -> int:
        return int(np.abs(np.log((np.array(self._stops) + 0.01) / (rho + 0.01))).argmin())


def rho_paths(searches: Mapping[str, Search], test: Dataset) -> dict[str, RhoPath]:
    """Methods that share a search share its path."""
    held_out = next(iter(searches.values())).held_out(test)
    paths = {search: RhoPath(search, held_out) for search in dict.fromkeys(searches.values())}
    return {key: paths[search] for key, search in searches.items()}


def _agreement(model: Model, guide: np.ndarray) -> np.ndarray:
    """A pattern times a filter has the sign of the two outputs' covariance."""
    count = min(len(guide), len(model.eigenvalues))
    return np.sum(model.pattern_rows[:count] * guide[:count], axis=1)
