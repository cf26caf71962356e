"""A filter for someone who was not in the fit, from the group's model and shared signal."""

from collections.abc import Sequence

import numpy as np

from sigcca.data.channels import channel_key
from sigcca.estimators.model import Model, by_trial
from sigcca.solver.lagged import Lagged
from sigcca.solver.shrinkage import Moments, ledoit_wolf
from sigcca.solver.whitening import symmetric_whitener


def group_maps(model: Model, ch_names: Sequence[str], named: bool) -> np.ndarray | None:
    """The mean pattern and filter on these channels, as rows: (2, components, lags × channels).

    None if the group has under half of the channels.
    """
    named, keys = named and model.layout.channels_named, list(map(channel_key, ch_names))
    total = np.zeros((2, len(keys), *model.filters[0].shape[1:]))
    counts = np.zeros(len(keys))
    for names, *maps in zip(model.layout.ch_names, model.patterns, model.filters, strict=True):
        own = list(map(channel_key, names)) if named else keys * (len(names) == len(keys))
        rows = [row for row, key in enumerate(keys) if key in own]
        units = np.array(maps) / np.linalg.norm(maps, axis=(1, 2), keepdims=True).clip(1e-300)
        total[:, rows] += units[:, [own.index(keys[row]) for row in rows]]
        counts[rows] += 1
    if np.mean(counts > 0) < 0.5:
        return None
    means = total / counts.clip(1)[:, None, None]
    return means.transpose(0, 3, 2, 1).reshape(2, total.shape[3], -1)


def fitted_filters(
    trials: Sequence[np.ndarray],
    shared: np.ndarray,
    lags: range,
    maps: np.ndarray | None,
    pooling: float,
) -> np.ndarray:
    """Rows of filters, from trials and their `shared` signal, (trials, components, samples).

    As in pooled SI-GCCA, the whitened filter mixes the subject's own regression on the shared
    signal with the group's. That is not saved, and is taken as the mean of what the group's
    pattern and its filter come to under this subject's whitening.
    """
    lagged = Lagged([trials], lags, float)
    gram = lagged.gram()
    shrunk = ledoit_wolf(Moments.of(gram, lagged)).of(gram)
    whitener = symmetric_whitener(*np.linalg.eigh(shrunk))
    whitened = _unit(lagged.transposed_times(np.hstack(list(np.nan_to_num(shared)))) @ whitener)
    if maps is not None:
        groups = _unit(_unit(maps[0] @ whitener) + _unit(maps[1] @ shrunk @ whitener))
        whitened = (1 - pooling) * whitened + pooling * groups
    return whitened @ whitener


def outputs_of(trials: Sequence[np.ndarray], filters: np.ndarray, lags: range) -> np.ndarray:
    """(trials, components, samples), NaN in the subject's gaps."""
    return by_trial(Lagged([trials], lags, float).times_by_view(filters)[0], len(trials))


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-300)
