"""What all pictures share: each method's style, and saving in several formats."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from mincut.bench.report.layout import ALTERED, CLAIMED, Records, marks
from mincut.bench.report.records import contenders
from mincut.bench.tasks import REFINE
from mincut.bounds.registry import METHODS
from mincut.runtime.files import atomic_write

BEST = "best"
COLOURS = (
    *("#999933", "#E69F00", "#0072B2", "#44AA99", "#009E73", "#D55E00", "#CC79A7", "#AA4499"),
    *("#56B4E9", "#882255", "#332288", "#777777", "#88CCEE"),
)
"""One for each built-in method, from the colour-blind palettes of Okabe and Ito, and of Tol."""
PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")

_MARKERS = "pvos^D<>hPXdH"
_NO_DATES: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}
_RC: Any = {"svg.hashsalt": "mincut", "pdf.fonttype": 42}
"""The same bytes each time, and TrueType in place of the Type 3 fonts that journals refuse."""


def style(name: str, names: Sequence[str]) -> dict[str, Any]:
    """A built-in method looks the same in every picture. Other `names` get the unused styles."""
    if name in (BEST, REFINE):
        return {"color": "black", "marker": "*", "ms": 9, "ls": ""}
    places = {method: place for place, method in enumerate(METHODS)}
    unused = [place for method, place in places.items() if method not in names]
    others = [other for other in names if other not in places]
    spare = [*unused, *places.values()]
    place = places[name] if name in places else spare[others.index(name) % len(spare)]
    colour, marker = COLOURS[place % len(COLOURS)], _MARKERS[place % len(_MARKERS)]
    return {"color": colour, "marker": marker, "ms": 6, "ls": ""}


def label(name: str, records: Records) -> str:
    """A method's name, marked if its lower bounds are only claimed, or its answers altered."""
    return name + marks(records, name)


def marks_key(records: Records, cuts: str) -> str:
    """What the marks in the labels mean. `cuts` says how the picture shows an altered answer."""
    used = "".join(marks(records, name) for name in contenders(records))
    meanings = {
        CLAIMED: " and hollow: the lower bound is a plug-in's claim, and is not proved.",
        ALTERED: f": mincut repaired or rounded some of its answers. {cuts}",
    }
    return "\n".join(mark + meaning for mark, meaning in meanings.items() if mark in used)


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, title: str, paths: Sequence[Path]) -> None:
    """Write `figure` to each path, in the format of its suffix."""
    figure.suptitle(title[:120], size=11, parse_math=False)
    for path in paths:
        kind = path.suffix[1:]
        with atomic_write(path) as stream, warnings.catch_warnings(), rc_context(_RC):
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(stream, format=kind, dpi=100, metadata=_NO_DATES[kind])
