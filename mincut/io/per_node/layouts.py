"""The layouts in which tools save a value for each node, as a heading and rows of cells."""

from __future__ import annotations

import ast
import io
import json
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from mincut.graph import Graph, is_frame
from mincut.io.meshes.graphs import DUAL, top_blocks
from mincut.io.meshes.kinds import kind_of
from mincut.io.per_node.quantity import Quantity, to_count
from mincut.io.tables import cells
from mincut.io.tables.cells import Row
from mincut.io.tables.nodes import ERROR_CELL
from mincut.io.text.source import MAX_TITLES, Source, counted
from mincut.io.variables import damage_reported, readable_arrays

NUMPY_MARKS = (b"\x93NUMPY", b"PK\x03\x04")
BLANK = ' \t,;|"\xa0'
_SEPARATORS = re.compile(f"[{BLANK}]+")
_OPENINGS = ("[", " [", "array(", "c(")
_PRINTED = re.compile(r"(?m)^ *\[\d+\] |^(array\()?\[|^c\(|(\](, dtype=\w+)?\)?|\))\s*\Z")
"""What R and NumPy print around a vector: `[1] 0 0 1`, `c(0, 0, 1)` and `[0 0 1]`."""
_UNNAMED = re.compile('("")?[\t,;]')
"""The start of a heading whose first column is an index."""
_WRAPPED = 5
"""R's `write` puts this many numbers on a line. Fewer are the columns of a table."""


def text_rows(source: Source, graph: Graph, kind: Quantity) -> tuple[list[str], list[Row]]:
    """The heading and the rows of a table."""
    return _below_heading(source, _lines(source, graph, kind), graph, kind)


def numpy_content(source: Source) -> Any:
    """None unless the file is NumPy's."""
    if not source.data.startswith(NUMPY_MARKS):
        return None
    with damage_reported(source, "a NumPy file"):
        content = np.load(io.BytesIO(source.data), allow_pickle=False)
        return content if isinstance(content, np.ndarray) else readable_arrays(source, content)


def mesh_content(source: Source, graph: Graph, kind: Quantity) -> Any:
    """None unless the file is a mesh. Its field `part` or `weight` then holds the values."""
    if (format := kind_of(source.data, "")) is None:
        return None
    from mincut.io.meshes.reading import read_mesh

    mesh, name = read_mesh(source, format), "part" if kind.labels else "weight"
    if name in mesh.cell_data and (top := top_blocks(mesh)):
        values = np.concatenate([mesh.cell_data[name][at] for at in top])
        if len(values) == graph.nodes or name not in mesh.point_data:
            return values
    if name not in mesh.point_data:
        raise source.error(None, f"this mesh has no field '{name}'")
    return mesh.point_data[name]


def json_content(source: Source) -> Any:
    """None unless the file is JSON, JSON Lines or a list or dict that Python printed."""
    find = re.search if source.suffix == ".json" else re.match
    if not find(rb"\s{0,1000}[\[{]", source.data):
        return None
    try:
        return json.loads(source.text)
    except (ValueError, RecursionError) as error:
        fault = error
    lines = ",".join(filter(str.strip, source.text.split("\n")))
    with suppress(ValueError, RecursionError):
        return json.loads(f"[{lines}]")
    faults = SyntaxError, ValueError, TypeError, RecursionError, MemoryError
    with suppress(*faults), warnings.catch_warnings(action="ignore"):  # of odd literals
        return ast.literal_eval(source.text.strip())
    if source.suffix == ".json":
        raise source.error(None, f"this cannot be read as JSON: {fault}")
    return None  # a node's name may start with a bracket too


def object_rows(
    source: Source, content: Any, graph: Graph, kind: Quantity
) -> tuple[list[str], list[Row]]:
    """The heading and the rows of a list of values, pairs, records or sets, or of a mapping."""
    heading: list[str] = []
    if is_frame(content):
        content = content.to_dict("list")
    elif hasattr(content, "iloc"):  # a Series, whose index may name the nodes
        content = content.to_dict()
    elif isinstance(content, Mapping) and content:
        content = _by_rows(content, graph.nodes, kind)
    if isinstance(content, Mapping) and any(map(_is_collection, content.values())):
        inner = {str(key): x for key, x in content.items() if _is_collection(x)}
        columns = {key: _items(x) for key, x in inner.items() if len(_items(x)) == graph.nodes}
        sets = [key for key, x in inner.items() if all(map(_is_collection, _items(x)))]
        if len(only := columns or sets) == 1:
            content = inner[next(iter(only))]
        elif f"{kind.noun}s" in columns:
            content = columns[f"{kind.noun}s"]
        elif columns:
            heading, content = list(columns), list(zip(*columns.values(), strict=True))
        else:
            cause = f"no entry holds a {kind.noun} for each of {graph.nodes} nodes"
            raise source.error(None, cause)
    if not _is_collection(content):
        raise source.error(None, f"expected a path or a list of {kind.noun}s; got {content!r:.50}")
    items: list[Any] = list(content.items()) if isinstance(content, Mapping) else _items(content)
    if items and all(isinstance(x, Mapping) and x.keys() == items[0].keys() for x in items):
        heading, items = list(map(str, items[0])), [[x[key] for key in items[0]] for x in items]
    rows = [Row(0, "", list(map(str, _items(x) if _is_collection(x) else [x]))) for x in items]
    return heading, rows


def _by_rows(content: Mapping[Any, Any], nodes: int, kind: Quantity) -> Any:
    """The layouts "table", "split" and "index" of pandas as records, and named sets as pairs."""
    values = list(content.values())
    if content.keys() == {"schema", "data"}:
        return content["data"]
    if content.keys() == {"columns", "index", "data"}:
        with suppress(TypeError, ValueError):
            rows = zip(content["index"], content["data"], strict=True)
            return [{"": at} | dict(zip(content["columns"], row, strict=True)) for at, row in rows]
    if len(values) == nodes and all(isinstance(x, Mapping) and len(x) < nodes for x in values):
        return [{"": key, **record} for key, record in content.items()]
    sizes = [len(x) if isinstance(x, list | tuple | set | frozenset) else nodes for x in values]
    if kind.labels and max(sizes) < sum(sizes) == nodes:
        numbered = all(to_count(str(key)) is not None for key in content)
        labels = content if numbered else range(len(values))
        return [(node, label) for label, x in zip(labels, values, strict=True) for node in x]
    return content


def _is_collection(thing: Any) -> bool:
    scalar = isinstance(thing, str | bytes) or getattr(thing, "ndim", 1) == 0
    return hasattr(thing, "__iter__") and not scalar


def _items(collection: Any) -> list[Any]:
    if isinstance(collection, np.ndarray):
        return list(collection.tolist())
    return list(collection.values() if isinstance(collection, Mapping) else collection)


def _lines(source: Source, graph: Graph, kind: Quantity) -> list[Row]:
    """The lines of a table. A name of the graph stays whole, whatever marks it holds."""
    names, text = set(graph.names or ()), source.text
    if text.startswith(_OPENINGS) and not any(name.startswith(_OPENINGS) for name in names):
        text = _PRINTED.sub("", text)
        source = replace(source, data=text.encode())
    delimiter = cells.delimiters(source)[0]
    rows = []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.isdecimal():
            found = [line]
        elif not (found := _name_and_value(line, names, kind)):
            line = line.partition(" # ")[0].rstrip(" \t,;|\xa0")
            comment = line.strip(BLANK)[:1] in "#%" and not ERROR_CELL.match(line)
            if comment or cells.is_rule(line) or "dtype: " in line:
                continue
            found = _name_and_value(line, names, kind) or cells.split(line, delimiter)
            if len(found) == 1 and found[0] not in names:
                found = _SEPARATORS.split(line.strip(BLANK))
        rows.append(Row(number, line, found))
    return rows


def _name_and_value(line: str, names: set[str], kind: Quantity) -> list[str]:
    """The two cells of a line that is one of `names` and a value; nothing for any other."""
    if not names:
        return []
    bare = line.rstrip(BLANK)
    value = _SEPARATORS.split(bare)[-1]
    name = bare.removesuffix(value)
    name = name[:-1] if name[:-1] in names else name.strip(BLANK).replace('""', '"')
    return [name, value] if name in names and kind.parse(value) is not None else []


def _below_heading(
    source: Source, rows: list[Row], graph: Graph, kind: Quantity
) -> tuple[list[str], list[Row]]:
    """The heading, and the rows under it and under any titles or count of the nodes."""
    n, names = graph.nodes, set(graph.names or ())
    heading: list[str] = []
    for _ in range(min(MAX_TITLES + 1, len(rows) - 1)):
        top, spare = rows[0].cells, len(rows) == n + 1
        if top[0].lower() == "*vertices" and top[1:] and (count := to_count(top[1])) is not None:
            source.check_count(rows[0].number, count, len(rows) - 1, f"{kind.noun}s")  # Pajek
        elif len(top) == 1 and to_count(top[0]) == len(rows) - 1 and (spare or rows[-1].cells[1:]):
            pass  # Scotch
        elif len(rows) == n or (len(rows) == 2 and len(top) == n):  # names may stand over labels
            break
        elif spare and _UNNAMED.match(rows[0].text) and not _UNNAMED.match(rows[1].text):
            heading = top
        elif spare and top == ["0", "1"][: len(top)] and source.suffix in (".csv", ".tsv"):
            if len(top) == 1 or not graph.names:
                source.warn(
                    f"there is one line too many, so {rows[0].shown} was taken for the heading "
                    "that pandas writes. If it is one, write the file with header=False."
                )
        elif top[0] in names and not (spare and kind.parse(top[-1]) is None):
            break
        elif kind.parse(top[-1]) is None or (len(rows) > n and not cells.NUMBER.fullmatch(top[0])):
            heading = top
        else:
            break
        source.notes.append(f"{rows.pop(0).shown} skipped as a heading")
    return heading, rows


def row_a_node(source: Source, rows: list[Row], graph: Graph, kind: Quantity) -> list[Row]:
    """The rows of a file with one set a line, or with many values a line."""
    found = [(at, row, cell) for at, row in enumerate(rows) for cell in row.cells if cell]
    words = [cell for *_, cell in found]
    distinct = kind.labels and len(set(words)) == len(words) > len(rows) > 1
    if distinct and len(words) == graph.nodes:
        source.notes.append("read as lists of nodes, one for each set")
        return [row._replace(cells=[cell, str(at)]) for at, row, cell in found]
    if len(rows) == 2 and len(rows[0].cells) == len(rows[1].cells) == graph.nodes:
        return [Row(0, "", list(pair)) for pair in zip(*(row.cells for row in rows), strict=True)]
    if len(rows) == 1 or (rows and len(rows[0].cells) >= _WRAPPED and not distinct):
        rows = [row._replace(cells=[cell]) for _, row, cell in found]
    if len(rows) == graph.nodes:
        return rows
    cause = f"there are {counted(len(rows), kind.noun)} for the graph's {graph.nodes} nodes"
    if distinct and max(len(row.cells) for row in rows) > 2:
        cause = f"as one set a line, it lists {len(words)} nodes, but the graph has {graph.nodes}"
    elif len(rows) == graph.nodes + 1 and rows[0].cells in (["0"], ["0", "1"]):
        cause += ". If the first line is the heading that pandas writes, use header=False."
    elif any(note.startswith(DUAL) for note in graph.notes):
        cause += ", which are the mesh's cells. For its points, use --mesh-graph nodal."
    raise source.error(None, cause)
