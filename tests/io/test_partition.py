"""Partition files."""

import contextlib
import io
import json
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from test_faults import mutate
from test_formats import SAVES, saved
from test_never_wrong import INPUTS, run

from mincut import Graph, InputError, read_graph
from mincut.io.partition import read_partition, write_partition

PLAIN = Graph.convert(np.ones((4, 4)))
NAMED = replace(PLAIN, names=("7", "Lee, A", "x 1", "Zoë"))
LABELS = [0, 2, 1, 0]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "labels"


@pytest.mark.parametrize("graph", [PLAIN, NAMED])
def test_what_is_written_is_read(path, graph):
    write_partition(path, graph, np.array(LABELS, np.int32))
    assert [int(line.split()[-1]) for line in path.read_text("utf-8").splitlines()] == LABELS
    assert read_partition(path, graph)[0].tolist() == LABELS


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize(
    "text", ["0\n2\n1\n0\n", "# note\nnode label\n4 0\n2 2\n3 1.0\n1 0\n", "0 0\n1 2\n2 1\n3 0\n"]
)
def test_any_way_of_saving_gives_the_same_labels(path, text, save):
    path.write_bytes(SAVES[save](text))
    assert read_partition(path, PLAIN)[0].tolist() == LABELS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0\n1\n2\n", "3 labels for the graph's 4 nodes"),
        ("0\n1\n2\n0\n0\n", "5 labels"),
        ("0\n-1\n2\n0\n", "line 2: the label '-1'"),
        ("x\n1\n2\n0\n", "line 1: the label 'x'"),
        ("0\n1\n2\n99999999999\n", "line 4"),
        ("7 0\nBo 1\nx 1 2\nZoë 0\n", "line 2: the graph has no node 'Bo'"),
        ("7 0\n7 1\nx 1 2\nZoë 0\n", "line 2: node '7' already has a label, on line 1"),
        ("1 0\n2 0\n", "2 labels"),
        ("*Vertices 5\n1\n1\n2\n2\n", "line 1: the header promises 5 labels"),
        ("3\n1 0\n2 0\n3 1\n", "3 labels"),
        (",node,part\n0,7,0\n1,Bo,1\n2,x 1,2\n3,Zoë,0\n", "line 3: the graph has no node 'Bo'"),
        ("[0, 1, null, 1]", "the label 'None'"),
        ('{"cut": 3, "sizes": [2, 2]}', "no entry holds a label for each"),
        ("7 b c\nd e\n", "one set a line, it lists 5 nodes"),
        ("7 0\n1\nx 1 2\nZoë 0\n", "line 2: expected 'name label'"),
    ],
)
def test_faults_are_named(path, text, message):
    path.write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_partition(path, NAMED)


def test_fuzzed_files_give_labels_or_a_message(path):
    rng = random.Random(0)
    for _ in range(300):
        path.write_text(mutate(rng, "7 0\nLee, A 2\nx 1 1\nZoë 0\n"), "utf-8")
        with contextlib.suppress(InputError):
            assert set(read_partition(path, NAMED)[0]) <= {0, 1, 2, 3}


LADDERS = INPUTS / "partitions"
SETS = [0, 0, 0, 1, 2, 1, 1, 1]


def verify(graph, partition, *flags):
    return json.loads(run("verify", LADDERS / graph, LADDERS / partition, "--json", *flags).stdout)


@pytest.mark.parametrize(
    "name",
    [
        *("scotch.map", "pajek.clu", "pandas-index.csv", "pandas-series.csv"),
        *("savetxt-pairs.txt", "list.json", "labels.npy", "one-set-a-line.txt"),
    ],
)
def test_other_tools_files(name):
    answer = verify("ladder-named.edges" if "index" in name else "ladder.graph", name)
    assert (answer["m"], answer["cut"], answer["warnings"]) == ([3, 4, 1], 2, [])


def lines(rows):
    return "".join(f"{row}\n" for row in rows)


BY_NAME = {
    "scotch": lambda f: lines([len(f), *(f"{a}\t{b}" for a, b in f.to_numpy())]),
    "csv": lambda f: f.to_csv(),
    "csv, no index": lambda f: f.to_csv(index=False),
    "csv, no header": lambda f: f.reset_index(drop=True).to_csv(header=False),
    "csv, new index": lambda f: f.reset_index(drop=True).to_csv(),
    "csv, two indexes": lambda f: f.reset_index().to_csv(),
    "csv, no names": lambda f: pd.DataFrame(f.to_numpy()).to_csv(),
    "csv, own names": lambda f: f.set_axis(["who", "where"], axis=1).to_csv(),
    "csv, reversed": lambda f: f[["part", "node"]].to_csv(sep=";"),
    "csv, more columns": lambda f: f.assign(degree=2, score=0.5).to_csv(index=False),
    "series": lambda f: f.set_index("node").part.rename_axis(None).rename(None).to_csv(),
    "printed series": lambda f: str(f.set_index("node").part),
    "markdown": lambda f: f.to_markdown(),
    "write.csv": lambda f: f.to_csv(quoting=2),
    "write.table": lambda f: f.to_csv(sep=" ", quoting=2, index_label=False),
    "json mapping": lambda f: f.set_index("node").part.to_json(),
    "json columns": lambda f: f.to_json(),
    "json one column": lambda f: f.set_index("node").to_json(),
    "json records": lambda f: f.to_json(orient="records"),
    "json index": lambda f: f.to_json(orient="index"),
    "json split": lambda f: f.to_json(orient="split"),
    "json table": lambda f: f.to_json(orient="table"),
    "json named sets": lambda f: json.dumps({k: x.node.tolist() for k, x in f.groupby("part")}),
    "csv, index last": lambda f: f.assign(**{"": range(8)}).iloc[:, [1, 0, 2]].to_csv(index=False),
    "json lines": lambda f: f.to_json(orient="records", lines=True),
    "json node-link": lambda f: json.dumps({"nodes": f.to_dict("records"), "links": []}),
    "json communities": lambda f: json.dumps(
        {"method": "m", "communities": [x.node.tolist() for _, x in f.groupby("part")]}
    ),
    "printed dict": lambda f: str(dict(f.to_numpy().tolist())),
    "printed sets": lambda f: str([set(x.node.tolist()) for _, x in f.groupby("part")]),
    "two rows": lambda f: f.T.to_csv(header=False, index=False),
    "json pairs": lambda f: f.to_json(orient="values"),
    "json sets": lambda f: json.dumps([x.node.tolist() for _, x in f.groupby("part")]),
    "sets": lambda f: lines(" ".join(map(str, x.node)) for _, x in f.groupby("part")),
}
IN_ORDER = {
    "pajek": lambda x: lines(["*Partition p", "*Vertices 8", *(f"  {y}" for y in x)]),
    "count": lambda x: lines([8, *x]),
    "series": lambda x: pd.Series(x).to_csv(),
    "series, named": lambda x: pd.Series(x, name="part").to_csv(index=False),
    "write.csv": lambda x: pd.Series(x, list("12345678"), name="x").to_csv(quoting=2),
    "write.table": lambda x: lines(['"x"', *(f'"{at}" {y}' for at, y in enumerate(x, 1))]),
    "write": lambda x: lines(" ".join(map(str, part)) for part in (x[:5], x[5:])),
    "print in R": lambda x: "[1] " + " ".join(map(str, x)),
    "print": lambda x: str(np.array(x)),
    "repr": lambda x: repr(np.array(x, np.int32)),
    "dput": lambda x: f"c{tuple(x)}",
    "savetxt": lambda x: saved(np.savetxt, x),
    "savetxt, a row": lambda x: saved(np.savetxt, [x], delimiter=","),
    "save, floats": lambda x: saved(np.save, np.array([x], float).T),
    "savez": lambda x: saved(np.savez, labels=x, lower=2, other=np.ones(8)),
    "json": lambda x: json.dumps({"cut": 2, "membership": x}, indent=1),
}


def ladder(names):
    return replace(read_graph(LADDERS / "ladder.graph"), names=names and tuple(map(str, names)))


@pytest.mark.parametrize("layout", BY_NAME)
@pytest.mark.parametrize("names", [None, range(8), range(1, 9), range(10, 90, 10), "hgfedcba"])
@pytest.mark.parametrize("order", [list(range(8)), [4, 0, 7, 2, 1, 6, 5, 3]])
def test_layouts_that_name_the_nodes(path, layout, names, order):
    frame = pd.DataFrame({"node": list(names or range(1, 9)), "part": SETS}).iloc[order]
    path.write_text(BY_NAME[layout](frame))
    found = read_partition(path, ladder(names))
    assert (found.labels.tolist(), found.warnings) == (SETS, ())


@pytest.mark.parametrize("layout", IN_ORDER)
@pytest.mark.parametrize("names", [None, range(8), range(1, 9), "hgfedcba"])
@pytest.mark.parametrize("first", [0, 1])
def test_layouts_in_node_order(path, layout, names, first):
    content = IN_ORDER[layout]([label + first for label in SETS])
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    found = read_partition(path, ladder(names))
    assert (found.labels.tolist(), found.first, found.warnings) == (SETS, first, ())


def test_the_heading_0_of_pandas_is_skipped_with_a_warning(tmp_path):
    pd.Series(SETS).to_csv(tmp_path / "p.csv", index=False)
    found = read_partition(tmp_path / "p.csv", ladder(None))
    assert found.labels.tolist() == SETS
    assert "header=False" in found.warnings[0]


def test_a_column_of_node_numbers_is_not_taken_for_labels_in_silence():
    assert "label of its own" in read_partition(range(8), ladder(None)).warnings[0]


def test_python_objects_are_read_as_files_are():
    graph, mapping = ladder("abcdefgh"), dict(reversed(list(zip("abcdefgh", SETS, strict=True))))
    for given in (SETS, np.array(SETS) + 1.0, mapping, pd.Series(mapping), pd.Series(SETS)):
        found = read_partition(given, graph, parts=3)
        assert (found.labels.tolist(), found.sizes) == (SETS, (3, 4, 1, 0))
    assert read_partition(np.arange(8) > 2, graph).sizes == (3, 5, 0)
    for given in (None, 3, [], SETS[1:], [0.5] * 8, np.zeros((8, 2, 2)), np.array(1)):
        with pytest.raises(InputError, match="the partition: "):
            read_partition(given, graph)


def test_parts_keeps_every_label():
    files = LADDERS / "ladder.graph", LADDERS / "from-one.part"
    assert run("verify", *files, "--parts", 2).stdout == "sizes 4,4,0 (2 parts, all kept)\ncut 2\n"
    assert verify("ladder.graph", "list.json", "--parts", 3)["cut"] == 5
    assert "--parts 2" in verify(*files, "--k", 3)["warnings"][0]
    assert "\nWarning: " in run("verify", *files, "--k", 3).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parts": 2}, "from 0 to 2, which is more than 2 parts. Use --parts 3"),
        ({"parts": 1}, "--parts must be from 2 to 8"),
        ({"parts": 3.5}, "--parts must be"),
        ({"k": 2}, "--k must be from 3 to 9"),
        ({"k": 4, "parts": 3}, "not both"),
    ],
)
def test_a_number_of_sets_that_does_not_fit(options, message):
    with pytest.raises(InputError, match=message):
        read_partition(SETS, ladder(None), **options)


def test_bare_labels_on_ids_out_of_order_give_a_warning(path):
    assert "first appear" in verify("unsorted.edges", "unsorted.part")["warnings"][0]
    path.write_text("1 0\n8 0\n2 0\n7 0\n3 1\n6 1\n4 1\n5 1\n")
    answer = verify("unsorted.edges", path)
    assert (answer["cut"], answer["warnings"]) == (1, [])
    path.write_text("0\n0\n1\n")
    for edges, warned in (("1 5\n5 9\n", 0), ("c b\nb a\n", 0), ("05 01\n01 09\n", 1)):
        assert len(read_partition(path, read_graph(io.StringIO(edges))).warnings) == warned


PARTITIONING = INPUTS / "partitioning"


def test_scotch_marks_a_separator_with_minus_1():
    files = PARTITIONING / "grid.grf", PARTITIONING / "grid.ovl"
    assert run("verify", *files).stdout.startswith(
        "sizes 15,15,6 (label -1 is the removed set)\ncut 0\n"
    )
    assert "-1 marks a separator" in run("verify", *files, "--parts", 3).stderr


FOAM = (PARTITIONING / "cellDecomposition").read_text()
FOAM_LAYOUTS = [
    FOAM,
    "/*---*\\\n| 3 (x) |\n\\*---*/\n" + FOAM.replace("\n", "\r\n"),
    FOAM.replace("\n", " ").replace("// cells to ranks", ""),
    FOAM.replace("\n12", "dimensions [0 0 0];\ninternalField nonuniform List<scalar>\n12"),
]


@pytest.mark.parametrize("text", FOAM_LAYOUTS)
def test_the_lists_of_openfoam(path, text):
    path.write_text(text)
    answer = verify(PARTITIONING / "g12.graph", path, "--parts", 3)
    assert (answer["m"], answer["cut"], answer["warnings"]) == ([4, 4, 4, 0], 6, [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ascii", "binary", "OpenFOAM's binary"),
        ("\n12", "\n13", "promises 13 values"),
        (")", "", "OpenFOAM, but has no list"),
        ("(\n0", "(\nx", "line 12: the label 'x'"),
    ],
)
def test_faulty_lists_of_openfoam(path, old, new, message):
    path.write_text(FOAM.replace(old, new))
    assert message in run("verify", PARTITIONING / "g12.graph", path).stderr
