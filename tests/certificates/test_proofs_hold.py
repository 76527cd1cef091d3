"""Every bound that a method certifies passes the checker, and is exactly the one printed."""

import networkx as nx
import pytest
from gallery import DEGENERATE, exact_minimum, plain_problem, random_problem
from proofs import FILE, check, grid, holds, load, mesh

from mincut import InputError, Status, bound, checker, find_separator
from mincut.bounds.branch import method as branch
from mincut.bounds.branch import proof, replay
from mincut.bounds.branch.clumps import find_clumps
from mincut.bounds.branch.record import proof_arrays
from mincut.bounds.method import Context
from mincut.graph import Graph
from mincut.problem import Problem
from mincut.runtime.deadline import Deadline
from mincut.separation import Separation
from mincut.settings import Settings

METHODS = ["count", "SDP", "DNN", "DNN_block", "branch"]
WEIGHTS = [None, "integer", "real", "wild"]


def certify(problem, **options):
    result = bound(problem.graph, problem.m, certificate=FILE, refine=False, **options)
    assert [each for each in result.methods if each.status is Status.FAILED] == []
    verdict = checker.check(problem.graph.adjacency, checker.Certificate.read(FILE))
    assert (verdict.lower, verdict.upper) == (result.lower, result.upper)
    assert verdict.optimal == result.optimal
    return result


@pytest.mark.parametrize("method", METHODS)
def test_small_problems_against_enumeration(method):
    problems = [random_problem(seed, WEIGHTS[seed % 4]) for seed in range(12)]
    problems += [plain_problem(seed, 2 + seed // 4, WEIGHTS[seed % 4]) for seed in range(6)]
    positive = 0
    for problem in [*problems, *DEGENERATE.values()]:
        result = certify(problem, methods=[method], max_iterations=30)
        assert result.lower <= (least := exact_minimum(problem))
        assert not holds(problem.graph, load(), labels=None, lower=float(least) * 1.000001 + 1e-60)
        positive += result.lower > 0
    assert positive >= 3


@pytest.mark.parametrize("method", METHODS[:4])
def test_a_certificate_costs_a_bound_nothing(method):
    problem = Problem(Graph.convert(nx.gnp_random_graph(22, 0.8, seed=1)), (5, 5, 8, 4))
    options = {"methods": [method], "max_iterations": 25}
    plain = bound(problem.graph, problem.m, refine=False, **options).methods[0].value
    assert certify(problem, **options).methods[0].value >= plain * (1 - 1e-7) > 0


@pytest.mark.parametrize("method", METHODS[1:4])
@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_the_general_solvers_certify_too(method, solver):
    problem = Problem(Graph.convert(nx.wheel_graph(6)), (2, 3, 1) if solver == "scs" else (3, 3, 0))
    assert certify(problem, methods=[method], solver=solver).lower > 0


def stated(problem, lower, labels):
    """The arrays of a certificate of `branch`, less the proof."""
    arrays = {"sizes": problem.m} if isinstance(problem, Problem) else {"max_side": problem.most}
    arrays |= {"format": 1, "method": "branch", "weighted": problem.graph.weighted}
    return arrays | {"lower": lower, "labels": labels}


def on_a_mesh(kind, seed):
    """A problem, and a start from a short search."""
    if kind == "separator":
        found = find_separator(graph := mesh(seed, 300), effort=1e-3)
        return Separation(graph, found.max_side), found.labels
    n = 201 if kind == "bisection" else 101
    graph = mesh(seed, n, kind if kind in ("integer", "real") else None)
    m = {"bisection": (101, 100, 0), "unequal": (30, 69, 2)}.get(kind, (50, 50, 1))
    return Problem(graph, m), bound(graph, m, methods=["count"], effort=1e-3).labels


@pytest.mark.parametrize("kind", ["cut", "unequal", "bisection", "integer", "real", "separator"])
def test_branch_with_clumps_threads_and_lowered_targets(kind, monkeypatch):
    """One proof, split into many pieces, whose target falls to each partition that it meets."""
    monkeypatch.setenv("MINCUT_THREADS", "3")
    monkeypatch.setattr(proof, "_QUOTA", 8)
    monkeypatch.setattr(proof, "_LEAST_QUOTA", 2000)
    monkeypatch.setattr(replay, "_LEAST_ARCS", 0)
    problem, start = on_a_mesh(kind, seed=1)
    search = branch._Search(problem, start, True)
    question, first = search.targets.question, search.top + max(2, search.top // 10)
    groups = find_clumps(search.network, question(first), Deadline())[0]
    tree = proof.Proof(search.network, question(first), groups, recording=True)
    while not tree.refutes(question(search.top)):
        if (answer := tree.run_round(1e7, Deadline())) is not None:
            search._offer(problem.fit(answer))
            tree.narrow(question(search.top))
    arrays = stated(problem, search.top * search.unit, search.best)
    verdict = check(problem.graph, arrays | proof_arrays(tree, question(search.top), True))
    assert verdict.lower == pytest.approx(verdict.upper, rel=1e-9)
    assert len(groups) > 2 and tree.question != question(first) and len(tree.logs) > len(groups)


@pytest.mark.parametrize("kind", ["cut", "real", "separator"])
def test_a_stopped_search_certifies_what_it_reached(kind):
    problem, start = on_a_mesh(kind, seed=2)
    context = Context(Settings(max_iterations=3), incumbent=start, certify=True)
    found = branch.compute(problem, context)
    arrays = stated(problem, found.value, found.labels) | found.certificate()
    verdict = check(problem.graph, arrays, run=None)
    assert found.stopped and 0 < verdict.lower < verdict.upper


def test_the_checker_alone_shares_its_leaves_among_processes(monkeypatch):
    bound(graph := grid(6, 8), (23, 23, 2), certificate=FILE, methods=["branch"])
    monkeypatch.setattr(checker, "PARALLEL_WORK", 0)
    assert check(graph, load(), run=None).optimal
    with pytest.raises(checker.Invalid, match="not refuted"):
        check(graph, load(), run=None, prices=0 * load()["prices"])


@pytest.mark.parametrize("graph", [nx.path_graph(9), nx.empty_graph(5), nx.petersen_graph()])
@pytest.mark.parametrize("share", [0.3, 0.6, 1])
def test_separators_of_small_graphs(graph, share):
    result = find_separator(graph, max_side=share, certificate=FILE, effort=0.05)
    verdict = check(Graph.convert(graph), load())
    assert (verdict.lower, verdict.upper, verdict.optimal) == (result.lower, result.size, True)


def test_the_default_counts_only_what_it_can_certify():
    problem = Problem(grid(3, 4), (4, 4, 3, 1))
    assert certify(problem, effort=0.01, max_iterations=40).lower > 0
    assert certify(problem, time_limit=1e-6).lower == 0
    assert certify(problem, methods=["flow", "count"], effort=0.01).lower == 0


def test_a_method_is_skipped_where_its_certificate_would_be_too_large(monkeypatch):
    monkeypatch.setattr(checker, "MOST_ORDER", 20)
    result = certify(Problem(grid(3, 4), (5, 5, 2)), methods=["SDP", "DNN_block"])
    assert [each.status for each in result.methods] == [Status.SKIPPED, Status.SOLVED]
    assert "limit of 20" in result.methods[0].reason


@pytest.mark.parametrize("path", ["no/such/folder.npz", ".", 7, "graph.txt"])
def test_a_path_that_cannot_be_written_is_refused_before_the_graph_is_read(path, tmp_path):
    (tmp_path / "graph.txt").write_text("")
    for call in (find_separator, lambda graph, **options: bound(graph, parts=2, **options)):
        with pytest.raises(InputError, match=r"cannot write|path of a file|overwrite"):
            call("graph.txt", certificate=path)
