"""Users' arrays, checked and turned into (rows, samples) trials of a common length."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sigcca.errors import InputError

Trials = list[np.ndarray]

# With nothing else to go by, an array this tall is taken for (samples, channels).
_MORE_ROWS_THAN_ANY_CAP = 512
_IMPLAUSIBLE_ROWS_PER_SAMPLE = 10


def as_signal(name: str, value: Any, dimensions: tuple[int, ...], layout: str) -> np.ndarray:
    """A two-dimensional float array; float32 stays float32."""
    try:
        array = (
            np.ma.filled(value.astype(float), np.nan) if np.ma.isMA(value) else np.asarray(value)
        )
    except ValueError:
        raise InputError(f"{name} has rows of unequal length. Give {layout}.") from None
    if array.dtype.kind not in "fiub":
        raise InputError(f"{name} holds {array.dtype} values. Give real numbers, as {layout}.")
    if array.ndim not in dimensions or array.size == 0:
        raise InputError(f"{name} has shape {array.shape}. Give {layout}.")
    return np.atleast_2d(
        array.astype(np.float32 if array.dtype == np.float32 else float, copy=False)
    )


def eeg_is_transposed(trials: Trials, n_names: int | None, stimulus: Trials | None) -> bool:
    """Whether one subject's trials are (samples, channels), against the documented layout."""
    rows, columns = trials[0].shape
    if n_names is not None:
        return rows != n_names and columns == n_names
    if len({t.shape[0] for t in trials}) > 1:
        return len({t.shape[1] for t in trials}) == 1 and rows > columns
    if rows <= columns:
        return False
    if stimulus is not None:
        return columns not in stimulus[0].shape and _nearer(rows, columns, max(stimulus[0].shape))
    return rows > _MORE_ROWS_THAN_ANY_CAP or rows > _IMPLAUSIBLE_ROWS_PER_SAMPLE * columns


def orient_stimulus(trial: np.ndarray, n_samples: int) -> np.ndarray:
    """(features, samples), given how long the EEG of that trial is."""
    rows, columns = trial.shape
    return trial.T if _nearer(rows, columns, n_samples) else trial


def require_equal_rows(owner: str, trials: Trials, rows: str) -> None:
    for index, trial in enumerate(trials):
        if len(trial) != len(trials[0]):
            raise InputError(
                f"{owner} has {len(trials[0])} {rows} in trial 1 but {len(trial)} in trial "
                f"{index + 1}. Give the same {rows} in every trial."
            )


def cut_to_common_length(views: Sequence[Trials], names: Sequence[str], sfreq: float) -> list[str]:
    """Shorten each trial, in place, to its shortest view. Returns what was cut, in words."""
    lengths = np.array([[trial.shape[1] for trial in view] for view in views])
    common = lengths.min(axis=0)
    notes = []
    for view, name, excess in zip(views, names, lengths - common, strict=True):
        view[:] = [t[:, :n] if t.shape[1] > n else t for t, n in zip(view, common, strict=True)]
        if excess.any():
            notes.append(
                f"{name}: cut {excess.sum()} samples ({excess.sum() / sfreq:.3g} s) from the end "
                f"of {np.count_nonzero(excess)} trial(s), to the length that all share."
            )
    return notes


def frozen(array: np.ndarray) -> np.ndarray:
    """A read-only array that nobody else can write to; a copy unless it already is one."""
    if array.flags.writeable or not array.flags.owndata:
        array = np.array(array, order="C")
        array.flags.writeable = False
    return array


def _nearer(first: int, second: int, target: int) -> bool:
    return bool(abs(np.log(first / target)) < abs(np.log(second / target)))
