"""How often the headline finds a shared response where there is none, and where there is one.

    python -m benchmarks.calibration [--groups 1000] [--pooled] [CASE ...]

Every group is made, preprocessed, split and fitted anew, with ρ chosen on its
validation trials. A group counts if the headline, which is corrected for its methods and
components, says that there is a shared response. The case "dtu" needs DTU subjects 1–12.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import sigcca
from benchmarks import claims
from benchmarks.measuring import print_table
from benchmarks.null_groups import CASES, SETTINGS, Group, first_and_all_folds, simulated
from sigcca.experiments.plan import make_plan
from sigcca.experiments.tasks import run_task
from sigcca.results.verdict import finding
from sigcca.solver.reuse import Reuse
from sigcca.stats.significance import LEVEL

WEAK = 3.5


def weak_response(seed: int) -> Group:
    return simulated(seed, response=WEAK), SETTINGS


def headlines(group: Callable[[int], Group], seed: int, pooled: bool) -> tuple[str, list[float]]:
    """The kind of null, and whether the first fold and all folds find a response."""
    data, settings = group(seed)
    settings = settings.replace(seed=seed, methods=settings.methods + ("pooled",) * pooled)
    found = [finding(result) for result in first_and_all_folds(data, settings)]
    return found[1].method.significance.method, [each.p_value < LEVEL for each in found]


def random_split(seed: int, pooled: bool) -> tuple[str, list[float]]:
    """SI-GCCA's p-value in one task of an experiment, whose roles alternate at random."""
    data, settings = CASES["narrow"][1](seed)
    settings = settings.replace(seed=seed, methods=["pooled" if pooled else "sigcca"])
    trials = sigcca.preprocess(data, settings.band, settings.sfreq, settings.trial_duration)
    plan = make_plan("training", trials, settings, amounts=[1.5], draws=1)
    row = run_task(trials, plan, next(task for task in plan.tasks if task.level), Reuse())[0]
    return row["null"], [row["p_value"] < LEVEL]


def scrambled(seed: int, pooled: bool) -> tuple[str, list[float]]:
    return "t over segments", [np.nan, claims.help_from_a_scrambled_stimulus(seed)]


def mixed_model(seed: int, pooled: bool) -> tuple[str, list[float]]:
    return "t over amounts", [claims.mixed_model_finds_a_difference(seed)]


ROWS: dict[str, tuple[str, Callable[[int, bool], tuple[str, list[float]]]]] = {
    key: (label, partial(headlines, group)) for key, (label, group) in CASES.items()
} | {
    "random": (f"{CASES['narrow'][0]}, in an experiment's random split", random_split),
    "scrambled": ("“The stimulus helped”, with a scrambled stimulus", scrambled),
    "mixed": ("The mixed model, on tables of three to five amounts", mixed_model),
    "power": ("**Power**: a weak response", partial(headlines, weak_response)),
}


def rows(keys: list[str], groups: int, pooled: bool) -> Iterator[list[str]]:
    for label, trial in map(ROWS.__getitem__, keys):
        nulls, hits = zip(*(trial(seed, pooled) for seed in range(groups)), strict=True)
        rates = ["" if np.isnan(rate) else f"{rate:.1%}" for rate in np.mean(hits, axis=0)]
        yield [label, max(set(nulls), key=nulls.count), *rates, ""][:4]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(ROWS)}")
    parser.add_argument("--groups", type=int, default=1000)
    parser.add_argument("--pooled", action="store_true", help="add it to every case; slower")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(ROWS):
        parser.error(f"there is no case {unknown.pop()}")
    warnings.simplefilter("ignore", sigcca.DataWarning)
    error = np.sqrt(LEVEL * (1 - LEVEL) / options.groups)
    print(f"{options.groups} groups a row; the standard error at 5% is {error:.1%}")
    found = rows(options.cases or list(ROWS), options.groups, options.pooled)
    print_table(("case", "null", "one fold", "all folds"), found)


if __name__ == "__main__":
    main()
