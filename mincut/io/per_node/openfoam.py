"""OpenFOAM's lists and fields, such as `cellDecomposition`: a header, then `n ( values )`."""

from __future__ import annotations

import re

from mincut.io.text.source import Source

_COMMENT = re.compile(rb"/\*.*?\*/|//[^\n]*", re.DOTALL)
_HEADER = re.compile(rb"(?m)^\s*FoamFile\s*\{[^{}]*\}")
_LIST = re.compile(
    rb"(?:\s*|.*?\binternalField\s+nonuniform\s+\S+\s+)(\d{1,18})\s*\(([^()]*)\)", re.S
)
_TOP = 10_000
"""How many bytes are searched for the header."""


def check_ascii(source: Source) -> None:
    header = _HEADER.search(source.data, 0, _TOP)
    if header and re.search(rb"format\s+binary", header[0]):
        cause = (
            "OpenFOAM's binary format is not read. Use foamFormatConvert with writeFormat ascii."
        )
        raise source.error(None, cause)


def unwrap(source: Source) -> None:
    """If `source` is such a file, leave only its values, each on the line where it stood."""
    if not _HEADER.search(source.data, 0, _TOP):
        return
    data = _COMMENT.sub(lambda comment: b"\n" * comment[0].count(b"\n"), source.data)
    header = _HEADER.search(data)
    if not header or not (found := _LIST.match(data, header.end())):
        raise source.error(None, "this is a file of OpenFOAM, but has no list 'n ( values )'")
    above = data.count(b"\n", 0, found.start(2))
    source.check_count(None, int(found[1]), len(found[2].split()), "values")
    source.data = b"\n" * above + found[2]
    source.notes.append("a list of OpenFOAM")
