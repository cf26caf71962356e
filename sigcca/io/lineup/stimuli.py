"""Which stimulus goes with which row of a guessed line-up."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from sigcca.io import naming
from sigcca.io.formats.bids import entities
from sigcca.io.lineup.table import START, UNKNOWN, LineUp, Row
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import MEDIA, Source

_SAME_OUTLINE = 0.999
_SAME_LENGTH = 0.01


def pair_stimuli(
    inventory: Inventory,
    rows: list[Row],
    sfreq: float | None,
    time_axis: str,
    codes: dict[str, str],
    unnumbered: set[str],
) -> LineUp:
    """`unnumbered` names the recordings whose names give no run."""
    if not inventory.stimuli:
        wanted = sorted({row.stimulus for row in rows} - {""})
        note = f"The events name stimuli that are not among the files: {', '.join(wanted[:5])}."
        return LineUp(tuple(replace(row, stimulus="") for row in rows), (note,) * bool(wanted))
    finder = _Finder(inventory, rows)
    equal = _equals(inventory.stimuli)
    paired, notes = [], []
    for row in rows:
        recording = inventory.find(row.recording)
        assert recording is not None
        if row.onset in codes:
            found = inventory.find(codes[row.onset], stimulus=True)
        else:
            found = finder.stimulus_of(row, recording)
        if found is None:
            # So that the rate is there once the user has chosen.
            rate = None if any(source.sfreq for source in inventory.stimuli) else sfreq
            paired.append(replace(row, stimulus=UNKNOWN, stimulus_sfreq=rate))
            continue
        if row.onset == START:
            row = replace(row, offset=row.offset + found.start)
        elif found.start_is_stated:
            notes.append("Runs start at markers, so the stimuli's StartTime is ignored.")
        rate = None if found.sfreq else sfreq
        as_long = abs(found.n_samples / recording.n_samples - 1) <= _SAME_LENGTH
        if not found.sfreq and not rate and as_long and (rate := row.sfreq or recording.sfreq):
            notes.append(
                f"A stimulus with no rate of its own is taken to be at {rate:g} Hz, since it has "
                "as many samples as its recording."
            )
        axis = time_axis if found.square else row.time_axis
        name = equal.get(found.name, found.name)
        paired.append(replace(row, stimulus=name, stimulus_sfreq=rate, time_axis=axis))
    # What one recording shows about a stimulus's rate holds for the others.
    rates = {row.stimulus: row.stimulus_sfreq for row in paired if row.stimulus_sfreq}
    paired = [replace(row, stimulus_sfreq=rates.get(row.stimulus)) for row in paired]
    only = inventory.stimuli[0]
    if (
        len(inventory.stimuli) == 1
        and not finder.one_run
        and only.name in {r.stimulus for r in paired}
    ):
        width = f", with {len(only.data_channels)} feature(s)," * (only.format not in MEDIA)
        notes.append(f"{only.name}{width} is taken as every run's stimulus.")
    checked = _with_unused_raised(paired, finder, equal, unnumbered)
    counted = {
        row.stimulus: f"run {row.run} has {row.stimulus}"
        for row in checked.rows
        if row.recording in unnumbered and (row.recording, row.run) in finder.by_number
    }
    if len(counted) > 1 and UNKNOWN not in counted:
        notes.append(f"Going by their numbers alone, {naming.some(counted.values())}.")
    return replace(checked, notes=tuple(dict.fromkeys(notes)))


def _with_unused_raised(
    rows: list[Row], finder: "_Finder", equal: dict[str, str], unnumbered: set[str]
) -> LineUp:
    stimuli, chosen = finder.inventory.stimuli, {row.stimulus for row in rows if row.use}
    # Audio beside the features made from it, and each subject's copy of one stimulus, are in use.
    titles = {_title(s) for s in stimuli if s.name in chosen and s.format not in MEDIA}
    unused = [
        source.name
        for source in stimuli
        if equal.get(source.name, source.name) not in chosen
        and source.name not in finder.rivals
        and not (source.format in MEDIA and _title(source) in titles)
    ]
    if not unused:
        return LineUp(tuple(rows))
    if len({row.onset for row in rows}) == 1:
        # That a run is the first or second in its file says nothing if some stimuli are left over.
        counted = {key for key in finder.by_number if key[0] in unnumbered}
        rows = [
            replace(r, stimulus=UNKNOWN) if (r.recording, r.run) in counted else r for r in rows
        ]
    if any(row.use and row.stimulus == UNKNOWN for row in rows):
        return LineUp(tuple(rows))
    caution = f"No run has the stimulus {naming.some(unused)}. Check that none of them was played."
    return LineUp(tuple(rows), cautions=(caution,))


def _title(source: Source) -> str:
    return naming.stem(source.file).split("/")[-1]


class _Finder:
    def __init__(self, inventory: Inventory, rows: list[Row]) -> None:
        self.inventory = inventory
        self.one_run = len({row.run for row in rows}) == 1
        # The recordings and runs that were paired by number, and the audio that lost to features.
        self.by_number: set[tuple[str, str]] = set()
        self.rivals: set[str] = set()
        self.counts_from_zero = any(row.run == "0" for row in rows)
        self.by_owner: dict[str | None, list[tuple[Source, str, str | None]]] = defaultdict(list)
        for source in inventory.stimuli:
            title = _title(source)
            owner = _owner(source)
            if owner and (subject := naming.subject_in(title)):
                title = title.replace(subject[0], "")
            number = source.run or naming.number_in(title)
            self.by_owner[owner].append((source, " ".join(naming.words(title)), number))

    def stimulus_of(self, row: Row, recording: Source) -> Source | None:
        if row.stimulus:
            return self.inventory.find(f"stimuli/{row.stimulus}", stimulus=True)
        own = f"{recording.file}#{recording.stimulus}"
        if recording.stimulus and (inside := self.inventory.find(own, stimulus=True)):
            return inside
        pool = self.by_owner.get(_owner(recording)) or self.by_owner[None]
        keys = entities(recording.file.split("/")[-1]).items()
        said = [
            f" {' '.join(naming.words(text))} " for text in (row.onset, recording.file, row.run)
        ]
        number = naming.number_in(re.sub(r" \(\d+\)$", "", row.run))
        from_zero = self.counts_from_zero and all(n != "0" for _, _, n in pool)
        if number and from_zero and all(s.run or s.in_memory for s, _, _ in pool):
            number, from_zero = str(int(number) + 1), False
        numbered = [s for s, _, n in pool if n == number and n and not from_zero]
        one_title = len({_title(s) for s, _, _ in pool}) == 1
        for candidates in (
            [s for s, _, _ in pool if _bids_stimulus(s) and _bids_stimulus(s).items() <= keys],
            [s for s, title, _ in pool if _is_word(title) and any(f" {title} " in t for t in said)],
            numbered,
            [s for s, _, n in pool if one_title and (self.one_run or n is None)],
        ):
            # Audio beside features made from it: the features were the user's own choice.
            features = [source for source in candidates if source.format not in MEDIA]
            best = features or [s for s in candidates if s.format == "audio"] or candidates
            if len(best) == 1:
                if candidates is numbered and not _is_word(row.run):
                    self.by_number.add((row.recording, row.run))
                self.rivals.update(s.name for s in candidates if features and s not in features)
                return best[0]
        return None


def _is_word(title: str) -> bool:
    return any(map(str.isalpha, title))


def _bids_stimulus(source: Source) -> dict[str, str]:
    name = source.file.split("/")[-1]
    return entities(name) if name.endswith("_stim.tsv.gz") else {}


def _owner(source: Source) -> str | None:
    """The subject that a file is for, where its name says."""
    found = re.search(r"(?i)dataStim(\d+)", source.file)
    if not found and (source.sketch or not source.is_stimulus):
        found = naming.subject_in(source.file)
    return " ".join(naming.words(found[1])) if found else None


def _equals(stimuli: tuple[Source, ...]) -> dict[str, str]:
    """For each subject's own copy of a stimulus, the one copy that stands for them all."""
    if len({source.file for source in stimuli if source.sketch}) < 2:
        return {}
    distinct: list[tuple[Source, np.ndarray]] = []
    equal = {}
    for source in sorted((s for s in stimuli if s.sketch), key=lambda s: -s.n_samples):
        outline = np.array(source.sketch)
        for other, known in distinct:
            alike = (other.sfreq, len(other.channels)) == (source.sfreq, len(source.channels))
            if alike and _same(outline, known[: len(outline)]):
                equal[source.name] = other.name
                break
        else:
            distinct.append((source, outline))
    return equal


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    if len(first) != len(second) or not (np.ptp(first) and np.ptp(second)):
        return np.array_equal(first, second)
    return bool(np.corrcoef(first, second)[0, 1] > _SAME_OUTLINE)
