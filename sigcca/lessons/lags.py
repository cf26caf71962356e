"""Lesson 4: lags, when people respond at different delays."""

from dataclasses import replace

import numpy as np

from sigcca.lessons.lesson import REAL, Control, Lesson, Outcome, remembered
from sigcca.lessons.marks import BESIDE, BLUE, TRUTH, chosen, lesson_figure, marked_line
from sigcca.lessons.material import Material, material, with_views
from sigcca.plots import theme
from sigcca.plots.view import area, line

_REACHES = (0, 1, 2, 3, 4)
_RATES = {True: 60, False: 16}
_TRAINING_TRIALS = {True: 6, False: 26}
_CLEAR = 0.02


def _controls(source: str) -> tuple[Control, ...]:
    real = source == REAL
    spreads, step = ((0, 1, 2) if real else (0, 1, 2, 3)), 1000 / _RATES[real]
    about = "Delays added to the recordings." if real else "Of the true latencies."

    def text(samples: int) -> str:
        return f"±{samples * step:.0f} ms"

    return (
        Control("spread", "Spread of the delays", spreads, 2, about, text),
        Control("reach", "EEG lags", _REACHES, 0, "How far each filter may look either way.", text),
    )


def _delayed(source: str, spread: int) -> tuple[Material, np.ndarray]:
    """The group with its subjects delayed evenly from −spread to +spread samples."""
    group = material(source, n_channels=16, response=12, latency_spread=0)
    delays = np.rint(np.linspace(-spread, spread, group.data.n_subjects)).astype(int)
    used = group.data.select(
        trials=[*group.split.train[: _TRAINING_TRIALS[source == REAL]], *group.split.test]
    )
    eeg = [np.roll(view, delay, axis=2) for view, delay in zip(used.eeg, delays, strict=True)]
    first_test = used.n_trials - len(group.split.test)
    split = replace(
        group.split, train=tuple(range(first_test)), test=tuple(range(first_test, used.n_trials))
    )
    return replace(group, data=with_views(used, eeg), split=split), delays / used.sfreq


@remembered
def _curve(source: str, spread: int) -> np.ndarray:
    group, _ = _delayed(source, spread)
    windows = [(-reach / group.data.sfreq, reach / group.data.sfreq) for reach in _REACHES]
    return np.array(
        [group.held_out(group.estimator(0, lags=w).fit(group.train())) for w in windows]
    )


def _run(source: str, spread: int, reach: int) -> Outcome:
    group, delays = _delayed(source, spread)
    x = 1000 * np.array(_REACHES) / group.data.sfreq
    curve, together = _curve(source, spread), _curve(source, 0)
    subjects, window = np.arange(1, len(delays) + 1), x[reach] + x[1] / 4
    box = [-window, window, window, -window], [0.5, 0.5, len(delays) + 0.5, len(delays) + 0.5]
    name = "Added delay" if source == REAL else "True delay"
    dots = {"mode": "markers", "marker": {"size": 12, "color": TRUTH}}
    traces = [
        marked_line("Without the spread", x, together, theme.NEUTRAL, "dash"),
        marked_line("With it", x, curve, BLUE),
        chosen([x[reach]], [curve[reach]]),
        area(*box, BLUE, 0.18, name="Within the lags", **BESIDE),
        line(name, 1000 * delays, subjects, TRUTH, **BESIDE) | dots,
    ]
    figure = lesson_figure(
        traces,
        "EEG lags (± ms)",
        "Held-out ISC",
        xaxis={"domain": [0, 0.6], "tickvals": x, "ticktext": [f"{ms:.0f}" for ms in x]},
        yaxis={"rangemode": "tozero"},
        xaxis2={
            "domain": [0.7, 1],
            "anchor": "y2",
            "title": "Delay from the group's (ms)",
            "range": [-1.1 * x[-1], 1.1 * x[-1]],
        },
        yaxis2={"anchor": "x2", "title": "Subject", "dtick": 1, "showgrid": False},
    )

    notice = f"With lags of ±{x[reach]:.0f} ms the held-out ISC is **{curve[reach]:z.2f}**. "
    without = f"Without the spread it would be {together[reach]:z.2f}"
    if spread == 0:
        notice += "No delay is added, so there is none for the lags to make up for. "
    elif together[reach] - curve[reach] <= _CLEAR:
        notice += f"{without}: the filters have made up for the delays. "
    elif reach < spread:
        notice += f"{without}: some delays lie beyond the lags, and stay out of step. "
    else:
        notice += (
            f"{without}. Every delay is within the lags, but the earliest and latest subjects "
            "have fewer lags left over to filter out noise. "
        )
    best = int(np.argmax(curve))
    notice += (
        f"The best of these windows is ±{x[best]:.0f} ms, at {curve[best]:z.2f}. Each "
        "further lag is more weights to learn."
    )
    return Outcome(figure, notice, {"curve": curve, "together": together})


LESSON = Lesson("lags", "Lags", "What if people respond at different delays?", _controls, _run)
