"""Which trials train, validate and test. Repeats of a stimulus segment never straddle a split."""

from dataclasses import dataclass

import numpy as np

from sigcca.dataset import Dataset
from sigcca.errors import InputError
from sigcca.segments import renumber
from sigcca.settings import Settings


@dataclass(frozen=True)
class Split:
    """Trial positions."""

    train: tuple[int, ...]
    validation: tuple[int, ...]
    test: tuple[int, ...]


def n_folds(data: Dataset, test_share: float) -> int:
    return max(1, min(len(set(data.stimulus_ids)), int(1 / test_share + 1e-9)))


def fixed_split(data: Dataset, settings: Settings) -> Split:
    """One stretch of the segments tests, the next validates, and training draws from the rest.

    A longer training duration only adds trials, so that nothing else changes with it.
    """
    full = full_split(data, settings)
    if settings.training_duration is None:
        return Split(tuple(sorted(full.train)), full.validation, full.test)
    seconds = np.cumsum([data.trial_lengths[trial] for trial in full.train]) / data.sfreq
    half_a_trial = seconds[-1] / len(seconds) / 2
    if settings.training_duration > seconds[-1] + half_a_trial:
        raise InputError(
            f"The training duration is {settings.training_duration / 60:.3g} min, but only "
            f"{seconds[-1] / 60:.3g} min are left beside the validation and test trials. "
            "Lower the training duration or their shares."
        )
    count = 1 + int(np.argmin(np.abs(seconds - settings.training_duration)))
    return Split(tuple(sorted(full.train[:count])), full.validation, full.test)


def full_split(data: Dataset, settings: Settings) -> Split:
    """With all trials that may train, in the order in which training sets take them."""
    segments = np.array(renumber(data.stimulus_ids))
    count = int(segments.max()) + 1
    if count < 3:
        raise InputError(
            f"Training, validation and test each need a stimulus segment of their own, and the "
            f"{data.n_trials} trial(s) hold only {count}. Use shorter trials or more recordings."
        )
    folds = n_folds(data, settings.test_share)
    if settings.fold >= folds:
        raise InputError(
            f"There are {folds} folds, and fold {settings.fold + 1} (`fold={settings.fold}`) is "
            "not among them. Choose an earlier fold."
        )
    width = max(1.0, count * settings.test_share)
    first, middle = (int(fold * width + 0.5) for fold in (settings.fold, settings.fold + 1))
    last = middle + max(1, round(count * settings.validation_share))
    if last - first >= count:
        raise InputError(
            f"Test and validation take all {count} stimulus segments and leave none to train on. "
            "Lower their shares."
        )
    place = (segments - first) % count
    rest = np.random.default_rng([settings.seed, settings.fold]).permutation(
        np.flatnonzero(place >= last - first)
    )
    return Split(
        tuple(rest.tolist()),
        tuple(np.flatnonzero((place >= middle - first) & (place < last - first)).tolist()),
        tuple(np.flatnonzero(place < middle - first).tolist()),
    )
