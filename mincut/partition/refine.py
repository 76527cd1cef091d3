"""The search for a partition of small cut: which heuristics run, and with how much work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from mincut.graph import Graph
from mincut.partition.cooling import stages
from mincut.partition.evolution import evolve
from mincut.partition.gain_table import dense_rows, gain_table
from mincut.partition.heat_bath import anneal_sets, find_clusters, spread
from mincut.partition.levels import Level, finest_level, weight_range
from mincut.partition.multistart import Multistart
from mincut.partition.parts.search import PartSearch
from mincut.partition.removed_set import multilevel_cut
from mincut.partition.swaps import anneal_swaps, settle
from mincut.partition.sweep import is_dense, is_mesh_like
from mincut.problem import Problem, count_cut
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.deadline import Deadline
from mincut.runtime.random_numbers import new_state
from mincut.settings import Settings

_TINY = 24
"""Up to this many nodes, annealing over swaps is the only search."""
_SMALL = 300
"""Up to this many nodes it gets half the work. It needs the dense matrix, and mixes slowly."""
_LARGEST_TABLE = 10
"""The most entries of a gain table for each node and edge, if no set is removed."""
_MOST_WORK = 4e9
"""The cap on the budget, in edges visited. Smaller graphs get less: see `budget`."""
_TRIAL_SHARE = 0.05
"""Of the budget, for each side of the trial between multilevel search and the heat bath."""
_CLUSTER_SHARE, _BATH_SHARE = 0.1, 0.25
"""Clusters form quickly or not at all, while a cooling gains from every further sweep."""
_DENSE_BATH = 2
"""Times that share, if moves use dense rows. They then cost far less than they are counted."""
_MORE_CLUSTERS_SHARE = 0.3
"""Where the clusters beat a cooling, or come near the lower bound, more tries may do better."""
_SMALL_SETS_SHARE, _SMALL_SETS_NODES = 0.05, (24, 48, 96)
"""A cooling that suits the large sets freezes the small ones too soon. So the smallest, up to so
many nodes in all, are annealed once more among themselves."""
_NEGLIGIBLE = 1e-3
"""A cut is near the lower bound within this share of it. Small sets are left alone if they cut less
than this share of the gap to that bound."""
_LEAST_CLUSTER_SWEEPS, _CLUSTER_SWEEPS, _MOST_CLUSTERINGS = 5, 100, 64
"""Clusters cannot form in fewer than the least sweeps, and have settled after the usual number."""
_MILD_HEAT, _MILD_SHARE = 0.7, 0.15
"""A cooling from the best labels: warm enough to move single nodes, too cold to melt clusters."""
_ATTEMPT_WORK = 1e4
"""Times sqrt(n (k - 2)), a mesh's boundary length: the annealing in a fresh multilevel attempt."""
_SWAP_WORK = 1000
"""Times n^2: one annealing over swaps. Several short ones beat one long one."""


def refine(
    problem: Problem,
    starts: Sequence[Labels],
    settings: Settings,
    deadline: Deadline,
    target: float = 0,
) -> Labels:
    """A partition with exactly the problem's sizes, and a cut no larger than any start's.

    The search ends within about its `budget`, which `settings.effort` scales, when the cut is
    down to the lower bound `target`, or at the deadline. `starts` may be empty.
    """
    if not problem.m[-1] and _suits_parts(problem):
        caps, starts = np.array(problem.m[:-1]), starts or [problem.labels_in_order()]
        return PartSearch(problem.graph, None, caps).run(starts, settings, deadline, target)
    search = _Search(problem, deadline)
    results = Multistart(problem.cut, max(target, 0), settings.seed, deadline)
    starts = list(starts) or [search.random_start(results.rng)]
    for start in starts:
        results.add(start.astype(np.int32))
    results.run([partial(search.descend, start) for start in starts], 10 * search.sweep)

    n, dense = problem.n, is_dense(problem.graph)
    work = settings.effort * budget(problem)
    if n <= _TINY:
        search.run_swaps(results, work)
        return results.best
    if n <= _SMALL:
        search.run_swaps(results, work / 2)
        work /= 2
    if not dense and search.favours_multilevel(results, _TRIAL_SHARE * work):
        search.run_multilevel(results, (1 - 2 * _TRIAL_SHARE) * work)
        return results.best
    search.run_clusters(results, _CLUSTER_SHARE * work)
    if n <= _SMALL:
        search.run_swaps(results, (1 - _CLUSTER_SHARE) * work)
        return results.best
    if near := results.least <= (1 + _NEGLIGIBLE) * target:  # meeting it would spare the baths
        search.run_small_sets(results, _SMALL_SETS_SHARE * work)
        search.run_clusters(results, _MORE_CLUSTERS_SHARE * work)
    if not search.run_baths(results, _BATH_SHARE * work) and not near:
        search.run_clusters(results, _MORE_CLUSTERS_SHARE * work)
    search.run_small_sets(results, _SMALL_SETS_SHARE * work)
    return results.best


def _suits_parts(problem: Problem) -> bool:
    """Whether the partitioner of `parts` runs. The others need a table of n x k gains."""
    graph = problem.graph
    too_many = problem.n * problem.k > _LARGEST_TABLE * (graph.edges + problem.n)
    return too_many or (problem.n > _SMALL and is_mesh_like(graph))


def budget(problem: Problem) -> float:
    """The most work at effort 1. It grows with n^2, or on large sparse graphs with n."""
    n, dense = problem.n, is_dense(problem.graph)
    if n <= _TINY:
        return 500 * n**3
    return min(5e4 * n**2 if dense else min(1e4 * n**2, 2e6 * n), _MOST_WORK)


class _Search:
    """The attempts on one problem, each of which returns exact sizes, and their budgets."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem = problem
        self.deadline = deadline
        self.level = finest_level(problem.graph)
        self.m = np.array(problem.m, np.int64)
        self.sweep = len(self.level.indices) + problem.n * problem.k
        """The work of building the gain table."""

    def favours_multilevel(self, results: Multistart, work: float) -> bool:
        """Whether the multilevel search does no worse than the heat bath, given `work` each."""
        if results.finished:
            return True
        trial = Multistart(self.problem.cut, 0, new_state(results.rng), self.deadline)
        trial.add(self.random_start(results.rng))
        self.run_multilevel(trial, work)
        multilevel_cost = trial.least
        trial.run([partial(self._bath, None, 1.0, work)], work)
        results.add(trial.best)
        return trial.least == multilevel_cost

    def run_multilevel(self, results: Multistart, work: float) -> None:
        """An evolution of multilevel attempts."""
        each = min(_ATTEMPT_WORK * math.sqrt(self.problem.n * (self.problem.k - 2)), work / 2)
        each = max(each, 10 * self.sweep)
        overhead = 40 * len(self.level.indices) + 5 * self.sweep + 5e5  # coarsening, Python
        evolve(results, self._multilevel, self._core[0], work, each, overhead)

    def run_clusters(self, results: Multistart, work: float) -> None:
        """Clusters matched to the sizes, unless `work` is too little for them to form."""
        each = min(_CLUSTER_SWEEPS * self.sweep, work / 2)
        count = min(_MOST_CLUSTERINGS, max(1, round(work / (_CLUSTER_SWEEPS * self.sweep))))
        if each >= _LEAST_CLUSTER_SWEEPS * self.sweep:
            results.repeat(partial(self._clusters, each), count, each)

    def run_baths(self, results: Multistart, work: float) -> bool:
        """One long cooling afresh, beside a short mild one that keeps the best labels' clusters.

        Says whether the fresh one is now the best.
        """
        if results.finished:
            return False
        work *= _DENSE_BATH if len(self._rows) else 1
        mild = partial(self._bath, results.best, _MILD_HEAT, _MILD_SHARE * work)
        found = results.run_batch([partial(self._bath, None, 1.0, work), mild], work)
        return bool(found) and results.best is found[0][1]

    def run_swaps(self, results: Multistart, work: float) -> None:
        """Annealing over swaps from random starts, then from the best so far."""
        each = min(work / 8, _SWAP_WORK * self.problem.n**2)
        count = max(1, round(work / each / 8))
        results.repeat(partial(self._swaps, None, each), 4 * count, each)
        for _ in range(count):
            if results.finished:
                break
            results.run([partial(self._swaps, start, each) for start in results.leaders(4)], each)

    def run_small_sets(self, results: Multistart, work: float) -> None:
        """Annealing over swaps within ever more of the smallest kept sets."""
        by_size = np.argsort(self.m[:-1], kind="stable")
        for nodes in _SMALL_SETS_NODES:
            sets = by_size[np.cumsum(self.m[by_size]) <= nodes]
            if len(sets) > 1 and not results.finished:
                self._regroup(results, sets, min(_SWAP_WORK * nodes**2, work / 16))

    def _regroup(self, results: Multistart, sets: Ints, work: float) -> None:
        """The best of 8 annealings of the nodes of `sets`. The rest of the cut cannot change."""
        labels = results.best.copy()
        nodes = np.flatnonzero(np.isin(labels, sets))
        part, start = self._subgraph(nodes), labels[nodes]
        cut = partial(count_cut, part, removed=self.problem.k - 1)
        if cut(start) < _NEGLIGIBLE * (results.least - results.target):
            return
        anneal = partial(self._anneal_swaps, finest_level(part), part.adjacency.toarray())
        within = Multistart(cut, 0, new_state(results.rng), self.deadline)
        within.add(start)
        within.repeat(lambda rng: anneal(start.copy(), work, rng), 8, work)
        labels[nodes] = within.best
        results.add(labels)

    def descend(self, start: Labels, _: np.random.Generator) -> Labels:
        return self._settle(start)

    def _settle(self, labels: Labels) -> Labels:
        return settle(self.level, labels, self.m, self.deadline)

    def random_start(self, rng: np.random.Generator) -> Labels:
        """The nodes of highest degree removed, and the others placed at random."""
        slots = np.repeat(np.arange(len(self.m), dtype=np.int32), self.m)
        rng.shuffle(slots[: len(slots) - self.m[-1]])
        labels = np.empty_like(slots)
        labels[np.argsort(self.problem.graph.degrees, kind="stable")] = slots
        return labels

    @cached_property
    def _core(self) -> tuple[Ints, Level]:
        """The nodes that have edges, and their graph. The others fit in wherever there is room."""
        nodes = np.flatnonzero(np.diff(self.level.indptr))
        whole = len(nodes) == self.problem.n
        return nodes, self.level if whole else finest_level(self._subgraph(nodes))

    def _subgraph(self, nodes: Ints) -> Graph:
        graph = self.problem.graph
        return Graph(graph.adjacency[nodes][:, nodes], graph.weighted)

    def _multilevel(
        self, guides: Sequence[Labels], work: float, rng: np.random.Generator
    ) -> Labels:
        nodes, core = self._core
        labels, guides = np.zeros(self.problem.n, np.int32), [guide[nodes] for guide in guides]
        labels[nodes] = multilevel_cut(core, self.m, guides, work, rng, self.deadline)
        return self._settle(labels)

    @cached_property
    def _rows(self) -> Floats:
        return dense_rows(self.level)

    def _clusters(self, work: float, rng: np.random.Generator) -> Labels:
        start = self.random_start(rng)
        return self._settle(
            find_clusters(self.level, self._rows, start, self.m, work, rng, self.deadline)
        )

    def _bath(
        self, start: Labels | None, heat: float, work: float, rng: np.random.Generator
    ) -> Labels:
        start = self.random_start(rng) if start is None else start
        return self._settle(
            anneal_sets(self.level, self._rows, start, self.m, heat, work, rng, self.deadline)
        )

    @cached_property
    def _dense(self) -> Floats:
        return np.asarray(self.problem.graph.adjacency.toarray())

    def _swaps(self, start: Labels | None, work: float, rng: np.random.Generator) -> Labels:
        labels = self.random_start(rng) if start is None else start.copy()
        return self._settle(self._anneal_swaps(self.level, self._dense, labels, work, rng))

    def _anneal_swaps(
        self, level: Level, dense: Floats, labels: Labels, work: float, rng: np.random.Generator
    ) -> Labels:
        heavy, light = weight_range(level, rng)
        hot, cold = spread(level, len(self.m)) * rng.uniform(0.4, 1.2) * heavy, 0.15 * light
        uncut = gain_table(level, labels, len(self.m))
        best, least, found = labels.copy(), math.inf, labels.copy()
        for stage in stages(hot, cold, work, rng, self.deadline):
            cut = anneal_swaps(level, dense, labels, uncut, found, stage)
            if cut < least:
                best, least = found.copy(), cut
        return best
