"""fit_fold: the one way from training trials to fitted methods."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca._utils.threads import one_blas_thread
from sigcca.data.channels import match_channels, why_channels_cannot_pool
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.estimators.auto_pooling import AutoPoolingSearch, WeightedProblem
from sigcca.estimators.heldout import HeldOut
from sigcca.estimators.search import Grid, Search
from sigcca.solver.lagged import checked_lags
from sigcca.solver.problem import Problem
from sigcca.solver.reuse import Reuse

Window = tuple[float, float]

_MOST_NAMED = 12


@one_blas_thread()
def fit_fold(
    train: Dataset,
    validation: Dataset | None,
    grids: Mapping[str, Grid],
    lags: Window,
    stimulus_lags: Window,
    *,
    winner_only: bool = False,
    reuse: Reuse | None = None,
) -> dict[str, Search]:
    """Solve each named grid on `train`, and score it on `validation`. Lags are in seconds.

    The methods share their products of the data, and equal grids share one search.
    """
    if train.n_subjects < 2:
        raise InputError(
            "A correlation needs at least two subjects, and there is one. Add a subject."
        )
    variants = [grid.variant for grid in grids.values()]
    if any(v.filters != "own" for v in variants) and (why := why_channels_cannot_pool(train)):
        raise InputError(why)
    in_samples = partial(checked_lags, sfreq=train.sfreq, shortest=min(train.trial_lengths))
    stimulus = train.stimulus if any(variant.stimulus for variant in variants) else None
    arrays = (
        train.eeg,
        in_samples("EEG lags", lags),
        stimulus,
        in_samples("stimulus lags", stimulus_lags) if stimulus else range(0),
        match_channels(train)[1],
    )
    problems: dict[bool, Problem] = {}
    searches: dict[Grid, Search] = {}
    held_out = None
    for index, (name, grid) in enumerate(grids.items()):
        checkpoint(f"Fitting {name}", index / len(grids))
        if (auto := grid.auto_pooling) not in problems:
            problems[auto] = (
                WeightedProblem(train.stimulus_ids, *arrays, reuse=reuse)
                if auto
                else Problem(*arrays, unshrunk=any(v.unshrunk for v in variants), reuse=reuse)
            )
            _require_signal(train, problems[auto])
        if grid not in searches:
            if held_out is None and validation is not None:
                held_out = HeldOut(validation, train, problems[auto])
            kind = AutoPoolingSearch if auto else Search
            searches[grid] = kind(problems[auto], train, grid, held_out, winner_only)
    return {name: searches[grid] for name, grid in grids.items()}


def _require_signal(train: Dataset, problem: Problem) -> None:
    for subject, moments in zip(train.subjects, problem.moments, strict=True):
        if moments.trace == 0:
            raise InputError(f"{subject} is flat in all training trials. Leave that subject out.")


def idle_signals(search: Search) -> list[str]:
    """Sentences that name flat channels and silent stimulus trials, which a fit passes over."""
    data, problem, n_lags = search.train, search.problem, len(search.problem.eeg.lags)
    flat = [
        f"{names[channel]} of {subject}"
        for subject, names, gram in zip(data.subjects, data.ch_names, problem.grams, strict=True)
        for channel in np.flatnonzero(np.diag(gram).reshape(n_lags, -1).sum(axis=0) == 0)
    ]
    stimulus = [] if problem.stimulus is None else problem.stimulus.trials()
    silent = [name for name, t in zip(data.trial_names, stimulus, strict=False) if not t.any()]
    return [
        f"{what}: {'; '.join(names[:_MOST_NAMED])}{'; …' * (len(names) > _MOST_NAMED)}."
        for what, names in (("Flat in training", flat), ("The stimulus is silent in", silent))
        if names
    ]
