"""The null distribution, and which trials were used for what."""

import numpy as np
import plotly.graph_objects as go

from sigcca.data.segments import renumber
from sigcca.plots import theme
from sigcca.plots.view import MEAN_THRESHOLD, OUT_OF_STEP, Trace, View, labelled, line
from sigcca.results.record import ResultData

_BINS = 50
_ROLES = {"train": "Train", "validation": "Validate", "test": "Test", "unused": "Not used"}


def upright(name: str, x: float, height: float, colour: str, dash: str) -> Trace:
    trace = line(name, [float(x)] * 2, [0, height], colour, dash, hovertemplate="%{x:.4f}")
    return trace | {"meta": {"x": x, "value": None}}


def histogram(name: str, null: np.ndarray, colour: str) -> Trace:
    counts, edges = np.histogram(null, _BINS)
    x = np.repeat(edges, 2).astype(np.float32)
    y = np.pad(np.repeat(100 * counts / len(null), 2), 1).astype(np.float32)
    shade = theme.translucent(colour, 0.2)
    bins = {"series": f"Null of {name}", "x": (edges[1:] + edges[:-1]) / 2, "value": y[1:-1:2]}
    trace = line(name, x, y, colour, width=1, fill="tozeroy", fillcolor=shade, hoverinfo="skip")
    return trace | {"meta": bins}


def null_distribution(result: ResultData, view: View) -> go.Figure:
    q, styles = view.component, theme.METHOD_STYLES
    traces = [
        histogram(found.method.label, found.significance.null[:, q], styles[key].colour)
        | {"showlegend": False}
        for key, found in result.methods.items()
    ]
    top = max(float(np.max(trace["y"])) for trace in traces)
    for key, found in result.methods.items():
        name = found.method.label
        traces.append(upright(name, found.isc[q], top, styles[key].colour, styles[key].dash))
    chosen = view.chosen(result)
    name = f"{MEAN_THRESHOLD} ({chosen.method.label})"
    threshold = upright(name, chosen.significance.threshold[q], 1.08 * top, theme.THRESHOLD, "dash")
    traces.append(labelled(threshold, "top center"))
    level = result._out_of_step(chosen.key, q)
    traces.append(
        upright(f"{OUT_OF_STEP} ({chosen.method.label})", level, top, theme.NEUTRAL, "dashdot")
    )
    return theme.figure(traces, "Mean held-out ISC", "Share of the null's draws (%)")


def split(result: ResultData, view: View) -> go.Figure:
    """Trials as tiles: one column a stimulus segment, its repeats stacked within each fold."""
    segments = np.array(renumber(result.about.stimulus_ids))
    repeats = np.array([np.sum(segments[:t] == s) for t, s in enumerate(segments)])
    names = np.array(list(map(theme.safe_text, result.about.trial_names)), object)
    roles = np.full((len(result.folds) or 1, len(segments)), "unused", object)
    for own, each in zip(roles, result.folds or [result.split], strict=True):
        for role, trials in vars(each).items():
            own[list(trials)] = role
    height, traces = 0.9 / (repeats.max() + 1) if result.folds else 1, []
    for role in filter(roles.__contains__, _ROLES):
        folds, trials = np.nonzero(roles == role)
        meta = {"series": role, "row": names[trials], "value": repeats[trials] + 1}
        traces.append(
            {
                "type": "bar",
                "name": _ROLES[role] + f" ({len(trials)})" * (not result.folds),
                "x": segments[trials] + 1,
                "base": folds + height * repeats[trials] + 0.55,
                "y": [0.9 * height] * len(trials),
                "width": 0.9,
                "marker": {"color": theme.ROLE_COLOURS[role]},
                "hovertext": names[trials],
                "meta": meta | ({"fold": folds + 1} if result.folds else {}),
                "hoverinfo": "text+name",
            }
        )
    rows = len(result.folds) or int(repeats.max()) + 1
    return theme.figure(
        traces,
        "Stimulus segment",
        "Fold" if result.folds else "Repeat",
        barmode="overlay",
        xaxis={"dtick": 1 + int(segments.max()) // 15},
        yaxis={"dtick": 1 + (rows - 1) // 10, "showgrid": False},
        height=360 if rows > 1 else 190,
    )
