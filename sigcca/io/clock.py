"""A recording's clock: when each stored sample was taken, and which spans the file marks as bad.

True time is in seconds from the first sample, with the gaps counted. Where a file states no rate,
it is in samples, as if the rate were 1 Hz. A reader only states these facts on its Source:
`reading.timeline` alone moves samples. `stamps` makes pieces from time columns and counters.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Piece(NamedTuple):
    """Samples taken without a break, from `first` up to the next piece's `first`.

    Parameters
    ----------
    first : int
        The position of its first sample among the stored ones. The first piece has 0.
    start : float
        That sample's true time. The first piece has 0, and pieces never overlap.
    rate : float
        The true rate in Hz, which may differ a little from the Source's nominal `sfreq`.
    known : bool
        False after a break of unknown length. The break then counts as no time, so times on one
        side of it are right among themselves, and say nothing about the other side.
    """

    first: int
    start: float
    rate: float
    known: bool = True


class Marked(NamedTuple):
    """A span that the file marks as bad.

    Parameters
    ----------
    label : str
        What the file calls it.
    start, stop : float
        In true time.
    channels : tuple of str
        The names, as in `Source.channels`, that it applies to. Empty for all.
    """

    label: str
    start: float
    stop: float
    channels: tuple[str, ...] = ()


def pieces_from_breaks(
    breaks: Iterable[tuple[int, float | None]], sfreq: float
) -> tuple[Piece, ...]:
    """Pieces from (the first sample after a break, the seconds lost or None where unknown).

    A negative loss, from a clock that went back, is a break of unknown length. Where one sample
    is named twice, a stated loss wins over None. No breaks give no pieces.
    """
    lost: dict[int, float | None] = {}
    for first, seconds in breaks:
        if seconds is not None and -0.5 < seconds * sfreq < np.inf:
            lost[int(first)] = (lost.get(int(first)) or 0.0) + float(seconds)
        else:
            lost.setdefault(int(first), None)
    pieces, total = [Piece(0, 0.0, sfreq)], 0.0
    for first, seconds in sorted(lost.items()):
        if first > 0 and (seconds is None or seconds * sfreq >= 0.5):
            total += seconds or 0.0
            pieces.append(Piece(first, first / sfreq + total, sfreq, seconds is not None))
    return tuple(pieces) if len(pieces) > 1 else ()


def true_times(pieces: Sequence[Piece], sfreq: float | None, samples: ArrayLike) -> np.ndarray:
    """The true times of positions among the stored samples. Give all at once: it is vectorised."""
    positions = np.asarray(samples, dtype=float)
    if not pieces:
        return positions / (sfreq or 1)
    first, start, rate, _ = np.array(pieces, dtype=float).T
    own = np.maximum(np.searchsorted(first, positions + 1e-3, side="right") - 1, 0)
    return start[own] + (positions - first[own]) / rate[own]
