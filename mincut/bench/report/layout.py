"""Which columns the readable tables have."""

from __future__ import annotations

from collections.abc import Sequence

from mincut.bench.report.markup import Column, number
from mincut.bench.report.records import Record, has, methods_in
from mincut.bench.tasks import REFINE

Records = Sequence[Record]
SIDES = ("lower", "upper")


def gap_methods(records: Records) -> list[str]:
    """The methods that `rel_gap` is taken over."""
    return str(records[0].get("gap_methods") or "").split()


def extra_methods(records: Records) -> list[str]:
    own = gap_methods(records)
    return [name for name in methods_in(records) if name not in own]


def instance_columns(records: Records) -> list[Column]:
    """What tells the rows apart: a grid's sizes, or else the graphs'."""
    columns = []
    if has(records, "graph"):
        columns.append(Column("graph", [row.get("graph") or "-" for row in records], is_text=True))
    grid = [name for name in ("m1", "m2", "m3", "m4") if has(records, name)]
    one_graph = len({(row["n"], row["edges"], row["seed"]) for row in records}) == 1
    names = grid if grid and one_graph else ["n", "k", "edges", *grid, "u0"]
    columns += [_column(records, name) for name in names if has(records, name)]
    if has(records, "graph") and not grid and all(row["k"] <= 5 for row in records):
        columns.append(Column("m", [row["m"] for row in records]))
    if has(records, "paper_density"):
        columns.append(_column(records, "density", spec=".2e"))
    return columns


def main_columns(records: Records) -> list[Column]:
    """The paper's layout: the config's own methods, before refinement."""
    gap = _column(records, "rel_gap", spec=".4f")
    return [*instance_columns(records), *_bounds(records, gap_methods(records)), gap]


def best_columns(records: Records) -> list[Column]:
    """Further methods, and the best bracket from everything."""
    return [
        *_bounds(records, extra_methods(records)),
        *(_column(records, f"best_{side}", side, "best") for side in SIDES),
        _column(records, "best_rel_gap", "rel_gap", "best", ".4f"),
    ]


def paper_columns(records: Records) -> list[Column]:
    """The paper's figures, each with how far ours is from it."""
    columns = []
    for side in SIDES:
        for name in methods_in(records):
            if has(records, f"paper_{side}_{name}"):
                cells = [_against_paper(row, f"{side}_{name}") for row in records]
                columns.append(Column(name, cells, side))
    if has(records, "paper_rel_gap"):
        columns.append(_column(records, "paper_rel_gap", "rel_gap", spec=".4f"))
    return columns


def time_columns(records: Records) -> list[Column]:
    names = [name for name in (*methods_in(records), REFINE) if has(records, f"seconds_{name}")]
    columns = [_column(records, f"seconds_{name}", name, spec=".2f") for name in names]
    if has(records, "paper_seconds_lower"):
        columns += [
            _column(records, f"paper_seconds_{side}", side, "paper's", ".1f") for side in SIDES
        ]
    return columns


def _bounds(records: Records, methods: list[str]) -> list[Column]:
    return [
        Column(name, [_bound(row, side, name) for row in records], side)
        for side in SIDES
        for name in methods
    ]


def _bound(row: Record, side: str, method: str) -> str:
    value = row[f"{side}_{method}"]
    return str(row[f"status_{method}"]) if value is None else number(value)


def _against_paper(row: Record, column: str) -> str:
    ours, theirs = row.get(column), row.get(f"paper_{column}")
    if ours is None or theirs is None:
        return number(theirs)
    if ours == theirs:
        return f"{theirs} (=)"
    change = f"{(ours - theirs) / theirs:+.1%}" if theirs >= 100 else f"{ours - theirs:+}"
    return f"{theirs} ({change})"


def _column(records: Records, key: str, name: str = "", group: str = "", spec: str = "") -> Column:
    return Column(name or key, [number(row.get(key), spec) for row in records], group)
