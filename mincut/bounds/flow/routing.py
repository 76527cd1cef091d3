"""The solver of `flow`: it looks for trees that make the bound of `certificate` strong.

It is the method of multiplicative weights. Each tree lengthens the edges that it loads, so later
ones avoid them; and sources whose trees are short are drawn more often, and send more. If nodes may
be removed, they have lengths too, scaled so that they add up to that number of radii.

The trees go in rounds. In a round, each lane takes the sources of its own stretch of the graph, and
its own copy of the lengths. Their changes are then multiplied together. The lanes depend on the
graph alone, so the result is the same on any number of threads.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from mincut.bounds.flow.certificate import FREE, REMOVED, Flows, Network
from mincut.bounds.flow.record import Record
from mincut.bounds.flow.trees import (
    BLOCKED,
    EDGES,
    LOG_PROMISE,
    NODES,
    SQUARES,
    TREES,
    VISITS,
    Lane,
    Room,
    Round,
    route,
)
from mincut.bounds.method import Shape
from mincut.graph import Graph
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.memory import cache_misses
from mincut.runtime.threads import parallel_map

_LANE_NODES = 1000
"""From so many nodes on there are two lanes. On fewer, a round that is long enough for a thread
passes over the graph so often that both lanes would correct the same loads."""
_BUCKETS = 32
"""For each step of a ball's radius on a surface mesh."""
_CHANCES = 0.1, 50.0
"""The range of the priorities by which sources are drawn. With hubs, few nodes are good sources."""
_LENGTHS = 1e-6, 4.0
"""The range of lengths, in radii. No tree uses a longer item."""
_CAPACITIES = 1e6
"""The router takes edge weights to be within this factor of their median."""
_SAFE_ROUND = 40
"""Times the root of the trees so far. In a longer round a length could outgrow a float32."""
_SETTLED = 1000
"""The visits a node in which a routing's age is measured."""
_SHARPNESS, _SHARPENING = 12, 0.4
"""The exponent of the priorities is the first times the age to the second. A young routing's
promises are noisy, while an old one gains by using only its best sources."""
_RATES = 0.21, 0.42
"""Of the lengths' growth, at first and from age 1 on. Early loads are mostly noise around their
sources, and lengths that follow it bend the later trees."""
_AMOUNTS = 64, 20_000
"""The first usual amount, and the largest, which leaves room in 16 bits. From age 1 on it grows
with the root of the age, so that the early trees count for less."""


def lanes_for(nodes: int) -> int:
    return 2 if nodes >= _LANE_NODES else 1


def step_visits(nodes: int) -> int:
    """The tree nodes of one lane in one step: a few passes, and enough to outweigh Python."""
    return max(4 * nodes, min(40_000, 8 * nodes**2))


def step_work(shape: Shape) -> float:
    """The work of one `Routing.step`. Lanes run side by side."""
    visit = (26 + 6 * shape.edges / shape.nodes) * cache_misses(shape.nodes)
    return 1e5 + step_visits(shape.nodes) * visit * lanes_for(shape.nodes) ** 0.25


class Routing:
    """The flows for one case of the branching, on nodes that are renumbered for the cache.

    Args:
        mass: the nodes' weights.
        held: the most that a kept set weighs.
        removed: how many nodes the adversary may remove.
        cuts: whether it may cut edges.

    Attributes:
        state: for each node, whether the case takes it as FREE, KEPT or REMOVED.
        visits: the nodes of all balls so far.
    """

    def __init__(
        self,
        graph: Graph,
        mass: Ints,
        held: float,
        rng: np.random.Generator,
        removed: int = 0,
        cuts: bool = True,
        record: Record | None = None,
    ) -> None:
        self._order = order = reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True)
        rows, place = graph.adjacency[order], np.argsort(order).astype(np.int32)
        adjacency = sp.csr_array((rows.data, place[rows.indices], rows.indptr), rows.shape)
        self.network = network = Network.of(adjacency, mass[order])
        n, self._edges = graph.nodes, graph.edges
        self.removed, self.record, self._cuts, self._rng = removed, record, cuts, rng
        self.state = np.full(n, FREE, np.int8)

        component = connected_components(adjacency, connection="strong")[1]
        self._component_mass = np.bincount(component, network.mass)[component]
        self._held = np.full(n, float(held))
        self._unit = float(np.median(network.capacities)) if graph.edges else 1.0
        relative = network.capacities / self._unit
        capacities = np.append(relative.clip(1 / _CAPACITIES, _CAPACITIES), np.ones(n))
        self._capacities = capacities.astype(np.float32)
        self._per_capacity = 1 / self._capacities

        self._ball = min(n, 3 * n * held / (network.mass.sum() or 1.0)) + 1
        self._lengths: Floats = self._per_capacity.copy()
        self._lengths[: graph.edges] *= cuts
        self._lengths[graph.edges :] *= bool(removed) * (0.01 if cuts else 1)
        self._priorities: Floats = np.ones(n, np.float32)
        self._sums = np.zeros(VISITS + 1)
        self._sums[LOG_PROMISE] = math.log(
            (sum(self._totals(self._lengths)) or 1) / self._ball**0.5
        )
        lanes = range(lanes_for(n))
        self._flows = [Flows.empty(network) for _ in lanes]
        self._rooms = [Room.empty(network, int(_BUCKETS * self._ball**0.5)) for _ in lanes]
        self.visits = self.trees = 0

    @property
    def has_sources(self) -> bool:
        """Only a source whose component weighs more than its set can prove anything."""
        return bool(np.any(self._component_mass > self._held))

    @property
    def flows(self) -> Flows:
        return Flows(*(sum(each[1:], each[0]) for each in zip(*self._flows, strict=True)))

    @property
    def node_lengths(self) -> Floats:
        return self._lengths[self._edges :]

    @property
    def young(self) -> bool:
        """Whether the bound so far still says little of the bound to come."""
        return bool(self._sums[VISITS] < _SETTLED * len(self.state))

    def forecast(self, value: float, spent: float) -> Callable[[float], float]:
        """The bound after more work, if its distance from the promise falls as the work's root."""
        edges, nodes = self._totals(self._lengths)
        promise = edges * self._unit if self._cuts else nodes
        return lambda more: promise - (promise - value) * math.sqrt(spent / (spent + more))

    def hold(self, sizes: Sequence[int]) -> None:
        """Expect the sources that have offered most to lie in the largest of these kept sets."""
        largest_first = np.sort(sizes)[::-1]
        offers = sum(each.offers for each in self._flows)
        ahead = len(self._held) - np.searchsorted(np.sort(offers), offers, side="right")
        own = np.searchsorted(np.cumsum(largest_first), ahead, side="right")
        self._held = largest_first[own.clip(max=len(sizes) - 1)].astype(np.float64)
        if not self.has_sources:
            self._held[:] = largest_first[-1]

    def branch(self, node: int, state: int, memory: int) -> Routing:
        """A copy that covers only the partitions with `node` in this state.

        Its trees so far count for as much as `memory` new ones, and its steps grow to match.
        """
        child = copy.copy(self)
        child.state, child._lengths, child._sums = (
            self.state.copy(),
            self._lengths.copy(),
            self._sums.copy(),
        )
        child.state[node], child.removed = state, self.removed - (state == REMOVED)
        child.node_lengths[node] = 0
        child.visits = child.trees = 0
        keep = min(1.0, memory / (self._sums[TREES] or 1))
        child._flows = [Flows(*(keep * total for total in each)) for each in self._flows]
        child._sums[SQUARES : TREES + 1] *= keep, keep, 1, keep
        return child

    def step(self) -> None:
        """Rounds of `step_visits` a lane. While the lengths change fast, they are short."""
        quota, lanes = step_visits(len(self.state)), len(self._flows)
        goal = self.visits + 0.7 * lanes * quota
        while self.visits < goal:
            trees = self._sums[TREES]
            most = 1 + min(trees / 4 / lanes, _SAFE_ROUND * math.sqrt(trees))
            self._round(int(max(1, min(quota / self._ball, most))))

    def _round(self, count: int) -> None:
        sums, lanes, record = self._sums, len(self._flows), self.record
        sums[EDGES], sums[NODES] = self._totals(self._lengths)
        if not 0 < sums[EDGES] + sums[NODES] < math.inf:
            raise FloatingPointError("the router's lengths are out of range")
        age = sums[VISITS] / len(self.state) / _SETTLED
        sources, chances = self._draw(count * lanes)
        amount = float(np.clip(_AMOUNTS[0] * age**0.5, *_AMOUNTS))
        sharpness = min(max(2.0, _SHARPNESS * age**_SHARPENING), 100.0)
        rate = float(np.clip(_RATES[1] * age**0.25, *_RATES))
        plan = Round(self._per_capacity, self._held, chances, amount, sharpness, rate, float(lanes))

        def run(i: int) -> tuple[Lane, Ints]:
            lane = Lane(self._lengths.copy(), self._priorities.copy(), sums.copy(), self._flows[i])
            lane.lengths[self._edges :][self.state == REMOVED] = BLOCKED
            bits, used = (record.bits[i], record.used[i]) if record else (None, 0)
            log = np.empty((count, 2), np.int64)
            route(self.network, plan, lane, self._rooms[i], sources[i], log, bits, used)
            return lane, log

        results = parallel_map(run, range(lanes))
        if record:
            for i, (_, log) in enumerate(results):
                record.note(i, self._order[sources[i]], log)
        self._merge([lane for lane, _ in results], count * lanes)

    def _draw(self, count: int) -> tuple[Ints, Floats]:
        """Each lane's sources, evenly spread by weight times priority; and each node's chance."""
        mass = self.network.mass * (self._component_mass > self._held)
        chances = self._priorities.clip(*_CHANCES)
        ends = np.cumsum(chances * mass)
        points = (np.arange(count) + self._rng.random(count)) * (ends[-1] / count)
        sources = np.searchsorted(ends, points, side="right").clip(max=len(ends) - 1)
        return sources.reshape(len(self._flows), -1), chances * np.float32(mass.sum() / ends[-1])

    def _merge(self, lanes: list[Lane], trees: int) -> None:
        """Take over what the lanes changed, and measure the lengths in radii again."""
        before, (lengths, priorities, _, _) = self._sums, lanes[0]
        edge_lengths, node_lengths = lengths[: self._edges], lengths[self._edges :]
        changed = slice(0 if before[EDGES] else self._edges, None if before[NODES] else self._edges)
        node_lengths[self.state != FREE] = 0
        for lane in lanes[1:]:
            lane.lengths[self._edges :][self.state != FREE] = 0
            lengths[changed] *= lane.lengths[changed] / self._lengths[changed].clip(min=1e-30)
            np.copyto(priorities, lane.priorities, where=lane.priorities != self._priorities)
        gains = np.sum([lane.state - before for lane in lanes], axis=0)
        self._sums = sums = before + gains / len(lanes)
        sums[TREES:] = (before + gains)[TREES:]
        self.visits, self.trees = self.visits + math.ceil(gains[VISITS]), self.trees + trees
        self._ball = self.visits / self.trees

        totals, promise = self._totals(lengths), math.exp(sums[LOG_PROMISE])
        scales = np.full(2, promise / sum(totals))
        if all(totals):  # each kind keeps its share, but for the nodes' step towards their number
            scales = before[:2] / totals * promise / before[:2].sum()
            taken = np.minimum(node_lengths * scales[NODES], 1).sum()
            scales[NODES] *= np.clip(self.removed / taken, 0.5, 2) ** 0.5
            scales *= promise / (scales @ totals)
        for own, scale, total in zip((edge_lengths, node_lengths), scales, totals, strict=True):
            if total:
                own *= np.float32(scale)
                own.clip(*_LENGTHS, out=own)
        node_lengths[self.state != FREE] = 0
        self._lengths, self._priorities = lengths, priorities

    def _totals(self, lengths: Floats) -> tuple[float, float]:
        """Z for the edges, and for the nodes."""
        weighted = lengths * self._capacities
        return float(weighted[: self._edges].sum()), float(weighted[self._edges :].sum())
