"""The integer programs for cuts and separators, on HiGHS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from mincut.arrays import Floats, Labels
from mincut.deadline import WORK_BUDGET, Deadline
from mincut.graph import Graph


@dataclass(frozen=True)
class IntegerResult:
    """A dual bound with the solver's tolerances taken off, and the best labels that it found."""

    bound: float
    labels: Labels | None
    stopped: str | None


class PartitionProgram:
    """Binary x[v, i] put each node in one set, and set i has least[i] to most[i] nodes.

    For an edge e = {u, v} and a kept set i, y[e] >= x[u, i] - x[v, i] - x[v, removed], and the
    same from v to u. The objective is the weight of y; or, for a `separator`, y is 0 and the
    objective is the size of the removed set.
    """

    def __init__(
        self, graph: Graph, least: Sequence[int], most: Sequence[int], separator: bool = False
    ) -> None:
        self.graph, self.least, self.most = graph, least, most
        n, k = graph.nodes, len(least)
        edges = sp.triu(graph.adjacency, format="coo")
        self._ends = (edges.row, edges.col)
        self._unit = 1.0 if separator or not edges.nnz else float(edges.data.max())
        self._integral = separator or graph.integral
        self.costs = np.zeros(n * k + edges.nnz)
        self.upper = np.ones_like(self.costs)
        if separator:
            self.costs[k - 1 : n * k : k], self.upper[n * k :] = 1.0, 0.0
        else:
            self.costs[n * k :] = edges.data / self._unit

    def solve(
        self, start: Labels, work: float, seed: int, deadline: Deadline, goal: float = math.inf
    ) -> IntegerResult:
        """Search from the feasible `start` through at most `work` nodes of the tree."""
        import highspy

        n, k = self.graph.nodes, len(self.least)
        start = self._break_symmetry(start)
        highs = highspy.Highs()
        margin = self._unit * (1e-6 + 2e-7 * len(self.costs))
        options = {
            "output_flag": False,
            "random_seed": seed % 2**31,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": max(0.9 - 2 * margin, 0.0) / self._unit if self._integral else 0.0,
            "time_limit": max(deadline.remaining, 1e-3),
            **EXTRA,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        matrix, low, high = self._rows()
        size = len(self.costs)
        highs.addVars(size, np.zeros(size), self.upper)
        highs.changeColsCost(size, np.arange(size), self.costs)
        highs.changeColsIntegrality(n * k, np.arange(n * k), np.ones(n * k, np.uint8))
        highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        highs.setSolution(size, np.arange(size), self._columns(start))

        def poll(event: Any) -> None:
            met = event.data_out.mip_dual_bound * self._unit - margin > goal - self._integral
            if met or event.data_out.mip_node_count >= work or deadline.expired:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(poll)
        highs.run()
        status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
        if status not in (statuses.kOptimal, statuses.kInterrupt, statuses.kTimeLimit):
            raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
        bound = max(highs.getInfo().mip_dual_bound * self._unit - margin, 0.0)
        solution, labels = highs.getSolution(), None
        if solution.value_valid:
            labels = np.reshape(solution.col_value[: n * k], (n, k)).argmax(axis=1).astype(np.int32)
        stopped = deadline.reason if status == statuses.kTimeLimit else deadline.why(WORK_BUDGET)
        return IntegerResult(bound, labels, None if status == statuses.kOptimal else stopped)

    def _break_symmetry(self, start: Labels) -> Labels:
        """Keep one node out of all but the first of each group of interchangeable kept sets.

        Returns `start`, relabelled to agree.
        """
        k, node = len(self.least), int(np.argmax(self.graph.degrees))
        limits, relabel = (
            list(zip(self.least, self.most, strict=True)),
            np.arange(k, dtype=np.int32),
        )
        for i in range(k - 1):
            first = limits.index(limits[i])
            if first < i:
                self.upper[node * k + i] = 0.0
                if start[node] == i:
                    relabel[[first, i]] = i, first
        return relabel[start]

    def _rows(self) -> tuple[sp.csr_array, Floats, Floats]:
        n, k, count = self.graph.nodes, len(self.least), self.graph.edges
        u, v = (sp.eye_array(n, format="csr")[ends] for ends in self._ends)
        # With two kept sets, the rows of the second repeat those of the first.
        kept = sp.eye_array(1 if k == 3 else k - 1, k)
        kept_or_removed = kept + np.eye(1, k, k - 1).repeat(kept.shape[0], axis=0)
        cut = -sp.kron(sp.eye_array(count), np.ones((kept.shape[0], 1)))
        blocks = [
            [sp.kron(sp.eye_array(n), np.ones((1, k))), None],
            [sp.kron(np.ones((1, n)), sp.eye_array(k)), None],
            [sp.kron(u, kept) - sp.kron(v, kept_or_removed), cut],
            [sp.kron(v, kept) - sp.kron(u, kept_or_removed), cut],
        ]
        matrix = sp.csr_array(sp.block_array(blocks))
        matrix.eliminate_zeros()
        rest = 2 * cut.shape[0]
        low = np.concatenate([np.ones(n), self.least, np.full(rest, -np.inf)])
        return matrix, low, np.concatenate([np.ones(n), self.most, np.zeros(rest)])

    def _columns(self, labels: Labels) -> Floats:
        k = len(self.least)
        a, b = (labels[ends] for ends in self._ends)
        return np.concatenate([np.eye(k)[labels].ravel(), (a != b) & (np.maximum(a, b) < k - 1)])


EXTRA: dict[str, Any] = {}
