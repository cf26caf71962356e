"""How often each comparison finds an effect of meaningless labels, and of real ones.

    python -m benchmarks.comparisons [--groups 1000]

A group has 9 to 20 people, who share a response of differing size in three runs, two of them with
one stimulus. It is filtered, cut and fitted with GCCA over all folds. Power takes a quarter as many
groups. The t-test is the usual one on each person's ISC within their level; for a score it is the
test of Pearson's r.
"""

import argparse
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

import sigcca
from benchmarks.measuring import print_table
from benchmarks.null_groups import first_and_all_folds
from sigcca.stats.significance import LEVEL

SFREQ, SAMPLES, CHANNELS = 8, 400, 3
RUNS = ("first", "second", "other")
SETTINGS = sigcca.Settings(
    band=(1, 3), trial_duration=10, lags=(0, 0), methods=("gcca",), n_permutations=399
).replace(same_stimulus=[RUNS[:2]], interleaved=True)
TESTS = {
    "group": "Two groups",
    "three": "Three groups, any contrast",
    "condition": "Two conditions, one stimulus",
    "stimulus": "Two conditions, each its own stimulus",
    "score": "A score for each subject",
    "by_run": "A score for each subject and run",
}


def study(seed: int, effect: float, response: float = 0.5) -> tuple[sigcca.Result, pd.DataFrame]:
    """With an `effect`, every column of the design changes the response's size."""
    random = np.random.default_rng(seed)
    count = random.integers(9, 21)
    phases = random.uniform(0, 2 * np.pi, (2, SAMPLES // 2 + 1))
    sources = np.fft.irfft(np.exp(1j * phases))[[0, 0, 1]] * np.sqrt(SAMPLES)
    groups, swapped = random.permutation(count), random.permutation(count) % 2
    eeg: list[list[np.ndarray]] = []
    rows = []
    for k, trait in enumerate(random.standard_normal(count)):
        mixing, score = random.standard_normal((CHANNELS, CHANNELS)), random.standard_normal()
        eeg.append([])
        for run, source in enumerate(sources):
            group, three = groups[k] % 2, groups[k] % 3
            condition = (run + swapped[k]) % 2 if run < 2 else 0.5
            change = group + (three == 0) + condition / 2 + (run == 2) / 2 - 1.2
            signals = random.standard_normal((CHANNELS, SAMPLES))
            signals[0] += response * np.exp(0.4 * trait + effect * change) * source
            eeg[-1].append(mixing @ signals)
            own = score + 2 * effect * trait
            labels = "ab"[group], "abc"[three], "ab"[int(condition)] if run < 2 else None
            scores = own, own + random.standard_normal()
            rows.append((str(k), RUNS[run], *labels, ("a", None, "b")[run], *scores))
    names = list(map(str, range(count)))
    data = sigcca.Dataset.from_arrays(eeg, None, SFREQ, subjects=names, trial_names=RUNS)
    result = first_and_all_folds(data, SETTINGS.replace(seed=seed))[1]
    return result, pd.DataFrame(rows, columns=["subject", "run", *TESTS])


def usual_p_value(found: sigcca.Comparison) -> float:
    people = found.people
    if found.kind == "score":
        return float(stats.pearsonr(people["score"], people["isc"]).pvalue)
    levels = [own["isc"] for _, own in people.groupby("level")]
    return float((stats.f_oneway if found.kind == "groups" else stats.ttest_rel)(*levels).pvalue)


def rates(groups: int, effect: float) -> np.ndarray:
    """(tests, 3): how often the test, its interval and the usual test find an effect."""
    hits = []
    for seed in range(groups):
        result, design = study(seed, effect)
        for by in TESTS:
            found = sigcca.compare(result, design, by)
            ends = found.contrasts[["low", "high"]].to_numpy() if found.means else [found.interval]
            excluded = any(low > 0 or high < 0 for low, high in ends)
            hits.append((found.p_value < LEVEL, excluded, usual_p_value(found) < LEVEL))
    return np.mean(np.reshape(hits, (groups, len(TESTS), 3)), axis=0)


def moments(groups: int) -> np.ndarray:
    """How often any moment passes its threshold with no shared response: by run, by condition."""
    hits = []
    for seed in range(groups):
        result, design = study(seed, 0, response=0)
        tables = result.time_course(), result.time_course(design=design, by="condition")
        hits.append([(table["isc"] > table["threshold"]).any() for table in tables])
    return np.mean(hits, axis=0)


def rows(groups: int) -> Iterator[list[str]]:
    null, power = rates(groups, 0), rates(groups // 4, 0.4)[:, 0]
    for label, own, found in zip(TESTS.values(), null, power, strict=True):
        yield [label, *(f"{rate:.1%}" for rate in (*own, found))]
    for label, rate in zip(("run", "condition"), moments(groups), strict=True):
        yield [f"Any moment of the timelines by {label}", f"{rate:.1%}", "", "", ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=1000)
    warnings.simplefilter("ignore", sigcca.DataWarning)
    header = ("test", "false positives", "interval misses 0", "the usual t-test", "power")
    print_table(header, rows(parser.parse_args().groups))


if __name__ == "__main__":
    main()
