"""From prices to the questions of `branch`. All in integers, and trusted.

For any prices q, twice a partition's cut is q(all) plus the sum of cut(A) - q(A) over its P parts.
So if the cut is at most L, some part A has

    cut(A) - q(A) <= (2 L - q(all)) / P.

With q as the rewards, `branch` counts the left side as a cost, raised by the sum of the positive q.

Its groups of paths need a limit on cut(A) alone. Take a share s from 0 to 1, and let one flow show
that every set has s cut(A) + tolls > R. As its cost is that plus (1 - s) cut(A), an answer has

    cut(A) < (limit - R) / (1 - s).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mincut.bounds.branch.certificate import A, Question
from mincut.bounds.branch.node import PRUNED, bound_node, new_bounder
from mincut.bounds.branch.parts import OnePart
from mincut.bounds.branch.proof import Proof
from mincut.bounds.branch.record import proof_arrays
from mincut.checker import SHARE_BITS
from mincut.runtime.arrays import Floats, Labels

_SHARES = (0, 32, 64, 96, 128, 160, 192, 224)
"""The values of s to try, in units of 2^-SHARE_BITS."""


class _Floor(NamedTuple):
    """At these `prices`, a flow shows that every set has s cut + tolls > `refuted`."""

    share: int
    refuted: int
    prices: tuple[int, ...]

    def most_cut(self, limit: int) -> int:
        return max(((limit - self.refuted) << SHARE_BITS) // (2**SHARE_BITS - self.share), 0)


class Claim:
    """That no set is cheap enough, at the prices `q`, to be a part of a cut below some target.

    `q` is in the network's order, and in units of its typical weight.

    Attributes:
        work: spent on the flows that limit an answer's cut.
    """

    def __init__(self, part: OnePart, parts: int, q: Floats) -> None:
        most = part.network.most_reward
        rewards = np.clip(q * part.network.typical, -most / 2, most / 2).astype(np.int64)
        self.network, self._part, self._parts = part.network.with_rewards(rewards), part, parts
        self._total, self._positive = int(rewards.sum()), int(rewards[rewards > 0].sum())
        self.work = 0
        self._floors = [self._floor(share) for share in _SHARES]

    def question(self, target: int) -> Question:
        """Its answer no proves that every partition cuts `target` grains or more."""
        twice = 2 * (target - 1) * self.network.grain
        limit = (twice - self._total) // self._parts + self._positive
        return self._question(limit, limit - min(each.most_cut(limit) for each in self._floors))

    def top(self, labels: Labels) -> int:
        """The highest target whose question the set A of these labels does not answer."""
        inside = labels[self.network.order] == A
        value = self.network.cut(labels) - int(self.network.graph.rewards @ inside)
        return -(-(self._parts * value + self._total) // (2 * self.network.grain))

    def arrays(self, proof: Proof, target: int) -> dict[str, Any]:
        """The certificate, from a proof that refutes the target's question."""
        question = self.question(target)
        floor = min(self._floors, key=lambda each: each.most_cut(question.limit))
        return proof_arrays(proof, question) | {
            "node_shift": self._part.shift,
            "node_prices": self.network.graph.rewards[np.argsort(self.network.order)],
            "most_cut": floor.most_cut(question.limit),
            "share": floor.share,
            "rest_prices": np.array(floor.prices),
        }

    def _question(self, limit: int, least_tolls: int = 0) -> Question:
        return Question(self._part.a, self._part.b, self.network.total, limit, least_tolls)

    def _floor(self, share: int) -> _Floor:
        """By bisection, to a quarter of an edge. No cost is negative, so -1 needs no flow."""
        network = self.network.with_weights((self.network.graph.weights >> SHARE_BITS) * share)
        floor, high = _Floor(share, -1, (0, 0)), 2 * self._positive - self._total
        bounder = new_bounder(network, self._question(high))
        while high - floor.refuted > network.typical // 4 + 1:
            middle = (floor.refuted + high) // 2
            outcome, work = bound_node(bounder._replace(question=self._question(middle)))
            self.work += work
            if outcome == PRUNED:
                prices = bounder.prices - bounder.prices.min()
                floor = _Floor(share, middle, tuple(prices.tolist()))
            else:
                high = middle
        return floor
