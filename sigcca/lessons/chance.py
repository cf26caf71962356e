"""Lesson 6: how permutation builds the threshold."""

import numpy as np

from sigcca.lessons.lesson import REAL, Control, Lesson, Outcome, remembered
from sigcca.lessons.marks import BESIDE, BLUE, TRUTH, chosen, lesson_figure, marked_line
from sigcca.lessons.material import material, with_views
from sigcca.plots import theme
from sigcca.plots.chance import histogram, upright
from sigcca.results.verdict import p_text
from sigcca.stats.correlation import out_of_step
from sigcca.stats.significance import Significance, permutation_test

PRESENT, ABSENT = "Present", "Absent"
_PERMUTATIONS = 2000


def _sizes(source: str) -> tuple[int, ...]:
    return (2, 3, 4, 5) if source == REAL else (2, 3, 4, 6, 8, 12)


def _controls(source: str) -> tuple[Control, ...]:
    about = "Absent: the subjects are put out of step." if source == REAL else "Absent: pure noise."
    return (
        Control(
            "size", "Group size", _sizes(source), 3, "The filters are fitted anew for each group."
        ),
        Control("response", "Shared response", (PRESENT, ABSENT), PRESENT, about),
    )


@remembered
def _test(source: str, response: str, size: int) -> tuple[Significance, float]:
    """The test, and the mean correlation of pairs on different trials."""
    group = material(source, n_subjects=12, n_channels=16, response=4 * (response == PRESENT))
    train = group.train(6 if source == REAL else None).select(range(size))
    # Distinct segments, so that whole trials can change places.
    first_of_each = {segment: t for t, segment in enumerate(group.data.stimulus_ids)}
    trained = {group.data.stimulus_ids[t] for t in group.split.train}
    test = group.data.select(
        range(size), [t for s, t in first_of_each.items() if s not in trained][:8]
    )
    if source == REAL and response == ABSENT:
        test = with_views(test, [view[k:] + view[:k] for k, view in enumerate(test.eeg)])
    z, trials = group.estimator(1).fit(train).transform(test), np.arange(test.n_trials)
    return permutation_test(z, _PERMUTATIONS), out_of_step(z[:, :, 0], trials, [trials])


def _run(source: str, size: int, response: str) -> Outcome:
    sizes, (test, apart) = _sizes(source), _test(source, response, size)
    thresholds = np.array([_test(source, response, each)[0].threshold[0] for each in sizes])
    null = histogram("With trials shuffled", test.null[:, 0], theme.NEUTRAL)
    top = float(null["y"].max())
    traces = [
        null,
        upright("5% threshold of the mean", test.threshold[0], top, TRUTH, "dash"),
        upright("Pairs out of step", apart, top, TRUTH, "dot"),
        upright("Observed", test.isc[0], top, BLUE, "solid"),
        marked_line("5% threshold", sizes, thresholds, TRUTH, "dash", showlegend=False, **BESIDE),
        chosen([size], [test.threshold[0]], **BESIDE),
    ]
    figure = lesson_figure(
        traces,
        "Mean held-out ISC",
        "Share of shuffles (%)",
        xaxis={"domain": [0, 0.6]},
        xaxis2={"domain": [0.72, 1], "anchor": "y2", "title": "Group size", "tickvals": sizes},
        yaxis2={"anchor": "x2", "title": "5% threshold", "rangemode": "tozero"},
    )

    if not test.significant[0]:
        verdict = "not significant" + ", although the response is there" * (response == PRESENT)
    elif response == PRESENT:
        verdict = "significant"
    else:
        verdict = "a false alarm, as one test in twenty is"
    isc, p_value = test.isc[0], test.p_value[0]
    notice = (
        f"Each subject's trials are shuffled {_PERMUTATIONS:,} times, and 5% of shuffles pass "
        f"**{test.threshold[0]:.3f}**. The observed **{isc:z.3f}** is {verdict} "
        f"({p_text(p_value)}). {sizes[0]} subjects need {thresholds[0]:.3f} and {sizes[-1]} "
        f"need {thresholds[-1]:.3f}: with more pairs the shuffles vary less."
    )
    if response == PRESENT:
        notice += (
            f" Pairs that are out of step give {apart:z.3f}. The shuffles average "
            f"{test.null[:, 0].mean():z.3f}, since in each some pairs meet on the same trial again."
        )
    return Outcome(figure, notice, {"thresholds": thresholds, "isc": isc, "p_value": p_value})


LESSON = Lesson("chance", "Chance", "How high is high enough?", _controls, _run)
