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
_STEADY, _SHORTER, _FAR_OFF = 0.1, 0.25, 0.4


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
    present = {label for own in group for label in own.times if label in onsets}
    expected = {label: _expected(group, label, n_stimuli) for label in present}
    # With several codes, or one stimulus, a marker's place in the order does not say what it is.
    counted = next(iter(present)) if len(present) == 1 and not present <= set(alike) else None
    if counted and (by_ends := _by_ends(group, counted, set(ends) - present, expected[counted])):
        return by_ends
    complete = [own for own in group if _counts(own, onsets) == expected]
    # End markers tell most, unless some of them were lost too.
    patterns = [
        (labels, *usual_timing(timings))
        for labels in ([{*onsets, *ends}] if set(ends) - set(onsets) else []) + [set(onsets)]
        if expected and (timings := _in_one_order([_timing(own, labels) for own in complete]))
    ]
    doubts = _doubts(complete, counted, ends) if counted else {}
    found = []
    for own in group:
        counts = _counts(own, onsets)
        numbers = {label: list(range(1, count + 1)) for label, count in counts.items()}
        if odd := [label for label in counts if counts[label] != expected[label]]:
            found.append(_matched(own, odd, numbers, expected, patterns, alike))
        else:
            found.append(doubts.get(own.name, Repeats(numbers)))
    return found


def _expected(group: Sequence[Marked], label: str, n_stimuli: int) -> int:
    """How many runs start at the label: as many as most have, unless those lost different ones."""
    times = [own.times[label] for own in group if label in own.times]
    often = Counter(map(len, times))
    usual = max(often, key=lambda count: (often[count], count))
    if 1 < max(often) == n_stimuli:
        return n_stimuli
    steps = np.diff([own for own in times if len(own) == usual])
    at_odds = 2 * (np.abs(_off(steps)) > _FAR_OFF).any(axis=1).sum() >= len(steps)
    return usual + 1 if at_odds and usual + 1 in often and usual != n_stimuli else usual


def _off(steps: np.ndarray) -> np.ndarray:
    """By what share each recording's times between markers exceed the usual ones."""
    return steps / np.maximum(np.sort(steps, axis=0)[len(steps) // 2], 1e-9) - 1


def _by_ends(group: Sequence[Marked], label: str, ends: set[str], usual: int) -> list[Repeats]:
    """Where most have lost a trigger, and not the same one, but all have every end marker."""
    stops = [_timing(own, ends).times for own in group]
    places = [
        (np.searchsorted(times, own.times.get(label, []), "right") + 1).tolist()
        for own, times in zip(group, stops, strict=True)
    ]
    count = len(stops[0])
    if count <= usual or {*map(len, stops)} != {count} or len(set(map(tuple, places))) == 1:
        return []
    if any(len(set(own)) < len(own) or count + 1 in own for own in places):
        return []
    return [
        Repeats(
            {label: numbers} if numbers else {},
            f"{own.subject}: {own.name} has {len(numbers)} markers {label!r} for {count} end "
            "markers. Its runs are numbered by their end markers." * (0 < len(numbers) < count),
        )
        for own, numbers in zip(group, places, strict=True)
    ]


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


def _doubts(complete: list[Marked], label: str, ends: Collection[str]) -> dict[str, Repeats]:
    """For recordings with the right count in which a stray trigger may make up for a lost one.

    A pause only lengthens the time between two markers. Where it is shorter and the others keep
    time, the user is asked. Where they do not, as with breaks of the subjects' own, they are told.
    """
    times = np.array([own.times[label] for own in complete])
    if len(complete) < 2 or (count := times.shape[1]) < 2:
        return {}
    steps = np.diff(times)
    off = _off(steps)
    steady = np.abs(off).max(axis=1) < _STEADY
    # With even steps, only the time before the first marker and after the last shows a shift.
    edges = np.array([(own[0], m.end - own[-1]) for own, m in zip(times, complete, strict=True)])
    edges = (edges - np.median(edges, axis=0)) / max(np.median(steps), 1e-9)
    moved = np.abs(edges[:, 0] - edges[:, 1]) / 2
    shifted = (np.abs(moved - 1) < _SHORTER) & (np.abs(edges.sum(axis=1)) < _SHORTER)
    shifted &= 2 * (np.abs(edges).max(axis=1) < _SHORTER).sum() > len(complete)
    doubts = {}
    for n, own in enumerate(complete):
        order = [name == label for name in _timing(own, {label, *ends}).labels]
        if order == [True, False] * count:
            continue
        if 2 * steady.sum() > len(complete) and (off[n].min() < -_SHORTER or shifted[n]):
            doubts[own.name] = Repeats({label: [UNSURE] * count})
        elif off[n].min() < -_FAR_OFF:
            step = int(off[n].argmin())
            doubts[own.name] = Repeats(
                {label: list(range(1, count + 1))},
                f"{own.subject}: the markers {label!r} no. {step + 1} and {step + 2} in "
                f"{own.name} are {steps[n, step]:.4g} s apart, and "
                f"{np.median(np.delete(steps[:, step], n)):.4g} s for the others. If a trigger "
                "was lost or stray, or the order differed, runs are mixed up. Check the line-up.",
            )
    return doubts


def _counts(own: Marked, labels: Collection[str]) -> dict[str, int]:
    return {label: len(times) for label, times in own.times.items() if label in labels}


def _timing(own: Marked, labels: Collection[str]) -> Timing:
    markers = sorted((t, label) for label in own.times if label in labels for t in own.times[label])
    return Timing(tuple(n for _, n in markers), np.array([t for t, _ in markers]), own.end)


def _in_one_order(timings: list[Timing]) -> list[Timing]:
    """Those with the order that most have. With runs in random order there are none."""
    orders = Counter(own.labels for own in timings)
    return [own for own in timings if 2 * orders[own.labels] > len(timings)]
