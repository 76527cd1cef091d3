"""Searches that keep the sizes exact by swapping pairs of nodes, and the repair of sizes."""

from __future__ import annotations

import numpy as np

from mincut.partition.cooling import Stage, cooled
from mincut.partition.gain_table import copy_labels, gain_table, move, narrowest_type, tabled_cut
from mincut.partition.levels import Level
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.compilation import kernel
from mincut.runtime.deadline import Deadline
from mincut.runtime.random_numbers import advance, below, exponential

_MOST_PASSES = 60


def settle(level: Level, labels: Labels, m: Ints, deadline: Deadline) -> Labels:
    """`labels` brought to the sizes `m`, then improved by swaps until none is found.

    `level` must be the finest. The sizes are exact even if the deadline has expired.
    """
    k = len(m)
    labels = labels.astype(np.int32)
    uncut = gain_table(level, labels, k, narrowest_type(level))
    excess = np.bincount(labels, minlength=k) - m
    while misplaced := int(excess[excess > 0].sum()):
        nodes = np.flatnonzero(excess[labels] > 0)
        rises = uncut[labels[nodes], nodes] - uncut[np.ix_(excess < 0, nodes)].max(axis=0)
        batch = misplaced if deadline.expired else 1 + misplaced // 4
        _shed(level, labels, uncut, excess, nodes[np.argsort(rises, kind="stable")], batch)
    partner, offer = np.zeros((k, k), np.int64), np.full((k, k), np.inf)
    idle = 0
    for _ in range(_MOST_PASSES):
        if idle == 2 or deadline.expired:
            break
        idle = 0 if _swap_pass(level, labels, uncut, partner, offer) else idle + 1
    return labels


@kernel
def _shed(
    level: Level, labels: Labels, uncut: Floats, excess: Ints, nodes: Ints, batch: int
) -> None:
    """Move the first `batch` of `nodes` whose sets are too large to their best set with room."""
    for v in nodes:
        if batch > 0 and excess[labels[v]] > 0:
            target = -1
            for s in range(len(excess)):
                if excess[s] < 0 and (target < 0 or uncut[s, v] > uncut[target, v]):
                    target = s
            excess[labels[v]] -= 1
            excess[target] += 1
            move(level, labels, uncut, v, target)
            batch -= 1


@kernel
def _edge_weight(level: Level, v: int, u: int) -> float:
    """The weight of the edge {v, u}, or 0, by bisection in v's sorted row."""
    low, high = level.indptr[v], level.indptr[v + 1]
    while low < high:
        middle = low + (high - low) // 2
        if level.indices[middle] == u:
            return level.weights[middle]
        if level.indices[middle] < u:
            low = middle + 1
        else:
            high = middle
    return 0.0


@kernel
def _swap_pass(level: Level, labels: Labels, uncut: Floats, partner: Ints, offer: Floats) -> bool:
    """Try each node against each other set's best candidate; say whether the cut fell.

    `partner[a, b]` is the node of set a last seen to be the cheapest to move to set b, and
    `offer[a, b]` what that move would then have added to the cut.
    """
    removed = len(uncut) - 1
    improved = False
    for v in range(len(labels)):
        a = labels[v]
        for b in range(len(uncut)):
            if b == a:
                continue
            rise = uncut[a, v] - uncut[b, v]
            if rise <= offer[a, b] or partner[a, b] == v:
                partner[a, b], offer[a, b] = v, rise
            if rise + offer[b, a] >= 0:
                continue
            u = partner[b, a]
            offer[b, a] = uncut[b, u] - uncut[a, u] if labels[u] == b else np.inf
            rise += offer[b, a]
            if rise < 0 and a != removed and b != removed:
                rise += 2 * _edge_weight(level, v, u)
            if rise < -1e-12 * (abs(uncut[a, v]) + abs(uncut[b, u])):
                move(level, labels, uncut, v, b)
                move(level, labels, uncut, u, a)
                offer[a, b] = offer[b, a] = np.inf
                improved = True
                break
    return improved


@kernel
def anneal_swaps(
    level: Level, dense: Floats, labels: Labels, uncut: Floats, best: Labels, stage: Stage
) -> float:
    """Anneal over swaps of random pairs. Leave the best labels met in `best`; return their cut.

    `dense` is the full adjacency matrix, so this is for small graphs.
    """
    n, removed = len(labels), len(uncut) - 1
    cut = least = tabled_cut(labels, uncut)
    copy_labels(labels, best)
    state, done = stage.seed, 0
    while done < stage.work:
        _, temperature = cooled(stage, done)
        for v in range(n):
            for _ in range(4):
                state = advance(state)
                u = below(state, n)
                a, b = labels[v], labels[u]
                rise = uncut[a, v] - uncut[b, v] + uncut[b, u] - uncut[a, u]
                rise += 2 * dense[v, u] * ((a != removed) & (b != removed))
                if (a != b) & (rise < temperature * exponential(state)):
                    done += move(level, labels, uncut, v, b) + move(level, labels, uncut, u, a)
                    cut += rise
                    if cut < least:
                        least = cut
                        copy_labels(labels, best)
        done += 16 * n
    return least
