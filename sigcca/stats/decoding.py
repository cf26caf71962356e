"""Stimulus decoding: a backward ridge model from the next 0–250 ms of a signal to the stimulus."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca._utils.threads import one_blas_thread
from sigcca.data.channels import match_channels, why_channels_cannot_pool
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.solver.chunk import normalise
from sigcca.solver.lagged import Lagged, checked_lags
from sigcca.solver.memory import require_memory
from sigcca.splits import Split
from sigcca.stats.correlation import (
    correlate_where_present,
    row_by_row,
    unit_signals,
    weighted_mean,
)
from sigcca.stats.exchange import TrialPlaces
from sigcca.stats.nulls import as_if_observed, name_over_folds, null_for
from sigcca.stats.significance import corrected_across_components, draws_over_folds

WINDOW = (0.0, 0.25)
# In units of the mean eigenvalue.
_RIDGES = 10.0 ** np.arange(-4, 2.1, 0.5)
_RIDGE_WITHOUT_VALIDATION = 1.0
# Only the stimulus moves here, so few segments give few arrangements: 120 for five.
_FEWEST_SEGMENTS_TO_PERMUTE = 6

Trials = Sequence[np.ndarray] | np.ndarray


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """`correlations` (sources, test trials) with the stimulus; the test is of their mean.

    Where there are gaps, `samples` says how many each rests on, and weights it.
    """

    correlations: np.ndarray
    p_value: float
    threshold: float
    null: str
    samples: np.ndarray | None = None
    _draws: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)

    @classmethod
    def judged(
        cls, correlations: np.ndarray, draws: np.ndarray, null: str, samples: np.ndarray | None
    ) -> "Reconstruction":
        p_value, threshold = corrected_across_components(draws[:, None])
        return cls(correlations, p_value.item(), threshold.item(), null, samples, draws)

    @classmethod
    def over_folds(
        cls, folds: Sequence["Reconstruction"], order: np.ndarray, widening: float, n_samples: int
    ) -> "Reconstruction":
        """`order` takes the folds' test trials, laid end to end, to the data's order."""
        each = [f.weights * (n_samples if f.samples is None else 1) for f in folds]
        weights = np.array([own.sum() for own in each])
        return cls.judged(
            np.hstack([fold.correlations for fold in folds])[:, order],
            draws_over_folds([fold._draws for fold in folds], weights / weights.sum(), widening),
            name_over_folds(fold.null for fold in folds),
            None if all(fold.samples is None for fold in folds) else np.hstack(each)[:, order],
        )

    @property
    def weights(self) -> np.ndarray:
        return np.ones(self.correlations.shape) if self.samples is None else self.samples

    @property
    def mean(self) -> float:
        return float(weighted_mean(self.correlations, self.weights, axis=None))


@dataclass(frozen=True, eq=False)
class Decoding:
    """From each subject alone, and from the group's mean (None where channels do not match)."""

    subjects: Reconstruction
    group: Reconstruction | None


class Decoder:
    """Trains on the split's training trials, picks its ridge on validation, and scores on test."""

    def __init__(self, data: Dataset, split: Split, n_permutations: int, seed: int) -> None:
        if data.stimulus is None:
            raise InputError("Decoding reconstructs the stimulus, and this data has none.")
        self._data = data = data.select(trials=[*split.train, *split.validation, *split.test])
        first, second = len(split.train), len(split.train) + len(split.validation)
        self._parts = slice(first), slice(first, second), slice(second, None)
        self._lags = checked_lags("decoder's lags", WINDOW, data.sfreq, min(data.trial_lengths))
        stimulus = np.array(data.stimulus, float)
        whole = np.isfinite(stimulus).all(axis=1, keepdims=True)
        self._stimulus = unit_signals(np.where(whole, stimulus, np.nan))
        places, n_samples = (
            TrialPlaces.of(data.select(trials=range(second, data.n_trials))),
            stimulus.shape[2],
        )
        permute = max(len(g.trials) for g in places.exchangeable()) >= _FEWEST_SEGMENTS_TO_PERMUTE
        self._null = null_for(places, permute, 2, n_samples, n_permutations, seed)
        self._left_out = places.left_out(n_samples, permute)[:, None]

    @one_blas_thread()
    def from_components(self, transform: Callable[[Dataset], np.ndarray]) -> Decoding:
        outputs = transform(self._data)
        group = weighted_mean(outputs, ~np.isnan(outputs))[None]
        return Decoding(*(self._scored(self._standardised(z)) for z in (outputs, group)))

    @one_blas_thread()
    def from_channels(self) -> Decoding:
        data = self._data
        widest = max(map(len, data.ch_names))
        require_memory([widest], len(self._lags), sum(data.trial_lengths), 0, 8)
        subjects = self._scored(data.eeg)
        if why_channels_cannot_pool(data):
            return Decoding(subjects, None)
        labels, places = match_channels(data)
        total = np.zeros((data.n_trials, len(labels), data.trial_lengths[0]))
        counts = np.zeros(total.shape, np.uint16)
        for view, own in zip(data.eeg, places, strict=True):
            scaled = np.empty(view[0].shape)
            for index, trial in enumerate(view):
                present = normalise(trial, scaled)
                total[index, own] += scaled
                counts[index, own] += True if present is None else present
        nobody = ~counts.any(axis=1, keepdims=True)
        return Decoding(subjects, self._scored([np.where(nobody, np.nan, total / counts.clip(1))]))

    def _standardised(self, outputs: np.ndarray) -> np.ndarray:
        spread = np.nanstd(outputs[:, self._parts[0]], axis=(1, 3), keepdims=True)
        return outputs / np.where(spread > 0, spread, 1)

    def _scored(self, sources: Sequence[Trials] | np.ndarray) -> Reconstruction:
        target = self._stimulus[self._parts[2]]
        guesses = np.array([self._reconstructed(list(trials)) for trials in sources])
        correlations, counts = correlate_where_present(guesses, target, row_by_row)
        samples, features = counts[:, :, 0], range(target.shape[1])
        if not samples.any():
            raise InputError("The stimulus is missing wherever the test trials have EEG.")
        correlations = np.where(samples > 0, correlations.mean(axis=2), np.nan)
        complete = (samples == target.shape[2]).all()
        if complete and not self._left_out.any():
            # The mean of the sources' correlations is that of their mean, which is quicker.
            pairs = (np.stack([guesses[:, :, f].mean(axis=0), target[:, f]]) for f in features)
            draws = np.mean([self._null(pair)[0] for pair in pairs], axis=0)
        else:
            guesses, target = (np.where(self._left_out, np.nan, z) for z in (guesses, target))
            pairs = (np.stack([own[:, f], target[:, f]]) for own in guesses for f in features)
            sums, shared = np.sum([self._null.weighted_sums(pair)[:, 0] for pair in pairs], axis=0)
            draws = as_if_observed(sums, shared, shared[0])
            draws += weighted_mean(correlations, samples, axis=None) - draws[0]
        return Reconstruction.judged(
            correlations, draws, self._null.name, None if complete else samples
        )

    def _reconstructed(self, trials: list[np.ndarray]) -> np.ndarray:
        """The test trials' reconstruction, as `unit_signals`: (trials, features, samples)."""
        checkpoint()
        train, validation, test = (Lagged([trials[p]], self._lags, float) for p in self._parts)
        _, n_features, n_samples = self._stimulus.shape
        taught, wanted = (np.nan_to_num(self._stimulus[part]) for part in self._parts[:2])
        values, vectors = np.linalg.eigh(train.gram())
        cross = train.transposed_times(np.hstack(list(taught))) @ vectors

        def guess(part: Lagged, ridge: float) -> np.ndarray:
            weights = cross / (values + ridge * values.mean()).clip(1e-300) @ vectors.T
            signals = part.times_by_view(weights).reshape(n_features, -1, n_samples)
            return unit_signals(signals.swapaxes(0, 1))

        if not validation.present.any():
            return guess(test, _RIDGE_WITHOUT_VALIDATION)
        return guess(test, max(_RIDGES, key=lambda r: np.nansum(guess(validation, r) * wanted)))
