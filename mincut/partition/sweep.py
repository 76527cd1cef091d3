"""A partition in one pass, which is fair on any graph with locality; and tests of locality."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from mincut.graph import Graph
from mincut.problem import Problem
from mincut.runtime.arrays import Labels

LOCAL_SHARE = 0.1
"""A graph with a cut this far below the mean is mesh-like. Spectral and semidefinite bounds then
lose most of the cut, and flow bounds do not."""
_DENSE_SHARE, _DENSE_DEGREE = 0.2, 100
"""Above either, a graph has no locality for a multilevel search to use."""
_mesh_like: WeakKeyDictionary[Graph, bool] = WeakKeyDictionary()


def sweep_partition(problem: Problem) -> Labels:
    """The sets one after another in breadth-first order, with the removed set second."""
    sets = np.array([0, problem.k - 1, *range(1, problem.k - 1)], np.int32)
    labels = np.empty(problem.n, np.int32)
    order = reverse_cuthill_mckee(problem.graph.adjacency, symmetric_mode=True)
    labels[order] = np.repeat(sets, np.array(problem.m)[sets])
    return labels


def is_dense(graph: Graph) -> bool:
    n = graph.nodes
    return 2 * graph.edges > min(_DENSE_SHARE * n * (n - 1), _DENSE_DEGREE * n)


def is_mesh_like(graph: Graph) -> bool:
    """Whether `graph` is sparse, and a sweep halves it with a small cut."""
    if graph.nodes < 2 or is_dense(graph):
        return False
    if graph not in _mesh_like:
        halves = Problem(graph, (graph.nodes // 2, graph.nodes - graph.nodes // 2, 0))
        mean_cut = graph.degrees.sum() / 4
        _mesh_like[graph] = halves.cut(sweep_partition(halves)) < LOCAL_SHARE * mean_cut
    return _mesh_like[graph]
