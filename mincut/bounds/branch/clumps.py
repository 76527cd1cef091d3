"""Groups of paths, which `certificate.check_clumps` turns into a case distinction.

A flow prunes only once the fixed nodes have a long boundary. An uncut path gives one at the price
of a single two-way branch. So the paths should be long and straight, and a group's far apart.
"""

from __future__ import annotations

import numpy as np

from mincut.bounds.branch.certificate import Overlap, Question
from mincut.bounds.branch.network import Network
from mincut.bounds.branch.paths import crossing_paths, disjoint_paths
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import kernel
from mincut.runtime.deadline import Deadline
from mincut.runtime.memory import cache_misses
from mincut.runtime.threads import parallel_map

_PATHS = 4
"""A group's share of the edges is cut into this many paths. More spread better, but each doubles
the cases."""
_MOST_PATHS = 6
"""Paths come out shorter than planned, so a group may take this many."""
_LEAST_EDGES, _MOST_GROUPS = 3, 2000
"""Groups of fewer edges gain nothing, and more groups would take too long to choose."""


def find_clumps(
    network: Network, question: Question, deadline: Deadline
) -> tuple[list[list[Ints]], int]:
    """Enough groups, and the work spent. There are none if they do not fit, or time is up."""
    edges, overlap = _plan(network, question)
    n, groups = network.nodes, overlap.groups_needed(network.total, question)
    if edges < _LEAST_EDGES or groups > _MOST_GROUPS:
        return [], 0
    length, most = max(2, round(edges / _PATHS)), _MOST_PATHS * groups
    if question.limit or not network.graph.removal:
        paths = crossing_paths(network, overlap, length, most, deadline)
    else:  # only removed nodes spoil groups, so sharing nodes gains nothing
        paths = disjoint_paths(network, length, most)
    found = _group(network, paths, groups, deadline) if len(paths) >= groups else []
    work = 2 * len(paths) * len(network.graph.indices) * cache_misses(n)
    return ([] if deadline.expired else found), int(work)


def _plan(network: Network, question: Question) -> tuple[float, Overlap]:
    """The overlap that leaves the most edges for each group, and that number.

    Nodes that lie on t paths give at most t n edges, but each removed node then spoils t groups.
    Many light edges can be cut, which takes many groups too. So the paths may avoid the lightest.
    """
    n, total, best = network.nodes, network.total, (0.0, Overlap(1, 0))
    for lightest in network.light_weights:
        edges = int(np.count_nonzero(network.graph.weights >= lightest)) // 2
        # With no node to remove, sharing costs nothing.
        for sharing in range(1, edges // n + 2) if question.kept < total else [n]:
            overlap = Overlap(sharing, lightest)
            each = min(edges, sharing * n) / max(overlap.groups_needed(total, question) - 1, 1)
            best = max(best, (each, overlap), key=lambda plan: plan[0])
    return best


def _group(network: Network, paths: list[Ints], count: int, deadline: Deadline) -> list[list[Ints]]:
    """In each round, the poorest group first takes the path of most boundary times distance."""
    indptr, indices = network.graph[:2]
    lengths, nodes = np.array([len(path) for path in paths]), np.concatenate(paths)
    starts = np.cumsum(lengths) - lengths
    boundaries = np.add.reduceat(np.diff(indptr)[nodes] - 2.0, starts) + 2
    groups: list[list[Ints]] = [[] for _ in range(count)]
    wealth, free = np.zeros(count), np.ones(len(paths), bool)

    def mean_distances(group: list[Ints]) -> Floats:
        """From the group to each path; negative for a path that meets it."""
        if not group or deadline.expired:
            return np.ones(len(paths), np.float32)
        hops = _distances(indptr, indices, np.concatenate(group))[nodes]
        mean = np.add.reduceat(hops, starts) / lengths
        return np.where(np.logical_or.reduceat(hops == 1, starts), -1, mean).astype(np.float32)

    for _ in range(-(-len(paths) // count)):
        choosers = np.argsort(wealth, kind="stable")[: free.sum()]
        distances = parallel_map(mean_distances, [groups[i] for i in choosers])
        for i, distance in zip(choosers, distances, strict=True):
            worth = np.where(free, boundaries * distance, -1.0)
            if worth[chosen := int(np.argmax(worth))] >= 0:
                groups[i].append(paths[chosen])
                wealth[i], free[chosen] = wealth[i] + boundaries[chosen], False
    # In a random order, the first groups are a fair sample of the work for all.
    return [groups[i] for i in np.random.default_rng(0).permutation(count)]


@kernel
def _distances(indptr: Ints, indices: Ints, sources: Ints) -> Ints:
    """One more than the number of edges to the nearest source; 0 where there is no way."""
    hops, queue = np.zeros(len(indptr) - 1, np.int32), np.empty(len(indptr) - 1, np.uint32)
    done, size = 0, len(sources)
    for i in range(size):
        hops[sources[i]], queue[i] = 1, sources[i]
    while done < size:
        u = queue[done]
        done += 1
        for e in range(indptr[u], indptr[u + 1]):
            if hops[indices[e]] == 0:
                hops[indices[e]], queue[size] = hops[u] + 1, indices[e]
                size += 1
    return hops
