"""Which columns the readable tables have."""

from __future__ import annotations

from collections.abc import Sequence

from mincut.bench.report.markup import Column, number
from mincut.bench.report.records import (
    Record,
    contenders,
    gives,
    has,
    is_capped,
    is_claimed,
    is_plugin,
    methods_in,
)
from mincut.bench.tasks import REFINE
from mincut.result import Guarantee, Status

Records = Sequence[Record]
SIDES = ("lower", "upper")
STOPPED, CLAIMED, ALTERED = "†", "‡", "§"

_MARKS = {
    STOPPED: "Stopped by a limit before it converged.",
    CLAIMED: "Claimed by a plug-in: not proved, and in neither rel_gap nor the best lower bound.",
    ALTERED: (
        "Not as the method returned it: mincut repaired or rounded its answer. Of two figures, the "
        "first is its own cut, which broke the row's terms, and the second the cut after repair."
    ),
}


def key_to_marks(columns: Sequence[Column]) -> str:
    """What the marks in `columns` mean; empty if there are none."""
    cells = "".join(cell for column in columns if column.name != "graph" for cell in column.cells)
    return " ".join(f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in cells)


def gap_methods(records: Records) -> list[str]:
    """The methods that `rel_gap` is taken over."""
    return str(records[0].get("gap_methods") or "").split()


def extra_methods(records: Records) -> list[str]:
    own = gap_methods(records)
    return [name for name in methods_in(records) if name not in own]


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.10g}%"


def marks(records: Records, name: str) -> str:
    """For a method's name: whether any of its bounds is claimed, and any of its answers altered."""
    return CLAIMED * is_claimed(records, name) + ALTERED * has(records, f"altered_{name}")


def graph_columns(records: Records) -> list[Column]:
    """The files, and which of their weights count."""
    columns = []
    if has(records, "graph"):
        columns.append(Column("graph", [row.get("graph") or "-" for row in records], is_text=True))
    return columns + _flags(records, "weighted", "node_weighted")


def instance_columns(records: Records) -> list[Column]:
    """What tells the rows apart: a grid's sizes, or else the graphs'."""
    columns = graph_columns(records)
    grid = [name for name in ("m1", "m2", "m3", "m4") if has(records, name)]
    one_graph = len({(row["n"], row["edges"], row["seed"]) for row in records}) == 1
    sets = ["parts"] if all(row.get("parts") for row in records) else ["k", "parts"]
    names = grid if grid and one_graph else ["n", *sets, "edges", *grid, "u0"]
    columns += [_column(records, name) for name in names if has(records, name)]
    sized = [row for row in records if not is_capped(row)]
    if has(sized, "graph") and not grid and all(row["k"] <= 5 for row in sized):
        columns.append(Column("m", [row["m"] or "-" for row in records]))
    if has(records, "imbalance"):
        columns.append(Column("imbalance", [percent(row.get("imbalance")) for row in records]))
    if has(records, "max_weight"):
        columns.append(_column(records, "max_weight", "cap", spec=".15g"))
    columns += _flags(records, "connected")
    if has(records, "paper_density"):
        columns.append(_column(records, "density", spec=".2e"))
    return columns


def main_columns(records: Records) -> list[Column]:
    """The paper's layout: the config's own methods, before refinement."""
    gap = _column(records, "rel_gap", spec=".4f")
    return [*instance_columns(records), *_bounds(records, gap_methods(records)), gap]


def best_columns(records: Records) -> list[Column]:
    """Further methods, our partitioner if it has rivals, and the best bracket from everything."""
    columns = _bounds(records, extra_methods(records))
    if has_rivals(records):
        columns.append(Column(REFINE, [_bound(row, "upper", REFINE) for row in records], "upper"))
    return [
        *columns,
        *(Column(side, [best_cell(row, side) for row in records], "best") for side in SIDES),
        _column(records, "best_rel_gap", "rel_gap", "best", ".4f"),
    ]


def has_rivals(records: Records) -> bool:
    """Whether our partitioner ran under a cap, or beside the partitions of others' code."""
    others = [name for name in methods_in(records) if is_plugin(records[0], name)]
    rivalled = any(map(is_capped, records)) or any(has(records, f"upper_{x}") for x in others)
    return rivalled and REFINE in contenders(records)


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
        if side in _sides(records, name)
    ]


def _sides(records: Records, method: str) -> Sequence[str]:
    """Those on which it has a figure. With none, both show why, unless it simply gave none."""
    sides = [side for side in SIDES if gives(records, side, method)]
    solved = all(row[f"status_{method}"] == Status.SOLVED for row in records)
    return sides if sides or solved else SIDES


def _bound(row: Record, side: str, method: str) -> str:
    value, status = row[f"{side}_{method}"], row[f"status_{method}"]
    if side == "upper" and row.get(f"altered_{method}"):
        returned = row.get(f"returned_{method}")
        figures = number(value) if returned is None else f"{number(returned)} ({number(value)})"
        return figures + STOPPED * (status == Status.STOPPED) + ALTERED
    if value is None:
        answered = any(row.get(f"{other}_{method}") is not None for other in SIDES)
        ended_well = status == Status.SOLVED or (status == Status.STOPPED and answered)
        return "-" if ended_well else str(status)
    claimed = side == "lower" and row.get(f"guarantee_{method}") == Guarantee.CLAIMED
    return number(value) + STOPPED * (status == Status.STOPPED) + CLAIMED * claimed


def best_cell(row: Record, side: str) -> str:
    """The best bound, marked if only altered answers reached it, or stopped runs and with a gap."""
    best = row[f"best_{side}"]
    if best is None:
        return number(best)
    finders = [name for name in contenders([row]) if row.get(f"{side}_{name}") == best]
    stopped = {row[f"status_{name}"] for name in finders} == {Status.STOPPED}
    altered = side == "upper" and all(row.get(f"altered_{name}") for name in finders)
    return number(best) + STOPPED * (stopped and row["best_rel_gap"] != 0) + ALTERED * altered


def _flags(records: Records, *keys: str) -> list[Column]:
    return [
        Column(key.replace("_", " "), [row.get(key) or "no" for row in records], is_text=True)
        for key in keys
        if has(records, key)
    ]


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
