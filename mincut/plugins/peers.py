"""METIS and KaHIP as methods for the partition question. They give a partition and no bound."""

from __future__ import annotations

import math
import pickle
import signal
import subprocess
import sys
import tempfile
from array import array
from contextlib import suppress
from fractions import Fraction
from functools import partial
from importlib import metadata
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from mincut.bounds.method import Bound, Context, Method
from mincut.errors import InputError, MincutError
from mincut.partitioning import Partitioning
from mincut.plugins import peer_calls
from mincut.plugins.adapter import imbalance_of
from mincut.result import Guarantee
from mincut.runtime.arrays import Floats, Ints
from mincut.runtime.deadline import Deadline

PEERS = {"metis": "pymetis", "kahip": "kahip"}
"""Each method's package."""

_MOST_TOTAL = 2**29
"""Of the weights that a peer gets. KaHIP adds them up, and doubles them, in 32 bits."""
_TIGHT = Fraction(1, 100)
"""With less imbalance, or with room for less than one more node in a part, METIS's k-way mode cuts
up to five times as much as its recursive bisection."""
_BYTES = 400
"""For each node and edge: the copies on the way, and the peer's coarser graphs."""
_POLL_SECONDS = 0.05


def peer_version(name: str) -> str:
    """The package and its version. If it is missing, the error says how to install it."""
    package = PEERS[name]
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        raise InputError(
            f"the method {name} needs the package {package}. Install mincut's extra 'peers' with: "
            f'pip install ".[peers]" in a clone, or else: pip install {package}'
        ) from None


def peer_method(name: str, *, connected: bool = False, apart: bool = True) -> Method[Partitioning]:
    """The peer called `name`, asked for `connected` parts if it can be.

    The libraries heed neither a time limit nor Ctrl-C, and can crash. So they run `apart`, in a
    process of their own, unless the caller is such a process already.
    """
    return Method(
        partial(_compute, name, connected, apart),
        memory=lambda shape, _settings: _BYTES * (shape.nodes + shape.edges),
        trial=lambda _question: 1.0,
        starter=True,
    )


def _compute(
    name: str, connected: bool, apart: bool, question: Partitioning, context: Context
) -> Bound:
    adjacency, deadline = question.graph.adjacency, context.deadline
    edge_weights = np.maximum(_whole(adjacency.data), 1)
    node_weights = _whole(question.weights.given)
    if not node_weights.any():
        node_weights += 1
    arrays = adjacency.indptr, adjacency.indices, edge_weights, node_weights
    arguments: tuple[Any, ...] = (
        *(array("q", each.astype(np.int64).tobytes()) for each in arrays),
        question.parts,
        _imbalance(name, question),
        context.settings.seed % 2**31,
        connected and connected_components(adjacency, return_labels=False) == 1,
    )
    labels = _call_apart(name, arguments, deadline) if apart else peer_calls.CALLS[name](*arguments)
    return Bound(
        -math.inf,
        stopped=deadline.reason if deadline.expired else None,
        guarantee=Guarantee.CLAIMED,
        labels=None if labels is None else np.array(labels, np.int32),
    )


def _whole(weights: Floats) -> Ints:
    """The weights as they are if a peer can take them, or else scaled and rounded."""
    if _is_scaled(weights):
        weights = np.rint(weights * (_MOST_TOTAL / weights.sum()))
    return weights.astype(np.int64)


def _is_scaled(weights: Floats) -> bool:
    return bool(weights.sum() > _MOST_TOTAL or np.any(weights % 1))


def _imbalance(name: str, question: Partitioning) -> float:
    """What to tell the peer, so that its own rule allows what the cap does.

    KaHIP's rule is ours, but scaling the weights loses its ceiling. METIS has no ceiling, and
    counts in thousandths. No imbalance need allow a part more than the total weight.
    """
    total, parts = question.weights.total, question.parts
    if not total:
        return 0.0
    above_mean = max(min(question.cap, total) * parts / total - 1, Fraction(0))
    if name == "kahip":
        scaled = _is_scaled(question.weights.given)
        return float(above_mean) if scaled else min(imbalance_of(question), parts)
    allowed = max(above_mean, min(question.imbalance or Fraction(0), Fraction(parts)))
    tight = allowed < _TIGHT or above_mean * question.n < parts
    return 0.0 if tight else math.floor(1000 * allowed) / 1000


def _call_apart(name: str, arguments: tuple[Any, ...], deadline: Deadline) -> list[int] | None:
    """The peer's labels, or None if the `deadline` comes first."""
    with tempfile.TemporaryFile() as request:
        pickle.dump((name, arguments), request)
        request.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", peer_calls.__file__],
            stdin=request,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is ours to handle
        ) as process:
            try:
                while not deadline.expired:
                    with suppress(subprocess.TimeoutExpired):
                        return _answer(*process.communicate(timeout=_POLL_SECONDS), process.wait())
            finally:
                process.kill()
    return None


def _answer(output: bytes, errors: bytes, status: int) -> list[int]:
    if status or not output:
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        last_words = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise MincutError(f"its process died ({cause}). {last_words}".strip())
    labels: list[int] = pickle.loads(output)
    return labels
