"""METIS's meshes: a header `cells [ncon]`, then each cell's ncon weights and its points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mincut.io.entries import Entries
from mincut.io.meshes.graphs import incidence_of, nodal_entries, untyped_dual_entries
from mincut.io.text.scan import Rows
from mincut.io.text.source import Source, counted

_OLD_TYPES = {1: 3, 2: 4, 3: 8, 4: 4}
"""In METIS 4 the header's second number is a type of cell, with so many points."""


def fits(source: Source) -> bool:
    """Whether the first line counts the others, and each lists three or more different points."""
    rows, cells = source.rows, source.rows.tail
    if rows.counts[0] > 2 or not rows.values[0] == len(cells.widths) > 0:
        return False
    ncon = rows.values[1] if rows.counts[0] == 2 and not _is_old(rows) else 0
    if ncon < 0 or cells.widths.min() < ncon + 3 or np.any(cells.values != np.rint(cells.values)):
        return False
    if ncon or cells.widths.max() > 3:
        return True
    a, b, c = cells.values.reshape(-1, 3).T
    return bool(np.all((a != b) & (b != c) & (a != c)))


def read(source: Source) -> Entries:
    rows, ncon = source.rows, 0
    source.skip(source.titles)
    if rows.counts[0] <= 2 or not source.declared:  # a bare table of cells has to be declared
        cells, ncon = [*source.whole_numbers(source.header, "cells [ncon]", 1, 2), 0][:2]
        source.check_shape(source.header.number, cells, cells)
        source.check_count(source.header.number, cells, len(rows.tail.widths), "cells")
        if _is_old(rows):
            source.warn(
                f"the {ncon} in the header was read as METIS 4's type of cell, but in METIS 5 it "
                "counts a cell's weights. For a type, delete it; weights go in --node-weights."
            )
            ncon = 0
        source.expect_weights(edges=False, nodes=ncon > 0)
        rows = source.rows.tail
    if len(short := np.flatnonzero(rows.widths - 2 < min(ncon, len(rows.values)))):
        cause = f"expected {counted(ncon, 'weight') + ' and ' if ncon else ''}two or more points"
        raise source.error(rows.line_of_row(int(short[0])), cause)
    own = (np.cumsum(rows.widths) - rows.widths)[:, None] + np.arange(ncon)
    is_point = np.ones(len(rows.values), bool)
    is_point[own] = False
    whole = (rows.values >= 0) & (rows.values < 2**53) & (rows.values == np.rint(rows.values))
    if len(wrong := np.flatnonzero(is_point & ~whole)):
        cause = f"{rows.values[wrong[0]]:.15g} is not the number of a point"
        raise source.error(rows.line_of_value(int(wrong[0])), cause)
    points, widths = rows.values[is_point].astype(np.int64), rows.widths - ncon
    if points.all():
        points -= 1
    else:
        source.notes.append("points counted from 0")
    if source.nodal:
        source.notes += ["the cells' weights ignored"] * (ncon > 0)
        return nodal_entries(source, incidence_of(widths, points, int(points.max()) + 1))
    if points.max() > len(points):  # their numbers have gaps, which the dual graph does not see
        points = np.unique(points, return_inverse=True)[1]
    entries = untyped_dual_entries(source, incidence_of(widths, points, int(points.max()) + 1))
    return replace(entries, node_weights=rows.values[own] if ncon else None)


def _is_old(rows: Rows) -> bool:
    width = _OLD_TYPES.get(rows.values[1]) if rows.counts[0] == 2 else None
    return width is not None and bool(np.all(rows.tail.widths == width))
