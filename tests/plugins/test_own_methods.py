"""Defining, loading and checking users' methods."""

import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import mincut
from mincut import Answer
from mincut.cli import main
from mincut.plugins.define import PLUGINS
from mincut.plugins.load import load_files, method_name

RING, M = nx.cycle_graph(9), (4, 4, 1)
BEST = [0, 0, 0, 0, 1, 1, 1, 1, 2]  # cuts 1
SOURCE = """import mincut
@mincut.method('mine')
def mine(graph, m):
    return mincut.Answer(lower=1)
"""


def run(function, **options):
    mincut.method("mine")(function)
    result = mincut.bound(RING, M, methods=["MINE"], refine=False, **options)
    return result, result.methods[0]


def test_a_claim_stays_out_of_the_bracket():
    result, mine = run(lambda graph, m: Answer(lower=1 + 1e-12, labels=BEST))
    assert (mine.lower, mine.upper, mine.guarantee) == (1, 1, "claimed")
    assert (result.lower, result.upper, result.optimal) == (0, 1, False)


def test_points_are_rounded_and_the_better_partition_counts():
    worse = [0, 1, 0, 1, 0, 1, 0, 1, 2]
    _, mine = run(lambda graph, m: Answer(labels=worse, points=[0.3 * np.eye(3)[BEST]]))
    assert (mine.status, mine.lower, mine.upper, mine.labels.tolist()) == ("solved", None, 1, BEST)


def test_it_gets_its_arguments_and_cannot_change_the_graph():
    calls = []

    def vandal(graph, m, *, seed, time_limit):
        calls.append((m, seed, time_limit))
        graph.adjacency.indices[:] = 0
        return Answer(labels=BEST)

    assert run(vandal, seed=7)[1].upper == 1
    run(vandal, time_limit=1000)
    assert calls[0] == (M, 7, None) and 0 < calls[1][2] <= 1000


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (Answer(labels=BEST[1:]), "shape (8,), for 9 nodes"),
        (Answer(labels=np.add(BEST, 1)), "from 0 to 2; got 3"),
        (Answer(labels=np.add(BEST, 0.5)), "whole numbers"),
        (Answer(points=[np.ones((9, 2))]), "must be 9 x 3"),
        (Answer(points=[np.full((9, 3), np.nan)]), "not finite"),
        (Answer(lower=float("nan")), "finite number"),
        (Answer(lower="1"), "finite number"),
        (Answer(lower=2), "its lower bound 2 is above a known cut of 1"),
        (3, "returned int, not a mincut.Answer"),
    ],
)
def test_a_wrong_answer_fails(answer, reason):
    result, mine = run(lambda graph, m: answer)
    assert (mine.status, mine.lower, result.lower) == ("failed", None, 0)
    assert reason in mine.reason


def test_a_program_that_uses_up_the_time_limit_is_stopped():
    def wait(graph, m, *, time_limit):
        subprocess.run(["sleep", "600"], timeout=time_limit)

    assert run(wait, time_limit=0.3)[1].status in ("stopped", "skipped")


def test_leaving_is_a_failure():
    def leave(graph, m):
        raise SystemExit(3)

    assert run(leave)[1].reason == "SystemExit: 3"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1", "defines no method"),
        ("def f(:", "SyntaxError"),
        ("\nimport not_there", "line 2: ModuleNotFoundError"),
        (SOURCE.replace("'mine'", "'dnn'"), "'dnn' is taken"),
        (SOURCE.replace("('mine')", ""), "needs a name"),
        (SOURCE.replace("graph, m", "graph"), r"a function of \(graph, m"),
        (SOURCE + "# again", "both .* define mine"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, source, message):
    (tmp_path / "a.py").write_text(SOURCE)
    (tmp_path / "b.py").write_text(source)
    with pytest.raises(mincut.InputError, match=message):
        load_files([tmp_path / "a.py", tmp_path / "b.py"])


def test_an_entry_point_is_loaded_when_it_is_named(tmp_path, monkeypatch):
    (tmp_path / "packaged_method.py").write_text(SOURCE)
    (info := tmp_path / "packaged-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: packaged\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[mincut.methods]\nbroken = not_there:f\nmine = packaged_method:mine\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert method_name("qp") == "QP" and not PLUGINS
    assert mincut.bound(RING, M, methods="mine", refine=False).methods[0].lower == 1
    assert PLUGINS["mine"].origin.place == "packaged_method:mine"
    with pytest.raises(mincut.InputError, match="cannot load the plug-in not_there"):
        method_name("broken")


def test_bound_runs_a_plugin_beside_the_default_methods(tmp_path):
    nx.write_edgelist(RING, "ring.txt", data=False)
    (tmp_path / "p.py").write_text(SOURCE.replace("    return", "    print('noise')\n    return"))
    done = CliRunner().invoke(main, "bound ring.txt --m 4,4,1 --plugin p.py --json")
    result = json.loads(done.stdout)
    assert (result["lower"], result["upper"], result["guarantee"]) == (1, 1, "proved")
    assert (result["methods"][0]["name"], result["methods"][0]["lower"]) == ("mine", 1)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def test_each_plugin_imports_the_files_beside_it():
    late = """import mincut, helper
@mincut.method("NAME")
def f(graph, m):
    import helper as again
    from tools.deep import SCALE
    from loose.part import SHIFT
    assert again is helper
    return mincut.Answer(lower=helper.LEVEL * SCALE + SHIFT)
"""
    for name, level in (("old", 2), ("new", 3)):
        files = {
            "plugin.py": late.replace("NAME", name),
            "helper.py": "from constants import LEVEL",
            "constants.py": f"LEVEL = {level}",
            "tools/__init__.py": "",
            "tools/deep.py": "from .deeper import SCALE",
            "tools/deeper.py": "SCALE = -10",
            "loose/part.py": "SHIFT = 1",
            "unused.py": "raise SystemExit",
        }
        write({f"{name}/{file}": text for file, text in files.items()})
    before = list(sys.path), list(sys.meta_path)
    load_files([Path("old/plugin.py"), Path("new/plugin.py")])
    assert set(PLUGINS["new"].origin.neighbours) == set(files) - {"plugin.py", "unused.py"}
    assert (sys.path, sys.meta_path) == before
    result = mincut.bound(RING, M, methods=["old", "new"], refine=False)
    assert [method.lower for method in result.methods] == [-19, -29]
    assert "helper" not in sys.modules


def test_a_library_is_not_hidden_by_the_plugins_name_or_by_a_folder():
    imports = "from colorsys import rgb_to_hls\nfrom wave import Wave_read\n"
    write({"colorsys.py": imports + SOURCE, "wave/notes.py": "", "mincut/__init__.py": ""})
    assert load_files([Path("colorsys.py")]) == ["mine"]


def test_an_error_beside_the_plugin_is_named():
    write({"p.py": "import helper\n" + SOURCE, "helper.py": "def f(:"})
    with pytest.raises(mincut.InputError, match=r"p.py, line 1: SyntaxError.*helper.py, line 1"):
        load_files([Path("p.py")])


NOISY = """import atexit, ctypes, os, mincut
def noise():
    print("from Python")
    os.write(1, b"from the descriptor\\n")
    os.system("echo from a child")
    ctypes.CDLL(None).puts(b"from C")
noise()
atexit.register(noise)
@mincut.method("mine")
def mine(graph, m):
    noise()
    return mincut.Answer(lower=1)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="calls the C library")
@pytest.mark.parametrize("options", ["--plugin noisy.py --output /dev/stdout", ""])
def test_nothing_that_a_plugin_prints_reaches_standard_output(options):
    nx.write_edgelist(RING, "ring.txt", data=False)
    write(
        {
            "noisy.py": NOISY,
            "noisy-1.dist-info/METADATA": "Name: noisy\nVersion: 1\n",
            "noisy-1.dist-info/entry_points.txt": "[mincut.methods]\nmine = noisy:mine\n",
        }
    )
    command = f"-m mincut bound ring.txt --m 4,4,1 --methods mine --no-refine --json {options}"
    done = subprocess.run([sys.executable, *command.split()], capture_output=True, text=True)
    *partition, result = done.stdout.splitlines()
    assert json.loads(result)["methods"][0]["lower"] == 1
    assert len(partition) == (9 if options else 0)
    assert done.stderr.count("from C") == done.stderr.count("from a child") == 3


@pytest.mark.parametrize("other", ["exact", "branch"])
@pytest.mark.parametrize("gap", [None, 0])
def test_it_runs_beside_a_method_that_completes_its_search(other, gap):
    heavy = 1e6 * (1 - np.eye(4)) + np.add.outer(range(4), range(4))
    mincut.method("mine")(lambda graph, m: Answer(lower=0, labels=[2, 0, 1, 0]))
    result = mincut.bound(
        heavy, (2, 1, 1), methods=["mine", other], weighted=True, gap=gap, time_limit=2
    )
    assert 2e6 - 10 < result.lower <= 2e6 + 3 <= result.upper
    assert "failed" not in [each.status for each in result.methods]


def test_a_plugin_keeps_a_name_that_was_built_in_later():
    mincut.method("prices")(lambda graph, m: Answer(lower=1))
    (result,) = mincut.bound(RING, M, methods="prices", refine=False).methods
    assert result.guarantee == "claimed"


@pytest.mark.parametrize("question", ["sizes", "partition"])
def test_the_default_keeps_a_built_in_method_unless_a_plugin_stands_in_for_it(question):
    def prices(methods):
        (found,) = (each for each in methods if each["name"].lower() == "prices")
        return found["guarantee"] == "claimed"

    Path("own.py").write_text(SOURCE.replace("'mine'", f"'Prices', question='{question}'"))
    nx.write_edgelist(RING, "ring.txt", data=False)
    for command, takes in (("partition", "partition"), ("bound", "sizes")):
        words = f"{command} ring.txt --parts 3 --effort 0.01 --plugin own.py --json"
        done = CliRunner().invoke(main, words.split())
        assert done.exit_code == 0, done.output
        assert prices(json.loads(done.stdout)["methods"]) == (question == takes)
    for solve in (mincut.find_partition, mincut.bound):  # loaded, and not asked for
        assert not prices(solve(RING, parts=3, effort=0.01).to_dict()["methods"])
