"""Reading configs: what they mean, how people save them, and what is refused."""

import pytest
from gallery import paper_table

from mincut.bench.config.load import bundled_configs, find_config, load_config
from mincut.bench.report import paper
from mincut.bounds.registry import METHODS
from mincut.errors import InputError

CLEAN = """\
format: 1
title: Small graphs
methods: [eig_-L, eig_A]
settings:
    tolerance: 0.001
instances:
    - {generator: structured, m: [5, 4, 3], p: 0.2}
    - generator: random
      k: 4
      imax: 6
      repeat: 2
"""
HEAD = "methods: [eig_A]\ninstances:\n"
PATH_GRAPH = "%%MatrixMarket matrix coordinate pattern symmetric\n20 20 19\n" + "".join(
    f"{node + 1} {node}\n" for node in range(1, 20)
)


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "mine.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(path, **options)

    (tmp_path / "path.mtx").write_text(PATH_GRAPH)
    return load


@pytest.mark.parametrize("table", [3, 4, 5, 6, 8, 9, 10])
def test_bundled_tables_have_the_papers_rows(table):
    config = load_config(find_config(f"table{table}"))
    printed = paper_table(table)
    assert [(row.source.nodes, len(row.m), row.source.edges) for row in config.rows] == [
        (int(row["n"]), int(row["k"]), int(row["edges"])) for row in printed
    ]
    assert [f"lower_{name}" for name in config.methods] == [
        c for c in printed[0] if c.startswith("lower_")
    ]
    assert config.settings.basis == {8: "V0", 9: "V1", 10: "V1"}.get(table, "householder")
    if "u0" in printed[0]:
        built = config.rows[0].source.build()
        assert (built.graph.edges, built.u0) == (int(printed[0]["edges"]), int(printed[0]["u0"]))


def test_the_other_bundled_configs():
    assert set(bundled_configs()) == {
        "quick",
        "figures",
        "meshes",
        "parts",
        "partitions",
        *(f"table{i}" for i in range(1, 11)),
    }
    for name in ("table1", "table2"):
        assert [len(row.m) for row in load_config(find_config(name)).rows] == [4] * 4 + [5] * 4
    grid = load_config(find_config("Table7.yaml")).rows
    assert len({row.source for row in grid}) == 1
    assert [row.m for row in grid] == [
        (a, b, 600 - a - b) for a in (180, 200, 220) for b in (180, 200, 220)
    ]
    assert set(load_config(find_config("quick")).methods) == set(METHODS) - {"prices"}
    assert load_config(find_config("figures")).sweep.gammas[40] == 0
    with pytest.raises(InputError, match="Did you mean 'table5'"):
        find_config("tabel5")


@pytest.mark.parametrize("table", range(3, 11))
def test_shipped_figures_are_brackets_that_the_reports_can_find(table):
    rows = [{name: float(cell) for name, cell in row.items()} for row in paper_table(table)]
    assert len(rows) >= 9
    for row in rows:
        assert paper.paper_row(table, row) == row
        lower, upper = ([row[c] for c in row if c.startswith(end)] for end in ("lower_", "upper_"))
        round_off = (table, row.get("m1"), row.get("m2")) == (7, 200, 200)  # the paper says so
        assert max(lower) - round_off <= min(upper)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("    ", "\t"),
        CLEAN.replace("  ", "\xa0 "),
        CLEAN.upper().replace("SMALL GRAPHS", "Small graphs"),
        CLEAN.replace("[5, 4, 3]", "[5; 4; 3]").replace("[eig_-L, eig_A]", "eig_L, EIG_A"),
        CLEAN.replace("0.2", "20%").replace("0.001", "1e-3").replace("k: 4", "k: '4'"),
        CLEAN.replace("random", "\u201crandom\u201d"),
        "Small graphs\n\n" + CLEAN.replace("title: Small graphs\n", ""),
        f"---\n{CLEAN}...\n",
    ],
)
def test_as_people_save_it(load, saved):
    assert load(saved) == load(CLEAN)


def test_a_tab_that_misaligns_a_line_is_named(load):
    with pytest.raises(InputError, match=r"line 4: .*A tab counts as 4 columns"):
        load(HEAD + "  - {generator: mesh, n: 9, parts: 2}\n\t- generator: mesh\n")


def test_a_rows_seed_is_its_own(load):
    first, second = (
        "- {generator: random, k: 4, imax: 9}\n",
        "- {generator: random, m: [3, 3, 3]}\n",
    )
    alone = load(HEAD + first).rows[0]
    _, moved, twin = load(HEAD + second + first + first).rows
    assert (moved.seed, moved.source) == (alone.seed, alone.source)
    assert twin.seed != alone.seed
    assert load(HEAD + first, seed=1).rows[0].seed != alone.seed
    pinned = load(HEAD + "- {generator: random, m: [3, 3, 3], seed: 7, repeat: 2}", seed=1)
    assert [row.seed for row in pinned.rows] == [7, 8]


def test_parts_are_even_sizes_and_an_empty_removed_set(load):
    rows = load(
        "defaults: {parts: 3, n: 11}\n"
        + HEAD
        + "- {file: path.mtx}\n"
        + "- {file: path.mtx, m: [50%, rest, 0]}\n"
        + "- {generator: mesh, parts: [2, 4]}\n"
        + "- {generator: structured}\n"
        + "- {generator: random, m: [4, 3, 0]}\n"
    ).rows
    sizes = [(7, 7, 6, 0), (10, 10, 0), (6, 5, 0), (3, 3, 3, 2, 0), (4, 4, 3, 0), (4, 3, 0)]
    assert [row.m for row in rows] == sizes
    assert rows[2].source == rows[3].source and rows[3].repeats is None
    (row,) = load("defaults: {m: [9, 9, 2]}\n" + HEAD + "- {file: path.mtx, parts: 2}").rows
    assert row.m == (10, 10, 0)


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        ("{file: path.mtx, parts: 1}", "at least 2"),
        ("{file: path.mtx, parts: 21}", r"21 parts need at least 21 nodes.*path.mtx"),
        ("{file: path.mtx, m: [10, 10]}", "10,10,0, or 'parts: 2'"),
        ("{file: path.mtx, parts: 2, m: [10, 10, 0]}", "'parts' or 'm', not both"),
        ("{file: path.mtx}\ndefaults: {parts: 2, m: [9, 9, 2]}", "both 'parts' and 'm'"),
        ("{generator: mesh, parts: 2}", "needs 'n'"),
    ],
)
def test_bad_parts_are_refused(load, instance, message):
    with pytest.raises(InputError, match=message):
        load(f"{HEAD}- {instance}")


def test_defaults_anchors_and_files(load):
    rows = load(
        "defaults: {generator: sparse, density: 0.5, k: 3, imax: 5}\n"
        + HEAD
        + "- &first {m: [4, 4, 2], edges: 9}\n"
        + "- {<<: *first, edges: 11}\n"
        + "- {file: path.mtx, m: [45%, 45%, rest]}\n"
        + "- {file: path.mtx, grid: [[8, 9], 9, rest]}\n"
    ).rows
    assert [(row.source.edges, row.m) for row in rows] == [
        (9, (4, 4, 2)),
        (11, (4, 4, 2)),
        (19, (9, 9, 2)),
        (19, (8, 9, 3)),
        (19, (9, 9, 2)),
    ]


def test_choosing_rows(load):
    config = load(CLEAN)
    part = config.only_rows("1,3")
    assert (part.name, part.rows) == ("mine.rows-1_3", config.rows[::2])
    assert config.only_rows("1-3") == config
    for selection in ("0", "4", "3-1", "x", ""):
        with pytest.raises(InputError, match="has rows 1 to 3"):
            config.only_rows(selection)


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
REFUSED = [
    (CLEAN.replace("imax", "imx"), "line 10: unknown key 'imx'. Did you mean 'imax'"),
    (CLEAN.replace("methods", "method"), "line 3: unknown key 'method'. Did you mean 'methods'"),
    (CLEAN.replace("eig_A", "eigA"), "line 3: unknown method 'eigA'. Did you mean 'eig_A'"),
    (CLEAN.replace(": random", ": randm"), "line 8: .* Did you mean 'random'"),
    (CLEAN.replace("tolerance: 0.001", "solver: clarable"), "line 5: .* Did you mean 'clarabel'"),
    (CLEAN.replace("0.001", "0,001"), "line 5: tolerance must be a number"),
    (CLEAN.replace("0.001", "1e999"), "line 5: tolerance must be a number"),
    (CLEAN.replace("k: 4", "k: 2"), "line 9: k must be a whole number of at least 3"),
    (CLEAN.replace("k: 4", "k:"), "line 9: k must be .* got nothing"),
    (CLEAN.replace("0.2", "20"), "line 7: p must be a number from 0 to 1"),
    (CLEAN.replace("repeat: 2", "p: 0.1"), "line 11: 'p' does not apply to a random instance"),
    (CLEAN.replace("repeat: 2", "m: [2, 2, 2]"), "line 9: give 'm' or 'k', not both"),
    (CLEAN.replace("repeat: 2", "K: 5"), "line 11: the key 'k' is given twice, first on line 9"),
    (CLEAN.replace("[5, 4, 3]", "[5, 4]"), "line 7: at least 3 sizes"),
    (CLEAN.replace("[5, 4, 3]", "[5, 4, rest]"), "line 7: .* must be whole numbers"),
    (CLEAN.replace("[5, 4, 3]", "[5, 4, 3"), "line 7: not valid YAML"),
    (CLEAN.replace("format: 1", "format: 2\nnew: 1"), "format 2, but this mincut reads format 1"),
    (CLEAN + "---\n" + CLEAN, "line 13: a second YAML document"),
    (CLEAN + "sweep: {}", "line 3: 'methods' does not apply to a config with a sweep"),
    (CLEAN.replace("Small", "!!python/name:os.getcwd"), "line 2: .* no use for the YAML tag"),
    (CLEAN.replace("Small", "\x07"), "line 2: a control character"),
    (CLEAN.replace("repeat: 2", "repeat: 10000"), "more rows than the limit"),
    (CLEAN.replace("k: 4", "k: 1000000"), "line 9: .* past the limit"),
    (CLEAN.replace("[5, 4, 3]", "[900000, 900000, 3]"), "line 7: .* past the limits"),
    (HEAD + "- {generator: sparse, m: [2, 2, 2], edges: 99}", "line 3: 6 nodes have room for 15"),
    (HEAD + "- {generator: structured, m: [5, 5, 2], u0: 9}", "line 3: .* u0 = 5"),
    (HEAD + "- {generator: structured, k: 8, imax: 20, n: 69, edges: 1077, u0: 31}", "is 260"),
    (HEAD + "- {file: path.mtx, m: [9, 9, 9]}", "line 3: .* sum to 27, but the graph has 20"),
    (HEAD + "- {file: absent.mtx, m: [9, 9, 9]}", "line 3: .*absent.mtx"),
    (HEAD + "- {m: [9, 9, 9]}", "line 3: an instance needs 'file' or 'generator'"),
    (HEAD, "line 2: instances must be a list"),
    ("methods: [QP]", "the key 'instances' is missing"),
    ("", "the config must be"),
    (LAUGHS, "values, aliases expanded"),
    ("a: &a [*a]", "line 1: the alias"),
    ("a: " + "[" * 5000, "nested deeper than the limit"),
    ("#" * 1_000_001, "larger than the limit"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[case[1] for case in REFUSED])
def test_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)
