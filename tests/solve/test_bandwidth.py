"""Bandwidths against enumeration and published values."""

import networkx as nx
import numpy as np
import pytest
from gallery import DEGENERATE, least_bandwidth

from mincut import bound_bandwidth, read_graph

PUBLISHED_BANDWIDTHS = {
    "bcspwr01": 5, "bcspwr02": 7, "ash85": 9, "can_144": 13, "bcsstk01": 16, "can_161": 18,
    "dwt_245": 21,
}  # fmt: skip


@pytest.mark.parametrize("graph", [each.graph for each in DEGENERATE.values() if each.n <= 8])
def test_the_bracket_holds_on_degenerate_graphs(graph):
    """`test_properties` has random ones."""
    heads, tails = graph.adjacency.nonzero()
    result = bound_bandwidth(graph, effort=0.2)
    place = np.argsort(result.ordering)
    assert result.cut_lower <= result.lower <= least_bandwidth(graph) <= result.upper
    assert result.upper == np.abs(place[heads] - place[tails]).max(initial=0)


@pytest.mark.parametrize("name", PUBLISHED_BANDWIDTHS)
def test_bandwidth_is_never_above_the_published_value(shared_graphs, name):
    result = bound_bandwidth(read_graph(shared_graphs / f"{name}.mtx"), effort=0.1)
    assert 2 <= result.cut_lower <= result.lower <= PUBLISHED_BANDWIDTHS[name]


def test_a_small_dense_component_beside_a_larger_one_counts():
    result = bound_bandwidth(nx.disjoint_union(nx.complete_graph(40), nx.path_graph(100)))
    assert result.lower == result.upper == 39


def test_cuts_are_tried_on_every_component_that_matters():
    result = bound_bandwidth(nx.disjoint_union(nx.path_graph(200), nx.grid_graph([9, 9])))
    assert result.cut_lower == result.upper == 9
