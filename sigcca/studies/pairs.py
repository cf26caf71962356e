"""The held-out correlation of every two recordings that had the same stimulus."""

from typing import TYPE_CHECKING

import numpy as np

from sigcca.results.runs import Runs
from sigcca.stats.comparisons import Pairs
from sigcca.stats.correlation import pair_table, unit_signals

if TYPE_CHECKING:
    import pandas as pd


def pairs_of(outputs: np.ndarray, runs: Runs) -> list[Pairs]:
    """One for each of `runs.stimuli`, summed over the components of `outputs`."""
    count, each = len(outputs), []
    for own in runs.stimuli:
        subjects, of_run = np.tile(range(count), len(own)), np.repeat(own, count)
        sums, weights = np.zeros((2, len(subjects), len(subjects)))
        for trials in runs.segments(own):
            z = np.concatenate([outputs[:, trial] for trial in trials.values()], dtype=float)
            rows = np.concatenate([np.flatnonzero(of_run == run) for run in trials])
            present = np.isfinite(z[:, 0]).any(axis=1)
            r, shared = pair_table(unit_signals(z[present]))
            at = np.ix_(rows[present], rows[present])
            sums[at] += r.sum(axis=0) * shared[0]
            weights[at] += shared[0]
        others = subjects[:, None] != subjects
        kept = np.flatnonzero((weights * others).any(axis=1))
        tables = ((table * others)[np.ix_(kept, kept)] for table in (sums, weights))
        each.append(Pairs(subjects[kept], of_run[kept], *tables))
    return each


def gathered(pairs: list[Pairs], rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sums and weights between `rows` (subjects, runs), which number them from 0, or are −1."""
    sums, weights = np.zeros((2, rows.max() + 1, rows.max() + 1))
    for block in pairs:
        members = np.equal.outer(np.arange(len(sums)), rows[block.subjects, block.runs]) * 1.0
        sums += members @ block.sums @ members.T
        weights += members @ block.weights @ members.T
    return sums, weights


def matrix(sums: np.ndarray, weights: np.ndarray, names: list[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(sums / np.where(weights > 0, weights, np.nan), names, names)
