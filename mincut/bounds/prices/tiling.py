"""A partition from the pool. At good prices, each part of a good partition is a cheap set."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mincut.bounds.prices.sampling import anneal
from mincut.bounds.prices.search import PriceSearch
from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Deadline

_CANDIDATES = 16
_OVERLAP, _NOISE = 0.1, 0.3
"""The candidates are the sets of the least value, with so much added for each node that is taken
already, and with noise of this scale."""
_BARRED = -1e9
"""The price of a node that is taken."""


def tile(
    search: PriceSearch, caps: Sequence[int], deadline: Deadline
) -> tuple[Labels | None, float]:
    """Labels in the network's order with sizes within `caps`, if any are found; and the work.

    Each part is the best of a few cheap sets, annealed on the nodes that are left.
    """
    ground, pool, rng = search.ground, search.pool, search.rng
    last, values, work = len(caps) - 1, pool.values(search.q), 0.0
    labels = np.full(len(search.q), last, np.int32)
    for part in range(last):
        taken = labels != last
        left = int(ground.sizes @ ~taken)
        least = max(left - sum(caps[part + 1 :]), ground.least)
        most = min(caps[part], left - (last - part) * ground.least)
        # The last two parts only have to cut little between them.
        q = np.where(taken, _BARRED, search.q if part < last - 1 else search.matrix @ taken)
        ranks = values + _OVERLAP * pool.sums(1.0 * taken) - _NOISE * rng.gumbel(size=len(pool))
        sets = pool.sets(np.argsort(ranks)[: _CANDIDATES if part else 1]) * ~taken
        within = ground._replace(least=least, most=most)
        found, spent = anneal(within, q, sets, rng)
        work += spent + pool.work
        best = sets[np.argmin(found)] > 0
        if found.min() == np.inf or np.any(best & taken) or deadline.expired:
            return None, work
        labels[best] = part
    return labels, work
