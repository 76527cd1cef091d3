"""The search for a partition of small cut, against brute force and planted cuts."""

import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from gallery import brute_force

from mincut.generators import random_sizes, sparse_graph, structured_graph
from mincut.graph import Graph
from mincut.io import read_graph
from mincut.partition.gain_table import (
    dense_rows,
    gain_table,
    move,
    move_dense,
    narrowest_type,
    tabled_cut,
)
from mincut.partition.levels import coarsen, finest_level, merged
from mincut.partition.refine import refine
from mincut.partition.swaps import settle
from mincut.problem import Problem, count_cut
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings
from mincut.sizes import even_sizes


def refined_cut(problem, starts=(), *, seed=0, effort=0.1, target=0):
    """`Problem.cut` also refuses wrong sizes."""
    settings = Settings(seed=seed, effort=effort)
    return problem.cut(refine(problem, starts, settings, Deadline(), target))


def random_labels(problem, seed):
    return np.random.default_rng(seed).permutation(np.repeat(np.arange(problem.k), problem.m))


def random_weighted(n, density, seed, scale=1.0):
    rng = np.random.default_rng(seed)
    weights = scale * rng.lognormal(size=(n, n)) * (rng.random((n, n)) < density)
    return Graph.convert(np.triu(weights, 1), weighted=True)


def grid(rows, columns):
    across = sp.kron(sp.eye_array(rows), sp.eye_array(columns, k=1))
    return Graph.convert(across + sp.eye_array(rows * columns, k=columns))


def expired():
    deadline = Deadline()
    deadline.interrupt()
    return deadline


@pytest.mark.parametrize("m", [(4, 4, 1), (1, 1, 7), (3, 2, 2, 2), (1, 5, 1, 1, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_small_problems_are_solved(m, seed):
    weighted = random_weighted(9, 0.6, seed, scale=(1.0, 1e-90, 1e90, 1e-3)[seed])
    for graph in (weighted, Graph.convert(weighted.adjacency)):
        problem = Problem(graph, m)
        found = refined_cut(problem, seed=seed, effort=1)
        assert found == pytest.approx(brute_force(problem), rel=1e-9, abs=0)


@pytest.mark.parametrize("n", [8, 60, 400])
def test_degenerate_graphs(n):
    half = n // 2
    nodes = np.arange(n)
    star = Graph.from_edges(n, nodes[1:], 0 * nodes[1:])
    cliques = Graph.convert(sp.block_diag([np.ones((half, half))] * 2))
    m = (half, half - 1, 1)
    for graph in (Graph.convert(np.zeros((n, n))), star, cliques):
        assert refined_cut(Problem(graph, m)) == 0
    complete = Graph.convert(np.ones((n, n)))
    assert refined_cut(Problem(complete, m), effort=0.01) == half * (half - 1)
    assert refined_cut(Problem(grid(2, half), (1,) * n), effort=0.01) == 3 * half - 5


def test_components_are_packed_into_the_sets():
    sizes = np.random.default_rng(0).integers(1, 30, 60)
    graph = Graph.convert(sp.block_diag([sp.eye_array(size, k=int(size > 1)) for size in sizes]))
    m = (int(sizes[:20].sum()), int(sizes[20:].sum()) - 1, 1)
    assert refined_cut(Problem(graph, m)) == 0


@pytest.mark.parametrize(("k", "imax"), [(4, 10), (5, 10), (8, 20), (12, 20), (35, 100)])
@pytest.mark.parametrize("seed", range(2))
def test_planted_cuts_are_found(k, imax, seed):
    instance = structured_graph(random_sizes(k, imax, seed=seed), seed=seed)
    allowed = instance.u0 * (1.002 if imax == 100 else 1)
    problem = Problem(instance.graph, instance.m)
    assert refined_cut(problem, seed=seed, effort=0.3, target=allowed) <= allowed


@pytest.mark.parametrize(
    ("name", "m", "known"),
    [
        ("can_24", (11, 11, 2), 5),
        ("karate", (16, 16, 2), 3),
        ("bcsstk01", (20, 20, 8), 8),
        ("soc-dolphins", (30, 29, 3), 7),
        ("can_96", (44, 44, 8), 8),
        ("can_144", (70, 70, 4), 6),
        ("can_161", (75, 75, 11), 15),
        ("can_229", (110, 110, 9), 22),
        ("dwt_209", (100, 100, 9), 14),
        ("jagmesh7", (565, 565, 8), 8),
        ("bcspwr09", (860, 860, 3), 4),
        ("sherman1", (495, 495, 10), 18),
    ],
)
def test_real_graphs(shared_graphs, name, m, known):
    problem = Problem(read_graph(shared_graphs / f"{name}.mtx"), m)
    assert refined_cut(problem, effort=1, target=known) <= known


@pytest.mark.parametrize(
    ("name", "parts", "allowed"), [("add20", 2, 610), ("add20", 4, 1193), ("3elt", 4, 207)]
)
def test_parts_come_within_three_percent_of_the_records(shared_graphs, name, parts, allowed):
    graph = read_graph(shared_graphs / f"{name}.graph")
    problem = Problem(graph, even_sizes(parts, graph.nodes))
    assert refined_cut(problem, effort=0.3, target=allowed) <= allowed


def test_isolated_nodes_fill_the_room_that_is_left():
    """Two grids of 550 and 350 nodes are joined by one edge, and 200 nodes have none."""
    matrix = sp.block_diag([grid(55, 10).adjacency, grid(35, 10).adjacency, np.zeros((200, 200))])
    matrix = matrix + sp.coo_array(([1], ([549], [550])), shape=matrix.shape)
    assert refined_cut(Problem(Graph.convert(matrix), (550, 550, 0)), target=1) == 1


def test_a_grid_is_cut_straight_across():
    assert refined_cut(Problem(grid(40, 100), (1995, 1995, 10)), target=30) <= 30


def test_annealing_beats_descent_on_a_random_graph():
    instance = sparse_graph((100,) * 10, edges=30_000)
    problem = Problem(instance.graph, instance.m)
    level, m = finest_level(problem.graph), np.array(problem.m)
    descended = settle(level, random_labels(problem, 0), m, Deadline())
    assert refined_cut(problem, effort=0.03) < 0.99 * problem.cut(descended)


@pytest.mark.parametrize("n", [12, 100, 500])
def test_never_worse_than_a_start_which_stays_unchanged(n):
    problem = Problem(random_weighted(n, 8 / n, n), (n // 2, n // 4, n // 4 - 1, 1))
    good = refine(problem, [], Settings(effort=0.05), Deadline())
    starts = [random_labels(problem, 0), good]
    copies = [start.copy() for start in starts]
    assert refined_cut(problem, starts, seed=1, effort=1e-6) <= problem.cut(good)
    assert all(map(np.array_equal, starts, copies))


def test_an_expired_deadline_or_a_met_target_returns_the_best_start():
    problem = Problem(grid(20, 20), (190, 190, 20))
    starts = [random_labels(problem, seed) for seed in range(3)]
    least = min(map(problem.cut, starts))
    assert problem.cut(refine(problem, starts, Settings(), expired())) == least
    assert refined_cut(problem, starts, target=least) == least
    assert problem.cut(refine(problem, [], Settings(), expired())) > 0


@pytest.mark.parametrize("graph", [grid(30, 30), sparse_graph((300,) * 3, 0.3).graph])
def test_the_result_does_not_depend_on_threads(graph, monkeypatch):
    problem = Problem(graph, (300, 300, 295, 5))
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("MINCUT_THREADS", threads)
        results.append(refine(problem, [], Settings(effort=0.03), Deadline()))
    assert np.array_equal(*results)


def test_the_table_follows_moves():
    graph = random_weighted(20, 0.4, 0)
    level, rng = finest_level(graph), np.random.default_rng(0)
    labels = rng.integers(4, size=20, dtype=np.int32)
    uncut = gain_table(level, labels, 4)
    for v, step in itertools.product(range(20), (1, 2)):
        target = int(labels[v] + step) % 4
        expected = count_cut(graph, labels, 3) + uncut[labels[v], v] - uncut[target, v]
        move(level, labels, uncut, v, target)
        assert count_cut(graph, labels, 3) == pytest.approx(expected)
        assert tabled_cut(labels, uncut) == pytest.approx(expected)


@pytest.mark.parametrize("weighted", [False, True])
def test_both_kinds_of_move_keep_the_narrow_table_exact(weighted):
    graph = random_weighted(60, 0.8, 1)
    graph = graph if weighted else graph.unweighted()
    level, rng = finest_level(graph), np.random.default_rng(0)
    labels, dtype = rng.integers(4, size=60, dtype=np.int32), narrowest_type(level)
    uncut, dense = gain_table(level, labels, 4, dtype), dense_rows(level)
    for v in rng.integers(60, size=100):
        move_dense(level, dense, labels, uncut, v, (labels[v] + rng.integers(1, 4)) % 4)
        move(level, labels, uncut, v // 2, (labels[v // 2] + rng.integers(1, 4)) % 4)
    into = (graph.adjacency @ np.eye(4)[labels]).T
    np.testing.assert_allclose(uncut, [*into[:3], into[:3].sum(axis=0)], atol=1e-9)


@pytest.mark.parametrize("leaves", [2**15 - 1, 2**15])
def test_the_narrow_table_holds_a_hub(leaves):
    level = finest_level(Graph.from_edges(leaves + 1, np.zeros(leaves), 1 + np.arange(leaves)))
    assert np.iinfo(narrowest_type(level)).max >= leaves


@pytest.mark.parametrize("deadline", [Deadline(), expired()])
def test_any_labels_are_brought_to_the_sizes(deadline):
    m = np.array([50, 1, 40, 9])
    labels = settle(finest_level(grid(10, 10)), np.ones(100, np.int32), m, deadline)
    assert np.array_equal(np.bincount(labels), m)


def test_coarsening_sums_weights_and_masses():
    graph = random_weighted(300, 0.015, 0)
    levels, parents = coarsen(finest_level(graph), 20, 25, np.random.default_rng(0), Deadline())
    assert len(levels) > 2
    expected, mass = graph.adjacency.toarray(), np.ones(300)
    for level, parent in zip(levels[1:], parents, strict=True):
        groups = np.eye(len(level.mass))[parent]
        expected, mass = groups.T @ expected @ groups, mass @ groups
        np.fill_diagonal(expected, 0)
        found = sp.csr_array((level.weights, level.indices, level.indptr), shape=expected.shape)
        assert np.allclose(found.toarray(), expected)
        assert np.array_equal(level.mass, mass)
        assert mass.max() <= 25


def test_a_coarsening_keeps_the_cuts_of_its_guides():
    graph, rng = random_weighted(400, 0.01, 0), np.random.default_rng(0)
    guides = [rng.integers(k, size=400, dtype=np.int32) for k in (2, 3)]
    levels, parents = coarsen(finest_level(graph), 20, 25, rng, Deadline(), guides)
    assert parents
    for guide in guides:
        labels = merged(guide, parents)
        cut = tabled_cut(labels, gain_table(levels[-1], labels, 4))
        assert cut == pytest.approx(count_cut(graph, guide, 3))
        for parent in reversed(parents):
            labels = labels[parent]
        assert np.array_equal(labels, guide)
