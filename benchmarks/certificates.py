"""What certificates cost to record, to store and to check."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import psutil

from benchmarks.measure import Row, figure, noted, real_graph, table_problems, timed
from mincut import Graph, checker
from mincut.bounds.branch import method as branch
from mincut.bounds.method import Context
from mincut.io.formats.matrix_market import write_matrix_market
from mincut.problem import Problem
from mincut.runtime.arrays import Labels
from mincut.separation import Separation
from mincut.sizes import join_sizes

MESH = "4elt.graph"
CAP_SECONDS = 60.0


def run() -> list[Row]:
    """The mesh's separator and 8 parts, and the first rows of Tables 2 and 5."""
    mesh, small, large = real_graph(MESH), table_problems(2, slice(1)), table_problems(5, slice(1))
    return [
        _row(f"{Path(MESH).stem}, separator", mesh, "separator --gap 0"),
        _row(f"{Path(MESH).stem}, 8 parts", mesh, "partition --parts 8"),
        _row("Table 2, row 1", small[0].graph, f"bound --m {join_sizes(small[0].m)}"),
        _row("Table 5, row 1", large[0].graph, f"bound --m {join_sizes(large[0].m)}"),
    ]


def _row(title: str, graph: Graph, command: str) -> Row:
    with TemporaryDirectory() as folder:
        path, proof = Path(folder, "graph.mtx"), Path(folder, "proof.npz")
        with path.open("wb") as stream:
            write_matrix_market(stream, graph)
        search = _mincut(command, path, proof)[1]
        verdict, verify = _mincut("verify", path, proof)
        file = checker.Certificate.read(proof)
        try:
            alone = figure(python(checker.__file__, path, proof, cap=CAP_SECONDS)[1])
        except subprocess.TimeoutExpired:
            alone = f"over {CAP_SECONDS:g}"
        row: Row = {
            "case": title,
            "bracket": f"{verdict['lower']} to {verdict['upper']}",
            "by": str(file["method"]),
            "KB": figure(proof.stat().st_size / 1e3),
            "search (s)": figure(search),
            "verify (s)": figure(verify),
            "checker.py (s)": alone,
        }
    return noted(row | {"recording adds": _recording(graph, file) if "tree" in file else ""})


def _recording(graph: Graph, file: checker.Certificate) -> str:
    """For `branch` alone, from the best partition: both runs then do the same search."""
    problem: Problem | Separation
    if "sizes" in file:
        problem = Problem(graph, tuple(file["sizes"]))
    else:
        problem = Separation(graph, int(file["max_side"]))
    start = file["labels"].astype(np.int32)
    plain, recorded = (
        timed(_branch, problem, start, certify, 1e13, warm_up=(problem, start, certify, 1e8))
        for certify in (False, True)
    )
    return f"{recorded.seconds / plain.seconds - 1:.0%}"


def _branch(problem: Problem | Separation, start: Labels, certify: bool, work: float) -> None:
    bound = branch.compute(problem, Context(incumbent=start, work=work, certify=certify))
    if bound.certificate:
        bound.certificate()


def _mincut(command: str, graph: Path, proof: Path) -> tuple[dict[str, Any], float]:
    text, seconds = python(
        "-m", "mincut", *command.split(), graph, "--certificate", proof, "--json"
    )
    return json.loads(text), seconds


def python(*arguments: str | Path, cap: float | None = None) -> tuple[str, float]:
    """The output and the time of a run, which has to succeed."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            output, errors = process.communicate(timeout=cap)
        except subprocess.TimeoutExpired:
            parent = psutil.Process(process.pid)
            for each in (*parent.children(recursive=True), parent):  # the checker has workers
                each.kill()
            raise
    if process.returncode:
        raise RuntimeError(f"{' '.join(map(str, arguments))} failed:\n{errors}")
    return output, time.perf_counter() - start
