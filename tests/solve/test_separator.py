"""Separators against enumeration."""

import networkx as nx
import numpy as np
import pytest
from gallery import DEGENERATE, random_problem, separator_sizes

from mincut import Graph, InputError, bound_bandwidth, find_separator, structured_graph
from mincut.bounds.method import Context
from mincut.bounds.registry import SEPARATION_METHODS
from mincut.separation import Separation
from mincut.solve.scoring import MethodRun

GRAPHS = [random_problem(seed).graph for seed in range(25)] + [p.graph for p in DEGENERATE.values()]


@pytest.mark.parametrize("graph", GRAPHS)
def test_separator_is_optimal_on_small_graphs(graph):
    possible = separator_sizes(graph)
    for share in (0.1, 0.35, 0.6, 1.0):
        result = find_separator(graph, max_side=share, effort=0.5)
        best = min((s for a, _, s in possible if a <= result.max_side), default=None)
        assert result.lower == best == result.size
        if result.exists:
            assert max(result.sides) <= share * graph.nodes and min(result.sides) >= 1
            assert not graph.adjacency[result.labels == 0][:, result.labels == 1].nnz


@pytest.mark.parametrize("graph", GRAPHS)
def test_the_least_even_split_covers_the_more_even_ones(graph):
    n, possible = graph.nodes, separator_sizes(graph)
    for most in [*range(max(n // 2, 1), n - 1), None]:
        separation = Separation(graph, most)
        sizes = [s for a, b, s in possible if (a <= b + 1 if most is None else a <= most)]
        if not sizes:
            continue
        apart = np.argwhere(graph.adjacency.toarray() + np.eye(n) == 0)[0]
        start = np.full(n, 2, np.int32)
        start[apart] = 0, 1
        for name, method in SEPARATION_METHODS.items():
            run = MethodRun(separation, name, method)
            run.advance(Context(incumbent=start, work=1e7))
            assert run.result.status != "failed" and (run.result.lower or 0) <= min(sizes)
            assert name != "branch" or run.result.lower == run.result.upper == min(sizes)


def test_the_separator_of_table_7s_graph_is_found_and_proved():
    result = find_separator(structured_graph([200, 200, 200], 0).graph, effort=0.1)
    assert (result.lower, result.size, result.sides) == (200, 200, (200, 200))


def test_a_mesh_separator_is_proved():
    result = find_separator(nx.grid_graph([20, 20]), effort=0.2)
    assert result.optimal and (result.size, result.lower_method) == (18, "branch")


def test_sides_of_any_size_give_the_connectivity():
    graph = nx.random_regular_graph(4, 30, seed=2)
    result = find_separator(graph, max_side=1.0)
    assert result.lower == result.size == nx.node_connectivity(graph)


@pytest.mark.parametrize("share", [0, -1, 1.5, float("nan"), "half"])
def test_a_bad_share_is_refused(share):
    with pytest.raises(InputError, match="side"):
        find_separator(nx.path_graph(5), max_side=share)


@pytest.mark.parametrize("n", [0, 1, 2])
def test_graphs_too_small_to_split(n):
    graph = Graph.convert(1 - np.eye(n))
    assert not find_separator(graph).exists
    result = bound_bandwidth(graph)
    assert result.lower == result.upper == graph.edges
