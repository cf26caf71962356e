"""What a study adds to the exports: people, moments and comparisons."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from sigcca.analysis.result import Result
from sigcca.errors import InputError
from sigcca.results.moments import timeline_table
from sigcca.results.verdict import lead
from sigcca.studies.comparing import labels_of
from sigcca.studies.comparison import Comparison

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

_MOST_TIMELINES_DRAWN = 6


class Figure(NamedTuple):
    name: str
    title: str
    figure: "go.Figure"
    caption: str


def study_tables(result: Result) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    people = []
    for key, fitted in result.methods.items():
        table = result.subject_isc(key)
        reliability = dict(enumerate(table.attrs.pop("reliability"), 1))
        people.append(
            table.assign(
                reliability=table["component"].map(reliability), method=fitted.method.label
            )
        )
    parts = {"people": people, "timeline": [table for table, _ in _timeline(result)]}
    for found in result.comparisons:
        about = {"by": found.by, "measure": found.measure}
        parts.setdefault("comparisons", []).append(
            effects_table(found).assign(**about, test=found.test)
        )
        parts.setdefault("compared_people", []).append(found.people.assign(**about))
    return {name: pd.concat(own, ignore_index=True) for name, own in parts.items() if own}


def effects_table(found: Comparison) -> "pd.DataFrame":
    import pandas as pd

    if found.means:
        means = {
            f"{side}_isc": found.contrasts[side].map(found.means) for side in ("first", "second")
        }
        return found.contrasts.assign(**means)[
            ["first", "first_isc", "second", "second_isc", "estimate", "low", "high", "p_value"]
        ]
    row = (found.estimate, *found.interval, found.p_value)
    return pd.DataFrame([row], columns=["estimate", "low", "high", "p_value"])


def comparison_figures(found: Comparison, number: int) -> Iterator[Figure]:
    from sigcca.studies.figures import titles

    for name, (title, caption) in titles(found).items():
        yield Figure(f"comparison_{number}_{name}", title, found.plot(name), caption)


def timeline_figures(result: Result) -> Iterator[Figure]:
    from sigcca.plots import moments
    from sigcca.plots.gallery import marked_simulated

    for table, method in _timeline(result):
        runs = table["run"].unique().tolist()
        rest = f" The tables have all {len(runs)} runs." * (len(runs) > _MOST_TIMELINES_DRAWN)
        caption = f"{result.methods[method].method.label}, component 1. {moments.CAPTION}{rest}"
        for number, run in enumerate(runs[:_MOST_TIMELINES_DRAWN], 1):
            figure = marked_simulated(
                moments.timeline(result, table, run, method), result.about.simulated
            )
            yield Figure(f"timeline_{number}", f"{moments.TITLE}: {run}", figure, caption)


def _timeline(result: Result) -> list[tuple["pd.DataFrame", str]]:
    """By the first comparison's levels. One fold covers too little of the stimulus to have one."""
    first = next((found for found in result.comparisons if found.means), None)
    found = result.methods[first.method] if first else lead(result)
    labels = labels_of(result, first.design, first.by) if first else None
    try:
        tables = [timeline_table(result, found, None, labels, [0])] if result.folds else []
    except InputError:  # Gaps leave no whole window.
        return []
    return [(table.assign(method=found.method.label), found.key) for table in tables]
