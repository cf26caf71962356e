"""preprocess: band-pass, resample and cut a Dataset into trials."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sigcca._utils import checks
from sigcca.data import arrays
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.data.history import PREPROCESS
from sigcca.data.segments import find_stimulus_ids, renumber
from sigcca.errors import InputError
from sigcca.preprocessing import hum, missing
from sigcca.preprocessing.filtering import check_band_and_rate, highest_kept, reduce_each

_LARGEST_UPSAMPLING = 8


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
        What a subject lacks stays NaN for that subject alone, with a margin for the filter. Left
        out, and named in its `notes`, are remainders shorter than a trial, subjects with under a
        fifth of the data, and trials in which no two subjects have any.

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
    given = replace(data, notes=(*data.notes, *notes))
    gappy = any(map(missing.has_gaps, data._views))
    data = missing.settle_channels(given) if gappy else given
    humming = _hum_cautions(data, highest_kept(band, rate))

    by_trial = {trial: list(own) for trial, own in groupby(pieces, lambda piece: piece.trial)}

    def cut(view: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
        reduced = reduce_each((view[trial] for trial in by_trial), data.sfreq, band, rate)
        return tuple(
            arrays.frozen(signal[:, piece.start : piece.stop])
            for signal, own in zip(reduced, by_trial.values(), strict=True)
            for piece in own
        )

    runs = [run for run, _ in data._places]
    firsts = [round(first * rate / data.sfreq) for _, first in data._places]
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
        _eog={who: eog._replace(trials=cut(eog.trials)) for who, eog in data._eog.items()},
        _origins=tuple((runs[p.trial], firsts[p.trial] + p.start) for p in pieces),
        notes=(*data.notes, *humming),
        cautions=(*data.cautions, *humming),
        history=data.history.then(PREPROCESS, band=band, sfreq=rate, trial_duration=trial_duration),
    )
    if gappy:
        # Removing hum widens the gaps of some channels only.
        result = missing.with_gaps_named(missing.settle_channels(result), data)
        result = missing.without_unshared_trials(missing.with_enough_data(result))
    return missing.warn_of_new_notes(result, given)


def _hum_cautions(data: Dataset, highest: float) -> list[str]:
    if hum.can_remove(min(hum.MAINS), highest):
        return []
    found = [max(hum.strong_hum(trial, data.sfreq).max() for trial in view) for view in data.eeg]
    kept = [int(mains) for mains in found if mains and not hum.can_remove(mains, highest)]
    if len(kept) < 2:
        return []
    return [
        f"{len(kept)} subjects have mains hum at {min(kept)} Hz that is far stronger than their "
        "EEG, and this band keeps it. Hum that is common to a room counts as a shared response. "
        f"End the band at {min(kept) - 5} Hz or lower."
    ]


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
