"""Annealing for graphs without locality, where any node may do well in any set.

Sizes are soft: set s charges a node `price[s] + slope * excess[s]` for a place, where
`excess[s]` is how far it is above its size. Each visit draws the node's set from the Boltzmann
distribution over all k sets, as the largest of the net gains plus Gumbel noise.
"""

from __future__ import annotations

import math

import numpy as np

from mincut.partition.cooling import Stage, cooled, stages
from mincut.partition.gain_table import gain_table, move, move_dense, narrowest_type
from mincut.partition.levels import Level, density, light_weight, typical_weight
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.compilation import int64, kernel
from mincut.runtime.deadline import Deadline
from mincut.runtime.random_numbers import advance, below

_BLOCK = 256
"""Nodes drawn together. A longer block vectorises better, but its draws go stale."""
_NOISE = 4096
"""The length of the table of Gumbel variates, which stays in the first-level cache."""
_LEARNING = 0.1
"""The share of a set's charge for excess that passes into its price after each sweep."""


def spread(level: Level, k: int) -> float:
    """The standard deviation of a node's weight into one of k random sets, in typical weights.

    Temperatures are set in proportion to it.
    """
    degree = len(level.indices) / len(level.mass)
    evenness = (_mean_weight(level) / typical_weight(level)) ** 2
    return math.sqrt(max(degree * (1 - density(level) * evenness) / k, 0.5))


def anneal_sets(
    level: Level,
    dense: Floats,
    start: Labels,
    m: Ints,
    heat: float,
    work: float,
    rng: np.random.Generator,
    deadline: Deadline,
) -> Labels:
    """Labels of nearly the sizes `m`, annealed from `start`; a `heat` of 1 melts it.

    `dense` is `dense_rows(level)`.
    """
    background = density(level) * _mean_weight(level)
    unit, typical = spread(level, len(m)), typical_weight(level)
    # Neighbours draw a node into a large set in proportion to its size; the slope must beat that.
    slope = background + 3 * unit * typical * len(m) / len(start)
    hot, cold = heat * (0.5 * unit + 0.15) * typical, 0.16 * (unit + 1) * light_weight(level)
    bath = _Bath(level, dense, start, m, background, rng)
    for stage in stages(hot, cold, 0.91 * work, rng, deadline):
        bath.run(stage, slope, _LEARNING)
    for stiffness in (2, 4, 8):
        for stage in stages(cold, 0.7 * cold, 0.03 * work, rng, deadline):
            bath.run(stage, slope * stiffness, _LEARNING / stiffness)
        cold *= 0.7
    return bath.labels


def find_clusters(
    level: Level,
    dense: Floats,
    start: Labels,
    m: Ints,
    work: float,
    rng: np.random.Generator,
    deadline: Deadline,
) -> Labels:
    """Dense clusters of free sizes, numbered so that their sizes rank as the kept sizes do.

    With fixed sizes, a cluster that forms in a set of the wrong size can never leave it. Here
    a place costs the same for each node already in the set, whichever set that is.
    """
    background = density(level)
    # Clusters form when the charge lies between the density of the graph and their own.
    margin = min(1 - background, 8 * background) * rng.uniform(0.1, 0.5)
    charge = (background + margin) * _mean_weight(level)
    unit = spread(level, len(m)) * typical_weight(level)
    bath = _Bath(level, dense, start, m, charge, rng)
    for stage in stages(0.6 * unit, 0.15 * unit, work, rng, deadline):
        bath.run(stage, charge, 0.0)
    renamed = np.arange(len(m), dtype=np.int32)
    renamed[np.argsort((m + bath.excess)[:-1], kind="stable")] = np.argsort(m[:-1], kind="stable")
    return renamed[bath.labels]


def _mean_weight(level: Level) -> float:
    return 1.0 if level.unit else float(level.weights.mean())


class _Bath:
    """The state of one run. A kept set's price starts at `charge` for each of its places."""

    def __init__(
        self,
        level: Level,
        dense: Floats,
        start: Labels,
        m: Ints,
        charge: float,
        rng: np.random.Generator,
    ) -> None:
        self.level, self.dense = level, dense
        self.labels = start.copy()
        self.uncut = gain_table(level, start, len(m), narrowest_type(level))
        self.excess = np.bincount(start, minlength=len(m)) - m
        precision = np.float32 if level.unit else np.float64
        self.noise: Floats = rng.gumbel(size=_NOISE + _BLOCK).astype(precision)
        self.price = charge * m
        # The removed set's price lies between the bids of the last node in and the first out.
        bids = np.sort(self.uncut[-1] - (self.uncut[:-1] - self.price[:-1, None]).max(axis=0))
        self.price[-1] = (bids[-m[-1]] + bids[-m[-1] - 1]) / 2 if m[-1] else np.inf

    def run(self, stage: Stage, slope: float, learning: float) -> None:
        state = (self.labels, self.uncut, self.excess, self.price, self.noise)
        _sweep(self.level, self.dense, *state, stage, slope, learning)


@kernel
def _sweep(
    level: Level,
    dense: Floats,
    labels: Labels,
    uncut: Floats,
    excess: Ints,
    price: Floats,
    noise: Floats,
    stage: Stage,
    slope: float,
    learning: float,
) -> None:
    """Visit the nodes in order, again and again, and let prices follow the excess.

    The draws for a block of nodes are made together, in vector instructions. A move is then
    checked against the table as the block's earlier moves have left it.
    """
    k, n = uncut.shape
    block = min(_BLOCK, 4 + n // 16)
    top, choice = np.empty(block, noise.dtype), np.empty(block, np.int32)
    offset = np.empty(k, np.int64)
    state, done, real = stage.seed, 0, noise.dtype.type
    while done < stage.work:
        _, temperature = cooled(stage, done)
        for first in range(0, n, block):
            count = min(block, n - first)
            for i in range(count):
                top[i], choice[i] = -np.inf, 0
            for s in range(k):
                state = advance(state)
                offset[s] = below(state, int64(_NOISE))
                charge, heat = real(price[s] + slope * excess[s]), real(temperature)
                column, shift = np.uint64(first), np.uint64(offset[s])
                for j in range(np.uint64(count)):
                    value = real(uncut[s, column + j]) - charge + heat * noise[shift + j]
                    choice[j] = np.int32(s) if value > top[j] else choice[j]
                    top[j] = max(value, top[j])
            for i in range(count):
                v, a, b = first + i, labels[first + i], choice[i]
                if a == b:
                    continue
                rise = uncut[a, v] - uncut[b, v] + price[b] - price[a]
                rise += slope * (excess[b] - excess[a] + 1)
                if rise < temperature * (noise[offset[b] + i] - noise[offset[a] + i]):
                    excess[a] -= 1
                    excess[b] += 1
                    if len(dense):
                        done += 3 * move_dense(level, dense, labels, uncut, v, b)
                    else:
                        done += 3 * move(level, labels, uncut, v, b)
        for s in range(k):
            price[s] += learning * slope * excess[s]
        done += n * (4 + k // 2)
