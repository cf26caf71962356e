"""Mains hum that dwarfs the EEG, which ordinary filters leave traces of.

It rings at a recording's ends and gaps, and aliases when resampled. Everyone in a room shares it.
"""

import numpy as np

from sigcca.preprocessing.gaps import bridge

MAINS = (50, 60)
_HALF_WIDTH = 2
_GIVEN_UP = 10
# In power, against all from 2 Hz up to the hum.
_STRONG = 10
_SECONDS_LOOKED_AT = 8
_ATTENUATION_DB = 100


def strong_hum(rows: np.ndarray, sfreq: float) -> np.ndarray:
    """For each row, the frequency in Hz of its strong hum, or 0."""
    found, size = np.zeros(len(rows), int), round(sfreq)
    if size < 2 * (MAINS[0] + _HALF_WIDTH) or rows.shape[1] < size:
        return found
    starts = np.linspace(0, rows.shape[1] - size, _SECONDS_LOOKED_AT).astype(int)
    seconds = rows[:, starts[:, None] + np.arange(size)].astype(float)
    seconds[~np.isfinite(seconds).all(axis=2)] = 0
    seconds -= seconds.mean(axis=2, keepdims=True)
    power = np.sum(np.abs(np.fft.rfft(seconds * np.hanning(size))) ** 2, axis=1)
    below = power[:, 2 : MAINS[0] - _HALF_WIDTH].sum(axis=1)
    for mains in reversed(MAINS):
        hum = power[:, mains - _HALF_WIDTH : mains + _HALF_WIDTH + 1].sum(axis=1)
        found[hum > _STRONG * below] = mains
    return found


def can_remove(mains: float, highest: float) -> bool:
    """Whether frequencies up to `highest` can be kept apart from this hum."""
    return highest <= mains - 2 * _HALF_WIDTH


def remove_strong_hum(
    rows: np.ndarray, missing: np.ndarray, sfreq: float, highest: float, rate: float
) -> None:
    """Low-pass the rows that have it, in place, and widen their gaps by the filter's reach.

    Only outputs that rest on recorded samples alone are kept; the others are bridged. Hum that
    resampling to `rate` would fold is removed even at the cost of the `_GIVEN_UP` Hz below it.
    """
    from scipy.ndimage import maximum_filter1d
    from scipy.signal import firwin, kaiserord, oaconvolve

    folded = [mains for mains in MAINS if rate < sfreq and mains + _HALF_WIDTH >= rate / 2]
    if not folded and not can_remove(max(MAINS), highest):
        return
    for row, mains in enumerate(strong_hum(rows, sfreq)):
        kept = min(highest, mains - _GIVEN_UP) if mains in folded else highest
        if not can_remove(mains, kept):
            continue
        width = mains - _HALF_WIDTH - kept
        taps, beta = kaiserord(_ATTENUATION_DB, width / (sfreq / 2))
        if 2 * (taps := taps | 1) > rows.shape[1]:
            continue
        kernel = firwin(taps, kept + width / 2, window=("kaiser", beta), fs=sfreq)
        rows[row] = oaconvolve(rows[row], kernel, "same")
        unsure = maximum_filter1d(missing[row], taps, mode="constant", cval=True)
        bridge(rows[row : row + 1], unsure[None])
        missing[row] = maximum_filter1d(missing[row], taps, mode="constant")
