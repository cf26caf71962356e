"""Fitted filters, and what they make of new trials."""

from dataclasses import dataclass, replace

import numpy as np

from sigcca._utils.threads import one_blas_thread
from sigcca.data.dataset import Dataset, require_equal_lengths
from sigcca.errors import InputError
from sigcca.estimators.matching import Layout, require_scorable
from sigcca.preprocessing.missing import settle_channels, warn_of_new_notes
from sigcca.solver.lagged import Lagged
from sigcca.solver.path import Solution
from sigcca.solver.problem import Problem

_MOST_VALUES_IN_FLOAT64 = 1_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """filters, patterns   one (channels, lags, components) array a subject
    stimulus_filter     (features, stimulus lags, components); None at ρ = 0
    eigenvalues         (components,), the largest values of 1/Ω
    lags, stimulus_lags in samples
    """

    filters: tuple[np.ndarray, ...]
    patterns: tuple[np.ndarray, ...]
    stimulus_filter: np.ndarray | None
    eigenvalues: np.ndarray
    rho: float
    pooling: float
    ridge: float
    converged: bool
    lags: range
    stimulus_lags: range
    sfreq: float
    layout: Layout

    @classmethod
    def of(cls, problem: Problem, solution: Solution, train: Dataset) -> "Model":
        eeg = problem.eeg
        filters = [solution.filters[:, columns].astype(float) for columns in eeg.columns]
        patterns = list(map(_pattern, filters, problem.grams))
        stimulus_lags = range(0) if problem.stimulus is None else problem.stimulus.lags
        encoders = solution.encoders
        model = cls(
            filters=tuple(_unfold(rows, eeg.lags) for rows in filters),
            patterns=tuple(_unfold(rows, eeg.lags) for rows in patterns),
            stimulus_filter=None if encoders is None else _unfold(encoders, stimulus_lags),
            eigenvalues=solution.eigenvalues,
            rho=solution.rho,
            pooling=solution.pooling,
            ridge=solution.ridge,
            converged=solution.converged,
            lags=eeg.lags,
            stimulus_lags=stimulus_lags,
            sfreq=train.sfreq,
            layout=Layout.of(train),
        )
        return model.with_signs(_peaks(model.patterns))

    @property
    def nbytes(self) -> int:
        return 2 * sum(array.nbytes for array in self.filters)

    @property
    def filter_rows(self) -> np.ndarray:
        """All subjects' filters as the solver lays them out: (components, EEG width)."""
        return np.hstack([_fold(filters) for filters in self.filters])

    @property
    def pattern_rows(self) -> np.ndarray:
        return np.hstack([_fold(patterns) for patterns in self.patterns])

    @property
    def lag_times(self) -> np.ndarray:
        return np.array(self.lags) / self.sfreq

    @property
    def stimulus_lag_times(self) -> np.ndarray:
        return np.array(self.stimulus_lags) / self.sfreq

    def with_signs(self, agreement: np.ndarray) -> "Model":
        """With the components turned over whose `agreement` is negative."""
        signs, encoders = np.where(agreement < 0, -1.0, 1.0), self.stimulus_filter
        return replace(
            self,
            filters=tuple(filters * signs for filters in self.filters),
            patterns=tuple(patterns * signs for patterns in self.patterns),
            stimulus_filter=None if encoders is None else encoders * signs,
        )

    @one_blas_thread()
    def transform(self, data: Dataset) -> np.ndarray:
        """Each subject's components: (subjects, trials, components, samples), NaN in its gaps."""
        require_scorable(data, self.sfreq, self.lags)
        require_equal_lengths(data)
        data, outputs = self.layout.conformed(warn_of_new_notes(settle_channels(data), data)), []
        for view, filters in zip(data.eeg, self._matched_filters(data), strict=True):
            values = len(view) * view[0].size
            dtype = float if values <= _MOST_VALUES_IN_FLOAT64 else np.float32
            outputs.append(Lagged([view], self.lags, dtype).times_by_view(_fold(filters))[0])
        return by_trial(np.array(outputs, float), data.n_trials)

    def shared_signal(self, data: Dataset) -> np.ndarray:
        """S = (Σ XₖWₖ + ρYV) Ω: (trials, components, samples)."""
        return self.shared_signal_of(self.transform(data), data)

    def shared_signal_of(
        self, outputs: np.ndarray, data: Dataset, stimulus: Lagged | None = None
    ) -> np.ndarray:
        """`stimulus` is that of `data`, where it is laid out already."""
        total = outputs.sum(axis=0)
        if np.isnan(total).any():
            total = np.where(np.isnan(outputs).all(axis=0), np.nan, np.nansum(outputs, axis=0))
        if self.stimulus_filter is not None:
            if data.stimulus is None or len(data.stimulus[0]) != len(self.stimulus_filter):
                raise InputError(
                    f"The shared signal needs a stimulus with {len(self.stimulus_filter)} "
                    "feature(s), as in training. Give these trials theirs."
                )
            stimulus = stimulus or Lagged([data.stimulus], self.stimulus_lags, float)
            total += self.rho * by_trial(stimulus.times(_fold(self.stimulus_filter)), data.n_trials)
        return total / self.eigenvalues[:, None]

    def _matched_filters(self, data: Dataset) -> list[np.ndarray]:
        matched = []
        for subject, fitted in enumerate(self.layout.subjects_of(data)):
            places = self.layout.channels_of(data, subject, fitted)
            matched.append(self.filters[fitted][places] * (places >= 0)[:, None, None])
        return matched


def by_trial(signals: np.ndarray, n_trials: int) -> np.ndarray:
    """(…, components, all samples) -> (…, trials, components, samples)."""
    split = signals.reshape(*signals.shape[:-1], n_trials, -1)
    return np.ascontiguousarray(split.swapaxes(-2, -3))


def _pattern(filters: np.ndarray, gram: np.ndarray) -> np.ndarray:
    """Rw / (wᵀRw) with R unshrunk (Haufe et al. 2014), for each row."""
    spread = filters.astype(gram.dtype) @ gram
    power = np.sum(spread * filters, axis=1, keepdims=True)
    return spread / np.where(power > 0, power, np.inf)


def _peaks(patterns: tuple[np.ndarray, ...]) -> np.ndarray:
    """Positive where the patterns' peaks point upward, those at the middle lag counting most.

    Cubes, unlike a maximum, change smoothly with the settings.
    """
    n_lags = patterns[0].shape[1]
    # Off centre, so that a pattern which is odd across lags has a sign too.
    weights = np.exp(-(((np.arange(n_lags) - 0.6 * (n_lags - 1)) / (n_lags / 4)) ** 2))
    total = np.zeros(patterns[0].shape[2])
    for pattern in patterns:
        unit = pattern / np.linalg.norm(pattern, axis=(0, 1)).clip(1e-300)
        total += weights @ np.sum(unit * unit * unit, axis=0)
    return total


def _unfold(rows: np.ndarray, lags: range) -> np.ndarray:
    return np.ascontiguousarray(rows.reshape(len(rows), len(lags), -1).T)


def _fold(filters: np.ndarray) -> np.ndarray:
    return filters.T.reshape(filters.shape[2], -1)
