"""Writing result CSVs, and reading them back, also after a spreadsheet has saved them."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from mincut.bench.report.records import RESULT_FORMAT, Record
from mincut.bench.tasks import REFINE
from mincut.bounds.registry import METHODS
from mincut.errors import InputError
from mincut.io.text.encoding import read_text
from mincut.node_weights import as_number
from mincut.sizes import exact_imbalance

MAX_BYTES = 200_000_000

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_NUMERIC = re.compile(
    r"row|repeats|n|k|parts|edges|density|u0|seed|m[0-9]+|rel_gap|format|gamma|value"
    r"|imbalance|max_weight"
    r"|(lower|upper|returned|value|best|seconds|rounding_seconds|paper)_.+"
)
_OF_A_METHOD = re.compile(
    r"((?:paper_)?(?:lower|upper)|returned|altered|value|(?:rounding_)?seconds|status|reason"
    r"|guarantee|method)_(.+)",
    re.IGNORECASE,
)
_TOTALS = re.compile(
    r"(averages?|avg|(geo\w*[ .]*)?means?|median|(grand )?totals?|sum|min|max|minimum|maximum"
    r"|st\w*[ .]*dev\w*|std|count)[ .:]*",
    re.IGNORECASE,
)
"""The label of a row that someone has added below the results."""
_GROUPED = r"-?[1-9][0-9]{0,2}%s[0-9]{3}"
"""A number with three decimals, or with a thousands separator."""
_EMPTY = ("", "nan", "na", "n/a", "#n/a", "null", "none")


def csv_text(records: Sequence[Record]) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    columns: list[str] = []
    for keys in dict.fromkeys(tuple(record) for record in records):
        position = 0
        for key in keys:  # a column that only some rows have stays beside its neighbours
            if key not in columns:
                columns.insert(position, key)
            position = columns.index(key) + 1
    cells = [[_guard(record.get(column)) for column in columns] for record in records]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *cells])
    return text.getvalue()


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def read_records(path: Path, names: Sequence[str] = ()) -> list[Record]:
    """The rows of a result CSV. Lines above the header, empty ones and totals are passed over.

    The columns of the built-in methods, and of those in `names`, may be in any letter case.
    """
    lines = read_text(path, limit=MAX_BYTES).split("\n")
    start, delimiter = _find_header(lines, path)
    reader = csv.reader(
        io.StringIO("\n".join(lines[start:])), delimiter=delimiter, skipinitialspace=True
    )
    spellings = {name.lower(): name for name in (*METHODS, REFINE, *names)} | {"eig_l": "eig_-L"}
    line, rows, records = start + 1, {}, []
    try:
        header = _header(next(reader), spellings)
        for cells in reader:
            line = start + reader.line_num
            if any(cell.strip() for cell in cells) and not _is_total(header, cells):
                rows[line] = cells
        comma = delimiter != "," and _shows_decimal_comma(header, rows.values())
        for line in rows:
            records.append(_record(header, rows[line], delimiter != ",", comma))
    except (csv.Error, InputError) as error:
        raise InputError(f"{path}, line {line}: {error}") from error
    if not records:
        raise InputError(f"{path} has a header but no rows")
    return records


def _find_header(lines: list[str], path: Path) -> tuple[int, str]:
    for position, line in enumerate(lines[:50]):
        for delimiter in ",;\t|":
            names = {cell.strip(' "').strip().lower() for cell in line.split(delimiter)}
            if names >= {"n", "k"} or names >= {"m1", "m2"}:
                return position, delimiter
    raise InputError(f"{path} is not a result CSV: found no header with the columns n and k")


def _column(cell: str, spellings: dict[str, str]) -> str:
    name = re.sub(r"\s+", "_", cell.strip())
    if match := _OF_A_METHOD.fullmatch(name):
        return f"{match[1].lower()}_{spellings.get(match[2].lower(), match[2])}"
    return name.lower()


def _is_total(header: list[str], cells: list[str]) -> bool:
    """Whether a row has a label such as "Average", and lacks the sizes that a result has."""
    filled = {name: cell.strip() for name, cell in zip(header, cells, strict=False) if cell.strip()}
    labelled = any(_TOTALS.fullmatch(cell) for cell in list(filled.values())[:2])
    described = " " in filled.get("m", "") or "digest" in filled
    only_a_name = _TOTALS.fullmatch(filled.get("graph", "")) and described
    return labelled and not only_a_name


def _shows_decimal_comma(header: list[str], rows: Iterable[list[str]]) -> bool:
    """Whether some number has a comma that cannot be a thousands separator."""
    return any(
        re.fullmatch(r"-?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?", cell.strip())
        and not re.fullmatch(_GROUPED % ",", cell.strip())
        for cells in rows
        for column, cell in zip(header, cells, strict=False)
        if _NUMERIC.fullmatch(column)
    )


def _header(cells: list[str], spellings: dict[str, str]) -> list[str]:
    names = [_column(cell, spellings) for cell in cells]
    seen = set()
    for name in filter(None, names):
        if name in seen:
            raise InputError(f"the column {name} appears twice")
        seen.add(name)
    while not names[-1]:
        names.pop()
    return names


def _record(header: list[str], cells: list[str], may_be_comma: bool, is_comma: bool) -> Record:
    if len(cells) < len(header) or any(cell.strip() for cell in cells[len(header) :]):
        raise InputError(f"{len(cells)} cells, but the header has {len(header)}")
    record: Record = {}
    for column, raw in zip(header, cells, strict=False):
        cell = raw.strip().removeprefix("'")
        if cell.lower() in _EMPTY:
            record[column] = None
        elif _NUMERIC.fullmatch(column):
            record[column] = _number(column, cell, may_be_comma, is_comma)
        else:
            record[column] = cell
    if record.get("format") not in (None, RESULT_FORMAT):
        raise InputError(f"format {record['format']}, but this mincut reads format {RESULT_FORMAT}")
    return record


def _number(column: str, cell: str, may_be_comma: bool, is_comma: bool) -> float:
    """The decimal mark `may_be_comma` in this file, or is known to be one."""
    if column == "imbalance" and re.fullmatch(r"[0-9]{1,30}([.,][0-9]{1,30})? ?%", cell):
        return as_number(exact_imbalance(cell.replace(",", ".")))
    text = cell.replace("\u2212", "-")
    fractional = is_comma or "seconds" in column or column.startswith("value")
    if is_comma and re.fullmatch(_GROUPED % r"\.", text):
        text = "a thousands separator"
    elif may_be_comma and (fractional or not re.fullmatch(_GROUPED % ",", text)):
        text = text.replace(",", ".")
    try:
        number = int(text) if re.fullmatch(r"-?[0-9]{1,30}", text) else float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(
            f"{column} is '{cell[:40]}', not a plain number such as 1234.5 "
            "(save it without thousands separators or units)"
        )
    return int(number) if number == int(number) else number
