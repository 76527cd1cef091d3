"""The search for prices: column generation, with annealing for the columns. Not trusted."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from mincut.bounds.branch.parts import OnePart
from mincut.bounds.prices.annealing import Ground, anneal_all
from mincut.bounds.prices.pool import Pool
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.threads import parallel_map

_POOL = 3000
"""The sets that are kept from one round to the next."""
_SETS, _BATCH = 128, 8
"""The most sets that are annealed in a round, and those that a thread takes at a time."""
_HEAT = (0.2, 2.0)
"""A run's first temperature. A low one keeps the shape of the start, and a high one melts it."""
_SOFTNESS, _HALF_LIFE = 0.6, 0.6
"""The soft minimum's first temperature. After r rounds it is 1 + r / (0.6 sqrt(n)) times lower."""
_RIPE = 10
"""The prices are nearly the best when it is so many times lower."""
_STIFFNESS, _STIFFER, _LOOSER = (0.05, 2.5, 100.0), 1.05, 0.93
"""The least, first and greatest pull towards the last prices. It grows after a round that met a set
well below the whole pool, and otherwise falls."""
_MEMORY = 0.7
"""Of the running mean of the prices. A mean leaves fewer cheap sets that the pool lacks."""


class PriceSearch:
    """Prices on the network's nodes. They and all cuts are in units of its typical weight.

    Attributes:
        q: the latest prices.
        mean: those to prove.
    """

    def __init__(self, part: OnePart, parts: int, start: Labels, seed: int) -> None:
        network, self.parts, self.rng = part.network, parts, np.random.default_rng(seed)
        indptr, indices, whole, sizes = network.graph[:4]
        weights, self._order = whole / network.typical, network.order
        self.ground = Ground(indptr, indices, weights, sizes, part.a, network.total - part.b)
        self.matrix = sp.csr_array((weights, indices, indptr), (network.nodes,) * 2)
        self.pool, self.rounds = Pool(network.nodes), 0
        self.add(start, parts)
        # A part's cut grows about as the root of its size, so more size costs half the mean rate.
        self.q = self.mean = sizes * (self.pool.cuts.sum() / 2 / network.total)
        self._half_life, self._stiffness = _HALF_LIFE * math.sqrt(network.nodes), _STIFFNESS[1]
        self._hopes = [math.inf]

    @property
    def ripeness(self) -> float:
        """It passes 1 when the prices should be nearly the best."""
        return self.rounds / (_RIPE * self._half_life)

    @property
    def estimate(self) -> float:
        """The cut that the `mean` proves, if the pool has the cheapest set."""
        return float(self.mean.sum() + self.parts * self.pool.values(self.mean).min()) / 2

    @property
    def hope(self) -> float:
        """About the most that any prices prove: the cut of the latest fractional partitions."""
        return max(self._hopes[len(self._hopes) * 3 // 4 :])

    def add(self, labels: Labels, count: int) -> None:
        """Pool the first `count` sets of `labels`, which are in the given order."""
        sets = (labels[self._order] == np.arange(count)[:, None]).astype(np.int8)
        self.pool.add(sets, np.array([each @ (self.matrix @ (1 - each)) for each in sets]))

    def run_round(self) -> float:
        """Better prices against the pool, and new sets against those prices. Returns the work."""
        pool, softness, work = self.pool, _SOFTNESS / (1 + self.rounds / self._half_life), 0.0
        if self.rounds:
            self.q, work = pool.better_prices(self.q, self.parts, softness, self._stiffness)
        self.rounds += 1
        self.mean = _MEMORY * self.mean + (1 - _MEMORY) * self.q
        values = pool.values(self.q)
        shares = np.exp((values.min() - values) / softness)
        self._hopes.append(float(self.q.sum() + self.parts * shares @ values / shares.sum()) / 2)
        sets, balls = self._starts(values / (3 * softness))
        pool.keep(np.argsort(values, kind="stable")[:_POOL])
        found, spent = self.anneal(self.ground, self.q, sets, balls)
        pool.add(sets[found < np.inf], (found + sets @ self.q)[found < np.inf])
        self._stiffness *= _STIFFER if found.min() < values.min() - softness else _LOOSER
        self._stiffness = min(max(self._stiffness, _STIFFNESS[0]), _STIFFNESS[2])
        return work + spent + 10 * sets.size

    def _starts(self, costs: Floats) -> tuple[Ints, Floats]:
        """Sets to anneal, and for each the sizes of two balls to add, as shares of a part.

        Three quarters come from the pool, drawn in proportion to exp(-`costs`). The cheapest sets
        often have several pieces, which annealing seldom adds. So a third of those starts gain a
        ball, and a third another set. The last quarter is two balls, or one.
        """
        rng, count = self.rng, min(_SETS, 4 * len(self.q))
        drawn = np.argsort(costs - rng.gumbel(size=len(costs)))[: count * 3 // 4]
        sets, shares = np.zeros((count, len(self.q)), np.int8), rng.random(count)
        sets[: len(drawn)] = self.pool.sets(drawn)
        kind = rng.integers(3, size=count)
        first = np.where(kind == 0, 1.0, shares)
        balls = np.column_stack([first, 1 - first])
        balls[: len(drawn)] = np.outer(shares**2 * (kind == 1), (1, 0))[: len(drawn)]
        joined = np.flatnonzero(kind[: len(drawn)] == 2)
        sets[joined] |= sets[rng.integers(len(drawn), size=len(joined))]
        return sets, balls

    def anneal(self, ground: Ground, q: Floats, sets: Ints, balls: Floats) -> tuple[Floats, int]:
        """`anneal_all`, on threads."""
        heats = np.exp(self.rng.uniform(math.log(_HEAT[0]), math.log(_HEAT[1]), len(sets)))
        states = self.rng.integers(1 << 62, size=len(sets))

        def run(rows: slice) -> tuple[Floats, int]:
            return anneal_all(ground, q, sets[rows], balls[rows], heats[rows], states[rows])

        found = parallel_map(run, [slice(i, i + _BATCH) for i in range(0, len(sets), _BATCH)])
        return np.concatenate([values for values, _ in found]), sum(work for _, work in found)
