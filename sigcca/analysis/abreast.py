"""The folds of a large analysis, fitted abreast: they share trials, and so each pass over them."""

from collections.abc import Sequence
from functools import partial

from sigcca.analysis.fitting import fit_methods, runnable
from sigcca.data.dataset import Dataset
from sigcca.estimators.search import Search
from sigcca.methods import METHODS
from sigcca.settings import Settings
from sigcca.solver.convoy import abreast
from sigcca.solver.lagged import lag_range, trials_a_chunk
from sigcca.solver.memory import bytes_needed, memory_limit
from sigcca.solver.problem import size_class
from sigcca.solver.reuse import Reuse
from sigcca.splits import Split

# Low enough for any usual machine, since whether folds go together shows in the last digits.
_MOST_BYTES_OF_MATRICES = 1e9
_FEWEST_FOLDS_A_TRIAL = 1.5


def fit_abreast(
    splits: Sequence[tuple[Dataset, Split]], settings: Settings, reuse: Reuse | None
) -> list[dict[str, Search]]:
    """For each fold, the methods that gain by it, if any; `fit_methods` does the others.

    Automatic pooling weights the trials by a fold's own noise, so it has no pass to share.
    """
    keys = [key for key in runnable(settings, splits[0][0])[0] if not METHODS[key].pools]
    if not keys or not _gains(splits, settings):
        return [{} for _ in splits]
    asked, parts = settings.replace(methods=keys), [split.of(trials) for trials, split in splits]
    return abreast([partial(fit_methods, train, val, asked, reuse) for train, val, _ in parts])


def _gains(splits: Sequence[tuple[Dataset, Split]], settings: Settings) -> bool:
    data, trained = splits[0][0], [trial for _, split in splits for trial in split.train]
    channels, length = [len(names) for names in data.ch_names], data.trial_lengths[0]
    n_lags = len(lag_range(settings.lags, data.sfreq))
    stimulus_width = len(data.stimulus[0]) if data.stimulus else 0
    stimulus_width *= len(lag_range(settings.stimulus_lags, data.sfreq))
    n_samples = len(trained) * length // len(splits)
    every = data.n_trials * length
    laid_out, *matrices = bytes_needed(channels, n_lags, every, stimulus_width, itemsize=4)
    return (
        size_class(n_samples, sum(channels) * n_lags) == "large"
        and trials_a_chunk(sum(channels), length) == 1
        and len(trained) >= _FEWEST_FOLDS_A_TRIAL * len(set(trained))
        and all(trials.subjects == data.subjects for trials, _ in splits)
        and len(splits) * sum(matrices) <= _MOST_BYTES_OF_MATRICES
        and len(splits) * sum(matrices) + laid_out <= memory_limit()
    )
