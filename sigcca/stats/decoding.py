"""Stimulus decoding: a backward ridge model from the next 0–250 ms of a signal to the stimulus."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca._utils.threads import one_blas_thread
from sigcca.data.channels import match_channels, why_channels_cannot_pool
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.solver.lagged import Lagged, checked_lags, normalise
from sigcca.solver.memory import require_memory
from sigcca.splits import Split
from sigcca.stats.correlation import unit_signals
from sigcca.stats.nulls import CircularShift, SegmentPermutation, exchangeable_segments
from sigcca.stats.significance import corrected_across_components

WINDOW = (0.0, 0.25)
# In units of the mean eigenvalue.
_RIDGES = 10.0 ** np.arange(-4, 2.1, 0.5)
# Only the stimulus moves here, so few segments give few arrangements: 120 for five.
_FEWEST_SEGMENTS_TO_PERMUTE = 6

Trials = Sequence[np.ndarray] | np.ndarray


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """`correlations` (sources, test trials) with the stimulus; the test is of their mean."""

    correlations: np.ndarray
    p_value: float
    threshold: float
    null: str

    @property
    def mean(self) -> float:
        return float(self.correlations.mean())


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
        self._stimulus = unit_signals(np.array(data.stimulus, float))
        ids = data.stimulus_ids[second:]
        self._null: SegmentPermutation | CircularShift
        if max(map(len, exchangeable_segments(ids))) >= _FEWEST_SEGMENTS_TO_PERMUTE:
            self._null = SegmentPermutation(ids, 2, n_permutations, seed)
        else:
            self._null = CircularShift(ids, 2, data.trial_lengths[0], n_permutations, seed)

    @one_blas_thread()
    def from_components(self, transform: Callable[[Dataset], np.ndarray]) -> Decoding:
        outputs = transform(self._data)
        group = outputs.mean(axis=0, keepdims=True)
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
        for view, own in zip(data.eeg, places, strict=True):
            scaled = np.empty(view[0].shape)
            for index, trial in enumerate(view):
                normalise(trial, scaled)
                total[index, own] += scaled
        counts = np.bincount(np.concatenate(places))[:, None]
        return Decoding(subjects, self._scored([total / counts]))

    def _standardised(self, outputs: np.ndarray) -> np.ndarray:
        spread = outputs[:, self._parts[0]].std(axis=(1, 3), keepdims=True)
        return outputs / np.where(spread > 0, spread, 1)

    def _scored(self, sources: Sequence[Trials] | np.ndarray) -> Reconstruction:
        target = self._stimulus[self._parts[2]]
        total, correlations = np.zeros(target.shape), []
        for trials in sources:
            checkpoint()
            guess = self._reconstructed(list(trials))
            total += guess / len(sources)
            correlations.append(np.einsum("nft,nft->n", guess, target) / target.shape[1])
        features = range(target.shape[1])
        draws = np.mean([self._null(np.stack([total[:, f], target[:, f]]))[0] for f in features], 0)
        p_value, threshold = corrected_across_components(draws[:, None])
        return Reconstruction(
            np.array(correlations), p_value.item(), threshold.item(), self._null.name
        )

    def _reconstructed(self, trials: list[np.ndarray]) -> np.ndarray:
        """The test trials' reconstruction, as `unit_signals`: (trials, features, samples)."""
        train, validation, test = (Lagged([trials[p]], self._lags, float) for p in self._parts)
        _, n_features, n_samples = self._stimulus.shape
        values, vectors = np.linalg.eigh(train.gram())
        cross = train.transposed_times(np.hstack(list(self._stimulus[self._parts[0]]))) @ vectors

        def guess(part: Lagged, ridge: float) -> np.ndarray:
            weights = cross / (values + ridge * values.mean()).clip(1e-300) @ vectors.T
            return unit_signals(
                part.times(weights).reshape(n_features, -1, n_samples).swapaxes(0, 1)
            )

        wanted = self._stimulus[self._parts[1]]
        return guess(
            test, max(_RIDGES, key=lambda ridge: np.vdot(guess(validation, ridge), wanted))
        )
