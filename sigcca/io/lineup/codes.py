"""The table from marker code to stimulus, which holds for all subjects."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sigcca.errors import InputError
from sigcca.io import naming
from sigcca.io.lineup.table import UNKNOWN, is_empty, read_file
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import Source
from sigcca.io.text import decode, encoding_notes, read_records

_COLUMNS = ("marker", "stimulus")


def as_codes(given: Any, inventory: Inventory) -> tuple[dict[str, str], tuple[str, ...]]:
    """Marker -> the stimulus's name, or "" where it starts no run; and notes on reading it."""
    notes: tuple[str, ...] = ()
    if isinstance(given, str | os.PathLike):
        name, content = Path(given).name, read_file("The table of codes", given)
        rows = read_records(name, decode(content), _COLUMNS)
        pairs = [(row["marker"], row["stimulus"]) for row in rows]
        notes = encoding_notes(name, content, [cell for pair in pairs for cell in pair])
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    elif set(_COLUMNS) <= set(getattr(given, "columns", ())):
        pairs = list(zip(given["marker"], given["stimulus"], strict=True))
    else:
        raise InputError(
            "Give codes as {marker: stimulus}, or as a table with the columns marker and stimulus."
        )
    codes: dict[str, str] = {}
    for marker, stimulus in pairs:
        if is_empty(marker):
            if is_empty(stimulus):
                continue
            raise InputError(f"The codes give no marker for {stimulus}. Fill it in.")
        name = "" if is_empty(stimulus) else _name_of(marker, str(stimulus).strip(), inventory)
        if codes.setdefault(naming.marker_key(str(marker)), name) != name:
            raise InputError(f"The codes give two stimuli for the marker {marker}. Keep one.")
    return codes, notes


def _name_of(marker: object, name: str, inventory: Inventory) -> str:
    # Without stimulus files, the name only says which runs are the same.
    if not inventory.stimuli or name == UNKNOWN:
        return name
    if found := inventory.find(name, stimulus=True):
        return found.name
    near = [s for s in inventory.stimuli if name.casefold() in _spellings(s)]
    if len(near) != 1:
        raise InputError(
            f"The codes give {name} for the marker {marker}, which is not one of the stimuli "
            f"({naming.some(s.name for s in inventory.stimuli)}). Correct its name, or add it."
        )
    return near[0].name


def _spellings(source: Source) -> tuple[str, str]:
    name = source.name.rpartition("/")[2].casefold()
    return name, naming.stem(name)
