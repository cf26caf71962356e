"""The clock of one XDF stream, and where other streams' stamps fall on it."""

from itertools import pairwise

import numpy as np

from sigcca.io.clock import Piece, true_times
from sigcca.io.formats.xdf_chunks import Stream
from sigcca.io.stamps import timing_from_stamps

_RATE_TOLERANCE = 0.01
# Stamps that stray this far for this long do more than jitter.
_STRAY_SECONDS, _LASTING_SECONDS = 0.03, 10
_RESTART_SECONDS = 1


class StreamClock:
    """`times` are the samples' true times, and `origin` is the stamp of the first."""

    def __init__(self, stream: Stream) -> None:
        self._stamps, name, cautions = stream.stamps, stream.says("name"), []
        pieces, sfreq, _ = timing_from_stamps(self._stamps, sfreq=stream.rate or None)
        if pieces and stream.rate and abs(pieces[0].rate / stream.rate - 1) > _RATE_TOLERANCE:
            pieces, sfreq, _ = timing_from_stamps(self._stamps)
            cautions.append(
                f"The stream {name} states {stream.rate:g} Hz, but its stamps give {sfreq:g} Hz, "
                "which is used."
            )
        self.sfreq = sfreq
        if (stray := self._adopt(pieces)) > _STRAY_SECONDS and len(pieces) > 1:
            stray = self._adopt(self._with_own_rates())
        if stray > _STRAY_SECONDS:
            cautions.append(
                f"The stamps of the stream {name} stray up to {stray * 1e3:.0f} ms from an even "
                "clock, so its samples may be that far out of line."
            )
        self.origin, self.cautions = float(self._levels[0]), tuple(cautions)

    def times_of(self, stamps: np.ndarray) -> np.ndarray:
        begins = np.maximum.accumulate(self.times[self._edges[:-1]] + self._levels)
        return stamps - self._levels[np.maximum(np.searchsorted(begins, stamps + 1e-6) - 1, 0)]

    def _adopt(self, pieces: tuple[Piece, ...]) -> float:
        """Returns how far the stamps stray from these pieces."""
        self.pieces, count = pieces, len(self._stamps)
        self.times = true_times(pieces, self.sfreq, np.arange(count))
        self._edges = [0, *(piece.first for piece in pieces[1:]), count]
        # Each piece has its own distance to the stamps: the clock may have been set between two.
        late = self._stamps - self.times
        self._levels = np.array([np.nanmedian(late[a:b]) for a, b in pairwise(self._edges)])
        errors = late - np.repeat(self._levels, np.diff(self._edges))
        parts = np.array_split(errors, max(1, int(count / (_LASTING_SECONDS * (self.sfreq or 1)))))
        return float(max(abs(np.nanmedian(part)) for part in parts))

    def _with_own_rates(self) -> tuple[Piece, ...]:
        """A device that was restarted may come back at another rate."""
        restarts = np.flatnonzero(np.diff(self.times) > _RESTART_SECONDS) + 1
        pieces, zero = list[Piece](), 0.0
        for a, b in pairwise([0, *restarts.tolist(), len(self._stamps)]):
            own, _, origin = timing_from_stamps(self._stamps[a:b], sfreq=self.sfreq)
            zero = origin if a == 0 else zero
            for piece in own or (Piece(0, 0.0, self.sfreq or 1),):
                pieces.append(
                    piece._replace(first=a + piece.first, start=origin - zero + piece.start)
                )
        overlap = any(
            b.start < a.start + (b.first - a.first - 0.5) / a.rate for a, b in pairwise(pieces)
        )
        return self.pieces if overlap else tuple(pieces)
