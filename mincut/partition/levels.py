"""The graph as the kernels see it, and its coarsening for multilevel searches."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from mincut.graph import Graph
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.compilation import kernel
from mincut.runtime.deadline import Deadline

_Whole = TypeVar("_Whole", bound=np.integer[Any])
_BLOCK = 2**15


class Level(NamedTuple):
    """A graph in CSR form, whose node v stands for nodes of the total weight `mass[v]`.

    `indices` is unsigned, which spares the kernels a test for negative indices. `unit` says
    that every weight is 1.
    """

    indptr: Ints
    indices: Ints
    weights: Floats
    mass: Ints
    unit: bool


def finest_level(graph: Graph, mass: Ints | None = None) -> Level:
    """`graph` itself, sharing its arrays. By default each node weighs 1."""
    matrix = graph.adjacency
    return Level(
        np.require(matrix.indptr, np.int32, ("C", "W")),
        np.require(matrix.indices, np.int32, ("C", "W")).view(np.uint32),
        np.require(matrix.data, np.float64, ("C", "W")),
        np.ones(graph.nodes, np.int64) if mass is None else np.require(mass, np.int64, ("C", "W")),
        not graph.weighted,
    )


def density(level: Level) -> float:
    """The share of the pairs of nodes that are joined."""
    n = len(level.mass)
    return len(level.indices) / max(1, n * (n - 1))


def typical_weight(level: Level) -> float:
    """The root mean square of the edge weights: what the start of a cooling must overcome."""
    if level.unit or len(level.weights) == 0:
        return 1.0
    return math.sqrt(np.einsum("i,i", level.weights, level.weights) / len(level.weights))


def light_weight(level: Level) -> float:
    """About the lower quartile of the edge weights: what the end of a cooling must tell apart."""
    if level.unit or len(level.weights) == 0:
        return 1.0
    sample = np.sort(level.weights[:: 1 + len(level.weights) // 256])
    return min(float(sample[len(sample) // 4]), typical_weight(level))


def weight_range(level: Level, rng: np.random.Generator) -> tuple[float, float]:
    """The weights that set the first and the last temperature of one of many coolings.

    Where weights differ widely, a good cut may run through heavy edges or light ones only. So
    the first is drawn from between the light and the typical weight, on a log scale.
    """
    light = light_weight(level)
    return light * (typical_weight(level) / light) ** rng.random(), light


def coarsen(
    level: Level,
    nodes: int,
    heaviest: int,
    rng: np.random.Generator,
    deadline: Deadline,
    guides: Sequence[Labels] = (),
) -> tuple[list[Level], list[Ints]]:
    """Ever coarser graphs from `level` on, and for each but the last its nodes' parents.

    It stops near `nodes` nodes, or when little more can be merged without a mass above
    `heaviest`. All levels together hold at most a fixed multiple of the first one's edges.
    Nodes merge only if each of the `guides` gives them one label, so every level can express
    those partitions exactly.
    """
    levels: list[Level] = [level]
    parents: list[Ints] = []
    room = 6 * len(level.indices)
    cells: Ints = np.zeros(len(level.mass), np.int64)
    for labels in guides:
        cells = cells * (int(labels.max()) + 1) + labels
    while (n := len(level.mass)) > nodes and room >= 0 and not deadline.expired:
        parent, count = _match(level, cells, _shuffled(n, rng), rng.random(n), heaviest)
        if count > 0.95 * n:
            break
        level = Level(*_contract(level, parent, count), False)
        cells = merged(cells, [parent])
        room -= len(level.indices)
        levels.append(level)
        parents.append(parent)
    return levels, parents


def _shuffled(n: int, rng: np.random.Generator) -> Ints:
    """The nodes in random order within blocks, which stay in the cache."""
    order = np.arange(n)
    for start in range(0, n, _BLOCK):
        rng.shuffle(order[start : start + _BLOCK])
    return order


def merged(values: NDArray[_Whole], parents: Sequence[Ints]) -> NDArray[_Whole]:
    """For each node of the level to which `parents` lead, the value that its members share."""
    for parent in parents:
        coarse = np.empty(parent.max() + 1, values.dtype)
        coarse[parent] = values
        values = coarse
    return values


@kernel
def _match(
    level: Level, cells: Ints, order: Ints, jitter: Floats, heaviest: int
) -> tuple[Ints, int]:
    """Each node's group, and the number of groups. A group lies within one of the `cells`.

    A node pairs with the free neighbour to which it has the most weight for that neighbour's
    mass. With none free it joins a neighbour's group, so that stars shrink too. Nodes without
    neighbours pair with each other.
    """
    indptr, indices, weights, mass, _ = level
    n = len(mass)
    leader = np.empty(n, np.int32)
    group_mass = mass.copy()
    for v in range(n):
        leader[v] = -1
    lonely = -1
    for v in order:
        if leader[v] >= 0:
            continue
        mate, best = v, 0.0
        for e in range(indptr[v], indptr[v + 1]):
            u = np.int64(indices[e])
            head = u if leader[u] < 0 else leader[u]
            rating = weights[e] * (2.0 + jitter[u]) / max(group_mass[head], 1)
            if leader[u] >= 0:
                rating *= 0.25
            if rating > best and cells[u] == cells[v] and group_mass[head] + mass[v] <= heaviest:
                mate, best = head, rating
        if indptr[v] == indptr[v + 1]:
            if lonely >= 0 and cells[lonely] == cells[v] and mass[lonely] + mass[v] <= heaviest:
                mate, lonely = lonely, -1
            else:
                lonely = v
        leader[v] = leader[mate] = mate
        if mate != v:
            group_mass[mate] += mass[v]
    parent = np.empty(n, np.int32)
    count = 0
    for v in range(n):
        if leader[v] == v:
            parent[v] = count
            count += 1
    for v in range(n):
        parent[v] = parent[leader[v]]
    return parent, count


@kernel
def _contract(level: Level, parent: Ints, count: int) -> tuple[Ints, Ints, Floats, Ints]:
    """The arrays of the graph whose nodes are the groups `parent`. Its rows are not sorted."""
    indptr, indices, weights, mass, _ = level
    first = np.empty(count, np.int32)
    place = np.empty(count, np.int32)
    new_mass = np.empty(count, np.int64)
    for group in range(count):
        first[group], place[group], new_mass[group] = -1, -1, 0
    following = np.empty(len(mass), np.int32)
    for v in range(len(mass)):
        following[v], first[parent[v]] = first[parent[v]], v
        new_mass[parent[v]] += mass[v]
    new_indptr = np.empty(count + 1, np.int32)
    new_indices = np.empty(len(indices), np.uint32)
    new_weights = np.empty(len(indices), np.float64)
    end = 0
    for group in range(count):
        new_indptr[group] = end
        v = first[group]
        while v >= 0:
            for e in range(indptr[v], indptr[v + 1]):
                other = parent[indices[e]]
                if place[other] >= new_indptr[group]:
                    new_weights[place[other]] += weights[e]
                elif other != group:
                    place[other], new_indices[end], new_weights[end] = end, other, weights[e]
                    end += 1
            v = following[v]
    new_indptr[count] = end
    return new_indptr, new_indices[:end], new_weights[:end], new_mass
