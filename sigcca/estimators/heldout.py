"""Trials that were not trained on, laid out once for scoring many filters."""

from dataclasses import replace

import numpy as np

from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.estimators.matching import Layout, require_scorable
from sigcca.estimators.model import Model, by_trial
from sigcca.solver.lagged import Lagged
from sigcca.solver.problem import Problem
from sigcca.stats.correlation import isc_of_centred, pair_samples, weighted_mean

_MOST_OUTPUT_VALUES = 5_000_000


class HeldOut:
    def __init__(self, data: Dataset, train: Dataset, problem: Problem) -> None:
        require_scorable(data, train.sfreq, problem.eeg.lags)
        self.data = data
        # Unshrunk filters can be huge in directions that the data hardly has.
        dtype, eeg = float if problem.unshrunk else np.float32, _as_trained(data, train).eeg
        self._eeg = Lagged(eeg, problem.eeg.lags, dtype, reuse=problem.reuse)
        self.chunks = self._eeg.chunks
        self._stimulus: Lagged | None = None
        trials = np.split(self._eeg.present, np.cumsum(self._eeg.lengths)[:-1], axis=1)
        self._pair_samples = np.array([pair_samples(present).sum() / 2 for present in trials])
        if not self._pair_samples.any():
            raise InputError(
                f"No two subjects have data at the same time in the held-out trials (the first is "
                f"{data.trial_names[0]}). Choose another fold, or hold out a larger share."
            )

    @property
    def standard_error(self) -> float:
        """Of a mean ISC near zero, were all pairs and samples independent."""
        return float(self._pair_samples.sum() ** -0.5)

    def outputs(self, model: Model) -> np.ndarray:
        """(subjects, trials, components, samples)."""
        return by_trial(self._eeg.times_by_view(model.filter_rows), self.data.n_trials)

    def shared_signal(self, model: Model, outputs: np.ndarray) -> np.ndarray:
        if self._stimulus is None and self.data.stimulus and model.stimulus_filter is not None:
            self._stimulus = Lagged([self.data.stimulus], model.stimulus_lags, float)
        return model.shared_signal_of(outputs, self.data, self._stimulus)

    def isc(self, filters: np.ndarray) -> np.ndarray:
        """The mean over trials for each row: (n, EEG width) -> (n,)."""
        longest = max(len(chunk.inside) for chunk in self.chunks)
        step = max(1, _MOST_OUTPUT_VALUES // (self.data.n_subjects * longest))
        scores = [
            np.transpose(self._eeg.map_outputs(isc_of_centred, filters[first : first + step]))
            for first in range(0, len(filters), step)
        ]
        return weighted_mean(np.vstack(scores), self._pair_samples / self._eeg.lengths, axis=1)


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
