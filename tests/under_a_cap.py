"""Small questions under a cap, and their optima by methods that share nothing with the solvers."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import scipy.sparse as sp
from proofs import FILE, load

from mincut.graph import Graph
from mincut.io.certificate import write_partition_certificate
from mincut.partitioning import Partitioning
from mincut.result import PartitionResult

NODE_WEIGHTS = {
    "unit": lambda rng, n: [Fraction(1)] * n,
    "zeros": lambda rng, n: [
        Fraction(int(x)) for x in rng.integers(0, 3, n) * rng.integers(0, 2, n)
    ],
    "tenths": lambda rng, n: [Fraction(int(x), 10) for x in rng.integers(0, 9, n)],
    "uneven": lambda rng, n: [Fraction(int(x)) for x in 10 ** rng.uniform(0, 6, n)],
    "huge": lambda rng, n: [Fraction(10**13 + int(x)) for x in rng.integers(0, 3, n)],
    "real": lambda rng, n: list(map(Fraction, 10 ** rng.uniform(-12, 2, n))),
}
EDGE_WEIGHTS = [
    lambda rng, shape: 1.0,
    lambda rng, shape: rng.integers(1, 6, shape),
    lambda rng, shape: rng.integers(1, 6, shape) / 2,
    lambda rng, shape: rng.random(shape),
]


@cache
def all_splits(n, parts):
    """Every way to split n nodes into so many parts, none empty, up to the parts' names."""
    rows = [(0,)]
    for _ in range(n - 1):
        rows = [(*row, x) for row in rows for x in range(min(max(row) + 2, parts))]
    return np.array([row for row in rows if max(row) == parts - 1], np.int32)


def small_question(seed, parts, nodes="unit"):
    """A question, its exact minimum, and its worst partition.

    The graph is often disconnected. The cap is the least that can be kept, or has slack, or is
    above the total weight.
    """
    rng = np.random.default_rng(seed)
    n = int(rng.integers(parts + 1, 13 - parts))
    pattern = np.triu(rng.random((n, n)) < rng.uniform(1.5, 6) / n, 1)
    matrix = pattern * EDGE_WEIGHTS[seed % 4](rng, (n, n))
    weights, splits = NODE_WEIGHTS[nodes](rng, n), all_splits(n, parts)
    unit = Fraction(1, math.lcm(*(each.denominator for each in weights)))
    whole = np.array([int(each / unit) for each in weights], object)
    heaviest = np.max([(splits == part) @ whole for part in range(parts)], axis=0)
    cap = [min(heaviest), sorted(heaviest)[len(splits) // 4], 2 * sum(whole)][seed % 5 // 2] or 1
    fitting, (heads, tails) = splits[heaviest <= cap], np.nonzero(matrix)
    cut = fitting[:, heads] != fitting[:, tails]
    rough = cut @ matrix[heads, tails]
    near = cut[rough <= rough.min() * (1 + 1e-9)]
    minimum = min(sum(map(Fraction, matrix[heads, tails][row])) for row in near)
    graph = Graph.convert(matrix * 1.0, weighted=seed % 4 > 0)
    question = Partitioning.pose(graph, parts, np.array(weights, float), max_weight=cap * unit)
    return question, minimum, fitting[rough.argmax()]


def narrow_question(seed, nodes, parts):
    """Edges join nodes at most 3 apart. Nodes weigh 0 to 2, and the cap has little slack."""
    rng = np.random.default_rng(seed)
    bands = [rng.integers(1, 3, nodes - d) * (rng.random(nodes - d) < 0.7) for d in (1, 2, 3)]
    graph = Graph.convert(sp.diags_array(bands, offsets=(1, 2, 3), dtype=float), weighted=True)
    weights = rng.choice([0.0, 1, 1, 2], nodes)
    return Partitioning.pose(graph, parts, weights, max_weight=int(weights.sum()) // parts + 2)


def narrow_minimum(question):
    """By a dynamic program over the last 3 labels and the parts' weights. No part can be empty."""
    matrix, parts, cap = question.graph.adjacency.toarray(), question.parts, int(question.cap)
    assert (parts - 1) * cap < question.weights.total
    tables = {(): np.full([cap + 1] * parts, np.inf)}
    tables[()][(0,) * parts] = 0
    for v, weight in enumerate(question.weights.given.astype(int)):
        grown = {}
        for last, table in tables.items():
            for part in range(parts):
                cut = sum(matrix[v, v - 1 - i] for i, other in enumerate(last) if other != part)
                moved = np.roll(table, weight, part) + cut
                moved[(slice(None),) * part + (slice(weight),)] = np.inf
                key = (part, *last[:2])
                grown[key] = np.minimum(grown.get(key, np.inf), moved)
        tables = grown
    return min(table.min() for table in tables.values())


def in_node_order(question):
    """A poor partition, which deals the nodes out to the lightest part."""
    labels, loads = np.zeros(question.n, np.int32), np.zeros(question.parts)
    for v, weight in enumerate(question.weights.given):
        labels[v] = np.argmin(loads)
        loads[labels[v]] += weight
    return labels


def certificate_of(question, name, bound, labels):
    """Write the file for a method's `bound`, and return its arrays."""
    lower, proof = question.round_up(bound.value), bound.certificate and (name, bound.certificate())
    counts = question.n, question.graph.edges, question.parts, question.cap
    result = PartitionResult(
        *counts, lower, question.cost(labels), (), 0, 0, (), labels, proof=proof
    )
    write_partition_certificate(FILE, question, result)
    return load()
