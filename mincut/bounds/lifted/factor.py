"""The state of `sdp_low_rank`: a thin factor Y = F F', and its multipliers.

F stays on the face. With g(F) the gangster entries of Y, each round minimises

    <C, F F'> + <multipliers, g(F)> + <penalty, g(F)^2> / 2

by L-BFGS, and then adds penalty * g(F) to the multipliers: an augmented Lagrangian method. Along a
line this function is a quartic, so the line search is exact.
"""

from __future__ import annotations

import math

import numpy as np

from mincut.bounds.lifted.low_rank_descent import Adjacency, descend, workspace
from mincut.bounds.lifted.space import Lifting, lifted_shape
from mincut.bounds.method import Shape
from mincut.linalg.simd import new_lines
from mincut.runtime.arrays import Floats

_INNER_STEPS = 40
"""L-BFGS steps a round. Fewer update the multipliers sooner, but from a poorer minimiser."""
_FIRST_PENALTY = 6
"""Times k and the spread of A's eigenvalues. Higher is feasible sooner, but ill-conditioned."""
_STIFFEN, _SOFTEN = 1.5, 0.8
"""The penalty's factors after a round that solved its inner problem well, and badly."""
_DENSE_SHARE = 0.08
"""From this density on, a dense product with A is the faster."""
_SINGLE_LIMIT = 1e-5
"""Single precision serves until the gradient is this share of that of <C, F F'> alone."""
_MEMORY = 1 / 12
"""The multipliers swing about their limit, and the bound is concave in them. So the certificate
takes their moving average, over about this share of the rounds so far."""
_CREEP = 6
"""On a degenerate problem the Lagrangian nears its limit as 1 / sqrt(rounds), although F is almost
feasible. It then has about so many times the rise of its last quarter of rounds to go."""
_DEAD, _SPARE = 1e-4, 4
"""F keeps its main axes of a squared length above the first, and so many more."""
_WORTH_NARROWING = 0.85
"""It is rebuilt only if that leaves at most this share of its columns."""
_NEW_LENGTH = 0.01
"""Of a new column: too short to disturb F, and long enough to grow within a round."""


def rank(shape: Shape) -> int:
    """F's first rank: six tenths of that at which a solution is sure to exist."""
    return int(0.6 * math.sqrt(shape.nodes * shape.k * (shape.k - 1))) + 3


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
        self.mean_multipliers, self.value = np.zeros((k, k, n)), 0.0
        self._values: list[float] = []
        noise = rng.standard_normal((k, rank(lifted_shape(problem)), n))
        noise = self.scales[:, None, None] * (noise - np.average(noise, 0, self.scales))
        noise -= noise.mean(axis=2, keepdims=True)
        noise *= math.sqrt((n - problem.sizes @ problem.sizes / n) / np.vdot(noise, noise))
        self.multipliers: Floats = np.zeros((k, k, n), np.float32)
        self._hold(noise)

    def _hold(self, f: Floats) -> None:
        """Set up the arrays of `descend` in the multipliers' precision, with `f` on the face."""
        problem, n, matrix = self.lifting.problem, self.lifting.n, self.lifting.adjacency
        f, multipliers, dtype = f[..., :n], self.multipliers[..., :n], self.multipliers.dtype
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
        self._hold(np.concatenate([self.f[..., :n], columns], axis=1))

    def _narrow(self) -> None:
        """Rotate the columns after the first to their main axes, and drop those that have died."""
        rest = self.f[:, 1:]
        gram = (rest @ rest.transpose(0, 2, 1)).sum(axis=0, dtype=np.float64)
        squares, axes = np.linalg.eigh(gram)
        needed = np.count_nonzero(squares > _DEAD) + _SPARE
        if needed < _WORTH_NARROWING * len(squares):
            self._hold(np.concatenate([self.f[:, :1], axes[:, -needed:].T @ rest], axis=1))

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
        self._values.append(self.value)
        rounds = len(self._values)
        multipliers = self.multipliers[..., : self.lifting.n]
        self.mean_multipliers += (multipliers - self.mean_multipliers) / max(1, _MEMORY * rounds)
        if self.f.dtype == np.float32 and max(left, added) < _SINGLE_LIMIT * whole:
            self.multipliers = multipliers.astype(np.float64)
            self._hold(self.f)
        self._narrow()
        return error + _CREEP * max(self.value - self._values[3 * rounds // 4], 0.0)
