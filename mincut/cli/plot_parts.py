"""The picture of `mincut partition --plot`: a flat mesh, coloured by its parts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from mincut.cli.plot import picture_format
from mincut.cli.report import format_cut
from mincut.errors import InputError
from mincut.graph import Graph
from mincut.io.meshes.graphs import corners, top_blocks
from mincut.result import PartitionResult
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.files import atomic_write

_PALETTE = colormaps["tab20"](np.r_[0:20:2, 1:20:2])
_FLAT = 1e-5
"""How thick a flat mesh may be, as a share of its width: the round-off of single precision."""
_MOST_OUTLINED = 20_000
"""More cells are drawn as pixels, and without their outlines."""
_MOST_NUMBERED = 64


def flat_points(mesh: Any) -> Floats:
    """Each point's two coordinates in the plane of the mesh. Any other mesh is refused."""
    blocks = [mesh.cells[at] for at in top_blocks(mesh)]
    advice = "To see its parts, open --output FILE.vtu in ParaView"
    if blocks[0].dim != 2:
        raise InputError(f"--plot draws flat meshes, but this has {blocks[0].type} cells. {advice}")
    points = np.pad(mesh.points.astype(float), ((0, 0), (0, max(0, 3 - mesh.points.shape[1]))))
    used = points[np.unique(np.concatenate([block.data.ravel() for block in blocks]))]
    if not np.isfinite(used).all():
        raise InputError("--plot cannot draw this mesh: a coordinate is not a finite number")
    extents = np.ptp(used, axis=0)
    if extents.min() <= _FLAT * extents.max():
        return np.delete(points, len(extents) - 1 - np.argmin(extents[::-1]), axis=1)
    _, spreads, axes = np.linalg.svd(used - used.mean(axis=0), full_matrices=False)
    if spreads[2] > _FLAT * spreads[0]:
        raise InputError(f"--plot draws flat meshes, but this surface is curved. {advice}")
    return np.asarray(points @ axes[:2].T)


def plot_parts(path: Path, mesh: Any, graph: Graph, result: PartitionResult, nodal: bool) -> None:
    """Colour each cell by its part; or, if `graph` is the nodal one, each point."""
    points, parts, labels = flat_points(mesh), result.parts, result.labels
    shapes: list[Any] = [points[corners(mesh.cells[at])] for at in top_blocks(mesh)]
    colours = _PALETTE[_colouring(graph, labels, parts)[labels]]
    small = sum(map(len, shapes)) <= _MOST_OUTLINED
    figure = Figure(figsize=(9, 9))
    axes = figure.subplots()
    faces = np.split(colours, np.cumsum([len(each) for each in shapes])[:-1])
    for block, face in zip(shapes, faces, strict=True):
        cells = PolyCollection(block, rasterized=not small)
        cells.set(facecolor="0.95" if nodal else face, edgecolor=(0, 0, 0, 0.35))
        cells.set(linewidth=0.3 * small, antialiased=small)
        axes.add_collection(cells)
    if nodal:
        area = np.clip(60_000 / len(points), 0.5, 60)
        axes.scatter(
            points[:, 0],
            points[:, 1],
            s=area,
            c=colours,
            linewidths=0,
            clip_on=False,
            rasterized=not small,
        )
    places = points if nodal else np.concatenate([block.mean(axis=1) for block in shapes])
    for part in range(parts if parts <= _MOST_NUMBERED else 0):
        own = places[labels == part]  # the number stands on its member nearest to the centre
        x, y = own[np.argmin(np.square(own - own.mean(axis=0)).sum(axis=1))]
        box = {"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.8, "linewidth": 0}
        axes.text(x, y, str(part), ha="center", va="center", fontsize=9, bbox=box)
    axes.set(aspect="equal", title=f"{parts} parts, cut {format_cut(result.upper)}")
    axes.margins(0.01)
    axes.set_axis_off()
    with atomic_write(path) as stream:
        figure.savefig(stream, format=picture_format(path), dpi=150, bbox_inches="tight")


def _colouring(graph: Graph, labels: Labels, parts: int) -> Ints:
    """For each part its own colour of the palette, or the next that no earlier neighbour has."""
    edges = graph.adjacency.tocoo()
    ends = labels[edges.row], labels[edges.col]
    touching = sp.csr_array((edges.data, ends), shape=(parts, parts))
    colour, count = np.full(parts, -1), len(_PALETTE)
    for part in range(parts):
        taken = set(colour[touching.indices[touching.indptr[part] : touching.indptr[part + 1]]])
        choices = [(part + step) % count for step in range(count)]
        colour[part] = next((each for each in choices if each not in taken), choices[0])
    return colour
