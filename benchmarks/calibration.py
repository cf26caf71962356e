"""False positives of the whole pipeline on simulated groups that share no response.

    python -m benchmarks.calibration [--groups 1000]

Every group is simulated, preprocessed, split and fitted anew, with ρ and the pooling chosen on its
validation trials. A group is a false positive if any component has p < 0.05.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import sigcca
from sigcca import Dataset, Settings, datasets
from sigcca.analysis.fitting import fit_methods

SETTINGS = Settings(methods=("sigcca", "pooled"), n_components=3, lags=(-0.125, 0.125))
PERMUTATIONS = 999
CHANNELS = slice(0, 16, 3)
REPEATS = 2


def null_group(seed: int, transient: float, repeats: int) -> Dataset:
    """5 subjects × 6 channels × 18 trials of 10 s; with repeats, each stimulus comes that often."""
    data = datasets.simulate(
        5, 16, 18, 10, seed=seed, response=0, shared=0, transient=transient
    ).data
    assert data.stimulus is not None
    eeg = [[trial[CHANNELS] for trial in view] for view in data.eeg]
    stimulus = [data.stimulus[trial // repeats] for trial in range(data.n_trials)]
    data = replace(Dataset.from_arrays(eeg, stimulus, data.sfreq), simulated=True)
    return sigcca.preprocess(data, trial_duration=None)


def verdicts(seed: int) -> Iterator[tuple[tuple[str, ...], bool]]:
    """Trials 0–5 train and 6–9 validate. Each case tests on some of the other eight."""
    cases = {
        ("", 0.0, 1): [(8, 1), (4, 1), (8, 3), (3, 1), (1, 1), (3, 3)],
        (", common transient", 1.0, 1): [(8, 1), (4, 3)],
        (", each segment twice", 0.0, REPEATS): [(8, 1), (2, 1), (2, 3)],
    }
    for index, ((label, transient, repeats), tests) in enumerate(cases.items()):
        data = null_group(3 * seed + index, transient, repeats)
        train, validation = data.select(trials=range(6)), data.select(trials=range(6, 10))
        test = data.select(trials=range(10, 18))
        for method, search in fit_methods(train, validation, SETTINGS).items():
            z = search.model(None, SETTINGS.n_components).transform(test)
            for trials, q in tests:
                found = sigcca.permutation_test(
                    z[:, :trials, :q], PERMUTATIONS, seed, test.stimulus_ids[:trials]
                )
                yield (
                    (found.method, f"{trials}{label}", str(q), method),
                    bool(found.significant.any()),
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=1000)
    groups = parser.parse_args().groups
    hits: dict[tuple[str, ...], dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for seed in range(groups):
        for (*case, method), positive in verdicts(seed):
            hits[tuple(case)][method].append(positive)
    print(f"{groups} simulated groups a row; standard error {np.sqrt(0.05 * 0.95 / groups):.1%}")
    print("| null | test trials | Q | SI-GCCA | pooled |\n|---|---|---|---|---|")
    for row in sorted(hits, key=lambda row: row[0], reverse=True):
        rates = (f"{np.mean(hits[row][method]):.1%}" for method in SETTINGS.methods)
        print("| " + " | ".join([*row, *rates]) + " |")


if __name__ == "__main__":
    main()
