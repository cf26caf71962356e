"""A result's filters on new recordings of the same subjects."""

from dataclasses import dataclass, replace

import numpy as np

from sigcca.analysis.cautions import warn_of
from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.estimators.matching import Layout
from sigcca.preprocessing.filtering import Band, reduce_signal
from sigcca.preprocessing.selection import select_and_preprocess, without_subjects
from sigcca.quality.check import check
from sigcca.results.record import earlier_bands
from sigcca.results.verdict import lead
from sigcca.stats.correlation import isc
from sigcca.stats.exchange import TrialPlaces
from sigcca.stats.significance import Significance, significance_of


@dataclass(frozen=True, eq=False)
class Applied:
    """One method's filters on new recordings.

    Attributes
    ----------
    outputs : ndarray, shape (subjects, trials, components, samples)
        Each subject's components, in arbitrary units.
    trial_isc : ndarray, shape (trials, components)
        The ISC of each trial.
    significance : Significance
        The mean ISC of each component, and its test.
    cautions : tuple of str
        What could change the conclusion, about these recordings or the analysis.
    """

    outputs: np.ndarray
    trial_isc: np.ndarray
    significance: Significance
    cautions: tuple[str, ...] = ()


def apply_filters(result: Result, data: Dataset) -> dict[str, Applied]:
    """Apply a result's filters to new recordings of the same subjects.

    Subjects and channels are matched by name. The recordings get the reference, shifts, bands,
    rate, trial length and cleaning of the analysis. Every trial is scored, so the ISC is held-out
    only if none of them was trained on.

    Parameters
    ----------
    result : Result
        An analysis, fresh or reopened.
    data : Dataset
        The recordings as loaded, before `preprocess`.

    Returns
    -------
    dict
        For each method's key, its `outputs` of shape (subjects, trials, components, samples), its
        `trial_isc` of shape (trials, components), and their `significance`.

    Raises
    ------
    InputError
        If `data` lacks a channel, or was loaded with a reference, band or cleaning from which that
        of the analysis cannot be reached. Arrays, whose past is unknown, are taken on trust.

    Examples
    --------
    >>> import sigcca
    >>> data = sigcca.datasets.simulate(4, 16, 12, 20, response=10).data
    >>> settings = sigcca.Settings(trial_duration=20, methods=["gcca"])
    >>> result = sigcca.analyse(data.select(trials=range(10)), settings)
    >>> applied = sigcca.export.apply_filters(result, data.select(trials=[10, 11]))
    >>> applied["gcca"].trial_isc.shape
    (2, 1)
    """
    settings = result.settings
    data = prepared_like(result, require_dataset("data", data), lead(result).model.layout)
    cautions, applied = cautions_of(result, data), {}
    for key, found in result.methods.items():
        z = found.model.transform(data)
        test = significance_of(z, TrialPlaces.of(data), settings.n_permutations, settings.seed)
        applied[key] = Applied(z, isc(z), test, cautions)
    return applied


def prepared_like(result: Result, data: Dataset, layout: Layout) -> Dataset:
    """Loaded recordings as trials, with the references of `layout` and all else of the result."""
    settings = result.settings.replace(
        sfreq=result.about.sfreq, left_out_trials=(), same_stimulus=()
    )
    # Channels that are left out may be part of the reference, so it comes before they go.
    data = layout.rereferenced(without_subjects(data, settings))
    for band in earlier_bands(result):
        if band not in data.history.bands and band[1] < data.sfreq / 2:
            data = _filtered(data, band)
    return select_and_preprocess(data, settings)


def _filtered(data: Dataset, band: Band) -> Dataset:
    def each(runs: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
        return tuple(reduce_signal(run, data.sfreq, band, data.sfreq) for run in runs)

    return replace(
        data,
        eeg=tuple(map(each, data.eeg)),
        _eog={who: eog._replace(trials=each(eog.trials)) for who, eog in data._eog.items()},
        history=replace(data.history, bands=(*data.history.bands, band)),
    )


def cautions_of(result: Result, trials: Dataset) -> tuple[str, ...]:
    """Every trial tests here, so none is left to estimate a shift on."""
    quality = check(trials).holding_out(trials, range(trials.n_trials))
    warn_of(quality)
    shifted = [
        f"{subject} is shifted by {seconds:g} s. That is right only if these recordings are off by "
        "as much."
        for subject, seconds in result.settings.shifts
        if subject in trials.subjects
    ]
    earlier = (f"In the analysis: {caution}" for caution in result.about.cautions)
    return (*quality.cautions, *shifted, *trials.cautions, *earlier)
