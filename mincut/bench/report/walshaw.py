"""The rows with a cap, laid out as in Walshaw's archive: a graph a row, and parts a column."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from mincut.bench.report import layout
from mincut.bench.report.layout import Records
from mincut.bench.report.markup import Column, number
from mincut.bench.report.records import Record, contenders, is_capped

KEY = (
    "A cell has our lower bound / the best cut, and the method that found that cut if only one "
    "did. refine is mincut's own partitioner."
)
_OF_THE_GRAPH = ("graph", "digest", "weighted", "node_weighted", "n", "edges", "seed")


def walshaw_tables(records: Records) -> dict[str, list[Column]]:
    """A table for each imbalance or cap, by its caption."""
    groups = defaultdict(list)
    for row in filter(is_capped, records):
        limit = f"Imbalance {layout.percent(row.get('imbalance'))}"
        if row.get("imbalance") is None:
            limit = f"Parts of at most {number(row['max_weight'], '.15g')}"
        groups[limit + ", connected parts" * bool(row.get("connected"))].append(row)
    return {caption: _table(rows) for caption, rows in groups.items()}


def _table(records: Records) -> list[Column]:
    graphs: dict[tuple[Any, ...], dict[int, Record]] = defaultdict(dict)
    for row in records:
        graphs[tuple(map(row.get, _OF_THE_GRAPH))][row["parts"]] = row
    firsts = [next(iter(rows.values())) for rows in graphs.values()]
    columns = layout.graph_columns(firsts)
    columns += [Column(key, [number(row[key]) for row in firsts]) for key in ("n", "edges")]
    if len(set(zip(*(column.cells for column in columns), strict=True))) < len(firsts):
        columns.append(Column("seed", [number(row["seed"]) for row in firsts]))
    for parts in sorted({row["parts"] for row in records}):
        cells = [_cell(rows[parts]) if parts in rows else "-" for rows in graphs.values()]
        columns.append(Column(f"{parts} parts", cells))
    return columns


def _cell(row: Record) -> str:
    cut = row["best_upper"]
    finders = [name for name in contenders([row]) if row.get(f"upper_{name}") == cut]
    finder = f" {finders[0]}" if len(finders) == 1 and cut is not None else ""
    return f"{layout.best_cell(row, 'lower')} / {layout.best_cell(row, 'upper')}{finder}"
