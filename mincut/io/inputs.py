"""The arguments of the Python API, in whichever form they come."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mincut.errors import InputError, warn
from mincut.graph import WEIGHT_RANGE, Graph, is_frame
from mincut.io.partition import Partition
from mincut.io.reader import is_mesh, load
from mincut.io.tables.names import end_pairs, names_ends
from mincut.io.weights import networkx_weights, own_weights, read_weights
from mincut.partitioning import Partitioning
from mincut.problem import Problem, check_sizes
from mincut.runtime.arrays import Floats
from mincut.runtime.log import log
from mincut.sizes import even_sizes, resolve_sizes, show_sizes


def as_graph(source: Any, *, weighted: bool | None = False) -> Graph:
    """The graph of a file, a mesh, a data frame of edges, or what `Graph.convert` takes.

    If `weighted` is None, the edge weights of a METIS or Scotch file count, and no others.
    """
    is_file = isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))
    if is_file or is_mesh(source):
        graph = load(source, None, weighted, None, None)
    elif is_frame(source) and _lists_edges(source):
        table = io.StringIO(source.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC))
        table.name = "the data frame"
        graph = load(table, "edgelist", weighted, None, None)
    else:
        graph = Graph.convert(source, weighted=bool(weighted))
    if graph is not source:
        warn(graph.warnings)
        if graph.notes:
            log.info("Read %s.", "; ".join(graph.notes))
    return graph


def pose_partition(
    source: Any,
    parts: int,
    *,
    imbalance: float | Fraction | str = 0.03,
    max_weight: float | Fraction | str | None = None,
    node_weights: Any = None,
    weighted: bool | None = None,
    issue: Callable[[Sequence[str]], None] = warn,
) -> Partitioning:
    """The question of `find_partition`. Its graph holds every note and warning from reading.

    Args:
        node_weights: None for the graph's own; a number from 1, which picks one of those; a file
            laid out like a partition; an array; a mapping; or the name of a NetworkX attribute.
        weighted: as for `as_graph`, but False also drops the edge weights of a `Graph`, and the
            node weights that are not asked for.
        issue: gets the warnings about the node weights, which the graph did not have yet.
    """
    graph = as_graph(source, weighted=weighted)
    unweighted = weighted is not None and not weighted
    graph = graph.unweighted() if unweighted else graph
    weights, notes, doubts = None, list[str](), list[str]()
    if node_weights is None:
        weights = None if unweighted else own_weights(graph, None)
    elif isinstance(node_weights, int | np.integer) and not isinstance(node_weights, bool):
        weights = own_weights(graph, int(node_weights))
    else:
        if hasattr(source, "is_multigraph"):
            weights = networkx_weights(source, node_weights, graph)
        if weights is None:
            weights, notes, doubts = read_weights(node_weights, graph)
    question = Partitioning.pose(graph, parts, weights, imbalance, max_weight)
    if not question.weights.total:
        doubts.append("every node weighs 0, so nothing keeps the parts balanced.")
    if not (notes or doubts):
        return question
    issue(doubts)
    graph = replace(graph, notes=(*graph.notes, *notes), warnings=(*graph.warnings, *doubts))
    return replace(question, graph=graph)


def sizes_warnings(graph: Graph, m: Any, parts: int | None, given: Partition | None) -> list[str]:
    """Where the question that `pose` makes of the same arguments may not be the user's."""
    doubts = []
    if graph.node_weights is not None and np.any(graph.node_weights != graph.node_weights[0]):
        doubts.append(
            "the graph's node weights are ignored: `bound` fixes how many nodes each set has. "
            "To balance the weights, use `mincut partition` or `find_partition`."
        )
    if given and given.sizes[-1] and given.removed >= 0 and m is None and parts is None:
        doubts.append(
            f"label {given.removed} of --start was taken for the removed set, whose edges are not "
            f"counted. If all labels are kept, add --parts {len(given.sizes)}."
        )
    return doubts


def pose(graph: Graph, m: Any, parts: int | None, start: Partition | None) -> Problem:
    """The problem with the sizes of `start`; or else the sizes `m`, or so many even `parts`."""
    if m is not None and parts is not None:
        raise InputError("give --m or --parts, not both: --parts P stands for P even sizes and 0")
    if start is None and m is None and parts is None:
        raise InputError("give the sizes with --m or --parts, or a partition with --start")
    if start is None:
        n = graph.nodes
        return Problem(graph, resolve_sizes(m, n) if parts is None else even_sizes(parts, n))
    sizes = start.sizes
    if m is not None:
        asked = check_sizes(resolve_sizes(m, graph.nodes))
        if asked not in (sizes, (*sizes, 0)):
            raise InputError(
                f"--m gives the sizes {show_sizes(asked)}, but the partition of --start has "
                f"{show_sizes(sizes)}. Leave out --m to use the partition's"
            )
        sizes = asked
    if 0 in sizes[:-1]:
        raise InputError(
            f"no node has the label {sizes.index(0) + start.first} in the partition of --start, "
            f"whose sizes are {show_sizes(sizes)}. Every kept set needs a node. "
            "`mincut partition` repairs a partition with empty parts"
        )
    return Problem(graph, sizes)


def as_diagonal(diagonal: ArrayLike, n: int) -> Floats:
    """n numbers, small enough to be squared."""
    try:
        d = np.array(diagonal, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the diagonal must be {n} numbers: {error}") from error
    if d.shape != (n,):
        raise InputError(f"the diagonal must be {n} finite numbers; got shape {d.shape}")
    limit = WEIGHT_RANGE[1]
    if len(past := np.flatnonzero(~(np.abs(d) < limit))):
        raise InputError(
            f"the diagonal's entries must be below the limit of {limit:g} in absolute value, "
            f"but entry {past[0]} is {d[past[0]]:g}"
        )
    return d


def _lists_edges(frame: Any) -> bool:
    """Whether the columns are named as ends, and so are not the nodes of a matrix."""
    heading = [str(name) for name in frame.columns]
    if not names_ends(heading) or not set(heading).isdisjoint(map(str, frame.index)):
        return False
    return end_pairs(heading)[1] if frame.shape[0] == frame.shape[1] else True
