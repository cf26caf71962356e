"""The columns of the headsets' exports that have no header row."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sigcca.data.housekeeping import COUNTER, behaviour, unix_unit

TABLES = ("table", "OpenBCI", "BrainFlow", "Emotiv", "Unicorn", "Mind Monitor")

_OPENBCI_CHANNELS = re.compile(r"(?i)number of channels\s*=\s*(\d+)")
_EMOTIV_LABELS = re.compile(r"(?i)\blabels:\s*([^,\n]+)")
_MOTION = [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
_UNICORN = [*[""] * 8, *_MOTION, "Battery Level", "Counter", "Validation Indicator"]
# Columns in all -> EEG columns after the packet number. The file does not name its board.
_BRAINFLOW = {7: 4, 8: 4, 15: 4, 24: 8, 32: 16, 35: 32, 36: 32, 131: 128}
_BRAINFLOW_LIKELY = {12: 8, 13: 8, 14: 8, 17: 8, 22: 16, 25: 8, 34: 24, 38: 32, 70: 64}


class Layout(NamedTuple):
    """In `header`, "" stands for an EEG channel without a name."""

    format: str
    header: list[str]
    sfreq: float | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def layout_in(preamble: str, width: int) -> Layout | None:
    """By the lines above the samples."""
    if (labels := _EMOTIV_LABELS.search(preamble)) and len(labels[1].split()) == width:
        return Layout("Emotiv", labels[1].split())
    if "openbci" not in preamble.lower():
        return None
    stated = _OPENBCI_CHANNELS.search(preamble)
    count = int(stated[1]) if stated else max(n for n in (0, 4, 8, 16) if n + 4 <= max(width, 4))
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(count))]
    return Layout("OpenBCI", _filled(names, width))


def layout_of(width: int, column: Callable[[int], np.ndarray]) -> Layout | None:
    """By where the counter and the time stand among unnamed columns."""
    if not 4 <= width <= 2 * max(_BRAINFLOW):
        return None
    stamped = bool(unix_unit(column(width - 2)))
    ending = ["Timestamp", "Marker"] * stamped
    if 17 <= width <= 20 and behaviour(column(15)) == COUNTER and np.isin(column(16), (0, 1)).all():
        note = "Its columns are taken for a Unicorn's: 8 of EEG, then motion, battery and counter."
        header = _filled(_UNICORN, width - len(ending)) + ending
        return Layout("BrainFlow" if stamped else "Unicorn", header, 250.0, (note,))
    if not stamped or (column(0) % 1 > 0).any():
        return None
    if behaviour(column(0)) != COUNTER and np.ptp(column(0)):
        return None
    count = (_BRAINFLOW | _BRAINFLOW_LIKELY).get(width, width - 3)
    header = _filled(["Packet Number", *[""] * count], width - 2) + ending
    said = f"Its {width} columns are taken for BrainFlow's, with EEG in columns 2 to {count + 1}."
    if width in _BRAINFLOW:
        return Layout("BrainFlow", header, notes=(said,))
    check = "Check that against your board, and choose the channels if it is wrong."
    return Layout("BrainFlow", header, cautions=(f"{said} {check}",))


def _filled(names: list[str], width: int) -> list[str]:
    return [*names, *(f"Other {n + 1}" for n in range(len(names), width))][:width]
