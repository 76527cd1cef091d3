"""`mincut verify --certificate`: `mincut.checker`, with our graph readers and our maximum flow."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from tqdm import tqdm

from mincut import checker
from mincut.cli import console
from mincut.errors import InputError, MincutError
from mincut.graph import Graph
from mincut.node_weights import as_number
from mincut.result import JSON_FORMAT


def verify_certificate(
    path: Path, load: Callable[..., Graph], weighted: bool, as_json: bool
) -> None:
    """The certificate says whether weights count; `weighted` only insists that they do."""
    try:
        file = checker.Certificate.read(path)
        if weighted and not file.weighted:
            raise InputError(f"{path} is about the graph without its weights: omit --weighted")
        graph = load(weighted=file.weighted)
        verdict = checker.check(graph.adjacency, file, _replay, graph.node_weights)
    except checker.Unreadable as error:
        raise InputError(str(error)) from error
    except checker.Invalid as error:
        raise MincutError(f"the certificate does not hold: {error}") from error
    if not as_json:
        return console.show(str(verdict))
    sizes, cut, warnings, capped = verdict.sizes, verdict.upper, graph.warnings, {}
    if parts := verdict.parts:
        capped = {
            "parts": parts.number,
            "max_weight": as_number(parts.max_weight),
            "node_weights": verdict.node_weights,
        }
        if parts.in_words(graph.node_weights)[1]:
            warnings += ("the certificate is about other node weights than the graph file's",)
    if verdict.max_side and verdict.upper is not None:
        sizes, cut = np.bincount(file.integers("labels", 1), minlength=3).tolist(), 0
    console.show(
        {
            "format": JSON_FORMAT,
            "nodes": graph.nodes,
            "edges": graph.edges,
            "m": sizes,
            "cut": cut,
            "separator": cut == 0,
            "max_side": verdict.max_side,
            **capped,
            "weighted": verdict.weighted,
            "lower": verdict.lower,
            "upper": verdict.upper,
            "optimal": verdict.optimal,
            "warnings": warnings,
        }
    )


def _replay(forest: checker.Forest) -> list[list[int]]:
    from mincut.bounds.branch.replay import replay  # only `branch` needs Numba

    live = sys.stderr.isatty()
    with tqdm(total=len(forest.leaves), unit="leaf", leave=False, disable=not live) as bar:
        return replay(forest, bar.update)
