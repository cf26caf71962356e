"""The Hilbert envelope of audio, a block at a time."""

from collections.abc import Callable

import numpy as np

_BLOCK_SECONDS = 30
_MARGIN_SECONDS = 1


def hilbert_envelope(
    read: Callable[[int, int], np.ndarray], n_samples: int, sfreq: int, rate: int
) -> np.ndarray:
    """(1, samples) at `rate`, where `read(start, stop)` gives (channels, samples) at `sfreq`.

    The channels' envelopes are averaged, since their waveforms could cancel.
    """
    from scipy.fft import next_fast_len
    from scipy.signal import hilbert, resample_poly

    # Blocks start on whole seconds, where both rates have a sample.
    parts = []
    for first in range(0, n_samples, _BLOCK_SECONDS * sfreq):
        start = max(0, first - _MARGIN_SECONDS * sfreq)
        audio = read(start, min(n_samples, first + (_BLOCK_SECONDS + _MARGIN_SECONDS) * sfreq))
        length = audio.shape[1]
        magnitude = np.abs(hilbert(audio, next_fast_len(length))[:, :length]).mean(axis=0)
        reduced = resample_poly(magnitude, rate, sfreq, padtype="edge")
        parts.append(reduced[(first - start) // sfreq * rate :][: _BLOCK_SECONDS * rate])
    return np.concatenate(parts)[np.newaxis]
