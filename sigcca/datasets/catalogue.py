"""The datasets that can be loaded by name."""

import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from sigcca._utils import checks
from sigcca.data.dataset import Dataset, loaded_by
from sigcca.data.history import CATALOGUE_LOAD, SELECT, Call
from sigcca.datasets import broderick, cvep, dtu, simulator, study
from sigcca.datasets.downloads import describe_size, fetch
from sigcca.datasets.entry import Entry, Numbers, subject_labels
from sigcca.errors import InputError
from sigcca.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

CATALOGUE: dict[str, Entry] = {
    entry.name: entry
    for entry in (module.ENTRY for module in (cvep, dtu, broderick, simulator, study))
}
# The options of `load` that Settings have a field for.
_FIELDS = {"runs": "runs", "n_channels": "simulated_channels", "minutes": "simulated_minutes"}


def load(
    name: str, subjects: Iterable[int] | None = None, *, download: bool = True, **options: Any
) -> Dataset:
    """Load a catalogue dataset, unfiltered.

    Parameters
    ----------
    name : {"cvep", "dtu", "broderick", "simulated", "simulated-study"}
        The dataset.
    subjects : iterable of int, optional
        The dataset's own numbers, from 1. By default those of `defaults(name)`.
    download : bool
        Whether to download what is not on disk, after printing its size and licence. Otherwise
        that is an InputError.
    **options
        "broderick" takes `runs`, numbered from 1; `path`, a Dryad or CND copy of your own; `sfreq`,
        the rate to load at (32 Hz); and `missing`, as `sigcca.load` does. "simulated" takes
        `n_channels` (64), `minutes` (20) and `seed` (0).

    Returns
    -------
    Dataset
        Its subjects are named "S1", "S2" and so on, by their numbers.

    Examples
    --------
    >>> import sigcca
    >>> sigcca.datasets.load("simulated", [2, 5], n_channels=16, minutes=2).subjects
    ('S2', 'S5')
    """
    entry = _entry(name)
    if unknown := sorted(set(options) - set(entry.options)):
        known = ", ".join(("subjects", "download", *entry.options))
        raise InputError(f"{name} has no option {unknown[0]!r}. Use any of {known}.")
    if not entry.installed():
        raise InputError(f"The {name} data is not installed. {entry.how_to_get}")
    if options.get("runs") is not None:
        options["runs"] = entry.chosen_runs(options["runs"])
    if options.get("path") is not None:
        chosen = None if subjects is None else entry.chosen_subjects(subjects)
        options["path"] = os.path.abspath(os.path.expanduser(options["path"]))
    else:
        chosen = entry.chosen_subjects(subjects)
        _obtain(entry, chosen, entry.chosen_runs(options.get("runs")), download)
    data = entry.read(chosen, **options)
    return loaded_by(Call.of(CATALOGUE_LOAD, name=name, subjects=chosen, **options), data)


def defaults(name: str) -> Settings:
    """Give the settings that suit a catalogue dataset.

    Parameters
    ----------
    name : {"cvep", "dtu", "broderick", "simulated", "simulated-study"}
        The dataset.

    Returns
    -------
    Settings
        Its usual subjects, band, rate, trial length and lags, for `sigcca.analyse`.

    Examples
    --------
    >>> import sigcca
    >>> sigcca.datasets.defaults("cvep").band
    (2.0, 25.0)
    """
    return _entry(name).defaults


def design(name: str, subjects: Iterable[int] | None = None) -> "pd.DataFrame":
    """Give the conditions, groups and scores of a catalogue dataset, for `sigcca.compare`.

    Parameters
    ----------
    name : {"simulated-study"}
        A dataset that has a design.
    subjects : iterable of int, optional
        As for `load`.

    Returns
    -------
    pandas.DataFrame
        One row for each subject and run.

    Examples
    --------
    >>> import sigcca
    >>> list(sigcca.datasets.design("simulated-study"))
    ['subject', 'run', 'condition', 'group', 'recall']
    """
    entry = _entry(name)
    if entry.design is None:
        raise InputError(f"{name} has no conditions, groups or scores. Try simulated-study.")
    return entry.design(entry.chosen_subjects(subjects))


def default_dataset() -> str:
    """What to show a visitor who has chosen nothing: real EEG wherever it is installed."""
    return "cvep" if CATALOGUE["cvep"].installed() else "simulated"


def load_for(settings: Settings, *, download: bool) -> Dataset:
    """The data that `settings` names."""
    name = _entry(settings.dataset).name
    return load(name, settings.subjects, download=download, **options_of(settings))


def options_of(settings: Settings) -> dict[str, Any]:
    """The keywords for `load` that `settings` holds, beside the subjects."""
    offered = _entry(settings.dataset).options
    return {key: getattr(settings, field) for key, field in _FIELDS.items() if key in offered}


def naming(data: Dataset, settings: Settings) -> Settings:
    """`settings`, naming `data` where they name a dataset and are able to, and else naming none."""
    call, steps = data.history.loading, data.history.steps
    given = call.keywords if call and call.function == CATALOGUE_LOAD else {}
    whole = all(step.function == SELECT and "trials" not in step.keywords for step in steps)
    if not (settings.dataset and given and whole) or given.keys() - {"name", "subjects", *_FIELDS}:
        return settings.replace(dataset=None, subjects=None, runs=None)
    entry = _entry(given["name"])
    known = dict(zip(subject_labels(entry.subjects), entry.subjects, strict=True))
    numbers = tuple(known[name] for name in data.subjects if name in known) or None
    return settings.replace(
        dataset=entry.name,
        subjects=numbers if settings.subjects or numbers != entry.chosen_subjects(None) else None,
        **{field: given.get(key, getattr(entry.defaults, field)) for key, field in _FIELDS.items()},
    )


def _entry(name: Any) -> Entry:
    return CATALOGUE[checks.choice("The dataset", name, tuple(CATALOGUE))]


def _obtain(entry: Entry, subjects: Numbers, runs: Numbers, download: bool) -> None:
    needed = entry.bytes_to_download(subjects, runs)
    if not needed:
        return
    if not download:
        on_disk = entry.subjects_on_disk(runs)
        lacking = ", ".join(str(number) for number in subjects if number not in on_disk)
        raise InputError(
            f"{entry.title}: subject(s) {lacking} are not on this machine "
            f"({describe_size(needed)}). {entry.how_to_get}"
        )
    print(
        f"Downloading {describe_size(needed)} of {entry.title} to {entry.folder}.\n"
        f"Credit: {entry.credit}.\nLicence: {entry.licence}.",
        file=sys.stderr,
    )
    fetch(entry.remote_files(subjects, runs), entry.address, entry.folder)
