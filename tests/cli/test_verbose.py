"""`--verbose` shows iterations and tracebacks, and without it nothing does."""

import json
import logging
from dataclasses import replace

import networkx as nx
import pytest
from click.testing import CliRunner

from mincut.bounds.registry import METHODS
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
