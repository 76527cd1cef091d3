"""Pajek networks: `*Vertices n` with labels, then edges as pairs, lists or a matrix."""

from __future__ import annotations

import re

import numpy as np

from mincut.io.entries import Entries
from mincut.io.tables.cells import NUMBER, Row, check_name
from mincut.io.text.source import Line, Source, counted, out_of_range, quote, whole_number

Edge = tuple[int, int, float, int]
"""The two ends, the weight and the line."""
Section = tuple[Row, list[Row]]

_WORD = re.compile(r'"(.*?)"(?!\S)|(\S+)')
_INTERVAL = re.compile(r"(?<!\S)\[[-\d*, ]*\](?!\S)")
"""When a node or an edge is present, as in `[1-5,8-*]`."""
_RELATION = re.compile(r"^\s*\d+\s*:")
"""The relation that an edge belongs to, as in `2: 1 3`. All relations are read as one."""
_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NODE_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
"""In a project file, each of these is followed by a `*Vertices` of its own."""
_MOST_UNLISTED = 10**6
"""A header that promises more nodes than this, beyond one a byte of the file, is damaged."""


def read(source: Source) -> Entries:
    sections = _network(source, _sections(source))
    if [title.cells[0].lower() for title, _ in sections].count("*vertices") != 1:
        raise source.error(None, "expected one line '*Vertices n'. Save the network alone.")
    (title, vertices), *others = sections
    counts = Line(title.number, 0, " ".join(title.cells[1:]).encode())
    nodes, *first_mode = source.whole_numbers(counts, "*Vertices n", 1, 2)
    source.check_shape(title.number, nodes, nodes)
    if nodes > len(source.data) + _MOST_UNLISTED:
        cause = f"the header promises {nodes} nodes, but the file has only {len(source.data)} bytes"
        raise source.error(title.number, cause)
    edges: list[Edge] = []
    for title, rows in others:
        kind = title.cells[0].lower()
        if kind in ("*edges", "*arcs"):
            edges += [_edge(source, row, nodes) for row in rows]
        elif kind in ("*edgeslist", "*arcslist"):
            for row in rows:
                head, *tails = (_node(source, row, x.lstrip("-"), nodes) for x in row.cells)
                edges += [(head, tail, 1.0, row.number) for tail in tails]
        elif kind == "*matrix":
            edges += _matrix(source, title, rows, nodes, *first_mode)
        else:
            raise source.error(title.number, f"the section {quote(kind)} is not read")
    table = np.array(edges).reshape(-1, 4)
    heads, tails = table[:, :2].astype(np.int32).T
    names = _names(source, vertices, nodes)
    return Entries(
        nodes, heads, tails, table[:, 2], lambda entry: edges[entry][3], names=names, listed=True
    )


def _sections(source: Source) -> list[Section]:
    """Each line that starts with a star, and the rows under it."""
    sections: list[Section] = []
    for number, text in enumerate(source.text.split("\n"), start=1):
        label, quote_mark, rest = _RELATION.sub("", text).rpartition('"')
        words = _WORD.findall(label + quote_mark + _INTERVAL.sub("", rest))
        row = Row(number, text, [quoted or plain for quoted, plain in words])
        if not row.cells or row.is_marked or row.cells[0].lower() == "*network":
            continue
        if row.cells[0].startswith("*"):
            sections.append((row, []))
        elif sections:
            sections[-1][1].append(row)
        else:
            source.notes.append(f"{row.shown} skipped as a heading")
    return sections


def _network(source: Source, sections: list[Section]) -> list[Section]:
    """The sections from `*Vertices` on, without those that describe the network or its nodes."""
    kept: list[Section] = []
    previous = ""
    for title, rows in sections:
        kind = title.cells[0].lower()
        if kind == "*vertices":
            unused = previous in _NODE_DATA
        else:  # an unknown section with numbers in it may hold edges
            numbers = any(NUMBER.fullmatch(row.cells[0]) for row in rows)
            unused = kind in _NODE_DATA or not (numbers or kind in _EDGES)
        if unused:
            source.notes.append(f"the section at {title.shown} ignored")
        else:
            kept.append((title, rows))
        previous = kind
    return kept


def _node(source: Source, row: Row, word: str, nodes: int) -> int:
    number = whole_number(word.encode())
    if number is None:
        raise source.error(row.number, f"{quote(word)} is not a node's number")
    if not 1 <= number <= nodes:
        raise source.error(row.number, out_of_range(number, nodes))
    return number - 1


def _edge(source: Source, row: Row, nodes: int) -> Edge:
    """`i j [weight]`, then perhaps how to draw the edge."""
    if len(row.cells) < 2:
        raise source.error(row.number, f"expected two nodes, found {quote(row.text)}")
    head, tail = (_node(source, row, word, nodes) for word in row.cells[:2])
    try:
        weight = float(row.cells[2]) if len(row.cells) > 2 else 1.0
    except ValueError:
        weight = 1.0 if row.cells[2].isalpha() and len(row.cells) > 3 else np.nan
    return head, tail, weight, row.number


def _matrix(source: Source, title: Row, rows: list[Row], nodes: int, first: int = 0) -> list[Edge]:
    """In a two-mode network, the rows are the `first` nodes and the columns the rest."""
    cells = [(word, row.number) for row in rows for word in row.cells]
    width = max(nodes - first, 1)
    source.check_count(title.number, (first or nodes) * (nodes - first), len(cells), "entries")
    edges = []
    for at, (word, line) in enumerate(cells):
        if not NUMBER.fullmatch(word) or "," in word:
            raise source.error(line, f"{quote(word)} is not a number")
        if weight := float(word):
            edges.append((at // width, first + at % width, weight, line))
    return edges


def _names(source: Source, rows: list[Row], nodes: int) -> tuple[str, ...] | None:
    """The labels, if they tell the nodes apart. A node without one is called by its number."""
    labels = {_node(source, x, x.cells[0], nodes): x.cells[1] for x in rows if any(x.cells[1:2])}
    if not labels:
        return None
    names = tuple(labels.get(node, str(node + 1)) for node in range(nodes))
    if repeats := nodes - len(set(names)):
        source.notes.append(f"labels ignored, because of {counted(repeats, 'repeat')}")
        return None
    for name in labels.values():
        check_name(source, None, name)
    return names
