"""One step of a solve at a time: run a method and round its points, or refine partitions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from mincut.bounds.method import AnyTask, Bound, Certificate, Context, Method, Shape
from mincut.partition.refine import refine
from mincut.partition.rounding import round_points
from mincut.plugins.load import find_method, method_name
from mincut.plugins.mending import Mended, mend
from mincut.problem import Problem
from mincut.result import Guarantee, MethodResult, Status
from mincut.runtime.arrays import Labels
from mincut.runtime.clock import now
from mincut.runtime.deadline import Deadline
from mincut.runtime.log import log
from mincut.runtime.memory import available_memory
from mincut.runtime.threads import single_threaded_blas
from mincut.separation import Separation
from mincut.settings import Settings


def run_method(
    problem: Problem, name: str, settings: Settings, deadline: Deadline | None = None
) -> MethodResult:
    """The named method's lower bound and LP rounding, independent of any other method."""
    return evaluate(problem, method_name(name), Context(settings, deadline or Deadline()))


def run_refinement(
    problem: Problem,
    starts: Sequence[Labels],
    settings: Settings,
    deadline: Deadline | None = None,
    target: float = 0,
) -> Labels:
    """A partition at least as good as each of `starts`. The search ends at a cut of `target`."""
    with single_threaded_blas():
        return refine(problem, starts, settings, deadline or Deadline(), target)


def evaluate(
    problem: AnyTask, name: str, context: Context, method: Method[Any] | None = None
) -> MethodResult:
    """Run `method`, or else the one called `name`, once on its own budget."""
    run = MethodRun(problem, name, method)
    run.advance(context)
    assert run.result
    return run.result


class MethodRun:
    """One method on one problem, over one call or several. It contains the method's failures.

    Attributes:
        record: its best bounds and its whole time so far, with the certificate of that lower bound.
            The two are replaced together, so that another thread may read them.
    """

    def __init__(self, problem: AnyTask, name: str, method: Method[Any] | None = None) -> None:
        self.problem, self.name, self.method = problem, name, method or find_method(name)
        self._resume: Callable[[Context], Bound] | None = None
        self.record: tuple[MethodResult | None, Certificate | None] = (None, None)

    @property
    def result(self) -> MethodResult | None:
        return self.record[0]

    def obstacle(self, settings: Settings) -> str | None:
        """Why the method cannot run, if it cannot."""
        need, free = self.method.memory(Shape.of(self.problem), settings), available_memory()
        too_large = f"needs about {need / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free"
        if need > 100 * free:
            too_large = "needs far too much memory for this graph"
        return self.method.obstacle(self.problem) or (too_large if need > free else None)

    def skip(self, reason: str) -> None:
        self.record = MethodResult(self.name, Status.SKIPPED, reason=reason), None

    def advance(self, context: Context) -> Bound | None:
        """Start or resume the method. Whatever goes wrong becomes its status, and gives None."""
        earlier, certificate = self.record
        if earlier is None and (reason := self.obstacle(context.settings)):
            self.skip(reason)
            return None
        earlier, start = earlier or MethodResult(self.name, Status.STOPPED), now()
        log.info("%s %s", self.name, "resumes" if self._resume else "begins")
        try:
            with single_threaded_blas():
                bound = (self._resume or partial(self.method.compute, self.problem))(context)
                result = _score(self.problem, earlier, bound, start)
        except Exception as error:  # one method's failure must not cost the others' bounds
            log.exception("%s failed", self.name)
            reason = (
                "out of memory" if isinstance(error, MemoryError) else str(error) or repr(error)
            )
            seconds = earlier.seconds + now() - start
            failed = replace(earlier, status=Status.FAILED, seconds=seconds, reason=reason)
            self.record = failed, certificate
            return None
        self.record = result, certificate if result.value == earlier.value else bound.certificate
        self._resume = bound.resume
        return bound


def _score(problem: AnyTask, earlier: MethodResult, bound: Bound, start: float) -> MethodResult:
    """Round the bound up and its points to partitions, and keep what is better of `earlier`."""
    claimed, bounded = bound.guarantee is Guarantee.CLAIMED, now()
    if not (math.isfinite(bound.value) or claimed):  # a user's method need not have a bound
        raise FloatingPointError("the bound is not a finite number")
    result = earlier
    for found in _partitions(problem, bound):
        cost = None if found.labels is None else problem.cost(found.labels)
        if result.upper is None or (cost is not None and cost < result.upper):
            result = replace(result, upper=cost, **found._asdict())
    if (value := float(bound.value)) > (-math.inf if earlier.value is None else earlier.value):
        lower = problem.round_up(value)
        result = replace(result, value=value, lower=lower, guarantee=bound.guarantee)
    end = now()
    log.info("%s: bound %.8g, rounding %s, %.2f s", result.name, value, result.upper, end - start)
    result = replace(
        result,
        status=Status.STOPPED if bound.stopped else Status.SOLVED,
        seconds=earlier.seconds + end - start,
        rounding_seconds=earlier.rounding_seconds + end - bounded,
        reason=bound.stopped,
    )
    if claimed and result.upper is not None:
        return result.checked_against(result.upper)
    if claimed and isinstance(problem, Problem):
        return result.checked_against(problem.cut(problem.labels_in_order()))
    return result


def _partitions(problem: AnyTask, bound: Bound) -> list[Mended]:
    """Our own methods' labels must fit as they are. Others' are mended, and say so."""
    if bound.guarantee is Guarantee.CLAIMED and not isinstance(problem, Separation):
        return [mend(problem, bound.labels, bound.points)]
    rounded = round_points(problem, bound.points) if isinstance(problem, Problem) else None
    return [Mended(bound.labels), Mended(rounded)]
