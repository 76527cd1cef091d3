"""The depth-first search of `branch`, and its choice of what to branch on.

A search is a stack with one row a level: (item, the label being explored, up to two labels still to
explore, or NONE). An item below n is a node. Item n + i is path i of the search's clumps, which
goes wholly to A or to B. The stack alone says what is left, so it can be put aside or split.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mincut.bounds.branch.certificate import FREE, A, B, S
from mincut.bounds.branch.node import (
    FIXED,
    FOUND,
    INHERITED,
    OPEN,
    PRUNED,
    Bounder,
    bound_node,
    relabel,
)
from mincut.runtime.arrays import Ints
from mincut.runtime.compilation import int64, kernel

NONE = -1
_LOG_ROWS = 4096
_REMEMBERED = 32
"""The levels whose labellings are kept for their later children. More would cost n bytes each."""


class Tree(NamedTuple):
    """One thread's place in the search.

    Attributes:
        symmetric: whether an answer with A and B swapped is an answer too.
        path_starts, path_nodes: the clumps' paths, end to end.
        labellings, planes: at depth % _REMEMBERED, those of the level `owners` names.
        log: for each node that `explore` bounded: its depth, the label that led to it, the item
            that it branched on or NONE if it was pruned, and the prices.
    """

    stack: Ints
    symmetric: bool
    path_starts: Ints
    path_nodes: Ints
    component_sizes: Ints
    labellings: Ints
    planes: Ints
    owners: Ints
    distance: Ints
    queue: Ints
    log: Ints


def new_tree(bounder: Bounder, stack: Ints, paths: list[Ints], component_sizes: Ints) -> Tree:
    """The search that goes on from `stack`, whose nodes are fixed in `bounder`."""
    n = len(component_sizes)
    tree = Tree(
        np.concatenate([stack, np.zeros((n + 1 - len(stack), 4), np.int32)]),
        bounder.question.a == bounder.question.b and not bounder.graph.rewards.any(),
        np.cumsum([0, *map(len, paths)]),
        np.concatenate([np.zeros(0, np.int64), *paths]),
        component_sizes,
        np.zeros((_REMEMBERED, INHERITED, n), np.int8),
        np.zeros((_REMEMBERED, INHERITED, 4), np.int64),
        np.full(_REMEMBERED, NONE, np.int64),
        np.zeros(n, np.uint32),
        np.zeros(n + 1, np.uint32),
        np.empty((_LOG_ROWS, 5), np.int64),
    )
    for item, label in stack[:, :2].tolist():
        _fix(bounder, tree, item, label)
    return tree


def split(stack: Ints) -> list[Ints]:
    """Stacks that together cover `stack`: its shallowest waiting child, and the rest."""
    waiting = np.flatnonzero(stack[:, 2] != NONE)
    if not len(waiting):
        return [stack]
    level, rest = waiting[0], stack.copy()
    column = 3 if stack[level, 3] != NONE else 2
    child = stack[: level + 1].copy()
    child[level, 1:], rest[level, column] = (stack[level, column], NONE, NONE), NONE
    return [rest, child]


@kernel
def explore(bounder: Bounder, tree: Tree, depth: int, quota: int) -> tuple[int, int, int, int]:
    """Search on for about `quota` work. Returns the outcome, depth, work and rows logged.

    The outcome is PRUNED when nothing is left, FOUND with an answer in the bounder's labelling 0,
    or else OPEN.
    """
    stack, work, rows = tree.stack, 0, 0
    while work < quota and rows < len(tree.log):
        outcome, spent = bound_node(bounder)
        work += spent + 100
        if outcome == FOUND:
            return FOUND, depth, work, rows
        entry = tree.log[rows]
        rows += 1
        entry[0], entry[1], entry[2] = depth, stack[depth - 1, 1], NONE
        entry[3], entry[4] = bounder.prices[A] * (spent > 0), bounder.prices[B] * (spent > 0)
        if outcome == OPEN:
            slot = depth % _REMEMBERED
            _copy(bounder.labellings, bounder.planes, tree.labellings[slot], tree.planes[slot])
            tree.owners[slot] = depth
            work += _branch(bounder, tree, depth)
            entry[2] = stack[depth, 0]
            depth += 1
        else:
            while depth:
                _fix(bounder, tree, int64(stack[depth - 1, 0]), int64(FREE))
                if stack[depth - 1, 2] != NONE:
                    break
                depth -= 1
            if not depth:
                return PRUNED, depth, work, rows
            row, slot = stack[depth - 1], (depth - 1) % _REMEMBERED
            row[1], row[2], row[3] = row[2], row[3], NONE
            if tree.owners[slot] == depth - 1:
                _copy(tree.labellings[slot], tree.planes[slot], bounder.labellings, bounder.planes)
        _fix(bounder, tree, int64(stack[depth - 1, 0]), int64(stack[depth - 1, 1]))
    return OPEN, depth, work, rows


@kernel
def _copy(labellings: Ints, planes: Ints, to_labellings: Ints, to_planes: Ints) -> None:
    for row in range(INHERITED):
        source, target = labellings[row], to_labellings[row]
        for v in range(len(source)):
            target[v] = source[v]
        for i in range(4):
            to_planes[row, i] = planes[row, i]


@kernel
def _fix(bounder: Bounder, tree: Tree, item: int, label: int) -> None:
    graph, labellings, planes = bounder.graph, bounder.labellings, bounder.planes
    path, row = item - labellings.shape[1], int64(FIXED)
    if path < 0:
        relabel(graph, labellings, planes, row, item, label)
    else:
        for i in range(tree.path_starts[path], tree.path_starts[path + 1]):
            relabel(graph, labellings, planes, row, tree.path_nodes[i], label)


@kernel
def _branch(bounder: Bounder, tree: Tree, depth: int) -> int:
    """Fill the stack's row `depth`, and return the work. Paths come first, then single nodes."""
    graph, labellings = bounder.graph, bounder.labellings
    row, n, work = tree.stack[depth], labellings.shape[1], 0
    if depth < len(tree.path_starts) - 1:
        row[0], row[1], row[2], row[3] = n + depth, A, B, NONE
    else:
        v = _choose_node(bounder, tree)
        work = 2 * len(graph.indices)
        # The child that cuts more edges goes first. It is likely to be pruned, and is cheapest
        # while the flow is still the parent's.
        pull = 0
        for e in range(graph.indptr[v], graph.indptr[v + 1]):
            for i in range(2):
                other = labellings[i, graph.indices[e]]
                pull += graph.weights[e] * (int(other == A) - int(other == B))
        side = B if pull > 0 else A
        row[0], row[1], row[2], row[3] = v, side, 1 - side, NONE
        if graph.removal:
            row[2], row[3] = S, 1 - side
    symmetric = tree.symmetric
    for above in range(depth):
        symmetric &= tree.stack[above, 1] == S
    if symmetric:  # A and B can still swap names, so the item need not go to B
        row[1], row[2], row[3] = A, S if graph.removal and row[0] < n else NONE, NONE
    return work


@kernel
def _choose_node(bounder: Bounder, tree: Tree) -> int:
    """The free node with the greatest (weight to free nodes + unit)^2 (distance + 1)^(3/4).

    A heavy node far from the fixed ones adds the most flow. Nodes that labellings 0 and 1 put on
    opposite sides come first, as both children then rule one of them out. The price of a size
    above the mean counts as weight.
    """
    graph, labellings, unit = bounder.graph, bounder.labellings, bounder.unit
    indptr, indices, weights = graph.indptr, graph.indices, graph.weights
    fixed, distance, queue = labellings[FIXED], tree.distance, tree.queue
    n, size, done = len(fixed), 0, 0
    for v in range(n):
        distance[v] = n if fixed[v] == FREE else 0
        queue[size] = v
        size += fixed[v] != FREE
    while done < size < n:
        u = queue[done]
        done += 1
        for e in range(indptr[u], indptr[u + 1]):
            if distance[indices[e]] == n:
                distance[indices[e]], queue[size] = distance[u] + 1, indices[e]
                size += 1
    farthest = int64(distance[queue[size - 1]]) if size else 0
    best, greatest = 0, -1.0
    price, mean = abs(bounder.prices[A] - bounder.prices[B]), bounder.total / n
    for v in range(n):
        if fixed[v] != FREE:
            continue
        free_weight = int(price * max(graph.sizes[v] - mean, 0))
        for e in range(indptr[v], indptr[v + 1]):
            free_weight += weights[e] * (fixed[indices[e]] == FREE)
        hops = int64(distance[v])
        if hops == n:  # an untouched component: a small one is no farther than its size allows
            hops = min(farthest + 1, 1 + tree.component_sizes[v] // 8)
        one, other = labellings[0, v], labellings[1, v]
        dispute = 1.0 if one + other == 1 else 1e-2 if one != other else 1e-4
        score = (dispute * (free_weight / unit + 1) ** 2) ** 4 * float(hops + 1) ** 3
        if score > greatest:
            best, greatest = v, score
    return best
