"""Small made-up groups with a response to a known stimulus."""

import numpy as np
from scipy.signal import lfilter

from sigcca import Dataset

SFREQ = 8


def make_arrays(
    channels=(5, 5, 5, 5), n_trials=10, n_samples=96, features=1, strength=0.6, seed=0, repeats=1
):
    """The response follows the stimulus by one sample; heads are alike but not the same."""
    random = np.random.default_rng(seed)
    distinct = random.standard_normal((n_trials // repeats, features, n_samples))
    stimulus = np.repeat(lfilter([1], [1, -0.4], distinct), repeats, axis=0)
    response = np.roll(stimulus, 1, axis=2)
    common = random.standard_normal((max(channels), features))
    eeg = []
    for count in channels:
        pattern = common[:count] + 0.4 * random.standard_normal((count, features))
        mixing = np.eye(count) + 0.5 * random.standard_normal((count, count))
        noise = lfilter([1], [1, -0.5], random.standard_normal((n_trials, count, n_samples)))
        eeg.append(strength * pattern @ response + mixing @ noise)
    return eeg, stimulus


def make_group(*args, **options):
    return Dataset.from_arrays(*make_arrays(*args, **options), sfreq=SFREQ)


def halves(data):
    middle = data.n_trials // 2
    return data.select(trials=range(middle)), data.select(trials=range(middle, data.n_trials))


def agreement(first, second):
    """The lowest |correlation| between two sets of outputs, over subjects and components."""
    rows = [z.swapaxes(1, 2).reshape(len(z) * z.shape[2], -1) for z in (first, second)]
    return min(abs(np.corrcoef(a, b)[0, 1]) for a, b in zip(*rows, strict=True))
