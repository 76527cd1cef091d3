"""The `count` bound, after Gilmore and Lawler's bound for the quadratic assignment problem.

A node v in the kept set i has at most m_i - 1 neighbours in its own set, and m_k in the removed
one. So at least r = deg v - (m_i - 1) - m_k of its edges are cut, and they weigh at least as much
as its r lightest. Let c(v, i) be half of that, and c(v, k) = 0. A cut edge has two ends, so

    cut >= min over partitions of the sum of c(v, the set of v),

which is a transportation problem. It equals the planted cut of a structured graph. There every
missing edge lies between two kept sets, so the planted partition cuts exactly the edges counted;
and no other can count fewer, as the nodes that it removes have the greatest degree.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mincut.bounds.checked import checked
from mincut.bounds.method import Bound, Context, Method, Shape
from mincut.checker import SCALE_BITS
from mincut.linalg.spectrum import round_off
from mincut.linalg.transport import least_cost, solve_transport
from mincut.partition.sweep import is_mesh_like
from mincut.problem import Problem
from mincut.runtime.arrays import Floats
from mincut.settings import Settings

_WEAK_SHARE = 0.1
"""Counting less than this share of the edges, it seldom beats the eigenvalue bounds."""


def compute(problem: Problem, context: Context) -> Bound:
    if _is_zero(problem):
        return Bound(0.0)
    costs = _costs(problem)
    labels, prices = solve_transport(costs, problem.m)
    terms = costs.max(axis=1).sum() + problem.n * np.abs(prices).max()
    value = least_cost(costs, problem.m, prices)
    # With whole weights every term is a multiple of 1/2, and the sums are exact.
    if not (problem.graph.integral and 4 * terms < 2**53 and np.all(2 * prices % 1 == 0)):
        value -= round_off(problem.n, terms)
    bound = Bound(value, [np.eye(problem.k)[labels]])
    return checked(bound, problem, "count", _arrays(problem, prices)) if context.certify else bound


def counted_cut(problem: Problem) -> float:
    """The rounded bound, as a target for a heuristic; or 0 where it is unlikely to be tight."""
    return 0 if _skip_reason(problem, 0) else problem.round_up(compute(problem, Context()).value)


def _arrays(problem: Problem, prices: Floats) -> dict[str, Any]:
    """The prices for twice the costs, as integers on the finest scale that the checker allows."""
    most = float(problem.graph.degrees.max())
    scale = 2.0 ** (SCALE_BITS - 1 - math.frexp(problem.n * most)[1])
    whole = np.rint(2 * scale * prices[: problem.columns]).astype(np.int64)
    return {"scale": scale, "cap": most, "prices": whole}


def _costs(problem: Problem) -> Floats:
    """c, as n x k."""
    adjacency = problem.graph.adjacency
    spared = np.array(problem.m) - 1 + problem.m[-1]
    cut_edges = np.maximum(np.diff(adjacency.indptr)[:, None] - spared, 0)
    cut_edges[:, -1] = 0
    costs = cut_edges / 2
    if problem.graph.weighted:
        for v in np.flatnonzero(cut_edges.any(axis=1)):
            weights = np.sort(adjacency.data[adjacency.indptr[v] : adjacency.indptr[v + 1]])
            costs[v] = np.append(0.0, np.cumsum(weights))[cut_edges[v]] / 2
    return np.asarray(costs)


def _is_zero(problem: Problem) -> bool:
    """Whether no node has more neighbours than the smallest kept set and the removed one spare."""
    most = np.diff(problem.graph.adjacency.indptr).max()
    return bool(most <= min(problem.m[:-1]) - 1 + problem.m[-1])


def _skip_reason(problem: Problem, _cut: float) -> str | None:
    """Estimates the edges counted by removing the busiest nodes, as the bound does."""
    if is_mesh_like(problem.graph):
        return "weak where a cut takes so few of the edges"
    degrees = np.sort(np.diff(problem.graph.adjacency.indptr))
    kept = np.sort(problem.m[:-1])[::-1]
    spared = np.repeat(kept - 1 + problem.m[-1], kept)
    counted = np.maximum(degrees[: len(spared)] - spared, 0).sum() / max(degrees.sum(), 1)
    return (
        "weak where the sets can hold most of a node's neighbours"
        if counted < _WEAK_SHARE
        else None
    )


def _memory(shape: Shape, _settings: Settings) -> float:
    return 72.0 * shape.nodes * shape.k + 24.0 * shape.edges


def _trial(problem: Problem) -> float:
    return 1e6 + 100.0 * problem.n * problem.k + 20.0 * problem.graph.edges


METHOD = Method(compute, _memory, _trial, _skip_reason, starter=True, certifies=True)
