"""The SDP of `sdp` on a thin factor Y = F F' (Burer and Monteiro), for larger problems.

`factor` makes the rounds. This file decides when to certify them, and when to stop.
"""

from __future__ import annotations

import math

import numpy as np

from mincut.bounds.lifted.certificate import certify_with_directions
from mincut.bounds.lifted.factor import Factor, rank
from mincut.bounds.lifted.points import as_bound, may_rise
from mincut.bounds.lifted.space import Lifting, Solution, lifted_shape
from mincut.bounds.method import Bound, Context, Shape
from mincut.bounds.steps import Solver, Steps
from mincut.runtime.deadline import Stop
from mincut.runtime.log import log

_TOLERANCE = 1e-4
_ROUNDS = 120
"""The budget."""
_CHECK_SPACING, _CHECK_ERROR = 1.3, 3
"""A certificate costs a full eigendecomposition, as much as ten rounds. So it is tried only after
so many times the rounds that the last one had, and once the error is within so many times the
tolerance."""
_PATIENCE = 60
"""Rounds. A solve that needs more is crawling, and ends once its rounded bound cannot rise."""
_NEW_COLUMNS = 4
"""After a certificate, F gets columns along its least eigenvectors. So too few columns do not
hold the bound back."""
_INTERIOR_ORDER, _INTERIOR_CONSTRAINTS = 330, 1200
"""An interior-point step is cubic in the order of R and in the number of gangster entries. Up to
these it is cheap, and the method is far more accurate than the low-rank one."""


def only_choice(shape: Shape) -> bool:
    """Whether the problem is too large for the interior-point method."""
    order = shape.nodes * (shape.k - 1)
    return order > _INTERIOR_ORDER or order * shape.k / 2 > _INTERIOR_CONSTRAINTS


def round_work(shape: Shape) -> float:
    """A round's passes over F and its products with A, and its share of a certificate."""
    order = shape.nodes * shape.k
    return (
        5e5
        + (450 + min(2 * shape.nodes, 25 * shape.edges / shape.nodes)) * order * rank(shape)
        + 0.008 * order**3
    )


def solve_low_rank(lifting: Lifting, context: Context, state: Factor | None = None) -> Bound:
    """Solve from a random factor, or go on with `state`."""
    state = state or Factor(lifting, np.random.default_rng(context.settings.seed))
    steps = Steps(context, _ROUNDS, round_work(lifted_shape(lifting.problem)))
    return steps.run(_rounds(state, steps))


def _rounds(state: Factor, steps: Steps) -> Solver:
    lifting, problem, best, next_check = state.lifting, state.lifting.problem, -math.inf, 0.0
    tolerance = steps.context.tolerance(_TOLERANCE)
    while True:
        done, context = next(steps), steps.context
        rise = state.improve() * lifting.unit
        value = state.value * lifting.unit
        allowance = tolerance * max(abs(value), max(1e-2 * problem.graph.edges, 1) * lifting.unit)
        log.debug("SDP round %d: %.8g, error %.1e, rank %d", done, value, rise, state.f.shape[1])
        near = rise <= _CHECK_ERROR * allowance or context.reached(problem, value - rise)
        if not ((pause := steps.over) or (near and done >= next_check)):
            continue
        next_check, estimate, factor = _CHECK_SPACING * done, value + rise, state.factor()
        multiplier = state.multiplier()
        proved, directions = certify_with_directions(lifting, multiplier, _NEW_COLUMNS)
        if proved > best:
            best, strongest = proved, multiplier
        state.widen(directions)
        # Within the tolerance, go on only while the rounded bound may still clearly rise.
        if estimate - best <= allowance and (
            pause or not may_rise(lifting, best, estimate - allowance / 20, factor)
        ):
            return as_bound(lifting, Solution(best, strongest, factor, None), context)
        settled = problem.graph.integral and problem.round_up(best) >= estimate
        if settled and done >= _PATIENCE and context.settings.tolerance is None:
            return as_bound(lifting, Solution(best, strongest, factor, Stop.CANNOT_RISE), context)
        if pause or context.reached(problem, best):
            stopped = context.why_stopped(problem, best)
            yield as_bound(lifting, Solution(best, strongest, factor, stopped, estimate), context)
