"""Keeping the names that files mention inside the folder they came in."""

import re
from pathlib import Path

from sigcca.errors import InputError


def is_inside(path: Path, root: Path) -> bool:
    """Whether `path` lies under `root` once links are followed."""
    try:
        return path.resolve().is_relative_to(root.resolve())
    except (OSError, RuntimeError, ValueError):
        return False


def require_inside(path: Path, root: Path) -> Path:
    if not is_inside(path, root):
        raise InputError(
            f"It refers to {path.name}, which lies outside its folder. Put the files together."
        )
    return path


def find_companion(header: Path, named: str, suffix: str, root: Path) -> Path | None:
    """The file beside `header` that it names or, after a renaming, that shares its stem.

    Folders in the name are ignored, and so is letter case where nothing matches exactly.
    """
    base = re.split(r"[\\/]", named.strip())[-1]
    # A header copied under a new name still names the original's data, so its own stem goes first.
    names = [header.stem + (Path(base).suffix or suffix), header.stem + suffix, base]
    for name in filter(None, names):
        if (header.parent / name).is_file():
            return require_inside(header.parent / name, root)
    beside = {path.name.casefold(): path for path in header.parent.iterdir() if path.is_file()}
    found = [beside[name.casefold()] for name in names if name.casefold() in beside]
    return require_inside(found[0], root) if found else None


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts Run2 before Run10."""
    return [
        (int(part), "") if index % 2 else (-1, part)
        for index, part in enumerate(re.split(r"([0-9]{1,18})", name.casefold()))
    ]
