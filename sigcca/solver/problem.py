"""Training trials under lags, with every product that does not depend on the method."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import numpy as np

from sigcca._utils.cache import kept_property
from sigcca._utils.threads import one_blas_thread, parallel
from sigcca.errors import InputError
from sigcca.solver.chunk import Chunk
from sigcca.solver.eigensolver import Accuracy
from sigcca.solver.gram import gram, lag_products
from sigcca.solver.lagged import Lagged
from sigcca.solver.memory import require_memory
from sigcca.solver.reuse import Reuse
from sigcca.solver.shrinkage import Moments, squared_norm_between

T = TypeVar("T")
Trials = Sequence[np.ndarray]

# By the size of X (samples × width): small problems can afford float64 and near-exact vectors;
# on large ones the last digits would cost passes over the data and never show in a held-out ISC.
_SMALL, _WIDEST_SMALL, _LARGE = 5e6, 1024, 2e7
_ACCURACY = {
    "small": Accuracy(angle=1e-4, first_gap=1e-3, later_gap=1e-3),
    "medium": Accuracy(angle=1e-2, first_gap=1e-3, later_gap=3e-3),
    "large": Accuracy(angle=0.1, first_gap=3e-3, later_gap=0.1),
}
_PROBE_ACCURACY = {"small": 1e-3, "medium": 3e-3, "large": 1e-2}
_WIDEST_FORMED = 512
_STIMULUS_COLUMNS_AT_ONCE = 32
# With fewer samples a lag, adding up a trial's stored products is no faster than making them.
_SAMPLES_A_LAG_WORTH_STORING = 32


def size_class(n_samples: int, width: int) -> str:
    if n_samples * width <= _SMALL and width <= _WIDEST_SMALL:
        return "small"
    return "medium" if n_samples * width <= _LARGE else "large"


class Problem:
    """`eeg[subject][trial]` and `stimulus[trial]` are (rows, samples); lags are in samples.

    `places` says for each subject where its channels stand among all distinct ones, which pooled
    and shared filters go by. `unshrunk` asks for float64 throughout. Subjects are whitened on
    `self.eeg` and couple through `self.coupled`, which is the same unless a subclass says so.
    """

    _writes_to_trials = False

    @one_blas_thread()
    def __init__(
        self,
        eeg: Sequence[Trials],
        lags: range,
        stimulus: Trials | None,
        stimulus_lags: range,
        places: Sequence[np.ndarray],
        *,
        unshrunk: bool = False,
        reuse: Reuse | None = None,
    ) -> None:
        self.places, self._given, self.reuse, self.unshrunk = places, eeg, reuse, unshrunk
        channels = [len(view[0]) for view in eeg]
        n_samples = sum(trial.shape[1] for trial in eeg[0])
        size = n_samples * sum(channels) * len(lags)
        self.size = size_class(n_samples, sum(channels) * len(lags))
        self.accuracy = _ACCURACY[self.size]
        self.dtype = np.dtype(float if unshrunk or self.size == "small" else np.float32)

        # Always float64: a large ρ multiplies the rounding error of the stimulus's own block.
        self.stimulus = None if stimulus is None else Lagged([stimulus], stimulus_lags, float)
        stimulus_width = 0 if self.stimulus is None else self.stimulus.width
        require_memory(channels, len(lags), n_samples, stimulus_width, self.dtype.itemsize)

        shared = None if self._writes_to_trials else reuse
        self.eeg = self.coupled = Lagged(eeg, lags, self.dtype, reuse=shared)
        own = parallel(self._subject_products, range(len(eeg)), 2.0 * size * max(channels))
        self.grams = [matrix for matrix, _ in own]
        self.moments = [moments for _, moments in own]

    @property
    def nbytes(self) -> int:
        """Beside its `chunks`, which others may share."""
        copies = 2 if "spectra" in vars(self) else 1
        formed = self._coupling.nbytes if "_coupling" in vars(self) else 0
        return formed + copies * sum(matrix.nbytes for matrix in self.grams)

    @property
    def chunks(self) -> list[Chunk]:
        return [*self.eeg.chunks, *self.coupled.chunks]

    @property
    def factorising_flops(self) -> float:
        return sum(4.0 * len(matrix) ** 3 for matrix in self.grams)

    @kept_property
    def between_subjects(self) -> float:
        return squared_norm_between(self.eeg, self.grams, _PROBE_ACCURACY[self.size])

    @kept_property
    def spectra(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each subject's unshrunk eigenvalues and eigenvectors; shrinkage only moves the values."""

        def spectrum(subject: int) -> tuple[np.ndarray, np.ndarray]:
            values, vectors = np.linalg.eigh(self.grams[subject].astype(float))
            return values.clip(0), vectors.astype(self.dtype)

        return parallel(
            lambda k: self._remember("spectrum", k, lambda: spectrum(k)),
            range(len(self.grams)),
            10 * self.factorising_flops,
        )

    @kept_property
    def stimulus_products(self) -> tuple[np.ndarray, Moments, np.ndarray]:
        """YᵀY, its moments, and YᵀX."""
        stimulus = self.stimulus
        if stimulus is None:
            raise InputError(
                "rho is above 0, but the data has no stimulus. Give one, or set rho=0 for GCCA."
            )
        matrix = stimulus.gram()
        if not matrix.any():
            raise InputError(
                "The stimulus is silent in all training trials. Check it, or set rho=0 for GCCA."
            )
        columns = np.eye(stimulus.width)
        cross = [
            self.eeg.transposed_times(stimulus.times(columns[i : i + _STIMULUS_COLUMNS_AT_ONCE]))
            for i in range(0, stimulus.width, _STIMULUS_COLUMNS_AT_ONCE)
        ]
        return matrix, Moments.of(matrix, stimulus), np.vstack(cross)

    def times_coupling(self, filters: np.ndarray) -> np.ndarray:
        """XᵀX w. Where X is narrow its matrix is cheaper than a pass, but costs digits."""
        if self.size == "small" and self.eeg.width <= _WIDEST_FORMED and not self.unshrunk:
            return filters @ self._coupling
        return self.coupled.round_trip(filters)

    @kept_property
    def _coupling(self) -> np.ndarray:
        return self.coupled.gram_by_view()

    def times_own_gram(self, filters: np.ndarray) -> np.ndarray:
        """XₖᵀXₖwₖ of each subject, which at a solution is nearly XₖᵀS."""
        pairs = zip(self.eeg.columns, self.grams, strict=True)
        return np.hstack([filters[:, columns] @ matrix for columns, matrix in pairs])

    def _subject_products(self, subject: int) -> tuple[np.ndarray, Moments]:
        matrix = self._remember("gram", subject, lambda: self._gram(subject))
        return matrix, Moments.of(matrix, self.eeg, subject)

    def _gram(self, subject: int) -> np.ndarray:
        rows, lags, reuse = self.eeg.rows[subject], self.eeg.lags, self.reuse
        if reuse is None or min(self.eeg.lengths) < _SAMPLES_A_LAG_WORTH_STORING * len(lags):
            return self.eeg.gram(rows)

        def stored(given: np.ndarray, trial: np.ndarray) -> np.ndarray:
            what = ("products", len(lags), self.dtype)
            return reuse.get(what, [given], lambda: lag_products(trial, len(lags)))

        trials = self.eeg.trials(rows)
        return gram(map(stored, self._given[subject], trials), trials, lags)

    def _remember(self, what: Hashable, subject: int, compute: Callable[[], T]) -> T:
        if self.reuse is None:
            return compute()
        key = (what, self.eeg.lags, self.dtype, type(self).__name__)
        return self.reuse.get(key, self._given[subject], compute)
