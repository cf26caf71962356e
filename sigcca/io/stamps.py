"""A clock from a time for each sample, a packet counter, or both.

A stamp is the time of sampling plus a delay that varies. Delays pass, but a loss makes all later
stamps late for good, so losses are the steps in the least delay from each sample on.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sigcca.io.clock import Piece

# A stall of the connection that is made up within this many samples' time is no loss.
_PATIENCE_SECONDS = 10
_ROUNDS = 3


class Timing(NamedTuple):
    """`pieces` and `sfreq` are for the Source. `origin` is the stamp of true time 0."""

    pieces: tuple[Piece, ...]
    sfreq: float | None
    origin: float = 0.0


def timing_from_stamps(
    times: np.ndarray | None = None,
    counter: np.ndarray | None = None,
    *,
    sfreq: float | None = None,
    modulus: int | None = None,
) -> Timing:
    """Find the true rate, the losses and the jumps. Jitter and bursts are smoothed away.

    times    (samples,) in seconds from any origin, NaN where a sample has none
    counter  (samples,) that goes up by one a sample, or by one a packet of equally many samples
    sfreq    the nominal rate, where the file states one; else the true rate, rounded if near whole
    modulus  where the counter wraps; by default its range

    An even clock at the nominal rate gives no pieces. Times that do not advance are ignored.
    Markers on rows belong at `clock.true_times(pieces, sfreq, rows)`, and markers with stamps of
    their own at `stamp - origin`.
    """
    count = len(times) if times is not None else 0 if counter is None else len(counter)
    ticks, cycle = (np.arange(count), 0) if counter is None else _ticks(counter, modulus)
    stamped = np.flatnonzero(np.isfinite(times)) if times is not None else np.arange(0)
    if times is None or not (period := _rough_period(times[stamped], ticks[stamped])):
        return Timing(_pieces(ticks, [], sfreq or 1.0, sfreq or 1.0), sfreq)
    zero = float(times[stamped[0]])
    at, stamps = ticks[stamped], times[stamped] - zero
    for _ in range(_ROUNDS):
        edges, noise = _jumps(stamps - at * period, stamps, period)
        period = _fitted_period(stamps, at, edges) or period
    delays = stamps - at * period
    levels = np.array([np.median(delays[a:b]) for a, b in pairwise(edges)])

    lost, unknown, owed = np.zeros(count, np.int64), [], 0.0
    for edge, step in zip(edges[1:-1], np.diff(levels) / period, strict=True):
        if cycle and step < cycle / 2:
            continue  # The counter shows that no sample was lost: the clock was set.
        if step < -noise / period / 2:
            unknown.append(int(stamped[edge]))
        elif step > noise / period / 2:
            whole = cycle * round(step / cycle) if cycle else 0
            owed += whole if cycle and abs(step - whole) < noise / period else step
            lost[stamped[edge]] = round(owed)
            owed -= round(owed)
    ticks = ticks + np.cumsum(lost)
    rate = 1 / period
    if sfreq is None:
        near = 5e-4 if noise <= period else 5e-3
        sfreq = float(round(rate)) if abs(rate - round(rate)) < near * rate else round(rate, 4)
    if abs(rate / sfreq - 1) * count < noise / period / 2:
        rate = sfreq
    return Timing(_pieces(ticks, unknown, rate, sfreq), sfreq, zero + float(levels[0]))


def _pieces(ticks: np.ndarray, unknown: list[int], rate: float, sfreq: float) -> tuple[Piece, ...]:
    unsure = set(unknown)
    firsts = sorted({*(np.flatnonzero(np.diff(ticks) > 1) + 1).tolist(), *unsure})
    if not firsts and rate == sfreq:
        return ()
    later = (Piece(n, float(ticks[n] / rate), float(rate), n not in unsure) for n in firsts)
    return (Piece(0, 0.0, float(rate)), *later)


def _ticks(counter: np.ndarray, modulus: int | None) -> tuple[np.ndarray, int]:
    """Each sample's number with the lost ones counted, and how many samples one wrap takes."""
    rows = np.flatnonzero(np.isfinite(counter))
    values = np.round(counter[rows]).astype(np.int64)
    changes = np.flatnonzero(np.diff(values)) + 1
    if len(changes) < 2:
        return np.arange(len(counter)), 0
    size = int(np.median(np.diff(rows[changes])))
    steps = np.diff(values)[changes - 1]
    modulus = modulus or (int(np.ptp(values)) + 1 if (steps < 0).any() else 2**40)
    steps %= modulus
    stride = max(1, int(np.median(steps)))
    lost = np.zeros(len(counter), np.int64)
    passed = np.diff(rows[changes], prepend=rows[changes[0]] - size)
    lost[rows[changes]] = np.maximum(steps // stride * size - passed, 0)
    return np.arange(len(counter)) + np.cumsum(lost), modulus // stride * size


def _rough_period(stamps: np.ndarray, ticks: np.ndarray) -> float:
    if len(stamps) < 2:
        return 0.0
    lag = max(1, min(len(stamps) // 4, 2048))
    broad = float(np.median((stamps[lag:] - stamps[:-lag]) / (ticks[lag:] - ticks[:-lag])))
    steps = np.diff(stamps) / np.diff(ticks)
    usual = np.median(steps)
    even = np.abs(steps - usual) < 0.5 * usual
    if even.mean() > 0.8 and usual > broad / 4:
        return float(steps[even].mean())
    return max(broad, 0.0)


def _jumps(delays: np.ndarray, stamps: np.ndarray, period: float) -> tuple[np.ndarray, float]:
    """The edges of the stretches between lasting steps, and the least step that jitter is not."""
    from scipy.ndimage import minimum_filter1d

    width = 2 * int(min(len(delays), max(8, _PATIENCE_SECONDS / period)) / 2) + 1

    def least_ahead(values: np.ndarray) -> np.ndarray:
        return minimum_filter1d(values, width, mode="nearest", origin=-(width // 2))

    # Of a burst that arrived at once, only the last sample's stamp tells the time.
    last = delays[np.append(np.abs(np.diff(stamps)) > period / 4, True)]
    # A loss never makes a delay shorter, so the falls measure the jitter alone.
    falls = np.sort(-np.diff(last))
    jitter = falls[max(0, int(0.995 * len(falls)) - 2)] if len(falls) else 0.0
    noise = max(0.6 * period, 1.5 * float(jitter))
    before = least_ahead(delays[::-1])[::-1]
    back = (before[:-1] - least_ahead(delays)[1:] > noise) & (np.diff(delays) < -noise - period)
    back &= before[:-1] - delays[1:] > noise
    edges = [0]
    for a, b in pairwise([0, *(np.flatnonzero(back) + 1), len(delays)]):
        edges += [*(a + 1 + np.flatnonzero(np.diff(least_ahead(delays[a:b])) > noise)), b]
    # A last burst that was cut short only seems late.
    if len(edges) > 2 and np.ptp(stamps[edges[-2] :]) < period / 4:
        del edges[-2]
    return np.array(edges), noise


def _fitted_period(stamps: np.ndarray, ticks: np.ndarray, edges: np.ndarray) -> float:
    """One slope for all stretches, each with a level of its own."""
    sizes = np.diff(edges)
    x, y = (
        values - np.repeat(np.add.reduceat(values, edges[:-1]) / sizes, sizes)
        for values in (ticks.astype(float), stamps)
    )
    return max(0.0, float(x @ y / (x @ x))) if x.any() else 0.0
