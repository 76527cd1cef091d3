"""Annealing on the boundary between parts.

Caps are soft, so that single nodes can move: a part pays its `price` for each unit of weight, and
`slope` times the square of its excess over its cap. A price rises while its part is too heavy, and
falls to 0 while it has room. That is the augmented Lagrangian method.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mincut.partition.levels import Level
from mincut.partition.parts.pieces import REACH, holds_together
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.compilation import int64, kernel, uint32
from mincut.runtime.deadline import Deadline
from mincut.runtime.random_numbers import advance, below, exponential, new_state

_STAGE_WORK = 100_000_000
"""The work between two looks at the deadline. A unit is about one edge visited."""
_CACHED_NODES, _SORTING_PERIOD = 30_000, 8
"""On a larger graph the nodes to visit are put in order of memory again after so many sweeps."""
_LEARNING = 0.2
"""The share of a part's charge for excess that passes into its price after each sweep."""
_INTERIOR = 0.2
"""Other nodes tried in each sweep, for each boundary node. Without them an island could vanish but
hardly ever form, and the best cuts of a network with hubs have hundreds of islands."""


class Cooling(NamedTuple):
    """Temperature and slope go geometrically from their first values to their last.

    An infinite slope makes the caps hard: no move adds to an excess.
    """

    sweeps: int
    hot: float
    cold: float
    soft: float
    stiff: float
    connected: bool


def anneal(
    level: Level,
    labels: Labels,
    caps: Ints,
    prices: Floats,
    cooling: Cooling,
    rng: np.random.Generator,
    deadline: Deadline,
) -> tuple[Labels | None, int]:
    """Cool `labels` and `prices` in place. No part loses its last node.

    Returns the labels of least cut that were met within the caps, if any; and the work.
    """
    best, least, sweep, work = labels.copy(), math.inf, 0, 0
    while True:
        least, sweep, spent = _cool(
            level, labels, caps, prices, cooling, best, least, sweep, new_state(rng)
        )
        work += spent
        if sweep == cooling.sweeps or deadline.expired:
            return (best if least < math.inf else None), work


@kernel
def _cool(
    level: Level,
    labels: Labels,
    caps: Ints,
    prices: Floats,
    cooling: Cooling,
    best: Labels,
    least: float,
    sweep: int,
    state: int,
) -> tuple[float, int, int]:
    """Metropolis moves from `sweep` on, for one stage. Returns `least`, the next sweep, the work.

    A sweep visits the `active` nodes: those with a neighbour in another part, and a run of others.
    `margin[v]` is the weight of v's cut edges less that of its others. No move of v gains more, so
    most visits end without a look at the edges. `changed` lists where `best` may be out of date.
    """
    indptr, indices, weights, mass, _ = level
    n, parts = len(labels), len(caps)
    excess, members = np.zeros(parts, np.int64), np.zeros(parts, np.int64)
    margin, inside, foreign = np.empty(n), np.empty(n), np.zeros(n, np.int32)
    active, listed = np.empty(n + 1, np.uint32), np.zeros(n, np.int32)
    changed, noted = np.empty(n + 1, np.uint32), np.zeros(n, np.int32)
    queue = np.empty(REACH, np.int64)
    count = changes = heavy = 0
    cut = 0.0
    for v in range(n):
        within = across = 0.0
        strangers = 0
        for e in range(uint32(indptr[v]), uint32(indptr[v + 1])):
            apart = labels[indices[e]] != labels[v]
            across += weights[e] * apart
            within += weights[e] * (1 - apart)
            strangers += apart
        margin[v], inside[v], foreign[v] = across - within, within, strangers
        cut += across / 2
        excess[labels[v]] += mass[v]
        members[labels[v]] += 1
        listed[v], active[count] = strangers > 0, v
        count += listed[v]
        noted[v], changed[changes] = labels[v] != best[v], v
        changes += noted[v]
    for part in range(parts):
        excess[part] -= caps[part]
        heavy += excess[part] > 0
    work, hard, better = (
        2 * len(indices) + 10 * n,
        cooling.soft == np.inf,
        heavy == 0 and cut < least,
    )
    if better:
        least = cut
        for i in range(changes):
            best[changed[i]], noted[changed[i]] = labels[changed[i]], 0
        changes = 0
    limit = 10 * work + _STAGE_WORK
    while sweep < cooling.sweeps and work < limit:
        sweep += 1
        progress = sweep / cooling.sweeps
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** progress
        slope = 0.0 if hard else cooling.soft * (cooling.stiff / cooling.soft) ** progress
        for part in range(parts):
            prices[part] = max(prices[part] + _LEARNING * slope * excess[part], 0.0)
        if n > _CACHED_NODES and sweep % _SORTING_PERIOD == 0:
            count = 0
            for v in range(n):
                active[count] = v
                count += listed[v]
        state = advance(state)
        v = below(state, n)
        for _ in range(0 if cooling.connected else 1 + int(_INTERIOR * count)):
            v = v + 1 if v + 1 < n else 0
            active[count] = v
            count += 1 - listed[v]
            listed[v] = 1
        work += 40 + parts + 4 * count
        for i in range(count - 1, -1, -1):
            u = active[i]
            a, own = uint32(labels[u]), mass[u]
            state = advance(state)
            before, after = float(max(excess[a], 0)), float(max(excess[a] - own, 0))
            slack = temperature * exponential(state) + own * prices[a]
            slack += slope * (before * before - after * after)
            if foreign[u] == 0:
                count -= 1
                listed[u], active[i] = 0, active[count]
            if margin[u] + slack <= 0 or members[a] == 1:
                continue

            first, end = uint32(indptr[u]), uint32(indptr[u + 1])
            if foreign[u]:
                skip, e = below(state, int64(foreign[u])), first
                while True:
                    skip -= labels[indices[e]] != a
                    if skip < 0:
                        break
                    e = uint32(e + 1)
                b = uint32(labels[indices[e]])
            elif cooling.connected:
                continue
            else:
                b = uint32(below(state, parts))
            before, after = float(max(excess[b], 0)), float(max(excess[b] + own, 0))
            slack -= own * prices[b] + slope * (after * after - before * before)
            work += 15
            if margin[u] + slack <= 0 or b == a or (hard and after > before):
                continue
            joined, friends = 0.0, 0
            for e in range(first, end):
                joined += weights[e] * (labels[indices[e]] == b)
                friends += labels[indices[e]] == b
            gain = joined - inside[u]
            work += end - int64(first)
            if gain + slack <= 0:
                continue
            if cooling.connected:
                work += 100
                if not holds_together(level, labels, int64(u), queue):
                    continue

            labels[u] = b
            heavy -= (excess[a] > 0) + (excess[b] > 0)
            excess[a] -= own
            excess[b] += own
            heavy += (excess[a] > 0) + (excess[b] > 0)
            members[a] -= 1
            members[b] += 1
            cut -= gain
            margin[u] -= 2 * gain
            inside[u], foreign[u] = joined, end - int64(first) - friends
            for e in range(first, end):
                x = indices[e]
                step = int(labels[x] == a) - int(labels[x] == b)
                margin[x] += 2 * step * weights[e]
                inside[x] -= step * weights[e]
                foreign[x] += step
                active[count] = x
                count += (step > 0) & (listed[x] == 0)
                listed[x] |= step > 0
            active[count], changed[changes] = u, u
            count += 1 - listed[u]
            changes += 1 - noted[u]
            listed[u] = noted[u] = 1
            work += 15 + 3 * (end - int64(first))
            if heavy == 0 and cut < least:
                least = cut
                for j in range(changes):
                    best[changed[j]], noted[changed[j]] = labels[changed[j]], 0
                changes = 0
    return least, sweep, work
