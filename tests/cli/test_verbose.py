"""`--verbose` shows iterations, tracebacks and skipped methods, and without it nothing does."""

import json
import logging
import re
from dataclasses import replace

import networkx as nx
import pytest
from click.testing import CliRunner

from mincut.bounds.registry import METHODS, PARTITION_METHODS
from mincut.cli import main


@pytest.fixture
def bound(tmp_path, monkeypatch):
    nx.write_edgelist(nx.petersen_graph(), tmp_path / "graph.txt", data=False)

    def bound(method, *flags):
        monkeypatch.setattr(logging.root, "handlers", [])  # as outside pytest
        arguments = ["bound", str(tmp_path / "graph.txt"), "--m", "5,4,1", "--effort", "0.1"]
        result = CliRunner().invoke(main, [*arguments, "--methods", method, "--json", *flags])
        assert json.loads(result.stdout)["methods"][0]["name"] == method
        return result.stderr

    return bound


@pytest.mark.parametrize(
    "method, progress",
    [
        ("QP", "QP step"),
        ("SDP", "SDP step"),
        ("DNN", "DNN step"),
        ("eig_opt", "eig_opt evaluation"),
        ("DNN_block", "DNN_block step"),
        ("branch", "branch: target"),
        ("flow", "flow after"),
        ("exact", "HiGHS"),
    ],
)
def test_iterations_are_shown_only_when_asked_for(bound, method, progress):
    assert progress in bound(method, "--verbose")
    assert progress not in bound(method)


def test_a_traceback_is_shown_only_when_asked_for(bound, monkeypatch):
    def broken_solver(*_):
        raise ArithmeticError("lost")

    monkeypatch.setitem(METHODS, "QP", replace(METHODS["QP"], compute=broken_solver))
    verbose, quiet = bound("QP", "--verbose"), bound("QP")
    for text in ("Traceback", "in broken_solver", "ArithmeticError: lost"):
        assert text in verbose and text not in quiet
    assert "--verbose" in quiet


def printed(words):
    nx.write_edgelist(nx.convert_node_labels_to_integers(nx.grid_graph([9, 9])), "g", data=False)
    return CliRunner().invoke(main, [*words.split(), "g", "--effort", "0.01"]).stdout


@pytest.mark.parametrize(
    "command", ["bound --m 38,38,5", "partition --parts 3", "separator", "bandwidth"]
)
def test_what_the_default_left_out_is_shown_only_when_asked_for(command):
    plain = printed(command)
    assert "<=" in plain and "skipped" not in plain and "stopped:" not in plain
    assert " skipped: " in printed(f"{command} --verbose")
    assert '"skipped"' in printed(f"{command} --json")


@pytest.mark.parametrize("command", ["bound", "partition"])
def test_a_named_method_that_did_not_run_is_reported(command):
    assert "branch skipped: its flow" in printed(f"{command} --parts 3 --methods branch,flow")


@pytest.mark.parametrize(
    "command, registry", [("bound", METHODS), ("partition", PARTITION_METHODS)]
)
def test_a_lack_of_memory_is_reported_where_it_kept_a_method_from_running(
    command, registry, monkeypatch
):
    monkeypatch.setenv("MINCUT_MEMORY_GB", "1")
    large = replace(registry["flow"], memory=lambda *_: 2e9, trial=lambda _: 1)
    monkeypatch.setitem(registry, "flow", large)
    for name in ("prices", "exact"):  # they would not run in any case, so a gap stays open
        monkeypatch.setitem(registry, name, replace(large, trial=lambda _: 1e30))
    plain = printed(f"{command} --parts 3")
    assert "flow skipped: needs about 2.0 GB of memory, and 1.0 GB is free" in plain
    assert "exact" not in plain
    limited = printed(f"{command} --parts 3 --gap 0 --time-limit 0.2")
    assert re.search("flow.* skipped: needs about", limited)
    assert printed(f"{command} --parts 3 --methods exact").count("exact skipped: needs about") == 1
