"""`find_partition`: against enumeration, on meshes with known optima, and with connected parts."""

import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from under_a_cap import NODE_WEIGHTS, small_question

from mincut import Graph, InputError, InputWarning, MincutError, Status, bound, find_partition
from mincut.partition.capped import repair
from mincut.partition.levels import finest_level
from mincut.partition.parts.attempt import Task
from mincut.partitioning import Partitioning
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings
from mincut.solve.partition import solve_partition

GRID = nx.grid_graph([48, 48])


def alone(graph, parts, effort=0.02, **options):
    return find_partition(graph, parts, methods="none", effort=effort, **options)


def pieces(graph, result):
    members = [[v for v in graph if result.part_of[v] == part] for part in range(result.parts)]
    return [nx.number_connected_components(graph.subgraph(each)) for each in members]


@pytest.mark.parametrize("nodes", NODE_WEIGHTS)
def test_the_default_brackets_the_minimum_and_finds_it(nodes):
    for seed in range(10):
        question, minimum, _ = small_question(seed, 2 + seed % 3, nodes)
        if not question.weights.exact and seed % 5 < 2:
            continue  # the heuristics round such weights up, so they need a little slack
        result = solve_partition(question, None, Settings(seed=seed))
        assert result.lower <= minimum or result.lower == result.upper == float(minimum)
        assert question.fits(result.labels) and result.upper == pytest.approx(float(minimum))
        assert result.optimal or not (question.graph.grain and nodes in ("unit", "zeros"))


@pytest.mark.parametrize(
    "weights, imbalance, cap",
    [([1] * 200, 0.15, 115), ([1] * 200, "3%", 103), ([1] * 7, 0, 4), ([0.1] * 60, 0, 3)],
)
def test_the_cap_is_exact(weights, imbalance, cap):
    """In floats, 1.15 * 100 is below 115, and thirty times 0.1 is above 3."""
    result = alone(nx.path_graph(len(weights)), 2, node_weights=weights, imbalance=imbalance)
    assert (result.max_weight, result.upper) == (cap, 1)


def test_a_cap_that_rounding_loosens_gets_a_warning():
    with pytest.warns(InputWarning, match="--max-weight"):
        assert alone(nx.path_graph(8), 2, node_weights=[1 / 8] * 8).max_weight == 1
    assert alone(nx.path_graph(8), 2, node_weights=[1 / 8] * 8, max_weight=0.5).upper == 1


def test_a_cap_that_cannot_be_kept():
    with pytest.raises(InputError, match="weighs 9, which is above the cap of 6"):
        alone(nx.path_graph(4), 2, node_weights=[1, 1, 9, 1])
    with pytest.raises(MincutError, match="--max-weight 8 would do"):
        alone(nx.path_graph(3), 2, node_weights=[4, 4, 4])


def test_the_result_speaks_of_the_users_nodes():
    graph = nx.grid_graph([4, 6])
    nx.set_node_attributes(graph, {v: 1 + (v[0] == 0) for v in graph}, "load")
    result = alone(graph, 3, node_weights="load")
    part, loads = result.part_of, nx.get_node_attributes(graph, "load")
    assert result.upper == sum(part[u] != part[v] for u, v in graph.edges)
    assert result.part_weights == tuple(
        sum(loads[v] for v in graph if part[v] == p) for p in range(3)
    )
    assert result.volume == sum(len({part[u] for u in graph[v]} - {part[v]}) for v in graph)
    assert len(repr(result)) < 100


@pytest.mark.parametrize("imbalance, allowed", [(0.03, 500), (0, 505)])
def test_many_parts_of_a_grid_come_near_the_optimum(imbalance, allowed):
    """36 squares cut 480 edges."""
    assert alone(GRID, 36, 0.2, imbalance=imbalance).upper <= allowed


def test_exact_sizes_use_the_same_partitioner_and_no_eigenvalues():
    result = bound(GRID, parts=576, effort=0.02)
    assert 0.6 * 2208 < result.lower <= 2208 <= result.upper < 1.1 * 2208  # squares of 2 x 2
    assert [each.name for each in result.methods if each.status is not Status.SKIPPED] == ["flow"]


def test_memory_does_not_grow_with_nodes_times_parts():
    graph, parts = Graph.convert(nx.grid_graph([100, 100])), 2500
    find_partition(GRID, 4, effort=1e-3)  # loads the kernels
    tracemalloc.start()
    find_partition(graph, parts, effort=1e-3)
    bound(graph, parts=parts, effort=1e-3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < graph.nodes * parts


@pytest.mark.parametrize("kind", ["zeros", "uneven", "real"])
def test_node_weights_cost_a_mesh_little(kind):
    rng, n = np.random.default_rng(0), len(GRID)
    weights = {
        "zeros": rng.random(n) < 0.2,
        "uneven": rng.zipf(2, n).clip(max=100),
        "real": 9 * rng.random(n),
    }
    result = alone(GRID, 16, node_weights=weights[kind] * 1.0, imbalance=0.01)
    assert max(result.part_weights) <= result.max_weight and result.upper < 1.15 * 288


def test_components_and_isolated_nodes_are_packed():
    sizes = np.random.default_rng(0).integers(1, 20, 80)
    assert alone(nx.disjoint_union_all(map(nx.path_graph, sizes)), 7, 0.2).upper == 0
    assert alone(nx.empty_graph(50), 7, imbalance=0).upper == 0


def test_the_result_does_not_depend_on_threads(monkeypatch):
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("MINCUT_THREADS", threads)
        results.append(alone(GRID, 30).labels)
    assert np.array_equal(*results)


def test_a_start_is_never_made_worse():
    good = alone(GRID, 9, 0.05)
    result = alone(GRID, 9, 1e-6, start=good.labels)
    assert result.upper <= result.start == good.upper and not result.repaired


@pytest.mark.parametrize("labels", [np.zeros(2304), np.arange(2304) // 700, np.arange(2304) % 3])
def test_any_labels_are_repaired(labels):
    question = Partitioning.pose(Graph.convert(GRID), 40, imbalance=Fraction(0))
    assert question.fits(repair(question, labels.astype(np.int32)))


@pytest.mark.parametrize(
    "graph, parts",
    [(GRID, 150), (nx.balanced_tree(2, 6), 2), (nx.random_geometric_graph(400, 0.1, seed=1), 12)],
)
def test_connected_parts(graph, parts):
    scattered = np.arange(len(graph)) % parts
    result = alone(graph, parts, connected=True, start=scattered)
    assert pieces(graph, result) == [1] * parts and result.repaired
    again = alone(graph, parts, connected=True, start=result.labels, seed=1)
    assert pieces(graph, again) == [1] * parts and again.upper <= result.upper


def test_connected_parts_of_a_disconnected_graph():
    graph = nx.disjoint_union_all([nx.grid_graph([10, 10]), nx.path_graph(50), nx.cycle_graph(150)])
    assert pieces(graph, alone(graph, 6, connected=True)) == [1] * 6
    with pytest.warns(InputWarning, match="3 components need at least 5 connected parts"):
        assert alone(graph, 4, connected=True).disconnected_parts
    with pytest.warns(InputWarning, match="there may be none"):
        assert find_partition(nx.star_graph(9), 2, connected=True, gap=0).lower == 5


def test_an_attempt_leaves_its_guide_alone_even_with_no_coarser_level():
    """Threads share the guides."""
    level, rng = finest_level(Graph.convert(nx.grid_graph([6, 6]))), np.random.default_rng(0)
    task, guide = Task(level, np.full(12, 3), False, Deadline()), np.arange(36, dtype=np.int32) % 12
    found = task.attempt([guide], 50, rng)[0]
    assert guide.tolist() == list(range(12)) * 3 and task.score(found) < task.score(guide)
