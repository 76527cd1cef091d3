"""The `flow` bound: its strength, its certificate and its cases."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from gallery import all_cuts, all_labels, cut_edges, plain_problem, random_problem
from scipy.sparse.csgraph import reverse_cuthill_mckee
from under_a_cap import NODE_WEIGHTS, certificate_of, small_question

from mincut import Graph, Status, bound, checker, find_partition, mesh_graph
from mincut.bounds.flow import record
from mincut.bounds.flow.certificate import FREE, KEPT, REMOVED, Flows, Network, Tree, send
from mincut.bounds.flow.method import PARTITION
from mincut.bounds.flow.routing import Routing
from mincut.bounds.method import Context
from mincut.runtime.deadline import Stop
from mincut.settings import Settings
from mincut.solve.scoring import run_method


@pytest.mark.parametrize(
    "graph, m, least, optimum",
    [
        (nx.cycle_graph(60), [30, 29, 1], 1, 1),
        (nx.grid_graph([10, 10]), [48, 48, 4], 4, 7),
        (nx.disjoint_union(nx.grid_graph([10, 10]), nx.empty_graph(6)), [52, 52, 2], 5, 9),
        (nx.wheel_graph(41), [20, 20, 1], 2, 2),
    ],
)
def test_flow_is_strong_on_meshes_hubs_and_disconnected_graphs(graph, m, least, optimum):
    assert least <= bound(graph, m, methods="flow", effort=0.1, refine=False).lower <= optimum


def flow_under_cap(graph, parts, effort, **options):
    result = find_partition(graph, parts, methods="flow", effort=effort, **options)
    return result.lower, result.upper, result.methods[0]


def test_many_parts_of_a_grid_get_most_of_the_optimum():
    """Squares of 8 x 8 cut 480 edges. The relaxation itself gives about 82% on a square grid."""
    grid = nx.grid_graph([48, 48])
    assert 0.78 * 480 <= flow_under_cap(grid, 36, 0.02, imbalance=0)[0] <= 480
    assert bound(grid, parts=36, methods="flow", effort=0.02, refine=False).lower >= 0.78 * 480


def test_it_stays_strong_with_node_and_edge_weights():
    graph, rng = mesh_graph([500] * 3).graph, np.random.default_rng(0)
    matrix = graph.adjacency.copy()
    matrix.data = rng.lognormal(size=matrix.nnz)
    options = {"weighted": True, "node_weights": rng.integers(0, 6, graph.nodes)}
    lower, upper, _ = flow_under_cap(matrix, 16, 0.03, **options)
    assert 0.78 * upper <= lower <= upper


def test_more_work_gives_more_and_the_status_says_so():
    (_, _, short), (_, _, long) = (
        flow_under_cap(nx.grid_graph([40, 40]), 9, e) for e in (1e-3, 0.02)
    )
    assert short.value < long.value and short.status is long.status is Status.STOPPED


def test_the_result_does_not_depend_on_threads(monkeypatch):
    values = set()
    for threads in ("1", "2", "5"):
        monkeypatch.setenv("MINCUT_THREADS", threads)
        values.add(flow_under_cap(nx.grid_graph([40, 40]), 9, 0.002)[2].value)
    assert len(values) == 1


@pytest.mark.parametrize("nodes", NODE_WEIGHTS)
def test_under_a_cap_it_is_valid_with_no_incumbent_and_the_checker_agrees(nodes):
    reached = []
    for seed in range(20):
        question, minimum, worst = small_question(seed, 2 + seed % 3, nodes)
        context = Context(Settings(seed=seed, effort=0.05), certify=seed % 3 > 0)
        found = PARTITION.compute(question, context)
        assert question.round_up(found.value) <= minimum
        reached.append(found.value / minimum if minimum else 0)
        if found.certificate:
            file = checker.Certificate(certificate_of(question, "flow", found, worst))
            assert checker.check(question.graph.adjacency, file).lower >= found.value
    assert max(reached) > 0.7


def test_a_full_certificate_ends_the_routing_with_the_best_bound_that_fits(monkeypatch):
    monkeypatch.setattr(record, "MOST_BITS", 2**20)
    grid = Graph.convert(nx.grid_graph([40, 40]))
    lower, _, flow = flow_under_cap(grid, 16, 0.02, certificate="proof.npz")
    file = checker.Certificate.read("proof.npz")
    assert flow.reason is Stop.CERTIFICATE_FULL and 2**16 < len(file["tree_bits"]) <= 2**17
    assert checker.check(grid.adjacency, file).lower == lower > 120


@pytest.mark.parametrize("seed", range(4))
def test_exact_sizes_have_a_certificate_unless_nodes_are_removed(seed):
    problem = plain_problem(seed, 3, [None, "real"][seed // 2])
    options = {"methods": "flow", "effort": 0.05, "certificate": "proof.npz"}
    result = bound(problem.graph, problem.m, **options)
    verdict = checker.check(problem.graph.adjacency, checker.Certificate.read("proof.npz"))
    assert 0 < verdict.lower == result.lower <= all_cuts(problem).min()
    with pytest.raises(ValueError, match="has a certificate"):
        bound(problem.graph, (1, 1, problem.n - 2), **options)


def network_of(graph):
    return Network.of(graph.adjacency, np.ones(graph.nodes))


def tree_of(network, source, arcs):
    """An arc that the graph lacks gets entry 0, and one from an unlisted node a later parent."""
    tree, places = Tree.empty(max(len(network.mass), len(arcs) + 1)), {source: 0}
    tree.nodes[0] = source
    for place, (u, v) in enumerate(arcs, 1):
        row = network.indices[network.indptr[u] : network.indptr[u + 1]].tolist()
        tree.nodes[place], tree.parents[place] = v, places.get(u, place)
        tree.entries[place] = network.indptr[u] + row.index(v) if v in row else 0
        places[v] = place
    return tree, len(arcs) + 1


def random_flows(problem, rng):
    """Partial trees from every node, and the same flow as a list of (amount, path)."""
    graph, network = nx.from_scipy_sparse_array(problem.graph.adjacency), network_of(problem.graph)
    flows, paths = Flows.empty(network), []
    for source in [*graph, *graph]:
        arcs = list(nx.bfs_edges(graph, source))[: problem.n - rng.integers(1, 3)]
        amount, routes = rng.uniform(0.5, 1), {source: [source]}
        send(network, flows, *tree_of(network, source, arcs), amount)
        for u, v in arcs:
            routes[v] = [*routes[u], v]
        paths += [(amount, path) for path in routes.values()]
    return flows, paths


def fits(problem, state):
    """Which rows of `all_labels` belong to a case."""
    removed = all_labels(problem.m) == problem.k - 1
    return removed[:, state == REMOVED].all(axis=1) & ~removed[:, state == KEPT].any(axis=1)


@pytest.mark.parametrize("seed", range(6))
def test_the_totals_are_those_of_the_paths(seed):
    problem = random_problem(seed, "real")
    flows, paths = random_flows(problem, np.random.default_rng(seed))
    loads, (offers, delivered) = np.zeros((problem.n,) * 2), np.zeros((2, problem.n))
    for amount, path in paths:
        loads[path[:-1], path[1:]] += amount
        offers[path[0]] += amount * (len(path) == 1)
        delivered[path[0]] += amount
    edges = np.nonzero(np.triu(problem.graph.adjacency.toarray()))
    assert flows.loads == pytest.approx((loads + loads.T)[edges])
    assert flows.inflows == pytest.approx(loads.sum(axis=0))
    assert flows.offers == pytest.approx(offers)
    assert flows.delivered == pytest.approx(delivered)


@pytest.mark.parametrize("seed", range(18))
def test_any_trees_certify_each_case(seed):
    problem = random_problem(seed, "real") if seed < 12 else plain_problem(seed, 3, "real")
    rng, capacities = np.random.default_rng(seed), network_of(problem.graph).capacities
    flows, labels = random_flows(problem, rng)[0], all_labels(problem.m)
    sent = flows.delivered - flows.offers * np.array(problem.m)[labels]
    forced = np.where(labels == problem.k - 1, -flows.inflows, sent).sum(axis=1)
    carried, cuts = cut_edges(problem, labels)[1] @ flows.loads, all_cuts(problem)
    assert np.all(forced <= carried + 1e-12)
    for assumed in ([], [KEPT], [REMOVED], [KEPT, REMOVED])[: 4 if problem.m[-1] else 1]:
        state = np.full(problem.n, FREE)
        state[rng.permutation(problem.n)[: len(assumed)]] = assumed
        case, crossing = fits(problem, state), flows.crossing(problem.m, state)
        assert 1e-12 < forced[case].min() - crossing < 1e-6
        assert flows.least_cut(capacities, crossing)[0] <= cuts[case].min()


def test_the_knapsack_takes_the_most_loaded_weight_first_and_rounds_down():
    flows = Flows(np.array([6.0, 3.0, 1.0, 0.0]), None, None, None)
    for flow, weight in ((-1, 0), (1, Fraction(1, 3)), (4, Fraction(5, 3)), (9.5, 6), (10, 7)):
        least = flows.least_cut(np.array([4.0, 1.0, 2.0, 9.0]), flow)[0]
        assert weight * (1 - 1e-6) <= least <= weight * (1 - 1e-13)


@pytest.mark.parametrize(
    "arcs, amount",
    [
        ([(1, 2)], 1.0),
        ([(1, 2), (0, 1)], 1.0),
        ([(0, 1), (0, 1)], 1.0),
        ([(0, 1), (1, 0)], 1.0),
        ([(0, 1), (1, 2), (0, 5), (5, 4), (4, 3), (3, 2)], 1.0),
        ([(0, 1), (1, 3)], 1.0),
        ([(0, 2)], 1.0),
        ([(0, 1)], -1.0),
        ([(0, 1)], np.nan),
    ],
)
def test_what_is_not_a_tree_with_a_flow_is_refused(arcs, amount):
    network = network_of(Graph.convert(nx.disjoint_union(nx.cycle_graph(6), nx.path_graph(2))))
    flows = Flows.empty(network)
    with pytest.raises(ValueError, match="not a tree"):
        send(network, flows, *tree_of(network, 0, arcs), amount)
    assert not flows.loads.any()


@pytest.mark.parametrize("seed", range(4))
def test_every_partition_is_in_a_case_that_proves_the_bound(seed, monkeypatch):
    problem, certified, crossing = random_problem(seed, "real"), [], Flows.crossing

    def recorded(flows, m, state):
        forced = crossing(flows, m, state)
        capacities = Routing(problem.graph, np.ones(problem.n), 1, None).network.capacities
        certified.append((state.copy(), flows.least_cut(capacities, forced)[0]))
        return forced

    monkeypatch.setattr(Flows, "crossing", recorded)
    value = run_method(problem, "flow", Settings()).value
    order = reverse_cuthill_mckee(problem.graph.adjacency, symmetric_mode=True)
    certified = [(state[np.argsort(order)], cut) for state, cut in certified]
    proved = np.max([fits(problem, state) * cut for state, cut in certified], axis=0)
    assert any(state.any() for state, _ in certified)
    assert 0.9 * proved.min() <= value <= proved.min()
