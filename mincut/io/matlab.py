"""MATLAB .mat files up to version 7: SuiteSparse's `Problem.A`, or any named matrix."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from mincut.io.entries import Entries, matrix_entries
from mincut.io.source import Source
from mincut.io.variables import choose_variable, damage_reported


def read(source: Source) -> Entries:
    from scipy.io import loadmat

    if source.data.startswith(b"MATLAB 7.3"):
        raise source.error(None, "version 7.3 files are not read. In MATLAB, save it with '-v7'.")
    with damage_reported(source, "a MATLAB file"):
        content = loadmat(io.BytesIO(source.data), spmatrix=False)
        matrices = {
            name: matrix
            for variable, value in content.items()
            if not variable.startswith("__")
            for name, matrix in _matrices(variable, value)
        }
        name = choose_variable(source, {name: matrix.shape for name, matrix in matrices.items()})
        return matrix_entries(source, matrices[name])


def _matrices(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The numeric arrays in a variable; those inside structs have dotted names."""
    if sp.issparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "biufc"):
        yield name, value
    elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for member in value.dtype.names:
            yield from _matrices(f"{name}.{member}", value[member].item())
