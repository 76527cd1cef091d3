"""The instances that ask the partition question: their keys, and a cap for each of their rows."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from mincut.bench.config.yaml_tree import Value
from mincut.bench.recipes import Cap
from mincut.errors import InputError
from mincut.graph import Graph
from mincut.io.inputs import pose_partition
from mincut.node_weights import as_number
from mincut.sizes import exact_imbalance, exact_weight

_LIMITS = ("imbalance", "max_weight")
_SIZES = ("m", "grid", "k", "imax")


def _imbalances(value: Value) -> tuple[str, ...]:
    """As they are written, since 200% is clear and 2 is not."""
    if isinstance(value.content, str) and re.fullmatch(r"[0-9]+,[0-9]+ ?%?", value.content):
        raise value.error(
            f"the imbalance {value.content} could be one number or two. Write "
            f"{value.content.replace(',', '.')} for one, or a list in brackets"
        )
    with value.blamed():
        spellings = {exact_imbalance(item.text()): item.text() for item in value.items()}
    return tuple(spellings.values())


def _max_weight(value: Value) -> Fraction:
    with value.blamed():
        return exact_weight(value.text())


def _node_weights(value: Value) -> int | str:
    """Which of the graph's own weights, or else a file."""
    return value.whole(1) if value.text().isdecimal() else value.text()


CAP_READERS: dict[str, Callable[[Value], Any]] = {
    "imbalance": _imbalances,
    "max_weight": _max_weight,
    "node_weights": _node_weights,
    "connected": Value.flag,
}


def is_capped(entry: Mapping[str, Any]) -> bool:
    return any(key in entry for key in _LIMITS)


def keep_what_applies(
    entry: dict[str, Any], own: Mapping[str, Value], item: Value
) -> dict[str, Any]:
    """`entry`, without the defaults of the question that it does not ask.

    An instance with sizes of its `own` asks for exact sizes, whatever cap the defaults have.
    """
    sizes = [key for key in _SIZES if key in own]
    if is_capped(own) and sizes:
        raise own[sizes[0]].error(f"a cap goes with 'parts', and not with '{sizes[0]}'")
    if sizes or not is_capped(entry):
        for key in own.keys() & CAP_READERS.keys():
            raise own[key].error(f"'{key}' needs 'parts' with 'imbalance' or 'max_weight'")
        return {key: value for key, value in entry.items() if key not in CAP_READERS}
    if all(key in entry for key in _LIMITS):
        raise item.error("the defaults give both 'imbalance' and 'max_weight'; keep one")
    if "parts" not in entry:
        raise item.error("an instance with 'imbalance' or 'max_weight' needs 'parts'")
    return entry


def caps(
    entry: Mapping[str, Any], nodes: int, graph: Graph | None
) -> Iterator[tuple[Cap, tuple[str, ...]]]:
    """Each row's cap and its warnings. Without a `graph`, each of the `nodes` weighs 1."""
    most = entry.get("max_weight")
    for imbalance, parts in itertools.product(entry.get("imbalance", [None]), entry["parts"]):
        doubts: list[str] = []
        if graph is None:
            cap = _unit_cap(nodes, parts, imbalance, most)
        else:
            limit = {"max_weight": most} if imbalance is None else {"imbalance": imbalance}
            question = pose_partition(graph, parts, issue=doubts.extend, **limit)
            question.check_cap()
            cap = question.cap
        yield Cap(parts, cap, imbalance, entry.get("connected", False)), tuple(doubts)


def _unit_cap(nodes: int, parts: int, imbalance: str | None, most: Any) -> Fraction:
    """The cap of `Partitioning.pose`, for a graph that is not built yet."""
    if parts > nodes:
        raise InputError(f"{parts} parts need at least {parts} nodes, but the graph has {nodes}")
    if imbalance is not None:
        return Fraction(math.floor((1 + exact_imbalance(imbalance)) * -(-nodes // parts)))
    if parts * math.floor(most) < nodes:
        raise InputError(f"{parts} parts of at most {as_number(most)} cannot hold {nodes} nodes")
    return Fraction(most)
