"""A small vertex separator when the sizes are not known, and a bound on how small one can be."""

from __future__ import annotations

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from mincut.bounds.method import Context
from mincut.bounds.registry import SEPARATION_METHODS
from mincut.graph import Graph
from mincut.io.certificate import certificate_path, write_certificate
from mincut.io.inputs import as_graph
from mincut.partition import vertex_separator
from mincut.partition.levels import finest_level
from mincut.result import SeparatorResult
from mincut.runtime.arrays import Labels
from mincut.runtime.clock import now
from mincut.runtime.deadline import Deadline
from mincut.runtime.watchdog import run_until
from mincut.separation import Separation
from mincut.settings import Settings, read_gap
from mincut.sizes import largest_side
from mincut.solve.progress import Listener
from mincut.solve.search import Heuristic, Search


def find_separator(
    graph: Any,
    *,
    max_side: float | Fraction | str = 0.6,
    time_limit: float | None = None,
    seed: int = 0,
    effort: float = 1.0,
    gap: float | str | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> SeparatorResult:
    """Bracket

        min |S|  such that removing S leaves two non-empty sides with no edge between them,
                 each of at most `max_side` * n nodes.

    `graph`, `time_limit`, `seed`, `effort`, `gap` and `certificate` are as in `bound`. If there is
    no separator, no certificate is written. Edge weights are ignored.
    """
    deadline, settings = Deadline(time_limit), Settings(seed=seed, effort=effort)
    gap = read_gap(gap)
    file = certificate_path(certificate, graph)
    result = search_separator(as_graph(graph), max_side, settings, deadline, gap, None, bool(file))
    if file and result.labels is not None:
        write_certificate(file, result)
    return result


def search_separator(
    graph: Graph,
    max_side: float | Fraction | str,
    settings: Settings,
    deadline: Deadline,
    gap: float | None = None,
    progress: Listener | None = None,
    certify: bool = False,
) -> SeparatorResult:
    """`find_separator` for validated settings. `certify` is as in `cut.solve`."""
    start = now()
    graph = graph.unweighted()
    n, most = graph.nodes, largest_side(max_side, graph.nodes)
    if most < 1 or 2 * graph.edges == n * (n - 1):
        reason = "a side may not hold one node" if most < 1 else "every two nodes are joined"
        return SeparatorResult(n, graph.edges, most, None, reason, None)
    separation, first = (
        Separation(graph, most),
        vertex_separator.around_least_degree(finest_level(graph), most),
    )

    def improve(
        starts: Sequence[Labels], settings: Settings, until: Deadline, lower: float
    ) -> Labels:
        found = vertex_separator.small_separator(graph, most, settings, until, int(lower))
        return starts[-1] if found is None else found

    heuristic = Heuristic("heuristic", improve, vertex_separator.budget(graph))
    context = Context(settings, deadline, certify=certify)
    search = Search(
        separation, first, SEPARATION_METHODS, heuristic, context, gap=gap, progress=progress
    )
    search.known, argument = separation.least, "counting"
    largest = np.bincount(connected_components(graph.adjacency)[1]).max()
    if not (search.known or certify) and largest > min(most, n - 1):
        search.known, argument = 1, "connectivity"
    run_until(deadline, search.work, catch_interrupt=gap is not None)
    outcome = search.outcome()
    return SeparatorResult(
        nodes=n,
        edges=graph.edges,
        max_side=most,
        lower=int(outcome.lower),
        lower_method=outcome.prover.name if outcome.prover else argument,
        labels=outcome.labels,
        seconds=now() - start,
        stopped=outcome.stopped,
        methods=outcome.methods,
        proof=outcome.proof,
    )
