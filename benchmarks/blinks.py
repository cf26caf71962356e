"""Listeners who share only their blinks, before and after their EOG is regressed out.

python -m benchmarks.blinks [--groups 100]
"""

import argparse
import warnings

import mne
import numpy as np

import sigcca

SETTINGS = sigcca.Settings(trial_duration=10, methods=("gcca",), n_permutations=500)
_SFREQ, _SECONDS, _CHANNELS = 32, 300, 8


def blinkers(
    seed: int, response: float = 0, together: bool = True, eog_noise: float = 1
) -> sigcca.Dataset:
    """Five subjects. Each blinks at most of a film's cuts, and now and then by itself."""
    random, count = np.random.default_rng(seed), _SFREQ * _SECONDS
    cuts, shared = random.random(count) < 0.15 / _SFREQ, random.standard_normal(count)
    names = [f"E{number}" for number in range(_CHANNELS)]
    info = mne.create_info([*names, "Below"], _SFREQ, ["eeg"] * _CHANNELS + ["eog"])
    raws = []
    for _ in range(5):
        at_cuts = cuts & (random.random(count) < 0.9) & together
        starts = at_cuts | (random.random(count) < 0.05 / _SFREQ)
        blinks = np.convolve(starts, np.hanning(11), "same")
        eeg = random.standard_normal((_CHANNELS, count))
        eeg += np.outer(np.linspace(15, 1, _CHANNELS) * random.uniform(0.7, 1.3), blinks)
        eeg += response * np.outer(np.linspace(1, 0.2, _CHANNELS), shared)
        eog = 60 * blinks + eog_noise * random.standard_normal(count)
        raws.append(mne.io.RawArray(1e-5 * np.vstack([eeg, eog]), info, verbose="error"))
    return sigcca.load(raws, cache=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=100)
    seeds = range(parser.parse_args().groups)
    warnings.simplefilter("ignore", sigcca.DataWarning)
    print("| EOG | mean ISC | groups with a shared response |\n|---|---|---|")
    for name, regress, noise in (
        ("not regressed out", False, 1),
        ("regressed out, blinks 60 times its noise", True, 1),
        ("regressed out, blinks 10 times its noise", True, 6),
    ):
        settings = SETTINGS.replace(regress_eog=regress)
        groups = (blinkers(seed, eog_noise=noise) for seed in seeds)
        tests = [sigcca.analyse(data, settings).methods["gcca"].significance for data in groups]
        isc, found = np.mean([(test.isc[0], test.significant[0]) for test in tests], axis=0)
        print(f"| {name} | {isc:z.3f} | {found:.0%} |", flush=True)


if __name__ == "__main__":
    main()
