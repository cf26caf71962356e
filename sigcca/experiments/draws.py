"""The paper's splits and groups. Each follows from the seed and its own place alone."""

from collections import Counter

import numpy as np

from sigcca.dataset import Dataset
from sigcca.errors import InputError
from sigcca.evaluation.paper_line import FOLDS, segment_folds
from sigcca.evaluation.splits import Split
from sigcca.segments import renumber

VALIDATION_SHARE = 0.2
# Below this, a fifth of what training leaves is no whole segment: the next fold validates.
FEWEST_SEGMENTS_TO_SHARE = 10


def n_folds(data: Dataset) -> int:
    return min(FOLDS, len(_repeats(data)))


def most_training_trials(data: Dataset) -> int:
    """What every draw can give, whichever segments validate and test."""
    repeats = _repeats(data)
    if len(repeats) >= FEWEST_SEGMENTS_TO_SHARE:
        return sum(repeats[:-2])
    two_largest_folds = sum(map(len, np.array_split(repeats, n_folds(data))[:2]))
    return sum(repeats[:-two_largest_folds])


def training_split(data: Dataset, n_trials: int, draw: int, seed: int) -> Split:
    """Training is drawn first, segment by segment; repeats that it does not need go unused."""
    random = np.random.default_rng([seed, n_trials, draw])
    segments = np.array(renumber(data.stimulus_ids))
    if segments.max() + 1 < FEWEST_SEGMENTS_TO_SHARE:
        split = fold_split(data, draw % n_folds(data), seed)
        train = random.choice(split.train, n_trials, replace=False)
        return Split(_listed(train), split.validation, split.test)
    rank = random.permutation(segments.max() + 1)[segments]
    train = np.lexsort((random.random(len(rank)), rank))[:n_trials]
    rest = np.flatnonzero(~np.isin(segments, segments[train]))
    return Split(_listed(train), *_validation_and_test(rest, segments, random))


def fold_split(data: Dataset, fold: int, seed: int) -> Split:
    """The folds are the same for every group, so that a subject's matrices serve them all."""
    segments = np.array(renumber(data.stimulus_ids))
    folds = segment_folds(data, np.random.default_rng(seed))
    if segments.max() + 1 < FEWEST_SEGMENTS_TO_SHARE:
        validation, test = _listed(folds[(fold + 1) % len(folds)]), _listed(folds[fold])
    else:
        random = np.random.default_rng([seed, fold])
        validation, test = _validation_and_test(folds[fold], segments, random)
    return Split(
        _listed(np.setdiff1d(np.arange(data.n_trials), validation + test)), validation, test
    )


def group(n_subjects: int, size: int, draw: int, seed: int) -> tuple[int, ...]:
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
    validates = np.isin(segments[trials], among[: max(1, round(VALIDATION_SHARE * len(among)))])
    return _listed(trials[validates]), _listed(trials[~validates])


def _listed(positions: np.ndarray) -> tuple[int, ...]:
    return tuple(sorted(positions.tolist()))
