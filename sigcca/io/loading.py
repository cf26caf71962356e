"""load: scan, line up and assemble in one call."""

import os
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import fields
from pathlib import Path
from typing import Any

from sigcca.data.dataset import Dataset, loaded_by
from sigcca.data.history import LOAD, Call
from sigcca.errors import DataWarning, InputError
from sigcca.io.disk_cache import Cache
from sigcca.io.lineup.codes import as_codes
from sigcca.io.lineup.guess import guess_lineup, marker_counts
from sigcca.io.lineup.table import as_lineup
from sigcca.io.naming import marker_key
from sigcca.io.options import LoadOptions
from sigcca.io.reading.assemble import assemble
from sigcca.io.scanning.inventory import Inventory, scan

_NOT_STEERING = ("path_or_paths", "stimulus", "lineup", "cache", "preparation")


def load(
    path_or_paths: Any,
    stimulus: Any = None,
    *,
    lineup: Any = None,
    onset: str | int | Sequence[str | int] | None = None,
    end: str | int | Sequence[str | int] | None = None,
    codes: Any = None,
    offset: float = 0.0,
    recording_sfreq: float | None = None,
    stimulus_sfreq: float | None = None,
    time_axis: str | None = None,
    cache: Cache = True,
    **preparation: Any,
) -> Dataset:
    """Read files, a folder, a zip or MNE objects into a Dataset, with one trial for each run.

    Parameters
    ----------
    path_or_paths : path, mne.io.Raw, mne.Epochs, or a list of them
        A path is a file, a folder or a zip. A list of objects holds one for each subject, and a
        list of lists holds each subject's runs. A dict of objects also names the subjects.
    stimulus : path, array, list or False, optional
        Audio, video or feature files, or arrays of shape (features, samples), one for all runs or
        one for each. By default it is looked for among the files, and False uses none. A dict whose
        keys are markers also serves as `codes`.
    lineup : path, LineUp, DataFrame or list of dict, optional
        Whose response to what each recording is, as rows or a CSV or JSON file (see
        `sigcca.io.Row`). It replaces the guess, and the arguments from `onset` to `time_axis`.
    onset : str, int or a list of them, optional
        The trigger or annotation at which the stimulus starts, or "start of file". By default it
        is guessed, and shared markers that leave it open raise an InputError.
    end : str, int or a list of them, optional
        The marker at which the stimulus ends, or "end of file". By default it is the one whose
        name pairs with the onset's, as "video_end" does with "video_start". Recordings whose two
        markers lie up to 0.2% further apart than the others' are resampled onto one clock.
    codes : dict, DataFrame or path, optional
        For all subjects, which stimulus starts at which marker: {11: "owl.wav", 12: "fox.wav"},
        or a table with the columns `marker` and `stimulus`. These markers become the onsets.
    offset : float
        How many seconds after the onset the stimulus starts. It does not move the end.
    recording_sfreq, stimulus_sfreq : float, optional
        The rates in Hz of recordings and of features whose files give none.
    time_axis : {"rows", "columns"}, optional
        Which axis of a square array holds the samples.
    cache : bool or path
        Whether to keep what was read on disk, or the folder to keep it in.
    channels : sequence of str, optional
        Names, or the kinds "eeg", "meg", "mag" and "grad". By default all data channels.
    features : sequence of str, optional
        The stimulus's columns or CND feature sets; by default the file's own. Audio has "envelope"
        (its default) and "onsets". Video also has "motion" and "luminance", and by default gives
        all but the onsets.
    montage : str or path
        "auto" (the default), "none", one of `sigcca.io.montage_names()`, or a file of positions.
    bads : sequence or dict
        Channels that are bad beyond those that the files mark: names, (subject, name) pairs, or
        {subject: names}.
    bad_channels : {"interpolate", "drop", "keep"}
        What becomes of bad channels. Without positions, "interpolate" (the default) drops them.
    reference : str or sequence of str
        "none" (the default) keeps the recordings' own; or "average", "mastoids" or channel names.
    missing : {"keep", "drop-run", "drop-subject", "ask"}
        What to do where a subject lacks a run. "keep" (the default) makes it NaN for that subject
        alone, and "ask" raises an InputError.
    band : (float, float), optional
        The edges of a band-pass, in Hz. By default there is none.
    sfreq : float, optional
        The rate to resample to, in Hz. By default it is picked from the recordings' rates.
    max_sfreq : float, optional
        A ceiling on the rate that is picked, in Hz.

    Returns
    -------
    Dataset
        Its `notes` say what was guessed, cut, interpolated or unreadable, and its `history` records
        this call.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> import sigcca
    >>> info = mne.create_info(["Fz", "Cz", "Pz", "Oz"], 128, "eeg")
    >>> eeg = np.random.default_rng(0).normal(scale=1e-5, size=(3, 4, 1280))
    >>> raws = [mne.io.RawArray(own, info, verbose=False) for own in eeg]
    >>> data = sigcca.load(raws, reference="Oz", sfreq=64)
    >>> data.ch_names[0], data.eeg[0][0].shape
    (('Fz', 'Cz', 'Pz'), (3, 640))
    """
    # Every other argument steers the guess, and is recorded in place of the line-up that it gives.
    steering = {k: v for k, v in locals().items() if k not in _NOT_STEERING and v is not None}
    known = [item.name for item in fields(LoadOptions)]
    if unknown := sorted(set(preparation) - set(known)):
        raise InputError(f"load has no option {unknown[0]!r}. Did you mean one of {known}?")
    options = LoadOptions(**{"missing": "keep", **preparation})
    answers = (onset, end, codes, offset or None, recording_sfreq, stimulus_sfreq, time_axis)
    if lineup is not None and any(answer is not None for answer in answers):
        raise InputError(
            "A line-up holds its own onsets, ends, stimuli, offsets, rates and time axes. Put "
            "them in its columns, or load without it."
        )
    with closing(scan(path_or_paths, stimulus, cache=cache)) as inventory:
        if guessed := lineup is None:
            codes = _codes_in(stimulus, inventory) if codes is None else codes
            if codes is not None:
                steering["codes"] = as_codes(codes, inventory)[0]
            lineup = guess_lineup(
                inventory,
                onset=onset,
                end=end,
                codes=codes,
                offset=offset,
                recording_sfreq=recording_sfreq,
                stimulus_sfreq=stimulus_sfreq,
                time_axis=time_axis,
            )
        named = isinstance(path_or_paths, str | os.PathLike)
        name = (Path(os.path.abspath(path_or_paths)).stem if named else "") or "Your data"
        loaded = assemble(inventory, as_lineup(lineup), options, cache=cache, name=name)
    if loaded.problems:
        warnings.warn(" ".join(p.message for p in loaded.problems[:5]), DataWarning, stacklevel=2)
    if guessed and (call := loaded.data.history.loading):
        keywords = {name: value for name, value in call.keywords.items() if name != "lineup"}
        return loaded_by(Call.of(LOAD, **keywords, **steering), loaded.data)
    return loaded.data


def _codes_in(stimulus: Any, inventory: Inventory) -> dict[Any, Any] | None:
    if not isinstance(stimulus, Mapping):
        return None
    labels = {label for source in inventory.recordings for label in marker_counts(source)}
    if not {marker_key(str(key)) for key in stimulus} <= labels:
        return None
    return {k: v if isinstance(v, str | os.PathLike) else k for k, v in stimulus.items()}
