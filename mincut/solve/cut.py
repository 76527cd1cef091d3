"""`mincut.bound`: the search for a cut at given sizes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from mincut.bounds.checked import within_limits
from mincut.bounds.method import Context
from mincut.bounds.registry import METHODS
from mincut.errors import warn
from mincut.io.certificate import certificate_path, write_certificate
from mincut.io.inputs import as_diagonal, as_graph, pose, sizes_warnings
from mincut.io.partition import read_partition
from mincut.partition import refine as refinement
from mincut.partition.sweep import sweep_partition
from mincut.problem import Problem
from mincut.result import Guarantee, Result
from mincut.runtime.arrays import Floats, Labels
from mincut.runtime.clock import now
from mincut.runtime.deadline import Deadline
from mincut.runtime.watchdog import run_until
from mincut.settings import Settings, read_gap
from mincut.solve.choice import Methods, choose_methods, require_certificate
from mincut.solve.progress import Listener
from mincut.solve.scoring import run_refinement
from mincut.solve.search import Heuristic, Search

Sizes = Iterable[int | str] | str | None


def bound(
    graph: Any,
    m: Sizes = None,
    *,
    parts: int | None = None,
    start: Any = None,
    methods: Iterable[str] | None = None,
    solver: str = "native",
    refine: bool = True,
    time_limit: float | None = None,
    seed: int = 0,
    weighted: bool = False,
    diagonal: ArrayLike | None = None,
    basis: str = "householder",
    max_iterations: int | None = None,
    tolerance: float | None = None,
    effort: float = 1.0,
    gap: float | str | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> Result:
    """Bracket the minimum cut

        cut(m) = min (1/2) trace(A X B X')  over n x k partition matrices X with X'e = m,

    where A is the n x n adjacency matrix of `graph`, and B counts the edges between different
    sets other than the last.

    Args:
        graph: a SciPy sparse matrix, a NumPy array, a data frame, a NetworkX graph, a `Graph`,
            a path or an open file.
        m: the k >= 3 set sizes, which sum to n, as counts or as in "45%,45%,rest".
            The last set is removed, and may be empty. Leave it out if you give `parts` or `start`.
        parts: in place of `m`, so many parts that are as even as can be, with no node removed.
        start: a partition to judge and to improve: labels in node order, or a file. The sizes are
            then its own. Its highest label is the removed set, unless it has only two, or `parts`
            or `m` says that all are kept.
        methods: the lower bounds to compute, all of them. By default work goes to those that
            raise the bound, until the bounds meet. Names given to `mincut.method` work too.
        solver: "native", "clarabel" or "scs", for `QP`, `SDP` and `DNN`.
        refine: whether to improve the rounded partitions by local search.
        time_limit: seconds after which the best bracket so far is returned.
        seed: fixes every random choice.
        weighted: count the entries of a matrix, or NetworkX's "weight", as edge weights.
        diagonal: n numbers d; `eig_basic`, `eig_A` and `QP` then use A - Diag(d) for A.
        basis: "householder", "V0" or "V1", the matrix V of the eigenvalue bounds.
        max_iterations: the most iterations a method may take, in place of its own budget.
        tolerance: the relative accuracy at which a method stops, in place of its default.
        effort: multiplies the work budgets.
        gap: go on past those budgets until the relative gap is at most this, as 0.05 or "5%", or
            until `time_limit` or Ctrl-C. 0 asks for a proof.
        certificate: a file to write, with which `mincut verify` or `mincut/checker.py` confirms
            the bracket. Only the methods that have a certificate then count.

    Raises:
        InputError: the graph, the sizes or a setting cannot be used.
    """
    deadline = Deadline(time_limit)
    settings = Settings(seed, solver, basis, max_iterations, tolerance, effort)
    gap = read_gap(gap)
    file = certificate_path(certificate, graph, start)
    graph = as_graph(graph, weighted=weighted)
    given = None if start is None else read_partition(start, graph, parts=parts)
    warn(given.warnings if given else ())
    problem = pose(graph, m, parts, given)
    warn(sizes_warnings(graph, m, parts, given))
    if methods is not None:
        methods = methods.split(",") if isinstance(methods, str) else list(methods)
    d = None if diagonal is None else as_diagonal(diagonal, problem.n)
    if not problem.graph.edges:
        d = None  # it could only add round-off to a cut of 0
    result = solve(
        problem,
        methods,
        settings,
        refine=refine,
        deadline=deadline,
        diagonal=d,
        gap=gap,
        start=given.labels if given else None,
        certify=file is not None,
    )
    if file:
        write_certificate(file, result, graph.weighted)
    return result


def solve(
    problem: Problem,
    methods: Sequence[str] | None,
    settings: Settings,
    *,
    refine: bool = True,
    deadline: Deadline | None = None,
    progress: Listener | None = None,
    diagonal: Floats | None = None,
    gap: float | None = None,
    plugins: Sequence[str] = (),
    start: Labels | None = None,
    certify: bool = False,
) -> Result:
    """`bound` for a validated problem. `progress` hears of each step and each better bound.

    If no `methods` are named, the `plugins` run before those that suit the graph. To `certify` is
    to count only the bounds that have a certificate, and to return that as `Result.proof`.
    """
    began, named = now(), methods is not None
    chosen = _at_these_sizes(choose_methods(methods, plugins, capped=False), problem)
    if certify:
        require_certificate(chosen, _at_these_sizes(METHODS, problem))
        chosen = {name: within_limits(name, method) for name, method in chosen.items()}
    heuristic = Heuristic(
        "refinement", partial(run_refinement, problem), refinement.budget(problem)
    )
    context = Context(settings, deadline or Deadline(), diagonal, certify=certify)
    first = problem.labels_in_order() if start is None else start
    search = Search(
        problem,
        first,
        chosen,
        heuristic if refine else None,
        context,
        named=named,
        gap=gap,
        progress=progress,
    )

    def work() -> None:
        if start is not None:
            search.unrefined.append(start)
        if not named:  # a first idea of how small a cut is, for the skip reasons
            search.offer(sweep_partition(problem))
        search.work()

    run_until(context.deadline, work, catch_interrupt=gap is not None)
    outcome = search.outcome()
    return Result(
        nodes=problem.n,
        edges=problem.graph.edges,
        m=problem.m,
        lower=outcome.lower,
        upper=outcome.upper,
        guarantee=(outcome.prover and outcome.prover.guarantee) or Guarantee.PROVED,
        methods=outcome.methods,
        labels=outcome.labels,
        seconds=now() - began,
        stopped=outcome.stopped,
        start=None if start is None else problem.cut(start),
        proof=outcome.proof,
    )


def _at_these_sizes(methods: Methods, problem: Problem) -> Methods:
    """Some methods have no certificate if nodes are removed."""
    return {
        name: replace(each, certifies=False)
        if problem.m[-1] and not each.certifies_removal
        else each
        for name, each in methods.items()
    }
