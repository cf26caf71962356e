"""What a packet counter says about lost samples."""

from typing import NamedTuple

import numpy as np

_SHORTEST_CYCLE = 8


class Count(NamedTuple):
    """`ticks` numbers each sample with the lost ones counted.

    `cycle` is the samples in one turn of the counter, or 0 if it never wraps round. At the rows in
    `restarts` it went back without wrapping, which counts as no loss.
    """

    ticks: np.ndarray
    cycle: int = 0
    restarts: tuple[int, ...] = ()


def counted(counter: np.ndarray) -> Count:
    """`counter` goes up by an even step for each sample, or each packet of equally many."""
    rows = np.flatnonzero(np.isfinite(counter))
    values = np.asarray(counter[rows], float)
    moves = np.diff(values)
    if np.count_nonzero(moves > 0) < 2:
        return Count(np.arange(len(counter)))
    stride = np.median(moves[moves > 0])
    # A file that scales its channels rounds the steps, so that no single one is exact.
    stride = moves[np.abs(moves - stride) <= stride / 2].mean() if stride % 1 else stride
    firsts, steps = rows[1:][moves != 0], np.round(moves[moves != 0] / stride).astype(np.int64)
    size, modulus = int(np.median(np.diff(firsts))), round(np.ptp(values) / stride) + 1
    turns = np.count_nonzero(steps == 1 - modulus)
    round_number = modulus & (modulus - 1) == 0 and bool((steps < 0).any())
    wraps = modulus >= _SHORTEST_CYCLE and (turns > 1 or round_number)
    steps = steps % modulus if wraps else steps
    lost = np.zeros(len(counter), np.int64)
    passed = np.diff(firsts, prepend=firsts[0] - size)
    lost[firsts] = np.where(steps > 1, np.maximum(steps * size - passed, 0), 0)
    ticks = np.arange(len(counter)) + np.cumsum(lost)
    return Count(ticks, modulus * size * wraps, tuple(firsts[steps < 0].tolist()))
