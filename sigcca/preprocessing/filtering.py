"""Zero-phase band-pass and resampling of one (rows, samples) signal."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, islice
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca.errors import InputError
from sigcca.preprocessing.gaps import bridge, join_trends, missing_after_filtering
from sigcca.preprocessing.hum import remove_strong_hum

Band = tuple[float, float]

FILTER_ORDER = 4
_PADDING_PERIODS = 3
# Beside a gap, this much of the band's longest period is given up.
_MARGIN_PERIODS = 0.25
_VALUES_AT_ONCE = 4_000_000
_VALUES_A_BATCH = 200_000


def check_band_and_rate(band: Any, sfreq: float, new_sfreq: Any) -> tuple[Band | None, float]:
    """The band and the new rate, once it is clear that a signal at `sfreq` can give them."""
    rate = sfreq if new_sfreq is None else checks.number("The new rate", new_sfreq, 0, above=True)
    if band is None:
        return None, rate
    low, high = checks.window("The band", band, 0)
    if low == high:
        raise InputError(f"The band {low:g}–{high:g} Hz is empty. Move its edges apart.")
    if high > min(sfreq, rate) / 2:
        remedy = f" or raise the rate to {2 * high:g} Hz" if 2 * high <= sfreq else ""
        raise InputError(
            f"The band reaches {high:g} Hz, above the Nyquist frequency of a signal at "
            f"{min(sfreq, rate):g} Hz. Lower its upper edge to {min(sfreq, rate) / 2:g} Hz{remedy}."
        )
    return (low, high), rate


def highest_kept(band: Band | None, rate: float) -> float:
    return rate / 2 if band is None else min(band[1], rate / 2)


def reduce_signal(signal: np.ndarray, sfreq: float, band: Band | None, rate: float) -> np.ndarray:
    """Band-pass, then resample to `rate`, as float32.

    NaN and inf are bridged before filtering and come back as NaN, with a margin for the filter.
    Constant rows come back as exact zeros when the band removes the mean.
    """
    step = max(1, _VALUES_AT_ONCE // signal.shape[1])
    parts = [
        _reduce_rows(signal[first : first + step], sfreq, band, rate)
        for first in range(0, len(signal), step)
    ]
    return np.vstack(parts)


def reduce_each(
    signals: Iterable[np.ndarray], sfreq: float, band: Band | None, rate: float
) -> Iterator[np.ndarray]:
    """`reduce_signal` of each. Short ones go together: SciPy designs filters at every call."""
    for shape, alike in groupby(signals, np.shape):
        while some := list(islice(alike, max(1, _VALUES_A_BATCH // math.prod(shape)))):
            rows = np.vstack(some) if len(some) > 1 else some[0]
            yield from np.split(reduce_signal(rows, sfreq, band, rate), len(some))


def _reduce_rows(rows: np.ndarray, sfreq: float, band: Band | None, rate: float) -> np.ndarray:
    from scipy.signal import resample_poly, sosfiltfilt

    rows = np.array(rows, dtype=float)
    missing = ~np.isfinite(rows)
    bridge(rows, missing)
    remove_strong_hum(rows, missing, sfreq, highest_kept(band, rate), rate)
    if band is not None and band[0]:
        join_trends(rows, missing, sfreq / band[0])
    offset = rows[:, :1].copy()
    rows -= offset
    if band is not None and (sections := _sections(band, sfreq)) is not None:
        padding = min(rows.shape[1] - 1, int(_PADDING_PERIODS * sfreq / (band[0] or band[1])))
        rows = sosfiltfilt(sections, rows, padtype="even", padlen=padding)
    if rate != sfreq:
        ratio = Fraction(rate / sfreq).limit_denominator(20_000)
        padtype = "reflect" if rows.shape[1] > 1 else "constant"
        rows = resample_poly(rows, ratio.numerator, ratio.denominator, axis=1, padtype=padtype)
    if band is None or band[0] == 0:
        rows += offset
    reach = max(rate != sfreq, _MARGIN_PERIODS * rate / (band[0] or band[1]) if band else 0)
    marked, like = np.zeros(0, bool), None
    for row in np.flatnonzero(missing.any(axis=1)):
        if like is None or not np.array_equal(missing[row], like):
            like = missing[row]
            marked = missing_after_filtering(like, rate / sfreq, rows.shape[1], reach)
        rows[row, marked] = np.nan
    return rows.astype(np.float32)


@lru_cache(maxsize=32)
def _sections(band: Band, sfreq: float) -> np.ndarray | None:
    from scipy.signal import butter

    low, high = band
    if high >= sfreq / 2:
        return butter(FILTER_ORDER, low, "highpass", fs=sfreq, output="sos") if low else None
    if low == 0:
        return butter(FILTER_ORDER, high, "lowpass", fs=sfreq, output="sos")
    return butter(FILTER_ORDER, band, "bandpass", fs=sfreq, output="sos")
