"""Lesson 7: why a t-test on subjects' ISCs misleads."""

import numpy as np

from sigcca.lessons.lesson import REAL, Control, Lesson, Outcome, remembered
from sigcca.lessons.marks import BESIDE, BLUE, TRUTH, lesson_figure
from sigcca.lessons.material import material
from sigcca.plots import theme
from sigcca.plots.view import labelled, level_line, line
from sigcca.results.verdict import p_text
from sigcca.stats.correlation import pair_correlations
from sigcca.stats.significance import LEVEL

_DRAWS = 2000
_TESTS = ("t-test", "Permutation")


def _controls(source: str) -> tuple[Control, ...]:
    draw = Control("draw", "Draw of the labels", tuple(range(1, 11)), 1, "The one on the left.")
    size = Control("size", "People", (8, 12, 16), 12, "Half of them in each group.")
    return (draw,) if source == REAL else (size, draw)


@remembered
def _pairs(source: str) -> np.ndarray:
    group = material(source, n_subjects=16, n_channels=16, response=8)
    outputs = group.estimator(1).fit(group.train()).transform(group.test)
    return np.nan_to_num(pair_correlations(outputs[:, :, 0]))


def _run(source: str, draw: int, size: int = 5) -> Outcome:
    from scipy.stats import rankdata, ttest_ind_from_stats

    pairs = _pairs(source)[:size, :size]
    orders = np.random.default_rng(0).permuted(np.tile(range(size), (_DRAWS, 1)), axis=1)
    groups = [
        pairs[own[:, :, None], own[:, None]].sum(axis=2) / (own.shape[1] - 1)
        for own in np.array_split(orders, 2, axis=1)
    ]
    moments = [part for own in groups for part in (own.mean(1), own.std(1, ddof=1), own.shape[1])]
    differences = moments[0] - moments[3]
    distances = np.abs(differences - differences.mean()).round(12)
    p_values = [ttest_ind_from_stats(*moments).pvalue, rankdata(-distances, "max") / _DRAWS]
    rates = 100 * np.mean(np.array(p_values) < LEVEL, axis=1)

    traces, top = [], max(*rates, 5)
    for place, own in enumerate(group[draw - 1] for group in groups):
        colour, x = theme.level_colour(place), place + np.linspace(-0.1, 0.1, len(own))
        dots = {"mode": "markers", "marker": {"size": 10, "color": colour}}
        mean = line("Mean", [place - 0.25, place + 0.25], [own.mean()] * 2, colour, width=4)
        traces += [line("People", x, own, colour) | dots, mean]
    bars = {"type": "bar", "x": [0, 1], "y": rates, "marker": {"color": [TRUTH, BLUE]}, **BESIDE}
    figure = lesson_figure(
        [*traces, bars, labelled(level_line("5%", 5, [-0.5, 1.5]), "top left") | BESIDE],
        f"Draw {draw}",
        "ISC with the rest of the group",
        showlegend=False,
        xaxis={"domain": [0, 0.5], "tickvals": [0, 1], "ticktext": ["Group A", "Group B"]},
        xaxis2={"domain": [0.62, 1], "anchor": "y2", "tickvals": [0, 1], "ticktext": _TESTS},
        yaxis2={
            "anchor": "x2",
            "title": "Draws with p < 0.05 (%)",
            "range": [-0.08 * top, 1.05 * top],
        },
    )
    notice = (
        f"In this draw the t-test gives {p_text(p_values[0][draw - 1])}, and permuting the labels "
        f"{p_text(p_values[1][draw - 1])}. Over {_DRAWS:,} draws the t-test finds a difference in "
        f"**{rates[0]:.0f}%**, and the permutation test in **{rates[1]:.0f}%**. People share their "
        "pairs, so their ISCs are not independent."
    )
    if source == REAL:
        notice += " Five people split in only ten ways, so no sound test can reach p < 0.05."
    return Outcome(figure, notice, {"rates": rates})


LESSON = Lesson("groups", "Groups", "Can a t-test compare two groups' ISC?", _controls, _run)
