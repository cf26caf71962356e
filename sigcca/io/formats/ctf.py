"""CTF's .ds folder, in which even a continuous recording is stored as trials."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from sigcca.errors import InputError
from sigcca.io.clock import Marked
from sigcca.io.formats import guards, stored
from sigcca.io.source import Signal
from sigcca.preprocessing.channel_names import clean_names


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    # MNE has no public way to see how a recording is divided into trials.
    from mne.io.ctf.res4 import _read_res4

    guards.require_ending(path, ".ds")
    files = guards.members(path, root)
    for ending, what in ((".res4", "header is"), (".meg4", "samples are")):
        if path / (path.stem + ending) not in files:
            if other := next((file for file in files if file.suffix == ending), None):
                raise InputError(f"It holds {other.name}. Rename the folder to {other.stem}.ds.")
            raise guards.missing(what, path.stem + ending)
    if path / "MarkerFile.mrk" in files:
        _require_whole_markers(_text(path / "MarkerFile.mrk"))
    with mne.use_log_level("error"):
        header = _read_res4(str(path))
    length, rate, before = int(header["nsamp"]), float(header["sfreq"]), int(header["pre_trig_pts"])
    held = sum(file.stat().st_size for file in files if file.suffix.endswith("meg4"))
    guards.require_stored(4 * length * int(header["nchan"]) * int(header["no_trials"]), held)
    raw = mne.io.read_raw_ctf(path, verbose="error")
    # Each name ends in its machine's number. MNE's own cleaning fails without reference sensors.
    short = [re.sub(r"-\d+$", "", name) for name in raw.ch_names]

    # MNE puts every bad segment into the first trial.
    rows = [line.split() for line in _text(path / "bad.segments").splitlines() if line.strip()]
    zeros = [(max(0, int(row[0]) - 1) * length + before) / rate for row in rows]
    marked = [
        Marked("bad segment", zero + float(row[1]), zero + float(row[2]))
        for zero, row in zip(zeros, rows, strict=True)
    ]
    marked += [
        Marked("bad trial", trial * length / rate, (trial + 1) * length / rate)
        for trial in _bad_trials(_text(path / "ClassFile.cls"))
    ]
    source, samples = stored.signal_of(raw, without=[f"bad_{row[0]}" for row in rows])
    names = dict(zip(source.channels, clean_names(short), strict=True))
    source = replace(
        source,
        format="CTF",
        channels=tuple(names.values()),
        bads=tuple(names[name] for name in source.bads),
        positions={names[name]: place for name, place in source.positions.items()},
        files=tuple(map(str, files)),
        marked=(*source.marked, *marked),
        start=before / rate,
    )
    return [(stored.with_breaks(source, _breaks(raw, length, before > 0)), samples)]


def _text(path: Path) -> str:
    return path.read_text("latin1") if path.is_file() else ""


def _require_whole_markers(text: str) -> None:
    """MNE would wait for ever for the rest of a list that is cut short."""
    stated = re.search(r"(?m)^NUMBER OF MARKERS:.*\n\s*(\d+)", text)
    found = re.findall(r"(?ms)^NAME:.*?^NUMBER OF SAMPLES:.*?^LIST OF SAMPLES:", text)
    if not stated or len(found) < int(stated[1]):
        raise InputError("Its MarkerFile.mrk is damaged or cut short. Copy it again.")


def _bad_trials(classes: str) -> list[int]:
    """Here trials count from 0."""
    return [
        int(trial)
        for own in re.split(r"(?m)^NAME:\s*", classes)[1:]
        if own.lower().startswith("bad")
        for trial in re.findall(
            r"(?m)^\s*\+?(\d+)\s*$", own.partition("TRIAL NUMBER")[2].partition(":")[0]
        )
    ]


def _breaks(raw: Any, length: int, triggered: bool) -> stored.Breaks:
    """The system clock shows the time between trials. Without it, triggered ones lie apart."""
    firsts = np.arange(length, raw.n_times, length)
    clock = [name for name in raw.ch_names if name.startswith("SCLK")][:1]
    if clock and len(firsts):
        steps = np.diff(raw.get_data(clock, verbose="error")[0])
        if (usual := np.median(steps)) > 0:
            lost = np.round(steps[firsts - 1] / usual - 1) / raw.info["sfreq"]
            return zip(firsts.tolist(), lost.tolist(), strict=True)
    return [(int(first), None) for first in firsts if triggered]
