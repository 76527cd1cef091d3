"""No changed certificate may prove a false claim, and no damaged file may crash the checker."""

import io
import zipfile
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from gallery import exact_minimum, random_problem
from proofs import FILE, check, grid, holds, load

from mincut import bound, checker, find_separator
from mincut.bounds.branch.replay import WarmRouter, replay
from mincut.checker import LEAF, Certificate, Invalid, Unreadable
from mincut.graph import Graph

MESH, DENSE = grid(12, 16), Graph.convert(nx.gnp_random_graph(14, 0.85, seed=0))
KINDS = ["branch", "separator", "count", "DNN", "DNN_block"]


@cache
def genuine(kind):
    """A graph and a certificate, without the labels that would give a raised claim away."""
    graph, m = (MESH, (95, 95, 2)) if kind in ("branch", "separator") else (DENSE, (4, 4, 4, 2))
    if kind == "separator":
        find_separator(graph, certificate=FILE, effort=0.1, gap=0)
    else:
        bound(graph, m, methods=[kind], certificate=FILE, effort=0.1)
    return graph, {name: array for name, array in load().items() if name != "labels"}


def groups_of(arrays):
    """Each group's paths, tree and prices."""
    paths = np.split(arrays["path_nodes"], arrays["path_starts"][1:-1])
    forests, ends = [], arrays["group_starts"]
    check(MESH, arrays, run=lambda forest: forests.append(forest) or replay(forest))
    trees = np.split(arrays["tree"], np.flatnonzero(forests[0].steps[:, 0] < 0)[1:])
    prices = np.split(arrays["prices"], np.cumsum([(tree == LEAF).sum() for tree in trees])[:-1])
    return [[paths[ends[i] : ends[i + 1]], trees[i], prices[i]] for i in range(len(trees))]


def arrays_of(groups):
    paths = [path for group in groups for path in group[0]]
    return {
        "path_nodes": np.concatenate(paths),
        "path_starts": np.cumsum([0, *map(len, paths)]),
        "group_starts": np.cumsum([0, *(len(group[0]) for group in groups)]),
        "tree": np.concatenate([group[1] for group in groups]),
        "prices": np.concatenate([group[2] for group in groups]),
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_raised_claim_fails(kind):
    graph, arrays = genuine(kind)
    assert holds(graph, arrays) and holds(graph, arrays, lower=arrays["lower"] - 1)
    for more in (1e-9, 1, 1e18, 1e300, np.inf, np.nan):
        assert not holds(graph, arrays, lower=arrays["lower"] + more)


@pytest.mark.parametrize("kind", KINDS)
def test_a_graph_with_a_smaller_optimum_fails(kind):
    graph, arrays = genuine(kind)
    edges = sp.triu(graph.adjacency).tocoo()
    # The clumps are left alone, so that only the flows can tell.
    nodes = arrays.get("path_nodes", np.zeros(1, int)).tolist()
    used = set(map(frozenset, pairwise(nodes)))
    kept = [frozenset(pair) in used for pair in zip(edges.row, edges.col, strict=True)]
    kept |= (edges.row % 16 != 7) if graph is MESH else (edges.row // 4 == edges.col // 4)
    thinner = Graph.from_edges(graph.nodes, edges.row[kept], edges.col[kept])
    with pytest.raises(Invalid, match=r"not refuted|it proves|not positive definite"):
        check(thinner, arrays)
    assert not holds(grid(3, 4), arrays)


@pytest.mark.parametrize("kind", ["branch", "separator"])
def test_forged_groups_and_trees_fail(kind):
    arrays = genuine(kind)[1]
    first, second, *rest = groups = groups_of(arrays)
    assert holds(MESH, arrays, **arrays_of(groups))
    paths, tree, prices = first
    far = np.append(paths[0], next(v for v in range(192) if not MESH.adjacency[paths[0][-1], v]))
    last = np.flatnonzero(tree == LEAF)[-1]
    forgeries = {
        "groups, but needs": [second, *rest],
        "edge is used twice": [second, second, *rest],
        "node is used twice": [[[*paths, paths[0][:1]], tree, prices], second, *rest],
        "not in the graph": [[[far, *paths[1:]], tree, prices], second, *rest],
        "incomplete": [second, *rest, [paths, np.delete(tree, last), prices[:-1]]],
        "more trees": [second, *rest, [paths, np.append(tree, LEAF), np.r_[prices, prices[:1]]]],
        "malformed": [[paths, np.r_[192 + len(paths), tree[1:]], prices], second, *rest],
        "not refuted": [[paths, np.array([LEAF]), prices[:1]], second, *rest],
        "two prices": [[paths, tree, prices[1:]], second, *rest],
    }
    for fault, forged in forgeries.items():
        with pytest.raises(Invalid, match=fault):
            check(MESH, arrays, **arrays_of(forged))


def test_a_node_in_every_group_spoils_them_all():
    arrays = genuine("branch")[1]
    groups = groups_of(arrays)
    for group in groups:
        if 0 not in np.concatenate(group[0]):
            group[0] = [*group[0], np.array([0])]
    with pytest.raises(Invalid, match="groups, but needs"):
        check(MESH, arrays, **arrays_of(groups))


def test_unequal_sides_may_not_use_the_symmetry():
    """A triangle and a lone node. The tree never puts node 0 in B, where 1,3,0 has a cut of 0."""
    graph = Graph.from_edges(4, np.array([0, 1, 2]), np.array([1, 2, 0]))
    arrays = {"format": 1, "weighted": False, "method": "branch", "lower": 1, "scale": 1, "cap": 1}
    arrays |= {"path_nodes": np.zeros(0, int), "path_starts": [0], "group_starts": [0, 0]}
    arrays |= {"tree": [0, 1, 2, *[LEAF] * 6], "prices": np.zeros((6, 2), int)}
    assert holds(graph, arrays, sizes=(2, 2, 0)) and not holds(graph, arrays, sizes=(1, 3, 0))


@pytest.mark.parametrize("kind", ["branch", "separator", "count"])
@pytest.mark.parametrize("price", [2**49, 2**56, 2**62, 2**63 - 1, -(2**63), -1, 2**64 - 1])
def test_prices_that_would_overflow_fail(kind, price):
    graph, arrays = genuine(kind)
    prices = np.full(arrays["prices"].shape, price, np.uint64 if price >= 2**63 else np.int64)
    assert not holds(graph, arrays, prices=prices, lower=100)


@pytest.mark.parametrize(
    "changes",
    [
        {"sizes": (95, 95, 3)},
        {"sizes": (97, 97, -2)},
        {"sizes": (2**62, 2**62, 2**62, 2**62, 192)},
        {"sizes": (95, 94, 1, 2)},
        {"max_side": 100},
        {"scale": 3.0},
        {"scale": 2.0**80},
        {"scale": -1.0},
        {"cap": -1.0},
        {"method": "flow"},
        {"method": None},
        {"method": np.frombuffer(b"\xff" * 4, "<U1").reshape(())},
        {"lower": 1 + 0j},
        {"format": 3},
        {"labels": np.arange(192) % 3},
        {"labels": np.repeat([0, 1, -1], [95, 95, 2])},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_nothing_in_the_file_is_taken_on_trust(changes):
    assert not holds(*genuine("branch"), **changes)


def test_labels_that_are_no_separator_fail():
    for sizes in ([96, 96, 0], [180, 0, 12], [0, 0, 192]):
        with pytest.raises(Invalid, match="no separator"):
            check(*genuine("separator"), labels=np.repeat([0, 1, 2], sizes))


@pytest.mark.parametrize("value", [0, 2**62, -(2**62)])
def test_a_lying_flow_routine_proves_nothing(value):
    graph, arrays = genuine("branch")

    def run(forest):
        def liar(network):
            return lambda _leaf: np.full(len(network.low), value)

        return [checker.check_leaves(forest, liar, range(len(forest.leaves)))]

    with pytest.raises(Invalid, match="not refuted"):
        check(graph, arrays, run=run)


def test_a_runner_that_loses_a_leaf_proves_nothing():
    def run(forest):
        leaves = [1, *range(1, len(forest.leaves))]
        return [checker.check_leaves(forest, WarmRouter, leaves)]

    with pytest.raises(Invalid, match="not checked"):
        check(*genuine("branch"), run=run)


@pytest.mark.parametrize("kind", ["DNN", "DNN_block"])
def test_multipliers_of_the_wrong_sign_fail(kind):
    graph, arrays = genuine(kind)
    multipliers = arrays["multipliers"].copy()
    multipliers[..., 4] = -1e-300
    with pytest.raises(Invalid, match="wrong sign"):
        check(graph, arrays, multipliers=multipliers)


@pytest.mark.parametrize("method", ["branch", "count", "DNN", "DNN_block"])
def test_no_random_change_proves_more_than_the_minimum(method):
    rng, tried = np.random.default_rng(0), 0
    extremes = [0, 1, -1, 2, 3, 7, 2**31, 2**53, 2**62, -(2**62)]
    for seed in range(12):
        problem = random_problem(seed, [None, "integer", "real"][seed % 3])
        options = {"methods": [method], "refine": False, "max_iterations": 40}
        bound(problem.graph, problem.m, certificate=FILE, **options)
        if "method" not in (arrays := load()):
            continue
        false = {"labels": None, "lower": float(exact_minimum(problem)) * (1 + 1e-9)}
        names = sorted(set(arrays) - {"sizes", "weighted", "method", *false})
        for name in rng.choice(names, 25):
            array = arrays[name].copy()
            chosen = rng.random(array.shape) < rng.choice([0.1, 1])
            other = array * rng.choice([0.5, 2, -1, 1e15]) if array.dtype == float else array + 1
            array = np.where(chosen, other if rng.random() < 0.6 else rng.choice(extremes), array)
            assert not holds(problem.graph, arrays, **false, **{name: array})
            tried += 1
    assert tried >= 50


def test_damaged_files_are_refused_or_unchanged():
    graph, arrays = genuine("count")
    rng, refused = np.random.default_rng(0), 0
    for save in (np.savez, np.savez_compressed):
        save(stream := io.BytesIO(), **arrays)
        for _ in range(300):
            data = np.frombuffer(stream.getvalue(), np.uint8).copy()
            data[rng.integers(len(data), size=rng.integers(1, 4))] = rng.integers(256)
            FILE.write_bytes(data[: rng.integers(len(data))] if rng.random() < 0.2 else data)
            try:
                verdict = checker.check(graph.adjacency, Certificate.read(FILE))
                assert verdict.lower == arrays["lower"]
            except (Invalid, Unreadable):
                refused += 1
    assert refused > 400


def npy(shape, kind="<i8"):
    header = {"descr": kind, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("members", "fault"),
    [
        ({"tree.npy": npy((10**15,))}, "cannot read"),
        ({"tree.npy": npy((10**5,)) + bytes(8 * 10**5)}, "over the limit"),
        ({"tree.npy": npy((2000,), "|i1") + bytes(2000)}, "over the limit"),
        ({"tree.npy": npy((1,)) + bytes(10**7)}, "over the limit"),
        ({"tree.npy": np.random.default_rng(0).bytes(10**4)}, "over the limit"),
        ({f"{i}.npy": npy((0,)) for i in range(9)}, "over the limit"),
        ({"tree.npy": npy((1000,)) + bytes(8)}, "cannot read"),
        ({"tree.npy": npy((1,), "|O")}, "allow_pickle"),
    ],
    ids=range(8),
)
def test_enormous_and_odd_archives_are_refused(members, fault, monkeypatch):
    monkeypatch.setattr(checker, "MOST_NUMBERS", 1000)
    monkeypatch.setattr(checker, "MOST_ARRAYS", 8)
    with zipfile.ZipFile(FILE, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    with pytest.raises(Unreadable, match=fault):
        Certificate.read(FILE)
