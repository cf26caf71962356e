"""Held-out ISC: against ρ, and by component, trial, time and subject."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from sigcca.plots import theme
from sigcca.plots.view import (
    MEAN_THRESHOLD,
    OUT_OF_STEP,
    PAPER_LINE,
    Trace,
    View,
    area,
    by_fold,
    level_line,
    level_ticks,
    line,
    method_bars,
    method_line,
)
from sigcca.results.record import MethodResult, ResultData
from sigcca.results.verdict import lead, rho_text
from sigcca.stats import correlation

HELD_OUT = "Held-out ISC"
_ZERO_ON_LOG_AXIS = -1.75
_MOST_WINDOWS = 200
# With margins that already hold the labels and the legend, Plotly lays a figure out only once.
FOLLOWING_A_SLIDER: dict[str, Any] = {"height": 300, "margin": {"l": 64, "b": 52, "t": 56}}


def rho_position(rho: float) -> float:
    return float(max(np.log10(rho), _ZERO_ON_LOG_AXIS)) if rho > 0 else _ZERO_ON_LOG_AXIS


def rho_axis() -> dict[str, object]:
    ticks = [0, 0.1, 1, 10, 100, 1000]
    return {
        "tickvals": list(map(rho_position, ticks)),
        "ticktext": list(map(rho_text, ticks)),
        "zeroline": False,
    }


def against_rho(result: ResultData, view: View) -> go.Figure:
    ends = [rho_position(0), rho_position(1000)]
    traces: list[Trace] = []
    marks: list[Trace] = []
    for found in result.methods.values():
        traces += _fold_spread(found, ends)
        if found.curve is None:
            flat = method_line(
                found.key, found.method.label, ends, [found.isc[0]] * 2, mode="lines"
            )
            traces.append(flat | {"meta": {"x": None, "value": found.isc[0]}})
        else:
            traces += _rho_curves(found)
            marks.append(_rho_mark(found, result.settings.rho is not None, first=not marks))
    first = lead(result)
    name = f"{MEAN_THRESHOLD} ({first.method.label})"
    traces.append(level_line(name, first.significance.threshold[0], ends))
    name = f"{OUT_OF_STEP} ({first.method.label})"
    faint = {"line": {"color": theme.NEUTRAL, "dash": "dashdot", "width": 1.3}}
    traces.append(level_line(name, result._out_of_step(first.key, 0), ends) | faint)
    dotted = {"color": theme.NEUTRAL, "dash": "dot", "width": 1.3}
    traces.append({"name": "Validation", "x": [None], "y": [None], "mode": "lines", "line": dotted})
    return theme.figure(
        [*traces, *marks],
        "ρ, the weight of the stimulus",
        "Held-out ISC, component 1",
        xaxis=rho_axis(),
        yaxis={"rangemode": "tozero"},
        **FOLLOWING_A_SLIDER,
    )


def _fold_spread(found: MethodResult, ends: list[float]) -> list[Trace]:
    if len(found.folds) < 2:
        return []
    x, mean = ends, np.repeat(found.isc[0], 2)
    if found.curve is not None:
        x, mean = list(map(rho_position, found.curve.rhos)), found.curve.test
    each = [fold.isc[0] if fold.curve is None else fold.curve for fold in found.folds]
    deviation, colour = np.std(each, axis=0, ddof=1), theme.METHOD_STYLES[found.key].colour
    rhos = [np.nan] * 2 if found.curve is None else [*found.curve.rhos]
    return [
        area(
            [*x, *x[::-1]],
            [*(mean + deviation), *(mean - deviation)[::-1]],
            colour,
            0.1,
            name=f"{found.method.label} ± standard deviation over folds",
            showlegend=False,
            hoverinfo="skip",
            meta={"x": [*rhos, *rhos[::-1]]},
        )
    ]


def _rho_curves(found: MethodResult) -> list[Trace]:
    curve, style = found.curve, theme.METHOD_STYLES[found.key]
    assert curve is not None
    common = {
        "x": list(map(rho_position, curve.rhos)),
        "customdata": list(map(rho_text, curve.rhos)),
        "meta": {"x": curve.rhos},
        "hovertemplate": "%{fullData.name} at ρ = %{customdata}: %{y:.4f}<extra></extra>",
    }
    faint: Trace = {
        "line": {"color": style.colour, "dash": "dot", "width": 1.3},
        "marker": {"symbol": f"{style.marker}-open", "color": style.colour, "size": 6},
    }
    label, faint["showlegend"] = found.method.label, False
    return [
        method_line(found.key, label, y=curve.test, **common),
        method_line(found.key, f"{label}, validation", y=curve.validation, **common, **faint),
    ]


def _rho_mark(found: MethodResult, by_hand: bool, first: bool) -> Trace:
    return {
        "name": (
            name := "ρ set by hand"
            if by_hand
            else "ρ chosen" + " (median)" * (len(found.folds) > 1)
        ),
        "meta": {"series": f"{name} ({found.method.label})", "x": found.model.rho},
        "mode": "markers",
        "x": [rho_position(found.model.rho)],
        "y": [found.isc[0]],
        "legendgroup": "mark",
        "showlegend": first,
        "marker": {
            "symbol": "star",
            "size": 17,
            "color": theme.METHOD_STYLES[found.key].colour,
            "line": {"color": theme.NEUTRAL, "width": 1},
        },
        "hovertemplate": f"{found.method.label} at ρ = {rho_text(found.model.rho)}: %{{y:.4f}}",
    }


def by_component(result: ResultData, view: View) -> go.Figure:
    x = [str(q + 1) for q in range(result.settings.n_components)]
    traces = [
        method_bars(found, x, *by_fold(result, found.trial_isc, found.trial_weights[:, None]))
        for found in result.methods.values()
    ]
    for index, found in enumerate(result.methods.values()):
        test, first = found.significance, index == 0
        traces.append(level_ticks("5% threshold", found.key, x, test.threshold, first))
        if len(x) > 1:
            name = "Corrected for Q"
            traces.append(
                level_ticks(name, found.key, x, test.corrected_threshold, first, "triangle-down")
            )
    numbered = {"x": list(range(1, len(x) + 1))}
    return theme.figure(
        [trace | {"meta": trace.get("meta", {}) | numbered} for trace in traces],
        "Component",
        HELD_OUT,
        xaxis={"type": "category"},
        scattermode="group",
        **FOLLOWING_A_SLIDER,
    )


def by_trial(result: ResultData, view: View) -> go.Figure:
    x = list(range(1, len(result.split.test) + 1))
    names = list(map(theme.safe_text, result.test_trial_names))
    hover = {"customdata": names, "hovertemplate": "%{customdata}: %{y:.4f}", "meta": {"x": names}}
    traces = [
        method_line(key, found.method.label, x=x, y=found.trial_isc[:, view.component], **hover)
        for key, found in result.methods.items()
    ]
    ends, first = [0.5, len(x) + 0.5], lead(result)
    if result.paper_line is not None and view.component == 0:
        traces.append(level_line(PAPER_LINE, result.paper_line, ends))
    else:
        name = f"5% threshold of one trial ({first.method.label})"
        level, shares = first.significance.trial_threshold[view.component], first.trial_weights
        if shares.min() < 1:
            # The threshold is that of a trial with the mean share of data.
            levels = level * np.sqrt(shares.mean() / np.where(shares > 0, shares, np.nan))
            steps = np.repeat(x, 2) + np.tile([-0.5, 0.5], len(x)), levels.clip(max=1).repeat(2)
            traces.append(line(name, *steps, theme.THRESHOLD, "dash", 1.5))
        else:
            traces.append(level_line(name, level, ends))
    return theme.figure(traces, "Test trial", HELD_OUT, xaxis={"dtick": 1 + len(x) // 12})


def over_time(result: ResultData, view: View) -> go.Figure:
    size, sfreq, first = view.window_samples(result), result.about.sfreq, lead(result)
    n_samples = first.outputs.shape[3]
    step = 1 + (n_samples - size) // _MOST_WINDOWS
    times = (np.arange(0, n_samples - size + 1, step) + size / 2) / sfreq
    traces = []
    for key, found in result.methods.items():
        z = found.outputs[:, [view.trial], view.component]
        y = correlation.sliding_isc(z, size, step)[0].astype(np.float32)
        mode = "lines" if len(y) > 1 else "markers"
        traces.append(
            method_line(key, found.method.label, x=times.astype(np.float32), y=y, mode=mode)
        )
    level = correlation.sliding_threshold(
        first.outputs[:, :, view.component], size, result.settings.seed
    )
    name = f"5% threshold of one window ({first.method.label})"
    shares = correlation.sliding_weights(first.outputs[:, view.trial, 0], size, step)
    if shares.min() < 1:
        levels = level / np.sqrt(np.where(shares > 0, shares, np.nan))
        traces.append(line(name, times, levels.clip(max=1), theme.THRESHOLD, "dash", 1.5))
    else:
        traces.append(level_line(name, level, [0, n_samples / sfreq]))
    return theme.figure(
        traces, f"Middle of a {size / sfreq:.3g} s window (s into the trial)", HELD_OUT
    )


def by_subject(result: ResultData, view: View) -> go.Figure:
    names = list(map(theme.safe_text, result.about.subjects))
    traces = [
        method_bars(
            found,
            names,
            *by_fold(result, *correlation.subject_isc(found.outputs[:, :, view.component])),
        )
        for found in result.methods.values()
    ]
    return theme.figure(
        traces, "Subject", "Held-out correlation with the others", xaxis={"type": "category"}
    )


def pairs(result: ResultData, view: View) -> go.Figure:
    """One matrix per method, side by side and on one scale."""
    names = list(map(theme.safe_text, result.about.subjects))
    traces, layout, titles = [], {}, []
    count = len(result.methods)
    for index, found in enumerate(result.methods.values()):
        matrix = correlation.pair_correlations(found.outputs[:, :, view.component])
        axis = str(index + 1) if index else ""
        traces.append(
            {
                "type": "heatmap",
                "name": found.method.label,
                "x": names,
                "y": names,
                "z": matrix,
                "xaxis": f"x{axis}",
                "yaxis": f"y{axis}",
                "coloraxis": "coloraxis",
                "hoverongaps": False,
                "hovertemplate": "%{y} with %{x}: %{z:.3f}",
            }
        )
        domain = [index / count + 0.04, (index + 1) / count - 0.01]
        square = {"type": "category", "showgrid": False, "constrain": "domain"}
        layout[f"xaxis{axis}"] = {**square, "domain": domain, "anchor": f"y{axis}"}
        layout[f"yaxis{axis}"] = {
            **square,
            "anchor": f"x{axis}",
            "scaleanchor": f"x{axis}",
            "autorange": "reversed",
            "showticklabels": index == 0,
        }
        place = {"xref": f"x{axis} domain", "yref": f"y{axis} domain", "x": 0.5, "y": 1}
        titles.append(
            {**place, "text": found.method.label, "showarrow": False, "yanchor": "bottom"}
        )
    reach = max(float(np.nanmax(np.abs(np.array([trace["z"] for trace in traces])))), 1e-6)
    return theme.figure(
        traces,
        None,
        None,
        annotations=titles,
        coloraxis=theme.correlation_axis(reach),
        margin={"t": 26},
        height=320,
        **layout,
    )
