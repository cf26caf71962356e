"""A few normalised trials in one array, small enough to stay in the processor's cache."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sigcca._utils.threads import parallel

ALL = slice(None)


def normalise(trial: np.ndarray, out: np.ndarray) -> np.ndarray | None:
    """Write the trial with zero channel means and unit Frobenius norm; a flat one as zeros.

    Samples with NaN or inf are written as zeros, and the others as large as in a whole trial.
    Returns which are present, unless all are.
    """
    # Taking off the first sample makes flat channels exactly zero and keeps offsets from rounding.
    with np.errstate(invalid="ignore"):
        centred = trial - trial[:, :1]
        means = centred.mean(axis=1, keepdims=True)
    if not np.isfinite(means).all() and not (present := np.isfinite(trial).all(axis=0)).all():
        out[:] = 0
        if present.any():
            part = np.empty((len(trial), present.sum()))
            normalise(trial[:, present], part)
            out[:, present] = part * np.sqrt(present.mean())
        return present
    centred -= means
    power = float(np.vdot(centred, centred))
    if not 1e-25 < power < 1e25 and centred.any():
        centred /= np.abs(centred).max()
        power = float(np.vdot(centred, centred))
    np.multiply(centred, power**-0.5 if power else 0.0, out=out, casting="same_kind")
    return None


class Chunk:
    """Some trials of all views: `values` is (channels, gap + trial + gap + trial + … + gap).

    Signals on it run over the positions between the outer gaps, of which `inside` marks the trials.
    """

    def __init__(
        self,
        views: Sequence[Sequence[np.ndarray]],
        rows: Sequence[slice],
        lags: range,
        dtype: np.dtype,
        normalised: bool,
    ) -> None:
        self.lags, self.gap = lags, max(len(lags) - 1, abs(lags[0]), abs(lags[-1]))
        ends = list(accumulate(self.gap + trial.shape[1] for trial in views[0]))
        self.spans = [slice(end - t.shape[1], end) for end, t in zip(ends, views[0], strict=True)]
        self.values = np.zeros((rows[-1].stop, ends[-1] + self.gap), dtype)
        inside, present = np.zeros(ends[-1], bool), np.ones((len(views), ends[-1]), bool)
        for index, span in enumerate(self.spans):
            inside[span] = True
            for k, view in enumerate(views):
                if normalised:
                    self.values[rows[k], span] = view[index]
                elif (own := normalise(view[index], self.values[rows[k], span])) is not None:
                    present[k, span] = own
        self.inside, self.present = inside[self.gap :], present[:, self.gap :]

    @property
    def nbytes(self) -> int:
        return self.values.nbytes

    def under(self, lag: int) -> slice:
        return slice(self.gap + lag, self.values.shape[1] - self.gap + lag)

    def by_trial(self, signals: np.ndarray) -> list[np.ndarray]:
        return [signals[..., span.start - self.gap : span.stop - self.gap] for span in self.spans]

    def times(self, filters: np.ndarray, rows: slice = ALL) -> np.ndarray:
        """(b, lags, channels) -> (b, positions)."""
        count, n_lags, n_channels = filters.shape
        if count >= n_channels:  # Then X itself is smaller than a product for each lag.
            lagged = np.concatenate([self.values[rows, self.under(lag)] for lag in self.lags])
            return filters.reshape(count, -1) @ lagged
        each = (filters.reshape(-1, n_channels) @ self.values[rows]).reshape(count, n_lags, -1)
        total = each[:, 0, self.under(self.lags[0])].copy()
        for index in range(1, n_lags):
            total += each[:, index, self.under(self.lags[index])]
        return total

    def transposed_times(self, signals: np.ndarray) -> np.ndarray:
        """(b, positions), zero in the gaps -> (b, lags, channels)."""
        spread = np.zeros((len(signals), len(self.lags), self.values.shape[1]), self.values.dtype)
        for index, lag in enumerate(self.lags):
            spread[:, index, self.under(lag)] = signals
        images = spread.reshape(-1, spread.shape[2]) @ self.values.T
        return images.reshape(len(signals), len(self.lags), -1)


class Trip(NamedTuple):
    """XᵀX w over these chunks, for filters (b, lags, channels)."""

    chunks: Sequence[Chunk]
    filters: np.ndarray
    flops: float


def round_trips(trips: list[Trip]) -> list[list[np.ndarray]]:
    """Each trip's images, chunk by chunk. A chunk is read once for all trips that cross it."""
    crossing = defaultdict(list)
    for index, trip in enumerate(trips):
        for chunk in trip.chunks:
            crossing[chunk].append(index)

    def through(chunk: Chunk) -> dict[int, np.ndarray]:
        filters = [trips[index].filters for index in crossing[chunk]]
        images = chunk.transposed_times(chunk.times(np.concatenate(filters)) * chunk.inside)
        ends = accumulate(map(len, filters))
        own = (images[end - len(rows) : end] for end, rows in zip(ends, filters, strict=True))
        return dict(zip(crossing[chunk], own, strict=True))

    found = parallel(through, list(crossing), sum(trip.flops for trip in trips))
    images = dict(zip(crossing, found, strict=True))
    return [[images[chunk][index] for chunk in trip.chunks] for index, trip in enumerate(trips)]
