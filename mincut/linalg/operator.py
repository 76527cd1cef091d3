"""Products with G = A - Diag(d), a cache line of vectors at a time."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from mincut.graph import Graph
from mincut.linalg.simd import lane_count, load, new_panel, splat, store
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import kernel
from mincut.runtime.threads import parallel_map

_ENTRIES_PER_PIECE = 400_000
_THREADED_WORK = 300_000
_STRIP_COLUMNS = 8192
"""This many rows of a panel stay in a core's second-level cache."""


class GraphOperator:
    """The matrix G = A - Diag(d), with all its eigenvalues in [`low`, `high`] (Gershgorin).

    If `projected`, every product has its column means taken off, which keeps e out. That also
    removes any multiple of e e', so A may then be replaced by -I less the complement's adjacency
    matrix. This is done if the complement has fewer edges.
    """

    def __init__(self, graph: Graph, diagonal: Floats, projected: bool = True) -> None:
        self.graph = graph
        self.projected = projected
        self.diagonal = diagonal
        self.n = graph.nodes
        self.low = float(np.min(-diagonal - graph.degrees))
        self.high = float(np.max(-diagonal + graph.degrees))
        self.norm = max(abs(self.low), abs(self.high)) or 1.0
        adjacency, self._sign, self._own = graph.adjacency, 1.0, diagonal
        if projected and not graph.weighted and 2 * adjacency.nnz > self.n * (self.n - 1):
            adjacency, self._sign, self._own = _complement(adjacency), -1.0, -1.0 - diagonal
        self._weights = adjacency.data if graph.weighted else np.empty(0)
        self.work = adjacency.nnz + 8 * self.n
        """The cost of one panel product, in matrix entries."""
        pieces = min(16, 2 * (adjacency.nnz // (2 * _ENTRIES_PER_PIECE)))
        pieces = pieces or (2 if self.work > _THREADED_WORK else 1)
        starts = np.searchsorted(adjacency.indptr, np.arange(pieces) * (adjacency.nnz // pieces))
        self._row_ranges = list(pairwise([*starts.tolist(), self.n]))
        self._pattern = (adjacency.indptr[None].astype(np.int64), adjacency.indices)
        strips = min(-(-self.n // _STRIP_COLUMNS), adjacency.nnz // (48 * self.n))
        if not graph.weighted and self.n < strips * 2**16:
            self._pattern = _cut_into_strips(adjacency.indptr, adjacency.indices, strips)

    def dense(self) -> Floats:
        matrix = self.graph.adjacency.toarray()
        np.fill_diagonal(matrix, -self.diagonal)
        return np.asarray(matrix)

    def with_e(self, vectors: Floats) -> Floats:
        """`vectors`, and the unit vector along e if the operator is projected."""
        e = np.full((self.n, int(self.projected)), self.n**-0.5)
        return np.ascontiguousarray(np.hstack([vectors, e]))

    def step(self, x: Floats, y: Floats, scale: float, shift: float, keep: float) -> None:
        """Set the panel y to scale (G - shift I) x + keep y."""
        matrix = (*self._pattern, self._weights, self._own)
        scale, shift = self._sign * scale, self._sign * shift
        parallel_map(lambda rows: _step(*matrix, x, y, scale, shift, keep, *rows), self._row_ranges)
        if self.projected:
            _centre(y)

    def product(self, block: Floats, scale: float = 1.0) -> Floats:
        """scale G `block`, in the precision of `block`."""
        lanes = lane_count(block.dtype)
        result = np.empty(block.shape, block.dtype)
        x, y = new_panel(self.n, block.dtype), new_panel(self.n, block.dtype)
        for start in range(0, block.shape[1], lanes):
            width = min(lanes, block.shape[1] - start)
            x[:, :width] = block[:, start : start + width]
            self.step(x, y, scale, 0.0, 0.0)
            result[:, start : start + width] = y[:, :width]
        return result


def _complement(adjacency: sp.csr_array) -> sp.csr_array:
    missing = ~adjacency.astype(bool).toarray()
    np.fill_diagonal(missing, False)
    return sp.csr_array(missing)


@kernel
def _cut_into_strips(indptr: Ints, indices: Ints, strips: int) -> tuple[Ints, Ints]:
    """Row pointers for each range of columns, and 16-bit indices from the range's start."""
    n = len(indptr) - 1
    pointers = np.zeros((strips, n + 1), np.int64)
    packed = np.empty(len(indices), np.uint16)
    cursors, filled = indptr[:-1].copy(), 0
    for strip in range(strips):
        first, last = strip * n // strips, (strip + 1) * n // strips
        pointers[strip, 0] = filled
        for row in range(n):
            entry = cursors[row]
            while entry < indptr[row + 1] and indices[entry] < last:
                packed[filled] = indices[entry] - first
                filled += 1
                entry += 1
            cursors[row], pointers[strip, row + 1] = entry, filled
    return pointers, packed


@kernel
def _step(
    pointers: Ints,
    indices: Ints,
    weights: Floats,
    diagonal: Floats,
    x: Floats,
    y: Floats,
    scale: float,
    shift: float,
    keep: float,
    first: int,
    last: int,
) -> None:
    for strip in range(len(pointers)):
        part = x[strip * len(x) // len(pointers) :]
        for row in range(first, last):
            start, end = pointers[strip, row], pointers[strip, row + 1]
            a = b = c = d = splat(x, 0.0)
            if len(weights):
                for entry in range(start, end):
                    at = np.uint64(entry)
                    a = a + splat(x, scale * weights[at]) * load(part, indices[at])
            else:
                # Four sums hide the adder's latency; unsigned indices skip Numba's wraparound.
                while start + 4 <= end:
                    a = a + load(part, indices[np.uint64(start)])
                    b = b + load(part, indices[np.uint64(start + 1)])
                    c = c + load(part, indices[np.uint64(start + 2)])
                    d = d + load(part, indices[np.uint64(start + 3)])
                    start += 4
                while start < end:
                    a = a + load(part, indices[np.uint64(start)])
                    start += 1
                a = splat(x, scale) * ((a + b) + (c + d))
            if strip == 0:
                own = splat(x, -scale * (diagonal[row] + shift)) * load(x, row)
                store(y, row, a + own + splat(x, keep) * load(y, row))
            else:
                store(y, row, a + load(y, row))


@kernel
def _centre(panel: Floats) -> None:
    rows = len(panel)
    total = splat(panel, 0.0)
    for row in range(rows):
        total = total + load(panel, row)
    offset = splat(panel, -1.0 / rows) * total
    for row in range(rows):
        store(panel, row, load(panel, row) + offset)
