"""One column of a design, matched to the subjects and runs of a result."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sigcca.errors import InputError
from sigcca.io.text import column_key
from sigcca.quality.findings import listed
from sigcca.results.moments import Labels
from sigcca.studies.design_files import (
    RUN,
    SUBJECT,
    design_from_names,
    keyed,
    number_in,
    read_design,
)

if TYPE_CHECKING:
    import pandas as pd

_MOST_CODES = 4


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is (subjects, runs): a score, or a position in `levels`; NaN where there is none."""

    name: str
    subjects: tuple[str, ...]
    runs: tuple[str, ...]
    values: np.ndarray
    levels: tuple[str, ...]
    cautions: tuple[str, ...]

    @property
    def labels(self) -> Labels:
        return Labels(self.levels, np.nan_to_num(self.values, nan=-1).astype(int))


def as_table(design: Any, subjects: Sequence[str], runs: Sequence[str]) -> "pd.DataFrame":
    import pandas as pd

    if design is None:
        return design_from_names(subjects, runs)
    if isinstance(design, str | os.PathLike):
        return read_design(Path(design).expanduser())
    if not isinstance(design, pd.DataFrame | dict):
        raise InputError(f"design must be a DataFrame or a path, not {type(design).__name__}.")
    try:
        table = pd.DataFrame(design)
    except ValueError as error:
        raise InputError(f"The design is no table ({error}). Give each column as a list.") from None
    table = table.reset_index(drop=not any(table.index.names))
    table.columns, table.attrs = keyed(table.columns), getattr(design, "attrs", {})
    if SUBJECT not in table and RUN not in table:
        raise InputError("The design needs a column `subject` or `run`. Add or rename one.")
    return table


def comparable(table: "pd.DataFrame") -> list[str]:
    """The columns that `by` may name."""
    return [name for name in table if name not in (SUBJECT, RUN)] + [RUN] * (RUN in table)


def narrowed(table: "pd.DataFrame", by: Any) -> tuple[str, dict[str, list[Any]]]:
    """The column's own name, and it with the subjects and runs, as text, numbers and None."""
    import pandas as pd

    names = {column_key(name): name for name in comparable(table)}
    if not isinstance(by, str) or (name := names.get(column_key(by))) is None:
        offered = f"Use one of {', '.join(names.values())}." if names else "Add one."
        raise InputError(f"The design has no column {by!r} to compare by. {offered}")

    def cells(key: str) -> list[Any]:
        column = table[key]
        numbers = [
            float(c) if isinstance(c, Real) and not isinstance(c, bool) else None
            for c in column.tolist()
        ]
        are_numbers = all(
            n is not None for n, c in zip(numbers, column, strict=True) if pd.notna(c)
        )
        if key == name != RUN and are_numbers and not isinstance(column.dtype, pd.CategoricalDtype):
            return [n if n is not None and np.isfinite(n) else None for n in numbers]
        return [_text(cell) or None if pd.notna(cell) else None for cell in column]

    return name, {key: cells(key) for key in (SUBJECT, RUN, name) if key in table}


def matched(
    cells: dict[str, list[Any]], name: str, subjects: Sequence[str], runs: Sequence[str]
) -> Column:
    said: list[str] = []
    given, levels = _coded(name, cells[name], said)
    places = {
        key: _places(key, cells.get(key), names, len(given), said)
        for key, names in ((SUBJECT, subjects), (RUN, runs))
    }
    values, rows = np.full((len(subjects), len(runs)), np.nan), np.zeros(len(subjects), bool)
    for value, *own in zip(given, *places.values(), strict=True):
        rows[own[0]], at = True, np.ix_(*own)
        if np.isnan(value):
            continue
        if (clash := np.argwhere(np.isfinite(values[at]) & (values[at] != value))).size:
            raise InputError(
                f"The design gives {subjects[own[0][clash[0, 0]]]} two values of {name}"
                + (f" in {runs[own[1][clash[0, 1]]]}. Keep one." if RUN in cells else "")
                + ". Add a column `run` that says where each belongs." * (RUN not in cells)
            )
        values[at] = value
    if absent := [subject for subject, has in zip(subjects, rows, strict=True) if not has]:
        said.append(f"Left out, since the design has no row for them: {listed(absent)}.")
    return Column(name, tuple(subjects), tuple(runs), values, levels, tuple(said))


def _coded(name: str, cells: list[Any], said: list[str]) -> tuple[list[float], tuple[str, ...]]:
    """Each row's score, or its position among the levels."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell is not None]
    if len(distinct) > 2 and isinstance(distinct[0], float):
        if len(distinct) <= _MOST_CODES and all(value.is_integer() for value in distinct):
            said.append(
                f"{name} is read as a score. If its numbers are codes, write words for them."
            )
        return [np.nan if cell is None else cell for cell in cells], ()
    words = [cell for cell in distinct if number_in(_text(cell)) is None]
    if len(distinct) - len(words) > max(_MOST_CODES, len(words)):
        raise InputError(
            f"{name} looks like a score, but {(words or distinct)[0]!r} is "
            + ("not a plain number. Mend or empty that cell." if words else "")
            + "text, or could be read in two ways. Give plain numbers, as in 1234.5." * (not words)
        )
    spellings: dict[str, list[str]] = {}
    for cell in map(_text, distinct):
        spellings.setdefault(cell.casefold(), []).append(cell)
    said += [
        f"{' and '.join(own)} are taken as one level." for own in spellings.values() if own[1:]
    ]
    keys = list(spellings)
    codes = [np.nan if cell is None else keys.index(_text(cell).casefold()) for cell in cells]
    return codes, tuple(own[0] for own in spellings.values())


def _places(
    kind: str, cells: list[str | None] | None, names: Sequence[str], count: int, said: list[str]
) -> list[list[int]]:
    """For each row, the positions of the names that it is about. An empty run means all."""
    everyone = list(range(len(names)))
    if cells is None or (kind == RUN and not any(cells)):
        return [everyone] * count
    given = [cell for cell in dict.fromkeys(cells) if cell]
    found: dict[str | None, list[int]] = {None: everyone if kind == RUN else []}
    for key in (str, _loosely, _number):
        taken = {own[0] for cell, own in found.items() if cell}
        free = [k for k in everyone if k not in taken or key is not _number]
        found |= _alike([cell for cell in given if cell not in found], names, free, key)
    if not any(cell in found for cell in given):
        raise InputError(
            f"None of the design's {kind}s ({listed(given) or 'it names none'}) is among those "
            f"analysed ({listed(names)}). Use the same names."
        )
    if unknown := [cell for cell in given if cell not in found]:
        said.append(f"Not among the {kind}s analysed, and ignored: {listed(unknown)}.")
    if kind == SUBJECT and None in cells:
        said.append(f"{cells.count(None)} row(s) of the design name no subject, and are ignored.")
    taken_as = [(c, names[found[c][0]]) for c in given if c in found]
    if guessed := [
        f"{cell} as {name}" for cell, name in taken_as if _loosely(cell) != _loosely(name)
    ]:
        said.append(f"The design's {kind}s are matched by their numbers: {listed(guessed)}.")
    return [found.get(cell, []) for cell in cells]


def _alike(
    cells: list[str], names: Sequence[str], free: list[int], key: Callable[[str], str]
) -> dict[str | None, list[int]]:
    """Only where one name fits. A number alone fits a name that holds that number."""
    counts = Counter(map(key, names))
    places = {key(names[k]): k for k in free if counts[key(names[k])] == 1}
    fitting = (c for c in cells if key is not _number or _loosely(c).isdigit() or _bare(names))
    each = {cell: places[key(cell)] for cell in fitting if key(cell) and key(cell) in places}
    taken = Counter(each.values())
    return {cell: [k] for cell, k in each.items() if key is not _number or taken[k] == 1}


def _bare(names: Sequence[str]) -> bool:
    return all(_loosely(name).isdigit() for name in names)


def _loosely(name: str) -> str:
    """Without letter case, separators, leading zeros, or a word that only says what it is."""
    name = unicodedata.normalize("NFKC", name).casefold()
    parts = re.findall(r"[^\W\d_]+|[0-9]+", re.sub(r"^(sub|subject|run)[\s_-]+", "", name))
    return " ".join(part.lstrip("0") or "0" for part in parts) or name


def _number(name: str) -> str:
    return " ".join(part for part in _loosely(name).split() if part.isdigit())


def _text(cell: Any) -> str:
    whole = isinstance(cell, float) and cell.is_integer()
    return " ".join(str(int(cell) if whole else cell).split())
