"""The paper's significance level: the 95th percentile of a single trial's null ISC."""

import numpy as np

from sigcca.data.dataset import Dataset, require_equal_lengths
from sigcca.estimators.fold import fit_fold
from sigcca.estimators.search import Grid
from sigcca.preprocessing.missing import with_enough_of
from sigcca.settings import Settings
from sigcca.solver.reuse import Reuse
from sigcca.splits import random_folds
from sigcca.stats.significance import permutation_test


def paper_line(data: Dataset, settings: Settings, reuse: Reuse | None = None) -> float:
    """95th percentile of one trial's null ISC, from GCCA's cross-validated first component."""
    return line_of(cross_validated_gcca(data, settings, reuse), data, settings)


def line_of(outputs: np.ndarray, data: Dataset, settings: Settings) -> float:
    test = permutation_test(outputs, settings.n_permutations, settings.seed, data.stimulus_ids)
    return float(test.trial_threshold[0])


def cross_validated_gcca(data: Dataset, settings: Settings, reuse: Reuse | None) -> np.ndarray:
    """Every trial's held-out output: (subjects, trials, 1, samples)."""
    require_equal_lengths(data)
    grids = {"GCCA": Grid((0.0,), shrinkage=settings.shrinkage)}
    outputs = np.full((data.n_subjects, data.n_trials, 1, data.trial_lengths[0]), np.nan)
    for fold in random_folds(data, np.random.default_rng(settings.seed)):
        rest = np.setdiff1d(np.arange(data.n_trials), fold).tolist()
        if len(members := with_enough_of(data, rest)) > 1:
            train, test = (data.select(members, trials) for trials in (rest, fold.tolist()))
            search = fit_fold(train, None, grids, settings.lags, (0, 0), reuse=reuse)["GCCA"]
            outputs[np.ix_(np.array(members), fold)] = search.model(None, 1).transform(test)
    return outputs
