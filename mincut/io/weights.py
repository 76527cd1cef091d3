"""The node weights of a partitioning, from wherever the user holds them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from mincut.errors import InputError, suggest
from mincut.graph import Graph
from mincut.io.per_node.quantity import WEIGHTS
from mincut.io.per_node.values import open_values, read_values
from mincut.io.text.source import counted
from mincut.runtime.arrays import Floats

_ONE_ONLY = "only one weight can be balanced"


def own_weights(graph: Graph, number: int | None) -> Floats | None:
    """The graph's weight of this `number`, from 1; or else its only one, if it has any."""
    table = graph.node_weights
    count = 0 if table is None else table.shape[1]
    if number is None and count > 1:
        raise InputError(
            f"the graph has {count} weights a node, but {_ONE_ONLY}. Pick it with --node-weights "
            f"and a number from 1 to {count}, or ignore all weights with --unweighted"
        )
    if number is not None and not 1 <= number <= count:
        raise InputError(
            f"--node-weights {number} picks one of the graph's own weights, counted from 1, but "
            f"it has {counted(count, 'weight') if count else 'no weights'} a node"
        )
    return None if table is None else _checked(table[:, (number or 1) - 1].copy(), graph)


def networkx_weights(network: Any, given: Any, graph: Graph) -> Floats | None:
    """The weights in a mapping from the nodes, or in their attribute `given`; None for others."""
    if isinstance(given, str):
        found = {node: data[given] for node, data in network.nodes(data=True) if given in data}
        if not found and os.path.exists(given):
            return None
        if not found:
            known = dict.fromkeys(str(key) for _, data in network.nodes(data=True) for key in data)
            advice = f" {suggest(given, known)}" if known else ""
            raise InputError(f"'{given}' is neither an attribute of the nodes nor a file.{advice}")
        given = found
    elif not isinstance(given, Mapping) or not any(node in given for node in network):
        return None
    weights = np.empty(graph.nodes)
    for at, node in enumerate(network):
        if node not in given:
            raise InputError(f"node {node!r} has no weight")
        try:
            weights[at] = float(given[node])
        except (TypeError, ValueError, OverflowError):
            cause = f"the weight of node {node!r} is {given[node]!r:.50}, not {WEIGHTS.expected}"
            raise InputError(cause) from None
    return _checked(weights, graph)


def read_weights(given: Any, graph: Graph) -> tuple[Floats, list[str], list[str]]:
    """The weights in a file, an array or a mapping, with the notes and the warnings."""
    shape: tuple[int, ...] = given.shape if isinstance(given, np.ndarray) else ()
    if len(shape) == 2 and shape[0] == graph.nodes and shape[1] > 1:
        raise InputError(f"the array has {shape[1]} weights a node, but {_ONE_ONLY}")
    source = open_values(given, graph, "the node weights")
    weights = read_values(source, given, graph, WEIGHTS)
    if source.data and graph.nodes > 3 and weights[0] <= 1 and np.all(np.diff(weights) == 1):
        source.warn("the weights count the lines. Check that these are not the nodes' numbers.")
    return weights, source.notes, source.warnings


def _checked(weights: Floats, graph: Graph) -> Floats:
    if len(wrong := np.flatnonzero(~WEIGHTS.allows(weights))):
        node = int(wrong[0])
        name = graph.names[node] if graph.names else node + 1
        raise InputError(f"the weight of node {name} is {weights[node]:g}, not {WEIGHTS.expected}")
    return weights
