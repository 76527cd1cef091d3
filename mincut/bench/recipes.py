"""Recipes for graphs and questions: small enough to send, and exact enough to key a saved run."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from mincut.bounds.method import Shape
from mincut.errors import InputError
from mincut.generators import Instance, mesh_graph, random_graph, sparse_graph, structured_graph
from mincut.graph import Graph
from mincut.io.inputs import pose_partition
from mincut.io.reader import load
from mincut.partitioning import Partitioning
from mincut.problem import Problem


@dataclass(frozen=True)
class Generated:
    """A generated graph.

    Attributes:
        share: the p of a structured graph, or the density of a random one.
        edges: their number; only an estimate for a random graph or a mesh.
    """

    generator: str
    m: tuple[int, ...]
    share: float
    edges: int
    seed: int

    @property
    def nodes(self) -> int:
        return sum(self.m)

    def build(self) -> Instance:
        if self.generator == "mesh":
            return mesh_graph(self.m, seed=self.seed)
        if self.generator == "sparse":
            return sparse_graph(self.m, edges=self.edges, seed=self.seed)
        generate = structured_graph if self.generator == "structured" else random_graph
        return generate(self.m, self.share, seed=self.seed)


@dataclass(frozen=True)
class Reading:
    """A graph file, and how to read it.

    Attributes:
        capped: whether it is for the partition question, in which weights count as they do in
            `mincut partition`.
        node_weights: a file, or which of the graph's own.
    """

    path: Path
    format: str | None = None
    variable: str | None = None
    columns: tuple[str, ...] | None = None
    weighted: bool | None = None
    mesh_graph: str = "dual"
    capped: bool = False
    node_weights: Path | int | None = None

    def graph(self) -> Graph:
        """The graph, with the one weight of each node that counts, unless all are 1."""
        weighted = self.weighted if self.capped else bool(self.weighted)
        graph = load(self.path, self.format, weighted, self.variable, self.columns, self.mesh_graph)
        if not self.capped:
            uneven = graph.node_weights is not None and np.ptp(graph.node_weights, axis=0).any()
            doubts = [f"{self.path}: node weights count only in a row with 'imbalance'."]
            warnings = (*graph.warnings, *(doubts if uneven else ()))
            return replace(graph, node_weights=None, warnings=warnings)
        options: dict[str, Any] = {"node_weights": self.node_weights, "weighted": weighted}
        question = pose_partition(graph, 2, max_weight=0, issue=lambda _doubts: None, **options)
        weights = question.weights.given[:, None]
        return replace(question.graph, node_weights=None if np.all(weights == 1) else weights)


@dataclass(frozen=True)
class GraphFile:
    """A graph in a file. Its `digest` identifies it, so the file may move but not change."""

    digest: str
    nodes: int
    edges: int
    weighted: bool
    node_weighted: bool
    reading: Reading = field(repr=False, compare=False)
    notes: tuple[str, ...] = field(repr=False, compare=False)
    warnings: tuple[str, ...] = field(repr=False, compare=False)

    @classmethod
    def of(cls, reading: Reading, graph: Graph) -> GraphFile:
        facts = graph.nodes, graph.edges, graph.weighted, graph.node_weights is not None
        return cls(_digest(graph), *facts, reading, graph.notes, graph.warnings)

    def read(self) -> Graph:
        """The graph again: a batch does not hold all its graphs in memory."""
        graph = self.reading.graph()
        if _digest(graph) != self.digest:
            raise InputError(f"{self.reading.path} changed while the batch was running")
        return Graph(graph.adjacency, graph.weighted, graph.names, node_weights=graph.node_weights)


@dataclass(frozen=True)
class Cap:
    """What a row asks in place of exact sizes: `parts` that weigh at most `max_weight`.

    Attributes:
        imbalance: what that cap was made from, if it was, as the config spells it.
    """

    parts: int
    max_weight: Fraction
    imbalance: str | None = None
    connected: bool = False


Recipe = Generated | GraphFile
Terms = tuple[int, ...] | Cap
"""The sizes m, or a cap."""


def pose(graph: Graph, terms: Terms) -> Problem | Partitioning:
    """The question that `terms` ask of a recipe's graph."""
    if not isinstance(terms, Cap):
        return Problem(graph, terms)
    weights = None if graph.node_weights is None else graph.node_weights[:, 0]
    if terms.imbalance is None:
        return Partitioning.pose(graph, terms.parts, weights, max_weight=terms.max_weight)
    return Partitioning.pose(graph, terms.parts, weights, terms.imbalance)


def shape(source: Recipe, terms: Terms) -> Shape:
    k = terms.parts + 1 if isinstance(terms, Cap) else len(terms)
    return Shape(source.nodes, source.edges, k)


def building_memory(source: Recipe) -> float:
    """The peak bytes of generating the graph, or of receiving it."""
    return 80.0 * source.edges + 60.0 * source.nodes


def _digest(graph: Graph) -> str:
    digest = hashlib.sha256()
    for array in (graph.adjacency.indptr, graph.adjacency.indices, graph.adjacency.data):
        digest.update(array.tobytes())
    if graph.node_weights is not None:
        digest.update(graph.node_weights.tobytes())
    return digest.hexdigest()
