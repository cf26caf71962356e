"""Neuroscan's continuous files, which do not state whether a sample has 16 bits or 32."""

import struct
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats import guards, recognition, stored
from sigcca.io.source import Signal

_HEADER, _CHANNEL_HEADER = 900, 75
# From this size on, the header's 32-bit offsets may have overflowed.
_LARGE = 2 * 10**9
# The upper half of an event's flags, where the recording was stopped or paused.
_STOPPED = (0xB, 0xE)
_GLIMPSE_BYTES = 2**21


def read(path: Path) -> Signal:
    size, header = path.stat().st_size, recognition.first_bytes(path, _HEADER)
    guards.require_stored(_HEADER, size)
    (n_channels,) = struct.unpack_from("<H", header, 370)
    (stated,) = struct.unpack_from("<i", header, 864)
    table, _, block = struct.unpack_from("<Ifi", header, 886)
    first, small = _HEADER + _CHANNEL_HEADER * n_channels, size < _LARGE
    if small:
        guards.require_stored(max(table, first) + 9, size)
    notes: tuple[str, ...] = ()
    width = next((n for n in (2, 4) if small and stated * n_channels * n == table - first), None)
    if width is None:
        width = _width_by_content(path, first, table if small else size, n_channels)
        notes = (f"Its samples are read as {8 * width}-bit numbers, judging by their values.",)
    raw = mne.io.read_raw_cnt(
        path, data_format=f"int{8 * width}", recompute_n_samples=small, verbose="error"
    )
    # Events that carry only a flag have the code 0.
    source, samples = stored.signal_of(raw, without=["0"])
    frame = n_channels * width
    stops = _stops(path, table if small else first + stated * frame, first, frame)
    # The header's coordinates place the traces on a screen, not the electrodes on a head.
    source = replace(source, format="Neuroscan", positions={}, notes=(*source.notes, *notes))
    unit = max(1, block // width)
    return (
        stored.with_breaks(source, [(stop, None) for stop in stops]),
        stored.in_blocks(samples, (n_channels, source.n_samples), unit),
    )


def _width_by_content(path: Path, first: int, end: int, n_channels: int) -> int:
    """The upper half of a 32-bit sample moves far less than the lower. Neighbours move alike."""
    frame = 4 * n_channels
    frames, count = (end - first) // frame, max(64, _GLIMPSE_BYTES // frame)
    count, skipped = min(frames, count), max(0, frames - count) // 2
    values = np.fromfile(path, "<i4", count * n_channels, offset=first + skipped * frame)
    steps = np.diff(values.reshape(count, n_channels).astype(float), axis=0)
    upper = np.round(steps / 2**16)
    halves = np.abs([steps - upper * 2**16, upper]).sum(axis=1)
    low, high = halves[:, halves.any(axis=0)]
    share = np.mean(high < low / 4) if len(low) else 0.6
    if 0.5 < share < 0.8:
        raise InputError(
            "Neither its header nor its values show whether a sample has 16 bits or 32. "
            "Export it as EDF, BrainVision or FIF."
        )
    return 4 if share >= 0.8 else 2


def _stops(path: Path, table: int, first: int, frame: int) -> list[int]:
    """The first sample after each pause, which MNE does not report."""
    with path.open("rb") as file:
        file.seek(table)
        kind, length, _ = struct.unpack("<Bii", file.read(9))
        guards.require_stored(table + 9 + length, path.stat().st_size)
        events = struct.iter_unpack("<3xBI" if kind == 1 else "<3xBI11x", file.read(length))
    places = [place for flags, place in events if flags >> 4 in _STOPPED]
    return places if kind == 3 else [(place - first) // frame for place in places]
