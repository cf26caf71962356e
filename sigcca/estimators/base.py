"""What SIGCCA and SIGCCACV share: scikit-learn's conventions, without importing it."""

import warnings
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, Self

import numpy as np

from sigcca._utils import checks
from sigcca._utils.display import html_card
from sigcca.data.dataset import Dataset
from sigcca.errors import DataWarning, InputError
from sigcca.estimators.fold import fit_fold, idle_signals
from sigcca.estimators.model import Model
from sigcca.estimators.search import Grid, Search
from sigcca.stats.correlation import mean_isc


@dataclass(eq=False, repr=False)
class Estimator:
    rho: Any = 1.0
    n_components: int = 1
    lags: tuple[float, float] = (-0.25, 0.25)
    stimulus_lags: tuple[float, float] = (-1.25, 0.0)
    shrinkage: str = "joint"
    pooling: Any = 0.0
    _: KW_ONLY
    shared_filter: bool = False
    ridge: Any = 0.0
    _model: Model | None = field(default=None, init=False, repr=False)

    @property
    def filters_(self) -> list[np.ndarray]:
        """One (channels, lags, components) array a subject, for normalised trials."""
        return list(self._fitted.filters)

    @property
    def patterns_(self) -> list[np.ndarray]:
        """Where each component shows on the head, shaped like `filters_`."""
        return list(self._fitted.patterns)

    @property
    def stimulus_filter_(self) -> np.ndarray | None:
        """V: (features, stimulus lags, components), or None at ρ = 0."""
        return self._fitted.stimulus_filter

    @property
    def eigenvalues_(self) -> np.ndarray:
        """The Q largest values of 1/Ω, descending."""
        return self._fitted.eigenvalues

    @property
    def lags_(self) -> np.ndarray:
        """The lag axis of `filters_` and `patterns_`, in seconds."""
        return self._fitted.lag_times

    @property
    def stimulus_lags_(self) -> np.ndarray:
        """The lag axis of `stimulus_filter_`, in seconds."""
        return self._fitted.stimulus_lag_times

    @property
    def converged_(self) -> bool:
        """Whether every component's residual became small enough."""
        return self._fitted.converged

    def transform(self, data: Dataset) -> np.ndarray:
        """Filter each subject's EEG into its components.

        Parameters
        ----------
        data : Dataset
            Trials of equal length, of the subjects and channels that were trained on, and
            preprocessed as those were.

        Returns
        -------
        ndarray, shape (subjects, trials, components, samples)
            XₖWₖ, in arbitrary units. NaN where a subject has no data.
        """
        return self._fitted.transform(data)

    def shared_signal(self, data: Dataset) -> np.ndarray:
        """Estimate the signal S that the subjects share. Above ρ = 0 it needs the stimulus.

        Parameters
        ----------
        data : Dataset
            Trials of equal length, of the subjects and channels that were trained on, and
            preprocessed as those were.

        Returns
        -------
        ndarray, shape (trials, components, samples)
            Over the training trials, each component has unit norm.
        """
        return self._fitted.shared_signal(data)

    def score(self, data: Dataset) -> float:
        """Measure the ISC, which is held-out only if `data` was not passed to `fit`.

        Parameters
        ----------
        data : Dataset
            Trials of equal length, of the subjects and channels that were trained on, and
            preprocessed as those were.

        Returns
        -------
        float
            The first component's ISC, averaged over the trials by the data that each holds.
        """
        return float(mean_isc(self.transform(data))[0])

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Get the constructor's arguments.

        Parameters
        ----------
        deep : bool
            For scikit-learn; there are no nested estimators.

        Returns
        -------
        dict
            Each argument's value, by name.
        """
        return {item.name: getattr(self, item.name) for item in fields(self) if item.init}

    def set_params(self, **params: Any) -> Self:
        """Change the constructor's arguments, for the next `fit`.

        Parameters
        ----------
        **params
            Any of those that `get_params` gives.

        Returns
        -------
        self
        """
        for name in params:
            checks.choice("The parameter", name, tuple(self.get_params()))
        vars(self).update(params)
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return self._model is not None

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags(None, TargetTags(required=False), input_tags=InputTags(two_d_array=False))

    def __repr__(self) -> str:
        usual = type(self)().get_params()
        given = (f"{k}={v!r}" for k, v in self.get_params().items() if repr(v) != repr(usual[k]))
        return f"{type(self).__name__}({', '.join(given)})"

    def _repr_html_(self) -> str:
        if (model := self._model) is None:
            return html_card(repr(self), {"Fitted": "not yet"})
        lags = model.lag_times
        rows = {
            "Fitted": f"{len(model.filters)} subjects at {model.sfreq:g} Hz",
            "ρ, λ, ridge": f"{model.rho:.3g}, {model.pooling:g}, {model.ridge:g}",
            "Lags": f"{len(lags)}, from {1000 * lags[0]:.0f} to {1000 * lags[-1]:.0f} ms",
            "Eigenvalues": ", ".join(f"{value:.4g}" for value in model.eigenvalues),
            "Converged": "yes" if model.converged else "no",
        }
        return html_card(repr(self), rows)

    @property
    def _fitted(self) -> Model:
        if self._model is None:
            raise _NotFitted(f"This {type(self).__name__} is not fitted yet. Call fit first.")
        return self._model

    def _fit(self, train: Dataset, validation: Dataset | None, grid: Grid) -> Search:
        checks.whole("n_components", self.n_components, 1)
        lags, name = checks.window("lags", self.lags), type(self).__name__
        informed = grid.variant.stimulus
        stimulus_lags = checks.window("stimulus_lags", self.stimulus_lags) if informed else (0, 0)
        search = fit_fold(train, validation, {name: grid}, lags, stimulus_lags, winner_only=True)[
            name
        ]
        if idle := idle_signals(search):
            warnings.warn(" ".join(idle), DataWarning, stacklevel=3)
        self._model = search.model(None, self.n_components)
        return search


class _NotFitted(InputError, AttributeError):
    """An AttributeError too, so that hasattr(model, "filters_") answers."""
