"""Which repeat of its run each onset marker starts, where a recording has too few or too many."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from sigcca.io import naming
from sigcca.io.lineup.markers import Times
from sigcca.io.lineup.sequences import Slack, Timing, places_in, usual_timing

SURPLUS, UNSURE = 0, -1
# As shares of the usual time between markers.
_STEADY, _FAR_OFF = 0.1, 0.4


class Marked(NamedTuple):
    """One recording's markers."""

    subject: str
    name: str
    times: Times
    end: float


class Repeats(NamedTuple):
    """For each label and occurrence, its repeat from 1, or SURPLUS, or UNSURE."""

    numbers: dict[str, list[int]]
    caution: str = ""


def match_repeats(
    group: Sequence[Marked],
    onsets: Collection[str],
    ends: Collection[str],
    alike: Collection[str],
    n_stimuli: int,
) -> list[Repeats]:
    """`group` should hold the same runs. Every repeat of a label in `alike` has one stimulus."""
    expected = {}
    for label in {label for own in group for label in own.times if label in onsets}:
        often = Counter(len(own.times[label]) for own in group if label in own.times)
        usual = max(often, key=lambda count: (often[count], count))
        expected[label] = max(often) if 1 < max(often) == n_stimuli else usual
    complete = [own for own in group if _counts(own, onsets) == expected]
    # End markers tell most, unless some of them were lost too.
    patterns = [
        (labels, *usual_timing(timings))
        for labels in ([{*onsets, *ends}] if set(ends) - set(onsets) else []) + [set(onsets)]
        if expected and (timings := _in_one_order([_timing(own, labels) for own in complete]))
    ]
    found = []
    for own in group:
        counts = _counts(own, onsets)
        numbers = {label: list(range(1, count + 1)) for label, count in counts.items()}
        if odd := [label for label in counts if counts[label] != expected[label]]:
            found.append(_matched(own, odd, numbers, expected, patterns, alike))
        elif counts == expected and _is_displaced(own, complete, patterns, alike):
            found.append(Repeats({label: [UNSURE] * count for label, count in counts.items()}))
        else:
            found.append(Repeats(numbers))
    return found


_Pattern = tuple[set[str], Timing, Slack]


def _matched(
    own: Marked,
    odd: list[str],
    numbers: dict[str, list[int]],
    expected: dict[str, int],
    patterns: list[_Pattern],
    alike: Collection[str],
) -> Repeats:
    has = " and ".join(f"{len(numbers[n])} markers {n!r} for {expected[n]} runs" for n in odd[:3])
    said = f"{own.subject}: {own.name} has {has}."
    for labels, usual, slack in patterns:
        if not (repeats := _by_times(_timing(own, labels), usual, slack)):
            continue
        numbers = {label: repeats[label] for label in numbers}
        for label in odd[:3]:
            if lost := sorted(set(range(1, expected[label] + 1)) - set(numbers[label])):
                said += (
                    f" By their times, trigger no. {naming.some(map(str, lost))} was lost, and "
                    "the other runs keep their places."
                )
            pairs = zip(own.times[label], numbers[label], strict=True)
            if surplus := [f"{time:.6g} s" for time, number in pairs if number == SURPLUS]:
                said += f" By their times, no run starts at {naming.some(surplus)}."
        return Repeats(numbers, said)
    harmless = [n for n in odd if n in alike and (expected[n] > 1 or len(numbers[n]) < expected[n])]
    for label in set(odd) - set(harmless):
        numbers[label] = [UNSURE] * len(numbers[label])
    said += " They share one stimulus, so they are numbered as they come."
    return Repeats(numbers, said * (harmless == odd))


def _by_times(own: Timing, usual: Timing, slack: Slack) -> dict[str, list[int]] | None:
    counters = {label: itertools.count(1) for label in set(usual.labels)}
    repeats = [next(counters[label]) for label in usual.labels]
    if len(own.times) < len(usual.times):
        places = places_in(usual, own, slack)
        found = places and [repeats[place] for place in places]
    else:
        places = places_in(own, usual, slack)
        placed = dict(zip(places or (), repeats, strict=False))
        found = places and [placed.get(n, SURPLUS) for n in range(len(own.times))]
    if not found:
        return None
    by_label = defaultdict(list)
    for label, number in zip(own.labels, found, strict=True):
        by_label[label].append(number)
    return by_label


def _is_displaced(
    own: Marked, complete: list[Marked], patterns: list[_Pattern], alike: Collection[str]
) -> bool:
    """Whether a stray trigger seems to make up for a lost one, where the others keep time."""
    if len(complete) < 3 or not patterns:
        return False
    labels, usual, _ = patterns[-1]
    if len(usual.times) < 3 or len(labels) > 1 or labels <= set(alike):
        return False
    steps = np.maximum(np.diff(usual.times), 1e-9)

    def off(marked: Marked) -> np.ndarray:
        return np.diff(marked.times[usual.labels[0]]) / steps - 1

    if off(own).min() > -_FAR_OFF:
        return False
    return 2 * sum(np.abs(off(other)).max() < _STEADY for other in complete) > len(complete)


def _counts(own: Marked, labels: Collection[str]) -> dict[str, int]:
    return {label: len(times) for label, times in own.times.items() if label in labels}


def _timing(own: Marked, labels: Collection[str]) -> Timing:
    markers = sorted((t, label) for label in own.times if label in labels for t in own.times[label])
    return Timing(tuple(n for _, n in markers), np.array([t for t, _ in markers]), own.end)


def _in_one_order(timings: list[Timing]) -> list[Timing]:
    """Those with the order that most have. With runs in random order there are none."""
    orders = Counter(own.labels for own in timings)
    return [own for own in timings if 2 * orders[own.labels] > len(timings)]
