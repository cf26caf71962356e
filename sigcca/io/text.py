"""Text files as people and spreadsheets save them: any common encoding and delimiter."""

import codecs
import csv
import gzip
import io
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from sigcca.errors import InputError
from sigcca.io import limits

DELIMITERS = "\t;,|"
MISSING = ("", "n/a", "na", "nan", "null", "none", "#n/a", "-")
_LONGEST_PREAMBLE = 50
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
# Western text has no signs within words, no capitals after small letters, and few accents in a row.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7fÀ-ÿŠŒŽšœž–—’°µ]|[^\0-\x7f]{3}|[×÷]|(?<![A-Za-z\x80-\uffff])[^\0-\x7f]{2}(?![A-Za-z])"
    r"|[a-z][À-ÞŠŒŽ]|[A-Z][À-ÞŠŒŽ][a-z]"
)
_LOOKALIKES = (("\r\n", "\n"), ("\r", "\n"), ("\u2212", "-"), ("\xa0", " "), ("\ufeff", ""))


def read_text(path: Path) -> str:
    if path.suffix.lower() != ".gz":
        limits.require_array_size((path.stat().st_size,), 1)
        return decode(path.read_bytes())
    content = bytearray()
    with gzip.open(path) as file:
        while chunk := file.read(1 << 24):
            content += chunk
            limits.require_array_size((len(content),), 1)
    return decode(bytes(content))


def decode(content: bytes) -> str:
    """Text with plain line ends. What is not Unicode is read as Windows-1252."""
    text = _as_unicode(content)
    if text is None:
        text = content.decode("cp1252", errors="replace")
    for odd, plain in _LOOKALIKES:
        text = text.replace(odd, plain)
    if not text.isascii():
        text = text.translate(_FULL_WIDTH)
    return text.rstrip("\x1a")


def _as_unicode(content: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:200]:
        encoding = (
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        )
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def encoding_notes(name: str, content: bytes, cells: Iterable[str]) -> tuple[str, ...]:
    """What to say of the `cells` that were read from `content`, which cannot name its code page.

    Cells that make no sense in Windows-1252 are refused.
    """
    doubtful = [cell for cell in dict.fromkeys(cells) if not cell.isascii()]
    if not doubtful or _as_unicode(content) is not None:
        return ()
    remedy = "save it as UTF-8 (in Excel, as “CSV UTF-8”)."
    if garbled := next(filter(_NOT_WESTERN.search, doubtful), None):
        raise InputError(
            f"{name} is in a code page that it does not name, so a cell reads as {garbled!r}. "
            f"Open it and {remedy}"
        )
    return (
        f"{name} is not Unicode and is read as Western European (Windows-1252). If "
        f"{', '.join(doubtful[:3])} is misspelled, {remedy}",
    )


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def column_key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def read_records(
    name: str, text: str, required: Collection[str], optional: Collection[str] = ()
) -> list[dict[str, str]]:
    """The rows under the first line that names the `required` columns, keyed by `column_key`.

    Neither those nor the `optional` ones may be there twice.
    """
    lines = text.split("\n")
    for index, line in enumerate(lines[:_LONGEST_PREAMBLE]):
        for delimiter in DELIMITERS:
            header = [column_key(cell) for cell in split(line, delimiter)]
            if set(required) <= set(header):
                if twice := [key for key in (*required, *optional) if header.count(key) > 1]:
                    raise InputError(f"{name} has two columns {twice[0]!r}. Rename or remove one.")
                rows = csv.reader(io.StringIO("\n".join(lines[index + 1 :])), delimiter=delimiter)
                return [
                    dict(zip(header, [*map(str.strip, row), *[""] * len(header)], strict=False))
                    for row in rows
                    if any(map(str.strip, row))
                ]
    raise InputError(f"{name} needs a header row with the columns {', '.join(required)}. Add one.")


def to_number(what: str, cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        raise InputError(f"{what} is {cell!r}. Write a plain number there.") from None
