"""load: scan, line up and assemble in one call."""

import os
import warnings
from collections.abc import Sequence
from contextlib import closing
from dataclasses import fields
from pathlib import Path
from typing import Any

from sigcca.data.dataset import Dataset
from sigcca.errors import DataWarning, InputError
from sigcca.io.disk_cache import Cache
from sigcca.io.lineup.guess import guess_lineup
from sigcca.io.lineup.table import as_lineup
from sigcca.io.options import LoadOptions
from sigcca.io.reading.assemble import assemble
from sigcca.io.scanning.inventory import scan


def load(
    path_or_paths: Any,
    stimulus: Any = None,
    *,
    lineup: Any = None,
    onset: str | int | Sequence[str | int] | None = None,
    offset: float = 0.0,
    recording_sfreq: float | None = None,
    stimulus_sfreq: float | None = None,
    time_axis: str | None = None,
    cache: Cache = True,
    **preparation: Any,
) -> Dataset:
    """Read files, a folder, a zip, or MNE Raw or Epochs objects into a Dataset, a trial a run.

    A list of objects is subjects, and a list of lists subjects and their runs. `stimulus` is audio
    or feature files, an array or one array a run; None looks among the files, False uses none.

    lineup           rows, or a CSV or JSON file, that replace the guess and the next five options
    onset, offset    the marker that the stimulus starts at, and how many seconds after it
    recording_sfreq, stimulus_sfreq, time_axis   answers for files that do not say
    cache            False for none, or a folder
    **preparation    channels, features, montage, bads, bad_channels, reference, missing, band,
                     sfreq, max_sfreq: see `sigcca.io.LoadOptions`

    The result's `notes` say what was guessed, cut, interpolated or unreadable.
    """
    known = [item.name for item in fields(LoadOptions)]
    if unknown := sorted(set(preparation) - set(known)):
        raise InputError(f"load has no option {unknown[0]!r}. Did you mean one of {known}?")
    options = LoadOptions(**{"missing": "keep", **preparation})
    answers = (onset, offset or None, recording_sfreq, stimulus_sfreq, time_axis)
    if lineup is not None and any(answer is not None for answer in answers):
        raise InputError(
            "A line-up holds its own onsets, offsets, rates and time axes. Put them in its "
            "columns, or load without it."
        )
    with closing(scan(path_or_paths, stimulus, cache=cache)) as inventory:
        if lineup is None:
            lineup = guess_lineup(
                inventory,
                onset=onset,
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
    return loaded.data
