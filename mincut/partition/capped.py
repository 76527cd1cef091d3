"""The heuristics for a `Partitioning`: a first answer, a better one, and the repair of a user's."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal, localcontext

import numpy as np

from mincut.errors import MincutError
from mincut.node_weights import as_number
from mincut.partition.levels import finest_level
from mincut.partition.parts.packing import heaviest_first, swap_to_fit
from mincut.partition.parts.search import PartSearch
from mincut.partitioning import Partitioning
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings

_PACKING_TRIES, _PACKING_RUNS = 1_000_000, 20
"""The swaps of one run of the last resort, and the runs. They take a fraction of a second."""


def search_for(question: Partitioning, connected: bool = False) -> PartSearch:
    return PartSearch(question.graph, question.weights.high, _caps(question), connected)


def _caps(question: Partitioning) -> Ints:
    return np.full(question.parts, question.limit, np.int64)


def partition_under_cap(
    question: Partitioning,
    starts: Sequence[Labels],
    settings: Settings,
    deadline: Deadline,
    target: float = 0,
) -> Labels:
    """A partition that fits, no worse than any of the `starts`, which fit too or are none."""
    search = search_for(question)
    starts = starts or [first_partition(question, search, settings.seed, deadline)]
    found = search.run(starts, settings, deadline, target)
    return min([found, *starts] if question.fits(found) else starts, key=question.cost)


def first_partition(
    question: Partitioning, search: PartSearch, seed: int, deadline: Deadline
) -> Labels:
    """A quick partition that fits, even past the deadline. Failing that, any packing that does."""
    if question.fits(labels := search.quick(seed, deadline)):
        return labels
    mass, caps = question.weights.high, _caps(question)
    level, labels = finest_level(question.graph, mass), heaviest_first(mass, caps)
    enough = max(question.weights.of_parts(labels, question.parts))
    for run in range(_PACKING_RUNS):
        if question.fits(labels):
            return labels
        swap_to_fit(level, labels, caps, _PACKING_TRIES, seed % 2**32 + run)
        enough = min(enough, max(question.weights.of_parts(labels, question.parts)))
    if question.fits(labels):
        return labels
    with localcontext(prec=15, rounding=ROUND_CEILING):  # so that the printed cap does too
        shown = Decimal(enough.numerator) / enough.denominator
    raise MincutError(
        f"no partition into {question.parts} parts of at most {as_number(question.cap)} was "
        f"found, and the node weights may allow none. --max-weight {shown:f} would do"
    )


def repair(
    question: Partitioning, labels: Labels, search: PartSearch | None = None
) -> Labels | None:
    """`labels`, with few nodes moved so that they fit; None if no way was found."""
    if question.fits(labels):
        return labels
    mended = (search or search_for(question)).mend(_fill_empty_parts(question, labels))
    return mended if question.fits(mended) else None


def _fill_empty_parts(question: Partitioning, labels: Labels) -> Labels:
    """Each empty part takes a node of least degree from the part that then has the most nodes."""
    labels, counts = labels.astype(np.int32), np.bincount(labels, minlength=question.parts)
    order = np.lexsort((-question.graph.degrees, labels))
    starts = np.cumsum(counts) - counts
    largest = [(-int(count), part) for part, count in enumerate(counts)]
    heapq.heapify(largest)
    for empty in np.flatnonzero(counts == 0):
        negated, part = largest[0]
        labels[order[starts[part] - negated - 1]] = empty
        heapq.heapreplace(largest, (negated + 1, part))
    return labels
