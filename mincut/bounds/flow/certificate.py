"""The certificate of `flow`: what any weighted collection of trees proves about cuts.

A tree from the source s sends y w_v to each of its nodes v, where w_v is that node's weight. If s
lies in a kept set that weighs at most U, then at least y (w(tree) - U) of that flow ends outside
the set, and so crosses a cut edge or enters a removed node. Let `offers` sum y over the trees of
each source, and `delivered` sum y w(tree). A node's inflow counts all flow that enters it, whether
that ends there or passes on. So

    the load on the cut edges  >=  F = sum over kept s of (delivered_s - offers_s U_s)
                                       - the inflow of the removed nodes.

Under a cap, every U_s is that cap. With given sizes, the least F over all partitions is a
transportation problem. For any t > 0, an edge of weight c carries at most t c + max(0, load - t c),
so

    cut >= (F - sum over all edges of max(0, load - t c)) / t.

The best t gives a fractional knapsack: the least weight of edges that can carry F. This is the
multicommodity flow argument of Leighton and Rao, with local trees and a removed set.

A solver only proposes trees. They are checked here, and every load is counted here.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from mincut.linalg.transport import least_cost
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import kernel

FREE, KEPT, REMOVED = 0, 1, 2
"""What a case of the branching assumes about a node."""
_ROUND_OFF = 1e-9
"""Relative. The totals are sums of non-negative float64 terms, so their errors are far smaller."""


class Network(NamedTuple):
    """A graph in CSR form, with unsigned indices.

    Attributes:
        edge_of: for each entry, the number of its edge.
        capacities: the edges' weights.
        mass: the nodes' weights.
    """

    indptr: Ints
    indices: Ints
    edge_of: Ints
    capacities: Floats
    mass: Floats

    @classmethod
    def of(cls, adjacency: sp.csr_array, mass: Floats) -> Network:
        """A row's entries keep their order, which need not be that of their columns."""
        n, columns = len(mass), adjacency.indices
        rows = np.repeat(np.arange(n, dtype=np.int32), np.diff(adjacency.indptr))
        up, down = np.flatnonzero(rows < columns), np.flatnonzero(rows > columns)
        edge_of = np.empty(len(rows), np.uint32)
        for entries, low, high in ((up, rows, columns), (down, columns, rows)):
            keys = low[entries].astype(np.int64) * n + high[entries]
            edge_of[entries[np.argsort(keys)]] = np.arange(len(up))
        capacities = np.empty(len(up))
        capacities[edge_of[up]] = adjacency.data[up]
        pattern = adjacency.indptr.astype(np.uint32), columns.astype(np.uint32)
        return cls(*pattern, edge_of, capacities, mass.astype(np.float64))


class Flows(NamedTuple):
    """The totals of the trees sent so far."""

    loads: Floats
    inflows: Floats
    offers: Floats
    delivered: Floats

    @classmethod
    def empty(cls, network: Network) -> Flows:
        return cls(np.zeros(len(network.capacities)), *np.zeros((3, len(network.mass))))

    def forced(self, cap: float) -> float:
        """F, if no part weighs more than `cap`."""
        return self.delivered.sum() * (1 - _ROUND_OFF) - self.offers.sum() * cap

    def crossing(self, m: Sequence[int], state: Ints) -> float:
        """F for every partition with the sizes m that fits `state`. Each node must weigh 1."""
        sizes, counts = np.unique(m[:-1], return_counts=True)  # equal sets are pooled
        if not m[-1]:  # the worst case has the greatest offers in the largest sets
            held = np.sort(self.offers) @ np.repeat(sizes, sizes * counts)
            return float(self.delivered.sum() * (1 - _ROUND_OFF) - held)
        costs = np.column_stack(
            [self.delivered[:, None] - np.outer(self.offers, sizes), -self.inflows]
        )
        scale = float(np.abs(costs).max(axis=1).sum() + self.delivered.sum())
        costs[state == KEPT, -1] += 2 * scale  # dearer than any partition that fits
        costs[state == REMOVED, :-1] += 2 * scale
        return least_cost(costs, [*(sizes * counts), m[-1]]) - _ROUND_OFF * scale

    def least_cut(self, capacities: Floats, forced: float) -> tuple[float, float]:
        """The bound from F = `forced`, and the t that gives it."""
        busy = np.flatnonzero((self.loads > 0) & (capacities > 0))
        if forced <= 0 or not len(busy):
            return 0.0, 1.0
        density = self.loads[busy] / capacities[busy]
        order = np.argsort(-density)
        free = self.loads[capacities == 0].sum()
        last = np.searchsorted(np.cumsum(self.loads[busy[order]]), forced - free)
        t = float(density[order[min(last, len(order) - 1)]])
        overflow = np.maximum(self.loads * (1 + _ROUND_OFF) - t * capacities, 0).sum()
        return max(float(forced * (1 - _ROUND_OFF) - overflow), 0.0) / t, t


class Tree(NamedTuple):
    """Room for one tree. Place 0 has the source.

    Attributes:
        nodes: the node at each place.
        parents: for each later place, an earlier one.
        entries: the entry of the adjacency matrix that leads from there.
        flows: the flow into each place, which `send` fills in.
        marks: a flag for each node, which only `send` uses.
    """

    nodes: Ints
    parents: Ints
    entries: Ints
    flows: Floats
    marks: Ints

    @classmethod
    def empty(cls, n: int) -> Tree:
        nodes, parents, entries = np.zeros((3, n), np.uint32)
        return cls(nodes, parents, entries, np.zeros(n), np.zeros(n, np.uint8))


@kernel
def send(network: Network, totals: Flows, tree: Tree, size: int, amount: float) -> None:
    """Send `amount` w_v to each of the first `size` nodes of `tree`, after checking it."""
    indptr, indices, edge_of, _, mass = network
    nodes, parents, entries, flows, marks = tree
    sound = amount >= 0 and 0 < size <= len(mass) and nodes[0] < len(mass)
    for i in range(1, size if sound else 0):
        if parents[i] >= i:
            sound = False
            break
        above = nodes[parents[i]]
        if not indptr[above] <= entries[i] < indptr[above + 1] or indices[entries[i]] != nodes[i]:
            sound = False
            break
    for i in range(size if sound else 0):
        sound &= marks[nodes[i]] == 0
        marks[nodes[i]], flows[i] = 1, amount * mass[nodes[i]]
    if not sound:
        raise ValueError("a proposed route is not a tree from its source, or its flow is negative")
    for i in range(size - 1, 0, -1):
        flow = flows[i]
        flows[parents[i]] += flow
        totals.loads[edge_of[entries[i]]] += flow
        totals.inflows[nodes[i]] += flow
        marks[nodes[i]] = 0
    marks[nodes[0]] = 0
    totals.offers[nodes[0]] += amount
    totals.delivered[nodes[0]] += flows[0]
