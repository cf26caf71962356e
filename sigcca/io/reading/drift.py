"""Bringing recordings onto one clock by how far apart their start and end markers lie."""

from dataclasses import replace
from statistics import median

from sigcca.io.lineup.runs import Run, Span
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
        subject: span.apart
        for subject, span in run.recordings.items()
        if span.apart and not Placement(span).broken
    }
    if not timed:
        return run, []
    middle = median(timed.values())
    aim = min(timed.values(), key=lambda apart: abs(apart - middle))
    if run.stimulus:
        # An offset is a delay of both markers, or else a wait after the first of them.
        own = [run.recordings[subject] for subject in timed]
        wait = median(0 if span.anchor is None else span.start - span.anchor for span in own)
        heard = run.stimulus.duration
        heard = min(heard, heard + wait, key=lambda seconds: abs(seconds - aim))
        if abs(aim - heard) <= _USUAL_DRIFT * heard:
            aim = heard
    spans, cautions = dict(run.recordings), []
    for subject, apart in timed.items():
        span = spans[subject]
        if abs(apart - aim) * span.sfreq <= _ROUNDING_SAMPLES:
            continue
        drift = abs(apart / aim - 1)
        if drift <= _MOST_DRIFT:
            spans[subject] = _stretched(span, apart / aim)
        if drift > _USUAL_DRIFT:
            done = "It is stretched to fit" if drift <= _MOST_DRIFT else "It is not stretched"
            cautions.append(
                f"{subject}: {run.name} lasts {apart:.6g} s up to its end marker, not "
                f"{aim:.6g} s, which is more than clocks usually drift. {done}. If the stimulus "
                "was paused or samples were lost, it is out of line from there on."
            )
    return run._replace(recordings=spans), cautions


def _stretched(span: Span, scale: float) -> Span:
    """A line-up's offset and duration are in seconds of the stimulus."""
    anchor = span.start if span.anchor is None else span.anchor
    start = anchor + (span.start - anchor) * scale
    stop = start + span.duration * scale if span.limited else span.stop
    return replace(span, scale=scale, start=start, stop=stop)
