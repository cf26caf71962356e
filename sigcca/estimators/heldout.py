"""Trials that were not trained on, laid out once for scoring many filters."""

from dataclasses import replace

import numpy as np

from sigcca._utils.threads import parallel
from sigcca.data.dataset import Dataset
from sigcca.estimators.matching import Layout, require_scorable
from sigcca.estimators.model import Model, by_trial
from sigcca.solver.lagged import Lagged
from sigcca.solver.problem import Problem
from sigcca.stats.correlation import isc_of_units, unit_signals

_MOST_OUTPUT_VALUES = 20_000_000


class HeldOut:
    def __init__(self, data: Dataset, train: Dataset, problem: Problem) -> None:
        require_scorable(data, train.sfreq, problem.eeg.lags)
        self.data = data
        self._eeg = Lagged(_as_trained(data, train).eeg, problem.eeg.lags, problem.dtype)

    @property
    def nbytes(self) -> int:
        return self._eeg.nbytes

    @property
    def standard_error(self) -> float:
        """Of a mean ISC near zero, were all pairs and samples independent."""
        count = self.data.n_subjects
        return (count * (count - 1) / 2 * self._eeg.n_samples) ** -0.5

    def outputs(self, model: Model) -> np.ndarray:
        """(subjects, trials, components, samples)."""
        return by_trial(self._eeg.times_by_view(model.filter_rows), self.data.n_trials)

    def isc(self, filters: np.ndarray) -> np.ndarray:
        """(n, EEG width) -> (n, trials)."""
        step = max(1, _MOST_OUTPUT_VALUES // (self.data.n_subjects * self._eeg.n_samples))
        cuts, scores = np.cumsum(self._eeg.lengths)[:-1], []
        for first in range(0, len(filters), step):
            outputs = self._eeg.times_by_view(filters[first : first + step])
            trials = np.split(outputs, cuts, axis=2)
            each = parallel(lambda z: isc_of_units(unit_signals(z)), trials, 100 * outputs.size)
            scores.append(np.transpose(each))
        return np.vstack(scores)


def _as_trained(data: Dataset, train: Dataset) -> Dataset:
    """With the subjects and channels of `train`, in its order."""
    trained = Layout.of(train)
    fitted = trained.subjects_of(data, require_all=True)
    data = trained.conformed(data).select(subjects=np.argsort(fitted).tolist())
    eeg = []
    for subject, view in enumerate(data.eeg):
        places = trained.channels_of(data, subject, subject)
        order = np.argsort(places)[np.count_nonzero(places < 0) :]
        unchanged = np.array_equal(places, np.arange(len(places)))
        eeg.append(view if unchanged else tuple(trial[order] for trial in view))
    return replace(data, eeg=tuple(eeg), ch_names=train.ch_names)
