"""A graph's weights as integers, and the network whose maximum flow is `certificate`'s best f.

With removal, node v has two copies: 2 v with a supply of alpha, and 2 v + 1 with a demand of beta.
The flow f(u, v) runs from 2 u to 2 v + 1. In a minimum cut, v is in A if 2 v is on the source side,
and in B if 2 v + 1 is on the sink side. Without removal, the two copies are one, and the network is
the graph itself.
"""

from __future__ import annotations

import copy
import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mincut.bounds.branch.certificate import IntegerGraph
from mincut.graph import Graph
from mincut.linalg.max_flow import Arcs
from mincut.partition.layout import lay_out
from mincut.runtime.arrays import Ints, Labels

_TOTAL_BITS = 51
"""Weights are scaled until n times the greatest degree has this many bits. Prices are integers too,
so a large scale makes them fine."""
_HEADROOM = 16
"""The price of a node of the mean size, and any reward, may be this many times any degree."""
_PRICE_BITS = 6
"""A step of 1 in a price changes the price of all nodes by 2^-6 of a typical edge, or less."""
_QUANTILES = (0.0, 0.1, 0.25, 0.5)


class Network:
    """The graph with each weight lowered to `cap`, multiplied by `scale`, and rounded down.

    So no cut is above `scale` times the true one. `scale` is a power of 2, which makes the product
    exact. The nodes are renumbered so that neighbours lie close in memory. They have size 1 and no
    reward, except in the copies that `with_sizes` and `with_rewards` make.

    Attributes:
        order: the given number of each node.
        height: each node's place in an order from one end of the graph to the other.
        total: the sum of the sizes.
        grain: every cut is a multiple of this.
        typical: the median weight.
        light_weights: the least weight, and a few others up to the median.
        component_sizes: for each node, the number of nodes in its connected component.
        capacities: those of `arcs`.
    """

    def __init__(self, graph: Graph, cap: float = math.inf, removal: bool = True) -> None:
        n, self.cap, self.total = graph.nodes, cap, graph.nodes
        self.order, rising = lay_out(graph)
        self.height = np.argsort(rising)[self.order]
        matrix = sp.csr_array(graph.adjacency[self.order][:, self.order])
        matrix.data = np.minimum(matrix.data, cap)
        self.scale = 2.0 ** (_TOTAL_BITS - math.frexp(n * (matrix.sum(axis=1).max() or 1.0))[1])
        matrix.data = np.floor(matrix.data * self.scale).astype(np.int64)
        matrix.eliminate_zeros()
        matrix.sort_indices()
        self.grain = int(np.gcd.reduce(matrix.data)) or int(self.scale)
        self.typical = int(np.median(matrix.data)) if matrix.nnz else self.grain
        most = max(int(matrix.sum(axis=1).max()), self.grain)
        indptr, indices = (array.astype(np.uint32) for array in (matrix.indptr, matrix.indices))
        sizes, rewards = np.ones(n, np.int64), np.zeros(n, np.int64)
        self.graph = IntegerGraph(
            indptr, indices, matrix.data, sizes, rewards, most, most, int(removal)
        )
        light = np.quantile(matrix.data, _QUANTILES, method="lower") if matrix.nnz else ()
        self.light_weights = sorted(set(map(int, light)))
        component = connected_components(matrix)[1]
        self.component_sizes = np.bincount(component)[component]
        mirrored = sp.csr_array((np.arange(matrix.nnz), indices, indptr), (n, n)).T.tocsr().data
        self.arcs, self.capacities = Arcs(indptr, indices, mirrored.astype(np.uint32)), matrix.data
        if removal:
            self.arcs, self.capacities = _two_copies(matrix, mirrored, 2 * most)

    @property
    def nodes(self) -> int:
        return len(self.order)

    @property
    def most_reward(self) -> int:
        return _HEADROOM * self.graph.most_degree

    def node_shift(self, weights: Ints) -> int:
        """The bits to drop from node weights, so that whole prices on them are fine enough."""
        most = max(self.typical >> _PRICE_BITS, self.nodes << _PRICE_BITS)
        return (int(weights.sum()) // most).bit_length()

    def with_sizes(self, sizes: Ints) -> Network:
        """`sizes` are in the given order. There must be no removal."""
        other, total = copy.copy(self), int(sizes.sum())
        most_price = self.most_reward * self.nodes // max(total, self.nodes)
        other.graph = self.graph._replace(sizes=sizes[self.order], most_price=most_price)
        other.total = total
        return other

    def with_rewards(self, rewards: Ints) -> Network:
        """`rewards` are in the network's order, and at most `most_reward` either way."""
        other = copy.copy(self)
        other.graph = self.graph._replace(rewards=rewards)
        return other

    def with_weights(self, weights: Ints) -> Network:
        """The same edges with `weights` that are no greater. There must be no removal."""
        other = copy.copy(self)
        other.graph, other.capacities = self.graph._replace(weights=weights), weights
        return other

    def cut(self, labels: Labels) -> int:
        """The integer cut between the labels 0 and 1, which are in the given order."""
        indptr, indices, weights = self.graph[:3]
        own = labels[self.order]
        return int(weights[(np.repeat(own, np.diff(indptr)) == 0) & (own[indices] == 1)].sum())

    def in_given_order(self, labels: Ints) -> Labels:
        given = np.empty(self.nodes, np.int32)
        given[self.order] = labels
        return given


def _two_copies(matrix: sp.csr_array, mirrored: Ints, unlimited: int) -> tuple[Arcs, Ints]:
    """Each copy of v lists the arc to v's other copy, and then one for each of v's edges.

    The arcs from second copies are the reverse ones, and have no capacity.
    """
    n, degrees = matrix.shape[0], np.diff(matrix.indptr)
    first = np.append(0, np.cumsum(np.repeat(degrees + 1, 2)))
    rows, entries = np.repeat(np.arange(n), degrees), np.arange(matrix.nnz)
    place = 1 + entries - matrix.indptr[rows]
    forward = np.concatenate([first[:-1:2], first[2 * rows] + place])
    reverse = np.concatenate([first[1::2], (first[2 * rows + 1] + place)[mirrored]])
    head, sister = np.empty(first[-1], np.uint32), np.empty(first[-1], np.uint32)
    head[forward] = 2 * np.concatenate([np.arange(n), matrix.indices]) + 1
    head[reverse] = 2 * np.concatenate([np.arange(n), rows])
    sister[forward], sister[reverse] = reverse, forward
    capacities = np.zeros(first[-1], np.int64)
    capacities[forward] = np.concatenate([np.full(n, unlimited), matrix.data])
    return Arcs(first.astype(np.uint32), head, sister), capacities
