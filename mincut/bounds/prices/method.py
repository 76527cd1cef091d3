"""The `prices` bound, for any number of parts and no removed set."""

from __future__ import annotations

import numpy as np

from mincut.bounds.incumbent import incumbent
from mincut.bounds.method import Bound, Context, Method, Shape, skip_on_dense_graphs
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.settings import Settings

_MOST_EDGES_AROUND = 60
"""A proof's work grows exponentially with the edges that leave one part."""
_MOST_SPREAD = 1.25
"""Of exact sizes. The proof lets each part have any size from the least to the greatest."""


def compute(problem: Problem | Partitioning, context: Context) -> Bound:
    from mincut.bounds.prices.rising import RisingPrices

    return RisingPrices(problem, incumbent(problem, context), context).run(context)


def _memory(shape: Shape, _settings: Settings) -> float:
    """The network, the sets of a round and of a partition, and three copies of the pool."""
    pool = 3 * 3000 * 24.0 * shape.nodes / (shape.k - 1)
    return 500.0 * shape.edges + (3000.0 + 5 * shape.k) * shape.nodes + pool


def _trial(problem: Problem | Partitioning) -> float:
    """About sqrt(n) / 2 rounds of the search. Where cuts are tiny, so many prove the optimum."""
    return 0.5 * problem.n**0.5 * (4e6 + 4e3 * (problem.graph.edges + problem.n))


def _skip_reason(problem: Problem | Partitioning, cut: float) -> str | None:
    if problem.k == 3:
        return "with two parts, branch needs no prices"
    if isinstance(problem, Problem) and max(problem.m) > _MOST_SPREAD * min(problem.m[:-1]) + 1:
        return "weak where the sizes differ so much"
    weights = problem.graph.adjacency.data
    typical = float(np.median(weights)) if problem.graph.weighted and len(weights) else 1.0
    if 2 * cut / (problem.k - 1) > _MOST_EDGES_AROUND * typical:
        return "seldom finishes where so many edges leave a part"
    return skip_on_dense_graphs(problem, cut)


def _obstacle(problem: Problem) -> str | None:
    return "it needs an empty removed set" if problem.m[-1] else None


METHOD: Method[Problem] = Method(compute, _memory, _trial, _skip_reason, _obstacle, certifies=True)
PARTITION: Method[Partitioning] = Method(compute, _memory, _trial, _skip_reason, certifies=True)
