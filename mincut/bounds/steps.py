"""Pausing an iterative solver when its allowance is spent, and resuming it later."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

from mincut.bounds.method import Bound, Context

Solver = Generator[Bound, None, Bound]
"""It yields its bound so far whenever its `Steps` are `over`, and returns its last one."""


class Steps:
    """Counts a solver's steps from 1, without end, and says when it has to pause.

    Attributes:
        context: that of the latest call. A solver must read it anew after each pause.
    """

    def __init__(self, context: Context, budget: float, step_work: float) -> None:
        self.context, self._budget, self._step_work = context, budget, step_work
        self.done = self._limit = 0

    def __iter__(self) -> Iterator[int]:
        return self

    def __next__(self) -> int:
        self.done += 1
        return self.done

    @property
    def work(self) -> float:
        """That of all steps so far."""
        return self.done * self._step_work

    @property
    def over(self) -> bool:
        return self.done >= self._limit or self.context.deadline.expired

    def run(self, solver: Solver, context: Context | None = None) -> Bound:
        """The solver's bound when it next pauses or ends."""
        self.context, before = context or self.context, self.done
        self._limit = before + self.context.iterations(self._budget, self._step_work)
        try:
            bound = replace(next(solver), resume=lambda later: self.run(solver, later))
        except StopIteration as end:
            bound = end.value
        return replace(bound, work=(self.done - before) * self._step_work)


def approaching(estimate: float | None) -> Callable[[float], float] | None:
    """The forecast of a solver that converges to about `estimate`, if that is known."""
    return None if estimate is None else lambda _work: estimate
