"""Lesson 1: a response buried in noise."""

import numpy as np

from sigcca.lessons.lesson import REAL, Control, Lesson, Outcome
from sigcca.lessons.material import BLUE, RESPONSE, TRUTH, material, z_scores
from sigcca.plots import theme
from sigcca.plots.view import Trace
from sigcca.stats.correlation import isc

_SAMPLES_SHOWN = 80
_CLEAR_GAIN = 0.03


def _controls(source: str) -> tuple[Control, ...]:
    trial = Control("trial", "Test trial", (1, 2, 3, 4, 5, 6), 1, "Which held-out trial is drawn.")
    if source == REAL:
        return (trial,)
    about = "1 is as weak as in real speech EEG; 0 is no response at all."
    return Control(
        "response",
        "Size of the response",
        (0, 1, 2.5, RESPONSE, 10, 20),
        RESPONSE,
        about,
        "{:g}×".format,
    ), trial


def _run(source: str, trial: int, response: float = RESPONSE) -> Outcome:
    group = material(source, response=response)
    train, test = group.train(), group.test
    best = int(np.argmax(isc(np.array(train.eeg)).mean(axis=0)))
    channel, name = np.array(test.eeg)[:, :, [best]], test.ch_names[0][best]
    outputs = group.estimator(1).fit(train).transform(test)
    numbers = {"channel": float(isc(channel).mean()), "filter": float(isc(outputs).mean())}

    traces = []
    for axis, signals in (("y", channel), ("y2", outputs)):
        shown = z_scores(signals[:, trial - 1, 0])
        if group.sources is not None and response:
            truth = z_scores(group.sources[:, group.split.test[trial - 1]].mean(axis=0))
            shown *= np.sign(np.sum(shown * truth))  # A filter's sign is arbitrary.
            traces.append(_trace("The true response", truth, axis, TRUTH, 3, axis == "y"))
        faint = theme.translucent(theme.NEUTRAL, 0.55)
        traces += [
            _trace("Each subject", own, axis, faint, 1, axis == "y" and k == 0)
            for k, own in enumerate(shown)
        ]
        traces.append(_trace("Their mean", shown.mean(axis=0), axis, BLUE, 2.5, axis == "y"))
    for each in traces:
        each["dx"] = 1 / test.sfreq
    scale = {"range": [-3.3, 3.3], "dtick": 2}
    figure = theme.figure(
        traces,
        "Time (s)",
        f"Best channel, {name} (SD)",
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.53, 1], **scale},
        yaxis2={"domain": [0, 0.47], "title": {"text": "After the filter (SD)"}, **scale},
        height=420,
    )
    return Outcome(figure, _notice(name, len(test.ch_names[0]), **numbers), numbers)


def _trace(name: str, y: np.ndarray, axis: str, colour: str, width: float, listed: bool) -> Trace:
    return {
        "name": name,
        "y": y[:_SAMPLES_SHOWN],
        "x0": 0,
        "yaxis": axis,
        "mode": "lines",
        "line": {"color": colour, "width": width},
        "legendgroup": name,
        "showlegend": listed,
    }


def _notice(name: str, n_channels: int, channel: float, filter: float) -> str:
    facts = (
        f"On the best single channel, {name}, the subjects correlate at "
        f"**{channel:z.2f}**. A filter "
        f"over all {n_channels} channels gives **{filter:z.2f}**, on trials that it has never seen."
    )
    if filter - channel > _CLEAR_GAIN:
        return (
            f"{facts} It adds up the response and cancels the noise that channels have in common."
        )
    return f"{facts} It does no better here: a filter needs a response large enough to learn from."


LESSON = Lesson("noise", "Noise", "Why does a single channel show so little?", _controls, _run)
