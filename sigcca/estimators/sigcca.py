"""SIGCCA, and SIGCCACV, which chooses its settings on validation trials."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Self

import numpy as np

from sigcca._utils import checks
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.errors import InputError
from sigcca.estimators.base import Estimator
from sigcca.estimators.search import POOLINGS, RHOS, RIDGES, Grid
from sigcca.preprocessing.missing import settle_channels, warn_of_new_notes, with_enough_of
from sigcca.settings import LARGEST_RHO


@dataclass(eq=False, repr=False)
class SIGCCA(Estimator):
    """Stimulus-informed GCCA, at given settings.

    Minimises Σₖ‖S − XₖWₖ‖² + ρ‖S − YV‖² with SᵀS = I, for each subject's lagged EEG Xₖ and the
    lagged stimulus Y.

    Parameters
    ----------
    rho : float
        ρ, the weight of the stimulus. 0 is GCCA, and needs no stimulus.
    n_components : int
        Q, the number of shared signals.
    lags : (float, float)
        The first and last lag, in seconds. Lag τ reads the EEG at t + τ.
    stimulus_lags : (float, float)
        The same for the stimulus. Negative lags look at its past.
    shrinkage : {"joint", "per-view", "none"}
        Ledoit-Wolf on all views at once, on each by itself, or not at all.
    pooling : float
        λ, from 0 to 1: how far whitened filters are pulled toward their mean. Above 0 it implies
        "per-view".
    shared_filter : bool
        One W for all subjects: (SI-)CorrCA.
    ridge : float
        Added to each view's diagonal, in units of its mean eigenvalue.

    Attributes
    ----------
    filters_, patterns_ : list of ndarray, shape (channels, lags, components)
        For each subject, W and where each component shows on the head.
    stimulus_filter_ : ndarray, shape (features, stimulus lags, components), or None
        V. None at ρ = 0.
    lags_, stimulus_lags_ : ndarray
        Those lag axes, in seconds.
    eigenvalues_ : ndarray, shape (components,)
        The largest values of 1/Ω, descending.
    converged_ : bool
        Whether the solver converged.

    Examples
    --------
    >>> import sigcca
    >>> data = sigcca.preprocess(sigcca.datasets.simulate(4, 16, 8, response=10).data)
    >>> train, test = data.select(trials=range(6)), data.select(trials=[6, 7])
    >>> model = sigcca.SIGCCA(rho=10, n_components=2).fit(train)
    >>> model.transform(test).shape
    (4, 2, 2, 480)
    >>> model.score(test) > 0.1
    True
    """

    rho: float = 1.0
    pooling: float = 0.0
    ridge: float = field(default=0.0, kw_only=True)

    def fit(self, train: Dataset) -> Self:
        """Fit the filters.

        Parameters
        ----------
        train : Dataset
            Preprocessed trials. Each is normalised here to zero channel means and unit norm.

        Returns
        -------
        self
        """
        grid = Grid(
            (checks.number("rho", self.rho, 0, LARGEST_RHO),),
            (checks.number("pooling", self.pooling, 0, 1),),
            (checks.number("ridge", self.ridge, 0),),
            self.shrinkage,
            self.shared_filter,
        )
        self._fit(_trainable(train), None, grid)
        return self


@dataclass(eq=False, repr=False)
class SIGCCACV(Estimator):
    """SIGCCA at the settings that give the first component its highest validation ISC.

    Parameters
    ----------
    rho : float, sequence of float or "auto"
        By default the paper's grid: 0, and 0.1…1000 in half decades. Only 0 without a stimulus.
    n_components : int
        Q, the number of shared signals.
    lags, stimulus_lags : (float, float)
        The first and last lag of the EEG and of the stimulus, in seconds, as in `SIGCCA`.
    shrinkage : {"joint", "per-view", "none"}
        As in `SIGCCA`.
    pooling : float, sequence of float or "auto"
        Numbers give plain pooled SI-GCCA, as in `SIGCCA`. "auto" validates 0, 0.3, 0.6, 0.85 and
        1, and also weights noisy moments down, holds S equal in repeats, smooths the filters and
        averages the near-best.
    shared_filter : bool
        One W for all subjects: (SI-)CorrCA.
    ridge : float, sequence of float or "auto"
        In units of each view's mean eigenvalue. "auto" validates 0.001…10 in decades.

    Attributes
    ----------
    rho_, pooling_, ridge_ : float
        What validation chose. `SIGCCA`'s attributes are here too.
    validation_isc_ : dict
        For each ρ that was solved in full, the first component's mean validation ISC.

    Examples
    --------
    >>> import sigcca
    >>> data = sigcca.preprocess(sigcca.datasets.simulate(4, 16, 8, response=10).data)
    >>> train, validation = data.select(trials=range(5)), data.select(trials=[5])
    >>> model = sigcca.SIGCCACV(rho=[0, 1, 100]).fit(train, validation)
    >>> sorted(model.validation_isc_)
    [0.0, 1.0, 100.0]
    >>> model.score(data.select(trials=[6, 7])) > 0.1
    True
    """

    rho: Any = RHOS
    _curve: dict[float, float] = field(default_factory=dict, init=False, repr=False)

    @property
    def rho_(self) -> float:
        """The ρ that validation chose."""
        return self._fitted.rho

    @property
    def pooling_(self) -> float:
        """The λ that validation chose."""
        return self._fitted.pooling

    @property
    def ridge_(self) -> float:
        """The ridge that validation chose, in units of the mean eigenvalue."""
        return self._fitted.ridge

    @property
    def validation_isc_(self) -> dict[float, float]:
        """ρ -> the first component's mean validation ISC, the other settings at their best.

        On large problems and with automatic pooling, a ρ that falls far behind is dropped before
        it converges, and is absent.
        """
        return dict(self._curve)

    def fit(self, train: Dataset, validation: Dataset) -> Self:
        """Fit the filters at every setting, and keep the best.

        Parameters
        ----------
        train : Dataset
            The preprocessed trials that the filters come from.
        validation : Dataset
            Other trials of the same subjects, which only choose among the settings.

        Returns
        -------
        self
        """
        rhos = _grid("rho", "auto" if self.rho is None else self.rho, RHOS, LARGEST_RHO)
        if require_dataset("train", train).stimulus is None and 0 in rhos:
            rhos = (0.0,)
        grid = Grid(
            rhos,
            _grid("pooling", self.pooling, POOLINGS, 1),
            _grid("ridge", self.ridge, RIDGES),
            self.shrinkage,
            self.shared_filter,
            auto_pooling=np.array_equal(self.pooling, "auto"),
        )
        validation = _settled("validation", validation)
        search = self._fit(_trainable(train), validation, grid)
        scores = zip(rhos, search.validation_curve().tolist(), strict=True)
        self._curve = {rho: score for rho, score in scores if not np.isnan(score)}
        return self


def _settled(name: str, data: Dataset) -> Dataset:
    return warn_of_new_notes(settle_channels(require_dataset(name, data)), data)


def _trainable(train: Dataset) -> Dataset:
    """An estimator has one filter for each subject it is given, so it cannot leave one out."""
    train = _settled("train", train)
    if len(enough := with_enough_of(train)) < train.n_subjects:
        names = ", ".join(name for k, name in enumerate(train.subjects) if k not in enough)
        raise InputError(
            f"The training trials hold too little data of {names} to fit a filter. Select the "
            "other subjects, or use `analyse`, which does so."
        )
    return train


def _grid(
    name: str, given: Any, automatic: tuple[float, ...], high: float = np.inf
) -> tuple[float, ...]:
    if isinstance(given, str):
        if given != "auto":
            raise InputError(
                f'{name} must be a number, a list of numbers or "auto", not {given!r}.'
            )
        return automatic
    values = [given] if isinstance(given, Real) else checks.as_list(name, given)
    if not values:
        raise InputError(f"The grid for {name} is empty. Give at least one value.")
    return tuple(sorted({checks.number(name, value, 0, high) for value in values}))
