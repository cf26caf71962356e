"""How each subject's EEG correlates with the stimulus at each delay."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

LONGEST_DELAY = 2.0
# Of the channels' correlation matrix: enough to keep the weakest directions from fitting noise.
_RIDGE = 0.5
_DEVIATIONS_A_MAD = 1.4826


@dataclass(frozen=True, eq=False)
class Alignment:
    """correlations (subjects, delays), unsigned, of the best mix of channels at each delay.

    At a positive delay, in seconds, the EEG follows the stimulus. The mix is chosen on the same
    data, so unrelated signals give a flat floor above zero.
    """

    delays: np.ndarray
    correlations: np.ndarray

    @property
    def peak_delays(self) -> np.ndarray:
        return self.delays[self.correlations.argmax(axis=1)]

    @property
    def prominences(self) -> np.ndarray:
        """Each subject's peak above its floor, in robust standard deviations of that floor."""
        heights = self.correlations - np.median(self.correlations, axis=1, keepdims=True)
        # The floor's roughness is alike in all subjects, and one subject's few delays misjudge it.
        own = _DEVIATIONS_A_MAD * np.median(np.abs(heights), axis=1)
        spread = np.maximum(own, np.median(own))
        return heights.max(axis=1) / np.where(spread > 0, spread, np.inf)


class StimulusCorrelator:
    """Takes centred (rows, samples) trials. Many features count by their principal component."""

    def __init__(self, stimulus: Sequence[np.ndarray], sfreq: float) -> None:
        from scipy.fft import next_fast_len, rfft

        longest = max(trial.shape[1] for trial in stimulus)
        reach = max(1, min(round(LONGEST_DELAY * sfreq), longest // 2))
        self._shifts = np.arange(-reach, reach + 1)
        self.delays = self._shifts / sfreq
        self._length = next_fast_len(longest + reach, real=True)
        powers, axes = np.linalg.eigh(np.sum([trial @ trial.T for trial in stimulus], axis=0))
        mix = axes[:, -1] / np.sqrt(powers[-1])
        self._spectra = [rfft(mix @ trial, self._length).conj() for trial in stimulus]

    def correlate(self, trials: Sequence[np.ndarray], correlation: np.ndarray) -> np.ndarray:
        """(delays,) for trials whose channels have unit norm overall and this `correlation`."""
        from scipy.fft import irfft, rfft

        cross = np.zeros((len(correlation), len(self._spectra[0])), complex)
        for trial, spectrum in zip(trials, self._spectra, strict=True):
            cross += rfft(trial, self._length) * spectrum
        by_channel = irfft(cross, self._length)[:, self._shifts]
        mixes = np.linalg.solve(correlation + _RIDGE * np.eye(len(correlation)), by_channel)
        variances = np.sum(mixes * (correlation @ mixes), axis=0)
        return np.sum(mixes * by_channel, axis=0) / np.sqrt(np.maximum(variances, 1e-30))
