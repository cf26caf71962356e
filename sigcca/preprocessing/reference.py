"""Re-referencing a (channels, samples) signal."""

from collections.abc import Sequence

import numpy as np


def rereference(signal: np.ndarray, rows: Sequence[int], to: Sequence[int]) -> None:
    """Subtract, in place, the mean of the rows `to` from each of `rows`.

    A flat row stays flat and takes no part, so that a dead electrode still shows as one. Nor does
    a row of nothing but NaN, unless there is no other.
    """
    spread = np.fmax.reduce(signal, axis=1) - np.fmin.reduce(signal, axis=1)
    varies = spread > 0
    live = [row for row in to if varies[row]] or [row for row in to if np.isnan(spread[row])]
    if live:
        reference = signal[live].mean(axis=0, dtype=float)
        for row in rows:
            if varies[row]:
                signal[row] -= reference
