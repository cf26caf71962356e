"""A result's filters and patterns on the head."""

from functools import partial

import numpy as np
import plotly.graph_objects as go

from sigcca.data.channels import channel_key
from sigcca.estimators.model import Model
from sigcca.plots.headmap import head_maps
from sigcca.plots.view import View, evenly
from sigcca.results.record import ResultData

_MOST_LAGS_SIDE_BY_SIDE = 7


def mean_pattern(model: Model) -> tuple[list[str], np.ndarray]:
    """Names and (channels, lags, components): unit-norm patterns, averaged by channel name."""
    found: dict[str, tuple[str, list[np.ndarray]]] = {}
    for names, pattern in zip(model.layout.ch_names, model.patterns, strict=True):
        unit = pattern / np.linalg.norm(pattern, axis=(0, 1)).clip(1e-300)
        for name, values in zip(names, unit, strict=True):
            found.setdefault(channel_key(name), (name, []))[1].append(values)
    means = [np.mean(patterns, 0) for _, patterns in found.values()]
    return [name for name, _ in found.values()], np.array(means)


def group_patterns(result: ResultData, view: View) -> go.Figure:
    means = [mean_pattern(found.model) for found in result.methods.values()]
    return head_maps(
        [values[:, view.lag_index(result), view.component] for _, values in means],
        [names for names, _ in means],
        result.about.positions,
        [found.method.label for found in result.methods.values()],
        row_height=230,
    )


def subject_maps(result: ResultData, view: View, kind: str) -> go.Figure:
    """Every subject at one lag; or, for one subject, a row of lags for each method."""
    model = view.chosen(result).model
    draw = partial(head_maps, positions=result.about.positions, row_height=160)
    if view.subject is None:
        values = [own[:, view.lag_index(result), view.component] for own in getattr(model, kind)]
        return draw(values, model.layout.ch_names, titles=result.about.subjects, shared_scale=False)
    shown = evenly(len(model.lags), _MOST_LAGS_SIDE_BY_SIDE)
    values, titles = [], []
    for found in result.methods.values():
        own = getattr(found.model, kind)[view.subject][:, :, view.component]
        values += list(own.T[shown] / np.abs(own).max().clip(1e-300))
        titles += [f"{found.method.label}, {1000 * t:.0f} ms" for t in model.lag_times[shown]]
    names = model.layout.ch_names[view.subject]
    return draw(values, names, titles=titles, columns=len(shown), unit="of the row's peak")
