"""Whitened coordinates of the subjects' filters: all that tells the methods apart.

Coordinates come in orthogonal parts, which the eigensolver weights. `embed` turns one block of rows
a part into whitened filters, `unwhiten` those into filters, and `project` is the transpose of both.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from sigcca._utils.threads import parallel


class Coordinates(Protocol):
    sizes: tuple[int, ...]
    nbytes: int

    def weights(self, pooling: float) -> tuple[float, ...]: ...

    def embed(self, blocks: Sequence[np.ndarray]) -> Sequence[np.ndarray]: ...

    def unwhiten(self, rows: np.ndarray) -> np.ndarray: ...

    def project(self, gradients: np.ndarray) -> list[np.ndarray]: ...


class OwnFilters:
    """(SI-)GCCA: every subject has a filter of its own."""

    def __init__(self, whiteners: Sequence[np.ndarray], columns: Sequence[slice]) -> None:
        self._subjects = list(zip(whiteners, columns, strict=True))
        self.sizes: tuple[int, ...] = (columns[-1].stop,)
        self.nbytes = sum(whitener.nbytes for whitener in whiteners)

    def weights(self, pooling: float) -> tuple[float, ...]:
        return (1.0,)

    def embed(self, blocks: Sequence[np.ndarray]) -> Sequence[np.ndarray]:
        return blocks

    def unwhiten(self, rows: np.ndarray) -> np.ndarray:
        return np.hstack(
            parallel(lambda s: rows[:, s[1]] @ s[0], self._subjects, self._flops(rows))
        )

    def project(self, gradients: np.ndarray) -> list[np.ndarray]:
        parts = parallel(
            lambda s: s[0] @ gradients[:, s[1]].T, self._subjects, self._flops(gradients)
        )
        return [np.ascontiguousarray(np.vstack(parts).T)]

    def _flops(self, rows: np.ndarray) -> float:
        return self.nbytes * max(len(rows), 16) / 2


class NamedChannels:
    """Moves between all subjects' (lag, channel) columns and one set, by channel name."""

    def __init__(self, places: Sequence[np.ndarray], n_lags: int) -> None:
        n_names = 1 + max(int(own.max()) for own in places)
        self.size = n_lags * n_names
        self.slots = [(np.arange(n_lags)[:, None] * n_names + own).ravel() for own in places]
        self._every = np.concatenate(self.slots)
        self.counts = np.bincount(self._every)

    def copy_out(self, common: np.ndarray) -> np.ndarray:
        return common[:, self._every]

    def add_up(self, rows: np.ndarray) -> np.ndarray:
        total, first = np.zeros((len(rows), self.size), rows.dtype), 0
        for slots in self.slots:
            total[:, slots] += rows[:, first : first + len(slots)]
            first += len(slots)
        return total


class PooledFilters:
    """Pooled SI-GCCA: the whitened filters' deviations from their mean, and that mean.

    Pooling λ only weights the deviations, by 1 − λ. Each channel's mean is over those who have it.
    """

    def __init__(self, own: OwnFilters, channels: NamedChannels) -> None:
        self._own, self._channels = own, channels
        self._scale = channels.counts**-0.5
        self.sizes: tuple[int, ...] = (*own.sizes, channels.size)
        self.nbytes = own.nbytes

    def weights(self, pooling: float) -> tuple[float, ...]:
        return (1.0 - pooling, 1.0)

    def embed(self, blocks: Sequence[np.ndarray]) -> Sequence[np.ndarray]:
        return [self._split(blocks[0])[0], self._spread(blocks[1])]

    def unwhiten(self, rows: np.ndarray) -> np.ndarray:
        return self._own.unwhiten(rows)

    def project(self, gradients: np.ndarray) -> list[np.ndarray]:
        return self._split(self._own.project(gradients)[0])

    def _split(self, rows: np.ndarray) -> list[np.ndarray]:
        mean = self._channels.add_up(rows) * self._scale.astype(rows.dtype)
        return [rows - self._spread(mean), mean]

    def _spread(self, mean: np.ndarray) -> np.ndarray:
        return self._channels.copy_out(mean * self._scale.astype(mean.dtype))


class SharedFilter:
    """(SI-)CorrCA: one filter for all, whitened by the sum of the subjects' matrices."""

    def __init__(self, whitener: np.ndarray, channels: NamedChannels) -> None:
        self._whitener, self._channels = whitener, channels
        self.sizes: tuple[int, ...] = (channels.size,)
        self.nbytes = whitener.nbytes

    def weights(self, pooling: float) -> tuple[float, ...]:
        return (1.0,)

    def embed(self, blocks: Sequence[np.ndarray]) -> Sequence[np.ndarray]:
        return blocks

    def unwhiten(self, rows: np.ndarray) -> np.ndarray:
        return self._channels.copy_out(rows @ self._whitener)

    def project(self, gradients: np.ndarray) -> list[np.ndarray]:
        return [self._channels.add_up(gradients) @ self._whitener.T]
