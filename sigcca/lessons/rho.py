"""Lesson 3: from GCCA to plain stimulus regression."""

from dataclasses import replace
from typing import Any

import numpy as np

from sigcca.estimators.fold import fit_fold
from sigcca.estimators.search import RHOS, Grid
from sigcca.lessons.lesson import REAL, Control, Lesson, Outcome, remembered
from sigcca.lessons.marks import BESIDE, BLUE, MATCH, ORANGE, TRUTH, chosen, lesson_figure
from sigcca.lessons.material import material
from sigcca.plots import theme
from sigcca.plots.isc import rho_axis, rho_position
from sigcca.plots.view import line
from sigcca.results.verdict import rho_text
from sigcca.stats.correlation import isc

RIGHT, WRONG = "The right one", "A wrong one"
_AS_GOOD_AS_INFINITE = 1e6
_CLEAR = 0.01
_RESPONSE = 4
_REASONS = {
    ("below", RIGHT): (
        ": the subjects share more than a linear filter of the stimulus explains, and a large ρ "
        "gives that part up"
    ),
    ("below", WRONG): ": this stimulus pulls the filters away from what the subjects share",
    ("above", RIGHT): ": with little data, the stimulus tells the filters where to look",
    ("above", WRONG): ", by luck: this stimulus knows nothing of the response",
}


def _controls(source: str) -> tuple[Control, ...]:
    pull = "How hard the stimulus pulls on the shared signal."
    wrong = "The wrong one is from other trials."
    return (
        Control("rho", "ρ", RHOS, RHOS[4], pull, rho_text),
        Control("stimulus", "Stimulus", (RIGHT, WRONG), RIGHT, wrong),
    )


@remembered
def _curve(source: str, stimulus: str) -> np.ndarray:
    """Held-out ISC and match with the truth, along the paper's grid and then far beyond it."""
    group = material(source, response=_RESPONSE)
    train = group.train(1 if source == REAL else 4)
    if stimulus == WRONG:
        other = group.data.select(trials=np.resize(group.split.validation, train.n_trials).tolist())
        # Backwards, so that it has the same spectrum and cannot repeat anything that was shown.
        train = replace(train, stimulus=tuple(trial[:, ::-1] for trial in other.stimulus or ()))
    rhos, settings = (*RHOS, _AS_GOOD_AS_INFINITE), group.settings
    # Nothing is chosen here: the search is asked for every ρ in turn.
    (search,) = fit_fold(
        train, train, {"SI-GCCA": Grid(rhos)}, settings.lags, settings.stimulus_lags
    ).values()
    outputs = [search.model(rho, 1).transform(group.test) for rho in rhos]
    return np.array([(isc(z).mean(), group.match_with_truth(z)) for z in outputs]).T


def _run(source: str, rho: float, stimulus: str) -> Outcome:
    (*curve, regression), match = _curve(source, stimulus).tolist()
    x, now, gcca = list(map(rho_position, RHOS)), curve[RHOS.index(rho)], curve[0]
    ends = [x[0], x[-1]]
    traces = [
        line("ISC of SI-GCCA", x, curve, BLUE, mode="lines+markers"),
        line("GCCA (ρ = 0)", ends, [gcca] * 2, ORANGE, "dash"),
        line("Regression on the stimulus (ρ → ∞)", ends, [regression] * 2, theme.STIMULUS, "dot"),
        chosen([rho_position(rho)], [now]),
    ]
    layout: dict[str, Any] = {"xaxis": rho_axis(), "yaxis": {"rangemode": "tozero"}}
    if source != REAL:
        traces.append(line(MATCH, x, match[:-1], TRUTH, "dash", showlegend=False, **BESIDE))
        layout["xaxis"]["domain"] = [0, 0.64]
        layout["xaxis2"] = rho_axis() | {"domain": [0.76, 1], "anchor": "y2", "title": "ρ"}
        layout["yaxis2"] = {
            "anchor": "x2",
            "range": [0, 1],
            "title": "Match with the true response",
        }
    figure = lesson_figure(traces, "ρ, the weight of the stimulus", "Held-out ISC", **layout)

    if rho == 0:
        effect = "The stimulus is not used: this is GCCA."
    elif abs(now - gcca) < _CLEAR:
        effect = "That is about what GCCA gets without a stimulus."
    else:
        side = "below" if now < gcca else "above"
        effect = f"That is {side} GCCA's {gcca:z.2f}{_REASONS[side, stimulus]}."
    notice = (
        f"At ρ = {rho_text(rho)} the held-out ISC is **{now:z.2f}**. {effect} As ρ grows the curve "
        f"levels off at {regression:z.2f}, where each filter just follows the filtered stimulus. "
        "In a real analysis, validation trials choose ρ."
    )
    return Outcome(figure, notice, {"curve": curve, "regression": regression})


LESSON = Lesson(
    "rho", "ρ", "What does the stimulus add, and what if it is the wrong one?", _controls, _run
)
