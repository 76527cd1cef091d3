"""The promise, for every method in the table: lower <= brute-force minimum <= upper.

`test_strength` has what each must reach.
"""

from dataclasses import replace

import numpy as np
import pytest
from gallery import DEGENERATE, DEGENERATE_PLAIN, brute_force, plain_problem, random_problem

from mincut import Status, bound
from mincut.bounds.flow.routing import Routing
from mincut.bounds.method import Context, Shape
from mincut.bounds.registry import METHODS
from mincut.problem import Problem
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings
from mincut.solve.scoring import MethodRun, run_method

HALVES = Problem(DEGENERATE["petersen"].graph, (5, 5, 0))
"""Every method takes this one."""
every_method = pytest.mark.parametrize("name", METHODS)


def check(problem, result):
    if result.name == "branch" and problem.k > 3:
        assert result.status is Status.SKIPPED and "two kept sets" in result.reason
        return
    if result.name == "prices" and problem.m[-1]:
        assert result.status is Status.SKIPPED and "empty removed set" in result.reason
        return
    assert result.status in (Status.SOLVED, Status.STOPPED), result.reason
    assert (result.reason is None) == (result.status is Status.SOLVED)
    minimum = brute_force(problem)
    assert result.value <= result.lower <= minimum
    if result.labels is not None:
        assert tuple(np.bincount(result.labels, minlength=problem.k)) == problem.m
        a, b = np.meshgrid(result.labels, result.labels)
        cut = (a < b) & (b < problem.k - 1)
        assert result.upper == pytest.approx(problem.graph.adjacency.toarray()[cut].sum(), 1e-12, 0)
        assert result.upper >= minimum * (1 - 1e-12)


@every_method
@pytest.mark.parametrize("weights", [None, "integer", "real", "wild"])
def test_random_graphs(name, weights):
    for seed in range(12):
        problem = random_problem(seed, weights)
        check(problem, run_method(problem, name, Settings(seed=seed, effort=0.2)))


@every_method
@pytest.mark.parametrize("iterations", [1, 2, 5])
def test_stopped_after_a_few_iterations(name, iterations):
    for seed in range(100, 110):
        problem = random_problem(seed, [None, "real"][seed % 2])
        check(problem, run_method(problem, name, Settings(max_iterations=iterations)))


@every_method
@pytest.mark.parametrize("parts", [2, 3, 4])
def test_an_empty_removed_set(name, parts):
    for seed, weights in enumerate([None, None, "integer", "real", "wild"], start=10 * parts):
        problem = plain_problem(seed, parts, weights)
        for iterations in (None, 1 + seed % 3):
            settings = Settings(seed=seed, effort=0.2, max_iterations=iterations)
            check(problem, run_method(problem, name, settings))


@every_method
@pytest.mark.parametrize("graph", DEGENERATE | DEGENERATE_PLAIN)
def test_degenerate_graphs(name, graph):
    problem = (DEGENERATE | DEGENERATE_PLAIN)[graph]
    check(problem, run_method(problem, name, Settings()))


@every_method
def test_a_deadline_already_past(name):
    deadline = Deadline()
    deadline.interrupt()
    check(DEGENERATE["petersen"], run_method(DEGENERATE["petersen"], name, Settings(), deadline))


@every_method
def test_same_seed_same_answer(name):
    first, second = (run_method(random_problem(3), name, Settings(seed=5)) for _ in range(2))
    assert (first.value, first.upper) == (second.value, second.upper)


@every_method
def test_a_method_that_cannot_fit_is_skipped(name, monkeypatch):
    problem = HALVES
    needed = METHODS[name].memory(Shape.of(problem), Settings())
    monkeypatch.setenv("MINCUT_MEMORY_GB", str(needed / 2e9))
    result = run_method(problem, name, Settings())
    assert result.status is Status.SKIPPED
    assert "memory" in result.reason


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
@pytest.mark.parametrize("name", ["QP", "SDP", "DNN", "DNN_block"])
@pytest.mark.parametrize("iterations", [None, 3])
def test_general_solvers(name, solver, iterations):
    problems = [random_problem(1), random_problem(2, "real"), *DEGENERATE.values()]
    problems += [plain_problem(parts, parts, "real") for parts in (2, 3, 4)]
    for problem in problems:
        check(
            problem, run_method(problem, name, Settings(solver=solver, max_iterations=iterations))
        )


@pytest.mark.parametrize("weights", [None, "integer"])
def test_the_default_proves_small_problems_optimal(weights):
    problems = [random_problem(seed, weights) for seed in range(200, 215)]
    for problem in problems + [plain_problem(parts, parts, weights) for parts in (2, 3, 4)]:
        result = bound(problem.graph, problem.m)
        assert result.lower == brute_force(problem) == result.upper == problem.cut(result.labels)


@pytest.mark.parametrize("weights", [None, "real"])
def test_flow_with_the_budget_to_branch(weights, monkeypatch):
    hubs, branch = [], Routing.branch

    def recorded(routing, hub, *rest, **options):
        hubs.append(hub)
        return branch(routing, hub, *rest, **options)

    monkeypatch.setattr(Routing, "branch", recorded)
    for seed in range(3):
        hubs.clear()
        problem = random_problem(seed, weights)
        check(problem, run_method(problem, "flow", Settings(seed=seed)))
        assert hubs


@every_method
def test_recalibrating_an_estimate_changes_no_bound(name, monkeypatch):
    problem, results = HALVES, set()
    for estimate in (1.0, 1e18):
        monkeypatch.setitem(METHODS, name, replace(METHODS[name], trial=lambda _, e=estimate: e))
        (result,) = bound(problem.graph, problem.m, methods=name, effort=0.1).methods
        results.add((result.value, result.upper, result.reason))
    assert len(results) == 1 and result.value is not None


@every_method
def test_a_resumed_method_stays_valid_and_never_falls(name):
    for seed in range(6):
        problem = random_problem(seed, [None, "real"][seed % 2])
        run, values = MethodRun(problem, name), []
        while len(values) < 4 and (step := run.advance(Context(work=1.0))):
            check(problem, run.result)
            values.append(run.result.value)
            if not step.resume:
                break
        assert values == sorted(values)
