"""The partitioner alone, beside METIS and KaHIP strong. Each program gets one core."""

from __future__ import annotations

import math
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from benchmarks.measure import GRAPHS, Row, noted, real_graph
from mincut import find_partition, mesh_graph
from mincut.io.inputs import pose_partition
from mincut.partitioning import Partitioning
from mincut.plugins import peer_calls
from mincut.problem import count_cut
from mincut.runtime.threads import thread_count

MESHES = ["3elt", "4elt", "airfoil1", "cti", "data", "fe_sphere", "t60k", "uk", "whitaker3"]
ARCHIVE = sorted([*MESHES, "add20", "add32"])
CENSUS = {"NM_tract": 3, "MS_tract": 4, "AR_tract": 4, "UT_tract": 4, "NV_tract": 4}


class Case(NamedTuple):
    name: str
    parts: int
    imbalance: float = 0.03
    seconds: float = 20.0

    def pose(self) -> Partitioning:
        return pose_partition(
            real_graph(f"{self.name}.graph"), self.parts, imbalance=self.imbalance
        )


GROUPS = {
    "archive, 3%": [Case(name, parts) for parts in (8, 64, 256) for name in ARCHIVE],
    "archive, 0%": [Case(name, 8, 0.0) for name in ARCHIVE],
    "census": [Case(name, parts) for name, parts in CENSUS.items()],
    "not tuned on": [Case(name, 64, seconds=60.0) for name in ("copter2", "mdual")],
}


def run() -> list[Row]:
    """Two cases at a time, if there are two cores. A file that is missing is left out."""
    rows: list[Row] = []
    with _pool() as pool:
        found = {
            title: [pool.submit(_row, x) for x in cases if (GRAPHS / f"{x.name}.graph").exists()]
            for title, cases in GROUPS.items()
        }
        for title, futures in found.items():
            if group := [noted(each.result()) for each in futures]:
                mean = geometric_mean(float(str(row["ratio"])) for row in group)
                rows += [*group, {"graph": f"{title}: geometric mean", "ratio": f"{mean:.3f}"}]
    return rows


def run_connected() -> list[Row]:
    """What `--connected` costs the default partitioner, in percent."""
    with _pool() as pool:
        return [noted(row) for row in pool.map(_connected_row, MESHES)]


def _pool() -> ProcessPoolExecutor:
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(min(2, thread_count()), context, _prepare)


def _prepare() -> None:
    os.environ["MINCUT_THREADS"] = "1"
    find_partition(mesh_graph([100] * 3).graph, 4, methods="none", connected=True, effort=0.01)


def _row(case: Case) -> Row:
    question = case.pose()
    alone = partial(
        find_partition, question.graph, case.parts, imbalance=case.imbalance, methods="none"
    )
    ours = alone(gap=0, time_limit=case.seconds).upper
    default = alone().upper
    kahip, runs, end = math.inf, 0, time.perf_counter() + case.seconds
    while True:
        cut = peer_cut("kahip", question, runs)
        if runs and time.perf_counter() > end:
            break
        kahip, runs = min(kahip, cut), runs + 1
    return {
        "graph": case.name,
        "parts": case.parts,
        "mincut": ours,
        "KaHIP": kahip,
        "runs": runs,
        "ratio": f"{ours / kahip:.3f}",
        "default": default,
        "METIS": peer_cut("metis", question, 0),
    }


def peer_cut(name: str, question: Partitioning, seed: int) -> float:
    """The cut of one run. It counts as returned, even if a part is empty or above the cap.

    For METIS it is the better of its two modes: k-way, and recursive bisection with no imbalance.
    """
    adjacency = question.graph.adjacency
    arrays = adjacency.indptr, adjacency.indices, adjacency.data, question.weights.given
    starts, neighbours, edge_weights, node_weights = (x.astype(np.int64).tolist() for x in arrays)
    graph = starts, neighbours, edge_weights, node_weights
    imbalances = {float(question.imbalance or 0)} | ({0.0} if name == "metis" else set())
    found = (peer_calls.CALLS[name](*graph, question.parts, e, seed, False) for e in imbalances)
    return min(count_cut(question.graph, np.array(x, np.int32), question.parts) for x in found)


def _connected_row(name: str) -> Row:
    graph = real_graph(f"{name}.graph")
    row: Row = {"graph": name}
    for parts in (8, 64, 256):
        free, connected = (
            find_partition(graph, parts, methods="none", connected=wanted)
            for wanted in (False, True)
        )
        cost = f"{100 * (connected.upper / free.upper - 1):+.1f}%"
        row[f"{parts} parts"] = "in pieces" if connected.disconnected_parts else cost
    return row
