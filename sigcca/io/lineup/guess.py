"""guess_lineup: a first line-up from names, sidecars and markers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sigcca._utils import checks
from sigcca.io import naming
from sigcca.io.lineup.stimuli import pair_stimuli
from sigcca.io.lineup.table import START, LineUp, Row, as_lineup
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import Source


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
    return dict(Counter(naming.marker_key(marker.label) for marker in source.markers))


def guess_lineup(
    inventory: Inventory,
    *,
    onset: str | int | Sequence[str | int] | None = None,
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
    offset : float
        How many seconds after the onset the stimulus starts.
    recording_sfreq, stimulus_sfreq : float, optional
        The rates in Hz of the files that state none.
    time_axis : {"rows", "columns"}, optional
        Which axis of a square array holds the samples.

    Returns
    -------
    LineUp
        One row for each recording, or for each time that an `onset` marker occurs in it.
    """
    offset = checks.number("The offset", offset)
    recordings = inventory.recordings
    if not recordings:
        return LineUp(())
    named = naming.guess_subjects_and_runs(list(dict.fromkeys(s.file for s in recordings)))
    onsets, notes = _onsets(inventory, onset)
    rows = []
    for source in recordings:
        subject, run = named[source.file]
        if source.person:
            several = len({who for who, _ in named.values()}) > 1
            subject = f"{subject} {source.person}" if several else source.person
        base = Row(
            recording=source.name,
            subject=subject,
            run=" ".join(filter(None, (run, source.run))),
            offset=offset,
            sfreq=None if source.sfreq else recording_sfreq,
            time_axis=(time_axis or "") if source.square else "",
        )
        rows += _rows_of(source, base, onsets)
    rows, pairing_notes = pair_stimuli(inventory, rows, stimulus_sfreq, time_axis or "")
    return as_lineup(LineUp(tuple(rows), (*notes, *pairing_notes)))


def _onsets(inventory: Inventory, onset: object) -> tuple[list[str] | None, list[str]]:
    """The marker labels to start from: none for the start, None for BIDS events with a stimulus."""
    if onset is not None:
        given = [onset] if isinstance(onset, str | int) else checks.as_list("onset", onset)
        return [naming.marker_key(str(label)) for label in given if label != START], []
    recordings = inventory.recordings
    if inventory.stimuli and all(source.start_is_stated for source in inventory.stimuli):
        return [], ["Runs start at each stimulus's StartTime, counted from the first sample."]
    if any(marker.stimulus for source in recordings for marker in source.markers):
        return None, []
    counts = [marker_counts(source) for source in recordings]
    stems = {tuple(naming.words(naming.stem(s.file).split("/")[-1])) for s in inventory.stimuli}
    every = dict.fromkeys(label for own in counts for label in own)
    titles = [n for n in every if tuple(naming.words(naming.stem(n))) in stems and not n.isdigit()]
    if titles and all(set(own) & set(titles) for own in counts):
        return titles, ["Runs start at the markers that bear a stimulus's name."]
    shared = [label for label in every if all(label in own for own in counts)]
    early = [label for label in shared if all(_once_and_early(s, label) for s in recordings)]
    if len(early) == 1 and (len(recordings) > 1 or inventory.stimuli):
        return early, [f"Runs start at the marker {early[0]!r}, which every recording has once."]
    if shared:
        return [], [
            "Runs start at the start of each file, although all have markers "
            f"({', '.join(shared[:8])}). Choose one as the onset if it marks the stimulus."
        ]
    return [], []


def _once_and_early(source: Source, label: str) -> bool:
    times = [marker.time for marker in source.markers if naming.marker_key(marker.label) == label]
    return len(times) == 1 and times[0] < (source.duration or source.n_samples) / 2


def _rows_of(source: Source, base: Row, onsets: list[str] | None) -> list[Row]:
    seen: Counter[str] = Counter()
    rows = []
    for marker in source.markers:
        label = naming.marker_key(marker.label)
        seen[label] += 1
        if marker.stimulus if onsets is None else label in onsets:
            rows.append(
                replace(base, onset=label, occurrence=seen[label], stimulus=marker.stimulus)
            )
    if not rows:
        # A recording that lacks the marker keeps it as its onset, so that the user is asked.
        start = onsets[0] if onsets else START
        offset = base.offset + (source.start if start == START else 0)
        return [replace(base, run=base.run or "1", onset=start, offset=offset)]
    if onsets is None:
        parts = naming.number_repeats([naming.stem(row.stimulus) for row in rows])
    elif len(onsets) > 1:
        parts = naming.number_repeats([row.onset for row in rows])
    else:
        parts = [str(row.occurrence) if len(rows) > 1 or not base.run else "" for row in rows]
    return [
        replace(row, run=f"{base.run} {part}".strip())
        for row, part in zip(rows, parts, strict=True)
    ]
