"""What subjects have in common that is no response: one recording, or the moves of their eyes."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from sigcca.data.dataset import Dataset
from sigcca.preprocessing.levels import centred
from sigcca.quality.findings import Finding, listed

_DUPLICATE_CORRELATION = 0.995
_FEWEST_IN_A_TRIAL = 8
_FEWEST_IN_ALL = 40
_EYES_CORRELATION = 0.05
_EYES_ROTATIONS = 20


def signature(trial: np.ndarray) -> np.ndarray:
    """The rank of each moment's spread over channels, and NaN where there is none.

    The spread ignores the channels' order, unit and reference, and the rank one loud artefact.
    """
    rows = centred(trial)[0]
    spread = rows.std(axis=0) if len(rows) > 2 else abs(rows).sum(axis=0)
    known = np.isfinite(trial).any(axis=0)
    ranks = np.full(len(spread), np.nan, np.float32)
    ranks[known] = np.searchsorted(np.sort(spread[known]), spread[known])
    return ranks


def duplicates(data: Dataset) -> tuple[list[Finding], bool]:
    """With whether every pair of subjects had enough data at the same time to be compared."""
    each = [
        _correlations(np.array([signature(view[trial]) for view in data.eeg]))
        for trial in range(data.n_trials)
    ]
    correlations, counts = (np.array(part) for part in zip(*each, strict=True))
    counts[counts < _FEWEST_IN_A_TRIAL] = 0
    alike = counts * (correlations > _DUPLICATE_CORRELATION)
    copied, findings = np.tril(alike.sum(axis=0) >= _FEWEST_IN_ALL, -1), []
    for later in np.flatnonzero(copied.any(axis=1)):
        earlier = copied[later].argmax()
        first, copy = about = data.subjects[earlier], data.subjects[later]
        trials = tuple(data.trial_names[t] for t in np.flatnonzero(alike[:, later, earlier]))
        whole = 2 * len(trials) > np.count_nonzero(counts[:, later, earlier])
        where = "" if whole else f" in {listed(trials)}"
        message = (
            f"{copy} seems to be the same recording as {first}{where}, which inflates the ISC."
        )
        subjects, trials = ((copy,), ()) if whole else ((), trials)
        findings.append(Finding("duplicate", message, about, subjects, trials, serious=True))
    return findings, data.n_subjects > 1 and counts.sum(axis=0).min() >= _FEWEST_IN_ALL


def _correlations(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each pair of rows over the samples that both have, and how many those are."""
    known, values = np.isfinite(rows).astype(float), np.nan_to_num(rows).astype(float)
    counts, sums = known @ known.T, values @ known.T
    variances = counts * (values**2 @ known.T) - sums**2
    scales = np.sqrt(np.abs(variances * variances.T))
    products = counts * (values @ values.T) - sums * sums.T
    return products / np.where(scales > 0, scales, np.inf), counts


def shared_eyes(data: Dataset) -> Iterator[Finding]:
    """About the EOG that is loaded and has not been regressed out."""
    owners = tuple(subject for subject in data.subjects if subject in data._eog)
    eyes = [_strongest(data._eog[subject].trials) for subject in owners]
    if len(eyes) < 2:
        return

    def agreement(step: int) -> float:
        return float(np.mean([abs(a @ np.roll(b, step)) for a, b in combinations(eyes, 2)]))

    # Uneven steps, so that few of them line one trial's start up with another's.
    steps = np.random.default_rng(0).uniform(0.1, 0.9, _EYES_ROTATIONS) * len(eyes[0])
    found, chance = agreement(0), np.median([agreement(int(step)) for step in steps])
    if found > max(_EYES_CORRELATION, 6 * chance):
        message = (
            f"The subjects' EOG channels move together (mean correlation {found:.2f}). Shared "
            "blinks count as a shared response: regress out the EOG to see what remains."
        )
        yield Finding("eyes", message, owners, serious=True)


def _strongest(trials: Sequence[np.ndarray]) -> np.ndarray:
    rows = np.hstack([centred(trial)[0] for trial in trials])
    norms = np.linalg.norm(rows, axis=1)
    return rows[norms.argmax()] / (norms.max() or 1)
