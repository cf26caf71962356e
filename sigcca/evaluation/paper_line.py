"""The paper's significance level: what a single trial's ISC reaches by chance."""

import numpy as np

from sigcca.dataset import Dataset
from sigcca.errors import InputError
from sigcca.evaluation.significance import permutation_test
from sigcca.progress import checkpoint
from sigcca.segments import renumber
from sigcca.settings import Settings
from sigcca.solver.matching import require_equal_lengths
from sigcca.solver.model import Model
from sigcca.solver.path import Path
from sigcca.solver.pencil import Pencil, Recipe
from sigcca.solver.problem import Problem
from sigcca.solver.reuse import Reuse
from sigcca.solver.threads import one_blas_thread

FOLDS = 5


def segment_folds(data: Dataset, random: np.random.Generator) -> list[np.ndarray]:
    """Trial positions in up to five random folds of whole segments."""
    segments = np.array(renumber(data.stimulus_ids))
    count = int(segments.max()) + 1
    if count < 2:
        raise InputError(
            "Cross-validation needs at least two stimulus segments. Use shorter trials."
        )
    folds = np.array_split(random.permutation(count), min(FOLDS, count))
    return [np.flatnonzero(np.isin(segments, fold)) for fold in folds]


def paper_line(data: Dataset, settings: Settings, reuse: Reuse | None = None) -> float:
    """95th percentile of one trial's null ISC, from GCCA's cross-validated first component."""
    return line_of(cross_validated_gcca(data, settings, reuse), data, settings)


def line_of(outputs: np.ndarray, data: Dataset, settings: Settings) -> float:
    test = permutation_test(outputs, settings.n_permutations, settings.seed, data.stimulus_ids)
    return float(test.trial_threshold[0])


def line_settings(settings: Settings) -> tuple[object, ...]:
    """All that the line takes from the settings."""
    return settings.lags, settings.shrinkage, settings.n_permutations, settings.seed


@one_blas_thread()
def cross_validated_gcca(data: Dataset, settings: Settings, reuse: Reuse | None) -> np.ndarray:
    """Every trial's held-out output: (subjects, trials, 1, samples)."""
    require_equal_lengths(data)
    recipe = Recipe(shrinkage=settings.shrinkage, stimulus=False)
    outputs = np.empty((data.n_subjects, data.n_trials, 1, data.trial_lengths[0]))
    folds = segment_folds(data, np.random.default_rng(settings.seed))
    for fold in folds:
        checkpoint()
        train = data.select(trials=np.setdiff1d(np.arange(data.n_trials), fold).tolist())
        problem = Problem(train, settings.lags, None, unshrunk=recipe.unshrunk, reuse=reuse)
        _, (solution,) = Path.start(Pencil(problem, recipe)).solve([(0.0, 0.0)], 1)
        outputs[:, fold] = Model.of(problem, solution).transform(data.select(trials=fold.tolist()))
    return outputs
