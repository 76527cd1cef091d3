"""The certificate of `branch`: when a flow rules out a set of labellings. All in integers.

Node v has a size w_v, and w(A) sums them. A labelling costs its cut, plus a `toll` for each node.
Let a_v = 1 if v is in A, and b_v = 1 if it is in B. Take any flows f(u, v) >= 0, at most the
weight on an edge, and of any size for u = v. Since a_u b_v >= a_u + b_v - 1, and a_v b_v = 0,

    cut >= sum of f(u, v) (a_u + b_v - 1) = sum of out_v a_v + sum of in_v b_v - sum of f,

where out_v sums f(v, .) and in_v sums f(., v). Adding and subtracting alpha w(A) + beta w(B) for
any prices alpha and beta gives

    cost >= alpha w(A) + beta w(B) - sum of f
            + sum over v of its toll and (out_v - alpha w_v, in_v - beta w_v or 0, in A, B or S).

The prices are not negative, so the least sizes bound the first two terms. A fixed node's term is
known, and a free node's is at least the least over its labels. The best f is a maximum flow, but
any f will do.

The second argument is the pigeonhole principle: see `check_clumps`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from mincut.runtime.arrays import Ints
from mincut.runtime.compilation import kernel

A, B, S, FREE = 0, 1, 2, 3


class IntegerGraph(NamedTuple):
    """A graph in CSR form with positive int64 weights, and unsigned indices.

    n `most_degree` <= 2^52, and the sum of the `sizes` times `most_price` is at most 2^56, as is
    that of the absolute `rewards`. So no sum overflows, and every cut is exact as a float too.

    Attributes:
        most_degree: no node's edges weigh more.
        rewards: what each node gains by being in A. See `toll`.
        removal: 1 if a node may be in S, or else 0. All `sizes` are then 1.
    """

    indptr: Ints
    indices: Ints
    weights: Ints
    sizes: Ints
    rewards: Ints
    most_degree: int
    most_price: int
    removal: int


class Question(NamedTuple):
    """Is there a labelling with w(A) >= `a`, w(B) >= `b`, w(A) + w(B) >= `kept`, cost <= `limit`?

    `kept` is at least `a` + `b`. The asker vouches that no answer's tolls are below `least_tolls`.
    """

    a: int
    b: int
    kept: int
    limit: int
    least_tolls: int = 0

    def includes(self, other: Question) -> bool:
        """Whether every answer to `other` is an answer to this question."""
        sizes = other.a >= self.a and other.b >= self.b and other.kept >= self.kept
        return sizes and other.limit <= self.limit


@kernel
def toll(reward: int, label: int) -> int:
    """A positive reward is paid for outside A, and a negative one in A.

    So the tolls are never negative, and they sum to a constant less the rewards of A.
    """
    return 0 if label == FREE else max(-reward if label == A else reward, 0)


@kernel
def least_income(question: Question, alpha: int, beta: int) -> int:
    """The least alpha w(A) + beta w(B) that the question allows."""
    either = question.kept - question.a - question.b
    return alpha * question.a + beta * question.b + min(alpha, beta) * either


@kernel
def refutes(
    graph: IntegerGraph, question: Question, fixed: Ints, alpha: int, beta: int, room: Ints
) -> bool:
    """Whether a flow is feasible, and proves the answer no for all labellings that keep `fixed`.

    f is how far `room` is below the capacities. With removal, that of f(u, u) is 2 `most_degree`,
    at 2 (indptr[u] + u), and u's edges follow it. Without, there are only the edges.
    """
    indptr, indices, weights, sizes, rewards, most_degree, most_price, removal = graph
    n = len(fixed)
    if not (0 <= alpha <= most_price and 0 <= beta <= most_price):
        return False
    outs, ins = np.zeros(n, np.int64), np.zeros(n, np.int64)
    feasible = True
    for u in range(n):
        arc, out = np.uint64(indptr[u]), 0
        if removal:
            arc = np.uint64(2 * (indptr[u] + u))
            feasible &= room[arc] >= 0
            out = max(2 * most_degree - room[arc], 0)
            ins[u] += out
            arc += np.uint64(1)
        for e in range(indptr[u], indptr[u + 1]):
            feasible &= room[arc] >= 0
            flow = max(weights[e] - room[arc], 0)
            out += flow
            ins[indices[e]] += flow
            arc += np.uint64(1)
        outs[u] = out
    bound = least_income(question, alpha, beta)
    for v in range(n):
        in_a, elsewhere = outs[v] - alpha * sizes[v] + max(-rewards[v], 0), max(rewards[v], 0)
        in_b = ins[v] - beta * sizes[v] + elsewhere
        terms = (in_a, in_b, elsewhere if removal else in_b)
        bound += (min(terms) if fixed[v] == FREE else terms[fixed[v]]) - outs[v]
    return feasible and bound > question.limit


class Overlap(NamedTuple):
    """How groups of paths can be spoilt.

    Attributes:
        sharing: the most groups that one node lies in.
        lightest: the least weight on a path; 0 if there is no edge on any.
    """

    sharing: int
    lightest: int

    def groups_needed(self, total: int, question: Question) -> int:
        """One more than an answer can spoil: see `check_clumps`. `total` is w(all)."""
        cut = max(question.limit - question.least_tolls, 0)
        cut_edges = cut // self.lightest if self.lightest else 0
        return cut_edges + self.sharing * (total - question.kept) + 1


def check_clumps(graph: IntegerGraph, groups: Sequence[Sequence[Ints]]) -> Overlap:
    """Refuse `groups` of paths unless no edge is on two paths, and no node twice in a group.

    A labelling leaves a group uncut if each of its paths lies wholly in A or wholly in B. Otherwise
    the group holds a cut edge or a removed node. Let c be the lightest weight on the paths, and t
    the most groups that a node lies in. An answer to a question cuts at most limit - least_tolls,
    and each cut edge of the paths spoils one group. It removes at most r = w(all) - kept nodes,
    each of which spoils at most t. So of any

        floor((limit - least_tolls) / c) + t r + 1

    groups it leaves one uncut. If no answer leaves any of so many uncut, there is no answer.
    """
    n, paths = len(graph.indptr) - 1, [path for group in groups for path in group]
    if not paths:
        return Overlap(0, 0)
    matrix = sp.csr_array((graph.weights, graph.indices, graph.indptr), shape=(n, n))
    heads = np.concatenate([path[:-1] for path in paths]).astype(np.int64)
    tails = np.concatenate([path[1:] for path in paths]).astype(np.int64)
    lightest = int(matrix[heads, tails].min()) if len(heads) else 0
    edges = np.minimum(heads, tails) * n + np.maximum(heads, tails)
    members = [np.concatenate(group) for group in groups]
    repeats = any(len(np.unique(items)) < len(items) for items in (edges, *members))
    if repeats or (len(heads) and not lightest):
        raise ValueError("the clumps are not disjoint paths of the graph")
    return Overlap(int(np.bincount(np.concatenate(members)).max()), lightest)
