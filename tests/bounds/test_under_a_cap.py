"""`branch` and `exact` for parts under a cap, against enumeration and a dynamic program."""

import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from proofs import check, holds
from under_a_cap import (
    NODE_WEIGHTS,
    certificate_of,
    in_node_order,
    narrow_minimum,
    narrow_question,
    small_question,
)

from mincut.bounds.branch import clumps
from mincut.bounds.method import Context, Shape
from mincut.bounds.registry import PARTITION_METHODS
from mincut.graph import Graph
from mincut.partitioning import Partitioning
from mincut.runtime.deadline import Stop
from mincut.settings import Settings

ROUNDED = ("huge", "real")
"""Node weights with more digits than the searches keep."""


def assert_closes(question, minimum, bound, nodes):
    assert bound.value <= minimum and question.cost(bound.labels) >= float(minimum)
    if nodes not in ROUNDED:
        assert bound.value >= question.cost(bound.labels) * (1 - 1e-4) - 1e-4
        assert bound.stopped is None or not question.graph.integral
    assert bound.stopped in (None, Stop.ROUND_OFF_GAP) and not bound.resume


@pytest.mark.parametrize("nodes", NODE_WEIGHTS)
def test_branch_goes_from_the_worst_partition_to_a_certified_minimum(nodes, monkeypatch):
    monkeypatch.setattr(clumps, "_LEAST_EDGES", 0)
    for seed in range(40):
        question, minimum, worst = small_question(seed, 2, nodes)
        bound = PARTITION_METHODS["branch"].compute(
            question, Context(incumbent=worst, certify=True)
        )
        assert_closes(question, minimum, bound, nodes)
        arrays = certificate_of(question, "branch", bound, bound.labels)
        assert check(question.graph, arrays).lower == bound.value
        false = float(minimum) * (1 + 1e-9) + 1e-60
        assert not holds(question.graph, arrays, labels=None, lower=false)


@pytest.mark.parametrize("nodes", NODE_WEIGHTS)
def test_exact_goes_from_the_worst_partition_to_the_minimum(nodes):
    for seed in range(12):
        question, minimum, worst = small_question(seed, 2 + seed % 3, nodes)
        bound = PARTITION_METHODS["exact"].compute(question, Context(incumbent=worst))
        assert_closes(question, minimum, bound, nodes)


@pytest.mark.parametrize("rounds", [2, 6, None])
def test_branch_on_narrow_graphs_also_when_stopped(rounds):
    for seed in range(6):
        question = narrow_question(seed, 70, 2)
        context = Context(Settings(max_iterations=rounds), incumbent=in_node_order(question))
        bound, minimum = (
            PARTITION_METHODS["branch"].compute(question, context),
            narrow_minimum(question),
        )
        assert bound.value <= minimum <= question.cost(bound.labels)
        assert rounds or bound.value == question.cost(bound.labels)


@pytest.mark.parametrize("name", ["branch", "exact"])
@pytest.mark.parametrize("weights", [[0] * 8, [0] * 7 + [5], [1] * 8])
def test_a_loose_cap_still_leaves_no_part_empty(name, weights):
    graph = Graph.convert(nx.cycle_graph(8))
    question = Partitioning.pose(graph, 2, np.array(weights, float), max_weight=Fraction(100))
    bound = PARTITION_METHODS[name].compute(question, Context(incumbent=np.arange(8) % 2))
    assert bound.value == question.cost(bound.labels) == 2


def test_the_estimates_take_no_memory_for_each_node_and_part():
    nodes = 100_000
    graph = Graph.from_edges(nodes, np.arange(nodes - 1), np.arange(1, nodes))
    question = Partitioning.pose(graph, 5000)
    tracemalloc.start()
    for method in PARTITION_METHODS.values():
        assert method.trial(question) > 0 and method.memory(Shape.of(question), Settings()) > 0
        method.skip_reason(question, 4999), method.obstacle(question)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * nodes
    assert "two parts" in PARTITION_METHODS["branch"].obstacle(question)
    assert PARTITION_METHODS["exact"].memory(Shape.of(question), Settings()) > 1e12
