"""Groups that share no response, but do share what real recordings have in common."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

import sigcca
from sigcca import Dataset, Result, Settings
from sigcca.analysis.analyse import analyse_folds
from sigcca.analysis.folds import joined
from sigcca.preprocessing.selection import select_and_preprocess

Group = tuple[Dataset, Settings]

SETTINGS = Settings(
    methods=("gcca", "sigcca"), trial_duration=10, lags=(-0.125, 0.125), n_permutations=399
)
SUBJECTS = 5


def first_and_all_folds(data: Dataset, settings: Settings) -> tuple[Result, Result]:
    """The steps of `analyse`, with the first fold fitted only once and without Check."""
    trials, settings = select_and_preprocess(data, settings), settings.replace(fold="all")
    folds = analyse_folds(trials, settings)
    return folds[0], joined(folds, trials.subjects, settings)


def simulated(
    seed: int, runs: int = 5, seconds: float = 40, transient: float = 0, response: float = 0
) -> Dataset:
    """5 subjects × 6 channels."""
    data = sigcca.datasets.simulate(
        SUBJECTS, 16, runs, seconds, seed=seed, response=response, shared=0, transient=transient
    ).data
    eeg = [[run[::3] for run in view] for view in data.eeg]
    return replace(Dataset.from_arrays(eeg, data.stimulus, data.sfreq), simulated=True)


def with_gaps(
    data: Dataset, share: float, seed: int, coinciding: bool = False, lost_run: bool = False
) -> Dataset:
    """With spans of 1–4 s missing, until they make up `share` of each subject's time."""
    eeg, cuts = [], np.cumsum(data.trial_lengths)
    for k, view in enumerate(data.eeg):
        random = np.random.default_rng([seed, 0 if coinciding else k])
        missing = np.zeros(cuts[-1], bool)
        while missing.mean() < share:
            start = random.integers(cuts[-1])
            missing[start : start + int(random.uniform(1, 4) * data.sfreq)] = True
        runs = np.split(missing, cuts[:-1])
        if lost_run:
            runs[random.integers(len(runs))][:] = True
        eeg.append(tuple(np.where(m, np.nan, run) for m, run in zip(runs, view, strict=True)))
    return replace(data, eeg=tuple(eeg))


def noise(
    seed: int, runs: int = 5, seconds: float = 40, transient: float = 0, **settings: Any
) -> Group:
    return simulated(seed, runs, seconds, transient), SETTINGS.replace(**settings)


def unequal_repeats(seed: int) -> Group:
    data = simulated(seed, 38, 10, transient=3)
    assert data.stimulus is not None
    stimulus = [data.stimulus[trial % 20] for trial in range(data.n_trials)]
    order = np.random.default_rng(seed).permutation(data.n_trials).tolist()
    return Dataset.from_arrays(data.eeg, stimulus, data.sfreq).select(trials=order), SETTINGS


def gaps(seed: int, share: float, coinciding: bool, lost_run: bool, seconds: float) -> Group:
    data = with_gaps(simulated(seed), share, seed, coinciding, lost_run)
    return data, SETTINGS.replace(trial_duration=seconds)


@cache
def _real(name: str) -> Dataset:
    return sigcca.datasets.load(name)


def cvep_on_other_codes(seed: int) -> Group:
    """Each subject has four of the twenty codes to itself, and each trial is their first 2.1 s."""
    data, size = _real("cvep"), 504
    codes = np.random.default_rng(seed).permutation(20).reshape(SUBJECTS, 4)
    trials = (codes[:, None] + 20 * np.arange(5)[:, None]).reshape(SUBJECTS, -1)
    eeg = [[view[t][:, :size] for t in own] for view, own in zip(data.eeg, trials, strict=True)]
    assert data.stimulus is not None
    stimulus = [data.stimulus[t][:, :size] for t in trials[0]]
    settings = sigcca.datasets.defaults("cvep").replace(
        methods=SETTINGS.methods, trial_duration=None, training_duration=None, n_permutations=399
    )
    return Dataset.from_arrays(eeg, stimulus, data.sfreq), settings


@cache
def _dtu_trials() -> Dataset:
    return sigcca.preprocess(_real("dtu"), trial_duration=10)


def dtu_on_other_segments(seed: int) -> Group:
    """Five subjects with eight channels, no two of whom hear the same 10 s at the same time."""
    data, random = _dtu_trials(), np.random.default_rng(seed)
    subjects, channels = random.permutation(data.n_subjects)[:SUBJECTS], random.permutation(64)[:8]
    trials, eeg = np.arange(data.n_trials).reshape(-1, 5), []
    for subject, turn in zip(subjects, random.permutation(5), strict=True):
        eeg.append([data.eeg[subject][t][channels] for t in np.roll(trials, turn, axis=1).ravel()])
    group = Dataset.from_arrays(eeg, data.stimulus, data.sfreq, stimulus_ids=data.stimulus_ids)
    methods = ("gcca", "sigcca", "pooled")
    return group, SETTINGS.replace(methods=methods, band=None, sfreq=None, trial_duration=None)


CASES: dict[str, tuple[str, Callable[[int], Group]]] = {
    "noise": ("Noise alone, Q = 3", partial(noise, n_components=3)),
    "cut": (
        "A wave opens each 30 s recording, cut in three",
        partial(noise, runs=10, seconds=30, transient=3),
    ),
    "both-nulls": (
        "The same in six recordings, so that two folds have too few segments to permute",
        partial(noise, runs=6, seconds=30, transient=3),
    ),
    "long": ("A wave opens one long recording", partial(noise, runs=1, seconds=100, transient=10)),
    "repeats": ("A wave opens each trial; unequal repeats", unequal_repeats),
    "narrow": (
        "Noise at 0.5–1 Hz in 5 s trials",
        partial(noise, runs=1, seconds=150, band=(0.5, 1), trial_duration=5),
    ),
    "interleaved": (
        "The same noise, in interleaved folds of 10 s runs",
        partial(noise, runs=10, seconds=10, band=(0.5, 1), trial_duration=5, interleaved=True),
    ),
    "own-gaps": (
        "A tenth missing, and each lacks a run",
        partial(gaps, share=0.1, coinciding=False, lost_run=True, seconds=10),
    ),
    "same-gaps": (
        "A tenth missing, the same for all",
        partial(gaps, share=0.1, coinciding=True, lost_run=False, seconds=10),
    ),
    "cvep": ("c-VEP, each subject on other codes", cvep_on_other_codes),
    "dtu": ("DTU, each subject on other segments; three methods", dtu_on_other_segments),
}
