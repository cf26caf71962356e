"""A result's filters on new recordings of the same subjects."""

from dataclasses import dataclass

import numpy as np

from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.stats.correlation import isc
from sigcca.stats.significance import Significance, permutation_test


@dataclass(frozen=True, eq=False)
class Applied:
    """outputs (subjects, trials, components, samples) and trial_isc (trials, components)."""

    outputs: np.ndarray
    trial_isc: np.ndarray
    significance: Significance


def apply_filters(result: Result, data: Dataset) -> dict[str, Applied]:
    """By method. `data` is as loaded: it gets the result's band, rate and trial length.

    Every trial is scored, so the ISC is held-out only if none of them was trained on.
    """
    settings = result.settings.replace(sfreq=result.about.sfreq, left_out_trials=())
    data = select_and_preprocess(require_dataset("data", data), settings)
    applied = {}
    for key, found in result.methods.items():
        z = found.model.transform(data)
        test = permutation_test(z, settings.n_permutations, settings.seed, data.stimulus_ids)
        applied[key] = Applied(z, isc(z), test)
    return applied
