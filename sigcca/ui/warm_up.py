"""What a new server computes before anyone asks. A failure will show later, on its page."""

from contextlib import suppress
from functools import partial

from sigcca._utils.threads import keep_one_blas_thread
from sigcca.lessons import LESSONS
from sigcca.lessons.lesson import REAL, SIMULATED
from sigcca.settings import Settings
from sigcca.ui import jobs, source
from sigcca.ui.explore import fitting
from sigcca.ui.explore.live_fit import farthest_move
from sigcca.ui.visitor import Visitor

_DURATIONS_FOR_A_CLASS = 8


def for_one_visitor() -> None:
    keep_one_blas_thread()
    with suppress(Exception):
        _fit(Visitor.opening())


def for_a_class() -> None:
    """The lessons, then the opening example and the training durations next to it."""
    keep_one_blas_thread()
    with suppress(Exception):
        jobs.when_idle(partial(_lessons, SIMULATED))
        jobs.when_idle(partial(_fit, opening := Visitor.opening()))
        if (a_trial := opening.training_duration) is None:
            return
        steps = range(1, _DURATIONS_FOR_A_CLASS + 1)
        nearby = [opening.replace(training_duration=k * a_trial) for k in steps]
        for settings in (*nearby, *map(farthest_move, nearby)):
            jobs.when_idle(partial(_fit, settings))
        jobs.when_idle(partial(_lessons, REAL))


def _fit(settings: Settings) -> None:
    fitting.compute(source.prepared_now(settings), settings, None)


def _lessons(data: str) -> None:
    for lesson in LESSONS:
        lesson.outcome(data)
        first = lesson.controls(data)[0]
        for option in first.options:
            lesson.outcome(data, **{first.name: option})
