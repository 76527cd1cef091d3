"""The multilevel cycle that partitions and separators share: coarsen, start, and refine upwards."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from mincut.partition.levels import Level, coarsen, merged
from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Deadline

_HEAVIEST = 3
"""A merged node weighs at most so many times the mean of the coarsest level."""


class Refiner(Protocol):
    def __call__(self, level: Level, labels: Labels, share: float, first: bool, /) -> Labels:
        """Improve `labels`, with a `share` of the work. The coarsest level comes `first`.

        It may change `labels` in place.
        """


def cycle(
    level: Level,
    guides: Sequence[Labels],
    nodes: float,
    start: Callable[[Level], Labels],
    refine: Refiner,
    rng: np.random.Generator,
    deadline: Deadline,
    heaviest: int = 2**62,
    too_coarse: Callable[[Level], bool] = lambda _level: False,
) -> Labels:
    """Labels for `level`, refined at each level of a random coarsening.

    Without `guides`, it coarsens to about so many `nodes`, and calls `start` there. With them it
    starts from the first, on a level of random coarseness that keeps the boundaries of them all.
    There a move can trade a whole stretch of one's boundary for another's.

    A level's share of the work follows the length of a mesh's boundary, the root of its nodes.
    """
    if guides:
        nodes *= (len(level.mass) / nodes) ** rng.random()
    heaviest = min(heaviest, max(2, int(_HEAVIEST * int(level.mass.sum()) / nodes)))
    levels, parents = coarsen(level, int(nodes), heaviest, rng, deadline, guides)
    while parents and too_coarse(levels[-1]):
        del levels[-1], parents[-1]
    roots = [len(each.mass) ** 0.5 for each in levels]
    shares = [root / sum(roots) for root in roots]
    labels = merged(guides[0], parents).copy() if guides else start(levels[-1])
    labels = refine(levels.pop(), labels, shares.pop(), True)
    while levels:
        labels = refine(levels.pop(), labels[parents.pop()], shares.pop(), False)
    return labels
