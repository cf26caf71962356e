"""The figures of a comparison."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from sigcca.plots import theme
from sigcca.plots.gallery import marked_simulated as marked_simulated
from sigcca.plots.view import Trace, dots, line, scattered
from sigcca.stats.comparisons import SCORE
from sigcca.studies.comparison import Comparison

_HALF_A_MEAN = 0.25
_ROOM_FOR_A_LABEL = 0.07


def titles(found: Comparison) -> dict[str, tuple[str, str]]:
    """Each figure's title and caption."""
    if found.kind == SCORE:
        by_run = " and run. Differences between the runs' means are taken out" * (
            "run" in found.people
        )
        people = f"ISC against {found.by}", f"A point is a person's ISC with all others{by_run}."
    else:
        joined = " Lines join a person's points." * bool(found.people["subject"].duplicated().any())
        people = (
            f"Each person's ISC by {found.by}",
            "A point is a person's ISC with the others of that level, and a bar is the level's "
            f"mean over its pairs.{joined} The points share their pairs, so a t-test on them "
            "would mislead.",
        )
    pairs = "The held-out correlation of every two who had the same stimulus."
    return {"people": people, "pairs": (f"Pairs, sorted by {found.by}", pairs)}


def _people(found: Comparison) -> go.Figure:
    traces, axis = _against_a_score(found) if found.kind == SCORE else _by_level(found)
    x, y = theme.safe_text(found.by), f"Held-out ISC ({found.measure})"
    return theme.figure(traces, x, y, xaxis=axis, showlegend=False, height=400)


def _by_level(found: Comparison) -> tuple[list[Trace], dict[str, object]]:
    levels, people = list(found.means), found.people
    subjects = people["subject"].unique().tolist()
    offsets = dict(zip(subjects, scattered(len(subjects)), strict=True))
    people = people.assign(x=people["level"].map(levels.index) + people["subject"].map(offsets))
    faint = theme.translucent(theme.NEUTRAL, 0.45)
    traces = [
        line(theme.safe_text(subject), own["x"], own["isc"], faint, width=1, hoverinfo="skip")
        for subject, own in people.groupby("subject", sort=False)
        if len(own) > 1
    ]
    for place, (level, mean) in enumerate(found.means.items()):
        own, colour = people[people["level"] == level], theme.level_colour(place)
        name, ends = theme.safe_text(level), [place - _HALF_A_MEAN, place + _HALF_A_MEAN]
        traces += [
            dots(name, own["x"], own["isc"], own["subject"].tolist(), colour),
            line(f"Mean of {name}", ends, [mean] * 2, colour, width=4, hovertemplate="%{y:.4f}"),
        ]
    ticks = {"tickvals": list(range(len(levels))), "ticktext": list(map(theme.safe_text, levels))}
    return traces, ticks | {
        "range": [-0.6, len(levels) - 0.4],
        "showgrid": False,
        "zeroline": False,
    }


def _against_a_score(found: Comparison) -> tuple[list[Trace], dict[str, object]]:
    people, colour = found.people, theme.METHOD_STYLES[found.method].colour
    x, y = people["score"].to_numpy(), people["isc"].to_numpy()
    names = people["subject"] + (", " + people["run"] if "run" in people else "")
    ends = np.array([x.min(), x.max()])
    fitted = y.mean() + found.estimate * y.std() / x.std() * (ends - x.mean())
    trend = line("Least squares", ends, fitted, theme.NEUTRAL, "dash", 1.5, hoverinfo="skip")
    return [trend, dots("People", x, y, names.tolist(), colour)], {"zeroline": False}


def _pairs(found: Comparison) -> go.Figure:
    values, names = found.pairs.to_numpy(), list(map(theme.safe_text, found.pairs.index))
    reach, places = max(float(np.nanmax(np.abs(values))), 1e-6), np.arange(len(names))
    traces: list[Trace] = [
        {
            "type": "heatmap",
            "name": "Pairs",
            "x": places,
            "y": places,
            "z": values,
            "coloraxis": "coloraxis",
            "hoverongaps": False,
            "hovertext": [[f"{a} with {b}" for b in names] for a in names],
            "hovertemplate": "%{hovertext}: %{z:.3f}<extra></extra>",
        }
    ]
    ticks, outline = {"tickvals": places, "ticktext": names}, [-0.5, len(names) - 0.5]
    if found.kind != SCORE:
        sizes = found.people.groupby("level", sort=False).size()
        ends = sizes.cumsum().to_numpy() - 0.5
        ticks = {
            "tickvals": ends - sizes.to_numpy() / 2,
            "ticktext": list(map(theme.safe_text, sizes.index)),
        }
        for end in ends[:-1]:
            for x, y in ((outline, [end] * 2), ([end] * 2, outline)):
                traces.append(line("Border", x, y, theme.NEUTRAL, width=1.5, hoverinfo="skip"))
    axis = ticks | {"showgrid": False, "zeroline": False, "constrain": "domain"}
    return theme.figure(
        traces,
        xaxis=axis | {"range": outline},
        yaxis=axis
        | {
            "range": [outline[1] + _ROOM_FOR_A_LABEL * len(names) * found.simulated, outline[0]],
            "scaleanchor": "x",
        },
        coloraxis=theme.correlation_axis(reach),
        showlegend=False,
        height=400,
    )


FIGURES: dict[str, Callable[[Comparison], go.Figure]] = {"people": _people, "pairs": _pairs}
