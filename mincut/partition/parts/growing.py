"""A first partition, by recursive bisection. One side of each is grown greedily from a far node."""

from __future__ import annotations

import numpy as np

from mincut.partition.heap import pop, push
from mincut.partition.levels import Level
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.compilation import int64, kernel
from mincut.runtime.random_numbers import advance, below


@kernel
def grow_parts(level: Level, caps: Ints, state: int) -> Labels:
    """Parts that are not empty, with weights roughly in proportion to the `caps`.

    A range of parts owns a range of `order`, and its nodes carry the label of its first part.
    """
    mass, n, parts = level.mass, len(level.mass), len(caps)
    labels, order = np.zeros(n, np.int32), np.empty(n, np.int64)
    for v in range(n):
        order[v] = v
    begin, last = np.zeros(parts + 1, np.int64), np.zeros(parts + 1, np.int64)
    begin[parts], last[0] = n, parts
    keys, items = (
        np.empty(len(level.indices) + n + 1),
        np.empty(len(level.indices) + n + 1, np.int64),
    )
    rise, first = np.empty(n), 0
    while first < parts:
        end = last[first]
        if end == first + 1:
            first = end
            continue
        state = advance(state)
        middle = first + max(1, (end - first) * (2 + below(state, int64(3))) // 6)
        total = room = near_room = 0.0
        for i in range(begin[first], begin[end]):
            total += mass[order[i]]
        for part in range(first, end):
            room += caps[part] + 1e-9
            near_room += (caps[part] + 1e-9) * (part >= middle)
        nodes = order[begin[first] : begin[end]]
        counts = end - middle, len(nodes) - (middle - first)
        state = advance(state)
        seed = _far_node(level, labels, nodes[below(state, len(nodes))], items)
        _grow(
            level, labels, nodes, seed, middle, total * near_room / room, counts, rise, keys, items
        )
        stay = 0
        for i in range(len(nodes)):
            if labels[nodes[i]] == first:
                nodes[i], nodes[stay] = nodes[stay], nodes[i]
                stay += 1
        begin[middle], last[middle], last[first] = begin[first] + stay, end, middle
    return labels


@kernel
def _far_node(level: Level, labels: Labels, root: int, queue: Ints) -> int:
    """The last node of a breadth-first search among the nodes with the root's label."""
    own, size, done = labels[root], 1, 0
    labels[root], queue[0] = -1, root
    while done < size:
        for e in range(level.indptr[queue[done]], level.indptr[queue[done] + 1]):
            if labels[level.indices[e]] == own:
                labels[level.indices[e]], queue[size] = -1, level.indices[e]
                size += 1
        done += 1
    for i in range(size):
        labels[queue[i]] = own
    return int64(queue[size - 1])


@kernel
def _grow(
    level: Level,
    labels: Labels,
    nodes: Ints,
    seed: int,
    new: int,
    wanted: float,
    counts: tuple[int, int],
    rise: np.ndarray,
    keys: np.ndarray,
    items: Ints,
) -> None:
    """Give the label `new` to `nodes` of about the `wanted` weight, whose number is in `counts`.

    The next is the neighbour whose move adds least to the cut; without one, any node.
    """
    indptr, indices, weights, mass, _ = level
    old = labels[seed]
    for v in nodes:
        rise[v] = 0.0
        for e in range(indptr[v], indptr[v + 1]):
            rise[v] += weights[e] * (labels[indices[e]] == old)
    size, taken, weight, spare = push(keys, items, int64(0), 0.0, seed), 0, 0.0, 0
    while taken < counts[1] and (weight < wanted or taken < counts[0]):
        if size:
            v = items[0]
            size = pop(keys, items, size)
        elif spare < len(nodes):
            v = nodes[spare]
            spare += 1
        else:
            break
        if labels[v] != old:
            continue
        if taken >= counts[0] and weight + mass[v] / 2 > wanted:
            if size == 0:
                break
            continue
        labels[v] = new
        taken += 1
        weight += mass[v]
        for e in range(indptr[v], indptr[v + 1]):
            u = int64(indices[e])
            if labels[u] == old:
                rise[u] -= 2 * weights[e]
                size = push(keys, items, size, rise[u], u)
