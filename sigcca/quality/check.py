"""Checks of prepared data for what would spoil or flatter a fit."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca._utils.threads import one_blas_thread
from sigcca.data.channels import match_channels
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.preprocessing.levels import (
    FLAT,
    NOISY_CHANNEL,
    OUTLYING_TRIAL,
    centred,
    channel_levels,
    relative,
)
from sigcca.quality.alignment import CANNOT_TELL, OFF, Alignment, align, with_shifts_from_the_rest
from sigcca.quality.findings import Finding, listed
from sigcca.quality.likeness import duplicates, shared_eyes

_RANK_TOLERANCE = 1e-10
# Among fewer, the median is too near the odd one for it to stand out.
_FEWEST_TO_COMPARE = 3
# What is left of a trial between gaps shows its amplitude only if it is this much of it.
_LEAST_SHARE_OF_A_TRIAL = 0.1


@dataclass(frozen=True, eq=False)
class Quality:
    """Levels are amplitudes as multiples of the subject's median.

    others          the findings that are not about alignment
    passed          the faults that could be looked for in every subject, and were not found
    channel_levels  (subjects, channels), NaN where a subject lacks the channel
    trial_levels    (subjects, trials), NaN where a subject lacks the trial
    """

    others: tuple[Finding, ...]
    passed: tuple[str, ...]
    subjects: tuple[str, ...]
    channels: tuple[str, ...]
    trials: tuple[str, ...]
    ranks: tuple[int, ...]
    channel_levels: np.ndarray
    trial_levels: np.ndarray
    alignment: Alignment

    @property
    def nbytes(self) -> int:
        curves = (self.alignment.with_others, self.alignment.with_stimulus)
        return sum(a.nbytes for a in (*curves, self.trial_levels) if a is not None)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The most serious first."""
        found = (*_misaligned(self.alignment), *self.others)
        return tuple(sorted(found, key=lambda each: (not each.serious, not each.problem)))

    @property
    def cautions(self) -> tuple[str, ...]:
        """What could change a conclusion."""
        said = [finding.message for finding in self.findings if finding.serious]
        if all(a.verdict == CANNOT_TELL and not a.suspect for a in self.alignment.answers):
            said.append(
                "No subject's alignment could be confirmed. If the ISC is low, the recordings may "
                "not line up."
            )
        return tuple(said)

    @property
    def shifts(self) -> tuple[tuple[str, float], ...]:
        """What is offered, on top of the shifts already applied."""
        return tuple((a.subject, a.shift) for a in self.alignment.answers if a.verdict == OFF)

    def holding_out(self, data: Dataset, test: Collection[int]) -> "Quality":
        """With no shift that rests on the `test` trials. It costs nothing where none is found."""
        alignment = with_shifts_from_the_rest(self.alignment, data, test, _copies(self.others))
        return replace(self, alignment=alignment)


class _Measures(NamedTuple):
    channel_levels: np.ndarray
    trial_levels: np.ndarray
    rank: int


@one_blas_thread()
def check(data: Dataset) -> Quality:
    """Look over band-passed trials. Nothing depends on the units or the order of channels."""
    require_dataset("data", data)
    measures = []
    for index, trials in enumerate(data.eeg):
        checkpoint("Checking the recordings", index / data.n_subjects)
        measures.append(_measure(trials))
    channels, places = match_channels(data)
    levels = np.full((data.n_subjects, len(channels)), np.nan)
    for row, own, each in zip(levels, places, measures, strict=True):
        row[own] = each.channel_levels
    trial_levels = np.array([each.trial_levels for each in measures])

    findings, all_compared = duplicates(data)
    findings += shared_eyes(data)
    for subject, names, each in zip(data.subjects, data.ch_names, measures, strict=True):
        findings += _bad_channels(subject, names, each.channel_levels)
        findings += _bad_trials(subject, data.trial_names, each.trial_levels)
    if data.stimulus is not None:
        amplitudes = np.array([centred(trial)[1] for trial in data.stimulus])
        findings += _silent(data.trial_names, relative(_over_rows(amplitudes)))
    if data._channels_named:
        findings += _missing(data.subjects, channels, np.isnan(levels))
    ranks = tuple(each.rank for each in measures)
    looked_for = {
        "flat channel": True,
        "noisy channel": (levels > 0).sum(axis=1).min() >= _FEWEST_TO_COMPARE,
        "outlying trial": (trial_levels > 0).sum(axis=1).min() >= _FEWEST_TO_COMPARE,
        "duplicate recording": all_compared,
    }
    kinds = {finding.kind for finding in findings}
    return Quality(
        others=(*findings, *_low_rank(data, ranks), *_repeats(data)),
        passed=tuple(n for n, could in looked_for.items() if could and n.split()[0] not in kinds),
        subjects=data.subjects,
        channels=channels,
        trials=data.trial_names,
        ranks=ranks,
        channel_levels=levels,
        trial_levels=trial_levels,
        alignment=align(data, copies=_copies(findings)),
    )


def _copies(findings: Sequence[Finding]) -> list[str]:
    return [finding.about[1] for finding in findings if finding.kind == "duplicate"]


def _over_rows(amplitudes: np.ndarray) -> np.ndarray:
    return np.sqrt(np.ma.masked_invalid(amplitudes**2).mean(axis=1).filled(np.nan))


def _measure(trials: Sequence[np.ndarray]) -> _Measures:
    amplitudes = np.empty((len(trials), len(trials[0])))
    products = np.zeros((len(trials[0]),) * 2)
    for index, trial in enumerate(trials):
        rows, amplitudes[index] = centred(trial)
        products += rows @ rows.T / (np.mean(rows**2) or 1)
    channels = channel_levels(amplitudes)
    shares = np.array([np.isfinite(trial).any(axis=0).mean() for trial in trials])
    amplitudes[shares < _LEAST_SHARE_OF_A_TRIAL] = np.nan
    norms = np.sqrt(np.diag(products))
    scales = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)
    eigenvalues = np.linalg.eigvalsh(products * np.outer(scales, scales))
    return _Measures(
        channels,
        # A channel that is noisy throughout is one finding, and must not hide an outlying trial.
        relative(_over_rows(amplitudes / np.maximum(channels, 1))),
        int(np.sum(eigenvalues > _RANK_TOLERANCE * eigenvalues[-1])),
    )


def _where(names: Sequence[str], chosen: np.ndarray) -> tuple[str, ...]:
    return tuple(names[index] for index in np.flatnonzero(chosen).tolist())


def _bad_channels(subject: str, names: Sequence[str], levels: np.ndarray) -> Iterator[Finding]:
    if not levels.any():
        message = f"{subject} has no signal on any channel."
        yield Finding("flat", message, (subject,), (subject,), serious=True)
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
    highest = np.nan_to_num(levels).max()
    for chosen, detail, serious in (
        (levels > OUTLYING_TRIAL, f"up to {highest:.0f} times its usual amplitude", False),
        ((levels < FLAT) & (highest > 0), "no signal", True),
    ):
        if bad := _where(names, chosen):
            message = f"{subject} has {len(bad)} trial(s) with {detail}: {listed(bad)}."
            yield Finding("outlying", message, (subject,), trials=bad, serious=serious)


def _silent(names: Sequence[str], levels: np.ndarray) -> Iterator[Finding]:
    if silent := _where(names, levels < FLAT):
        message = f"The stimulus is silent in {len(silent)} trial(s): {listed(silent)}."
        trials = silent if len(silent) < len(names) else ()
        yield Finding("silent", message, trials=trials, serious=2 * len(silent) > len(names))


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


def _misaligned(alignment: Alignment) -> Iterator[Finding]:
    alike = defaultdict(list)
    for answer in alignment.answers:
        if answer.verdict == OFF or answer.suspect:
            alike[answer.reason].append(answer)
    for reason, answers in alike.items():
        names = tuple(answer.subject for answer in answers)
        shifts = tuple((answer.subject, answer.shift) for answer in answers if answer.shift)
        advice = "This has not been corrected." if shifts else "Check the line-up."
        message = f"{'Each of ' * (len(names) > 1)}{listed(names)} {reason}. {advice}"
        left_out = names if len(names) < len(alignment.answers) else ()
        yield Finding("misaligned", message, names, left_out, serious=True, shifts=shifts)
