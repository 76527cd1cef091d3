"""The units of work. A task holds all that decides its result, and nothing else."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import numpy as np

from mincut.bench.recipes import Cap, Recipe, Terms, shape
from mincut.bounds.count.method import counted_cut
from mincut.bounds.method import Context, Method
from mincut.bounds.registry import METHODS, PARTITION_METHODS
from mincut.errors import InputError
from mincut.graph import Graph
from mincut.partitioning import Partitioning, count_pieces
from mincut.plugins.adapter import as_method
from mincut.plugins.define import Origin
from mincut.plugins.load import restore
from mincut.plugins.peers import PEERS, peer_method, peer_version
from mincut.problem import Problem
from mincut.result import MethodResult, Status
from mincut.runtime.arrays import Floats, Labels
from mincut.runtime.clock import now
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings
from mincut.solve.partition import solve_partition
from mincut.solve.scoring import evaluate, run_refinement

Question = Problem | Partitioning

REFINE = "refine"
DIAGONALS = {"random": "random d", "degrees": "d = Ae"}
"""The diagonals of a sweep, with their captions."""


@dataclass(frozen=True)
class Outcome:
    """A finished run.

    Attributes:
        edges, u0: of the graph, if the run got as far as building it.
        machine: the hardware and BLAS that it ran on.
        curve: a sweep's bound at each gamma that it reached.
    """

    result: MethodResult
    edges: int | None = None
    u0: int | None = None
    machine: str | None = None
    curve: Sequence[float] = ()


@dataclass(frozen=True)
class Task(ABC):
    """One run. Its `repr` is the key of the saved result."""

    source: Recipe
    terms: Terms
    settings: Settings
    time_limit: float | None
    name: str

    @property
    def connected(self) -> bool:
        return isinstance(self.terms, Cap) and self.terms.connected

    @abstractmethod
    def execute(self, problem: Any, deadline: Deadline) -> Outcome:
        """Do the work, in the worker's process, on the question that the `terms` pose."""

    def prepare(self) -> None:  # noqa: B027  (most tasks need nothing)
        """Load what the work needs, before its clock starts."""

    def memory(self) -> float:
        """An estimate of the bytes that the work needs beside the graph."""
        like = peer_method("metis") if isinstance(self.terms, Cap) else METHODS["eig_A"]
        return like.memory(shape(self.source, self.terms), self.settings)

    def miniature(self, problem: Any) -> Task:
        """A quick version for a tiny `problem`, which loads the libraries and compiled code."""
        return replace(self, settings=replace(self.settings, max_iterations=2, effort=0.01))

    def _evaluate(self, problem: Question, method: Method[Any], deadline: Deadline) -> Outcome:
        result = evaluate(problem, self.name, Context(self.settings, deadline), method)
        return self._outcome(problem.graph, result)

    def _outcome(self, graph: Graph, result: MethodResult) -> Outcome:
        """Where connected parts are asked for, the cut of any others is no upper bound."""
        if not self.connected or result.labels is None:
            return Outcome(result)
        if not (broken := np.count_nonzero(count_pieces(graph, result.labels) > 1)):
            return Outcome(result)
        returned = result.upper if result.returned is None else result.returned
        fault = f"not counted: {broken} of its parts {'is' if broken == 1 else 'are'} in pieces"
        altered = "; ".join(filter(None, [result.altered, fault]))
        return Outcome(replace(result, upper=None, labels=None, returned=returned, altered=altered))


@dataclass(frozen=True)
class MethodTask(Task):
    """The lower bound of the built-in `method`, and its rounding."""

    method: str

    def execute(self, problem: Question, deadline: Deadline) -> Outcome:
        return self._evaluate(problem, self._method(), deadline)

    def memory(self) -> float:
        return self._method().memory(shape(self.source, self.terms), self.settings)

    def _method(self) -> Method[Any]:
        return (PARTITION_METHODS if isinstance(self.terms, Cap) else METHODS)[self.method]


@dataclass(frozen=True)
class SkippedTask(Task):
    """A method that takes the question of other rows, but not this one's."""

    reason: str

    def execute(self, problem: Question, deadline: Deadline) -> Outcome:
        return Outcome(MethodResult(self.name, Status.SKIPPED, reason=self.reason))


@dataclass(frozen=True)
class PeerTask(Task):
    """METIS or KaHIP, from the package with this `version`."""

    method: str
    version: str

    def prepare(self) -> None:
        if (own := peer_version(self.method)) != self.version:
            raise InputError(f"this worker has {own}, but the batch has {self.version}")
        import_module(PEERS[self.method])

    def execute(self, problem: Partitioning, deadline: Deadline) -> Outcome:
        method = peer_method(self.method, connected=self.connected, apart=False)
        return self._evaluate(problem, method, deadline)

    def miniature(self, problem: Partitioning) -> Task:
        """It loads the code that may have to repair the peer's answer."""
        return PartitionTask(self.source, self.terms, Settings(effort=0.01), None, self.name)


@dataclass(frozen=True)
class PluginTask(Task):
    """A user's `method`, called with the keywords `options`."""

    method: str
    origin: Origin
    options: tuple[tuple[str, Any], ...]

    def prepare(self) -> None:
        restore(self.method, self.origin)

    def execute(self, problem: Question, deadline: Deadline) -> Outcome:
        method = as_method(restore(self.method, self.origin), dict(self.options), self.connected)
        return self._evaluate(problem, method, deadline)

    def miniature(self, problem: Question) -> Task:
        """A user's function is called only on their own instances, and under their limit."""
        if isinstance(problem, Partitioning):
            return PartitionTask(self.source, self.terms, Settings(effort=0.01), None, self.name)
        return MethodTask(self.source, self.terms, self.settings, None, self.name, "eig_A")


@dataclass(frozen=True)
class PartitionTask(Task):
    """The partition of `mincut partition --methods none`."""

    def execute(self, problem: Partitioning, deadline: Deadline) -> Outcome:
        began = now()
        found = solve_partition(
            problem, [], self.settings, deadline=deadline, connected=self.connected
        )
        ended = _ended(self.name, began, deadline, found.stopped)
        return self._outcome(problem.graph, replace(ended, upper=found.upper, labels=found.labels))


@dataclass(frozen=True)
class RefineTask(Task):
    """The refinement of a row's roundings.

    It is told no lower bound: it would stop there, and seem fast because of another method's work.
    It computes `count` in its own time, where that may be tight, and stops at that.
    """

    digest: str
    starts: tuple[Labels, ...] = field(repr=False, compare=False)

    @classmethod
    def after(
        cls,
        source: Recipe,
        m: tuple[int, ...],
        settings: Settings,
        time_limit: float | None,
        results: Sequence[MethodResult],
    ) -> RefineTask:
        """The refinement that follows `results`."""
        starts = tuple(result.labels for result in results if result.labels is not None)
        digest = hashlib.sha256(b"".join(labels.tobytes() for labels in starts)).hexdigest()
        return cls(source, m, settings, time_limit, REFINE, digest, starts)

    def execute(self, problem: Problem, deadline: Deadline) -> Outcome:
        began = now()
        labels = run_refinement(problem, self.starts, self.settings, deadline, counted_cut(problem))
        upper = problem.cut(labels)
        return Outcome(replace(_ended(self.name, began, deadline), upper=upper, labels=labels))

    def miniature(self, problem: Problem) -> Task:
        start = problem.labels_in_order()
        return replace(self, settings=Settings(effort=0.01), starts=(start,))


@dataclass(frozen=True)
class SweepTask(Task):
    """The projected eigenvalue bound of A - gamma Diag(d), for the diagonal d called `name`."""

    gammas: tuple[float, ...]

    def execute(self, problem: Problem, deadline: Deadline) -> Outcome:
        began = now()
        diagonal = self._diagonal(problem.graph)
        curve: list[float] = []
        stopped = None
        for gamma in self.gammas:
            if deadline.expired:
                break
            context = Context(self.settings, deadline, diagonal=gamma * diagonal)
            result = evaluate(problem, "eig_A", context)
            if result.value is None:
                return Outcome(replace(result, name=self.name), curve=curve)
            curve.append(result.value)
            stopped = stopped or result.reason
        return Outcome(_ended(self.name, began, deadline, stopped), curve=curve)

    def miniature(self, problem: Problem) -> Task:
        return replace(self, gammas=(0.0,))

    def _diagonal(self, graph: Graph) -> Floats:
        """A shift of d leaves the bound as it is, so a random d takes the spread of the degrees."""
        if self.name == "degrees":
            return graph.degrees
        spread = float(graph.degrees.std()) or 1.0
        return spread * np.random.default_rng(self.settings.seed).standard_normal(graph.nodes)


def _ended(name: str, began: float, deadline: Deadline, stopped: str | None = None) -> MethodResult:
    reason = deadline.reason if deadline.expired else stopped
    status = Status.STOPPED if reason else Status.SOLVED
    return MethodResult(name, status, seconds=now() - began, reason=reason)
