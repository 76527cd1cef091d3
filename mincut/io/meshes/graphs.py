"""The dual graph of a mesh, with a node for each cell, and its nodal graph."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from mincut.graph import MAX_EDGES
from mincut.io.entries import Entries
from mincut.io.text.source import Source, counted
from mincut.runtime.arrays import Ints

DUAL = "dual graph"
"""How the note on such a graph starts."""

_FACES = {
    "tetra": ("012", "013", "023", "123"),
    "hexa": ("0123", "4567", "0154", "1265", "2376", "3047"),
    "wedge": ("012", "345", "0143", "1254", "2035"),
    "pyramid": ("0123", "014", "124", "234", "304"),
}
"""Each face's corners, in meshio's order. A cell of higher order lists its corners first."""
_CORNERS = {"line": 2, "curve": 2, "triangle": 3, "quad": 4}
_FAMILY = re.compile("|".join([*_FACES, *_CORNERS]))
_BATCH = 1 << 22
"""How many pairs of cells with a common point are held at once."""


def top_blocks(mesh: Any) -> list[int]:
    """The places in `mesh.cells` of the cells of the highest dimension."""
    highest = max((block.dim for block in mesh.cells if len(block)), default=0)
    return [at for at, x in enumerate(mesh.cells) if len(x) and x.dim == highest > 0]


def corners(block: Any) -> Ints:
    """The corners of each line or flat cell, in order around it."""
    family = _FAMILY.search(block.type.lower())
    return np.asarray(block.data[:, : _CORNERS[family[0]]] if family else block.data)


def mesh_entries(source: Source, mesh: Any) -> Entries:
    """The graph of a `meshio.Mesh`."""
    blocks, points = [mesh.cells[at] for at in top_blocks(mesh)], len(mesh.points)
    if not blocks:
        raise source.error(None, "the mesh has no cells, other than single points")
    cells, others = sum(map(len, blocks)), [block for block in mesh.cells if len(block)]
    if source.nodal:
        return nodal_entries(source, sp.vstack([_points_of(source, x, points) for x in others]))
    incidence = sp.vstack([_points_of(source, block, points) for block in blocks], format="csr")
    source.notes.append(f"{DUAL} of the {', '.join(dict.fromkeys(x.type for x in blocks))} cells")
    if lower := sum(map(len, others)) - cells:
        source.notes.append(f"{counted(lower, 'cell')} of lower dimension left out")
    heads, tails, _ = _sharing(source, _sides_of_cells(blocks, points))
    return _dual_entries(source, incidence, heads, tails)


def nodal_entries(source: Source, incidence: sp.csr_array) -> Entries:
    """Any two points of one cell are joined. `incidence` is cells x points."""
    points = incidence.shape[1]
    source.check_shape(None, points, points)
    source.notes.append("nodal graph")
    cells_of_points = sp.csr_array(incidence.T)
    if unused := np.count_nonzero(np.diff(cells_of_points.indptr) == 0):
        source.notes.append(f"{counted(int(unused), 'point')} in no cell")
    heads, tails, _ = _sharing(source, cells_of_points)
    return Entries(points, heads, tails, listed=True)


def untyped_dual_entries(source: Source, incidence: sp.csr_array) -> Entries:
    """For cells of no known type, a side is the most points that two different cells share."""
    heads, tails, side = _sharing(source, incidence, most=True)
    source.notes.append(f"{DUAL}, with sides of {counted(side, 'point')}" if side else DUAL)
    if side > 2 and np.ptp(np.diff(incidence.indptr)):
        source.warn(
            f"the cells differ in their number of points, but only those that share {side} were "
            "joined. To count smaller sides too, use a format with cell types, such as Gmsh's."
        )
    return _dual_entries(source, incidence, heads, tails)


def incidence_of(widths: Ints, members: Ints, columns: int) -> sp.csr_array:
    """The matrix whose row i has a 1 in each of the next `widths[i]` columns of `members`."""
    index = np.int32 if max(len(members), columns) < 2**31 else np.int64
    starts = np.append(0, np.cumsum(widths)).astype(index)
    parts = np.ones(len(members), np.int32), members.astype(index), starts
    matrix = sp.csr_array(parts, shape=(len(widths), columns))
    matrix.sum_duplicates()
    matrix.data[:] = 1
    return matrix


def _dual_entries(source: Source, incidence: sp.csr_array, heads: Ints, tails: Ints) -> Entries:
    cells = incidence.shape[0]
    if cells > 1 and not len(heads):
        source.warn("no two cells share a side. If points are repeated, merge them first.")
    # Equal cells have equal sums of random numbers, and others almost never.
    sums = incidence @ np.random.default_rng(0).integers(0, 2**56, incidence.shape[1])
    if repeats := len(np.unique(tails[sums[heads] == sums[tails]])):
        source.warn(
            f"{counted(repeats, 'cell')} with the same points as an earlier one kept, as a node "
            "each. Gmsh 2 repeats a cell for each physical group that it is in."
        )
    return Entries(cells, heads, tails, listed=True)


def _points_of(source: Source, block: Any, points: int) -> sp.csr_array:
    """Cells x points, checked."""
    if block.type.startswith("polyhedron"):
        lists = [np.concatenate(cell) for cell in block.data]
        widths, members = np.array(list(map(len, lists))), np.concatenate(lists)
    else:
        family = _FAMILY.search(block.type.lower())
        name = family[0] if family else ""
        least = int(max("".join(_FACES[name]))) + 1 if name in _FACES else _CORNERS.get(name, 1)
        if block.data.ndim != 2 or block.data.shape[1] < least or block.data.dtype.kind not in "iu":
            raise source.error(None, f"a {block.type} cell is not a list of {least} or more points")
        widths, members = np.full(len(block), block.data.shape[1]), block.data.ravel()
    if members.min() < 0 or members.max() >= points:
        cause = f"a {block.type} cell has a point that is not among the mesh's {points}"
        raise source.error(None, cause)
    return incidence_of(widths, members, points)


def _sides_of_cells(blocks: Sequence[Any], points: int) -> sp.csr_array:
    """Cells x sides. A side is known by the set of its corners."""
    owners, tables, first = [], [], 0
    for block in blocks:
        for cells, sides in _sides(block):
            owners.append((cells + first).astype(np.int32))
            tables.append(sides.astype(np.int32))
        first += len(block)
    width = max(table.shape[1] for table in tables)
    padded = [np.pad(x, ((0, 0), (width - x.shape[1], 0)), constant_values=-1) for x in tables]
    table, owner = np.concatenate(padded), np.concatenate(owners)
    del padded, tables
    table.sort(axis=1)
    if (repeated := (table[:, 1:] == table[:, :-1]) & (table[:, 1:] >= 0)).any():
        # A collapsed cell, such as a wedge stored as a hexahedron, has smaller sides and fewer.
        table[:, 1:][repeated] = -1
        table.sort(axis=1)
        real = np.count_nonzero(table >= 0, axis=1) >= blocks[0].dim
        table, owner = table[real], owner[real]
    side = _row_numbers(table, points)
    shape = first, int(side.max(initial=0)) + 1
    return sp.coo_array((np.ones(len(side), np.int32), (owner, side)), shape).tocsr()


def _sides(block: Any) -> Iterator[tuple[Ints, Ints]]:
    """Some of the cells of `block`, and the corners of one side of each."""
    every = np.arange(len(block))
    if block.type.startswith("polyhedron"):
        by_size: dict[int, list[tuple[int, ...]]] = {}
        for at, cell in enumerate(block.data):
            for face in cell:
                by_size.setdefault(len(face), []).append((at, *face))
        for rows in map(np.array, by_size.values()):
            yield rows[:, 0], rows[:, 1:]
    elif block.dim == 3:
        for face in next(faces for name, faces in _FACES.items() if name in block.type.lower()):
            yield every, block.data[:, list(map(int, face))]
    else:
        ring = corners(block)
        for at in range(ring.shape[1]):
            yield every, ring[:, [at - 1, at] if block.dim == 2 else [at]]


def _row_numbers(table: Ints, points: int) -> Ints:
    """A number for each row, the same for equal rows. Entries are from -1 to `points` - 1."""
    keys = np.zeros(len(table), np.int64)
    for column in table.T:
        if (int(keys.max(initial=0)) + 1) * (points + 1) >= 2**63:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (points + 1) + (column + 1)
    return np.unique(keys, return_inverse=True)[1].astype(np.int32)


def _sharing(
    source: Source, incidence: sp.csr_array, *, most: bool = False
) -> tuple[Ints, Ints, int]:
    """The pairs of rows i < j with a common column, and the fewest columns that they have to share.

    With `most`, that is the most that any two unequal rows share.
    """
    transposed, sizes = sp.csr_array(incidence.T), np.diff(incidence.indptr)
    work = np.cumsum(incidence @ np.diff(transposed.indptr).astype(np.int64))
    if work[-1] > 100 * MAX_EDGES:
        raise source.error(None, "so many cells meet in one place that the graph is too large")
    stops = np.unique(np.searchsorted(work, np.arange(0, work[-1], _BATCH)))[1:]
    needed, found = 0, []
    for start, stop in zip([0, *stops], [*stops, len(sizes)], strict=True):
        common = incidence[start:stop] @ transposed
        kept = np.flatnonzero(common.data >= needed)
        heads = (np.searchsorted(common.indptr, kept, "right") + (start - 1)).astype(np.int32)
        tails, counts = common.indices[kept], common.data[kept]
        if most:
            unequal = counts < np.maximum(sizes[heads], sizes[tails])
            needed = max(needed, int(counts[unequal].max(initial=0)))
        kept = np.flatnonzero((heads < tails) & (counts >= needed))
        found.append((heads[kept], tails[kept], counts[kept]))
    heads, tails, counts = map(np.concatenate, zip(*found, strict=True))
    return heads[counts >= needed], tails[counts >= needed], needed
