"""The line-up: which span of which recording is whose response to what."""

import csv
import difflib
import io
import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from sigcca._utils import checks
from sigcca.errors import InputError
from sigcca.io.naming import some
from sigcca.io.text import column_key, decode, encoding_notes, read_records, to_number

START, END = "start of file", "end of file"
UNKNOWN = "?"
TIME_AXES = ("rows", "columns")
_UNIT = re.compile(r"_?[(\[]?(in_)?(s|ms|secs?|seconds|samples|hz|file|name|marker)[)\]]?$")
_FORMULA = re.compile(r"'*[-=+@]")
_YES, _NO = ("true", "yes", "1", "y", "x"), ("false", "no", "0", "n")


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run of one subject in a line-up.

    Parameters
    ----------
    recording : str
        The recording's name, as `Source.name` gives it.
    subject, run : str
        Whose recording it is, and which of their runs, or "?" where that is still to be chosen.
    stimulus : str
        A stimulus's name, "" for none, or "?" where it is still to be chosen.
    onset : str
        "start of file", the label of a trigger or annotation, or "?".
    occurrence : int
        Which of the markers with that label, from 1.
    offset : float
        How many seconds after the onset the stimulus starts.
    end : str
        The label of the marker that ends the run: the first after the onset, and before the next
        run. The offset does not move it. "" for none.
    duration : float, optional
        At most this many seconds are used.
    sfreq, stimulus_sfreq : float, optional
        The rates in Hz, which override the files' own.
    time_axis : {"", "rows", "columns"}
        Which axis of a square array holds the samples.
    use : bool
        False leaves the row out.
    """

    recording: str
    subject: str
    run: str = "1"
    stimulus: str = ""
    onset: str = START
    occurrence: int = 1
    offset: float = 0.0
    end: str = ""
    duration: float | None = None
    sfreq: float | None = None
    stimulus_sfreq: float | None = None
    time_axis: str = ""
    use: bool = True


COLUMNS = tuple(item.name for item in fields(Row))


@dataclass(frozen=True)
class LineUp:
    """Which span of which recording is whose response to which stimulus.

    Parameters
    ----------
    rows : tuple of Row
        One for each run of each subject.
    notes : tuple of str
        What was guessed, or assumed in reading the table.
    cautions : tuple of str
        Like `notes`, and not repeated there, but they could change a conclusion.
    """

    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    def to_rows(self) -> list[dict[str, Any]]:
        """Give the rows as plain values, which `from_rows` reads back.

        Returns
        -------
        list of dict
            The fields of each `Row`.
        """
        return [dict(vars(row)) for row in self.rows]

    def to_csv(self) -> str:
        """Give the rows as a table, which `from_text` reads back.

        Returns
        -------
        str
            CSV, with a column for each field of `Row`.
        """
        text = io.StringIO()
        writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows({k: _as_text(v) for k, v in row.items()} for row in self.to_rows())
        return text.getvalue()

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]]) -> "LineUp":
        """Check plain rows, and make a line-up of them.

        Parameters
        ----------
        rows : iterable of dict
            The fields of each `Row`. Empty cells (None, NaN or "") take their defaults, and empty
            rows are passed over. Other columns are ignored, and named in `notes`.

        Returns
        -------
        LineUp
        """
        given = [_keyed(n + 1, row) for n, row in enumerate(checks.as_list("The line-up", rows))]
        own = _own_columns(given)
        parsed = [parse_row(n + 1, row) for n, row in enumerate(given)]
        note = f"The line-up's column(s) {some(own, 10)} are ignored."
        return cls(tuple(row for row in parsed if row), (note,) * bool(own))

    @classmethod
    def from_text(cls, content: str | bytes, name: str = "The line-up") -> "LineUp":
        """Read a line-up from the content of a file.

        Parameters
        ----------
        content : str or bytes
            CSV, TSV or JSON, whose columns are fields of `Row`. Bytes are Unicode, or else
            Windows-1252. What looks like another code page is refused.
        name : str
            What error messages call the file.

        Returns
        -------
        LineUp
        """
        content = content.encode() if isinstance(content, str) else content
        text = decode(content)
        try:
            if text.lstrip().startswith(("[", "{")):
                read = cls.from_rows(json.loads(text))
            else:
                read = cls.from_rows(
                    {k: v.removeprefix("'") if _FORMULA.match(v) else v for k, v in row.items()}
                    for row in read_records(name, text, ("recording", "subject"), COLUMNS)
                )
        except (json.JSONDecodeError, csv.Error) as error:
            raise InputError(f"{name} cannot be read ({error}). Save it again.") from None
        cells = [cell for row in read.rows for cell in vars(row).values() if isinstance(cell, str)]
        return cls(read.rows, (*read.notes, *encoding_notes(name, content, cells)))


def _as_text(value: Any) -> Any:
    """So that a spreadsheet takes no name for a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def as_lineup(given: Any) -> LineUp:
    """From a LineUp, plain rows, a pandas table or the path of a file."""
    if isinstance(given, LineUp):
        return replace(given, rows=LineUp.from_rows(map(vars, given.rows)).rows)
    if not isinstance(given, str | os.PathLike):
        return LineUp.from_rows(given.to_dict("records") if hasattr(given, "columns") else given)
    return LineUp.from_text(read_file("The line-up", given), Path(given).name)


def read_file(what: str, path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{what} {path}: {error.strerror}. Check the path.") from None


def is_empty(value: Any) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or str(value).strip() in ("", "<NA>")


def _keyed(number: int, given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        kind = type(given).__name__
        raise InputError(f"In row {number} of the line-up, give names with values, not {kind}.")
    return {k if k in COLUMNS else column_key(str(k)): value for k, value in given.items() if k}


def _own_columns(rows: list[dict[str, Any]]) -> list[str]:
    """The lab's own. One that seems meant as ours is refused, since its values would be lost."""
    filled = dict.fromkeys(k for row in rows for k, value in row.items() if not is_empty(value))
    own = [name for name in filled if name not in COLUMNS]
    free = [name for name in COLUMNS if name not in filled]
    for name in own:
        bare = _UNIT.sub("", name).replace("stimuli", "stimulus")
        meant = [n for n in free if n == bare or (len(n) > 3 and sorted(n) == sorted(bare))]
        meant += difflib.get_close_matches(bare, [n for n in free if len(n) > 3], 1, 0.85)
        if meant:
            raise InputError(
                f"The line-up has no column {name!r}. Call it {meant[0]!r} if it is that (times "
                "are in seconds), and something else if it is your own."
            )
    return own


def parse_row(number: int, given: Mapping[str, Any]) -> Row | None:
    """None for an empty row. `number` is what messages call it."""
    where = f"row {number} of the line-up"
    cells = {k: value for k, value in given.items() if k in COLUMNS and not is_empty(value)}
    if not cells.keys() - {"use"}:
        return None
    for needed in ("recording", "subject"):
        if needed not in cells:
            raise InputError(f"The {needed} in {where} is empty. Fill it in, or remove the row.")
    return Row(**{key: _cell(f"The {key} in {where}", key, cells[key]) for key in cells})


def _cell(what: str, column: str, value: Any) -> Any:
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
    if column == "use":
        return checks.choice(what, text.lower(), _YES + _NO) in _YES
    if column == "time_axis":
        return checks.choice(what, text.lower(), TIME_AXES)
    if column == "offset":
        return checks.number(what, to_number(what, text))
    if column == "occurrence":
        count = to_number(what, text)
        return checks.whole(what, int(count) if count.is_integer() else count, 1)
    if column in ("duration", "sfreq", "stimulus_sfreq"):
        return checks.number(what, to_number(what, text), 0, above=True)
    return "" if column == "end" and text.casefold() == END else text
