"""A design as a table: from a file as people save it, or from the names of subjects and runs."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sigcca.errors import InputError
from sigcca.io import text

if TYPE_CHECKING:
    import pandas as pd

SUBJECT, RUN = "subject", "run"
MOST_BYTES = 20_000_000
# In order of preference.
_HEADINGS = {
    SUBJECT: (
        SUBJECT, "participant_id", "subject_id", "participant", "subjectid", "subj", "sub", "id",
    ),
    RUN: (RUN, "run_id", "run_name"),
}  # fmt: skip
_MOST_ROWS_ABOVE_THE_HEADER = 50
_MOST_CELLS = 2_000_000
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.I)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")

Rows = list[list[str]]


def read_design(path: Path) -> "pd.DataFrame":
    """Columns of numbers become numbers. `attrs["notes"]` says what was passed over."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(
                f"{path.name} is over {MOST_BYTES / 1e6:g} MB. Is it the design table?"
            )
        return design_from_bytes(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def design_from_bytes(name: str, content: bytes) -> "pd.DataFrame":
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or locked Excel file. Save it as xlsx or CSV.")
    workbook = content.startswith(b"PK\x03\x04")
    readings = _sheets(name, content) if workbook else _splittings(name, text.decode(content))
    headed = {key: rows for key, own in readings.items() if (rows := _from_the_header(own))}
    if not headed:
        raise InputError(f"{name} needs a header row with a column `subject` or `run`. Add one.")
    chosen = next(iter(headed)) if workbook else max(headed, key=lambda d: len(headed[d][0]))
    header, *rows = headed[chosen]
    rows = [row for row in rows if any(row) and row != header]
    if long := next((row for row in rows if any(row[len(header) :])), None):
        raise InputError(
            f"In {name}, the row of {long[0] or long[1]!r} has more cells than the header. Name "
            "every column, and put quotes around cells that hold the separator."
        )
    notes = [f"Only the sheet {chosen!r} of {name} is read."] * (workbook and len(readings) > 1)
    if not workbook:
        notes += text.encoding_notes(
            name, content, (cell for row in headed[chosen] for cell in row)
        )
    table = typed(header, [[*row, *[""] * len(header)][: len(header)] for row in rows])
    table.attrs["notes"] = notes
    return table


def typed(header: Sequence[str], rows: Rows) -> "pd.DataFrame":
    """From cells of text. Empty ones become None, and columns without a heading are dropped."""
    import pandas as pd

    names, columns = keyed(header), {}
    for index, name in enumerate(names):
        cells = [row[index].strip() for row in rows]
        # As a label, "none" is more often a level than a gap.
        given = [None if c.casefold() in set(text.MISSING) - {"none"} else c for c in cells]
        numbers = None if name in _HEADINGS else _numbers(given)
        if name:
            columns[name] = (
                pd.Series(given, dtype=object) if numbers is None else pd.Series(numbers)
            )
    return pd.DataFrame(columns)


def keyed(header: Sequence[Any]) -> list[str]:
    """The headings, with those of the subject and the run under their usual names."""
    names = [" ".join(str(cell).split()) for cell in header]
    keys = [text.column_key(name) for name in names]
    if twice := next((key for key, n in Counter(keys).items() if key and n > 1), None):
        raise InputError(f"The design has two columns {twice!r}. Rename or remove one.")
    for usual, known in _HEADINGS.items():
        if heading := next((key for key in known if key in keys), None):
            names[keys.index(heading)] = usual
    return names


def number_in(cell: str) -> float | None:
    cell = cell.removesuffix("%").strip()
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def design_from_names(subjects: Sequence[str], runs: Sequence[str]) -> "pd.DataFrame":
    """A `condition` from the words in which runs differ, and a `group` from those of subjects."""
    import pandas as pd

    table = pd.DataFrame([(s, r) for s in subjects for r in runs], columns=[SUBJECT, RUN])
    conditions, groups = _differing_words(runs), _differing_words(subjects)
    if len(set(conditions.values())) > 1:
        table["condition"] = table[RUN].map(conditions)
    if len(sizes := Counter(groups.values())) > 1 and min(sizes.values()) > 1:
        table["group"] = table[SUBJECT].map(groups)
    return table


def _differing_words(names: Sequence[str]) -> dict[str, str]:
    words = {name: re.findall(r"[^\W\d_]+", name) for name in names}
    common = set.intersection(*map(set, words.values()))
    return {n: " ".join(w for w in own if w not in common) or "other" for n, own in words.items()}


def _numbers(cells: Sequence[str | None]) -> list[float] | None:
    """None unless every cell is one. Thousands are told from decimals by the whole column."""
    given = [cell for cell in cells if cell]
    separators = {found[1] for cell in given if (found := _GROUPED.fullmatch(cell))}
    plain = all(number_in(cell) is not None for cell in given)
    mixed = {"," in cell for cell in given if re.search("[.,]", cell)} == {True, False}
    if len(separators) == 1 and (mixed or not plain):
        (separator,) = separators
        cells = [c.replace(separator, "") if c and _GROUPED.fullmatch(c) else c for c in cells]
    elif "," in separators and {c.isdigit() for c in given if not _GROUPED.fullmatch(c)} == {True}:
        return None  # 1,234 beside 987 may be a thousand or a fraction.
    numbers = [number_in(cell) if cell else float("nan") for cell in cells]
    return [n for n in numbers if n is not None] if given and None not in numbers else None


def _from_the_header(rows: Rows) -> Rows:
    known = {heading for own in _HEADINGS.values() for heading in own}
    for index, row in enumerate(rows[:_MOST_ROWS_ABOVE_THE_HEADER]):
        if sum(map(bool, row)) > 1 and known & set(map(text.column_key, row)):
            return rows[index:]
    return []


def _splittings(name: str, content: str) -> dict[str, Rows]:
    try:
        return {
            delimiter: [
                [cell.strip() for cell in row]
                for row in csv.reader(
                    io.StringIO(content), delimiter=delimiter, skipinitialspace=True
                )
            ]
            for delimiter in text.DELIMITERS
        }
    except csv.Error as error:
        raise InputError(f"{name} is no table ({error}). Save it as CSV, TSV or xlsx.") from None


def _sheets(name: str, content: bytes) -> dict[str, Rows]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 5 * MOST_BYTES:
                raise ValueError("it is too large")
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        return {sheet.title: _cells(sheet) for sheet in workbook.worksheets if sheet.max_row > 1}
    except Exception as error:  # The library has no class of its own for a damaged file.
        raise InputError(
            f"{name} cannot be read as an xlsx file ({error}). Save it again, or as CSV."
        ) from None


def _cells(sheet: Any) -> Rows:
    if sheet.max_row * sheet.max_column > _MOST_CELLS:
        raise ValueError(f"its sheet {sheet.title!r} is too large")
    rows = [["" if cell is None else str(cell).strip() for cell in row] for row in sheet.values]
    for merged in sheet.merged_cells.ranges:
        for row in rows[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return rows
