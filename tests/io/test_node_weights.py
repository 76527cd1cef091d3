"""Node weights: from METIS and Scotch files, a file of their own, and Python objects."""

import io
import random
import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from test_faults import mutate
from test_formats import SAVES
from test_never_wrong import INPUTS
from test_partition import BY_NAME, IN_ORDER, ladder

from mincut import InputError, InputWarning, read_graph
from mincut.io.inputs import as_graph, pose_partition, sizes_warnings
from mincut.io.partition import read_partition
from mincut.io.per_node import bulk
from mincut.io.text import scan

FILES = INPUTS / "partitioning"
WEIGHTS = [30, 0, 2.5, 700, 1e-3, 41, 6, 5]
BOTH = "3 2 011\n5 2 7\n0 1 7 3 2\n2 2 2\n"
"""A path with the node weights 5, 0, 2 and the edge weights 7, 2."""
SCOTCH = "0\n3 4\n0 111\n10 5 1 7 20\n20 0 2 7 10 2 30\n30 2 1 2 20\n"


def weights_of(source, **options):
    return pose_partition(source, 2, max_weight=10**6, **options).weights.given.tolist()


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        (BOTH, [[5], [0], [2]]),
        (SCOTCH, [[5], [0], [2]]),
        ("0\n3 4\n1 001\n5 1 2\n0 2 1 3\n2 1 2\n", [[5], [0], [2]]),
        ("3 2 010 2\n5 1 2\n0 2 1 3\n2 3 2\n", [[5, 1], [0, 2], [2, 3]]),
        ("3 2 110\n9 5 2\n9 0 1 3\n9 2 2\n", [[5], [0], [2]]),
        ("3 2 110\n1 5 2\n2 0.5 1\n2 3\n3 2 2\n", [[5], [0.5], [2]]),
        ("3 2 100\n9 2\n9 1 3\n9 2\n", None),
        ("3 2\n2\n1 3\n2\n", None),
    ],
)
def test_a_file_gives_its_node_weights(text, weights):
    found = read_graph(io.StringIO(text)).node_weights
    assert (None if found is None else found.tolist()) == weights


@pytest.mark.parametrize("text", [BOTH, SCOTCH])
@pytest.mark.parametrize(
    ("weighted", "edges", "nodes"),
    [(None, 9, [5, 0, 2]), (True, 9, [5, 0, 2]), (False, 2, [1] * 3)],
)
def test_the_weights_of_metis_and_scotch_count_by_default(text, weighted, edges, nodes):
    for source in (io.StringIO(text), read_graph(io.StringIO(text), weighted=True)):
        question = pose_partition(source, 2, weighted=weighted)
        assert question.graph.adjacency.sum() == 2 * edges
        assert question.weights.given.tolist() == nodes
        assert question.graph.names == (("10", "20", "30") if text == SCOTCH else None)


def test_other_edge_weights_do_not():
    assert not as_graph(FILES / "half.edges", weighted=None).weighted
    assert not as_graph(np.array([[0, 3], [3, 0]]), weighted=None).weighted
    assert not as_graph(FILES / "g12.graph", weighted=None).weighted
    assert not as_graph(io.StringIO(BOTH)).weighted
    with pytest.raises(InputError, match=r"negative. Add --unweighted"):
        as_graph(io.StringIO(BOTH.replace("7", "-7")), weighted=None)


def test_long_decimals_keep_their_last_bits(monkeypatch):
    monkeypatch.setattr(scan, "COMPILED_FROM", 0)
    x = 0.12345678901234568e-30
    graph = as_graph(io.StringIO(f"3 1 011\n{x} 2 {x}\n1 1 {x}\n1\n"), weighted=None)
    assert graph.node_weights[0, 0] == graph.adjacency[0, 1] == x


def test_one_of_several_weights_is_picked():
    path = FILES / "multi.graph"
    with pytest.raises(InputError, match="only one weight can be balanced"):
        weights_of(path)
    assert weights_of(path, node_weights=2) == [0, 0, 0, 1, 1, 1] * 2
    assert weights_of(path, node_weights=1, weighted=False) == [1, 1, 1, 0, 0, 0] * 2
    assert weights_of(path, weighted=False) == [1] * 12
    for number in (0, 3):
        with pytest.raises(InputError, match="it has 2 weights a node"):
            weights_of(path, node_weights=number)


@pytest.mark.parametrize("word", ["-1", "nan", "inf", "1e300"])
def test_a_faulty_weight_matters_only_where_it_counts(word):
    graph = read_graph(io.StringIO(BOTH.replace("\n0", f"\n{word}")))
    with pytest.raises(InputError, match=r"the weight of node 2 is .*, not 0 or a number from"):
        weights_of(graph)
    Path("w").write_text(f"1\n{word}\n1\n")
    for given in ("w", [1, float(word), 1], {0: 1, 1: float(word), 2: 1}):
        with pytest.raises(InputError, match=r"the weight '.*' is not 0 or a number from"):
            weights_of(graph, node_weights=given)


SETS_ONLY = ("sets", "communities")


@pytest.mark.parametrize("layout", [x for x in BY_NAME if not x.endswith(SETS_ONLY)])
@pytest.mark.parametrize("names", [None, range(10, 90, 10), "hgfedcba"])
@pytest.mark.filterwarnings("error")
def test_layouts_that_name_the_nodes(layout, names):
    frame = pd.DataFrame({"node": list(names or range(1, 9)), "part": WEIGHTS}, dtype=object)
    text = BY_NAME[layout](frame.iloc[[4, 0, 7, 2, 1, 6, 5, 3]])
    Path("w").write_text(text.replace("part", "weight"))
    assert weights_of(ladder(names), node_weights="w") == WEIGHTS


@pytest.mark.parametrize("layout", [x for x in IN_ORDER if x not in ("repr", "savez")])
@pytest.mark.parametrize("names", [None, range(1, 9), "hgfedcba"])
@pytest.mark.filterwarnings("error")
def test_layouts_in_node_order(layout, names):
    content = IN_ORDER[layout](WEIGHTS)
    Path("w").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert weights_of(ladder(names), node_weights=Path("w")) == WEIGHTS


@pytest.mark.parametrize("save", SAVES)
def test_any_way_of_saving_gives_the_same_weights(save):
    Path("w").write_bytes(SAVES[save]("".join(f"{at} {x}\n" for at, x in enumerate(WEIGHTS))))
    assert weights_of(ladder(None), node_weights="w") == WEIGHTS


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("1;2,5\n2;3\n3;1200\n", [2.5, 3, 1200]),
        ("1;2,5\n2;3\n3;1.200\n", "could mark thousands"),
        ('1,"1,200"\n2,3\n3,4\n', "decimals or thousands"),
        ("2,5\n3\n1\n", "Write decimals with a point"),
        ("2,5\n2,25\n1,5\n", "Write decimals with a point"),
        ('"2,5"\n"2,25"\n"1,5"\n', "Write decimals with a point"),
        ("node,weight\n1,\n2,\n3,\n", "'node' names nodes"),
        ("node\n1\n2\n3\n", "'node' names nodes"),
        ("1 2\n3 1\n", "2 weights for the graph's 3 nodes"),
        ("1 2\n3\n", "2 weights for the graph's 3 nodes"),
    ],
)
def test_a_file_in_doubt_is_refused(text, outcome):
    Path("w").write_text(text)
    if isinstance(outcome, list):
        assert weights_of(io.StringIO(BOTH), node_weights="w") == outcome
    else:
        with pytest.raises(InputError, match=outcome):
            weights_of(io.StringIO(BOTH), node_weights="w")


def test_a_column_of_node_numbers_is_not_taken_for_weights_in_silence():
    Path("w").write_text("".join(f"{node},\n" for node in range(8)))
    with pytest.warns(InputWarning, match="not the nodes' numbers"):
        weights_of(ladder(None), node_weights="w")


def test_python_objects():
    grid = nx.grid_2d_graph(2, 4)
    mapping = dict(reversed(list(zip(grid, WEIGHTS, strict=True))))
    nx.set_node_attributes(grid, mapping, "people")
    column = np.array(WEIGHTS)[:, None]
    for given in ("people", mapping, pd.Series(mapping), WEIGHTS, column, pd.Series(WEIGHTS)):
        assert weights_of(grid, node_weights=given) == WEIGHTS
    thirds = pose_partition(
        nx.Graph([(1, "1")]), 2, node_weights={"1": Fraction(2, 3), 1: 1}, max_weight=1
    )
    assert thirds.weights.total == Fraction(5, 3)
    del grid.nodes[1, 2]["people"]
    faults = [
        ("people", r"node \(1, 2\) has no weight"),
        ("peple", "Did you mean 'people'"),
        (mapping | {(0, 0): None}, r"node \(0, 0\) is None"),
        (np.ones((8, 2)), "only one weight"),
        (WEIGHTS[1:], "7 weights"),
        (True, "expected a path or a list of weights"),
        (1, "no weights a node"),
    ]
    for given, message in faults:
        with pytest.raises(InputError, match=message):
            weights_of(grid, node_weights=given)


def test_each_warning_is_issued_once_and_kept():
    Path("w").write_text("1\n" * 8)
    with warnings.catch_warnings(record=True, action="always") as issued:
        question = pose_partition(INPUTS / "partitions/unsorted.edges", 2, node_weights="w")
    assert [str(each.message) for each in issued] == list(question.graph.warnings)
    assert len(issued) == 1 and "'id weight'" in question.graph.warnings[0]


def test_weights_that_balance_nothing_give_a_warning():
    with pytest.warns(InputWarning, match="every node weighs 0"):
        pose_partition(ladder(None), 4, node_weights=[0] * 8)


def test_bound_warns_only_of_weights_that_differ():
    graph = read_graph(FILES / "load.graph")
    assert "`mincut partition`" in sizes_warnings(graph, None, 2, None)[0]
    assert sizes_warnings(replace(graph, node_weights=np.full((12, 1), 5.0)), None, 2, None) == []


@pytest.mark.parametrize("names", [None, range(8), range(10, 90, 10), "hgfedcba"])
def test_the_fast_ways_agree_with_the_general_one(monkeypatch, names):
    def outcomes():
        rng, found = random.Random(0), []
        pairs = "".join(f"{name} {at % 3}\n" for at, name in enumerate(names or range(1, 9)))
        for text in ("0\n1\n2\n1\n" * 2, pairs, f"8\n{pairs}", f"id x\n{pairs}".replace(" ", ",")):
            for changed in [text] + [mutate(rng, text) for _ in range(25)]:
                Path("p").write_text(changed, "utf-8")
                try:
                    partition = read_partition("p", graph)
                    found.append((partition.labels.tolist(), partition.warnings))
                except InputError as error:
                    found.append(str(error))
        return found

    graph = ladder(names)
    fast = outcomes()
    for name in ("column_values", "paired_values"):
        monkeypatch.setattr(bulk, name, lambda *_: None)
    assert fast == outcomes()
