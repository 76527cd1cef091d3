"""An empty removed set, on graphs too large for the brute force of `test_contract`."""

import networkx as nx
import numpy as np
import pytest

from mincut.errors import InputError
from mincut.graph import Graph
from mincut.linalg.transport import least_cost, solve_transport
from mincut.problem import Problem
from mincut.settings import Settings
from mincut.sizes import Sizes, even_sizes
from mincut.solve.scoring import run_method


def test_sizes():
    assert Sizes.parse("50%,rest,0").resolve(9) == Sizes.parse("50%,50%,0").resolve(9) == (5, 4, 0)
    assert even_sizes(4, 10) == (3, 3, 2, 2, 0)
    assert even_sizes(3, 3) == (1, 1, 1, 0)


@pytest.mark.parametrize(
    ("parts", "message"), [(1, "at least 2"), (2.5, "whole number"), (11, "the graph has 10")]
)
def test_bad_numbers_of_parts(parts, message):
    with pytest.raises(InputError, match=message):
        even_sizes(parts, 10)


@pytest.mark.parametrize("m", [(5, 4, 0), (0, 9, 0), (3, 0, 4, 2)])
def test_an_empty_set_changes_no_assignment(m):
    costs, used = np.random.default_rng(0).normal(size=(9, len(m))), np.flatnonzero(m)
    labels, prices = solve_transport(costs, m)
    assert np.array_equal(labels, used[solve_transport(costs[:, used], np.array(m)[used])[0]])
    assert least_cost(costs, m, prices) == pytest.approx(costs[range(9), labels].sum())


@pytest.mark.parametrize("m", [(16, 15, 0), (500, 251, 0)], ids=["dense", "matrix-free"])
def test_the_laplacian_bound_of_two_parts_is_fiedlers(m):
    graph = nx.gnm_random_graph(sum(m), 6 * sum(m), seed=0)
    fiedler = np.linalg.eigvalsh(nx.laplacian_matrix(graph).toarray())[1]
    result = run_method(Problem(Graph.convert(graph), m), "eig_-L", Settings())
    assert result.value == pytest.approx(fiedler * m[0] * m[1] / sum(m), rel=1e-5)


@pytest.mark.parametrize("name", ["eig_A", "eig_opt", "QP", "SDP", "DNN", "DNN_block"])
def test_relaxations_are_tight_on_large_cliques_joined_by_matchings(name):
    parts, size = 3, 60
    graph = nx.cartesian_product(nx.complete_graph(parts), nx.complete_graph(size))
    problem = Problem(Graph.convert(graph), (size,) * parts + (0,))
    cut = size * parts * (parts - 1) / 2
    assert 0.99 * cut <= run_method(problem, name, Settings()).value <= cut
