"""The datasets that can be loaded by name."""

import sys
from collections.abc import Iterable
from typing import Any

from sigcca._utils import checks
from sigcca.data.dataset import Dataset
from sigcca.datasets import broderick, cvep, dtu, simulator
from sigcca.datasets.downloads import describe_size, fetch
from sigcca.datasets.entry import Entry, Numbers
from sigcca.errors import InputError
from sigcca.settings import Settings

CATALOGUE: dict[str, Entry] = {
    entry.name: entry for entry in (cvep.ENTRY, dtu.ENTRY, broderick.ENTRY, simulator.ENTRY)
}


def load(
    name: str, subjects: Iterable[int] | None = None, *, download: bool = True, **options: Any
) -> Dataset:
    """A catalogue dataset, unfiltered: "cvep", "dtu", "broderick" or "simulated".

    `subjects` are the dataset's own numbers, from 1; None takes those of `defaults(name)`.
    What is not on disk is downloaded, after its size and licence are printed; with
    `download=False` it is an InputError.

    "broderick" takes `runs`; `path`, a Dryad or CND copy of your own; `sfreq`, the rate to load
    at (32 Hz); and `missing`, as `sigcca.load` does.
    "simulated" takes `n_channels`, `minutes` and `seed`.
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
        return entry.read(chosen, **options)
    chosen = entry.chosen_subjects(subjects)
    _obtain(entry, chosen, entry.chosen_runs(options.get("runs")), download)
    return entry.read(chosen, **options)


def defaults(name: str) -> Settings:
    """The settings that suit a catalogue dataset."""
    return _entry(name).defaults


def default_dataset() -> str:
    """What to show a visitor who has chosen nothing: real EEG wherever it is installed."""
    return "cvep" if CATALOGUE["cvep"].installed() else "simulated"


def load_for(settings: Settings, *, download: bool) -> Dataset:
    """The data that `settings` names."""
    name = _entry(settings.dataset).name
    return load(name, settings.subjects, download=download, **options_of(settings))


def options_of(settings: Settings) -> dict[str, Any]:
    """The keywords for `load` that `settings` holds, beside the subjects."""
    offered = {
        "runs": settings.runs,
        "n_channels": settings.simulated_channels,
        "minutes": settings.simulated_minutes,
    }
    return {key: value for key, value in offered.items() if key in _entry(settings.dataset).options}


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
