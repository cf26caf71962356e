"""The two other implementations that sigcca is measured against."""

import importlib.util
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sigcca import Dataset

USUAL_DENSE = Path(__file__).resolve().parents[2] / "shared" / "reference" / "dense.py"


def dense_module(path: Path) -> Any:
    """The paper's Algorithm 1 written literally, which is no part of this project."""
    spec = importlib.util.spec_from_file_location("dense", path)
    if not path.is_file() or spec is None or spec.loader is None:
        sys.exit(f"There is no reference implementation at {path}. Name it with --dense.")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def design(trials: Sequence[np.ndarray], lags: range) -> np.ndarray:
    """The explicit (samples, lags × channels) matrix of normalised, zero-padded trials."""
    reach, rows = max(abs(lags[0]), abs(lags[-1])), []
    for trial in trials:
        centred = trial - trial.mean(axis=1, keepdims=True, dtype=float)
        padded = np.pad(centred / np.linalg.norm(centred), ((0, 0), (reach, reach)))
        rows.append(np.vstack([padded[:, reach + lag :][:, : trial.shape[1]] for lag in lags]).T)
    return np.vstack(rows)


def zoo_views(data: Dataset, lags: range, stimulus_lags: range) -> list[np.ndarray]:
    """At unit mean variance, the scale on which cca-zoo's shrinkage is meant."""
    assert data.stimulus is not None
    views = [*(design(view, lags) for view in data.eeg), design(data.stimulus, stimulus_lags)]
    return [view / view.std() for view in views]


def zoo_weights(views: list[np.ndarray], rho: float, shrinkage: float) -> list[np.ndarray]:
    """The subjects' filters by cca-zoo's GCCA; the last view is the stimulus."""
    from cca_zoo.linear import GCCA

    weights = [1.0] * (len(views) - 1) + [rho] * (rho > 0)
    model = GCCA(1, shrinkage=shrinkage, view_weights=weights).fit([*views[: len(weights)]])
    return list(model.weights_[: len(views) - 1])


def zoo_outputs(views: list[np.ndarray], weights: list[np.ndarray], n_trials: int) -> np.ndarray:
    outputs = [view @ own for view, own in zip(views, weights, strict=False)]
    return np.reshape(outputs, (len(weights), n_trials, 1, -1))
