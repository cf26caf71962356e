"""Inter-subject correlation (ISC) of outputs shaped (subjects, trials, components, samples).

NaN marks what a subject lacks. Each pair is correlated over the samples that both have, and counts
in every mean by their number.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sigcca.errors import InputError

# Sums two signals' products over time, for every alignment of them that is asked for.
Product = Callable[[np.ndarray, np.ndarray], np.ndarray]

# Two samples always correlate perfectly.
_FEWEST_SHARED_SAMPLES = 3
# Of a unit signal's power; less is rounding error.
_FLAT = 1e-12
_WINDOWS_AT_ONCE = 100


def isc(z: Any) -> np.ndarray:
    """Compute the inter-subject correlation: the mean Pearson correlation over pairs of subjects.

    Parameters
    ----------
    z : array, shape (subjects, trials, components, samples)
        The subjects' outputs, as `SIGCCA.transform` gives them. A flat one correlates 0. NaN
        marks what a subject lacks: a pair is then correlated over the samples that both have, and
        counts by their number.

    Returns
    -------
    ndarray, shape (trials, components)
        NaN for a trial in which no two subjects have data.

    Examples
    --------
    >>> import sigcca
    >>> up, down = [[[1, 2, 3]]], [[[3, 2, 1]]]
    >>> sigcca.isc([up, up, down]).round(3)  # the pairs correlate 1, -1 and -1
    array([[-0.333]])
    """
    return isc_of_units(unit_signals(checked_outputs(z)))


def checked_outputs(z: Any) -> np.ndarray:
    layout = "(subjects, trials, components, samples), as transform returns it"
    try:
        outputs = np.asarray(z, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"z must be one array of numbers, {layout}.") from None
    if outputs.ndim != 4 or outputs.size == 0:
        raise InputError(f"z has shape {outputs.shape}. Give {layout}.")
    if len(outputs) < 2 or outputs.shape[3] < 2:
        raise InputError(
            f"z has {len(outputs)} subject(s) and {outputs.shape[3]} sample(s) a trial. "
            "A correlation needs at least two of each."
        )
    if np.isinf(outputs).any():
        subject, trial = np.argwhere(np.isinf(outputs))[0, :2] + 1
        raise InputError(f"z has inf for subject {subject}, trial {trial}. Mark it as NaN.")
    return outputs


def mean_isc(z: np.ndarray) -> np.ndarray:
    """Over all trials: (components,)."""
    return weighted_mean(isc(z), trial_weights(z)[:, None])


def unit_signals(signals: np.ndarray) -> np.ndarray:
    """Zero mean and unit norm along the last axis, so that inner products are correlations.

    NaN stays, and the other samples come out as large as in a whole signal.
    """
    centred = signals - signals[..., :1]
    means = centred.mean(axis=-1, keepdims=True)
    if np.isnan(means).any() and (missing := np.isnan(signals)).any():
        # Gaps filled with the mean add nothing to the norm. The peak keeps a flat signal exact.
        centred = signals - np.fmax.reduce(signals, axis=-1, keepdims=True)
        filling = weighted_mean(centred, ~missing, axis=-1)[..., None]
        units = unit_signals(np.nan_to_num(np.where(missing, filling, centred)))
        return np.where(missing, np.nan, units * np.sqrt(1 - missing.mean(-1, keepdims=True)))
    centred -= means
    norms = np.sqrt(np.einsum("...t,...t->...", centred, centred))[..., None]
    centred /= np.where(norms > 0, norms, 1)
    return centred


def correlate_where_present(
    first: np.ndarray, second: np.ndarray, product: Product
) -> tuple[np.ndarray, np.ndarray]:
    """Of `unit_signals`: Pearson's r over the samples that both have, and their number."""
    has_x, has_y = (np.isfinite(units).astype(float) for units in (first, second))
    x, y = (np.nan_to_num(units).astype(float, copy=False) for units in (first, second))
    counts = _countable(np.rint(product(has_x, has_y)))
    sum_x, sum_y, divisor = product(x, has_y), product(has_x, y), counts.clip(1)
    power_x = product(x * x, has_y) - sum_x * sum_x / divisor
    power_y = product(has_x, y * y) - sum_y * sum_y / divisor
    varies = (counts > 0) & (power_x > _FLAT) & (power_y > _FLAT)
    norms = np.sqrt(np.where(varies, power_x * power_y, np.inf))
    return (product(x, y) - sum_x * sum_y / divisor) / norms, counts


def all_rows(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The `Product` of every row with every row."""
    return first @ second.swapaxes(-1, -2)


def row_by_row(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The `Product` of each row with its own counterpart."""
    return np.einsum("...t,...t->...", first, second)


def pair_samples(present: np.ndarray) -> np.ndarray:
    """(subjects, …, samples) -> (…, subjects, subjects): what each pair shares; a diagonal of 0."""
    between = 1 - np.eye(len(present))
    if present.all():
        return np.broadcast_to(present.shape[-1] * between, (*present.shape[1:-1], *between.shape))
    rows = np.moveaxis(present, 0, -2).astype(float)
    return _countable(all_rows(rows, rows)) * between


def trial_weights(z: np.ndarray) -> np.ndarray:
    """For each trial, the share of all pairs' samples that are there: 1 where it is complete."""
    count, _, _, n_samples = z.shape
    shared = pair_samples(~np.isnan(z[:, :, 0])).sum(axis=(1, 2))
    return shared / (count * (count - 1) * n_samples)


def weighted_mean(values: np.ndarray, weights: np.ndarray, axis: Any = 0) -> np.ndarray:
    """Values of no weight may be NaN. The mean is NaN where nothing has any weight."""
    values, weights = np.broadcast_arrays(values, weights)
    with np.errstate(invalid="ignore"):
        return np.where(weights > 0, values * weights, 0).sum(axis) / weights.sum(axis)


def weighted_spread(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The standard deviation along the first axis; 0 for a single value."""
    values, weights = np.broadcast_arrays(values, weights)
    count = np.count_nonzero(weights, axis=0)
    variance = weighted_mean((values - weighted_mean(values, weights)) ** 2, weights)
    return np.sqrt(variance * count / np.maximum(count - 1, 1))


def isc_of_units(units: np.ndarray) -> np.ndarray:
    """The ISC over the first and last axes of `unit_signals`."""
    count, total = len(units), units.sum(axis=0, dtype=float)
    if np.isnan(total).any():
        return weighted_mean(*pair_table(units), axis=(-2, -1))
    own = np.einsum("k...t,k...t->k...", units, units).sum(axis=0, dtype=float)
    return (np.einsum("...t,...t->...", total, total) - own) / (count * (count - 1))


def isc_of_centred(z: np.ndarray) -> np.ndarray:
    """The ISC of (subjects, n, samples) in three reads, where means are small beside the spread."""
    count, _, n_samples = z.shape
    sums = np.vecdot(z, np.ones(n_samples, z.dtype)).astype(float)
    if np.isnan(sums).any():
        return isc_of_units(unit_signals(z))
    power = np.vecdot(z, z) - sums**2 / n_samples
    scales = np.where(power > 0, power, np.inf) ** -0.5
    total = (scales.T[:, None].astype(z.dtype) @ z.swapaxes(0, 1))[:, 0].astype(float)
    between = np.vecdot(total, total) - total.sum(axis=1) ** 2 / n_samples - (power > 0).sum(0)
    return between / (count * (count - 1))


def pair_correlations(z: np.ndarray) -> np.ndarray:
    """Of one component's (subjects, trials, samples): (subjects, subjects), NaN on the diagonal."""
    return weighted_mean(*pair_table(unit_signals(z)))


def subject_isc(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each subject's mean correlation with the others, and its weight: (trials, subjects)."""
    pairs, counts = pair_table(unit_signals(z))
    return weighted_mean(pairs, counts, axis=2), counts.sum(axis=2)


def out_of_step(z: np.ndarray, segments: np.ndarray, folds: Sequence[np.ndarray]) -> float:
    """The mean correlation of two subjects on different segments, within each fold's trials.

    z is one component's (subjects, trials, samples). In a fold with one segment, the two are half a
    trial apart.
    """
    sums = np.zeros(2)
    for trials in folds:
        units, apart = unit_signals(z[:, trials]), segments[trials, None] != segments[trials]
        shift, apart = (
            (0, apart) if apart.any() else (z.shape[2] // 2, np.eye(len(trials), dtype=bool))
        )
        for k, x in enumerate((np.nan_to_num(units), np.isfinite(units) / z.shape[2] ** 0.5)):
            y = np.roll(x, shift, axis=2)
            sums[k] += (all_rows(x.sum(0), y.sum(0)) - all_rows(x, y).sum(0))[apart].sum()
    return float(sums[0] / sums[1]) if sums[1] > 0 else np.nan


def sliding_isc(z: np.ndarray, size: int, step: int) -> np.ndarray:
    """Of one component's (subjects, trials, samples), in windows: (trials, windows)."""
    windows = np.lib.stride_tricks.sliding_window_view(z, size, axis=2)[:, :, ::step]
    return np.array([isc_of_units(unit_signals(windows[:, t])) for t in range(z.shape[1])])


def sliding_weights(z: np.ndarray, size: int, step: int) -> np.ndarray:
    """The `trial_weights` of the windows of one trial's (subjects, samples)."""
    windows = np.lib.stride_tricks.sliding_window_view(z, size, axis=1)[:, ::step]
    return trial_weights(windows[:, :, None])


def sliding_threshold(z: np.ndarray, size: int, seed: int, draws: int = 2000) -> float:
    """95th percentile of a complete window's ISC when each subject's is taken from anywhere.

    Where a share w of the pairs' samples is there, the threshold is this over √w.
    """
    random = np.random.default_rng(seed)
    windows = np.lib.stride_tricks.sliding_window_view(z.astype(np.float32), size, axis=2)
    places = [[random.integers(n, size=draws) for n in windows.shape[1:3]] for _ in windows]
    null = []
    for first in range(0, draws, _WINDOWS_AT_ONCE):
        some = slice(first, first + _WINDOWS_AT_ONCE)
        drawn = np.array(
            [own[t[some], s[some]] for own, (t, s) in zip(windows, places, strict=True)]
        )
        null.append(isc_of_units(unit_signals(drawn)) * trial_weights(drawn[:, :, None]) ** 0.5)
    return float(np.nanquantile(np.concatenate(null), 0.95))


def pair_table(units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(subjects, …, samples) -> each pair's r and weight, (…, subjects, subjects)."""
    rows = np.moveaxis(units, 0, -2)
    if not (missing := np.isnan(units)).any():
        return all_rows(rows, rows), pair_samples(~missing)
    pairs, counts = correlate_where_present(rows, rows, all_rows)
    return pairs, counts * (1 - np.eye(len(units)))


def _countable(counts: np.ndarray) -> np.ndarray:
    return np.where(counts >= _FEWEST_SHARED_SAMPLES, counts, 0)
