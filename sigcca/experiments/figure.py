"""An experiment's curves."""

import numpy as np
import plotly.graph_objects as go

from sigcca.experiments.summary import Summary
from sigcca.methods import METHODS
from sigcca.plots import theme
from sigcca.plots.gallery import marked_simulated
from sigcca.plots.view import MEAN_THRESHOLD, PAPER_LINE, area, line, method_line

CAPTION = (
    "Mean ± standard deviation over all test trials of all splits. The paper's line is the 5% "
    "threshold of a single trial; the dotted one is that of one split's mean."
)
_LEVELS = {"paper_line": (PAPER_LINE, "dash"), "threshold": (MEAN_THRESHOLD, "dot")}


def curves(summary: Summary) -> go.Figure:
    plan, bands, lines = summary.plan, [], []
    for key in plan.settings.methods:
        curve = summary.curve(key)
        x, mean, sd = (curve[column].to_numpy() for column in ("amount", "mean", "sd"))
        outline = np.r_[x, x[::-1]], np.r_[mean + sd, (mean - sd)[::-1]]
        colour = theme.METHOD_STYLES[key].colour
        band = area(*outline, colour, 0.14, showlegend=False, hoverinfo="skip")
        hover = f"%{{x:.3g}} {plan.unit}: %{{y:.4f}}"
        means = method_line(key, METHODS[key].title, x, mean, hovertemplate=hover)
        bands.append(band | {"legendgroup": key})
        lines.append(means | {"legendgroup": key})
    levels = summary.curves.groupby("amount")[["paper_line", "threshold"]].mean()
    for column, (name, dash) in _LEVELS.items():
        if levels[column].notna().any():
            x, y = levels.index.to_numpy(), levels[column].to_numpy()
            lines.append(line(name, x, y, theme.THRESHOLD, dash, 1.8))
    # The whole plan's range from the start, so that the axis stands still as results arrive.
    last = plan.amount(max(plan.levels))
    if plan.kind == "group":
        title, axis = "Group size (subjects)", {"range": [1.7, last + 0.3], "dtick": 1 + last // 20}
    else:
        title, axis = "Training duration (min)", {"range": [0, 1.03 * last]}
    figure = theme.figure([*bands, *lines], title, "Held-out ISC", xaxis=axis, height=420)
    return marked_simulated(figure, plan.simulated)
