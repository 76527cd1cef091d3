"""A grid of cells as LaTeX tables that fit the page, with no package but booktabs.

Scaling or page breaks would need other packages. So a wide grid is cut into panels that stand one
above the other, and a long one goes on in further floats. The sizes are those of the class
`article` at 10 pt, whose page is smaller than most journals'.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from mincut.bench.report.latex_text import latex_text
from mincut.bench.report.markup import Column

_PAGE_POINTS, _PAGE_LINES = 345, 46
"""The text's width, and the lines of small type that leave room for a long caption."""
_HEAD_LINES = 4
"""A panel's headings and rules."""
_PADDING_POINTS, _TEXT_POINTS = 3, 160
"""The space on either side of a cell, and the width beyond which a text is shortened."""
_WIDTHS = {
    "[.,:;'ijl]": 2.7,
    "[- ()_frst]": 3.4,
    "[0-9/acegoz†‡§]": 4.3,
    "[a-ln-vxy]": 4.8,
    "[A-LN-VX-Zw]": 6.7,
}
_WIDEST = 8.8
"""In points, these are at least the widths of characters in Computer Modern at 8 pt."""


def latex_table(columns: Sequence[Column], caption: str, label: str, key: Column) -> str:
    """A table with the label tab:`label`. If it is cut, each panel starts with `key`."""
    blocks = _blocks([_shortened(column) for column in columns], _shortened(key))
    most = _PAGE_LINES - _HEAD_LINES
    floats: list[list[str]] = []
    free = 0
    for first, block in itertools.product(range(0, len(key.cells), most), blocks):
        panel = [replace(column, cells=column.cells[first : first + most]) for column in block]
        lines = len(panel[0].cells) + _HEAD_LINES
        if lines > free:
            floats.append([])
            free = _PAGE_LINES
        floats[-1].append(_tabular(panel))
        free -= lines
    safe = re.sub(r"[^A-Za-z0-9_.:-]", lambda match: f"+{ord(match[0]):x}", label)
    heads = [rf"\caption{{{latex_text(caption)}}}\label{{tab:{safe}}}\medskip"]
    heads += [rf"Table~\ref{{tab:{safe}}}, continued\par\medskip"] * (len(floats) - 1)
    # LaTeX can hold only so many floats back.
    return "\\clearpage\n".join(map(_float, heads, floats))


def _blocks(columns: Sequence[Column], key: Column) -> list[list[Column]]:
    """The columns of each panel. A group stays together if it fits on a page."""
    if _width(columns) <= _PAGE_POINTS:
        return [list(columns)]
    blocks = [[key]]
    others = (column for column in columns if column != key)
    for group, members in itertools.groupby(others, lambda column: column.group):
        run = list(members)
        whole = group and _width([key, *run]) <= _PAGE_POINTS
        for piece in [run] if whole else [[column] for column in run]:
            if len(blocks[-1]) > 1 and _width([*blocks[-1], *piece]) > _PAGE_POINTS:
                blocks.append([key])
            blocks[-1] += piece
    return blocks


def _width(columns: Sequence[Column]) -> float:
    texts = ({column.group, column.name, *column.cells} for column in columns)
    return sum(max(map(_points, cells)) + 2 * _PADDING_POINTS for cells in texts)


def _points(text: str) -> float:
    minus = 3.3 * bool(re.match("-[0-9]", text))  # it is wider than a hyphen
    return minus + sum(map(_character_points, text))


@cache
def _character_points(character: str) -> float:
    if (shown := latex_text(character)) not in ("", character) and not {"\\", "{", "$"} & set(
        shown
    ):
        return _points(shown)  # a code point, or the letters of a ligature
    return next((width for kind, width in _WIDTHS.items() if re.match(kind, character)), _WIDEST)


def _shortened(column: Column) -> Column:
    """Long texts lose their start, which in a path says least."""

    def short(text: str) -> str:
        tails = (f"...{text[start:]}" for start in range(max(1, len(text) - 60), len(text)))
        return next(t for t in itertools.chain([text], tails) if _points(t) <= _TEXT_POINTS)

    return replace(column, name=short(column.name), cells=list(map(short, column.cells)))


def _float(head: str, panels: Sequence[str]) -> str:
    lines = [
        r"\begin{table}[htbp]",
        rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{_PADDING_POINTS}pt}}",
        head,
        "\n\\par\\medskip\n".join(panels),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _tabular(columns: Sequence[Column]) -> str:
    groups, rules, position = [], [], 1
    for group, members in itertools.groupby(column.group for column in columns):
        width = len(list(members))
        groups.append(rf"\multicolumn{{{width}}}{{c}}{{{latex_text(group)}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{position}-{position + width - 1}}}")
        position += width
    cells = ([_cell(cell, column.is_text) for cell in column.cells] for column in columns)
    alignment = "".join("l" if column.is_text else "r" for column in columns)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *([_row(groups), "".join(rules)] if rules else []),
        _row([latex_text(column.name) for column in columns]),
        r"\midrule",
        *(_row(row) for row in zip(*cells, strict=True)),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines)


def _cell(cell: str, is_text: bool) -> str:
    negative = None if is_text else re.fullmatch(r"(-[0-9.]+)(\W*)", cell)
    return f"${negative[1]}${latex_text(negative[2])}" if negative else latex_text(cell)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
