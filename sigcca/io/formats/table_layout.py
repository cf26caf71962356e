"""The numbers in a text table, wherever it starts and however it is punctuated."""

import io
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from sigcca.errors import InputError
from sigcca.io.text import DELIMITERS, MISSING, split

_LINES_EXAMINED = 300
_NUMBER = re.compile(r"(?i)[-+]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|inf|nan)")
_UNIT = re.compile(r"(?i)[(\[]?([uµμm]?v|microvolts?|m?s|sec|a\.?u\.?|-|)[)\]]?")
# A spreadsheet's #N/A or #DIV/0! starts a row of samples, not a comment.
_COMMENT = re.compile(r'[" ]*(%|```|#(?!N/A|[A-Z/0]+[!?]|#{3,}[,;\t]))')
# Rows may stop short of such last columns where they have nothing to say.
_SELDOM_FILLED = re.compile(r"(?i)elements|marker|event|annotation|comment|remark|note")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Table(NamedTuple):
    """`cells` is indexed by line number. `header` is empty where there is none."""

    preamble: str
    header: list[str]
    cells: pd.DataFrame
    decimal: str

    def is_text(self, column: int) -> bool:
        """Whether a column holds words, such as remarks, and hardly a number."""
        if self.cells[column].dtype.kind in "fiub":
            return False
        filled = self.cells[column].dropna().astype(str)
        return bool(filled.str.match(r"\s*[-+(]?[.,]?\d").mean() < 0.5)

    def numbers(self, column: int) -> np.ndarray:
        """Empty cells are NaN; any other text is an InputError."""
        cells = self.cells[column]
        if cells.dtype.kind in "fiub":
            return cells.to_numpy(float)
        text = cells.fillna("").astype(str).str.strip()
        plain = text.str.replace(".", "?").str.replace(",", ".") if self.decimal == "," else text
        values = pd.to_numeric(plain, errors="coerce")
        wrong = values.isna() & ~text.str.lower().isin(MISSING)
        if wrong.any():
            line = wrong.idxmax()
            raise InputError(
                f"Line {line}, column {self.header[column] if self.header else column + 1} holds "
                f"{text[line][:40]!r}. Write plain numbers, with one kind of decimal mark and no "
                "thousands separators or units, and nothing below the table."
            )
        return values.to_numpy(float)


def parse_table(text: str) -> Table:
    lines = text.split("\n")
    numbers = [n for n, line in enumerate(lines) if line.strip(DELIMITERS + ' "')]
    content = [n for n in numbers if not _COMMENT.match(lines[n])]
    examined = content[:_LINES_EXAMINED]
    delimiter = _delimiter([lines[n] for n in examined])
    rows = {n: split(lines[n], delimiter) for n in examined}
    first, width = _first_data_line(rows)
    header_line, header = _header(lines, [n for n in numbers if n < first], delimiter, width)
    width = max(width, len(header))
    cells = [cell for n, row in rows.items() if n >= first for cell in row]
    decimal = _decimal_mark(cells)
    if delimiter == "," and not header and all(re.fullmatch(r"-?\d+,\d+", lines[n]) for n in rows):
        raise InputError(
            f"Line {first + 1}, {lines[first]!r}, could be two columns or one number with a "
            "decimal comma. Add a header row that names the columns."
        )

    # Exports that were joined repeat their header.
    repeated = lines[header_line] if header else None
    kept = [n for n in content if n >= first and lines[n] != repeated]
    widest = width if delimiter == " " else max(lines[n].count(delimiter) for n in kept) + 1
    frame = pd.read_csv(
        io.BytesIO("\n".join(lines[n] for n in kept).encode()),
        sep=r"\s+" if delimiter == " " else delimiter,
        names=range(max(width, widest)),
        decimal=decimal,
        skipinitialspace=True,
        low_memory=False,
    )
    if len(frame) != len(kept):
        raise InputError("A quotation mark in it is never closed. Remove or close it.")
    frame.index = pd.Index(kept) + 1
    if (extra := frame.iloc[:, width:].notna().any(axis=1)).any():
        raise InputError(
            f"Line {extra.idxmax()} has more than the table's {width} columns. "
            "Give every line the same columns."
        )
    return Table("\n".join(lines[:first]), header, frame.iloc[:, :width], decimal)


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in MISSING or cell.lower() == "nan"]
    numeric = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
    return numeric > 0 and 2 * numeric >= len(filled)


def _delimiter(lines: list[str]) -> str:
    body = lines[len(lines) // 2 :]
    for delimiter in DELIMITERS + " ":
        rows = [split(line, delimiter) for line in body]
        if 2 * sum(len(row) > 1 and _is_data(row) for row in rows) > len(rows):
            # One title over values such as 0,25 is one column with decimal commas.
            titles = [line for line in lines if not _is_data(split(line, delimiter))]
            lone = delimiter == "," and titles and "," not in titles[-1]
            return ";" if lone and all(_NUMBER.fullmatch(n.strip()) for n in body) else delimiter
    return ";"


def _first_data_line(rows: dict[int, list[str]]) -> tuple[int, int]:
    data = {n: row for n, row in rows.items() if _is_data(row)}
    if not data or 2 * len(data) < len(rows) - 10:
        raise InputError(
            "It holds no table of plain numbers. Give one column a channel and one row a sample, "
            "without thousands separators or units."
        )
    width = Counter(map(len, data.values())).most_common(1)[0][0]
    # A line above the header, such as "Rate,250", is not data, whatever it looks like.
    fullest = max(sum(map(bool, row)) for row in data.values())
    for n, row in data.items():
        worded = any(re.match(r"[^\W\d]", cell) and not _NUMBER.fullmatch(cell) for cell in row[:1])
        if len(row) >= width and not (worded and sum(map(bool, row)) <= 2 <= fullest):
            return n, width
    return next(iter(data)), width


def _header(
    lines: list[str], above: list[int], delimiter: str, width: int
) -> tuple[int, list[str]]:
    for n in reversed(above[-2:]):
        cells = split(lines[n].lstrip("#% "), delimiter)
        while len(cells) > width and not cells[-1]:
            cells.pop()
        if all(_UNIT.fullmatch(cell) for cell in cells):
            continue
        if len(cells) >= width - 1 and 2 * sum(map(bool, cells)) >= width:
            cells += [""] * (width - len(cells))
            if all(map(_SELDOM_FILLED.match, cells[width:])) and "=" not in lines[n]:
                return n, cells
        break
    return -1, []


def _decimal_mark(cells: list[str]) -> str:
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    commas, points = ([cell for cell in numbers if mark in cell] for mark in ",.")
    if (
        commas
        and all(map(_GROUPED.fullmatch, commas))
        and len(commas) < len(numbers)
        and not points
    ):
        raise InputError(
            f"In {commas[0]!r} the comma could mark decimals or thousands. "
            "Save the table with decimal points and no thousands separators."
        )
    return "," if len(commas) > len(points) else "."
