"""From a column of times in whatever unit, and a column that counts, to a source's clock."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sigcca.data.housekeeping import CLOCK, COUNTER, TIME_UNITS, behaviour, unix_unit
from sigcca.io.clock import Piece, true_times
from sigcca.io.delays import rough_period
from sigcca.io.source import Source
from sigcca.io.stamps import Timing, timing_from_stamps

# A device's timer overflows at these.
_OVERFLOWS = (2**16, 2**24, 2**32)
# Times without a unit that give a lower rate may as well be milliseconds.
_SLOWEST_GUESS = 20
# Stands in where a rough rate will do and the file gives none.
TYPICAL_RATE = 250


def clock_columns(columns: Sequence[np.ndarray]) -> tuple[int | None, int | None]:
    """Which of some columns without a telling name is the time, and which the counter."""
    times, counters = list[int](), list[int]()
    for index, values in enumerate(columns):
        how, finite = behaviour(values), values[np.isfinite(values)]
        if how in (CLOCK, COUNTER) and unix_unit(finite):
            times.insert(0, index)
        elif how == COUNTER and not (finite % 1).any():
            counters.append(index)
        elif how in (CLOCK, COUNTER) and np.mean(np.diff(finite) < 0) < 0.1:
            times.append(index)
    return next(iter(times), None), next(iter(counters), None)


def timing_of(
    times: np.ndarray | None,
    counter: np.ndarray | None,
    sfreq: float | None,
    unit: float | None = None,
    *,
    titled: bool = False,
) -> Timing:
    """`unit` is how many of `times` make a second, where the file says.

    Otherwise they are in the unit that fits `sfreq`, or in seconds if that gives a likely rate:
    any above 1 Hz in a column `titled` as time. Failing that they still show losses, but no rate.
    """
    if counter is not None and behaviour(counter) != COUNTER:
        counter = None
    if times is None:
        return timing_from_stamps(None, counter, sfreq=sfreq)
    times, rows = np.array(times, float), np.flatnonzero(np.isfinite(times))
    for overflow in _OVERFLOWS:
        if len(rows) and 0.99 * overflow < times[rows].max() < overflow:
            times[rows] = unwrapped(times[rows], overflow)
    if not (period := rough_period(times[rows], rows)):
        return timing_from_stamps(None, counter, sfreq=sfreq)
    # A column that numbers the samples must not pass for milliseconds at another rate.
    slack = dict.fromkeys(TIME_UNITS, 1.1) | {1: 5}
    fitting = (u for u, most in slack.items() if sfreq and 1 / most < period / u * sfreq < most)
    unit = unix_unit(times) or unit or next(fitting, None)
    slowest = 1 if titled else _SLOWEST_GUESS
    if unit := unit or (1 if period * slowest < 0.999 and not sfreq else None):
        return timing_from_stamps(times / unit, counter, sfreq=sfreq)
    pieces, _, cautions = timing_from_stamps(times / period / TYPICAL_RATE, counter)
    rate, own = sfreq or 1.0, pieces[0].rate if pieces else 1.0
    pieces = tuple(
        Piece(p.first, p.start * own / rate, p.rate / own * rate, p.known) for p in pieces
    )
    return Timing(pieces if len(pieces) > 1 else (), sfreq, cautions)


def unwrapped(times: np.ndarray, turn: float) -> np.ndarray:
    """Only a fall by nearly the whole `turn` is one. Any other is a clock that went back."""
    return times + turn * np.cumsum(np.diff(times, prepend=times[:1]) < -0.9 * turn)


def with_timing(source: Source, timing: Timing) -> Source:
    """For a source whose markers and marked spans count stored samples."""
    before, (pieces, sfreq, cautions) = source.sfreq or 1, timing

    def moved(times: list[float], back: float = 0.0) -> list[float]:
        at = true_times(pieces, sfreq, np.array(times) * before - back)
        return (at + back / (sfreq or 1)).tolist()

    markers = zip(source.markers, moved([m.time for m in source.markers]), strict=True)
    # A span that ends at a gap does not reach across it.
    starts, stops = [m.start for m in source.marked], [m.stop for m in source.marked]
    marked = zip(source.marked, moved(starts), moved(stops, 0.5), strict=True)
    taken = f"Its rate, {sfreq or 0:g} Hz, is taken from its time stamps."
    return replace(
        source,
        sfreq=sfreq,
        pieces=pieces,
        markers=tuple(marker._replace(time=time) for marker, time in markers),
        marked=tuple(span._replace(start=a, stop=b) for span, a, b in marked),
        notes=(*source.notes, *[taken] * bool(sfreq and not source.sfreq)),
        cautions=(*source.cautions, *cautions),
    )
