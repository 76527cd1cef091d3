"""The sets met so far, and the prices that are best against them. Not trusted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.optimize import minimize

from mincut.runtime.arrays import Floats, Ints

_STEPS = 15
"""Of L-BFGS, between two rounds of annealing."""


class Pull(NamedTuple):
    """What holds prices back: `stiffness` |q - `old`|^2, plus `evenness` times their squared
    distance from the multiples of the unit vector `even`."""

    old: Floats
    stiffness: float
    even: Floats
    evenness: float

    def at(self, q: Floats) -> tuple[float, Floats]:
        """The value and the gradient."""
        move, odd = q - self.old, q - (q @ self.even) * self.even
        held, evened = self.stiffness * move, self.evenness * odd
        return float(held @ move + evened @ odd), 2 * (held + evened)


class Pool:
    """Sets of nodes with their cuts, without repeats.

    Neighbours have close numbers, so a set is a few runs of nodes. A row of `_ends` has 1 where a
    run starts and -1 after it ends, and a sum over the set is then one over those ends.

    Attributes:
        marks: a random whole number for each node. Their exact sums tell the sets apart.
    """

    def __init__(self, nodes: int) -> None:
        self._ends, self.cuts = sp.csr_array((0, nodes + 1)), np.zeros(0)
        self.marks = np.random.default_rng(0).integers(2**52 // nodes, size=nodes).astype(float)

    def __len__(self) -> int:
        return len(self.cuts)

    @property
    def work(self) -> float:
        """Of one step that goes through the pool and back."""
        return 1e5 + 2.0 * self._ends.nnz + 100 * len(self.marks)

    def add(self, sets: Ints, cuts: Floats) -> None:
        """A row of `sets` has a 1 for each member."""
        ends = sp.csr_array(np.diff(sets, prepend=np.int8(0), append=np.int8(0)), dtype=float)
        self._ends = sp.vstack([self._ends, ends], format="csr")
        self.cuts = np.append(self.cuts, cuts)
        self.keep(np.sort(np.unique(self.sums(self.marks), return_index=True)[1]))

    def keep(self, rows: Ints) -> None:
        self._ends, self.cuts = self._ends[rows], self.cuts[rows]

    def sets(self, rows: Ints) -> Ints:
        return np.cumsum(self._ends[rows].astype(np.int8).toarray()[:, :-1], axis=1, dtype=np.int8)

    def sums(self, of_nodes: Floats) -> Floats:
        return np.asarray(self._ends @ -np.append(0, np.cumsum(of_nodes)))

    def values(self, q: Floats) -> Floats:
        """cut(S) - q(S) for each set."""
        return self.cuts - self.sums(q)

    def better_prices(self, parts: int, softness: float, pull: Pull) -> tuple[Floats, float]:
        """Raise  q(all) + `parts` softmin(cut(S) - q(S)) - `pull`,  by L-BFGS.

        The soft minimum is -`softness` log sum exp(-x / `softness`). Its gradient shares out the
        parts among the sets, and a node's price falls if they cover it more than once. Returns q
        and the work.
        """
        columns = self._ends.T

        def loss(q: Floats) -> tuple[float, Floats]:
            values, (held, slope) = self.values(q), pull.at(q)
            shares = np.exp(np.maximum((values.min() - values) / softness, -50))
            least = values.min() - softness * np.log(total := shares.sum())
            cover = np.cumsum(columns @ shares)[:-1] * (parts / total)
            return held - q.sum() - parts * least, slope - 1 + cover

        options = {"maxiter": _STEPS, "maxfun": 2 * _STEPS, "ftol": 0}
        found = minimize(loss, pull.old, jac=True, method="L-BFGS-B", options=options)
        return found.x, found.nfev * self.work
