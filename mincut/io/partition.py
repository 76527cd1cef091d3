"""Partitions and orderings: writing them, and what the labels of a user's partition mean."""

from __future__ import annotations

import operator
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mincut.errors import InputError
from mincut.graph import Graph
from mincut.io.per_node.quantity import labels_from
from mincut.io.per_node.values import open_values, read_values
from mincut.io.text.source import Source
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.files import write_text

_SCOTCH = re.compile(rb"\s*\d+[ \t]*\n\s*\d+[ \t]+-?\d+\s")
"""The number of nodes, then `node label`."""


class Partition(NamedTuple):
    """A user's partition.

    Attributes:
        labels: each node's set, counted from 0.
        sizes: at least three. The last is the removed set's, and any may be 0.
        notes: what was skipped or changed, as short phrases.
        warnings: sentences on what may have been meant otherwise. The caller shows them.
        first: what the user's labels count from, 0 or 1.
        removed: the user's label for the removed set.
    """

    labels: Labels
    sizes: tuple[int, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    first: int
    removed: int


def write_partition(path: Path, graph: Graph, labels: Labels) -> None:
    """One label a line in node order, after the node's name if the graph has names."""
    lines = list(map(str, labels.tolist()))
    if graph.names is not None:
        lines = [f"{name} {label}" for name, label in zip(graph.names, lines, strict=True)]
    write_text(path, "\n".join(lines) + "\n")


def write_ordering(path: Path, graph: Graph, ordering: Ints) -> None:
    """The nodes in their new order, one a line: by name, or else counted from 0."""
    names = graph.names or range(graph.nodes)
    write_text(path, "".join(f"{names[node]}\n" for node in ordering.tolist()))


def read_partition(
    given: Any, graph: Graph, *, k: int | None = None, parts: int | None = None
) -> Partition:
    """The partition of `graph` in a file, an array in node order, or a mapping from names.

    Labels count from 0, or from 1 if none is 0. In Scotch's layout, -1 marks a separator.

    Args:
        k: the number of sets, of which the last is removed. By default the highest label's set
            is removed, or none if there are only two.
        parts: the number of sets, all of which are kept. Any may be empty.
    """
    if k is not None and parts is not None:
        raise InputError("give --k or --parts, not both: --parts says that no set is removed")
    if parts is not None:
        parts = _within("--parts", parts, 2, max(2, graph.nodes))
    source = open_values(given, graph, "the partition")
    kind = labels_from(-1 if _SCOTCH.match(source.data) else 0, max(graph.nodes, 3))
    labels = read_values(source, given, graph, kind).astype(np.int32)
    if np.count_nonzero(np.bincount(labels + 1)) == graph.nodes > 3 and parts != graph.nodes:
        source.warn(
            "each node has a label of its own. Check that these are not the nodes' numbers."
        )
    marked = labels < 0
    if parts is not None and marked.any():
        raise source.error(None, "the label -1 marks a separator, but --parts says there is none")
    first = 0 if marked.any() else _first_label(source, labels, k, parts)
    labels -= first
    used = int(labels.max()) + 1
    if parts is None:
        sets = max(3, used + int(marked.any()))
        sets = sets if k is None else _within("--k", k, sets, max(3, graph.nodes + 1))
    elif (sets := parts + 1) <= used:
        raise source.error(
            None,
            f"the labels run from {first} to {first + used - 1}, which is more than {parts} parts. "
            f"Use --parts {used}, or leave out --parts if the last set is removed.",
        )
    labels[marked] = sets - 1
    sizes = tuple(np.bincount(labels, minlength=sets).tolist())
    removed = -1 if marked.any() else sets - 1 + first
    return Partition(labels, sizes, tuple(source.notes), tuple(source.warnings), first, removed)


def _first_label(source: Source, labels: Labels, k: int | None, parts: int | None) -> int:
    """1 if no label is 0, unless `k` sets or so many `parts` leave room for an empty set 0."""
    if labels.min() == 0:
        return 0
    highest = int(labels.max())
    if k is not None and highest < k:
        source.warn(
            f"no node has the label 0, so set 0 of the {k} is empty and label {k - 1} is removed. "
            f"If the labels count from 1 and all are kept, use --parts {max(2, highest)}."
        )
        return 0
    if parts is not None and highest < parts:
        source.warn(
            f"no node has the label 0 or {parts}, so part 0 was taken to be empty. If the labels "
            f"count from 1, part {parts} is empty instead; the cut is the same."
        )
        return 0
    source.notes.append("no node has the label 0, so the labels were read as counting from 1")
    return 1


def _within(option: str, value: Any, least: int, most: int) -> int:
    whole = isinstance(value, int | np.integer)
    if not whole or not least <= value <= most:
        cause = ", which is more parts than nodes" if whole and value > most else ""
        raise InputError(f"{option} must be from {least} to {most} here; got {value!r}{cause}")
    return operator.index(value)
