"""The line-up: which span of which recording is whose response to what."""

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from sigcca._utils import checks
from sigcca.errors import InputError
from sigcca.io.text import column_key, decode, read_records, to_number

START = "start of file"
UNKNOWN = "?"
TIME_AXES = ("rows", "columns")
_YES, _NO = ("true", "yes", "1", "y", "x"), ("false", "no", "0", "n")


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run of one subject in a line-up.

    Parameters
    ----------
    recording : str
        The recording's name, as `Source.name` gives it.
    subject, run : str
        Whose recording it is, and which of their runs.
    stimulus : str
        A stimulus's name, "" for none, or "?" where it is still to be chosen.
    onset : str
        "start of file", or the label of a trigger or annotation.
    occurrence : int
        Which of the markers with that label, from 1.
    offset : float
        How many seconds after the onset the stimulus starts.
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
        What was guessed. A line-up that was read or edited has none.
    """

    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()

    def to_rows(self) -> list[dict[str, Any]]:
        """Give the rows as plain values, which `from_rows` reads back.

        Returns
        -------
        list of dict
            The fields of each `Row`.
        """
        return [asdict(row) for row in self.rows]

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
        writer.writerows(self.to_rows())
        return text.getvalue()

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]]) -> "LineUp":
        """Check plain rows, and make a line-up of them.

        Parameters
        ----------
        rows : iterable of dict
            The fields of each `Row`. Empty cells (None, NaN or "") take their defaults, and empty
            rows are passed over.

        Returns
        -------
        LineUp
        """
        parsed = [_row(n + 1, row) for n, row in enumerate(checks.as_list("The line-up", rows))]
        return cls(tuple(row for row in parsed if row))

    @classmethod
    def from_text(cls, content: str | bytes, name: str = "The line-up") -> "LineUp":
        """Read a line-up from the content of a file.

        Parameters
        ----------
        content : str or bytes
            CSV, TSV or JSON, whose columns are fields of `Row`.
        name : str
            What error messages call the file.

        Returns
        -------
        LineUp
        """
        text = decode(content.encode() if isinstance(content, str) else content)
        try:
            if text.lstrip().startswith(("[", "{")):
                return cls.from_rows(json.loads(text))
            return cls.from_rows(read_records(name, text, ("recording", "subject")))
        except (json.JSONDecodeError, csv.Error) as error:
            raise InputError(f"{name} cannot be read ({error}). Save it again.") from None


def as_lineup(given: Any) -> LineUp:
    """From a LineUp, plain rows, a pandas table or the path of a file."""
    if isinstance(given, LineUp):
        return LineUp(LineUp.from_rows(given.to_rows()).rows, given.notes)
    if not isinstance(given, str | os.PathLike):
        return LineUp.from_rows(given.to_dict("records") if hasattr(given, "columns") else given)
    try:
        return LineUp.from_text(Path(given).read_bytes(), Path(given).name)
    except OSError as error:
        raise InputError(f"The line-up {given}: {error.strerror}. Check the path.") from None


def _is_empty(value: Any) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or str(value).strip() in ("", "<NA>")


def _row(number: int, given: Any) -> Row | None:
    where = f"row {number} of the line-up"
    if not isinstance(given, Mapping):
        raise InputError(f"In {where}, give names with values, not {type(given).__name__}.")
    cells = {column_key(str(k)): value for k, value in given.items() if k and not _is_empty(value)}
    if unknown := sorted(set(cells) - set(COLUMNS)):
        raise InputError(f"The line-up has no column {unknown[0]!r}. Use {', '.join(COLUMNS)}.")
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
    return text
