"""Which trials present the same stretch of stimulus."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations_with_replacement

import numpy as np

# Far above what two different stretches reach, and low enough for a repeat at another gain or
# through a lossy codec.
REPEAT_CORRELATION = 0.99
_ALIKE = 0.5
_FEWEST_SAMPLES_TO_CORRELATE = 8


def renumber(labels: Iterable[Hashable]) -> tuple[int, ...]:
    """0, 1, 2… in order of first appearance."""
    seen: dict[Hashable, int] = {}
    return tuple(seen.setdefault(label, len(seen)) for label in labels)


def find_stimulus_ids(
    stimulus: Sequence[np.ndarray], known: Sequence[Hashable] | None = None
) -> tuple[int, ...]:
    """One id for each (features, samples) trial, equal for repeats and wherever `known` is equal.

    Trials of unequal length are compared over the shorter. Silent trials repeat nothing.
    """
    ids = np.array(renumber(range(len(stimulus)) if known is None else known))
    by_length = defaultdict(list)
    for index, trial in enumerate(stimulus):
        by_length[trial.shape[1]].append(index)
    for short, long in combinations_with_replacement(sorted(by_length), 2):
        if short < _FEWEST_SAMPLES_TO_CORRELATE:
            continue
        rows, columns = by_length[short], by_length[long]
        first, second = (_unit_rows(stimulus, group, short) for group in (rows, columns))
        for row, alike in zip(rows, first @ second.T > REPEAT_CORRELATION, strict=True):
            ids[np.isin(ids, ids[columns][alike])] = ids[row]
    return renumber(ids.tolist())


def look_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two (features, samples) could be of one stimulus, as far as the shorter goes."""
    if len(first) != len(second):
        return False
    rows = _unit_rows([first, second], [0, 1], min(first.shape[1], second.shape[1]))
    return not rows.any() or bool(rows[0] @ rows[1] > _ALIKE)


def _unit_rows(stimulus: Sequence[np.ndarray], trials: list[int], length: int) -> np.ndarray:
    stack = np.array([stimulus[trial][:, :length] for trial in trials], dtype=float)
    stack[~np.isfinite(stack)] = 0
    varies = np.ptp(stack, axis=2, keepdims=True) > 0
    rows = ((stack - stack.mean(axis=2, keepdims=True)) * varies).reshape(len(trials), -1)
    norms = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(norms > 0, norms, 1)
