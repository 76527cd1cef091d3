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

from mincut.linalg.operator import GraphOperator
from mincut.linalg.simd import load, new_panel, splat, store
from mincut.runtime.arrays import Floats
from mincut.runtime.compilation import kernel
from mincut.runtime.threads import parallel_map

FAILURE = 1e-10
"""For each end of each probe. A solve uses at most five probes."""
_FLOOR = 2 * (24 * FAILURE) ** 0.25  # P(chi-squared with 8 degrees <= x) <= (x / 2)^4 / 4!
_ROUND_OFF = 1e-10
_THREADED_ENTRIES = 500_000


class Probe:
    """Eight Lanczos runs on G, orthogonal to e and to the orthonormal columns of `known`."""

    def __init__(self, operator: GraphOperator, known: Floats, rng: np.random.Generator) -> None:
        self._operator = operator
        self._known = operator.with_e(known)
        half = operator.n // 2 if self._known.size > _THREADED_ENTRIES else 0
        self._pieces = [slice(half), slice(half, None)] if half else [slice(None)]
        self._current, self._previous, self._scratch = (
            new_panel(operator.n, np.float64) for _ in range(3)
        )
        rng.standard_normal(out=self._current)
        self._start_norms = self._finish(self._current, 0.0)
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
            self._betas.append(self._finish(self._previous, least))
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

    def _finish(self, panel: Floats, least: float) -> Floats:
        """Deflate and normalise each column. Returns the divisors, which are at least `least`."""
        known, pieces = self._known, self._pieces
        overlap = -np.sum(parallel_map(lambda rows: known[rows].T @ panel[rows], pieces), axis=0)
        squares = parallel_map(lambda rows: _subtract(known[rows], overlap, panel[rows]), pieces)
        norms = np.maximum(np.sqrt(np.sum(squares, axis=0)), least)
        _scale(panel, 1 / norms)
        return np.asarray(norms[0])


@kernel
def _recur(product: Floats, current: Floats, previous: Floats, beta: Floats) -> Floats:
    """Set `previous` to product - alpha current - beta previous, and return alpha."""
    minus, alpha = splat(current, -1.0), splat(current, 0.0)
    for row in range(len(current)):
        alpha = alpha + load(product, row) * load(current, row)
    for row in range(len(current)):
        known = alpha * load(current, row) + load(beta, 0) * load(previous, row)
        store(previous, row, load(product, row) + minus * known)
    result = np.empty(8)
    store(result, 0, alpha)
    return result


@kernel
def _subtract(known: Floats, overlap: Floats, panel: Floats) -> Floats:
    """Add known overlap to the panel, and return its columns' squared norms."""
    squares = splat(panel, 0.0)
    for row in range(len(panel)):
        value = load(panel, row)
        for column in range(known.shape[1]):
            value = value + splat(panel, known[row, column]) * load(overlap, column)
        store(panel, row, value)
        squares = squares + value * value
    result = np.empty((1, 8))
    store(result, 0, squares)
    return result


@kernel
def _scale(panel: Floats, factors: Floats) -> None:
    for row in range(len(panel)):
        store(panel, row, load(panel, row) * load(factors, 0))


@kernel
def _limit(
    alphas: Floats, betas: Floats, norms: Floats, low: float, high: float, floor: float
) -> float:
    """By bisection, a point above which the Lanczos polynomials rule out any eigenvalue."""
    pivots, polynomials, largest, lowest = np.empty((4, 8))
    for _ in range(44):
        point = 0.5 * (low + high)
        pivots[:], polynomials[:], largest[:], lowest[:] = math.inf, 1.0, 1.0, 1.0
        for j in range(len(alphas)):
            alpha, before, beta = alphas[j], betas[j - 1], betas[j]
            for lane in range(8):
                pivots[lane] = point - alpha[lane] - before[lane] ** 2 / pivots[lane]
                lowest[lane] = min(lowest[lane], pivots[lane])
                polynomials[lane] = min(polynomials[lane] * pivots[lane] / beta[lane], 1e100)
                largest[lane] = max(largest[lane], polynomials[lane])
        above_ritz_values = lowest.min() > 0.0
        overlap = ((norms / largest) ** 2).sum() if above_ritz_values else math.inf
        if overlap < floor:
            high = point
        else:
            low = point
    return high
