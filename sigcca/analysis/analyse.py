"""analyse: a whole analysis, from recordings to tested results."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sigcca._utils.progress import checkpoint, part_of
from sigcca._utils.threads import one_blas_thread
from sigcca.analysis.abreast import fit_abreast
from sigcca.analysis.cautions import warn_of, with_cautions
from sigcca.analysis.dense_lags import DenseLagsWarning, dense_lags
from sigcca.analysis.fitting import fit_methods, rho_for, runnable, split_trials
from sigcca.analysis.folds import joined
from sigcca.analysis.paper_line import paper_line
from sigcca.analysis.result import Result
from sigcca.analysis.rho_path import RhoPath, rho_paths
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.datasets.catalogue import naming
from sigcca.estimators.fold import idle_signals
from sigcca.estimators.newcomer import Template
from sigcca.estimators.search import Search
from sigcca.methods import METHODS
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.quality.check import check
from sigcca.results.record import RAW_CHANNELS, DataInfo, MethodResult
from sigcca.settings import Settings
from sigcca.solver.reuse import Reuse
from sigcca.splits import Split, fold_settings
from sigcca.stats.correlation import isc
from sigcca.stats.decoding import Decoder, Decoding
from sigcca.stats.exchange import TrialPlaces
from sigcca.stats.significance import significance_of

_BYTES_SHARED_BY_FOLDS = 200_000_000


def analyse(
    data: Dataset,
    settings: Settings | None = None,
    *,
    with_paper_line: bool = False,
    with_decoding: bool = False,
) -> Result:
    """Preprocess and split the recordings, fit each method, and test it on held-out trials.

    Parameters
    ----------
    data : Dataset
        The recordings as loaded, before `preprocess`.
    settings : Settings, optional
        Every choice of the analysis. By default the paper's.
    with_paper_line : bool
        Also compute the paper's significance level of a single trial, which takes five more fits.
    with_decoding : bool
        Also reconstruct the stimulus, where there is one, from the components and the channels.

    Returns
    -------
    Result
        Each method's filters, held-out ISC and significance. Its `about.cautions` say what could
        change the conclusion, such as a misaligned or duplicated subject.

    Examples
    --------
    >>> import sigcca
    >>> data = sigcca.datasets.simulate(4, 16, 10, 20, response=10).data
    >>> result = sigcca.analyse(data, sigcca.Settings(trial_duration=10, n_components=2))
    >>> found = result.methods["sigcca"]
    >>> found.outputs.shape  # subjects, test trials, components, samples
    (4, 4, 2, 80)
    >>> bool(found.significance.p_value[0] < 0.05)
    True
    """
    settings = naming(require_dataset("data", data), settings or Settings())
    trials = select_and_preprocess(data, settings)
    if dense := dense_lags(trials, settings):
        warnings.warn(dense.message("sfreq="), DenseLagsWarning, stacklevel=2)
    folds = analyse_folds(trials, settings, with_decoding)
    result = joined(folds, trials.subjects, settings)

    quality = check(trials).holding_out(trials, folds[0].split.test)
    result = with_cautions(result, trials, quality)
    warn_of(quality)
    return replace(result, paper_line=paper_line(trials, settings)) if with_paper_line else result


def analyse_folds(trials: Dataset, settings: Settings, with_decoding: bool = False) -> list[Result]:
    """Split the trials in each way that the settings ask for, and analyse each split."""
    planned = fold_settings(trials, settings)
    splits = [split_trials(trials, fold) for fold in planned]
    reuse = Reuse(_BYTES_SHARED_BY_FOLDS) if len(splits) > 1 else None
    fitted, folds = fit_abreast(splits, settings, reuse), []
    for index, fold in enumerate(planned):
        with part_of(index, len(planned), "fold"):
            folds.append(_analyse_fold(*splits[index], fold, fitted.pop(0), reuse, with_decoding))
    return folds


def _analyse_fold(
    trials: Dataset,
    split: Split,
    settings: Settings,
    fitted: dict[str, Search],
    reuse: Reuse | None,
    with_decoding: bool,
) -> Result:
    """Fit the methods that are not yet `fitted`, and test each on the trials held out."""
    train, validation, test = split.of(trials)
    keys = runnable(settings, train)[0]
    if lacking := [key for key in keys if key not in fitted]:
        fitted = fitted | fit_methods(train, validation, settings.replace(methods=lacking), reuse)
    searches = {key: fitted[key] for key in keys}
    tested = {key: evaluate(key, path, settings) for key, path in rho_paths(searches, test).items()}
    result = with_templates(result_of(trials, split, settings, searches, tested), train)
    if with_decoding and trials.stimulus is not None:
        result = replace(result, decoding=decode(trials, result))
    return result


@one_blas_thread()
def evaluate(key: str, path: RhoPath, settings: Settings) -> MethodResult:
    """One method on the test trials, at the settings' ρ and Q."""
    checkpoint(f"Testing {METHODS[key].label}", None)
    test = path.test.data
    model = path.model(rho_for(key, settings, test), settings.n_components)
    outputs = path.test.outputs(model).astype(np.float32)
    # Interleaved test trials lie between training trials, whose noise the filter carries over.
    places = TrialPlaces.of(test, path.search.train if settings.interleaved else None)
    return MethodResult(
        key=key,
        model=model,
        outputs=outputs,
        shared=path.test.shared_signal(model, outputs).astype(np.float32),
        trial_isc=isc(outputs),
        significance=significance_of(outputs, places, settings.n_permutations, settings.seed),
        curve=path.curve if METHODS[key].uses_stimulus else None,
    )


def result_of(
    trials: Dataset,
    split: Split,
    settings: Settings,
    searches: Mapping[str, Search],
    tested: Mapping[str, MethodResult],
) -> Result:
    stimulus = trials.select(trials=split.test).stimulus
    return Result(
        settings=settings,
        about=DataInfo.of(trials, idle_signals(next(iter(searches.values())))),
        split=split,
        methods=tested,
        skipped=runnable(settings, trials)[1],
        stimulus=None if stimulus is None else np.array(stimulus, np.float32),
    )


def with_templates(result: Result, train: Dataset) -> Result:
    """With what `score_subjects` needs of one fold, which takes a pass over its training trials."""
    methods = {
        key: replace(found, templates=(Template.of(found.model, found.model.shared_signal(train)),))
        for key, found in result.methods.items()
    }
    return replace(result, methods=methods)


def decode(trials: Dataset, result: Result) -> dict[str, Decoding]:
    """The stimulus decoded from each method's components, and from the raw channels."""
    checkpoint("Decoding the stimulus", None)
    trials = trials.select([trials.subjects.index(name) for name in result.about.subjects])
    decoder = Decoder(trials, result.split, result.settings.n_permutations, result.settings.seed)
    found = {key: decoder.from_components(m.model.transform) for key, m in result.methods.items()}
    return {**found, RAW_CHANNELS: decoder.from_channels()}
