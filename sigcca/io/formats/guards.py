"""What a reader checks before it hands a file to a library."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.paths import require_inside


def library(name: str, format_name: str, extra: str = "formats") -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"Reading {format_name} needs {name.partition('.')[0]}, which comes with the extra "
            f"'{extra}'. In the checkout, run: pip install \".[{extra}]\""
        ) from None


def require_ending(path: Path, suffix: str) -> None:
    if path.suffix != suffix:
        raise InputError(f"Its ending must be {suffix}, in lower case. Rename it.")


def require_stored(claimed: int, stored: int) -> None:
    if not 0 <= claimed <= stored:
        raise InputError(
            f"Its header promises {claimed:,} bytes, but it holds {max(stored, 0):,}. "
            "It is damaged or cut short: copy or export it again."
        )


def allowed(path: Path, root: Path) -> Path:
    """A companion, there or not, that a library will open by itself."""
    if require_inside(path, root).exists():
        if not path.is_file():
            raise InputError(f"{path.name}, which belongs to it, is not a file. Remove it.")
        limits.require_file_size(path.name, path.stat().st_size)
    return path


def members(folder: Path, root: Path) -> list[Path]:
    """The files in a folder that is one recording."""
    paths = sorted(path for path in folder.iterdir() if path.name[0] != ".")
    limits.require_file_count(folder.name, len(paths))
    return [allowed(path, root) for path in paths if not require_inside(path, root).is_dir()]


def missing(what: str, name: str) -> InputError:
    return InputError(f"Its {what} in {name}, which is missing. Add that file.")


def require_case(companions: list[Path], upper: bool = False) -> None:
    """A library passes over a companion whose ending has the other case."""
    for file in companions:
        wanted = file.with_suffix(file.suffix.upper() if upper else file.suffix.lower())
        if file.exists() and not wanted.exists():
            raise InputError(f"{file.name} is only read under the name {wanted.name}. Rename it.")
