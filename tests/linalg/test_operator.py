"""The compiled product with G."""

import numpy as np
import pytest

from mincut import sparse_graph
from mincut.linalg.operator import GraphOperator


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("n, density", [(50, 0.1), (50, 0.8), (50, 1.0), (9000, 0.012)])
def test_compiled_product_matches_scipy(n, density, dtype, monkeypatch):
    graph = sparse_graph([n - 2, 1, 1], density).graph
    rng = np.random.default_rng(0)
    d, block = rng.random(n), rng.normal(size=(n, 19)).astype(dtype)
    expected = graph.adjacency @ block - d[:, None] * block
    found = GraphOperator(graph, d).product(block)
    np.testing.assert_allclose(
        found, expected - expected.mean(axis=0), atol=1e3 * np.finfo(dtype).eps
    )
    monkeypatch.setenv("MINCUT_THREADS", "3")
    np.testing.assert_array_equal(GraphOperator(graph, d).product(block), found)


@pytest.mark.parametrize("projected", [True, False])
def test_a_step_on_a_dense_graph_is_the_same_through_its_complement(projected):
    graph, rng = sparse_graph([38, 1, 1], 0.9).graph, np.random.default_rng(0)
    d, x, y = rng.random(40), rng.normal(size=(40, 8)), rng.normal(size=(40, 8))
    expected = 0.5 * (graph.adjacency @ x - (d[:, None] + 3) * x) - y
    GraphOperator(graph, d, projected).step(x, y, 0.5, 3.0, -1.0)
    np.testing.assert_allclose(y, expected - projected * expected.mean(axis=0), atol=1e-12)
