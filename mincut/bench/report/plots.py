"""Pictures of a table and of a sweep, as files."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from mincut.bench.report.figures import BEST, PLAIN, label, marks_key, new_figure, save, style
from mincut.bench.report.layout import SIDES, has_rivals, percent
from mincut.bench.report.records import Record, has, is_capped, is_claimed, methods_in
from mincut.bench.tasks import DIAGONALS, REFINE
from mincut.result import relative_gap

MAX_PANELS = 24

_BELOW_ZERO = 0.15
"""A bracket is cut off this share of the largest cut below 0, where a bound says nothing."""
_SWEEP_COLOURS = ("#0072B2", "#D55E00")
_NEAR_PEAK = 0.15
"""The close-up of a sweep has this share of each curve's points, the highest ones."""


def plot_brackets(records: Sequence[Record], paths: Sequence[Path]) -> None:
    """A panel for each row, with a bar from each method's lower bound to its rounded cut."""
    names = [*methods_in(records), *([REFINE] if has_rivals(records) else []), BEST]
    shown = records[:MAX_PANELS]
    across = min(len(shown), 3 if len(shown) in (5, 6, 9) else 2 if len(shown) <= 10 else 4)
    down = math.ceil(len(shown) / across)
    figure = new_figure(max(4.2 * across, 7), (0.85 + 0.22 * len(names)) * down + 0.9)
    for position, row in enumerate(shown, start=1):
        axes = figure.add_subplot(down, across, position)
        _draw_brackets(axes, row, names)
        if row.get("u0") is not None:
            axes.axvline(row["u0"], color="grey", ls="--", lw=1, zorder=0)
        axes.set_yticks(range(len(names)), [label(name, records) for name in names])
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(PLAIN)
        axes.tick_params(labelsize=8)
        axes.grid(axis="x", alpha=0.25)
        axes.set_title(_caption(row), size=9, parse_math=False)
    key = "Cut, from lower to upper bound. Dot: they meet. Triangle: one bound only."
    key += " Dashed: the planted cut." * has(shown, "u0")
    marks = marks_key(records, "Cross: the cut that it returned.")
    figure.supxlabel(f"{key}\n{marks}".strip(), size=9)
    save(figure, _title(records, len(shown), len(records)), paths)


def _draw_brackets(axes: Axes, row: Record, names: Sequence[str]) -> None:
    brackets = {name: _bounds(row, name) for name in names}
    ends = [end for bracket in brackets.values() for end in bracket if end is not None]
    floor = -_BELOW_ZERO * max([1, *ends])
    for level, (name, (lower, upper)) in enumerate(brackets.items()):
        colour, claimed = style(name, names)["color"], is_claimed([row], name)
        ink: dict[str, Any] = {"color": colour, "mfc": "white" if claimed else colour}
        if (returned := row.get(f"returned_{name}")) is not None:
            axes.plot(returned, level, "x", color=colour)
        if lower is not None and lower < floor:
            axes.annotate(
                f"from {lower:,.6g}", (floor, level), (3, 3.5), textcoords="offset points", size=6
            )
            lower = floor
        if lower is not None and upper is not None:
            axes.plot([lower, upper], [level] * 2, color=colour, lw=5, solid_capstyle="butt")
            if claimed:
                axes.plot([lower, upper], [level] * 2, color="white", lw=3, solid_capstyle="butt")
            marker, size = ("o", 6) if lower == upper else ("|", 10)
            marked = [upper] if lower == floor else [lower, upper]
            axes.plot(marked, [level] * len(marked), marker, ms=size, mew=1.5, **ink)
        elif lower is not None:
            axes.plot(lower, level, ">", **ink)
        elif upper is not None:
            axes.plot(upper, level, "<", color=colour)
        elif returned is None:
            status = row.get(f"status_{name}", "none").replace("solved", "none")
            place = axes.get_yaxis_transform()
            axes.text(0.02, level, status, transform=place, va="center", size=8, color="grey")
    if min(ends, default=0) < floor:
        axes.set_xlim(left=floor)


def plot_gaps(records: Sequence[Record], paths: Sequence[Path]) -> None:
    """The relative gap of each method's own bracket against its time, a point for each row.

    A method that gives only one side, as most plug-ins do, gets the row's best for the other.
    """
    figure = new_figure(7.5, 4.5)
    axes = figure.add_subplot()
    methods = methods_in(records)
    for name in (*methods, BEST):
        parts = (*methods, REFINE) if name == BEST else (name,)
        look = style(name, methods)
        if is_claimed(records, name):
            look["mfc"] = "none"
        points = [
            (max(sum(row.get(f"seconds_{part}", 0) for part in parts), 1e-4), relative_gap(*ends))
            for row in records
            if (ends := _bracket(row, name))
        ]
        if points:
            sides = [side for side in SIDES if name == BEST or has(records, f"{side}_{name}")]
            text = "best of all" if name == BEST else label(name, records)
            text += f" ({sides[0]} only)" if len(sides) == 1 else ""
            axes.plot(*zip(*points, strict=True), alpha=0.8, clip_on=False, label=text, **look)
    if axes.lines:
        axes.set_xscale("log")
        first, last = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 300 * first else (1,)))
        axes.xaxis.set_major_formatter(PLAIN)
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    axes.set_ylim(0, max(axes.get_ylim()[1], 0.01))
    axes.set(xlabel="seconds", ylabel="(upper - lower) / (upper + lower)")
    axes.grid(alpha=0.25)
    key = "A method with only one bound is paired with the row's best on the other side."
    marks = marks_key(records, "Its cuts are those after that.")
    figure.supxlabel(f"{key}\n{marks}".strip(), size=9)
    save(figure, f"{records[0]['title']}: gap against time", paths)


def plot_sweep(curves: Sequence[dict[str, list[Record]]], paths: Sequence[Path]) -> None:
    """For each graph, the bound against gamma for each diagonal, and a close-up of the peaks."""
    shown = curves[: MAX_PANELS // 2]
    figure = new_figure(11, 3.4 * len(shown) + 0.4)
    for graph, panels in zip(shown, figure.subplots(len(shown), 2, squeeze=False), strict=True):
        whole, close = panels
        highest: list[tuple[float, float]] = []
        for (name, points), colour in zip(graph.items(), _SWEEP_COLOURS, strict=False):
            known = [(row["gamma"], row["value"]) for row in points if row["value"] is not None]
            ranked = sorted(known, key=lambda point: -point[1])
            highest += ranked[: max(3, round(_NEAR_PEAK * len(ranked)))]
            for axes in panels if known else ():
                axes.plot(*zip(*known, strict=True), color=colour, label=DIAGONALS[name])
                axes.plot(*ranked[0], "o", color=colour)
        for axes in panels:
            axes.axvline(0, color="grey", ls="--", lw=1, zorder=0)
            axes.set(xlabel=r"$\gamma$", ylabel="lower bound")
            axes.grid(alpha=0.25)
        if highest:
            gammas, values = zip(*highest, strict=True)
            close.set(xlim=_padded(gammas), ylim=_padded(values))
            close.ticklabel_format(useOffset=False)
        whole.set_title(_caption(points[0]), size=10, parse_math=False)
        close.set_title("Near the maximum", size=10)
        whole.plot([], [], "o", color="grey", label="maximum")
        whole.legend(loc="lower center")
    save(figure, _title(points, len(shown), len(curves)), paths)


def _padded(values: Sequence[float]) -> tuple[float, float]:
    margin = 0.1 * (max(values) - min(values)) or 1.0
    return min(values) - margin, max(values) + margin


def _bounds(row: Record, name: str) -> tuple[float | None, float | None]:
    pattern = "best_{}" if name == BEST else f"{{}}_{name}"
    return row.get(pattern.format("lower")), row[pattern.format("upper")]


def _bracket(row: Record, name: str) -> tuple[float, float] | None:
    """A method's bounds, with the row's best in place of one that it lacks."""
    lower, upper = _bounds(row, name)
    if (lower is None and upper is None) or row["best_upper"] is None:
        return None
    lower = (row["best_lower"] or 0) if lower is None else lower
    return lower, row["best_upper"] if upper is None else upper


def _caption(row: Record) -> str:
    if is_capped(row):
        imbalance = row.get("imbalance")
        limit = f"cap {row['max_weight']:g}" if imbalance is None else percent(imbalance)
        sizes = f"{row['parts']} parts, {limit}"
    elif not row.get("parts"):
        sizes = f"m = ({row['m'].replace(' ', ', ')})" if row["k"] <= 4 else f"k = {row['k']}"
    else:
        sizes = f"{row['parts']} parts"
        sizes += f" of {row['m'].removesuffix(' 0').replace(' ', ', ')}" * (row["parts"] <= 3)
    graph = Path(row["graph"]).name[:24] if row.get("graph") else f"n = {row['n']:,}"
    edges = "weighted edges" if row.get("weighted") else "edges"
    return f"{row['row']}: {graph}, {sizes}, {row['edges']:,} {edges}"


def _title(records: Sequence[Record], shown: int, total: int) -> str:
    return records[0]["title"] + (f" (first {shown} of {total})" if shown < total else "")
