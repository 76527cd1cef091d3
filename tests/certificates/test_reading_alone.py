"""The checker's own readers: the graph that mincut reads, or a refusal."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from mincut import InputError, checker, read_graph


def assert_same(path, weighted):
    ours, (alone, own) = read_graph(path, weighted=weighted), checker.read_file(path, weighted)
    assert alone.shape == ours.adjacency.shape and alone.nnz == ours.adjacency.nnz
    assert (alone != ours.adjacency).nnz == 0
    assert np.array_equal(own, ours.node_weights)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "3 2\n2\n1 3\n2\n",
        "% a comment\n4 2 0\n3\n\n% another\n1 4\n3\n\n\n",
        "3 1\n2\n1\n",
        "3 2 1\r\n2 5\r\n1 5 3 2.5\r\n2 2.5",
        "3 2 010\n4 2\n0 1 3\n0.5 2\n",
        "3 2 11 2\n4 1 2 7\n0 2 1 7 3 1\n5 3 2 1\n",
        "3 2 111\n9 4 2 7\n9 0 1 7 3 1\n9 5 2 1\n",
    ],
)
def test_metis_files(text, weighted):
    Path("small.graph").write_bytes(text.encode())
    Path("small.graph.gz").write_bytes(gzip.compress(text.encode()))
    assert_same("small.graph", weighted)
    assert_same("small.graph.gz", weighted)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 2\n2 3\n3 1\n",  # an edge list
        "3 2\n2\n1 3\n",
        "3 2\n2\n1 3\n2\n1\n",
        "3 3\n2\n1 3\n2\n",
        "3 2\n2 3\n1 3\n\n",
        "3 2\n2 2\n1 1\n\n",
        "3 2\n1 2\n1 2\n\n",
        "3 2\n1\n0 2\n1\n",
        "3 2\n2\n1 3.5\n2\n",
        "3 2\n2\n1 x\n2\n",
        "12 1\n1_0\n\n\n\n\n\n\n\n\n1\n\n\n",
        "2 1 1\n2 5\n1 6\n",
        "2 1 1\n2 0\n1 0\n",
        "2 1 1\n2 nan\n1 nan\n",
        "2 1 1\n2\n1\n",
        "2 1 2\n2\n1\n",
        "3 1 10\n1 2\n1 1\n\n",
        "2 1 10\n-1 2\n1 1\n",
        "2 1 10 99999999999\n1 2\n1 1\n",
        "99999999999 0\n",
    ],
)
def test_a_metis_file_with_a_fault_is_refused(text):
    Path("small.graph").write_text(text)
    with pytest.raises(checker.Unreadable):
        checker.read_file("small.graph", weighted=False)


@pytest.mark.parametrize(
    "layout", ["array real {}\n3 3\n4.5\n0\n-2", "coordinate real {}\n3 3 1\n2 1 4"]
)
def test_a_skew_matrix_has_a_pattern_but_no_weights(layout):
    Path("skew.mtx").write_text(f"%%MatrixMarket matrix {layout.format('skew-symmetric')}\n")
    assert_same("skew.mtx", weighted=False)
    for read, error in ((read_graph, InputError), (checker.read_file, checker.Unreadable)):
        with pytest.raises(error, match="negative weights"):
            read("skew.mtx", weighted=True)


@pytest.mark.parametrize("name", ["uk", "NM_tract", "example_weighted", "lesmis"])
def test_real_metis_files(name, shared_graphs):
    assert_same(str(shared_graphs / f"{name}.graph"), weighted=True)
