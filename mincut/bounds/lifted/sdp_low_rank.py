"""The SDP of `sdp` on a thin factor Y = F F' (Burer and Monteiro), for larger problems.

F stays on the face. With g(F) the gangster entries of Y, each round minimises

    <C, F F'> + <multipliers, g(F)> + <penalty, g(F)^2> / 2

by L-BFGS, and then adds penalty * g(F) to the multipliers: an augmented Lagrangian method. Along a
line this function is a quartic, so the line search is exact.
"""

from __future__ import annotations

import math

import numpy as np

from mincut.bounds.lifted.certificate import certify_with_directions
from mincut.bounds.lifted.low_rank_descent import Adjacency, descend, workspace
from mincut.bounds.lifted.points import as_bound, may_rise
from mincut.bounds.lifted.space import Lifting, Solution, lifted_shape
from mincut.bounds.method import Bound, Context, Shape
from mincut.bounds.steps import Solver, Steps
from mincut.linalg.simd import new_lines
from mincut.runtime.arrays import Floats
from mincut.runtime.deadline import Stop
from mincut.runtime.log import log

_TOLERANCE = 1e-4
_ROUNDS = 120
"""The budget."""
_INNER_STEPS = 40
"""L-BFGS steps a round. Fewer update the multipliers sooner, but from a poorer minimiser."""
_CHECK_SPACING, _CHECK_ERROR = 1.3, 3
"""A certificate costs a full eigendecomposition, as much as ten rounds. So it is tried only after
so many times the rounds that the last one had, and once the error is within so many times the
tolerance."""
_PATIENCE = 60
"""Rounds. A solve that needs more is crawling, and ends once its rounded bound cannot rise."""
_MEMORY = 1 / 12
"""The multipliers swing about their limit, and the bound is concave in them. So the certificate
takes their moving average, over about this share of the rounds so far."""
_DEAD, _SPARE = 1e-4, 4
"""F keeps its main axes of a squared length above the first, and so many more."""
_NEW_COLUMNS, _NEW_LENGTH = 4, 0.01
"""After a certificate, F gets columns along its least eigenvectors. So too few columns do not
hold the bound back."""
_SINGLE_LIMIT = 1e-5
"""Single precision serves until the gradient is this share of that of <C, F F'> alone."""
_FIRST_PENALTY = 6
"""Times k and the spread of A's eigenvalues. Higher is feasible sooner, but ill-conditioned."""
_DENSE_SHARE = 0.08
"""From this density on, a dense product with A is the faster."""
_STIFFEN, _SOFTEN = 1.5, 0.8
"""The penalty's factors after a round that solved its inner problem well, and badly."""
_INTERIOR_ORDER, _INTERIOR_CONSTRAINTS = 330, 1200
"""An interior-point step is cubic in the order of R and in the number of gangster entries. Up to
these it is cheap, and the method is far more accurate than the low-rank one."""


def only_choice(shape: Shape) -> bool:
    """Whether the problem is too large for the interior-point method."""
    order = shape.nodes * (shape.k - 1)
    return order > _INTERIOR_ORDER or order * shape.k / 2 > _INTERIOR_CONSTRAINTS


def rank(shape: Shape) -> int:
    """Six tenths of the rank at which a solution is sure to exist; solutions stay well below."""
    return int(0.6 * math.sqrt(shape.nodes * shape.k * (shape.k - 1))) + 3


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


class Factor:
    """f[i, :, v] is the vector of "node v is in set i", and the vector of the constant 1 is e_0.

    F stays on the face: its sums over sets are e_0, and its sums over nodes m_i e_0. What is left
    is that the k vectors of each node be orthogonal. It is held in single precision, which is twice
    as fast, until the gradient nears the round-off.
    """

    def __init__(self, lifting: Lifting, rng: np.random.Generator) -> None:
        self.lifting = lifting
        problem, n, k, entries = lifting.problem, lifting.n, lifting.k, lifting.adjacency.data
        # Large sets have long vectors, and get longer steps and softer penalties to match.
        self.scales = (problem.sizes * k / n) ** 0.25
        spread = math.sqrt(max(entries @ entries / n - (entries.sum() / n) ** 2 / n, 1.0))
        self.penalty = _FIRST_PENALTY * spread * k / np.outer(self.scales, self.scales)
        self.mean_multipliers, self.value, self.rounds = np.zeros((k, k, n)), 0.0, 0
        noise = rng.standard_normal((k, rank(lifted_shape(problem)), n))
        noise = self.scales[:, None, None] * (noise - np.average(noise, 0, self.scales))
        noise -= noise.mean(axis=2, keepdims=True)
        noise *= math.sqrt((n - problem.sizes @ problem.sizes / n) / np.vdot(noise, noise))
        self._hold(noise, self.mean_multipliers, np.float32)

    def _hold(self, f: Floats, multipliers: Floats, dtype: type) -> None:
        """Set up the arrays of `descend`, with `f` moved onto the face."""
        problem, n, matrix = self.lifting.problem, self.lifting.n, self.lifting.adjacency
        f = f - f.mean(axis=0, dtype=np.float64)
        f -= f.mean(axis=2, keepdims=True)
        f[:, 0] += problem.sizes[:, None] / n
        self.f, self.multipliers = new_lines(f.shape, dtype), new_lines(multipliers.shape, dtype)
        self.f[..., :n], self.multipliers[..., :n] = f, multipliers
        self.workspace = workspace(self.f)
        order = self.f.shape[2] if matrix.nnz > _DENSE_SHARE * n * n else 0
        dense = new_lines((order, order), dtype)
        if order:
            dense[:n, :n] = matrix.toarray()
        indptr, indices = (array.astype(np.uint32) for array in (matrix.indptr, matrix.indices))
        self.adjacency = Adjacency(dense, indptr, indices, matrix.data.astype(dtype), problem.k - 1)

    def widen(self, directions: Floats) -> None:
        """Add short columns along `directions`, which lie on the face."""
        n = self.lifting.n
        columns = _NEW_LENGTH * directions[1:].reshape(self.lifting.k, n, -1).transpose(0, 2, 1)
        self._hold(
            np.concatenate([self.f[..., :n], columns], axis=1),
            self.multipliers[..., :n],
            self.f.dtype,
        )

    def _narrow(self) -> None:
        """Rotate the columns after the first to their main axes, and drop those that have died."""
        n, rest = self.lifting.n, self.f[:, 1:]
        squares, axes = np.linalg.eigh(
            (rest @ rest.transpose(0, 2, 1)).sum(axis=0, dtype=np.float64)
        )
        needed = np.count_nonzero(squares > _DEAD) + _SPARE
        if needed < 0.85 * len(squares):
            f = np.concatenate([self.f[:, :1], axes[:, -needed:].T @ rest], axis=1)
            self._hold(f[..., :n], self.multipliers[..., :n], self.f.dtype)

    def factor(self) -> Floats:
        rows = self.f[..., : self.lifting.n].transpose(0, 2, 1).reshape(-1, self.f.shape[1])
        return np.vstack([self.lifting.corner**0.5 * np.eye(1, rows.shape[1]), rows])

    def multiplier(self) -> Floats:
        gangster = -self.mean_multipliers[np.triu_indices(self.lifting.k, 1)].ravel() / 2
        return self.lifting.multiplier(self.value / self.lifting.corner, gangster)

    def improve(self) -> float:
        """One round. Returns how far the optimum may be above the Lagrangian's `value`."""
        terms = self.adjacency, self.multipliers, self.penalty, self.scales
        self.value, error, left, added, whole = descend(
            self.f, *terms, *self.workspace, _INNER_STEPS
        )
        self.penalty *= _STIFFEN if left < 0.1 * added else _SOFTEN if left > 1.5 * added else 1
        self.rounds += 1
        multipliers = self.multipliers[..., : self.lifting.n]
        self.mean_multipliers += (multipliers - self.mean_multipliers) / max(
            1, _MEMORY * self.rounds
        )
        if self.f.dtype == np.float32 and max(left, added) < _SINGLE_LIMIT * whole:
            self._hold(self.f[..., : self.lifting.n], multipliers, np.float64)
        self._narrow()
        return error
