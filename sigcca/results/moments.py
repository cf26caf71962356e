"""The held-out ISC over each whole run, or over each stimulus under each label."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sigcca._utils import checks
from sigcca.errors import InputError
from sigcca.results.record import MethodResult, ResultData
from sigcca.results.runs import Runs
from sigcca.stats.correlation import unit_signals
from sigcca.stats.moments import time_courses

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_SAMPLES = 4
_USUAL_SECONDS = 5.0
_USUAL_FEWEST_SAMPLES = 20


class Labels(NamedTuple):
    """`codes` is (subjects, runs): the position in `levels` of each recording's label, or −1."""

    levels: tuple[str, ...]
    codes: np.ndarray


def longest_window(result: ResultData) -> float:
    """The seconds of the longest stretch of test trials within one run."""
    size, longest = round(result.about.trial_duration * result.about.sfreq), 0
    for trials in Runs(result).trials:
        lengths: dict[int, int] = {}
        for start in sorted(trials):
            lengths[start] = size + lengths.get(start - size, 0)
        longest = max([longest, *lengths.values()])
    return longest / result.about.sfreq


def usual_window(result: ResultData) -> float:
    wanted = max(_USUAL_SECONDS, _USUAL_FEWEST_SAMPLES / result.about.sfreq)
    return min(wanted, longest_window(result))


def timeline_table(
    result: ResultData,
    found: MethodResult,
    window: float | None = None,
    labels: Labels | None = None,
    components: Sequence[int] | None = None,
) -> "pd.DataFrame":
    import pandas as pd

    runs, sfreq, longest = Runs(result), result.about.sfreq, longest_window(result)
    window = usual_window(result) if window is None else window
    shortest = min(_FEWEST_SAMPLES / sfreq, longest)
    size = round(checks.number("window (seconds)", window, shortest, longest) * sfreq)
    sets = runs.stimuli if labels else [[run] for run, own in enumerate(runs.trials) if own]
    parts = []
    for q in range(len(found.isc)) if components is None else components:
        units, series, names = unit_signals(found.outputs[:, :, q]), [], []
        for own in sets:
            whole = runs.joined(units, own)
            for code, level in enumerate(labels.levels if labels else [""]):
                kept = labels.codes.T[own, :, None] == code if labels else True
                series.append(np.where(kept, whole, np.nan))
                names.append({"run": runs.title(own)} | ({"level": level} if labels else {}))
        for name, course in zip(
            names, time_courses(series, size, result.settings.seed), strict=True
        ):
            columns = {"time": (course.starts + size / 2) / sfreq, "component": q + 1}
            parts.append(
                pd.DataFrame(name | columns | {"isc": course.isc, "threshold": course.threshold})
            )
    if not (parts := [part for part in parts if len(part)]):
        raise InputError(f"No two subjects share half of a {window:g} s window. Use a shorter one.")
    return pd.concat(parts, ignore_index=True)
