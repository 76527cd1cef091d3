"""A file with two readings gives the conventional one, and a warning whose flags both work."""

import io
import json
import random
import re
import shlex

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay
from test_faults import mutate
from test_never_wrong import INPUTS, counts, run

from mincut import InputError, InputWarning, read_graph

_FLAG = re.compile(r"--(columns|format) ('[^']*'|[-\w,]*\w)( --weighted)?")


def opened(given):
    """A file of `inputs/` by its name, or else the text itself."""
    return io.StringIO(given) if "\n" in given else INPUTS / given


def warned(given, **options):
    with pytest.warns(InputWarning) as caught:
        graph = read_graph(opened(given), **options)
    assert [str(item.message) for item in caught] == list(graph.warnings)
    return graph


def settled(given, warning, **options):
    """The graph that each flag in `warning` gives."""
    graphs = []
    for name, value, weighted in _FLAG.findall(warning):
        flags = {name: shlex.split(value)[0]} | ({"weighted": True} if weighted else {})
        graphs.append(read_graph(opened(given), **options | flags))
    return graphs


def rows(table):
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("given", "taken", "offered"),
    [
        ("lone-first-pair.csv", (5, 4), [(3, 3), (5, 4)]),
        ("short-first-row.txt", (3, 3), [(5, 4)]),
        ("counts-then-both-ways.txt", (5, 4), [(5, 4), (6, 5)]),
        ("years.csv", (6, 3), [(6, 3), (3, 3)]),
        ("ratings.csv", (3, 2), [(5, 4), (3, 2)]),
        ("layer-first.edges", (5, 4), [(5, 4), (5, 6)]),
        ("triangles.txt", (5, 5), [(5, 4), (5, 5)]),
        ("snap-count.txt", (4, 5), []),
        ("hash-rows.csv", (3, 2), [(5, 4)]),
        ("adjacency-list.txt", (8, 6), [(8, 12), (8, 6)]),
        ("101,1,2\n102,2,3\n103,3,4\n104,4,1\n", (8, 4), [(8, 4), (4, 4)]),
        ("9 1 2\n9 2 3\n8 3 4\n8 1 3\n7 2 4\n7 4 1\n", (7, 6), [(7, 6), (4, 6)]),
        (
            "from,to,a,b\n2020-01-01,2020-02-01,x,y\n2020-02-01,2021-01-01,x,z\n",
            (3, 2),
            [(3, 2)] * 2,
        ),
        ("home,away,goals1,goals2\na,b,1,1\nb,c,1,0\n", (3, 2), [(3, 2), (2, 1)]),
        ("user\titem\n1\t2\n2\t1\n3\t1\n1\t4\n", (4, 3), [(6, 4), (4, 3)]),
        ("New York Boston\nNew York Chicago\n", (2, 1), [(2, 1), (3, 2)]),
        ("0 1 2\n1 2\n2 3 5\n", (4, 3), [(5, 5), (4, 3)]),
        ("1 2\n2 3 0.5\n3 4 1.5\n4 5 2\n", (5, 4), [(5, 4)]),
        ("from,to\noak,elm\nelm,ash\nash,Oak\n", (4, 3), [(4, 3)]),
        ("4 3\n1 2\n2 3\n3 1\n", (4, 3), [(4, 3), (4, 4)]),
        ("3 2\n10 20\n20 30\n", (5, 3), [(5, 3)]),
        ("0,1,1\n1,0,1\n1,1,0\n", (3, 3), [(3, 3), (2, 1)]),
        ("a b 1\na c 0\na d 0\nb c 1\nb d 0\nc d 1\n", (4, 3), [(4, 6)]),
        ("u,v,on\na,b,1\na,c,0\na,d,0\nb,c,1\nb,d,0\nc,d,1\n", (4, 6), [(4, 3)]),
        ("a,1 b,2\nb,2 c,3\n", (4, 2), []),
        ("target,weight\na,1\nb,2\n", (4, 2), [(4, 2)]),
        ("2024\n1 2\n2 3\n", (2024, 2), []),
    ],
)
def test_each_flag_settles_the_doubt(given, taken, offered):
    graph = warned(given)
    assert counts(graph) == taken
    assert list(map(counts, settled(given, graph.warnings[-1]))) == offered


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("given", "taken", "offered"),
    [
        ("contacts.csv", 6400002400, [6400002400]),
        ("1 2 1600000000\n2 3 1600000001\n", 3200000001, [3200000001]),
        ("from,to,km,lanes\na,b,1,2\n", 1, [1, 2]),
        ("x,from,to\n0.5,a,b\n2,b,c\n", 2, [2.5]),
        ("capacity.graphml", 2, [12]),
        ("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 km 4 ] ]\n", 1, [4]),
        ("a b {'km': 2}\nb c {'km': 3}\n", 2, [5]),
    ],
)
def test_doubtful_weights(given, taken, offered):
    graph = warned(given, weighted=True)
    graphs = [graph, *settled(given, *graph.warnings, weighted=True)]
    assert [x.adjacency.sum() / 2 for x in graphs] == [taken, *offered]
    assert not read_graph(opened(given)).warnings


def test_an_unknown_attribute_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'capacity'"):
        read_graph(INPUTS / "capacity.graphml", columns="source,target,capacty")


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_elements_of_any_mesh_give_a_warning(dimension):
    rng = np.random.default_rng(dimension)
    elements = rng.permutation(Delaunay(rng.random((1500, dimension))).simplices)
    assert "mesh" in warned(rows(elements)).warnings[0]


def test_layers_that_share_ids_with_the_nodes_give_a_warning():
    layers = [(at, *edge) for at in (1, 2) for edge in nx.gnm_random_graph(900, 3000, at).edges]
    assert "--columns 2,3" in warned(rows(layers)).warnings[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("heading", ["", "source target weight\n"])
@pytest.mark.parametrize("heaviest", [1, 9, 1000])
def test_ordinary_weighted_lists_give_no_warning(heading, heaviest):
    rng = np.random.default_rng(heaviest)
    tree = [(child, rng.integers(1, child)) for child in range(2, 60)]
    graphs = nx.gnm_random_graph(60, 200, 0), nx.path_graph(60), nx.star_graph(60)
    for edges in (tree, *(graph.edges for graph in graphs)):
        text = heading + rows((*edge, rng.integers(1, heaviest + 1)) for edge in edges)
        assert read_graph(io.StringIO(text), weighted=True).edges == len(edges)


@pytest.mark.filterwarnings("error")
def test_no_real_graph_gives_a_warning(shared_graphs):
    suffixes = ".txt", ".edges", ".graph", ".col"
    assert all(read_graph(x).edges for x in shared_graphs.iterdir() if x.suffix in suffixes)


@pytest.mark.filterwarnings("ignore::mincut.InputWarning")
@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb c 2\nc d 3\nTotal 6 6\n",
        "1 2\n2 3\n3 4\n4 5\nx 5\n",
        "4 4\n1 2 1\n2 3 1\n3 4 1\n",
        "a: b c\nb: c d\n",
        "0 1 2 3\n1 2\n2 3 5\n",
        "a,b,1,x\nb,c\nc,d,2\n",
        ",a,b,c\na,0,1,0\nb,1,0,1\nk,0,1,0\n",
    ],
)
def test_a_flag_that_a_refusal_suggests_works_on_that_file(text):
    rng, graphs = random.Random(text), []
    for damaged in (text, *(mutate(rng, text) + "\n" for _ in range(40))):
        try:
            read_graph(io.StringIO(damaged))
        except InputError as error:
            graphs += settled(damaged, str(error))
    assert graphs


def test_columns_read_rows_that_are_wider_than_the_heading():
    assert counts(read_graph(opened("from to\na b\nb c 1 2\nc d\n"), columns="1,2")) == (4, 3)


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("scipy-print.txt", "SciPy"),
        ("   (2,1)        1\n   (1,2)        1\n", "MATLAB"),
        ("[[0 1]\n [1 2]]\n", "NumPy"),
        ("(0, 1)\n(1, 2)\n", "Python"),
        ("[('a', 'b'), ('b', 'c')]\n", "Python"),
        ("X\n\0\0\0\3", "saveRDS"),
        ("dl n=3\nformat = nodelist1\ndata:\n1 2 3\n", "UCINET"),
    ],
)
def test_a_format_that_is_not_read_is_named(given, name):
    for columns in (None, "1,2"):
        with pytest.raises(InputError, match=name):
            read_graph(opened(given), columns=columns)


@pytest.mark.filterwarnings("error")
def test_columns_make_no_edge_of_metadata():
    assert counts(read_graph(INPUTS / "roads.tntp", columns="1,2")) == (4, 4)


def test_a_command_gives_the_warning_on_standard_error_and_in_its_json():
    outcome = run("verify", INPUTS / "snap-count.txt", "-", "--json", input="0\n0\n1\n1\n")
    (warning,) = json.loads(outcome.stdout)["warnings"]
    assert "promises 8 edges, but it lists 5" in warning
    assert outcome.stderr.count(f"\nWarning: {warning}\n") == 1


@pytest.mark.usefixtures("no_worker_processes")
def test_a_batch_warns_once_a_file(tmp_path):
    instance = f"  - {{file: '{INPUTS / 'snap-count.txt'}', m: [1, 2, 1], weighted: %s}}\n"
    config = tmp_path / "c.yaml"
    config.write_text("methods: [eig_A]\ninstances:\n" + instance % "true" + instance % "false")
    outcome = run("bench", config, "--out", tmp_path / "out")
    assert (outcome.exit_code, outcome.stderr.count("Warning: ")) == (0, 1)
