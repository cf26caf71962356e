"""Held-out ISC against the training duration, with a whole analysis at each point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from sigcca.methods import METHODS
from sigcca.plots import theme
from sigcca.plots.isc import FOLLOWING_A_SLIDER
from sigcca.plots.view import MEAN_THRESHOLD, Trace, area, line, method_line
from sigcca.results.record import ResultData
from sigcca.results.verdict import lead

CAPTION = (
    "Each point is a fit of its own, tested on the same held-out trials; a longer training only "
    "adds trials. Bands are ± standard deviation over folds. This is one draw of the training "
    "trials: the Experiments page draws many."
)


@dataclass(frozen=True)
class TrainingPoint:
    """The first component's ISC by method, its spread over the folds, and the lead's threshold."""

    minutes: float
    subjects: tuple[str, ...]
    isc: dict[str, float]
    spread: dict[str, float]
    threshold: float

    @classmethod
    def of(cls, result: ResultData) -> "TrainingPoint":
        by_fold = {key: [f.isc[0] for f in m.folds] for key, m in result.methods.items()}
        return cls(
            result.training_duration / 60,
            result.about.subjects,
            {key: float(found.isc[0]) for key, found in result.methods.items()},
            {key: float(np.std(own, ddof=1)) for key, own in by_fold.items() if len(own) > 1},
            float(lead(result).significance.threshold[0]),
        )


def against_training(
    points: Sequence[TrainingPoint],
    result: ResultData,
    planned_minutes: Sequence[float],
    to_come: int,
) -> go.Figure:
    """`result` is the one at the slider. The axis spans what is planned, and so holds still."""
    here = TrainingPoint.of(result)
    points = sorted({p.minutes: p for p in (*points, here)}.values(), key=lambda p: p.minutes)
    x = [point.minutes for point in points]
    traces: list[Trace] = []
    for key in here.isc:
        y = np.array([point.isc[key] for point in points])
        if key in here.spread:
            spread = np.array([point.spread[key] for point in points])
            outline = [*x, *x[::-1]], [*(y + spread), *(y - spread)[::-1]]
            colour = theme.METHOD_STYLES[key].colour
            traces.append(area(*outline, colour, 0.1, showlegend=False, hoverinfo="skip"))
        hover = "%{x:.3g} min: %{y:.4f}"
        traces.append(method_line(key, METHODS[key].label, x, y, hovertemplate=hover))
    name, levels = f"{MEAN_THRESHOLD} ({lead(result).method.label})", [p.threshold for p in points]
    traces.append(line(name, x, levels, theme.THRESHOLD, "dash", 1.5, hovertemplate="%{y:.4f}"))
    ends = np.log10([min(*planned_minutes, *x), max(*planned_minutes, *x)])
    on_the_right = np.log10(here.minutes) > ends.mean()
    slider = {
        "type": "line",
        "x0": here.minutes,
        "x1": here.minutes,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": theme.NEUTRAL, "width": 1.5},
        "label": {
            "text": " the slider ",
            "textposition": "end",
            "textangle": 0,
            "yanchor": "top",
            "xanchor": "right" if on_the_right else "left",
        },
    }
    middle = {"xref": "paper", "yref": "paper", "x": 0.7, "y": 0.5, "showarrow": False}
    return theme.figure(
        traces,
        "Training duration (min, logarithmic)",
        "Held-out ISC, component 1",
        xaxis={
            "type": "log",
            "range": ends + np.array([-0.08, 0.08]),
            "tickvals": planned_minutes,
            "ticktext": [f"{minutes:.3g}" for minutes in planned_minutes],
        },
        yaxis={"rangemode": "tozero"},
        shapes=[slider],
        annotations=[{"text": f"{to_come} more to come", **middle}] * bool(to_come),
        **FOLLOWING_A_SLIDER,
    )
