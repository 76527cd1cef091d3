"""A graph with set sizes, and the one place where a cut is counted."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mincut.errors import InputError
from mincut.graph import Graph
from mincut.runtime.arrays import Floats, Labels


def check_sizes(m: Iterable[int]) -> tuple[int, ...]:
    """The sizes as plain integers: at least three, and only the last may be 0."""
    try:
        sizes = tuple(operator.index(size) for size in m)
    except TypeError as error:
        raise InputError(f"the sizes must be a list of whole numbers; got {m!r}") from error
    if len(sizes) < 3:
        advice = ""
        if len(sizes) == 2 and min(sizes) > 0:
            advice = f". To remove no node, give {sizes[0]},{sizes[1]},0, or --parts 2 for halves"
        elif len(sizes) == 2 and sizes[1] == 0:
            advice = ". With only one part there is nothing to cut"
        raise InputError(
            "at least 3 sizes are needed (two kept sets, then the removed one); "
            f"got {len(sizes)}{advice}"
        )
    for position, size in enumerate(sizes[:-1], start=1):
        if size < 1:
            raise InputError(f"every kept set needs at least 1 node, but size {position} is {size}")
    if sizes[-1] < 0:
        raise InputError(f"the removed set needs 0 nodes or more, but its size is {sizes[-1]}")
    return sizes


def count_cut(graph: Graph, labels: Labels, removed: int) -> float:
    """The weight of the edges between different sets, neither of which is set `removed`.

    The result is an `int` when the graph's weights are integers.
    """
    adjacency = graph.adjacency
    compact = labels.astype(np.min_scalar_type(max(removed, int(labels.max(initial=0)))))
    heads = np.repeat(compact, np.diff(adjacency.indptr))
    tails = compact[adjacency.indices]
    cut = (heads < tails) & (heads != removed) & (tails != removed)
    if not graph.weighted:
        return int(np.count_nonzero(cut))
    weights = adjacency.data[cut]
    return int(weights.sum()) if graph.integral else math.fsum(weights)


@dataclass(frozen=True, eq=False)
class Problem:
    """Split `graph` into sets of the sizes `m`, remove the last, and cut as little as possible.

    The last size may be 0, which is plain partitioning into k - 1 parts.
    """

    graph: Graph
    m: tuple[int, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", check_sizes(self.m))
        if sum(self.m) != self.n:
            raise InputError(f"the sizes sum to {sum(self.m)}, but the graph has {self.n} nodes")

    @property
    def n(self) -> int:
        return self.graph.nodes

    @property
    def k(self) -> int:
        return len(self.m)

    @property
    def columns(self) -> int:
        """The sets that have nodes. The relaxations give an empty removed set no column in X."""
        return self.k if self.m[-1] else self.k - 1

    @cached_property
    def sizes(self) -> Floats:
        """The size of each column's set, as a vector."""
        return np.array(self.m[: self.columns], dtype=np.float64)

    @cached_property
    def cut_pairs(self) -> Floats:
        """The paper's B: entry (i, j) is 1 when an edge between columns i and j is cut."""
        B = 1.0 - np.eye(self.columns)
        B[self.k - 1 :, :] = B[:, self.k - 1 :] = 0.0
        return B

    def labels_in_order(self) -> Labels:
        """The partition that fills the sets in node order."""
        return np.repeat(np.arange(self.k, dtype=np.int32), self.m)

    def cut(self, labels: Labels) -> float:
        """The cut of a partition. Labels that do not have exactly the sizes `m` are refused."""
        if labels.shape != (self.n,) or tuple(np.bincount(labels, minlength=self.k)) != self.m:
            raise ValueError("the labels do not have the problem's sizes")
        return count_cut(self.graph, labels, self.k - 1)

    cost = cut
    """What a search minimises. A `Separation` has another."""

    def fit(self, labels: Labels) -> Labels:
        """Two sides with at least the sizes `m`, in either order, brought to exactly those.

        The surplus nodes that cut the most are removed.
        """
        swapped = np.any(np.bincount(labels, minlength=3)[:2] < self.m[:2])
        labels = np.array([1, 0, 2] if swapped else [0, 1, 2], np.int32)[labels]
        for side in (0, 1):
            members = np.flatnonzero(labels == side)
            crossing = (self.graph.adjacency @ (labels == 1 - side).astype(float))[members]
            labels[members[np.argsort(crossing, kind="stable")[self.m[side] :]]] = 2
        return labels

    def round_up(self, value: float) -> float:
        """The strongest lower bound implied by a valid bound `value`."""
        return self.graph.round_up(value)
