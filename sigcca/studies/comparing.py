"""compare: from a result and a design to the test that suits them."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca._utils.threads import one_blas_thread
from sigcca.errors import DataWarning, InputError
from sigcca.quality.findings import listed
from sigcca.results.moments import Labels
from sigcca.results.record import ResultData
from sigcca.results.runs import Runs, chosen_method
from sigcca.stats import comparisons
from sigcca.stats.comparisons import CONDITIONS, SCORE, STIMULI, Pairs
from sigcca.studies.comparison import Comparison, strongest
from sigcca.studies.design import Column, as_table, matched, narrowed
from sigcca.studies.pairs import gathered, matrix, pairs_of

UNTRAINED = "A fold trained on nothing of"
_FEWEST_TO_CORRELATE = 3
_CONTRAST = ["first", "second", "estimate", "low", "high", "p_value"]


def compare(
    result: ResultData,
    design: Any = None,
    by: str = "condition",
    method: str | None = None,
    components: int = 1,
) -> Comparison:
    """Test whether the held-out ISC differs between conditions or groups, or goes with a score.

    The test follows from the design. The fit knew nothing of the labels, and is not repeated.

    Parameters
    ----------
    result : Result
        An analysis, best with `fold="all"`. Its settings give the permutations and their seed.
    design : pandas.DataFrame or path, optional
        A table (CSV, TSV or xlsx) with a column `subject`, `run` or both, and any others. By
        default `condition` and `group` are read from the names of the runs and the subjects.
    by : str
        The column to compare by, or "run". Text is a label. Numbers are a score, unless there are
        only two different ones or the column is categorical.
    method : str, optional
        A key of `result.methods`. By default "sigcca", or else the first.
    components : int
        Compare the ISC's sum over this many of the first components.

    Returns
    -------
    Comparison
        The `estimate` with its `interval` and `p_value`, the levels' `means` and `contrasts`, and a
        `sentence`. Its `cautions` are also given as a `DataWarning`.

    Examples
    --------
    >>> import sigcca
    >>> name = "simulated-study"
    >>> data, settings = sigcca.datasets.load(name), sigcca.datasets.defaults(name)
    >>> result = sigcca.analyse(data, settings.replace(methods=["corrca"]))
    >>> test = sigcca.compare(result, sigcca.datasets.design(name), by="condition")
    >>> test.kind, list(test.means), test.p_value < 0.05
    ('conditions', ['attend', 'distract'], True)
    """
    found = compare_quietly(result, design, by, method, components)
    if found.cautions:
        warnings.warn(" ".join(found.cautions), DataWarning, stacklevel=2)
    return found


@one_blas_thread()
def compare_quietly(
    result: ResultData, design: Any, by: str, method: str | None, components: int
) -> Comparison:
    if not isinstance(result, ResultData):
        raise InputError(f"result must be what analyse gives, not {type(result).__name__}.")
    found, runs = chosen_method(result, method), Runs(result)
    count = checks.whole(
        f"components (the fit has {len(found.isc)})", components, 1, len(found.isc)
    )
    cells, column = column_of(result, design, by)
    pairs = pairs_of(found.outputs[:, :, :count], runs)
    column = _of_those_tested(column, pairs)
    if not result.folds or result.partial:
        tested = f"{len(result.split.test)} of {len(result.about.trial_names)}"
        column = _told(column, f"This rests on {tested} trials. Fit all folds to use them all.")
    test = _of_levels if column.levels else _of_a_score
    return Comparison(
        by=column.name,
        method=found.key,
        components=count,
        design=cells,
        simulated=result.about.simulated,
        **test(result, column, pairs),
    )


def column_of(result: ResultData, design: Any, by: str) -> tuple[dict[str, list[Any]], Column]:
    subjects, runs = result.about.subjects, Runs(result).names
    table = as_table(design, subjects, runs)
    name, cells = narrowed(table, by)
    return cells, _told(matched(cells, name, subjects, runs), *table.attrs.get("notes", ()))


def labels_of(result: ResultData, design: Any, by: str) -> Labels:
    column = column_of(result, design, by)[1]
    if not column.levels:
        raise InputError(
            f"{column.name} is a score, which has no levels. Choose a column of labels."
        )
    return column.labels


def _of_levels(result: ResultData, column: Column, pairs: list[Pairs]) -> dict[str, Any]:
    import pandas as pd

    column, kind = _testable(column, pairs, Runs(result))
    (levels, codes), settings = column.labels, result.settings
    if kind != CONDITIONS:
        pairs = [block.within_runs() for block in pairs]
    effects = comparisons.contrasts(pairs, codes, kind, settings.n_permutations, settings.seed)
    rows = [(levels[a], levels[b], *effect[:4]) for (a, b), effect in effects.items()]
    contrasts = pd.DataFrame(rows, columns=_CONTRAST)
    effect = list(effects.values())[strongest(contrasts)]
    means = comparisons.level_means(pairs, codes, kind != STIMULI)[0]

    held = np.argwhere(comparisons.levels_held(codes).T)
    places = np.full((len(codes), len(levels) + 1), -1)
    places[held[:, 1], held[:, 0]] = np.arange(len(held))
    sums, weights = gathered(pairs, np.take_along_axis(places, codes % places.shape[1], axis=1))
    alike = held[:, :1] == held[:, 0]
    people = pd.DataFrame(
        [(column.subjects[k], levels[n]) for n, k in held], None, ["subject", "level"]
    )
    with np.errstate(invalid="ignore"):
        people["isc"] = (sums * alike).sum(axis=1) / (weights * alike).sum(axis=1)
    return _fields(effect, kind, _told(column, *_untrained(result, column))) | {
        "means": dict(zip(levels, means.tolist(), strict=True)),
        "contrasts": contrasts,
        "people": people,
        "pairs": matrix(sums, weights, [f"{column.subjects[k]}, {levels[n]}" for n, k in held]),
    }


def _of_a_score(result: ResultData, column: Column, pairs: list[Pairs]) -> dict[str, Any]:
    import pandas as pd

    pairs, settings = [block.within_runs() for block in pairs], result.settings
    isc, scores = comparisons.scored_points(pairs, column.values)
    known = np.isfinite(isc + scores)
    if known.any(axis=1).sum() < _FEWEST_TO_CORRELATE:
        raise _refusal(
            column, f"Fewer than {_FEWEST_TO_CORRELATE} subjects have a value of {column.name}."
        )
    if np.ptp(scores[known]) <= 1e-9 * np.abs(scores[known]).max():
        raise _refusal(
            column,
            f"{column.name} does not differ between the subjects of any run, so it cannot be told "
            "from the stimulus. To compare the runs, write words in place of its numbers.",
        )
    effect = comparisons.score_effect(pairs, column.values, settings.n_permutations, settings.seed)
    subjects, runs = np.nonzero(known)
    names = {"subject": np.array(column.subjects, object)[subjects]}
    if scores.shape[1] > 1:
        names["run"] = np.array(column.runs, object)[runs]
    people = pd.DataFrame(names | {"score": scores[known], "isc": isc[known]})
    order = people.groupby(subjects)["score"].mean().sort_values(kind="stable").index
    places = np.full(column.values.shape, -1)
    places[order] = np.arange(len(order))[:, None]
    return _fields(effect, SCORE, column) | {
        "means": {},
        "contrasts": pd.DataFrame(columns=_CONTRAST),
        "people": people,
        "pairs": matrix(*gathered(pairs, places), [column.subjects[k] for k in order]),
    }


def _fields(effect: comparisons.Effect, kind: str, column: Column) -> dict[str, Any]:
    return {
        "kind": kind,
        "estimate": effect.estimate,
        "interval": (effect.low, effect.high),
        "p_value": effect.p_value,
        "smallest_p": effect.smallest_p,
        "cautions": column.cautions,
    }


def _of_those_tested(column: Column, pairs: list[Pairs]) -> Column:
    """Without the recordings that have no held-out data, and naming those that lack a value."""
    tested, lacking = comparisons.recording_isc(pairs, column.values.shape)[1] > 0, []
    empty, said = tested & np.isnan(column.values), " ".join(column.cautions)
    whole_runs = (empty == tested).all(axis=0) & tested.any(axis=0)
    for subject, own, had in zip(
        column.subjects, empty & ~whole_runs, tested & ~whole_runs, strict=True
    ):
        if own.any() and (own == had).all():
            lacking += [subject] * ("no row for them" not in said or subject not in said)
        else:
            lacking += [f"{subject} in {column.runs[run]}" for run in np.flatnonzero(own)]
    lacking = [*(column.runs[run] for run in np.flatnonzero(whole_runs)), *lacking]
    column = replace(column, values=np.where(tested, column.values, np.nan))
    return _told(column, *[f"Left out, with no {column.name}: {listed(lacking)}."] * bool(lacking))


def _testable(column: Column, pairs: list[Pairs], runs: Runs) -> tuple[Column, str]:
    """Without the levels, stimuli and subjects that cannot take part; and the kind of test."""
    while True:
        column = _with_paired_levels(column, pairs)
        codes, values = column.labels.codes, column.values.copy()
        if (kind := comparisons.kind_of(pairs, codes)) == STIMULI:
            return column, kind
        uncrossed = [
            own
            for own, block in zip(runs.stimuli, pairs, strict=True)
            if (codes[:, own] >= 0).any() and comparisons.kind_of([block], codes) == STIMULI
        ]
        single = np.flatnonzero(comparisons.levels_held(codes).sum(axis=1) == 1)
        if uncrossed:
            values[:, np.concatenate(uncrossed)] = np.nan
            names = listed(list(map(runs.title, uncrossed)))
            said = f"Left out, since two people did not have them under every level: {names}."
        elif kind == CONDITIONS and single.size:
            values[single] = np.nan
            names = listed([column.subjects[k] for k in single])
            said = (
                f"Left out, with only one level of {column.name} where others have more: {names}."
            )
        else:
            return column, kind
        column = _told(replace(column, values=values), said)


def _with_paired_levels(column: Column, pairs: list[Pairs]) -> Column:
    paired = np.zeros(len(column.levels), bool)
    if (codes := column.labels.codes).max() >= 0:
        paired[: codes.max() + 1] = np.isfinite(comparisons.level_means(pairs, codes, False)[0])
    levels = np.array(column.levels, object)
    if not paired.all():
        said = "Left out, with fewer than two people who had the same stimulus"
        column = _told(column, f"{said}: the level(s) {listed(levels[~paired].tolist())}.")
    if paired.sum() < 2:
        left = f"only {levels[paired][0]}" if paired.any() else "none"
        raise _refusal(column, f"A comparison needs two levels of {column.name}, and has {left}.")
    numbers = np.append(np.where(paired, np.cumsum(paired) - 1, np.nan), np.nan)
    return replace(column, values=numbers[codes], levels=tuple(levels[paired]))


def _untrained(result: ResultData, column: Column) -> list[str]:
    (levels, codes), of_trial = column.labels, np.array(Runs(result).of_trial)
    lacking = [
        level
        for code, level in enumerate(levels)
        if any(code not in codes[:, of_trial[list(fold.train)]] for fold in result.folds)
    ]
    remedy = "Train on more" if result.settings.interleaved else "Interleave the folds"
    said = f"{UNTRAINED} {listed(lacking)}, which may lower its ISC. {remedy}."
    return [said] * bool(lacking)


def _told(column: Column, *cautions: str) -> Column:
    return replace(column, cautions=(*column.cautions, *cautions))


def _refusal(column: Column, why: str) -> InputError:
    return InputError(" ".join([why, *column.cautions]))
