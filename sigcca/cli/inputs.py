"""A command's INPUT: a catalogue name, or files."""

from pathlib import Path
from typing import Annotated

import typer

from sigcca import datasets
from sigcca._utils import checks
from sigcca.cli.file_options import FileOptions
from sigcca.cli.settings_options import CatalogueOptions, FitOptions, changed
from sigcca.data.dataset import Dataset
from sigcca.datasets.catalogue import CATALOGUE, load_for
from sigcca.errors import InputError
from sigcca.io import load
from sigcca.preprocessing.presets import PRESETS, SPEECH
from sigcca.preprocessing.selection import WORKING_RATE, suited_settings
from sigcca.settings import Settings

Inputs = Annotated[
    list[str],
    typer.Argument(
        help=f"One of {', '.join(CATALOGUE)}; or files, folders or zips.", metavar="INPUT..."
    ),
]


def load_inputs(
    inputs: list[str],
    catalogue: CatalogueOptions,
    files: FileOptions,
    fit: FitOptions,
    preset: str | None = None,
) -> tuple[Dataset, Settings]:
    """The data as loaded, and the settings that suit it."""
    changed(Settings(), fit)  # A slip in an option shows before a long load, not after it.
    checks.choice("--preset", preset or SPEECH, tuple(PRESETS))
    if len(inputs) == 1 and inputs[0] in CATALOGUE:
        return _from_catalogue(inputs[0], catalogue, files, fit, preset)
    if len(inputs) == 1 and not Path(inputs[0]).exists():
        raise InputError(
            f"{inputs[0]} is neither a file or folder nor one of {', '.join(CATALOGUE)}. "
            "Check the spelling."
        )
    if catalogue != CatalogueOptions():
        raise InputError(
            "--subjects, --runs, --copy and the simulator's options are for catalogue data. "
            "Name only the files that you want, or use --lineup."
        )
    keywords = {**files.keywords(), "max_sfreq": max(WORKING_RATE, fit.sfreq or 0)}
    data = load(inputs[0] if len(inputs) == 1 else inputs, **keywords)
    return data, changed(suited_settings(data, preset or SPEECH), fit)


def _from_catalogue(
    name: str, catalogue: CatalogueOptions, files: FileOptions, fit: FitOptions, preset: str | None
) -> tuple[Dataset, Settings]:
    if files != FileOptions() or preset:
        raise InputError(
            f"{name} is a catalogue dataset, which takes no options for files, and no preset. "
            f"For a folder of that name, write ./{name}."
        )
    settings = changed(datasets.defaults(name), catalogue, fit)
    if catalogue.copy is None:
        return load_for(settings, download=True), settings
    own = settings.replace(dataset=None, subjects=None, runs=None)
    return datasets.load(name, **catalogue.changes(), path=catalogue.copy), own
