"""A recording's clock from a time for each sample, a packet counter, or both."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sigcca.io.clock import Piece
from sigcca.io.counters import Count, counted
from sigcca.io.delays import PATIENCE_SECONDS, Fit, fit_clock, rough_period, usual_rate

_RATE_TOLERANCE = 0.01
# A smaller step of the clock is a change of delay, unless it is forwards and no counter denies it.
_SET_SECONDS = 0.1
_STRAY_SECONDS = 0.02
_PAUSE_SECONDS = 1
# Stamps that stand still for longer have lost their digits, to a spreadsheet or to float32.
_COARSEST_SECONDS = 2


class Timing(NamedTuple):
    """What the Source takes over."""

    pieces: tuple[Piece, ...]
    sfreq: float | None
    cautions: tuple[str, ...] = ()


def timing_from_stamps(
    times: np.ndarray | None = None,
    counter: np.ndarray | None = None,
    *,
    sfreq: float | None = None,
) -> Timing:
    """Find the true rate, the losses and the jumps. Jitter and bursts are smoothed away.

    times    (samples,) in seconds from any origin, NaN where a sample has none
    counter  (samples,) that goes up evenly by the sample, or by the packet of equally many
    sfreq    the nominal rate, where the file states one; else the true rate, rounded if near whole

    An even clock at the nominal rate gives no pieces. Times that do not advance are ignored.
    Markers on rows belong at `clock.true_times(pieces, sfreq, rows)`.
    """
    length = len(times) if times is not None else 0 if counter is None else len(counter)
    count = Count(np.arange(length)) if counter is None else counted(counter)
    rows, broad = _telling(times, count.ticks)
    if times is None or not broad:
        return _by_counter(count, sfreq)
    stamps = times[rows] - times[rows[0]]
    fit, cautions = fit_clock(stamps, count.ticks[rows]), []
    # The error of a slope is understated where neighbouring stamps share their delay.
    doubt = max(5 * fit.error / fit.period, 0.3 / length)
    if sfreq and abs(fit.period * sfreq - 1) > max(_RATE_TOLERANCE, doubt):
        cautions.append(
            f"It states {sfreq:g} Hz, but its time stamps give {_nominal(1 / fit.period):g} Hz, "
            "which is used."
        )
        sfreq = None
    sfreq = sfreq or _nominal(1 / fit.period)
    rate = sfreq if abs(fit.period * sfreq - 1) < doubt else 1 / fit.period
    ticks, unknown, errors, doubts = _with_losses(stamps, rows, count, fit, rate)
    knots, offsets = _wander(errors, rows, ticks, unknown, rate)
    if (stray := np.ptp(offsets) / 2) <= max(_STRAY_SECONDS, fit.noise / 4, 1 / rate):
        knots = knots[:0]
    elif count.cycle:
        knots = knots[:0]
        cautions.append(
            f"Its time stamps stray up to {stray * 1e3:.0f} ms from its packet counter, which is "
            "followed. Its samples may be that far out of line."
        )
    else:
        cautions.append(
            f"Its time stamps stray up to {stray * 1e3:.0f} ms from an even clock, and their "
            f"course over {PATIENCE_SECONDS} s is followed. If that is a delay in transmission, "
            "its samples are that far out of line."
        )
    return Timing(_pieces(ticks, unknown, rate, sfreq, knots, offsets), sfreq, (*cautions, *doubts))


def _by_counter(count: Count, sfreq: float | None) -> Timing:
    none, rate = np.arange(0), sfreq or 1.0
    unsure = (
        f"Its counter shows lost samples, but starts again after {count.cycle}, and it has no "
        "time stamps. A longer loss than that is taken too short, and shifts what follows."
    )
    pieces = _pieces(count.ticks, list(count.restarts), rate, rate, none, none)
    return Timing(pieces, sfreq, (unsure,) * bool(pieces and count.cycle))


def _telling(times: np.ndarray | None, ticks: np.ndarray) -> tuple[np.ndarray, float]:
    """The rows whose stamps tell the time, and a first period, which is 0 if too few do."""
    rows = np.arange(0) if times is None else np.flatnonzero(np.isfinite(times))
    if times is None or not (broad := rough_period(times[rows], ticks[rows])):
        return rows, 0.0
    from scipy.ndimage import median_filter

    # A stamp far from its neighbours on both sides, such as a first row's 0, is a slip.
    slips = np.abs(times[rows] - median_filter(times[rows], 5, mode="mirror"))
    rows = rows[slips <= max(_PAUSE_SECONDS, 50 * broad * np.median(np.diff(ticks[rows])))]
    # Of a burst that arrived at once only the last sample does, and the last may be cut short.
    apart = np.abs(np.diff(times[rows])) > broad / 3
    rows = rows[np.append(apart, apart.all())]
    if len(rows) < 2 or (
        apart.mean() < 0.5 and np.median(np.diff(times[rows])) > _COARSEST_SECONDS
    ):
        return rows, 0.0
    return rows, rough_period(times[rows], ticks[rows])


def _nominal(rate: float) -> float:
    usual = usual_rate(rate)
    if abs(rate - round(rate)) < 1e-5 * rate or abs(rate - usual) > 5e-3 * rate:
        return float(round(rate)) if abs(rate - round(rate)) < 5e-4 * rate else round(rate, 4)
    return usual


def _with_losses(
    stamps: np.ndarray, rows: np.ndarray, count: Count, fit: Fit, rate: float
) -> tuple[np.ndarray, list[int], np.ndarray, list[str]]:
    """The ticks, the rows after breaks of unknown length, the stamps' errors, and cautions."""
    delays = stamps - count.ticks[rows] / rate
    near = max(8, int(PATIENCE_SECONDS * rate / np.median(np.diff(rows))))
    lost, reset = np.diff(count.ticks, prepend=-1) - 1, np.zeros(len(rows))
    unknown, owed, denied = [], 0.0, 0
    for a, edge, b in zip(fit.edges, fit.edges[1:], fit.edges[2:], strict=False):
        before, after = delays[max(a, edge - near) : edge], delays[edge : min(b, edge + near)]
        step = float(np.median(after) - np.median(before)) * rate
        between = slice(rows[edge - 1] + 1, rows[edge] + 1)
        row = between.start + int(np.argmax(lost[between]))
        vouched, noise = count.cycle and not lost[row], fit.noise * rate
        back = step + lost[row] < -max(_SET_SECONDS * rate, 2 * noise)
        if back and stamps[edge] < stamps[edge - 1]:
            reset[edge], lost[row] = step / rate + lost[row] / rate, 0
            unknown += [row] * (not vouched)
            continue
        turns = count.cycle * round(step / count.cycle) if count.cycle else 0
        if turns and abs(step - turns) < noise:
            step = turns
        elif vouched and step < min(_SET_SECONDS * rate, 10 * noise):
            continue
        elif vouched:
            denied += 1
        more = max(round(owed + step), -lost[row])
        lost[row] += more
        owed = max(owed + step - more, -_SET_SECONDS * rate)
    ticks = np.arange(len(lost)) + np.cumsum(lost)
    caution = (
        f"Its time stamps jump ahead {denied} time(s) where its counter runs on. That is taken for "
        "a pause. If the computer's clock was set instead, what follows is out of line."
    )
    return ticks, unknown, stamps - ticks[rows] / rate - np.cumsum(reset), [caution] * bool(denied)


def _wander(
    errors: np.ndarray, rows: np.ndarray, ticks: np.ndarray, unknown: list[int], rate: float
) -> tuple[np.ndarray, np.ndarray]:
    """Rows, and the seconds by which the stamps around each are late for longer than jitter is."""
    from scipy.interpolate import make_interp_spline

    pauses = np.flatnonzero(np.diff(ticks) > _PAUSE_SECONDS * rate + 1) + 1
    knots, offsets = list[int](), list[float]()
    for a, b in pairwise(sorted({0, *pauses.tolist(), *unknown, len(ticks)})):
        own = np.arange(*np.searchsorted(rows, (a, b)))
        if len(own) < 8 or b - a < rate:
            continue
        count = min(len(own) // 8, int((ticks[b - 1] - ticks[a]) / rate / PATIENCE_SECONDS))
        parts = np.array_split(own, max(1, count))
        middles = [int(rows[part[len(part) // 2]]) for part in parts]
        late = [float(np.median(errors[part])) for part in parts]
        # Each stretch has its own ends: a device that was restarted may run at another rate.
        line = make_interp_spline(ticks[middles], late, k=1) if count > 1 else None
        first, last = line(ticks[[a, b - 1]]) if line else late * 2
        knots += [a, *middles, b - 1]
        offsets += [first, *late, last]
    return np.array(knots, int), np.array(offsets or [0.0])


def _pieces(
    ticks: np.ndarray,
    unknown: list[int],
    rate: float,
    sfreq: float,
    knots: np.ndarray,
    offsets: np.ndarray,
) -> tuple[Piece, ...]:
    unsure, gaps = set(unknown), np.flatnonzero(np.diff(ticks) > 1) + 1
    firsts = sorted({0, *gaps.tolist(), *unsure, *knots.tolist()})
    if len(firsts) == 1 and rate == sfreq:
        return ()
    sizes = np.diff([*firsts, len(ticks)])
    starts, rates = ticks[firsts] / rate, np.full(len(firsts), float(rate))
    if len(knots):
        early, late = (np.interp(ticks[firsts] + n, ticks[knots], offsets) for n in (0, sizes))
        rates = sizes / np.maximum(sizes / rate + late - early, sizes / rate / 2)
        stored = np.cumsum(sizes / rates) - sizes / rates
        starts = stored + np.maximum.accumulate(starts + early - early[0] - stored)
    return tuple(
        Piece(first, start, own, first not in unsure)
        for first, start, own in zip(firsts, starts.tolist(), rates.tolist(), strict=True)
    )
