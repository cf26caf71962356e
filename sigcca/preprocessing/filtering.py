"""Zero-phase band-pass and resampling of one (rows, samples) signal."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca.errors import InputError

Band = tuple[float, float]

FILTER_ORDER = 4
_PADDING_PERIODS = 3
_VALUES_AT_ONCE = 4_000_000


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


def reduce_signal(signal: np.ndarray, sfreq: float, band: Band | None, rate: float) -> np.ndarray:
    """Band-pass, then resample to `rate`, as float32.

    NaN and inf are bridged before filtering and come back as NaN at their own times only.
    Constant rows come back as exact zeros when the band removes the mean.
    """
    step = max(1, _VALUES_AT_ONCE // signal.shape[1])
    parts = [
        _reduce_rows(signal[first : first + step], sfreq, band, rate)
        for first in range(0, len(signal), step)
    ]
    return np.vstack(parts)


def _reduce_rows(rows: np.ndarray, sfreq: float, band: Band | None, rate: float) -> np.ndarray:
    from scipy.signal import resample_poly, sosfiltfilt

    rows = np.array(rows, dtype=float)
    missing = ~np.isfinite(rows)
    for row in np.flatnonzero(missing.any(axis=1)):
        known = np.flatnonzero(~missing[row])
        times = np.arange(rows.shape[1])
        rows[row] = np.interp(times, known, rows[row, known]) if known.size else 0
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
    bad_rows, bad_times = np.nonzero(missing)
    rows[bad_rows, np.minimum((bad_times * rate / sfreq).astype(int), rows.shape[1] - 1)] = np.nan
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
