"""Two ways to lay long paths with no edge in common."""

from __future__ import annotations

import heapq

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from mincut.bounds.branch.certificate import Overlap
from mincut.bounds.branch.network import Network
from mincut.runtime.arrays import Ints
from mincut.runtime.compilation import kernel
from mincut.runtime.deadline import Deadline

_PATIENCE = 300
"""A path ends when so many nodes bring it no further. More finds longer detours, more slowly."""
_USED = -1


def crossing_paths(
    network: Network, overlap: Overlap, length: int, most: int, deadline: Deadline
) -> list[Ints]:
    """Shortest paths from random nodes, which share nodes as far as `overlap` allows."""
    n, (indptr, indices, weights) = network.nodes, network.graph[:3]
    usable, room = weights >= overlap.lightest, np.full(n, overlap.sharing)
    paths: list[Ints] = []
    for start in np.random.default_rng(0).permutation(n):
        if len(paths) == most or deadline.expired:
            break
        if room[start]:
            path = _take_path(indptr, indices, network.height, usable, room, start, length)
            paths += [path] if len(path) > 1 else []
    return paths


def disjoint_paths(network: Network, length: int, most: int) -> list[Ints]:
    """Pieces of paths that run side by side. Random ones would block each other on a mesh."""
    n, (indptr, indices) = network.nodes, network.graph[:2]
    rising = np.argsort(network.height, kind="stable")
    graph = sp.csr_array((np.ones(len(indices), bool), indices, indptr), (n, n))[rising][:, rising]
    starts = np.argsort(np.abs(np.arange(n) - n // 2), kind="stable")
    pattern = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    nodes, ends = _parallel_paths(*pattern, starts)
    whole = [path for path in np.split(rising[nodes], ends) if len(path) > 1]
    pieces: list[Ints] = []
    for path in whole:
        pieces += np.array_split(path, max(1, round(len(path) / length)))
    return sorted(pieces, key=len, reverse=True)[:most]


@kernel
def _take_path(
    indptr: Ints,
    indices: Ints,
    height: Ints,
    usable: NDArray[np.bool_],
    room: Ints,
    start: int,
    length: int,
) -> Ints:
    """A shortest path from `start` of `length` edges, or as many as there are.

    It keeps to `usable` edges and to nodes with `room`, and uses them up. It ends as far up or down
    in `height` as it can, since paths that all run the same way do not cut each other off.
    """
    parent, queue = np.full(len(room), -1, np.int32), np.empty(len(room), np.int32)
    parent[start], queue[0] = start, start
    done, size, depth = 0, 1, -1
    while done < size and (depth := depth + 1) < length:
        level_end = size
        for u in queue[done:level_end]:
            for e in range(indptr[u], indptr[u + 1]):
                v = indices[e]
                if usable[e] and room[v] and parent[v] < 0:
                    parent[v], queue[size] = u, v
                    size += 1
        done = level_end
    path = np.empty(depth + 1, np.int64)
    v = queue[size - 1]
    for u in queue[done:size]:
        if abs(height[u] - height[start]) > abs(height[v] - height[start]):
            v = u
    for i in range(len(path)):
        path[i], u = v, parent[v]
        room[v] -= 1
        for one, other in ((u, v), (v, u)):
            for e in range(indptr[one], indptr[one + 1]):
                usable[e] &= indices[e] != other
        v = u
    return path


@kernel
def _parallel_paths(indptr: Ints, indices: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """Disjoint paths end to end, and where each ends.

    The nodes' numbers must rise from one end of the graph to the other. From each start, a
    best-first search climbs as high as it can, and a second one goes down from there. Paths that
    all run the same way do not cut each other off, and so stay long.
    """
    n = len(starts)
    parent, seen = np.zeros(n, np.int64), np.zeros(n, np.int64)
    nodes, ends = np.zeros(n, np.int64), np.zeros(n, np.int64)
    size = count = search = 0
    for start in starts:
        if seen[start] == _USED:
            continue
        root = end = start
        for sign in (1, -1):
            root, idle, search = end, 0, search + 1
            seen[root], frontier = search, [-sign * root]
            while frontier and idle < _PATIENCE:
                u = -sign * heapq.heappop(frontier)
                idle += 1
                if sign * u > sign * end:
                    end, idle = u, 0
                for e in range(indptr[u], indptr[u + 1]):
                    v = indices[e]
                    if seen[v] != _USED and seen[v] != search:
                        seen[v], parent[v] = search, u
                        heapq.heappush(frontier, -sign * v)
        while seen[root] != _USED:
            nodes[size], seen[end], end = end, _USED, parent[end]
            size += 1
        ends[count] = size
        count += 1
    return nodes[:size], ends[:count]
