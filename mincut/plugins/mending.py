"""From the answer of a plug-in or a peer to a partition that fits, with what had to be done."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from mincut.node_weights import as_number
from mincut.partition.capped import repair
from mincut.partition.rounding import round_points
from mincut.partitioning import Partitioning
from mincut.problem import Problem, count_cut
from mincut.runtime.arrays import Floats, Labels
from mincut.sizes import join_sizes

_FEW_SETS = 6
"""A message lists the sizes of at most so many."""


class Mended(NamedTuple):
    """`labels` that answer the question, or None. The other fields are `MethodResult`'s."""

    labels: Labels | None = None
    altered: str | None = None
    returned: float | None = None


def mend(
    problem: Problem | Partitioning, labels: Labels | None, points: Sequence[Floats]
) -> Mended:
    """The best partition that the `labels` and `points` of an answer lead to."""
    if isinstance(problem, Partitioning):
        return Mended() if labels is None else _under_cap(problem, labels)
    found = list(_at_sizes(problem, labels, points))
    best = min(found, key=lambda each: _rank(problem, each), default=Mended())
    if best.altered and best.returned is None:  # the cut of its labels is still its own
        return best._replace(returned=found[0].returned)
    return best


def _rank(problem: Problem, mended: Mended) -> tuple[float, bool]:
    assert mended.labels is not None
    return problem.cut(mended.labels), mended.altered is not None


def _under_cap(question: Partitioning, labels: Labels) -> Mended:
    if question.fits(labels):
        return Mended(labels)
    facts, faults = question.describe(labels), []
    if facts.heavy_parts:
        heaviest, cap = max(facts.part_weights), as_number(question.cap)
        faults.append(f"a part of {heaviest:.15g} above the cap of {cap:.15g}")
    if facts.empty_parts:
        faults.append(f"{facts.empty_parts} empty part{'s' * (facts.empty_parts > 1)}")
    repaired = repair(question, labels)
    done = "not counted, as no repair was found" if repaired is None else "repaired"
    return Mended(repaired, _report(done, facts.cut, " and ".join(faults)), facts.cut)


def _at_sizes(
    problem: Problem, labels: Labels | None, points: Sequence[Floats]
) -> Iterator[Mended]:
    """A partition for each part of the answer. A point of 0s and 1s is a partition too."""
    if labels is not None:
        yield _resized(problem, labels, None)
    for point in points:
        used = point[:, : problem.columns]
        if np.isin(used, (0, 1)).all() and np.all(used.sum(axis=1) == 1):
            yield _resized(problem, used.argmax(axis=1).astype(np.int32), point)
        else:
            yield Mended(round_points(problem, [point]), "rounded: it returned a point")


def _resized(problem: Problem, labels: Labels, point: Floats | None) -> Mended:
    """`labels` at the sizes m. If they came as a `point`, that is what is rounded."""
    sizes = np.bincount(labels, minlength=problem.k)
    if tuple(sizes) == problem.m:
        return Mended(labels)
    # The kept sets can change numbers at no cost, so the largest gets the largest size.
    numbers = np.arange(problem.k, dtype=np.int32)
    numbers[np.argsort(sizes[:-1], kind="stable")] = np.argsort(problem.m[:-1], kind="stable")
    matched = numbers[labels]
    misses = np.bincount(matched, minlength=problem.k) - problem.m
    if not misses.any():
        return Mended(matched)
    fault = f"sizes that are off by up to {np.abs(misses).max()}"
    if problem.k <= _FEW_SETS:
        fault = f"the sizes {join_sizes(sizes)} in place of {join_sizes(problem.m)}"
    cut = count_cut(problem.graph, labels, problem.k - 1)
    points = [_uncut_edges(problem, matched), *([] if point is None else [point])]
    return Mended(round_points(problem, points), _report("repaired", cut, fault), cut)


def _uncut_edges(problem: Problem, labels: Labels) -> Floats:
    """For each node and set, the weight of its edges that are not cut if it alone moves there.

    Its own set gets half the lightest edge more, so that it stays unless there is cause.
    """
    adjacency, nodes = problem.graph.adjacency, np.arange(problem.n)
    members = sp.csr_array((np.ones(problem.n), (nodes, labels)), (problem.n, problem.k))
    uncut: Floats = (adjacency @ members).toarray()
    uncut[:, -1] = uncut[:, :-1].sum(axis=1)
    uncut[nodes, labels] += (adjacency.data.min() if adjacency.nnz else 1) / 2
    return uncut


def _report(done: str, cut: float, fault: str) -> str:
    return f"{done}: it returned a cut of {cut:.15g}, with {fault}"
