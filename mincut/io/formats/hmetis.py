"""hMETIS: a header `nets nodes [fmt]`, then `[weight] node ...` for each net, then node weights.

Only a graph is read: a hypergraph whose nets each have two nodes.
"""

from __future__ import annotations

import numpy as np

from mincut.io.entries import Entries
from mincut.io.text.scan import Rows
from mincut.io.text.source import Source

_CODES = (0, 1, 10, 11)
"""The tens say whether nodes have weights, and the units whether nets have."""


def fits(source: Source) -> bool:
    """Whether there are as many lines as the header promises, and a net ends with its last node."""
    rows = source.rows
    if rows.counts[0] not in (2, 3):
        return False
    nets, nodes, code = [*rows.values[: rows.counts[0]].tolist(), 0][:3]
    widths = rows.tail.widths
    if code not in _CODES or not 0 < nets == len(widths) - nodes * (code >= 10) or nets % 1:
        return False
    widths, weighted = widths[: int(nets)], int(code % 10)
    pins = rows.tail.values[: widths.sum()]
    pins = np.delete(pins, np.cumsum(widths) - widths) if weighted else pins
    return bool(widths.min() >= 2 + weighted and pins.min() >= 1 and pins.max() == nodes)


def read(source: Source) -> Entries:
    line = source.header.number
    nets, nodes, code = [*source.whole_numbers(source.header, "nets nodes [fmt]", 2, 3), 0][:3]
    source.check_shape(line, nodes, nodes, nets)
    if code not in _CODES:
        raise source.error(line, f"fmt is {code}, but it must be 0, 1, 10 or 11")
    source.skip(source.titles)
    loaded, weighted = divmod(code, 10)
    source.expect_weights(edges=bool(weighted), nodes=bool(loaded))
    rows = source.rows.tail
    source.check_count(line, nets + loaded * nodes, len(rows.widths), "lines of nets and weights")
    if len(large := np.flatnonzero(rows.widths[:nets] > 2 + weighted)):
        raise source.error(
            rows.line_of_row(int(large[0])),
            f"this is a hypergraph: a net has {rows.widths[large[0]] - weighted} nodes. "
            "Only graphs are partitioned, whose nets have two.",
        )
    cut = int(np.searchsorted(np.cumsum(rows.counts > 0), nets, "right"))
    listed = int(rows.widths[:nets].sum())
    table = source.table(
        Rows(rows.values[:listed], rows.counts[:cut], rows.first_line), 2 + weighted
    )
    loads = source.table(Rows(rows.values[listed:], rows.counts[cut:], rows.first_line + cut), 1)
    heads, tails = source.pairs(rows, table[:, weighted:], nodes)
    return Entries(
        nodes,
        heads,
        tails,
        table[:, 0] if weighted else None,
        rows.line_of_row,
        listed=True,
        node_weights=loads.copy() if loaded else None,
    )
