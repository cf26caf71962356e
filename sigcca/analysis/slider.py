"""One method along the ρ slider, with signs that do not flip from one stop to the next."""

import threading
from collections.abc import Sequence

import numpy as np

from sigcca.errors import InputError
from sigcca.evaluation.search import Search
from sigcca.solver.model import Model

# The paper's grid and the quarter decades between.
SLIDER_RHOS = (0.0, *(10 ** (exponent / 4) for exponent in range(-4, 13)))
SLIDER_COMPONENTS = 5

Guides = dict[float, np.ndarray]


class Slider:
    """The estimators' sign rule holds at ρ = 0; from there each stop follows the one before.

    No rule that looks at one solution alone can do this, since components turn gradually with ρ.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self._stops = SLIDER_RHOS if len(search.grid.rhos) > 1 else search.grid.rhos
        self._first = _guides(search, search.grid.rhos, 1)
        self._later: tuple[Search, Guides] | None = None
        self._lock = threading.Lock()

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

    def with_later_components(self) -> tuple[Search, Guides]:
        """Made once for all stops, so that moving Q or ρ afterwards reads no training data."""
        with self._lock:
            if self._later is None:
                try:
                    search = self.search.deepened(self._stops, SLIDER_COMPONENTS)
                    self._later = search, _guides(search, self._stops, SLIDER_COMPONENTS)
                except InputError:  # The data gives fewer components; asking for those will say so.
                    self._later = self.search, {}
            return self._later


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
