"""The DNN of `dnn` by a relaxed Peaceman-Rachford splitting (Li, Pong, Sun and Wolkowicz, 2021).

Y must lie in two sets, each easy to project onto: the face of `space`, with its fixed trace, and
the box, where Y >= 0, Y_00 is fixed and the gangster entries are 0. The state is one matrix X:

    Y = the projection of X onto the box,           N = penalty (Y - X),
    X <- X + relaxation (the projection of (2 Y - X - C / penalty) onto the face - Y).

N holds the box's multipliers, and has the signs that `certificate` needs at every step.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from mincut.bounds.lifted.certificate import certify
from mincut.bounds.lifted.face import FaceProjector
from mincut.bounds.lifted.points import as_bound, may_rise
from mincut.bounds.lifted.space import Lifting, Solution, lifted_shape
from mincut.bounds.lifted.warm_start import Start, warm_start
from mincut.bounds.method import Bound, Context, Shape
from mincut.bounds.steps import Solver, Steps
from mincut.linalg.anderson import Anderson
from mincut.runtime.arrays import Floats
from mincut.runtime.deadline import Stop
from mincut.runtime.log import log

_SMALL_ORDER = 300
"""Up to this order of Y: a state in float64, full projections and Anderson acceleration. Above it:
float32 and tracked eigenvectors, which take more steps but far cheaper ones."""
_TOLERANCE = 1e-4
_SMALL_CHECK_PERIOD, _CHECK_PERIOD = 25, 50
"""Steps between certificates, each of which costs a full eigendecomposition in float64."""
_EXACT_PERIOD = 100
"""Steps between exact projections, which recover any eigenvector that tracking has lost."""
_RELAXATION = 1.7
"""From 0 to 2. Longer steps are faster, until the iterates start to oscillate."""
_ANDERSON_MEMORY = 8
"""Past steps to extrapolate from. Each costs two copies of X, and two passes over them a step."""
_STIFFNESS, _STIFFNESS_PERIOD = (0.3, 0.3, 1.0, 0.3, 2.5), 100
"""The penalties over |N| / |Y|, in turn. A soft one favours the bound, and a stiff one Y."""
_ADAPT_PERIOD, _ADAPT_BAND = 25, (0.7, 1.4)
"""How often the penalty is reviewed, and how far off it may be: a change restarts Anderson."""
_LEAST_PENALTY = 1e-3
_LEAST_PRICE = 0.1
"""What `estimate` charges for a violation where the multiplier has not grown yet."""
_CHEAP_WORK = 1e8
"""Up to so many entries updated, accuracy beyond the rounded bound is worth its time."""
_WORK, _LEAST_STEPS, _MOST_STEPS = 1.2e10, 125, 8000
"""The budget is `_WORK`, but within these numbers of steps."""


def solve(lifting: Lifting, context: Context) -> Bound:
    shape = lifted_shape(lifting.problem)
    steps = Steps(context, budget(shape), step_work(shape))
    start = warm_start(lifting, context)
    bound = steps.run(_iterate(_Splitting(lifting, start, context.tolerance(_TOLERANCE)), steps))
    return replace(bound, work=start.work + (bound.work or 0))


def _iterate(state: _Splitting, steps: Steps) -> Solver:
    """Iterate until the certified bound meets a high estimate of the optimum."""
    lifting, problem = state.lifting, state.lifting.problem
    small = lifting.order <= _SMALL_ORDER
    tolerance = steps.context.tolerance(_TOLERANCE)
    period = _SMALL_CHECK_PERIOD if small else _CHECK_PERIOD
    strongest, stopped, ceiling = state.first_multiplier, None, math.inf
    best = max(0.0, certify(lifting, strongest))
    for done in steps:
        context, pause = steps.context, steps.over
        state.step(exact=small or done % _EXACT_PERIOD == 0)
        if done % _ADAPT_PERIOD == 0:
            state.adapt_penalty(_STIFFNESS[done // _STIFFNESS_PERIOD % len(_STIFFNESS)])
        if done % period and not pause:
            continue
        if (proved := certify(lifting, multiplier := state.multiplier())) > best:
            best, strongest = proved, multiplier
        context.report(best, None)
        ceiling = min(ceiling if ceiling >= best else math.inf, state.estimate() * lifting.unit)
        log.debug("DNN step %d: %.8g to about %.8g", done, best, ceiling)
        gap = abs(ceiling - best) / max(best, 0.1 * lifting.unit)
        # Within the tolerance, go on only while the rounded bound may still rise.
        if gap <= tolerance / 3 or (
            gap <= tolerance and not may_rise(lifting, best, ceiling, state.factor)
        ):
            break
        cheap = small and context.goal == math.inf and done * lifting.order**2 < _CHEAP_WORK
        settled = problem.graph.integral and problem.round_up(best) > ceiling - 0.02
        if settled and not cheap and context.settings.tolerance is None:
            stopped = Stop.CANNOT_RISE
            break
        if pause or context.reached(problem, best):
            reason = context.why_stopped(problem, best)
            yield as_bound(
                lifting, Solution(best, strongest, state.factor, reason, ceiling), context
            )
    return as_bound(lifting, Solution(best, strongest, state.factor, stopped), steps.context)


class _Splitting:
    """The matrix X, the penalty, and a `factor` of the latest projection onto the face."""

    def __init__(self, lifting: Lifting, start: Start, tolerance: float) -> None:
        small = lifting.order <= _SMALL_ORDER
        precision = np.float32 if tolerance >= _TOLERANCE else np.float64
        self.lifting, self.face = lifting, FaceProjector(lifting, small, precision)
        dtype = np.float64 if small else np.float32
        self.cost: Floats = lifting.cost().astype(dtype)
        y = self._box(start.y.astype(dtype))
        multiplier: Floats = start.multiplier.astype(dtype)
        ratio = float(np.linalg.norm(multiplier[1:]) / np.linalg.norm(y[1:, 1:]))
        self.penalty = max(_STIFFNESS[0] * ratio, _LEAST_PENALTY)
        self.first_multiplier = start.multiplier
        self.x = y - multiplier / self.penalty
        self.factor = lifting.centre[:, None]
        self.anderson = Anderson(self.x.size, _ANDERSON_MEMORY) if small else None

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

    def estimate(self) -> float:
        """A high estimate of the optimum, used only to decide when to stop.

        The iterate on the face is not quite in the box, so its cost is too low. To first order,
        moving an entry into the box costs its distance from the box times its multiplier.
        """
        on_face = self.factor @ self.factor.T
        repair = (np.abs(self.multiplier()) + _LEAST_PRICE) * np.abs(on_face - self._box(on_face))
        return float((self.cost * on_face + repair).sum(dtype=np.float64))

    def adapt_penalty(self, stiffness: float) -> None:
        """Keep the penalty near `stiffness` |N| / |Y|, without changing N or Y."""
        y, multiplier = self._box(self.x), self.multiplier()
        ratio = float(np.linalg.norm(multiplier[1:]) / np.linalg.norm(y[1:, 1:]))
        wanted = max(stiffness * ratio, _LEAST_PENALTY)
        if not _ADAPT_BAND[0] < wanted / self.penalty < _ADAPT_BAND[1]:
            self.penalty = wanted
            self.x = y - multiplier / wanted
            if self.anderson is not None:
                self.anderson.reset()

    def _box(self, x: Floats) -> Floats:
        y = np.maximum(x, 0)
        y[0, 0] = self.lifting.corner
        y[self.lifting.gangster] = y[self.lifting.gangster[::-1]] = 0
        return y


def step_work(shape: Shape) -> float:
    """Passes over X, and the products of the projection."""
    order = shape.nodes * shape.k
    return 1e5 + (80 if order <= _SMALL_ORDER else 30) * order**2 + 0.05 * order**3


def budget(shape: Shape) -> int:
    return int(min(_MOST_STEPS, max(_LEAST_STEPS, _WORK / step_work(shape))))
