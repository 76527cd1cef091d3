"""The options of a solve, validated once."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real

from mincut.errors import InputError, suggest

SOLVERS = ("native", "clarabel", "scs")
BASES = ("householder", "V0", "V1")


@dataclass(frozen=True)
class Settings:
    """Options that every method shares.

    Attributes:
        seed: fixes every random choice.
        solver: who solves QP, SDP and DNN: our own code, or a CVXPY solver.
        basis: the orthonormal basis V of the vectors that sum to 0. No bound depends on it.
        max_iterations: the most iterations a method may take, in place of its own budget.
        tolerance: the relative accuracy at which a method stops, in place of its own default.
        effort: multiplies the work budgets of the refinement and of the open-ended methods.
    """

    seed: int = 0
    solver: str = "native"
    basis: str = "householder"
    max_iterations: int | None = None
    tolerance: float | None = None
    effort: float = 1.0

    def __post_init__(self) -> None:
        check_whole("seed", self.seed, least=0)
        object.__setattr__(self, "solver", _choice("solver", self.solver, SOLVERS))
        object.__setattr__(self, "basis", _choice("basis", self.basis, BASES))
        if self.max_iterations is not None:
            check_whole("max_iterations", self.max_iterations, least=1)
        if self.tolerance is not None:
            check_positive("tolerance", self.tolerance)
        check_positive("effort", self.effort)


def check_whole(name: str, value: object, least: int) -> None:
    """Refuse anything but an integer of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}; got {value!r}")


def check_positive(name: str, value: object) -> None:
    """Refuse anything but a finite number above 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < 1e300:
        raise InputError(f"{name} must be a finite number above 0; got {value!r}")


def read_gap(gap: object) -> float | None:
    """A relative gap from 0 to 1, given as 0.05, "0.05" or "5%"; or None for None."""
    if gap is None:
        return None
    share = math.nan
    with suppress(ValueError, OverflowError):
        if isinstance(gap, str):
            text = gap.strip()
            share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        elif isinstance(gap, Real) and not isinstance(gap, bool):
            share = float(gap)
    if not 0 <= share <= 1:
        raise InputError(f"the gap must be a share from 0 to 1, such as 0.05 or '5%'; got {gap!r}")
    return share


def _choice(name: str, value: str, valid: tuple[str, ...]) -> str:
    for spelling in valid:
        if spelling.lower() == str(value).lower():
            return spelling
    raise InputError(f"unknown {name} '{value}'. {suggest(str(value), valid)}")
