"""One module a format. Each `read(path, root, as_stimulus)` gives the file's signals.

`root` is the folder that a file may refer into. Samples are read only when asked for, wherever
the format allows it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from sigcca.errors import InputError
from sigcca.io.source import Signal

_SUFFIXES = {
    "recorders": ".fif .fif.gz .edf .bdf .gdf .vhdr .set .cnt .sqd .con .nedf .nxe",
    "audio": ".wav .flac .ogg .mp3 .aif .aiff .opus",
    "array_files": ".npy .npz .mat",
    "table": ".csv .tsv .txt .csv.gz .tsv.gz",
}
_MODULES = {suffix: module for module, own in _SUFFIXES.items() for suffix in own.split()}
SUFFIXES = tuple(_MODULES)


def suffix_of(name: str) -> str:
    """The ending by which a file is read, or "" for one that sigcca does not read."""
    return next((suffix for suffix in SUFFIXES if name.lower().endswith(suffix)), "")


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    if not (suffix := suffix_of(path.name)):
        raise InputError(f"Its format is not one that sigcca reads. Use {', '.join(SUFFIXES)}.")
    if path.stat().st_size == 0:
        raise InputError("It is empty. Copy or export it again.")
    return import_module(f"{__name__}.{_MODULES[suffix]}").read(path, root, as_stimulus)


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
