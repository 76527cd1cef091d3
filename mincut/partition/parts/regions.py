"""Partitioning a few neighbouring parts anew.

An attempt on the whole graph must get every stretch of the boundary right at once, which with many
parts it never does. The edges that leave a union of parts are cut in any case. So each such region
is a problem of its own, and a better answer to it is a better partition.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mincut.partition.levels import Level
from mincut.partition.parts.attempt import Task
from mincut.partition.parts.balance import by_part
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.compilation import int64, kernel
from mincut.runtime.random_numbers import advance, below, new_state
from mincut.runtime.threads import parallel_map

_SIZES = 2, 12
"""The range of a region's parts. Those of 3 to 6 gain most for their work."""
_FRESH = 0.3
"""The share of the regions that start afresh. The others start from the parts that they have."""


def improve_regions(
    task: Task, labels: Labels, sweeps: float, rng: np.random.Generator
) -> tuple[Labels, int]:
    """`labels` after one attempt on each of some disjoint regions, and the work."""
    parts = len(task.caps)
    order, starts = by_part(labels, parts)
    low, high = np.log([_SIZES[0], min(_SIZES[1], parts) + 1])
    sizes = np.exp(rng.uniform(low, high, parts)).astype(np.int64).clip(min=_SIZES[0])
    members, ends = _choose(
        task.level, labels, order, starts, rng.permutation(parts), sizes, new_state(rng)
    )
    regions = [each for each in np.split(members, ends[:-1]) if len(each) > 1]
    improved, place = labels.copy(), np.empty(len(labels), np.int64)

    def improve(job: tuple[Ints, np.random.Generator]) -> int:
        region, rng = job
        if task.deadline.expired:
            return 0
        nodes, old, level = _extract(task.level, labels, order, starts, region, place)
        own = replace(task, level=level, caps=task.caps[region])
        new, work = own.attempt([] if rng.random() < _FRESH else [old], sweeps, rng)
        if own.score(new) <= own.score(old):
            improved[nodes] = region[new]
        return work

    works = parallel_map(improve, zip(regions, rng.spawn(len(regions)), strict=True))
    return improved, sum(works) + 30 * (len(task.level.indices) + len(labels)) + 2000 * parts


@kernel
def _choose(
    level: Level, labels: Labels, order: Ints, starts: Ints, seeds: Ints, sizes: Ints, state: int
) -> tuple[Ints, Ints]:
    """All parts, region after region, and where each region ends.

    A region grows from the next free seed to the next of the `sizes`. It takes the free part to
    which it has the most weight, give or take a random factor of 2.
    """
    parts = len(seeds)
    members, ends = np.empty(parts, np.int64), np.empty(parts, np.int64)
    taken, pull, near = np.zeros(parts, np.int32), np.zeros(parts), np.empty(parts, np.int64)
    size = regions = 0
    for seed in seeds:
        if taken[seed]:
            continue
        part, count = seed, 0
        for _ in range(sizes[regions]):
            taken[part], members[size] = 1, part
            size += 1
            for v in order[starts[part] : starts[part + 1]]:
                for e in range(level.indptr[v], level.indptr[v + 1]):
                    other = labels[level.indices[e]]
                    if not taken[other]:
                        if pull[other] == 0:
                            near[count] = other
                            count += 1
                        pull[other] += level.weights[e]
            part, strongest = -1, 0.0
            for other in near[:count]:
                state = advance(state)
                strength = pull[other] * (512 + below(state, int64(1024)))
                if not taken[other] and strength > strongest:
                    part, strongest = other, strength
            if part < 0:
                break
        for other in near[:count]:
            pull[other] = 0.0
        ends[regions] = size
        regions += 1
    return members, ends[:regions]


@kernel
def _extract(
    level: Level, labels: Labels, order: Ints, starts: Ints, region: Ints, place: Ints
) -> tuple[Ints, Labels, Level]:
    """A region's nodes, their labels within it, and their graph.

    It writes `place` only at these nodes, so threads may share that array.
    """
    n = entries = 0
    for part in region:
        for v in order[starts[part] : starts[part + 1]]:
            place[v] = n
            n += 1
            entries += level.indptr[v + 1] - level.indptr[v]
    nodes, own, mass = np.empty(n, np.int64), np.empty(n, np.int32), np.empty(n, np.int64)
    indptr, indices, weights = (
        np.zeros(n + 1, np.int32),
        np.empty(entries, np.uint32),
        np.empty(entries),
    )
    end = int64(0)
    for label, part in enumerate(region):
        for v in order[starts[part] : starts[part + 1]]:
            for e in range(level.indptr[v], level.indptr[v + 1]):
                other = labels[level.indices[e]]
                within = other == part
                for each in region[: 0 if within else len(region)]:
                    within |= each == other
                if within:
                    indices[end], weights[end] = place[level.indices[e]], level.weights[e]
                    end += 1
            i = place[v]
            nodes[i], own[i], mass[i], indptr[i + 1] = v, label, level.mass[v], end
    return nodes, own, Level(indptr, indices[:end], weights[:end], mass, level.unit)
