"""METIS and Chaco: a header `nodes edges [fmt [ncon]]`, then one line of neighbours a node."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mincut.io.entries import Entries, check_two_way
from mincut.io.text.scan import COMMENT, Rows
from mincut.io.text.source import Source, counted, out_of_range, to_indices
from mincut.runtime.arrays import Ints

_CODES = (0, 1, 10, 11, 100, 101, 110, 111)


def fits(source: Source) -> bool:
    """Whether the file has as many numbers as its first line, read as a header, promises."""
    rows = source.rows
    if not 2 <= rows.counts[0] <= 4:
        return False
    nodes, edges, code, ncon = [*rows.values[: rows.counts[0]].tolist(), 0, 0][:4]
    if code not in _CODES or not (nodes <= len(rows.counts) and 2 * edges <= nodes * nodes):
        return False
    rows, repeats = rows.tail, len(_continuations(rows.tail, nodes, code))
    if len(rows.widths) - repeats > nodes:
        return False
    if _is_multigraph(source, code, edges):
        return True
    leading, stride = _layout(int(code), int(ncon) if 0 < ncon <= len(rows.values) else 0)
    return bool(len(rows.values) - repeats == nodes * leading + 2 * edges * stride)


def read(source: Source) -> Entries:
    line = source.header.number
    numbers = source.whole_numbers(source.header, "nodes edges [fmt [ncon]]", 2, 4)
    nodes, edges, code, ncon = [*numbers, 0, 0][:4]
    source.check_shape(line, nodes, nodes, 2 * edges)
    if code not in _CODES:
        raise source.error(line, f"fmt is {code}, but it must be up to three digits, each 0 or 1")
    if ncon > len(source.data):
        raise source.error(line, f"the file is too short for {ncon} weights a node")
    source.skip(source.titles)
    multigraph = _is_multigraph(source, code, edges)
    leading, stride = _layout(0 if multigraph else code, ncon)
    weighs_nodes = not multigraph and code // 10 % 10 == 1
    source.expect_weights(edges=stride == 2, nodes=weighs_nodes)
    rows = _joined(source.rows.tail, _continuations(source.rows.tail, nodes, code))
    counts, lines = _node_lines(source, rows, nodes, leading)
    if len(wrong := np.flatnonzero((counts < leading) | ((counts - leading) % stride != 0))):
        raise source.error(
            int(lines[wrong[0]]),
            f"with fmt {code}, a line has {counted(leading, 'number')} for the node and then "
            f"{stride} for each neighbour, but this one has {counts[wrong[0]]} in all",
        )
    listed, node_weights = rows.values, None
    if leading:
        own = (np.cumsum(counts) - counts)[:, None] + np.arange(leading)
        if weighs_nodes:  # they follow the node's size, or in Chaco its number
            node_weights = listed[own[:, code // 100 :]]
        listed = np.delete(listed, own.ravel())
    heads = np.repeat(np.arange(nodes, dtype=np.int32), (counts - leading) // stride)

    def line_of(entry: int) -> int:
        return int(lines[heads[entry]])

    tails, valid = to_indices(listed[::stride], nodes)
    if valid < len(tails):
        raise source.error(line_of(valid), out_of_range(listed[valid * stride], nodes))
    weights = listed[1::2] if stride == 2 else None
    entries = Entries(nodes, heads, tails, weights, line_of, general=True, listed=True)
    check_two_way(source, entries, range(1, nodes + 1))
    loops = int(np.count_nonzero(heads == tails))
    if not multigraph and abs(len(tails) - 2 * edges) > loops:  # writers count loops variously
        source.check_count(line, 2 * edges, len(tails), f"neighbours ({edges} edges, both ways)")
    return replace(entries, node_weights=node_weights)


def _is_multigraph(source: Source, code: float, edges: float) -> bool:
    """In the 10th DIMACS Challenge, fmt 100 allows loops, and `edges` counts entries."""
    return code == 100 and len(source.rows.tail.values) == edges


def _layout(code: int, ncon: int) -> tuple[int, int]:
    """How many numbers describe the node itself, and how many each neighbour."""
    return code // 100 + code // 10 % 10 * max(ncon, 1), 1 + code % 10


def _continuations(rows: Rows, nodes: float, code: float) -> Ints:
    """The rows that go on with the node of the row above.

    In Chaco, fmt 1xx starts each row with its node's number, so that a node may have several rows.
    """
    if code >= 100 and len(rows.widths) > nodes > 0:
        numbers = rows.values[np.cumsum(rows.widths) - rows.widths]
        if numbers[0] == 1 and numbers[-1] == nodes and np.isfinite(numbers).all():
            steps = np.diff(numbers)
            if np.isin(steps, (0, 1)).all():
                return np.flatnonzero(steps == 0) + 1
    return np.zeros(0, np.int64)


def _joined(rows: Rows, continuations: Ints) -> Rows:
    """`rows` with each continuation, less its node's number, moved up to that node's first row."""
    if not len(continuations):
        return rows
    widths, starts = rows.widths.copy(), np.cumsum(rows.widths) - rows.widths
    widths[continuations] -= 1
    firsts = np.delete(np.arange(len(widths)), continuations)
    counts = np.full_like(rows.counts, COMMENT)
    counts[np.flatnonzero(rows.counts > 0)[firsts]] = np.add.reduceat(widths, firsts)
    return Rows(np.delete(rows.values, starts[continuations]), counts, rows.first_line)


def _node_lines(source: Source, rows: Rows, nodes: int, leading: int) -> tuple[Ints, Ints]:
    """The field count and line number of each node.

    A blank line is a node without neighbours, unless the other lines are enough.
    """
    places = np.flatnonzero(rows.counts != COMMENT)
    filled = np.flatnonzero(rows.counts[places] > 0)
    needed = int(filled[-1]) + 1 if len(filled) else 0
    if leading or len(filled) >= nodes:
        places = places[filled]
    elif len(places) == nodes - 1 and source.data.endswith(b"\n"):
        places = np.append(places, len(rows.counts))  # a last, empty line has no line end
    else:
        places = places[: max(needed, nodes)]
    source.check_count(source.header.number, nodes, len(places), "node lines")
    return np.append(rows.counts, 0)[places], places + rows.first_line
