"""Making the caps hold, by passing weight along paths of neighbouring parts to those with room."""

from __future__ import annotations

import numpy as np

from mincut.partition.heap import pop, push
from mincut.partition.levels import Level
from mincut.partition.parts.pieces import REACH, holds_together
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.compilation import int64, kernel
from mincut.runtime.random_numbers import advance, below

_PATIENCE, _PROGRESS = 8, 0.8
"""If so many rounds do not bring the excess down to this share, the paths count as blocked."""
HUB = 100
"""A node with more edges is not weighed anew each time that a neighbour moves."""
_HOP = 0.5
"""What a step of a path costs beside its best move, at most, in typical edge weights."""


@kernel
def by_part(labels: Labels, parts: int) -> tuple[Ints, Ints]:
    """The nodes in the order of their parts, and where each part starts."""
    starts, order = np.zeros(parts + 2, np.int64), np.empty(len(labels), np.int64)
    for label in labels:
        starts[label + 2] += 1
    for part in range(parts):
        starts[part + 2] += starts[part + 1]
    for v in range(len(labels)):
        order[starts[labels[v] + 1]] = v
        starts[labels[v] + 1] += 1
    return order, starts[: parts + 1]


@kernel
def excesses(level: Level, labels: Labels, caps: Ints) -> tuple[Ints, int]:
    """Each part's weight less its cap, and the sum of those that are positive."""
    excess, total = np.zeros(len(caps), np.int64), 0
    for v in range(len(labels)):
        excess[labels[v]] += level.mass[v]
    for part in range(len(caps)):
        excess[part] -= caps[part]
        total += max(excess[part], 0)
    return excess, total


@kernel
def rise(level: Level, labels: Labels, v: int, target: int) -> float:
    """What moving v to the part `target` adds to the cut."""
    total = 0.0
    for e in range(level.indptr[v], level.indptr[v + 1]):
        other = labels[level.indices[e]]
        total += level.weights[e] * (int(other == labels[v]) - int(other == target))
    return total


@kernel
def balance(
    level: Level, labels: Labels, caps: Ints, typical: float, connected: bool, state: int
) -> tuple[int, int]:
    """Move nodes in place. Returns the excess that is left, and the work.

    In each round every part finds its cheapest path to a part with room. Then, from the farthest
    on, each passes its excess to the next on its path, by the cheapest moves.
    """
    indptr, indices, _, mass, _ = level
    room = len(indices) + len(labels) + 1
    keys, items, queue = np.empty(room), np.empty(room, np.int64), np.empty(REACH, np.int64)
    excess, total = excesses(level, labels, caps)
    least, idle, work = total, 0, len(labels)
    while total and idle < _PATIENCE:
        state = advance(state)
        order, starts = by_part(labels, len(caps))
        nearest, following = _paths(
            level, labels, excess, order, starts, typical, connected, state, keys, items
        )
        work += 4 * room
        for a in nearest[::-1]:
            b, size, members = following[a], int64(0), starts[a + 1] - starts[a]
            if b < 0 or excess[a] <= 0:
                continue
            for v in order[starts[a] : starts[a + 1]]:
                for e in range(indptr[v], indptr[v + 1]):
                    if labels[indices[e]] == b:
                        size = push(keys, items, size, rise(level, labels, v, b), v)
                        break
            while size and excess[a] > 0 and members > 1:
                v = items[0]
                size = pop(keys, items, size)
                # A node that is heavier than both parts can bear would only move the trouble.
                if labels[v] != a or (size and mass[v] > 2 * excess[a] + max(-excess[b], 0)):
                    continue
                if connected and not holds_together(level, labels, v, queue):
                    continue
                labels[v] = b
                excess[a] -= mass[v]
                excess[b] += mass[v]
                members -= 1
                for e in range(indptr[v], indptr[v + 1]):
                    u = int64(indices[e])
                    if labels[u] == a and indptr[u + 1] - indptr[u] <= HUB:
                        size = push(keys, items, size, rise(level, labels, u, b), u)
        excess, total = excesses(level, labels, caps)
        least, idle = (total, 0) if total < _PROGRESS * least else (least, idle + 1)
    return total, work


@kernel
def _paths(
    level: Level,
    labels: Labels,
    excess: Ints,
    order: Ints,
    starts: Ints,
    typical: float,
    connected: bool,
    state: int,
    keys: Floats,
    items: Ints,
) -> tuple[Ints, Ints]:
    """Dijkstra from the parts with room: the parts reached, nearest first, and the next of each.

    A step from a to b costs the least rise of a move that way, and a little more at random, so
    that a blocked path is not taken again and again.
    """
    indptr, indices, parts = level.indptr, level.indices, len(excess)
    distance, following = np.empty(parts), np.empty(parts, np.int64)
    nearest, count, size = np.empty(parts, np.int64), 0, int64(0)
    queue, beside = np.empty(REACH, np.int64), np.empty(len(labels) + 1, np.int64)
    pull, inside = np.zeros(len(labels)), np.empty(len(labels))  # weights to b, and to the own part
    for v in range(len(labels)):
        inside[v] = -1.0
    for part in range(parts):
        distance[part], following[part] = 0.0 if excess[part] < 0 else np.inf, -1
        if excess[part] < 0:
            size = push(keys, items, size, 0.0, part)
    while size:
        here, b = keys[0], items[0]
        size = pop(keys, items, size)
        if here > distance[b]:
            continue
        nearest[count] = b
        count += 1
        state = advance(state)
        here += _HOP * typical * (1 + below(state, int64(1024))) / 1024
        touched = 0
        for v in order[starts[b] : starts[b + 1]]:
            for e in range(indptr[v], indptr[v + 1]):
                u = int64(indices[e])
                if here < distance[labels[u]]:
                    beside[touched] = u
                    touched += pull[u] == 0
                    pull[u] += level.weights[e]
        for u in beside[:touched]:
            if inside[u] < 0:
                inside[u] = rise(level, labels, u, int64(-1))
            there, a, pull[u] = here + max(inside[u] - pull[u], 0.0), int64(labels[u]), 0.0
            if there < distance[a] and (not connected or holds_together(level, labels, u, queue)):
                distance[a], following[a] = there, b
                size = push(keys, items, size, there, a)
    return nearest[:count], following
