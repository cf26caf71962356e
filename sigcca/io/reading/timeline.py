"""The one step that puts a source's stored samples at their true times within a run."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from sigcca.io.clock import Piece
from sigcca.io.lineup.runs import Span
from sigcca.io.source import Samples

GAP, MARKED, BREAK, ABSENT, INVALID = "gap", "marked", "break", "absent", "invalid"
# Gaps of more than an hour, and several times the recording itself, come from a reset clock.
_BELIEVABLE_SECONDS = 3600
_BELIEVABLE_RATIO = 4
_TAPS = range(-3, 5)
_VALUES_AT_ONCE = 100_000


class Hole(NamedTuple):
    """A stretch of a run in which a subject has no data.

    Parameters
    ----------
    kind : {"gap", "marked", "break", "absent", "invalid"}
        Samples were lost; the file marks them as bad; they lie beyond a break of unknown length;
        nothing was recorded; or the file holds NaN or inf.
    start, stop : float
        Seconds from the start of the run.
    label : str
        What the file calls a marked span.
    channels : tuple of str
        The channels of a marked span, or empty for all.
    """

    kind: str
    start: float
    stop: float
    label: str = ""
    channels: tuple[str, ...] = ()


class Placement:
    """Where a span's samples belong, on an even grid at `span.sfreq` that starts with the run.

    `begins` and `ends` bound the placeable part, in seconds of the run. `holes` lie inside them.
    """

    def __init__(self, span: Span) -> None:
        source = span.source
        self.span = span
        # The line-up may state another rate than the file, which stretches all the file's times.
        self._unit = (source.sfreq or 1) / span.sfreq
        pieces, self._after, self.broken_before, self.broken_after = self._reachable()
        self._first, start, rate, _ = np.array(pieces, dtype=float).T
        start, rate = start * self._unit, rate / self._unit
        self._next = np.append(self._first[1:], self._after)
        stop = start + (self._next - self._first) / rate
        self.begins = max(0.0, self._in_run(start[0] if self.broken_before else 0))
        self.ends = min(span.duration, self._in_run(stop[-1]) if self.broken_after else np.inf)
        self.ends = min(self.ends, self._in_run(source.end * self._unit))

        # Grid sample j of a piece lies at the stored position base + j * step.
        self._step = span.scale * rate / span.sfreq
        self._base = self._first + (span.start - start) * rate
        self.drift = float(np.average(self._step, weights=self._next - self._first + 1e-9)) - 1
        self._even = bool(np.abs(self._step - 1).max() < 1e-9)
        if self._even:
            self._step, self._base = np.ones_like(rate), np.round(self._base)
        self.stop = span.start + self.ends * span.scale
        self.count = round(self.stop * span.sfreq) - round(span.start * span.sfreq)
        self.count = max(1, round(self.count / span.scale))
        self._from = np.ceil((self._first - 0.5 - self._base) / self._step)

        gaps = zip(stop, [*start[1:], self.stop], strict=True)
        found = [
            Hole(GAP, a, b) for a, b in [(span.start, start[0]), *gaps] if (b - a) * rate[0] > 0.5
        ]
        found += [
            Hole(MARKED, m.start * self._unit, m.stop * self._unit, m.label, m.channels)
            for m in source.marked
            if m.stop * self._unit > span.start and m.start * self._unit < self.stop
        ]
        self.holes = [
            hole._replace(start=a, stop=b)
            for hole in sorted(found, key=lambda hole: hole.start)
            if (a := max(self._in_run(hole.start), self.begins))
            < (b := min(self._in_run(hole.stop), self.ends))
        ]

    @property
    def broken(self) -> bool:
        return self.broken_before or self.broken_after

    def _in_run(self, time: float) -> float:
        return float(time - self.span.start) / self.span.scale

    def _reachable(self) -> tuple[tuple[Piece, ...], int, bool, bool]:
        """The pieces in the run that no break of unknown length parts from its marker.

        Also the sample after them, and whether such a break comes before them, and after them.
        """
        span, source = self.span, self.span.source
        pieces = source.pieces or (Piece(0, 0.0, source.sfreq or 1),)

        def at(time: float) -> int:
            own = (time + 0.51 / span.sfreq) / self._unit
            return max(0, bisect_right(pieces, own, key=lambda piece: piece.start) - 1)

        first, last = at(span.start), at(span.stop - 1.5 / span.sfreq)
        low = high = first if span.anchor is None else at(span.anchor)
        while low > first and pieces[low].known:
            low -= 1
        believable = max(_BELIEVABLE_SECONDS, _BELIEVABLE_RATIO * source.n_samples / span.sfreq)
        while high < last and (piece := pieces[high + 1]).known:
            if high >= first:
                stored = (piece.first - pieces[first].first) / piece.rate
                if (piece.start - pieces[first].start - stored) * self._unit > believable:
                    break
            high += 1
        broken = (low > first, high < last)
        high = max(low, min(high, last))
        low = min(high, max(low, first))
        after = pieces[high + 1].first if high + 1 < len(pieces) else source.n_samples
        return pieces[low : high + 1], after, *broken

    @property
    def key(self) -> list[object]:
        """All that decides what `read` makes of a file's samples."""
        arrays = (self._first, self._next, self._base, self._step)
        marked = [[h.start, h.stop, h.channels] for h in self.holes if h.kind == MARKED]
        return [self.count, [array.tolist() for array in arrays], marked]

    def read(self, samples: Samples, rows: list[int]) -> np.ndarray:
        """(rows, `count`), NaN wherever nothing was recorded or the file marks it as bad."""
        margin = 0 if self._even else len(_TAPS)
        start = int(max(self._first[0], self._base[0] - margin))
        stop = int(min(self._after, self._base[-1] + self.count * self._step[-1] + margin))
        if stop <= start:
            return np.full((len(rows), self.count), np.nan, np.float32)
        stored = samples(rows, start, stop)
        if marked := [hole for hole in self.holes if hole.kind == MARKED]:
            stored = self._without(marked, np.array(stored, dtype=float), rows, start)
        if self._even and len(self._first) == 1 and stop - start == self.count:
            return stored
        placed = np.empty((len(rows), self.count))
        size = max(256, _VALUES_AT_ONCE // len(rows))
        for begin in range(0, self.count, size):
            grid = np.arange(begin, min(begin + size, self.count))
            placed[:, begin : begin + size] = self._at(grid, stored, start)
        return placed

    def _locate(self, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The piece and the stored position of each place on the grid."""
        piece = np.maximum(np.searchsorted(self._from, grid, side="right") - 1, 0)
        return piece, self._base[piece] + grid * self._step[piece]

    def _without(
        self, marked: list[Hole], stored: np.ndarray, rows: list[int], start: int
    ) -> np.ndarray:
        """Blanked before anything mixes neighbours, so that no artefact can spread."""
        times = np.array([(hole.start, hole.stop) for hole in marked])
        piece, position = self._locate(times * self.span.sfreq)
        edges = np.round(np.clip(position, self._first[piece], self._next[piece])) - start
        # A span that was cut to the run also covers the margin that was read beyond it.
        edges[times[:, 0] <= self.begins, 0] = 0
        edges[times[:, 1] >= self.ends, 1] = stored.shape[1]
        names = [self.span.source.channels[row] for row in rows]
        for hole, (a, b) in zip(marked, np.maximum(edges, 0).astype(int), strict=True):
            own = [name in hole.channels for name in names] if hole.channels else slice(None)
            stored[own, a:b] = np.nan
        return stored

    def _at(self, grid: np.ndarray, stored: np.ndarray, start: int) -> np.ndarray:
        piece, position = self._locate(grid)
        low = np.clip(self._first[piece] - start, 0, stored.shape[1] - 1).astype(int)
        high = np.clip(self._next[piece] - start - 1, 0, stored.shape[1] - 1).astype(int)
        nearest = np.floor(position + 0.5)
        recorded = (nearest >= self._first[piece]) & (nearest < self._next[piece])
        values = stored[:, np.clip(nearest.astype(int) - start, low, high)].astype(float)
        if not self._even:
            # Lagrange's polynomial, on the differences from the nearest sample: a flat channel
            # stays flat, and a neighbour that is missing counts as equal to that sample.
            below = np.floor(position)
            change = np.zeros_like(values)
            for tap in _TAPS:
                weight = np.prod([(position - below - k) / (tap - k) for k in _TAPS if k != tap], 0)
                with np.errstate(invalid="ignore"):
                    apart = stored[:, np.clip(below.astype(int) + tap - start, low, high)] - values
                apart[~np.isfinite(apart)] = 0
                change += weight * apart
            values += change
        values[:, ~recorded] = np.nan
        return values
