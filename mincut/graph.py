"""An undirected simple graph, and its conversion from matrices, data frames and NetworkX graphs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from mincut.errors import InputError
from mincut.runtime.arrays import Floats, Ints

MAX_NODES = 100_000_000
MAX_EDGES = 1_000_000_000
WEIGHT_RANGE = (1e-100, 1e100)
"""Weights outside this range would overflow or vanish when squared."""
INFINITE_GAPS = (
    "every pair of nodes has an entry, so an infinite one may mean no edge, as in a table of "
    "distances. Make it 0 for no edge, or finite for an edge."
)


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """An undirected graph without loops or parallel edges. Build one with `Graph.convert`.

    Attributes:
        adjacency: symmetric CSR matrix with sorted int32 indices, an empty diagonal and
            positive float64 entries, all 1 unless `weighted`.
        weighted: whether the source's edge weights were kept.
        names: the nodes' names in order, where the source had its own.
        notes: what was read and what was changed on the way, as short phrases.
        warnings: a sentence for each other way in which the file may have been meant.
        renumbered: whether the file's ids were sorted, and first appear in another order.
        node_weights: the file's, as n x c for c weights a node; None if it has none. Only
            `find_partition` counts them.
    """

    adjacency: sp.csr_array
    weighted: bool = False
    names: Sequence[str] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    renumbered: bool = False
    node_weights: Floats | None = None

    def __repr__(self) -> str:
        return f"Graph(nodes={self.nodes}, edges={self.edges}, weighted={self.weighted})"

    @property
    def nodes(self) -> int:
        return int(self.adjacency.shape[0])

    @property
    def edges(self) -> int:
        return int(self.adjacency.nnz) // 2

    @cached_property
    def degrees(self) -> Floats:
        """Each node's total edge weight."""
        return np.asarray(self.adjacency @ np.ones(self.nodes))

    @cached_property
    def integral(self) -> bool:
        """Whether every cut is an integer that a float holds exactly."""
        if not self.weighted:
            return True
        weights = self.adjacency.data
        return bool(np.all(weights == np.rint(weights)) and weights.sum() < 2.0**53)

    @cached_property
    def grain(self) -> float:
        """A power of 2, at most 1, of which every cut is an exact multiple; 0 if there is none."""
        if self.integral:
            return 1.0
        weights = self.adjacency.data
        finest = 2.0 ** (math.frexp(weights.sum())[1] - 53)
        multiples = weights / finest
        if finest > 1 or np.any(multiples % 1):
            return 0.0
        common = int(np.bitwise_or.reduce(multiples.astype(np.int64)))
        return min(1.0, finest * (common & -common))

    def round_up(self, value: float) -> float:
        """The strongest lower bound on a cut that a valid bound `value` implies."""
        if self.integral:
            return math.ceil(value)
        return math.ceil(value / self.grain) * self.grain if self.grain else value

    def unweighted(self) -> Graph:
        """This graph with every edge weighing 1."""
        if not self.weighted:
            return self
        return replace(self, adjacency=Graph.convert(self.adjacency).adjacency, weighted=False)

    @classmethod
    def from_edges(cls, nodes: int, heads: Ints, tails: Ints) -> Graph:
        """The unweighted graph with an edge {heads[i], tails[i]} for each i."""
        ends = (heads.astype(np.int32, copy=False), tails.astype(np.int32, copy=False))
        return cls.convert(sp.coo_array((np.ones(len(heads), bool), ends), shape=(nodes, nodes)))

    @classmethod
    def convert(cls, source: Any, *, weighted: bool = False) -> Graph:
        """The graph of a SciPy sparse matrix, a NumPy array, a data frame or a NetworkX graph.

        Nodes i != j are joined when entry (i, j) or (j, i) is not zero. With `weighted`, the
        edge's weight is the larger of the two entries. A `Graph` is returned as it is.

        A data frame's rows and columns are matched by label, and a missing value is no edge. In
        any other matrix, NaN between two nodes is refused. So is infinity, if no pair has a 0.
        """
        if isinstance(source, Graph):
            if weighted and not source.weighted:
                raise InputError("this graph has no weights: read it with weighted=True")
            return source
        names = None
        notes: list[str] = []
        if is_frame(source):
            from mincut.io.tables.alignment import frame_matrix  # a frame is read as a table is

            source, names, notes = frame_matrix(source)
        elif hasattr(source, "is_multigraph"):
            names = tuple(str(node) for node in source)
            source = _networkx_matrix(source, weighted)
        return cls(_symmetrise(_square_matrix(source), weighted), weighted, names, tuple(notes))


def is_frame(source: Any) -> bool:
    """Whether `source` is a pandas data frame. Asking does not import pandas."""
    return hasattr(type(source), "columns") and hasattr(type(source), "iloc")


def _networkx_matrix(graph: Any, weighted: bool) -> Any:
    import networkx as nx

    if len(graph) == 0:
        return np.zeros((0, 0))
    try:
        return nx.to_scipy_sparse_array(graph, weight="weight" if weighted else None, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"an edge's 'weight' is not a number: {error}") from error


def _square_matrix(source: Any) -> sp.csr_array:
    expected = "a graph must be a square SciPy sparse matrix or NumPy array, or a NetworkX graph"
    if isinstance(source, np.ma.MaskedArray):
        source = source.filled(0)
    try:
        matrix = source if sp.issparse(source) else np.asarray(source)
    except ValueError as error:
        raise InputError(f"{expected}; the rows given differ in length") from error
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc":
        raise InputError(f"{expected}; got {type(source).__name__} of shape {matrix.shape}")
    rows, columns = matrix.shape
    if rows != columns:
        advice = ". If it lists edges, pass a NetworkX graph of them" * (
            min(rows, columns) in (2, 3)
        )
        raise InputError(
            f"the matrix is {rows} x {columns}, but a graph needs a square one{advice}"
        )
    if rows > MAX_NODES:
        raise InputError(f"{rows} nodes are more than the limit of {MAX_NODES}")
    if sp.issparse(matrix) and matrix.dtype.kind in "iu":
        # Repeated entries are about to be summed, which could wrap around in an integer type.
        entries = sp.coo_array(matrix)
        matrix = sp.coo_array((entries.data.astype(np.float64), entries.coords), entries.shape)
    elif matrix.dtype == np.float16:
        matrix = matrix.astype(np.float32)
    return sp.csr_array(matrix)


def _symmetrise(matrix: sp.csr_array, weighted: bool) -> sp.csr_array:
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    kept = (matrix.data != 0) & (matrix.indices != rows)
    del rows
    if not weighted and matrix.dtype.kind in "fc" and (np.isnan(matrix.data) & kept).any():
        raise InputError(
            "the matrix has NaN between two nodes, which may or may not be an edge. "
            "numpy.nan_to_num makes it no edge."
        )
    values = _edge_weights(np.where(kept, matrix.data, 0)) if weighted else kept
    directed = sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)
    both = directed.maximum(directed.T.tocsr())
    both.sort_indices()
    if both.nnz == both.shape[0] * (both.shape[0] - 1) and (np.isinf(matrix.data) & kept).any():
        raise InputError(INFINITE_GAPS)
    if both.nnz > 2 * MAX_EDGES:
        raise InputError(f"{both.nnz // 2} edges are more than the limit of {MAX_EDGES}")
    indices, indptr = (a.astype(np.int32, copy=False) for a in (both.indices, both.indptr))
    return sp.csr_array((both.data.astype(np.float64), indices, indptr), shape=matrix.shape)


def _edge_weights(values: Any) -> Floats:
    if np.iscomplexobj(values):
        raise InputError("complex entries cannot be edge weights")
    weights = values.astype(np.float64)
    least, most = WEIGHT_RANGE
    bad = weights[(weights != 0) & ~((weights >= least) & (weights <= most))]
    if len(bad):
        raise InputError(
            f"edge weights must be non-negative (0, or from {least:g} to {most:g}), but "
            f"{len(bad)} of the entries are not, such as {bad[0]:g}"
        )
    return np.asarray(weights)
