"""From the entries that a file lists to a graph, with a note on everything that changed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from mincut.errors import InputError
from mincut.graph import INFINITE_GAPS, WEIGHT_RANGE, Graph
from mincut.io.text.source import Source, counted
from mincut.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class Entries:
    """The entries (heads[i], tails[i]) of a square matrix, counted from 0.

    Attributes:
        values: None where the file has only the pattern.
        line_of: the line of entry i, in a text file.
        general: whether the file is a full matrix, in which an edge is expected both ways.
        listed: whether each entry states an edge, whatever its value. If not, they are the cells
            of a matrix: repeats add up, and 0 is no edge.
        renumbered, node_weights: as in `Graph`.
    """

    nodes: int
    heads: Ints
    tails: Ints
    values: NDArray[Any] | None = None
    line_of: Callable[[int], int | None] = lambda entry: None
    general: bool = False
    names: Sequence[str] | None = None
    listed: bool = False
    renumbered: bool = False
    node_weights: Floats | None = None


def appear_in_order(ends: Ints) -> bool:
    """Whether the 2 x m `ends` bring up the nodes as 0, 1, 2, ..."""
    for stop in (1000, None):  # the top nearly always shows that they do not
        highest = np.maximum.accumulate(ends[:, :stop].T.ravel())
        if (np.diff(highest, prepend=-1) > 1).any():
            return False
    return True


def matrix_entries(source: Source, matrix: Any) -> Entries:
    """The entries of a dense or sparse matrix that a binary file held."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc":
        raise source.error(None, "the array is not a matrix of numbers")
    source.check_shape(None, *matrix.shape)
    if sp.issparse(matrix):
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
            if matrix.nnz == 0:  # then SciPy checks no pointers
                matrix = sp.coo_array(matrix.shape)
        listed = matrix.tocoo()
        heads, tails, values = listed.row, listed.col, listed.data
    else:
        heads, tails = np.nonzero(matrix)
        values = matrix[heads, tails]
    return Entries(matrix.shape[0], heads, tails, values, general=True)


def distinct_pairs(entries: Entries) -> int:
    """How many entries are left without their directions and repeats."""
    low, high = np.sort(np.array([entries.heads, entries.tails], np.int64), axis=0)
    return len(np.unique(low * entries.nodes + high))


def first_one_way(nodes: int, heads: Ints, tails: Ints) -> int | None:
    """The first entry whose reverse is not listed."""
    listed = sp.coo_array((np.ones(len(heads), bool), (heads, tails)), (nodes, nodes)).tocsr()
    one_way = listed > listed.T
    return int(one_way[heads, tails].argmax()) if one_way.nnz else None


def check_two_way(source: Source, entries: Entries, names: Sequence[object]) -> None:
    """Refuse lists of neighbours in which an edge lacks its reverse."""
    if (entry := first_one_way(entries.nodes, entries.heads, entries.tails)) is not None:
        head, tail = names[entries.heads[entry]], names[entries.tails[entry]]
        cause = f"node {head} lists {tail} as a neighbour, but node {tail} does not list {head}"
        raise source.error(entries.line_of(entry), cause)


def assemble(source: Source, entries: Entries, title: str) -> Graph:
    """The graph of `entries`. Its first note names the format `title` and the size."""
    _check_known(source, entries)
    if source.weighted:
        entries = _add_up(source, entries)
    noted = len(source.notes)
    directed, repeats = _directed(source, entries)
    if repeats and not source.weighted and _may_cancel(entries):  # seldom, so not looked for first
        del source.notes[noted:]
        directed, repeats = _directed(source, _add_up(source, entries))
    if repeats:
        summed = directed.dtype != bool
        source.notes.append(f"{counted(repeats, 'duplicate')} {'summed' if summed else 'merged'}")
    try:
        graph = Graph.convert(directed, weighted=source.weighted)
    except InputError as error:
        raise source.error(None, str(error)) from error
    if 2 * graph.edges == graph.nodes * (graph.nodes - 1):
        _check_finite(source, entries)
    _note_directions(source, directed, graph, entries.general)
    if entries.node_weights is not None:
        each = counted(entries.node_weights.shape[1], "weight")
        source.notes.append(f"{each} a node, for `partition` only")
    summary = f"{title}, {counted(graph.nodes, 'node')}, {counted(graph.edges, 'edge')}"
    notes, warnings = (summary, *source.notes), tuple(source.warnings)
    return replace(
        graph,
        names=entries.names,
        notes=notes,
        warnings=warnings,
        renumbered=entries.renumbered,
        node_weights=entries.node_weights,
    )


def _directed(source: Source, entries: Entries) -> tuple[sp.csr_array, int]:
    """The matrix of the entries that are edges, and how many of them repeat another."""
    kept = _edge_mask(source, entries)
    weights = _weights(source, entries, kept)
    ends = (entries.heads, entries.tails)
    if not kept.all():
        ends, weights = (ends[0][kept], ends[1][kept]), weights[kept]
    ends = (ends[0].astype(np.int32, copy=False), ends[1].astype(np.int32, copy=False))
    directed = sp.coo_array((weights, ends), shape=(entries.nodes, entries.nodes)).tocsr()
    return directed, len(weights) - directed.nnz


def _check_known(source: Source, entries: Entries) -> None:
    """Refuse NaN between two nodes of a matrix, where the value decides if there is an edge."""
    if entries.listed or entries.values is None or not (nan := np.isnan(entries.values)).any():
        return
    if len(unknown := np.flatnonzero(nan & (entries.heads != entries.tails))):
        cause = "an entry is NaN, which may or may not be an edge. Make it 0 for no edge."
        raise source.error(entries.line_of(int(unknown[0])), cause)


def _check_finite(source: Source, entries: Entries) -> None:
    """Refuse infinity between two nodes of a full matrix."""
    if entries.listed or entries.values is None:
        return
    if len(gaps := np.flatnonzero(np.isinf(entries.values) & (entries.heads != entries.tails))):
        raise source.error(entries.line_of(int(gaps[0])), INFINITE_GAPS)


def _may_cancel(entries: Entries) -> bool:
    if entries.listed or (values := entries.values) is None:
        return False
    return bool(np.iscomplexobj(values) or np.any(values < 0))


def _add_up(source: Source, entries: Entries) -> Entries:
    """`entries` with each repeated cell of a matrix summed, if they could cancel."""
    values = entries.values
    if values is None or not _may_cancel(entries):
        return entries
    wide = values.astype(np.result_type(values, np.float64), copy=False)
    summed = sp.coo_array((wide, (entries.heads, entries.tails)), (entries.nodes,) * 2).tocsr()
    if not (repeats := len(values) - summed.nnz):
        return entries
    source.notes.append(f"{counted(repeats, 'duplicate')} summed")
    cells = summed.tocoo()
    return replace(
        entries, heads=cells.row, tails=cells.col, values=cells.data, line_of=lambda entry: None
    )


def _edge_mask(source: Source, entries: Entries) -> NDArray[np.bool_]:
    kept: NDArray[np.bool_] = entries.heads != entries.tails
    apart = int(np.count_nonzero(kept))
    if loops := len(kept) - apart:
        source.notes.append(f"{counted(loops, 'loop')} dropped")
    if entries.values is not None and (source.weighted or not entries.listed):
        kept &= entries.values != 0
        if zeros := apart - int(np.count_nonzero(kept)):
            source.notes.append(f"{counted(zeros, 'zero entry', 'zero entries')} dropped")
    return kept


def _weights(source: Source, entries: Entries, kept: NDArray[np.bool_]) -> NDArray[Any]:
    """The weight of each entry; True throughout where there are none or none are wanted."""
    values = entries.values
    if values is None or not source.weighted:
        if source.weighted:
            source.notes.append("no weights in the file, so every edge weighs 1")
        elif values is not None and np.any(kept & (values != 1)):
            source.notes.append("weights ignored")
        return np.ones(len(kept), bool)
    if source.own_weights:
        source.notes.append("edge weights counted")
    if np.iscomplexobj(values):
        raise source.error(None, "complex entries cannot be edge weights; leave out --weighted")
    weights, (least, most) = values.astype(np.float64), WEIGHT_RANGE
    if len(bad := np.flatnonzero(kept & ~((weights >= least) & (weights <= most)))):
        weight = weights[bad[0]]
        fault = "negative" if weight < 0 else f"not from {least:g} to {most:g}"
        advice = "Add --unweighted" if source.own_weights else "Leave out --weighted"
        raise source.error(
            entries.line_of(int(bad[0])),
            f"the weight {weight:g} is {fault}. {advice} to use the pattern alone.",
        )
    return weights


def _note_directions(source: Source, directed: sp.csr_array, graph: Graph, general: bool) -> None:
    two_way = directed.nnz - graph.edges
    one_way = graph.edges - two_way
    if one_way and (general or two_way):
        source.notes.append(f"directions ignored ({counted(one_way, 'edge')} listed one way only)")
    elif two_way and not general:
        source.notes.append("each edge listed both ways, and counted once")
    if source.weighted and two_way:
        ahead = directed.astype(np.float64)
        if unequal := ((ahead != ahead.T).nnz - 2 * one_way) // 2:
            source.notes.append(f"the larger of two weights kept on {counted(unequal, 'edge')}")
