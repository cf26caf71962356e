"""Held-out ISC of every method on real EEG, through the public interface.

    python -m benchmarks.real_eeg [--draws 3]

Five folds: a fifth of the distinct stimulus tests, the next validates every setting, and training
trials (and, for smaller groups, subjects) are drawn from the rest. Needs DTU subjects 1–12.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

import sigcca
from benchmarks import peers
from benchmarks.measuring import print_table
from sigcca import Dataset, Settings

COLUMNS = {
    "gcca": "GCCA",
    "sigcca": "SI-GCCA",
    "corrca": "CorrCA",
    "sicorrca": "SI-CorrCA",
    "ridge": "ridge",
    "zoo": "cca-zoo",
    "fixed": "pooled, plain",
    "pooled": "pooled, auto",
}
FOLDS = 5
_POOLINGS = (0, 0.3, 0.6, 0.85, 1)
_ZOO_SHRINKAGES = (0.001, 0.01, 0.1, 0.5)


def prepared(name: str) -> tuple[Dataset, Settings]:
    usual = sigcca.datasets.defaults(name)
    data = sigcca.datasets.load(name)
    data = sigcca.preprocess(data, usual.band, usual.sfreq, usual.trial_duration)
    methods = [key for key in COLUMNS if key not in ("zoo", "fixed")]
    return data, usual.replace(
        band=None, sfreq=None, trial_duration=None, methods=methods, n_permutations=1
    )


def out_of_step(data: Dataset) -> Dataset:
    """Each subject's trials rotated in time by its own share of a trial."""
    step = data.trial_lengths[0] // data.n_subjects
    eeg = (tuple(np.roll(t, k * step, axis=1) for t in view) for k, view in enumerate(data.eeg))
    return replace(data, eeg=tuple(eeg))


def one_split(data: Dataset, settings: Settings, with_zoo: bool) -> dict[str, float]:
    result = sigcca.analyse(data, settings)
    scores = {key: float(found.isc[0]) for key, found in result.methods.items()}
    parts = [data.select(trials=trials) for trials in vars(result.split).values()]
    plain = sigcca.SIGCCACV(
        lags=settings.lags, stimulus_lags=settings.stimulus_lags, pooling=_POOLINGS
    ).fit(*parts[:2])
    scores["fixed"] = float(sigcca.isc(plain.transform(parts[2])).mean())
    if with_zoo:
        model = result.methods["sigcca"].model
        scores["zoo"] = _zoo(parts, model.rho, model.lags, model.stimulus_lags)
    return scores


def _zoo(parts: list[Dataset], rho: float, lags: range, stimulus_lags: range) -> float:
    """At SI-GCCA's ρ, with its own shrinkage chosen on the validation trials."""
    views = [peers.zoo_views(part, lags, stimulus_lags) for part in parts]

    def score(part: int, weights: list[np.ndarray]) -> float:
        outputs = peers.zoo_outputs(views[part], weights, parts[part].n_trials)
        return float(sigcca.isc(outputs).mean())

    fitted = [peers.zoo_weights(views[0], rho, shrinkage) for shrinkage in _ZOO_SHRINKAGES]
    return score(2, max(fitted, key=lambda weights: score(1, weights)))


def row(data: Dataset, settings: Settings, size: int, draws: int, zoo_draws: int) -> list[str]:
    """Means, then the largest standard error over the folds."""
    by_fold: dict[str, list[list[float]]] = {key: [[] for _ in range(FOLDS)] for key in COLUMNS}
    for fold, draw in product(range(FOLDS), range(draws)):
        members = np.random.default_rng([size, fold, draw]).permutation(data.n_subjects)[:size]
        group = data.select(subjects=sorted(members.tolist()))
        found = one_split(group, settings.replace(fold=fold, seed=draw), draw < zoo_draws)
        for key, score in found.items():
            by_fold[key][fold].append(score)
    means = {key: np.mean(scores, axis=1) for key, scores in by_fold.items() if scores[0]}
    error = max(np.std(each, ddof=1) / FOLDS**0.5 for each in means.values())
    cells = [f"{means[key].mean():z.3f}" if key in means else "" for key in COLUMNS]
    return [*cells, f"{error:.3f}"]


def rows(draws: int) -> Iterator[list[str]]:
    dtu, settings = prepared("dtu")
    for size, minutes in [*product([12], (1, 2, 3, 5)), *product((6, 3), (2, 5))]:
        chosen = settings.replace(training_duration=60 * minutes)
        # All twelve have only one training set of 5 min, which is all that there is.
        count = 1 if (size, minutes) == (12, 5) else draws
        zoo_draws = int(minutes != 3)
        yield ["DTU", str(size), f"{minutes} min", *row(dtu, chosen, size, count, zoo_draws)]
    chosen = settings.replace(training_duration=120)
    yield ["DTU, out of step", "12", "2 min", *row(out_of_step(dtu), chosen, 12, 1, 0)]
    cvep, settings = prepared("cvep")
    for size, trials in [*product([5], (1, 2, 6, 20)), (3, 2), (3, 20)]:
        chosen = settings.replace(training_duration=10.5 * trials)
        yield ["c-VEP", str(size), f"{10.5 * trials:g} s", *row(cvep, chosen, size, draws, 1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=3, help="a fold; cca-zoo gets the first")
    header = ("data", "subjects", "training", *COLUMNS.values(), "error")
    print_table(header, rows(parser.parse_args().draws))


if __name__ == "__main__":
    main()
