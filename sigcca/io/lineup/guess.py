"""guess_lineup: a first line-up from names, sidecars and markers."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca.errors import InputError
from sigcca.io import naming
from sigcca.io.lineup.codes import as_codes
from sigcca.io.lineup.markers import Onsets, guess_onsets, marker_times, paired_ends, shared_labels
from sigcca.io.lineup.repeats import SURPLUS, UNSURE, Marked, match_repeats
from sigcca.io.lineup.runs import with_end_markers
from sigcca.io.lineup.stimuli import pair_stimuli
from sigcca.io.lineup.table import END, START, UNKNOWN, LineUp, Row, as_lineup
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import Source

Labels = str | int | Sequence[str | int] | None


def marker_counts(source: Source) -> dict[str, int]:
    """Count the markers that can serve as a recording's onset.

    Parameters
    ----------
    source : Source
        The recording.

    Returns
    -------
    dict
        How often each label occurs.
    """
    return {label: len(times) for label, times in marker_times(source).items()}


def guess_lineup(
    inventory: Inventory,
    *,
    onset: Labels = None,
    end: Labels = None,
    codes: Any = None,
    offset: float = 0.0,
    recording_sfreq: float | None = None,
    stimulus_sfreq: float | None = None,
    time_axis: str | None = None,
) -> LineUp:
    """Guess each recording's subject, run, stimulus and onset from names, sidecars and markers.

    Parameters
    ----------
    inventory : Inventory
        What `scan` found.
    onset : str, int or a sequence of them, optional
        "start of file", or the labels of the markers at which runs start. By default the files
        decide.
    end : str, int or a sequence of them, optional
        "end of file", or the labels of the markers at which runs end. By default it is the marker
        whose name pairs with the onset's, if there is one.
    codes : dict, DataFrame or path, optional
        For all subjects, which stimulus starts at which marker (see `sigcca.load`).
    offset : float
        How many seconds after the onset the stimulus starts.
    recording_sfreq, stimulus_sfreq : float, optional
        The rates in Hz of the files that state none.
    time_axis : {"rows", "columns"}, optional
        Which axis of a square array holds the samples.

    Returns
    -------
    LineUp
        One row for each recording, or for each time that an `onset` marker occurs in it. Where
        the files leave an onset, run or stimulus open, it is "?".
    """
    offset = checks.number("The offset", offset)
    recordings = inventory.recordings
    if not recordings:
        return LineUp(())
    table, notes = ({}, ()) if codes is None else as_codes(codes, inventory)
    times = [marker_times(source) for source in recordings]
    every = list(dict.fromkeys(label for own in times for label in own))
    ends = _labels("end", end, END)
    _require_known([*(ends or ()), *(n for n in table if n != START and table[n])], every)
    given = _labels("onset", onset, START)
    if given is None and not any(table.values()):
        onsets = guess_onsets(inventory, times, ends)
    else:
        labels = dict.fromkeys([*(given or ()), *table])
        onsets = Onsets([label for label in labels if label != START and table.get(label, True)])
        unused = set(shared_labels(times)) - {*labels, *paired_ends(labels, every).values()}
        if given is None and (unused := unused - set(ends or ())):
            said = f"The codes do not name the marker {naming.some(sorted(unused))}."
            onsets = onsets._replace(cautions=(f"{said} No run starts there.",))

    bases, restarts = _whole_files(recordings)
    bases = [
        replace(
            base,
            offset=offset,
            sfreq=None if source.sfreq else recording_sfreq,
            time_axis=(time_axis or "") if source.square else "",
        )
        for base, source in zip(bases, recordings, strict=True)
    ]
    marked = [
        Marked(base.subject, source.name, own, source.end)
        for base, source, own in zip(bases, recordings, times, strict=True)
    ]
    pairs = paired_ends(onsets.labels or (), every) if ends is None else {}
    rows, lost = _rows(inventory, bases, marked, onsets.labels, ends or [*pairs.values()], table)
    if ends:
        rows = with_end_markers(inventory, rows, ends)
    elif pairs:
        rows = [replace(row, end=pairs.get(row.onset, "")) for row in rows]
        notes += (
            f"Runs end at the marker {naming.some(map(repr, dict.fromkeys(pairs.values())))}.",
        )
    unnumbered = {base.recording for base in bases if not base.run}
    paired = pair_stimuli(inventory, rows, stimulus_sfreq, time_axis or "", table, unnumbered)
    notes = (*onsets.notes, *notes, *paired.notes)
    cautions = (*onsets.cautions, *restarts, *lost, *paired.cautions)
    return as_lineup(LineUp(paired.rows, notes, cautions))


def _labels(name: str, given: Labels, edge: str) -> list[str] | None:
    if given is None:
        return None
    labels = [given] if np.isscalar(given) else checks.as_list(name, given)
    keys = (naming.marker_key(str(label)) for label in labels)
    return [key for key in dict.fromkeys(keys) if key != edge]


def _require_known(labels: list[str], known: list[str]) -> None:
    if unknown := sorted(set(labels) - set(known)):
        raise InputError(
            f"No recording has the marker {unknown[0]!r} (their markers: "
            f"{naming.some(known, 10) or 'none'}). Choose one of those, or add the marker files."
        )


def _whole_files(recordings: Sequence[Source]) -> tuple[list[Row], list[str]]:
    """Each recording's subject and run, and cautions about sessions that were started twice."""
    files = list(dict.fromkeys(source.file for source in recordings))
    named = naming.guess_subjects_and_runs(files)
    lengths: Counter[str] = Counter()
    takes = defaultdict(list)
    for source in recordings:
        lengths[source.file] += source.n_samples
    for file in files:
        takes[named[file]].append(file)
    once = Counter(run for (_, run), own in takes.items() if len(own) == 1)
    often = Counter(run for (_, run), own in takes.items() if len(own) > 1)
    unused, cautions = set(), []
    for (subject, run), own in takes.items():
        restarted = len(own) > 1 and len(set(map(naming.undated, own))) == 1
        if restarted and once[run] >= often[run]:
            longest = max(reversed(own), key=lengths.__getitem__)
            others = [file for file in own if file != longest]
            unused.update(others)
            cautions.append(
                f"{subject} has {len(own)} recordings where others have one. The longest, "
                f"{longest}, is used and {naming.some(others)} is not. Change that in the line-up "
                "if it is the wrong one."
            )
    several = len({who for who, _ in named.values()}) > 1
    rows = []
    for source in recordings:
        subject, run = named[source.file]
        if source.person:
            subject = f"{subject} {source.person}" if several else source.person
        run = " ".join(filter(None, (run, source.run)))
        rows.append(
            Row(recording=source.name, subject=subject, run=run, use=source.file not in unused)
        )
    return rows, cautions


def _rows(
    inventory: Inventory,
    bases: list[Row],
    marked: list[Marked],
    onsets: list[str] | None,
    ends: list[str],
    codes: dict[str, str],
) -> tuple[list[Row], list[str]]:
    """The rows of all recordings, and cautions about the triggers that some of them lack."""
    if onsets is None:
        pairs = zip(inventory.recordings, bases, strict=True)
        return [row for source, base in pairs for row in _rows_of_events(source, base)], []
    labels, stimuli = set(onsets), inventory.stimuli
    alike = labels if len(stimuli) == 1 or (stimuli and len(labels) > 1) else set(codes)
    groups = defaultdict(list)
    for base, own in zip(bases, marked, strict=True):
        groups[base.run if base.use else own.name].append(own)
    repeats = {
        own.name: found
        for group in groups.values()
        for own, found in zip(
            group, match_repeats(group, labels, ends, alike, len(stimuli)), strict=True
        )
    }
    cautions = [found.caution for found in repeats.values() if found.caution]
    has: dict[str, set[str]] = defaultdict(set)
    for own in marked:
        has[own.subject] |= labels & own.times.keys()
    usual = shared_labels(list(has.values()))
    cautions += [
        f"{subject} has no marker {naming.some(map(repr, lacks))}, so that run is missing."
        for subject, own in has.items()
        if own and (lacks := sorted(set(usual) - own))
    ]
    rows = []
    for source, base, own in zip(inventory.recordings, bases, marked, strict=True):
        found = _rows_of_markers(base, own, repeats[own.name].numbers, labels, ends, codes)
        # A recording that lacks the marker keeps it as its onset, so that the user is asked.
        rows += found or [_from(source, base, onsets[0] if onsets else START)]
    return rows, cautions


def _from(source: Source, base: Row, onset: str) -> Row:
    offset = base.offset + (source.start if onset == START else 0)
    return replace(base, run=base.run or "1", onset=onset, offset=offset)


def _rows_of_events(source: Source, base: Row) -> list[Row]:
    seen: Counter[str] = Counter()
    rows = []
    for marker in source.markers:
        label = naming.marker_key(marker.label)
        seen[label] += 1
        if marker.stimulus:
            rows.append(
                replace(base, onset=label, occurrence=seen[label], stimulus=marker.stimulus)
            )
    parts = naming.number_repeats([naming.stem(row.stimulus) for row in rows])
    return [
        replace(row, run=f"{base.run} {part}".strip())
        for row, part in zip(rows, parts, strict=True)
    ] or [_from(source, base, START)]


def _rows_of_markers(
    base: Row,
    own: Marked,
    numbers: dict[str, list[int]],
    labels: set[str],
    ends: list[str],
    codes: dict[str, str],
) -> list[Row]:
    markers = sorted(
        (own.times[label][n], label, n + 1, repeat)
        for label, repeats in numbers.items()
        for n, repeat in enumerate(repeats)
    )
    titles = {n: naming.stem(name).rpartition("/")[2] for n, name in codes.items()}
    shared = Counter(titles.values())
    rows = []
    for _, label, occurrence, repeat in markers:
        if label in ends and repeat > 0:
            # One code that is sent at both the start and the end.
            if repeat % 2 == 0:
                continue
            repeat = (repeat + 1) // 2
        if len(labels) > 1:
            title = titles.get(label, UNKNOWN)
            title = label if title == UNKNOWN else title + f" {label}" * (shared[title] > 1)
            part = title + f" ({repeat})" * (repeat > 1)
        else:
            part = str(repeat) if len(markers) > 1 or repeat > 1 or not base.run else ""
        run = UNKNOWN if repeat in (SURPLUS, UNSURE) else f"{base.run} {part}".strip()
        use = base.use and repeat != SURPLUS
        rows.append(replace(base, run=run, onset=label, occurrence=occurrence, use=use))
    return rows
