"""A user's function as a `Method`. Nothing that it returns is trusted."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from subprocess import TimeoutExpired
from typing import Any

import numpy as np

from mincut.bounds.method import Bound, Context, Method
from mincut.errors import MincutError
from mincut.node_weights import as_number
from mincut.partitioning import Partitioning
from mincut.plugins.define import Answer, Plugin
from mincut.problem import Problem
from mincut.result import Guarantee
from mincut.runtime.arrays import Floats, Labels

_ROUND_OFF = 1e-9
"""The share taken off a claimed bound, so that 39.0000000001 is not rounded up to 40."""
_COPY_BYTES = 24
"""For each edge, in the function's own copy of the graph."""


def as_method(plugin: Plugin, options: Mapping[str, Any], connected: bool = False) -> Method[Any]:
    """`plugin`, to be called with the keywords `options`. Its cost is unknown."""
    return Method(
        partial(_compute, plugin, options, connected),
        memory=lambda shape, _settings: _COPY_BYTES * shape.edges,
        trial=lambda _problem: 1.0,
        starter=True,
    )


def describe(error: BaseException) -> str:
    """An error in a user's code, on one line."""
    text = " ".join(str(error).split())
    kind = type(error).__name__
    return text if isinstance(error, MincutError) else f"{kind}: {text}".removesuffix(": ")


def _compute(
    plugin: Plugin,
    options: Mapping[str, Any],
    connected: bool,
    problem: Problem | Partitioning,
    context: Context,
) -> Bound:
    """The `Answer`, checked for its form. Its value is minus infinity if it has no lower bound."""
    # The function may write to its graph, which other methods' bounds rest on.
    graph = replace(problem.graph, adjacency=problem.graph.adjacency.copy())
    supplied = _limits(plugin, context)
    if isinstance(problem, Partitioning):
        graph = replace(graph, node_weights=None)  # the file's may not be those that count
        supplied |= _cap(problem) | {"connected": connected}
    if not plugin.takes_any_keyword:
        supplied = {key: value for key, value in supplied.items() if key in plugin.keywords}
    terms = problem.m if isinstance(problem, Problem) else problem.parts
    try:
        answer = plugin.function(graph, terms, **supplied, **options)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        if not (isinstance(error, TimeoutError | TimeoutExpired) and context.deadline.expired):
            raise MincutError(describe(error)) from error
        answer = Answer()
    if not isinstance(answer, Answer):
        raise MincutError(f"it returned {type(answer).__name__}, not a mincut.Answer")
    return Bound(
        _lower(answer.lower),
        _points(problem, answer.points),
        stopped=context.deadline.reason if context.deadline.expired else None,
        guarantee=Guarantee.CLAIMED,
        labels=None if answer.labels is None else _labels(problem, answer.labels),
    )


def _limits(plugin: Plugin, context: Context) -> dict[str, Any]:
    """`seed` and `time_limit`. With no limit, its own default stands."""
    named, seconds = plugin.keywords, context.deadline.remaining
    values: dict[str, Any] = {"seed": context.settings.seed}
    if seconds < math.inf:
        values["time_limit"] = seconds
    elif (limit := named.get("time_limit")) and limit.default is limit.empty:
        values["time_limit"] = None
    return values


def _cap(question: Partitioning) -> dict[str, Any]:
    return {
        "max_weight": as_number(question.cap),
        "node_weights": question.weights.given.copy(),
        "imbalance": imbalance_of(question),
    }


def imbalance_of(question: Partitioning) -> float:
    """The imbalance that was asked for, or else one from which KaHIP's rule gives the cap."""
    if question.imbalance is not None:
        return float(question.imbalance)
    mean = math.ceil(question.weights.total / question.parts)
    spare = math.floor(min(question.cap, question.weights.total)) - mean
    return (spare + 0.5) / mean if spare > 0 else 0.0  # the half outweighs any round-off


def _lower(lower: object) -> float:
    if lower is None:
        return -math.inf
    if isinstance(lower, np.ndarray) and lower.size == 1:
        lower = lower.item()
    if isinstance(lower, bool) or not isinstance(lower, Real) or not float(lower) < math.inf:
        raise MincutError(f"lower must be a finite number; got {lower!r:.60}")
    value = float(lower)
    return value if value.is_integer() else value - _ROUND_OFF * abs(value)


def _labels(problem: Problem | Partitioning, given: Any) -> Labels:
    labels = _numbers("labels", given)
    if labels.shape != (problem.n,):
        raise MincutError(f"labels have the shape {labels.shape}, for {problem.n} nodes")
    sets = problem.columns if isinstance(problem, Problem) else problem.parts
    if not (valid := np.isin(labels, np.arange(sets))).all():
        raise MincutError(
            f"labels must be whole numbers from 0 to {sets - 1}; got {labels[~valid][0]:g}"
        )
    return labels.astype(np.int32)


def _points(problem: Problem | Partitioning, given: Any) -> list[Floats]:
    points = _numbers("points", () if given is None else given)
    if not points.size:
        return []
    if isinstance(problem, Partitioning):
        raise MincutError("points are rounded only to exact sizes: return labels")
    if points.shape[-2:] not in ((problem.n, problem.k), (problem.n, problem.columns)):
        raise MincutError(f"each point must be {problem.n} x {problem.k}; got {points.shape[-2:]}")
    if not np.isfinite(points).all():
        raise MincutError("a point has an entry that is not finite")
    return list(points.reshape(-1, *points.shape[-2:]))


def _numbers(part: str, given: Any) -> Floats:
    try:
        return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise MincutError(f"{part} must be arrays of numbers: {error}") from error
