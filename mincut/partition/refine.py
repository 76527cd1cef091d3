"""The search for a partition of small cut: which heuristics run, and with how much work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from mincut.arrays import Floats, Labels
from mincut.deadline import Deadline
from mincut.partition.chance import stages
from mincut.partition.heat_bath import anneal_sets, find_clusters, spread
from mincut.partition.levels import finest_level, typical_weight
from mincut.partition.multilevel import anneal_boundary, has_locality, multilevel_cut
from mincut.partition.pool import Pool
from mincut.partition.savings import savings
from mincut.partition.swaps import anneal_swaps, settle
from mincut.problem import Problem
from mincut.settings import Settings

TINY = 24
"""Up to this many nodes, annealing over swaps is the only search."""
SMALL = 300
"""Up to this many nodes, it is one of them."""


def refine(
    problem: Problem,
    starts: Sequence[Labels],
    settings: Settings,
    deadline: Deadline,
    target: float = 0,
) -> Labels:
    """A partition with exactly the problem's sizes, and a cut no larger than any start's.

    The search ends when its work, which `settings.effort` scales, is spent, when the cut is
    down to the lower bound `target`, or at the deadline. `starts` may be empty.
    """
    search = _Search(problem, deadline)
    pool = Pool(problem.cut, max(target, 0), settings.seed, deadline)
    for start in starts or [search.random_start(pool.rng)]:
        pool.add(start.astype(np.int32))
        if not pool.finished:
            pool.add(search.settle(start))
    if pool.finished:
        return pool.best
    if problem.n <= TINY:
        search.run_swaps(pool, settings.effort * 500 * problem.n**3)
    elif has_locality(search.level, pool.rng, deadline):
        search.run_local(pool, settings.effort)
    else:
        search.run_global(pool, settings.effort)
    return pool.best


class _Search:
    """The attempts on one problem, each of which returns exact sizes, and their budgets."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem = problem
        self.deadline = deadline
        self.level = finest_level(problem.graph)
        self.m = np.array(problem.m, np.int64)
        self.sweep = len(self.level.indices) + problem.n * problem.k
        """The work of building the table of savings."""

    def run_local(self, pool: Pool, effort: float) -> None:
        """Many multilevel attempts, then ever longer annealing of ever fewer of the best."""
        n, k = self.problem.n, self.problem.k
        work = effort * min(1.2e4 * n**2, 2e6 * n, 4e9)
        if n <= SMALL:
            work /= 2
            self.run_swaps(pool, work)
        each = min(3e4 * math.sqrt(n) * (k - 2), work / 4)
        count = max(1, round(0.7 * work / (each + 40 * self.sweep + 5e5)))
        pool.run([partial(self._multilevel, each)] * count, each)
        for count in (8, 4, 2):
            each = 0.1 * work / count
            pool.run([partial(self._boundary, start, each) for start in pool.leaders(count)], each)

    def run_global(self, pool: Pool, effort: float) -> None:
        """Clusters matched to the sizes, then annealing afresh and from the best so far."""
        n = self.problem.n
        work = effort * min(5e4 * n**2, 4e9)
        each = min(100 * self.sweep, work / 20)
        if each >= 5 * self.sweep:
            pool.run([partial(self._clusters, each)] * min(64, round(0.1 * work / each)), each)
        if n <= SMALL:
            self.run_swaps(pool, 0.9 * work)
            return
        each = 0.8 * work
        pool.run(
            [partial(self._bath, None, 1.0, each), partial(self._bath, pool.best, 0.8, each)], each
        )

    def run_swaps(self, pool: Pool, work: float) -> None:
        """Annealing over swaps from random starts, then from the best so far."""
        each = min(work / 8, 1000 * self.problem.n**2)
        count = max(1, round(work / each / 8))
        pool.run([partial(self._swaps, None, each)] * 4 * count, each)
        for _ in range(count):
            pool.run([partial(self._swaps, start, each) for start in pool.leaders(4)], each)

    def settle(self, labels: Labels) -> Labels:
        return settle(self.level, labels, self.m, self.deadline)

    def random_start(self, rng: np.random.Generator) -> Labels:
        """The nodes of highest degree removed, and the others placed at random."""
        slots = np.repeat(np.arange(len(self.m), dtype=np.int32), self.m)
        rng.shuffle(slots[: -self.m[-1]])
        labels = np.empty_like(slots)
        labels[np.argsort(self.problem.graph.degrees, kind="stable")] = slots
        return labels

    def _multilevel(self, work: float, rng: np.random.Generator) -> Labels:
        return self.settle(multilevel_cut(self.level, self.m, work, rng, self.deadline))

    def _boundary(self, start: Labels, work: float, rng: np.random.Generator) -> Labels:
        heat = rng.uniform(0.7, 1.4)
        labels = anneal_boundary(self.level, start, self.m, heat, work, rng, self.deadline)
        return self.settle(labels)

    def _clusters(self, work: float, rng: np.random.Generator) -> Labels:
        start = self.random_start(rng)
        return self.settle(find_clusters(self.level, start, self.m, work, rng, self.deadline))

    def _bath(
        self, start: Labels | None, heat: float, work: float, rng: np.random.Generator
    ) -> Labels:
        start = self.random_start(rng) if start is None else start
        return self.settle(anneal_sets(self.level, start, self.m, heat, work, rng, self.deadline))

    @cached_property
    def _dense(self) -> Floats:
        return np.asarray(self.problem.graph.adjacency.toarray())

    def _swaps(self, start: Labels | None, work: float, rng: np.random.Generator) -> Labels:
        labels = self.random_start(rng) if start is None else start.copy()
        hot = spread(self.level, len(self.m)) * rng.uniform(0.4, 1.2)
        cold = 0.15 * typical_weight(self.level)
        saved = savings(self.level, labels, len(self.m))
        best, least, found = labels.copy(), math.inf, labels.copy()
        for stage in stages(hot, cold, work, rng, self.deadline):
            cut = anneal_swaps(self.level, self._dense, labels, saved, found, stage)
            if cut < least:
                best, least = found.copy(), cut
        return self.settle(best)
