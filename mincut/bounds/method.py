"""What every lower-bound method takes and returns.

Budgets and estimates are counted in work, never in seconds, so they are the same on every machine.
A unit is about one number read from memory and used; two cores do about 10^9 a second.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from mincut.partition.sweep import LOCAL_SHARE, is_mesh_like
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.result import Guarantee
from mincut.runtime.arrays import Floats, Labels
from mincut.runtime.deadline import Deadline, Stop
from mincut.separation import Separation
from mincut.settings import Settings

AnyTask = Problem | Separation | Partitioning
Task = TypeVar("Task", Problem, Separation, Partitioning)
Certificate = Callable[[], dict[str, Any]]


@dataclass(frozen=True)
class Shape:
    """The size of a problem, which is all that budgets and estimates depend on."""

    nodes: int
    edges: int
    k: int

    @classmethod
    def of(cls, problem: AnyTask) -> Shape:
        return cls(problem.n, problem.graph.edges, problem.k)


@dataclass(frozen=True)
class Context:
    """What a method gets beside the problem.

    Attributes:
        diagonal: the d of G = A - Diag(d) for `eig_basic`, `eig_A` and `QP`; 0 if None.
        incumbent: the best partition known.
        goal: a method may stop once its rounded bound reaches this cut.
        work: for this call, in place of the method's own budget.
        horizon: the most work that this call and all later ones can get.
        certify: whether to give a `Bound.certificate`.
        report: hears of a valid bound, and perhaps a partition, while a long call goes on.
    """

    settings: Settings = field(default_factory=Settings)
    deadline: Deadline = field(default_factory=Deadline)
    diagonal: Floats | None = None
    incumbent: Labels | None = None
    goal: float = math.inf
    work: float | None = None
    horizon: float = math.inf
    certify: bool = False
    report: Callable[[float, Labels | None], None] = lambda _value, _labels: None

    def iterations(self, budget: float, step_work: float) -> int:
        """The user's limit; or else the steps that `work` pays for; or else the scaled `budget`."""
        steps = budget * self.settings.effort if self.work is None else self.work / step_work
        return self.settings.max_iterations or max(1, int(steps))

    def tolerance(self, default: float) -> float:
        return self.settings.tolerance or default

    def reached(self, problem: AnyTask, value: float) -> bool:
        """Whether the valid bound `value` meets the goal."""
        return problem.round_up(value) >= self.goal

    def why_stopped(self, problem: AnyTask, value: float) -> Stop | None:
        """The reason for ending at `value` unconverged; none if `value` meets the goal."""
        return None if self.reached(problem, value) else self.deadline.why(Stop.WORK_BUDGET)


@dataclass(frozen=True)
class Bound:
    """A valid lower bound with round-off already taken off, and n x k points to round.

    Attributes:
        stopped: why the method ended before it converged, if it did.
        work: what this call spent, if the method counts it.
        resume: goes on from where this call stopped, if that can help.
        forecast: the value to expect after so much more work, if the method can tell.
        labels: a partition, if the method has one that needs no rounding.
        certificate: makes the arrays with which `mincut.checker` confirms the value.
    """

    value: float
    points: Sequence[Floats] = ()
    stopped: Stop | None = None
    guarantee: Guarantee = Guarantee.PROVED
    work: float | None = None
    resume: Callable[[Context], Bound] | None = None
    forecast: Callable[[float], float] | None = None
    labels: Labels | None = None
    certificate: Certificate | None = None


@dataclass(frozen=True)
class Method(Generic[Task]):
    """A row of the registry.

    Attributes:
        memory: the peak bytes, beside the graph itself.
        trial: an estimate of the work to a first telling bound. `compute` never reads it.
        skip_reason: why the method is unlikely to pay, given the best cost known, if it is.
        obstacle: why it cannot run on this problem, if it cannot.
        starter: it runs before the refinement and outside the budget, for its points, or for a
            bound at which the refinement can stop.
        in_integers: given the time, it closes any gap on whole weights, with no margin.
        certifies: its bounds can have certificates.
        certifies_removal: they can even if the removed set has nodes.
        never: why it never runs unless it is named, if so.
    """

    compute: Callable[[Task, Context], Bound]
    memory: Callable[[Shape, Settings], float]
    trial: Callable[[Task], float]
    skip_reason: Callable[[Task, float], str | None] = lambda _problem, _cost: None
    obstacle: Callable[[Task], str | None] = lambda _problem: None
    starter: bool = False
    in_integers: bool = False
    certifies: bool = False
    certifies_removal: bool = True
    never: str | None = None


_RANDOM_SHARE = 0.6
"""With no cut below this share of the mean, flow bounds are weak, and spectral ones are not."""


def cut_share(problem: Problem | Partitioning, cut: float) -> float:
    """`cut` over a random partition's mean cut: near 1 on dense graphs, near 0 on meshes."""
    n = problem.n
    kept = problem.sizes[: problem.k - 1] if isinstance(problem, Problem) else None
    apart = n * n * (1 - 1 / (problem.k - 1)) if kept is None else kept.sum() ** 2 - kept @ kept
    pairs = apart / (n * (n - 1))
    return float(cut / (pairs * problem.graph.degrees.sum() / 2 or 1.0))


def skip_on_meshes(problem: Problem, cut: float) -> str | None:
    weak = cut_share(problem, cut) < LOCAL_SHARE or is_mesh_like(problem.graph)
    return "weak where a cut takes so few of the edges" if weak else None


def skip_on_dense_graphs(problem: Problem | Partitioning, cut: float) -> str | None:
    weak = cut_share(problem, cut) > _RANDOM_SHARE and not is_mesh_like(problem.graph)
    return "weak where every cut takes so many of the edges" if weak else None


def first_open(sizes: range, ruled_out: Callable[[int], bool]) -> int:
    """By bisection, one more than the largest of the `sizes` that is ruled out; or else the first.

    Whatever the answers, the size just below the result was ruled out, unless it is the first.
    """
    if not sizes or not ruled_out(sizes.start):
        return sizes.start
    return sizes.start + bisect_left(sizes, True, lo=1, key=lambda size: not ruled_out(size))
