"""Simulated groups of the paper's shape, prepared as the paper prepares its own."""

from dataclasses import replace
from typing import NamedTuple

import sigcca
from sigcca import Dataset

HELD_OUT_MINUTES = 10
_VALIDATION_MINUTES = 2
_SUBJECTS_AT_ONCE = 4


class Group(NamedTuple):
    train: Dataset
    validation: Dataset
    test: Dataset


def simulated(minutes: int, n_subjects: int = 19, sfreq: float = 8) -> Dataset:
    """128 channels in trials of a minute. A few subjects at a time keep the memory low."""
    numbers = range(1, n_subjects + 1)
    parts = [
        sigcca.preprocess(
            sigcca.datasets.simulate(
                n_channels=128,
                n_trials=minutes,
                sfreq=max(sfreq, 16),
                subjects=numbers[first : first + _SUBJECTS_AT_ONCE],
            ).data,
            sfreq=sfreq,
        )
        for first in range(0, n_subjects, _SUBJECTS_AT_ONCE)
    ]
    joined = {
        name: tuple(each for part in parts for each in getattr(part, name))
        for name in ("eeg", "ch_names", "subjects")
    }
    return replace(parts[0], **joined)  # type: ignore[arg-type]


def split(data: Dataset, minutes: int) -> Group:
    """As the paper splits its 52 minutes at 42: of the last ten, two validate and eight test."""
    first = data.n_trials - HELD_OUT_MINUTES
    return Group(
        data.select(trials=range(minutes)),
        data.select(trials=range(first, first + _VALIDATION_MINUTES)),
        data.select(trials=range(first + _VALIDATION_MINUTES, data.n_trials)),
    )
