"""The checker of `flow`, on trees that are built here, against a plain count and enumeration."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import scipy.sparse as sp
from gallery import exact_minimum, plain_problem
from proofs import FILE, check, grid, holds, load
from under_a_cap import NODE_WEIGHTS, small_question

from mincut import bound, checker, find_partition
from mincut.graph import Graph


def neighbours(graph, v):
    return graph.adjacency.indices[
        graph.adjacency.indptr[v] : graph.adjacency.indptr[v + 1]
    ].tolist()


def random_tree(graph, source, rng):
    """The way from the source to each node of the tree, and the tree's bits."""
    ways, queue, bits = {source: [source]}, [source], []
    for u in queue:
        for v in neighbours(graph, u):
            bits.append(v not in ways and rng.random() < 0.9)
            if bits[-1]:
                ways[v] = [*ways[u], v]
                queue.append(v)
    return ways, bits


def arrays_of(sources, amounts, bits):
    return {
        "method": "flow",
        "sources": np.array(sources, np.int32),
        "amounts": np.array(amounts, np.uint16),
        "tree_starts": np.cumsum([0, *map(len, bits)]),
        "tree_bits": np.packbits(np.array([bit for each in bits for bit in each], bool)),
    }


def random_proof(graph, w, room, seed):
    """Arrays, and their bound by a plain count. `room` lists the most beside each of n sources."""
    rng = np.random.default_rng(seed)
    sources, amounts = (
        rng.integers(graph.nodes, size=30).tolist(),
        rng.integers(2**8, size=30).tolist(),
    )
    trees, loads, sent = [random_tree(graph, s, rng) for s in sources], Counter(), Counter()
    forced = 0
    for source, amount, (ways, _) in zip(sources, amounts, trees, strict=True):
        sent[source] += amount
        for v, way in ways.items():
            forced += amount * w[v]
            for edge in pairwise(way):
                loads[min(edge), max(edge)] += amount * w[v]
    forced -= sum(y * most for (_, y), most in zip(sent.most_common(), room, strict=False))
    c = np.floor(np.minimum(graph.adjacency.toarray(), 4) * 4).astype(int)
    threshold, shift = max([1, *loads.values()]) // 3 + 1, int(rng.integers(-1, 3))
    allowed, grain = threshold / Fraction(2) ** shift, int(np.gcd.reduce(c.ravel())) or 1
    excess = sum(max(load - allowed * int(c[edge]), 0) for edge, load in loads.items())
    arrays = arrays_of(sources, amounts, [bits for _, bits in trees])
    arrays |= {"scale": 4, "cap": 4, "threshold": threshold, "threshold_shift": shift}
    value = math.ceil((forced - excess) / allowed / grain) * grain / 4
    return arrays | {"format": 2, "weighted": True}, graph.round_up(value)


def assert_proves_just(graph, arrays, value, minimum):
    assert value <= minimum and holds(graph, arrays, lower=value)
    assert not holds(graph, arrays, lower=max(value, 0) + 1e-9)
    return value > 0


@pytest.mark.parametrize("at_once", [16, 2**21])
def test_any_trees_under_a_cap(at_once, monkeypatch):
    monkeypatch.setattr(checker, "BITS_AT_ONCE", at_once)
    positive = 0
    for seed in range(90):
        nodes = list(NODE_WEIGHTS)[seed % 6]
        question, minimum, _ = small_question(seed, 2 + seed // 30, nodes)
        weights, shift = question.weights, 12 * (nodes in ("huge", "real"))
        w, most = (weights.low >> shift).tolist(), question.limit >> shift
        arrays, value = random_proof(question.graph, w, [most] * question.n, seed)
        arrays |= {"parts": question.parts, "max_weight": str(question.cap), "node_shift": shift}
        arrays |= {"node_weights": weights.given, "node_unit": str(weights.unit)}
        positive += assert_proves_just(question.graph, arrays, value, minimum)
    assert positive > 20


def test_any_trees_at_exact_sizes():
    positive = 0
    for seed in range(40):
        problem = plain_problem(seed, 2 + seed % 3, [None, "integer", "real"][seed // 2 % 3])
        room = sorted(np.repeat(problem.m, problem.m).tolist(), reverse=True)
        arrays, value = random_proof(problem.graph, [1] * problem.n, room, seed)
        arrays |= {"sizes": problem.m}
        positive += assert_proves_just(problem.graph, arrays, value, exact_minimum(problem))
    assert positive > 15


MESH = grid(12, 12)


@cache
def genuine():
    result = find_partition(MESH, 6, methods=["flow"], effort=0.02, certificate=FILE)
    assert check(MESH, load()).lower == result.lower > 0.6 * result.upper
    return {name: array for name, array in load().items() if name != "labels"}


def test_bound_certifies_flow_too():
    result = bound(MESH, (30, 40, 74, 0), methods=["flow"], effort=0.02, certificate=FILE)
    assert check(MESH, load(), run=None).lower == result.lower > 0
    assert not holds(MESH, load(), labels=None, sizes=(30, 40, 73, 1))


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("lower", lambda x: x + 1, "it proves"),
        ("max_weight", lambda _: "40", "it proves"),
        ("node_weights", lambda x: x * (np.arange(144) % 2), "it proves"),
        ("node_shift", lambda x: x + 1, "it proves"),
        ("node_shift", lambda _: -1, "out of range"),
        ("amounts", lambda x: x // 2, "it proves"),
        ("amounts", lambda x: 2 * x.astype(int), "it proves|out of range"),
        ("amounts", lambda x: -x.astype(int), "out of range"),
        ("amounts", lambda x: x[1:], "differ in length"),
        ("threshold", lambda x: 2 * x, "it proves"),
        ("threshold", lambda _: 0, "out of range"),
        ("threshold_shift", lambda x: x + 1, "it proves"),
        ("threshold_shift", lambda _: 2**40, "out of range"),
        ("cap", lambda _: 0.5, "it proves"),
        ("sources", lambda x: x + 144, "not in the graph"),
        ("sources", lambda x: np.roll(x, 1), "bits|twice"),
        ("tree_bits", lambda x: 0 * x, "too many bits"),
        ("tree_bits", lambda x: x | 255, "too few bits"),
        ("tree_bits", lambda x: x[:-1], "starts are wrong"),
        ("tree_bits", lambda x: x.astype(np.uint16), "too large"),
        ("tree_starts", lambda x: x[::-1], "starts are wrong"),
    ],
)
def test_an_altered_array_fails(name, change, fault):
    arrays = genuine()
    with pytest.raises(checker.Invalid, match=fault):
        check(MESH, arrays, **{name: change(arrays[name])})


def test_an_altered_graph_fails():
    edges = sp.triu(MESH.adjacency).tocoo()
    assert not holds(Graph.from_edges(144, edges.row[1:], edges.col[1:]), genuine())
    edges.data[edges.row % 12 == 5] = 0.01
    assert not holds(Graph.convert(edges, weighted=True), genuine(), weighted=True)


def test_a_node_may_not_be_served_twice():
    """One edge, whose ends may share a part. The tree goes there and back, as if to three nodes."""
    graph = Graph.from_edges(4, np.array([0]), np.array([1]))
    arrays = arrays_of([0], [1], [[1, 1, 0]]) | {"format": 2, "weighted": False, "lower": 1}
    arrays |= {"sizes": (2, 2, 0), "scale": 1, "cap": 1, "threshold": 3, "threshold_shift": 0}
    assert not holds(graph, arrays)
    longer = Graph.from_edges(4, np.array([0, 2]), np.array([1, 3]))
    with pytest.raises(checker.Invalid, match="twice"):
        check(longer, arrays)


def test_flows_that_would_overflow_are_refused():
    heavy = {"node_weights": np.full(144, 2.0**44), "max_weight": str(25 * 2**44), "node_shift": 0}
    with pytest.raises(checker.Invalid, match="too large"):
        check(MESH, genuine(), amounts=0 * genuine()["sources"] + 2**16 - 1, **heavy)
