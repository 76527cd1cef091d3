"""`mincut partition`, and `verify` with a cap. The optima were found by enumeration."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

from mincut import InputWarning, MethodResult, PartitionResult, Status, bound
from mincut.cli import main
from mincut.cli.parts_report import report

INPUTS = Path(__file__).parents[1] / "io" / "inputs" / "partitioning"


@pytest.fixture(autouse=True)
def among_the_inputs(tmp_path):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)


def run(command, status=0, **options):
    result = CliRunner().invoke(main, command.split(), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result


def answer(command, status=0):
    return json.loads(run(f"{command} --json", status).stdout)


@pytest.mark.parametrize(
    ("words", "optimum", "weights"),
    [
        ("load.graph --parts 2 --start load.part", 6, [18, 18]),
        ("load.graph --parts 2 --unweighted", 2, [6, 6]),
        ("zero2.graph --parts 2", 3, [3, 3]),
        ("multi.graph --parts 2 --node-weights 1", 3, [3, 3]),
        ("three-triangles.txt --parts 4 --imbalance 0", 3, [1, 3, 3, 3]),
        ("three-triangles.txt --parts 2 --max-weight 6", 1, [4, 6]),
        ("half.edges --weighted --parts 3", 1.5, [2, 2, 2]),
        ("half.edges --parts 3", 3, [2, 2, 2]),
    ],
)
def test_optima_are_found_and_proved(words, optimum, weights):
    found = answer(f"partition {words} --effort 0.1 --gap 0")
    assert (found["lower"], found["upper"], found["optimal"]) == (optimum, optimum, True)
    assert sorted(found["part_weights"]) == weights


def test_bound_proves_a_cut_of_halves():
    found = answer("bound half.edges --weighted --parts 3")
    assert (found["lower"], found["upper"]) == (1.5, 1.5)


@pytest.mark.parametrize(
    ("graph", "start", "parts", "advice"),
    [
        ("load.graph", "load.part", 2, "`mincut partition`"),
        ("multi.graph", "multi.graph.part.2", 2, "`mincut partition`"),
        ("ring9.txt", "ring9.part", None, "--parts 3"),
    ],
)
def test_bound_warns_where_its_question_may_not_be_the_users(graph, start, parts, advice):
    words = f"bound {graph} --start {start} --methods eig_A" + f" --parts {parts}" * bool(parts)
    result = run(f"{words} --json")
    (warning,) = json.loads(result.stdout)["warnings"]
    assert advice in warning and f"Warning: {warning}" in result.stderr
    with pytest.warns(InputWarning, match=advice):
        bound(graph, parts=parts, start=start, methods="eig_A")


def test_parts_in_pieces_are_told_and_can_be_forbidden():
    start = "contig.graph --parts 2 --start contig.part --effort 0.1"
    for words in (f"partition {start} --methods none", f"bound {start}"):
        text = run(words).stdout
        assert "minimum cut <= 2\n" in text and "1 part is in several pieces." in text
    run(f"partition {start} --methods none --output p")
    for flags in ("", "--imbalance 3%"):
        assert "1 part is in several" in run(f"verify contig.graph p --parts 2 {flags}").stdout
    found = answer(f"partition {start} --connected")
    assert (found["upper"], found["disconnected_parts"]) == (9, 0) and found["lower"] <= 2


def test_parts_that_cannot_be_connected_are_still_written():
    words = "partition - --parts 2 --connected --methods none --output p"
    result = run(words, 1, input="a b\nc d\ne f\n")
    assert "cannot all be connected" in result.stderr and len(Path("p").read_text().split()) == 12


def test_a_start_with_an_empty_part_is_repaired():
    words = "g12.graph --parts 4 --start mid-empty.part"
    text = run(f"partition {words} --methods none --output p").stdout
    assert "cuts 7, but has 1 empty part and 2 parts above the cap, so it was repaired." in text
    assert np.bincount(np.loadtxt("p", int)).tolist() == [3] * 4
    found = answer(f"partition {words} --methods none")
    assert (found["start"], found["repaired"]) == (7, True)
    assert found["start_facts"]["part_weights"] == [5, 4, 0, 3]
    assert "`mincut partition`" in run(f"bound {words}", 2).stderr


def test_an_empty_first_part_is_not_taken_for_counting_from_1():
    found = answer("verify g12.graph first-empty.part --parts 4")
    assert found["m"] == [0, 5, 4, 3, 0] and "part 0" in found["warnings"][0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("partition multi.graph --parts 2", "only one weight can be balanced"),
        ("verify m2.grf m64.map --parts 64", "more parts than nodes"),
        ("verify m2.grf m64.map", "more parts than nodes"),
        ("partition m2.grf --parts 64 --start m64.map", "more parts than nodes"),
        ("partition absent --parts 2 --imbalance 3", "3%"),
        ("partition absent --parts 1", "parts"),
        ("partition absent --parts 2 --imbalance 1% --max-weight 7", "not both"),
        ("partition load.graph --parts 12", "node 1 weighs 5"),
        ("partition load.graph --parts 2 --methods eig_A", "eig_A"),
        ("partition g12.graph --parts 2 --node-weights load.part --output load.part", "overwrite"),
        ("partition - --parts 2 --node-weights -", "only one of GRAPH and --node-weights"),
        ("verify load.graph load.part --imbalance 3%", "needs --parts"),
        ("verify load.graph --certificate c --imbalance 3%", "states its problem"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(command, message):
    result = run(command, 2)
    assert message in result.stderr and not result.stdout


def test_a_cap_that_nothing_keeps_gives_status_1():
    Path("w").write_text("2\n2\n2\n")
    words = "partition - --parts 2 --node-weights w --max-weight 3"
    assert "4" in run(words, 1, input="a b\nb c\n").stderr.splitlines()[-1]


def test_verify_reports_what_partition_wrote():
    grid = nx.relabel_nodes(nx.grid_2d_graph(12, 12), lambda node: f"r{node[0]}c{node[1]}")
    weights = {node: 1 + at % 4 / 2 for at, node in enumerate(grid)}
    nx.write_edgelist(grid, "grid.txt", data=False)
    Path("w.json").write_text(json.dumps(weights))
    asked = "--parts 20 --node-weights w.json --imbalance 10%"
    search = f"partition grid.txt {asked} --methods none --effort 0.05"
    found, checked = answer(f"{search} --output p"), answer(f"verify grid.txt p {asked}")
    part = dict(line.split() for line in Path("p").read_text().splitlines())
    volume = sum(len({part[v] for v in grid[u]} - {part[u]}) for u in grid)
    loads = [sum(weights[v] for v in grid if part[v] == str(p)) for p in range(20)]
    assert found["upper"] == checked["cut"] == sum(part[u] != part[v] for u, v in grid.edges)
    for facts in (found, checked):
        assert (facts["volume"], facts["part_weights"], facts["max_weight"]) == (volume, loads, 14)
    result = run(search)
    assert result.stdout.count("\n") == 5 and result.stderr.count("\n") < 8


def test_verify_gives_status_1_for_a_partition_that_does_not_fit():
    assert (
        "The partition fits." in run("verify load.graph load.part --parts 2 --imbalance 0").stdout
    )
    Path("p").write_text("0\n0\n0\n1\n1\n1\n" * 2)
    words = "verify load.graph p --parts 2 --imbalance 3%"
    text = run(words, 1).stdout
    assert "weighs 30, 66.67% above the mean; the cap is 18." in text
    assert "does not fit: it has 1 part above the cap." in text
    assert answer(f"{words} --unweighted")["fits"]
    assert answer("verify load.graph p --parts 3 --max-weight 30", 1)["empty_parts"] == 1


def test_a_certificate_is_written_and_accepted():
    run("partition load.graph --parts 2 --gap 0 --effort 0.1 --certificate c.npz")
    checked = answer("verify load.graph --certificate c.npz")
    assert (checked["lower"], checked["upper"]) == (6, 6)


def test_the_text_leaves_out_the_methods_that_did_as_expected():
    methods = (
        MethodResult("flow", Status.STOPPED, reason="time limit reached"),
        MethodResult("exact", Status.SKIPPED, reason="too large"),
        MethodResult("branch", Status.FAILED, reason="broke"),
        MethodResult("metis", Status.SOLVED, upper=9, altered="repaired: it cut 7"),
    )
    result = PartitionResult(4, 9, 2, 2, 0, 8, (2, 2), 0, 4, methods, np.arange(4) // 2)
    text = report(result, None, [])
    assert "branch failed: broke" in text and "No lower bound was found in this time." in text
    assert not any(word in text for word in ("flow", "exact", "metis", "optimum"))
    text = report(result, None, ["exact", "metis"])
    assert "exact skipped: too large" in text and "metis cuts 9 (repaired: it cut 7)." in text


def test_bound_summarises_many_sizes():
    nx.write_edgelist(nx.path_graph(50), "path.txt", data=False)
    words = "bound path.txt --methods count --no-refine"
    assert "20 parts of 2 to 3 nodes\n" in run(f"{words} --parts 20").stdout
    assert "20 kept sets of 2 nodes, and 10 removed" in run(f"{words} --m {'2,' * 20}10").stdout


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("command", "other", "shown"),
    [
        ("partition g12.graph --parts 2 --output", "--certificate", "<= minimum cut <="),
        ("bound g12.graph --parts 2 --output", "--certificate", "<= minimum cut <="),
        ("separator g12.graph --output", "--ordering", "Separator of size 3"),
        ("bandwidth g12.graph --ordering", None, "<= bandwidth <="),
    ],
)
def test_an_output_that_fails_loses_nothing_else(command, other, shown):
    result = run(f"{command} /dev/full --effort 0.05" + f" {other} kept" * bool(other), 2)
    assert "Error: cannot write /dev/full" in result.stderr and shown in result.stdout
    assert Path("kept").exists() == bool(other)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_sigterm_saves_the_work_even_if_it_comes_twice():
    run("generate sparse --m 1000,1000,20 --edges 9000 --output g.mtx")
    command = "-m mincut partition g.mtx --parts 8 --methods none --effort 1e5 --json --output p"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, *command.split()], **pipes) as process:
        try:
            next(line for line in process.stderr if "minimum cut" in line)
            process.terminate()
            next(line for line in process.stderr if "Stopping" in line)
            process.terminate()
            found = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
    assert found["stopped"] == "interrupted" and process.returncode in (0, -signal.SIGTERM)
    assert answer("verify g.mtx p --parts 8 --imbalance 3%")["cut"] == found["upper"]
