"""Each subject's held-out ISC in each run, and how reliably it ranks them."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sigcca.data.segments import renumber
from sigcca.results.record import MethodResult, ResultData
from sigcca.results.runs import Runs
from sigcca.stats.correlation import subject_isc, weighted_mean

if TYPE_CHECKING:
    import pandas as pd

FEWEST_SUBJECTS_TO_RANK = 4


def people_table(result: ResultData, found: MethodResult) -> "pd.DataFrame":
    each = [subject_isc(z) for z in np.moveaxis(found.outputs, 2, 0)]
    return table_by_run(result, result.about.subjects, found.outputs, each)


def table_by_run(
    result: ResultData,
    subjects: Sequence[str],
    outputs: np.ndarray,
    each: Iterable[tuple[np.ndarray, np.ndarray]],
) -> "pd.DataFrame":
    """From each component's ISC and weight, (test trials, subjects)."""
    import pandas as pd

    runs, rows, components = Runs(result), [], list(each)
    seconds = np.isfinite(outputs[:, :, 0]).sum(axis=2) / result.about.sfreq
    for k, subject in enumerate(subjects):
        for name, own in zip(runs.names, runs.trials, strict=True):
            trials = list(own.values())
            for q, (isc, weights) in enumerate(components if trials else (), 1):
                mean = float(weighted_mean(isc[trials, k], weights[trials, k]))
                rows.append((subject, name, q, mean, seconds[k, trials] @ (weights[trials, k] > 0)))
    return pd.DataFrame(rows, columns=["subject", "run", "component", "isc", "seconds"])


def over_runs(table: "pd.DataFrame") -> "pd.Series":
    """Each subject's mean in the first component of such a table."""
    rows = table[table["component"] == 1]
    sums = rows.assign(isc=rows["isc"] * rows["seconds"]).groupby("subject", sort=False)
    return sums["isc"].sum() / sums["seconds"].sum()


def reliability(result: ResultData, found: MethodResult) -> np.ndarray:
    """Over subjects, odd against even segments, stepped up by Spearman and Brown's formula."""
    segments = np.array(renumber(result.about.stimulus_ids[t] for t in result.split.test))
    each = []
    for z in np.moveaxis(found.outputs, 2, 0):
        isc, weights = subject_isc(z)
        # Those who lack the easier trials must not seem reliably low.
        isc = isc - weighted_mean(isc, weights, axis=1)[:, None]
        halves = np.array(
            [weighted_mean(isc[segments % 2 == h], weights[segments % 2 == h]) for h in (0, 1)]
        )
        halves = halves[:, np.isfinite(halves).all(axis=0)]
        told = halves.shape[1] >= FEWEST_SUBJECTS_TO_RANK and np.ptp(halves, axis=1).all()
        r = max(np.corrcoef(halves)[0, 1], 0) if told else np.nan
        each.append(2 * r / (1 + r))
    return np.array(each)


def reliability_text(result: ResultData, found: MethodResult) -> str:
    value = reliability(result, found)[0]
    if np.isnan(value):
        return (
            f"Split-half reliability needs {FEWEST_SUBJECTS_TO_RANK} subjects and two test "
            "segments."
        )
    return (
        f"The split-half reliability of the subjects' ISCs is {value:.2f} ({found.method.label}, "
        "component 1, over all runs; odd against even segments, Spearman-Brown corrected)."
    )
