"""MATLAB files, v5 and v7.3, read without squeezing, so that a 1×3 cell is not a 3×1.

A struct becomes a dict, a cell or a struct array an object array, text a str, and a large matrix
a `Stored`.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from scipy.io import loadmat, whosmat

from sigcca.errors import InputError
from sigcca.io import limits

LARGE = 10_000
_NUMERIC = ("double", "single", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32")


class Stored(NamedTuple):
    """A numeric array that is still on disk."""

    shape: tuple[int, ...]
    load: Callable[[], np.ndarray]


def load(path: Path) -> dict[str, Any]:
    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            _require_self_contained(file)
            return {k: _from_hdf5(path, file[k]) for k in file if not k.startswith("#")}
    large = {}
    variables = whosmat(path)
    for name, shape, kind in variables:
        limits.require_array_size(shape, 4 if kind == "single" else 8)
        if kind in _NUMERIC and np.prod(shape) > LARGE:
            large[name] = Stored(shape, partial(_load_variable, path, name))
    rest = [name for name, *_ in variables if name not in large and not name.startswith("__")]
    content = loadmat(path, variable_names=rest) if rest else {}
    return {name: _from_v5(content[name]) for name in rest if name in content} | large


def is_numeric(value: Any) -> bool:
    return isinstance(value, Stored) or (
        isinstance(value, np.ndarray) and value.dtype.kind in "fiub"
    )


def is_cell(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


def loaded(value: Any) -> np.ndarray:
    array = value.load() if isinstance(value, Stored) else value
    if not is_numeric(array):
        raise InputError("It holds something other than real numbers. Save the signal as such.")
    return array


def scalar(value: Any) -> float | None:
    if isinstance(value, np.ndarray) and is_numeric(value) and value.size == 1:
        return float(value.item())
    return None


def items(value: Any) -> list[Any]:
    """The entries of a cell, a struct array or a list of names; one alone counts as a list."""
    if isinstance(value, np.ndarray):
        return value.ravel(order="F").tolist()
    return [] if value is None else [value]


def _load_variable(path: Path, name: str) -> np.ndarray:
    return loadmat(path, variable_names=[name])[name]


def _cell(values: list[Any], shape: tuple[int, ...]) -> np.ndarray:
    cell = np.empty(len(values), object)
    for index, value in enumerate(values):
        cell[index] = value
    return cell.reshape(shape)


def _from_v5(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value.toarray() if hasattr(value, "toarray") else None
    if fields := value.dtype.names:
        structs = [{name: _from_v5(entry[name]) for name in fields} for entry in value.ravel()]
        return structs[0] if len(structs) == 1 else _cell(structs, value.shape)
    if value.dtype == object:
        return _cell([_from_v5(entry) for entry in value.ravel()], value.shape)
    return str(value.item()) if value.dtype.kind == "U" and value.size == 1 else value


def _require_self_contained(file: h5py.File) -> None:
    def leads_outside(name: str, link: Any) -> bool | None:
        if isinstance(link, h5py.HardLink):
            node = file[name]
            return (
                isinstance(node, h5py.Dataset) and bool(node.external or node.is_virtual)
            ) or None
        return None if isinstance(link, h5py.SoftLink) else True

    if file.visititems_links(leads_outside):
        raise InputError("It refers to data outside itself. Save it with all its data inside.")


def _load_dataset(path: Path, name: str) -> np.ndarray:
    with h5py.File(path, "r") as file:
        return file[name][()].T


def _from_hdf5(path: Path, node: Any) -> Any:
    if isinstance(node, h5py.Group):
        fields = {name: _from_hdf5(path, node[name]) for name in node}
        # The fields of a struct array are lists of references with no class of their own.
        if fields and all(is_cell(fields[n]) and "MATLAB_class" not in node[n].attrs for n in node):
            columns = [field.ravel() for field in fields.values()]
            structs = [dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)]
            return _cell(structs, next(iter(fields.values())).shape)
        return fields
    if node.attrs.get("MATLAB_empty"):
        return np.zeros((0, 0))
    limits.require_array_size(node.shape, node.dtype.itemsize)
    if h5py.check_ref_dtype(node.dtype):
        references = node[()].T
        entries = [_from_hdf5(path, node.file[entry]) for entry in references.ravel()]
        return _cell(entries, references.shape)
    if node.attrs.get("MATLAB_class") in (b"char", "char"):
        rows = ["".join(map(chr, row)) for row in np.atleast_2d(node[()].T)]
        return rows[0] if len(rows) == 1 else np.array(rows)
    if node.size > LARGE and node.dtype.kind in "fiub":
        return Stored(node.shape[::-1], partial(_load_dataset, path, node.name))
    return np.asarray(node[()]).T
