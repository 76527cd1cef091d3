"""The router's inner loop: grow a ball, send flow along its tree, and lengthen what that used.

Edges and nodes have lengths. Around a source, let M(B) be the sum of w_v times the distance of v
over a ball B. A unit of flow that is forced out of a set of weight U then costs the `radius`
M(B) / (w(B) - U). The ball that ends at that distance makes it least, and holds about three parts
on a surface mesh. Nothing here takes time in proportion to the whole graph.

With Z the sum of capacity times length, trees of this radius `promise` the bound Z / radius. That
is the dual of the spreading metrics of Even, Naor, Rao and Schieber.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mincut.bounds.flow.certificate import Flows, Network, Tree, send
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import int64, kernel

EDGES, NODES = 0, 1
SQUARES, LOG_PROMISE, TREES, VISITS = 2, 4, 5, 6
"""Places in `Lane.state`: Z for edges and for nodes, then Q for each (see `_lengthen`), the
logarithm of the usual promise, and two counts. A visit to a hub counts for more, by its edges."""
BLOCKED = np.float32(1e30)
"""The length of a node that no path may enter, and the distance of one that none has reached."""
MOST_AMOUNT = 3
"""No source sends more than so many times the usual amount."""
_NEAR = 0.005
"""A source's priority is noted for this share of its ball, the nearest."""
_LEARNING = 0.01
"""How fast the usual promise moves, so that the sources send the usual amount on average."""
_RANGE = 2.0
"""The buckets reach so many times the usual radius. The last one takes all that lies beyond."""
_NONE = np.uint32(2**32 - 1)


class Room(NamedTuple):
    """One thread's working memory.

    Attributes:
        heads: each bucket's latest offer.
        queue: each offer's node, its parent's place, its entry, and the bucket's offer before it.
        edges: the edge into each place of the tree.
    """

    tree: Tree
    distances: Floats
    heads: Ints
    queue: Ints
    edges: Ints

    @classmethod
    def empty(cls, network: Network, buckets: int) -> Room:
        n, offers = len(network.mass), len(network.indices) + 2
        heads, queue = np.full(buckets + 1, _NONE), np.zeros((offers, 4), np.uint32)
        return cls(Tree.empty(n), np.full(n, BLOCKED), heads, queue, np.zeros(n, np.uint32))


class Lane(NamedTuple):
    """What one thread changes in a round. `lengths` are the edges', and then the nodes'."""

    lengths: Floats
    priorities: Floats
    state: Floats
    flows: Flows


class Round(NamedTuple):
    """What the lanes of a round share.

    Attributes:
        per_capacity: 1 / c, in the order of the lengths.
        held: U for each source.
        chances: how much more often than on average each node is drawn as a source.
        amount: the usual one.
        sharpness: a source's priority is its promise over the usual one, to this power.
        rate: of the lengths' growth; see `_lengthen`.
    """

    per_capacity: Floats
    held: Floats
    chances: Floats
    amount: float
    sharpness: float
    rate: float
    lanes: float


@kernel
def route(
    network: Network,
    plan: Round,
    lane: Lane,
    room: Room,
    sources: Ints,
    log: Ints,
    bits: Ints | None,
    used: int,
) -> None:
    """A tree from each of the `sources`. Row i of `log` gets its amount, and where its bits end.

    The trees are written to `bits` after the first `used`, as far as there is room. With None
    for `bits`, the code that writes them is not compiled.
    """
    lengths, state, tree, edges = lane.lengths, lane.state, room.tree, len(network.capacities)
    for number, source in enumerate(sources):
        usual = (state[EDGES] + state[NODES]) * math.exp(-state[LOG_PROMISE])
        size, scanned, radius = _grow(network, lengths, room, source, plan.held[source], usual)
        state[VISITS] += (size + scanned * len(network.mass) / len(network.indices)) / 2
        priority = 0.0
        if 0 < radius < BLOCKED:
            state[TREES] += 1
            if state[TREES] == 1:
                state[LOG_PROMISE] += math.log(usual / radius)
                usual = radius
            priority = min(usual / radius, 2.0) ** plan.sharpness
        for i in range(1 + int(_NEAR * size)):
            lane.priorities[tree.nodes[i]] = priority
        share = min(priority / plan.chances[source], MOST_AMOUNT)
        if priority:
            pace = max(_LEARNING, min(1.0, 8 / state[TREES]))
            state[LOG_PROMISE] += pace * (share - 1) / plan.sharpness
        amount = int64(plan.amount * share)
        if amount:
            send(network, lane.flows, tree, size, float(amount))
            if state[EDGES]:
                for i in range(1, size):
                    room.edges[i] = network.edge_of[tree.entries[i]]
                _lengthen(
                    plan, lane, int64(EDGES), int64(0), room.edges[1:size], tree.flows[1:size]
                )
            if state[NODES]:
                tree.flows[0] -= amount * plan.held[source]  # what removing the source would cost
                _lengthen(plan, lane, int64(NODES), edges, tree.nodes[:size], tree.flows[:size])
            if bits is not None and used < 8 * len(bits):
                used = _write(network, room, size, bits, used)
        log[number, 0], log[number, 1] = amount, used


@kernel
def _grow(
    network: Network, lengths: Floats, room: Room, source: int, held: float, usual: float
) -> tuple[int, int, float]:
    """Dijkstra's algorithm on buckets that suit the `usual` radius.

    Returns the ball's size, the entries of its nodes, and its radius.
    A node may be settled a little early, which costs nothing: any tree is valid. The inner loop
    has no branch. It always writes an offer, and files a useless one in a bucket that is not read.
    """
    indptr, indices, edge_of, _, mass = network
    (nodes, parents, entries, _, _), distances, heads, queue, _ = room
    node_lengths, buckets = lengths[len(network.capacities) :], len(heads) - 1
    per_length, last, unread = (
        np.float32(buckets / (_RANGE * usual)),
        np.float32(buckets - 1),
        np.uint32(buckets),
    )
    queue[0, 0], queue[0, 1], queue[0, 2], queue[0, 3] = source, 0, 0, _NONE
    heads[0], distances[source] = 0, 0.0
    offers, size, bucket, weight, moment = np.uint64(1), np.uint64(0), np.uint64(0), 0.0, 0.0
    waiting, scanned, full = np.uint64(0), 0, False
    while waiting < offers and not full:
        offer = heads[bucket]
        if offer == _NONE:
            bucket += np.uint64(1)
            continue
        heads[bucket] = _NONE
        while offer != _NONE:
            v, parent, entry, offer = (
                queue[offer, 0],
                queue[offer, 1],
                queue[offer, 2],
                queue[offer, 3],
            )
            waiting += np.uint64(1)
            here = distances[v]
            if here < 0:
                continue
            if weight > held and here * (weight - held) > moment:
                full = True
                break
            nodes[size], parents[size], entries[size], distances[v] = v, parent, entry, -1.0
            weight += mass[v]
            moment += mass[v] * here
            scanned += int64(indptr[v + np.uint32(1)]) - int64(indptr[v])
            floor = np.float32(bucket)
            for e in range(np.uint64(indptr[v]), np.uint64(indptr[v + np.uint32(1)])):
                u = indices[e]
                there, known = here + lengths[edge_of[e]] + node_lengths[u], distances[u]
                better = there < known
                distances[u] = there if better else known
                place = np.uint32(np.int32(max(min(there * per_length, last), floor)))
                place = place if better else unread
                queue[offers, 0], queue[offers, 1], queue[offers, 2] = u, size, e
                queue[offers, 3], heads[place] = heads[place], offers
                offers += np.uint64(better)
            size += np.uint64(1)
    for i in range(offers):
        distances[queue[i, 0]] = BLOCKED
    for i in range(bucket, np.uint64(buckets)):
        heads[i] = _NONE
    radius = node_lengths[source] + moment / (weight - held) if weight > held else np.inf
    return int64(size), scanned, radius


@kernel
def _lengthen(plan: Round, lane: Lane, kind: int, first: int, items: Ints, flows: Floats) -> None:
    """Multiply the length of each item by 1 + eta f / c, at most 2, for its flow f.

    eta is the rate / sqrt(Q), where Q sums length f^2 / (c Z) over all trees and items so far. So
    the steps do not depend on any scale, and shrink as the theory of such updates asks.
    """
    lengths, per_capacity, state = lane.lengths[first:], plan.per_capacity[first:], lane.state
    if state[SQUARES + kind] == 0:
        for i, item in enumerate(items):
            squares = lengths[item] * per_capacity[item] * (flows[i] / plan.amount) ** 2
            state[SQUARES + kind] += squares / state[kind]
    eta = plan.rate / math.sqrt(state[SQUARES + kind] + 1e-100)
    growth, squares, step = 0.0, 0.0, eta / plan.amount
    for i, item in enumerate(items):
        relative = min(step * flows[i] * per_capacity[item], 1.0)
        more = lengths[item] * relative
        lengths[item] += more
        growth += more / per_capacity[item]
        squares += more / per_capacity[item] * relative
    state[SQUARES + kind] += plan.lanes * squares / (eta * eta * state[kind])
    state[kind] += growth


@kernel
def _write(network: Network, room: Room, size: int, bits: Ints, used: int) -> int:
    """Append the tree in breadth-first order, with a bit for each entry of each of its nodes."""
    indptr, indices, (nodes, _, entries, _, _) = network.indptr, network.indices, room.tree
    in_tree, order = room.queue[:, 0], room.queue[:, 1]
    for v in nodes[:size]:
        for e in range(indptr[v], indptr[v + 1]):
            in_tree[e] = 0
    for e in entries[1:size]:
        in_tree[e] = 1
    order[0], listed = nodes[0], 1
    for i in range(size):
        for e in range(indptr[order[i]], indptr[order[i] + 1]):
            if used < 8 * len(bits):
                bits[used >> 3] |= in_tree[e] << (7 - (used & 7))
            order[listed] = indices[e]
            listed += in_tree[e]
            used += 1
    return used
