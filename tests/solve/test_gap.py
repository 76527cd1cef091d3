"""`gap`: going on past the budgets, and what is shown meanwhile."""

import math
import signal
import subprocess
import sys
from functools import partial

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

from mincut import InputError, bound, find_partition, find_separator
from mincut.cli import main
from mincut.result import lower_for_gap, relative_gap
from mincut.settings import read_gap

GRID = nx.grid_graph([12, 14])
SOLVERS = [
    partial(bound, GRID, [82, 82, 4]),
    partial(find_separator, GRID),
    partial(find_partition, GRID, 2),
]


def test_the_goal_is_the_least_bound_that_meets_the_gap():
    for upper in range(60):
        for gap in (0, 0.01, 0.2, 1 / 3, 1):
            expected = min(n for n in range(upper + 1) if relative_gap(n, upper) <= gap)
            assert lower_for_gap(upper, gap, whole=True) == expected
            assert relative_gap(lower_for_gap(upper, gap, whole=False), upper) <= gap + 1e-15


def test_a_gap_goes_past_the_budgets():
    m, options = [82, 82, 4], {"effort": 1e-4}
    assert not bound(GRID, m, **options).optimal
    near, proved = (bound(GRID, m, gap=gap, **options) for gap in (0.3, 0))
    assert near.rel_gap <= 0.3 and proved.optimal and near.stopped is proved.stopped is None
    assert bound(GRID, m, methods="branch", gap=0, **options).lower == proved.lower
    assert not find_separator(GRID, **options).optimal
    assert find_separator(GRID, gap=0, **options).optimal


@pytest.mark.parametrize("m", [[4, 4, 2], [2, 2, 2, 2]])
def test_a_gap_of_zero_ends_with_real_weights(m):
    weights = np.random.default_rng(0).random((sum(m), sum(m)))
    result = bound(weights, m, weighted=True, gap=0, time_limit=100)
    assert result.rel_gap < 1e-4 and result.stopped is None


def test_an_unreachable_gap_ends_at_the_time_limit():
    result = bound(GRID, [82, 82, 4], methods="eig_A", gap=0, time_limit=0.3)
    assert result.stopped == "time limit reached" and not result.optimal


@pytest.mark.parametrize("gap", [-0.1, 2, math.nan, True, [0], "", "%", "5", "101%", "5%%"])
def test_a_bad_gap_is_refused(gap):
    for solve in SOLVERS:
        with pytest.raises(InputError, match=r"gap .* 0\.05 or '5%'"):
            solve(gap=gap)


def test_python_takes_a_gap_as_the_command_line_does():
    assert [read_gap(gap) for gap in ("5%", " 5 % ", "0.05", "0", "100%")] == [0.05] * 3 + [0, 1]
    for solve in SOLVERS:
        percent, share = (solve(gap=gap, effort=1e-4) for gap in ("30%", 0.3))
        assert percent.lower == share.lower > 0 and (percent.labels == share.labels).all()


@pytest.fixture
def grid_file(tmp_path):
    nx.write_edgelist(nx.convert_node_labels_to_integers(GRID), tmp_path / "grid.txt", data=False)
    return str(tmp_path / "grid.txt")


@pytest.mark.parametrize("command", [["bound", "--m", "82,82,4"], ["separator"]])
def test_a_log_gets_a_line_for_each_improvement_and_the_default_names_the_option(
    command, grid_file
):
    words = [*command, grid_file, "--effort", "1e-4"]
    assert "--gap" in CliRunner().invoke(main, words).stderr
    run = CliRunner().invoke(main, [*words, "--gap", "0"])
    brackets = [line.split()[2:-1] for line in run.stderr.splitlines() if " s: " in line]
    assert "\r" not in run.stderr and "--gap" not in run.stderr and "proved optimal" in run.stdout
    assert len(set(map(tuple, brackets))) == len(brackets) and brackets[-1][0] == brackets[-1][-1]


def test_ctrl_c_gives_the_bracket_so_far(grid_file):
    words = ["bound", grid_file, "--m", "82,82,4", "--methods", "eig_A", "--gap", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "mincut", *words], **pipes) as process:
        while "refinement" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(signal.SIGINT)
        output = process.communicate()[0]
    assert process.returncode == 0 and "interrupted" in output and "<= minimum cut <=" in output


def test_a_gap_may_be_a_percentage(grid_file):
    words = ["bound", grid_file, "--m", "82,82,4", "--effort", "1e-4", "--gap"]
    percent, share, bad = (CliRunner().invoke(main, [*words, gap]) for gap in ("30%", "0.3", "x%"))
    assert percent.stdout.splitlines()[-2:] == share.stdout.splitlines()[-2:] != []
    assert percent.exit_code == 0 and bad.exit_code == 2 and "5%" in bad.stderr


def test_bandwidth_shows_its_progress(grid_file):
    assert "<= bandwidth <=" in CliRunner().invoke(main, ["bandwidth", grid_file]).stderr
