"""The search for prices: column generation, with annealing for the columns. Not trusted."""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from mincut.bounds.branch.parts import OnePart
from mincut.bounds.prices.annealing import Ground
from mincut.bounds.prices.pool import Pool, Pull
from mincut.bounds.prices.sampling import sample
from mincut.runtime.arrays import Floats, Labels

_POOL = 3000
"""The sets that are kept from one round to the next."""
_SETS, _KNOWN = 128, 3 / 4
"""The most sets that are annealed in a round, and the share of them that start from the pool."""
_LANDMARKS, _NEAR = 20, 0.3
"""The landmarks in a part, and the gap in value within which sets count as equally cheap."""
_SOFTNESS, _HALF_LIFE = 0.6, 0.2
"""The soft minimum's first temperature. After r rounds it is 1 + r / (0.2 sqrt(n)) times lower."""
_RIPE = 20
"""The prices are nearly the best when it is so many times lower."""
_STIFFNESS, _STIFFER, _LOOSER = (1.0, 2.5, 100.0), 1.05, 0.93
"""The least, first and greatest pull towards the last prices. It grows after a round that met a set
well below the whole pool, and otherwise falls."""
_EVENNESS = 1.5
"""Of the pull towards prices in proportion to size. Even prices need fewer groups of paths."""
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
        self._hopes, self._sizes = [math.inf], sizes / np.linalg.norm(sizes)
        chosen = self.rng.permutation(network.nodes) < _LANDMARKS * parts
        self._landmarks = self.pool.marks * chosen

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
            pull = Pull(self.q, self._stiffness, self._sizes, self._evenness(softness))
            self.q, work = pool.better_prices(self.parts, softness, pull)
        self.rounds += 1
        self.mean = _MEMORY * self.mean + (1 - _MEMORY) * self.q
        values = pool.values(self.q)
        shares = np.exp((values.min() - values) / softness)
        self._hopes.append(float(self.q.sum() + self.parts * shares @ values / shares.sum()) / 2)
        commonness, count = self._commonness(values), min(_SETS, 4 * len(self.q))
        # Starts are drawn in proportion to exp(-cost): the cheap sets and the rare ones in turn.
        costs = values / (3 * softness) if self.rounds % 2 else 2 * commonness
        drawn = np.argsort(costs - self.rng.gumbel(size=len(costs)))[: int(_KNOWN * count)]
        sets, found, spent = sample(self.ground, self.q, pool.sets(drawn), count, self.rng)
        pool.keep(np.argsort(commonness, kind="stable")[:_POOL])
        pool.add(sets, found + sets @ self.q)
        missed = found.min(initial=np.inf) < values.min() - softness
        self._stiffness *= _STIFFER if missed else _LOOSER
        self._stiffness = min(max(self._stiffness, _STIFFNESS[0]), _STIFFNESS[2])
        return work + spent + 10 * pool.work

    def _evenness(self, softness: float) -> float:
        """It costs the bound about as much as the soft minimum does, whatever the prices' scale."""
        return _EVENNESS * self.parts * softness / max(float(self.q @ self.q), 1e-9)

    def _commonness(self, values: Floats) -> Floats:
        """log((a set's gap to the cheapest + `_NEAR`) times its rank among those of its shape).

        Sets have one shape if they hold the same landmarks. By value alone, small variants of a
        few shapes would fill the pool, and the prices would forget the others.
        """
        shapes = self.pool.sums(self._landmarks)
        order, ranks = np.lexsort((values, shapes)), np.empty(len(values))
        ranks[order] = np.arange(1, len(order) + 1) - np.searchsorted(shapes[order], shapes[order])
        return np.asarray(np.log((values - values.min() + _NEAR) * ranks))
