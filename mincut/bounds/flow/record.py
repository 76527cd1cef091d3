"""The trees of a routing, as the arrays of a certificate. The checker trusts none of it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mincut.bounds.method import Certificate
from mincut.checker import SCALE_BITS
from mincut.graph import Graph
from mincut.runtime.arrays import Floats, Ints

MOST_BITS, MOST_TREES = 2**27, 2**20
"""The limits of a certificate: 16 MiB before compression, which a checker reads in seconds."""
_MASS_BITS = 26
"""Of the total node weight. With 16 for an amount and 20 for the trees, no sum overflows."""


class Record:
    """The trees that each lane has sent, and the integer weights that the checker will use.

    Attributes:
        shift: the node weights lose so many of their lowest bits.
    """

    def __init__(self, graph: Graph, total_mass: int, lanes: int) -> None:
        self.shift = max(0, total_mass.bit_length() - _MASS_BITS)
        self._cap = float(graph.degrees.max())
        self._scale = 2.0 ** (SCALE_BITS - 1 - math.frexp(graph.nodes * self._cap)[1])
        self.bits = [np.zeros(MOST_BITS // 8 + 1, np.uint8) for _ in range(lanes)]
        self.used, self._trees = [0] * lanes, 0
        self._rounds: list[list[Ints]] = [[] for _ in range(lanes)]

    @property
    def overflowed(self) -> bool:
        return sum(self.used) > MOST_BITS or self._trees > MOST_TREES

    def rounded(self, capacities: Floats) -> Floats:
        return np.floor(capacities * self._scale) / self._scale

    def note(self, lane: int, sources: Ints, log: Ints) -> None:
        """Add a round's trees. `log` has the amount of each, and where its bits end."""
        self._rounds[lane].append(np.column_stack([sources, log])[log[:, 0] > 0])
        self.used[lane] = int(log[-1, 1])
        self._trees += len(self._rounds[lane][-1])

    def snapshot(self, threshold: float) -> Certificate:
        """A function that makes the arrays for the trees so far, with t = `threshold`."""
        rounds, used = [list(each) for each in self._rounds], list(self.used)

        def arrays() -> dict[str, Any]:
            before = np.cumsum([0, *used])
            shifted = zip(rounds, before, strict=False)
            trees = np.concatenate([np.add(np.vstack(own), (0, 0, at)) for own, at in shifted])
            bits = [np.unpackbits(each, count=n) for each, n in zip(self.bits, used, strict=True)]
            mantissa, exponent = math.frexp(threshold)
            return {
                "sources": trees[:, 0].astype(np.int32),
                "amounts": trees[:, 1].astype(np.uint16),
                "tree_starts": np.append(0, trees[:, 2]),
                "tree_bits": np.packbits(np.concatenate(bits)),
                "threshold": int(mantissa * 2**53),
                "threshold_shift": 53 - exponent + round(math.log2(self._scale)),
                "scale": self._scale,
                "cap": self._cap,
                "node_shift": self.shift,
            }

        return arrays
