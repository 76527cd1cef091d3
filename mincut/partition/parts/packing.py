"""Making the caps hold where paths between neighbouring parts cannot: it is bin packing."""

from __future__ import annotations

import heapq

import numpy as np

from mincut.partition.heap import pop, push
from mincut.partition.levels import Level
from mincut.partition.parts.balance import HUB, by_part, excesses, rise
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.compilation import int64, kernel
from mincut.runtime.random_numbers import advance, below, exponential


@kernel
def shed(level: Level, labels: Labels, caps: Ints) -> int:
    """Move nodes from heavy parts to any with room, cheapest first. Returns the excess left."""
    indptr, indices, _, mass, _ = level
    parts, room = len(caps), len(indices) + len(labels) + 1
    keys, items = np.empty(room), np.empty(room, np.int64)
    excess, total = excesses(level, labels, caps)
    order, starts = by_part(labels, parts)
    roomy_keys, roomy, count = np.empty(parts + 1), np.empty(parts + 1, np.int64), int64(0)
    for part in range(parts):
        if excess[part] < 0:
            count = push(roomy_keys, roomy, count, float(excess[part]), part)
    for a in range(parts):
        size, members = int64(0), starts[a + 1] - starts[a]
        for v in order[starts[a] : starts[a + 1] if excess[a] > 0 else 0]:
            if mass[v]:
                cost = rise(level, labels, v, int64(-1)) / min(mass[v], excess[a])
                size = push(keys, items, size, cost, v)
        while size and count and excess[a] > 0 and members > 1:
            v, b = items[0], roomy[0]
            size = pop(keys, items, size)
            if labels[v] != a or excess[b] + mass[v] > 0:
                continue
            total -= min(mass[v], excess[a])
            labels[v] = b
            excess[a] -= mass[v]
            excess[b] += mass[v]
            members -= 1
            count = push(roomy_keys, roomy, pop(roomy_keys, roomy, count), float(excess[b]), b)
            for e in range(indptr[v], indptr[v + 1]):
                u = int64(indices[e])
                if labels[u] == a and mass[u] and indptr[u + 1] - indptr[u] <= HUB:
                    cost = rise(level, labels, u, b) / min(mass[u], max(excess[a], 1))
                    size = push(keys, items, size, cost, u)
    return total


@kernel
def swap_to_fit(level: Level, labels: Labels, caps: Ints, tries: int, state: int) -> int:
    """Random swaps and moves that take no notice of the cut. Returns the excess left.

    In the first half of the `tries`, a change must lower the excess, so that few nodes move. Later
    ones anneal it, at a temperature of a fifth of the excess of a heavy part.
    """
    mass, n, parts = level.mass, len(labels), len(caps)
    excess, total = excesses(level, labels, caps)
    members, heavy = np.zeros(parts, np.int64), 0
    for label in labels:
        members[label] += 1
    for part in range(parts):
        heavy += excess[part] > 0
    for done in range(tries):
        state = advance(state)
        v = below(state, n)
        a, patient = labels[v], 2 * done < tries
        if total == 0 or (patient and excess[a] <= 0):
            continue
        state = advance(state)
        u = below(state, n)
        b, swap = labels[u], state & (3 << 16) != 0 or members[a] == 1
        moved = mass[v] - mass[u] * swap
        before = max(excess[a], 0), max(excess[b], 0)
        after = max(excess[a] - moved, 0), max(excess[b] + moved, 0)
        change = after[0] + after[1] - before[0] - before[1]
        if a != b and change < (0.0 if patient else 0.2 * total / heavy * exponential(state)):
            labels[v] = b
            if swap:
                labels[u] = a
            members[a] -= 1 - swap
            members[b] += 1 - swap
            excess[a] -= moved
            excess[b] += moved
            total += change
            heavy += (after[0] > 0) + (after[1] > 0) - (before[0] > 0) - (before[1] > 0)
    return total


def heaviest_first(mass: Ints, caps: Ints) -> Labels:
    """Graham's rule: each node, from the heaviest down, goes to the part with the most room."""
    labels = np.empty(len(mass), np.int32)
    parts = [(False, -cap, part) for part, cap in enumerate(caps.tolist())]
    heapq.heapify(parts)  # the empty ones come first
    for v in np.argsort(-mass, kind="stable").tolist():
        _, excess, labels[v] = parts[0]
        heapq.heapreplace(parts, (True, excess + int(mass[v]), parts[0][2]))
    return labels
