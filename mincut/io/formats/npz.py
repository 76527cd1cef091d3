"""SciPy's sparse .npz files, and dense arrays in NumPy's .npz and .npy. Nothing is unpickled."""

from __future__ import annotations

import io

import numpy as np
import scipy.sparse as sp

from mincut.io.entries import Entries, matrix_entries
from mincut.io.text.source import Source
from mincut.io.variables import choose_variable, damage_reported, readable_arrays


def read(source: Source) -> Entries:
    with damage_reported(source, "a NumPy or SciPy file"):
        if not source.data.startswith((b"PK", b"\x93NUMPY")):
            raise source.error(None, "this is not a .npz or .npy file")
        content = np.load(io.BytesIO(source.data), allow_pickle=False)
        if isinstance(content, np.ndarray):
            return matrix_entries(source, content)
        if {"format", "shape", "data"} <= set(content):
            source.check_shape(None, *content["shape"].tolist())
            return matrix_entries(source, sp.load_npz(io.BytesIO(source.data)))
        arrays = readable_arrays(source, content)
        name = choose_variable(source, {name: array.shape for name, array in arrays.items()})
        return matrix_entries(source, arrays[name])
