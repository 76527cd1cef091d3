"""The `exact` method: the integer program of `program`, started from the best known cut.

It has no certificate of its own. The bound is the dual bound of HiGHS, less a margin.
"""

from __future__ import annotations

from functools import partial

from mincut.bounds.incumbent import incumbent
from mincut.bounds.integer.program import PartitionProgram
from mincut.bounds.method import AnyTask, Bound, Context, Method, Shape
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.runtime.deadline import Stop
from mincut.separation import Separation
from mincut.settings import Settings

_WORK = 3e10
"""The budget."""
_ROOT_NODES = 50
"""The root's cutting planes cost about as much as this many nodes."""
_LEAST_TRIAL, _TRIAL_NODES = 1e9, 300
_WEIGHT_BITS = 20
"""Of the cap on a part. HiGHS's tolerance of 10^-6 cannot tell finer node weights apart."""


def compute(problem: AnyTask, context: Context) -> Bound:
    return _search(problem, 0, context)


def _search(problem: AnyTask, explored: int, context: Context) -> Bound:
    """HiGHS cannot go on with a tree, so a later call repeats the `explored` nodes, doubled."""
    shape, start = Shape.of(problem), incumbent(problem, context)
    nodes = explored + max(explored, context.iterations(budget(shape), node_work(shape)))
    value, work, stopped = 0.0, 0.0, None
    while value < (cost := problem.cost(start)) and not stopped:
        result = _program(problem, cost).solve(
            start, nodes, context.settings.seed, context.deadline
        )
        value, stopped = max(value, result.bound), result.stopped
        work += (_ROOT_NODES + result.nodes) * node_work(shape)
        found = result.labels
        if found is not None and isinstance(problem, Partitioning) and not problem.fits(found):
            found = None  # the program's node weights are rounded down
        if found is not None and problem.cost(found) < cost:
            start = found  # its lower cap also narrows the margin
        elif not stopped and value < cost:
            stopped = Stop.ROUND_OFF_GAP
    if value >= cost:
        stopped = None
    over = stopped in (None, Stop.ROUND_OFF_GAP)
    resume = None if over else partial(_search, problem, nodes)
    return Bound(value, stopped=stopped, work=work, resume=resume, labels=start)


def _program(problem: AnyTask, cost: float) -> PartitionProgram:
    if isinstance(problem, Problem):
        return PartitionProgram(problem.graph, problem.m, problem.m, cap=cost)
    if isinstance(problem, Partitioning):
        shift = max(problem.limit.bit_length() - _WEIGHT_BITS, 0)
        least, room = [1] * problem.parts + [0], [problem.n] * problem.parts + [0]
        loads = (problem.weights.low >> shift, problem.limit >> shift)
        return PartitionProgram(problem.graph, least, room, cap=cost, loads=loads)
    assert problem.most is not None
    most = (problem.most, problem.most, problem.n)
    return PartitionProgram(problem.graph, (1, 1, 0), most, separator=True)


def _rows(shape: Shape) -> int:
    return shape.nodes + 2 * shape.edges * (1 if shape.k == 3 else shape.k - 1)


def node_work(shape: Shape) -> float:
    """One node of the search tree. It grows nearly as the square of the rows."""
    return 37.5 * (100 + _rows(shape)) ** 1.9


def budget(shape: Shape) -> float:
    """In nodes of the search tree."""
    return max(20.0, _WORK / node_work(shape))


def _memory(shape: Shape, _settings: Settings) -> float:
    return 1e8 + 5e3 * (_rows(shape) + shape.nodes * shape.k)


def _trial(problem: AnyTask) -> float:
    """The bound stays near 0 until late in the search, so a trial has to be long."""
    return max(_LEAST_TRIAL, _TRIAL_NODES * node_work(Shape.of(problem)))


def _skip_reason(problem: AnyTask, _cost: float) -> str | None:
    too_large = (_rows(Shape.of(problem)) / 330) ** 2 + (problem.n / 90) ** 2 > 19
    return "seldom finishes above a few hundred edges" if too_large else None


def _needs_a_range(separation: Separation) -> str | None:
    return "its program needs a range of sizes" if separation.most is None else None


METHOD: Method[Problem] = Method(compute, _memory, _trial, _skip_reason)
PARTITION: Method[Partitioning] = Method(compute, _memory, _trial, _skip_reason)
SEPARATION: Method[Separation] = Method(compute, _memory, _trial, _skip_reason, _needs_a_range)
"""Unlike branching, this copes with sides so small that their size proves little."""
