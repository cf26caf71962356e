"""EGI Net Station: the .mff folder and the simple binary .raw file."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import mne
import numpy as np

from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.clock import Marked, pieces_from_breaks
from sigcca.io.formats import guards, recognition, stored
from sigcca.io.naming import number_repeats
from sigcca.io.source import Marker, Samples, Signal, Source

_NEEDED = ("signal1.bin", "info.xml", "info1.xml", "epochs.xml", "sensorLayout.xml")
_HEADER = struct.Struct(">i6hi5hih")
_BYTES_A_VALUE = {2: 2, 4: 4, 6: 8}


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    return _mff(path, root) if path.suffix.lower() == ".mff" else [_simple_binary(path)]


def _opened(path: Path) -> Any:
    raw = mne.io.read_raw_egi(path, verbose="error")
    # MNE repeats each event code, which is an annotation already, as a channel.
    return raw.pick([row for row, kind in enumerate(raw.get_channel_types()) if kind != "stim"])


def _simple_binary(path: Path) -> Signal:
    header = recognition.first_bytes(path, _HEADER.size).ljust(_HEADER.size, b"\0")
    version, *_, n_channels, _, _, _, n_samples, n_codes = _HEADER.unpack(header)
    if version - 1 in _BYTES_A_VALUE:
        raise InputError("It is a segmented EGI file. Export it as MFF, or without segments.")
    if version not in _BYTES_A_VALUE:
        raise InputError("It is not EGI's simple binary format, the only .raw that sigcca reads.")
    size = n_samples * (n_channels + n_codes) * _BYTES_A_VALUE[version]
    guards.require_stored(_HEADER.size + 4 * n_codes + size, path.stat().st_size)
    limits.require_array_size((n_codes, n_samples), 8)
    raw = _opened(path)
    rate = raw.info["sfreq"]
    source, samples = stored.signal_of(raw)
    # An event is flagged on every sample that it lasts.
    flags = {(marker.label, round(marker.time * rate)) for marker in source.markers}
    onsets = sorted((at, label) for label, at in flags if (label, at - 1) not in flags)
    markers = tuple(Marker(label, at / rate) for at, label in onsets if label != "epoc")
    breaks = [(at, None) for at, label in onsets if label == "epoc"]
    return stored.with_breaks(replace(source, format="EGI raw", markers=markers), breaks), samples


def _mff(folder: Path, root: Path) -> list[Signal]:
    guards.require_ending(folder, ".mff")
    files = guards.members(folder, root)
    if lacking := [name for name in _NEEDED if folder / name not in files]:
        raise InputError(f"The folder lacks {', '.join(lacking)}. Copy all of it again.")
    mffpy = guards.library("mffpy", "EGI MFF")
    for file in files:
        if file.suffix == ".xml":
            _require_plain_xml(file)
    reader = mffpy.Reader(str(folder))
    rate, epochs = (
        reader.sampling_rates["EEG"],
        mffpy.XML.from_file(str(folder / "epochs.xml")).epochs,
    )
    # Times are in microseconds, or in nanoseconds where the recording's own time has nine digits.
    stated = ElementTree.parse(folder / "info.xml").findtext("{*}recordTime", "").partition(".")[2]
    tick = 1e-9 if stated[:9].isdigit() else 1e-6
    begins = np.array([epoch.beginTime for epoch in epochs]) * tick
    # MNE holds an index and the events for every sample, those of the pauses too.
    limits.require_array_size((int(max(epoch.endTime for epoch in epochs) * tick * rate), 4), 8)
    blocks = reader.block_sample_counts["EEG"]
    firsts = np.cumsum([0, *(sum(blocks[epoch.block_slice]) for epoch in epochs)])
    shape = (reader.num_channels["EEG"], int(firsts[-1]))
    held = sum(file.stat().st_size for file in files if file.suffix == ".bin")
    guards.require_stored(4 * shape[0] * shape[1], held)

    # MNE would fill the pauses with zeros, open the folder anew for each read, and print.
    def in_epoch(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        index = np.searchsorted(firsts, start, "right") - 1
        span = {"t0": (start - firsts[index]) / rate, "dt": (stop - start) / rate}
        values = reader.get_physical_samples(
            **span, channels=["EEG"], block_slice=epochs[index].block_slice
        )
        return values["EEG"][0][list(rows)].astype(float) * 1e-6

    # mffpy reads whole blocks, and a file may be a single one.
    limits.require_array_size((shape[0], max(blocks)), 4)
    at_once = shape[0] * max(*blocks, 8192)
    samples = stored.in_blocks(in_epoch, shape, cuts=firsts.tolist(), values=at_once)
    raw = _opened(folder)
    others = ", ".join(raw.ch_names[shape[0] :])
    source, _ = stored.signal_of(raw.pick(range(shape[0])), ["BAD_ACQ_SKIP", "BAD_EGI_PSG"])
    notes = [f"Its physiological channels ({others}) are not read."] * bool(others)
    source = replace(
        source, format="EGI MFF", files=tuple(map(str, files)), notes=(*source.notes, *notes)
    )
    if reader.mff_flavor == "segmented":
        spans = dict(zip((epoch.beginTime for epoch in epochs), pairwise(firsts), strict=True))
        return _segments(source, samples, reader.categories.categories, spans, tick)
    pauses = np.diff(begins) - np.diff(firsts[:-1]) / rate
    source = replace(
        source,
        n_samples=shape[1],
        pieces=pieces_from_breaks(zip(firsts[1:-1], pauses, strict=True), rate),
        markers=tuple(m._replace(time=float(m.time - begins[0])) for m in source.markers),
        marked=tuple(
            m._replace(start=float(m.start - begins[0]), stop=float(m.stop - begins[0]))
            for m in source.marked
        ),
    )
    return [(source, samples)]


def _require_plain_xml(file: Path) -> None:
    """mffpy mends damaged XML without a word, which loses events."""
    try:
        for _, element in ElementTree.iterparse(file):
            element.clear()
    except ElementTree.ParseError as error:
        if file.name.startswith(("Events", "epochs", "categories")) or "entity" in str(error):
            raise InputError(f"Its {file.name} is damaged ({error}). Copy it again.") from None


def _segments(
    source: Source,
    samples: Samples,
    categories: dict[str, Any],
    spans: dict[int, tuple[int, int]],
    tick: float,
) -> list[Signal]:
    """Each segment is a run, which is named by its category and starts at its event."""
    assert source.sfreq
    found = [(name, segment) for name, own in categories.items() for segment in own]
    found.sort(key=lambda pair: pair[1]["beginTime"])

    def from_sample(first: int, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        return samples(rows, first + start, first + stop)

    signals: list[Signal] = []
    for run, (_, segment) in zip(number_repeats([name for name, _ in found]), found, strict=True):
        first, last = map(int, spans[segment["beginTime"]])
        bad = (Marked("bad segment", 0.0, (last - first) / source.sfreq),)
        own = replace(
            source,
            n_samples=last - first,
            part=str(len(signals) + 1),
            run=run,
            start=round((segment["evtBegin"] - segment["beginTime"]) * tick, 9),
            markers=(),
            marked=bad if segment["status"] == "bad" else (),
        )
        signals.append((own, partial(from_sample, first)))
    return signals
