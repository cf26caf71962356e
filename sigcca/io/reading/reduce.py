"""Reading one span of one source and bringing it to the working band and rate at once."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sigcca.errors import InputError
from sigcca.io import formats, naming
from sigcca.io.disk_cache import DiskCache
from sigcca.io.lineup.runs import Span
from sigcca.io.reading.timeline import Placement
from sigcca.io.source import Samples, Source, samples_of
from sigcca.preprocessing.envelope import ENVELOPE_RATE, hilbert_envelope, onsets_of
from sigcca.preprocessing.filtering import Band, reduce_signal

_VALUES_AT_ONCE = 32_000_000


class Reducer:
    """Keeps one file open at a time, so ask for a file's spans one after another."""

    def __init__(self, band: Band | None, rate: float, disk: DiskCache) -> None:
        self.band, self.rate, self.disk = band, rate, disk
        self._open: tuple[object, dict[str, Samples]] = (None, {})

    def reduce(self, span: Span, rows: Sequence[int]) -> np.ndarray:
        """(rows, samples) as float32, perhaps read-only. Audio's rows are the SOUND_FEATURES."""
        source = span.source
        placement = Placement(span)
        with formats.reading(source.name, source.root):
            if source.in_memory or self.disk.folder is None:
                return self._compute(placement, rows)
            content = [self.disk.digest(path) for path in source.files if os.path.isfile(path)]
            what = [content, source.part, source.is_stimulus, list(rows), placement.key]
            key = ["reduced", what, span.turned, span.sfreq, self.band, self.rate]
            if (reduced := self.disk.get_array(key)) is None:
                reduced = self._compute(placement, rows)
                self.disk.put_array(key, reduced)
            return reduced

    def _compute(self, placement: Placement, rows: Sequence[int]) -> np.ndarray:
        span, rows = placement.span, list(rows)
        source, sfreq = span.source, span.sfreq
        samples = source.in_memory or self._samples(source)
        if span.turned:
            samples = samples_of(samples(range(source.n_samples), 0, source.n_samples).T)
        if source.format == "audio":
            start = min(round(span.start * sfreq), source.n_samples - 1)
            stop = max(start + 1, min(round(span.stop * sfreq), source.n_samples))
            rate = max(ENVELOPE_RATE, math.ceil(self.rate))
            heard = range(len(source.channels))
            envelope = hilbert_envelope(
                lambda a, b: samples(heard, start + a, start + b), stop - start, round(sfreq), rate
            )
            features = np.vstack([onsets_of(envelope, rate) if row else envelope for row in rows])
            return reduce_signal(features, rate, self.band, self.rate)
        band = self.band
        if source.is_stimulus and band and band[1] > sfreq / 2:
            # Slow features, such as video motion, are filtered once they are at the EEG's rate.
            raised = reduce_signal(placement.read(samples, rows), sfreq, None, self.rate)
            return reduce_signal(raised, self.rate, band, self.rate)
        step = max(1, _VALUES_AT_ONCE // placement.count)
        return np.vstack(
            [
                reduce_signal(
                    placement.read(samples, rows[first : first + step]), sfreq, band, self.rate
                )
                for first in range(0, len(rows), step)
            ]
        )

    def _samples(self, source: Source) -> Samples:
        # A file of both EEG and stimulus names its parts differently when read as a stimulus only.
        alone = source.is_stimulus and not source.part.startswith("stimulus")
        key = (source.files[0], alone or naming.names_a_stimulus(source.file))
        if self._open[0] != key:
            self._open = (None, {})
            signals = formats.read(Path(key[0]), Path(source.root), key[1])
            self._open = (key, {header.part: samples for header, samples in signals})
        if source.part not in self._open[1]:
            raise InputError("It has changed since it was first looked at. Load it again.")
        return self._open[1][source.part]
