"""What annotations mean, in any format: a marker, a span marked as bad, or a break in time."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sigcca.io.clock import Marked, Piece, pieces_from_breaks, true_times
from sigcca.io.source import Marker, Source

BOUNDARY = "boundary"
# BrainVision files that MNE wrote put "Comment/" before each label.
_BREAK = re.compile(r"(?i)(comment/)?((bad[ _]|edge[ _])?boundary|edge|new segment(/.*)?)")
_BAD = re.compile(r"(?i)bad|comment/bad[ _]")
_NO_MARKER = re.compile(r"(?i)syncstatus")


class Annotation(NamedTuple):
    """`onset` is in seconds of stored samples, which leave the gaps out, unless `in_true_time`.

    The duration of a "boundary" is the time that was lost there, or 0 where that is unknown.
    """

    label: str
    onset: float
    duration: float = 0.0
    channels: tuple[str, ...] = ()
    in_true_time: bool = False
    stimulus: str = ""


def is_break(label: str) -> bool:
    return bool(_BREAK.fullmatch(label.strip()))


def is_bad(label: str) -> bool:
    return bool(_BAD.match(label)) and not is_break(label)


def annotated(source: Source, annotations: Sequence[Annotation], pace: float = 1.0) -> Source:
    """The source with the markers of `annotations`, and with their spans and breaks added.

    A source that has pieces keeps them. `pace` is the true rate over the nominal one.
    """
    sfreq = source.sfreq or 1.0
    pieces = source.pieces or _pieces(source, annotations, pace)
    lengths = [own.duration if own.duration > 1 / sfreq else 1 / sfreq for own in annotations]
    firsts = [own.onset * sfreq for own in annotations]
    lasts = [first + length * sfreq - 1 for first, length in zip(firsts, lengths, strict=True)]
    starts, stops = true_times(pieces, sfreq, firsts), true_times(pieces, sfreq, lasts) + 1 / sfreq
    markers, marked = set(), list(source.marked)
    for own, length, start, stop in zip(annotations, lengths, starts, stops, strict=True):
        if own.in_true_time or not pieces:
            start, stop = own.onset, own.onset + length
        if is_bad(own.label):
            marked.append(Marked(own.label, float(start), float(stop), own.channels))
        elif not is_break(own.label) and not _NO_MARKER.match(own.label):
            markers.add(Marker(own.label, float(start), own.stimulus))
    source = replace(
        source,
        pieces=pieces,
        markers=tuple(sorted(markers, key=lambda marker: (marker.time, marker.label))),
        marked=tuple(dict.fromkeys(marked)),
    )
    if any(_lost(own) and _sample_after(own, sfreq) <= 0 for own in annotations):
        cut = "Its start was cut off. The start of the file means the first sample that is left."
        if markers:
            return replace(source, notes=(*source.notes, cut))
        return replace(source, cautions=(*source.cautions, cut))
    return source


def _pieces(source: Source, annotations: Sequence[Annotation], pace: float) -> tuple[Piece, ...]:
    sfreq = source.sfreq or 1.0
    breaks = [
        (first, _lost(own))
        for own in annotations
        if is_break(own.label) and 0 < (first := _sample_after(own, sfreq)) < source.n_samples
    ]
    return pieces_from_breaks(breaks, sfreq * pace) or (Piece(0, 0.0, sfreq * pace),) * (pace != 1)


def _sample_after(annotation: Annotation, sfreq: float) -> int:
    """EEGLAB puts a boundary half-way between two samples, and the others on the second."""
    return math.ceil(annotation.onset * sfreq - 0.25)


def _lost(annotation: Annotation) -> float | None:
    stated = annotation.label.strip().lower().removeprefix("comment/") == BOUNDARY
    return annotation.duration if stated and annotation.duration > 0 else None
