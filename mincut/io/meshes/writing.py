"""A mesh with the field `part`, for ParaView or Gmsh."""

from __future__ import annotations

import io
import shutil
from contextlib import redirect_stderr
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import meshio
import numpy as np

from mincut.errors import InputError
from mincut.io.meshes.graphs import top_blocks
from mincut.runtime.arrays import Labels
from mincut.runtime.files import atomic_write

WRITERS = {".vtu": "vtu", ".vtk": "vtk42", ".msh": "gmsh22"}
"""By suffix, meshio's names of the versions that the most programs read."""


def write_mesh(path: Path, mesh: meshio.Mesh, labels: Labels, nodal: bool) -> None:
    """The cells of the highest dimension, with the mesh's own fields and the `labels`."""
    with TemporaryDirectory() as folder:
        draft = _draft(Path(folder), path, _with_parts(mesh, labels, nodal, None))
        with draft.open("rb") as written, atomic_write(path) as stream:
            shutil.copyfileobj(written, stream)


def check_mesh(path: Path, mesh: meshio.Mesh, nodal: bool) -> None:
    """Refuse now what `write_mesh` could not write, by trying one cell of each block."""
    labels = np.zeros(len(mesh.points) if nodal else len(top_blocks(mesh)), np.int32)
    with TemporaryDirectory() as folder:
        _draft(Path(folder), path, _with_parts(mesh, labels, nodal, 1))


def _with_parts(mesh: meshio.Mesh, labels: Labels, nodal: bool, most: int | None) -> meshio.Mesh:
    top = top_blocks(mesh)
    cells = [(mesh.cells[at].type, mesh.cells[at].data[:most]) for at in top]
    on_points = {_name(key): x for key, x in mesh.point_data.items() if _is_field(x)}
    on_cells = {
        _name(key): [blocks[at][:most] for at in top]
        for key, blocks in mesh.cell_data.items()
        if all(_is_field(blocks[at]) for at in top)
    }
    on_points.pop("part", None)
    on_cells.pop("part", None)
    if nodal:
        on_points["part"] = labels
    else:
        on_cells["part"] = np.split(labels, np.cumsum([len(data) for _, data in cells])[:-1])
    points = np.pad(mesh.points, ((0, 0), (0, max(0, 3 - mesh.points.shape[1]))))
    return meshio.Mesh(points, cells, point_data=on_points, cell_data=on_cells)


def _name(key: str) -> str:
    """meshio writes a name as it is, though a space ends it in VTK, and XML has its own marks."""
    return "".join("_" if char.isspace() or char in '"<>&' else char for char in key)


def _is_field(values: Any) -> bool:
    """Whether these are scalars, vectors or tensors, which every format holds."""
    array = np.asarray(values)
    return array.dtype.kind in "iuf" and array.shape[1:] in ((), (1,), (3,), (9,))


def _draft(folder: Path, path: Path, mesh: meshio.Mesh) -> Path:
    try:
        with redirect_stderr(io.StringIO()):  # of the types that it converts
            meshio.write(folder / "mesh", mesh, WRITERS[path.suffix.lower()])
    except Exception as error:
        types = ", ".join(dict.fromkeys(block.type for block in mesh.cells))
        cause = f"it has no {types} cells" if isinstance(error, KeyError) else error
        raise InputError(f"cannot write {path} in that format: {cause}") from error
    return folder / "mesh"
