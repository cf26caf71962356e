"""Products with lagged signals, without ever building the Hankel matrix.

X has one row a sample and, for each view, one column a (lag, channel), lag-major: at time t, lag τ
reads the signal at t + τ, or zero outside the trial. Trials are laid end to end with zero gaps, so
that a lag is an offset into one array. Samples that a view lacks are zero too, and so add nothing
to any product.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import DTypeLike

from sigcca._utils.threads import parallel
from sigcca.errors import InputError
from sigcca.solver.chunk import ALL, Chunk, Trip, round_trips
from sigcca.solver.convoy import served
from sigcca.solver.gram import gram, lag_products
from sigcca.solver.reuse import Reuse

T = TypeVar("T")

# A chunk stays in the processor's cache between the two halves of a round trip.
_VALUES_A_CHUNK = 350_000
# Copying and scaling one value takes about as long as this many flops of a matrix product.
_FLOPS_A_COPY = 100


def lag_range(window: tuple[float, float], sfreq: float) -> range:
    """In samples: each end goes to the nearest one, ties away from zero, and is included."""
    first, last = (int(math.copysign(int(abs(end) * sfreq + 0.5 + 1e-9), end)) for end in window)
    return range(first, last + 1)


def checked_lags(name: str, window: tuple[float, float], sfreq: float, shortest: int) -> range:
    """`lag_range`, once it is clear that it fits in a trial of `shortest` samples."""
    first, last = window
    if max(abs(first), abs(last), last - first) * sfreq < 2 * shortest:
        lags = lag_range(window, sfreq)
        if max(len(lags), abs(lags[0]), abs(lags[-1]), 1) < shortest:
            return lags
    raise InputError(
        f"The {name}, {first * 1000:g} to {last * 1000:g} ms, do not fit in a trial of "
        f"{shortest / sfreq:g} s ({shortest} samples). Narrow the lags (they are given in "
        "seconds in Python) or use longer trials."
    )


def trials_a_chunk(n_channels: int, samples_a_trial: float) -> int:
    return max(1, int(_VALUES_A_CHUNK / (n_channels * samples_a_trial)))


class Lagged:
    """Normalised trials of one or more views under the same lags. Filters and signals are rows.

    `present`, (views, samples), is False where a view lacks a sample. With `reuse`, the trials
    are shared with whoever else holds them, and must not be written to.
    """

    def __init__(
        self,
        views: Sequence[Sequence[np.ndarray]],
        lags: range,
        dtype: DTypeLike,
        *,
        normalised: bool = False,
        reuse: Reuse | None = None,
    ) -> None:
        self.lags, self.dtype = lags, np.dtype(dtype)
        self.lengths = [trial.shape[1] for trial in views[0]]
        self.n_samples = sum(self.lengths)
        edges = np.cumsum([0, *(len(view[0]) for view in views)]).tolist()
        self.n_channels = edges[-1]
        self.width = self.n_channels * len(lags)
        self.rows = [slice(a, b) for a, b in pairwise(edges)]
        self.columns = [slice(a * len(lags), b * len(lags)) for a, b in pairwise(edges)]
        # Where (lag, channel of any view) stands in a filter, which lists one view after another.
        self._places = np.hstack(
            [np.arange(c.start, c.stop).reshape(len(lags), -1) for c in self.columns]
        )
        each = trials_a_chunk(self.n_channels, self.n_samples / len(self.lengths))

        def laid_out(first: int) -> Chunk:
            some = [view[first : first + each] for view in views]
            lay_out = partial(Chunk, some, self.rows, lags, self.dtype, normalised)
            if reuse is None:
                return lay_out()
            trials = [trial for view in some for trial in view]
            return reuse.while_held((lags, self.dtype, len(some)), trials, lay_out)

        flops = _FLOPS_A_COPY * self.n_channels * self.n_samples
        self.chunks = parallel(laid_out, range(0, len(self.lengths), each), flops)
        self.present = np.hstack([chunk.present[:, chunk.inside] for chunk in self.chunks])
        self.complete = bool(self.present.all())

    def trials(self, rows: slice = ALL) -> list[np.ndarray]:
        """The normalised trials of these channels."""
        return [chunk.values[rows, span] for chunk in self.chunks for span in chunk.spans]

    def blocks(self, rows: slice) -> list[np.ndarray]:
        """The same in fewer pieces: no two trials in one lie within a lag difference."""
        return [chunk.values[rows] for chunk in self.chunks]

    def gram(self, rows: slice = ALL) -> np.ndarray:
        """XᵀX of these channels, lag-major."""
        products = (lag_products(block, len(self.lags)) for block in self.blocks(rows))
        return gram(products, self.trials(rows), self.lags)

    def gram_by_view(self) -> np.ndarray:
        """XᵀX of all channels, in the order of a filter."""
        order = np.argsort(self._places.ravel())
        return self.gram()[np.ix_(order, order)]

    def times(self, filters: np.ndarray) -> np.ndarray:
        """X w: (b, width) -> (b, samples)."""
        arranged = self._arrange(filters)
        parts = parallel(
            lambda chunk: chunk.times(arranged)[:, chunk.inside], self.chunks, self._flops(filters)
        )
        return np.hstack(parts)

    def times_by_view(self, filters: np.ndarray) -> np.ndarray:
        """Xₖ wₖ: (b, width) -> (views, b, samples), NaN where a view lacks the sample."""
        return np.concatenate(self.map_outputs(np.asarray, filters), axis=2)

    def map_outputs(self, function: Callable[[np.ndarray], T], filters: np.ndarray) -> list[T]:
        """`function` of each trial's `times_by_view`, while that is still in the cache."""
        shape = (len(filters), len(self.lags), -1)
        own = [filters[:, columns].astype(self.dtype).reshape(shape) for columns in self.columns]

        def of_chunk(chunk: Chunk) -> list[T]:
            z = np.empty((len(own), len(filters), len(chunk.inside)), self.dtype)
            for view, rows in enumerate(self.rows):
                z[view] = chunk.times(own[view], rows)
            if not self.complete:
                np.copyto(z, np.nan, where=~chunk.present[:, None])
            return list(map(function, chunk.by_trial(z)))

        found = parallel(of_chunk, self.chunks, self._flops(filters))
        return [value for values in found for value in values]

    def transposed_times(self, signals: np.ndarray) -> np.ndarray:
        """Xᵀ s: (b, samples) -> (b, width)."""
        cuts = np.cumsum([chunk.inside.sum() for chunk in self.chunks])[:-1]
        pieces = np.split(signals, cuts, axis=1)

        def product(index: int) -> np.ndarray:
            chunk = self.chunks[index]
            gapped = np.zeros((len(signals), len(chunk.inside)), self.dtype)
            gapped[:, chunk.inside] = pieces[index]
            return chunk.transposed_times(gapped)

        return self._collect(parallel(product, range(len(pieces)), self._flops(signals)))

    def round_trip(self, filters: np.ndarray) -> np.ndarray:
        """XᵀX w in one pass over the data: (b, width) -> (b, width)."""
        trip = Trip(self.chunks, self._arrange(filters), 2 * self._flops(filters))
        return self._collect(served(trip, round_trips))

    def row_power(self, rows: slice = ALL) -> np.ndarray:
        """The squared norm of each row of X, over these channels: (samples,)."""
        parts = []
        for chunk in self.chunks:
            power = np.einsum("ct,ct->t", chunk.values[rows], chunk.values[rows]).astype(float)
            parts.append(np.sum([power[chunk.under(lag)] for lag in self.lags], 0)[chunk.inside])
        return np.concatenate(parts)

    def _arrange(self, filters: np.ndarray) -> np.ndarray:
        return np.take(filters.astype(self.dtype, copy=False), self._places, axis=1)

    def _collect(self, parts: list[np.ndarray]) -> np.ndarray:
        total = parts[0].copy()
        for part in parts[1:]:
            total += part
        filters = np.empty((len(total), self.width), self.dtype)
        filters[:, self._places] = total
        return filters

    def _flops(self, block: np.ndarray) -> float:
        # However narrow the block, a pass reads all the data.
        return 2.0 * self.n_samples * self.width * max(len(block), 4)
