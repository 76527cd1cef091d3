"""Performance profiles of Dolan and Moré: on what share of the rows is a method near the best?"""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from mincut.bench.report.comparison import ratio
from mincut.bench.report.figures import PLAIN, label, marks_key, new_figure, save, style
from mincut.bench.report.layout import Records
from mincut.bench.report.records import contenders, gives, is_claimed

_PANELS = {
    "lower": "best lower bound / its own",
    "upper": "its cut / best cut",
    "seconds": "its time / least time",
}
_DASHES = ("-", "--", "-.", ":")
_LOG_FROM = 4
"""Ratios beyond this get a logarithmic axis."""


def profile(ratios: Sequence[float], end: float) -> tuple[list[float], list[float]]:
    """The corners of the step function: each ratio from 1 to `end`, and the share within it."""
    steps = sorted({1.0, end, *(value for value in ratios if value <= end)})
    return steps, [sum(value <= step for value in ratios) / len(ratios) for step in steps]


def plot_profiles(records: Records, paths: Sequence[Path]) -> None:
    """A panel each for lower bounds, cuts and times."""
    names = contenders(records)
    figure = new_figure(12, 4)
    looks: dict[str, dict[str, Any]] = {
        name: style(name, names)
        | {"ls": _DASHES[place % len(_DASHES)]}
        | ({"mfc": "white"} if is_claimed(records, name) else {})
        for place, name in enumerate(names)
    }
    for axes, (measure, meaning) in zip(figure.subplots(1, 3), _PANELS.items(), strict=True):
        curves = {
            name: [ratio(row, measure, name, names) for row in records]
            for name in names
            if gives(records, measure, name)
        }
        finite = (value for ratios in curves.values() for value in ratios if value < math.inf)
        end = max(max(finite, default=1) ** 1.08, 1.01)
        for name, ratios in curves.items():
            steps, shares = profile(ratios, end)
            marked = slice(0, -1, max(1, len(steps) // 10))
            axes.step(steps, shares, where="post", markevery=marked, clip_on=False, **looks[name])
        _scale(axes, end)
        axes.set(xlabel=meaning, ylabel="rows within this ratio" if measure == "lower" else "")
    handles = [Line2D([], [], label=label(name, records), **looks[name]) for name in names]
    figure.legend(handles=handles, loc="outside right center", frameon=False, handlelength=3)
    if key := marks_key(records, "Its cuts are those that it returned."):
        figure.supxlabel(key, size=9)
    save(figure, f"{records[0]['title']}: performance profiles", paths)


def _scale(axes: Axes, end: float) -> None:
    if end > _LOG_FROM:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5)) if end < 300 else LogLocator(numticks=5)
        )
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(PLAIN)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(1, end), ylim=(-0.03, 1.03))
    axes.grid(alpha=0.25)
