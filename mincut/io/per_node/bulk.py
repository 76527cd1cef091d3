"""Fast ways to read the plainest layouts. Each gives None for anything unusual or faulty."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from mincut.graph import Graph
from mincut.io.text.scan import NotANumber, scan
from mincut.io.text.source import Source
from mincut.runtime.arrays import Floats, Ints

_COLUMN = re.compile(rb"(?:[ \t]*+(?:[-+.\deE]++[ \t]*+)?(?:\n|\Z))*+")
_PAIRS = re.compile(rb'(?:[ \t]*+[^\s,"]++(?:,|[ \t]++)-?\d[-+.\deE]*+[ \t]*+(?:\n|\Z))*+\s*+')
_HEADING = re.compile(rb"(?i)(?:node|vertex|id|name)[ \t,][a-z_]++\n")
_INDEX_HEADING = re.compile(rb"(?i),[a-z_]++\n")


def array_values(content: Any, graph: Graph) -> Floats | None:
    """A list or an array with one number for each node."""
    if type(content) not in (np.ndarray, list, tuple):
        return None
    try:
        array = np.asarray(content)
    except ValueError:  # rows of unequal length
        return None
    plain = array.shape in ((graph.nodes,), (graph.nodes, 1)) and array.dtype.kind in "biuf"
    return array.astype(np.float64).ravel() if plain else None


def mapping_values(content: Any, graph: Graph) -> Floats | None:
    """A dict from the nodes' names, or their numbers from 0, to numbers."""
    if type(content) is not dict or len(content) != graph.nodes:
        return None
    if graph.names:
        content = {str(node): value for node, value in content.items()}
    nodes = graph.names or range(graph.nodes)
    complete = len(content) == graph.nodes and all(node in content for node in nodes)
    return array_values([content[node] for node in nodes], graph) if complete else None


def column_values(source: Source, graph: Graph) -> Floats | None:
    """One number a line, as METIS writes them."""
    if not _COLUMN.fullmatch(source.data):
        return None
    values = _numbers(source.data)
    return values if values is not None and len(values) == graph.nodes else None


def paired_values(source: Source, graph: Graph) -> Floats | None:
    """Lines of `node value`, perhaps under Scotch's count of them or a heading."""
    top = re.match(rb"%d\n" % graph.nodes, source.data) or _HEADING.match(source.data)
    if not (top or graph.names):  # the index that pandas writes then holds the nodes' numbers
        top = _INDEX_HEADING.match(source.data)
    body = source.data[top.end() if top else 0 :]
    if not _PAIRS.fullmatch(body):
        return None
    places, values = _named(body, graph) if graph.names else _numbered(body)
    if values is None or not np.array_equal(np.sort(places), np.arange(graph.nodes)):
        return None
    if top:
        source.notes.append(f"line 1 ({top[0].decode().strip()!r}) skipped as a heading")
    return values[np.argsort(places)]


def _numbered(body: bytes) -> tuple[Floats | Ints, Floats | None]:
    numbers = _numbers(body)
    if numbers is None or not len(numbers) or len(numbers) % 2 or b"#" in body or b"%" in body:
        return np.zeros(0), None
    return numbers[::2] - int(numbers[::2].all()), numbers[1::2]


def _named(body: bytes, graph: Graph) -> tuple[Floats | Ints, Floats | None]:
    words = body.replace(b",", b" ").split()
    known = {name: node for node, name in enumerate(graph.names or ())}
    places = np.array([known.get(word.decode(errors="replace"), -1) for word in words[::2]])
    return places, _numbers(b"\n".join(words[1::2]))


def _numbers(data: bytes) -> Floats | None:
    try:
        return scan(data, 0, 1, exact=True).values
    except NotANumber:
        return None
