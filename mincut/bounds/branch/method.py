"""The `branch` bound for two kept sets: each of our problems as questions with rising targets."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from mincut.bounds.incumbent import incumbent
from mincut.bounds.method import (
    AnyTask,
    Bound,
    Context,
    Method,
    Shape,
    skip_on_dense_graphs,
)
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Stop
from mincut.runtime.memory import cache_misses
from mincut.separation import Separation
from mincut.settings import Settings

if TYPE_CHECKING:
    from mincut.bounds.branch.targets import RisingTargets

_WORK = 2.5e10
"""The budget."""
_LEAST_TRIAL = 2e8
_STALE_CAP = 16
"""Weights are lowered to the first cut, and then rounded. Once a cut this many times smaller is
found, that is done again, for a finer scale."""


def compute(problem: AnyTask, context: Context) -> Bound:
    return _Search(problem, incumbent(problem, context), context.certify).run(context)


class _Search:
    """The best partition, and the targets towards its cost.

    Attributes:
        unit: the cost that one step of the target stands for.
        top: the least cost met, in units. With rounded weights it need not be that of `best`.
    """

    top: int

    def __init__(self, problem: AnyTask, start: Labels, recording: bool) -> None:
        self.problem, self.best, self.recording = problem, start, recording
        self._rescale()

    def run(self, context: Context) -> Bound:
        rounds = context.settings.max_iterations
        if context.incumbent is not None:
            self._offer(context.incumbent)
        work = _WORK * context.settings.effort if context.work is None else context.work
        horizon, spent = work if context.work is None else context.horizon, 0.0
        for done in count():
            targets, before = self.targets, self.targets.work
            top = math.ceil(min(self.top, context.goal / self.unit))
            over = done >= rounds if rounds else spent >= work
            if over or targets.lower >= top or context.deadline.expired:
                break
            answer = targets.run_round(top, work, horizon - spent, context.deadline)
            spent += targets.work - before
            if answer is not None:
                self._offer(self._fit(answer))
            context.report(self.targets.lower * self.unit, self.best)
        return self._bound(context, spent)

    def _bound(self, context: Context, work: float) -> Bound:
        targets, unit, lower = self.targets, self.unit, self.targets.lower
        bound = Bound(lower * unit, labels=self.best, work=work)
        if self.recording and targets.best and lower:
            arrays = partial(self._arrays, targets.best, targets.question(lower))
            bound = replace(bound, certificate=arrays)
        if bound.value >= self.problem.cost(self.best):
            return bound
        if lower >= self.top:
            return replace(bound, stopped=Stop.ROUND_OFF_GAP)
        return replace(
            bound,
            stopped=context.why_stopped(self.problem, bound.value),
            resume=self.run,
            forecast=lambda more: max(min(targets.reach(more), self.top) // 1, lower) * unit,
        )

    def _fit(self, answer: Labels) -> Labels:
        return answer if isinstance(self.problem, Partitioning) else self.problem.fit(answer)

    def _offer(self, labels: Labels) -> None:
        """With rounded node weights, an answer may break the cap. It still lowers the `top`."""
        if not isinstance(self.problem, Partitioning) or self.problem.fits(labels):
            self.best = min(self.best, labels, key=self.problem.cost)
        self.top = min(self.top, self._units(labels))
        if 0 < _STALE_CAP * self.problem.cost(self.best) < self.cap:
            self._rescale()

    def _units(self, labels: Labels) -> int:
        if isinstance(self.problem, Separation):
            return self.problem.cost(labels)
        return self.network.cut(labels) // self.network.grain

    def _rescale(self) -> None:
        """Start afresh, with the weights capped at the best cost."""
        from mincut.bounds.branch.certificate import Question
        from mincut.bounds.branch.network import Network
        from mincut.bounds.branch.parts import OnePart
        from mincut.bounds.branch.record import proof_arrays
        from mincut.bounds.branch.targets import RisingTargets

        problem, self.cap = self.problem, self.problem.cost(self.best)
        if isinstance(problem, Partitioning):
            network, least, _, shift = OnePart.of(problem, self.cap)
            self._arrays = partial(proof_arrays, node_shift=shift)
        else:
            removal = isinstance(problem, Separation) or problem.m[-1] > 0
            network = Network(problem.graph, self.cap, removal)
            self._arrays = partial(proof_arrays, three_way=True)

        def question(target: int) -> Question:
            if isinstance(problem, Separation):
                side = problem.sizes(target - 1)[1]
                return Question(side, side, problem.n - (target - 1), 0)
            limit = (target - 1) * network.grain
            if isinstance(problem, Partitioning):
                return Question(least, least, network.total, limit)
            a, b, _ = problem.m
            # Sides that differ by one node may swap names too, which halves the search.
            sides = (min(a, b), min(a, b)) if abs(a - b) == 1 else (a, b)
            return Question(*sides, a + b, limit)

        self.network, base, self.unit = network, 0, network.grain / network.scale
        if isinstance(problem, Separation):
            base, self.unit = problem.least, 1
        self.targets: RisingTargets = RisingTargets(network, question, base, self.recording)
        self.top = self._units(self.best)


def _memory(shape: Shape, _settings: Settings) -> float:
    """The network and one thread's flow. More threads run only as far as theirs fit."""
    return 500.0 * shape.edges + 800.0 * shape.nodes


def _trial(problem: AnyTask) -> float:
    """The first proof takes a group of clumps, of about three flows, for each removed node."""
    removed = problem.m[-1] if isinstance(problem, Problem) else 0
    removed = problem.least if isinstance(problem, Separation) else removed
    flow = 80.0 * (problem.graph.edges + problem.n) * cache_misses(problem.n)
    return max(_LEAST_TRIAL, flow * 3 * (removed + 2))


def _obstacle(problem: Problem | Partitioning) -> str | None:
    sets = "kept sets" if isinstance(problem, Problem) else "parts"
    return None if problem.k == 3 else f"its flow bound needs exactly two {sets}"


METHOD: Method[Problem] = Method(
    compute, _memory, _trial, skip_on_dense_graphs, _obstacle, in_integers=True, certifies=True
)
PARTITION: Method[Partitioning] = Method(
    compute, _memory, _trial, skip_on_dense_graphs, _obstacle, in_integers=True, certifies=True
)
SEPARATION: Method[Separation] = Method(compute, _memory, _trial, in_integers=True, certifies=True)
