"""The partition from which an exhaustive search starts."""

from dataclasses import replace

from mincut.bounds.method import AnyTask, Context
from mincut.partition.capped import partition_under_cap
from mincut.partition.refine import refine
from mincut.partitioning import Partitioning
from mincut.runtime.arrays import Labels
from mincut.separation import Separation

_EFFORT = 0.25
"""The search will mend a poor start, so a short refinement is enough."""


def incumbent(problem: AnyTask, context: Context) -> Labels:
    """The best partition known, or else one from a short refinement."""
    if context.incumbent is not None:
        return context.incumbent
    if isinstance(problem, Separation):
        raise ValueError("a separation needs a solution to start from")
    settings = replace(context.settings, effort=_EFFORT * context.settings.effort)
    deadline = context.deadline.share(0.5)
    if isinstance(problem, Partitioning):
        return partition_under_cap(problem, [], settings, deadline)
    return refine(problem, [], settings, deadline)
