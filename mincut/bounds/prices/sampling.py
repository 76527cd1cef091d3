"""Many runs of annealing: their starts, their temperatures, and their threads. Not trusted."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from mincut.bounds.prices.annealing import Ground, anneal_all
from mincut.partition.levels import Level, coarsen
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.deadline import Deadline
from mincut.runtime.threads import parallel_map

_BATCH = 8
"""The sets that a thread takes at a time."""
_MELTING, _GENTLE, _COARSE_HEAT = (0.2, 2.0), (0.2, 0.6), (0.3, 1.2)
"""Ranges of first temperatures. A low one keeps the shape of the start."""
_COARSE_SHARE, _COARSEST = 0.7, 20
"""The runs that begin on a coarser graph, and the fewest nodes that a set has there."""


def anneal(
    ground: Ground,
    q: Floats,
    sets: Ints,
    rng: Generator,
    balls: Floats | None = None,
    heat: tuple[float, float] = _MELTING,
) -> tuple[Floats, int]:
    """`anneal_all`, from first temperatures in the range `heat`."""
    heats = np.exp(rng.uniform(math.log(heat[0]), math.log(heat[1]), len(sets)))
    states = rng.integers(1 << 62, size=len(sets))
    added = np.zeros((len(sets), 2)) if balls is None else balls

    def run(rows: slice) -> tuple[Floats, int]:
        return anneal_all(ground, q, sets[rows], added[rows], heats[rows], states[rows])

    found = parallel_map(run, [slice(i, i + _BATCH) for i in range(0, len(sets), _BATCH)])
    return np.concatenate([values for values, _ in found]), sum(work for _, work in found)


def sample(
    ground: Ground, q: Floats, known: Ints, count: int, rng: Generator
) -> tuple[Ints, Floats, int]:
    """Up to `count` sets with sizes in the range, their values cut(S) - q(S), and the work.

    Moves of single nodes seldom take or drop a whole region. So most runs begin on a coarser graph.
    """
    sets, balls = _starts(known, count, rng)
    split, (coarse, parent) = int(_COARSE_SHARE * count), _coarsen(ground, rng)
    member = np.empty(len(coarse.sizes), np.int64)
    member[parent] = np.arange(len(q))
    rough, unit = np.take(sets[:split], member, axis=1), coarse.weights.mean()
    coarse, coarse_q = coarse._replace(weights=coarse.weights / unit), np.bincount(parent, q) / unit
    coarse_work = anneal(coarse, coarse_q, rough, rng, balls[:split], _COARSE_HEAT)[1]
    sets[:split] = np.take(rough, parent, axis=1)
    refined, refining_work = anneal(ground, q, sets[:split], rng, heat=_GENTLE)
    direct, direct_work = anneal(ground, q, sets[split:], rng, balls[split:])
    values = np.append(refined, direct)
    work = coarse_work + refining_work + direct_work + 100 * len(ground.indices) + 5 * sets.size
    return sets[values < np.inf], values[values < np.inf], work


def _starts(known: Ints, count: int, rng: Generator) -> tuple[Ints, Floats]:
    """Sets in random order, and for each the sizes of two balls to add, as shares of a part.

    The cheapest sets often have several pieces, which annealing seldom adds. So a third of the
    `known` sets gain a ball, and a third another set. The other starts are two balls, or one.
    """
    sets, old = np.zeros((count, known.shape[1]), np.int8), np.arange(count) < len(known)
    sets[old], kind, share = known, rng.integers(3, size=count), rng.random(count)
    joined = old & (kind == 0)
    sets[joined] |= known[rng.integers(len(known), size=joined.sum())]
    first = np.where(old, share**2 * (kind == 1), np.where(kind == 0, 1.0, share))
    order = rng.permutation(count)
    return sets[order], np.column_stack([first, (1 - first) * ~old])[order]


def _coarsen(ground: Ground, rng: Generator) -> tuple[Ground, Ints]:
    """A graph of random coarseness, and for each node the one that stands for it there."""
    n, total = len(ground.sizes), int(ground.sizes.sum())
    fewest = _COARSEST * total / max(ground.most, 1)
    nodes = fewest * max(n / 3 / fewest, 1) ** rng.random()
    level = Level(ground.indptr.view(np.int32), ground.indices, ground.weights, ground.sizes, False)
    levels, parents = coarsen(level, int(nodes), max(2, int(3 * total / nodes)), rng, Deadline())
    while len(levels) > 1 and not len(levels[-1].weights):
        del levels[-1], parents[-1]
    parent, (indptr, indices, weights, sizes, _) = np.arange(n), levels[-1]
    for each in parents:
        parent = each[parent].astype(np.int64)
    return Ground(indptr.view(np.uint32), indices, weights, sizes, *ground[4:]), parent
