"""Comparing a run with a baseline: what got worse?"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from mincut.bench.report.csv_file import read_records
from mincut.bench.report.matching import graph_differs, identity_columns, match_rows
from mincut.bench.report.records import Record, is_plugin, methods_in
from mincut.bench.tasks import REFINE
from mincut.errors import InputError
from mincut.result import Status, exceeds

ROUND_OFF = 1e-8
VALUE_TOLERANCE = 1e-4
"""How far an iterative solver's bound may move, relatively, before it is rounded up."""
REFINED_TOLERANCE, PLUGIN_TOLERANCE = 0.02, 0.5
"""How far these cuts may rise, relatively, on another platform or seed."""


def read_baseline(path: Path, names: Sequence[str] = ()) -> list[Record]:
    """The rows of a baseline, each with its number. `names` spells the methods that will run."""
    records = read_records(path, names)
    for position, record in enumerate(records, start=1):
        record["row"] = record.get("row") or position
    if not methods_in(records):
        raise InputError(f"{path} has no column lower_<method>, so there is nothing to check")
    return records


def regressions(records: Sequence[Record], baseline: Sequence[Record]) -> list[str]:
    """One line for each cell of `baseline` that `records` fall short of, and each invalid bound."""
    pairs, lines = match_rows(records, baseline), []
    for position, old in enumerate(baseline):
        if position not in pairs:
            columns = (name for name in identity_columns(baseline) if old.get(name) is not None)
            known = ", ".join(f"{name} = {old[name]}" for name in columns)
            lines.append(f"baseline row {old['row']} is missing from this run ({known})")
            continue
        new = records[pairs[position]]
        if graph_differs(new, old):
            found = [f"the graph in {new['graph']} differs from the baseline's", *_faults(new, {})]
        else:
            found = [*_faults(new, old), *_losses(new, old)]
            if found and new.get("digest") and not old.get("digest"):
                found[0] += " (the baseline has no digest, so the graph may differ)"
        lines += [f"row {new['row']}, {line}" for line in found]
    for position in sorted(set(range(len(records))) - set(pairs.values())):
        new = records[position]
        lines += [f"row {new['row']}, {line}" for line in _faults(new, {})]
    return lines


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
        if cell is not None and (column == "u0" or _is_cut(column))
    ]
    cut, where = min(cuts, default=(math.inf, ""))
    for name in methods:
        lower = new[f"lower_{name}"]
        if lower is not None and exceeds(lower, cut):
            yield f"lower_{name}: {lower} is above a known cut, {cut} ({where})"


def _losses(new: Record, old: Record) -> Iterator[str]:
    """The bounds of `old` that `new` lacks or does not reach."""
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
            why = new.get(f"reason_{name}") or new.get(f"altered_{name}") or "not run"
            if new.get(f"status_{name}") != Status.FAILED:
                yield f"{column}: missing ({why}); the baseline has {was}"
            continue
        if (now - was if _is_cut(column) else was - now) > _slack(new, old, column):
            side, _, name = column.partition("_")
            altered = side == "upper" and new.get(f"altered_{name}")
            note = f" ({altered})" if altered else ""
            yield f"{column}: {now}{note} is weaker than the baseline's {was}"


def _slack(new: Record, old: Record, column: str) -> float:
    """How much worse a cell may be.

    A built-in method's rounding is not compared with another platform's. Where eigenvalues or
    scores tie, round-off picks the partition, and its cut can be anything.
    """
    if not _is_cut(column) or not _elsewhere(new, old):
        return float(ROUND_OFF * abs(old[column]))
    if column == "best_upper" and f"status_{REFINE}" in new:
        return float(REFINED_TOLERANCE * old[column])
    if is_plugin(new, column.removeprefix("upper_")):
        return float(PLUGIN_TOLERANCE * old[column] + 1)
    return math.inf


def _is_cut(column: str) -> bool:
    return column == "best_upper" or column.startswith("upper_")


def _elsewhere(new: Record, old: Record) -> bool:
    return old.get("platform") != new["platform"] or old.get("seed") not in (None, new["seed"])


def rows_from_elsewhere(records: Sequence[Record], baseline: Sequence[Record]) -> int:
    """The number of rows whose baseline is of another platform or seed."""
    pairs = match_rows(records, baseline).items()
    return sum(_elsewhere(records[new], baseline[old]) for old, new in pairs)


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
