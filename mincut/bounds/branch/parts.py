"""One part of a partition as the side A of a question, and all other parts as B."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mincut.bounds.branch.network import Network
from mincut.partitioning import Partitioning
from mincut.problem import Problem


class OnePart(NamedTuple):
    """In the sizes of `network`, any part has at least `a`, and the others at least `b` together.

    The sizes are the node weights, less their last `shift` bits. So a set with such sizes may yet
    break the cap.
    """

    network: Network
    a: int
    b: int
    shift: int

    @classmethod
    def of(cls, problem: Problem | Partitioning, cap: float) -> OnePart:
        """No node is removed. Edge weights are lowered to `cap`."""
        network, ones = Network(problem.graph, cap, removal=False), np.ones(problem.n, np.int64)
        if isinstance(problem, Problem):
            return cls(network.with_sizes(ones), min(problem.m[:-1]), problem.n - max(problem.m), 0)
        shift = network.node_shift(problem.weights.low)
        sizes, most = problem.weights.low >> shift, problem.limit >> shift
        if most >= sizes.sum():  # it only remains that no part is empty
            sizes, most = ones, problem.n
        total, least, others = int(sizes.sum()), int(sizes.min()), problem.parts - 1
        a, b = max(total - others * most, least), max(total - most, others * least)
        return cls(network.with_sizes(sizes), a, b, shift)
