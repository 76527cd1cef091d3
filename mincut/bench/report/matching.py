"""Which row of a run stands for each row of a baseline."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from mincut.bench.config.rows import Row
from mincut.bench.report.records import Record, has, terms_record

_CAP = ("imbalance", "max_weight", "connected")
_SIZES = ("k", "m", "m1", "m2", *_CAP)
_IDENTITY = ("graph", "n", "edges", *_SIZES, "seed")


def identity_columns(baseline: Sequence[Record]) -> list[str]:
    """Those that the baseline has. A row of connected parts must never pass for another."""
    return [column for column in _IDENTITY if has(baseline, column) or column == "connected"]


def match_rows(records: Sequence[Record], baseline: Sequence[Record]) -> dict[int, int]:
    """The position in `records` for each position in `baseline` that has one.

    Equal rows come first. Then a file whose graph has changed, and a file under another path.
    A path is part of a row's seed, so that last kind may have another seed.
    """
    columns = identity_columns(baseline)
    sizes = [column for column in columns if column in _SIZES]
    pairs: dict[int, int] = {}

    def renamed(new: Record, old: Record) -> bool:
        return bool(new["graph"] != old.get("graph"))

    def pair(
        key: Callable[[Record], Hashable], fits: Callable[[Record, Record], bool] | None = None
    ) -> None:
        free: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for position in sorted(set(range(len(records))) - set(pairs.values())):
            free[key(records[position])].append(position)
        for position, old in enumerate(baseline):
            if position in pairs or not key(old) or not (candidates := free[key(old)]):
                continue
            if fits is None or fits(records[candidates[0]], old):
                pairs[position] = candidates.popleft()

    pair(lambda row: _cells(row, columns))
    pair(
        lambda row: _path(row) and row.get("seed") is not None and (_path(row), row["seed"]),
        graph_differs,
    )
    pair(lambda row: _path(row) and (_path(row), _cells(row, sizes)), renamed)
    pair(lambda row: row.get("digest") and (row["digest"], _cells(row, sizes)), renamed)
    return pairs


def graph_differs(new: Record, old: Record) -> bool:
    known = (column for column in ("digest", "n", "edges") if old.get(column) is not None)
    return any(new.get(column) != old[column] for column in known)


def only_rows(
    baseline: Sequence[Record], chosen: Sequence[Row], everything: Sequence[Row]
) -> list[Record]:
    """The baseline without the rows that `--rows` leaves out, wherever the config now has them."""
    numbers: dict[tuple[str, ...], Any]
    numbers = {_key(terms_record(row.terms) | {"seed": row.seed}): row.number for row in everything}
    left_out = {row.number for row in everything} - {row.number for row in chosen}
    if len(numbers) < len(everything):  # rows with a fixed seed may share it
        numbers = {}
    return [
        record for record in baseline if numbers.get(_key(record), record["row"]) not in left_out
    ]


def _key(record: Record) -> tuple[str, ...]:
    return _cells(record, ("m", "seed") if record.get("m") else ("k", *_CAP, "seed"))


def _path(record: Record) -> str:
    name = record.get("graph")
    return posixpath.normpath(name.replace("\\", "/")) if name else ""


def _cells(record: Record, columns: Sequence[str]) -> tuple[str, ...]:
    cells = ("" if record.get(column) is None else str(record[column]) for column in columns)
    return tuple(" ".join(re.split(r"[\s,]+", cell.strip().lower())) for cell in cells)
