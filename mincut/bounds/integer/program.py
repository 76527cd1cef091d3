"""The integer programs for cuts, separators and parts under a cap, on HiGHS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp

from mincut.graph import Graph
from mincut.runtime.arrays import Floats, Ints, Labels
from mincut.runtime.deadline import Deadline, Stop
from mincut.runtime.log import log

_TUNING = {
    # The start is almost always optimal, so all effort goes into the proof, by plain branching.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 10,
    "mip_pscost_minreliable": 4,
    "presolve": "off",
}
_SYMMETRY_NODES = 8
"""The length of the list that orders equal sets. A longer one adds dense rows for little gain."""


@dataclass(frozen=True)
class IntegerResult:
    """A dual bound with the solver's tolerances taken off, its best labels, and its tree's size."""

    bound: float
    labels: Labels | None
    stopped: Stop | None
    nodes: int


class PartitionProgram:
    """Binary x[v, i] put each node in one set, and set i has least[i] to most[i] nodes.

    For an edge e = {u, v} and a kept set i, y[e] >= x[u, i] - x[v, i] - x[v, removed], and the
    same from v to u. The objective is the weight of y; or, for a `separator`, y is 0 and the
    objective is the size of the removed set. `loads` are node weights, and the most that a set
    may have of them.

    Weights are lowered to `cap`. A cap of some partition's cut leaves the minimum as it is, and
    keeps one heavy edge from swamping the solver's tolerances.
    """

    def __init__(
        self,
        graph: Graph,
        least: Sequence[int],
        most: Sequence[int],
        *,
        separator: bool = False,
        cap: float = math.inf,
        loads: tuple[Ints, int] | None = None,
    ) -> None:
        self.graph, self.least, self.most, self._loads = graph, least, most, loads
        n, k = graph.nodes, len(least)
        edges = sp.triu(graph.adjacency, format="coo")
        self._ends = (edges.row, edges.col)
        weights = np.ones(1) if separator or not edges.nnz else np.minimum(edges.data, cap)
        self._unit = float(weights.max())
        integral = separator or graph.integral
        self._grain = float(np.gcd.reduce(weights.astype(np.int64))) if integral else 0.0
        self.costs = np.zeros(n * k + edges.nnz)
        self.upper = np.ones_like(self.costs)
        if separator:
            self.costs[k - 1 : n * k : k], self.upper[n * k :] = 1.0, 0.0
        else:
            self.costs[n * k :] = weights / self._unit

    def solve(self, start: Labels, work: float, seed: int, deadline: Deadline) -> IntegerResult:
        """Search from the feasible `start` through at most `work` nodes of the tree."""
        import highspy

        n, k = self.graph.nodes, len(self.least)
        start, ordering_rows = self._break_symmetry(start)
        highs: Any = highspy.Highs()
        # HiGHS lets each reduced cost be off by 1e-7, on variables from 0 to 1.
        margin = self._unit * (1e-6 + 2e-7 * len(self.costs))
        options = {
            "output_flag": False,
            "random_seed": seed % 2**31,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": max(0.999 * self._grain - 2 * margin, 0.0) / self._unit,
            "time_limit": max(deadline.remaining, 1e-3),
            "threads": 1,  # by default it takes half of the machine's, whatever we were given
        }
        for name, value in (options | _TUNING).items():
            if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                if name not in _TUNING:
                    raise RuntimeError(f"HiGHS refused the option {name} = {value}")
                log.info("HiGHS refused the option %s, and may be slower without it", name)
        matrix, low, high = self._rows(ordering_rows)
        size = len(self.costs)
        highs.addVars(size, np.zeros(size), self.upper)
        highs.changeColsCost(size, np.arange(size), self.costs)
        highs.changeColsIntegrality(n * k, np.arange(n * k), np.ones(n * k, np.uint8))
        highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        highs.setSolution(size, np.arange(size), self._columns(start))

        def poll(event: Any) -> None:
            if event.data_out.mip_node_count >= work or deadline.expired:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(poll)
        if highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses any count of threads but that of an earlier run, such as a plug-in's.
            highs.setOptionValue("threads", 0)
            highs.run()
        status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
        if status not in (statuses.kOptimal, statuses.kInterrupt, statuses.kTimeLimit):
            raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
        bound = max(highs.getInfo().mip_dual_bound * self._unit - margin, 0.0)
        explored = int(highs.getInfo().mip_node_count)
        log.debug("HiGHS: %.8g after %d nodes", bound, explored)
        if self._grain:  # every cut is a multiple of it
            bound = math.ceil(bound / self._grain) * self._grain
        solution, labels = highs.getSolution(), None
        if solution.value_valid:
            labels = np.reshape(solution.col_value[: n * k], (n, k)).argmax(axis=1).astype(np.int32)
        stopped = (
            deadline.reason if status == statuses.kTimeLimit else deadline.why(Stop.WORK_BUDGET)
        )
        return IntegerResult(
            bound, labels, None if status == statuses.kOptimal else stopped, explored
        )

    def _break_symmetry(self, start: Labels) -> tuple[Labels, sp.csr_array]:
        """Of two interchangeable kept sets, let the earlier meet a fixed list of nodes first.

        Returns `start`, relabelled to agree, and the rows R of the constraints R x <= 0.
        """
        n, k = self.graph.nodes, len(self.least)
        order = np.argsort(-self.graph.degrees, kind="stable")
        limits = list(zip(self.least, self.most, strict=True))[:-1]
        relabel, follows = np.arange(k, dtype=np.int32), list[tuple[int, int]]()
        for limit in dict.fromkeys(limits):
            group = [i for i in range(k - 1) if limits[i] == limit]
            relabel[sorted(group, key=lambda i: int(np.argmax(start[order] == i)))] = group
            follows += pairwise(group)
        # For each pair and place in the list: x[that node, later] <= x[nodes before it, earlier].
        earlier, later = np.array(follows, np.int64).reshape(-1, 2).T
        sets = sp.eye_array(k, format="csr")
        listed = sp.eye_array(n, format="csr")[order[:_SYMMETRY_NODES]]
        before = sp.csr_array(np.tri(listed.shape[0], k=-1)) @ listed
        rows = sp.kron(listed, sets[later], "csr") - sp.kron(before, sets[earlier], "csr")
        return relabel[start], rows

    def _rows(self, ordering_rows: sp.csr_array) -> tuple[sp.csr_array, Floats, Floats]:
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
            [ordering_rows, None],
        ]
        high = [
            np.ones(n),
            np.array(self.most),
            np.zeros(2 * cut.shape[0] + ordering_rows.shape[0]),
        ]
        if self._loads:
            blocks.append([sp.kron(self._loads[0][None] * 1.0, sp.eye_array(k)), None])
            high.append(np.full(k, float(self._loads[1])))
        matrix = sp.csr_array(sp.block_array(blocks))
        matrix.eliminate_zeros()
        low = np.concatenate([np.ones(n), self.least, np.full(matrix.shape[0] - n - k, -np.inf)])
        return matrix, low, np.concatenate(high)

    def _columns(self, labels: Labels) -> Floats:
        k = len(self.least)
        a, b = (labels[ends] for ends in self._ends)
        return np.concatenate([np.eye(k)[labels].ravel(), (a != b) & (np.maximum(a, b) < k - 1)])
