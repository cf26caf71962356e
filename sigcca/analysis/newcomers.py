"""score_subjects: people who were not in the fit, set against those who were."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca._utils.threads import one_blas_thread
from sigcca.analysis.applying import cautions_of, prepared_like
from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset, require_dataset, require_equal_lengths
from sigcca.data.segments import look_alike
from sigcca.errors import DataWarning, InputError
from sigcca.estimators.matching import Layout, require_scorable
from sigcca.estimators.newcomer import Template, fitted_filters, outputs_of
from sigcca.quality.findings import listed
from sigcca.results.people import table_by_run
from sigcca.results.record import MethodResult
from sigcca.results.runs import chosen_method
from sigcca.stats.correlation import (
    correlate_where_present,
    row_by_row,
    unit_signals,
    weighted_mean,
)

if TYPE_CHECKING:
    import pandas as pd

_POOLING = 0.5


@one_blas_thread()
def score_subjects(result: Result, data: Dataset, method: str | None = None) -> "pd.DataFrame":
    """Score people who were not in the fit against those who were, with no refit.

    Each gets a filter from the group's and from their own EEG, never that of the trial that is
    scored. Their ISC is the mean correlation with the group's held-out outputs.

    Parameters
    ----------
    result : Result
        An analysis, fresh or reopened, and best with `fold="all"`.
    data : Dataset
        One person or more under the same stimulus, as loaded. Runs are matched by name, or else
        in order, and their stimulus is checked where both sides have one.
    method : str, optional
        A key of `result.methods`. By default "sigcca", or else the first.

    Returns
    -------
    pandas.DataFrame
        As `Result.subject_isc`. `attrs["cautions"]` says what could change the conclusion.

    Examples
    --------
    >>> import sigcca
    >>> data = sigcca.datasets.simulate(5, 16, 10, 20, response=10).data
    >>> settings = sigcca.Settings(trial_duration=20, methods=["sigcca"], fold="all")
    >>> result = sigcca.analyse(data.select(subjects=range(4)), settings)
    >>> scores = sigcca.score_subjects(result, data.select(subjects=[4]))
    >>> bool(scores["isc"].mean() > 0.3)
    True
    """
    found, data = chosen_method(result, method), require_dataset("data", data)
    # These go by names, which now mean other people.
    by_name = dict.fromkeys(("shifts", "left_out_subjects", "left_out_channels"), ())
    result = replace(result, settings=result.settings.replace(**by_name))
    layout = _layout_for(found.model.layout, data)
    trials = layout.conformed(prepared_like(result, data, layout))
    require_scorable(trials, result.about.sfreq, found.model.lags)
    require_equal_lengths(trials)
    places, said = _matched_trials(result, trials)

    outputs = np.full((trials.n_subjects, *found.outputs.shape[1:]), np.nan)
    for k, own in enumerate(outputs):
        checkpoint(f"Scoring {trials.subjects[k]}", k / len(outputs))
        _fill(own, result, found, trials.select([k]), places)
    if not found.templates:
        said.append(
            "This analysis holds no shared signal of its training trials, so new people get the "
            "group's filter alone, which may lower their ISC. Fit and save it again."
        )
    named = trials._subjects_named and found.model.layout.subjects_named
    others = ~(np.equal.outer(trials.subjects, result.about.subjects) & named)
    if again := [name for name, row in zip(trials.subjects, others, strict=True) if not row.all()]:
        said.append(
            f"The analysis also has {listed(again)}. Each is scored without their namesake."
        )
    each = (
        _with_the_group(new, group, others)
        for new, group in zip(
            *(np.moveaxis(z, 2, 0) for z in (outputs, found.outputs)), strict=True
        )
    )
    table = table_by_run(result, trials.subjects, outputs, each)
    if said:
        warnings.warn(" ".join(said), DataWarning, stacklevel=3)
    table.attrs["cautions"] = (*said, *cautions_of(result, trials))
    return table


def _layout_for(group: Layout, data: Dataset) -> Layout:
    """The newcomers, with the reference that the group was loaded with."""
    then, now = group.history, data.history
    calls = [call.keywords.get("reference") for call in (then.loading, now.loading) if call]
    references = now.references
    if len(calls) < 2 or calls[0] != calls[1]:
        references = tuple(
            r._replace(subject=s) for r in then.references[:1] for s in data.subjects
        )
    return replace(Layout.of(data), history=replace(then, references=references))


def _matched_trials(result: Result, trials: Dataset) -> tuple[dict[int, int], list[str]]:
    """For each trial of the analysis that the newcomers have, the position of theirs."""
    theirs, ours = (
        list(dict.fromkeys(r for r, _ in o)) for o in (trials._places, result.about.origins)
    )
    names, said = {run: run for run in theirs if run in ours}, []
    if not names and len(theirs) == len(ours):
        names = dict(zip(theirs, ours, strict=True))
        in_order = f"No run's name matches, so {listed(theirs)} count as {listed(ours)}, in order."
        said += [in_order] * (len(ours) > 1)
    elif unknown := [run for run in theirs if run not in names]:
        said.append(f"Left out, since the analysis has no such run: {listed(unknown)}.")
    known = {(names.get(run), start): t for t, (run, start) in enumerate(trials._places)}
    places = {t: known[origin] for t, origin in enumerate(result.about.origins) if origin in known}
    tested = {k: places[t] for k, t in enumerate(result.split.test) if t in places}
    if not tested or trials.trial_lengths[0] != round(result.about.trial_duration * trials.sfreq):
        raise InputError(
            f"The new runs ({listed(theirs)}) hold none of the analysis's test trials, which are "
            f"from {listed(ours)}. Give the same stimulus, under the same run names."
        )
    if result.stimulus is not None and trials.stimulus is not None:
        for run in dict.fromkeys(trials._places[t][0] for t in tested.values()):
            own = {place: t for place, t in tested.items() if trials._places[t][0] == run}
            new = np.hstack([trials.stimulus[t] for t in own.values()])
            if not look_alike(new, np.hstack(list(result.stimulus[list(own)]))):
                raise InputError(
                    f"The stimulus of {run} is not that of {names[run]} in the analysis. Check the "
                    "runs' names, stimulus files and features."
                )
    return places, said


def _fill(
    outputs: np.ndarray, result: Result, found: MethodResult, one: Dataset, places: dict[int, int]
) -> None:
    """One newcomer's outputs on the test trials, fold by fold."""
    model, (view,) = found.model, one.eeg
    had = {trial: view[t] for trial, t in places.items() if np.isfinite(view[t]).any()}
    splits = result.folds or [result.split]
    templates = found.templates or [Template.of(model, found.shared[:0])] * len(splits)
    for split, template in zip(splits, templates, strict=True):
        if not (test := [trial for trial in split.test if trial in had]):
            continue
        maps = template.on(one.ch_names[0], one._channels_named and model.layout.channels_named)
        train = [
            (had[t], s) for t, s in zip(split.train, template.shared, strict=False) if t in had
        ]
        if maps is not None and found.method.shared_filter:
            filters = maps[1]
        elif train:
            own, shared = zip(*train, strict=True)
            pooling = _POOLING * found.method.pools
            filters = fitted_filters(own, np.array(shared), model.lags, maps, pooling)
        elif maps is not None:
            own, silent = tuple(had.values()), np.zeros((len(had), *found.shared.shape[1:]))
            filters = fitted_filters(own, silent, model.lags, maps, 1)
        else:
            raise InputError(
                f"{one.subjects[0]} has other channels than the group, and none of a fold's "
                "training trials for a filter of their own. Give the same channels, or all runs."
            )
        at = np.searchsorted(result.split.test, test)
        outputs[at] = outputs_of([had[trial] for trial in test], filters, model.lags)


def _with_the_group(
    new: np.ndarray, group: np.ndarray, others: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each newcomer's ISC and its weight, (trials, newcomers)."""
    members, each = unit_signals(group.astype(float)), []
    for own, kept in zip(unit_signals(new), others, strict=True):
        r, counts = correlate_where_present(own, members[kept], row_by_row)
        each.append((weighted_mean(r, counts), counts.sum(axis=0)))
    isc, weights = np.transpose(each, (1, 2, 0))
    return isc, weights
