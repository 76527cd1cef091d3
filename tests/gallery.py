"""Small test problems, degenerate ones too, and their minimum cuts by enumeration."""

from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

from mincut.graph import Graph
from mincut.problem import Problem


@cache
def all_labels(m):
    """Every partition with the sizes m, one a row."""
    rows = np.full((1, sum(m)), len(m) - 1, np.int8)
    for label, size in enumerate(m[:-1]):
        grown = []
        for row in rows:
            for chosen in combinations(np.flatnonzero(row == len(m) - 1), size):
                grown.append(row.copy())
                grown[-1][list(chosen)] = label
        rows = np.array(grown)
    return rows


def brute_force(problem):
    """The minimum cut."""
    labels, removed = all_labels(problem.m), problem.k - 1
    weights = np.triu(problem.graph.adjacency.toarray())
    heads, tails = np.nonzero(weights)
    a, b = labels[:, heads], labels[:, tails]
    return float((((a != b) & (a != removed) & (b != removed)) @ weights[heads, tails]).min())


def random_problem(seed, weights=None):
    """5 to 9 nodes, 3 to 5 sets, any density; weights None, "integer", "real" or "wild"."""
    rng = np.random.default_rng(seed)
    n, k = int(rng.integers(5, 10)), int(rng.integers(3, 6))
    m = 1 + rng.multinomial(n - k, np.ones(k) / k)
    matrix = np.triu(rng.random((n, n)) < rng.uniform(0.25, 0.95), 1).astype(float)
    if weights == "integer":
        matrix *= rng.integers(1, 10, (n, n))
    elif weights == "real":
        matrix *= rng.random((n, n))
    elif weights == "wild":
        matrix *= 10.0 ** (rng.uniform(-4, 4, (n, n)) + rng.uniform(-30, 30))
    return Problem(Graph.convert(matrix, weighted=weights is not None), tuple(m))


def _problem(graph, m):
    return Problem(Graph.convert(graph), m)


DEGENERATE = {
    "edgeless": _problem(nx.empty_graph(7), (3, 2, 2)),
    "complete": _problem(nx.complete_graph(8), (3, 2, 2, 1)),
    "disconnected": _problem(nx.disjoint_union(nx.complete_graph(7), nx.path_graph(2)), (4, 4, 1)),
    "star": _problem(nx.star_graph(7), (4, 3, 1)),
    "singletons": _problem(nx.cycle_graph(5), (1, 1, 1, 1, 1)),
    "triangle": _problem(nx.complete_graph(3), (1, 1, 1)),
    "cycle": _problem(nx.cycle_graph(9), (4, 4, 1)),
    "petersen": _problem(nx.petersen_graph(), (5, 4, 1)),
}
