"""preprocess: band-pass, resample and cut a Dataset into trials."""

import warnings
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sigcca._utils import checks
from sigcca.data import arrays
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.data.history import PREPROCESS
from sigcca.data.segments import find_stimulus_ids, renumber
from sigcca.errors import DataWarning, InputError
from sigcca.preprocessing.filtering import check_band_and_rate, reduce_signal

_LARGEST_UPSAMPLING = 8
_MOST_NAMED_IN_A_WARNING = 5


class _Piece(NamedTuple):
    trial: int
    number: int
    start: int
    stop: int


def preprocess(
    data: Dataset,
    band: tuple[float, float] | None = (1, 4),
    sfreq: float | None = 8,
    trial_duration: float | None = 60,
) -> Dataset:
    """Band-pass (zero-phase) the EEG and the stimulus, resample them, and cut them into trials.

    The defaults are the paper's, and None skips a step.

    Parameters
    ----------
    data : Dataset
        The recordings as loaded.
    band : (float, float) or None
        The edges of the band-pass, in Hz.
    sfreq : float or None
        The new rate, in Hz.
    trial_duration : float or None
        The length of a trial, in seconds.

    Returns
    -------
    Dataset
        Remainders shorter than a trial are dropped, and so are trials with NaN or infinite samples.
        Its `notes` name both.

    Examples
    --------
    >>> import sigcca
    >>> data = sigcca.datasets.simulate(3, 16, n_trials=2, trial_duration=60).data
    >>> sigcca.preprocess(data, band=(1, 4), sfreq=8, trial_duration=30).trial_lengths
    (240, 240, 240, 240)
    """
    require_dataset("data", data)
    band, rate = check_band_and_rate(band, data.sfreq, sfreq)
    if rate > _LARGEST_UPSAMPLING * data.sfreq:
        raise InputError(
            f"The data is at {data.sfreq:g} Hz; {rate:g} Hz adds nothing to it. Lower the rate."
        )
    pieces, notes = _plan_pieces(data, rate, trial_duration)

    def cut(view: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
        trials, reduced, last = [], view[0], None
        for piece in pieces:
            if piece.trial != last:
                last, reduced = (
                    piece.trial,
                    reduce_signal(view[piece.trial], data.sfreq, band, rate),
                )
            trials.append(arrays.frozen(reduced[:, piece.start : piece.stop]))
        return tuple(trials)

    whole = len({piece.trial for piece in pieces}) == len(pieces)
    result = replace(
        data,
        eeg=tuple(map(cut, data.eeg)),
        stimulus=None if data.stimulus is None else cut(data.stimulus),
        sfreq=rate,
        stimulus_ids=_piece_ids(data, pieces, rate, whole),
        trial_names=tuple(
            data.trial_names[p.trial]
            + ("" if whole else f", {p.start / rate:g}–{p.stop / rate:g} s")
            for p in pieces
        ),
        notes=(*data.notes, *notes),
        _eog={who: eog._replace(trials=cut(eog.trials)) for who, eog in data._eog.items()},
        _origins=tuple((data.trial_names[p.trial], p.start) for p in pieces),
        history=data.history.then(PREPROCESS, band=band, sfreq=rate, trial_duration=trial_duration),
    )
    return without_broken_trials(result, [piece.start / rate for piece in pieces])


def broken_trials(data: Dataset, offsets: list[float] | None = None) -> dict[int, str]:
    """Trial position -> who has NaN or inf samples in it, and when (counted from `offsets`)."""
    found: dict[int, list[str]] = {}
    for owner, view in zip((*data.subjects, "the stimulus"), data._views, strict=False):
        for index, trial in enumerate(view):
            if not np.isfinite(trial).all():
                sample = np.argmin(np.isfinite(trial).all(axis=0))
                time = sample / data.sfreq + (offsets[index] if offsets else 0)
                found.setdefault(index, []).append(f"{owner} at {time:.2f} s")
    return {
        index: f"{data.trial_names[index]} has NaN or infinite samples ({'; '.join(found[index])})"
        for index in sorted(found)
    }


def without_broken_trials(data: Dataset, offsets: list[float] | None = None) -> Dataset:
    """`data` less its trials with NaN or inf samples, which its notes and a warning name."""
    broken = broken_trials(data, offsets)
    if not broken:
        return data
    if len(broken) == data.n_trials:
        raise InputError(
            f"Every trial has NaN or infinite samples. The first: {broken[0]}. "
            "Leave out the channel or subject that holds them, or use shorter trials."
        )
    notes = [f"{reason} and is left out." for reason in broken.values()]
    warnings.warn(" ".join(notes[:_MOST_NAMED_IN_A_WARNING]), DataWarning, stacklevel=3)
    kept = data.select(trials=[t for t in range(data.n_trials) if t not in broken])
    return replace(kept, notes=(*data.notes, *notes), history=data.history)


def _plan_pieces(
    data: Dataset, rate: float, trial_duration: float | None
) -> tuple[list[_Piece], list[str]]:
    # A last sample that the recording covers at least half of still counts.
    lengths = [max(1, int(n * rate / data.sfreq + 0.5)) for n in data.trial_lengths]
    if trial_duration is None:
        return [_Piece(trial, 0, 0, length) for trial, length in enumerate(lengths)], []
    size = round(checks.number("The trial length", trial_duration, 0, above=True) * rate)
    if size < 2:
        raise InputError(
            f"A trial of {trial_duration:g} s has under two samples at {rate:g} Hz. "
            "Use longer trials or a higher rate."
        )
    if size > max(lengths):
        raise InputError(
            f"The trial length is {trial_duration:g} s, but the longest recording lasts "
            f"{max(lengths) / rate:g} s. Lower the trial length."
        )
    pieces = [
        _Piece(trial, number, number * size, (number + 1) * size)
        for trial, length in enumerate(lengths)
        for number in range(length // size)
    ]
    remainders = [length % size for length in lengths if length % size]
    note = (
        f"Dropped {sum(remainders) / rate:g} s a subject: the remainders of {len(remainders)} "
        f"recording(s) after cutting into trials of {size / rate:g} s."
    )
    return pieces, [note] if remainders else []


def _piece_ids(
    data: Dataset, pieces: list[_Piece], rate: float, whole: bool
) -> tuple[Hashable, ...]:
    if whole and data._ids_given:
        return tuple(data.stimulus_ids[piece.trial] for piece in pieces)
    inherited = [(data.stimulus_ids[piece.trial], piece.number) for piece in pieces]
    if data.stimulus is None or data._ids_given:
        return renumber(inherited)
    # Repeats are found before filtering, whose edge effects would tell them apart.
    scale = data.sfreq / rate
    unfiltered = [
        data.stimulus[p.trial][:, round(p.start * scale) :][:, : int((p.stop - p.start) * scale)]
        for p in pieces
    ]
    return find_stimulus_ids(unfiltered, inherited)
