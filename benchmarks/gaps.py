"""What missing data does to false positives, and to the ISC of real EEG.

    python -m benchmarks.gaps [--groups 1000] [--draws 3]

Every simulated group shares no response, and goes through `analyse` with its gaps still in the
unfiltered recordings. The second table needs DTU subjects 1–12.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import sigcca
from benchmarks.measuring import print_table
from sigcca import Dataset, Settings

METHODS = ("sigcca", "pooled")
SETTINGS = Settings(
    methods=METHODS, trial_duration=10, lags=(-0.125, 0.125), n_permutations=999, test_share=1 / 3
)
# The share that is missing, whether the gaps coincide, and whether a subject lacks a run.
CASES = {
    "a tenth, each subject's own": (0.1, False, False),
    "a tenth, the same for all": (0.1, True, False),
    "a third, the same for all": (1 / 3, True, False),
    "a tenth, and each lacks a run": (0.1, False, True),
}


def with_gaps(
    data: Dataset, share: float, seed: int, coinciding: bool = False, lost_run: bool = False
) -> Dataset:
    """With spans of 1–4 s missing, until they make up `share` of each subject's time."""
    eeg, cuts = [], np.cumsum(data.trial_lengths)
    for k, view in enumerate(data.eeg):
        random = np.random.default_rng([seed, 0 if coinciding else k])
        missing = np.zeros(cuts[-1], bool)
        while missing.mean() < share:
            start = random.integers(cuts[-1])
            missing[start : start + int(random.uniform(1, 4) * data.sfreq)] = True
        runs = np.split(missing, cuts[:-1])
        if lost_run:
            runs[random.integers(len(runs))][:] = True
        eeg.append(tuple(np.where(m, np.nan, run) for m, run in zip(runs, view, strict=True)))
    return replace(data, eeg=tuple(eeg))


def null_group(seed: int) -> Dataset:
    """5 subjects × 6 channels × 9 runs of 20 s."""
    data = sigcca.datasets.simulate(5, 16, 9, 20, seed=seed, response=0, shared=0, transient=0).data
    eeg = [[run[::3] for run in view] for view in data.eeg]
    return replace(Dataset.from_arrays(eeg, data.stimulus, data.sfreq), simulated=True)


def false_positives(groups: int) -> Iterator[list[str]]:
    """Six test trials of 10 s are permuted; three of 20 s are shifted."""
    hits: dict[tuple[str, str], list[list[bool]]] = {}
    for seed in range(groups):
        complete = null_group(seed)
        for case, (share, *how) in CASES.items():
            data = with_gaps(complete, share, seed, *how)
            for seconds in (10, 20):
                settings = SETTINGS.replace(trial_duration=seconds, seed=seed)
                result = sigcca.analyse(data, settings, with_decoding=True)
                assert result.decoding is not None
                tests = [found.significance for found in result.methods.values()]
                p_values = [
                    *(t.p_value[0] for t in tests),
                    result.decoding["sigcca"].subjects.p_value,
                ]
                hits.setdefault((case, tests[0].method), []).append([p < 0.05 for p in p_values])
    for row, found in hits.items():
        yield [*row, *(f"{rate:.1%}" for rate in np.mean(found, axis=0))]


def kept_isc(draws: int) -> Iterator[list[str]]:
    data, settings = sigcca.datasets.load("dtu"), sigcca.datasets.defaults("dtu")
    settings = settings.replace(methods=METHODS, n_permutations=1)

    def over_folds(group: Dataset) -> np.ndarray:
        results = (sigcca.analyse(group, settings.replace(fold=fold)) for fold in range(5))
        return np.mean([[found.isc[0] for found in r.methods.values()] for r in results], axis=0)

    complete = over_folds(data)
    yield ["none", *(f"{isc:.4f}" for isc in complete)]
    for seed in range(draws):
        found = over_folds(with_gaps(data, 0.1, seed))
        pairs = zip(found, complete, strict=True)
        yield [f"a tenth, draw {seed + 1}", *(f"{isc:.4f} ({isc / of:.0%})" for isc, of in pairs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=1000)
    parser.add_argument("--draws", type=int, default=3, help="of gaps in DTU; 0 leaves DTU out")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sigcca.DataWarning)
    if options.groups:
        header = ("missing", "null", "SI-GCCA", "pooled", "decoding")
        print_table(header, false_positives(options.groups))
    if options.draws:
        print_table(("missing in DTU", "SI-GCCA", "pooled"), kept_isc(options.draws))


if __name__ == "__main__":
    main()
