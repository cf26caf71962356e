"""One module a format. Each `read(path, root, as_stimulus)` gives the file's signals.

`root` is the folder that a file may refer into. Samples are read only when asked for, wherever
the format allows it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from sigcca.errors import InputError
from sigcca.io.formats.recognition import MODULES, SUFFIXES, suffix_of, why_unread
from sigcca.io.source import Signal

__all__ = ["SUFFIXES", "read", "reading", "suffix_of"]


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    if reason := why_unread(path):
        raise InputError(reason)
    if path.is_file() and path.stat().st_size == 0:
        raise InputError("It is empty. Copy or export it again.")
    return import_module(f"{__name__}.{MODULES[suffix_of(path.name)]}").read(
        path, root, as_stimulus
    )


@contextmanager
def reading(name: str, root: str = "") -> Iterator[None]:
    """Turn whatever a reader raises on a damaged file into an InputError that names the file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: It does not fit in memory. Split it into runs.") from None
    except Exception as error:
        cause = " ".join(str(error).split())
        cause = (cause.replace(root, "…") if len(root) > 1 else cause)[:200].rstrip(".")
        raise InputError(
            f"{name}: It cannot be read ({cause or type(error).__name__}). "
            "It may be damaged or cut short: copy or export it again."
        ) from error
