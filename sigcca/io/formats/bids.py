"""What BIDS sidecars add to a recording: channel types, bad channels, events and positions."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sigcca.data.dataset import Position
from sigcca.errors import InputError
from sigcca.io.clock import true_times
from sigcca.io.formats.annotations import Annotation, annotated, is_bad, is_break
from sigcca.io.paths import is_inside
from sigcca.io.source import Source
from sigcca.io.text import MISSING, read_records, read_text, to_number
from sigcca.preprocessing.channel_names import clean_name
from sigcca.preprocessing.montage import in_metres

_RECORDING = re.compile(r"sub-[A-Za-z0-9]+_(.*_)?(i?eeg|meg)\.")
_SIDECAR = re.compile(
    r"(^|_)(channels|events|electrodes|scans|sessions|participants|samples|physio|beh)\.tsv(\.gz)?$"
)
_NOT_BRAIN = re.compile(
    r"(?i)[hv]?eog|e[cm]g|trig|misc|gsr|temp|resp|audio|ppg|eyegaze|pupil|(meg)?ref|sysclock"
    r"|adc|dac|hlu|fiterr|pd$|(meg)?other"
)
# Coordinate systems whose x points to the nose and y to the left.
_NOSE_FIRST = ("ctf", "eeglab", "eeglab-hj", "4dbti", "kityokogawa")


def is_sidecar(name: str) -> bool:
    return bool(_SIDECAR.search(name.lower()))


def entities(name: str) -> dict[str, str]:
    return dict(re.findall(r"(?:^|_)([a-z]+)-([A-Za-z0-9]+)", name))


class Sidecars:
    """Lists each folder once, however many recordings inherit from it."""

    def __init__(self) -> None:
        self._listed: dict[tuple[Path, str], list[tuple[dict[str, str], Path]]] = {}

    def apply(self, source: Source) -> Source:
        path, root = Path(source.files[0]), Path(source.root)
        if source.is_stimulus:
            if path.name.endswith("_stim.tsv.gz"):
                return _described(source, self._json(path, root, "stim.json"))
            return source
        if not _RECORDING.match(path.name):
            return source
        for channels in self._inherited(path, root, "channels.tsv")[:1]:
            source = _with_channels(source, _records(channels, "name"))
        for events in self._inherited(path, root, "events.tsv")[: 0 if source.part else 1]:
            source = _with_events(source, _events(events))
        for electrodes in self._inherited(path, root, "electrodes.tsv")[:1]:
            about = self._json(electrodes, root, "coordsystem.json")
            system, unit = about.get("EEGCoordinateSystem"), str(about.get("EEGCoordinateUnits"))
            points = electrode_positions(electrodes.name, read_text(electrodes), unit)
            if str(system).lower() in _NOSE_FIRST:
                points = {name: (-y, x, z) for name, (x, y, z) in points.items()}
            source = replace(source, positions={**source.positions, **points})
        return source

    def _inherited(self, path: Path, root: Path, ending: str) -> list[Path]:
        """The sidecars that apply to `path`, the nearest first."""
        own = entities(path.name)
        found = []
        for folder in path.parents:
            if not folder.is_relative_to(root):
                break
            if (folder, ending) not in self._listed:
                files = sorted([*folder.glob(f"*_{ending}"), *folder.glob(ending)])
                self._listed[folder, ending] = [(entities(file.name), file) for file in files]
            fitting = [
                (len(keys), file)
                for keys, file in self._listed[folder, ending]
                if all(own.get(key) == value for key, value in keys.items() if key != "space")
            ]
            found += [file for _, file in sorted(fitting, reverse=True) if is_inside(file, root)]
        return found

    def _json(self, path: Path, root: Path, ending: str) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for file in self._inherited(path, root, ending):
            try:
                values = json.loads(read_text(file)) | values
            except (ValueError, TypeError):
                raise InputError(
                    f"Its sidecar {file.name} is not a JSON object. Mend it."
                ) from None
        return values


def electrode_positions(name: str, text: str, unit: str = "") -> dict[str, Position]:
    """From a table of name, x (to the right), y (to the nose) and z (up)."""
    return in_metres(
        {
            clean_name(row["name"]): [to_number(f"{a} of {row['name']}", row[a]) for a in "xyz"]
            for row in read_records(name, text, ("name", "x", "y", "z"))
            if not any(row[axis].lower() in MISSING for axis in "xyz")
        },
        unit,
    )


def _records(path: Path, column: str) -> list[dict[str, str]]:
    return read_records(path.name, read_text(path), (column,))


def _with_channels(source: Source, rows: list[dict[str, str]]) -> Source:
    listed = {clean_name(row["name"]): row for row in rows}
    kinds = tuple(
        "other" if _NOT_BRAIN.match(listed.get(name, {}).get("type", "")) else kind
        for name, kind in zip(source.channels, source.kinds, strict=True)
    )
    bads = [n for n in source.channels if listed.get(n, {}).get("status", "").lower() == "bad"]
    eog = [n for n in source.channels if "eog" in listed.get(n, {}).get("type", "").lower()]
    source = replace(source, eog=(*source.eog, *eog))
    return replace(source, kinds=kinds, bads=tuple(dict.fromkeys([*source.bads, *bads])))


def _events(path: Path) -> list[Annotation]:
    events = []
    for row in _records(path, "onset"):
        given = {key: cell for key, cell in row.items() if cell.lower() not in MISSING}
        if "onset" in given:
            stimulus = given.get("stim_file", "")
            label = given.get("trial_type") or given.get("value") or stimulus or "event"
            onset = to_number(f"An onset in {path.name}", row["onset"])
            timed = is_bad(label) or is_break(label)
            duration = (
                to_number(f"A duration in {path.name}", given.get("duration", "0"))
                if timed
                else 0.0
            )
            names = re.findall(r"[^,;|\[\]'\"]+", given.get("channel", ""))
            channels = tuple(clean_name(name.strip()) for name in names if name.strip())
            events.append(Annotation(label, onset, duration, channels, stimulus=stimulus))
    return events


def _with_events(source: Source, events: list[Annotation]) -> Source:
    """The sidecar's markers replace the recording's. Its bad spans and breaks add to them."""
    sfreq, known, in_true_time = (
        source.sfreq or 1.0,
        set(source.channels),
        _in_true_time(source, events),
    )
    events = [
        own._replace(
            channels=own.channels * (known >= set(own.channels)), in_true_time=in_true_time
        )
        for own in events
    ]
    if not source.pieces:
        # What the recording marks has to move with any break that only the sidecar knows of.
        own = [Annotation(m.label, m.start, m.stop - m.start, m.channels) for m in source.marked]
        if all(is_bad(event.label) or is_break(event.label) for event in events):
            own += [Annotation(m.label, m.time, stimulus=m.stimulus) for m in source.markers]
        return annotated(replace(source, marked=()), own + events)
    found = annotated(source, events)
    inside = {
        e.onset for e in events if is_break(e.label) and 1 < e.onset * sfreq < source.n_samples - 1
    }
    unused = "Its events.tsv lists more breaks than the recording. Only the recording's are used."
    cautions = (*found.cautions, *[unused] * (len(inside) >= len(source.pieces)))
    return replace(found, markers=found.markers or source.markers, cautions=cautions)


def _in_true_time(source: Source, events: list[Annotation]) -> bool:
    """BIDS does not say whether onsets count a recording's gaps, so its own markers decide.

    Failing that, they count as the format's markers do: only those of EDF and BDF count gaps.
    """
    if not source.pieces:
        return False
    sfreq, onsets = source.sfreq or 1.0, np.array([event.onset for event in events])
    own = np.round([marker.time * sfreq for marker in source.markers])
    near = np.concatenate([own - 1, own, own + 1])
    counted, left_out = (
        np.isin(np.round(times * sfreq), near).sum()
        for times in (onsets, true_times(source.pieces, sfreq, onsets * sfreq))
    )
    return source.format in ("EDF", "BDF") if counted == left_out else bool(counted > left_out)


def _described(source: Source, about: dict[str, Any]) -> Source:
    columns = tuple(map(str, about.get("Columns", ())))
    if len(columns) == len(source.channels):
        source = replace(source, channels=columns, named=True)
    rate = float(about["SamplingFrequency"]) if "SamplingFrequency" in about else source.sfreq
    start = float(about.get("StartTime", 0))
    return replace(source, sfreq=rate, start=start, start_is_stated="StartTime" in about)
