"""What each slider and option costs at the paper's size, as a share of a fit.

python -m benchmarks.moves
"""

from collections.abc import Callable
from functools import partial
from statistics import median
from unittest.mock import patch

import numpy as np

import sigcca
from benchmarks import groups
from benchmarks.measuring import by_turns, print_table, timed
from sigcca import Dataset, Settings
from sigcca.analysis.rho_path import PATH_RHOS
from sigcca.solver.lagged import Lagged
from sigcca.solver.reuse import Reuse
from sigcca.ui.explore.live_fit import LiveFit

# Of 52 minutes, 42 train, 2 validate and 8 test.
SETTINGS = Settings(test_share=8 / 52, validation_share=2 / 52)
_SQUARE = 4000


def estimators(group: groups.Group) -> None:
    def fit(pooling: float | str = 0.0) -> sigcca.SIGCCACV:
        return sigcca.SIGCCACV(pooling=pooling).fit(group.train, group.validation)

    z, square = fit().transform(group.test), np.ones((_SQUARE, _SQUARE), np.float32)
    seeds = iter(range(1000))
    times = by_turns(
        {
            "SI-GCCA, choosing ρ": fit,
            "pooled, choosing ρ and λ": lambda: fit("auto"),
            "10,000 permutations": lambda: sigcca.permutation_test(z, seed=next(seeds)),
            "product": lambda: square @ square,
        }
    )
    peak, whole = 2 * _SQUARE**3 / times.pop("product"), times["SI-GCCA, choosing ρ"]
    print_table(
        (f"{group.train.n_trials} min", "seconds", "over SI-GCCA's"),
        [(name, f"{seconds:.3f}", f"{seconds / whole:.2f}") for name, seconds in times.items()],
    )
    flops = _flops(group.train, fit)
    print(
        f"The fit does {flops / 1e9:.0f} GFLOP in products with the data and in factorisations: "
        f"{flops / whole / peak:.0%} of the float32 product rate, {peak / 1e9:.0f} GFLOP/s.\n"
    )


def _flops(train: Dataset, fit: Callable[[], object]) -> float:
    with patch.object(Lagged, "round_trip", autospec=True, side_effect=Lagged.round_trip) as trips:
        fit()
    channels, n_lags, stimulus_lags = len(train.ch_names[0]), 5, 11
    values = sum(train.trial_lengths) * train.n_subjects * channels
    vectors = sum(len(call.args[1]) for call in trips.call_args_list)
    products = 2 * values * channels * (n_lags - 0.5)
    passes = 2 * values * n_lags * (2 * vectors + stimulus_lags)
    return float(products + passes + 2 * train.n_subjects * 2 / 3 * (channels * n_lags) ** 3)


def explore(data: Dataset, methods: tuple[str, ...]) -> None:
    """Explore's whole answer: every method, its curve, its test and its permutations."""
    settings, reuse = SETTINGS.replace(methods=methods), Reuse()

    def result(minutes: int, reuse: Reuse | None) -> LiveFit:
        chosen = settings.replace(training_duration=60 * minutes)
        fit = LiveFit(data, chosen, reuse)
        fit.result(chosen)
        return fit

    fit, shorter = result(42, reuse), (41, 35, 20)
    times = {"a fit": median(timed(lambda: result(42, None))[0] for _ in range(3))}
    # Against a fresh fit of the same duration, since the number of steps differs with it.
    shares = [
        timed(partial(result, m, reuse))[0] / timed(partial(result, m, None))[0] for m in shorter
    ]
    times["moving the training duration"] = median(shares) * times["a fit"]
    settings = settings.replace(training_duration=60 * 42)

    def move(**change: float) -> float:
        return timed(lambda: fit.result(settings.replace(**change)))[0]

    along_rho = [move(rho=rho) for rho in PATH_RHOS]
    times["moving ρ, median"], times["moving ρ, slowest"] = median(along_rho), max(along_rho)
    times["later components, once, while idle"] = timed(lambda: fit.prepare_any_move(settings))[0]
    times["moving Q, median"] = median(move(n_components=q) for q in range(2, 6))
    print_table(
        (", ".join(methods), "seconds", "over a fit"),
        [(name, f"{t:.3f}", f"{t / times['a fit']:.3f}") for name, t in times.items()],
    )


def main() -> None:
    data = groups.simulated(52)
    for minutes in (42, 10):
        estimators(groups.split(data, minutes))
    for methods in (("gcca", "sigcca"), SETTINGS.methods):
        explore(data, methods)


if __name__ == "__main__":
    main()
