"""What BIDS sidecars add to a recording: channel types, bad channels, events and positions."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from sigcca.errors import InputError
from sigcca.io.paths import is_inside
from sigcca.io.source import Marker, Source
from sigcca.io.text import MISSING, read_records, read_text, to_number
from sigcca.preprocessing.channel_names import clean_name
from sigcca.preprocessing.montage import in_metres

_RECORDING = re.compile(r"sub-[A-Za-z0-9]+_(.*_)?(i?eeg|meg)\.")
_SIDECAR = re.compile(
    r"(^|_)(channels|events|electrodes|scans|sessions|participants|samples|physio|beh)\.tsv(\.gz)?$"
)
_NOT_BRAIN = re.compile(r"(?i)[hv]?eog|e[cm]g|trig|misc|gsr|temp|resp|audio|ppg|eyegaze|pupil")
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
            source = replace(source, markers=_markers(events) or source.markers)
        for electrodes in self._inherited(path, root, "electrodes.tsv")[:1]:
            system = self._json(electrodes, root, "coordsystem.json").get("EEGCoordinateSystem")
            points = electrode_positions(electrodes.name, read_text(electrodes))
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


def electrode_positions(name: str, text: str) -> dict[str, tuple[float, float, float]]:
    """From a table of name, x (to the right), y (to the nose) and z (up)."""
    return in_metres(
        {
            clean_name(row["name"]): [to_number(f"{a} of {row['name']}", row[a]) for a in "xyz"]
            for row in read_records(name, text, ("name", "x", "y", "z"))
            if not any(row[axis].lower() in MISSING for axis in "xyz")
        }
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


def _markers(path: Path) -> tuple[Marker, ...]:
    markers = []
    for row in _records(path, "onset"):
        given = {key: cell for key, cell in row.items() if cell.lower() not in MISSING}
        if "onset" in given:
            stimulus = given.get("stim_file", "")
            label = given.get("trial_type") or given.get("value") or stimulus or "event"
            markers.append(
                Marker(label, to_number(f"An onset in {path.name}", row["onset"]), stimulus)
            )
    return tuple(sorted(markers, key=lambda marker: marker.time))


def _described(source: Source, about: dict[str, Any]) -> Source:
    columns = tuple(map(str, about.get("Columns", ())))
    if len(columns) == len(source.channels):
        source = replace(source, channels=columns, named=True)
    rate = float(about["SamplingFrequency"]) if "SamplingFrequency" in about else source.sfreq
    return replace(source, sfreq=rate, start=float(about.get("StartTime", 0)))
