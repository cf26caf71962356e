"""Two ways to get more from few training trials, which the automatic pooling uses."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from sigcca.solver.lagged import Lagged
from sigcca.solver.whitening import whitener

_LOADING = 0.03
_FEWEST_VALUES_A_MOMENT = 40
# A dropout is quiet without being clean, and must not be turned up without bound.
_LARGEST_WEIGHT = 4.0


def turn_down_noise(eeg: Lagged, rows: slice) -> None:
    """Weight each moment of one subject, in place, by the inverse of its whitened power."""
    stretches = eeg.stretches(rows)
    matrix = np.sum([stretch @ stretch.T for stretch in stretches], axis=0, dtype=float)
    if not matrix.any():
        return
    matrix.flat[:: len(matrix) + 1] += _LOADING * np.trace(matrix) / len(matrix)
    white = whitener(matrix, loaded=True).astype(eeg.dtype)
    window = np.ones(max(len(eeg.lags), -(-_FEWEST_VALUES_A_MOMENT // len(matrix))))
    trials, powers = eeg.trials(rows), []
    for trial in trials:
        whitened, moment = white @ trial, window[: trial.shape[1]]
        power = np.convolve(np.einsum("ct,ct->t", whitened, whitened), moment, "same")
        powers.append(power / np.convolve(np.ones(len(power)), moment, "same"))
    usual = np.concatenate(powers).mean()
    weights = [usual / power.clip(usual / _LARGEST_WEIGHT) for power in powers]
    mean = np.concatenate(weights).mean()
    for trial, weight in zip(trials, weights, strict=True):
        trial *= np.sqrt(weight / mean).astype(eeg.dtype)


def with_repeats_summed(eeg: Lagged, stimulus_ids: Sequence[Hashable]) -> Lagged:
    """Each segment's trials added up, over √repeats: XᵀX becomes XᵀΠX, where Π averages repeats."""
    repeats = defaultdict(list)
    for trial, segment in enumerate(zip(stimulus_ids, eeg.lengths, strict=True)):
        repeats[segment].append(trial)
    if len(repeats) == len(eeg.lengths):
        return eeg
    trials = eeg.trials(slice(None))
    summed = [sum(trials[t] for t in group) / len(group) ** 0.5 for group in repeats.values()]
    views = [[trial[rows] for trial in summed] for rows in eeg.rows]
    return Lagged(views, eeg.lags, eeg.dtype, normalised=True)
