"""How much a video's picture changes, as signals at an even rate."""

from collections.abc import Iterable

import numpy as np

PICTURE_FEATURES = ("motion", "luminance")
# A frame that stands for longer is a still: the change that ends it is sudden.
_STILL_SECONDS = 0.15
_SUDDEN_SECONDS = 0.04


def picture_changes(
    pictures: Iterable[tuple[float, np.ndarray]], rate: int, count: int
) -> np.ndarray:
    """Motion and luminance change per second, (2, `count`), from (time, grey picture) in order.

    Luminance change is the size of the step in a frame's mean. Motion is the mean size of the
    pixels' steps beyond that, so a flash is no motion. Each step is spread around the time at which
    its frame appears, so that the frame rate leaves no rhythm of its own.
    """
    times, steps, before = [], [], None
    for time, picture in pictures:
        step = picture - (picture if before is None else before)
        mean = step.mean()
        times.append(time)
        steps.append((np.abs(step - mean).mean(), abs(mean)))
        before = picture
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    reach = np.where(gaps > _STILL_SECONDS, _SUDDEN_SECONDS, gaps) / 2
    edges = np.column_stack([times - reach[:-1], times + reach[1:]]).ravel()
    grid = (np.arange(count + 1) - 0.5) / rate
    changes = np.empty((len(PICTURE_FEATURES), count), np.float32)
    for row, total in enumerate(np.cumsum(steps, axis=0, dtype=float).T):
        so_far = np.repeat(np.append(0, total), 2)[1:-1]
        changes[row] = np.diff(np.interp(grid, edges, so_far)) * rate
    return changes
