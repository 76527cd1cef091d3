"""Node weights as whole numbers, so that a cap can be kept and proved without round-off."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from mincut.runtime.arrays import Floats, Ints, Labels

_TOTAL_BITS = 50
"""Of the sum of the whole numbers. A float holds every partial sum exactly."""
_MOST_DENOMINATOR = 10**7
"""Two fractions with such denominators differ by far more than a float's last place."""


@dataclass(frozen=True, eq=False)
class NodeWeights:
    """Node v weighs from `low[v]` to `high[v]` times the `unit`.

    If the weights are the floats nearest to multiples of one simple fraction, as 0.1 and 1/3 are,
    they are taken to be those multiples, and `low` is `high`. Otherwise a lower bound must use
    `low`, which every partition within a cap fits; and a heuristic `high`, which only those fit.
    """

    given: Floats
    unit: Fraction
    low: Ints
    high: Ints

    @classmethod
    def of(cls, weights: Floats) -> NodeWeights:
        """`weights` are finite, and not negative."""
        if denominator := _common_denominator(weights):
            whole = np.rint(weights * denominator).astype(np.int64)
            divisor = int(np.gcd.reduce(whole)) or 1
            whole //= divisor
            return cls(weights, Fraction(divisor, denominator), whole, whole)
        bits = _TOTAL_BITS - math.frexp(weights.sum())[1]
        scaled = np.ldexp(weights, bits)
        high = np.maximum(np.ceil(scaled), weights > 0).astype(np.int64)
        return cls(weights, Fraction(2) ** -bits, np.floor(scaled).astype(np.int64), high)

    @property
    def exact(self) -> bool:
        return self.low is self.high

    @cached_property
    def total(self) -> Fraction:
        return self.of_parts(np.zeros(len(self.given), np.int32), 1)[0]

    def of_parts(self, labels: Labels, parts: int) -> list[Fraction]:
        """The weight of each part, with no round-off."""
        if self.exact:
            return [int(each) * self.unit for each in np.bincount(labels, self.low, parts)]
        ends = np.cumsum(np.bincount(labels, minlength=parts))[:-1]
        return [_exact_sum(each) for each in np.split(self.given[np.argsort(labels)], ends)]


def as_number(value: Fraction) -> float:
    """An `int` if `value` is whole, or else the nearest float."""
    return int(value) if value.denominator == 1 else float(value)


def _common_denominator(weights: Floats) -> int | None:
    denominator, total = 1, float(weights.sum())
    while denominator <= _MOST_DENOMINATOR and denominator * total < 2**_TOTAL_BITS:
        odd = weights[np.rint(weights * denominator) / denominator != weights]
        if not len(odd):
            return denominator
        own = Fraction(odd[0]).limit_denominator(_MOST_DENOMINATOR).denominator
        if denominator % own == 0:
            break
        denominator = math.lcm(denominator, own)
    return None


def _exact_sum(values: Iterable[float]) -> Fraction:
    """`math.fsum` rounds only once, so summing again what it left over soon ends."""
    terms, total = list(values), Fraction(0)
    while rounded := math.fsum(terms):
        total += Fraction(rounded)
        terms.append(-rounded)
    return total
