"""Which trials train, validate and test. Repeats of a stimulus segment never straddle a split.

An analysis takes a fixed split. The paper's line and the experiments draw theirs at random, each
from the seed and its own place alone.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sigcca.data.dataset import Dataset
from sigcca.data.segments import renumber
from sigcca.errors import InputError
from sigcca.settings import ALL_FOLDS, Settings

_RANDOM_FOLDS = 5
_VALIDATION_SHARE = 0.2
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
# Below this, a fifth of what training leaves is no whole segment: the next fold validates.
_FEWEST_SEGMENTS_TO_SHARE = 10


@dataclass(frozen=True)
class Split:
    """Trial positions."""

    train: tuple[int, ...]
    validation: tuple[int, ...]
    test: tuple[int, ...]

    def of(self, data: Dataset, subjects: Sequence[int] | None = None) -> list[Dataset]:
        """The training, validation and test trials."""
        return [data.select(subjects, t) for t in (self.train, self.validation, self.test)]


def n_folds(data: Dataset, test_share: float) -> int:
    return max(1, min(len(set(data.stimulus_ids)), int(1 / test_share + 1e-9)))


def fold_settings(data: Dataset, settings: Settings) -> list[Settings]:
    """The single folds that the settings ask for. Those of "all" test every trial exactly once."""
    if settings.fold != ALL_FOLDS:
        return [settings]
    count = max(2, min(len(set(data.stimulus_ids)), math.ceil(1 / settings.test_share - 1e-9)))
    folds = [settings.replace(fold=fold, test_share=1 / count) for fold in range(count)]
    if not settings.interleaved and _leaves_out_a_long_run(data, folds):
        folds = [fold.replace(interleaved=True) for fold in folds]
    if (wanted := settings.training_duration) is None:
        return folds
    most = [data.select(trials=full_split(data, fold).train).duration for fold in folds]
    # A fold with fewer trials to train on takes them all, unless every fold has too few.
    return [
        fold.replace(training_duration=None) if own < min(wanted, max(most)) else fold
        for fold, own in zip(folds, most, strict=True)
    ]


def most_to_train_on(data: Dataset, settings: Settings) -> int:
    """The trials of the fold that has most."""
    folds = fold_settings(data, settings.replace(training_duration=None))
    return max(len(full_split(data, fold).train) for fold in folds)


def _leaves_out_a_long_run(data: Dataset, folds: Sequence[Settings]) -> bool:
    """Whether a fold trains on nothing of a run that has a segment for every fold."""
    long = [own for own in _segments_by_run(data) if len(own) >= len(folds)]
    segments = renumber(data.stimulus_ids)
    trained = ({segments[trial] for trial in full_split(data, fold).train} for fold in folds)
    return any(each.isdisjoint(run) for each in trained for run in long)


def _segments_by_run(data: Dataset) -> list[list[int]]:
    """Each segment under the first run that presents it."""
    runs: dict[int, str] = {}
    for segment, (run, _) in zip(renumber(data.stimulus_ids), data._places, strict=True):
        runs.setdefault(segment, run)
    return [[s for s in runs if runs[s] == run] for run in dict.fromkeys(runs.values())]


def _interleaved(data: Dataset) -> np.ndarray:
    """Each trial's segment, numbered by how far into its run it lies."""
    shares = {
        # Runs of a single segment are scattered, by steps that fall in with no cycle of conditions.
        segment: (place + (0.5 + k * _GOLDEN_RATIO) % 1) / len(own)
        for k, own in enumerate(_segments_by_run(data))
        for place, segment in enumerate(own)
    }
    return np.unique([shares[s] for s in renumber(data.stimulus_ids)], return_inverse=True)[1]


def widening(splits: Sequence[Split]) -> float:
    """How much more the mean over these folds varies by chance than if they were independent.

    A fold's ISC is, to first order, a sum over pairs of a training and a test trial. A pair
    that occurs in both roles counts twice, which doubles its part of the variance.
    """
    size = 1 + max(max(*split.train, *split.test) for split in splits)
    trains = np.zeros((size, size), bool)
    for split in splits:
        trains[np.ix_(np.array(split.train), np.array(split.test))] = True
    return math.sqrt(1 + np.sum(trains & trains.T) / trains.sum())


def fixed_split(data: Dataset, settings: Settings) -> Split:
    """One block of segments tests, the next validates, and training draws from the rest.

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
    segments = _interleaved(data) if settings.interleaved else np.array(renumber(data.stimulus_ids))
    count = int(segments.max()) + 1
    if count < 3:
        raise InputError(
            f"Training, validation and test each need a stimulus segment of their own, and the "
            f"{data.n_trials} trial(s) hold only {count}. Use shorter trials or more recordings."
        )
    folds, fold = n_folds(data, settings.test_share), settings.first_fold
    if fold >= folds:
        raise InputError(
            f"There are {folds} folds, and fold {fold + 1} (`fold={fold}`) is "
            "not among them. Choose an earlier fold."
        )
    width = max(1.0, count * settings.test_share)
    first, middle = (int(k * width + 0.5) for k in (fold, fold + 1))
    last = middle + max(1, round(count * settings.validation_share))
    if last - first >= count:
        raise InputError(
            f"Test and validation take all {count} stimulus segments and leave none to train on. "
            "Lower their shares."
        )
    place = (segments - first) % count
    rest = np.random.default_rng([settings.seed, fold]).permutation(
        np.flatnonzero(place >= last - first)
    )
    return Split(
        tuple(rest.tolist()),
        tuple(np.flatnonzero((place >= middle - first) & (place < last - first)).tolist()),
        tuple(np.flatnonzero(place < middle - first).tolist()),
    )


def random_folds(data: Dataset, random: np.random.Generator) -> list[np.ndarray]:
    """Trial positions in up to five random folds of whole segments."""
    segments = np.array(renumber(data.stimulus_ids))
    count = int(segments.max()) + 1
    if count < 2:
        raise InputError(
            "Cross-validation needs at least two stimulus segments. Use shorter trials."
        )
    folds = np.array_split(random.permutation(count), min(_RANDOM_FOLDS, count))
    return [np.flatnonzero(np.isin(segments, fold)) for fold in folds]


def n_random_folds(data: Dataset) -> int:
    return min(_RANDOM_FOLDS, len(_repeats(data)))


def most_training_trials(data: Dataset) -> int:
    """What every draw can give, whichever segments validate and test."""
    repeats = _repeats(data)
    if len(repeats) >= _FEWEST_SEGMENTS_TO_SHARE:
        return sum(repeats[:-2])
    two_largest_folds = sum(map(len, np.array_split(repeats, n_random_folds(data))[:2]))
    return sum(repeats[:-two_largest_folds])


def random_split(data: Dataset, n_trials: int, draw: int, seed: int) -> Split:
    """Training is drawn first, segment by segment; repeats that it does not need go unused."""
    random = np.random.default_rng([seed, n_trials, draw])
    segments = np.array(renumber(data.stimulus_ids))
    if segments.max() + 1 < _FEWEST_SEGMENTS_TO_SHARE:
        split = random_fold_split(data, draw % n_random_folds(data), seed)
        train = random.choice(split.train, n_trials, replace=False)
        return Split(_listed(train), split.validation, split.test)
    rank = random.permutation(segments.max() + 1)[segments]
    train = np.lexsort((random.random(len(rank)), rank))[:n_trials]
    rest = np.flatnonzero(~np.isin(segments, segments[train]))
    return Split(_listed(train), *_validation_and_test(rest, segments, random))


def random_fold_split(data: Dataset, fold: int, seed: int) -> Split:
    """The folds are the same for every group, so that a subject's matrices serve them all."""
    segments = np.array(renumber(data.stimulus_ids))
    folds = random_folds(data, np.random.default_rng(seed))
    if segments.max() + 1 < _FEWEST_SEGMENTS_TO_SHARE:
        validation, test = _listed(folds[(fold + 1) % len(folds)]), _listed(folds[fold])
    else:
        random = np.random.default_rng([seed, fold])
        validation, test = _validation_and_test(folds[fold], segments, random)
    return Split(
        _listed(np.setdiff1d(np.arange(data.n_trials), validation + test)), validation, test
    )


def random_group(n_subjects: int, size: int, draw: int, seed: int) -> tuple[int, ...]:
    """The `draw`-th of a sequence of distinct random groups."""
    random = np.random.default_rng([seed, size])
    seen: dict[tuple[int, ...], None] = {}
    while len(seen) <= draw:
        seen[_listed(random.choice(n_subjects, size, replace=False))] = None
    return list(seen)[draw]


def _repeats(data: Dataset) -> list[int]:
    repeats = sorted(Counter(data.stimulus_ids).values())
    if len(repeats) < 3:
        raise InputError(
            f"An experiment needs at least three stimulus segments, and the trials hold "
            f"{len(repeats)}. Use shorter trials or more recordings."
        )
    return repeats


def _validation_and_test(
    trials: np.ndarray, segments: np.ndarray, random: np.random.Generator
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    among = random.permutation(np.unique(segments[trials]))
    validates = np.isin(segments[trials], among[: max(1, round(_VALIDATION_SHARE * len(among)))])
    return _listed(trials[validates]), _listed(trials[~validates])


def _listed(positions: np.ndarray) -> tuple[int, ...]:
    return tuple(sorted(positions.tolist()))
