"""A first `partition` says that it compiles, and needs only the kernels of the methods that run.

`.ci/run` also checks, on the wheel's first run, that none is compiled for two signatures.
"""

import json
import os
import subprocess
import sys

import networkx as nx
import pytest

USED_KERNELS = """
import json, sys
from mincut.cli import main

main(sys.argv[1:], standalone_mode=False)
modules = [module for name, module in sys.modules.items() if name.startswith("mincut.")]
things = [each for module in modules for each in vars(module).values()]
used = [each.py_func for each in things if hasattr(each, "py_func") and each.signatures]
print(json.dumps([f"{each.__module__}.{each.__name__}" for each in used]))
"""
PARTITIONER = ("partition.parts.", "partition.levels.", "partition.heap.", "runtime.")
OF_A_METHOD = {
    "flow": ("bounds.flow.",),
    "branch": ("bounds.branch.", "linalg.max_flow."),
    "prices": ("bounds.prices.", "bounds.branch.", "linalg.max_flow."),
}


@pytest.fixture(autouse=True)
def grid_file():
    nx.write_edgelist(nx.convert_node_labels_to_integers(nx.grid_graph([12, 13])), "g", data=False)


def test_the_notice_reaches_a_pipe_while_the_user_waits():
    command = [sys.executable, "-m", "mincut", "partition", "g", "--parts", "4"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | {"NUMBA_CACHE_DIR": "empty"}, **pipes) as run:
        lines = [run.stderr.readline() for _ in range(2)]
        run.kill()
        assert lines[1].startswith("Compiling for first use") and not run.stdout.read()


@pytest.mark.parametrize("parts, effort", [(2, 0.1), (4, 0.1), (4, 0.005)])
def test_only_the_methods_that_run_need_their_kernels(parts, effort):
    words = f"partition g --parts {parts} --effort {effort} --json".split()
    output = subprocess.check_output([sys.executable, "-c", USED_KERNELS, *words], text=True)
    result, used = map(json.loads, output.splitlines())
    ran = [each["name"] for each in result["methods"] if each["status"] != "skipped"]
    allowed = sum((OF_A_METHOD.get(name, ()) for name in ran), PARTITIONER)
    ours = [name.removeprefix("mincut.") for name in used]
    assert ours and [name for name in ours if not name.startswith(allowed)] == []
    assert "bounds.flow.trees._write" not in ours  # only a certificate needs it
