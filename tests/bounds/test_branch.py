"""`branch` against enumeration and the integer program, and its certificate against tampering."""

import networkx as nx
import numpy as np
import pytest
from gallery import all_cuts, all_labels, exact_minimum

from mincut import Graph, bound
from mincut.bounds.branch import clumps, proof, targets
from mincut.bounds.branch.certificate import FREE, Question, check_clumps, refutes
from mincut.bounds.branch.clumps import find_clumps
from mincut.bounds.branch.network import Network
from mincut.bounds.branch.proof import Proof
from mincut.bounds.branch.targets import RisingTargets
from mincut.bounds.method import Context
from mincut.problem import Problem
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings
from mincut.solve.scoring import MethodRun, run_method

PLAIN = [[]]
WEIGHTS = {
    "none": lambda rng, shape: 1.0,
    "integer": lambda rng, shape: rng.integers(1, 5, shape),
    "huge": lambda rng, shape: rng.integers(1, 4, shape) + 10.0**12,
    "real": lambda rng, shape: rng.random(shape),
    "wild": lambda rng, shape: 10.0 ** rng.uniform(-20, 20, shape),
}


def three_sets(seed, weights="none", nodes=(4, 12)):
    """Sparse or dense, often disconnected; with equal sides half the time."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(*nodes))
    pattern = np.triu(rng.random((n, n)) < rng.uniform(1.5, min(n, 7)) / n, 1)
    graph = Graph.convert(pattern * WEIGHTS[weights](rng, (n, n)), weighted=True)
    kept = n - int(rng.integers(0, min(n - 1, 4)))
    first = kept // 2 if seed % 2 else int(rng.integers(1, kept))
    return Problem(graph, (first, kept - first, n - kept))


def branch(problem, **context):
    run = MethodRun(problem, "branch")
    run.advance(Context(incumbent=problem.labels_in_order(), **context))
    return run.result


def decide(network, question, groups):
    search = Proof(network, question, groups)
    while not search.refutes(question):
        if search.run_round(1e9, Deadline()) is not None:
            return True
    return False


@pytest.fixture
def tiny_pieces(monkeypatch):
    """Every piece is put aside and split after a node or two."""
    monkeypatch.setattr(proof, "_QUOTA", 0)
    monkeypatch.setattr(proof, "_LEAST_QUOTA", 2000)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_a_poor_start_ends_at_the_minimum(weights):
    for seed in range(150):
        problem = three_sets(seed, weights)
        minimum, result = exact_minimum(problem), branch(problem)
        assert result.lower <= minimum and result.lower >= (1 - 1e-9) * result.upper, seed
        assert (result.status == "solved") == (result.lower == result.upper)
        assert result.status == "solved" or not problem.graph.integral


@pytest.mark.usefixtures("tiny_pieces")
@pytest.mark.parametrize("rounds", [1, 3, 10])
def test_a_stopped_search_is_valid(rounds):
    stopped = 0
    for seed in range(150):
        problem = three_sets(seed, ["none", "integer"][seed % 3 == 0])
        result = branch(problem, settings=Settings(max_iterations=rounds))
        assert result.lower <= all_cuts(problem).min() <= result.upper, seed
        stopped += result.status == "stopped"
    assert stopped


@pytest.mark.usefixtures("tiny_pieces")
@pytest.mark.parametrize("weights", ["none", "integer"])
def test_each_question_is_answered_rightly_with_and_without_clumps(weights, monkeypatch):
    monkeypatch.setattr(clumps, "_LEAST_EDGES", 0)
    clumped = 0
    for seed in range(200):
        problem = three_sets(seed, weights, (8, 13))
        network, (a, b, _) = Network(problem.graph), problem.m
        minimum = int(all_cuts(problem).min() * network.scale)
        for limit in {max(minimum - network.grain, 0), minimum}:
            question = Question(a, b, a + b, limit)
            groups, _ = find_clumps(network, question, Deadline())
            clumped += bool(groups)
            for each in [PLAIN, groups] if groups else [PLAIN]:
                assert decide(network, question, each) == (limit == minimum), seed
    assert clumped > 100


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_integer_program_on_meshes_and_sparse_graphs(seed):
    problem = three_sets(seed, ["none", "integer"][seed % 3 == 0], (20, 28))
    if seed % 2:
        problem = Problem(
            Graph.convert(nx.random_geometric_graph(44, 0.25, seed=seed)), (21, 20, 3)
        )
    ours, theirs = branch(problem), run_method(problem, "exact", Settings())
    assert ours.lower == ours.upper == theirs.lower == theirs.upper


def test_equal_components_that_cannot_be_packed():
    graph = nx.disjoint_union_all([nx.cycle_graph(7)] * 7)
    assert bound(graph, (24, 24, 1), methods="branch", refine=False).lower == 1


def test_the_result_does_not_depend_on_threads(monkeypatch):
    problem, results = Problem(Graph.convert(nx.grid_graph([18, 20])), (177, 177, 6)), []
    for threads in "13":
        monkeypatch.setenv("MINCUT_THREADS", threads)
        run = MethodRun(problem, "branch")
        poor = np.random.default_rng(0).permutation(problem.labels_in_order())
        step = run.advance(Context(incumbent=poor, work=1e8))
        results.append((step.value, step.work, run.result.labels.tolist()))
    assert results[0] == results[1] and results[0][0] > 0


def flows_of(network, own, along):
    """The room that these flows leave."""
    indptr, _, weights = network.graph[:3]
    flows = np.zeros(len(network.capacities), np.int64)
    for u in range(network.nodes):
        start, entries = 2 * (int(indptr[u]) + u), slice(indptr[u], indptr[u + 1])
        flows[start : start + 1 + len(weights[entries])] = [own[u], *along[entries]]
    return network.capacities - flows


def test_the_certificate_is_the_lagrangian_bound_of_any_feasible_flow():
    for seed in range(60):
        problem, rng = three_sets(seed, "integer", (4, 9)), np.random.default_rng(seed)
        network, (a, b, _), n = Network(problem.graph), problem.m, problem.n
        (indptr, indices, weights), most = network.graph[:3], network.graph.most_price
        (alpha, beta), own = (
            rng.integers(most // 2 + 1, size=2),
            rng.integers(most // 2 + 1, size=n),
        )
        along, fixed = rng.integers(weights + 1), rng.integers(4, size=n).astype(np.int8)
        f = np.diag(own)
        f[np.repeat(np.arange(n), np.diff(indptr)), indices] = along
        terms = np.array([f.sum(axis=1) - alpha, f.sum(axis=0) - beta, np.zeros(n, int)])
        terms = np.vstack([terms, terms.min(axis=0)])[fixed, np.arange(n)]
        value = int(alpha * a + beta * b - f.sum() + terms.sum())
        for limit in (value - 1, value):
            arguments = (Question(a, b, a + b, limit), fixed, alpha, beta)
            assert refutes(network.graph, *arguments, flows_of(network, own, along)) == (
                limit < value
            )
        labels = all_labels(problem.m)
        fits = ((labels[:, network.order] == fixed) | (fixed == FREE)).all(axis=1)
        assert np.all(all_cuts(problem)[fits] * network.scale >= value)


@pytest.mark.parametrize("own, along", [(2**53, 0), (0, 2)])
def test_an_infeasible_flow_proves_nothing(own, along):
    network = Network(Graph.convert(nx.path_graph(3)))
    arguments = (network.graph, Question(1, 1, 2, -(2**60)), np.full(3, FREE, np.int8), 0, 0)
    assert refutes(*arguments, flows_of(network, [0] * 3, network.graph.weights))
    assert not refutes(*arguments, flows_of(network, [own] * 3, along * network.graph.weights))


def paths_on(graph, *groups):
    network = Network(Graph.convert(graph, weighted=True))
    node = np.argsort(network.order)
    return network, [[node[path] for path in group] for group in groups]


@pytest.mark.parametrize(
    "groups",
    [
        ([[0, 1]], [[1, 0]]),  # an edge on two paths
        ([[0, 1], [1, 2]],),  # a node twice in a group
        ([[0, 1]], [[2, 4]]),  # no such edge
    ],
)
def test_faulty_clumps_are_refused(groups):
    network, groups = paths_on(nx.path_graph(6), *groups)
    with pytest.raises(ValueError, match="clumps"):
        Proof(network, Question(2, 2, 5, 0), groups)


def test_the_number_of_groups_is_one_more_than_can_be_spoilt():
    star = nx.star_graph(6)
    nx.set_edge_attributes(star, {edge: 1 + edge[1] for edge in star.edges}, "weight")
    network, groups = paths_on(star, [[1, 0, 2]], [[3, 0, 4]], [[5, 0]], [[6]])
    overlap, unit = check_clumps(network.graph, groups), int(network.scale)
    assert overlap == (3, 2 * unit)
    assert overlap.groups_needed(7, Question(2, 2, 5, 5 * unit)) == 5 // 2 + 3 * 2 + 1


def test_every_answer_leaves_one_of_the_groups_uncut(monkeypatch):
    monkeypatch.setattr(clumps, "_LEAST_EDGES", 0)
    shared = 0
    for seed in range(300):
        problem = three_sets(seed, ["none", "integer"][seed % 2], (8, 12))
        network, (a, b, _), cuts = Network(problem.graph), problem.m, all_cuts(problem)
        question = Question(a, b, a + b, int(cuts.min() * network.scale))
        if groups := find_clumps(network, question, Deadline())[0]:
            answers = all_labels(problem.m)[cuts == cuts.min()][:, network.order]
            whole = [
                [(answers[:, p] == 0).all(axis=1) | (answers[:, p] == 1).all(axis=1) for p in group]
                for group in groups
            ]
            assert np.any([np.all(paths, axis=0) for paths in whole], axis=0).all(), seed
            shared += check_clumps(network.graph, groups).sharing > 1
    assert shared > 20


def test_a_question_includes_another_only_if_it_has_all_its_answers():
    labellings = [(a, b, c) for a in range(5) for b in range(5) for c in range(3)]
    questions = [
        Question(a, b, a + b + e, c)
        for a in (1, 2)
        for b in (1, 2)
        for e in (0, 1, 2)
        for c in (0, 1)
    ]

    def answers(q):
        return {
            x
            for x in labellings
            if x[0] >= q.a and x[1] >= q.b and x[0] + x[1] >= q.kept and x[2] <= q.limit
        }

    for one in questions:
        for other in questions:
            assert one.includes(other) == (answers(other) <= answers(one))


def mesh(seed, removed=1):
    """A graph with room for clumps, its questions, and a cut that the heuristic has found."""
    graph = Graph.convert(nx.random_geometric_graph(110, 0.18, seed=seed))
    side, network = (110 - removed) // 2, Network(graph)
    m = (110 - removed - side, side, removed)
    known = bound(graph, m, methods="eig_A", effort=0.1).upper
    return (
        network,
        lambda target: Question(side, side, 110 - removed, (target - 1) * network.grain),
        known,
    )


@pytest.mark.usefixtures("tiny_pieces")
def test_a_proof_refutes_only_what_its_finished_groups_cover():
    credited = 0
    for seed in range(12):
        network, question, known = mesh(seed, seed % 3)
        groups = find_clumps(network, question(known + 1), Deadline())[0]
        search = Proof(network, question(known + 1), groups or PLAIN)
        while search.run_round(1e9, Deadline()) is None:
            assert not search.refutes(question(known + 1)), seed
        credited += search.refutes(question(1))
        with pytest.raises(ValueError, match="does not count"):
            search.narrow(question(known + 2))
    assert credited


def test_groups_that_were_searched_for_a_low_target_prove_no_higher_one():
    network, question, known = mesh(0)
    search = Proof(network, question(known), find_clumps(network, question(known), Deadline())[0])
    search.narrow(question(2))
    while not search.refutes(question(2)):
        assert search.run_round(1e9, Deadline()) is None
    search.finished *= 100
    assert not search.refutes(question(3))


@pytest.mark.parametrize("growth", [1.1, 4, 1000])
def test_targets_far_above_the_minimum_are_lowered_and_never_credited(growth, monkeypatch):
    monkeypatch.setattr(targets, "_GROWTH", growth)
    monkeypatch.setattr(targets, "_FIRST_STEP", 1)
    narrow, lowered = Proof.narrow, []
    monkeypatch.setattr(Proof, "narrow", lambda *given: lowered.append(narrow(*given)))
    for seed in range(8):
        network, question, known = mesh(seed, seed % 3)
        rising, top = RisingTargets(network, question, 0, False), 3 * known
        while rising.lower < top:
            if (answer := rising.run_round(top, 1e6, 1e7, Deadline())) is not None:
                top = network.cut(answer) // network.grain
            assert rising.lower <= min(top, known), seed
    assert lowered


@pytest.mark.usefixtures("tiny_pieces")
def test_a_piece_that_is_lost_leaves_its_group_unfinished():
    network, question, known = mesh(1)
    search = Proof(network, question(known), PLAIN)
    while len(search._pieces) < 2:
        search.run_round(1, Deadline())
    search._pieces.pop()
    while search._pieces:
        search.run_round(1e9, Deadline())
    assert not search.refutes(question(known))


def test_a_proof_goes_on_after_a_round_that_had_no_time():
    question = Question(3, 3, 6, 0)
    search = Proof(Network(Graph.convert(nx.cycle_graph(7))), question, PLAIN)
    (deadline := Deadline()).interrupt()
    search.run_round(1e9, deadline)
    assert not search.refutes(question)
    search.run_round(1e9, Deadline())
    assert search.refutes(question)


def test_a_piece_that_fails_does_not_count_as_finished(monkeypatch):
    def fail(*_):
        raise MemoryError

    question = Question(2, 2, 4, 0)
    search = Proof(Network(Graph.convert(nx.path_graph(5))), question, PLAIN)
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(proof, "explore", fail)
        search.run_round(1e9, Deadline())
    assert not search.refutes(question)
    assert search.run_round(1e9, Deadline()) is not None


def test_a_small_budget_is_kept_and_ends_with_a_bound():
    problem = Problem(Graph.convert(nx.grid_graph([60, 60])), (1790, 1790, 20))
    step = MethodRun(problem, "branch").advance(
        Context(Settings(effort=0.02), incumbent=problem.labels_in_order())
    )
    assert 0 < step.value <= 40 and step.work < 0.03 * 2.5e10


def test_ties_between_rounded_weights_end_the_search():
    for seed in range(150):
        problem = three_sets(seed, "integer")
        tenths = Problem(Graph.convert(problem.graph.adjacency / 10, weighted=True), problem.m)
        result = branch(tenths)
        assert result.status == "solved" or "round-off" in result.reason, seed
