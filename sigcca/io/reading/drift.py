"""Bringing recordings onto one clock by how far apart their start and end markers lie."""

from dataclasses import replace
from statistics import median

from sigcca.io.lineup.runs import Run
from sigcca.io.reading.timeline import Placement

# As shares of the run. Quartz clocks differ by far less, so more than this is a pause or a loss.
_MOST_DRIFT = 2e-3
_USUAL_DRIFT = 1e-3
# Each marker is rounded to a sample.
_ROUNDING_SAMPLES = 1.5


def on_one_clock(run: Run) -> tuple[Run, list[str]]:
    """The run with each span's `scale`, and cautions about markers that drift cannot explain.

    The clock is the stimulus's where that is as long as the markers say, and else the median one.
    """
    timed = {
        subject: span
        for subject, span in run.recordings.items()
        if span.ended and not Placement(span).broken
    }
    if not timed:
        return run, []
    durations = [span.duration for span in timed.values()]
    middle = median(durations)
    aim = min(durations, key=lambda duration: abs(duration - middle))
    if run.stimulus and abs(aim / run.stimulus.duration - 1) <= _USUAL_DRIFT:
        aim = run.stimulus.duration
    spans, cautions = dict(run.recordings), []
    for subject, span in timed.items():
        if abs(span.duration - aim) * span.sfreq <= _ROUNDING_SAMPLES:
            continue
        drift = abs(span.duration / aim - 1)
        if drift <= _MOST_DRIFT:
            spans[subject] = replace(span, scale=span.scale * span.duration / aim)
        if drift > _USUAL_DRIFT:
            done = "It is stretched to fit" if drift <= _MOST_DRIFT else "It is not stretched"
            cautions.append(
                f"{subject}: {run.name} lasts {span.duration:.6g} s up to its end marker, not "
                f"{aim:.6g} s, which is more than clocks usually drift. {done}. If the stimulus "
                "was paused or samples were lost, it is out of line from there on."
            )
    return run._replace(recordings=spans), cautions
