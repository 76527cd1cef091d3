"""LAPACK's symmetric routines, called in place and without the GIL.

NumPy's wrappers copy the matrix and compute in float64, and SciPy's hold the GIL. This calls
SciPy's own LAPACK directly.
"""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from mincut.runtime.arrays import Floats


def eigh_rows(matrix: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues, ascending, and the eigenvectors as rows. `matrix` may be overwritten."""
    matrix = np.require(matrix, requirements=("C", "W"))
    n = len(matrix)
    values, work = np.empty(n, matrix.dtype), np.empty(1 + 70 * n + 2 * n * n, matrix.dtype)
    indices = np.empty(3 + 5 * n, np.intc)
    order, works, count, info = (
        np.array(value, np.intc) for value in (n, len(work), len(indices), 0)
    )
    arrays = (order, matrix, order, values, work, works, indices, count, info)
    _call("syevd", matrix, (b"V", b"L"), arrays)
    if info:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")
    return values, matrix


def least_eigenpairs(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """As `eigh_rows`, for the `count` least eigenvalues only."""
    matrix = np.require(matrix, requirements=("C", "W"))
    n, count = len(matrix), min(count, len(matrix))
    values, rows = np.empty(n, matrix.dtype), np.empty((count, n), matrix.dtype)
    work, indices = np.empty(100 * n, matrix.dtype), np.empty(10 * n, np.intc)
    supports, zero = np.empty(2 * n, np.intc), np.zeros(1, matrix.dtype)
    order, first, last, found, works, places, info = (
        np.array(value, np.intc) for value in (n, 1, count, 0, len(work), len(indices), 0)
    )
    asked = (order, matrix, order, zero, zero, first, last, zero)
    given = (found, values, rows, order, supports, work, works, indices, places, info)
    _call("syevr", matrix, (b"V", b"I", b"L"), (*asked, *given))
    if info or found != count:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")
    return values[:count], rows


def has_cholesky_factor(matrix: Floats) -> bool:
    """Whether the factorisation of the symmetric `matrix` succeeds. `matrix` may be overwritten."""
    matrix = np.require(matrix, requirements=("C", "W"))
    order, info = np.array(len(matrix), np.intc), np.array(0, np.intc)
    _call("potrf", matrix, (b"L",), (order, matrix, order, info))
    return not info and bool(np.isfinite(matrix.diagonal()).all())  # not every LAPACK stops at NaN


def _call(name: str, matrix: Floats, letters: Sequence[bytes], arrays: Sequence[Any]) -> None:
    prefix = {"float32": "s", "float64": "d"}[matrix.dtype.name]
    routine = _routine(prefix + name, len(letters), len(arrays))
    routine(*letters, *(array.ctypes.data for array in arrays))


@cache
def _routine(name: str, letters: int, arrays: int) -> Any:
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    parameters = [*[ctypes.c_char_p] * letters, *[ctypes.c_void_p] * arrays]
    return ctypes.CFUNCTYPE(None, *parameters)(address)
