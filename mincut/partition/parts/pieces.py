"""Keeping parts connected, and making them so."""

from __future__ import annotations

import numpy as np

from mincut.partition.levels import Level
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.compilation import kernel

REACH = 100
"""The nodes that are searched for a way round a node. On a mesh it leads round one cell."""


@kernel
def holds_together(level: Level, labels: Labels, v: int, queue: Ints) -> bool:
    """Whether v's neighbours in its part are soon found to be connected without it.

    `queue` has room for `REACH` nodes. Those that the search has met have their label negated.
    """
    indptr, indices = level.indptr, level.indices
    own, wanted, size, done = labels[v], 0, 0, 0
    for e in range(indptr[v], indptr[v + 1]):
        if labels[indices[e]] == own:
            wanted += 1
            queue[0] = indices[e]
    if wanted <= 1:
        return True
    labels[v] = labels[queue[0]] = ~own
    size = 1
    while done < size and wanted:
        u = queue[done]
        done += 1
        for e in range(indptr[u], indptr[u + 1]):
            wanted -= indices[e] == v
            if labels[indices[e]] == own and size < REACH:
                labels[indices[e]], queue[size] = ~own, indices[e]
                size += 1
    labels[v] = own
    for i in range(size):
        labels[queue[i]] = own
    return wanted == 0


@kernel
def find_pieces(level: Level, labels: Labels) -> tuple[Ints, Ints, int]:
    """The nodes, piece after piece; where each connected piece of a part starts; their number."""
    indptr, indices, n = level.indptr, level.indices, len(labels)
    order, starts, seen = np.empty(n, np.int32), np.empty(n + 1, np.int32), np.zeros(n, np.int32)
    size = done = count = 0
    for root in range(n):
        if seen[root]:
            continue
        starts[count], order[size], seen[root] = size, root, 1
        count += 1
        size += 1
        while done < size:
            u = order[done]
            done += 1
            for e in range(indptr[u], indptr[u + 1]):
                if not seen[indices[e]] and labels[indices[e]] == labels[u]:
                    seen[indices[e]], order[size] = 1, indices[e]
                    size += 1
    starts[count] = n
    return order, starts, count


@kernel
def join_strays(level: Level, labels: Labels, parts: int) -> None:
    """Keep each part's heaviest piece, and hand the other nodes to the parts that reach them first.

    Nodes in a component that has no such piece stay as they are.
    """
    indptr, indices, _, mass, _ = level
    order, starts, count = find_pieces(level, labels)
    kept, heaviest = np.zeros(parts, np.int64), np.zeros(parts, np.int64)
    for piece in range(count):
        weight, part = 1, labels[order[starts[piece]]]
        for i in range(starts[piece], starts[piece + 1]):
            weight += mass[order[i]]
        if weight > heaviest[part]:
            kept[part], heaviest[part] = piece, weight
    queue, settled = np.empty(len(labels), np.int32), np.zeros(len(labels), np.int32)
    size = done = 0
    for part in range(parts):
        for i in range(starts[kept[part]], starts[kept[part] + 1] if heaviest[part] else 0):
            queue[size], settled[order[i]] = order[i], 1
            size += 1
    while done < size < len(labels):
        u = queue[done]
        done += 1
        for e in range(indptr[u], indptr[u + 1]):
            if not settled[indices[e]]:
                settled[indices[e]], labels[indices[e]], queue[size] = 1, labels[u], indices[e]
                size += 1
