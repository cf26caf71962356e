"""Inter-subject correlation (ISC) of outputs shaped (subjects, trials, components, samples)."""

from typing import Any

import numpy as np

from sigcca.errors import InputError


def isc(z: Any) -> np.ndarray:
    """Compute the inter-subject correlation: the mean Pearson correlation over pairs of subjects.

    Parameters
    ----------
    z : array, shape (subjects, trials, components, samples)
        The subjects' outputs, as `SIGCCA.transform` gives them. A flat one correlates 0.

    Returns
    -------
    ndarray, shape (trials, components)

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
    if not np.isfinite(outputs).all():
        subject, trial = np.argwhere(~np.isfinite(outputs))[0, :2] + 1
        raise InputError(f"z has NaN or inf for subject {subject}, trial {trial}. Leave it out.")
    return outputs


def unit_signals(signals: np.ndarray) -> np.ndarray:
    """Zero mean and unit norm along the last axis, so that inner products are correlations."""
    centred = signals - signals[..., :1]
    centred -= centred.mean(axis=-1, keepdims=True)
    norms = np.sqrt(np.einsum("...t,...t->...", centred, centred))[..., None]
    centred /= np.where(norms > 0, norms, 1)
    return centred


def isc_of_units(units: np.ndarray) -> np.ndarray:
    """The ISC over the first and last axes of `unit_signals`."""
    count, total = len(units), units.sum(axis=0, dtype=float)
    own = np.einsum("k...t,k...t->k...", units, units).sum(axis=0, dtype=float)
    return (np.einsum("...t,...t->...", total, total) - own) / (count * (count - 1))


def pair_correlations(z: np.ndarray) -> np.ndarray:
    """Of one component's (subjects, trials, samples): (trials, subjects, subjects)."""
    units = unit_signals(z).swapaxes(0, 1)
    return units @ units.swapaxes(1, 2)


def subject_isc(z: np.ndarray) -> np.ndarray:
    """Each subject's mean correlation with the others: (trials, subjects)."""
    pairs = pair_correlations(z)
    return (pairs.sum(axis=2) - np.diagonal(pairs, axis1=1, axis2=2)) / (len(z) - 1)


def sliding_isc(z: np.ndarray, size: int, step: int) -> np.ndarray:
    """Of one component's (subjects, trials, samples), in windows: (trials, windows)."""
    windows = np.lib.stride_tricks.sliding_window_view(z, size, axis=2)[:, :, ::step]
    return np.array([isc_of_units(unit_signals(windows[:, t])) for t in range(z.shape[1])])


def sliding_threshold(z: np.ndarray, size: int, seed: int, draws: int = 2000) -> float:
    """95th percentile of one window's ISC when each subject's window is taken from anywhere."""
    random = np.random.default_rng(seed)
    windows = np.lib.stride_tricks.sliding_window_view(z.astype(np.float32), size, axis=2)
    total, own = np.zeros((draws, size), np.float32), np.zeros(draws)
    for subject in windows:
        units = unit_signals(
            subject[tuple(random.integers(n, size=draws) for n in subject.shape[:2])]
        )
        total += units
        own += np.einsum("nt,nt->n", units, units)
    null = (np.einsum("nt,nt->n", total, total) - own) / (len(z) * (len(z) - 1))
    return float(np.quantile(null, 0.95))
