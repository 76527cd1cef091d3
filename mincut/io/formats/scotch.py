"""Scotch source graphs: `0`, `nodes arcs`, `base flags`, then a record for each node.

A record is `[label] [load] degree`, then `[weight] neighbour` for each arc. The hundreds, tens
and units of the flags say whether there are labels, weights and loads.
"""

from __future__ import annotations

import numpy as np

from mincut.io.entries import Entries, check_two_way
from mincut.io.text.source import Source

_HEADER = 5
"""The numbers before the first record."""


def fits(source: Source) -> bool:
    rows = source.rows
    return (
        rows.widths[:3].tolist() == [1, 2, 2] and rows.values[0] == 0 and rows.values[3] in (0, 1)
    )


def read(source: Source) -> Entries:
    rows, line = source.rows, source.header.number
    values = rows.values
    top = values[:_HEADER]
    if len(top) < _HEADER or not all(x >= 0 and x.is_integer() for x in top.tolist()) or top[0]:
        raise source.error(line, "expected the lines '0', 'nodes arcs' and 'base flags'")
    _, nodes, arcs, base, flags = map(int, top)
    source.check_shape(rows.line_of_value(1), nodes, nodes, arcs)
    if base > 1 or flags > 999:
        raise source.error(rows.line_of_value(3), "the base must be 0 or 1, with three flags")
    source.skip(source.titles)
    labelled, weighted, loaded = (int(digit != "0") for digit in f"{flags:03}")
    leading, stride = labelled + loaded + 1, 1 + weighted
    promised, found = nodes * leading + arcs * stride, len(values) - _HEADER
    source.check_count(line, promised, found, f"numbers ({nodes} nodes and {arcs} arcs)")
    source.expect_weights(edges=bool(weighted), nodes=bool(loaded))
    values = source.rows.values
    starts = _record_starts(source, nodes, leading, stride)
    is_arc = np.arange(len(values)) >= _HEADER
    is_arc[starts[:, None] + np.arange(leading)] = False
    ends = np.flatnonzero(is_arc)[weighted::stride]
    heads = np.repeat(np.arange(nodes), values[starts + leading - 1].astype(np.int64))
    labels = values[starts] if labelled else np.arange(base, base + nodes, dtype=float)
    order = np.argsort(labels)
    if not (np.diff(labels[order]) > 0).all():
        raise source.error(None, "two nodes have the same label")
    tails = order[np.searchsorted(labels[order], values[ends]).clip(max=nodes - 1)]
    if len(unknown := ends[labels[tails] != values[ends]]):
        cause = f"there is no node {values[unknown[0]]:.15g}"
        raise source.error(rows.line_of_value(int(unknown[0])), cause)
    names = tuple(f"{label:.17g}" for label in labels.tolist()) if labelled else None
    entries = Entries(
        nodes,
        heads,
        tails,
        values[ends - 1] if weighted else None,
        lambda entry: rows.line_of_value(int(ends[entry])),
        general=True,
        names=names,
        listed=True,
        node_weights=values[starts + labelled, None] if loaded else None,
    )
    check_two_way(source, entries, names or range(base, base + nodes))
    return entries


def _record_starts(source: Source, nodes: int, leading: int, stride: int) -> np.ndarray:
    """Where each node's record starts among the numbers. Line ends have no meaning."""
    values = source.rows.values
    starts, at = [], _HEADER
    for later in reversed(range(nodes)):
        degree = float(values[at + leading - 1])
        room = len(values) - at - leading * (later + 1)
        if not (degree.is_integer() and 0 <= degree * stride <= room) or (
            not later and degree * stride != room
        ):
            cause = f"the degree {degree:.15g} does not fit the arcs that the header promises"
            raise source.error(source.rows.line_of_value(at + leading - 1), cause)
        starts.append(at)
        at += leading + int(degree) * stride
    return np.array(starts)
