"""From a mesh of a million cells, once read, to its graph. The target is 10 s and 2 GB."""

from __future__ import annotations

import io
import tempfile
import time
from pathlib import Path

import meshio
import numpy as np
from scipy.spatial import Delaunay

from benchmarks.measure import Row, figure, noted, timed
from mincut import read_graph

_POINTS = {"triangle": (500_100, 2), "tetra": (150_000, 3)}
"""So many random points, in so many dimensions, give just over a million cells."""


def run() -> list[Row]:
    """Points are numbered at random. The time of METIS's format includes scanning its text."""
    rows = []
    for cell_type, shape in _POINTS.items():
        points = np.random.default_rng(0).random(shape)
        made = Delaunay(points)
        with tempfile.TemporaryDirectory() as folder:
            np.savez(Path(folder, "mesh.npz"), points=points, cells=made.simplices)
            count = str(len(made.simplices))
            np.savetxt(Path(folder, "m.mesh"), made.simplices + 1, "%d", header=count, comments="")
            for source, kind in (("meshio", "dual"), ("METIS", "dual"), ("meshio", "nodal")):
                timing = timed(_convert, Path(folder), cell_type, source, kind)
                nodes, edges, seconds = timing.value
                if kind == "dual" and 2 * edges != np.count_nonzero(made.neighbors >= 0):
                    raise AssertionError("the dual graph differs from Qhull's neighbours")
                row: Row = {"cells": f"{count} {cell_type}", "from": source, "graph": kind}
                row |= {"nodes": nodes, "edges": edges, "seconds": figure(seconds, 2)}
                rows.append(noted(row | {"GB": figure(timing.gigabytes, 2)}))
    return rows


def _convert(folder: Path, cell_type: str, source: str, kind: str) -> tuple[int, int, float]:
    if source == "METIS":
        read_graph(io.StringIO("2\n" + "% warms the scanner up\n" * 300_000 + "1 2 3 4\n2 3 4 5\n"))
        mesh: meshio.Mesh | Path = folder / "m.mesh"
    else:
        saved = np.load(folder / "mesh.npz")
        mesh = meshio.Mesh(saved["points"], [(cell_type, saved["cells"])])
    start = time.perf_counter()
    graph = read_graph(mesh, mesh_graph=kind)
    return graph.nodes, graph.edges, time.perf_counter() - start
