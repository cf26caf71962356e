"""From a line-up to the runs to read, or to the questions that stand in the way."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sigcca.io import naming
from sigcca.io.lineup.markers import Times, marker_times, shared_labels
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
    of the stimulus. `ended` says that an end marker ends the run at `stop`. `anchor` is the time of
    the marker that `start` counts from, and `apart` how much later the end marker comes: from that
    `reading.drift` works out `scale`.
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
    apart: float | None = None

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


class _Markers:
    """The markers of the recordings in a line-up, each recording's sorted once."""

    def __init__(self, inventory: Inventory, rows: Sequence[Row]) -> None:
        self.sources = {name: inventory.find(name) for name in {row.recording for row in rows}}
        self.times = {n: marker_times(s) if s else {} for n, s in self.sources.items()}
        self._onsets = defaultdict(list)
        for row in rows:
            if row.use and (time := self.onset(row)) is not None:
                self._onsets[row.subject, row.recording].append(time)
        for own in self._onsets.values():
            own.sort()

    def of(self, row: Row, label: str) -> list[float]:
        return self.times[row.recording].get(naming.marker_key(label), [])

    def onset(self, row: Row) -> float | None:
        if row.onset.casefold() == START:
            return 0.0
        times = self.of(row, row.onset)
        return times[row.occurrence - 1] if row.occurrence <= len(times) else None

    def end(self, row: Row, label: str) -> float | None:
        """The first such marker after the row's start, unless another run starts before it."""
        if (onset := self.onset(row)) is None:
            return None
        from_marker = row.onset.casefold() != START
        onsets, times = self._onsets[row.subject, row.recording], self.of(row, label)
        n = bisect_right(times, onset if from_marker else row.offset)
        following = bisect_right(onsets, onset)
        if n == len(times) or (following < len(onsets) and times[n] > onsets[following]):
            return None
        return times[n]


def with_end_markers(inventory: Inventory, rows: list[Row], labels: list[str]) -> list[Row]:
    """Each row with the label that comes first after its onset, or else with that of its like."""
    markers = _Markers(inventory, rows)
    firsts: dict[str, Counter[str]] = defaultdict(Counter)
    own = []
    for row in rows:
        found = [(time, n) for n in labels if (time := markers.end(row, n)) is not None]
        own.append(min(found)[1] if found else "")
        firsts[row.onset].update(filter(None, own[-1:]))
    return [
        replace(row, end=label or next(iter(firsts[row.onset] or labels)))
        for row, label in zip(rows, own, strict=True)
    ]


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
    markers = _Markers(inventory, lineup.rows)
    unsure = dict.fromkeys(row.subject for _, row in used if row.run == UNKNOWN)
    dropped = []
    if missing == "drop-subject" and 0 < len(unsure) < len({row.subject for _, row in used}):
        used = [(position, row) for position, row in used if row.subject not in unsure]
        dropped = [f"Left out {', '.join(unsure)}, whose markers do not tell which run is which."]
    with_stimulus = any(row.stimulus for _, row in used)
    entries, asked = [], defaultdict(list)
    unclear = _Unclear(inventory, markers, [row for _, row in used])
    for position, row in used:
        if row.run == UNKNOWN:
            asked["run", unclear.run(row)].append(position)
            continue
        stimulus = None
        if with_stimulus and row.stimulus not in ("", UNKNOWN):
            try:
                stimulus = _stimulus(inventory, row)
            except _Open as question:
                asked[question.args].append(position)
        if row.onset == UNKNOWN and not markers.of(row, UNKNOWN):
            asked["onset", unclear.onset].append(position)
            continue
        if with_stimulus and row.stimulus in ("", UNKNOWN):
            asked["stimulus", unclear.stimulus(row)].append(position)
        try:
            entries.append(_Entry(position, row, _recording(markers, row), stimulus))
        except _Open as question:
            asked[question.args].append(position)
    counts = Counter((row.subject, row.run) for _, row in used)
    for position, row in used:
        if counts[row.subject, row.run] > 1 and row.run != UNKNOWN:
            message = f"{row.subject} has run {row.run} more than once. Rename or leave out one."
            asked["run", message].append(position)
    endless = [e for e in entries if e.row.end and e.recording.apart is None]
    if endless and not any(entry.recording.apart for entry in entries):
        message = f"No marker {endless[0].row.end!r} follows a run's onset. Choose another end."
        asked["end", message] = [entry.position for entry in endless]
    if asked:
        return Schedule(
            [], [], [Question(t, text, tuple(rows)) for (t, text), rows in asked.items()]
        )
    schedule = _complete(_match(_ended_at_next_onset(entries)), missing)
    cautions = (*dropped, *_lost_ends(endless), *schedule.cautions)
    return schedule._replace(
        notes=_unlisted(inventory, markers) + schedule.notes, cautions=cautions
    )


def _unlisted(inventory: Inventory, markers: _Markers) -> list[str]:
    files = {source.file for source in markers.sources.values() if source}
    files |= {problem.file for problem in inventory.problems}
    left = dict.fromkeys(s.file for s in inventory.recordings if s.file not in files)
    return [f"Not in the line-up, and so not read: {naming.some(left)}."] * bool(left)


def _lost_ends(entries: list[_Entry]) -> list[str]:
    runs = defaultdict(list)
    for entry in entries:
        runs[entry.row.subject, entry.row.end].append(entry.row.run)
    return [
        f"{subject} has no end marker {label!r} for run {naming.some(own)}. It is cut where the "
        "others' end markers are, if they have them, and its clock is not corrected."
        for (subject, label), own in runs.items()
    ]


class _Unclear:
    """The questions for what a line-up leaves as "?"."""

    def __init__(self, inventory: Inventory, markers: _Markers, rows: list[Row]) -> None:
        self._markers = markers
        times: list[Times] = [markers.times[name] for name in {r.recording: 0 for r in rows}]
        labels = sorted(shared_labels(times), key=natural_order)
        chosen = {row.stimulus for row in rows}
        names = [source.name for source in inventory.stimuli]
        self._stimuli = naming.some([name for name in names if name not in chosen] or names)
        remedy = f"Choose those at which the stimulus starts (onset), or {START!r}."
        if len(names) > 1:
            remedy = (
                f"Say which of {naming.some(names)} starts at which marker (codes), or that runs "
                f"begin at the {START!r} (onset)."
            )
        elif not names:
            remedy += " If one ends the stimulus, choose that too (end)."
        self.onset = (
            f"The recordings share markers ({naming.some(labels, 10) or 'none'}), and nothing "
            f"tells what they mean. {remedy}"
        )

    def stimulus(self, row: Row) -> str:
        return (
            f"Nothing tells which stimulus goes with run {row.run}, and {self._stimuli} could. "
            f"Give the one that starts at {row.onset!r} (codes), or choose it in the line-up."
        )

    def run(self, row: Row) -> str:
        count = len(self._markers.of(row, row.onset))
        return (
            f"{row.subject}: the {count} marker(s) {row.onset!r} in {row.recording} do not match "
            "the other subjects', so a trigger may be lost or stray, and their times do not tell "
            f"which. Replace each run {UNKNOWN!r} in the line-up, or leave out those rows."
        )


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
    if (source := inventory.find(row.stimulus, stimulus=True)) is None:
        raise _Open("stimulus", f"The stimulus {row.stimulus} is not among the files. Add it.")
    return _span(source, row.stimulus_sfreq, row, "stimulus_sfreq")


def _recording(markers: _Markers, row: Row) -> Span:
    if (source := markers.sources[row.recording]) is None:
        raise _Open(
            "recording",
            f"{row.recording} is not among the readable recordings. Add it, or leave out its row.",
        )
    whole = _span(source, row.sfreq, row, "sfreq")
    unit = (source.sfreq or 1) / whole.sfreq
    if (onset := markers.onset(row)) is None:
        count = len(markers.of(row, row.onset))
        raise _Open(
            "onset",
            f"{source.name} has {f'only {count} of the' if count else 'no'} marker {row.onset!r} "
            f"(its markers: {naming.some(markers.times[row.recording], 10) or 'none'}). Choose "
            f"another onset for {row.subject}, add its marker file, or leave out its row.",
        )
    start = onset * unit + row.offset
    anchor = None if row.onset.casefold() == START else onset * unit
    end = markers.end(row, row.end) if row.end else None
    if end is not None:
        end *= unit
        if (end - start) * whole.sfreq < 2:
            raise _Open(
                "end",
                f"In {source.name} the end marker {row.end!r} comes at {end:g} s, and the run "
                f"starts at {start:g} s. Correct its end or offset.",
            )
        apart = end - (start if anchor is None else anchor)
        whole = replace(whole, stop=min(whole.stop, end), ended=True, apart=apart)
    stop = min(whole.stop, start + row.duration) if row.duration else whole.stop
    if (stop - max(start, 0)) * whole.sfreq < 2:
        raise _Open(
            "offset",
            f"{source.name} lasts {whole.stop:g} s, so a run that starts at {start:g} s has "
            "nothing in it. Correct its onset, offset or duration.",
        )
    limited = stop < whole.stop
    ended = whole.ended and not limited
    return replace(whole, start=start, stop=stop, anchor=anchor, limited=limited, ended=ended)


def _ended_at_next_onset(entries: list[_Entry]) -> list[_Entry]:
    starts = defaultdict(list)
    for entry in entries:
        starts[entry.row.subject, entry.recording.source.name].append(entry.recording.start)
    for times in starts.values():
        times.sort()
    ended = []
    for entry in entries:
        own = entry.recording
        times = starts[entry.row.subject, own.source.name]
        n = bisect_right(times, own.start)
        stop = own.stop if entry.row.duration or own.ended else min([own.stop, *times[n : n + 1]])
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
        said = "; ".join(f"{s} lacks {naming.some(gaps)}" for s, gaps in list(lacks.items())[:8])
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
