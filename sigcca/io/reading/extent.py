"""Where a run starts and how long it is, when its recordings do not all cover the same time.

Small differences are cut from everyone. Whoever falls far short is missing there instead.
"""

from dataclasses import replace
from statistics import median_low
from typing import NamedTuple

from sigcca.errors import InputError
from sigcca.io.lineup.runs import Run, Span
from sigcca.io.reading.timeline import Placement

_SMALL_SECONDS = 1.0
_SMALL_SHARE = 0.05
# Without a stimulus or an end, the longer recordings may only have been left running.
_SMALL_SHARE_OF_A_GUESS = 0.1


class Extent(NamedTuple):
    """A run from its common start, which is `late` seconds in. It ends with the first of `ends`."""

    run: Run
    late: float
    ends: list[Placement]

    @property
    def duration(self) -> float:
        return min(own.ends for own in self.ends)

    def length(self, rate: float) -> int:
        counts = [own.count * rate / own.span.sfreq for own in self.ends]
        if (length := int(min(counts) + 0.5)) < 2 or self.duration <= 0:
            raise InputError(
                f"{self.run.name}: the recordings and the stimulus overlap for under two samples "
                f"at {rate:g} Hz. Check the onsets, offsets and rates, or leave out the run."
            )
        return length


def extent_of(run: Run) -> Extent:
    late = _common_start(run)
    run = Run(
        run.name,
        run.stimulus and _later(run.stimulus, late),
        {subject: _later(span, late) for subject, span in run.recordings.items()},
    )
    placed = [Placement(span) for span in run.recordings.values()]
    stimulus = [Placement(run.stimulus)] if run.stimulus else []
    # What lies beyond a break of unknown length says nothing about how long the run is.
    whole = [own for own in placed if not own.broken_after]
    whole = whole or [max(placed, key=lambda own: own.ends)]
    stated = [own.ends for own in stimulus]
    if ended := [own.span.duration for own in whole if own.span.ended]:
        stated.append(median_low(ended))
    if stated:
        aim, share = min(*stated, max(own.ends for own in placed)), _SMALL_SHARE
    else:
        aim, share = median_low(own.ends for own in whole), _SMALL_SHARE_OF_A_GUESS
    near = [own for own in whole if own.ends >= aim - max(_SMALL_SECONDS, share * aim)]
    limits = [own for own in whole if own.span.limited]
    return Extent(run, late, (near or [max(placed, key=lambda own: own.ends)]) + limits + stimulus)


def _common_start(run: Run) -> float:
    spans = list(run.recordings.values())
    lates = sorted(max(0.0, -span.start / span.scale) for span in spans)
    known = run.stimulus or any(span.ended for span in spans)
    aim = lates[0] if known else lates[len(lates) // 2]
    duration = median_low(span.duration for span in spans)
    duration = min(duration, run.stimulus.duration) if run.stimulus else duration
    small = max(_SMALL_SECONDS, _SMALL_SHARE * (duration - aim))
    return max(late for late in lates if late <= aim + small)


def _later(span: Span, seconds: float) -> Span:
    anchor = span.start if span.anchor is None else span.anchor
    return replace(span, start=span.start + seconds * span.scale, anchor=anchor)
