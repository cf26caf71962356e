"""The Hilbert envelope of audio, a block at a time, and its onsets."""

from collections.abc import Callable

import numpy as np

SOUND_FEATURES = ("envelope", "onsets")
ENVELOPE_RATE = 1024
# Faster ripples of the envelope are pitch, and every one of them would count as an onset.
_FASTEST_ONSET_HZ = 30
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


def onsets_of(envelope: np.ndarray, rate: int) -> np.ndarray:
    """How fast the envelope rises, per second, and zero where it falls."""
    from scipy.signal import butter, sosfiltfilt

    sections = butter(4, _FASTEST_ONSET_HZ, fs=rate, output="sos")
    smooth = sosfiltfilt(sections, envelope, padlen=min(envelope.shape[-1] - 1, rate // 4))
    return np.maximum(np.gradient(smooth, axis=-1), 0) * rate
