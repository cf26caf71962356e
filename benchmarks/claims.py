"""How often the sentences that compare two methods are wrong. `calibration` prints these too."""

import numpy as np
import pandas as pd

import sigcca
from benchmarks.null_groups import SETTINGS, first_and_all_folds, simulated
from sigcca.experiments.mixed_model import contrast
from sigcca.results.verdict import verdict
from sigcca.stats.significance import LEVEL

HELPED, HURT = "The stimulus helped", "The stimulus did not help"


def help_from_a_scrambled_stimulus(seed: int) -> bool:
    """A real response in ten segments, each twice with related noise, and another's stimulus."""
    data = sigcca.datasets.simulate(5, 16, 10, 10, seed=seed, response=6).data
    again = simulated(seed + 10**6, 10, 10)
    assert again.stimulus is not None
    eeg = [
        [run[::3] for run in own] + [run[::3] + more for run, more in zip(own, noise, strict=True)]
        for own, noise in zip(data.eeg, again.eeg, strict=True)
    ]
    group = sigcca.Dataset.from_arrays(eeg, again.stimulus * 2, data.sfreq)
    settings = SETTINGS.replace(n_permutations=19, seed=seed)
    return HELPED in verdict(first_and_all_folds(group, settings)[1])


def mixed_model_finds_a_difference(seed: int) -> bool:
    """Three to five amounts with ten splits each. The methods differ by amount, but not overall."""
    random, amounts = np.random.default_rng(seed), 3 + seed % 3
    baseline = random.normal(0.03, 0.01, (amounts, 1)) + random.normal(0, 0.004, (amounts, 10))
    other = (
        baseline + random.normal(0, 0.004, (amounts, 1)) + random.normal(0, 0.003, (amounts, 10))
    )
    level = np.repeat(np.arange(amounts), 10)
    splits = pd.concat(
        pd.DataFrame({"method": method, "level": level, "isc": isc.ravel()})
        for method, isc in (("gcca", baseline), ("sigcca", other))
    )
    return contrast(splits, "sigcca", "gcca").p_value < LEVEL


def main() -> None:
    """What 30 seeds, which draw the training trials, say of the same c-VEP test trials."""
    data, settings = sigcca.datasets.load("cvep"), sigcca.datasets.defaults("cvep")
    data = sigcca.preprocess(data, settings.band, settings.sfreq, settings.trial_duration)
    prepared = dict.fromkeys(("band", "sfreq", "trial_duration"))
    settings = settings.replace(methods=["gcca", "sigcca"], n_permutations=19, **prepared)
    for seconds in (10.5, settings.training_duration):
        said = [
            verdict(
                first_and_all_folds(data, settings.replace(seed=seed, training_duration=seconds))[1]
            )
            for seed in range(30)
        ]
        helped, hurt = (sum(claim in text for text in said) for claim in (HELPED, HURT))
        print(f"{seconds} s of training: {helped} helped, {hurt} did not help, of {len(said)}")


if __name__ == "__main__":
    main()
