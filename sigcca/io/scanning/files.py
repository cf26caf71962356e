"""From the paths that a user gives to the files worth reading."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.formats import recognition
from sigcca.io.formats.bids import is_sidecar
from sigcca.io.paths import is_inside, natural_order
from sigcca.io.scanning.workspace import Workspace

_NOT_RAW_DATA = ("derivatives", "sourcedata", "code", "phenotype")
_PROSE = ("readme", "license", "licence", "changes", "notes")


class Found(NamedTuple):
    """`name` is relative to what was given. `root` is the folder the file may refer into."""

    name: str
    path: Path
    root: Path


def discover(
    given: Sequence[Path | Workspace], within: Path | None, unpacked: list[Workspace]
) -> list[Found]:
    """Zips are unpacked into workspaces, which are added to `unpacked` for the caller to close."""
    listed: list[tuple[Path, Path, Path]] = []
    bases = []
    for item in given:
        if isinstance(item, Workspace):
            listed += [(p.relative_to(item.folder), p, item.folder) for p in _walk(item.folder)]
            continue
        path = _existing(item, within)
        # A shell's pattern may list what is in a folder that is one recording.
        if recognition.is_recording_folder(path.parent) and is_inside(
            path.parent, within or path.parent
        ):
            path = path.parent
        holds_files = path.is_dir() and not recognition.is_recording_folder(path)
        bases.append(path if holds_files else path.parent)
        if holds_files:
            root = _root(path, within)
            listed += [(file, file, root) for file in _walk(path)]
        elif path.suffix.lower() == ".zip":
            unpacked.append(workspace := Workspace())
            with path.open("rb") as stream:
                workspace.add(path.name, stream)
            folder = workspace.folder
            listed += [(path.parent / p.relative_to(folder), p, folder) for p in _walk(folder)]
        elif not is_sidecar(path.name) and (len(given) == 1 or path.suffix.lower() != ".json"):
            listed.append((path, path, _root(path.parent, within)))
        limits.require_file_count(path.name, len(listed))
    base = Path(os.path.commonpath(bases)) if len({b.anchor for b in bases}) == 1 else None
    found = {
        path: Found((n.relative_to(base) if base and n.is_absolute() else n).as_posix(), path, root)
        for n, path, root in listed
    }
    return sorted(found.values(), key=lambda file: natural_order(file.name))


def _existing(given: Path, within: Path | None) -> Path:
    try:
        path = Path(os.path.abspath(given.expanduser()))
        if within is not None and not is_inside(path, within):
            raise InputError(f"{given} lies outside the folder that may be read. Choose one in it.")
        if path.is_dir() or path.is_file():
            return path
    except (OSError, RuntimeError) as error:
        raise InputError(f"{given} cannot be opened ({error}). Check the path.") from None
    raise InputError(f"There is no file or folder {given}. Check the path.")


def _root(folder: Path, within: Path | None) -> Path:
    """The BIDS dataset that `folder` is a subject's part of, or else `folder`."""
    for above in folder.parents[:3]:
        in_dataset = folder.relative_to(above).parts[0].startswith("sub-")
        if in_dataset and (above / "dataset_description.json").is_file():
            return above if within is None or is_inside(above, within) else folder
    return folder


def _walk(folder: Path) -> Iterator[Path]:
    count = 0
    for parent, folders, files in os.walk(folder):
        skipped = ("__MACOSX", *(_NOT_RAW_DATA if "dataset_description.json" in files else ()))
        folders[:] = [name for name in folders if name[0] != "." and name not in skipped]
        count += len(files) + len(folders)
        limits.require_file_count(folder.name, count)
        # Links to folders are not followed; they are passed on so that a message can say so.
        whole = [
            path
            for name in folders
            if (path := Path(parent, name)).is_symlink() or recognition.is_recording_folder(path)
        ]
        folders[:] = [name for name in folders if Path(parent, name) not in whole]
        yield from whole
        yield from _worth_a_look(Path(parent), files)


def _worth_a_look(folder: Path, names: list[str]) -> list[Path]:
    paths = [
        folder / name
        for name in names
        if not (is_sidecar(name) or name.startswith((".", "~$")))
        and not (name.lower().endswith(".txt") and name.lower().startswith(_PROSE))
    ]
    known = [path for path in paths if recognition.is_worth_a_look(path)]
    # Recorders leave files of their own beside a recording, under the same name.
    stems = {path.name.partition(".")[0] for path in known}
    return known + [
        path
        for path in paths
        if path.name.partition(".")[0] not in stems and recognition.is_unknown_data(path)
    ]
