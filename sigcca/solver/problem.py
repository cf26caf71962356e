"""Training trials under lags, with every product that does not depend on the method."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TypeVar

import numpy as np

from sigcca.dataset import Dataset
from sigcca.errors import InputError
from sigcca.solver.eigensolver import Accuracy
from sigcca.solver.gram import gram, lag_products
from sigcca.solver.lagged import Lagged, lag_range
from sigcca.solver.memory import require_memory
from sigcca.solver.reuse import Reuse
from sigcca.solver.shrinkage import Moments, squared_norm_between
from sigcca.solver.steadying import turn_down_noise, with_repeats_summed
from sigcca.solver.threads import one_blas_thread, parallel

T = TypeVar("T")
Window = tuple[float, float]

# By the size of X (samples × width): small problems can afford float64 and near-exact vectors;
# on large ones the last digits would cost passes over the data and never show in a held-out ISC.
_SMALL, _WIDEST_SMALL, _LARGE = 5e6, 1024, 2e7
_ACCURACY = {
    "small": Accuracy(angle=1e-4, first_gap=1e-3, later_gap=1e-3),
    "medium": Accuracy(angle=1e-2, first_gap=1e-3, later_gap=3e-3),
    "large": Accuracy(angle=0.1, first_gap=3e-3, later_gap=0.1),
}
_PROBE_ACCURACY = {"small": 1e-3, "medium": 3e-3, "large": 1e-2}
_STIMULUS_COLUMNS_AT_ONCE = 32
# With fewer samples a lag, adding up a trial's stored products is no faster than making them.
_SAMPLES_A_LAG_WORTH_STORING = 32


class Problem:
    """`stimulus_lags=None` leaves the stimulus out, and `unshrunk` asks for float64 throughout.

    `steadied` turns noisy moments down and holds S equal in repeats of a segment. Subjects are
    then whitened on `eeg`, but couple through `coupled`, in which repeats are summed.
    """

    @one_blas_thread()
    def __init__(
        self,
        data: Dataset,
        lags: Window,
        stimulus_lags: Window | None,
        *,
        unshrunk: bool = False,
        steadied: bool = False,
        reuse: Reuse | None = None,
    ) -> None:
        if data.n_subjects < 2:
            raise InputError(
                "A correlation needs at least two subjects, and there is one. Add a subject."
            )
        self.data, self.steadied, self._reuse = data, steadied, reuse
        eeg_lags = checked_lags("EEG lags", lags, data)
        channels, n_samples = [len(names) for names in data.ch_names], sum(data.trial_lengths)
        size = n_samples * sum(channels) * len(eeg_lags)
        small = size <= _SMALL and size / n_samples <= _WIDEST_SMALL
        self.size = "small" if small else "medium" if size <= _LARGE else "large"
        self.accuracy = _ACCURACY[self.size]
        self.dtype = np.dtype(float if unshrunk or self.size == "small" else np.float32)

        self.stimulus = None
        if stimulus_lags is not None and data.stimulus is not None:
            window = checked_lags("stimulus lags", stimulus_lags, data)
            # Always float64: a large ρ multiplies the rounding error of the stimulus's own block.
            self.stimulus = Lagged([data.stimulus], window, float)
        stimulus_width = 0 if self.stimulus is None else self.stimulus.width
        require_memory(channels, len(eeg_lags), n_samples, stimulus_width, self.dtype.itemsize)

        self.eeg = Lagged(data.eeg, eeg_lags, self.dtype)
        flops = 2.0 * size * max(channels)
        own = parallel(self._subject_products, range(data.n_subjects), flops)
        self.coupled = with_repeats_summed(self.eeg, data.stimulus_ids) if steadied else self.eeg
        self.grams = [matrix for matrix, _ in own]
        self.moments = [moments for _, moments in own]
        for subject, moments in zip(data.subjects, self.moments, strict=True):
            if moments.trace == 0:
                raise InputError(
                    f"{subject} is flat in all training trials. Leave that subject out."
                )

    @property
    def nbytes(self) -> int:
        summed = 0 if self.coupled is self.eeg else self.coupled.nbytes
        copies = 2 if "spectra" in vars(self) else 1
        return self.eeg.nbytes + summed + copies * sum(matrix.nbytes for matrix in self.grams)

    @property
    def factorising_flops(self) -> float:
        return sum(4.0 * len(matrix) ** 3 for matrix in self.grams)

    @cached_property
    def between_subjects(self) -> float:
        return squared_norm_between(self.eeg, self.grams, _PROBE_ACCURACY[self.size])

    @cached_property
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

    @cached_property
    def stimulus_products(self) -> tuple[np.ndarray, Moments, np.ndarray]:
        """YᵀY, its moments, and YᵀX."""
        stimulus, every = self.stimulus, slice(None)
        if stimulus is None:
            raise InputError(
                "rho is above 0, but the data has no stimulus. Give one, or set rho=0 for GCCA."
            )
        products = (lag_products(part, len(stimulus.lags)) for part in stimulus.stretches(every))
        matrix = gram(products, stimulus.trials(every), stimulus.lags)
        if not matrix.any():
            raise InputError(
                "The stimulus is silent in all training trials. Check it, or set rho=0 for GCCA."
            )
        columns = np.eye(stimulus.width)
        cross = [
            self.eeg.transposed_times(stimulus.times(columns[i : i + _STIMULUS_COLUMNS_AT_ONCE]))
            for i in range(0, stimulus.width, _STIMULUS_COLUMNS_AT_ONCE)
        ]
        return matrix, Moments.of(matrix, stimulus.row_power(every)), np.vstack(cross)

    def times_own_gram(self, filters: np.ndarray) -> np.ndarray:
        """XₖᵀXₖwₖ of each subject, which at a solution is nearly XₖᵀS."""
        pairs = zip(self.eeg.columns, self.grams, strict=True)
        return np.hstack([filters[:, columns] @ matrix for columns, matrix in pairs])

    def _subject_products(self, subject: int) -> tuple[np.ndarray, Moments]:
        rows = self.eeg.rows[subject]
        if self.steadied:
            turn_down_noise(self.eeg, rows)
        matrix = self._remember("gram", subject, lambda: self._gram(subject))
        return matrix, Moments.of(matrix, self.eeg.row_power(rows))

    def _gram(self, subject: int) -> np.ndarray:
        rows, lags, reuse = self.eeg.rows[subject], self.eeg.lags, self._reuse
        trials = self.eeg.trials(rows)
        short = min(self.eeg.lengths) < _SAMPLES_A_LAG_WORTH_STORING * len(lags)
        if reuse is None or short or self.steadied:
            products = (lag_products(part, len(lags)) for part in self.eeg.stretches(rows))
            return gram(products, trials, lags)

        def stored(given: np.ndarray, trial: np.ndarray) -> np.ndarray:
            what = ("products", len(lags), self.dtype)
            return reuse.get(what, [given], lambda: lag_products(trial, len(lags)))

        return gram(map(stored, self.data.eeg[subject], trials), trials, lags)

    def _remember(self, what: Hashable, subject: int, compute: Callable[[], T]) -> T:
        if self._reuse is None:
            return compute()
        key = (what, self.eeg.lags, self.dtype, self.steadied)
        return self._reuse.get(key, self.data.eeg[subject], compute)


def checked_lags(name: str, window: Window, data: Dataset) -> range:
    shortest = min(data.trial_lengths)
    first, last = window
    if max(abs(first), abs(last), last - first) * data.sfreq < 2 * shortest:
        lags = lag_range(window, data.sfreq)
        if max(len(lags), abs(lags[0]), abs(lags[-1]), 1) < shortest:
            return lags
    raise InputError(
        f"The {name}, {first * 1000:g} to {last * 1000:g} ms, do not fit in a trial of "
        f"{shortest / data.sfreq:g} s ({shortest} samples). Narrow the lags (they are given in "
        "seconds in Python) or use longer trials."
    )
