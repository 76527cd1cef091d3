"""Brackets of `partition` for many parts at 3% imbalance, beside one run of a peer."""

from __future__ import annotations

import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import scipy.sparse as sp

from benchmarks.measure import Row, delaunay, figure, noted, real_graph, timed
from benchmarks.partitions import ARCHIVE, peer_cut
from mincut import Graph, find_partition, mesh_graph
from mincut.partitioning import Partitioning

SECONDS = 10.0
LARGE = [
    (100_000, 64, "kahip", 30.0),
    (1_000_000, 64, "metis", 60.0),
    (1_000_000, 1024, "metis", 60.0),
    (1_000_000, 1024, "metis", None),
    (1_000_000, 16_384, "metis", None),
]
"""The nodes, the parts, the peer, and the time for `--gap 0`; None for the default."""


def run() -> list[Row]:
    rows: list[Row] = []
    shares = []
    find_partition(mesh_graph([100] * 3).graph, 8, effort=0.01)  # loads the kernels
    for name in ARCHIVE:
        graph, row = real_graph(f"{name}.graph"), {"graph": name}
        for parts in (8, 64):
            ours = find_partition(graph, parts, gap=0, time_limit=SECONDS)
            shares.append(ours.lower / peer_cut("kahip", Partitioning.pose(graph, parts), 0))
            row[f"{parts} parts"] = f"{ours.lower} to {ours.upper}"
            row[f"of KaHIP's, {parts}"] = f"{shares[-1]:.1%}"
        rows.append(noted({**row}))
    return [*rows, {"graph": f"mean of all: {mean(shares):.1%}"}]


def run_large() -> list[Row]:
    """Triangulations of random points. Each run has its own process, for its peak memory."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = {n: Path(folder, f"{n}.npz") for n in (2000, 100_000, 1_000_000)}
        for nodes, file in files.items():
            sp.save_npz(file, delaunay(nodes).adjacency, compressed=False)
        for nodes, parts, peer, limit in LARGE:
            options = {} if limit is None else {"gap": 0, "time_limit": limit}
            small = files[2000], 8, {"effort": 0.01}
            ours = timed(_bracket, files[nodes], parts, options, warm_up=small)
            cut = peer_cut(peer, Partitioning.pose(_load(files[nodes]), parts), 0)
            lower, upper = ours.value
            row: Row = {
                "nodes": nodes,
                "parts": parts,
                "run": "default" if limit is None else "--gap 0",
                "bracket": f"{lower} to {upper}",
                "seconds": figure(ours.seconds),
                "GB": figure(ours.gigabytes, 2),
                "peer": f"{peer} {cut}",
                "of the peer's": f"{lower / cut:.1%} to {upper / cut:.1%}",
            }
            rows.append(noted(row))
    return rows


def _load(file: Path) -> Graph:
    return Graph(sp.csr_array(sp.load_npz(file)))


def _bracket(file: Path, parts: int, options: dict[str, Any]) -> tuple[float, float]:
    result = find_partition(_load(file), parts, **options)
    return result.lower, result.upper
