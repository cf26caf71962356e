"""The times of the records of an EDF+D or BDF+D file, which MNE reads as if it had no gaps."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats.annotations import BOUNDARY, Annotation
from sigcca.io.text import decode

_LIST = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")
# Some recorders write their times in whole milliseconds.
_ROUNDING_SECONDS = 0.0015


class Records(NamedTuple):
    """`stamps` are as written. `listed` holds each annotation, as written, with its record."""

    duration: float
    stamps: np.ndarray
    listed: list[tuple[int, Annotation]]

    def clock(self, sfreq: float) -> tuple[list[Annotation], float, np.ndarray]:
        """The boundaries, the true rate over the nominal one, and each record's true time."""
        late = np.diff(self.stamps) - self.duration
        rounding = max(0.5 / sfreq, _ROUNDING_SECONDS)
        jumps = np.abs(late) > rounding
        drift = late[~jumps].mean() if abs(late[~jumps].sum()) > 2 * rounding else 0.0
        lost = np.where(jumps, np.maximum(late - drift, 0), 0)
        boundaries = [
            Annotation(BOUNDARY, float((n + 1) * self.duration), float(lost[n]))
            for n in np.flatnonzero(jumps)
        ]
        times = np.append(0, np.cumsum(self.duration + drift + lost))
        return boundaries, float(self.duration / (self.duration + drift)), times


def read_records(path: Path) -> Records | None:
    """None for a file that says it is continuous."""
    with open(path, "rb") as file:
        header = file.read(256)
        if header[192:197] not in (b"EDF+D", b"BDF+D"):
            return None
        count = int(_field(header, 252, 4))
        about = file.read(256 * count)
        sizes = [int(_field(about, 216 * count + 8 * n, 8)) for n in range(count)]
        edges = np.cumsum([0, *sizes]) * (3 if header[0] == 255 else 2)
        texts = [n for n in range(count) if about[16 * n + 1 : 16 * n + 15] == b"DF Annotations"]
        stamps, listed = list[float](), []
        for record in range((path.stat().st_size - 256 * (count + 1)) // edges[-1]):
            lists = []
            for n in texts:
                file.seek(256 * (count + 1) + record * edges[-1] + edges[n])
                lists += _LIST.findall(file.read(edges[n + 1] - edges[n]))
            if not lists:
                raise InputError(
                    f"It says that it has gaps, but its record {record + 1} has no time. "
                    "Export it again."
                )
            stamps.append(float(lists[0][0]))
            listed += [
                (record, Annotation(decode(label), float(onset), float(duration or 0)))
                for onset, duration, labels in lists
                for label in labels.split(b"\x14")
                if label
            ]
    return Records(_field(header, 244, 8), np.array(stamps), listed)


def _field(header: bytes, start: int, size: int) -> float:
    return float(header[start : start + size].split(b"\0")[0])
