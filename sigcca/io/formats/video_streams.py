"""A video's sound and pictures through PyAV, a frame at a time. Times are in seconds."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.formats.guards import library
from sigcca.io.formats.recognition import first_bytes

SOUND, PICTURE = "audio", "video"

_MATROSKA = b"\x1a\x45\xdf\xa3"
_FIRST_ATOMS = (b"ftyp", b"moov", b"mdat", b"free", b"skip", b"wide", b"pnot")
_DECODING = {"max_pixels": str(limits.VIDEO_PIXELS)}
_THUMBNAIL = {"width": 160, "height": 90, "format": "gray", "interpolation": "AREA"}
# Containers round their timestamps. Sound that is off by less follows on without a break.
_JITTER_SECONDS = 0.01
_CUT_SHORT_SECONDS = 0.5
_INTERLEAVED_SECONDS = 2.0


class Track(NamedTuple):
    """Stream `number` of the file, which is at `place`, from 1, `among` those of its kind."""

    number: int
    place: int
    among: int
    start: float
    end: float


class Survey(NamedTuple):
    """`zero` is the first moment that is played. `promised` is 0 unless the file is cut short."""

    tracks: dict[str, Track]
    zero: float
    end: float
    promised: float


def survey(path: Path) -> Survey:
    """From the packets, since a header's duration may be absent or untrue. Nothing is decoded."""
    starts: dict[int, float] = {}
    ends: dict[int, float] = {}
    with _opened(path) as file:
        for packet in file.demux():
            checkpoint()
            # What an edit list leaves out is marked to be discarded.
            if packet.pts is None or packet.is_discard or packet.is_corrupt:
                continue
            number, time = packet.stream.index, float(packet.pts * packet.time_base)
            end = time + float((packet.duration or 0) * packet.time_base)
            starts[number] = min(time, starts.get(number, time))
            ends[number] = max(end, ends.get(number, end))
        tracks, flags = {}, _av().stream.Disposition
        for kind in (SOUND, PICTURE):
            if own := [
                stream
                for stream in getattr(file.streams, kind)
                if stream.index in ends and not stream.disposition & flags.attached_pic
            ]:
                used = next((s for s in own if s.disposition & flags.default), own[0])
                if used.codec_context is None:
                    raise InputError(f"Its {kind} codec is unknown. Export it as H.264 with AAC.")
                number = used.index
                tracks[kind] = Track(
                    number, own.index(used) + 1, len(own), starts[number], ends[number]
                )
        promised = (file.duration or 0) / _av().time_base
    if not tracks:
        raise InputError("It holds neither sound nor a picture. Copy or export it again.")
    zero = max(0.0, min(track.start for track in tracks.values()))
    end = max(track.end for track in tracks.values())
    limits.require_video_length(end - zero)
    if promised < max(ends.values()) + _CUT_SHORT_SECONDS:
        return Survey(tracks, zero, end, 0.0)
    # Where the cut took more of one stream than of the other, what is left of that is no use.
    end = min(own.end for own in tracks.values() if own.end > end - _INTERLEAVED_SECONDS)
    return Survey(tracks, zero, end, promised)


class Decoder:
    """One stream. Once it has been read, `damaged` holds the spans that could not be decoded."""

    def __init__(self, path: Path, number: int, zero: float) -> None:
        self._path, self._number, self._zero = path, number, zero
        self.damaged: list[list[float]] = []

    def frames(self) -> Iterator[tuple[float, Any]]:
        """Each with its time, in the order in which they are played."""
        last, lost = -math.inf, False
        with _opened(self._path) as file:
            stream = file.streams[self._number]
            stream.codec_context.options = dict(_DECODING)
            stream.thread_type = "AUTO"
            for packet in file.demux(stream):
                checkpoint()
                try:
                    frames = [] if packet.is_corrupt else packet.decode()
                except _av().FFmpegError:
                    frames, lost = [], True
                    if not self.damaged or self.damaged[-1][1] < math.inf:
                        self.damaged.append([last, math.inf])
                for frame in frames:
                    if frame.time is None or (time := frame.time - self._zero) <= last:
                        continue
                    # Until the next key frame, pictures build on the one that was lost.
                    if lost and stream.type == PICTURE and not frame.key_frame:
                        continue
                    if lost:
                        self.damaged[-1][1], lost = time, False
                    last = time
                    yield time, frame
            if last == -math.inf:
                raise InputError(
                    f"None of its {stream.type} can be decoded. Export it as H.264 with AAC."
                )

    def pictures(self) -> Iterator[tuple[float, np.ndarray]]:
        """Small and grey, from 0 for black to 1 for white."""
        scaler = _av().video.reformatter.VideoReformatter()
        for time, frame in self.frames():
            yield time, scaler.reformat(frame, **_THUMBNAIL).to_ndarray() / np.float32(255)


class Sound:
    """A stream's samples, silent wherever it stores none. It is read once, from start to end."""

    def __init__(self, decoder: Decoder) -> None:
        frames = decoder.frames()
        first = next(frames)
        self.sfreq: int = first[1].sample_rate
        self._channels = len(first[1].layout.channels)
        self._blocks = self._placed(chain([first], frames))
        self._held: list[tuple[int, np.ndarray]] = []

    def read(self, start: int, stop: int) -> np.ndarray:
        """(channels, samples). `start` must not lie before that of an earlier call."""
        self._held = [(at, block) for at, block in self._held if at + block.shape[1] > start]
        while (not self._held or self._held[-1][0] < stop) and (new := next(self._blocks, None)):
            self._held.append(new)
        sound = np.zeros((self._channels, stop - start), np.float32)
        for at, block in self._held:
            if (a := max(at, start)) < (b := min(at + block.shape[1], stop)):
                sound[:, a - start : b - start] = block[:, a - at : b - at]
        return sound

    def _placed(self, frames: Iterator[tuple[float, Any]]) -> Iterator[tuple[int, np.ndarray]]:
        to_floats, at = _av().AudioResampler("flt"), None
        for time, frame in frames:
            if (frame.sample_rate, len(frame.layout.channels)) != (self.sfreq, self._channels):
                raise InputError(
                    f"Its sound changes its rate or channels at {time:.4g} s. Export it again."
                )
            if at is None or abs(at / self.sfreq - time) > _JITTER_SECONDS:
                at = round(time * self.sfreq)
            for converted in to_floats.resample(frame):
                packed = np.frombuffer(converted.planes[0], np.float32)
                yield at, packed[: converted.samples * self._channels].reshape(-1, self._channels).T
                at += converted.samples


def _av() -> Any:
    return library("av", "video", extra="video")


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """FFmpeg gets an open file, its format and no protocol, so it can follow no name inside it."""
    av, start = _av(), first_bytes(path, 8)
    if not start.startswith(_MATROSKA) and start[4:] not in _FIRST_ATOMS:
        raise InputError(
            "It is no MP4, MOV, MKV or WebM file, whatever its name says. Export it as MP4."
        )
    options = {"protocol_whitelist": "none", **_DECODING}
    with path.open("rb") as stream:
        try:
            file = av.open(
                stream,
                format="matroska" if start.startswith(_MATROSKA) else "mov",
                container_options=options,
                options=_DECODING,
                metadata_errors="ignore",
            )
        except (av.FFmpegError, OSError):
            raise InputError(
                "Its index of frames is missing or damaged, as it is when a copy or a recording "
                "was cut short. Copy or export it again."
            ) from None
        with file:
            yield file
