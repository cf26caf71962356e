"""From what a library gives, which is the stored samples back to back, to a recording."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import mne
import numpy as np

from sigcca.io.clock import pieces_from_breaks, true_times
from sigcca.io.formats.mne_objects import signals_of
from sigcca.io.source import Samples, Signal, Source

Breaks = Iterable[tuple[int, float | None]]


def signal_of(raw: Any, without: Iterable[str] = ()) -> Signal:
    """`without` names the annotations that the reader has a better meaning for."""
    raw.annotations.delete(np.flatnonzero(np.isin(raw.annotations.description, list(without))))
    return signals_of(raw)[0]


def source_of(names: Sequence[str], kinds: Sequence[str], sfreq: float, n_samples: int) -> Source:
    """For samples that MNE does not read. `kinds` are MNE's."""
    info = mne.create_info(list(names), sfreq, list(kinds), verbose="error")
    source, _ = signal_of(mne.io.RawArray(np.zeros((len(names), 2)), info, verbose="error"))
    return replace(source, n_samples=n_samples)


def with_breaks(source: Source, breaks: Breaks) -> Source:
    """Give a clock to a source whose markers and marked spans count stored samples."""
    assert source.sfreq
    rate = source.sfreq
    inside = [(first, lost) for first, lost in breaks if first < source.n_samples]
    inside += [(piece.first, None) for piece in source.pieces]
    if not (pieces := pieces_from_breaks(inside, rate)):
        return source
    times = true_times(pieces, rate, [marker.time * rate for marker in source.markers])
    # A span that ends at a break does not reach across it.
    edges = [(span.start * rate, span.stop * rate - 0.5) for span in source.marked]
    spans = true_times(pieces, rate, np.reshape(edges, (-1, 2))) + np.array([0, 0.5 / rate])
    return replace(
        source,
        pieces=pieces,
        markers=tuple(
            m._replace(time=t) for m, t in zip(source.markers, times.tolist(), strict=True)
        ),
        marked=tuple(
            m._replace(start=a, stop=b)
            for m, (a, b) in zip(source.marked, spans.tolist(), strict=True)
        ),
    )


def in_blocks(
    samples: Samples,
    shape: tuple[int, int],
    unit: int = 1,
    cuts: Sequence[int] = (),
    values: int = 2_000_000,
) -> Samples:
    """Read a block at a time, for libraries that decode all channels to give a few.

    A block starts at a multiple of `unit` and ends at one of the `cuts` rather than cross it.
    """
    n_channels, n_samples = shape
    step = max(1, values // n_channels // unit) * unit

    def read(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        first, last = start // unit * unit, min(-(-stop // unit) * unit, n_samples)
        edges = sorted({*range(first, last, step), *(c for c in cuts if first < c < last), last})
        signal = np.empty((len(rows), last - first))
        for a, b in pairwise(edges):
            signal[:, a - first : b - first] = samples(rows, a, b)
        return signal[:, start - first : stop - first]

    return read
