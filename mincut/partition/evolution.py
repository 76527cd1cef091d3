"""An evolutionary search: a population of good partitions, unlike each other, guides new ones.

Independent attempts gain ever less from more work, since each must get every stretch of the
boundary right at once. Attempts that start from several earlier results combine their best parts.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress

import numpy as np

from mincut.partition.multistart import Multistart, Scored
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.deadline import PACE, Deadline
from mincut.runtime.threads import thread_count

Breed = Callable[[Sequence[Labels], float, np.random.Generator], Labels]
"""An attempt with a given amount of work, guided by earlier results or, without any, afresh."""

_FRESH_SHARE = 0.5
"""This much of the work goes to attempts without guides, which find where cuts can run."""
_MOST_GUIDES, _MOST_MEMBERS = 3, 32
"""For an attempt, and in the population."""
_APART = 0.05
"""At first, any two members differ on this share of the nodes. The share then falls to 0."""
_SAMPLE = 1000
"""Members are compared on so many nodes."""


def within(work: float, deadline: Deadline) -> float:
    """`work`, or what can be done before the `deadline` if that is less."""
    return min(work, deadline.remaining * PACE * thread_count())


def evolve(
    results: Multistart,
    breed: Breed,
    nodes: Ints,
    work: float,
    each: float,
    overhead: float,
) -> None:
    """Add `work` of attempts to `results`, whose leaders are the first population.

    The search goes from wide to deep: the population shrinks to two, and attempts grow longer
    than `each`, their first length. Both factors grow with the square root of the work, so more
    work buys more of both. `overhead` is an attempt's other work. Members differ on `nodes`.

    If the time runs out faster than the work, it sets the pace, so that every stage is reached.
    """
    rng, seconds = results.rng, results.deadline.remaining
    sample = rng.permutation(nodes)[:_SAMPLE]
    scale = math.sqrt(within(work, results.deadline) / (each + overhead) / 2)
    size = min(scale, _MOST_MEMBERS)
    batch = 2 * math.ceil(size / 6)  # about a third of the population, and even for two threads
    population, spent, left = results.ranked, 0.0, 1.0  # `left` is a share of the whole search
    while left > 0 and not results.finished:
        if left > 1 - _FRESH_SHARE:
            length, attempts = each, [partial(breed, [], each)] * batch
        else:
            length = each * (1 + scale / 2) ** (1 - left)
            attempts = [partial(breed, _guides(population, rng), length) for _ in range(batch)]
        children = results.run_batch(attempts, length + overhead)
        spent += batch * (length + overhead)
        left = max(1 - spent / work, 0.0)
        if seconds < math.inf:
            left = min(left, results.deadline.remaining / seconds)
        population = _survivors(children, population, _APART * left**2, sample)
        del population[2 + int(size * left) :]


def _guides(population: list[Scored], rng: np.random.Generator) -> list[Labels]:
    """A few distinct members, the better ones more often."""
    places = rng.random(rng.integers(_MOST_GUIDES) + 1) ** 2 * len(population)
    return [population[i][1] for i in dict.fromkeys(places.astype(int))]


def _survivors(
    children: list[Scored], population: list[Scored], apart: float, sample: Ints
) -> list[Scored]:
    """The next population, best first. A child competes with the members within `apart` of it."""
    for cost, labels in children:
        own = labels[sample]
        near = [_distance(own, other[sample]) <= apart for _, other in population]
        if all(cost <= rival for rival, _ in compress(population, near)):
            others = [member for member, close in zip(population, near, strict=True) if not close]
            population = [(cost, labels), *others]
    return sorted(population, key=lambda member: member[0])


def _distance(first: Labels, second: Labels) -> float:
    """The share of nodes outside the set of `second` that their set of `first` overlaps most."""
    k = int(second.max()) + 1
    pairs, counts = np.unique(first.astype(np.int64) * k + second, return_counts=True)
    rows = np.flatnonzero(np.diff(pairs // k, prepend=-1))
    return float(1 - np.maximum.reduceat(counts, rows).sum() / len(first))
