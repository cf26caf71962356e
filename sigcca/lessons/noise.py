"""Lesson 1: a response buried in noise."""

import numpy as np

from sigcca.lessons.lesson import REAL, Control, Lesson, Outcome
from sigcca.lessons.marks import BLUE, TRUTH, lesson_figure
from sigcca.lessons.material import RESPONSE, material
from sigcca.plots import theme
from sigcca.plots.view import Trace, line, z_scores
from sigcca.stats.correlation import isc

_SAMPLES_SHOWN = 80
_CLEAR_GAIN = 0.03


def _controls(source: str) -> tuple[Control, ...]:
    trial = Control("trial", "Test trial", (1, 2, 3, 4, 5, 6), 1, "Which held-out trial is drawn.")
    if source == REAL:
        return (trial,)
    about = "1 is as weak as in real speech EEG; 0 is no response at all."
    sizes = (0, 1, 2.5, RESPONSE, 10, 20)
    size = Control("response", "Size of the response", sizes, RESPONSE, about, "{:g}×".format)
    return size, trial


def _run(source: str, trial: int, response: float = RESPONSE) -> Outcome:
    group = material(source, response=response)
    train, test = group.train(), group.test
    best = int(np.argmax(isc(np.array(train.eeg)).mean(axis=0)))
    channel, name = np.array(test.eeg)[:, :, [best]], test.ch_names[0][best]
    outputs = group.estimator(1).fit(train).transform(test)
    numbers = {"channel": float(isc(channel).mean()), "filter": float(isc(outputs).mean())}

    traces: list[Trace] = []

    def draw(name: str, y: np.ndarray, axis: str, colour: str, width: float) -> None:
        listed = all(trace["name"] != name for trace in traces)
        trace = line(name, None, y[:_SAMPLES_SHOWN], colour, width=width, x0=0, dx=1 / test.sfreq)
        traces.append(trace | {"yaxis": axis, "legendgroup": name, "showlegend": listed})

    for axis, signals in (("y", channel), ("y2", outputs)):
        shown = z_scores(signals[:, trial - 1, 0])
        if group.sources is not None and response:
            truth = z_scores(group.sources[:, group.split.test[trial - 1]].mean(axis=0))
            shown *= np.sign(np.sum(shown * truth))  # A filter's sign is arbitrary.
            draw("The true response", truth, axis, TRUTH, 3)
        for own in shown:
            draw("Each subject", own, axis, theme.translucent(theme.NEUTRAL, 0.55), 1)
        draw("Their mean", shown.mean(axis=0), axis, BLUE, 2.5)
    scale = {"range": [-3.3, 3.3], "dtick": 2}
    figure = lesson_figure(
        traces,
        "Time (s)",
        f"Best channel, {name} (SD)",
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.53, 1], **scale},
        yaxis2={"domain": [0, 0.47], "title": "After the filter (SD)", **scale},
    )
    notice = (
        f"On the best single channel, {name}, the subjects correlate at "
        f"**{numbers['channel']:z.2f}**. A filter over all {len(test.ch_names[0])} channels gives "
        f"**{numbers['filter']:z.2f}**, on trials that it has never seen. "
    )
    if numbers["filter"] - numbers["channel"] > _CLEAR_GAIN:
        notice += "It adds up the response and cancels the noise that channels have in common."
    else:
        notice += "It does no better here: a filter needs a response large enough to learn from."
    return Outcome(figure, notice, numbers)


LESSON = Lesson("noise", "Noise", "Why does a single channel show so little?", _controls, _run)
