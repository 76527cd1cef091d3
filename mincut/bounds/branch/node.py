"""Bounding one node of the search tree, which fixes some of the graph's nodes to A, B or S.

The capacities never change, only the supplies. So one pseudoflow serves a whole search: it is never
undone, and each node pushes on from wherever the last one left it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mincut.bounds.branch.certificate import (
    FREE,
    A,
    B,
    IntegerGraph,
    Question,
    S,
    least_income,
    refutes,
    toll,
)
from mincut.bounds.branch.network import Network
from mincut.bounds.branch.prices import (
    COST,
    MOST_PLANES,
    approach,
    height,
    peak,
    scratch_polygons,
    wanted_size,
)
from mincut.linalg.max_flow import Arcs, route, scratch_for
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.compilation import int64, kernel

PRUNED, OPEN, FOUND = 0, 1, 2
INHERITED = 3
"""The labellings that a child takes from its parent: as many as can meet at the model's peak."""
FIXED = MOST_PLANES
"""The last labelling holds the fixed nodes, and is FREE elsewhere."""


class Bounder(NamedTuple):
    """One thread's flow, prices and labellings.

    Attributes:
        domain: the corners of the prices to try.
        unit: a typical weight.
        total: the sum of the sizes.
        room: what each arc, and in row 1 its reverse, can still take.
        inflow: the net flow into each copy of a node.
        labellings, planes: recent minimum cuts, and the (w(A), w(B), w(S), cost) of each.
    """

    graph: IntegerGraph
    arcs: Arcs
    question: Question
    domain: Floats
    unit: float
    total: int
    prices: Ints
    room: Ints
    inflow: Ints
    excess: Ints
    labellings: Ints
    planes: Ints
    scratch: Ints
    polygons: Floats


def new_bounder(network: Network, question: Question) -> Bounder:
    """No flow, nothing fixed, and the labellings all A, all B and, with removal, all S."""
    graph, copies, most = network.graph, len(network.arcs.first) - 1, network.graph.most_price
    unit = min(network.typical, max(question.limit, 0) + network.grain)
    domain, price = [[0, 0], [most, 0], [most, most], [0, most]], unit // 2
    if not graph.removal:  # only the prices' difference matters
        domain, price = [[most, 0], [0, most]], most // 2
    elif question.limit == 0:  # only their ratio matters, and no edge should be worth cutting
        domain = [[unit, 0], [0, unit]]
    labellings = np.full((FIXED + 1, network.nodes), FREE, np.int8)
    planes = np.zeros((FIXED + 1, 4), np.int64)
    for row, label in enumerate((A, B, S if graph.removal else B)):
        labellings[row] = label
        _measure(graph, labellings[row], planes[row])
    return Bounder(
        graph,
        network.arcs,
        question,
        np.array(domain, np.float64),
        float(unit),
        network.total,
        np.full(2, price, np.int64),
        np.stack([network.capacities, network.capacities[network.arcs.sister]]),
        np.zeros(copies, np.int64),
        np.zeros(copies, np.int64),
        labellings,
        planes,
        scratch_for(network.arcs),
        scratch_polygons(),
    )


@kernel
def _measure(graph: IntegerGraph, labels: Ints, plane: Ints) -> None:
    """The sizes and the cost of a labelling with no free node."""
    plane[A] = plane[B] = plane[S] = cost = 0
    for v in range(len(labels)):
        plane[labels[v]] += graph.sizes[v]
        cost += toll(graph.rewards[v], int64(labels[v]))
        if labels[v] == A:
            for e in range(graph.indptr[v], graph.indptr[v + 1]):
                cost += graph.weights[e] * (labels[graph.indices[e]] == B)
    plane[COST] = cost


@kernel
def relabel(
    graph: IntegerGraph, labellings: Ints, planes: Ints, row: int, v: int, new: int
) -> None:
    """Give v a new label in one labelling, and keep that labelling's sizes and cost up to date."""
    old = int64(labellings[row, v])
    for e in range(graph.indptr[v], graph.indptr[v + 1]):
        other = labellings[row, graph.indices[e]]
        planes[row, COST] += graph.weights[e] * (int(other + new == 1) - int(other + old == 1))
    planes[row, COST] += toll(graph.rewards[v], new) - toll(graph.rewards[v], old)
    if old != FREE:
        planes[row, old] -= graph.sizes[v]
    if new != FREE:
        planes[row, new] += graph.sizes[v]
    labellings[row, v] = new


@kernel
def bound_node(bounder: Bounder) -> tuple[int, int]:
    """Try prices until the node is PRUNED, is sure to stay OPEN, or an answer is FOUND.

    It starts from the first INHERITED labellings. If FOUND, the answer is labelling 0. If OPEN,
    labellings 0 and 1 are those that stand in the way of a prune. Also returns the work.
    """
    graph, question, prices = bounder.graph, bounder.question, bounder.prices
    labellings, planes = bounder.labellings, bounder.planes
    n, fixed = labellings.shape[1], labellings[FIXED]
    if (
        planes[FIXED, COST] > question.limit
        or planes[FIXED, B] + planes[FIXED, S] > bounder.total - question.a
        or planes[FIXED, A] + planes[FIXED, S] > bounder.total - question.b
        or planes[FIXED, S] > bounder.total - question.kept
    ):
        return PRUNED, 0
    for v in range(n):
        if fixed[v] != FREE:
            for row in range(INHERITED):
                if labellings[row, v] != fixed[v]:
                    relabel(graph, labellings, planes, row, v, int64(fixed[v]))
    count, work = int64(INHERITED), 1000 + 2 * n
    while True:
        for row in range(count):
            if _answers(planes, row, question):
                _swap(labellings, planes, int64(0), row)
                return FOUND, work
        top = peak(planes, count, question, bounder.domain, bounder.unit, prices, bounder.polygons)
        if top[0] <= question.limit or count == MOST_PLANES:
            _sort_by_relevance(labellings, planes, count, question, top[1], top[2])
            return OPEN, work
        approach(planes, count, question, top, prices)
        enough, flow_work = _flow(bounder, count)
        work += flow_work + 1000 + len(graph.indices)
        if enough:
            if not refutes(graph, question, fixed, prices[A], prices[B], bounder.room[0]):
                raise ValueError("a flow failed its check")
            return PRUNED, work
        count += 1


@kernel
def _answers(planes: Ints, row: int, question: Question) -> bool:
    return (
        planes[row, COST] <= question.limit
        and planes[row, A] >= question.a
        and planes[row, B] >= question.b
        and planes[row, A] + planes[row, B] >= question.kept
    )


@kernel
def _flow(bounder: Bounder, row: int) -> tuple[bool, int]:
    """Push until the flow prunes. If it cannot, put a minimum cut in `row`. Returns the work too.

    A fixed copy is tied to its terminal by more excess, or deficit, than its arcs can carry.
    """
    graph, inflow, excess = bounder.graph, bounder.inflow, bounder.excess
    alpha, beta, fixed = bounder.prices[A], bounder.prices[B], bounder.labellings[FIXED]
    copies, second, tie = len(excess), graph.removal, 8 * graph.most_degree
    wanted = bounder.question.limit + 1 - least_income(bounder.question, alpha, beta)
    supply = 0
    for v in range(len(fixed)):
        gives, takes = alpha * graph.sizes[v] + graph.rewards[v], beta * graph.sizes[v]
        excess[v << second] = 0
        excess[(v << second) + second] = -takes
        excess[v << second] += gives
        wanted += takes - max(graph.rewards[v], 0)
        supply += gives - takes
    # It is faster to push from the few fixed nodes to the many free ones than the other way.
    backwards = int(supply >= 0)
    sign = 1 - 2 * backwards
    for x in range(copies):
        own, label = inflow[x] + excess[x], fixed[x >> second]
        if label == FREE:
            wanted += max(own, 0)
        elif label == A or (label == S and x & 1):
            wanted += own
            own = tie
        else:
            own = -tie
        excess[x] = sign * own
        inflow[x] -= own
    room, back = bounder.room[backwards], bounder.room[1 - backwards]
    enough, work = route(bounder.arcs, room, back, excess, wanted, bounder.scratch)
    for x in range(copies):
        inflow[x] += sign * excess[x]
    if enough:
        return True, work

    labels, distance = bounder.labellings[row], bounder.scratch[0]
    for v in range(len(fixed)):
        in_a = (distance[v << second] == copies) != backwards
        in_b = (distance[(v << second) + second] == copies) == backwards
        labels[v] = fixed[v] if fixed[v] != FREE else A if in_a else B if in_b else S
    _measure(graph, labels, bounder.planes[row])
    return False, work


@kernel
def _sort_by_relevance(
    labellings: Ints, planes: Ints, count: int, question: Question, alpha: float, beta: float
) -> None:
    """Put first the lowest plane at these prices, then the lowest that leans the other way.

    A labelling leans towards A if it has more to spare there than in B.
    """
    balance = 2 * wanted_size(question, alpha, beta) - question.kept
    for place in range(INHERITED):
        best, least, opposed = place, np.inf, False
        leaning = planes[0, A] - planes[0, B] > balance
        for row in range(place, count):
            opposes = place == 1 and (planes[row, A] - planes[row, B] > balance) != leaning
            value = height(planes, row, question, alpha, beta)
            if opposes > opposed or (opposes == opposed and value < least):
                best, least, opposed = row, value, opposes
        _swap(labellings, planes, place, best)


@kernel
def _swap(labellings: Ints, planes: Ints, first: int, second: int) -> None:
    if first != second:
        one, other = labellings[first], labellings[second]
        for v in range(len(one)):
            one[v], other[v] = other[v], one[v]
        for i in range(4):
            planes[first, i], planes[second, i] = planes[second, i], planes[first, i]
