""".npy, .npz and .mat files, as named variables. No pickle is ever loaded."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.formats import cnd, matlab, variables
from sigcca.io.source import Signal

_PICKLED = (
    "It holds pickled Python objects, which are never loaded because they can run code. "
    "Save plain numeric arrays, one a trial where lengths differ."
)


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    suffix = path.suffix.lower()
    content = {".npy": _npy, ".npz": _npz, ".mat": matlab.load}[suffix](path)
    return cnd.signals_of(content) or variables.signals_of(content, suffix[1:], as_stimulus)


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    npy = np.lib.format
    if file.read(1) == b"\x80":
        raise InputError(_PICKLED)
    file.seek(0)
    first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    limits.require_array_size(shape, dtype.itemsize)
    return shape, dtype


def _npy(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        if _header(file)[1].hasobject:
            raise InputError(_PICKLED)
    return {"data": np.load(path, mmap_mode="r", allow_pickle=False)}


def _npz(path: Path) -> dict[str, Any]:
    content: dict[str, Any] = {}
    pickled = False
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if not member.endswith(".npy"):
                continue
            with archive.open(member) as file:
                shape, dtype = _header(file)
            load = partial(_member, path, member)
            if dtype.hasobject:
                pickled = True
            elif dtype.kind in "fiub" and np.prod(shape) > matlab.LARGE:
                content[member[:-4]] = matlab.Stored(shape, load)
            else:
                content[member[:-4]] = load()
    if pickled and not any(map(variables.is_signal, content.values())):
        raise InputError(_PICKLED)
    return content


def _member(path: Path, member: str) -> np.ndarray:
    with zipfile.ZipFile(path) as archive, archive.open(member) as file:
        return np.lib.format.read_array(file, allow_pickle=False)
