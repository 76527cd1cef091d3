"""Bisections of Walshaw's graphs with `gap=0`, beside the archive's records."""

from __future__ import annotations

import csv
from functools import partial
from pathlib import Path

from benchmarks.measure import Row, best_method, figure, noted, real_graph, timed
from benchmarks.real_graphs import CASES
from mincut import bound

SECONDS = 60.0


def run() -> list[Row]:
    halves = csv.DictReader(CASES.with_name("bisections.csv").read_text().splitlines())
    return [_row(Path(row["file"]).stem, int(row["best_known"])) for row in halves]


def _row(name: str, record: int) -> Row:
    graph = real_graph(f"{name}.graph")
    ours = timed(partial(bound, parts=2, gap=0, time_limit=SECONDS), graph)
    return noted(
        {
            "graph": name,
            "nodes": graph.nodes,
            "record": record,
            "bracket": f"{ours.value.lower} to {ours.value.upper}",
            "by": best_method(ours.value),
            "seconds": figure(ours.seconds),
            "GB": figure(ours.gigabytes, 2),
        }
    )
