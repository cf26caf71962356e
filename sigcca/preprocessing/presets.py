"""The settings that new data starts from, and a trial length that follows its recordings."""

from collections.abc import Sequence
from typing import NamedTuple

from sigcca.settings import Settings

# What a preset decides. The trial length is the recordings'.
PRESET_FIELDS = ("band", "sfreq", "methods", "n_components", "lags", "stimulus_lags")
_ENOUGH_SEGMENTS = 5
# One each to train, validate and test.
_FEWEST_SEGMENTS = 3


class Preset(NamedTuple):
    title: str
    summary: str
    settings: Settings


SPEECH = "speech"
PRESETS = {
    SPEECH: Preset(
        "Speech", "The paper's settings: 1–4 Hz, EEG lags of ±250 ms, one component.", Settings()
    ),
    "film": Preset(
        "Film or music",
        "Broadband: 1–30 Hz, no EEG lags, three components, and CorrCA among the methods.",
        Settings(
            band=(1, 30),
            sfreq=64,
            methods=("gcca", "sigcca", "pooled", "corrca"),
            n_components=3,
            lags=(0, 0),
            stimulus_lags=(-0.5, 0),
        ),
    ),
}


def trial_duration_for(durations: Sequence[float]) -> float:
    """For distinct runs of these many seconds: long trials, yet enough, and little left over."""

    def count(seconds: float) -> int:
        return int(sum(duration // seconds for duration in durations))

    def keeps_most(seconds: float) -> bool:
        return count(seconds) * seconds >= sum(durations) / 2

    shortest, longest = min(durations), max(durations)
    whole = int(shortest * 8) / 8 or shortest
    if shortest == longest <= 60 and len(durations) >= _ENOUGH_SEGMENTS:
        return whole
    # A run that is shorter than a trial would be left out altogether.
    ceiling = min((duration for duration in durations if duration >= 10), default=0)
    short = sorted({4, 3, 2, 1, min(4, whole)}, reverse=True)
    wishes = [
        *((seconds, 2 * _ENOUGH_SEGMENTS) for seconds in (60, 30, 20) if seconds <= ceiling),
        *((seconds, _FEWEST_SEGMENTS) for seconds in (10, min(5, longest))),
        *((seconds, _ENOUGH_SEGMENTS) for seconds in short),
    ]
    return next((s for s, needed in wishes if count(s) >= needed and keeps_most(s)), short[-1])
