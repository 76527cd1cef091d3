"""The paper's general claims, counted on our results."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from mincut.bench.report import paper
from mincut.bench.report.layout import Records
from mincut.bench.report.records import Record, has

_RANDOM_TABLES = (2, 4, 6)


@dataclass(frozen=True)
class Claim:
    """A statement, and for each case that tests it, where that is and whether it holds."""

    statement: str
    unit: str
    cases: Sequence[tuple[str, bool]]


def count_claims(tables: dict[str, Records]) -> list[Claim]:
    """The claims that at least one row of `tables` bears on."""

    def rows(statement: str, test: Callable[[Record], bool | None]) -> Claim:
        verdicts = ((name, test(row)) for name, records in tables.items() for row in records)
        return Claim(
            statement, "rows", [(name, held) for name, held in verdicts if held is not None]
        )

    claims = [
        rows("Lower bounds: eig_-L ≤ eig_A", lambda row: _at_most(row, "eig_-L", "eig_A")),
        rows("Lower bounds: eig_A ≤ QP", lambda row: _at_most(row, "eig_A", "QP")),
        rows(
            "Lower bounds on random graphs: QP ≤ SDP",
            lambda row: (
                _at_most(row, "QP", "SDP") if row.get("paper_table") in _RANDOM_TABLES else None
            ),
        ),
        rows("No lower bound of the paper's is above DNN's", lambda row: _wins(row, "lower", max)),
        rows("No rounding of the paper's is below DNN's", lambda row: _wins(row, "upper", min)),
        Claim(
            "The sparser of two graphs has the larger gap", "pairs of rows", list(_pairs(tables))
        ),
    ]
    return [claim for claim in claims if claim.cases]


def _at_most(row: Record, weaker: str, stronger: str) -> bool | None:
    first, second = row.get(f"lower_{weaker}"), row.get(f"lower_{stronger}")
    return None if first is None or second is None else first <= second


def _wins(row: Record, side: str, best: Callable[[list[float]], float]) -> bool | None:
    bounds = [row[key] for name in paper.METHODS if row.get(key := f"{side}_{name}") is not None]
    if row.get(f"{side}_DNN") is None or len(bounds) < 2:
        return None
    return row[f"{side}_DNN"] == best(bounds)


def _pairs(tables: dict[str, Records]) -> Iterator[tuple[str, bool]]:
    """Every pair of rows within each of the tables that vary the density."""
    for name, records in tables.items():
        if has(records, "paper_density"):
            points = sorted(
                (r["density"], r["rel_gap"]) for r in records if r["rel_gap"] is not None
            )
            for sparser, denser in itertools.combinations(points, 2):
                yield name, sparser[1] > denser[1]
