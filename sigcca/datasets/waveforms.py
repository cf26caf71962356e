"""The simulator's time courses. All are (…, trials, samples)."""

import numpy as np

_SYLLABLE_RATE = 3.5
_PHRASE_RATE = 0.4
_SHARED_RATE = 2.0
_PEAK_WIDTH = 0.035
_SIDE_LOBE_DELAY = 0.09
_SIDE_LOBE_HEIGHT = 0.4
_TRANSIENT_PEAK = 0.3
_TRANSIENT_WIDTH = 0.1


class Clock:
    """Signals are made in the frequency domain, with a margin so that no trial wraps around."""

    def __init__(self, n_trials: int, n_samples: int, sfreq: float, margin: float) -> None:
        from scipy.fft import next_fast_len

        self.n_trials, self.n_samples, self.sfreq = n_trials, n_samples, sfreq
        self._lead = int(np.ceil(margin * sfreq))
        self._length = next_fast_len(n_samples + 2 * self._lead, real=True)
        self.frequencies = np.fft.rfftfreq(self._length, 1 / sfreq)

    def crop(self, signal: np.ndarray) -> np.ndarray:
        return signal[..., self._lead : self._lead + self.n_samples]

    def noise(self, rng: np.random.Generator, power: np.ndarray) -> np.ndarray:
        """Gaussian noise, margins included, whose variance is `power` (…, frequencies) summed."""
        from scipy.fft import irfft

        shape = (*power.shape[:-1], self.n_trials, 2 * len(self.frequencies))
        spectrum = rng.standard_normal(shape, np.float32).view(np.complex64)
        spectrum *= (np.sqrt(power) / 2).astype(np.float32)[..., None, :]
        return irfft(spectrum, self._length, norm="forward", overwrite_x=True)

    def bump(self, centre: float, octaves: float) -> np.ndarray:
        """A spectrum of unit power around `centre` Hz."""
        power = np.zeros_like(self.frequencies)
        power[1:] = np.exp(-0.5 * (np.log2(self.frequencies[1:] / centre) / octaves) ** 2)
        return power / power.sum()

    def filtered(self, signal: np.ndarray, gain: np.ndarray, delay: float) -> np.ndarray:
        """`signal` through a zero-phase `gain`, `delay` seconds later, at unit variance."""
        shift = np.exp(-2j * np.pi * self.frequencies * delay)
        result = np.fft.irfft(np.fft.rfft(signal) * gain * shift, self._length)
        result -= result.mean()
        return (self.crop(result) / result.std()).astype(np.float32)


def speech_envelope(clock: Clock, rng: np.random.Generator) -> np.ndarray:
    """Positive bursts at the rate of syllables, in phrases with pauses between them."""
    syllables = clock.noise(rng, clock.bump(_SYLLABLE_RATE, 0.7))
    phrases = clock.noise(rng, clock.bump(_PHRASE_RATE, 0.8))
    return np.logaddexp(0, 2 * syllables + 1) * (1 + np.tanh(3 * (phrases + 0.9))) / 2


def shared_source(clock: Clock, rng: np.random.Generator) -> np.ndarray:
    return clock.noise(rng, clock.bump(_SHARED_RATE, 0.8))


def response_gain(clock: Clock) -> np.ndarray:
    """The spectrum of a peak between two troughs, as in an auditory evoked response."""
    angular = 2 * np.pi * clock.frequencies
    lobes = 1 - 2 * _SIDE_LOBE_HEIGHT * np.cos(angular * _SIDE_LOBE_DELAY)
    return lobes * np.exp(-0.5 * (angular * _PEAK_WIDTH) ** 2)


def onset_transient(clock: Clock) -> np.ndarray:
    """(samples,): one wave of height 1 just after the start of a trial."""
    time = (np.arange(clock.n_samples) / clock.sfreq - _TRANSIENT_PEAK) / _TRANSIENT_WIDTH
    return ((1 - time**2) * np.exp(-0.5 * time**2)).astype(np.float32)
