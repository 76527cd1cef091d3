"""A small vertex separator with sides of bounded size, by multilevel annealing.

Labels 0 and 1 are the sides, and 2 is the separator. The one move takes a node from the
separator into a side, and pulls its neighbours in the other side into the separator. So no
edge ever joins the sides.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from mincut.graph import Graph
from mincut.partition.cooling import Stage, cooled, stages
from mincut.partition.evolution import evolve
from mincut.partition.gain_table import copy_labels
from mincut.partition.levels import Level, density, finest_level
from mincut.partition.multilevel import cycle
from mincut.partition.multistart import Multistart
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.compilation import int64, kernel
from mincut.runtime.deadline import Deadline
from mincut.runtime.random_numbers import advance, below, exponential
from mincut.settings import Settings

SEPARATOR = 2
_HOT, _COLD = 0.5, 0.15
"""The temperatures of a cooling, in mean node masses."""
_COLDEST = 0.06
"""The last temperature on the finest level. A step in a separator of s nodes has about s^2 places
to be, so it disappears only below 1 / (2 ln s)."""
_COARSENING = 40
"""The work of a coarsening, in sweeps over the graph."""


def small_separator(
    graph: Graph, max_side: int, settings: Settings, deadline: Deadline, target: int = 0
) -> Labels | None:
    """Labels 0 and 1 for two sides of 1 to `max_side` nodes, and 2 for what separates them.

    Returns None exactly when there are no such labels. The search ends when its work is spent,
    when the separator is down to the lower bound `target`, or at the deadline.
    """
    n = graph.nodes
    if max_side < 1 or graph.edges == n * (n - 1) // 2:
        return None
    max_side = min(int(max_side), n - 1)
    level = finest_level(graph.unweighted())
    results = Multistart(_separator_size, max(target, n - 2 * max_side, 0), settings.seed, deadline)
    results.add(around_least_degree(level, max_side))
    sweep = len(level.indices) + n
    work = settings.effort * budget(graph)
    each = max(min(5e4 * math.sqrt(n), work / 8), 30 * sweep)
    breed = partial(_multilevel, level, max_side, deadline)
    evolve(results, breed, np.arange(n), work, each, _COARSENING * sweep + 5e5)
    return results.best


def budget(graph: Graph) -> float:
    """The work at effort 1: 10,000 sweeps a node, but at most 200,000 sweeps and a cap."""
    return min(min(1e4 * graph.nodes, 2e5) * (2 * graph.edges + graph.nodes), 5e9)


def _separator_size(labels: Labels) -> int:
    return int(np.count_nonzero(labels == SEPARATOR))


def _strangers(level: Level, v: int) -> Ints:
    """The other nodes that are not joined to v."""
    apart = np.ones(len(level.mass), bool)
    apart[level.indices[level.indptr[v] : level.indptr[v + 1]]] = apart[v] = False
    return np.flatnonzero(apart)


def around_least_degree(level: Level, max_side: int) -> Labels:
    """A node of least degree as one side, and nodes not joined to it as the other."""
    labels = np.full(len(level.mass), SEPARATOR, np.int32)
    v = int(np.argmin(np.diff(level.indptr)))
    labels[v], labels[_strangers(level, v)[:max_side]] = 0, 1
    return labels


def _multilevel(
    level: Level,
    max_side: int,
    deadline: Deadline,
    guides: Sequence[Labels],
    work: float,
    rng: np.random.Generator,
) -> Labels:
    """Anneal at every level of a random coarsening, from the first guide or from two nodes.

    A single guide has no other to trade with, so the work of coarsening goes to annealing it.
    """
    n = len(level.mass)
    if len(guides) == 1:
        work += _COARSENING * (len(level.indices) + n)
        return _anneal_from(level, max_side, _HOT, deadline, guides[0], work, rng)

    def start(coarsest: Level) -> Labels:
        labels = np.full(len(coarsest.mass), SEPARATOR, np.int32)
        v = int(rng.choice(np.flatnonzero(np.diff(coarsest.indptr) < len(labels) - 1)))
        labels[v], labels[rng.choice(_strangers(coarsest, v))] = 0, 1
        return labels

    def refine(level: Level, labels: Labels, share: float, first: bool) -> Labels:
        heat = 2 * _HOT if first and not guides else _HOT
        return _anneal_from(level, max_side, heat, deadline, labels, share * work, rng)

    def too_dense(level: Level) -> bool:
        """Merging makes a graph denser, and a dense one's separators say little of finer ones."""
        return density(level) > 0.3

    nodes = int(100 * 2 ** rng.uniform(-1.5, 1.5))
    return cycle(level, guides, nodes, start, refine, rng, deadline, 1 + max_side // 8, too_dense)


def _anneal_from(
    level: Level,
    max_side: int,
    heat: float,
    deadline: Deadline,
    start: Labels,
    work: float,
    rng: np.random.Generator,
) -> Labels:
    """The lightest separator met in annealing from `start`."""
    grain = float(level.mass.mean())
    labels, best = start.copy(), start.copy()
    least = int(level.mass[start == SEPARATOR].sum())
    hot = heat * grain * rng.uniform(0.7, 1.4)
    cold = _COLD * grain if grain > 1 else _COLDEST
    for stage in stages(hot, cold, work, rng, deadline):
        least = _anneal(level, labels, best, least, max_side, stage)
    return best


@kernel
def _relabel(level: Level, labels: Labels, beside: Ints, sizes: Ints, v: int, label: int) -> int:
    """Give v a new label, and return the work done.

    `beside[s, u]` is the mass of u's neighbours with label s, and `sizes[s]` that of all nodes.
    """
    indptr, indices, _, mass, _ = level
    old, own = labels[v], mass[v]
    labels[v] = label
    sizes[old] -= own
    sizes[label] += own
    side, change = (label, own) if old == SEPARATOR else (old, -own)
    for e in range(np.uint32(indptr[v]), np.uint32(indptr[v + 1])):
        beside[side, indices[e]] += change
    return 2 * (indptr[v + 1] - indptr[v]) + 20


@kernel
def _anneal(
    level: Level, labels: Labels, best: Labels, least: int, max_side: int, stage: Stage
) -> int:
    """Metropolis moves on `labels`; returns the least separator mass met, which is `best`'s.

    Each sweep also offers a random node a place in the separator, free of charge if it has no
    neighbours. That is how a component that the separator does not touch can change sides.
    """
    indptr, indices, _, mass, _ = level
    n = len(labels)
    beside, sizes = np.empty((3, n), np.int32), np.empty(3, np.int64)
    members = np.empty(n, np.int64)
    count = sizes[0] = sizes[1] = sizes[2] = 0
    for v in range(n):
        beside[0, v] = beside[1, v] = beside[2, v] = 0
        for e in range(indptr[v], indptr[v + 1]):
            beside[labels[indices[e]], v] += mass[indices[e]]
        sizes[labels[v]] += mass[v]
        members[count] = v
        count += labels[v] == SEPARATOR
    state, done = stage.seed, 0
    while done < stage.work and least > 0:
        _, temperature = cooled(stage, done)
        state = advance(state)
        v = below(state, n)
        willing = indptr[v] == indptr[v + 1] or mass[v] < temperature * exponential(state)
        if willing and labels[v] != SEPARATOR and sizes[labels[v]] > mass[v]:
            done += _relabel(level, labels, beside, sizes, v, SEPARATOR)
            members[count] = v
            count += 1
        done += 40 + 5 * count
        for i in range(count - 1, -1, -1):
            v = members[i]
            state = advance(state)
            side = below(state, int64(2))
            pulled = beside[1 - side, v]
            if (
                pulled - mass[v] >= temperature * exponential(state)
                or sizes[side] + mass[v] > max_side
                or pulled == sizes[1 - side]
            ):
                continue
            count -= 1
            members[i] = members[count]
            done += _relabel(level, labels, beside, sizes, v, side)
            for e in range(indptr[v], indptr[v + 1]):
                u = indices[e]
                if labels[u] == 1 - side:
                    done += _relabel(level, labels, beside, sizes, u, SEPARATOR)
                    members[count] = u
                    count += 1
        if sizes[SEPARATOR] < least:
            least = sizes[SEPARATOR]
            copy_labels(labels, best)
    return least
