"""`mincut.find_partition`: the search for parts under a cap on their weight."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from scipy.sparse.csgraph import connected_components

from mincut.bounds.method import Context
from mincut.bounds.registry import PARTITION_METHODS
from mincut.errors import warn
from mincut.io.certificate import certificate_path, write_partition_certificate
from mincut.io.inputs import pose_partition
from mincut.io.partition import read_partition
from mincut.node_weights import as_number
from mincut.partition.capped import first_partition, repair, search_for
from mincut.partition.parts.search import budget as heuristic_budget
from mincut.partitioning import Partitioning, count_pieces
from mincut.problem import count_cut
from mincut.result import PartitionResult
from mincut.runtime.arrays import Labels
from mincut.runtime.clock import now
from mincut.runtime.deadline import Deadline
from mincut.runtime.watchdog import run_until
from mincut.settings import Settings, read_gap
from mincut.solve.choice import choose_methods, require_certificate
from mincut.solve.progress import Listener
from mincut.solve.search import Heuristic, Search

_BUDGET, _USUAL_EDGES = 8e9, 1e5
"""The work of the lower bounds by default. Past so many edges it grows, slowly."""


def find_partition(
    graph: Any,
    parts: int,
    *,
    imbalance: float | Fraction | str = 0.03,
    node_weights: Any = None,
    max_weight: float | Fraction | str | None = None,
    start: Any = None,
    connected: bool = False,
    methods: Iterable[str] | None = None,
    weighted: bool | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    effort: float = 1.0,
    gap: float | str | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> PartitionResult:
    """Bracket

        min  the weight of the edges between different parts
        over the splits into P `parts`, none empty and none heavier than floor((1 + e) ceil(W / P)),

    where W is the total node weight and e the `imbalance`. That is KaHIP's rule.

    Args:
        imbalance: such as 0.03 or "3%".
        node_weights: an array in node order, a mapping from the nodes, a file, or the name of a
            NetworkX attribute. By default they are those of a METIS or Scotch file, or else 1. If
            that file has several a node, a number from 1 picks one.
        max_weight: the cap itself, in place of `imbalance`.
        start: a partition to judge and to improve. It is repaired if it does not fit.
        connected: return connected parts. The lower bound stays that of the question without it.
        methods: the lower bounds to compute; "none" only partitions. By default work goes to those
            that raise the bound.
        weighted: True counts any graph's edge weights, and False ignores all of a file's weights.
            By default those of METIS and Scotch files count.

    The other arguments are as in `bound`.

    Raises:
        InputError: the graph, a weight or a setting cannot be used, or a node is above the cap.
        MincutError: no partition that keeps the cap was found. The message names a cap that does.
    """
    deadline, settings = Deadline(time_limit), Settings(seed=seed, effort=effort)
    gap = read_gap(gap)
    file = certificate_path(certificate, graph, start, node_weights)
    question = pose_partition(
        graph,
        parts,
        imbalance=imbalance,
        max_weight=max_weight,
        node_weights=node_weights,
        weighted=weighted,
    )
    given = None if start is None else read_partition(start, question.graph, parts=parts)
    if methods is not None:
        methods = methods.split(",") if isinstance(methods, str) else list(methods)
    result = solve_partition(
        question,
        methods,
        settings,
        deadline=deadline,
        gap=gap,
        start=given.labels if given else None,
        connected=connected,
        certify=file is not None,
    )
    warnings = (given.warnings if given else ()) + result.warnings
    warn(warnings)
    if file:
        write_partition_certificate(file, question, result)
    names = tuple(graph) if hasattr(graph, "is_multigraph") else result.names
    return replace(result, names=names, warnings=question.graph.warnings + warnings)


def solve_partition(
    question: Partitioning,
    methods: Sequence[str] | None,
    settings: Settings,
    *,
    deadline: Deadline | None = None,
    progress: Listener | None = None,
    gap: float | None = None,
    plugins: Sequence[str] = (),
    start: Labels | None = None,
    connected: bool = False,
    certify: bool = False,
) -> PartitionResult:
    """`find_partition` for a posed question. The other arguments are as in `cut.solve`."""
    began, deadline, graph = now(), deadline or Deadline(), question.graph
    question.check_cap()
    named = methods and [each for each in methods if str(each).strip().lower() != "none"]
    chosen = choose_methods(named, plugins, capped=True, connected=connected)
    if certify and chosen:
        require_certificate(chosen, PARTITION_METHODS)

    def strays(labels: Labels) -> int:
        return int(count_pieces(graph, labels).sum()) - question.parts if connected else 0

    partitioner = search_for(question, connected)
    firsts = [] if start is None else [repair(question, start, partitioner)]
    if start is not None and firsts[0] is not None and strays(firsts[0]):
        firsts.append(partitioner.mend(firsts[0]))
    fitting = [labels for labels in firsts if labels is not None and question.fits(labels)]
    fitting = fitting or [first_partition(question, partitioner, settings.seed, deadline)]

    def improve(starts: Sequence[Labels], own: Settings, until: Deadline, lower: float) -> Labels:
        def show(labels: Labels) -> None:
            if question.fits(labels):
                search.report("partitioner", labels=labels)

        show(partitioner.run(starts, own, until, lower, show))
        return search.best[1]

    search: Search = Search(
        question,
        fitting[0],
        chosen,
        Heuristic("partitioner", improve, heuristic_budget(graph)),
        Context(settings, deadline, certify=certify),
        named=methods is not None,
        gap=gap,
        progress=progress,
        flaws=strays,
    )
    search.offer(fitting[-1])
    budget = _BUDGET * max(1.0, graph.edges / _USUAL_EDGES) ** 0.25
    run_until(deadline, lambda: search.work(budget), catch_interrupt=gap is not None)
    outcome = search.outcome()
    facts = question.describe(outcome.labels)
    warnings = _on_rounding(question)
    if connected and facts.disconnected_parts:
        warnings.append(_on_pieces(question, facts.disconnected_parts))
    return PartitionResult(
        nodes=graph.nodes,
        edges=graph.edges,
        parts=question.parts,
        max_weight=as_number(question.cap),
        lower=outcome.lower,
        upper=outcome.upper,
        part_weights=facts.part_weights,
        disconnected_parts=facts.disconnected_parts,
        volume=facts.volume,
        methods=outcome.methods,
        labels=outcome.labels,
        seconds=now() - began,
        stopped=outcome.stopped,
        start=None if start is None else count_cut(graph, start, question.parts),
        repaired=start is not None and not (question.fits(start) and not strays(start)),
        warnings=tuple(warnings),
        names=graph.names,
        proof=outcome.proof,
    )


def _on_rounding(question: Partitioning) -> list[str]:
    """A warning if fractional weights are so small that rounding their mean up loosens the cap."""
    weights, mean = question.weights, question.weights.total / question.parts
    rounded = weights.unit.denominator > 1 and question.imbalance is not None
    if not (rounded and math.ceil(mean) > Fraction(101, 100) * mean):
        return []
    return [
        f"the cap is {as_number(question.cap)}, for a mean weight of {float(mean):.6g}, because "
        "its rule rounds the mean up to a whole number. For a tighter cap, give --max-weight, or "
        "scale the node weights up."
    ]


def _on_pieces(question: Partitioning, disconnected: int) -> str:
    """Why some parts are not connected. A connected part lies within one component."""
    count, component = connected_components(question.graph.adjacency)
    weights = question.weights.of_parts(component, count)
    needed = sum(max(1, math.ceil(weight / (question.cap or 1))) for weight in weights)
    outcome = f"This partition has as few pieces as were found, in {disconnected} of its parts."
    if needed > question.parts:
        return (
            f"the parts cannot all be connected: the graph's {count} components need at least "
            f"{needed} connected parts of at most {as_number(question.cap)}. {outcome}"
        )
    return (
        "no partition with connected parts was found, and there may be none within this cap. "
        f"{outcome} A larger --imbalance or --effort may help."
    )
