"""Where an XDF file keeps each stream's samples, so that a span can be read without the rest.

pyxdf allocates whatever a chunk claims and holds all samples at once. It is therefore given only
the part of the file that was found sound here, and asked only for times and markers.
"""

import gzip
import io
import struct
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from sigcca.errors import InputError
from sigcca.io import limits

_HEADER, _SAMPLES, _OFFSET, _FOOTER = 2, 3, 4, 6
_TYPES = {"double64": "<f8", "float32": "<f4"} | {f"int{8 * n}": f"<i{n}" for n in (1, 2, 4, 8)}
_LONGEST_HEADER = 10**7


@dataclass(eq=False)
class Stream:
    """`chunks` holds three numbers a chunk: where its samples begin, their bytes, their count."""

    info: ElementTree.Element
    n_channels: int
    dtype: np.dtype | None
    chunks: array = field(default_factory=lambda: array("q"))
    stamps: np.ndarray = field(default_factory=lambda: np.empty(0))
    values: Any = ()
    synchronised: bool = False

    def says(self, key: str) -> str:
        return (self.info.findtext(key) or "").strip()

    @property
    def rate(self) -> float:
        return float(self.says("nominal_srate"))

    @property
    def n_samples(self) -> int:
        return sum(self.chunks[2::3])

    @property
    def delay(self) -> float:
        """The seconds by which it says that its stamps are late."""
        return float(self.says("desc/synchronization/offset_mean") or 0)

    @property
    def device(self) -> tuple[str, ...]:
        keys = ("name", "source_id", "hostname", "nominal_srate", "channel_count", "channel_format")
        labels = self.info.iterfind("desc/channels/channel/label")
        return (*map(self.says, keys), *(label.text or "" for label in labels))

    def append(self, later: "Stream") -> None:
        # pyxdf drops the stamps of samples that came after the stream's end.
        beyond = np.full(self.n_samples - len(self.stamps), np.nan)
        self.stamps = np.concatenate([self.stamps, beyond, later.stamps])
        self.chunks += later.chunks


def opened(path: Path) -> Any:
    return path.open("rb") if path.suffix.lower() == ".xdf" else gzip.open(path)


def index(path: Path) -> tuple[dict[int, Stream], int, bool]:
    """The streams by their numbers, how many bytes are sound, and whether those are all."""
    streams: dict[int, Stream] = {}
    with opened(path) as file:
        if file.read(4) != b"XDF:":
            raise InputError("It does not begin as an XDF file does. Copy or export it again.")
        sound = file.tell()
        try:
            while file.peek(1):
                _chunk(file, streams)
                sound = file.tell()
        except InputError:
            raise
        except (EOFError, KeyError, ValueError, struct.error, ElementTree.ParseError):
            return streams, sound, False
    return streams, sound, True


def _chunk(file: Any, streams: dict[int, Stream]) -> None:
    length = _number(file)
    end = file.tell() + length
    if not 2 <= length <= limits.FILE_BYTES:
        raise ValueError
    limits.require_file_size("Unpacked, it", file.tell())
    tag = int.from_bytes(file.read(2), "little")
    number = int.from_bytes(file.read(4), "little") if tag in (2, 3, 4, 6) else 0
    if not 1 <= tag <= 6 or file.tell() > end or (tag != _SAMPLES and length > _LONGEST_HEADER):
        raise ValueError
    stream = streams[number] if tag in (_SAMPLES, _OFFSET, _FOOTER) else None
    if tag == _HEADER:
        if number in streams:
            raise ValueError
        info = ElementTree.fromstring(file.read(end - file.tell()).decode(errors="replace"))
        kind = info.findtext("channel_format", "")
        dtype = None if kind == "string" else np.dtype(_TYPES[kind])
        streams[number] = Stream(info, int(info.findtext("channel_count", "")), dtype)
    elif stream and tag == _SAMPLES:
        count, first = _number(file), file.tell()
        least = 1 + stream.n_channels * (stream.dtype.itemsize if stream.dtype else 2)
        stamps = end - first - count * least
        if stamps < 0 or (stream.dtype and (stamps % 8 or stamps > 8 * count)):
            raise ValueError
    elif tag == _OFFSET and length != 22:
        raise ValueError
    if file.tell() < end:
        file.seek(end - 1)
        if not file.read(1):
            raise EOFError
    if stream and tag == _SAMPLES and count:
        limits.require_array_size((end - first,), 1)
        stream.chunks.extend((first, end - first, count))


def _number(file: Any) -> int:
    code = {b"\x01": "<B", b"\x04": "<I", b"\x08": "<Q"}[file.read(1)]
    return struct.unpack(code, file.read(struct.calcsize(code)))[0]


class Beginning(io.RawIOBase):
    """The first `size` bytes of a file, to be read from start to end."""

    def __init__(self, file: Any, size: int) -> None:
        self._file, self._size = file, size

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        return self._file.readinto(memoryview(buffer)[: max(0, self._size - self._file.tell())])


def read_samples(
    path: Path, stream: Stream, rows: Sequence[int], start: int, stop: int
) -> np.ndarray:
    assert stream.dtype
    chunks = np.reshape(stream.chunks, (-1, 3))
    ends = np.cumsum(chunks[:, 2])
    wanted = slice(np.searchsorted(ends, start, "right"), np.searchsorted(ends, stop) + 1)
    width, rows = stream.n_channels * stream.dtype.itemsize, list(rows)
    signal = np.empty((len(rows), stop - start))
    with opened(path) as file:
        for (place, size, count), end in zip(chunks[wanted].tolist(), ends[wanted], strict=True):
            file.seek(place)
            values = _without_stamps(file.read(size), count, width).view(stream.dtype)
            first = end - count
            a, b = max(start, first), min(stop, end)
            signal[:, a - start : b - start] = values[a - first : b - first, rows].T
    return signal


def _without_stamps(content: bytes, count: int, width: int) -> np.ndarray:
    """(samples, bytes). Each sample follows a flag, and a stamp where that flag is set."""
    flat = np.frombuffer(content, np.uint8)
    if len(content) in (count * (1 + width), count * (9 + width)):
        return flat.reshape(count, -1)[:, -width:].copy()
    starts, place = [], 0
    for _ in range(count):
        starts.append(place := place + (9 if content[place] else 1))
        place += width
    return np.lib.stride_tricks.sliding_window_view(flat, width)[starts]
