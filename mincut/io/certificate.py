"""Writing a certificate. `mincut.checker` reads it, and docs/certificates.md has the format."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mincut.checker import FORMAT, MOST_NUMBERS
from mincut.errors import InputError, MincutError
from mincut.partitioning import Partitioning
from mincut.result import PartitionResult, Result, SeparatorResult
from mincut.runtime.files import atomic_write, check_writable


def certificate_path(path: Any, *inputs: Any) -> Path | None:
    """The argument `certificate`. What could not be written is refused now, before the search."""
    if path is None:
        return None
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"certificate must be the path of a file to write; got {path!r}")
    check_writable(path := Path(path))
    files = [
        each for each in inputs if isinstance(each, str | os.PathLike) and os.path.isfile(each)
    ]
    if path.exists() and any(map(path.samefile, files)):
        raise InputError(f"the certificate {path} would overwrite an input")
    return path


def write_certificate(path: Path, result: Result | SeparatorResult, weighted: bool = False) -> None:
    """The problem, the bracket and the proof of a search that was asked to certify."""
    problem = {"sizes": result.m} if isinstance(result, Result) else {"max_side": result.max_side}
    _write(path, problem, result, weighted)


def write_partition_certificate(
    path: Path, question: Partitioning, result: PartitionResult
) -> None:
    """The same for parts under a cap. Fractions are written as text, which loses nothing."""
    given, own = question.weights.given, question.graph.node_weights
    problem = {
        "parts": question.parts,
        "max_weight": str(question.cap),
        "node_weights": given,
        "node_unit": str(question.weights.unit),
        "from_graph": own is not None and any(np.array_equal(given, each) for each in own.T),
    }
    _write(path, problem, result, question.graph.weighted)


def _write(
    path: Path,
    problem: Mapping[str, Any],
    result: Result | SeparatorResult | PartitionResult,
    weighted: bool,
) -> None:
    """The file has format 1 wherever that will do, so that older checkers take it too."""
    method = result.proof[0] if result.proof else None
    # Format 1 rounds a bound up only on whole weights, where `lower` is an `int`.
    rounded = isinstance(result.lower, float) and any(
        each.name == method and each.lower != each.value for each in result.methods
    )
    newer = "parts" in problem or method in ("flow", "prices") or rounded
    arrays: dict[str, Any] = {"format": FORMAT if newer else 1, "weighted": weighted}
    arrays |= {"lower": result.lower, **problem}
    if result.labels is not None:
        arrays["labels"] = result.labels
    if result.proof:
        arrays |= {"method": result.proof[0], **result.proof[1]}
    with atomic_write(path) as stream:
        np.savez_compressed(stream, **arrays)
    if (numbers := sum(map(np.size, arrays.values()))) > MOST_NUMBERS:
        raise MincutError(
            f"{path} was written, but has {numbers:,} numbers. To check it, raise MOST_NUMBERS "
            f"from {MOST_NUMBERS:,} in a copy of checker.py."
        )
