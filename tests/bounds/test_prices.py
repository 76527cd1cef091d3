"""`prices` against enumeration and a dynamic program, with each certificate checked."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from gallery import exact_minimum, plain_problem
from proofs import check, grid, holds, load, mesh
from under_a_cap import (
    NODE_WEIGHTS,
    certificate_of,
    in_node_order,
    narrow_minimum,
    narrow_question,
    small_question,
)

from mincut import find_partition
from mincut.bounds.branch import clumps, targets
from mincut.bounds.branch.parts import OnePart
from mincut.bounds.method import Context
from mincut.bounds.prices import rising, sampling
from mincut.bounds.prices.claim import Claim
from mincut.bounds.prices.method import PARTITION, compute
from mincut.bounds.prices.pool import Pool
from mincut.graph import Graph
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.runtime.deadline import Stop
from mincut.settings import Settings


def certified(question, start, minimum, work):
    """A bound that is valid, that the checker confirms, and whose proof shows nothing false."""
    found = compute(question, Context(incumbent=start, work=work, certify=True))
    assert found.value <= minimum
    assert found.labels is None or question.cost(found.labels) >= float(minimum)
    arrays = certificate_of(question, "prices", found, start)
    assert check(question.graph, arrays).lower == found.value
    assert not holds(question.graph, arrays, labels=None, lower=float(minimum) * (1 + 1e-9) + 1e-60)
    return found


@pytest.fixture
def blind_search(monkeypatch):
    """Annealing finds nothing, so the estimates are far too high, and only proofs meet sets."""

    def anneal_all(_ground, _q, sets, *_):
        return np.full(len(sets), np.inf), 1000

    monkeypatch.setattr(sampling, "anneal_all", anneal_all)


@pytest.mark.parametrize("nodes", NODE_WEIGHTS)
def test_small_questions_from_the_worst_partition(nodes):
    lower = total = 0
    for seed in range(12):
        question, minimum, worst = small_question(seed, 2 + seed % 3, nodes)
        lower, total = lower + certified(question, worst, minimum, 1.5e8).value, total + minimum
    assert lower >= 0.5 * total


@pytest.mark.usefixtures("blind_search")
def test_a_search_that_misses_sets_proves_nothing_false():
    positive = 0
    for seed, nodes in product(range(5), ["unit", "zeros"]):
        question, minimum, worst = small_question(seed, 3, nodes)
        positive += certified(question, worst, minimum, 3e7).value > 0
    question = narrow_question(0, 40, 3)
    assert certified(question, in_node_order(question), narrow_minimum(question), 4e8).value > 0
    assert positive >= 3


@pytest.mark.parametrize("seed", range(4))
def test_narrow_graphs_are_closed_from_a_poor_start(seed):
    question = narrow_question(seed, 40 + 6 * seed, 3)
    minimum = narrow_minimum(question)
    found = certified(question, in_node_order(question), minimum, 4e8)
    assert found.value >= minimum - 1 and question.cost(found.labels) <= minimum + 1


def test_an_optimum_with_a_part_in_two_pieces():
    """Two large cliques, with a small one hanging from each. The small ones make the third part."""
    graph = nx.disjoint_union_all(map(nx.complete_graph, (4, 8, 8, 4)))
    graph.add_edges_from([(0, 4), (5, 12), (13, 20)])
    question = Partitioning.pose(Graph.convert(graph), 3, imbalance=0)
    found = certified(question, in_node_order(question), 3, 2e8)
    assert found.value == 3 and found.stopped is None
    assert question.describe(found.labels).disconnected_parts == 1


@pytest.mark.parametrize("parts", [2, 3, 4])
def test_exact_sizes(parts):
    for seed, weights in enumerate([None, None, "integer", "real"]):
        problem = plain_problem(seed, parts, weights)
        found = compute(problem, Context(incumbent=problem.labels_in_order(), certify=True))
        assert found.value <= exact_minimum(problem) <= problem.cost(found.labels) * (1 + 1e-12)
        arrays = {"format": 2, "weighted": True, "sizes": problem.m, "method": "prices"}
        arrays |= found.certificate() if found.value else {}
        assert holds(problem.graph, arrays, lower=found.value)


def test_no_set_that_answers_a_question_cuts_more_than_it_says():
    tight = 0
    for seed in range(40):
        question, _, worst = small_question(seed, 3, ["unit", "zeros"][seed % 2])
        part = OnePart.of(question, question.cost(worst))
        claim = Claim(part, 3, np.random.default_rng(seed).normal(0.5, 1, question.n))
        indptr, indices, weights, sizes, rewards = claim.network.graph[:5]
        sets = np.array(list(product((0, 1), repeat=question.n)))
        sets = sets[(sets @ sizes >= part.a) & ((1 - sets) @ sizes >= part.b)]
        cuts = (sets @ sp.csr_array((weights, indices, indptr), [question.n] * 2) * (1 - sets)).sum(
            1
        )
        costs = cuts - sets @ rewards + rewards[rewards > 0].sum()
        for target in range(1, 12):
            asked = claim.question(target)
            assert np.all(cuts[costs <= asked.limit] <= asked.limit - asked.least_tolls)
            tight += asked.least_tolls > 0 and np.any(costs <= asked.limit)
    assert tight > 50


def test_groups_of_paths_prove_the_same(monkeypatch):
    monkeypatch.setattr(rising, "_PLAIN", 0)
    monkeypatch.setattr(clumps, "_LEAST_EDGES", 0)
    monkeypatch.setattr(targets, "mean", lambda _edges: 100)  # the plain proof gets no work
    for seed in range(3):
        question = narrow_question(seed, 50, 3)
        minimum = narrow_minimum(question)
        assert certified(question, in_node_order(question), minimum, 3e8).value >= minimum - 2
        assert len(load()["group_starts"]) > 5


def test_it_reports_its_bounds_and_goes_on_where_it_stopped():
    question, heard = Partitioning.pose(grid(6, 9), 6, imbalance=0), []
    context = Context(
        incumbent=in_node_order(question), work=1e7, report=lambda value, _: heard.append(value)
    )
    steps = [compute(question, context)]
    while steps[-1].resume:
        assert steps[-1].stopped is Stop.WORK_BUDGET and steps[-1].forecast(1e9) >= steps[-1].value
        steps.append(steps[-1].resume(context))
    assert heard == sorted(heard) and len(set(heard)) > 2 and len(steps) > 2
    assert steps[-1].value == 21 == question.cost(steps[-1].labels)


def test_it_ends_where_no_prices_do_better():
    """The minimum is 23. But half of each part may have 1 node, and half 5, which cuts only 21."""
    problem = Problem(Graph.convert(nx.complete_graph(9)), (1, 3, 5, 0))
    found = compute(problem, Context(incumbent=problem.labels_in_order(), work=1e10))
    assert (found.value, found.stopped, found.resume) == (21, Stop.CANNOT_RISE, None)


def test_the_result_does_not_depend_on_threads(monkeypatch):
    question, results = Partitioning.pose(mesh(1, 90), 4), []
    for threads in "13":
        monkeypatch.setenv("MINCUT_THREADS", threads)
        found = compute(question, Context(Settings(), incumbent=in_node_order(question), work=1e8))
        results.append((found.value, found.work, found.labels.tolist()))
    assert results[0] == results[1] and results[0][0] > 0


def test_the_pool_holds_each_set_once():
    rng, pool = np.random.default_rng(0), Pool(6)
    sets, q = rng.integers(2, size=(200, 6), dtype=np.int8), rng.random(6)
    pool.add(sets, sets @ np.arange(6.0))
    kept = pool.sets(np.arange(len(pool)))
    assert sorted(kept.tolist()) == np.unique(sets, axis=0).tolist()
    assert pool.values(q) == pytest.approx(kept @ (np.arange(6) - q))


def test_the_default_leaves_it_out_where_it_cannot_pay():
    graph = grid(100, 100)
    assert PARTITION.skip_reason(Partitioning.pose(graph, 4), 200)
    assert PARTITION.skip_reason(Partitioning.pose(graph, 2), 10)
    assert not PARTITION.skip_reason(Partitioning.pose(grid(20, 20), 4), 40)


def test_the_default_tries_it_on_thousands_of_nodes_if_the_cut_is_tiny(shared_graphs):
    result = find_partition(shared_graphs / "add32.graph", 4)
    assert result.optimal and result.upper == 33
