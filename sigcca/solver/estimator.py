"""SIGCCA: a thin estimator over the solver."""

import warnings
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

import numpy as np

from sigcca import checks
from sigcca.dataset import Dataset, require_dataset
from sigcca.errors import DataWarning, InputError
from sigcca.preprocessing.pipeline import without_broken_trials
from sigcca.settings import LARGEST_RHO, SHRINKAGES
from sigcca.solver.model import Model
from sigcca.solver.path import Path
from sigcca.solver.pencil import Pencil, Recipe
from sigcca.solver.problem import Problem
from sigcca.solver.threads import one_blas_thread

_MOST_NAMED = 12


@dataclass(eq=False)
class Estimator:
    """The arguments and fitted attributes that SIGCCA and SIGCCACV share."""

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
        return self._fitted.converged

    def transform(self, data: Dataset) -> np.ndarray:
        """Each subject's components: (subjects, trials, components, samples)."""
        return self._fitted.transform(data)

    def shared_signal(self, data: Dataset) -> np.ndarray:
        """S: (trials, components, samples). Over the training trials each has unit norm."""
        return self._fitted.shared_signal(data)

    @property
    def _fitted(self) -> Model:
        if self._model is None:
            raise _NotFitted(f"This {type(self).__name__} is not fitted yet. Call fit first.")
        return self._model

    def _problem(
        self, train: Dataset, *, stimulus: bool, unshrunk: bool, steadied: bool = False
    ) -> Problem:
        checks.whole("n_components", self.n_components, 1)
        lags = checks.window("lags", self.lags)
        stimulus_lags = checks.window("stimulus_lags", self.stimulus_lags) if stimulus else None
        train = without_broken_trials(require_dataset("train", train))
        problem = Problem(train, lags, stimulus_lags, unshrunk=unshrunk, steadied=steadied)
        if idle := idle_signals(problem):
            warnings.warn(" ".join(idle), DataWarning, stacklevel=4)
        return problem


class _NotFitted(InputError, AttributeError):
    """An AttributeError too, so that hasattr(model, "filters_") answers."""


@dataclass(eq=False)
class SIGCCA(Estimator):
    """Minimises Σₖ‖S − XₖWₖ‖² + ρ‖S − YV‖² with SᵀS = I, for lagged EEG Xₖ and stimulus Y.

    rho            weight of the stimulus; 0 is GCCA and needs no stimulus
    n_components   Q
    lags           (first, last) in seconds; lag τ reads the EEG at t + τ
    stimulus_lags  the same for the stimulus; negative lags look at its past
    shrinkage      Ledoit-Wolf on all views at once ("joint"), on each ("per-view"), or "none"
    pooling        λ from 0 to 1, pulling whitened filters toward their mean; implies "per-view"
    shared_filter  one W for all subjects: (SI-)CorrCA
    ridge          added to each view's diagonal, in units of its mean eigenvalue
    """

    rho: float = 1.0
    pooling: float = 0.0
    ridge: float = field(default=0.0, kw_only=True)

    @one_blas_thread()
    def fit(self, train: Dataset) -> Self:
        """Fit to `train`, each trial normalised to zero channel means and unit norm."""
        rho = checks.number("rho", self.rho, 0, LARGEST_RHO)
        pooling = checks.number("pooling", self.pooling, 0, 1)
        ridge = checks.number("ridge", self.ridge, 0)
        recipe = recipe_for(self.shrinkage, pooling > 0, self.shared_filter, ridge, rho > 0)
        problem = self._problem(train, stimulus=rho > 0, unshrunk=recipe.unshrunk)
        _, (solution,) = Path.start(Pencil(problem, recipe)).solve(
            [(rho, pooling)], self.n_components
        )
        self._model = Model.of(problem, solution)
        return self


def recipe_for(shrinkage: str, pooled: bool, shared: bool, ridge: float, stimulus: bool) -> Recipe:
    checks.choice("shrinkage", shrinkage, SHRINKAGES)
    if pooled and shared:
        raise InputError("A shared filter leaves nothing to pool. Set pooling=0.")
    if pooled or (shared and shrinkage == "joint"):
        shrinkage = "per-view"
    return Recipe("pooled" if pooled else "shared" if shared else "own", shrinkage, ridge, stimulus)


def idle_signals(problem: Problem) -> list[str]:
    """Sentences that name flat channels and silent stimulus trials, which a fit passes over."""
    data, n_lags = problem.data, len(problem.eeg.lags)
    flat = [
        f"{names[channel]} of {subject}"
        for subject, names, gram in zip(data.subjects, data.ch_names, problem.grams, strict=True)
        for channel in np.flatnonzero(np.diag(gram).reshape(n_lags, -1).sum(axis=0) == 0)
    ]
    stimulus = [] if problem.stimulus is None else problem.stimulus.trials(slice(None))
    silent = [name for name, t in zip(data.trial_names, stimulus, strict=False) if not t.any()]
    return [
        f"{what}: {'; '.join(names[:_MOST_NAMED])}{'; …' * (len(names) > _MOST_NAMED)}."
        for what, names in (("Flat in training", flat), ("The stimulus is silent in", silent))
        if names
    ]
