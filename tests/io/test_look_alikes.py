"""Files that look like another kind, or hold more than the graph."""

import io

import networkx as nx
import numpy as np
import pytest
import scipy.io
from test_formats import saved
from test_never_wrong import INPUTS, counts

from mincut import Graph, InputError, InputWarning, read_graph

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [("g12.hgr", 12, 17), ("extra.npz", 10, 15), ("n28.txt", 28, 29), ("pre.net", 4, 3)],
)
def test_counts(name, nodes, edges):
    assert counts(read_graph(INPUTS / name)) == (nodes, edges)


def test_hmetis_is_named_even_without_its_suffix():
    with pytest.warns(InputWarning, match="--format hmetis"):
        read_graph(io.StringIO((INPUTS / "g12.hgr").read_text()))
    text = (INPUTS / "nets.hgr").read_text()
    for source in (
        INPUTS / "nets.hgr",
        io.StringIO(text),
        io.StringIO("2 4 1\n9 1 2 3\n9 2 3 4\n"),
    ):
        with pytest.raises(InputError, match="this is a hypergraph"):
            read_graph(source)


def test_the_weights_of_hmetis():
    text = "% nets nodes\n2 4 11\n7 1 2\n\n3 2 4\n5\n6\n0\n1\n"
    graph = read_graph(io.StringIO(text), format="hmetis", weighted=True)
    assert graph.degrees.tolist() == [7, 10, 0, 3]
    assert graph.node_weights.ravel().tolist() == [5, 6, 0, 1]
    for old, new, message in (
        ("\n1\n", "\n", "promises 6"),
        ("6\n", "6 6\n", "line 7: expected 1"),
    ):
        with pytest.raises(InputError, match=message):
            read_graph(io.StringIO(text.replace(old, new)), format="hmetis")


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "thousands_points.csv").read_text(),
        "1 2 2,5\n2 3 1.200\n3 4 1\n4 5 1\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 2,5\n2 3 1.200\n",
        ";a;b;c\na;0;2,5;1.200\nb;2,5;0;0\nc;1.200;0;0\n",
    ],
)
def test_a_point_beside_decimal_commas_may_mark_thousands(text):
    with pytest.raises(InputError, match=r"'1\.200' could mark thousands"):
        read_graph(io.StringIO(text), weighted=True)
    assert read_graph(io.StringIO(text)).edges >= 2


def test_an_array_of_objects_is_refused_only_if_it_is_asked_for():
    assert counts(read_graph(INPUTS / "extra.npz", variable="A")) == (10, 15)
    with pytest.raises(InputError, match="pickle"):
        read_graph(INPUTS / "extra.npz", variable="meta")


def test_an_array_of_edges_is_called_so():
    ends = np.load(INPUTS / "ei.npy")
    files = saved(np.savez, edge_index=ends.T), saved(scipy.io.savemat, {"E": ends})
    for source in (INPUTS / "ei.npy", *map(io.BytesIO, files)):
        with pytest.raises(InputError, match="looks like a list of edges"):
            read_graph(source)
    with pytest.raises(InputError, match="lists edges"):
        Graph.convert(ends)


@pytest.mark.parametrize("nodes", [28, 29, 60])
def test_graph6_may_start_with_any_of_its_characters(nodes):
    for seed in range(20):
        graph = nx.gnp_random_graph(nodes, 0.7, seed)
        code = nx.to_graph6_bytes(graph, header=False)
        assert counts(read_graph(io.BytesIO(code))) == (nodes, len(graph.edges))


def test_pajek_has_relations_and_intervals():
    assert read_graph(INPUTS / "time.net", weighted=True).degrees.tolist() == [2, 3, 2, 1]
    assert read_graph(INPUTS / "pre.net", weighted=True).degrees.tolist() == [2, 3, 2, 1]
    text = '*Vertices 4\n1 "a [1] b" [1-3]\n2 [2-*]\n'
    text += "*Edgeslist\n2: 1 2 3\n*Edges\n1:3 4 [1, 4] c Red\n"
    graph = read_graph(io.StringIO(text), weighted=True)
    assert (graph.names, graph.degrees.tolist()) == (("a [1] b", "2", "3", "4"), [2, 1, 2, 1])
