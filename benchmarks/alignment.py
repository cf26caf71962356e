"""How often Check's answer on alignment is right, wrong, or "cannot tell".

    python -m benchmarks.alignment [--groups 20] [--data simulated cvep dtu]

Shifts are drawn from 0.3 to 10 s either way and planted before preprocessing, which leaves that
much of each run missing. An unrelated subject's EEG is reversed in time. The test trials of a
fold are held out, as they are in an analysis. In every other group, each subject also lacks a
tenth of each run.
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from sigcca import Dataset, DataWarning, Settings, datasets, preprocess
from sigcca.preprocessing.cleaning import shifted
from sigcca.quality.alignment import CANNOT_TELL, CONFIRMED, align, with_shifts_from_the_rest
from sigcca.splits import full_split

CASES = ("aligned", "one off", "each off", "all off together", "one unrelated", "all unrelated")
# Seconds between a found shift and the true one. The second is one lobe of a response.
CLOSE, NEAR = 0.15, 0.35
OFF = (f"off, within {CLOSE} s", f"off, within {NEAR} s", "off, wrong")
WARNED = "cannot tell, with a caution"
_load = cache(lambda name: datasets.load(name, download=False))


def _simulated(response: float) -> Callable[[int], tuple[Dataset, Settings]]:
    return lambda seed: (
        datasets.simulate(6, 16, 10, 60, seed=seed, response=response, shared=response).data,
        Settings(),
    )


SOURCES = {
    "simulated, strong": _simulated(5),
    "simulated, faint": _simulated(2),
    "cvep": lambda seed: (_load("cvep"), datasets.defaults("cvep")),
    "dtu": lambda seed: (_load("dtu"), datasets.defaults("dtu")),
}


def planted(data: Dataset, case: str, random: np.random.Generator) -> tuple[Dataset, np.ndarray]:
    """With the seconds by which each subject is late: NaN for an unrelated one."""
    count = data.n_subjects
    chosen = np.arange(count) == random.integers(count) if "one" in case else np.ones(count, bool)
    if "unrelated" in case:
        # Reversed, and in other runs and at other times, so that no two reversed ones agree.
        eeg = [
            tuple(
                np.roll(own[t][:, ::-1], random.integers(own[t].shape[1]), axis=1)
                for t in random.permutation(len(own))
            )
            if wanted
            else own
            for own, wanted in zip(data.eeg, chosen, strict=True)
        ]
        return replace(data, eeg=tuple(eeg)), np.where(chosen, np.nan, 0)
    longest = min(10, 0.8 * min(data.trial_lengths) / data.sfreq)
    late = random.uniform(0.3, longest, count) * random.choice([-1, 1], count)
    if case == "all off together":
        late[:] = np.sign(late[0]) * max(abs(late[0]), 0.6)
    late = np.round(late * chosen * (case != "aligned") * data.sfreq) / data.sfreq
    return shifted(data, list(zip(data.subjects, -late, strict=True))), late


def with_gaps(data: Dataset, random: np.random.Generator) -> Dataset:
    def holed(run: np.ndarray) -> np.ndarray:
        samples = np.arange(run.shape[1]) - random.integers(run.shape[1] * 9 // 10)
        return np.where((samples >= 0) & (samples < run.shape[1] // 10), np.nan, run)

    return replace(data, eeg=tuple(tuple(map(holed, runs)) for runs in data.eeg))


def outcomes(data: Dataset, settings: Settings, late: np.ndarray, period: float) -> Counter:
    """By what is true of the subject, and what Check says."""
    test = full_split(data, settings).test
    found = with_shifts_from_the_rest(align(data), data, test, ()).answers
    if data.stimulus is None and np.isfinite(late).all():
        # Only the differences can be known: count from where Check does.
        gaps = [t - a.shift for t, a in zip(late, found, strict=True) if a.verdict != CANNOT_TELL]
        late = late - (sorted(gaps)[len(gaps) // 2] if gaps and np.all(late) else 0)
    counts: Counter = Counter()
    for truth, answer in zip(late, found, strict=True):
        error, size = (
            abs((x + period / 2) % period - period / 2) for x in (truth - answer.shift, truth)
        )
        kind = "unrelated" if np.isnan(truth) else "aligned" if size < 0.02 else "shifted"
        if kind == "shifted" and size < 0.25:
            continue  # A whole number of repeats, or by chance next to the reference.
        said = answer.verdict
        if answer.suspect:
            said = WARNED
        elif said not in (CONFIRMED, CANNOT_TELL):
            said = OFF[2 if kind != "shifted" or error > NEAR else int(error > CLOSE)]
        counts[kind, said] += 1
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=20)
    parser.add_argument("--data", nargs="+", default=["simulated", "cvep", "dtu"])
    parser.add_argument("--by-case", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    columns = (CONFIRMED, *OFF, WARNED, CANNOT_TELL)
    print(
        "| data | stimulus | subjects | count | " + " | ".join(columns) + " |\n" + "|---" * 10 + "|"
    )
    for name in (name for name in SOURCES if name.split(",")[0] in options.data):
        rows: dict[tuple[str, str], Counter] = {}
        for seed in range(options.groups):
            source, settings = SOURCES[name](seed)
            source = with_gaps(source, np.random.default_rng(seed)) if seed % 2 else source
            settings = settings.replace(fold=seed % 5)
            for index, case in enumerate(CASES):
                data, late = planted(source, case, np.random.default_rng([seed, index]))
                data = preprocess(data, settings.band, settings.sfreq, settings.trial_duration)
                for given in (data, replace(data, stimulus=None)):
                    if given.stimulus is None and case == "all off together":
                        continue
                    counts = outcomes(given, settings, late, 2.1 if name == "cvep" else 1e6)
                    for (kind, said), count in counts.items():
                        row = (
                            "yes" if given.stimulus else "no",
                            kind + f" ({case})" * options.by_case,
                        )
                        rows.setdefault(row, Counter())[said] += count
        for (stimulus, kind), own in sorted(rows.items(), key=lambda r: (r[0][0] == "no", r[0][1])):
            shares = (f"{own[said] / own.total():.1%}" for said in columns)
            print(
                f"| {name} | {stimulus} | {kind} | {own.total()} | {' | '.join(shares)} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
