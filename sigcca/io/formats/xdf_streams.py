"""The streams of an XDF file, with their samples' times on the recording computer's clock."""

import io
import logging
import threading
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.formats import guards, xdf_chunks
from sigcca.io.formats.xdf_chunks import Stream

# pyxdf reads through one buffer that all threads share.
_ONE_AT_A_TIME = threading.Lock()


def add_times(path: Path, sound: int, streams: dict[int, Stream], events: set[int]) -> None:
    """Fill in every stream's `stamps`, and the `values` of those that hold `events`."""
    pyxdf = guards.library("pyxdf", "XDF")
    limits.require_array_size((sum(stream.n_samples for stream in streams.values()),), 8)
    limits.require_array_size((sum(sum(streams[n].chunks[1::3]) for n in events),), 1)
    seen: Counter[int] = Counter()

    def keep(values: Any, stamps: np.ndarray, header: Any, number: int) -> tuple[Any, ...]:
        seen[number] += len(stamps)
        return (values if number in events else np.empty((len(stamps), 0))), stamps, header

    def never(record: logging.LogRecord) -> bool:
        return False

    log = logging.getLogger("pyxdf.pyxdf")
    with _ONE_AT_A_TIME, xdf_chunks.opened(path) as file:
        log.addFilter(never)
        try:
            # pyxdf's own smoothing spreads a loss of under a second over the whole recording.
            loaded, _ = pyxdf.load_xdf(
                io.BufferedReader(xdf_chunks.Beginning(file, sound)),
                select_streams=list(streams),
                on_chunk=keep,
                dejitter_timestamps=False,
            )
        finally:
            log.removeFilter(never)
    for found in loaded:
        stream = streams[number := found["info"]["stream_id"]]
        if seen[number] != stream.n_samples or not np.isfinite(found["time_stamps"]).all():
            raise InputError(f"Its stream {stream.says('name')} is damaged. Copy it again.")
        stream.stamps = found["time_stamps"] - stream.delay
        stream.values = found["time_series"]
        stream.synchronised = bool(found["clock_times"])


def joined(streams: list[Stream]) -> list[Stream]:
    """A device that was restarted begins a new stream. Here it is one stream with a gap."""
    whole: list[Stream] = []
    for stream in sorted(streams, key=lambda stream: stream.stamps[0]):
        earlier = [
            s for s in whole if s.device == stream.device and s.stamps[-1] < stream.stamps[0]
        ]
        if len(earlier) == 1:
            earlier[0].append(stream)
        else:
            whole.append(stream)
    return [stream for stream in streams if stream in whole]
