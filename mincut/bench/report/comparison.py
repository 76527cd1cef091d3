"""Methods against each other over a table's rows: a summary of each, and performance ratios."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, variance

from mincut.bench.report.layout import SIDES, Records, marks
from mincut.bench.report.markup import Column, number
from mincut.bench.report.records import (
    RESULT_FORMAT,
    Record,
    contenders,
    figure_of,
    gives,
    has,
    is_claimed,
)
from mincut.result import Status, relative_gap

SHIFT_SECONDS = 1.0
"""Added to each time in a geometric mean, so that very short runs do not decide it."""
SHORTEST_SECONDS = 1e-3
"""In a profile, shorter times count as this: their ratios are noise."""
TIE = 1e-8
"""Bounds on weighted cuts that differ by this share are equal."""

_KEY = (
    "Wins: rows where no method did better. Proofs: rows where the lower bound meets the best cut. "
    "A lower bound of 0 or less counts for neither. "
    "Gaps are to the best cut: the mean ± the standard deviation over repetitions. "
    f"Seconds: the geometric mean, shifted by {SHIFT_SECONDS:g} s."
)


_ALTERED_KEY = (
    " A method is scored on the cut that it returned, so its gap can be negative. Where a repair "
    "changes which cut is least, no method wins."
)


def key(records: Records) -> str:
    """What the summary's figures mean."""
    return _KEY + _ALTERED_KEY * any(has(records, f"returned_{x}") for x in contenders(records))


def summarise(records: Records) -> list[Record]:
    """One record for each method. docs/bench.md defines the figures."""
    names = contenders(records)
    summary = []
    for name in names:
        claimed = is_claimed(records, name)
        line: Record = {"method": name, "rows": len(records), "claimed": "yes" if claimed else None}
        for side in SIDES:
            line |= dict.fromkeys([f"{side}_wins", f"{side}_gap", f"{side}_gap_spread"])
            if gives(records, side, name):
                gaps = [_gap(row, side, name) for row in records]
                line[f"{side}_wins"] = sum(_wins(row, side, name, names) for row in records)
                line[f"{side}_gap"] = round(fmean(gaps), 6)
                line[f"{side}_gap_spread"] = _spread(records, gaps)
        proves = has(records, f"lower_{name}") and not claimed
        line["proofs"] = sum(_proves(row, name) for row in records) if proves else None
        logs = [math.log(_charged(row, name, names) + SHIFT_SECONDS) for row in records]
        line["seconds"] = round(math.exp(fmean(logs)) - SHIFT_SECONDS, 4)
        for status in Status:
            line[status.value] = sum(row.get(f"status_{name}") == status for row in records)
        line["altered"] = sum(bool(row.get(f"altered_{name}")) for row in records)
        summary.append(line | {"format": RESULT_FORMAT})
    return summary


def summary_columns(records: Records) -> list[Column]:
    summary = summarise(records)

    def column(field: str, name: str = "", group: str = "", spec: str = "") -> Column:
        return Column(name or field, [number(line[field], spec) for line in summary], group)

    def gaps(side: str) -> Column:
        cells = [
            number(line[f"{side}_gap"], ".4f")
            + ("" if (spread := line[f"{side}_gap_spread"]) is None else f" ± {spread:.4f}")
            for line in summary
        ]
        return Column("gap", cells, side)

    names = [line["method"] + marks(records, line["method"]) for line in summary]
    return [
        Column("method", names, is_text=True),
        column("lower_wins", "wins", "lower"),
        column("proofs", group="lower"),
        gaps("lower"),
        column("upper_wins", "wins", "upper"),
        gaps("upper"),
        column("seconds", spec=".2f"),
        *(column(str(x)) for x in (*Status, "altered") if any(line[x] for line in summary)),
    ]


def ratio(row: Record, measure: str, name: str, names: Sequence[str]) -> float:
    """Dolan and Moré's performance ratio: how many times worse `name` is than the best of `names`.

    The `measure` is "lower", "upper" or "seconds". The ratio is infinite without a result.
    A method's cut is the one that it returned, and the best is that of a partition that fits.
    """
    own = _cost(row, measure, name)
    if measure == "upper":
        return _ratio(own, min(_valid_cut(row, other) for other in names))
    return _ratio(own, min(_cost(row, measure, other) for other in names))


def _wins(row: Record, side: str, name: str, names: Sequence[str]) -> bool:
    """A cut must be the least both as the methods returned theirs, and after any repairs."""
    least = min(_cost(row, side, other) for other in names)
    if _ratio(_cost(row, side, name), least) > 1:
        return False
    fitting = min(_valid_cut(row, other) for other in names)
    return side == "lower" or _ratio(_valid_cut(row, name), fitting) == 1


def _valid_cut(row: Record, name: str) -> float:
    cut: float | None = row.get(f"upper_{name}")
    return math.inf if cut is None or not _answered(row, name) else cut


def _ratio(own: float, best: float) -> float:
    if own == math.inf:
        return math.inf
    return 1.0 if own <= best * (1 + TIE) else own / best if best else math.inf


def _cost(row: Record, measure: str, name: str) -> float:
    """Less is better. A lower bound of 0 or less says nothing, since no cut is negative."""
    value = figure_of(row, measure, name)
    if value is None or row.get(f"status_{name}") == Status.FAILED:
        return math.inf
    if measure == "seconds":
        return max(value, SHORTEST_SECONDS) if _answered(row, name) else math.inf
    if measure == "upper":
        return value
    return 1 / value if value > 0 else math.inf


def _answered(row: Record, name: str) -> bool:
    bounded = any(figure_of(row, side, name) is not None for side in SIDES)
    return bounded and row.get(f"status_{name}") != Status.FAILED


def _gap(row: Record, side: str, name: str) -> float:
    """The relative gap between a bound and the row's best cut; 1 without either."""
    own, best = figure_of(row, side, name), row.get("best_upper")
    if own is None or best is None or not _answered(row, name):
        return 1.0
    return max(0.0, relative_gap(own, best)) if side == "lower" else relative_gap(best, own)


def _proves(row: Record, name: str) -> bool:
    lower, best = row.get(f"lower_{name}"), row.get("best_upper")
    return lower is not None and best is not None and lower > 0 and lower >= best


def _charged(row: Record, name: str, names: Sequence[str]) -> float:
    """A run's seconds. One without a result counts as the row's slowest, so failing never pays."""
    counted = [name] if _answered(row, name) else names
    return float(max(row.get(f"seconds_{other}") or 0 for other in counted))


def _spread(records: Records, values: Sequence[float]) -> float | None:
    """The standard deviation among an instance's repetitions, pooled over the instances."""
    groups = defaultdict(list)
    for row, value in zip(records, values, strict=True):
        groups[row.get("repeats") or row["row"]].append(value)
    repeated = [group for group in groups.values() if len(group) > 1]
    if not repeated:
        return None
    pooled = fmean(map(variance, repeated), weights=[len(group) - 1 for group in repeated])
    return round(math.sqrt(pooled), 6)
