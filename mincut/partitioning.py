"""The question of METIS and KaHIP: so many parts, a cap on their weight, and the least cut."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mincut.errors import InputError
from mincut.graph import Graph
from mincut.node_weights import NodeWeights, as_number
from mincut.problem import count_cut
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.settings import check_whole
from mincut.sizes import exact_imbalance, exact_weight


class Facts(NamedTuple):
    """What is reported of any labels, whether or not they answer the question.

    Attributes:
        fits: no part is empty, and none is above the cap.
        disconnected_parts: how many parts are in several pieces.
        volume: the communication volume: over all nodes, the other parts that hold a neighbour.
    """

    cut: float
    part_weights: tuple[float, ...]
    empty_parts: int
    heavy_parts: int
    disconnected_parts: int
    volume: int

    @property
    def fits(self) -> bool:
        return not (self.empty_parts or self.heavy_parts)


@dataclass(frozen=True, eq=False)
class Partitioning:
    """Split `graph` into `parts` parts, none empty and none heavier than `cap`; cut the least.

    A bound for exact sizes does not hold here, so a method takes this question only by saying so.

    Attributes:
        imbalance: what the cap was made from, if it was not given itself.
    """

    graph: Graph
    parts: int
    weights: NodeWeights
    cap: Fraction
    imbalance: Fraction | None = None

    @classmethod
    def pose(
        cls,
        graph: Graph,
        parts: int,
        node_weights: Floats | None = None,
        imbalance: float | Fraction | str = Fraction(3, 100),
        max_weight: float | Fraction | str | None = None,
    ) -> Partitioning:
        """The cap is `max_weight`, or else floor((1 + `imbalance`) ceil(W / `parts`)).

        W is the sum of the `node_weights`, which are 1 by default, whatever `graph` holds.
        """
        check_whole("the number of parts", parts, least=2)
        if parts > graph.nodes:
            raise InputError(
                f"there are more parts than nodes: {parts} parts need at least {parts} nodes, "
                f"but the graph has {graph.nodes}"
            )
        weights = NodeWeights.of(np.ones(graph.nodes) if node_weights is None else node_weights)
        if max_weight is not None:
            return cls(graph, int(parts), weights, exact_weight(max_weight))
        cap = (1 + exact_imbalance(imbalance)) * math.ceil(weights.total / int(parts))
        return cls(
            graph, int(parts), weights, Fraction(math.floor(cap)), exact_imbalance(imbalance)
        )

    @property
    def n(self) -> int:
        return self.graph.nodes

    @property
    def k(self) -> int:
        """The sets, counted as in `Problem`: the parts, and a removed set that is empty."""
        return self.parts + 1

    @cached_property
    def limit(self) -> int:
        """The cap in the whole units of `weights.low` and `weights.high`; at most their sum."""
        return min(math.floor(self.cap / self.weights.unit), int(self.weights.high.sum()))

    def check_cap(self) -> None:
        """Refuse a cap that plainly no partition keeps."""
        heaviest, cap = int(np.argmax(self.weights.given)), as_number(self.cap)
        weight = self.weights.given[heaviest]
        if weight > cap:
            name = self.graph.names[heaviest] if self.graph.names else heaviest + 1
            raise InputError(
                f"node {name} weighs {weight:.15g}, which is above the cap of {cap}. Use fewer "
                f"parts, a larger --imbalance, or a --max-weight of at least {weight:.15g}"
            )
        if self.parts * self.cap < self.weights.total:
            raise InputError(
                f"{self.parts} parts of at most {cap} cannot hold the total weight of "
                f"{as_number(self.weights.total)}"
            )

    def fits(self, labels: Labels) -> bool:
        """Whether `labels` give each node a part, leave none empty, and keep the cap."""
        if labels.shape != (self.n,) or labels.min() < 0 or labels.max() >= self.parts:
            return False
        if not np.bincount(labels, minlength=self.parts).all():
            return False
        if np.bincount(labels, self.weights.high).max() <= self.limit:
            return True
        return not self.weights.exact and max(self.weights.of_parts(labels, self.parts)) <= self.cap

    def cost(self, labels: Labels) -> float:
        """The cut. Labels that do not fit are refused."""
        if not self.fits(labels):
            raise ValueError("the labels leave a part empty, or break the cap")
        return count_cut(self.graph, labels, self.parts)

    def round_up(self, value: float) -> float:
        return self.graph.round_up(value)

    def describe(self, labels: Labels) -> Facts:
        """`labels` run from 0 to `parts` - 1."""
        weights = self.weights.of_parts(labels, self.parts)
        return Facts(
            cut=count_cut(self.graph, labels, self.parts),
            part_weights=tuple(map(as_number, weights)),
            empty_parts=self.parts - len(np.unique(labels)),
            heavy_parts=sum(weight > self.cap for weight in weights),
            disconnected_parts=int(np.count_nonzero(count_pieces(self.graph, labels) > 1)),
            volume=_volume(self.graph, labels, self.parts),
        )


def count_pieces(graph: Graph, labels: Labels) -> Ints:
    """For each label, the connected components of its nodes."""
    adjacency = graph.adjacency
    inner = np.repeat(labels, np.diff(adjacency.indptr)) == labels[adjacency.indices]
    indptr = np.append(0, np.cumsum(inner, dtype=np.int32))[adjacency.indptr].astype(np.int32)
    uncut = (adjacency.data[inner], adjacency.indices[inner], indptr)
    # The matrix is symmetric, and SciPy finds strong components without transposing it.
    count, piece = connected_components(sp.csr_array(uncut, adjacency.shape), connection="strong")
    label_of_piece = np.empty(count, np.int64)
    label_of_piece[piece] = labels
    return np.bincount(label_of_piece)


def _volume(graph: Graph, labels: Labels, parts: int) -> int:
    nodes = np.repeat(np.arange(graph.nodes), np.diff(graph.adjacency.indptr))
    others = labels[graph.adjacency.indices]
    cut = labels[nodes] != others
    return len(np.unique(nodes[cut] * parts + others[cut]))
