"""A filter for someone who was not in the fit, from the group's model and shared signal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sigcca.data.channels import channel_key
from sigcca.estimators.model import Model, by_trial
from sigcca.solver.lagged import Lagged
from sigcca.solver.shrinkage import Moments, ledoit_wolf
from sigcca.solver.whitening import symmetric_whitener


class Template(NamedTuple):
    """What one fold's fit hands on to newcomers. Folds differ in their components' common delay.

    maps    the mean of the subjects' unit-norm patterns, and of their filters:
            (2, channels, lags, components)
    shared  S on the fold's training trials, (trials, components, samples); or of no trials
    """

    ch_names: tuple[str, ...]
    maps: np.ndarray
    shared: np.ndarray

    @classmethod
    def of(cls, model: Model, shared: np.ndarray) -> "Template":
        names = {channel_key(name): name for own in model.layout.ch_names for name in own}
        places = {key: place for place, key in enumerate(names)}
        total, counts = np.zeros((2, len(names), *model.filters[0].shape[1:])), np.zeros(len(names))
        for own, *maps in zip(model.layout.ch_names, model.patterns, model.filters, strict=True):
            rows = [places[channel_key(name)] for name in own]
            total[:, rows] += maps / np.linalg.norm(maps, axis=(1, 2), keepdims=True).clip(1e-300)
            counts[rows] += 1
        return cls(tuple(names.values()), total / counts[:, None, None], shared.astype(np.float32))

    def on(self, ch_names: Sequence[str], by_name: bool) -> np.ndarray | None:
        """`maps` as rows on these channels, (2, components, lags × channels).

        None if the group has under half of them.
        """
        places = {channel_key(name): place for place, name in enumerate(self.ch_names)}
        rows = np.array([places.get(channel_key(name), -1) for name in ch_names])
        if not by_name:
            rows = np.arange(len(rows)) if len(rows) == len(self.ch_names) else np.array([-1])
        if np.mean(rows >= 0) < 0.5:
            return None
        maps = self.maps[:, rows] * (rows >= 0)[:, None, None]
        return maps.transpose(0, 3, 2, 1).reshape(2, maps.shape[3], -1)


def fitted_filters(
    trials: Sequence[np.ndarray],
    shared: np.ndarray,
    lags: range,
    maps: np.ndarray | None,
    pooling: float,
) -> np.ndarray:
    """Rows of filters, from trials and their `shared` signal, (trials, components, samples).

    As in pooled SI-GCCA, the whitened filter mixes the subject's own regression on the shared
    signal with the group's. That is taken as the mean of what the group's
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
