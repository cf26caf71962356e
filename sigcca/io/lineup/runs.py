"""From a line-up to the runs to read, or to the questions that stand in the way."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from sigcca.io import naming
from sigcca.io.lineup.table import START, UNKNOWN, LineUp, Row
from sigcca.io.paths import natural_order
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import Source


class Question(NamedTuple):
    """Something that only the user can settle.

    Parameters
    ----------
    topic : str
        The line-up's column that answers it, or "missing" for `LoadOptions.missing`.
    message : str
        What is unclear, and how to answer.
    rows : tuple of int
        The rows of the line-up that it is about, from 0.
    """

    topic: str
    message: str
    rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class Span:
    """Seconds `start` to `stop` of a source. `start` is negative where the stimulus came first.

    Both are true times on the recording's own clock, of which `scale` seconds pass in one second
    of the stimulus. `ended` says that an end marker ends the run at `stop`: from such spans
    `reading.drift` works out `scale`. `anchor` is the time of the marker that `start` counts from.
    """

    source: Source
    sfreq: float
    start: float
    stop: float
    turned: bool
    scale: float = 1.0
    ended: bool = False
    anchor: float | None = None
    # The line-up's duration sets `stop`, and so ends the run for everyone.
    limited: bool = False

    @property
    def duration(self) -> float:
        """In seconds of the stimulus."""
        return (self.stop - self.start) / self.scale


class Run(NamedTuple):
    """A subject who is absent from `recordings` gets a run of NaN."""

    name: str
    stimulus: Span | None
    recordings: dict[str, Span]


class Schedule(NamedTuple):
    """The runs to read. Empty while there are questions."""

    runs: list[Run]
    notes: list[str]
    questions: list[Question]
    cautions: tuple[str, ...] = ()


class _Entry(NamedTuple):
    position: int
    row: Row
    recording: Span
    stimulus: Span | None


class _Open(Exception):
    """Raised with (topic, message) where a row cannot be placed."""


def open_questions(inventory: Inventory, lineup: LineUp, missing: str = "ask") -> list[Question]:
    """List what has to be answered before `assemble` can run.

    Parameters
    ----------
    inventory : Inventory
        What `scan` found.
    lineup : LineUp
        The line-up to check.
    missing : {"ask", "keep", "drop-run", "drop-subject"}
        What to do where a subject lacks a run.

    Returns
    -------
    list of Question
        Empty where nothing stands in the way.
    """
    return schedule_runs(inventory, lineup, missing).questions


def schedule_runs(inventory: Inventory, lineup: LineUp, missing: str) -> Schedule:
    used = [(position, row) for position, row in enumerate(lineup.rows) if row.use]
    if not used:
        return Schedule([], [], [Question("use", "No recording is in use. Bring at least one in.")])
    with_stimulus = any(row.stimulus for _, row in used)
    entries, asked = [], defaultdict(list)
    for position, row in used:
        try:
            stimulus = _stimulus(inventory, row) if with_stimulus else None
        except _Open as question:
            stimulus = None
            asked[question.args].append(position)
        try:
            entries.append(_Entry(position, row, _recording(inventory, row), stimulus))
        except _Open as question:
            asked[question.args].append(position)
    counts = Counter((row.subject, row.run) for _, row in used)
    for position, row in used:
        if counts[row.subject, row.run] > 1:
            message = f"{row.subject} has run {row.run} more than once. Rename or leave out one."
            asked["run", message].append(position)
    if asked:
        return Schedule(
            [], [], [Question(t, text, tuple(rows)) for (t, text), rows in asked.items()]
        )
    return _complete(_match(_ended_at_next_onset(entries)), missing)


def _span(source: Source, sfreq: float | None, row: Row, column: str) -> Span:
    if not (sfreq := sfreq or source.sfreq):
        option = "recording_sfreq" if column == "sfreq" else column
        raise _Open(column, f"{source.file} does not say its sampling rate. Give it ({option}).")
    if source.square and not row.time_axis:
        raise _Open(
            "time_axis",
            f"{source.file} is a square array, {source.n_samples} by {source.n_samples}. Say "
            "whether its rows or its columns are the samples (time_axis).",
        )
    # A table's rows, but an array's columns, are read as samples to begin with.
    turned = source.square and (row.time_axis == "rows") != (source.format == "table")
    stop = source.end * (source.sfreq or 1) / sfreq if source.pieces else source.n_samples / sfreq
    return Span(source, sfreq, 0, stop, turned)


def _stimulus(inventory: Inventory, row: Row) -> Span:
    if row.stimulus in ("", UNKNOWN):
        names = ", ".join(source.name for source in inventory.stimuli[:5])
        raise _Open(
            "stimulus",
            f"Nothing tells which stimulus goes with run {row.run}. Choose it in the line-up, "
            f"or number the stimuli ({names}) like the runs.",
        )
    if (source := inventory.find(row.stimulus, stimulus=True)) is None:
        raise _Open("stimulus", f"The stimulus {row.stimulus} is not among the files. Add it.")
    return _span(source, row.stimulus_sfreq, row, "stimulus_sfreq")


def _recording(inventory: Inventory, row: Row) -> Span:
    if (source := inventory.find(row.recording)) is None:
        raise _Open(
            "recording",
            f"{row.recording} is not among the readable recordings. Add it, or leave out its row.",
        )
    whole = _span(source, row.sfreq, row, "sfreq")
    start, anchor = row.offset, None
    if row.onset.casefold() != START:
        label = naming.marker_key(row.onset)
        keys = [naming.marker_key(marker.label) for marker in source.markers]
        times = [m.time for m, key in zip(source.markers, keys, strict=True) if key == label]
        if len(times) < row.occurrence:
            has = f"only {len(times)} of the" if times else "no"
            others = ", ".join(list(dict.fromkeys(keys))[:10]) or "none"
            raise _Open(
                "onset",
                f"{source.name} has {has} marker {row.onset!r} (its markers: {others}). "
                "Choose another onset, or add its marker file.",
            )
        anchor = times[row.occurrence - 1] * (source.sfreq or 1) / whole.sfreq
        start += anchor
    stop = min(whole.stop, start + row.duration) if row.duration else whole.stop
    if (stop - max(start, 0)) * whole.sfreq < 2:
        raise _Open(
            "offset",
            f"{source.name} lasts {whole.stop:g} s, so a run that starts at {start:g} s has "
            "nothing in it. Correct its onset, offset or duration.",
        )
    return replace(whole, start=start, stop=stop, anchor=anchor, limited=stop < whole.stop)


def _ended_at_next_onset(entries: list[_Entry]) -> list[_Entry]:
    starts = defaultdict(list)
    for entry in entries:
        starts[entry.row.subject, entry.recording.source.name].append(entry.recording.start)
    ended = []
    for entry in entries:
        own = entry.recording
        later = [s for s in starts[entry.row.subject, own.source.name] if s > own.start]
        stop = own.stop if entry.row.duration else min([own.stop, *later])
        ended.append(entry._replace(recording=replace(own, stop=stop)))
    return ended


def _match(entries: list[_Entry]) -> dict[str, dict[str, _Entry]]:
    """Run name -> subject -> entry: by run, or by stimulus where the two disagree."""
    heard = {(e.row.run, e.stimulus.source.name) for e in entries if e.stimulus}
    labels = {entry.row.run for entry in entries}
    subjects = {entry.row.subject for entry in entries}
    presented = Counter(e.stimulus.source.name for e in entries if e.stimulus)
    renamed = len(presented) < len(heard) and len(entries) < len(labels) * len(subjects)
    by_stimulus = len(heard) > len(labels) or (renamed and max(presented.values()) <= len(subjects))
    runs: dict[str, dict[str, _Entry]] = defaultdict(dict)
    repeats: Counter[tuple[str, str]] = Counter()
    for entry in sorted(entries, key=lambda entry: natural_order(entry.row.run)):
        name = f"Run {entry.row.run}" if entry.row.run[0].isdigit() else entry.row.run
        if by_stimulus and entry.stimulus:
            name = entry.stimulus.source.name
            repeats[entry.row.subject, name] += 1
            name += f" ({n})" if (n := repeats[entry.row.subject, name]) > 1 else ""
        runs[name][entry.row.subject] = entry
    return dict(sorted(runs.items(), key=lambda item: natural_order(item[0])))


def _complete(runs: dict[str, dict[str, _Entry]], missing: str) -> Schedule:
    entries = sorted((e for own in runs.values() for e in own.values()), key=lambda e: e.position)
    subjects = list(dict.fromkeys(entry.row.subject for entry in entries))
    lacks = {s: gaps for s in subjects if (gaps := [n for n in runs if s not in runs[n]])}
    notes, cautions = [], []
    if lacks:
        said = "; ".join(f"{s} lacks {_some(gaps, ', ')}" for s, gaps in list(lacks.items())[:8])
        said += f"; and {len(lacks) - 8} more subjects lack runs" * (len(lacks) > 8)
        remedy = ""
        if missing == "ask":
            remedy = (
                "Drop those runs or those subjects, or keep what each has (missing: drop-run, "
                "drop-subject or keep), or correct the line-up"
            )
        elif missing == "keep":
            cautions.append(f"{said}. That counts as missing data, and the others keep theirs.")
            if all(len(own) < 2 for own in runs.values()):
                remedy = "No two subjects share a run. Give the same run one name in the line-up"
        else:
            if missing == "drop-run":
                gone = [name for name, own in runs.items() if len(own) < len(subjects)]
                runs = {name: own for name, own in runs.items() if name not in gone}
            else:
                gone, subjects = list(lacks), [s for s in subjects if s not in lacks]
            notes.append(f"Left out {', '.join(gone)}, since {said}.")
            if not runs or not subjects:
                remedy = (
                    f"With {missing} nothing would be left. Choose another way, or correct the "
                    "line-up"
                )
        if remedy:
            rows = tuple(entry.position for entry in entries if entry.row.subject in lacks)
            return Schedule([], [], [Question("missing", f"{said}. {remedy}.", rows)])
    planned = []
    for name, own in runs.items():
        present = {subject: own[subject] for subject in subjects if subject in own}
        stimulus = next(iter(present.values())).stimulus
        planned.append(Run(name, stimulus, {s: entry.recording for s, entry in present.items()}))
    return Schedule(planned, notes, [], tuple(cautions))


def _some(names: list[str], separator: str) -> str:
    return separator.join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
