"""Telling a file's format: by its marks, then by the counts in its first line, then its name."""

from __future__ import annotations

import re

import numpy as np

from mincut.io import preambles
from mincut.io.formats import (
    adjacency,
    adjacency_list,
    dimacs,
    graph6,
    harwell_boeing,
    hmetis,
    matrix_market,
    metis,
    metis_mesh,
    rudy,
    scotch,
    sif,
)
from mincut.io.meshes.kinds import kind_of
from mincut.io.tables.names import names_ends
from mincut.io.text.scan import fields
from mincut.io.text.source import Source, WordsError, whole_number

_MARKS = {
    "gml": rb"""(\w+[ \t]+("[^"]*"|[-\d.]+)\s+)*graph\s*\[""",
    "graphml": rb"(<[?!][^<]*)*<(\w+:)?graphml\b",
    "pajek": rb"\*(vertices|network)\b|(.*\n){1,20}\*vertices[ \t]+\d",
    "sparse6": rb">>sparse6<<",
    "graph6": rb">>graph6<<",
}
_HEADED = ("mtx", "metis", "rudy", "scotch", "hmetis", "metis-mesh")
"""The formats of bare numbers under a header."""
_TOP = 10_000
"""How many bytes are searched for a mark."""
_FOREIGN = {
    "XML, such as GEXF or a web page": rb"<(\?xml|gexf|!doctype|html|table)",
    "LaTeX": rb"\\begin\{",
    "LEDA": rb"leda\.graph",
    "TSPLIB": rb"(\w+ *:.*\s+)+\w+_section\s",
    "SteinLib": rb"33d32945",
    "GDF": rb"nodedef>",
    "Tulip": rb"\(tlp\s",
    "a sparse matrix as SciPy or MATLAB prints it": (
        rb"<.*sparse.*\s+.*stored elements|(\(\d+, ?\d+\)[ \t]+(-?\d[\d.e+-]*|true)(\s+|\Z)){2}"
    ),
    "an array as NumPy prints it": rb"\[\[ *[-\d.]+ +[-\d]|array\(\[",
    "pairs as Python prints them": rb"\[\(.*\), \(|(\([^(),\n]+, [^()\n]+\)\n)+(\(?[^()\n]*\)?)\Z",
    "digraph6": rb">>digraph6<<",
    "DOT": rb"(strict\s+)?(di)?graph\b.*\{",
    "JSON": rb'\{\s*"|\[\s*[\[{]',
    "a Git LFS pointer": rb"version https://git-lfs",
}


def binary_format(source: Source, named: str | None) -> str | None:
    """The format of a file that may not be text. Its suffix stands for `named`."""
    data = source.data
    if data.startswith((b"PK\x03\x04", b"\x93NUMPY")):
        return "npz"
    if data[124:128] in (b"\0\1IM", b"\1\0MI") or data.startswith(b"MATLAB 7.3 MAT"):
        return "mat"
    if kind_of(data, source.suffix):
        return "mesh"
    return named if named in ("mat", "npz") and b"\0" in data[:128] else None


def text_formats(source: Source, named: str | None) -> list[str]:
    """The formats that fit a text file, the likeliest first. Its suffix stands for `named`."""
    if marked := _marked_format(source, named):
        return [marked]
    headed = named if named in _HEADED else None
    matrix = [] if headed else adjacency.readings(source)
    try:
        uniform = bool((source.rows.widths == source.rows.widths[0]).all())
    except WordsError:
        return matrix or [headed or "edgelist"]
    if scotch.fits(source):
        return ["scotch"]
    if headed == "hmetis" and (hmetis.fits(source) or not metis.fits(source)):
        return [headed]
    if headed == "metis-mesh" and (metis_mesh.fits(source) or not metis.fits(source)):
        return [headed]
    tests = {"mtx": _fits_matrix, "metis": metis.fits, "rudy": rudy.fits}
    fitting = [name for name, fits in tests.items() if fits(source)]
    if headed:
        return fitting if len(fitting) == 1 and not uniform else [headed]
    if fitting == ["mtx"] and matrix_market.commented_size(source):
        return fitting
    named_ends = any(names_ends(line.words) for line in source.titles)
    if uniform and named_ends and not matrix:
        return ["edgelist"]
    if not (fitting or matrix) and metis_mesh.fits(source):
        rivals = source.rows.counts[0] == 1 and source.rows.widths[1] == 3
        return ["edgelist"] * bool(rivals) + ["metis-mesh"]  # a count above weighted edges
    if not (fitting or matrix) and hmetis.fits(source):
        return ["edgelist", "hmetis"] if uniform else ["hmetis", "edgelist"]
    table = matrix or ["edgelist"] * uniform
    fitting = table + fitting if named == "edgelist" else fitting + table
    return fitting or ["edgelist" if named == "edgelist" or named_ends else _nearest(source)]


def _marked_format(source: Source, named: str | None) -> str | None:
    if matrix_market.banner(source):
        return "mtx"
    if dimacs.problem_line(source):
        return "dimacs"
    if harwell_boeing.type_line(source):
        return "hb"
    top = re.sub(rb"(?m)^[ \t]*[#%].*", b"", source.data[:_TOP]).lstrip()
    for name, mark in _MARKS.items():
        if re.match(mark, top, re.IGNORECASE):
            return name
    if named in ("dimacs", "hb", "adjlist", "graphml", "gml", "graph6", "sparse6"):
        return named
    if not source.columns and (coded := graph6.kind(source)):  # it may start as JSON does
        return coded
    for kind, mark in _FOREIGN.items():
        if re.match(mark, top[:1000], re.IGNORECASE):
            cause = f"this looks like {kind}, which is not read. Save the graph as an edge list."
            raise source.error(None, cause)
    if stated := preambles.format_of(source):
        return stated
    if named == "sif" and sif.fits(source):
        return named
    if source.columns:
        return "edgelist"
    return "adjlist" if adjacency_list.has_banner(source) else None


def _fits_matrix(source: Source) -> bool:
    """Whether there is a size line `n n entries`, as in Matrix Market without its banner."""
    rows = source.rows
    if commented := matrix_market.commented_size(source):
        nodes, _, entries = (whole_number(word) for word in fields(commented.text))
        return nodes != entries  # if all three are equal, it may be KONECT's `edges n n`
    if rows.counts[0] != 3 or rows.values[0] != rows.values[1]:
        return False
    if (rows.widths == 3).all():  # a loop on the highest id is an unlikely first edge
        return bool(rows.values.reshape(-1, 3)[:, :2].max() == rows.values[0] < 2.0**53)
    return bool(rows.values[2] == len(rows.tail.widths))


def _highest_end(source: Source) -> float:
    """The highest of the first two numbers in the rows below the first."""
    rows = source.rows.tail
    starts = np.cumsum(rows.widths) - rows.widths
    return float(max(rows.values[starts].max(), rows.values[starts + 1].max()))


def _nearest(source: Source) -> str:
    """The format that a faulty file is closest to, whose reader can then name the fault."""
    first, widths = source.rows.widths[0], source.rows.tail.widths
    usual = int(np.bincount(widths).argmax())
    nodes = source.rows.values[0]
    if nodes == 0 or first == 1:  # no header is like that
        return "edgelist"
    if widths.min() >= 2 and widths.max() <= 3:  # some weights may be missing
        if first == 2 and _highest_end(source) > nodes != len(widths):
            return "edgelist"
        if first == 3 and widths.min() == 2 and nodes not in (len(widths), source.rows.values[1]):
            return "edgelist"
    if np.mean(widths == usual) < 0.7:
        return "metis"
    if (first, usual) == (2, 3):
        return "rudy"
    if first == 3 != usual and source.rows.values[0] == source.rows.values[1]:
        return "mtx"
    return "edgelist"
