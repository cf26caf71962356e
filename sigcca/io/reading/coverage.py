"""What each subject has of each run, and the notes that say so."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sigcca.io.lineup.runs import Run, Span
from sigcca.io.reading.drift import on_one_clock
from sigcca.io.reading.extent import extent_of
from sigcca.io.reading.timeline import ABSENT, BREAK, GAP, INVALID, MARKED, Hole, Placement

_MOST_LISTED = 4
_WORTH_A_CAUTION = 0.1
_WORDS = {GAP: "gap(s)", MARKED: "span(s) marked as bad", INVALID: "span(s) of NaN or inf"}


class Coverage(NamedTuple):
    """What one subject has of one run.

    Parameters
    ----------
    subject, trial, source : str
        The names of the subject, the run and the recording, which is "" where there is none.
    start : float
        Where the run starts in the recording, in true seconds as its markers are.
    duration : float
        The run's length in seconds.
    kept : float
        The share of the run, from 0 to 1, in which no channel lacks data. Channels that have
        none at all do not count.
    holes : tuple of Hole
        Where data is missing and why, in order.
    drift : float
        By what share the recording's clock ran fast before it was corrected: 1e-6 is 1 ppm.
    """

    subject: str
    trial: str
    source: str
    start: float
    duration: float
    kept: float
    holes: tuple[Hole, ...] = ()
    drift: float = 0.0


def coverage_of(
    subject: str, trial: str, span: Span | None, signal: np.ndarray, rate: float, read: set[str]
) -> Coverage:
    """`read` names the channels of the span's source that were used."""
    duration = signal.shape[1] / rate
    if span is None:
        return _absent(subject, trial, duration)
    finite = np.isfinite(signal)
    live = finite.any(axis=1)
    present = finite[live].all(axis=0) if live.any() else finite[0]
    own = Placement(span)
    holes = _stated(own, duration, rate, read)
    holes += _unexplained(~present, holes, rate)
    # Where a break ends the run for all, it still has to be told.
    if own.broken_after and abs(duration - max(0.0, own.ends)) * rate <= 1:
        holes.append(Hole(BREAK, duration, duration))
    ordered = tuple(sorted(holes, key=lambda hole: hole.start))
    kept = float(present.mean())
    return Coverage(
        subject, trial, span.source.name, span.start, duration, kept, ordered, own.drift
    )


def expected_coverage(runs: Sequence[Run]) -> tuple[Coverage, ...]:
    """By the headers alone, which do not show NaN in the samples."""
    extents = [extent_of(on_one_clock(run)[0]) for run in runs]
    subjects = dict.fromkeys(subject for run in runs for subject in run.recordings)
    return tuple(
        _expected(subject, own.run, duration)
        for own in extents
        if (duration := own.duration) > 0
        for subject in subjects
    )


def _expected(subject: str, run: Run, duration: float) -> Coverage:
    if (span := run.recordings.get(subject)) is None:
        return _absent(subject, run.name, duration)
    own = Placement(span)
    holes = _stated(own, duration, span.sfreq, set(span.source.data_channels))
    lost = reached = 0.0
    for hole in holes:
        lost += max(0.0, hole.stop - max(hole.start, reached))
        reached = max(reached, hole.stop)
    kept, name = 1 - lost / duration, span.source.name
    return Coverage(subject, run.name, name, span.start, duration, kept, tuple(holes), own.drift)


def _absent(subject: str, trial: str, duration: float) -> Coverage:
    return Coverage(subject, trial, "", 0.0, duration, 0.0, (Hole(ABSENT, 0.0, duration),))


def _stated(own: Placement, duration: float, rate: float, read: set[str]) -> list[Hole]:
    """The holes that the file states, in order."""
    before = Hole(BREAK if own.broken_before else ABSENT, 0.0, own.begins)
    after = Hole(BREAK if own.broken_after else ABSENT, max(0.0, own.ends), duration)
    holes = [
        *[before] * (before.stop * rate > 1),
        *(hole for hole in own.holes if not hole.channels or read & set(hole.channels)),
        *[after] * ((after.stop - after.start) * rate > 1),
    ]
    return [h._replace(stop=min(h.stop, duration)) for h in holes if h.start < duration]


def _unexplained(missing: np.ndarray, holes: list[Hole], rate: float) -> list[Hole]:
    """The missing stretches that touch no known hole, and so were NaN or inf in the file."""
    known = np.zeros(len(missing), bool)
    for hole in holes:
        known[max(0, int(hole.start * rate) - 1) : int(hole.stop * rate) + 2] = True
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    return [Hole(INVALID, a / rate, b / rate) for a, b in edges.tolist() if not known[a:b].any()]


def coverage_notes(coverage: Sequence[Coverage]) -> tuple[list[str], list[str]]:
    """The notes, and apart from them the cautions."""
    by_subject = defaultdict(list)
    for own in coverage:
        if own.source:
            by_subject[own.subject].append(own)
    several = len({own.trial for own in coverage}) > 1
    notes: list[str] = []
    cautions: list[str] = []
    for subject, runs in by_subject.items():
        places = defaultdict(list)
        for run in runs:
            for hole in run.holes:
                places[hole.kind].append((hole, f" of {run.trial}" * several))
        if broken := places[BREAK]:
            where = [
                f"{f'after {h.start:.6g}' if h.start else f'before {h.stop:.6g}'} s{run}"
                for h, run in broken
            ]
            cautions.append(
                f"{subject}: the recording has a break of unknown length, so its samples cannot "
                f"be placed and are missing {_some(where)}. To use them, start a run of its own "
                "there, at a marker."
            )
        if absent := places[ABSENT]:
            cautions.append(
                f"{subject}: the recording starts late or stops early, so {_spans(absent)} is "
                "missing for this subject alone. Check its onset, and that the file is whole."
            )
        lost = sum((1 - run.kept) * run.duration for run in runs)
        share = lost / sum(run.duration for run in runs)
        said = [
            f"{len(places[kind])} {words} ({_spans(places[kind])})"
            for kind, words in _WORDS.items()
            if places[kind]
        ]
        if said:
            (cautions if share >= _WORTH_A_CAUTION else notes).append(
                f"{subject}: {' and '.join(said)} count as missing, and the rest keeps its true "
                f"time. In all, {lost:.4g} s ({100 * share:.3g}%) is missing."
            )
        if drifts := sorted({round(1e6 * run.drift) for run in runs} - {0}):
            ppm = f"{drifts[0]:+}" + f" to {drifts[-1]:+}" * (len(drifts) > 1)
            notes.append(f"{subject}: resampled to correct a clock drift of {ppm} ppm.")
    return notes, cautions


def _spans(holes: list[tuple[Hole, str]]) -> str:
    said = []
    for hole, run in holes[:_MOST_LISTED]:
        on = f" on {', '.join(hole.channels[:3])}{'…' * (len(hole.channels) > 3)}"
        what = f"{hole.label}{on * bool(hole.channels)} at " * (hole.kind == MARKED)
        said.append(f"{what}{round(hole.start, 2):g}–{round(hole.stop, 2):g} s{run}")
    return _some(said, len(holes))


def _some(items: list[str], count: int = 0) -> str:
    more = (count or len(items)) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + f" and {more} more" * (more > 0)
