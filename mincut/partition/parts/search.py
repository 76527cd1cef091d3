"""The search for parts under caps: an evolution of whole partitions, and then work on regions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from mincut.graph import Graph
from mincut.partition.evolution import evolve
from mincut.partition.levels import finest_level
from mincut.partition.multistart import Multistart
from mincut.partition.parts.attempt import Score, Task
from mincut.partition.parts.pieces import join_strays
from mincut.partition.parts.regions import improve_regions
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.deadline import Deadline
from mincut.runtime.threads import parallel_map
from mincut.settings import Settings

S = dict(first=200, region=150, q=8, qmax=0.85, fresh=0.4, whole=0.0, grow=0.0)
_QUICK_SWEEPS = 20


def budget(graph: Graph) -> float:
    """The work at effort 1. It grows with the pairs of nodes, and on large graphs with the edges."""
    return min(2e4 * graph.nodes**2, 1e6 * graph.nodes, max(4e9, 4e3 * graph.edges))


class PartSearch:
    """Parts of `graph` whose `mass`, which is 1 a node by default, is at most their `caps`.

    The nodes are renumbered inside, so that neighbours lie close in memory. Labels that go in or
    out are in the given order, and leave no part empty. They break a cap only if all that were met
    did.
    """

    def __init__(
        self, graph: Graph, mass: Ints | None, caps: Ints, connected: bool = False
    ) -> None:
        self._order = order = reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True)
        self._graph = Graph(graph.adjacency[order][:, order], graph.weighted)
        level = finest_level(self._graph, None if mass is None else mass[order])
        self._task = Task(level, caps.astype(np.int64), connected, Deadline())

    def _inside(self, labels: Labels) -> Labels:
        return labels[self._order].astype(np.int32)

    def _outside(self, labels: Labels) -> Labels:
        given = np.empty_like(labels)
        given[self._order] = labels
        return given

    def quick(self, seed: int, deadline: Deadline) -> Labels:
        """One short attempt."""
        task = replace(self._task, deadline=deadline)
        return self._outside(task.attempt([], _QUICK_SWEEPS, np.random.default_rng(seed))[0])

    def mend(self, labels: Labels) -> Labels:
        """`labels`, with few nodes moved to keep the caps and, if that is asked, to join pieces."""
        task, labels = self._task, self._inside(labels)
        if task.connected:
            join_strays(task.level, labels, len(task.caps))
        return self._outside(task.settle(labels, _QUICK_SWEEPS, np.random.default_rng(0))[0])

    def run(
        self,
        starts: Sequence[Labels],
        settings: Settings,
        deadline: Deadline,
        target: float = 0,
        report: Callable[[Labels], None] = lambda _best: None,
    ) -> Labels:
        """Labels no worse than any of the `starts`, of which there is at least one.

        It ends when its work is spent, when the cut is down to `target`, or at the deadline.
        `report` hears of each better partition.
        """
        task, work = replace(self._task, deadline=deadline), settings.effort * budget(self._graph)
        share = min(S["qmax"], S["q"] / len(task.caps))
        goal = Score(0, 0, max(target, 0))
        results = Multistart(
            task.score, goal, settings.seed, deadline, lambda best: report(self._outside(best))
        )
        for start in starts:
            results.add(self._inside(start))
        if not results.finished:
            results.deadline = deadline.share(share)
            _evolve(task, results, share * work)
            results.deadline = deadline
            _work_on_regions(task, results, (1 - share) * work)
        return self._outside(results.best)


def _evolve(task: Task, results: Multistart, work: float) -> None:
    """A first attempt measures what a sweep costs. One guide has its regions partitioned anew."""
    first, quick_work = task.attempt([], _QUICK_SWEEPS, results.rng)
    results.add(first)
    sweep_work, overhead = _sweep_work(task, first), quick_work
    each = min(
        S["first"] * sweep_work * max(1, len(task.caps) / 8), max(work / 2, 100 * sweep_work)
    )

    def breed(guides: Sequence[Labels], length: float, rng: np.random.Generator) -> Labels:
        if len(guides) == 1:
            return improve_regions(task, guides[0], length / sweep_work, rng)[0]
        return task.attempt(guides, length / sweep_work, rng)[0]

    evolve(results, breed, np.arange(len(first)), work, each, overhead, S["fresh"])


def _sweep_work(task: Task, labels: Labels) -> float:
    """The usual work of a sweep on every level: it follows the edges that are cut."""
    level = task.level
    cut_entries = np.count_nonzero(
        np.repeat(labels, np.diff(level.indptr)) != labels[level.indices]
    )
    return 40.0 * cut_entries + 500


def _work_on_regions(task: Task, results: Multistart, work: float) -> None:
    labels, rng = results.best, results.rng
    while work > 0 and not results.finished:
        sweeps = S["region"] * 2 ** rng.uniform(-1, 1)
        if rng.random() < S["whole"]:
            new, spent = task.attempt([labels], 4 * sweeps, rng)
            labels = min(new, labels, key=task.score)
        else:
            labels, spent = improve_regions(task, labels, sweeps, rng)
        work -= spent
        results.add(labels)
