"""The `instances` of a config, expanded to one row for each graph and question."""

from __future__ import annotations

import hashlib
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from os.path import expanduser
from pathlib import Path
from typing import Any

from mincut.bench.config.caps import caps, is_capped
from mincut.bench.config.files import matching_files
from mincut.bench.config.keys import DRAW_KEYS, MAX_ROWS, read_entry
from mincut.bench.config.yaml_tree import Value
from mincut.bench.recipes import Cap, Generated, GraphFile, Reading, Recipe, Terms
from mincut.errors import InputError
from mincut.generators import cross_pairs, random_sizes
from mincut.graph import MAX_EDGES, MAX_NODES, Graph
from mincut.problem import check_sizes
from mincut.sizes import Sizes, even_sizes


@dataclass(frozen=True)
class Row:
    """One line of a table.

    Attributes:
        number: its place in the config, from 1.
        terms: the sizes, or the cap of the partition question.
        seed: for its sizes, its graph and its solvers.
        name: the graph's file, as the config spells it.
        in_grid: whether `m` is one point of a grid of sizes.
        repeats: the number of the first row of which this one is a repetition, if it is one.
        warnings: about its cap.
    """

    number: int
    source: Recipe
    terms: Terms
    seed: int
    name: str | None = None
    in_grid: bool = False
    repeats: int | None = None
    warnings: tuple[str, ...] = ()

    @property
    def capped(self) -> bool:
        return isinstance(self.terms, Cap)

    @property
    def m(self) -> tuple[int, ...]:
        """The sizes; none under a cap."""
        return () if isinstance(self.terms, Cap) else self.terms


def expand(instances: Value, defaults: Value | None, seed: int, folder: Path) -> list[Row]:
    """Every row of a config. Graph files are looked for in `folder`."""
    entries = [
        (item, entry)
        for item in instances.items()
        for entry in _one_file_each(item, read_entry(item, defaults), folder)
    ]
    total = sum(entry.get("repeat", 1) * _count_questions(entry) for _, entry in entries)
    if total > MAX_ROWS:
        raise instances.error(f"the instances make more rows than the limit of {MAX_ROWS:,}")
    read = lru_cache(maxsize=1)(Reading.graph)
    inspect = cache(lambda reading: GraphFile.of(reading, read(reading)))
    seen: Counter[str] = Counter()
    rows: list[Row] = []
    firsts: dict[tuple[str, int], int] = {}
    for item, entry in entries:
        for own in _seeds(entry, seed, seen):
            with item.blamed():
                name = entry.get("file")
                source = inspect(_reading(entry, folder)) if name else _generated(entry, own)
                kind = repr(sorted(pair for pair in entry.items() if pair[0] not in DRAW_KEYS))
                for point, (terms, doubts) in enumerate(_questions(entry, source, read)):
                    number = len(rows) + 1
                    first = firsts.setdefault((kind, point), number)
                    repeats = first if first < number else None
                    row = Row(number, source, terms, own, name, "grid" in entry, repeats, doubts)
                    rows.append(row)
    return rows


def _reading(entry: dict[str, Any], folder: Path) -> Reading:
    keys = entry.keys() & {"format", "variable", "columns", "weighted", "mesh_graph"}
    options = {key: entry[key] for key in keys}
    if isinstance(weights := entry.get("node_weights"), str):
        weights = folder / expanduser(weights)
    path = folder / expanduser(entry["file"])
    return Reading(path, capped=is_capped(entry), node_weights=weights, **options)


def _one_file_each(item: Value, entry: dict[str, Any], folder: Path) -> list[dict[str, Any]]:
    """`files` as the instances that `file` would give, with the same seeds."""
    if "files" not in entry:
        return [entry]
    with item.blamed():
        names = matching_files(entry.pop("files"), folder)
    return [entry | {"file": name} for name in names]


def _seeds(entry: dict[str, Any], seed: int, seen: Counter[str]) -> Iterator[int]:
    """A seed for each repetition, made from the instance's description and not from its place."""
    recipe = repr(sorted(pair for pair in entry.items() if pair[0] not in ("repeat", "grid")))
    for repetition in range(entry.get("repeat", 1)):
        if "seed" in entry:
            yield entry["seed"] + repetition
        else:
            seen[recipe] += 1
            digest = hashlib.sha256(f"{seed} {recipe} {seen[recipe]}".encode()).digest()
            yield int.from_bytes(digest[:4]) >> 1


def _generated(entry: dict[str, Any], seed: int) -> Generated:
    generator = entry["generator"]
    m = _graph_sizes(entry, seed)
    n = sum(m)
    pairs = n * (n - 1) // 2
    if generator == "structured":
        share, u0 = _planting(entry, cross_pairs(m))
        edges = pairs - cross_pairs(m) + u0
        if (entry.get("edges", edges), entry.get("u0", u0)) != (edges, u0):
            raise InputError(f"with p = {share:g} these sizes give {edges} edges and u0 = {u0}")
    elif generator == "mesh":
        share, edges = 0.0, 3 * n - 6  # the most that a planar graph has
    elif "edges" in entry:
        generator, share, edges = "sparse", 0.0, entry["edges"]
        if edges > pairs:
            raise InputError(f"{n} nodes have room for {pairs} edges, not {edges}")
    elif generator == "sparse" and "density" not in entry:
        raise InputError("a sparse instance needs 'density' or 'edges'")
    else:
        share = entry.get("density", 0.75)
        edges = round(share * pairs)
    if n > MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"{n:,} nodes and {edges:,} edges are past the limits of "
            f"{MAX_NODES:,} and {MAX_EDGES:,}"
        )
    return Generated(generator, m, share, edges, seed)


def _planting(entry: dict[str, Any], pairs: int) -> tuple[float, int]:
    """A structured graph's p, and the cut that it plants among `pairs` open pairs."""
    p = entry.get("p", 0.2)
    return p, math.floor(Fraction(str(p)) * pairs)


def _graph_sizes(entry: dict[str, Any], seed: int) -> tuple[int, ...]:
    if "parts" in entry:
        if "n" not in entry:
            raise InputError("with 'parts', a generated instance needs 'n', its number of nodes")
        return even_sizes(entry["parts"][0], entry["n"])
    n = entry.get("n") if entry["generator"] == "mesh" else None
    if "m" in entry:
        return _sizes(entry["m"], n)
    if n and "grid" in entry and "k" not in entry:
        return _sizes(tuple(axis[0] for axis in entry["grid"]), n)
    if not {"k", "imax"} <= entry.keys():
        raise InputError(
            "a generated instance needs its sizes: 'm', or both 'k' and 'imax', or 'parts' and 'n'"
        )
    pairs = None
    if entry["generator"] == "structured" and entry.keys() & {"edges", "u0"}:
        if not {"n", "edges", "u0"} <= entry.keys():
            raise InputError("to match a structured graph, give all of 'n', 'edges' and 'u0'")
        pairs = entry["n"] * (entry["n"] - 1) // 2 - entry["edges"] + entry["u0"]
        p, u0 = _planting(entry, pairs)
        if u0 != entry["u0"]:
            raise InputError(
                f"n, edges and u0 leave {pairs} open pairs, of which p = {p:g} is {u0}"
            )
    return random_sizes(entry["k"], entry["imax"], n=entry.get("n"), pairs=pairs, seed=seed)


def _count_questions(entry: dict[str, Any]) -> int:
    axes = [entry[key] for key in ("parts", "imbalance") if key in entry] or entry.get("grid", ())
    return math.prod(map(len, axes))


def _questions(
    entry: dict[str, Any], source: Recipe, read: Callable[[Reading], Graph]
) -> Sequence[tuple[Terms, tuple[str, ...]]]:
    """Each row's terms, and the warnings about them."""
    if isinstance(source, GraphFile) and len(entry.keys() & {"m", "grid", "parts"}) != 1:
        raise InputError("a graph file needs either 'm' or 'grid', or 'parts'")
    try:
        if not is_capped(entry):
            return [(m, ()) for m in _size_vectors(entry, source)]
        graph = read(source.reading) if isinstance(source, GraphFile) else None
        return list(caps(entry, source.nodes, graph))
    except InputError as error:
        if isinstance(source, Generated):
            raise
        raise InputError(f"{error} ({entry['file']})") from error


def _size_vectors(entry: dict[str, Any], source: Recipe) -> list[tuple[int, ...]]:
    if "parts" in entry:
        return [even_sizes(parts, source.nodes) for parts in entry["parts"]]
    if isinstance(source, Generated) and "grid" not in entry:
        return [source.m]
    points = itertools.product(*entry["grid"]) if "grid" in entry else [entry["m"]]
    return [_sizes(point, source.nodes) for point in points]


def _sizes(words: tuple[str, ...], n: int | None) -> tuple[int, ...]:
    """Whole numbers; and where the number of nodes `n` is known, percentages and one `rest`."""
    sizes = Sizes.parse(",".join(words))
    if n is None and sizes.relative:
        raise InputError(
            "the m of a generated graph must be whole numbers, since it sets n; "
            "only a mesh takes percentages, with 'n'"
        )
    try:
        m = check_sizes(sizes.resolve(n or 0))
    except InputError as error:
        raise InputError(str(error).replace("--parts 2", "'parts: 2'")) from error
    if n is not None and sum(m) != n:
        raise InputError(
            f"the sizes {', '.join(words)} sum to {sum(m)}, but the graph has {n} nodes"
        )
    return m
