"""Products with lagged signals, without ever building the Hankel matrix.

X has one row a sample and, for each view, one column a (lag, channel), lag-major: at time t, lag τ
reads the signal at t + τ, or zero outside the trial. Trials are laid end to end with zero gaps, so
that a lag is an offset into one array. Samples that a view lacks are zero too, and so add nothing
to any product.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from sigcca._utils.threads import parallel
from sigcca.errors import InputError
from sigcca.solver.gram import gram, lag_products

# A chunk stays in the processor's cache between the two halves of a round trip.
_VALUES_A_CHUNK = 700_000
# Copying and scaling one value takes about as long as this many flops of a matrix product.
_FLOPS_A_COPY = 100
_ALL = slice(None)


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


@dataclass(frozen=True)
class _Chunk:
    """Some trials of all views: `values` is (channels, gap + trial + gap + trial + … + gap)."""

    values: np.ndarray
    spans: list[slice]
    inside: np.ndarray
    present: np.ndarray
    lags: range
    gap: int

    def under(self, lag: int) -> slice:
        return slice(self.gap + lag, self.values.shape[1] - self.gap + lag)

    def times(self, filters: np.ndarray, rows: slice = _ALL) -> np.ndarray:
        """(b, lags, channels) -> (b, positions between the outer gaps)."""
        count, n_lags, n_channels = filters.shape
        each = (filters.reshape(-1, n_channels) @ self.values[rows]).reshape(count, n_lags, -1)
        total = each[:, 0, self.under(self.lags[0])].copy()
        for index in range(1, n_lags):
            total += each[:, index, self.under(self.lags[index])]
        return total

    def transposed_times(self, signals: np.ndarray) -> np.ndarray:
        """(b, positions between the outer gaps), zero in the gaps -> (channels, b × lags)."""
        spread = np.zeros((len(signals), len(self.lags), self.values.shape[1]), self.values.dtype)
        for index, lag in enumerate(self.lags):
            spread[:, index, self.under(lag)] = signals
        return self.values @ spread.reshape(-1, spread.shape[2]).T


class Lagged:
    """Normalised trials of one or more views under the same lags. Filters and signals are rows.

    `present`, (views, samples), is False where a view lacks a sample.
    """

    def __init__(
        self,
        views: Sequence[Sequence[np.ndarray]],
        lags: range,
        dtype: DTypeLike,
        *,
        normalised: bool = False,
    ) -> None:
        self.lags, self.dtype, self._normalised = lags, np.dtype(dtype), normalised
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
        self._gap = max(len(lags) - 1, abs(lags[0]), abs(lags[-1]))
        each = max(1, _VALUES_A_CHUNK * len(self.lengths) // (self.n_channels * self.n_samples))
        self._chunks = parallel(
            lambda first: self._lay_out([view[first : first + each] for view in views]),
            range(0, len(self.lengths), each),
            _FLOPS_A_COPY * self.n_channels * self.n_samples,
        )
        self.present = np.hstack([chunk.present for chunk in self._chunks])
        self.complete = bool(self.present.all())

    @property
    def nbytes(self) -> int:
        return sum(chunk.values.nbytes for chunk in self._chunks)

    def trials(self, rows: slice = _ALL) -> list[np.ndarray]:
        """The normalised trials of these channels."""
        return [chunk.values[rows, span] for chunk in self._chunks for span in chunk.spans]

    def blocks(self, rows: slice) -> list[np.ndarray]:
        """The same in fewer pieces: no two trials in one lie within a lag difference."""
        return [chunk.values[rows] for chunk in self._chunks]

    def gram(self, rows: slice = _ALL) -> np.ndarray:
        """XᵀX of these channels, lag-major."""
        products = (lag_products(block, len(self.lags)) for block in self.blocks(rows))
        return gram(products, self.trials(rows), self.lags)

    def times(self, filters: np.ndarray) -> np.ndarray:
        """X w: (b, width) -> (b, samples)."""
        arranged = self._arrange(filters)
        parts = parallel(
            lambda chunk: chunk.times(arranged)[:, chunk.inside], self._chunks, self._flops(filters)
        )
        return np.hstack(parts)

    def times_by_view(self, filters: np.ndarray) -> np.ndarray:
        """Xₖ wₖ: (b, width) -> (views, b, samples), NaN where a view lacks the sample."""

        def outputs(view: int) -> np.ndarray:
            own = filters[:, self.columns[view]].astype(self.dtype)
            own = own.reshape(len(filters), len(self.lags), -1)
            z = np.hstack([c.times(own, self.rows[view])[:, c.inside] for c in self._chunks])
            if not self.complete:
                z[:, ~self.present[view]] = np.nan
            return z

        return np.stack(parallel(outputs, range(len(self.rows)), self._flops(filters)))

    def transposed_times(self, signals: np.ndarray) -> np.ndarray:
        """Xᵀ s: (b, samples) -> (b, width)."""
        cuts = np.cumsum([chunk.inside.sum() for chunk in self._chunks])[:-1]
        pieces = np.split(signals, cuts, axis=1)

        def product(index: int) -> np.ndarray:
            chunk = self._chunks[index]
            gapped = np.zeros((len(signals), len(chunk.inside)), self.dtype)
            gapped[:, chunk.inside] = pieces[index]
            return chunk.transposed_times(gapped)

        return self._collect(parallel(product, range(len(pieces)), self._flops(signals)))

    def round_trip(self, filters: np.ndarray) -> np.ndarray:
        """XᵀX w in one pass over the data: (b, width) -> (b, width)."""
        arranged = self._arrange(filters)
        parts = parallel(
            lambda chunk: chunk.transposed_times(chunk.times(arranged) * chunk.inside),
            self._chunks,
            2 * self._flops(filters),
        )
        return self._collect(parts)

    def row_power(self, rows: slice = _ALL) -> np.ndarray:
        """The squared norm of each row of X, over these channels: (samples,)."""
        parts = []
        for chunk in self._chunks:
            power = np.einsum("ct,ct->t", chunk.values[rows], chunk.values[rows]).astype(float)
            parts.append(np.sum([power[chunk.under(lag)] for lag in self.lags], 0)[chunk.inside])
        return np.concatenate(parts)

    def _lay_out(self, views: list[Sequence[np.ndarray]]) -> _Chunk:
        ends = np.cumsum([self._gap + trial.shape[1] for trial in views[0]]).tolist()
        spans = [slice(end - t.shape[1], end) for end, t in zip(ends, views[0], strict=True)]
        values = np.zeros((self.n_channels, ends[-1] + self._gap), self.dtype)
        inside = np.zeros(ends[-1], bool)
        present = np.ones((len(views), ends[-1]), bool)
        for index, span in enumerate(spans):
            inside[span] = True
            for k, (view, rows) in enumerate(zip(views, self.rows, strict=True)):
                if self._normalised:
                    values[rows, span] = view[index]
                elif (own := normalise(view[index], values[rows, span])) is not None:
                    present[k, span] = own
        return _Chunk(values, spans, inside[self._gap :], present[:, inside], self.lags, self._gap)

    def _arrange(self, filters: np.ndarray) -> np.ndarray:
        return np.take(filters.astype(self.dtype, copy=False), self._places, axis=1)

    def _collect(self, parts: list[np.ndarray]) -> np.ndarray:
        total = parts[0]
        for part in parts[1:]:
            total += part
        by_lag = total.T.reshape(-1, len(self.lags), self.n_channels)
        filters = np.empty((len(by_lag), self.width), self.dtype)
        filters[:, self._places] = by_lag
        return filters

    def _flops(self, block: np.ndarray) -> float:
        # However narrow the block, a pass reads all the data.
        return 2.0 * self.n_samples * self.width * max(len(block), 4)
