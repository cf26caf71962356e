"""A Raw's annotations, completed with what MNE leaves behind in the file: how long breaks were."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import mne
import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats.annotations import BOUNDARY, Annotation
from sigcca.io.formats.edf_records import Records, read_records

_NEW_SEGMENT_IN_GDF = "32766"
_BOUNDARY_IN_ERPLAB = ("-99", "-99.0")


def annotations_of(raw: Any, described_in: Path | None) -> tuple[list[Annotation], float]:
    """From the first sample on, and with them the true rate over the nominal one.

    `described_in` is the .vmrk or .set file. By default it is looked for beside the samples.
    """
    own, pace = _from_mne(raw.annotations), 1.0
    kind, sfreq = type(raw).__name__, raw.info["sfreq"]
    files = [Path(name) for name in raw.filenames if name and Path(name).is_file()]
    ending = {"RawBrainVision": ".vmrk", "RawEEGLAB": ".set"}.get(kind)
    if ending and not described_in and len(files) == 1 and files[0].with_suffix(ending).is_file():
        described_in = files[0].with_suffix(ending)

    if kind == "RawEEGLAB":
        own = [a._replace(label=BOUNDARY) if a.label in _BOUNDARY_IN_ERPLAB else a for a in own]
    own = _with_whole_boundaries(own, raw, described_in if kind == "RawEEGLAB" else None)
    if kind == "RawBrainVision" and described_in:
        own = _with_marker_file(own, described_in, raw)
    elif kind == "RawGDF":
        own += [Annotation(BOUNDARY, a.onset) for a in own if a.label == _NEW_SEGMENT_IN_GDF]
    elif kind in ("RawEDF", "RawBDF"):
        gapped = [records for records in map(read_records, files) if records]
        if len(files) == 1 and gapped:
            own, pace = _with_records(own, gapped[0], raw)
        elif any(records.clock(sfreq)[0] for records in gapped):
            raise InputError("It joins EDF files that have gaps. Give each as a run of its own.")
    return [a if a.in_true_time else a._replace(onset=a.onset - raw.first_time) for a in own], pace


def _from_mne(annotations: Any) -> list[Annotation]:
    columns = annotations.description, annotations.onset, annotations.duration, annotations.ch_names
    return [
        Annotation(str(label), float(onset), float(duration), tuple(channels))
        for label, onset, duration, channels in zip(*columns, strict=True)
    ]


def _with_whole_boundaries(own: list[Annotation], raw: Any, path: Path | None) -> list[Annotation]:
    """MNE cuts a duration off at the last sample, although a boundary's is no span of samples."""
    end = (raw.last_samp + 0.5) / raw.info["sfreq"]
    cut = {a for a in own if a.label == BOUNDARY and a.onset + a.duration >= end}
    stated = _from_mne(mne.read_annotations(path)) if cut and path else []
    whole = {round(a.onset, 4): a.duration for a in stated if a.label == BOUNDARY}
    return [a._replace(duration=whole.get(round(a.onset, 4), 0.0)) if a in cut else a for a in own]


def _with_marker_file(own: list[Annotation], path: Path, raw: Any) -> list[Annotation]:
    """The date of each New Segment, and the channel of each Bad Interval."""
    sfreq = raw.info["sfreq"]
    lines = re.findall(r"(?m)^Mk\d+=(.*)", path.read_bytes().decode("latin-1"))
    entries = [[*map(str.strip, line.split(",")), "", "", ""] for line in lines]
    segments = [(int(e[2]) - 1, _date(e[5])) for e in entries if e[0] == "New Segment"]
    lost = {
        sample: (date - earlier).total_seconds() - (sample - before) / sfreq
        for (before, earlier), (sample, date) in pairwise(segments)
        if date and earlier
    }
    channels: dict[int, list[int]] = {}
    for entry in entries:
        if entry[0] == "Bad Interval":
            number = int(entry[4]) if entry[4].isdigit() else 0
            channels.setdefault(int(entry[2]) - 1, []).append(number)
    # Once channels have been picked, the file's numbers no longer say which is meant.
    names = raw.ch_names if len(raw.ch_names) == raw._raw_extras[0]["orig_nchan"] else []
    completed = []
    for annotation in own:
        sample = round(annotation.onset * sfreq)
        # Old files repeat the first date at the second sample, which is no step back in time.
        if annotation.label.startswith("New Segment/") and lost.get(sample, -np.inf) * sfreq > -1.5:
            annotation = Annotation(BOUNDARY, annotation.onset, max(lost[sample], 1e-9))
        elif annotation.label.startswith("Bad Interval/"):
            numbers = channels.get(sample, [0])
            if all(0 < number <= len(names) for number in numbers):
                annotation = annotation._replace(channels=tuple(names[n - 1] for n in numbers))
        completed.append(annotation)
    return completed


def _date(text: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(text, "%Y%m%d%H%M%S%f")
    return None


def _with_records(
    own: list[Annotation], records: Records, raw: Any
) -> tuple[list[Annotation], float]:
    """The file's annotations are in true time, so MNE drops those after its last stored sample."""
    sfreq = raw.info["sfreq"]
    boundaries, pace, times = records.clock(sfreq)
    first, last = raw.first_time, raw.last_samp / sfreq
    record = min(int(first / records.duration + 1e-9), len(times) - 1)
    origin = times[record] + (first - record * records.duration) / pace
    # Only where the clock was set back do the written times differ from the true ones.
    shifts = times - (records.stamps - records.stamps[0])
    shifts[np.abs(shifts) < records.duration / 100] = 0
    held = {(a.label, round(a.onset, 4)) for a in own}
    stated, from_file = [], set()
    for index, annotation in records.listed:
        label, _, channel = annotation.label.partition("@@")
        onset = float(annotation.onset - records.stamps[0])
        from_file.add(key := (label, round(max(onset, first), 4)))
        if key in held or not first <= onset <= last:
            time = float(onset + shifts[index] - origin)
            if time + annotation.duration >= 0:
                channels = (channel,) * bool(channel)
                stated.append(Annotation(label, time, annotation.duration, channels, True))
    added = [a for a in own if (a.label, round(a.onset, 4)) not in from_file]
    return [*(b for b in boundaries if b.onset > first), *stated, *added], pace
