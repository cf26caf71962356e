"""One-channel studies whose responses have a known size, and correlations computed plainly."""

from functools import cache
from itertools import combinations

import numpy as np

import sigcca

SFREQ = 8
PLAIN = sigcca.Settings(
    band=None, sfreq=None, trial_duration=10, lags=(0, 0), methods=["corrca"], fold="all",
    n_permutations=999,
)  # fmt: skip


def recordings(gains, stimuli, runs=None, seconds=50, seed=0, **options):
    """`gains` is (subjects, runs), NaN for a lacking run; `stimuli` numbers each run's."""
    random, gains = np.random.default_rng(seed), np.array(gains, float)
    sources = random.standard_normal((max(stimuli) + 1, seconds * SFREQ))[list(stimuli)]
    gains = gains if gains.ndim == 3 else gains[..., None]
    eeg = gains * sources + random.standard_normal((len(gains), *sources.shape))
    return sigcca.Dataset.from_arrays(
        eeg[:, :, None],
        sfreq=SFREQ,
        subjects=[f"P{k:02d}" for k in range(1, len(gains) + 1)],
        trial_names=runs or list("abcdefgh"[: len(stimuli)]),
        stimulus_ids=options.get("stimulus_ids", stimuli),
    )


def analysed(gains, stimuli, **options):
    return sigcca.analyse(recordings(gains, stimuli, **options), PLAIN)


@cache
def attention():
    """Ten people see one stimulus twice. Their responses differ, and are halved the second time."""
    gains = np.outer(np.linspace(0.5, 1.2, 10), [1, 0.5])
    data = recordings(gains, (0, 0), ["attend", "distract"])
    return data, sigcca.analyse(data, PLAIN)


def correlation(first, second):
    """The mean over trials of 10 s."""
    trials = zip(first.reshape(-1, 10 * SFREQ), second.reshape(-1, 10 * SFREQ), strict=True)
    return np.mean([np.corrcoef(a, b)[0, 1] for a, b in trials])


def mean_over_pairs(signals):
    return np.mean([correlation(a, b) for a, b in combinations(signals, 2)])
