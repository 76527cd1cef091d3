"""The search for parts under caps: an evolution of whole partitions, and then work on regions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from mincut.graph import Graph
from mincut.partition.evolution import evolve, within
from mincut.partition.levels import finest_level
from mincut.partition.multistart import Multistart
from mincut.partition.parts.attempt import Score, Task, log_uniform
from mincut.partition.parts.pieces import join_strays
from mincut.partition.parts.regions import improve_regions
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.deadline import Deadline
from mincut.runtime.memory import cache_misses
from mincut.settings import Settings

_QUICK_SWEEPS, _LEAST_SWEEPS, _REGION_SWEEPS = 20, 100, (100, 400)
"""For a first answer; for an attempt of the evolution; and the range for a round of regions."""
_SWEEPS_A_PART = 50
"""For a fresh attempt. With more parts, the best of several attempts is hardly better than one, and
a longer cooling gains more."""
_EVOLUTION_SHARE = 0.65
"""Of the work. The regions of the best partition get the rest."""
_SWEEP_WORK, _REGION_WORK = 60.0, 20_000
"""The work of a sweep on every level, a cut edge; and of the Python around regions, a part."""


def budget(graph: Graph) -> float:
    """The work at effort 1. It grows with the pairs of nodes, the nodes, and at last the edges."""
    return min(2e4 * graph.nodes**2, 1e6 * graph.nodes, max(4e9, 2.5e3 * graph.edges))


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
        self._first: tuple[Labels, int] | None = None

    def _inside(self, labels: Labels) -> Labels:
        return labels[self._order].astype(np.int32)

    def _outside(self, labels: Labels) -> Labels:
        given = np.empty_like(labels)
        given[self._order] = labels
        return given

    def quick(self, seed: int, deadline: Deadline) -> Labels:
        """One short attempt. It is made only once."""
        return self._outside(self._first_attempt(seed, deadline)[0])

    def _first_attempt(self, seed: int, deadline: Deadline) -> tuple[Labels, int]:
        if self._first is None:
            task = replace(self._task, deadline=deadline)
            self._first = task.attempt([], _QUICK_SWEEPS, np.random.default_rng(seed))
        return self._first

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
        goal = Score(0, 0, max(target, 0))
        results = Multistart(
            task.score, goal, settings.seed, deadline, lambda best: report(self._outside(best))
        )
        for start in starts:
            results.add(self._inside(start))
        if not results.finished:
            results.deadline = deadline.share(_EVOLUTION_SHARE)
            first, overhead = self._first_attempt(settings.seed, deadline)
            results.add(first)
            _evolve(task, results, _EVOLUTION_SHARE * work, first, overhead)
            results.deadline = deadline
            _work_on_regions(task, results, (1 - _EVOLUTION_SHARE) * work)
        return self._outside(results.best)


def _evolve(task: Task, results: Multistart, work: float, first: Labels, overhead: float) -> None:
    """A `first` short attempt, which took the `overhead`, shows what the others will cost.

    An attempt with a single guide partitions that one's regions anew.
    """
    ends = np.repeat(first, np.diff(task.level.indptr)), first[task.level.indices]
    sweep_work = _SWEEP_WORK * (np.count_nonzero(ends[0] < ends[1]) + 10)
    sweep_work *= cache_misses(len(first))
    affordable = within(work, results.deadline) / 2 / sweep_work
    sweeps = max(_LEAST_SWEEPS, min(_SWEEPS_A_PART * len(task.caps), affordable))

    def breed(guides: Sequence[Labels], length: float, rng: np.random.Generator) -> Labels:
        if len(guides) == 1:
            return improve_regions(task, guides[0], length / sweep_work, rng)[0]
        return task.attempt(guides, length / sweep_work, rng)[0]

    overhead += _REGION_WORK * len(task.caps)
    evolve(results, breed, np.arange(len(first)), work, sweeps * sweep_work, overhead)


def _work_on_regions(task: Task, results: Multistart, work: float) -> None:
    labels, rng = results.best, results.rng
    while work > 0 and not results.finished:
        labels, spent = improve_regions(task, labels, log_uniform(rng, *_REGION_SWEEPS), rng)
        work -= spent
        results.add(labels)
