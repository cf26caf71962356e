"""Checks of prepared data for what would spoil or flatter a fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.data.channels import match_channels
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.quality.alignment import Alignment, StimulusCorrelator
from sigcca.quality.findings import Finding, listed

# Amplitudes, as multiples of the subject's median.
FLAT = 1e-3
NOISY_CHANNEL = 5.0
OUTLYING_TRIAL = 3.0

_RANK_TOLERANCE = 1e-10
_DUPLICATE_CORRELATION = 0.995
_CLEAR_PEAK = 6.0
_PLAUSIBLE_DELAYS = (-0.13, 0.5)
_FURTHEST_FROM_GROUP = 0.26


@dataclass(frozen=True, eq=False)
class Quality:
    """Levels are amplitudes as multiples of the subject's median.

    findings        problems first
    channel_levels  (subjects, channels), NaN where a subject lacks the channel
    trial_levels    (subjects, trials)
    alignment       None without a stimulus
    """

    findings: tuple[Finding, ...]
    subjects: tuple[str, ...]
    channels: tuple[str, ...]
    trials: tuple[str, ...]
    ranks: tuple[int, ...]
    channel_levels: np.ndarray
    trial_levels: np.ndarray
    alignment: Alignment | None


class _Measures(NamedTuple):
    channel_levels: np.ndarray
    trial_levels: np.ndarray
    rank: int
    signature: np.ndarray
    correlations: np.ndarray | None


def check(data: Dataset) -> Quality:
    """Look over band-passed trials. Nothing depends on the units or the order of channels."""
    require_dataset("data", data)
    stimulus, amplitudes = _normalised(data.stimulus) if data.stimulus else ([], np.zeros((0, 0)))
    correlator = StimulusCorrelator(stimulus, data.sfreq) if amplitudes.any() else None
    measures = []
    for index, trials in enumerate(data.eeg):
        checkpoint("Checking the recordings", index / data.n_subjects)
        measures.append(_measure(trials, correlator))
    channels, places = match_channels(data)
    levels = np.full((data.n_subjects, len(channels)), np.nan)
    for row, own, each in zip(levels, places, measures, strict=True):
        row[own] = each.channel_levels
    alignment = None
    if correlator is not None:
        alignment = Alignment(correlator.delays, np.array([m.correlations for m in measures]))

    findings = [*_duplicates(data, measures), *_misaligned(data, alignment)]
    for subject, names, each in zip(data.subjects, data.ch_names, measures, strict=True):
        findings += _bad_channels(subject, names, each.channel_levels)
        findings += _bad_trials(subject, data.trial_names, each.trial_levels)
    if data.stimulus is not None:
        findings += _silent(data.trial_names, _relative(np.linalg.norm(amplitudes, axis=1)))
    if data._channels_named:
        findings += _missing(data.subjects, channels, np.isnan(levels))
    ranks = tuple(each.rank for each in measures)
    return Quality(
        findings=(*findings, *_low_rank(data, ranks), *_repeats(data)),
        subjects=data.subjects,
        channels=channels,
        trials=data.trial_names,
        ranks=ranks,
        channel_levels=levels,
        trial_levels=np.array([each.trial_levels for each in measures]),
        alignment=alignment,
    )


def _normalised(trials: Sequence[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """Centred trials of unit mean square, and the (trials, rows) amplitudes that they had."""
    scaled, amplitudes = [], []
    for trial in trials:
        centred = trial.astype(float) - trial[:, :1]
        centred[~np.isfinite(centred)] = 0
        centred -= centred.mean(axis=1, keepdims=True)
        powers = np.einsum("ct,ct->c", centred, centred) / centred.shape[1]
        scaled.append(centred / (np.sqrt(powers.mean()) or 1))
        amplitudes.append(np.sqrt(powers))
    return scaled, np.array(amplitudes)


def _relative(amplitudes: np.ndarray) -> np.ndarray:
    return amplitudes / np.median(amplitudes[amplitudes > 0]) if amplitudes.any() else amplitudes


def _measure(raw: Sequence[np.ndarray], correlator: StimulusCorrelator | None) -> _Measures:
    trials, amplitudes = _normalised(raw)
    live = amplitudes[amplitudes.any(axis=1)] if amplitudes.any() else amplitudes
    channel_levels = _relative(np.median(live, axis=0))
    # A channel that is noisy throughout is one finding, and must not hide an outlying trial.
    steady = amplitudes / np.maximum(channel_levels, 1)
    products = np.sum([trial @ trial.T for trial in trials], axis=0)
    norms = np.sqrt(np.diag(products))
    scales = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)
    correlation = products * np.outer(scales, scales)
    eigenvalues = np.linalg.eigvalsh(correlation)
    # The spread over channels at each moment ignores their order, unit and reference.
    signature = np.concatenate([t.std(axis=0) if len(t) > 2 else abs(t).sum(0) for t in trials])
    signature -= signature.mean()
    curve = None
    if correlator is not None:
        curve = correlator.correlate([trial * scales[:, None] for trial in trials], correlation)
    return _Measures(
        channel_levels,
        _relative(np.linalg.norm(steady, axis=1)),
        int(np.sum(eigenvalues > _RANK_TOLERANCE * eigenvalues[-1])),
        signature / (np.linalg.norm(signature) or 1),
        curve,
    )


def _where(names: Sequence[str], chosen: np.ndarray) -> tuple[str, ...]:
    return tuple(names[index] for index in np.flatnonzero(chosen).tolist())


def _bad_channels(subject: str, names: Sequence[str], levels: np.ndarray) -> Iterator[Finding]:
    if not levels.any():
        yield Finding("flat", f"{subject} has no signal on any channel.", (subject,), (subject,))
        return
    loudest = f"up to {levels.max():.0f} times the amplitude of its other channels"
    for kind, chosen, detail in (
        ("flat", levels < FLAT, "no signal"),
        ("noisy", levels > NOISY_CHANNEL, loudest),
    ):
        if bad := _where(names, chosen):
            message = f"{subject} has {len(bad)} {kind} channel(s), with {detail}: {listed(bad)}."
            yield Finding(kind, message, (subject,), channels=tuple((subject, n) for n in bad))


def _bad_trials(subject: str, names: Sequence[str], levels: np.ndarray) -> Iterator[Finding]:
    for chosen, detail in (
        (levels > OUTLYING_TRIAL, f"up to {levels.max():.0f} times its usual amplitude"),
        ((levels < FLAT) & levels.any(), "no signal"),
    ):
        if bad := _where(names, chosen):
            message = f"{subject} has {len(bad)} trial(s) with {detail}: {listed(bad)}."
            yield Finding("outlying", message, (subject,), trials=bad)


def _silent(names: Sequence[str], levels: np.ndarray) -> Iterator[Finding]:
    if silent := _where(names, levels < FLAT):
        message = f"The stimulus is silent in {len(silent)} trial(s): {listed(silent)}."
        yield Finding("silent", message, trials=silent if len(silent) < len(names) else ())


def _missing(
    subjects: Sequence[str], channels: Sequence[str], absent: np.ndarray
) -> Iterator[Finding]:
    common = absent.mean(axis=0) <= 0.5
    for subject, row in zip(subjects, absent, strict=True):
        if lacking := _where(channels, row & common):
            message = f"{subject} lacks {listed(lacking)}. The fit uses the channels that it has."
            yield Finding("missing", message, (subject,), problem=False)


def _low_rank(data: Dataset, ranks: Sequence[int]) -> Iterator[Finding]:
    groups: dict[tuple[int, int], list[str]] = {}
    for subject, names, rank in zip(data.subjects, data.ch_names, ranks, strict=True):
        if 0 < rank < len(names):
            groups.setdefault((rank, len(names)), []).append(subject)
    for (rank, count), subjects in groups.items():
        message = (
            f"Rank {rank} with {count} channels in {listed(subjects)}, as after an average "
            "reference, interpolation or ICA. The fit allows for it."
        )
        yield Finding("rank", message, tuple(subjects), problem=False)


def _repeats(data: Dataset) -> Iterator[Finding]:
    distinct = len(set(data.stimulus_ids))
    if distinct < data.n_trials:
        message = (
            f"The {data.n_trials} trials present {distinct} distinct stimulus segment(s). "
            "Repeats stay together in every split and permutation."
        )
        yield Finding("repeats", message, problem=False)


def _duplicates(data: Dataset, measures: Sequence[_Measures]) -> Iterator[Finding]:
    signatures = np.array([each.signature for each in measures])
    alike = np.tril(signatures @ signatures.T > _DUPLICATE_CORRELATION, -1)
    for later in np.flatnonzero(alike.any(axis=1)):
        first, copy = data.subjects[alike[later].argmax()], data.subjects[later]
        message = f"{copy} seems to be the same recording as {first}, which inflates the ISC."
        yield Finding("duplicate", message, (first, copy), (copy,))


def _misaligned(data: Dataset, alignment: Alignment | None) -> Iterator[Finding]:
    if alignment is None:
        return
    clear, peaks = alignment.prominences > _CLEAR_PEAK, alignment.peak_delays
    plausible = (peaks >= _PLAUSIBLE_DELAYS[0]) & (peaks <= _PLAUSIBLE_DELAYS[1])
    astray, expected = ~plausible, "a response comes within 500 ms after it"
    if np.sum(clear & plausible) >= 3:
        usual = np.median(peaks[clear & plausible])
        astray = np.abs(peaks - usual) > _FURTHEST_FROM_GROUP
        expected = f"the others do at {1000 * usual:+.0f} ms"
    for k in np.flatnonzero(clear & astray):
        subject = data.subjects[k]
        message = (
            f"{subject} follows the stimulus best at {1000 * peaks[k]:+.0f} ms, while {expected}. "
            "Check where its recording starts."
        )
        yield Finding("misaligned", message, (subject,), (subject,))
