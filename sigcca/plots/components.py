"""The shared signal, and the filter that makes its estimate from the stimulus."""

import numpy as np
import plotly.graph_objects as go

from sigcca.plots import theme
from sigcca.plots.view import Trace, View, line, method_line, z_scores
from sigcca.results.record import ResultData

_MOST_SAMPLES = 320
_MOST_SUBJECTS = 24


def shared_signal(result: ResultData, view: View) -> go.Figure:
    chosen, sfreq = view.chosen(result), result.about.sfreq
    subjects = list(map(theme.safe_text, result.about.subjects))

    def scores(signal: np.ndarray) -> Trace:
        return {"x0": 0, "dx": 1 / sfreq, "y": z_scores(signal)[:_MOST_SAMPLES]}

    traces: list[Trace] = [
        {
            **scores(output[view.trial, view.component]),
            "mode": "lines",
            "name": f"Subjects' outputs ({chosen.method.label})",
            "legendgroup": "subjects",
            "showlegend": index == 0,
            "line": {"color": theme.translucent(theme.NEUTRAL, 0.3), "width": 1},
            "hovertemplate": f"{subjects[index]}<extra></extra>",
            "meta": {"series": f"{subjects[index]} ({chosen.method.label})"},
        }
        for index, output in enumerate(chosen.outputs[:_MOST_SUBJECTS])
    ]
    for key, found in result.methods.items():
        signal = scores(found.shared[view.trial, view.component])
        trace = method_line(key, f"S of {found.method.label}", mode="lines", **signal)
        # The chosen method and GCCA are drawn; a click on the legend adds the others.
        traces.append({**trace, "visible": key in (chosen.key, "gcca") or "legendonly"})
    if result.stimulus is None:
        return theme.figure(traces, "Time in the trial (s)", "Standard deviations")
    features = result.stimulus[view.trial]
    name = "Stimulus" if len(features) == 1 else "Stimulus (mean of its features)"
    trace = line(name, None, None, theme.STIMULUS, width=1.5, yaxis="y2")
    traces.append(trace | scores(features.mean(axis=0)))
    return theme.figure(
        traces,
        "Time in the trial (s)",
        "Standard deviations",
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.27, 1]},
        yaxis2={"domain": [0, 0.22], "title": {"text": "Stimulus"}, "showticklabels": False},
        height=420,
    )


def stimulus_filter(result: ResultData, view: View) -> go.Figure:
    """One line per method; with many features, the chosen method's as an image."""
    filters = {
        key: found.model.stimulus_filter[:, :, view.component]
        for key, found in result.methods.items()
        if found.model.stimulus_filter is not None
    }
    filters = {key: v / np.abs(v).max().clip(1e-300) for key, v in filters.items()}
    first = view.method if view.method in filters else next(iter(filters))
    lags = 1000 * result.methods[first].model.stimulus_lag_times
    axis = "Stimulus lag (ms; negative is the past)"
    if len(filters[first]) == 1:
        traces = [
            method_line(key, result.methods[key].method.label, x=lags, y=values[0])
            for key, values in filters.items()
        ]
        return theme.figure(traces, axis, "Weight, of its peak", showlegend=True, height=300)
    image = {
        "type": "heatmap",
        "name": result.methods[first].method.label,
        "x": lags,
        "y0": 1,
        "z": filters[first].astype(np.float32),
        "zmin": -1,
        "zmax": 1,
        "colorscale": theme.colour_scale(),
        "colorbar": {"title": {"text": "Weight, of its peak", "side": "right"}, "thickness": 12},
    }
    return theme.figure([image], axis, f"Feature ({image['name']})", height=300)
