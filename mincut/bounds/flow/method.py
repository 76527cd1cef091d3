"""The `flow` bound: route flow out of every part, and branch on the hubs that carry most of it.

`certificate` states the bound that a routing proves, and `routing` looks for a good one. A
partition that removes a hub need not cut the flow through it. So if nodes are removed, the
partitions are split into cases by whether a hub is kept or removed, each case gets its own routing,
and the bound is the least over the cases.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator
from dataclasses import replace
from itertools import count

import numpy as np

from mincut.bounds.flow.certificate import FREE, KEPT, REMOVED
from mincut.bounds.flow.record import Record
from mincut.bounds.flow.routing import Routing, lanes_for, step_work
from mincut.bounds.method import (
    AnyTask,
    Bound,
    Certificate,
    Context,
    Method,
    Shape,
    skip_on_dense_graphs,
)
from mincut.bounds.steps import Solver, Steps
from mincut.partition.sweep import is_dense, sweep_partition
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Stop
from mincut.runtime.log import log
from mincut.settings import Settings

_WORK = 1e10
"""The budget. Small graphs get less, as they converge sooner."""
_ROOT_TREES, _CASE_TREES = 240, 40
"""For each node of the graph. The root routing is then near its best. A case starts from its
parent's routing; fewer trees allow more cases, each further from its best."""
GROWTH = 1.1
"""The bound is worked out each time the work has grown by this factor."""
_CONVERGED = 1.003
"""A routing makes way for other methods unless its rounded bound may still grow by this factor."""
_TRIAL_STEPS = 20
_CASES_MEMORY = 1e9
"""The bytes of routings at which the branching ends."""


def compute(problem: Problem | Partitioning, context: Context) -> Bound:
    shape, graph = Shape.of(problem), problem.graph
    if isinstance(problem, Partitioning):
        mass, held, removed, labels = problem.weights.low, problem.limit, 0, None
    else:
        mass, held, removed = np.ones(problem.n, np.int64), max(problem.m[:-1]), problem.m[-1]
        labels = sweep_partition(problem)
    if not graph.edges:
        return Bound(0.0, labels=labels)
    record = None
    if context.certify and not removed:
        record = Record(graph, int(mass.sum()), lanes_for(problem.n))
        mass, held = mass >> record.shift, held >> record.shift
    rng = np.random.default_rng(context.settings.seed)
    root = Routing(graph, mass, held, rng, removed, record=record)
    if isinstance(problem, Problem):
        root.hold(problem.m[:-1])
    if not root.has_sources:
        return Bound(0.0, labels=labels)
    steps = Steps(context, routing_budget(shape), step_work(shape))
    return steps.run(_Search(problem, held, steps, labels).run(root))


class _Search:
    """The cases, in a heap by their bounds. Together they always cover all partitions."""

    def __init__(
        self, problem: Problem | Partitioning, held: int, steps: Steps, labels: Labels | None
    ) -> None:
        self.problem, self.held, self.steps, self.labels = problem, held, steps, labels
        self.cases: list[tuple[float, int, Routing]] = []
        self.certificate: Certificate | None = None
        self.history: list[tuple[int, float]] = [(0, 0.0)]

    def run(self, root: Routing) -> Solver:
        """Route at the root, then keep splitting the weakest case on its longest node."""
        n, tickets = self.problem.n, count()
        value = yield from self._optimise(root, 0.0, _ROOT_TREES * n if root.removed else math.inf)
        if root.record:
            return self._bound(root, value, Stop.CERTIFICATE_FULL)
        self.cases.append((value, next(tickets), root))
        while len(self.cases) * _case_memory(Shape.of(self.problem)) < _CASES_MEMORY:
            value, _, case = self.cases[0]
            free = np.flatnonzero(case.state == FREE)
            if not 0 < case.removed < len(free):
                break
            hub, children = int(free[np.argmax(case.node_lengths[free])]), []
            for state in (KEPT, REMOVED):
                child = case.branch(hub, state, _CASE_TREES * n)
                child_value = yield from self._optimise(child, value, _CASE_TREES * n)
                children.append((child_value, next(tickets), child))
            heapq.heapreplace(self.cases, children[0])
            heapq.heappush(self.cases, children[1])
        while True:  # the weakest case cannot be split, but more trees still help it
            value, ticket, case = self.cases[0]
            value = yield from self._optimise(case, value, 2 * case.trees)
            heapq.heapreplace(self.cases, (value, ticket, case))

    def _optimise(
        self, routing: Routing, best: float, trees: float
    ) -> Generator[Bound, None, float]:
        """The best bound on one case, `best` so far, until it has so many `trees`.

        It pauses where it must. Once there are several cases, this one's bound does not count yet.
        """
        problem, steps, due = self.problem, self.steps, 0.0
        while True:
            next(steps)
            routing.step()
            if routing.record and routing.record.overflowed:
                return best
            pause, last = steps.over, routing.trees >= trees
            if not (routing.visits >= due or pause or last):
                continue
            best, due = self._evaluate(routing, best), GROWTH * routing.visits
            log.debug("flow after %d trees in this case: %.8g", routing.trees, best)
            value, context = self.cases[0][0] if self.cases else best, steps.context
            context.report(value, None)
            if not (routing.removed or self.cases):
                self.history.append((routing.visits, value))
            if pause or context.reached(problem, value):
                yield self._bound(routing, value, context.why_stopped(problem, value))
            if last or (self.cases and steps.context.reached(problem, best)):
                return best

    def _evaluate(self, routing: Routing, best: float) -> float:
        problem, flows, record = self.problem, routing.flows, routing.record
        if isinstance(problem, Partitioning):
            forced = flows.forced(self.held)
        else:
            forced = flows.crossing(problem.m, routing.state)
            routing.hold(problem.m[:-1])
        capacities = routing.network.capacities
        value, threshold = flows.least_cut(
            record.rounded(capacities) if record else capacities, forced
        )
        if record and value > best:
            self.certificate = record.snapshot(threshold)
        return max(best, value)

    def _bound(self, routing: Routing, value: float, stopped: Stop | None) -> Bound:
        bound = Bound(value, stopped=stopped, labels=self.labels, certificate=self.certificate)
        if routing.young and not self.cases:
            return replace(bound, forecast=routing.forecast(value, self.steps.work))
        if routing.removed or self.cases:
            return bound
        # The error falls as the root of the work, so 3 times the last doubling's gain is left.
        earlier = max(then for when, then in self.history if 2 * when <= routing.visits)
        round_up = self.problem.round_up
        hope = value + 3 * (value - earlier)
        hope = hope if round_up(hope) > _CONVERGED * round_up(value) else 0.0
        return replace(bound, forecast=lambda _work: hope)


def routing_budget(shape: Shape) -> int:
    """How many steps a search may take."""
    return int(max(8, min(4 * shape.nodes**2, _WORK / step_work(shape))))


def _case_memory(shape: Shape) -> float:
    return 12.0 * shape.edges + 50.0 * shape.nodes


def memory(shape: Shape, _settings: Settings) -> float:
    return 250.0 * shape.edges + 400.0 * shape.nodes


def trial(problem: AnyTask) -> float:
    """It is capped, so that the default tries it on a graph of any size."""
    shape = Shape.of(problem)
    return min(min(routing_budget(shape), _TRIAL_STEPS) * step_work(shape), _WORK / 16)


def _skip_reason(problem: Problem, cut: float) -> str | None:
    return skip_on_dense_graphs(problem, cut) if is_dense(problem.graph) else None


METHOD: Method[Problem] = Method(
    compute, memory, trial, _skip_reason, certifies=True, certifies_removal=False
)
PARTITION: Method[Partitioning] = Method(compute, memory, trial, certifies=True)
"""It has no skip reason, since nothing else bounds many parts of a dense graph."""
