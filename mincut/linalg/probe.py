"""A randomised bound on all the eigenvalues that a set of vectors leaves out.

Let C be G restricted to the vectors orthogonal to e and to the known vectors, and let C v =
lambda v with |v| = 1. Lanczos from a Gaussian start w gives unit vectors p_j(C) w / |w| for
known polynomials p_j, so |v'w| <= |w| / |p_j(lambda)|. Over 8 starts, the sum of (v'w)^2 is
chi-squared, and is below `_FLOOR` with probability at most `FAILURE`. Beyond the Ritz values
every |p_j| grows, which rules out all large lambda. Only the three-term recurrence is used, so
lost orthogonality does no harm.
"""

from __future__ import annotations

import math

import numpy as np

from mincut.arrays import Floats
from mincut.jit import kernel
from mincut.linalg.lanes import load, new_panel, store
from mincut.linalg.operator import GraphOperator

FAILURE = 1e-10
_FLOOR = 2 * (24 * FAILURE) ** 0.25  # P(chi-squared with 8 degrees <= x) <= (x / 2)^4 / 4!
_ROUND_OFF = 1e-10


class Probe:
    """Eight Lanczos runs on G, orthogonal to e and to the orthonormal columns of `known`."""

    def __init__(self, operator: GraphOperator, known: Floats, rng: np.random.Generator) -> None:
        self._operator = operator
        self._known = known
        self._current, self._previous, self._scratch = (
            new_panel(operator.n, np.float64) for _ in range(3)
        )
        rng.standard_normal(out=self._current)
        self._deflate(self._current)
        self._start_norms = _normalise(self._current, 0.0)
        self._alphas: list[Floats] = []
        self._betas: list[Floats] = []
        self.exhausted = False

    @property
    def steps(self) -> int:
        return len(self._alphas)

    def advance(self, steps: int) -> None:
        least = 1e-14 * self._operator.norm
        for _ in range(steps):
            if self.exhausted:
                return
            self._operator.step(self._current, self._scratch, 1.0, 0.0, 0.0)
            beta = self._betas[-1] if self._betas else np.zeros_like(self._start_norms)
            self._alphas.append(_recur(self._scratch, self._current, self._previous, beta))
            self._deflate(self._previous)
            self._betas.append(_normalise(self._previous, least))
            self._current, self._previous = self._previous, self._current
            self.exhausted = bool(self._betas[-1].min() <= 100 * least)

    def limits(self) -> tuple[float, float]:
        """An interval that holds every eigenvalue left out."""
        low, high = self._operator.low, self._operator.high
        if not self.steps:
            return low, high
        least, most = self._bisect(_FLOOR)
        margin = _ROUND_OFF * self._operator.norm
        return max(low, least - margin), min(high, most + margin)

    def extremes(self) -> tuple[float, float]:
        """The least and greatest Ritz value: `limits` can never be narrower."""
        return self._bisect(math.inf)

    def quadrature(self) -> tuple[Floats, Floats]:
        """Each run's Ritz values, ascending, and the share of the spectrum each stands for."""
        alphas, betas = np.array(self._alphas).T, np.array(self._betas).T
        matrices = [np.diag(a) + np.diag(b[:-1], -1) for a, b in zip(alphas, betas, strict=True)]
        nodes, vectors = np.linalg.eigh(np.array(matrices))
        return nodes, vectors[:, 0, :] ** 2

    def _bisect(self, floor: float) -> tuple[float, float]:
        alphas, betas = np.array(self._alphas), np.array(self._betas)
        low, high = self._operator.low, self._operator.high
        return (
            -_limit(-alphas, betas, self._start_norms, -high, -low, floor),
            _limit(alphas, betas, self._start_norms, low, high, floor),
        )

    def _deflate(self, panel: Floats) -> None:
        self._operator.project(panel)
        if self._known.shape[1]:
            panel -= self._known @ (self._known.T @ panel)


@kernel
def _recur(product: Floats, current: Floats, previous: Floats, beta: Floats) -> Floats:
    """Set `previous` to product - alpha current - beta previous, and return alpha."""
    sums = np.zeros((2, 8))
    sums[0] = -beta
    for row in range(len(current)):
        value = load(product, row) + load(sums, 0) * load(previous, row)
        store(previous, row, value)
        store(sums, 1, load(sums, 1) + value * load(current, row))
    alpha = sums[1].copy()
    sums[1] = -alpha
    for row in range(len(current)):
        store(previous, row, load(previous, row) + load(sums, 1) * load(current, row))
    return alpha


@kernel
def _normalise(panel: Floats, least: float) -> Floats:
    """Divide each column by its norm, or by `least` if that is more, and return the divisors."""
    sums = np.zeros((1, 8))
    for row in range(len(panel)):
        store(sums, 0, load(sums, 0) + load(panel, row) * load(panel, row))
    norms = np.maximum(np.sqrt(sums[0]), least)
    sums[0] = 1.0 / norms
    for row in range(len(panel)):
        store(panel, row, load(panel, row) * load(sums, 0))
    return norms


@kernel
def _limit(
    alphas: Floats, betas: Floats, norms: Floats, low: float, high: float, floor: float
) -> float:
    """By bisection, a point above which the Lanczos polynomials rule out any eigenvalue."""
    for _ in range(48):
        point = 0.5 * (low + high)
        overlap = 0.0
        for lane in range(len(norms)):
            pivot, polynomial, largest = math.inf, 1.0, 1.0
            for j in range(len(alphas)):
                pivot = point - alphas[j, lane] - betas[j - 1, lane] ** 2 / pivot
                if pivot <= 0.0:  # the point is not above this run's Ritz values
                    overlap = math.inf
                    break
                polynomial = min(polynomial * pivot / betas[j, lane], 1e100)
                largest = max(largest, polynomial)
            overlap += (norms[lane] / largest) ** 2
        if overlap < floor:
            high = point
        else:
            low = point
    return high
