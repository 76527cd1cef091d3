"""`--certificate`, `verify` and a copy of checker.py, run as a user would."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from click.testing import CliRunner
from proofs import FILE, load, mesh

from mincut import checker, read_graph
from mincut.bounds.branch.targets import RisingTargets
from mincut.cli import main


@pytest.fixture(autouse=True)
def a_weighted_mesh():
    scipy.io.mmwrite("mesh.mtx", mesh(0, 40, "integer").adjacency)


def run(command, status=0):
    result = CliRunner().invoke(main, command.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def both(status, graph="mesh.mtx"):
    assert checker.main([graph, str(FILE)]) == status
    return run(f"verify {graph} --certificate {FILE}", status)


@pytest.mark.parametrize(
    "command", ["bound --parts 2", "bound --m 19,19,2 --weighted", "separator --gap 0"]
)
def test_the_printed_bracket_is_verified(command, capsys):
    found = json.loads(run(f"{command} mesh.mtx --effort 0.1 --certificate {FILE} --json").stdout)
    verified = json.loads(run(f"verify mesh.mtx --certificate {FILE} --json").stdout)
    assert verified["lower"] == found["lower"] == verified["upper"] and verified["optimal"]
    sentence = both(0).stdout
    assert "optimal" in sentence and sentence == capsys.readouterr().out
    arrays = load()
    del arrays["labels"]
    np.savez(FILE, **arrays)
    assert "optimal" not in both(0).stdout
    np.savez(FILE, **arrays | {"lower": found["lower"] + 1})
    assert "does not hold" in both(1).stderr


def test_ctrl_c_certifies_the_bound_so_far(monkeypatch):
    run_round = RisingTargets.run_round

    def interrupted(self, top, work, horizon, deadline):
        answer = run_round(self, min(top, 3), work, horizon, deadline)
        while self.lower and deadline:
            deadline.interrupt()
            deadline = deadline._parent
        return answer

    monkeypatch.setattr(RisingTargets, "run_round", interrupted)
    command = f"bound mesh.mtx --parts 2 --methods branch --no-refine --certificate {FILE} --json"
    found = json.loads(run(command).stdout)
    assert found["stopped"] and 0 < found["lower"] < found["upper"]
    assert f"at least {found['lower']}," in both(0).stdout


def test_files_that_cannot_be_read():
    both(2)
    run(f"bound mesh.mtx --parts 2 --methods count --no-refine --certificate {FILE}")
    both(2, "absent.mtx")
    Path("short.mtx").write_text(Path("mesh.mtx").read_text()[:200])
    both(2, "short.mtx")
    FILE.write_bytes(FILE.read_bytes()[:-30])
    both(2)


def test_usage_errors():
    error = run(f"bound mesh.mtx --parts 2 --methods exact,QP --certificate {FILE}", 2).stderr
    assert "count, SDP, DNN, DNN_block, flow, branch, prices" in error and not FILE.exists()
    assert "overwrite" in run("separator mesh.mtx --certificate mesh.mtx", 2).stderr
    assert "cannot write" in run("bound mesh.mtx --parts 2 --certificate no/proof.npz", 2).stderr
    run(f"bound mesh.mtx --parts 2 --methods count --no-refine --certificate {FILE}")
    for rest in ("", f"mesh.part --certificate {FILE}", f"--certificate {FILE} --weighted"):
        run(f"verify mesh.mtx {rest}", 2)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "coordinate real general\n3 3 6\n1 1 -4\n1 2 2\n2 1 3\n2 3 0\n3 1 1\n3 1 1.5",
        "coordinate integer general\n3 3 3\n1 2 2\n1 2 -2\n2 3 5",
        "coordinate pattern symmetric\n3 3 3\n2 1\n2 1\n3 3",
        "coordinate real symmetric\n3 3 3\n2 1 2\n1 2 3\n3 2 1e-3 ",
        "coordinate integer general\n% a comment\n\n2 2 1\n1 2 1.5",
        "coordinate pattern general\n2 2 0",
        "array integer general\n2 2\n1\n0\n3\n1",
        "array real symmetric\n3 3\n1\n2\n0\n1\n7\n1",
        "coordinate unsigned-integer symmetric\n%\n6 6 4\n5 1 1\n5 4 8\n6 3 5\n6 4 4",
        "coordinate double general\n2 2 1\n1 2 1.5",
    ],
)
def test_both_read_the_same_graph(text, weighted):
    Path("small.mtx").write_text(f"%%MatrixMarket matrix {text}\n")
    ours = read_graph("small.mtx", weighted=weighted).adjacency
    alone = checker.read_graph("small.mtx", weighted)
    assert alone.nnz == ours.nnz and (alone != ours).nnz == 0


@pytest.mark.parametrize(
    "entry", ["1 2 1D-3", "1 2 1,5", "1 2 1e", "1 2", "1 2.5 7", "0 1 1", "1 4 1", "1 2 nan", ""]
)
def test_the_checker_alone_refuses_an_entry_that_it_could_misread(entry):
    Path("small.mtx").write_text(f"%%MatrixMarket matrix coordinate real general\n3 3 1\n{entry}")
    with pytest.raises(checker.Unreadable):
        checker.read_graph("small.mtx", weighted=False)


def test_a_copy_in_matrix_market_keeps_the_order_and_the_weights():
    """The recipe of the manual, on names that are in no order."""
    edges = sp.triu(mesh(1, 30, "real").adjacency).tocoo()
    rows = zip(edges.row, edges.col, edges.data, strict=True)
    Path("net.edges").write_text("".join(f"v{7 * u % 30} v{7 * v % 30} {w}\n" for u, v, w in rows))
    run(f"bound net.edges --weighted --parts 2 --effort 0.01 --certificate {FILE}")
    scipy.io.mmwrite("net.mtx", read_graph("net.edges", weighted=True).adjacency)
    assert load()["lower"] > 0
    assert both(0, "net.mtx").stdout == run(f"verify net.edges --certificate {FILE}").stdout


@pytest.mark.parametrize(
    "command",
    [
        "bound --parts 2 --start start.part --weighted",
        "bound --parts 4 --max-iterations 20 --methods DNN,flow",
        "bound --m 9,9,9,9,4 --max-iterations 20 --methods DNN_block,count --weighted",
        "bound --m 25,15,0",
        "bound --parts 2 --time-limit 1e-6",
        "separator --max-side 0.55 --gap 0",
        "separator --max-side 0.4",
        "separator --time-limit 1e-6",
    ],
)
def test_both_confirm_the_bracket_of_a_graph_in_two_pieces(command):
    pieces = [mesh(1, 25, "real").adjacency, mesh(2, 15, "integer").adjacency]
    scipy.io.mmwrite("mesh.mtx", sp.block_diag(pieces))
    np.savetxt("start.part", np.arange(40) % 2, "%d")
    found = json.loads(run(f"{command} mesh.mtx --effort 0.01 --certificate {FILE} --json").stdout)
    verified = json.loads(run(f"verify mesh.mtx --certificate {FILE} --json").stdout)
    bracket = found["lower"], found.get("upper", found.get("size")), found["optimal"]
    assert (verified["lower"], verified["upper"], verified["optimal"]) == bracket
    both(0)


def test_a_better_bound_without_a_certificate_is_marked():
    command = f"bound mesh.mtx --parts 2 --methods eig_-L,count --no-refine --certificate {FILE}"
    printed = run(command).stdout
    assert "eig_-L not in the bracket: no certificate" in printed and "\n0 <= minimum" in printed


def test_a_copy_of_the_checker_runs_alone():
    tree = ast.parse(Path(shutil.copy(checker.__file__, ".")).read_text())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    names = {getattr(node, "module", node.names[0].name).split(".")[0] for node in imports}
    assert names - sys.stdlib_module_names == {"numpy", "scipy"}
    run(f"separator mesh.mtx --effort 0.1 --certificate {FILE}")
    alone = subprocess.run([sys.executable, "checker.py", "mesh.mtx", FILE], capture_output=True)
    assert alone.returncode == 0 and alone.stdout.startswith(b"Verified")
