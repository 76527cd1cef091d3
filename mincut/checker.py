"""Check a certificate of mincut against a graph, with NumPy and SciPy alone.

    python checker.py GRAPH CERTIFICATE.npz      exits 0 if it holds, 1 if not, 2 if unreadable

GRAPH is a Matrix Market or METIS file of n nodes. The claim is that `lower` is at most the optimum
of one of three problems. docs/certificates.md lists the file's arrays.
Cut: put the nodes into k sets of the given `sizes` m, remove the last set, and minimise the weight
of the edges between the others.
Partition: the same for P `parts` and no removed set. No part is empty, or above `max_weight` in
the `node_weights` w. Elsewhere, each w is 1.
Separator: remove the fewest nodes that leave two sides of 1 to `max_side` nodes, with no edge
between them.

1. Prices. If putting node v in set i costs c[v, i], then for any prices p a partition costs at
   least  p'm + sum over v of min over i of (c[v, i] - p_i).

2. `count`. A node in the kept set i has at most m_i - 1 + m_k neighbours across uncut edges. With
   c[v, i] the weight of as many of its lightest edges as it has more, 1 bounds twice the cut.

3. `SDP`, `DNN`, `DNN_block`. Let y = (1, x) with x in {0, 1} and T y = 0. Let N be symmetric, and
   non-negative wherever x_i x_j can be 1 for i != j. If C - N + T'W + W'T is positive semidefinite
   for some W, then  y'C y >= y'N y >= N_00 + sum of (N_ii + 2 N_0i) x_i,  which 1 bounds. The cut
   is one such form, with an x for each node and set; or a sum of one form for each set.

4. `branch` shows that no labelling with A, B and S (removed) has w(A) >= a, w(B) >= b, w(A) + w(B)
   >= kept and cut - q(A) <= limit, as a solution below `lower` would. q is 0, except in 5.
   Groups. Take groups of paths, with no edge on two paths, no node in more than t groups, and no
   edge lighter than c. A cut edge spoils one group, and each of r removed nodes t. So one of any
   floor(cut / c) + t r + 1 groups has each of its paths wholly in A or wholly in B.
   Trees. A group's tree puts a path in A or B, or a node in A, B or S, and so covers all such
   labellings. If a = b, q = 0 and neither side has a node yet, B is A by another name.
   Leaves. A labelling is a set X in a network, and its cut is the capacity of the arcs that leave
   X. With no removed node, the network is the graph, and X is A. Otherwise node v has two copies:
   v is in X if v is in A, and n + v unless v is in B; arcs run from u to n + v for each edge, and
   without limit for u = v. Any flow within the capacities has cut >= net(X), the flow out of X.
   For prices alpha, beta >= 0, let v supply alpha w_v + q_v, and its last copy take beta w_v. Then
       cut - q(A) >= alpha w(A) + beta w(B) - beta w(all) - sum over X of (supply - net).
   A copy that the leaf leaves free takes off at most its term, if that is positive. Any flow will
   do, so the code that finds one needs no trust.

5. `prices`. For any q, twice the cut is q(all) + the sum over the P parts A of (cut(A) - q(A)). So
   a cut of at most L has a part with cut(A) - q(A) <= (2 L - q(all)) / P, which 4 rules out. Its
   groups serve where cut(A) <= `most_cut`. For the rest, cut(A) >= (1 - s) (more than `most_cut`)
   + s cut(A), for any s from 0 to 1. So 4 rules them out with the edge weights times s.

6. `flow`. A tree sends y w_v from its source to each of its nodes v. If the source's part weighs at
   most U, then y (w(tree) - U) crosses the cut. With F the sum of that over all trees, and any
   T > 0,  F <= the load on the cut <= T cut + sum over all edges of max(0, load - T weight).

3 is checked in float64, less a rigorous bound on the round-off. The others are checked in exact
integers, on weights that are rounded down.
"""

from __future__ import annotations

import gzip
import io
import math
import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

FORMAT = 2  # the latest
MOST_NUMBERS, MOST_ARRAYS = 2**25, 64  # in a file: 256 MiB in memory
MOST_ORDER, MOST_COSTS = 6000, 10**8  # of a matrix N, and of a table c: about 3 GB to check
SCALE_BITS = 57  # of n times a price or a node's total integer weight, so that no sum overflows
MOST_TREE_BYTES, BITS_AT_ONCE = 2**24, 2**21  # of `flow`: in a file, and decoded together
SHARE_BITS = 8  # the s of argument 5 is a multiple of 2^-8
PARALLEL_WORK = 10**7  # leaves times arcs, from which more processes pay for their start
FIELDS = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
A, B, S, FREE = 0, 1, 2, 3
LEAF = -1
Array = np.ndarray[Any, Any]


class Unreadable(Exception):
    """A file is not a certificate, or not a graph."""


class Invalid(Exception):
    """The certificate does not prove its claim about this graph."""


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise Invalid(fault)


class Certificate(dict[str, Array]):
    """The arrays of a file, by name."""

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Certificate:
        """Nothing is unpacked before its size is known to be within the limits."""
        most_bytes = 9 * MOST_NUMBERS
        too_large = f"it is over the limit of {MOST_NUMBERS:,} numbers in {MOST_ARRAYS} arrays"
        try:
            with open(path, "rb") as file:
                packed = file.read(most_bytes + 1)
            if len(packed) > most_bytes or packed.count(b"PK\1\2") > MOST_ARRAYS:  # ZIP's entries
                raise ValueError(too_large)
            archive, arrays = zipfile.ZipFile(io.BytesIO(packed)), cls()
            if sum(member.file_size for member in archive.infolist()) > most_bytes:
                raise ValueError(too_large)
            for member in archive.infolist():
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("it is neither stored nor deflated")
                array = np.lib.format.read_array(archive.open(member), allow_pickle=False)
                arrays[member.filename.removesuffix(".npy")] = array
            if sum(array.size for array in arrays.values()) > MOST_NUMBERS:
                raise ValueError(too_large)
        except Exception as error:  # a damaged archive raises a dozen kinds
            raise Unreadable(f"cannot read {path} as a certificate: {error}") from error
        return arrays

    def array(self, name: str, dimensions: int, kinds: str) -> Array:
        array = self.get(name)
        if array is None or array.ndim != dimensions or array.dtype.kind not in kinds:
            raise Unreadable(f"the certificate's `{name}` is missing, or has the wrong type")
        return array

    def integers(self, name: str, dimensions: int) -> Array:
        array = self.array(name, dimensions, "biu")
        require(np.all(np.abs(array.astype(float)) <= 2**62), f"`{name}` is out of range")
        return array.astype(np.int64)

    def floats(self, name: str, dimensions: int) -> Array:
        """They are not NaN, and no product of two overflows."""
        array = self.array(name, dimensions, "iuf").astype(np.float64)
        require(np.all(np.abs(array) <= 1e130), f"`{name}` is out of range")
        return array

    def fraction(self, name: str) -> Fraction:
        text = self.array(name, 0, "U").astype("<U2000").tobytes().decode("utf-32-le", "replace")
        match = re.fullmatch(r"([0-9]{1,900}(/[1-9][0-9]{0,900})?)\0*", text)
        if not match:
            raise Unreadable(f"the certificate's `{name}` is not a whole number or a fraction")
        return Fraction(match[1])

    @property
    def weighted(self) -> bool:
        """Whether edge weights count. The graph must be read accordingly."""
        if not 1 <= self.integers("format", 0) <= FORMAT:
            raise Unreadable(f"the certificate has format {self['format']}, and not 1 to {FORMAT}")
        return bool(self.integers("weighted", 0))


class Parts(NamedTuple):
    """A partition's question. Node v weighs `given[v]`, which is at least `whole[v]` `unit`s.

    A float that is the nearest to a multiple of the unit, as 0.3 is for 1/10, is that multiple.
    """

    number: int
    max_weight: Fraction
    given: Array
    unit: Fraction
    whole: Array
    exact: bool

    @classmethod
    def read(cls, file: Certificate, n: int) -> Parts:
        number, given = int(file.integers("parts", 0)), file.floats("node_weights", 1)
        require(len(given) == n, f"it weighs {len(given)} nodes, but the graph has {n}")
        require(2 <= number <= n and given.min() >= 0, "the parts or the node weights are wrong")
        unit = file.fraction("node_unit")
        require(0 < unit <= 2**500 and given.sum() <= 2**52 * unit, "the unit is out of range")
        top, bottom = unit.as_integer_ratio()
        if (top * bottom).bit_count() == 1:  # a power of 2, so the product is exact
            whole, exact = np.floor(np.ldexp(given, bottom.bit_length() - top.bit_length())), False
        else:
            require(
                max(top, bottom, given.max() * min(bottom, 2**53)) < 2**52, "the unit is too fine"
            )
            whole, exact = np.rint(given * bottom / top), True
            require(np.all(whole * top / bottom == given), "a weight is no multiple of the unit")
        return cls(number, file.fraction("max_weight"), given, unit, whole.astype(np.int64), exact)

    def fit(self, labels: Array) -> bool:
        """Only a part that comes near the cap is summed without round-off."""
        sums, most = np.bincount(labels, self.whole), min(self.max_weight // self.unit, 2**53)
        near = np.flatnonzero(sums + np.bincount(labels, self.given > 0) > most)
        if self.exact or sums.max() > most:
            return bool(sums.max() <= most)
        members = np.split(self.given[np.argsort(labels)], np.cumsum(np.bincount(labels)))
        return all(sum(map(Fraction, members[i].tolist())) <= self.max_weight for i in near)

    def in_words(self, own: Array | None) -> tuple[str, bool]:
        """The node weights, and whether they are at odds with the graph file's `own` columns."""
        words = "1 for each node"
        if np.any(self.given != 1):
            words = f"the certificate's, {plain(math.fsum(self.given))} in all"
        if own is None:
            return words, False
        agree = [i + 1 for i, column in enumerate(own.T) if np.array_equal(column, self.given)]
        if agree:
            return "the graph file's" + f", number {agree[0]}" * (own.shape[1] > 1), False
        return f"{words}, and NOT the graph file's", True


class Verdict(NamedTuple):
    """What was proved, of one of `sizes`, `max_side` and `parts`. `upper` needs labels."""

    sizes: list[int] | None
    max_side: int | None
    weighted: bool
    lower: float
    upper: float | None
    parts: Parts | None = None
    node_weights: str | None = None

    @property
    def optimal(self) -> bool:
        return self.upper is not None and self.lower >= self.upper

    def __str__(self) -> str:
        cuts = "cuts a weight of" if self.weighted else "has a cut of"
        claim = f"separator with sides of at most {self.max_side} nodes has a size of"
        if self.sizes:
            kept, removed = ",".join(map(str, self.sizes[:-1])), self.sizes[-1]
            claim = f"partition with sizes {kept},{removed} (the last set removed) {cuts}"
            claim = claim if removed else f"partition into parts of sizes {kept} {cuts}"
        if self.parts:
            claim = f"partition into {self.parts.number} parts of weight at most "
            claim += f"{self.parts.max_weight} (node weights: {self.node_weights}) {cuts}"
        own = "meets that, so it is optimal" if self.optimal else f"has {self.upper}"
        own = "; the file labels none" if self.upper is None else f", and the one in the file {own}"
        return f"Verified: every {claim} at least {self.lower}{own}."


def check(
    graph: sp.csr_array, file: Certificate, run: Runner | None = None, own: Array | None = None
) -> Verdict:
    """Raise `Invalid` or `Unreadable` unless `file` holds.

    `graph` is symmetric, with no loops, stored zeros or repeats, and weights from 1e-100 to 1e100.
    `own` has a column for each kind of node weight in the graph's file, if it has any.
    """
    graph = sp.csr_array(graph if file.weighted else graph != 0, dtype=np.float64).sorted_indices()
    n, lower = graph.shape[0], plain(float(file.floats("lower", 0)))
    sizes, most, parts, words = list[int](), 0, None, None
    require(len({"sizes", "max_side", "parts"} & set(file)) <= 1, "it states several problems")
    if "max_side" in file:
        most = int(file.integers("max_side", 0))
        require(not file.weighted, "a separator has no weights")
        require(most >= 1 and lower <= n, "the largest side, or the bound, is out of range")
    elif "parts" in file:
        words, odd = (parts := Parts.read(file, n)).in_words(own)
        require(not (odd and file.integers("from_graph", 0)), "the graph has other node weights")
    else:
        sizes = file.integers("sizes", 1).tolist()
        require(len(sizes) >= 3 and min(sizes[:-1]) >= 1 and sizes[-1] >= 0, "the sizes are wrong")
        require(sum(sizes) == n, f"the sizes sum to {sum(sizes)}, but the graph has {n} nodes")
    labels = file.integers("labels", 1) if "labels" in file else None
    upper = None if labels is None else recount(graph, labels, sizes, most, parts)
    require(upper is None or lower <= upper, f"its own partition has {upper}, below {lower}")
    verdict = Verdict(sizes or None, most or None, file.weighted, lower, upper, parts, words)
    if lower > max(0, n - 2 * most if most else 0):
        check_bound(graph, file, verdict, run or run_on_processes)
    return verdict


def check_bound(graph: sp.csr_array, file: Certificate, claim: Verdict, run: Runner) -> None:
    """Every cut is a multiple of the `grain`. So it is enough that none is at most `below`."""
    n, sizes, (fractions, exponents) = graph.shape[0], claim.sizes or [], np.frexp(graph.data)
    digits = np.ldexp(fractions, 53).astype(np.int64)
    grain = Fraction(np.ldexp(digits & -digits, exponents - 53).min(initial=1))
    below = (math.ceil(Fraction(claim.lower) / grain) - 1) * grain
    known = [*(BOUNDS if sizes else ()), "branch"]
    known += ["prices", "flow"] if claim.parts or (sizes and not sizes[-1]) else []
    method = next((x for x in known if file.array("method", 0, "U") == x), "")
    require(method, "its method proves no bound on this problem")
    if method in ("branch", "prices"):
        weights, scale = integer_weights(graph, file)
        limit = round_down(math.floor(below * scale), weights)
        check_search = check_branch if method == "branch" else check_prices
        return check_search(weights, file, claim, limit, run)
    if method == "flow":
        bound = flow_bound(graph, claim, file)
    elif fault := over_limit(method, n, sizes):
        raise Unreadable(f"the certificate cannot be checked: {fault}")
    else:
        bound = BOUNDS[method](graph, sizes, file)
    if bound <= below:
        proved = plain(float(max(math.ceil(bound / grain), 0) * grain))
        raise Invalid(f"it proves {proved}, but claims {claim.lower}")


def plain(number: float) -> float:
    return int(number) if number % 1 == 0 and abs(number) < 2**53 else number


def over_limit(method: str, n: int, sizes: Sequence[int]) -> str | None:
    """Why a certificate of this method would be too large, if it would."""
    k, kinds = len(sizes) - (sizes[-1] == 0), len(set(sizes[:-1])) + 1
    if method == "DNN_block" and (n > MOST_ORDER or kinds * (n + 3) ** 2 > 2 * MOST_NUMBERS):
        return f"the limits are {MOST_ORDER:,} nodes and {MOST_NUMBERS:,} numbers"
    most = MOST_ORDER if method in ("SDP", "DNN") else MOST_COSTS
    return f"n k is over the limit of {most:,}" if n * k > most else None


def recount(
    graph: sp.csr_array, labels: Array, sizes: list[int], most: int, parts: Parts | None
) -> float:
    """The cut of a partition, rounded once to a float, or the size of a separator."""
    n, k, edges = graph.shape[0], parts.number + 1 if parts else len(sizes) or 3, graph.tocoo()
    require(len(labels) == n, f"it labels {len(labels)} nodes, but the graph has {n}")
    require(np.all((labels >= 0) & (labels < k - bool(parts))), "a label is out of range")
    counts, heads, tails = np.bincount(labels, minlength=k), labels[edges.row], labels[edges.col]
    cut = math.fsum(edges.data[(heads < tails) & (tails < k - 1)])
    if parts:
        require(counts[:-1].all() and parts.fit(labels), "a labelled part is empty or too heavy")
    elif sizes:
        require(counts.tolist() == sizes, "the labels do not have the stated sizes")
    else:
        require(cut == 0 and all(1 <= x <= most for x in counts[:S]), "no separator is labelled")
    return int(counts[S]) if most else plain(cut)


def integer_weights(graph: sp.csr_array, file: Certificate) -> tuple[sp.csr_array, Fraction]:
    """floor(min(weight, cap) scale) and the scale, a power of 2, which makes the product exact."""
    scale, cap = (float(file.floats(name, 0)) for name in ("scale", "cap"))
    require(math.frexp(scale)[0] == 0.5 and cap >= 0, "the scale or the cap is not valid")
    weights = graph.copy()
    weights.data = np.floor(np.minimum(graph.data, cap) * scale)
    require(graph.shape[0] * weights.sum(axis=1).max() <= 2**SCALE_BITS, "the scale is too large")
    weights.eliminate_zeros()
    return weights.astype(np.int64), Fraction(scale)


def round_down(cut: int, weights: sp.csr_array) -> int:
    """Every cut is a multiple of the weights' greatest common divisor."""
    return cut - cut % (int(np.gcd.reduce(weights.data)) or 1)


def integer_nodes(claim: Verdict, file: Certificate) -> tuple[Array, list[int]]:
    """Whole node weights, and the most that each part has of them."""
    if not claim.parts:
        return np.ones(sum(claim.sizes or ()), np.int64), (claim.sizes or [])[:-1]
    parts, shift = claim.parts, int(file.integers("node_shift", 0))
    require(0 <= shift < 64, "`node_shift` is out of range")
    w, most = parts.whole >> shift, parts.max_weight // parts.unit >> shift
    if most >= int(w.sum()):  # it only remains that no part is empty
        w, most = np.ones_like(w), len(w)
    return w, [most] * parts.number


def priced(costs: Array, sizes: list[int], prices: Array) -> Fraction:
    """Argument 1. Only `costs - prices` can round, and only in floats."""
    require(len(prices) == len(sizes), "there must be one price for each set that has nodes")
    least = (costs - prices).min(axis=1)
    error = Fraction(1, 2**52) if least.dtype.kind == "f" else 0
    total = sum(Fraction(price) * size for price, size in zip(prices.tolist(), sizes, strict=True))
    return Fraction(total + sum(x - error * abs(x) for x in map(Fraction, least.tolist())))


def count_bound(graph: sp.csr_array, sizes: list[int], file: Certificate) -> Fraction:
    """Argument 2."""
    weights, scale = integer_weights(graph, file)
    ascending = weights.data[np.lexsort((weights.data, weights.tocoo().row))]
    sums, starts = np.append(0, np.cumsum(ascending)), weights.indptr[:-1, None]
    cut = np.maximum(weights.indptr[1:, None] - starts - (np.array(sizes) - 1 + sizes[-1]), 0)
    cut[:, -1] = 0
    nonempty = [size for size in sizes if size]
    costs = sums[starts + cut[:, : len(nonempty)]] - sums[starts]
    return priced(costs, nonempty, file.integers("prices", 1)) / (2 * scale)


def linearise(C: Array, T: sp.csr_array, clash: Array, triangle: Array) -> tuple[Fraction, Array]:
    """Argument 3: y'C y >= constant + costs'x. `clash` marks i = j, and where x_i x_j is 0.

    With d the order, no entry of M sums more than d + 3 terms, so it errs by less than `error`
    times the sum of their sizes. If Cholesky's algorithm ends on M, its factor has
    |L L' - M|_ij <= `error` sqrt(M_ii M_jj) (Demmel). So y'M y >= -`error` d trace M.
    """
    d = len(C)
    require(len(triangle) == d * (d + 1) // 2, "the multipliers do not fit the problem")
    N = np.zeros((d, d))
    N[np.tri(d, dtype=bool)] = triangle
    N += np.tril(N, -1).T
    require(np.all((N[1:, 1:] >= 0) | clash), "a multiplier has the wrong sign")
    M = C - N
    # Any W will do. This one projects M onto the null space of T, and is positive elsewhere.
    G = np.linalg.solve((T @ T.T).toarray(), T.toarray())
    W = np.linalg.solve((T @ T.T).toarray(), T @ M)
    W = ((W @ T.T) @ G + np.abs(M[1:, 1:]).max() * G) / 2 - W
    terms = np.abs(C).sum() + 2 * np.abs(N).sum() + 2 * abs(T).sum(axis=1) @ np.abs(W).sum(axis=1)
    M += (half := T.T @ W) + half.T
    try:
        require(np.isfinite(np.linalg.cholesky(M)).all(), "the multipliers overflow")
    except np.linalg.LinAlgError:
        raise Invalid("the multipliers leave a matrix that is not positive definite") from None
    error, underflow = 2 * (d + 3) * 2.0**-53, 1e-200
    margin = Fraction(error * (terms + d * np.trace(M)) + underflow)
    return Fraction(N[0, 0]) - margin, N.diagonal()[1:] + 2 * N[0, 1:]


def lifted_bound(graph: sp.csr_array, sizes: list[int], file: Certificate) -> Fraction:
    """x[i n + v] is 1 if v is in set i. Each node is in one set, and each set has its size."""
    nonempty = [size for size in sizes if size]
    n, k = graph.shape[0], len(nonempty)
    kept = np.arange(k) < len(sizes) - 1
    C = np.pad(np.kron(np.outer(kept, kept) * (1 - np.eye(k)), graph.toarray() / 2), (1, 0))
    sums = [sp.kron(np.ones((1, k)), sp.eye_array(n)), sp.kron(np.eye(k - 1, k), np.ones((1, n)))]
    T = sp.csr_array(sp.hstack([-np.array([[1] * n + nonempty[:-1]]).T, sp.vstack(sums)]))
    same_node = np.tile(np.eye(n, dtype=bool), (k, k))
    constant, costs = linearise(C, T, same_node, file.floats("multipliers", 1))
    return constant + priced(costs.reshape(k, n).T, nonempty, file.floats("prices", 1))


def block_bound(graph: sp.csr_array, sizes: list[int], file: Certificate) -> Fraction:
    """With x the indicator of a set, G the adjacency matrix and D the diagonal matrix of degrees,

    cut = the total weight - (x'G x / 2 for each kept set) + (x'(G / 2 - D) x for the removed one).
    """
    n, triangles = graph.shape[0], file.floats("multipliers", 2)
    sets = [(size, i == len(sizes) - 1) for i, size in enumerate(sizes) if size]
    require(len(triangles) == len(set(sets)), "there must be one matrix for each kind of set")
    half, forms = graph.toarray() / 2, {}
    for (size, removed), triangle in zip(dict.fromkeys(sets), triangles, strict=True):
        C = np.pad(half - np.diag(graph.sum(axis=1)) if removed else -half, (1, 0))
        T = sp.csr_array(np.append(-size, np.ones(n))[None])
        forms[size, removed] = linearise(C, T, np.eye(n, dtype=bool), triangle)
    constants, costs = zip(*(forms[each] for each in sets), strict=True)
    total = Fraction(math.fsum(graph.data) / 2) * (1 - Fraction(4 * n, 2**53))  # it and D round
    least = priced(np.array(costs).T, sizes[: len(sets)], file.floats("prices", 1))
    return total + sum(constants) + least


BOUNDS = {"count": count_bound, "SDP": lifted_bound, "DNN": lifted_bound, "DNN_block": block_bound}


def flow_bound(graph: sp.csr_array, claim: Verdict, file: Certificate) -> Fraction:
    """Argument 6."""
    (weights, scale), (w, caps) = integer_weights(graph, file), integer_nodes(claim, file)
    n = graph.shape[0]
    sources, amounts = file.integers("sources", 1), file.integers("amounts", 1)
    starts, packed = file.integers("tree_starts", 1), file.array("tree_bits", 1, "u")
    require(packed.itemsize == 1 and len(packed) <= MOST_TREE_BYTES, "`tree_bits` is too large")
    require(len(sources) == len(amounts) == len(starts) - 1, "the trees' arrays differ in length")
    require(np.all((sources >= 0) & (sources < n)), "a source is not in the graph")
    require(np.all((amounts >= 0) & (amounts < 2**16)), "an amount is out of range")
    within = np.all((starts >= 0) & (starts <= 8 * len(packed)))
    require(within and np.all(np.diff(starts) >= 0), "the trees' starts are wrong")
    require(np.all(np.diff(starts) <= graph.nnz), "a tree has more bits than the graph has arcs")
    loads, delivered = np.zeros(graph.nnz, np.int64), 0
    chunks = np.flatnonzero(np.diff(starts[:-1] // BITS_AT_ONCE, prepend=-1))
    for first, last in pairwise([*chunks, len(sources)]):
        skipped = starts[first] // 8
        bits = np.unpackbits(packed[skipped : starts[last] // 8 + 1])
        levels = decode(graph, sources[first:last], starts[first : last + 1] - 8 * skipped, bits)
        y, sent = amounts[first:last], np.zeros(0, np.int64)
        more = sum(y[trees] @ w[nodes].astype(float) for trees, nodes, _, _ in levels)
        require(delivered + more < 2**62, "the flows are too large")
        for trees, nodes, parents, arcs in reversed(levels):
            onward, sent = sent, y[trees] * w[nodes]
            np.add.at(sent, parents, onward)
            np.add.at(loads, arcs, onward)
        delivered += int(sent.sum())
    # At worst, the sources that send the most are in the largest parts.
    room = caps[:1] * n if claim.parts else np.sort(np.repeat(caps, caps)).tolist()
    sending = np.sort(np.bincount(sources, amounts, n)).astype(np.int64).tolist()
    forced = delivered - sum(y * most for y, most in zip(sending, room, strict=True))
    threshold, shift = (int(file.integers(name, 0)) for name in ("threshold", "threshold_shift"))
    require(threshold > 0 and abs(shift) <= 1000, "the threshold is out of range")
    allowed = threshold / Fraction(2) ** shift
    arcs = sp.csr_array((loads, graph.indices, graph.indptr), graph.shape)
    edges, (top, bottom) = sp.triu(arcs + arcs.T).tocoo(), allowed.as_integer_ratio()
    capacities = weights[edges.row, edges.col].tolist() if edges.nnz else []
    pairs = zip(edges.data.tolist(), capacities, strict=True)
    excess = Fraction(sum(max(load * bottom - top * c, 0) for load, c in pairs), bottom)
    return -round_down(-math.ceil((forced - excess) / allowed), weights) / scale


def decode(graph: sp.csr_array, nodes: Array, starts: Array, bits: Array) -> list[list[Array]]:
    """Trees from their sources, in breadth-first order. A node has a bit for each neighbour, which
    is 1 for a child. Each level has its trees and nodes, and its children's parents and arcs."""
    trees, place, degrees, levels = np.arange(len(nodes)), starts[:-1], np.diff(graph.indptr), []
    while len(nodes):
        ends = np.cumsum(degrees[nodes], dtype=np.int64)
        used = np.bincount(trees, degrees[nodes], len(place)).astype(np.int64)
        require(np.all((place := place + used) <= starts[1:]), "a tree has too few bits")
        ones = np.flatnonzero(bits[np.arange(ends[-1]) + np.repeat(place - np.cumsum(used), used)])
        parents = np.searchsorted(ends, ones, "right")
        arcs = graph.indptr[nodes[parents] + 1] - (ends[parents] - ones)
        levels.append([trees, nodes, parents, arcs])
        trees, nodes = trees[parents], graph.indices[arcs]
    require(np.all(place == starts[1:]), "a tree has too many bits")
    members = np.sort(np.concatenate([level[0] * len(degrees) + level[1] for level in levels]))
    require(np.diff(members).all(), "a node is twice in one tree")
    return levels


class Question(NamedTuple):
    """That of argument 4. With no removed node, `kept` is the sum of `w`."""

    weights: sp.csr_array
    w: Array
    q: Array
    a: int
    b: int
    kept: int
    limit: int


class Forest(NamedTuple):
    """The trees for a question.

    `steps` has each tree node's parent (or -1), and the item and label that led to it. An item
    below n is that node, and item n + i is `paths[i]`.
    """

    question: Question
    paths: list[Array]
    steps: Array
    leaves: Array
    prices: Array

    def fixed(self, step: int) -> Array:
        """The labels on the way to a tree node. If they clash, no labelling gets there."""
        labels = np.full(n := len(self.question.w), FREE, np.int8)
        while self.steps[step, 0] >= 0:
            step, item, label = self.steps[step].tolist()
            labels[item if item < n else self.paths[item - n]] = label
        return labels


class Network(NamedTuple):
    """A flow from `tails` to `heads` lies between `low` and `high`. The first `ties` arcs join the
    two copies of a node."""

    nodes: int
    ties: int
    tails: Array
    heads: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, weights: sp.csr_array, removal: bool) -> Network:
        n, arcs = weights.shape[0], weights.tocoo() if removal else sp.triu(weights).tocoo()
        if not removal:
            return cls(n, 0, arcs.row, arcs.col, -arcs.data, arcs.data)
        high = np.r_[np.full(n, 2 ** (SCALE_BITS + 1) // n), arcs.data]
        return cls(2 * n, n, np.r_[:n, arcs.row], np.r_[:n, arcs.col] + n, 0 * high, high)

    def outflows(self) -> sp.csr_array:
        """Times a flow, the net flow out of each node."""
        signs, arcs = np.repeat([1, -1], len(self.low)), np.tile(np.arange(len(self.low)), 2)
        cells = signs, (np.r_[self.tails, self.heads], arcs)
        return sp.csr_array(cells, (self.nodes, len(self.low)), np.int64)


class Leaf(NamedTuple):
    """`side` is 1 for the copies that are fixed in X, -1 for those outside it, and else 0."""

    side: Array
    supply: Array
    target: int

    def shortfall(self, net: Array) -> int:
        """A flow with these net outflows refutes the question if this is not positive."""
        left = self.supply - net
        return self.target + int(left @ ((self.side > 0) | ((self.side == 0) & (left > 0))))

    def excess(self, net: Array) -> Array:
        """Not trusted. Each unit more that goes from an excess to a deficit lowers the shortfall
        by one. Fixed copies give or take without limit."""
        return np.where(self.side, self.side << 61, self.supply - net)


# A router is given the network, and then proposes a flow for each leaf. A runner shares out the
# leaves, and returns what `check_leaves` returned for each share.
Router = Callable[[Network], Callable[[Leaf], Array]]
Runner = Callable[[Forest], Iterable[list[int]]]


def one_part(weights: sp.csr_array, file: Certificate, claim: Verdict) -> tuple[Question, int]:
    """The sizes that a part A and the others have, with a limit of 0; and the number of parts."""
    w, caps = integer_nodes(claim, file)
    total, least, others = int(w.sum()), int(w.min()), len(caps) - 1
    a, b = max(total - sum(caps) + min(caps), least), max(total - max(caps), others * least)
    return Question(weights, w, 0 * w, a, b, total, 0), len(caps)


def check_branch(
    weights: sp.csr_array, file: Certificate, claim: Verdict, limit: int, run: Runner
) -> None:
    """Argument 4. Only a partition's trees have no children S."""
    n, ones = weights.shape[0], np.ones(weights.shape[0], np.int64)
    if claim.parts:
        require(claim.parts.number == 2, "`branch` needs two parts")
        question = one_part(weights, file, claim)[0]._replace(limit=limit)
    elif sizes := claim.sizes:
        require(len(sizes) == 3, "`branch` needs three sets")
        a, b = [min(sizes[:2])] * 2 if abs(sizes[0] - sizes[1]) == 1 else sizes[:2]
        question = Question(weights, ones, 0 * ones, a, b, n - sizes[2], limit)
    else:
        kept = n - (math.ceil(claim.lower) - 1)
        a = b = max(1, kept - (claim.max_side or 0))
        question = Question(weights, ones, 0 * ones, a, b, kept, 0)
    removed = int(question.w.sum()) - question.kept
    paths, groups = check_groups(weights, file, question.limit, removed)
    check_trees(question, paths, groups, file, run, three_way=not claim.parts)


def check_prices(
    weights: sp.csr_array, file: Certificate, claim: Verdict, limit: int, run: Runner
) -> None:
    """Argument 5."""
    (question, parts), q = one_part(weights, file, claim), file.integers("node_prices", 1)
    require(len(q) == len(question.w), "there must be one price for each node")
    require(np.all(np.abs(q) <= 2**SCALE_BITS // len(q)), "a node's price is out of range")
    question = question._replace(q=q, limit=(2 * limit - int(q.sum())) // parts)
    most_cut, share = (int(file.integers(name, 0)) for name in ("most_cut", "share"))
    require(most_cut >= 0 and 0 <= share <= 2**SHARE_BITS, "`most_cut` or `share` is out of range")
    light, more = weights.copy(), -round_down(-most_cut - 1, weights)
    light.data = (light.data >> SHARE_BITS) * share
    rest = question.limit - (more * (2**SHARE_BITS - share) >> SHARE_BITS)
    leaf = Certificate(tree=np.array([LEAF]), prices=file.integers("rest_prices", 1)[None])
    check_trees(question._replace(weights=light, limit=rest), [], [0, 0], leaf, run)
    check_trees(question, *check_groups(weights, file, most_cut, 0), file, run)


def check_trees(
    question: Question,
    paths: list[Array],
    groups: list[int],
    file: Certificate,
    run: Runner,
    three_way: bool = False,
) -> None:
    """Refute the question for the labellings that leave one of the groups unspoilt."""
    tree, prices = file.integers("tree", 1), file.integers("prices", 2)
    n, leaves = len(question.w), np.flatnonzero(tree == LEAF)
    most = 2**SCALE_BITS // int(question.w.sum())
    require(prices.shape == (len(leaves), 2), "there must be two prices for each leaf")
    require(np.all((prices >= 0) & (prices <= most)), "a price is out of range")
    steps, done = np.empty((len(tree), 3), np.int32), 0
    for first, last in pairwise(groups):
        waiting = [(-1, 0, 0, 0, question.a == question.b and not question.q.any())]
        while waiting:
            require(done < len(tree), "a tree is incomplete")
            parent, item, label, depth, symmetric = waiting.pop()
            steps[done] = parent, item, label
            if (item := int(tree[done])) != LEAF:
                require(0 <= item < n + last - first and depth < n, "a tree is malformed")
                labels = [A] + [B] * (not symmetric) + [S] * (three_way and item < n)
                item += first * (item >= n)
                waiting += [(done, item, c, depth + 1, symmetric and c == S) for c in labels[::-1]]
            done += 1
    require(done == len(tree), "there are more trees than groups")
    refuted = chain(*run(Forest(question, paths, steps, leaves, prices)))
    require(sorted(refuted) == list(range(len(leaves))), "a leaf was not checked")


def check_groups(
    weights: sp.csr_array, file: Certificate, cut: int, removed: int
) -> tuple[list[Array], list[int]]:
    """The paths, and where each group starts among them, if one group is sure to be unspoilt."""
    nodes, starts = file.integers("path_nodes", 1), file.integers("path_starts", 1)
    n, groups = weights.shape[0], file.integers("group_starts", 1)
    require(max(len(nodes), len(groups)) <= 2 * weights.nnz + n + 2, "there are too many paths")
    for ends, total, least in ((starts, len(nodes), 1), (groups, len(starts) - 1, 0)):
        rising = len(ends) and ends[0] == 0 and ends[-1] == total and np.all(ends[1:] <= total)
        require(rising and np.all(np.diff(ends) >= least), "the paths' or groups' starts are wrong")
    require(np.all((nodes >= 0) & (nodes < n)), "a path leaves the graph")
    path = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    heads, tails = nodes[:-1][path[:-1] == path[1:]], nodes[1:][path[:-1] == path[1:]]
    lightest = int(weights[heads, tails].min()) if len(heads) else cut + 1
    require(lightest > 0, "a path is not in the graph")
    edges = np.minimum(heads, tails) * n + np.maximum(heads, tails)
    require(len(np.unique(edges)) == len(edges), "an edge is used twice")
    members = np.repeat(np.arange(len(groups) - 1), np.diff(groups))[path] * n + nodes
    require(len(np.unique(members)) == len(members), "a node is used twice in one group")
    needed = cut // lightest + int(np.bincount(nodes, minlength=1).max()) * removed + 1
    require(len(groups) > needed, f"it has {len(groups) - 1} groups, but needs {needed}")
    return np.split(nodes, starts[1:-1]), groups.tolist()


def check_leaves(forest: Forest, router: Router, share: Iterable[int]) -> list[int]:
    """Refute the question at the leaves with these numbers, and return the numbers."""
    weights, w, q, a, b, kept, limit = forest.question
    removal = kept < (total := int(w.sum()))
    network, refuted = Network.of(weights, removal), []
    route, outflows = router(Network.of(weights.copy(), removal)), network.outflows()
    sides = np.array([[1, -1, -1, 0], [1, -1, 1, 0]], np.int64)[: 1 + removal]
    for number in share:
        fixed, (alpha, beta) = forest.fixed(forest.leaves[number]), forest.prices[number].tolist()
        in_a, in_b, in_s, _ = np.bincount(fixed, w, 4).tolist()
        fits = in_b + in_s <= total - a and in_a + in_s <= total - b and in_s <= total - kept
        gains = int(q @ ((fixed == A) | ((fixed == FREE) & (q > 0))))
        if fits and int((fixed == A) @ (weights @ (fixed == B))) - gains <= limit:
            income = alpha * a + beta * b + min(alpha, beta) * (kept - a - b)
            supply = np.r_[alpha * w + q, -beta * w] if removal else (alpha - beta) * w + q
            leaf = Leaf(sides[:, fixed].ravel(), supply, limit + 1 - income + beta * total)
            require(leaf.target < 2**61, f"leaf {number} is not refuted")
            flow = np.minimum(np.maximum(route(leaf), network.low, dtype=np.int64), network.high)
            require(leaf.shortfall(outflows @ flow) <= 0, f"leaf {number} is not refuted")
        refuted.append(number)
    return refuted


def scipy_router(network: Network) -> Callable[[Leaf], Array]:
    """Not trusted. SciPy's capacities have 32 bits, so it routes in ever finer units.

    It is slow where every node wants a little. So the first unit is all that a path can carry, and
    the excesses are pooled into such units along a tour. `place` keeps neighbours close in memory.
    """
    n, ties, tails, heads, low, high = network
    outflows, typical = network.outflows(), int(np.median(high)) if len(high) else 1
    pattern = sp.csr_array(abs(outflows) @ abs(outflows).T)
    place = np.argsort(csgraph.reverse_cuthill_mckee(pattern, symmetric_mode=True))
    tour = csgraph.depth_first_order(csgraph.breadth_first_tree(pattern, 0), 0)[0]
    start, source, sink = range(n, n + 3)
    rows = np.r_[place[tails], place[heads], np.full(n, source), place, start].astype(np.int32)
    columns = np.r_[place[heads], place[tails], place, np.full(n, sink), source].astype(np.int32)

    def push(room: Array, excess: Array, most: int) -> Array:
        """A maximum flow of up to `most`. `room` is for the arcs, and then for their reverses."""
        room = np.minimum(np.concatenate([room, excess, -excess, [most]]), 2**29)
        cells = room[room > 0], (rows[room > 0], columns[room > 0])
        flow = csgraph.maximum_flow(sp.csr_array(cells, (n + 3, n + 3), np.int32), start, sink).flow
        return flow[rows[: len(low)], columns[: len(low)]].astype(np.int64)

    def route(leaf: Leaf) -> Array:
        flow, free = np.zeros_like(low), tour[leaf.side[tour] == 0]
        own = np.minimum(leaf.supply[:ties], -leaf.supply[n - ties :])
        flow[:ties] = own * (leaf.side[:ties] == 0)
        sign = -1 if leaf.supply.sum() > 0 else 1  # it is faster to push from the few to the many
        for attempt in range(10 if len(low) else 0):
            if (missing := leaf.shortfall(net := outflows @ flow)) <= 0:
                break
            unit = (missing >> 28) + 1 if attempt else max(int(own.min(initial=typical)), 1)
            excess = sign * leaf.excess(net)
            units = np.sign(excess) * (np.abs(excess) // unit)
            if not attempt:
                units[free] = np.diff((np.cumsum(excess[free]) + unit // 2) // unit, prepend=0)
            room = np.concatenate([high - flow, flow - low][::sign]) // unit
            flow += sign * unit * push(room, units, missing // unit + 1 if attempt else 2**29)
        return flow

    return route


def run_on_processes(forest: Forest) -> list[list[int]]:
    """SciPy's flow holds the interpreter's lock, so a large proof goes to a process a core."""
    count, work = len(forest.leaves), partial(check_leaves, forest, scipy_router)
    if count * forest.question.weights.nnz < PARALLEL_WORK:
        return [work(range(count))]
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, np.array_split(np.arange(count), 32)))


def read_graph(path: str, weighted: bool) -> sp.csr_array:
    return read_file(path, weighted)[0]


def read_file(path: str, weighted: bool) -> tuple[sp.csr_array, Array | None]:
    """The graph, and the columns of its node weights, if it has any.

    An edge joins i != j if entry (i, j) or (j, i) is not 0, and weighs the larger of the two.
    """
    try:
        with (gzip.open if path.endswith(".gz") else open)(path, "rt", encoding="latin-1") as file:
            banner = (first := file.readline()).lower().split()
            lines, own = (x for x in chain([first], file) if x[:1] != "%"), None
            if banner[:1] == ["%%matrixmarket"]:
                n, rows, columns, values = read_matrix(banner, filter(str.strip, lines), weighted)
            else:
                n, rows, columns, values, own = read_metis(lines)
        apart = rows != columns
        cells = sp.csr_array((values[apart], (rows[apart], columns[apart])), (n, n))
        cells.eliminate_zeros()
        if np.isnan(cells.data).any():
            raise ValueError("an entry is NaN")
        cells.data = 1.0 * cells.data if weighted else np.ones(cells.nnz)
        if cells.dtype == complex or np.any((cells.data < 1e-100) | (cells.data > 1e100)):
            raise ValueError("a weight is not from 1e-100 to 1e100")
        return sp.csr_array(cells.maximum(cells.T)), own
    except Exception as error:
        raise Unreadable(f"cannot read {path} as Matrix Market or METIS: {error}") from error


def read_metis(lines: Iterator[str]) -> tuple[int, Array, Array, Array, Array | None]:
    """The header `nodes edges [fmt [ncon]]`, and a line a node: its size, its weights, and each
    neighbour with the edge's weight. The three digits of fmt say which of the three are there."""
    header = re.fullmatch(r"\s*(\d+)\s+(\d+)(?:\s+0*([01]{1,3})(?:\s+(\d+))?)?\s*", next(lines, ""))
    if not header:
        raise ValueError("its first line is neither a banner nor a METIS header")
    n, edges, code, kinds = (int(x or 0) for x in header.groups())
    kinds, step = code // 10 % 10 * max(kinds, 1), 1 + code % 10
    # Python would take 1_0 for 10.
    nodes, lead = [np.array(x.replace("_", "?").split(), float) for x in lines], code // 100 + kinds
    nodes += [np.zeros(0)]  # a last, empty line need not end
    if not 0 < n <= len(nodes) or any(map(len, nodes[n:])):
        raise ValueError(f"it must have a line for each of {n} nodes")
    degrees, odd = np.divmod(np.array([len(x) for x in nodes[:n]]) - lead, step)
    if degrees.min() < 0 or odd.any() or degrees.sum() != 2 * edges:
        raise ValueError(f"its lines must list {edges} edges from both ends, as fmt {code} says")
    table = np.concatenate([x[lead:] for x in nodes]).reshape(-1, step)
    if not np.all((table[:, 0] >= 1) & (table[:, 0] <= n)) or np.any(table[:, 0] % 1):
        raise ValueError(f"a neighbour is not from 1 to {n}")
    rows, columns = np.repeat(np.arange(n), degrees), table[:, 0].astype(np.int64) - 1
    values = table[:, 1] if step == 2 else np.ones(len(table))
    cells = sp.csr_array((values, (rows, columns)), (n, n))
    simple = cells.nnz == len(rows) and np.all(rows != columns)
    if not (simple and np.all(values > 0)) or (cells != cells.T).nnz:
        raise ValueError("each edge must be listed once from each of two ends, with one weight > 0")
    own = np.array([x[lead - kinds : lead] for x in nodes[:n]]) if kinds else None
    if own is not None and not np.all(own >= 0):
        raise ValueError("a node weight is negative")
    return n, rows, columns, values, own


def read_matrix(
    banner: list[str], lines: Iterator[str], weighted: bool
) -> tuple[int, Array, Array, Array]:
    """Strictly, unlike SciPy's `mmread`, which takes 1D-3 for 1 and can crash on a short file."""
    if len(banner) != 5 or banner[3] not in FIELDS:
        raise ValueError("its banner is not valid")
    listed, full, skew = banner[2] == "coordinate", banner[4] == "general", "skew" in banner[4]
    if skew and weighted:
        raise ValueError("a skew-symmetric matrix has negative weights")
    n, width, *count = map(int, next(lines, "0 0").split())
    table = np.loadtxt(chain(["0 " * (2 * listed + FIELDS[banner[3]])], lines), ndmin=2)[1:]
    stated = count[0] if listed and count else n * n if full else n * (n + 1 - 2 * skew) // 2
    if not 0 < n == width <= 10**8 or len(table) != stated:
        raise ValueError(f"it must be square, with 1 to 10^8 rows, and have {stated} entries")
    if not listed:
        ends = np.divmod(np.arange(n * n), n) if full else np.triu_indices(n, int(skew))
        table = np.column_stack([ends[0] + 1, ends[1] + 1, table])
    if not np.all((table[:, :2] >= 1) & (table[:, :2] <= n)) or np.any(table[:, :2] % 1):
        raise ValueError(f"an index is not from 1 to {n}")
    rows, columns = table[:, :2].T.astype(np.int32) - 1
    values = np.ones(len(table), bool) if banner[3] == "pattern" else table[:, 2]
    return n, rows, columns, values + 1j * table[:, 3] if banner[3] == "complex" else values


def main(arguments: list[str]) -> int:
    try:
        if len(arguments) != 2:
            raise Unreadable("usage: python checker.py GRAPH CERTIFICATE.npz")
        file = Certificate.read(arguments[1])
        graph, own = read_file(arguments[0], file.weighted)
        print(check(graph, file, own=own))
    except Invalid as error:
        print(f"The certificate does not hold: {error}.", file=sys.stderr)
        return 1
    except (Unreadable, MemoryError, BrokenExecutor) as error:
        print(f"Error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
