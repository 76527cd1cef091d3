"""Our maximum flow, on threads, for the leaves of `mincut.checker`, which does not trust it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from mincut.checker import Forest, Leaf, Network, check_leaves
from mincut.linalg.max_flow import Arcs, route, scratch_for
from mincut.runtime.arrays import Ints
from mincut.runtime.threads import parallel_map, thread_count

_RUN = 16
"""The consecutive leaves that a thread takes at a time. Neighbours in a tree have similar flows."""
_LEAST_ARCS = 5000
"""On a smaller graph the time goes to Python, and threads only wait for each other."""


def replay(forest: Forest, advance: Callable[[], object] = lambda: None) -> list[list[int]]:
    """A `checker.Runner`, which calls `advance` after each leaf."""
    count, failed = len(forest.leaves), threading.Event()
    starts = iter(range(0, count, _RUN))

    def share() -> Iterator[int]:
        for start in starts:
            for leaf in range(start, min(start + _RUN, count)):
                if failed.is_set():
                    return
                yield leaf
                advance()

    def work(_thread: int) -> list[int]:
        try:
            return check_leaves(forest, WarmRouter, share())
        except BaseException:
            failed.set()
            raise

    large = forest.question.weights.nnz >= _LEAST_ARCS
    threads = min(thread_count(), 1 + count // _RUN) if large else 1
    return parallel_map(work, range(threads))


class WarmRouter:
    """A `checker.Router` that pushes on from the flow of the last leaf."""

    def __init__(self, network: Network) -> None:
        n, _, tails, heads, low, self._high = network
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        pattern = sp.csr_array((np.ones(len(tails), bool), (tails, heads)), (n, n))
        self._order = reverse_cuthill_mckee(pattern, symmetric_mode=True)
        place = np.argsort(self._order)
        order = np.lexsort((place[heads], place[tails]))
        position = np.argsort(order)
        first = np.searchsorted(place[tails][order], np.arange(n + 1))
        sister = np.roll(position, len(low))[order]
        self._arcs = Arcs(*(x.astype(np.uint32) for x in (first, place[heads][order], sister)))
        room = np.append(self._high, -low)[order]
        self._rooms, self._forward = (room, room[sister]), position[: len(low)]
        self._net, self._scratch = np.zeros(n, np.int64), scratch_for(self._arcs)

    def __call__(self, leaf: Leaf) -> Ints:
        # It is faster to push from the few fixed nodes to the many free ones than the other way.
        sign = -1 if leaf.supply.sum() >= 0 else 1
        if (missing := leaf.shortfall(self._net)) > 0:
            before = leaf.excess(self._net)[self._order]
            excess, (room, back) = sign * before, self._rooms[::sign]
            route(self._arcs, room, back, excess, missing, self._scratch)
            self._net[self._order] += before - sign * excess
        return self._high - self._rooms[0][self._forward]
