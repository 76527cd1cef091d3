"""Each node's value, from rows in which one column holds values and another may name nodes."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mincut.errors import InputError
from mincut.graph import Graph
from mincut.io.archives import unpack
from mincut.io.meshes.kinds import kind_of
from mincut.io.per_node import bulk, layouts, openfoam
from mincut.io.per_node.layouts import BLANK
from mincut.io.per_node.quantity import Quantity, to_count
from mincut.io.tables import cells
from mincut.io.tables.cells import Row
from mincut.io.tables.names import is_index
from mincut.io.text.encoding import display_name, read_bytes, to_utf8
from mincut.io.text.source import Source, counted, quote, whole_number
from mincut.runtime.arrays import Floats

_BYTES_A_NODE = 1000
_NODE_HEADINGS = re.compile(r"(node|vertex)?[ _.]?(id|name)?", re.IGNORECASE)
_BARE_COMMA = re.compile(rb'(?m)^(\S+ +)?"?\d+,\d+"?$')
_COMMA_HEADING = re.compile(rb"(?i).*[a-z],")


def open_values(given: Any, graph: Graph, title: str) -> Source:
    """The file `given`, unpacked and decoded. For a Python object, an empty one called `title`."""
    if not isinstance(given, str | os.PathLike):
        return Source(title, b"")
    path, limit = Path(given), _BYTES_A_NODE * graph.nodes + 10**6
    source = Source(display_name(path), read_bytes(path, limit=limit), weighted=True)
    source.suffix = unpack(source, limit)
    if not source.data.startswith(layouts.NUMPY_MARKS) and not kind_of(source.data, ""):
        openfoam.check_ascii(source)
        source.data = to_utf8(source.data, source.name)
        openfoam.unwrap(source)
    return source


def read_values(source: Source, given: Any, graph: Graph, kind: Quantity) -> Floats:
    """The values in node order. `source` is what `open_values` made of `given`."""
    if not isinstance(given, str | os.PathLike):
        return _object_values(source, given, graph, kind)[0]
    try:
        values, by_position = _file_values(source, graph, kind)
    except InputError as error:
        if kind.labels or _COMMA_HEADING.match(source.data) or not _BARE_COMMA.search(source.data):
            raise
        advice = "(Commas were read as separators. Write decimals with a point, and no thousands.)"
        raise InputError(f"{error}\n{advice}") from error
    if by_position and graph.renumbered:
        source.warn(
            f"the {kind.noun}s were given to the graph's ids in rising order. NetworkX and igraph "
            "keep the order in which the ids first appear, which differs here. To settle it, write "
            f"each line as 'id {kind.noun}'."
        )
    return values


def _file_values(source: Source, graph: Graph, kind: Quantity) -> tuple[Floats, bool]:
    """The values, and whether only their position may tell their nodes."""
    content = layouts.numpy_content(source)
    if content is None:
        content = layouts.mesh_content(source, graph, kind)
    if content is not None or (content := layouts.json_content(source)) is not None:
        return _object_values(source, content, graph, kind)
    for read, by_position in ((bulk.column_values, True), (bulk.paired_values, False)):
        if (values := read(source, graph)) is not None and kind.allows(values).all():
            return values, by_position
    return _row_values(source, *layouts.text_rows(source, graph, kind), graph, kind)


def _object_values(
    source: Source, content: Any, graph: Graph, kind: Quantity
) -> tuple[Floats, bool]:
    for read, by_position in ((bulk.array_values, True), (bulk.mapping_values, False)):
        if (values := read(content, graph)) is not None and kind.allows(values).all():
            return values, by_position
    return _row_values(source, *layouts.object_rows(source, content, graph, kind), graph, kind)


def _row_values(
    source: Source, heading: list[str], rows: list[Row], graph: Graph, kind: Quantity
) -> tuple[Floats, bool]:
    if len(rows) != graph.nodes:
        heading, rows = [], layouts.row_a_node(source, rows, graph, kind)
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    if odd := next((row for row in rows if len(row.cells) != width), None):
        layout = f"'name {kind.noun}'" if width == 2 else counted(width, "field")
        cause = f"expected {layout} as on other lines, found {quote(' '.join(odd.cells))}"
        raise source.error(odd.number or None, cause)
    table = [[row.cells[at] for row in rows] for at in range(width)]
    if len(heading) == width - 1:  # an index has no name
        last = _counts_rows(table[-1]) and not _counts_rows(table[0])
        heading = [*heading, ""] if last else ["", *heading]
    if width == 1 and not kind.labels:  # the other columns are empty
        heading = heading[:1]
    heading = heading if len(heading) == width else []
    node_column, value_column = _columns(source, heading, table, graph, kind)
    title = heading[value_column] if heading and node_column is None else ""
    if title and not kind.labels and _NODE_HEADINGS.fullmatch(title):
        raise source.error(None, f"the column {quote(title)} names nodes, and none holds weights")
    values = _parsed(source, rows, table[value_column], kind)
    if node_column is None:
        return values, True
    keys = table[node_column]
    index = bool(heading) and is_index(heading[node_column]) and _counts_rows(keys)
    places = _places(graph, keys)
    if None in places and _counts_rows(keys):
        if not index and any(map(cells.NUMBER.fullmatch, graph.names or ())):
            source.warn(
                f"the nodes {keys[0]} to {keys[-1]} are not the graph's ids, so they were read as "
                f"positions in its order. To settle it, write each line as 'id {kind.noun}'."
            )
        source.notes.append("nodes matched by position")
        return values, True
    _check_nodes(source, rows, keys, places, kind)
    return values[np.argsort(np.array(places))], index


def _parsed(source: Source, rows: list[Row], words: list[str], kind: Quantity) -> Floats:
    spelled = {word: kind.parse(word) for word in dict.fromkeys(words)}
    values = np.array([spelled[word] for word in words], np.float64)  # None becomes NaN
    if len(wrong := np.flatnonzero(~kind.allows(values))):
        cause = f"the {kind.noun} {quote(words[wrong[0]])} is not {kind.expected}"
        if kind.labels and values[wrong[0]] > kind.most:
            cause += ": that would be more parts than nodes"
        raise source.error(rows[wrong[0]].number or None, cause)
    if comma := next((word for word in spelled if "," in word), None):
        source.accept_decimal_commas(rows[words.index(comma)].number, " ".join(spelled).encode())
    return values


def _columns(
    source: Source, heading: list[str], table: list[list[str]], graph: Graph, kind: Quantity
) -> tuple[int | None, int]:
    """The column of nodes, if there is one, and the column of values."""
    free = [at for at, column in enumerate(table) if any(column)] or [0]
    if len(free) == 1:
        return None, free[0]
    titles = heading or [""] * len(table)
    unique = [at for at in free if len(set(table[at])) == graph.nodes]
    named = [at for at in free if titles[at] and _NODE_HEADINGS.fullmatch(titles[at])]
    while len(free) > 2 and not set(free[1:]).isdisjoint(unique + named):
        first = free[0]  # the index of pandas or R gives way to a column of nodes
        if not (is_index(titles[first]) if heading else _counts_rows(table[first])):
            break
        del free[0]
    nodes = [at for at in named + unique if at in free and at in unique] or free[:1]
    node = next((at for at in nodes if None not in _places(graph, table[at])), nodes[0])
    free.remove(node)
    whole = [at for at in free if kind.parse(table[at][0]) is not None] or free
    likely = [at for at in whole if kind.headings.search(titles[at])]
    *others, value = likely or [at for at in whole if titles[at].lower() == kind.noun] or whole
    if others:
        source.warn(
            f"the {kind.noun}s were taken from column {value + 1}, but could be in column "
            f"{others[-1] + 1}. To settle it, save only the nodes and their {kind.noun}s."
        )
    return node, value


def _places(graph: Graph, keys: list[str]) -> list[int | None]:
    """The node that each key names. Without names, nodes count from 0 if there is a key 0."""
    if not graph.names:
        numbers = [None if key.isalpha() else to_count(key) for key in keys]
        first = int(0 not in numbers)
        return [None if x is None or x - first >= graph.nodes else x - first for x in numbers]
    places = {name.strip(BLANK): node for node, name in enumerate(graph.names)}
    places |= {name: node for node, name in enumerate(graph.names)}
    if not all(key in places for key in keys):  # a spreadsheet saves the id 012 as 12
        short = [_as_number(name) for name in graph.names]
        counts = Counter(short)
        places = {name: node for node, name in enumerate(short) if counts[name] == 1} | places
    return [places[key] if key in places else places.get(_as_number(key)) for key in keys]


def _check_nodes(
    source: Source, rows: list[Row], keys: list[str], places: Sequence[int | None], kind: Quantity
) -> None:
    seen: dict[int, Row] = {}
    for row, key, node in zip(rows, keys, places, strict=True):
        if node is None:
            raise source.error(row.number or None, f"the graph has no node {quote(key)}")
        if seen.setdefault(node, row) is not row:
            where = f", on line {seen[node].number}" if row.number else ""
            cause = f"node {quote(key)} already has a {kind.noun}{where}"
            raise source.error(row.number or None, cause)


def _counts_rows(keys: list[str]) -> bool:
    first = to_count(keys[0])
    return first in (0, 1) and all(to_count(key) == at for at, key in enumerate(keys, first or 0))


def _as_number(name: str) -> str:
    """12 for 012 or 12.0; any other name as it is."""
    number = whole_number(name.encode(errors="replace"))
    return name if number is None else str(number)
