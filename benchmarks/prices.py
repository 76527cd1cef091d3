"""Proofs for three or more parts, with `--gap 0`, and what it costs to check them.

python -m benchmarks.prices [CASE ...] [--time-limit SECONDS] [--no-checks]

A case is `census`, `sparse` or `reach`, or one row, such as `jagmesh7:8`.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tabulate import tabulate

from benchmarks.certificates import python
from benchmarks.measure import GRAPHS, Row, figure, noted
from mincut import checker


class Case(NamedTuple):
    """`published` is Validi and Buchanan's bracket, for parts within 0.5% on both sides."""

    file: str
    parts: int
    imbalance: str = "3%"
    seconds: float = 60
    published: str = ""

    @property
    def name(self) -> str:
        return f"{Path(self.file).stem}:{self.parts}"


CASES = {
    "census": [
        Case("NM_tract.graph", 3, "0.5%", published="43 to 43"),
        Case("MS_tract.graph", 4, "0.5%", published="49 to 63"),
        Case("AR_tract.graph", 4, "0.5%", published="41 to 69"),
        Case("UT_tract.graph", 4, "0.5%", published="65 to 75"),
        Case("NV_tract.graph", 4, "0.5%", published="54 to 71"),
    ],
    "sparse": [
        Case("can_161.mtx", 8),
        Case("bcspwr05.mtx", 16),
        Case("bcspwr09.mtx", 8),
        Case("jagmesh7.mtx", 4),
    ],
    "reach": [
        Case("jagmesh7.mtx", 8, seconds=600),
        Case("uk.graph", 4, seconds=600),
        Case("3elt.graph", 4, seconds=600),
    ],
}


def run(
    names: Sequence[str] = ("census", "sparse"), seconds: float | None = None, checks: bool = True
) -> list[Row]:
    return [
        _row(case, seconds or case.seconds, checks)
        for group, cases in CASES.items()
        for case in cases
        if group in names or case.name in names
    ]


def _row(case: Case, seconds: float, checks: bool) -> Row:
    """The search's time leaves out compilation. The checkers' times are of whole commands."""
    with TemporaryDirectory() as folder:
        graph, proof = GRAPHS / case.file, Path(folder, "proof.npz")
        options = (
            f"--parts {case.parts} --imbalance {case.imbalance} --gap 0 --time-limit {seconds}"
        )
        command = f"-m mincut partition --json {options} --certificate"
        found = json.loads(python(*command.split(), proof, graph)[0])
        file = checker.Certificate.read(proof)
        row: Row = {
            "graph": Path(case.file).stem,
            "nodes": found["nodes"],
            "parts": case.parts,
            "imbalance": case.imbalance,
            "bracket": f"{found['lower']} to {found['upper']}",
            "by": str(file.get("method", "-")),
            "search (s)": figure(found["seconds"]),
            "published": case.published,
            "leaves": len(file.get("prices", ())),
            "KB": figure(proof.stat().st_size / 1e3),
        }
        if checks:
            verify = python("-m", "mincut", "verify", graph, "--certificate", proof)[1]
            alone = python(checker.__file__, graph, proof)[1]
            row |= {"verify (s)": figure(verify), "checker.py (s)": figure(alone)}
    return noted(row)


if __name__ == "__main__":
    known = [*CASES, *(case.name for cases in CASES.values() for case in cases)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(known))
    parser.add_argument("--time-limit", type=float, help="in place of each case's own")
    parser.add_argument("--no-checks", action="store_true", help="run neither checker")
    given = parser.parse_args()
    if unknown := set(given.cases) - set(known):
        parser.error(f"no case is named {', '.join(unknown)}. Choose from: {', '.join(known)}")
    rows = run(given.cases or ("census", "sparse"), given.time_limit, not given.no_checks)
    print(tabulate(rows, "keys", "github", disable_numparse=True))
