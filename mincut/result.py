"""What the solvers return."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from mincut.runtime.arrays import Ints, Labels

JSON_FORMAT = 1
ProofArrays = tuple[str, dict[str, Any]]
"""A method's name, and the arrays that prove its bound to `mincut.checker`."""


class Status(StrEnum):
    """How a method ended."""

    SOLVED = "solved"
    STOPPED = "stopped"
    """A limit ended it early. Its bound, if it has one, is still valid."""
    SKIPPED = "skipped"
    FAILED = "failed"


class Guarantee(StrEnum):
    """What a lower bound rests on."""

    PROVED = "proved"
    PROBABILISTIC = "probabilistic"
    """A randomised check, not a proof, found that no extreme eigenvalue was missed."""
    CLAIMED = "claimed"
    """A user's own method says so. It never enters a bracket or a verdict."""


def relative_gap(lower: float, upper: float) -> float:
    """Equation (7.1), with a negative lower bound taken as 0 and 0/0 as 0."""
    lower = max(lower, 0)
    return (upper - lower) / (upper + lower) if upper + lower > 0 else 0.0


def lower_for_gap(upper: float, gap: float | None, whole: bool) -> float:
    """The least lower bound, a `whole` number or not, that leaves at most this relative gap."""
    if not gap:
        return upper
    lower = upper * (1 - gap) / (1 + gap)
    if not whole:
        return min(upper, lower * (1 + 1e-15))
    below = max(math.ceil(lower) - 1, 0)
    return next(n for n in count(below) if relative_gap(n, upper) <= gap)


def _brief(result: object, *names: str) -> str:
    """A `repr` with only these attributes, less those that say nothing: None, and "proved"."""
    values = {n: v for n in names if (v := getattr(result, n)) not in (None, Guarantee.PROVED)}
    words = (f"{n}={str(v)!r}" if isinstance(v, str) else f"{n}={v}" for n, v in values.items())
    return f"{type(result).__name__}({', '.join(words)})"


@dataclass(frozen=True, repr=False)
class MethodResult:
    """One method's bounds.

    Attributes:
        value: the lower bound before rounding up; it may be negative.
        lower: `value`, rounded up if the edge weights are integers.
        upper: the cut of `labels`, the method's LP rounding before any refinement.
        seconds: the time for the bound and its rounding together.
        rounding_seconds: the part of `seconds` spent on rounding.
        reason: why the method stopped, was skipped or failed.
        altered: if `labels` are not what a plug-in or a peer returned: what was done, and why.
        returned: the cut of the partition that it returned, if that did not answer the question.
    """

    name: str
    status: Status
    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    guarantee: Guarantee | None = None
    seconds: float = 0.0
    rounding_seconds: float = 0.0
    reason: str | None = None
    labels: Labels | None = field(default=None, compare=False)
    altered: str | None = None
    returned: float | None = None

    def __repr__(self) -> str:
        return _brief(self, "name", "status", "lower", "upper", "guarantee", "reason")

    def to_dict(self) -> dict[str, Any]:
        """Every field but `labels`, ready for JSON."""
        return {name: value for name, value in vars(self).items() if name != "labels"}

    def checked_against(self, cut: float) -> MethodResult:
        """This result; or, if its lower bound is above the known `cut`, a failure without it."""
        if self.lower is None or not exceeds(self.lower, cut):
            return self
        reason = f"its lower bound {self.lower} is above a known cut of {cut}"
        failed = replace(self, status=Status.FAILED, reason=reason)
        return replace(failed, value=None, lower=None, guarantee=None)


def exceeds(lower: float, cut: float) -> bool:
    """Whether `lower` is above `cut` by more than the round-off of summing a cut's weights."""
    return lower > cut + 1e-12 * abs(cut)


def best_lower(results: Iterable[MethodResult]) -> float:
    """The greatest of the lower bounds that are not merely claimed, and at least 0."""
    trusted = (result for result in results if result.guarantee is not Guarantee.CLAIMED)
    return max([0, *(result.lower for result in trusted if result.lower is not None)])


@dataclass(frozen=True, repr=False)
class Result:
    """A bracket `lower` <= minimum cut <= `upper`.

    Attributes:
        lower: the best lower bound, never below 0; `guarantee` says what it rests on.
        upper: the cut of `labels`, a partition with exactly the sizes `m`.
        stopped: why the solve as a whole was cut short, if it was.
        start: the cut of the partition that the user gave to start from, if any.
    """

    nodes: int
    edges: int
    m: tuple[int, ...]
    lower: float
    upper: float
    guarantee: Guarantee
    methods: tuple[MethodResult, ...]
    labels: Labels = field(compare=False)
    seconds: float = 0.0
    stopped: str | None = None
    start: float | None = None
    proof: ProofArrays | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return _brief(self, "lower", "upper", "optimal", "guarantee")

    @property
    def rel_gap(self) -> float:
        return relative_gap(self.lower, self.upper)

    @property
    def optimal(self) -> bool:
        return self.lower >= self.upper

    def to_dict(self) -> dict[str, Any]:
        """The object that `mincut bound --json` prints."""
        return {
            "format": JSON_FORMAT,
            "nodes": self.nodes,
            "edges": self.edges,
            "m": list(self.m),
            "lower": self.lower,
            "upper": self.upper,
            "start": self.start,
            "rel_gap": self.rel_gap,
            "optimal": self.optimal,
            "guarantee": self.guarantee,
            "seconds": self.seconds,
            "stopped": self.stopped,
            "methods": [method.to_dict() for method in self.methods],
        }


@dataclass(frozen=True, repr=False)
class PartitionResult:
    """A bracket `lower` <= least cut <= `upper`, for parts that weigh at most `max_weight`.

    Attributes:
        upper: the cut of `labels`, which leave no part empty and keep the cap.
        disconnected_parts: how many parts are in several pieces.
        volume: the communication volume: over all nodes, the other parts that hold a neighbour.
        start: the cut of the partition that the user gave to start from, if any.
        repaired: whether that partition had to be changed to answer the question.
        stopped: why the solve as a whole was cut short, if it was.
        names: the user's own nodes in order, if they are not the numbers from 0.
    """

    nodes: int
    edges: int
    parts: int
    max_weight: float
    lower: float
    upper: float
    part_weights: tuple[float, ...]
    disconnected_parts: int
    volume: int
    methods: tuple[MethodResult, ...]
    labels: Labels = field(compare=False)
    seconds: float = 0.0
    stopped: str | None = None
    start: float | None = None
    repaired: bool = False
    warnings: tuple[str, ...] = ()
    names: Sequence[Hashable] | None = field(default=None, compare=False)
    proof: ProofArrays | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return _brief(self, "parts", "max_weight", "lower", "upper", "optimal")

    @cached_property
    def part_of(self) -> dict[Hashable, int]:
        """Each of the user's own nodes, with its part."""
        return dict(zip(self.names or range(self.nodes), self.labels.tolist(), strict=True))

    @property
    def rel_gap(self) -> float:
        return relative_gap(self.lower, self.upper)

    @property
    def optimal(self) -> bool:
        return self.lower >= self.upper

    def to_dict(self) -> dict[str, Any]:
        """The object that `mincut partition --json` prints."""
        hidden = ("labels", "names", "proof")
        shown = {x.name: getattr(self, x.name) for x in fields(self) if x.name not in hidden}
        return {
            "format": JSON_FORMAT,
            **shown,
            "rel_gap": self.rel_gap,
            "optimal": self.optimal,
            "part_weights": list(self.part_weights),
            "methods": [method.to_dict() for method in self.methods],
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True, repr=False)
class SeparatorResult:
    """A vertex separator, and a proved lower bound on the size of any admissible one.

    Attributes:
        max_side: the most nodes that a side may have.
        lower: no admissible separator is smaller. None when none exists at all.
        lower_method: the argument that proved `lower`.
        labels: 0 and 1 for the sides and 2 for the separator. None when none exists.
        methods: how each lower bound on the size ended.
    """

    nodes: int
    edges: int
    max_side: int
    lower: int | None
    lower_method: str
    labels: Labels | None = field(compare=False)
    seconds: float = 0.0
    stopped: str | None = None
    methods: tuple[MethodResult, ...] = field(default=(), compare=False)
    proof: ProofArrays | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        names = ("size", "sides", "lower", "optimal") if self.exists else ("exists",)
        return _brief(self, *names)

    @property
    def exists(self) -> bool:
        return self.labels is not None

    @property
    def size(self) -> int | None:
        return None if self.labels is None else int(np.count_nonzero(self.labels == 2))

    @property
    def sides(self) -> tuple[int, int] | None:
        if self.labels is None:
            return None
        return int(np.count_nonzero(self.labels == 0)), int(np.count_nonzero(self.labels == 1))

    @property
    def ordering(self) -> Ints | None:
        """The nodes in block-arrow order: one side, the other, then the separator."""
        return None if self.labels is None else np.argsort(self.labels, kind="stable")

    @property
    def optimal(self) -> bool:
        return self.exists and self.lower == self.size

    def to_dict(self) -> dict[str, Any]:
        """The object that `mincut separator --json` prints."""
        return {
            "format": JSON_FORMAT,
            "nodes": self.nodes,
            "edges": self.edges,
            "max_side": self.max_side,
            "exists": self.exists,
            "size": self.size,
            "sides": None if self.sides is None else list(self.sides),
            "lower": self.lower,
            "lower_method": self.lower_method,
            "optimal": self.optimal,
            "seconds": self.seconds,
            "stopped": self.stopped,
            "methods": [method.to_dict() for method in self.methods],
        }


@dataclass(frozen=True, repr=False)
class BandwidthResult:
    """A bracket `lower` <= bandwidth <= `upper`.

    Attributes:
        lower_method: the argument that proved `lower`.
        cut_lower: the bound from cuts alone: cut(m) > 0 implies bandwidth > m_3.
        ordering: the nodes in an order whose bandwidth is `upper`.
        methods: how each of the bounds from cuts ended on the largest component, or how it failed.
    """

    nodes: int
    edges: int
    lower: int
    upper: int
    lower_method: str
    cut_lower: int
    ordering: Ints = field(compare=False)
    seconds: float = 0.0
    stopped: str | None = None
    methods: tuple[MethodResult, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return _brief(self, "lower", "upper", "optimal")

    @property
    def optimal(self) -> bool:
        return self.lower == self.upper

    def to_dict(self) -> dict[str, Any]:
        """The object that `mincut bandwidth --json` prints."""
        shown = {n: value for n, value in vars(self).items() if n not in ("ordering", "methods")}
        methods = [method.to_dict() for method in self.methods]
        return {"format": JSON_FORMAT, **shown, "optimal": self.optimal, "methods": methods}
