"""A simulated study: one film under two conditions, two groups, and a memory score."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sigcca.data import arrays
from sigcca.data.dataset import Dataset
from sigcca.datasets.entry import Entry, Numbers, subject_labels
from sigcca.datasets.simulator import simulate
from sigcca.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

GAINS = {"attend": 1.0, "distract": 0.6}
GROUPS = {"control": 1.0, "patient": 0.6}
# From and to, in seconds, and the gain there under "attend".
MOMENT = (150, 165, 2.5)
_SUBJECTS = tuple(range(1, 21))
_SECONDS = 300
_RESPONSE = 4.5
_SPREAD_OF_STRENGTH = 0.2


def _truth(number: int) -> tuple[str, float, int]:
    """A subject's group, the strength of its response, and its score out of 40."""
    random = np.random.default_rng([2, number])
    group = list(GROUPS)[(number - 1) % 2]
    strength = GROUPS[group] * np.exp(_SPREAD_OF_STRENGTH * random.standard_normal())
    return group, strength, int(np.clip(round(8 + 20 * strength + random.normal(0, 3)), 0, 40))


def _read(subjects: Numbers) -> Dataset:
    truth = simulate(
        n_channels=16,
        n_trials=len(GAINS),
        trial_duration=_SECONDS,
        subjects=subjects,
        response=_RESPONSE,
        shared=0,
        topography_spread=0.5,
    )
    data, eeg = truth.data, []
    assert data.stimulus is not None
    time, (start, stop, gain) = np.arange(data.trial_lengths[0]) / data.sfreq, MOMENT
    gains = np.outer(list(GAINS.values()), np.ones(len(time)))
    gains[0, (start <= time) & (time < stop)] *= gain
    for number, runs, pattern, own in zip(
        subjects, data.eeg, truth.patterns, truth.sources, strict=True
    ):
        # Each run's own response gives way to that to the first run's stimulus.
        changes = _truth(number)[1] * gains * own[0] - own
        each = (run + np.outer(pattern, change) for run, change in zip(runs, changes, strict=True))
        eeg.append(tuple(arrays.frozen(run.astype(np.float32)) for run in each))
    return replace(
        data,
        eeg=tuple(eeg),
        stimulus=(data.stimulus[0],) * len(GAINS),
        stimulus_ids=(0,) * len(GAINS),
        trial_names=tuple(GAINS),
        name=ENTRY.title,
    )


def _design(subjects: Numbers) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        (name, run, run, group, recall)
        for name, (group, _, recall) in zip(
            subject_labels(subjects), map(_truth, subjects), strict=True
        )
        for run in GAINS
    ]
    return pd.DataFrame(rows, columns=["subject", "run", "condition", "group", "recall"])


ENTRY = Entry(
    name="simulated-study",
    title="Simulated study",
    summary="Simulated controls and patients follow one film twice, attending and distracted, and "
    "are then asked what they recall. For the Compare page.",
    credit="Simulated by sigcca, with MNE's sphere model of the head",
    citation="Simulated with sigcca",
    licence="Free to use",
    size="20 subjects × 16 channels × 2 runs of 5 min at 16 Hz; nothing to download",
    subjects=_SUBJECTS,
    defaults=Settings(
        dataset="simulated-study",
        subjects=_SUBJECTS,
        trial_duration=15,
        lags=(-0.125, 0.125),
        stimulus_lags=(-0.5, 0),
        fold="all",
    ),
    read=_read,
    design=_design,
)
