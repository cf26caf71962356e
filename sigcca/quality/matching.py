"""How well a subject's EEG matches a reference signal at every delay.

Trials are joined back into their runs, so that a delay can be longer than a trial. Signals are
(blocks, rows, samples), padded with zeros, and zero wherever they are missing or held out.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.data.channels import match_channels
from sigcca.data.dataset import Dataset
from sigcca.preprocessing.levels import centred

# Seconds. Two subjects that are each 10 s off can be 20 s apart.
REACH = 20.0
# Slow signals are searched further, since chance is judged by the other delays.
_CYCLES_SEARCHED = 30
# The z-scores that a peak needs: anywhere in the search, and within a second of the stimulus.
CLEAR = 5.5
_CLEAR_NEARBY = 3.5
_LONGEST_BLOCK = 240.0
_HIGHEST_RATE = 80.0
# Up to this rate it is doubled: a peak between two samples would lose to its own side lobes.
_COARSE_RATE = 20.0
_MOST_VALUES = 20_000_000
_FEWEST_SAMPLES = 40
# Of a mean eigenvalue, and of the highest power: what is far weaker is not raised to the rest.
_RIDGE = 0.01
_SPECTRAL_FLOOR = 0.05
_LOUDEST = 2.0
_COMPONENTS = 2
_FEW = 4
_ITERATIONS = 8
# Subjects times values. Above it, subjects' patterns are taken to be alike.
_MOST_WORK = 60_000_000
_RESPONSE = (-0.25, 0.45)
_DEVIATIONS_A_MAD = 1.4826
# The z-score that a run should reach before its want of one means anything.
_EXPECTED_IN_A_RUN = 7.0


class Reference(NamedTuple):
    """A signal (blocks, samples), and over all subjects' channels the pattern that goes with it."""

    signal: np.ndarray
    pattern: np.ndarray | None = None


class _Block(NamedTuple):
    """A stretch of a run: for each of its repeats, the (trial, first sample) of every piece."""

    name: str
    repeats: list[list[tuple[int, int]]]
    start: int
    length: int


class Matcher:
    """Every subject's EEG, averaged over repeats and whitened over channels and time."""

    def __init__(self, data: Dataset, held_out: Collection[int]) -> None:
        from scipy.fft import next_fast_len, rfft

        self._step = int(np.ceil(data.sfreq / _HIGHEST_RATE))
        self.fineness = 2 if data.sfreq <= _COARSE_RATE else 1
        self.sfreq, self.n_subjects = data.sfreq * self.fineness / self._step, data.n_subjects
        self._blocks = _blocks(data, held_out, self._step / self.fineness)
        self._may_drift = not any(low for low, _ in data.history.bands)
        longest = max((block.length for block in self._blocks), default=1) // self._step + 1
        longest *= self.fineness
        widths = [data.sfreq / 2, *(high - low for low, high in data.history.bands)]
        seconds = max(REACH, _CYCLES_SEARCHED / min(widths))
        reach = max(1, min(round(seconds * self.sfreq), int(0.96 * longest)))
        self.lags = np.arange(-reach, reach + 1)
        self._length = 2 * next_fast_len((longest + reach) // 2 + 1, real=True)
        labels, self._places = match_channels(data)
        self._n_channels = len(labels)
        self._eeg, self._spectra, self._powers = [], [], []
        for k, trials in enumerate(data.eeg):
            checkpoint("Checking the alignment", k / data.n_subjects)
            self._eeg.append(self._whitened(self._joined(trials)))
            self._spectra.append(rfft(self._eeg[k]))
            self._powers.append(rfft(np.mean(self._eeg[k] ** 2, axis=1, dtype=float)))
        ones = self._joined([np.ones((1, n)) for n in data.trial_lengths], count=True)
        self.duration = float(ones.sum()) * self.fineness / self.sfreq
        power = np.sum([np.sum(abs(s) ** 2, axis=(0, 1), dtype=float) for s in self._spectra], 0)
        # The samples over which the whitened EEG stays alike: 1 for white noise.
        self.blur = len(power) * np.sum(power**2) / power.sum() ** 2 if power.any() else 1.0
        self.stimulus = None
        if data.stimulus is not None and (features := self._joined(data.stimulus)).any():
            self.stimulus = self._most_followed(features)

    def _most_followed(self, features: np.ndarray) -> np.ndarray:
        """The features' main axis; or one of a few unrelated ones, such as a film's."""
        count = features.shape[1]
        main = np.linalg.eigh(_products(features))[1][:, -1]
        axes = [main, *np.eye(count)[features.any(axis=(0, 2))]][: 1 + count * (1 < count <= _FEW)]
        each = [self._whitened(axis[None].astype(np.float32) @ features)[:, 0] for axis in axes]

        def followed(signal: np.ndarray) -> float:
            return float(
                np.sum(
                    [self.scores(k, [Reference(signal)]) for k in range(self.n_subjects)], 0
                ).max()
            )

        return max(each, key=followed) if each[1:] else each[0]

    def has_signal(self, k: int) -> bool:
        return int(self._eeg[k].any(axis=1).sum()) >= _FEWEST_SAMPLES

    def group(self, offsets: Mapping[int, int]) -> "Group":
        group = Group(self)
        for k, offset in offsets.items():
            group.join(k, offset)
        return group

    def scores(self, k: int, references: Sequence[Reference]) -> np.ndarray:
        """(lags,): the best of any mix of channels, and of the mix that the pattern expects."""
        curves = []
        for signal, pattern in references:
            cross = self.cross(self._spectra[k], self._powers[k], signal)
            curves.append(_any_mix(cross))
            if pattern is not None and (own := pattern[self._places[k]]).any():
                curves.append(_standard(own @ cross))
        return np.max(curves, axis=0)

    def scores_with_stimulus(self) -> np.ndarray:
        assert self.stimulus is not None
        return np.array([self.scores(k, [Reference(self.stimulus)]) for k in range(len(self._eeg))])

    def stimulus_autocorrelation(self) -> np.ndarray:
        """Over what overlaps at each lag, where that is a good part of the whole."""
        from scipy.fft import irfft, rfft

        assert self.stimulus is not None
        own, power, known = (rfft(s) for s in (self.stimulus, self.stimulus**2, self.stimulus != 0))
        products, norms = (
            irfft(np.sum(a * b.conj(), axis=0), self._length)[self.lags]
            for a, b in ((own, own), (power, known))
        )
        return products / np.maximum(np.sqrt(np.abs(norms * norms[::-1])), 0.25 * norms.max())

    def cross(self, spectra: np.ndarray, powers: np.ndarray, signal: np.ndarray) -> np.ndarray:
        """(rows, lags): sums of products, in units of what chance gives. NaN for little overlap."""
        from scipy.fft import irfft, rfft

        sums = irfft(np.einsum("bcf,bf->cf", spectra, rfft(signal).conj()), self._length)
        # Loud moments that coincide, as at the edges of runs, widen chance at that lag alone.
        chance = irfft(np.sum(powers * rfft(signal.astype(float) ** 2).conj(), 0), self._length)
        chance = chance[self.lags]
        return sums[:, self.lags] / np.sqrt(np.where(chance > 0.01 * chance.max(), chance, np.nan))

    def runs_without(self, k: int, references: Sequence[Reference], lag: int) -> list[str]:
        """The runs that lack a match which, going by the others, they would show clearly."""
        if len(self._blocks) < 2:
            return []
        eeg = np.roll(self._eeg[k], -lag, axis=2)
        signal, each = max(
            ((signal, (eeg @ signal[:, :, None])[:, :, 0]) for signal, _ in references),
            key=lambda pair: np.linalg.norm(pair[1].sum(axis=0)) / np.linalg.norm(pair[0]),
        )
        mixes = each.sum(axis=0) - each
        mixed = (mixes[:, None] @ eeg)[:, 0]
        sizes = np.sqrt(np.count_nonzero(mixed * signal, axis=1))
        z = np.sum(mixed * signal, 1) / np.maximum(np.linalg.norm(mixed * signal, axis=1), 1e-30)
        usual = np.quantile((z / np.maximum(sizes, 1))[sizes > 0], 0.75) if sizes.any() else 0
        lacking = (usual * sizes > _EXPECTED_IN_A_RUN) & (z < usual * sizes / 5)
        return list(dict.fromkeys(self._blocks[b].name for b in np.flatnonzero(lacking)))

    def _joined(self, trials: Sequence[np.ndarray], count: bool = False) -> np.ndarray:
        length = self._length // self.fineness
        joined = np.zeros((len(self._blocks), len(trials[0]), length * self._step), "f4")
        for target, block in zip(joined, self._blocks, strict=True):
            for trial, first in (piece for repeat in block.repeats for piece in repeat):
                start = max(first, block.start)
                stop = min(first + trials[trial].shape[1], block.start + block.length)
                if start < stop:
                    piece = trials[trial][:, start - first : stop - first]
                    rows = 1.0 if count else _levelled(self._without_drift(piece))
                    target[:, start - block.start : stop - block.start] += rows
        shape = (*joined.shape[:2], length, self._step)
        return joined if self._step == 1 else joined.reshape(shape).mean(axis=3)

    def _without_drift(self, piece: np.ndarray) -> np.ndarray:
        """Steps in place of levels, where no high-pass has run: any two drifts look alike."""
        if not self._may_drift:
            return piece
        steps = np.full(piece.shape, np.nan)
        with np.errstate(invalid="ignore"):
            steps[:, self._step :] = piece[:, self._step :] - piece[:, : -self._step]
        return steps

    def _whitened(self, signal: np.ndarray) -> np.ndarray:
        from scipy.fft import irfft, rfft
        from scipy.ndimage import uniform_filter1d

        if not signal.any():
            return signal.repeat(self.fineness, axis=2)
        known = signal.any(axis=1, keepdims=True).repeat(self.fineness, axis=2)
        products = _products(signal)
        norms = np.sqrt(np.diag(products))
        scales = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)
        powers, axes = np.linalg.eigh(products * np.outer(scales, scales))
        # Symmetric, so that a whitened channel is still that channel in every subject.
        spectra = rfft((axes / np.sqrt(powers + _RIDGE) @ axes.T * scales).astype("f4") @ signal)
        power = uniform_filter1d(
            np.mean(np.abs(spectra) ** 2, axis=(0, 1)), max(3, spectra.shape[2] // 16)
        )
        signal = irfft(spectra / np.sqrt(power + _SPECTRAL_FLOOR * power.max()), self._length)
        signal *= known
        levels = np.sqrt(np.mean(signal**2, axis=1, keepdims=True))
        usual = np.median(levels[known])
        # Artefacts are turned down. One channel alone has no level but its own samples'.
        limit = _LOUDEST * (1 + 1.5 / signal.shape[1])
        return signal / np.maximum(usual, levels / limit)


class Group:
    """The sum of some subjects' EEG, channel by channel, each moved back by its offset."""

    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._offsets: dict[int, int] = {}
        self._sum = np.zeros((len(matcher._blocks), matcher._n_channels, matcher._length), "f4")
        self._counts = np.zeros((len(matcher._blocks), matcher._length), int)

    def join(self, k: int, offset: int) -> None:
        self._offsets[k] = offset
        self._add(k, offset, 1)

    def leave(self, k: int) -> None:
        if k in self._offsets:
            self._add(k, self._offsets.pop(k), -1)
            # Rounding must leave no trace of it where nobody else has data.
            self._sum *= (self._counts[:, None] > 0).astype("f4")

    def _add(self, k: int, offset: int, sign: int) -> None:
        moved, combine = self._matcher._eeg[k], np.add if sign > 0 else np.subtract
        moved = np.roll(moved, -offset, axis=2) if offset else moved
        for row, place in enumerate(self._matcher._places[k]):
            combine(self._sum[:, place], moved[:, row], out=self._sum[:, place])
        self._counts += sign * moved.any(axis=1)

    def references(self) -> list[Reference]:
        """Its strongest components, and its response as the stimulus predicts it."""
        from scipy.fft import irfft, rfft
        from scipy.linalg import eigh

        if not self._offsets:
            return []
        matcher, last = self._matcher, self._matcher._n_channels - 1
        axes = eigh(_products(self._sum), subset_by_index=(max(0, last - _COMPONENTS + 1), last))[1]
        references = [Reference(axis @ self._sum, axis) for axis in axes.T.astype("f4")]
        work = matcher.n_subjects * sum(eeg.size for eeg in matcher._eeg)
        if len(self._offsets) > 1 and work <= _MOST_WORK:
            references.append(Reference(self._shared_signal()))
        if matcher.stimulus is not None:
            cross = np.nan_to_num(self._cross())
            near = np.abs(matcher.lags) <= 1.0 * matcher.sfreq
            scores = _any_mix(cross)
            near |= scores.max() > max(CLEAR, 1.2 * scores[near].max())
            # A chance peak would lend its delay to whoever does follow the stimulus.
            if scores[near].max() < _CLEAR_NEARBY:
                return references
            peak = matcher.lags[near][scores[near].argmax()]
            seconds = (matcher.lags - peak) / matcher.sfreq
            window = (seconds >= _RESPONSE[0]) & (seconds <= _RESPONSE[1])
            patterns, _, responses = np.linalg.svd(cross[:, window], full_matrices=False)
            kernel = np.zeros(matcher._length, "f4")
            kernel[matcher.lags[window]] = responses[0]
            predicted = irfft(rfft(matcher.stimulus) * rfft(kernel), matcher._length)
            references.append(Reference(predicted, patterns[:, 0]))
        return references

    def _shared_signal(self) -> np.ndarray:
        """GCCA's first component, by power iteration. It survives patterns that cancel in a sum."""
        signal = self._sum.sum(axis=1)
        for _ in range(_ITERATIONS):
            fits = []
            for k, offset in self._offsets.items():
                eeg = self._matcher._eeg[k]
                weights = np.sum(eeg @ np.roll(signal, offset, axis=1)[:, :, None], axis=0)
                fits.append(np.roll(weights[:, 0] @ eeg, -offset, axis=1))
            signal = np.sum(fits, axis=0)
            signal /= np.linalg.norm(signal) or 1
        return signal

    def scores_with_stimulus(self) -> np.ndarray:
        return _any_mix(self._cross())

    def _cross(self) -> np.ndarray:
        from scipy.fft import rfft

        assert self._matcher.stimulus is not None
        powers = rfft(np.mean(self._sum**2, axis=1, dtype=float))
        return self._matcher.cross(rfft(self._sum), powers, self._matcher.stimulus)


def _blocks(data: Dataset, held_out: Collection[int], step: float) -> list[_Block]:
    """Runs with the same segments are repeats. Of very much data, blocks spread evenly over it."""
    runs = defaultdict(list)
    for trial, (run, first) in enumerate(data._origins or [(n, 0) for n in data.trial_names]):
        if trial not in held_out:
            runs[run].append((trial, first))
    alike = defaultdict(list)
    for run, pieces in runs.items():
        alike[tuple((data.stimulus_ids[trial], first) for trial, first in pieces)].append(run)
    blocks, lengths = [], data.trial_lengths
    for names in alike.values():
        repeats = [runs[name] for name in names]
        start = min(first for _, first in repeats[0])
        span = max(first + lengths[trial] for pieces in repeats for trial, first in pieces) - start
        count = int(np.ceil(span / max(_LONGEST_BLOCK * data.sfreq, 2000)))
        size = -(-span // count)
        blocks += [_Block(names[0], repeats, start + n * size, size) for n in range(count)]
    values = sum(map(len, data.ch_names)) * max((b.length for b in blocks), default=1) / step
    count = min(len(blocks), max(1, int(_MOST_VALUES / values)))
    return [blocks[n] for n in np.linspace(0, len(blocks) - 1, count).round().astype(int)]


def _levelled(piece: np.ndarray) -> np.ndarray:
    rows, amplitudes = centred(piece)
    return rows / (np.sqrt(np.mean(np.nan_to_num(amplitudes) ** 2)) or 1)


def _products(signal: np.ndarray) -> np.ndarray:
    return np.sum(signal @ signal.swapaxes(1, 2), axis=0, dtype=float)


def _any_mix(cross: np.ndarray) -> np.ndarray:
    """The sum of squares over rows is like a χ², whose degrees of freedom its floor gives away."""
    energies = np.sum(cross**2, axis=0)
    # The cube root of a χ² is close to normal (Wilson and Hilferty, 1931).
    return _standard(np.cbrt(energies), least=np.sqrt(2 / (9 * len(cross))))


def _standard(curve: np.ndarray, least: float = 0.0) -> np.ndarray:
    """Against the curve's own floor. `least` bounds the spread, as a share of the median."""
    known = curve[np.isfinite(curve)]
    if len(known) < _FEWEST_SAMPLES // 2:
        return np.zeros(len(curve))
    middle = np.median(known)
    spread = max(_DEVIATIONS_A_MAD * np.median(np.abs(known - middle)), least * middle)
    return np.nan_to_num((curve - middle) / (spread or np.inf))
