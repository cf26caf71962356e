"""A result's filters and patterns on the head. Each figure names its method, component and lag."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import plotly.graph_objects as go

from sigcca.estimators.model import Model
from sigcca.plots.group_pattern import GroupPattern, group_pattern
from sigcca.plots.headmap import head_maps
from sigcca.plots.view import View, evenly
from sigcca.quality.findings import listed
from sigcca.results.record import ResultData
from sigcca.results.verdict import lead

_MOST_LAGS_SIDE_BY_SIDE = 7
_WEAK = 0.5


def group_patterns(result: ResultData, view: View) -> go.Figure:
    groups, lags, times = {}, {}, {}
    for found in result.methods.values():
        label = found.method.label
        groups[label] = group_pattern(found.model, view.component)
        lags[label] = _lag_index(found.model, view)
        times[label] = found.model.lag_times[lags[label]]
    return head_maps(
        [group.values[:, lags[label]] for label, group in groups.items()],
        [group.names for group in groups.values()],
        result.about.positions,
        [f"{label}, {lag_text(time)}" for label, time in times.items()],
        shared_scale=False,
        row_height=250,
        heading=f"Group pattern of component {view.component + 1}, by method and lag",
        notes=list(_notes(groups, lags, result.about.subjects)),
        facts={"series": list(groups), "lag_ms": [1000 * time for time in times.values()]},
    )


def lead_pattern(result: ResultData, notes: Sequence[str] = ()) -> go.Figure:
    """The first component of the method that the verdict rests on, for a narrow column."""
    found = lead(result)
    group, label = group_pattern(found.model, 0), found.method.label
    lag = int(group.strengths.argmax())
    return head_maps(
        [group.values[:, lag]],
        group.names,
        result.about.positions,
        [f"{label}, {lag_text(found.model.lag_times[lag])}"],
        row_height=215,
        notes=[*notes, *_notes({label: group}, {label: lag}, result.about.subjects)],
        letters_a_line=45,
    )


def subject_maps(result: ResultData, view: View, kind: str) -> go.Figure:
    """Every subject at one lag; or, for one subject, a row of lags for each method."""
    chosen, subjects = view.chosen(result), result.about.subjects
    model, component = chosen.model, f"component {view.component + 1}"
    draw = partial(head_maps, positions=result.about.positions)
    if view.subject is None:
        lag = _lag_index(model, view)
        time = model.lag_times[lag]
        return draw(
            [own[:, lag, view.component] for own in getattr(model, kind)],
            model.layout.ch_names,
            titles=subjects,
            shared_scale=False,
            row_height=180,
            heading=f"{kind.title()} of {chosen.method.label}, {component}, lag {lag_text(time)}",
            facts={"lag_ms": [1000 * time] * len(subjects)},
        )
    shown = evenly(len(model.lags), _MOST_LAGS_SIDE_BY_SIDE)
    values, titles = [], []
    for found in result.methods.values():
        own = getattr(found.model, kind)[view.subject][:, :, view.component]
        values += list(own.T[shown] / np.abs(own).max().clip(1e-300))
        titles += [f"{found.method.label}, {lag_text(time)}" for time in model.lag_times[shown]]
    return draw(
        values,
        model.layout.ch_names[view.subject],
        titles=titles,
        columns=len(shown),
        unit="of the row's peak",
        row_height=160,
        heading=f"{kind.title()} of {subjects[view.subject]}, {component}, by method and lag",
        facts={"lag_ms": list(1000 * model.lag_times[shown]) * len(result.methods)},
    )


def lag_text(seconds: float) -> str:
    return f"{1000 * seconds:z.0f} ms".replace("-", "−")


def _lag_index(model: Model, view: View) -> int:
    """Methods differ in their common delay, so each has a strongest lag of its own."""
    if view.lag is None:
        return int(group_pattern(model, view.component).strengths.argmax())
    return int(np.abs(np.array(model.lags) - view.lag).argmin())


def _notes(
    groups: Mapping[str, GroupPattern], lags: Mapping[str, int], subjects: Sequence[str]
) -> Iterator[str]:
    shares: dict[str, dict[str, float]] = {}
    for label, group in groups.items():
        for subject, channel, share in group.left_out:
            shares.setdefault(f"{channel} of {subjects[subject]}", {})[label] = share
    channels = [
        f"{name} ({'up to ' * (len(own) > 1)}{max(own.values()):.0%} of that subject's pattern"
        + f", in {' and '.join(own)}" * (len(own) < len(groups))
        + ")"
        for name, own in sorted(shares.items(), key=lambda pair: -max(pair[1].values()))
    ]
    if channels:
        yield f"Left out as outlying: {listed(channels)}."
    for label, group in groups.items():
        if dominant := group.dominant(lags[label]):
            name, share = dominant
            yield (
                f"In {label}, {name} alone holds {share:.0%} of the map. It may be a bad channel, "
                "or a very focal response."
            )
    # Each map is coloured up to its own peak, so a weak one looks as strong as any.
    if weak := [label for label, group in groups.items() if group.strengths[lags[label]] < _WEAK]:
        yield f"This lag has under {_WEAK:.0%} of the strongest lag's norm in {', '.join(weak)}."
