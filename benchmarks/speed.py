"""Choosing among ten ρ at the paper's size, against one solve by each peer.

    python -m benchmarks.speed [--dense path/to/dense.py]

Takes about ten minutes and 9 GB. Every fit runs in a fresh process, with sigcca's before and after
the peer's. Memory is the peak above the process with its data loaded.
"""

import argparse
import pickle
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

import sigcca
from benchmarks import groups, peers
from benchmarks.measuring import in_fresh_process, peak_gigabytes, print_table, timed

LAGS, STIMULUS_LAGS = range(-2, 3), range(-10, 1)
_RUNS_EACH_SIDE = 3
_ZOO_SHRINKAGE = 0.01


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    whole_process: float
    test_isc: float
    rho: float


def store_group(path: Path) -> None:
    path.write_bytes(pickle.dumps(groups.simulated(52)))


def run(solver: str, path: Path, minutes: int, rho: float | None, dense_path: Path) -> Run:
    import scipy.linalg  # noqa: F401  (imports are not timed)

    with path.open("rb") as file:
        train, validation, test = groups.split(pickle.load(file), minutes)
    if solver == "cca-zoo":
        import cca_zoo.linear  # noqa: F401
    dense = peers.dense_module(dense_path) if solver == "dense.py" else None
    loaded = psutil.Process().memory_info().rss / 1e9
    if dense is not None:
        seconds, fitted = timed(lambda: dense.fit(train.eeg, train.stimulus, rho))
        peak, scores = peak_gigabytes(), dense.isc(test.eeg, fitted[0][:-1] if rho else fitted[0])
    elif solver == "cca-zoo":
        views = peers.zoo_views(train, LAGS, STIMULUS_LAGS)
        seconds, weights = timed(lambda: peers.zoo_weights(views, rho or 0, _ZOO_SHRINKAGE))
        peak, held_out = peak_gigabytes(), peers.zoo_views(test, LAGS, STIMULUS_LAGS)
        scores = sigcca.isc(peers.zoo_outputs(held_out, weights, test.n_trials))
    else:
        estimator = sigcca.SIGCCACV() if rho is None else sigcca.SIGCCACV([rho])
        seconds, model = timed(lambda: estimator.fit(train, validation))
        peak, scores, rho = peak_gigabytes(), sigcca.isc(model.transform(test)), model.rho_
    return Run(seconds, peak - loaded, peak, float(scores.mean()), rho or 0)


def compare(peer: str, path: Path, minutes: int, dense: Path, rho: float | None = None) -> None:
    def ours() -> list[Run]:
        arguments = ("sigcca", path, minutes, rho, dense)
        return [in_fresh_process(run, *arguments) for _ in range(_RUNS_EACH_SIDE)]

    before = ours()
    theirs = in_fresh_process(run, peer, path, minutes, before[0].rho, dense)
    mine = Run(*map(median, zip(*before, *ours(), strict=True)))
    print(f"{minutes} min of training; ρ = {mine.rho:.3g}")
    print_table(
        ("", "seconds", "GB over the data", "GB in all", "test ISC"),
        [
            *(
                (name, *(f"{x:.2f}" for x in each[:3]), f"{each.test_isc:.5f}")
                for name, each in (
                    (f"sigcca, {'ten' if rho is None else 'one'} ρ", mine),
                    (f"{peer}, one ρ", theirs),
                )
            ),
            ("ratio", *(f"{b / a:.1f}" for a, b in zip(mine[:3], theirs, strict=False)), ""),
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dense", type=Path, default=peers.USUAL_DENSE)
    parser.add_argument("--rho", type=float, help="compare with dense.py at this ρ alone")
    dense, rho = (arguments := parser.parse_args()).dense, arguments.rho
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "group")
        in_fresh_process(store_group, path)
        if rho is None:
            compare("cca-zoo", path, 10, dense)
        peers.dense_module(dense)
        compare("dense.py", path, 42, dense, rho)


if __name__ == "__main__":
    main()
