"""Which markers of a complete sequence those of a shorter one are, going by their times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Costs are logarithms of odds, so the best reading must be some 50 times as likely as the next.
_MARGIN = 4.0
_COST_A_STEP, _COST_OF_A_PAUSE = 2.5, 6.0
_MOST_STATES = 4_000_000


class Timing(NamedTuple):
    """A recording's markers, and when it ends. It starts at 0."""

    labels: Sequence[str]
    times: np.ndarray
    end: float


class Slack(NamedTuple):
    """By how many seconds recordings usually differ: between markers, before them, and after."""

    between: float
    before: float
    after: float


def usual_timing(complete: Sequence[Timing]) -> tuple[Timing, Slack]:
    """From recordings with the same order of labels."""
    steps = np.array([np.diff(own.times, prepend=0, append=own.end) for own in complete])
    usual = np.median(steps, axis=0)
    spread = np.ptp(steps, axis=0) / 2
    inner = slice(1, -1) if len(usual) > 2 else slice(1, None)
    step = max(float(np.median(usual[inner])), 1e-3)
    # One recording shows nothing of how much they differ.
    least = (0.02 * step, 0.1 * step) if len(complete) > 1 else (0.05 * step, max(0.2 * step, 5))
    between = max(least[0], float(np.median(spread[inner])))
    slack = Slack(between, max(least[1], spread[0]), max(least[1], spread[-1]))
    times = np.cumsum(usual)
    return Timing(complete[0].labels, times[:-1], times[-1]), slack


def places_in(full: Timing, part: Timing, slack: Slack) -> list[int] | None:
    """Where each of `part`'s markers is in `full`, or None where the times do not tell.

    A state is how many markers have been skipped so far. From each, only the two markers nearest
    to the expected time are tried, so the work grows as the markers times the lost ones.
    """
    count, width = len(part.times), len(full.times) - len(part.times) + 1
    if not count or width < 1 or count * width > _MOST_STATES:
        return None
    labels, skips = np.array(full.labels), np.arange(width)
    where = {label: np.flatnonzero(labels == label) for label in set(part.labels)}
    if not all(map(len, where.values())):
        return None
    when = {label: full.times[places] for label, places in where.items()}

    def moves(n: int) -> tuple[np.ndarray, np.ndarray]:
        """From each state of marker n, two states of the next marker and what they cost."""
        label, here = part.labels[n + 1], n + skips
        expected = full.times[here] + part.times[n + 1] - part.times[n]
        near = np.searchsorted(when[label], expected) + np.array([[-1], [0]])
        last = np.searchsorted(where[label], n + width, "right") - 1
        first = np.searchsorted(where[label], here + 1)
        to = where[label][np.minimum(np.maximum(near, first), last)]
        cost = np.where(first <= last, _cost(full.times[to] - expected, slack.between), np.inf)
        return np.clip(to - n - 1, 0, width - 1), cost

    before = np.full((count, width), np.inf)
    leads = _cost(full.times[:width] - part.times[0], slack.before)
    before[0] = np.where(labels[:width] == part.labels[0], leads, np.inf)
    for n in range(count - 1):
        to, cost = moves(n)
        np.minimum.at(before[n + 1], to.ravel(), (before[n] + cost).ravel())
    after = _cost(full.end - full.times[-width:] - (part.end - part.times[-1]), slack.after)
    places = []
    for n in reversed(range(count)):
        if n < count - 1:
            to, cost = moves(n)
            after = (cost + after[to]).min(axis=0)
        total = np.append(before[n] + after, np.inf)
        best, second = np.partition(total, 1)[:2]
        fits = best <= _COST_OF_A_PAUSE + _COST_A_STEP * (count + 1) or second == np.inf
        if best == np.inf or second - best < _MARGIN or not fits:
            return None
        places.append(n + int(total.argmin()))
    return places[::-1]


def _cost(seconds: np.ndarray, slack: float) -> np.ndarray:
    # Cauchy's, so that one long pause does not outweigh all else.
    return np.log1p((seconds / slack) ** 2)
