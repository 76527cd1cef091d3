"""The `DNN` bound: the SDP with Y >= 0, by a contractive Peaceman-Rachford splitting."""

from __future__ import annotations

import math

import numpy as np

from mincut.arrays import Floats
from mincut.bounds.face import FaceProjector
from mincut.bounds.lifting import Lifting, Solution, lifted_memory
from mincut.bounds.method import Bound, Context, Method, Shape
from mincut.linalg.anderson import Anderson
from mincut.problem import Problem

_SMALL_ORDER = 300
"""Up to here: double precision, exact projections and Anderson acceleration."""
_RELAXATION = 1.7


def compute(problem: Problem, context: Context) -> Bound:
    lifting = Lifting(problem)
    if context.settings.solver == "native":
        return lifting.bound(_solve(lifting, context))
    from mincut.bounds.models import solve_lifted

    return lifting.bound(solve_lifted(lifting, context, non_negative=True))


def _solve(lifting: Lifting, context: Context) -> Solution:
    problem, state = lifting.problem, _Splitting(lifting)
    small = lifting.order <= _SMALL_ORDER
    tolerance, period = (context.tolerance(3e-5), 25) if small else (context.tolerance(1e-4), 50)
    limit, best = context.iterations(_budget(Shape.of(problem))), 0.0
    stopped = None
    for done in range(1, limit + 1):
        check = done % period == 0 or done == limit or context.deadline.expired
        state.step(exact=small or done % (2 * period) == 0)
        if not check:
            continue
        best = max(best, lifting.certify(state.multiplier()))
        ceiling = state.ceiling() * lifting.unit
        if ceiling - best <= tolerance * max(best, 0.1 * lifting.unit):
            break
        # Accuracy beyond the rounded bound is worth having only while it is cheap.
        cheap = small and context.goal == math.inf and done * lifting.order**2 < 1e8
        if not cheap and context.settings.tolerance is None and problem.round_up(best + 1e-9) > ceiling:
            stopped = "the rounded bound cannot rise"
            break
        if done == limit or context.deadline.expired or context.reached(problem, best):
            stopped = context.why_stopped(problem, best)
            break
        state.adapt_penalty()
    return Solution(best, state.factor, stopped)


class _Splitting:
    """Alternates between the face and the box, with one matrix X = Y - N / penalty as its state.

    Y is the part of X in the box: non-negative, with Y_00 = 1 and the gangster entries 0. The
    rest gives N, the multipliers of those constraints.
    """

    def __init__(self, lifting: Lifting) -> None:
        self.lifting, self.face = lifting, FaceProjector(lifting)
        small = lifting.order <= _SMALL_ORDER
        dtype = np.float64 if small else np.float32
        self.cost = lifting.cost().astype(dtype)
        self.penalty = 1.0
        self.x = self._box(lifting.barycentre().astype(dtype))
        self.factor = lifting.centre[:, None]
        self.anderson = Anderson(self.x.size, 12) if small else None
        self._checkpoint = (self.x.copy(), self.multiplier())

    def step(self, exact: bool) -> None:
        y = self._box(self.x)
        reflected = self.cost * (-1 / self.penalty)
        reflected -= self.x
        reflected += y
        reflected += y
        self.factor = (self.face.exact if exact else self.face.track)(reflected)
        move = np.matmul(self.factor, self.factor.T.copy(), out=reflected)
        move -= y
        move *= _RELAXATION
        if self.anderson is None:
            self.x += move
        else:
            self.x = self.anderson.next(self.x, move)

    def multiplier(self) -> Floats:
        return self.penalty * (self._box(self.x) - self.x)

    def ceiling(self) -> float:
        """An estimate from above of the optimum: the cost on the face, plus its priced violation."""
        on_face = self.factor @ self.factor.T
        violation = np.abs(self.multiplier() * (on_face - self._box(on_face))).sum(dtype=np.float64)
        return float((self.cost * on_face).sum(dtype=np.float64) + violation)

    def adapt_penalty(self) -> None:
        """Move the penalty towards the ratio of how far N and Y have lately travelled."""
        now = (self._box(self.x), self.multiplier())
        primal, dual = (float(np.linalg.norm(a - b)) for a, b in zip(now, self._checkpoint, strict=True))
        self._checkpoint = now
        ratio = BIAS * dual / (self.penalty * primal) if primal > 0 and dual > 0 else 1.0
        if not 0.5 < ratio < 2:
            self.penalty = min(max(self.penalty * min(max(ratio, 0.2), 5.0) ** 0.5, 1e-3), 1e3)
            self.x = now[0] - now[1] / self.penalty
            if self.anderson is not None:
                self.anderson.reset()

    def _box(self, x: Floats) -> Floats:
        y = np.maximum(x, 0)
        y[0, 0] = 1
        y[self.lifting.gangster] = y[self.lifting.gangster[::-1]] = 0
        return y


BIAS = 1.0


def _step_cost(shape: Shape) -> float:
    order = shape.nodes * shape.k
    return 1e-4 + (7e-8 if order <= _SMALL_ORDER else 5e-8) * order**2 + 1e-11 * order**3


def _budget(shape: Shape) -> int:
    return int(min(20_000, max(300, 30 / _step_cost(shape))))


def _cost(shape: Shape) -> float:
    return min(500, _budget(shape)) * _step_cost(shape)


METHOD = Method(compute, lifted_memory, _cost)
