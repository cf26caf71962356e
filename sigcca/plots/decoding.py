"""How well the stimulus can be reconstructed."""

import numpy as np
import plotly.graph_objects as go

from sigcca.plots import theme
from sigcca.plots.view import View, by_fold, level_ticks, spread
from sigcca.results.record import RAW_CHANNELS, ResultData, decoded_from
from sigcca.stats.correlation import weighted_mean

SOURCES = {"subjects": "From each subject (mean)", "group": "From the group's mean"}


def decoding(result: ResultData, view: View) -> go.Figure:
    bars, ticks = [], []
    for key, found in (result.decoding or {}).items():
        each = {SOURCES[source]: r for source, r in vars(found).items() if r is not None}
        by_trial = np.array([weighted_mean(r.correlations, r.weights) for r in each.values()]).T
        weights = np.array([r.weights.sum(axis=0) for r in each.values()]).T
        by_trial, weights = by_fold(result, by_trial, weights)
        colour = theme.NEUTRAL if key == RAW_CHANNELS else theme.METHOD_STYLES[key].colour
        bars.append(
            {
                "type": "bar",
                "name": decoded_from(key),
                "x": list(each),
                "y": weighted_mean(by_trial, weights),
                "offsetgroup": key,
                "marker": {"color": colour},
                "error_y": spread(by_trial, weights),
                "hovertemplate": "%{y:.4f}",
            }
        )
        levels = [r.threshold for r in each.values()]
        ticks.append(
            level_ticks("5% threshold of decoding", key, list(each), levels, key == RAW_CHANNELS)
        )
    return theme.figure(
        [*bars, *ticks],
        None,
        "Held-out correlation with the stimulus",
        scattermode="group",
        height=400,
    )
