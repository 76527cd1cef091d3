"""A file being read: its lines, its numbers, and the checks that every format needs."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from mincut.errors import InputError
from mincut.graph import MAX_EDGES, MAX_NODES
from mincut.io.text.encoding import decode
from mincut.io.text.scan import NotANumber, Rows, fields, is_number, scan
from mincut.runtime.arrays import Floats, Ints

MAX_TITLES = 5
"""The most lines of words, other than comments, that may stand above the numbers."""

_DECIMAL_COMMA = re.compile(rb'\n[ "]*\d+"?[ \t;]+"?\d+"?[ \t;][^\n,%#]*\d,\d')
_NO_THOUSANDS = re.compile(rb"\b(0|\d{4,}),\d|\d,(\d\d?|\d{4,})\b|\d,\d+[eE]")
_POINTED_THOUSANDS = re.compile(rb"(?<![\d.,])[1-9]\d{0,2}(\.\d{3})+(?![\d.eE])")


class Line(NamedTuple):
    number: int
    start: int
    text: bytes

    @property
    def words(self) -> list[str]:
        return [word.decode(errors="replace") for word in fields(self.text)]

    @property
    def is_comment(self) -> bool:
        return self.text.lstrip(b' \t"').startswith((b"%", b"#"))


class WordsError(InputError):
    """Words, or only comments, where numbers were expected."""


class Remedy(NamedTuple):
    """The advice "`when`, use `flag`", such as "If it is an edge" and "--format edgelist"."""

    when: str
    flag: str


class RemediableError(InputError):
    """A refusal that a flag may lift. The reader tries each remedy before it offers it."""

    remedies: tuple[Remedy, ...] = ()


def quote(text: bytes | str) -> str:
    """A piece of a file, short and printable."""
    words = (text[:200].decode(errors="replace") if isinstance(text, bytes) else text).strip()
    return repr(words if len(words) <= 50 else words[:47] + "...")


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count} {singular if count == 1 else plural or singular + 's'}"


@dataclass
class Source:
    """The content of a file, the user's options for it, and notes on what reading changed.

    Attributes:
        declared: whether the user named the format, which settles what would be ambiguous.
        columns: the names or numbers that the user gave for the ends, and perhaps the weight.
        suffix: that of the file's name, in lower case and without those of compression.
        own_weights: whether the edge weights of a METIS or Scotch file count without `weighted`.
        nodal: whether a mesh stands for its nodal graph, and not its dual.
        mesh: the `meshio.Mesh`, once it has been read.
        ends_first: whether the file is of a kind, such as SNAP's, whose rows start with the ends.
    """

    name: str
    data: bytes
    weighted: bool = False
    variable: str | None = None
    declared: bool = False
    columns: tuple[str, ...] | None = None
    suffix: str = ""
    own_weights: bool = False
    nodal: bool = False
    mesh: Any = None
    ends_first: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, line: int | None, cause: str, *remedies: Remedy) -> InputError:
        message = f"{self.name}{'' if line is None else f', line {line}'}: {cause}"
        if not remedies:
            return InputError(message)
        error = RemediableError(message)
        error.remedies = remedies
        return error

    def warn(self, doubt: str) -> None:
        """`doubt` gives the reading that was taken, the other one, and how to choose that."""
        self.warnings.append(f"{self.name}: {doubt}")

    def warn_of_attributes(self, names: Iterable[str]) -> None:
        """No edge has a weight, but some have numbers under `names`."""
        if self.weighted and (listed := list(dict.fromkeys(names))):
            self.warn(
                "no edge has the attribute 'weight', so each weighs 1. They have "
                f"{', '.join(map(quote, listed[:10]))}. Choose one with --columns "
                f"{shlex.quote('1,2,' + listed[0][:100])} or the like."
            )

    @property
    def text(self) -> str:
        """`data` decoded, with one spelling for each accented letter."""
        return normalize("NFC", decode(self.data, self.name))

    def lines(self) -> Iterator[Line]:
        """The lines that are not blank."""
        number, start = 1, 0
        while start < len(self.data):
            end = self.data.find(b"\n", start) + 1 or len(self.data)
            if (text := self.data[start:end]).strip(b' \t\n\f\v,;|"'):
                yield Line(number, start, text)
            number, start = number + 1, end

    @cached_property
    def head(self) -> list[Line]:
        """The comments and titles at the top, then the line that follows them."""
        head, titles = [], 0
        for line in self.lines():
            head.append(line)
            if not line.is_comment:
                titles += 1
                if titles > MAX_TITLES or not _is_title(line.text):
                    break
        return head

    @cached_property
    def header(self) -> Line:
        """The first line of numbers."""
        content = [line for line in self.head if not line.is_comment]
        if not content:
            raise WordsError(*self.error(None, "the file holds no data").args)
        if _is_title(content[-1].text):
            cause = f"expected numbers, found {quote(content[0].text)}"
            raise WordsError(*self.error(content[0].number, cause).args)
        return content[-1]

    @property
    def titles(self) -> list[Line]:
        return [line for line in self.head[:-1] if not line.is_comment]

    def skip(self, titles: list[Line]) -> None:
        for line in titles:
            self.notes.append(f"line {line.number} ({quote(line.text)}) skipped as a heading")

    @cached_property
    def rows(self) -> Rows:
        """The numbers from the header on."""
        header = self.header
        data = self._with_decimal_points(header)
        try:
            return scan(data, header.start, header.number, exact=self.weighted)
        except NotANumber as error:
            cause = f"{quote(error.field)} is not a number"
            raise WordsError(*self.error(header.number + error.offset, cause).args) from None

    def expect_weights(self, *, edges: bool, nodes: bool) -> None:
        """The header of a METIS or Scotch file says which weights follow. Scan those exactly."""
        if self.weighted or not (nodes or (edges and self.own_weights)):
            return
        values, self.weighted = self.rows.values, edges and self.own_weights
        if np.any(values != np.rint(values)) or values.max() >= 2.0**53:
            header = self.header
            data = self._with_decimal_points(header)
            self.rows = scan(data, header.start, header.number, exact=True)

    def _with_decimal_points(self, header: Line) -> bytes:
        """Commas are decimal marks where something else separates the first two fields."""
        data, start = self.data, header.start
        if data.find(b",", start) < 0 or re.match(rb'[ "]*\d+[ "]*,', header.text):
            return data
        body = b"\n" + re.sub(rb"[%#].*", lambda remark: remark[0][:1], data[start:])
        if not (found := _DECIMAL_COMMA.search(body)):
            return data
        self.accept_decimal_commas(header.number + body.count(b"\n", 0, found.start()), body)
        return data[:start] + body[1:].replace(b",", b".")

    def accept_decimal_commas(self, line: int, numbers: bytes) -> None:
        """Note that the commas in `numbers` are decimal marks, if one shows it or none is used."""
        if self.weighted and (point := _POINTED_THOUSANDS.search(numbers)):
            raise self.error(
                None,
                f"some numbers have a comma, so the point in {quote(point[0])} could mark "
                "thousands or decimals. Write decimals with a point and thousands with no mark.",
            )
        if self.weighted and not _NO_THOUSANDS.search(numbers):
            raise self.error(
                line,
                "the comma could mark decimals or thousands. Write decimals with a point and "
                "thousands with no mark.",
            )
        if (note := "commas read as decimal marks") not in self.notes:
            self.notes.append(note)

    def whole_numbers(self, line: Line, layout: str, least: int, most: int) -> list[int]:
        """The `least` to `most` counts on a header line, which should read as `layout`."""
        numbers = [whole_number(word) for word in fields(line.text[:1000])]
        if not least <= len(numbers) <= most or None in numbers:
            raise self.error(line.number, f"expected '{layout}', found {quote(line.text)}")
        return [number or 0 for number in numbers]

    def check_shape(self, line: int | None, rows: int, columns: int, entries: int = 0) -> None:
        """Refuse a matrix that is not square or is past the limits."""
        if rows != columns:
            edges = min(rows, columns) in (2, 3)
            raise self.error(
                line,
                f"the matrix is {rows} x {columns}, but a graph needs a square one. "
                + (
                    "It looks like a list of edges. If so, save it as text, an edge a line. "
                    * edges
                )
                + "Save A'A or AA' for the graph of its columns or rows, or [0 A; A' 0] for its "
                "bipartite graph.",
            )
        if rows == 0:
            raise self.error(line, "the graph has no nodes")
        if rows > MAX_NODES:
            raise self.error(line, f"{rows} nodes are more than the limit of {MAX_NODES}")
        if entries > 2 * MAX_EDGES:
            raise self.error(line, f"{entries} entries are past the limit of {MAX_EDGES} edges")

    def check_count(self, line: int | None, promised: int, found: int, what: str) -> None:
        if promised != found:
            raise self.error(
                line, f"the header promises {promised} {what}, but the file has {found}"
            )

    def table(self, rows: Rows, width: int) -> Floats:
        """`rows` as a matrix; each must have `width` numbers."""
        if len(wrong := np.flatnonzero(rows.widths != width)):
            found = rows.widths[wrong[0]]
            cause = f"expected {counted(width, 'number')}, found {found}"
            raise self.error(rows.line_of_row(int(wrong[0])), cause)
        return rows.values.reshape(-1, width)

    def pairs(self, rows: Rows, table: Floats, nodes: int) -> tuple[Ints, Ints]:
        """The first two columns of `table`, which count nodes from 1, counted from 0."""
        (heads, first), (tails, second) = (to_indices(table[:, side], nodes) for side in (0, 1))
        if (row := min(first, second)) < len(table):
            value = table[row, int(row != first)]
            raise self.error(rows.line_of_row(row), out_of_range(value, nodes))
        return heads, tails


def to_indices(numbers: Floats, nodes: int) -> tuple[Ints, int]:
    """`numbers` less 1, and how many of them come before the first that is not in 1..`nodes`."""
    with np.errstate(invalid="ignore"):
        indices = numbers.astype(np.int32)
    valid = indices == numbers
    indices -= 1
    valid &= indices.view(np.uint32) < nodes
    return indices, len(numbers) if valid.all() else int(valid.argmin())


def out_of_range(index: float, nodes: int) -> str:
    hint = " (this format counts from 1)" if index == 0 else ""
    return f"the index {index:.15g} is out of range: nodes are numbered 1 to {nodes}{hint}"


def whole_number(word: bytes) -> int | None:
    """The count that `word` spells, as 12, 12.0 or 1.2e1."""
    value = float(word.lower().replace(b"d", b"e")) if is_number(word) else -1.0
    if value < 0 or not value.is_integer():
        return None
    return int(word) if word.isdigit() and len(word) < 100 else int(value)


def _is_title(text: bytes) -> bool:
    numeric = [is_number(word) for word in fields(text[:1000])[:3]]
    return numeric[:1] != [True] or numeric == [True, False, False]
