"""Neuroelectrics' NEDF: an XML header, then records of five samples of 24 bits."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from sigcca.io.formats import guards, recognition, stored
from sigcca.io.formats.triggers import trigger_markers
from sigcca.io.source import Signal

_HEADER = 10240
_VOLTS = 2.4 / (6.0 * 8388607)


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    # Only the header is left to MNE, which cannot read from the middle of a record, nor a file
    # without an accelerometer.
    from mne.io.nedf.nedf import _parse_nedf_header

    guards.library("defusedxml", "NEDF")
    guards.require_stored(_HEADER, path.stat().st_size)
    with mne.use_log_level("error"):
        about, record, _, count, _ = _parse_nedf_header(recognition.first_bytes(path, _HEADER))
    sample = record["data"].base
    unwritten = -count % 5 * sample.itemsize
    guards.require_stored(
        _HEADER + -(-count // 5) * record.itemsize - unwritten, path.stat().st_size
    )

    def decoded(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        size = -(-(stop - start) // 5) * record.itemsize
        with path.open("rb") as file:
            file.seek(_HEADER + start // 5 * record.itemsize)
            content = file.read(size).ljust(size, b"\0")
        data = np.frombuffer(content, record)["data"].reshape(-1)[: stop - start]
        unsigned = data["eeg"] @ np.array([1 << 16, 1 << 8, 1])
        eeg = ((unsigned ^ 1 << 23) - (1 << 23)) * _VOLTS
        return np.vstack([eeg.T, data["trig"]])[list(rows)]

    names, rate = about["ch_names"], about["sfreq"]
    samples = stored.in_blocks(decoded, (len(names) + 1, count), unit=5)
    source = stored.source_of(names, ["eeg"] * len(names), rate, count)
    markers = trigger_markers(samples([len(names)], 0, count)[0].astype(np.int64), rate)
    return [(replace(source, format="NEDF", markers=tuple(markers)), samples)]
