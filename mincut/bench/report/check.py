"""Comparing a run with a baseline: what got worse?"""

from __future__ import annotations

import math
import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from mincut.bench.report.csv_file import read_records
from mincut.bench.report.records import Record, has, methods_in
from mincut.bench.tasks import REFINE
from mincut.errors import InputError
from mincut.result import Status

ROUND_OFF = 1e-8
VALUE_TOLERANCE = 1e-4
"""How far an iterative solver's bound may move, relatively, before it is rounded up."""
ROUNDING_TOLERANCE = 0.5
REFINED_TOLERANCE = 0.02
"""How far cuts may move on another platform, where ties and eigenvectors fall differently."""

_IDENTITY = ("graph", "n", "k", "edges", "m", "m1", "m2", "seed")


def read_baseline(path: Path) -> list[Record]:
    records = read_records(path)
    if not methods_in(records):
        raise InputError(f"{path} has no column lower_<method>, so there is nothing to check")
    return records


def regressions(records: Sequence[Record], baseline: Sequence[Record]) -> list[str]:
    """One line for each cell of `baseline` that `records` fall short of, and each invalid bound."""
    columns = [column for column in _IDENTITY if has(baseline, column)]
    unmatched: defaultdict[tuple[str, ...], deque[Record]] = defaultdict(deque)
    for record in records:
        unmatched[_identity(record, columns)].append(record)
    lines = []
    for position, old in enumerate(baseline, start=1):
        if candidates := unmatched[_identity(old, columns)]:
            new = candidates.popleft()
            lines += [
                f"row {new['row']}, {line}" for line in (*_faults(new, old), *_losses(new, old))
            ]
        else:
            known = (f"{name} = {old[name]}" for name in columns if old.get(name) is not None)
            lines.append(f"baseline row {position} is missing from this run ({', '.join(known)})")
    for candidates in unmatched.values():
        lines += [f"row {new['row']}, {line}" for new in candidates for line in _faults(new, {})]
    return lines


def _identity(record: Record, columns: list[str]) -> tuple[str, ...]:
    cells = ("" if record.get(column) is None else str(record[column]) for column in columns)
    return tuple(" ".join(re.split(r"[\s,]+", cell.strip().lower())) for cell in cells)


def _faults(new: Record, old: Record) -> Iterator[str]:
    """Failed runs, and lower bounds above a cut that either run knows."""
    methods = methods_in([new])
    for name in (*methods, REFINE):
        if new.get(f"status_{name}") == Status.FAILED:
            yield f"status_{name}: failed ({new[f'reason_{name}']})"
    cuts = [
        (cell, f"{owner}{column}")
        for owner, record in (("", new), ("the baseline's ", old))
        for column, cell in record.items()
        if cell is not None and (column in ("u0", "best_upper") or column.startswith("upper_"))
    ]
    cut, where = min(cuts, default=(math.inf, ""))
    for name in methods:
        lower = new[f"lower_{name}"]
        if lower is not None and lower > cut + 1e-12 * abs(cut):
            yield f"lower_{name}: {lower} is above a known cut, {cut} ({where})"


def _losses(new: Record, old: Record) -> Iterator[str]:
    """The bounds of `old` that `new` lacks or does not reach."""
    elsewhere = old.get("platform") != new["platform"]
    methods = methods_in([old])
    excused = {f"lower_{name}" for name in methods if _within_tolerance(new, old, name)}
    if any(old[column] == old.get("best_lower") for column in excused):
        excused.add("best_lower")
    bounds = [f"{side}_{name}" for name in methods for side in ("lower", "upper")]
    for column in (*bounds, "best_lower", "best_upper"):
        was, now = old.get(column), new.get(column)
        if was is None or column in excused:
            continue
        if now is None:
            name = column.partition("_")[2]
            why = new.get(f"reason_{name}") or "not run"
            if new.get(f"status_{name}") != Status.FAILED:
                yield f"{column}: missing ({why}); the baseline has {was}"
            continue
        slack = ROUND_OFF * abs(was)
        if elsewhere and "upper" in column:
            refined = column == "best_upper" and f"status_{REFINE}" in new
            slack = (REFINED_TOLERANCE if refined else ROUNDING_TOLERANCE) * was + (not refined)
        if (now - was if "upper" in column else was - now) > slack:
            yield f"{column}: {now} is weaker than the baseline's {was}"


def _within_tolerance(new: Record, old: Record, method: str) -> bool:
    """Whether the bounds differ only as two close values can, on either side of an integer."""
    lower, was, now = (
        old.get(f"lower_{method}"),
        old.get(f"value_{method}"),
        new.get(f"value_{method}"),
    )
    if lower is None or was is None or now is None or lower not in (was, math.ceil(was)):
        return False
    return bool(now >= was - VALUE_TOLERANCE * max(abs(was), 1))
