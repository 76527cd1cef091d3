"""The end of a search: from what each method found to one bracket."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mincut.bounds.method import Certificate
from mincut.errors import MincutError
from mincut.result import Guarantee, MethodResult, ProofArrays, best_lower
from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Stop


class Outcome(NamedTuple):
    """A bracket.

    Attributes:
        prover: the method that gave `lower`; None if none was above what was known before.
    """

    lower: float
    upper: float
    labels: Labels
    prover: MethodResult | None
    proof: ProofArrays | None
    methods: tuple[MethodResult, ...]
    stopped: Stop | None


def conclude(
    results: Sequence[MethodResult],
    counted: Mapping[str, Certificate | None],
    known: float,
    best: tuple[float, Labels],
    stopped: Stop | None,
) -> Outcome:
    """The bracket from a `known` lower bound, the `best` cost and labels, and the `results`.

    `counted` names the methods whose bounds may enter it, each with its certificate if it has one.
    """
    upper, labels = best
    if (highest := max(known, best_lower(results))) > upper:
        raise MincutError(f"internal error: a lower bound of {highest} is above {upper}")
    entries = [each for each in results if each.name in counted]
    lower = max(known, best_lower(entries))
    provers = [each for each in entries if best_lower([each]) == lower > known]
    prover = max(provers, key=lambda each: each.guarantee is Guarantee.PROVED, default=None)
    certificate = counted[prover.name] if prover else None
    proof = (prover.name, certificate()) if prover and certificate else None
    methods = tuple(each.checked_against(upper) for each in results)
    return Outcome(lower, upper, labels, prover, proof, methods, stopped)
