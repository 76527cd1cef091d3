"""The paper's printed figures, and which of its rows each of ours stands beside."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path
from typing import Any

CITATION = "Pong, Sun, Wang and Wolkowicz (arXiv:1401.5170)"
METHODS = ("eig_basic", "eig_-L", "eig_A", "QP", "SDP", "DNN")
"""The methods that the paper derives."""

_IDENTITIES = (("m1", "m2"), ("n", "k", "edges"))


def paper_row(table: int, record: dict[str, Any]) -> dict[str, Any]:
    """The row of the paper's `table` with the sizes of `record`; empty if there is none."""
    for row in _read(table):
        columns = next(names for names in _IDENTITIES if names[0] in row)
        if all(row[name] == record.get(name) for name in columns):
            return row
    return {}


@cache
def _read(table: int) -> list[dict[str, Any]]:
    path = Path(__file__).parent / "paper" / f"table{table}.csv"
    if not path.exists():
        return []
    return [
        {name: float(cell) if "." in cell else int(cell) for name, cell in row.items()}
        for row in csv.DictReader(path.read_text().splitlines())
    ]
