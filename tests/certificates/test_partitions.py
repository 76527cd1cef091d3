"""Certificates for parts under a cap: what they state, and that no change proves too much."""

import json
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from click.testing import CliRunner
from proofs import FILE, check, holds, load, mesh

from mincut import bound, checker, find_partition
from mincut.checker import LEAF, Invalid
from mincut.cli import main
from mincut.graph import Graph

MESH, WEIGHTS = mesh(3, 48), 1 + np.arange(48) % 5
PARTS = {"branch": 2, "prices": 3}


def write_metis(weights):
    rows = np.split(MESH.adjacency.indices + 1, MESH.adjacency.indptr[1:-1])
    lines = [" ".join(map(str, [weight, *row])) for weight, row in zip(weights, rows, strict=True)]
    Path("mesh.graph").write_text("\n".join([f"48 {MESH.edges} 10", *lines, ""]))


def both(status, capsys, graph="mesh.graph"):
    """What both checkers say."""
    assert checker.main([graph, str(FILE)]) == status
    alone = capsys.readouterr()
    ours = CliRunner().invoke(main, ["verify", graph, "--certificate", str(FILE)])
    assert ours.exit_code == status and ours.stdout == alone.out
    return alone.out + alone.err


@cache
def genuine(method):
    options = {"node_weights": WEIGHTS, "methods": [method], "effort": 0.3, "certificate": FILE}
    result = find_partition(MESH, PARTS[method], **options)
    assert check(MESH, load(), run=None).lower == result.lower >= result.upper - 1
    return load()


@pytest.mark.parametrize("method", PARTS)
def test_the_verdict_states_the_question_and_whose_node_weights_it_has(method, capsys):
    np.savez(FILE, **genuine(method))
    cap = genuine(method)["max_weight"]
    write_metis(WEIGHTS)
    stated = f"into {PARTS[method]} parts of weight at most {cap} (node weights: the graph file's)"
    assert stated in both(0, capsys)
    scipy.io.mmwrite("mesh.mtx", MESH.adjacency)
    assert "the certificate's, 141 in all)" in both(0, capsys, "mesh.mtx")
    write_metis(WEIGHTS[::-1])
    assert "NOT the graph file's" in both(0, capsys)
    printed = CliRunner().invoke(main, f"verify mesh.graph --certificate {FILE} --json").stdout
    assert json.loads(printed)["max_weight"] == int(cap) and json.loads(printed)["warnings"]


def test_weights_that_came_from_the_graph_must_still_be_its_own(capsys):
    write_metis(WEIGHTS)
    find_partition("mesh.graph", 2, methods=["branch"], effort=0.05, certificate=FILE)
    assert "optimal" in both(0, capsys)
    write_metis(WEIGHTS + (np.arange(48) == 7))
    assert "other node weights" in both(1, capsys)
    find_partition("mesh.graph", 2, weighted=False, methods=["none"], effort=0.01, certificate=FILE)
    assert "1 for each node, and NOT the graph file's" in both(0, capsys)


@pytest.mark.parametrize("method", PARTS)
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("lower", lambda x: x + 1),
        ("max_weight", lambda x: str(int(x) * 3 // 2)),
        ("max_weight", lambda _: "1e3"),
        ("max_weight", lambda _: "1/0"),
        ("max_weight", lambda _: np.frombuffer(b"\xff" * 4, "<U1").reshape(())),
        ("node_weights", np.sort),
        ("node_weights", lambda x: x / 2),
        ("node_weights", lambda x: -x),
        ("node_weights", lambda x: x[1:]),
        ("node_unit", lambda _: "3"),
        ("node_unit", lambda _: "0"),
        ("node_unit", lambda _: "1/" + "9" * 800),
        ("node_unit", lambda _: "9" * 800),
        ("node_shift", lambda _: 63),
        ("parts", lambda x: 5 - x),
        ("parts", lambda _: 2**62),
        ("sizes", lambda _: (24, 24, 0)),
        ("method", lambda _: "count"),
        ("tree", lambda x: x[:-1]),
        ("tree", lambda x: np.where(x == LEAF, x, 0)),
        ("prices", lambda x: x + 2**56),
        ("prices", lambda x: x[:, ::-1] * 8),
    ],
)
def test_an_altered_question_or_tree_fails(method, name, change):
    arrays = genuine(method)
    assert not holds(MESH, arrays, labels=None, **{name: change(arrays.get(name))})


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("node_prices", lambda x: 0 * x, "not refuted"),
        ("node_prices", lambda x: x[::-1], "not refuted"),
        ("node_prices", lambda x: x + x.max() * 2 * (np.arange(48) == 0), "not refuted"),
        ("node_prices", lambda x: x + 2**56, "out of range"),
        ("node_prices", lambda x: x[1:], "one price for each node"),
        ("most_cut", lambda x: x // 2, "not refuted"),
        ("most_cut", lambda _: -1, "out of range"),
        ("share", lambda _: 256, "not refuted"),
        ("share", lambda _: 257, "out of range"),
        ("rest_prices", lambda x: x + np.array([2**47, 0]), "not refuted"),
    ],
)
def test_altered_prices_fail(name, change, fault):
    arrays = genuine("prices")
    with pytest.raises(Invalid, match=fault):
        check(MESH, arrays, **{name: change(arrays[name])})


@pytest.mark.parametrize("method", PARTS)
def test_a_graph_with_a_smaller_optimum_fails(method):
    arrays, edges = genuine(method), sp.triu(MESH.adjacency).tocoo()
    cut = np.flatnonzero(arrays["labels"][edges.row] != arrays["labels"][edges.col])
    thinner = Graph.from_edges(48, *(np.delete(ends, cut[:2]) for ends in edges.coords))
    assert not holds(thinner, arrays, labels=None)


@pytest.mark.parametrize(
    ("weights", "unit", "cap", "labels", "fits"),
    [
        ([0.1, 0.2, 0.3], "1/10", "3/10", [0, 0, 1], True),
        ([0.1, 0.2, 0.3], "1/10", "299/1000", [0, 0, 1], False),
        ([0.1, 0.2, 0.3], "1/1024", "3/10", [0, 0, 1], False),  # the floats sum to a little more
        ([0.25, 0.125, 0.375], "1/4", "3/8", [0, 0, 1], True),
        ([1e-30, 1, 1], "1", "1", [0, 0, 1], False),
        ([0, 0, 0], "1", "5", [0, 0, 0], False),
        ([0, 0, 0], "1", "5", [0, 1, 2], False),
    ],
)
def test_labels_must_keep_the_cap_exactly_and_fill_each_part(weights, unit, cap, labels, fits):
    arrays = {"format": 2, "weighted": False, "lower": 0, "parts": 2, "labels": labels}
    arrays |= {"node_weights": weights, "node_unit": unit, "max_weight": cap}
    assert holds(Graph.convert(nx.path_graph(3)), arrays) == fits


def test_only_what_format_1_cannot_say_has_format_2():
    options = {"refine": False, "certificate": FILE}
    bound(MESH, parts=2, methods=["branch"], **options)
    assert load()["format"] == 1 and genuine("branch")["format"] == 2
    halves = Graph.convert(nx.to_numpy_array(nx.complete_graph(7)) / 2, weighted=True)
    result = bound(halves, (3, 3, 1), methods=["DNN"], **options)
    assert result.methods[0].value < result.lower == check(halves, load()).lower == 4.5
    assert load()["format"] == 2
