"""Others' partitions: each is scored as it was returned, and counts only once it fits."""

import sys
from importlib import metadata

import networkx as nx
import numpy as np
import pytest

import mincut
from mincut import Answer, Graph
from mincut.bounds.method import Context
from mincut.partitioning import Partitioning
from mincut.plugins import peer_calls, peers
from mincut.plugins.load import find_partition_method, method_name
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings
from mincut.solve.choice import choose_methods
from mincut.solve.scoring import evaluate

RING = nx.cycle_graph(12)


def cut(graph, labels):
    return sum(w for a, b, w in graph.edges(data="weight", default=1) if labels[a] != labels[b])


def at_sizes(answer, m=(6, 6, 0)):
    mincut.method("mine")(lambda graph, m: answer)
    return mincut.bound(RING, m, methods=["mine"], refine=False).methods[0]


def under_cap(function, question):
    mincut.method("mine", question="partition")(function)
    return evaluate(question, "mine", Context(), find_partition_method("mine"))


@pytest.mark.parametrize("as_point", [False, True])
def test_wrong_sizes_are_repaired_and_both_cuts_are_kept(as_point):
    labels = [0] * 7 + [1] * 5
    mine = at_sizes(Answer(points=[np.eye(2)[labels]]) if as_point else Answer(labels=labels))
    assert (mine.status, mine.returned, mine.upper) == ("solved", 2, cut(RING, mine.labels))
    assert np.bincount(mine.labels).tolist() == [6, 6] and mine.upper == 2
    assert "repaired" in mine.altered and "7,5,0 in place of 6,6,0" in mine.altered


def test_only_an_answer_that_was_changed_is_marked():
    labels = [0] * 5 + [1] * 7
    for answer in (Answer(labels=labels), Answer(points=[np.eye(2)[labels]])):
        mine = at_sizes(answer, (7, 5, 0))
        assert (mine.upper, mine.altered, mine.returned) == (2, None, None)
    mine = at_sizes(Answer(points=[np.eye(2)[labels] / 2]), (5, 7, 0))
    assert (mine.upper, mine.altered, mine.returned) == (2, "rounded: it returned a point", None)


def test_a_bisection_becomes_a_separator_and_labels_from_1_do_not():
    assert at_sizes(Answer(labels=[0] * 6 + [1] * 6), (5, 5, 2)).returned == 2
    assert "from 0 to 1; got 2" in at_sizes(Answer(labels=[1] * 6 + [2] * 6)).reason


def test_no_answer_under_a_cap_is_an_upper_bound_unless_it_fits():
    rng = np.random.default_rng(0)
    kinds = set()
    for _ in range(60):
        parts, weights = int(rng.integers(2, 5)), rng.integers(0, 6, 12).astype(float)
        question = Partitioning.pose(Graph.convert(RING), parts, weights, "30%")
        labels = rng.integers(rng.integers(1, parts + 1), size=12)
        mine = under_cap(lambda graph, parts, given=labels: Answer(labels=given), question)
        kinds.add(fits := _fits(labels, weights, parts, question.cap))
        assert (mine.status, mine.altered is None) == ("solved", fits)
        assert (mine.upper if fits else mine.returned) == cut(RING, labels)
        if mine.upper is not None:
            assert _fits(mine.labels, weights, parts, question.cap)
            assert mine.upper == cut(RING, mine.labels)
    assert kinds == {True, False}


def _fits(labels, weights, parts, cap):
    return len(set(labels)) == parts and bool(np.bincount(labels, weights).max() <= cap)


def test_an_answer_that_cannot_be_repaired_has_no_upper_bound():
    question = Partitioning.pose(Graph.convert(nx.path_graph(3)), 2, np.full(3, 2.0), 0)
    mine = under_cap(lambda graph, parts: Answer(labels=[0, 0, 1]), question)
    assert (mine.returned, mine.upper, mine.labels) == (1, None, None)
    assert "a part of 4 above the cap of 3" in mine.altered


def test_a_plugin_gets_the_question_and_its_claim_is_checked():
    def mine(graph, parts, *, max_weight, node_weights, imbalance, connected):
        assert (parts, max_weight, imbalance, connected) == (2, 13, 0.1, False)
        node_weights[:] = 0
        return Answer(lower=3, labels=[0] * 6 + [1] * 6)

    question = Partitioning.pose(Graph.convert(RING), 2, np.full(12, 2.0), "10%")
    assert under_cap(mine, question).reason == "its lower bound 3 is above a known cut of 2"
    assert question.weights.given.sum() == 24


def test_each_method_takes_only_its_own_question():
    mincut.method("old")(lambda graph, m: Answer())
    mincut.method("new", question="partition")(lambda graph, parts: Answer())
    assert list(choose_methods(["NEW", "Exact"], (), capped=True)) == ["new", "exact"]
    for name in ("qp", "old"):
        with pytest.raises(mincut.InputError, match=r"not valid under a cap. These can: .*new"):
            find_partition_method(name)
    for name in ("new", "kahip"):
        with pytest.raises(mincut.InputError, match="not exact sizes"):
            method_name(name)
    mincut.method("metis")(lambda graph, m: Answer())
    assert method_name("METIS") == "metis"


def test_a_missing_peer_says_how_to_install_it(monkeypatch):
    def missing(package):
        raise metadata.PackageNotFoundError(package)

    monkeypatch.setattr(metadata, "version", missing)
    with pytest.raises(mincut.InputError, match=r'pip install "\.\[peers\]"'):
        mincut.find_partition(RING, 2, methods=["kahip"])


@pytest.fixture(scope="module")
def weighted():
    rng = np.random.default_rng(1)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    for edge in graph.edges:
        graph.edges[edge]["weight"] = int(rng.integers(1, 9))
    return graph, rng.integers(1, 20, 900)


@pytest.mark.parametrize("name", peers.PEERS)
def test_a_peers_reported_cut_is_its_own(name, weighted):
    library = pytest.importorskip(peers.PEERS[name])
    graph, weights = weighted
    A = nx.to_scipy_sparse_array(graph)
    A.sort_indices()
    starts, ends, costs = A.indptr.tolist(), A.indices.tolist(), A.data.tolist()
    if name == "kahip":
        own, labels = library.kaffpa(weights.tolist(), starts, costs, ends, 4, 0.03, True, 5, 2)
    else:
        given = {"vweights": weights.tolist(), "eweights": costs, "recursive": False}
        adjacency, options = library.CSRAdjacency(starts, ends), library.Options(seed=5)
        own, labels = library.part_graph(4, adjacency, options=options, **given)
    question = Partitioning.pose(Graph.convert(graph, weighted=True), 4, weights.astype(float))
    result = evaluate(question, name, Context(Settings(seed=5)), find_partition_method(name))
    assert (result.upper, result.altered, result.labels.tolist()) == (own, None, list(labels))


@pytest.mark.parametrize("name", peers.PEERS)
def test_a_peer_heeds_fractional_and_huge_weights(name):
    pytest.importorskip(peers.PEERS[name])
    path = nx.path_graph(200)
    nx.set_edge_attributes(path, 0.5, "weight")
    path.edges[149, 150]["weight"] = 0.125
    weights = np.repeat([1e12, 3e12], [150, 50])
    question = Partitioning.pose(Graph.convert(path, weighted=True), 2, weights)
    assert evaluate(question, name, Context(), find_partition_method(name)).upper == 0.125


@pytest.mark.skipif(sys.platform != "linux", reason="signals")
def test_a_peer_that_hangs_or_crashes_costs_only_its_answer(monkeypatch, tmp_path):
    question = Partitioning.pose(Graph.convert(RING), 2)
    monkeypatch.setattr(peer_calls, "__file__", str(program := tmp_path / "peer.py"))
    program.write_text("import time; time.sleep(600)")
    hung = evaluate(question, "kahip", Context(deadline=Deadline(0.1)), peers.peer_method("kahip"))
    assert (hung.status, hung.upper) == ("stopped", None)
    program.write_text("import os; os.write(2, b'last words'); os.kill(os.getpid(), 15)")
    crashed = evaluate(question, "kahip", Context(), peers.peer_method("kahip"))
    assert crashed.status == "failed" and "last words" in crashed.reason
