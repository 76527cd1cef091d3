"""Signs that a table was not meant as the edge list that it is read as. None changes a reading."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from itertools import combinations
from unicodedata import normalize

import numpy as np

from mincut.io.tables.alignment import INTEGER
from mincut.io.tables.cells import NUMBER, Row
from mincut.io.tables.ends import flag
from mincut.io.tables.heading import is_counting, looks_alike, may_be_edge
from mincut.io.tables.names import end_pairs, is_pivot
from mincut.io.tables.table import NEIGHBOURS, Column, Table
from mincut.io.text.source import Remedy, Source, counted, quote
from mincut.runtime.arrays import Ints

_WIDEST = 4
"""The most columns of whole numbers in a known edge list: two ends, a weight and a time."""
_PADDING = re.compile(r"\n[+0]+(?=[0-9]+\n)")
"""What stands before a whole number without changing it."""
_SHORTEST_WORD = 3
"""Shorter names, such as `a` and `A`, differ in case on purpose."""


def check_layout(source: Source, table: Table, head: Column, tail: Column) -> None:
    """Whether the rows are those of a matrix, a mesh or an adjacency list."""
    columns, heading = table.columns, table.top.heading
    if source.declared:
        return
    if head.has_words and all(name.endswith(":") for name in head.distinct):
        raise source.error(table.line_of(0), "each line starts with 'node:'.", NEIGHBOURS)
    if not source.columns and "weight" in f"{head.name} {tail.name}".lower().split():
        source.warn(
            f"a column of weights was read as nodes. If that is right, use {flag(head, tail)}."
        )
    if source.columns or len(columns) < 3 or end_pairs(heading)[1]:
        return
    shape = f"{counted(len(head.cells), 'row')} of {len(columns)} fields"
    binary = len(head.distinct | tail.distinct) <= 2 < len(head.sample)
    labelled = any(x.has_words and len(x.distinct & {*heading}) > 1 for x in columns)
    if labelled or (binary and not any(x.distinct - {"0", "1"} for x in columns)):
        cause = f"{shape} look like a matrix, but not a square one of numbers."
        raise source.error(table.line_of(0), cause, Remedy("If they are edges", flag(head, tail)))
    whole = all(column.is_whole for column in columns)
    unlike = not head.shares(tail) or len(tail.distinct) <= 2 or (whole and not heading)
    ragged = len(columns) == 3 and "" in columns[2].sample
    if whole and not heading and head.is_unique and (ragged or _lists_neighbours(columns)):
        other = "a node and its neighbours each. If so, use --format adjlist"
    elif whole and head is columns[0] and _is_mesh(columns):
        other = "the elements of a mesh. If so, use --format metis-mesh"
    elif binary or (len(columns) > _WIDEST and unlike and not tail.has_words):
        if end_pairs(heading)[0]:
            return
        other = "a matrix. If so, save a square one"
    else:
        return
    source.warn(f"the {shape} were read as edges, but may be {other}; if not, {flag(head, tail)}.")


def _lists_neighbours(columns: list[Column]) -> bool:
    """Whether each row's first node is in the rows of all its other nodes."""
    arcs = {pair for x in columns[1:] for pair in zip(columns[0].sample, x.sample, strict=True)}
    listed = [(head, tail) for head, tail in arcs if tail in columns[0].distinct]
    return 2 * len(listed) > len(arcs) and all((tail, head) in arcs for head, tail in listed)


def _is_mesh(columns: list[Column]) -> bool:
    """Whether no row repeats a number, and the rows share as many sides as joined elements do."""
    corners = [x.cells for x in columns if not isinstance(x.cells, list)]
    if len(corners) not in (3, 4) or len(corners[0]) < 3:
        return False
    highest = [x.max() for x in corners]
    pairs = list(combinations(corners, 2))
    if 2 * min(highest) < max(highest) or any((a == b).any() for a, b in pairs):
        return False
    sides = np.concatenate([np.minimum(a, b) + 1j * np.maximum(a, b) for a, b in pairs])
    uses = np.unique(sides, return_counts=True)[1]
    return len(sides) - len(uses) >= len(corners[0]) - 1 and (len(corners) > 3 or uses.max() <= 2)


def check_kinds(source: Source, table: Table, head: Column, tail: Column) -> None:
    """Whether a heading such as `user, film` may stand over two kinds of node with the same ids."""
    if source.declared or source.columns or not (head.name and tail.name and head.shares(tail)):
        return
    titles = [head.name.lower(), tail.name.lower()]
    related = end_pairs([head.name, tail.name])[0] or titles[0][:3] in titles[1]
    if related or min(map(len, titles)) < 3 or not (head.is_whole and tail.is_whole):
        return
    pairs = {
        (float(a), float(b))
        for a, b in zip(head.sample, tail.sample, strict=True)
        if a in head.distinct and b in tail.distinct
    }
    loops = any(a == b for a, b in pairs)
    one_kind = len({a < b for a, b in pairs}) == 1 or all((b, a) in pairs for a, b in pairs)
    title = table.top.delimiter == " " and len(table.columns) == 2  # of any two words
    if loops or all(x.endswith("id") for x in titles) or not (one_kind or title):
        source.warn(
            f"the same number under {head} and {tail} was read as the same node. If they are two "
            "kinds of node, use --format bipartite; if not, --format edgelist."
        )


def check_no_weights(source: Source, table: Table, head: Column, tail: Column) -> None:
    """Whether a column of numbers before the ends may hold the weights that were asked for."""
    others = [x for x in table.columns if x not in (head, tail) and x.distinct and not x.has_words]
    if source.weighted and (found := [x for x in others if not (x.is_whole and x.is_unique)]):
        source.warn(
            f"no column of weights was found, so each edge weighs 1. If column {found[-1]} holds "
            f"them, use {flag(head, tail, found[-1])}."
        )


def check_first_rows(source: Source, table: Table, head: Column, tail: Column, ends: Ints) -> None:
    """Whether a title may be an edge, or the first edge a heading."""
    top, rows = table.top, ends.shape[1]
    first, *below = top.sample
    if not top.heading and (odd := [x for x in top.skipped if may_be_edge(x, first)]):
        source.warn(
            f"{odd[0].shown} was skipped as a title, but could be an edge. Use --format edgelist "
            "for an edge, or put # first for a title."
        )
    if top.heading or top.has_attributes or rows < 2 or table.line_of(0) != first.number:
        return
    delimited = top.delimiter != " "
    alone = not any(np.isin(ends[:, 1:stop], ends[:, 0]).any() for stop in (1000, None))
    words = not any(map(NUMBER.fullmatch, first.cells)) and not looks_alike(first.cells, below)
    unlikely = is_pivot(first.cells) or (words and rows > 2)
    if alone and unlikely and not source.declared:
        names = shlex.quote(f"{head.sample[0]},{tail.sample[0]}")
        source.warn(
            f"{first.shown} was read as an edge, but could be a heading. Use --columns {names} "
            "for a heading, or --format edgelist for an edge."
        )
    elif not (source.declared or source.warnings) and _are_counts(first.cells, below, ends):
        source.warn(
            f"{first.shown} was read as an edge, but could count the nodes and the edges. Put # "
            "first for counts, or use --format edgelist for an edge."
        )
    elif alone or (delimited and is_counting(first.cells)):
        source.notes.append(f"{first.shown} read as an edge; if it is a header, put # first")


def _are_counts(cells: list[str], below: list[Row], ends: Ints) -> bool:
    """Whether `cells` are a pair above weighted edges, or count the nodes and edges below."""
    if len(cells) == 2 and all(len(row.cells) > 2 for row in below):
        return all(x.isdecimal() and x != "0" for x in cells)
    rows = ends.shape[1] - 1
    edges = len(cells) > 1 and cells[1] in (str(rows), f"{rows / 2:.15g}")
    return edges and rows > 1 and cells[0] == str(len(np.unique(ends[:, 1:])))


def check_names(source: Source, names: Sequence[str]) -> None:
    """Whether two names may be spellings of one, or a name may stand for a missing one."""
    text = "\n".join(names) + "\n"
    keys = _PADDING.sub("\n", "\n" + normalize("NFKC", text).casefold()).replace(".\n", "\n")
    spellings: dict[str, str] = {}
    for name, key in zip(names, keys.split("\n")[1:], strict=False):
        if (other := spellings.setdefault(key, name)) == name:
            continue
        alike = f"look-alike names such as {quote(other)}, {quote(name)}"
        if source.declared or INTEGER.fullmatch(key) or len(key) < _SHORTEST_WORD:
            source.notes.append(f"{alike} kept apart")
        else:
            source.warn(
                f"{alike} were read as two nodes. If they are one, spell them the same; if not, "
                "use --format edgelist."
            )
        break
    if odd := [name for name in names if " # " in name or name in ("NA", "NaN", "nan", "NULL")]:
        source.notes.append(f"{quote(odd[0])} read as a name")
