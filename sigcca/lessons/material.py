"""The small groups that the lessons work on: simulated listeners, and the c-VEP recordings."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sigcca import datasets
from sigcca.data.dataset import Dataset
from sigcca.estimators.sigcca import SIGCCA
from sigcca.lessons.lesson import REAL, remembered
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.preprocessing.trials import preprocess
from sigcca.settings import Settings
from sigcca.splits import Split, full_split
from sigcca.stats.correlation import isc

# Several times the simulator's usual response, so that a few minutes are enough to see it.
RESPONSE = 5.0
_SIMULATED = Settings(
    sfreq=16,
    trial_duration=10,
    lags=(-0.0625, 0.0625),
    stimulus_lags=(-0.5, 0),
    test_share=0.3,
    validation_share=0.05,
)
_MOST_REAL_TRAINING_TRIALS = 12


@dataclass(frozen=True, eq=False)
class Material:
    """`sources` (subjects, trials, samples) and `patterns` are the simulator's truth."""

    data: Dataset
    settings: Settings
    split: Split
    sources: np.ndarray | None = None
    patterns: np.ndarray | None = None

    @property
    def nbytes(self) -> int:
        return self.data.nbytes

    @property
    def test(self) -> Dataset:
        return self.data.select(trials=self.split.test)

    def train(self, n_trials: int | None = None) -> Dataset:
        return self.data.select(trials=self.split.train[:n_trials])

    def estimator(self, rho: float, **options: Any) -> SIGCCA:
        options.setdefault("lags", self.settings.lags)
        return SIGCCA(rho, stimulus_lags=self.settings.stimulus_lags, **options)

    def held_out(self, model: SIGCCA) -> float:
        return float(isc(model.transform(self.test))[:, 0].mean())

    def match_with_truth(self, outputs: np.ndarray) -> float:
        """How well the true response, at whatever delay, accounts for the mean held-out output."""
        if self.sources is None:
            return np.nan
        source = self.sources[:, list(self.split.test)].mean(axis=0)
        delayed = np.array([np.roll(source, lag, axis=1).ravel() for lag in range(-2, 3)]).T
        mean = outputs[:, :, 0].mean(axis=0).ravel()
        return float(np.corrcoef(mean, delayed @ np.linalg.lstsq(delayed, mean)[0])[0, 1])


def material(source: str, **simulation: Any) -> Material:
    return _real() if source == REAL else _simulated(**simulation)


def with_views(data: Dataset, eeg: Any) -> Dataset:
    return replace(data, eeg=tuple(map(tuple, eeg)))


@remembered
def _real() -> Material:
    settings = datasets.defaults("cvep")
    data = select_and_preprocess(datasets.load("cvep"), settings)
    split = full_split(data, settings)
    train = split.train[:_MOST_REAL_TRAINING_TRIALS]
    return Material(data, settings, replace(split, train=train, test=split.test[:8]))


@remembered
def _simulated(n_subjects: int = 6, n_channels: int = 32, **options: Any) -> Material:
    options = {"response": RESPONSE, "shared": 0} | options
    truth = datasets.simulate(n_subjects, n_channels, 40, 10, **options)
    sources = Dataset.from_arrays(truth.sources[:, :, None], None, truth.data.sfreq)
    data, sources = (
        preprocess(each, _SIMULATED.band, None, None) for each in (truth.data, sources)
    )
    split = full_split(data, _SIMULATED)
    return Material(data, _SIMULATED, split, np.array(sources.eeg)[:, :, 0], truth.patterns)
