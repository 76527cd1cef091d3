"""Users' methods in `mincut bench`: what they get, and what they cannot get away with."""

import csv
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner
from sockets import listening_hosts

from mincut.bench.run import worker
from mincut.bounds.method import Bound, Method
from mincut.bounds.registry import METHODS
from mincut.cli import main

in_process = pytest.mark.usefixtures("no_worker_processes")
HEAD = "import os, subprocess, time, mincut\n"
ROW = "{generator: structured, m: [6, 5, 2], seed: 1}"  # the planted cut of 6 is the least
STALL = """
@mincut.method("stall")
def stall(graph, m, *, note):
    program = subprocess.Popen(["sleep", "600"])
    with open(note + "~", "w") as stream:
        stream.write(str(program.pid))
    os.rename(note + "~", note)
    program.wait()
"""


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    monkeypatch.setattr("mincut.bench.report.pages._TABLE_PICTURES", {})


def prepare(methods, code="", rows=ROW, more=""):
    Path("p.py").write_text(HEAD + code)
    Path("c.yaml").write_text(f"methods: [{methods}]\nrefine: no\ninstances: [{rows}]\n{more}")


def bench(options="--plugin p.py", status=0):
    result = CliRunner().invoke(main, f"bench c.yaml {options}", catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def table():
    return list(csv.DictReader(Path("results/c.csv").read_text().splitlines()))


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def has_ended(note):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(int(Path(note).read_text())).status() == psutil.STATUS_ZOMBIE
    return True


CONSTANT = """
@mincut.method("Mine")
def mine(graph, m, *, seed, Level=3, label="", **more):
    assert (seed, label, more) in [(1, "", {}), (1, "010", {"steps": [1, 0.5, None, "a"]})]
    return mincut.Answer(lower=Level)
"""


@in_process
def test_a_claim_has_its_own_columns_and_resumes_on_its_source():
    entry = "{method: mine, name: Mine_6, level: 6, label: 010, steps: [1, 0.5, null, a]}"
    prepare(f"eig_basic, mine, {entry}", CONSTANT)
    assert "6‡" in bench().stdout
    (row,) = table()
    assert (row["lower_Mine"], row["lower_Mine_6"], row["best_lower"]) == ("3", "6", "0")
    assert (row["guarantee_Mine_6"], row["upper_Mine"]) == ("claimed", "")
    assert "0 computed, 3 reused" in bench().stderr
    Path("p.py").write_text(HEAD + CONSTANT.replace("=3", "=4"))
    assert "2 computed, 1 reused" in bench().stderr
    assert table()[0]["lower_Mine"] == "4"


@in_process
def test_a_check_runs_a_plugin_again_since_what_it_uses_may_have_changed():
    code = "@mincut.method('mine')\ndef f(g, m): return mincut.Answer(lower=os.path.getsize('x'))"
    prepare("eig_basic, mine", code)
    Path("x").write_text("12345")
    bench()
    again = bench("--plugin p.py --check results/c.csv")
    assert "1 computed, 1 reused" in again.stderr and "check passed" in again.stdout
    Path("x").write_text("1234")
    assert "lower_mine: 4 is weaker" in bench("--plugin p.py --check results/c.csv", 1).stdout


@in_process
def test_an_edit_beside_the_plugin_is_recomputed_and_an_unrelated_one_is_not():
    code = "import level\n@mincut.method('mine')\ndef f(g, m): return mincut.Answer(lower=level.L)"
    prepare("mine", code)
    for file, level, computed in (("level.py", 5, 1), ("other.py", 5, 0), ("level.py", 4, 1)):
        Path(file).write_text(f"L = {level}")
        assert f"{computed} computed" in bench().stderr
        assert table()[0]["lower_mine"] == str(level)


@in_process
def test_the_refinement_is_the_same_run_whatever_the_lower_bounds(monkeypatch):
    monkeypatch.setitem(METHODS, "QP", replace(METHODS["QP"], compute=lambda *_: Bound(6.0)))
    prepare("eig_basic", more="settings: {effort: 0.01}")
    bench("--refine")
    assert "1 computed, 2 reused" in bench("--refine --methods eig_basic,QP").stderr
    assert table()[0]["best_rel_gap"] == "0.0"


@in_process
def test_plain_partitioning_with_a_plugin():
    code = """
@mincut.method("mine")
def mine(graph, m):
    assert m[-1] == 0
    labels = [part for part, size in enumerate(m) for _ in range(size)]
    point = [[label == part for part in range(len(m) - 1)] for label in labels]
    return mincut.Answer(points=[point])
"""
    Path("ring.txt").write_text("".join(f"{i} {(i + 1) % 9}\n" for i in range(9)))
    prepare("eig_-L, mine", code, "{file: ring.txt, parts: [2, 3]}")
    header = bench().stdout.splitlines()[2].replace("|", " ").split()
    assert header[:4] == ["graph", "n", "parts", "edges"]
    cells = [(row["parts"], row["m"], row["upper_mine"]) for row in table()]
    assert cells == [("2", "5 4 0", "2"), ("3", "3 3 3 0", "3")]
    assert "check passed" in bench("--plugin p.py --check results/c.csv").stdout


def test_a_config_alone_runs_no_code():
    for methods in ("p", "p.py", "{method: p.py}", "{method: QP, plugin: p.py}"):
        prepare(methods, "open('ran', 'w')")
        assert "unknown" in bench("", status=2).stderr
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ("{method: mine, round: 2}", "unknown key 'round'. Did you mean 'rounds'"),
        ("mine", "mine needs 'rounds'"),
        ("{method: mine, rounds: 1, seed: 2}", "gets its row's seed"),
        ("QP, {method: QP, effort: 2}", "two methods are called QP"),
        ("{method: QP, name: sdp}", "'sdp' is taken"),
        ("{method: QP, name: mine}", "'mine' is taken"),
        ("{method: QP, name: a b}", "a method's name is a letter"),
    ],
)
def test_a_bad_entry_is_refused(methods, message):
    prepare(methods, "@mincut.method('mine')\ndef mine(graph, m, *, rounds): ...")
    assert message in bench(status=2).stderr


@in_process
def test_an_invalid_built_in_bound_fails_without_a_check(monkeypatch):
    liar = Method(lambda problem, context: Bound(1000.0), lambda *_: 0, lambda _: 0)
    monkeypatch.setitem(METHODS, "QP", liar)
    prepare("eig_A, QP")
    for _ in ("computed", "reused"):
        assert "QP failed: its lower bound 1000 is above a known cut of 6" in bench("", 1).stderr
        (row,) = table()
        assert (row["status_QP"], row["lower_QP"]) == ("failed", "")
        assert row["best_lower"] == row["lower_eig_A"]


@in_process
def test_a_cut_from_another_row_refutes_a_claim():
    Path("ring.txt").write_text("".join(f"{i} {(i + 2) % 9}\n" for i in range(9)))
    code = """
@mincut.method("mine")
def mine(graph, m, *, seed):
    return mincut.Answer(labels=[0, 1, 0, 1, 0, 1, 0, 1, 2]) if seed else mincut.Answer(lower=2)
"""
    prepare("mine", code, "{file: ring.txt, m: [4, 4, 1], seed: 0, repeat: 2}")
    assert "row 1: mine failed: its lower bound 2 is above" in bench(status=1).stderr


@in_process
def test_a_partitioner_does_not_change_the_refinement():
    code = "@mincut.method('mine')\ndef f(g, m): return mincut.Answer(labels=[0]*6+[1]*5+[2]*2)"
    prepare("eig_A", code, more="settings: {effort: 0.01}")
    assert "Not run" in bench("--plugin p.py --refine").stderr
    assert "1 computed, 2 reused" in bench("--plugin p.py --refine --methods eig_A,mine").stderr


@pytest.mark.skipif(sys.platform != "linux", reason="runs sleep, and signals")
def test_limits_and_crashes_in_a_worker_but_no_limit_on_compiling(monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0.5)
    code = """
from numba.extending import overload
from mincut.runtime.compilation import kernel
def two(): ...
overload(two)(lambda: time.sleep(1.5) or (lambda: 2))
@mincut.method("crash")
def crash(graph, m):
    os.kill(os.getpid(), 15)
@mincut.method("compiles")
def compiles(graph, m):
    return mincut.Answer(lower=kernel(lambda: two())())
"""
    prepare("{method: stall, note: pid}, crash, compiles", STALL + code, more="time_limit: 0.5")
    assert "Compiling" in bench(status=1).stderr
    (row,) = table()
    statuses = [row[f"status_{name}"] for name in ("stall", "crash", "compiles")]
    assert (statuses, row["lower_compiles"]) == (["stopped", "failed", "solved"], "2")
    wait_for(lambda: has_ended("pid"))


@pytest.mark.skipif(sys.platform != "linux", reason="runs sleep, and signals")
def test_plugins_on_a_dask_worker_without_their_files_and_ctrl_c(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    (library := tmp_path / "site" / "installed_library.py").parent.mkdir()
    monkeypatch.syspath_prepend(library.parent)
    code = """
for file in filter(os.path.exists, ["p.py", "beside.py"]):
    os.remove(file)
@mincut.method("mine")
def mine(graph, m):
    import beside, installed_library
    return mincut.Answer(lower=beside.LEVEL + installed_library.LEVEL)
"""
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    local["worker_dashboard_address"] = "127.0.0.1:0"
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        assert listening_hosts(os.getpid()) == {"127.0.0.1"}
        options = f"--plugin p.py --scheduler {cluster.scheduler_address}"
        for level, check, status in (("3", "", 0), ("2.0", "--check results/c.csv", 1)):
            prepare("mine", code)
            Path("beside.py").write_text("LEVEL = 2")
            library.write_text(f"LEVEL = {level}")
            output = bench(f"{options} {check}", status).stdout
        assert "lower_mine: 4 is weaker than the baseline's 5" in output

        note = tmp_path / "pid"
        prepare(f"{{method: stall, note: {note}}}", STALL)
        command = [sys.executable, *f"-m mincut bench c.yaml {options}".split()]
        heed = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
        with subprocess.Popen(command, **heed) as batch:
            wait_for(lambda: note.exists() or batch.poll() is not None)
            batch.send_signal(signal.SIGINT)
        assert batch.returncode == 130
        wait_for(lambda: has_ended(note))
        wait_for(lambda: not cluster.workers[0].state.executing_count)


@in_process
def test_the_manuals_plugin_under_a_cap_on_a_folder():
    manual = (Path(__file__).parents[2] / "docs/plugins.md").read_text()
    Path("graphs").mkdir()
    cliques = [(a, b) for a in range(12) for b in range(a) if a // 6 == b // 6]
    Path("graphs/g.txt").write_text("".join(f"{a} {b}\n" for a, b in [*cliques, (5, 6)]))
    code = re.search(r"# bands.py\n(.*?)```", manual, re.DOTALL)[1]
    prepare("bands", code, "{files: graphs, parts: 2, imbalance: 0}")
    bench()
    assert table()[0]["upper_bands"] == "1"
