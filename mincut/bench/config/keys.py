"""The keys of one instance: their types, and which of the defaults apply."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mincut.bench.config.caps import CAP_READERS, is_capped, keep_what_applies
from mincut.bench.config.yaml_tree import Value
from mincut.graph import MAX_EDGES, MAX_NODES
from mincut.io.meshes.kinds import MESH_GRAPHS

MAX_ROWS = 10_000
MAX_SETS = 2_000

_SIZE_KEYS = ("k", "imax", "n")
_KIND_KEYS = {
    "structured": ("generator", *_SIZE_KEYS, "p", "edges", "u0"),
    "random": ("generator", *_SIZE_KEYS, "density", "edges"),
    "sparse": ("generator", *_SIZE_KEYS, "density", "edges"),
    "mesh": ("generator", *_SIZE_KEYS),
    "file": (
        "file",
        "files",
        "format",
        "variable",
        "weighted",
        "columns",
        "mesh_graph",
        "node_weights",
    ),
}
DRAW_KEYS = ("repeat", "seed")
_COMMON_KEYS = ("m", "grid", "parts", "imbalance", "max_weight", "connected", *DRAW_KEYS)


def _words(value: Value) -> tuple[str, ...]:
    if len(items := value.items()) > MAX_SETS:
        raise value.error(f"{len(items):,} sizes are past the limit of {MAX_SETS:,}")
    return tuple(item.text().lower() for item in items)


def _columns(value: Value) -> tuple[str, ...]:
    """A list, or text with commas. A column's name may hold spaces."""
    if isinstance(value.content, list):
        return tuple(item.text() for item in value.content)
    return tuple(word.strip() for word in value.text().split(","))


def _patterns(value: Value) -> tuple[str, ...]:
    """One pattern or a list of them. A path may hold spaces and commas."""
    items = value.content if isinstance(value.content, list) and value.content else [value]
    return tuple(replace(item, key=value.key).text() for item in items)


_READERS: dict[str, Callable[[Value], Any]] = {
    "generator": lambda value: value.choice(("structured", "random", "sparse", "mesh")),
    "k": lambda value: value.whole(3, MAX_SETS),
    "imax": lambda value: value.whole(1, MAX_NODES),
    "n": lambda value: value.whole(3, MAX_NODES),
    "p": Value.share,
    "density": Value.share,
    "edges": lambda value: value.whole(0, MAX_EDGES),
    "u0": lambda value: value.whole(0, MAX_EDGES),
    "file": Value.text,
    "files": _patterns,
    "format": Value.text,
    "variable": Value.text,
    "weighted": Value.flag,
    "columns": _columns,
    "mesh_graph": lambda value: value.choice(MESH_GRAPHS),
    "m": _words,
    "grid": lambda value: tuple(_words(axis) for axis in value.items()),
    "parts": lambda value: tuple(item.whole(2, MAX_NODES) for item in value.items()),
    "repeat": lambda value: value.whole(1, MAX_ROWS),
    "seed": lambda value: value.whole(0),
    **CAP_READERS,
}


def read_entry(item: Value, defaults: Value | None) -> dict[str, Any]:
    """An instance's typed values, with those of the `defaults` that apply to its kind."""
    values = item.mapping(list(_READERS))
    own = {key: _READERS[key](value) for key, value in values.items()}
    shared = defaults.mapping(list(_READERS)) if defaults else {}
    entry = {key: _READERS[key](value) for key, value in shared.items()} | own
    files = {"file", "files"}
    from_file = files & own.keys() or (files & entry.keys() and "generator" not in own)
    kind = "file" if from_file else entry.get("generator")
    if kind is None:
        raise item.error(
            "an instance needs 'file' or 'generator' (structured, random, sparse or mesh)"
        )
    allowed = {*_KIND_KEYS[kind], *_COMMON_KEYS}
    for key in own.keys() - allowed:
        raise values[key].error(f"'{key}' does not apply to a {kind} instance")
    exclusive: dict[str, tuple[str, ...]]
    exclusive = {"m": _SIZE_KEYS, "edges": ("density",), "file": ("files",)}
    exclusive["imbalance"] = ("max_weight",)
    exclusive["parts"] = ("m", "grid", "k", "imax")
    if from_file and not {"m", "grid"} <= own.keys():
        exclusive["grid"] = ("m",)
    if kind == "mesh" and ({"m", "n"} <= own.keys() or _is_relative(entry.get("m", ()))):
        exclusive["m"] = ("k", "imax")
    for key, rivals in exclusive.items():
        for rival in rivals:
            if key in own and rival in own:
                raise values[rival].error(f"give '{key}' or '{rival}', not both")
            if key in own or rival in own:
                allowed.discard(rival if key in own else key)
    entry = keep_what_applies({k: v for k, v in entry.items() if k in allowed}, values, item)
    for rival in exclusive["parts"]:
        if "parts" in entry and rival in entry:
            raise item.error(f"the defaults give both 'parts' and '{rival}'; keep one")
    if not is_capped(entry) and (parts := max(entry.get("parts", [0]))) >= MAX_SETS:
        raise item.error(
            f"parts is {parts:,}, which is past the limit of {MAX_SETS - 1:,} at exact sizes. "
            "A row with 'imbalance' has no such limit"
        )
    return entry


def _is_relative(sizes: tuple[str, ...]) -> bool:
    return any(word == "rest" or "%" in word for word in sizes)
