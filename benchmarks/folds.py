"""Five folds at the paper's size, against one fold and against one dense solve.

    python -m benchmarks.folds [--dense path/to/dense.py]

Takes about eight minutes and 9 GB. Of 52 minutes, 31 train in each fold, 10 validate and 10 test;
the dense solve is that of `benchmarks.speed`, on 42. Preprocessing and Check are not timed.
"""

import argparse
import pickle
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks import peers, speed
from benchmarks.measuring import by_turns, in_fresh_process, print_table
from sigcca import Dataset, Settings
from sigcca.analysis.abreast import fit_abreast
from sigcca.analysis.fitting import fit_methods, split_trials
from sigcca.estimators.fold import fit_fold
from sigcca.estimators.search import Grid
from sigcca.solver.convoy import abreast
from sigcca.solver.lagged import Lagged
from sigcca.solver.reuse import Reuse
from sigcca.splits import fold_settings

_PLAIN = Settings(methods=("gcca", "sigcca"), fold="all")
_POOLED = Settings(methods=("pooled",), fold="all")
_SQUARE, _RHO = 4000, 1000


def works(data: Dataset) -> dict[tuple[str, str], Callable[[], object]]:
    splits = [split_trials(data, fold) for fold in fold_settings(data, _PLAIN)]
    parts = [split.of(data)[:2] for _, split in splits]

    def choosing(folds: int) -> object:
        fit = partial(fit_fold, winner_only=True, reuse=Reuse() if folds > 1 else None)
        given = ({"SI-GCCA": Grid()}, _PLAIN.lags, _PLAIN.stimulus_lags)
        each = [partial(fit, train, validation, *given) for train, validation in parts[:folds]]
        return abreast(each) if folds > 1 else each[0]()

    def pooled(folds: int) -> None:
        for train, validation in parts[:folds]:
            fit_methods(train, validation, _POOLED)

    choice, curve = "choosing among ten ρ", "every ρ converged, as in `analyse`"
    return {
        (choice, "one"): partial(choosing, 1),
        (choice, "five"): partial(choosing, 5),
        (curve, "one"): lambda: fit_methods(parts[0][0], parts[0][1], _PLAIN),
        (curve, "five"): lambda: fit_abreast(splits, _PLAIN, Reuse()),
        ("pooled", "one"): partial(pooled, 1),
        ("pooled", "five"): partial(pooled, 5),
    }


def flops(data: Dataset, work: Callable[[], object]) -> float:
    """Of five folds: in products with the data, and in factorisations."""
    with patch.object(Lagged, "round_trip", autospec=True, side_effect=Lagged.round_trip) as trips:
        work()
    passes = sum(4 * x.n_samples * x.width * len(w) for (x, w), _ in trips.call_args_list)
    x, channels, n_lags = trips.call_args.args[0], len(data.ch_names[0]), len(speed.LAGS)
    products = 2 * sum(data.trial_lengths) * x.n_channels * channels * (n_lags - 0.5)
    stimulus = 2 * x.n_samples * x.width * len(speed.STIMULUS_LAGS)
    whiteners = 2 * data.n_subjects * 2 / 3 * (channels * n_lags) ** 3
    return float(passes + products + 5 * (stimulus + whiteners))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dense", type=Path, default=peers.USUAL_DENSE)
    peers.dense_module(path := parser.parse_args().dense)
    with tempfile.TemporaryDirectory() as folder:
        in_fresh_process(speed.store_group, stored := Path(folder, "group"))
        dense = in_fresh_process(speed.run, "dense.py", stored, 42, _RHO, path).seconds
        data = pickle.loads(stored.read_bytes())
    each, square = works(data), np.ones((_SQUARE, _SQUARE), np.float32)
    named = {" ".join(key): work for key, work in each.items()}
    times = by_turns(named | {"product": lambda: square @ square}, rounds=2)
    rate, rows = 2 * _SQUARE**3 / times["product"], []
    for what in dict.fromkeys(what for what, _ in each):
        one, five = times[f"{what} one"], times[f"{what} five"]
        share = "" if what == "pooled" else f"{flops(data, each[what, 'five']) / five / rate:.0%}"
        rows.append((what, *(f"{x:.1f}" for x in (one, five, five / one, dense / five)), share))
    print(f"The dense solve takes {dense:.0f} s; products run at {rate / 1e9:.0f} GFLOP/s.")
    print_table(
        ("", "one fold (s)", "five (s)", "five over one", "dense over five", "of the product rate"),
        rows,
    )


if __name__ == "__main__":
    main()
