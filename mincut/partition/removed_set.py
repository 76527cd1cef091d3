"""Multilevel annealing for sets of given sizes, of which the last is removed and not empty.

Sizes are soft, so that single nodes can move: a set pays `price` for each node, and `slope` times
the square of its excess over its size. Being too small is free. So the sizes may add up to more
than the nodes, which leaves room for isolated nodes to be filled in afterwards.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from mincut.partition.cooling import Stage, cooled, stages
from mincut.partition.gain_table import copy_labels, gain_table, move, tabled_cut
from mincut.partition.levels import Level, weight_range
from mincut.partition.multilevel import cycle
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.compilation import kernel
from mincut.runtime.deadline import Deadline
from mincut.runtime.random_numbers import advance, below, exponential

_SOFT, _STIFF = 0.07, 1.0
"""The slope at the start and at the end of a cooling, in temperatures per node of the level."""
_LOOSE_NODES = 70
"""On a level with more nodes, the first slope is drawn from down to this over n times `_SOFT`.
A hub can change sets only if the sizes give way until its neighbours have followed."""
_LEARNING = 0.2
"""The share of a set's charge for excess that passes into its price after each sweep."""
_INTERIOR = 0.25
"""Random nodes tried in each sweep, per boundary node. Without them an island could vanish but
hardly ever form, and the best cuts of a network with hubs have hundreds of islands."""
_GUIDED_HEAT = 0.4, 3.0
"""The range from which a guided attempt draws its heat. Meshes need little, and hubs much."""


def multilevel_cut(
    level: Level,
    m: Ints,
    guides: Sequence[Labels],
    work: float,
    rng: np.random.Generator,
    deadline: Deadline,
) -> Labels:
    """Labels that nearly fit the sizes `m`, from one multilevel cycle."""
    k = len(m)
    heat = math.exp(rng.uniform(*np.log(_GUIDED_HEAT))) if guides else rng.uniform(0.7, 1.3)

    def start(coarsest: Level) -> Labels:
        return rng.choice(k - 1, len(coarsest.mass), p=m[:-1] / m[:-1].sum()).astype(np.int32)

    def refine(level: Level, labels: Labels, share: float, first: bool) -> Labels:
        melting = 2 if first and not guides else 1
        return anneal_boundary(level, labels, m, melting * heat, share * work, rng, deadline)

    return cycle(level, guides, 8 * k * rng.uniform(0.5, 2), start, refine, rng, deadline)


def anneal_boundary(
    level: Level,
    start: Labels,
    m: Ints,
    heat: float,
    work: float,
    rng: np.random.Generator,
    deadline: Deadline,
) -> Labels:
    """The best labels within the sizes `m` met in annealing from `start`, or else the last ones.

    A `heat` of 1 loosens the boundary and leaves the sets' interiors in place.
    """
    k, n = len(m), len(start)
    unit = math.sqrt(max(len(level.indices) / n, 1.0) / 3)
    heavy, light = weight_range(level, rng)
    hot, cold = 0.55 * heat * unit * heavy, 0.08 * unit * light
    labels, best, least = start.copy(), start.copy(), math.inf
    uncut = gain_table(level, labels, k)
    excess = np.bincount(labels, level.mass, k).astype(np.int64) - m
    price = np.zeros(k)
    grain = float(level.mass.mean())
    soft = _SOFT * min(1, _LOOSE_NODES / n) ** rng.random()
    slopes = (soft / grain**2, _STIFF / grain**2)
    spare = 2 + int(m[-1]) // 2 if m[-1] else 0
    for stage in stages(hot, cold, work, rng, deadline):
        least = _anneal(level, labels, uncut, excess, price, best, least, slopes, spare, stage)
    return best if level.mass.max() == 1 and least < math.inf else labels


@kernel
def _anneal(
    level: Level,
    labels: Labels,
    uncut: Floats,
    excess: Ints,
    price: Floats,
    best: Labels,
    least: float,
    slopes: tuple[float, float],
    spare: int,
    stage: Stage,
) -> float:
    """Metropolis moves of single nodes; returns the least cut met within the sizes, `best`'s.

    Only the `active` nodes are visited: those on a boundary, and some more at random in each
    sweep. `slopes` are the first and the last, in temperatures. `spare` is the most excess that
    the removed set may have, and 0 if that set is empty.
    """
    indptr, indices, _, mass, _ = level
    k, n = uncut.shape
    removed, sets = k - 1, k if spare else k - 1
    active, listed = np.empty(n, np.int64), np.empty(n, np.bool_)
    count = misplaced = 0
    for v in range(n):
        listed[v] = labels[v] == removed or uncut[labels[v], v] < uncut[removed, v]
        active[count] = v
        count += listed[v]
    for s in range(k):
        misplaced += max(excess[s], 0)
    cut = tabled_cut(labels, uncut)
    state, done = stage.seed, 0
    while done < stage.work:
        progress, temperature = cooled(stage, done)
        slope = temperature * slopes[0] * (slopes[1] / slopes[0]) ** progress
        for s in range(k):
            price[s] = max(price[s] + _LEARNING * slope * excess[s], 0.0)
        for _ in range(1 + int(_INTERIOR * count)):
            state = advance(state)
            v = below(state, n)
            if not listed[v]:
                listed[v], active[count] = True, v
                count += 1
        done += 40 + k + 8 * count
        for i in range(count - 1, -1, -1):
            v = active[i]
            a, degree = labels[v], indptr[v + 1] - indptr[v]
            state = advance(state)
            b = below(state, sets - 1)
            b += b >= a
            if k > 3 and degree > 0:
                state = advance(state)
                pick = below(state, degree + 1 + degree // 2)
                if pick < degree:
                    other = labels[indices[indptr[v] + pick]]
                    b = b if other == a else other
                elif pick & 1 and spare:
                    b = removed
            gain = uncut[b, v] - uncut[a, v]
            before_a, after_a = max(excess[a], 0), max(excess[a] - mass[v], 0)
            before_b, after_b = max(excess[b], 0), max(excess[b] + mass[v], 0)
            squares = after_a**2 - before_a**2 + after_b**2 - before_b**2
            charge = mass[v] * (price[b] - price[a]) + slope * squares
            if (
                charge - gain >= temperature * exponential(state)
                or b == a
                or (b == removed and after_b > spare)
            ):
                if a != removed and uncut[a, v] >= uncut[removed, v] * (1 - 1e-9):
                    count -= 1
                    listed[v], active[i] = False, active[count]
                continue
            misplaced += after_a - before_a + after_b - before_b
            excess[a] -= mass[v]
            excess[b] += mass[v]
            cut -= gain
            done += 3 * move(level, labels, uncut, v, b)
            for e in range(indptr[v], indptr[v + 1]):
                if not listed[indices[e]]:
                    listed[indices[e]], active[count] = True, indices[e]
                    count += 1
            if misplaced == 0 and cut < least:
                least = cut
                copy_labels(labels, best)
    return least
