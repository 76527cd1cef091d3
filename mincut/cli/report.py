"""The table and the verdict that `mincut bound` prints."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from tabulate import tabulate

from mincut.cli.console import is_verbose
from mincut.result import Guarantee, MethodResult, Result, Status
from mincut.runtime.deadline import Stop
from mincut.runtime.memory import is_shortage
from mincut.sizes import MOST_SHOWN, join_sizes

_HEADINGS = ("method", "status", "value", "lower", "upper", "seconds")


def format_lower(value: float) -> str:
    """A lower bound to two decimals or six digits, whichever is finer, rounded down."""
    if float(value).is_integer():
        return format_cut(value)
    exact = Decimal(float(value))
    digits = Context(prec=max(6, exact.adjusted() + 3), rounding=ROUND_FLOOR)
    return f"{digits.plus(exact).normalize(digits):{'f' if exact.adjusted() > -5 else 'e'}}"


def format_cut(value: float) -> str:
    """A cut, with every digit."""
    whole = float(value).is_integer() and abs(value) < 2**53
    return str(int(value)) if whole else repr(float(value))


def excess(cut: float, lower: float) -> str:
    """How far `cut` is above `lower`, and in percent if that is not 0. Both are rounded up."""
    text = format_lower(lower - cut).removeprefix("-")
    if lower > 0:
        text += f" ({math.ceil(1000 * (Fraction(cut) / Fraction(lower) - 1)) / 10:.10g}%)"
    return text


def in_pieces(parts: int) -> str:
    return f"{parts} {'part is' if parts == 1 else 'parts are'} in several pieces."


def report(result: Result, disconnected: int = 0, named: Collection[str] = ()) -> str:
    """`disconnected` is how many parts of a plain partition are in pieces."""
    explained = [each.name for each in result.methods] if is_verbose() else named
    blocks = [
        [f"{result.nodes} nodes, {result.edges} edges, {_sizes(result.m)}"],
        *_method_blocks(result.methods, result.lower, explained),
        verdict(result)
        + [f"In the best partition, {in_pieces(disconnected)}"] * (disconnected > 0),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def method_lines(methods: Sequence[MethodResult], lower: float) -> list[str]:
    """For a report with no table: the setbacks; or, if verbose, how every method ended."""
    if not is_verbose():
        return [f"{x.name} {x.status}: {x.reason}" for x in methods if _is_setback(x)]
    blocks = _method_blocks(methods, lower, [each.name for each in methods])
    return [line for block in blocks if block for line in (*block, "")]


def _method_blocks(
    methods: Sequence[MethodResult], lower: float, explained: Collection[str]
) -> list[list[str]]:
    """The table of the methods that ran, and the remarks under it. `lower` is the bracket's.

    Why a method stopped or was skipped is said only of the `explained` ones, and of setbacks.
    """
    ran = [method for method in methods if method.status is not Status.SKIPPED]
    return [_table(list(map(_cells, ran))) if ran else [], _reasons(methods, lower, explained)]


def _is_setback(method: MethodResult) -> bool:
    """Whether it failed, or was held back by an unexpected limit that the user can lift."""
    held_back = is_shortage(method.reason) or method.reason == Stop.CERTIFICATE_FULL
    return method.status is Status.FAILED or held_back


def verdict(result: Result) -> list[str]:
    """The bracket, then what follows from it."""
    upper = format_cut(result.upper)
    lower = upper if result.optimal else format_lower(result.lower)
    proved = result.guarantee is Guarantee.PROVED or result.lower <= 0
    lines = [f"Stopped early: {result.stopped}."] if result.stopped else []
    gap = "" if result.optimal else f"  (relative gap {result.rel_gap:.3g})"
    lines.append(f"{lower} <= minimum cut <= {upper}{gap}")
    if result.optimal:
        lines.append("The cut is proved optimal." if proved else "The cut is very likely optimal.")
    if result.m[-1]:
        lines.append(_on_separators(result, proved))
    if result.start is not None:
        lines += _on_start(result.start, result.lower, result.upper)
    if not proved:
        lines.append("The lower bound is probabilistic: it rests on a randomised eigenvalue check.")
    return lines


def _sizes(m: Sequence[int]) -> str:
    *kept, removed = m
    if len(kept) <= MOST_SHOWN:
        return f"sizes {join_sizes(m)}" if removed else f"{len(kept)} parts of {join_sizes(kept)}"
    each = " to ".join(map(str, sorted({min(kept), max(kept)})))
    if removed:
        return f"{len(kept)} kept sets of {each} nodes, and {removed} removed"
    return f"{len(kept)} parts of {each} nodes"


def _on_separators(result: Result, proved: bool) -> str:
    if result.upper == 0:
        return "A separator was found: no edge joins two of the kept sets."
    if result.lower <= 0:
        return "Whether a separator with these sizes exists is still open."
    if proved:
        return "No separator with these sizes can exist."
    return "A separator with these sizes is very unlikely to exist."


def _on_start(cut: float, lower: float, upper: float) -> list[str]:
    """How far the user's `cut` can be above the optimum."""
    yours = f"Your partition cuts {format_cut(cut)}"
    if cut <= lower:
        return [f"{yours}, which is the optimum at its sizes."]
    most = "" if lower >= upper else "at most "
    lines = [f"{yours}, {most}{excess(cut, lower)} above the optimum at its sizes."]
    if upper < cut:
        lines.append(f"A better partition was found, which cuts {format_cut(upper)}.")
    return lines


def _cells(method: MethodResult) -> tuple[str, ...]:
    return (
        method.name,
        method.status,
        "-" if method.value is None else format_lower(method.value),
        "-" if method.lower is None else format_lower(method.lower),
        "-" if method.upper is None else format_cut(method.upper),
        f"{method.seconds:.2f}",
    )


def _table(rows: list[tuple[str, ...]]) -> list[str]:
    """Two columns of words to the left, then numbers to the right."""
    align = ("left", "left", "right", "right", "right", "right")
    return tabulate(rows, _HEADINGS, "plain", colalign=align, disable_numparse=True).splitlines()


def _reasons(
    methods: Iterable[MethodResult], lower: float, explained: Collection[str]
) -> list[str]:
    """One line for each reason, with all the methods that share it."""
    names: dict[str, list[str]] = {}
    for method in methods:
        if method.altered:
            names.setdefault(method.altered, []).append(method.name)
        if _is_setback(method) or (method.name in explained and method.status is not Status.SOLVED):
            names.setdefault(f"{method.status}: {method.reason}", []).append(method.name)
        if method.guarantee is Guarantee.CLAIMED:
            names.setdefault("claimed: not proved, so not in the bracket", []).append(method.name)
        elif (method.lower or 0) > lower:
            names.setdefault("not in the bracket: no certificate", []).append(method.name)
    return [f"{', '.join(sharing)} {reason}" for reason, sharing in names.items()]
