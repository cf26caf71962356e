"""The largest eigenpairs of a small symmetric matrix, without holding Python's lock.

NumPy gives only all pairs, at three times the cost. SciPy's wrapper of dsyevr holds the lock, which
stalls every other visitor of a server, so the same routine is called through its Cython interface.
"""

import ctypes
from functools import cache
from typing import Any

import numpy as np

_ARGUMENTS, _INTEGERS = 21, 11
# What SciPy's wrapper allows for each row.
_WORK, _INTEGER_WORK = 26, 10


def largest_pairs(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Descending values (count,) and their vectors (count, size)."""
    if (found := _by_dsyevr(matrix, count)) is None:
        values, columns = np.linalg.eigh(matrix)
        found = values[-count:], columns[:, -count:].T
    return found[0][::-1], found[1][::-1]


def _by_dsyevr(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray] | None:
    if (dsyevr := _dsyevr()) is None or not np.isfinite(matrix).all():
        return None
    size, spent = len(matrix), np.array(matrix, float, order="C")
    values, vectors, work = np.empty(size), np.empty((size, size)), np.empty(_WORK * size)
    support, integer_work = np.empty(2 * size, np.intc), np.empty(_INTEGER_WORK * size, np.intc)
    found, failed, zero = ctypes.c_int(), ctypes.c_int(), ctypes.byref(ctypes.c_double())
    n, first, n_work, n_integer_work = (
        ctypes.byref(ctypes.c_int(value))
        for value in (size, size - count + 1, len(work), len(integer_work))
    )
    dsyevr(
        *(b"V", b"I", b"U", n, spent.ctypes.data, n, zero, zero, first, n, zero),
        *(ctypes.byref(found), values.ctypes.data, vectors.ctypes.data, n, support.ctypes.data),
        *(work.ctypes.data, n_work, integer_work.ctypes.data, n_integer_work, ctypes.byref(failed)),
    )
    # It can lose pairs in a cluster of equal eigenvalues.
    return None if failed.value or found.value != count else (values[:count], vectors[:count])


@cache
def _dsyevr() -> Any:
    """None unless its signature is the expected one, with 32-bit integers."""
    from scipy.linalg import cython_lapack

    capsule, api = vars(cython_lapack).get("__pyx_capi__", {}).get("dsyevr"), ctypes.pythonapi
    if capsule is None:
        return None
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    signature = name_of(capsule)
    if (signature.count(b"*"), signature.count(b" int *")) != (_ARGUMENTS, _INTEGERS):
        return None
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = pointer(("PyCapsule_GetPointer", api))(capsule, signature)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * _ARGUMENTS)(address)
