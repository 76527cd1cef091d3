"""What `mincut partition` and `verify --imbalance` print: a few lines for any number of parts."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

from mincut.cli import console
from mincut.cli.report import excess, format_cut, format_lower, in_pieces, method_lines
from mincut.io.text.source import counted
from mincut.node_weights import as_number
from mincut.partitioning import Facts, Partitioning
from mincut.result import Guarantee, MethodResult, PartitionResult, Status


def report(result: PartitionResult, start: Facts | None, named: Collection[str]) -> str:
    """Of the methods, only those with a setback or that the user `named` appear, unless verbose."""
    lines = [f"{result.nodes} nodes, {counted(result.edges, 'edge')}, {result.parts} parts"]
    remarks = method_lines(result.methods, result.lower)
    if not console.is_verbose():
        remarks += filter(None, (_on_method(x) for x in result.methods if x.name in named))
        lines += dict.fromkeys(remarks)  # a named method that lacks memory is in both
    elif remarks:
        lines += ["", *remarks]
    if result.stopped:
        lines.append(f"Stopped early: {result.stopped}.")
    lines += _bracket(result)
    lines.append(_on_weights(result.part_weights, result.max_weight))
    lines.append(_on_shape(result.disconnected_parts, result.volume))
    if start is not None:
        lines += _on_start(result, start)
    return "\n".join(lines)


def verdict(question: Partitioning, facts: Facts) -> str:
    """The same for a partition that is only recounted."""
    faults = " and ".join(_faults(facts))
    return "\n".join(
        [
            f"{question.n} nodes, {counted(question.graph.edges, 'edge')}, {question.parts} parts",
            f"cut {format_cut(facts.cut)}",
            _on_weights(facts.part_weights, as_number(question.cap)),
            _on_shape(facts.disconnected_parts, facts.volume),
            f"The partition does not fit: it has {faults}." if faults else "The partition fits.",
        ]
    )


def facts_dict(facts: Facts) -> dict[str, Any]:
    return {"fits": facts.fits, **facts._asdict()}


def _bracket(result: PartitionResult) -> list[str]:
    upper = format_cut(result.upper)
    if result.optimal:
        return [f"{upper} <= minimum cut <= {upper}", "The cut is proved optimal."]
    if result.lower > 0:
        meaning = f"The cut is at most {excess(result.upper, result.lower)} above the optimum."
    elif result.methods:
        meaning = "No lower bound was found in this time."
    else:
        meaning = "No lower bound was asked for."
    return [f"{format_lower(result.lower)} <= minimum cut <= {upper}", meaning]


def _on_weights(weights: Sequence[float], cap: float) -> str:
    heaviest, total = max(weights), math.fsum(weights)
    above = 100 * (heaviest * len(weights) / total - 1) if total else 0
    share = f", {above:.2f}% above the mean" if above >= 0.005 else ""
    return f"The heaviest part weighs {format_cut(heaviest)}{share}; the cap is {format_cut(cap)}."


def _on_shape(disconnected: int, volume: int) -> str:
    pieces = in_pieces(disconnected) if disconnected else "No part is in pieces."
    return f"{pieces} The communication volume is {volume}."


def _on_start(result: PartitionResult, start: Facts) -> list[str]:
    yours = f"Your partition cuts {format_cut(start.cut)}"
    if result.repaired:
        faults = _faults(start) or [f"{counted(start.disconnected_parts, 'part')} in pieces"]
        yours += f", but has {' and '.join(faults)}, so it was repaired."
    elif start.cut <= result.lower:
        yours += ", which is optimal."
    elif result.lower > 0:
        most = "" if result.optimal else "at most "
        yours += f", {most}{excess(start.cut, result.lower)} above the optimum."
    else:
        yours += "."
    return [
        yours,
        f"It had a heaviest part of {format_cut(max(start.part_weights))}, "
        f"{counted(start.disconnected_parts, 'part')} in pieces, and a volume of {start.volume}.",
    ]


def _faults(facts: Facts) -> list[str]:
    empty = [counted(facts.empty_parts, "empty part")] if facts.empty_parts else []
    heavy = [f"{counted(facts.heavy_parts, 'part')} above the cap"] if facts.heavy_parts else []
    return empty + heavy


def _on_method(method: MethodResult) -> str | None:
    """What the bracket does not tell of a method: that it did not run, or its own answer."""
    if method.status is Status.SKIPPED:
        return f"{method.name} skipped: {method.reason}"
    facts, claimed = [], method.guarantee is Guarantee.CLAIMED
    if method.upper is not None and (method.lower is None or claimed):
        facts.append(f"cuts {format_cut(method.upper)}")
    if method.altered:
        facts.append(f"({method.altered})")
    if claimed and method.lower is not None:
        claim = f"claims a lower bound of {format_lower(method.lower)}, which is not proved"
        facts.append(f"and {claim}" if facts else claim)
    return f"{method.name} {' '.join(facts)}." if facts else None
