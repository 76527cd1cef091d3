"""Annealing single sets S towards a low cut(S) - q(S), within a range of sizes. Not trusted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import int64, kernel, uint32
from mincut.runtime.random_numbers import advance, below, exponential

_SWEEPS, _STAGES, _COLD = 60, 24, 0.12
"""A run's moves for each node at the set's border, its temperatures, and the last of those."""
_FINE = (0.01, 0.3, 1000.0)
"""The least, first and greatest fine for a mean node's size outside the range."""
_ANYWHERE = 16
"""One move in so many may take any node, so that a set can gain a piece."""


class Ground(NamedTuple):
    """A graph in CSR form, whose typical edge weighs 1. A set's size is from `least` to `most`."""

    indptr: Ints
    indices: Ints
    weights: Floats
    sizes: Ints
    least: int
    most: int


@kernel
def _add_ball(ground: Ground, seed: int, share: float, members: Ints) -> None:
    """A `share` of the greatest size, breadth first from `seed`, and then from the next nodes."""
    n = len(members)
    queue, seen = np.empty(n, np.int64), np.zeros(n, np.bool_)
    size = count = 0
    for done in range(n):
        if done == count:
            while seen[seed]:
                seed = (seed + 1) % n
            queue[count], seen[seed] = seed, True
            count += 1
        u = queue[done]
        if size + ground.sizes[u] <= ground.most:
            members[u] = 1
            size += ground.sizes[u]
        if size >= share * ground.most:
            return
        for e in range(ground.indptr[u], ground.indptr[u + 1]):
            v = ground.indices[e]
            if not seen[v]:
                queue[count], seen[v] = v, True
                count += 1


@kernel
def anneal(ground: Ground, q: Floats, best: Ints, hot: float, state: int) -> tuple[float, int]:
    """Replace the set `best` by the best one met. Returns cut(S) - q(S), and the work.

    That is infinite if no set had a size in the range. A size outside it pays a fine, whose rate
    rises while the size is outside, and falls while it is inside.
    """
    indptr, indices, weights, sizes, least, most = ground
    n, members = len(q), best.copy()
    # rise[v] is what v adds to the set without it. `border` lists each node with edges `across`.
    rise, across = np.empty(n), np.zeros(n, np.int32)
    border, listed = np.empty(n, np.uint32), np.zeros(n, np.bool_)
    value, size, count, work = 0.0, 0, int64(0), 2 * len(indices) + 500
    for u in range(n):
        inner = outer = 0.0
        for e in range(indptr[u], indptr[u + 1]):
            inner += weights[e] * members[indices[e]]
            outer += weights[e] * (1 - members[indices[e]])
            across[u] += members[indices[e]] != members[u]
        rise[u] = outer - inner - q[u]
        value += members[u] * (outer - q[u])
        size += members[u] * sizes[u]
        border[count], listed[u] = u, across[u] > 0
        count += listed[u]
    outside = max(least - size, size - most, 0)
    lowest, rate, mean = np.inf if outside else value, _FINE[1], sizes.sum() / n
    steps, fine = _SWEEPS * (count + 8) // _STAGES, 0.0
    for stage in range(_STAGES):
        temperature = hot + (_COLD - hot) * stage / (_STAGES - 1)
        for step in range(steps):
            if step % 16 == 0:
                rate = min(1.01 * rate, _FINE[2]) if outside else max(0.98 * rate, _FINE[0])
                fine = rate / mean
            state = advance(state)
            if step % _ANYWHERE == 1 or not count:
                u = uint32(below(state, n))
            else:
                place = uint32(below(state, count))
                u = border[place]
                if not across[u]:
                    count -= 1
                    border[place], listed[u] = border[count], False
                    continue
            sign = 1 - 2 * int64(members[u])
            new_size = size + sign * sizes[u]
            new_outside = max(least - new_size, new_size - most, 0)
            if sign * rise[u] + fine * (new_outside - outside) > temperature * exponential(state):
                continue
            value, size, outside = value + sign * rise[u], new_size, new_outside
            members[u] += sign
            across[u] = indptr[u + 1] - indptr[u] - across[u]
            if not listed[u]:
                border[count], listed[u] = u, True
                count += 1
            for e in range(indptr[u], indptr[u + 1]):
                v = indices[e]
                rise[v] -= 2 * sign * weights[e]
                across[v] += 1 - 2 * (members[v] == members[u])
                if not listed[v]:
                    border[count], listed[v] = v, True
                    count += 1
            work += 20 + 3 * int64(indptr[u + 1] - indptr[u])
            if not outside and value < lowest - 1e-9:
                lowest = value
                for v in range(n):
                    best[v] = members[v]
                work += n // 32
    return lowest, work + 6 * steps * _STAGES


@kernel
def anneal_all(
    ground: Ground, q: Floats, sets: Ints, balls: Floats, heats: Floats, states: Ints
) -> tuple[Floats, int]:
    """`anneal` each row of `sets`, after it has gained its `balls` around random nodes."""
    values, work = np.empty(len(sets)), 0
    for i in range(len(sets)):
        state = states[i]
        for share in balls[i]:
            state = advance(state)
            if share > 0:
                _add_ball(ground, below(state, len(q)), share, sets[i])
        values[i], spent = anneal(ground, q, sets[i], heats[i], state)
        work += spent
    return values, work
