"""Gaps in a (rows, samples) signal: bridged before filtering, and marked again after it."""

import numpy as np

# New samples that are mostly present are given up too, unless they are more than this share.
_MOST_PARTLY_BRIDGED = 0.05
# Of the band's longest period. Across a shorter gap, the signal itself carries on.
_LONG_GAP = 0.125


def spans_of(mask: np.ndarray) -> np.ndarray:
    """Each run of True as (first, after the last): (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def bridge(rows: np.ndarray, missing: np.ndarray) -> None:
    """Join the ends of each gap by a straight line, in place, so that filters do not ring."""
    for row in np.flatnonzero(missing.any(axis=1)):
        known, unknown = np.flatnonzero(~missing[row]), np.flatnonzero(missing[row])
        rows[row, unknown] = np.interp(unknown, known, rows[row, known]) if known.size else 0


def join_trends(rows: np.ndarray, missing: np.ndarray, period: float) -> None:
    """Carry each bridged row's drift smoothly through its long gaps, in place.

    Offsets move during a pause, and a straight bridge then has corners, which ring at the same
    moment in all who paused together. What follows a gap is moved up or down, so this suits only
    a high-pass, whose longest period is `period` samples.
    """
    alike: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)).tolist():
        alike.setdefault(np.packbits(missing[row]).tobytes(), []).append(row)
    for group in alike.values():
        gaps = spans_of(missing[group[0]])
        gaps = gaps[gaps[:, 1] - gaps[:, 0] >= _LONG_GAP * period]
        if len(gaps):
            rows[group] = _joined(rows[group], gaps, max(2, round(period)))


def _joined(rows: np.ndarray, gaps: np.ndarray, window: int) -> np.ndarray:
    edges = [0, *gaps.ravel(), rows.shape[1]]
    pieces = [rows[:, start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)]
    for (start, stop), before, after in zip(gaps, pieces, pieces[1:], strict=False):
        level, slope = _trend(before[:, ::-1] if before.size else after, window)
        slope = -slope if before.size else slope
        next_level, next_slope = _trend(after, window) if after.size else (level, slope)
        path = level + np.linspace(slope[:, 0], next_slope[:, 0], stop - start + 1, axis=1).cumsum(
            1
        )
        rows[:, start:stop] = path[:, :-1]
        after += path[:, -1:] - next_level
    return rows


def _trend(piece: np.ndarray, window: int) -> tuple[np.ndarray, np.ndarray]:
    """The level and slope at a piece's first sample. One that is too short shows no slope."""
    if piece.shape[1] < window:
        return piece.mean(axis=1, keepdims=True), np.zeros((len(piece), 1))
    times = np.arange(window) - (window - 1) / 2
    slope = piece[:, :window] @ times[:, None] / (times @ times)
    return piece[:, :window].mean(axis=1, keepdims=True) + slope * times[0], slope


def missing_after_filtering(
    missing: np.ndarray, ratio: float, length: int, reach: float
) -> np.ndarray:
    """One row's mask at `ratio` times its rate, where the filter reaches `reach` new samples.

    A short gap disturbs less than a long one, so its margins are at most half its length.
    """
    edges = np.arange(length + 1) / ratio
    # Where several new samples stand for one old one, each counts that one.
    first = np.minimum(edges[:-1] + 1e-9, len(missing) - 1).astype(int)
    after = np.clip((edges[1:] + 1e-9).astype(int), first + 1, len(missing))
    after[-1] = len(missing)
    lost = np.concatenate([[0], np.cumsum(missing)])
    share = (lost[after] - lost[first]) / (after - first)
    marked = share >= 0.5
    for start, stop in spans_of(marked):
        margin = int(min(reach, (stop - start) / 2))
        marked[max(start - margin, 0) : stop + margin] = True
    partly = (share > 0) & ~marked
    return marked | partly if partly.sum() <= max(1, _MOST_PARTLY_BRIDGED * length) else marked
