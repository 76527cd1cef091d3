"""Rows that ask the partition question, and reports of answers that had to be altered."""

import csv
import itertools
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from mincut.bench.config.load import find_config, load_config
from mincut.bench.recipes import pose
from mincut.bench.report import pages
from mincut.bench.report.comparison import ratio, summarise
from mincut.bench.report.records import table_records
from mincut.bench.run.runner import FinishedRow
from mincut.bench.tasks import Outcome
from mincut.cli import main
from mincut.errors import InputError
from mincut.result import MethodResult, Status

in_process = pytest.mark.usefixtures("no_worker_processes")
WEIGHTS, COSTS = [5, 1, 1, 1, 1, 1, 2], [1, 4, 4, 2, 4, 3]
"""Of the path in graphs/path.graph."""
PLUGINS = """import mincut, time
@mincut.method("greedy", question="partition")
def greedy(graph, parts):
    return mincut.Answer(labels=[0] * (graph.nodes - parts + 1) + list(range(1, parts)))
@mincut.method("stripes", question="partition")
def stripes(graph, parts):
    return mincut.Answer(labels=[node % parts for node in range(graph.nodes)])
@mincut.method("stall", question="partition")
def stall(graph, parts):
    open("began", "w").close()
    time.sleep(600)
"""


@pytest.fixture(autouse=True)
def files(empty_working_directory, monkeypatch):
    monkeypatch.setattr(pages, "_TABLE_PICTURES", {})
    Path("p.py").write_text(PLUGINS)
    Path("graphs").mkdir()
    Path("graphs/ring.txt").write_text("".join(f"{i} {(i + 1) % 12}\n" for i in range(12)))
    lines = ["7 6 11"]
    for node, weight in enumerate(WEIGHTS):
        others = (other for other in (node - 1, node + 1) if 0 <= other < 7)
        lines.append(f"{weight} " + " ".join(f"{x + 1} {COSTS[min(x, node)]}" for x in others))
    Path("graphs/path.graph").write_text("\n".join(lines) + "\n")


def write(rows, methods="branch", more=""):
    text = f"methods: [{methods}]\nsettings: {{effort: 0.01}}\ninstances: [{rows}]\n{more}"
    Path("c.yaml").write_text(text)
    return Path("c.yaml")


def bench(options="", status=0):
    words = f"bench c.yaml --plugin p.py {options}"
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def table():
    return list(csv.DictReader(Path("results/c.csv").read_text().splitlines()))


def least_path_cut(parts, cap):
    return min(
        np.dot(COSTS, np.diff(labels) != 0)
        for labels in itertools.product(range(parts), repeat=7)
        if len(set(labels)) == parts and np.bincount(labels, WEIGHTS).max() <= cap
    )


@in_process
def test_a_sweep_over_a_folder_runs_resumes_and_is_checked():
    write("{files: graphs, parts: [2, 3], imbalance: [25%, 50%]}", "exact, greedy")
    shown = bench("--partitions --summary").stdout
    rows = table()
    assert [row["max_weight"] for row in rows] == ["7", "5", "9", "6", "7", "5", "9", "6"]
    for row in rows[:4]:
        least = str(least_path_cut(int(row["parts"]), int(row["max_weight"])))
        assert (row["best_lower"], row["best_upper"], row["node_weighted"]) == (least, least, "yes")
    labels = np.loadtxt("results/c-partitions/row-1.part", dtype=int)
    assert np.bincount(labels, WEIGHTS).max() <= 7
    for text in (shown, *(Path("results", x).read_text() for x in ("c.md", "c.tex", "README.md"))):
        grid = text.replace("\\%", "%").partition("Imbalance 50%")[2]
        line = next(line for line in grid.splitlines() if "ring.txt" in line)
        assert "3 parts" in grid and "2 / 2" in line and "3 / 3" in line
    assert "0 computed, 24 reused" in bench().stderr
    assert "check passed" in bench("--check results/c.csv --rows 2,7").stdout
    Path("base.csv").write_text(Path("results/c.csv").read_text().replace(",0.25,", ",25%,"))
    assert "check passed" in bench("--check base.csv").stdout


@in_process
def test_a_row_under_another_cap_or_with_other_weights_is_not_the_same_row():
    Path("w.txt").write_text("1\n" * 11 + "2\n")
    row = "{file: graphs/ring.txt, parts: 2, seed: 1, node_weights: w.txt, imbalance: 20%}"
    write(row)
    bench()
    for other in ("imbalance: 50%", "imbalance: 20%, connected: yes"):
        write(row.replace("imbalance: 20%", other))
        assert "row 1 is missing" in bench("--check results/c.csv", 1).stdout
    write(row)
    Path("w.txt").write_text("2\n" + "1\n" * 11)
    again = bench("--check results/c.csv", 1)
    assert "differs from the baseline's" in again.stdout and "2 computed" in again.stderr


@in_process
def test_parts_in_pieces_do_not_answer_a_connected_row():
    write("{file: graphs/ring.txt, parts: 2, max_weight: 6, connected: yes}", "stripes")
    assert "12 (-)§" in bench().stdout
    (row,) = table()
    assert (row["returned_stripes"], row["upper_stripes"], row["best_upper"]) == ("12", "", "2")


@in_process
def test_a_method_is_skipped_on_the_other_question_and_refused_if_it_has_no_row():
    rows = "{file: graphs/ring.txt, parts: 2}, {file: graphs/path.graph, m: [3, 3, 1]}"
    write(rows, "eig_A, stripes", "defaults: {imbalance: 3%}")
    assert "node weights count only in a row with 'imbalance'" in bench().stderr
    statuses = [(row["status_eig_A"], row["status_stripes"]) for row in table()]
    assert statuses == [("skipped", "solved"), ("solved", "skipped")]
    write("{file: graphs/ring.txt, parts: 2, imbalance: 0}", "eig_A")
    assert "not valid under a cap" in bench(status=2).stderr


@pytest.mark.parametrize(
    ("keys", "cap", "weighted"),
    [
        ("imbalance: 0", 6, True),
        ("imbalance: 0, weighted: no", 4, False),
        ("imbalance: 200%, node_weights: 1", 18, True),
        ("max_weight: 6.5", 6.5, True),
    ],
)
def test_weights_are_read_as_the_command_reads_them(keys, cap, weighted):
    (row,) = load_config(write(f"{{file: graphs/path.graph, parts: 2, {keys}}}")).rows
    question = pose(row.source.read(), row.terms)
    assert (row.terms.max_weight, question.cap, question.graph.weighted) == (cap, cap, weighted)


def test_a_mesh_stands_for_its_dual_graph_or_its_nodal_one():
    Path("strip.mesh").write_text("3\n1 2 3\n2 3 4\n3 4 5\n")
    row = "{file: strip.mesh, parts: 2, imbalance: 0%s}"
    rows = load_config(write(f"{row % ''}, {row % ', mesh_graph: nodal'}")).rows
    graphs = [row.source.read() for row in rows]
    assert [(graph.nodes, graph.edges) for graph in graphs] == [(3, 2), (5, 7)]


def test_a_generated_graphs_cap_is_the_questions_for_any_number_of_parts():
    rows = "{generator: mesh, n: 5003, parts: [2, 50, 2500], imbalance: [0, 0.03, 150%]}"
    rows = load_config(write(rows)).rows
    graph = rows[0].source.build().graph
    assert [row.terms.max_weight for row in rows] == [pose(graph, row.terms).cap for row in rows]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("parts: 2, imbalance: 3", "ambiguous"),
        ("parts: 2, imbalance: '0,5%'", "Write 0.5% for one"),
        ("parts: 2, imbalance: 3%, max_weight: 9", "not both"),
        ("m: [3, 3, 1], imbalance: 3%", "goes with 'parts'"),
        ("imbalance: 3%", "needs 'parts'"),
        ("parts: 2, connected: yes", "'connected' needs"),
        ("parts: 6, imbalance: 3%", r"node 1 weighs 5.*path.graph"),
        ("parts: 2, imbalance: 3%, node_weights: absent.txt", "absent.txt"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(keys, message):
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        load_config(write(f"{{file: graphs/path.graph, {keys}}}"))


@pytest.mark.parametrize(
    ("returned", "repaired", "winners"),
    [(158, 172, []), (158, 165, ["theirs"]), (180, 190, ["refine"]), (158, None, [])],
)
def test_a_repair_decides_no_win_and_every_report_shows_it(returned, repaired, winners):
    config = replace(load_config(find_config("parts")), methods=("theirs",), own_methods=())
    theirs = MethodResult("theirs", Status.SOLVED, upper=repaired)
    theirs = replace(theirs, returned=returned, altered="repaired: too heavy")
    results = [theirs, MethodResult("refine", Status.SOLVED, upper=169)]
    rows = [FinishedRow(config.rows[0], {each.name: Outcome(each, 280) for each in results})]
    records = table_records(config, rows)
    summary = summarise(records)
    assert [line["method"] for line in summary if line["upper_wins"]] == winners
    assert (summary[0]["upper_gap"] < 0, summary[0]["altered"]) == (returned < 169, 1)
    assert ratio(records[0], "upper", "theirs", ["theirs", "refine"]) == max(1, returned / 169)
    pages.write_results(config, rows, records, Path())
    cell = f"{returned} ({repaired or '-'})"
    assert f"{cell}§" in pages.overview(config, records)
    assert f"{cell}\\S" in Path("parts.tex").read_text()
    page = Path("parts.md").read_text()
    assert f"{cell}§" in page and "theirs§" in page and "theirs repaired: too heavy" in page


@pytest.mark.skipif(sys.platform != "linux", reason="signals")
def test_sigterm_ends_a_batch_and_keeps_its_finished_runs():
    pytest.importorskip("pymetis")
    write("{file: graphs/ring.txt, parts: 2, imbalance: 20%}", "metis, stall")
    command = [sys.executable, "-m", "mincut", "bench", "c.yaml", "--plugin", "p.py"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as batch:
        while not Path("began").exists() and batch.poll() is None:
            time.sleep(0.02)
        batch.send_signal(signal.SIGTERM)
        assert "run it again to resume" in batch.communicate()[1]
    assert batch.returncode == 130
    assert "1 reused" in bench("--methods metis --no-refine").stderr
    assert table()[0]["method_metis"].startswith("metis (pymetis ")
