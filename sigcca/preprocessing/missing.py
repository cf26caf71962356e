"""Who lacks what. NaN marks the samples that one subject lacks, while the others keep theirs."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sigcca.data import arrays
from sigcca.data.dataset import Dataset
from sigcca.errors import DataWarning, InputError
from sigcca.preprocessing.gaps import spans_of

# Of what the subject with the most data has.
LEAST_SHARE = 0.2
UNTESTED = "The test trials hold no data of"
_SHARE_WORTH_A_CAUTION = 0.25
_FEWEST_SHARED_SAMPLES = 3
_MOST_NAMED = 3

View = tuple[np.ndarray, ...]


def has_gaps(view: View) -> bool:
    return not all(np.isfinite(trial).all() for trial in view)


def present_samples(data: Dataset) -> np.ndarray:
    """How many samples each subject has in each trial, after `settle_channels`."""
    return np.array([[np.isfinite(trial[0]).sum() for trial in view] for view in data.eeg])


def settle_channels(data: Dataset) -> Dataset:
    """Make each subject's gaps the same in all its channels, since a filter needs them all.

    A channel that is missing most of the time is set to zero throughout, and costs the others
    nothing.
    """
    eeg, said = list(data.eeg), []
    for k, view in enumerate(data.eeg):
        if not has_gaps(view):
            continue
        finite = [np.isfinite(trial) for trial in view]
        recorded = sum(own.any(axis=0).sum() for own in finite)
        absent = np.sum([own.sum(axis=1) for own in finite], axis=0) < recorded / 2
        absent &= not absent.all()
        eeg[k] = tuple(_settled(*pair, absent) for pair in zip(view, finite, strict=True))
        if absent.any():
            names = _some([data.ch_names[k][c] for c in np.flatnonzero(absent)], ", ")
            said.append(f"{data.subjects[k]}: left out {names}, missing most of the time.")
    return _told(replace(data, eeg=tuple(eeg)), said, said)


def with_gaps_named(trials: Dataset, recordings: Dataset) -> Dataset:
    """`trials` with notes on the gaps of the `recordings` that they were cut from."""
    kept = present_samples(trials).sum(axis=1) / sum(trials.trial_lengths)
    said, much = [], []
    for subject, view, share in zip(trials.subjects, recordings.eeg, kept, strict=True):
        if gaps := _gaps(recordings, view):
            said.append(f"{subject} has no data in {gaps}; {_percent(share)} is left to analyse.")
            much += [f"{subject} ({_percent(share)})"] * bool(share < 1 - _SHARE_WORTH_A_CAUTION)
    if gaps := _gaps(recordings, recordings.stimulus or ()):
        said.append(f"The stimulus is missing in {gaps}, and steers nothing there.")
    cautions = [f"Only part of the data is there for {_some(much, ', ')}."] * bool(much)
    return _told(trials, said + cautions, cautions)


def with_enough_of(data: Dataset, trials: Sequence[int] | None = None) -> list[int]:
    """The positions of the subjects who have enough of these trials to fit a filter on."""
    counts = present_samples(data.select(trials=trials)).sum(axis=1)
    return np.flatnonzero(counts >= max(LEAST_SHARE * counts.max(), 1)).tolist()


def with_enough_data(data: Dataset, train: Sequence[int] | None = None) -> Dataset:
    """Without the subjects who have too little data, in all trials or in those that train."""
    if len(kept := with_enough_of(data, train)) == data.n_subjects:
        return data
    looked_at, what = data.select(trials=train), "trials" if train is None else "training trials"
    shares = present_samples(looked_at).sum(axis=1) / sum(looked_at.trial_lengths)
    said = [
        f"{subject} has data for {_percent(shares[k])} of the {what}"
        for k, subject in enumerate(data.subjects)
        if k not in kept
    ]
    if len(kept) < min(2, data.n_subjects):
        raise InputError(
            f"{_some(said, '; ')}. That leaves no two subjects to correlate. Check the "
            "recordings' gaps, or add subjects or training data."
        )
    notes = [f"{sentence}, which is too little, and is left out." for sentence in said]
    return _told(replace(data.select(kept), history=data.history), notes, notes)


def has_pairs(data: Dataset) -> bool:
    """Whether any two subjects have data at the same time."""
    return data.n_subjects > 1 and any(_is_shared(data, t) for t in range(data.n_trials))


def with_untested_named(data: Dataset, test: Sequence[int]) -> Dataset:
    absent = ~present_samples(data)[:, list(test)].any(axis=1)
    names = _some([data.subjects[k] for k in np.flatnonzero(absent)], ", ")
    note = [f"{UNTESTED} {names}, so the ISC is that of the others."]
    return _told(data, note, note) if names else data


def without_unshared_trials(data: Dataset) -> Dataset:
    """Without the trials in which no two subjects have data at the same time."""
    complete = (present_samples(data) == data.trial_lengths).all(axis=0)
    lost = [t for t in np.flatnonzero(~complete).tolist() if not _is_shared(data, t)]
    if not lost:
        return data
    if len(lost) == data.n_trials:
        raise InputError(
            "No two subjects have data at the same time, so there is nothing to correlate. Check "
            "the recordings' gaps and how they are lined up."
        )
    names = _some([data.trial_names[t] for t in lost], "; ")
    note = [f"Left out {len(lost)} trial(s) in which no two subjects have data: {names}."]
    kept = data.select(trials=np.setdiff1d(range(data.n_trials), lost).tolist())
    return _told(replace(kept, history=data.history), note, note)


def warn_of_new_notes(data: Dataset, before: Dataset) -> Dataset:
    if new := [note for note in data.notes if note not in before.notes]:
        new.sort(key=lambda note: note not in data.cautions)
        warnings.warn(_some(new, " "), DataWarning, stacklevel=3)
    return data


def _settled(trial: np.ndarray, finite: np.ndarray, absent: np.ndarray) -> np.ndarray:
    present = finite[~absent].all(axis=0)
    if not absent.any() and (finite == present).all() and not np.isinf(trial).any():
        return trial
    settled = np.where(absent[:, None], 0, trial)
    settled[:, ~present] = np.nan
    return arrays.frozen(settled)


def _is_shared(data: Dataset, trial: int) -> bool:
    present = np.sum([np.isfinite(view[trial][0]) for view in data.eeg], axis=0)
    return bool(np.sum(present >= min(2, data.n_subjects)) >= _FEWEST_SHARED_SAMPLES)


def _gaps(data: Dataset, view: View) -> str:
    found = []
    for name, trial in zip(data.trial_names, view, strict=False):
        for start, stop in spans_of(np.isfinite(trial).min(axis=0) == 0):
            when = f" at {start / data.sfreq:.2f} s for {(stop - start) / data.sfreq:.3g} s"
            found.append(name + when * bool(stop - start < trial.shape[1]))
    return _some(found, ", ")


def _percent(share: float) -> str:
    """Rounded down, so that only complete data reads 100%."""
    return f"{np.floor(1000 * share + 1e-9) / 10:g}%"


def _some(names: Sequence[str], separator: str) -> str:
    more = len(names) - _MOST_NAMED
    return separator.join(names[:_MOST_NAMED]) + f" (and {more} more)" * (more > 0)


def _told(data: Dataset, notes: Sequence[str], cautions: Sequence[str]) -> Dataset:
    return replace(data, notes=(*data.notes, *notes), cautions=(*data.cautions, *cautions))
