"""The default commands on real graphs, beside the plain integer program, METIS and KaHIP."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from benchmarks.measure import Row, figure, mesh_problem, real_graph, timed
from mincut import bound, bound_bandwidth, find_separator
from mincut.problem import Problem

CASES = {
    "can_24": (11, 11, 2),
    "karate": (16, 16, 2),
    "bcsstk01": (20, 20, 8),
    "soc-dolphins": (30, 29, 3),
    "can_96": (44, 44, 8),
    "can_144": (70, 70, 4),
    "can_161": (75, 75, 11),
    "can_229": (110, 110, 9),
    "dwt_209": (100, 100, 9),
    "jagmesh7": (565, 565, 8),
    "bcspwr09": (860, 860, 3),
}
MESHES = ("4elt.graph", "delaunay_n15.graph")
SEPARATORS = ("bcspwr09.mtx", "jagmesh7.mtx", "power.graph", "airfoil1.graph", *MESHES)
BANDWIDTHS = ("bcspwr01", "bcspwr02", "ash85", "can_144", "bcsstk01", "can_161", "dwt_245")


def run_cuts() -> list[Row]:
    rows: list[Row] = []
    for name, m in CASES.items():
        problem = Problem(real_graph(f"{name}.mtx"), m)
        ours = timed(bound, problem.graph, m)
        lower, upper = timed(_plain_program, problem, ours.seconds).value
        best = max(ours.value.methods, key=lambda r: -math.inf if r.lower is None else r.lower)
        rows.append(
            {
                "graph": name,
                "m": ",".join(map(str, m)),
                "lower": ours.value.lower,
                "by": best.name,
                "upper": ours.value.upper,
                "seconds": figure(ours.seconds, 2),
                "HiGHS lower": lower,
                "HiGHS upper": upper,
            }
        )
    return rows


def _plain_program(problem: Problem, seconds: float) -> tuple[int, int | None]:
    """y_e >= x_u1 + x_v2 - 1 both ways round, with HiGHS's default settings."""
    from scipy.optimize import LinearConstraint, milp

    n, edges = problem.n, sp.triu(problem.graph.adjacency, format="coo")
    nodes, cut = sp.eye_array(n, format="csr"), -sp.eye_array(edges.nnz)
    u, v, ones = nodes[edges.row], nodes[edges.col], sp.csr_array(np.ones((1, n)))
    blocks = [
        [ones, None, None],
        [None, ones, None],
        [nodes, nodes, None],
        [u, v, cut],
        [v, u, cut],
    ]
    rest = np.ones(n + 2 * edges.nnz)
    rows = LinearConstraint(
        sp.block_array(blocks), [*problem.m[:2], *-np.inf * rest], [*problem.m[:2], *rest]
    )
    costs = np.repeat([0.0, 1.0], [2 * n, edges.nnz])
    found = milp(
        costs,
        constraints=rows,
        integrality=1 - costs,
        bounds=(0, 1),
        options={"time_limit": seconds},
    )
    lower = math.ceil(max(found.mip_dual_bound or 0, 0) - 1e-6)
    return lower, None if found.fun is None else round(found.fun)


def run_meshes() -> list[Row]:
    rows: list[Row] = []
    for name in MESHES:
        problem = mesh_problem(name)
        ours, metis = timed(bound, problem.graph, problem.m), timed(_repaired_metis, problem)
        rows.append(
            {
                "graph": name,
                "lower": ours.value.lower,
                "upper": ours.value.upper,
                "seconds": figure(ours.seconds, 2),
                "GB": figure(ours.gigabytes, 2),
                "METIS, repaired": metis.value,
                "METIS (s)": figure(metis.seconds, 2),
            }
        )
    return rows


def _repaired_metis(problem: Problem) -> float:
    """The best of ten bisections, each brought to the sizes by the best single moves."""
    import pymetis

    adjacency, cuts = problem.graph.adjacency, []
    graph = pymetis.CSRAdjacency(adjacency.indptr, adjacency.indices)
    for seed in range(10):
        options = pymetis.Options(seed=seed, ufactor=1)
        labels = np.array(pymetis.part_graph(2, graph, options=options)[1], np.int32)
        while (excess := np.bincount(labels, minlength=3) - problem.m).any():
            giver = int(np.argmax(excess))
            taker = 2 if excess[2] < 0 else 1 - giver
            across, own = (
                adjacency @ (labels == side).astype(float) for side in (1 - giver, giver)
            )
            gain = across if taker == 2 else across - own
            labels[np.argmax(np.where(labels == giver, gain, -np.inf))] = taker
        cuts.append(problem.cut(labels))
    return min(cuts)


def run_separators() -> list[Row]:
    rows: list[Row] = []
    for name in SEPARATORS:
        ours, kahip = (
            timed(find_separator, real_graph(name)),
            timed(_kahip, real_graph(name).adjacency),
        )
        rows.append(
            {
                "graph": name,
                "lower": ours.value.lower,
                "size": ours.value.size,
                "seconds": figure(ours.seconds, 2),
                "KaHIP strong": kahip.value,
                "KaHIP (s)": figure(kahip.seconds, 2),
            }
        )
    return rows


def _kahip(adjacency: sp.csr_array) -> int:
    from chszlablib import Decomposition, Graph

    graph = Graph.from_csr(adjacency.indptr, adjacency.indices)
    return int(
        Decomposition.node_separator(graph, mode="strong", imbalance=0.2).num_separator_vertices
    )


def run_bandwidths() -> list[Row]:
    rows: list[Row] = []
    for name in BANDWIDTHS:
        result = bound_bandwidth(real_graph(f"{name}.mtx"))
        rows.append(
            {
                "graph": name,
                "lower from cuts": result.cut_lower,
                "lower": result.lower,
                "upper": result.upper,
                "seconds": figure(result.seconds, 2),
            }
        )
    return rows
