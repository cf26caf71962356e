"""Simulated listeners, with the truth behind their EEG."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca._utils.progress import checkpoint
from sigcca.data import arrays
from sigcca.data.dataset import Dataset
from sigcca.data.history import SIMULATE, Call, History
from sigcca.datasets import waveforms
from sigcca.datasets.caps import cap_positions
from sigcca.datasets.entry import Entry, Numbers, subject_labels
from sigcca.datasets.head import CAPS, Head, head
from sigcca.errors import InputError
from sigcca.settings import Settings

MOST_BYTES = 2_000_000_000
_MOST_SUBJECTS = 1000

# Root mean squares over channels, in volts, at strength 1.
_BACKGROUND = 10e-6
_SENSOR_NOISE = 1.5e-6
_RESPONSE = 0.27e-6
_SHARED = 0.17e-6
_TRANSIENT = 10e-6

_LATENCY = 0.125
_KNEE = 0.5
# Standard deviations between subjects at a topography spread of 1.
_PLACE_SPREAD = 0.01
_DIRECTION_SPREAD = 0.4
_GAIN_SPREAD = 0.2
# Of the logarithm of a background source's amplitude, between dipoles and between trials.
_DIPOLE_SPREAD = 1.0
_TRIAL_SPREAD = 0.2

# (place in metres from the centre of the head, direction) of each patch of a source.
_AUDITORY = (((-0.05, 0.0, 0.005), (0.2, 0.45, 0.9)), ((0.05, 0.0, 0.005), (-0.2, 0.45, 0.9)))
_PARIETAL = (((0.0, -0.04, 0.04), (0.0, -0.7, 0.7)),)


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """Simulated EEG, with the truth behind it.

    A subject's EEG is its background and transient, plus each pattern times its source.

    Attributes
    ----------
    data : Dataset
        The EEG in volts, and the envelope as its stimulus.
    patterns : ndarray, shape (subjects, channels)
        Where the response to the envelope shows, in volts.
    sources : ndarray, shape (subjects, trials, samples)
        That response, at unit variance.
    latencies : ndarray, shape (subjects,)
        Seconds from the envelope to the response's peak.
    shared_patterns : ndarray, shape (subjects, channels)
        Where the source shows that the envelope does not explain, in volts.
    shared_sources : ndarray, shape (subjects, trials, samples)
        That source, delayed like the response.
    """

    data: Dataset
    patterns: np.ndarray
    sources: np.ndarray
    latencies: np.ndarray
    shared_patterns: np.ndarray
    shared_sources: np.ndarray


def simulate(
    n_subjects: int = 12,
    n_channels: int = 64,
    n_trials: int = 20,
    trial_duration: float = 60.0,
    sfreq: float = 16.0,
    seed: int = 0,
    *,
    response: float = 1.0,
    shared: float = 1.0,
    latency_spread: float = 0.02,
    topography_spread: float = 1.0,
    transient: float = 0.0,
    subjects: Iterable[int] | None = None,
) -> Simulation:
    """Simulate the EEG of people who hear the same speech-like envelope, new in every trial.

    A subject's noise depends only on `seed`, its number and the sizes, so it stays the same as the
    group, the strengths or the spreads change.

    Parameters
    ----------
    n_subjects, n_trials : int
        How many subjects, and how many trials of each.
    n_channels : {16, 32, 64, 128}
        The size of the cap.
    trial_duration : float
        The length of a trial, in seconds.
    sfreq : float
        The rate, in Hz.
    seed : int
        Seeds everything.
    response : float
        The amplitude of the response to the envelope. 1 is as weak as in speech EEG.
    shared : float
        The amplitude of a shared source that the envelope does not explain. With `response` and
        `shared` at 0, the subjects are independent.
    latency_spread : float
        The standard deviation, in seconds, of the subjects' latencies around 0.125 s.
    topography_spread : float
        How much the subjects' sources differ in place, direction and size. 0 makes them equal.
    transient : float
        The amplitude of a wave at the start of every trial. 1 is as large as the background.
    subjects : iterable of int, optional
        The subjects' numbers, from 1, in place of 1…`n_subjects`.

    Returns
    -------
    Simulation
        The Dataset as `data`, and the true patterns, sources and latencies.

    Examples
    --------
    >>> import sigcca
    >>> truth = sigcca.datasets.simulate(n_subjects=3, n_channels=16, n_trials=2)
    >>> truth.data.eeg[0][0].shape, truth.patterns.shape
    ((16, 960), (3, 16))
    """
    asked = dict(locals())
    numbers = _subject_numbers(n_subjects, subjects)
    if checks.whole("n_channels", n_channels) not in CAPS:
        raise InputError(f"There is no cap of {n_channels} channels. Use 16, 32, 64 or 128.")
    seed = checks.whole("seed", seed)
    response = checks.number("response", response, 0, 1e6)
    shared = checks.number("shared", shared, 0, 1e6)
    transient = checks.number("transient", transient, 0, 1e6)
    latency_spread = checks.number("latency_spread (seconds)", latency_spread, 0, 0.25)
    topography_spread = checks.number("topography_spread", topography_spread, 0, 10)
    clock = _clock(len(numbers) * n_channels, n_trials, trial_duration, sfreq)

    model, common = head(n_channels), np.random.default_rng([seed, 0])
    envelope = waveforms.speech_envelope(clock, common)
    unexplained = waveforms.shared_source(clock, common)
    gain, onset = waveforms.response_gain(clock), waveforms.onset_transient(clock)
    eeg, truths = [], []
    for index, number in enumerate(numbers):
        checkpoint(f"Simulating subject {number}", index / len(numbers))
        rng = np.random.default_rng([seed, number])
        delay = latency_spread * rng.standard_normal()
        auditory = _pattern(model, _AUDITORY, topography_spread, rng)
        parietal = _pattern(model, _PARIETAL, topography_spread, rng)
        patterns = np.array([_RESPONSE * response * auditory, _SHARED * shared * parietal])
        sources = np.array(
            [
                clock.filtered(envelope, gain, _LATENCY + delay),
                clock.filtered(unexplained, np.ones_like(gain), delay),
            ]
        )
        axes, background = _background(model, clock, rng)
        mixing = np.column_stack([axes, *patterns, _TRANSIENT * transient * auditory])
        eeg.append(
            [
                _read_only(mixing.astype(np.float32) @ np.vstack([*parts, onset]))
                for parts in zip(background.swapaxes(0, 1), *sources, strict=True)
            ]
        )
        truths.append((patterns, sources, _LATENCY + delay))

    positions = cap_positions(n_channels)
    # Not from_arrays, whose copy would double the memory.
    data = Dataset(
        eeg=tuple(map(tuple, eeg)),
        stimulus=tuple(arrays.frozen(trial[np.newaxis]) for trial in clock.crop(envelope)),
        sfreq=clock.sfreq,
        ch_names=(tuple(positions),) * len(numbers),
        stimulus_ids=tuple(range(clock.n_trials)),
        subjects=tuple(subject_labels(numbers)),
        trial_names=tuple(f"Trial {trial + 1}" for trial in range(clock.n_trials)),
        positions=dict(positions),
        name=ENTRY.title,
        simulated=True,
        history=History(loading=Call.of(SIMULATE, **asked | {"subjects": numbers})),
    )
    patterns, sources, latencies = (_read_only(np.array(t)) for t in zip(*truths, strict=True))
    return Simulation(
        data=data,
        patterns=patterns[:, 0],
        sources=sources[:, 0],
        latencies=latencies,
        shared_patterns=patterns[:, 1],
        shared_sources=sources[:, 1],
    )


def _subject_numbers(n_subjects: int, subjects: Iterable[int] | None) -> list[int]:
    if subjects is None:
        return list(range(1, checks.whole("n_subjects", n_subjects, 1, _MOST_SUBJECTS) + 1))
    numbers = [checks.whole("Each of subjects", n, 1) for n in checks.as_list("subjects", subjects)]
    if not numbers:
        raise InputError("No subjects are chosen. Choose at least one.")
    return list(dict.fromkeys(numbers))


def _clock(n_rows: int, n_trials: int, trial_duration: float, sfreq: float) -> waveforms.Clock:
    n_trials = checks.whole("n_trials", n_trials, 1, 100_000)
    sfreq = checks.number("sfreq", sfreq, 8, 2048)
    n_samples = round(checks.number("trial_duration", trial_duration, 1, 86_400) * sfreq)
    size = 4 * n_rows * n_trials * n_samples
    if size > MOST_BYTES:
        raise InputError(
            f"This simulation would take {size / 1e9:.1f} GB; the limit is {MOST_BYTES / 1e9:g} "
            "GB. Use fewer subjects, channels or minutes, or a lower rate."
        )
    return waveforms.Clock(n_trials, n_samples, sfreq, margin=1.0)


def _pattern(model: Head, patches: Any, spread: float, rng: np.random.Generator) -> np.ndarray:
    """(channels,), with a root mean square near 1."""
    pattern = np.sum(
        [
            model.topography(
                place + spread * _PLACE_SPREAD * rng.standard_normal(3),
                direction + spread * _DIRECTION_SPREAD * rng.standard_normal(3),
            )
            for place, direction in patches
        ],
        axis=0,
    )
    return pattern / pattern.std() * np.exp(spread * _GAIN_SPREAD * rng.standard_normal())


def _background(
    model: Head, clock: waveforms.Clock, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """1/f activity of every dipole plus white sensor noise: (channels, axes), (axes, trials, …).

    Along the principal axes of the dipoles' covariance both are uncorrelated, so one time course
    per axis does for hundreds of dipoles and all sensors.
    """
    moments = rng.standard_normal(model.dipoles.shape)
    moments *= np.exp(_DIPOLE_SPREAD * rng.standard_normal((len(moments), 1)))
    fields = np.einsum("cdx,dx->cd", model.lead_field, moments)
    variances, axes = np.linalg.eigh(fields @ fields.T)
    # LAPACK builds differ in the signs that they return; a seed must give one result on all.
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(len(axes))])
    variances = np.maximum(variances, 0) / variances.mean()
    pink = 1 / np.maximum(clock.frequencies, _KNEE)
    power = np.outer(variances * _BACKGROUND**2, pink / pink.sum()) + _SENSOR_NOISE**2 / len(pink)
    courses = clock.crop(clock.noise(rng, power))
    courses *= np.exp(_TRIAL_SPREAD * rng.standard_normal((*courses.shape[:2], 1), np.float32))
    return axes, courses


def _read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def _read(subjects: Numbers, n_channels: int = 64, minutes: int = 20, seed: int = 0) -> Dataset:
    n_trials = checks.whole("minutes", minutes, 1)
    return simulate(n_channels=n_channels, n_trials=n_trials, seed=seed, subjects=subjects).data


ENTRY = Entry(
    name="simulated",
    title="Simulated listeners",
    summary="Simulated EEG of people hearing a speech-like envelope, up to the paper's size.",
    credit="Simulated by sigcca, with MNE's sphere model of the head",
    citation="Simulated with sigcca.datasets.simulate",
    licence="Free to use",
    size="Up to 19 subjects × 128 channels × 52 min at 16 Hz; nothing to download",
    subjects=tuple(range(1, 20)),
    defaults=Settings(dataset="simulated", subjects=tuple(range(1, 13))),
    read=_read,
    options=("n_channels", "minutes", "seed"),
)
