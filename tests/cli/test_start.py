"""`bound --parts` and `bound --start`, and the same in Python."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

from mincut import InputError, bound
from mincut.cli import main

GRID = nx.convert_node_labels_to_integers(nx.grid_graph([4, 6]))
"""Six rows of four. The least bisection cuts 4 edges."""
ROWS, COLUMNS = np.divmod(np.arange(24), 4)


def run(*words, labels=None):
    Path("grid.graph").write_text(
        "24 38\n" + "".join(" ".join(str(v + 1) for v in GRID[u]) + "\n" for u in range(24))
    )
    if labels is not None:
        np.savetxt("own.txt", labels, "%d")
        words += ("--start", "own.txt")
    return CliRunner().invoke(main, ["bound", "grid.graph", *words])


@pytest.mark.parametrize("sizes", [("--parts", "2"), ("--m", "50%,rest,0")])
def test_a_bisection_speaks_of_parts_and_not_of_separators(sizes):
    text, data = run(*sizes).stdout, json.loads(run(*sizes, "--json").stdout)
    assert (
        "2 parts of 12,12" in text and "4 <= minimum cut <= 4" in text and "separator" not in text
    )
    assert data["m"] == [12, 12, 0] and data["start"] is None


def test_parts_are_even_with_the_larger_first():
    assert bound(GRID, parts=5, methods="eig_A").m == (5, 5, 5, 5, 4, 0)


def test_a_start_is_judged_and_improved():
    text = run(labels=COLUMNS // 2)
    assert "Your partition cuts 6, 2 (50%) above the optimum at its sizes." in text.stdout
    assert "which cuts 4" in text.stdout and "--output" in text.stderr
    assert "cuts 4, which is the optimum" in run("--parts", "2", labels=ROWS // 3).stdout
    weak = run("--methods", "eig_-L", "--no-refine", labels=ROWS // 3).stdout
    assert "cuts 4, at most 2 (100%) above" in weak and "better" not in weak


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(
    "words, m",
    [
        ([], [16, 4, 4]),
        (["--m", "16,4,4"], [16, 4, 4]),
        (["--parts", "3"], [16, 4, 4, 0]),
        (["--m", "rest,4,4,0"], [16, 4, 4, 0]),
    ],
)
def test_the_sizes_are_the_starts_own(words, m, first):
    answer = run(*words, "--json", labels=np.maximum(ROWS - 3, 0) + first)
    data = json.loads(answer.stdout)
    assert data["m"] == m and data["upper"] <= data["start"] == (4 if m[-1] else 8)
    assert ("--parts 3" in answer.stderr) == (not words)


@pytest.mark.parametrize(
    "words, labels, message",
    [
        ([], None, "--m or --parts"),
        (["--parts", "1"], None, "parts"),
        (["--parts", "25"], None, "24"),
        (["--m", "12,12"], None, "12,12,0, or --parts 2"),
        (["--m", "12,12,0", "--parts", "2"], None, "not both"),
        (["--m", "13,11,0"], ROWS // 3, "13,11,0, but the partition of --start has 12,12,0"),
        (["--parts", "3"], ROWS // 3, "no node has the label 2"),
        (["--parts", "2"], ROWS // 2, "more than 2 parts"),
        (["--output", "own.txt"], ROWS // 3, "would overwrite the partition"),
    ],
)
def test_a_faulty_request_names_its_cause(words, labels, message):
    answer = run(*words, labels=labels)
    assert answer.exit_code == 2 and message in answer.stderr


def test_in_python_a_start_is_labels_or_a_file_and_is_never_lost():
    np.savetxt("own.txt", ROWS // 3, "%d")
    for start in ((ROWS // 3).tolist(), "own.txt", Path("own.txt")):
        result = bound(GRID, start=start, time_limit=1e-9)
        assert result.start == result.upper == 4 and result.m == (12, 12, 0)
    with pytest.raises(InputError, match="24"):
        bound(GRID, start=[0, 1])
    with pytest.raises(InputError, match="sizes"):
        bound(GRID)
