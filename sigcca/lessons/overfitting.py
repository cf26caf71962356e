"""Lesson 2: training against held-out ISC as the data shrinks."""

import numpy as np

from sigcca.lessons.lesson import REAL, SHRINKAGE, Control, Lesson, Outcome, remembered
from sigcca.lessons.marks import BLUE, MATCH, ORANGE, TRUTH, chosen, lesson_figure, marked_line
from sigcca.lessons.material import material
from sigcca.plots.view import line
from sigcca.stats.correlation import isc

_SMALL_GAP = 0.1


def _amounts(source: str) -> tuple[int, ...]:
    return (1, 2, 4, 8, 12) if source == REAL else (1, 2, 4, 8, 16, 26)


def _controls(source: str) -> tuple[Control, ...]:
    seconds = 10.5 if source == REAL else 10

    def text(trials: int) -> str:
        return f"{trials * seconds:g} s"

    about = "How much EEG the filters learn from."
    shrinks = "Ledoit-Wolf: less trust in weak directions."
    return (
        Control("trials", "Training duration", _amounts(source), 2, about, text),
        Control("shrinkage", "Shrinkage", tuple(SHRINKAGE), "Off", shrinks),
    )


@remembered
def _curves(source: str, shrinkage: str) -> np.ndarray:
    group, points = material(source), []
    for count in _amounts(source):
        train = group.train(count)
        model = group.estimator(0, shrinkage=SHRINKAGE[shrinkage]).fit(train)
        own, new = model.transform(train), model.transform(group.test)
        points.append(
            (train.duration, isc(own).mean(), isc(new).mean(), group.match_with_truth(new))
        )
    return np.array(points).T


def _run(source: str, trials: int, shrinkage: str) -> Outcome:
    seconds, training, held_out, match = _curves(source, shrinkage)
    at = _amounts(source).index(trials)
    traces = [
        marked_line("ISC on the training trials", seconds, training, ORANGE, "dot"),
        marked_line("Held-out ISC", seconds, held_out, BLUE),
        chosen([seconds[at]] * 2, [training[at], held_out[at]]),
    ]
    if source != REAL:
        traces.append(line(MATCH, seconds, match, TRUTH, "dash"))
    axis = {"type": "log", "tickvals": seconds}
    figure = lesson_figure(traces, "Training duration (s)", "Correlation (GCCA)", xaxis=axis)

    gaps = training - held_out
    notice = (
        f"With {seconds[at]:g} s of training the ISC is **{training[at]:z.2f}** on those same "
        f"trials and **{held_out[at]:z.2f}** on new ones. "
    )
    if gaps[at] > _SMALL_GAP:
        notice += "The difference is noise that the filters have lined up by chance. "
    else:
        notice += "The two are close, so little of the fit is noise. "
    notice += (
        f"The gap goes from {gaps[0]:z.2f} at {seconds[0]:g} s to {gaps[-1]:z.2f} at "
        f"{seconds[-1]:g} s. Only a held-out ISC is evidence."
    )
    return Outcome(figure, notice, {"training": training, "held_out": held_out, "match": match})


LESSON = Lesson(
    "overfitting",
    "Overfitting",
    "Why does less data look better, until you test it?",
    _controls,
    _run,
)
