"""An experiment's curves."""

import numpy as np
import plotly.graph_objects as go

from sigcca.experiments.summary import Summary
from sigcca.methods import METHODS
from sigcca.plots import theme
from sigcca.plots.gallery import marked_simulated
from sigcca.plots.view import MEAN_THRESHOLD, PAPER_LINE, Trace, method_line

CAPTION = (
    "Mean ± standard deviation over all test trials of all splits. The paper's line is what a "
    "single trial reaches by chance; the dotted one is the threshold of one split's mean."
)


def curves(summary: Summary) -> go.Figure:
    plan, bands, lines = summary.plan, [], []
    for key in plan.settings.methods:
        curve = summary.curve(key)
        x, mean, sd = (curve[column].to_numpy() for column in ("amount", "mean", "sd"))
        bands.append(
            {
                "type": "scatter",
                "mode": "none",
                "x": np.concatenate([x, x[::-1]]),
                "y": np.concatenate([mean + sd, (mean - sd)[::-1]]),
                "fill": "toself",
                "fillcolor": theme.translucent(theme.METHOD_STYLES[key].colour, 0.14),
                "legendgroup": key,
                "showlegend": False,
                "hoverinfo": "skip",
            }
        )
        hover = f"%{{x:.3g}} {plan.unit}: %{{y:.4f}}"
        lines.append(
            method_line(key, METHODS[key].title, x=x, y=mean, legendgroup=key, hovertemplate=hover)
        )
    levels = summary.curves.groupby("amount")[["paper_line", "threshold"]].mean()
    for column, name, dash in (
        ("paper_line", PAPER_LINE, "dash"),
        ("threshold", MEAN_THRESHOLD, "dot"),
    ):
        if levels[column].notna().any():
            lines.append(_level(name, levels.index.to_numpy(), levels[column].to_numpy(), dash))
    group = plan.kind == "group"
    # The whole plan's range from the start, so that the axis stands still as results arrive.
    last = plan.amount(max(plan.levels))
    axis = (
        {"range": [1.7, last + 0.3], "dtick": 1 + last // 20}
        if group
        else {"range": [0, 1.03 * last]}
    )
    figure = theme.figure(
        [*bands, *lines],
        "Group size (subjects)" if group else "Training duration (min)",
        "Held-out ISC",
        xaxis=axis,
        height=420,
    )
    return marked_simulated(figure) if plan.simulated else figure


def _level(name: str, x: np.ndarray, y: np.ndarray, dash: str) -> Trace:
    line = {"color": theme.THRESHOLD, "dash": dash, "width": 1.8}
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": line}
