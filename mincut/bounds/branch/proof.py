"""Answering one question, on threads.

What is left to search is a list of pieces. A piece runs for a quota of work, from an empty flow, so
its outcome depends on nothing else; what it leaves is split in two. Pieces run in rounds whose
sizes depend only on the work so far. So the result is the same on any number of threads, and only
a running piece holds a flow.

Each piece carries a share of its group's tree, which a split divides. A group is finished when the
pieces that reported their end add up to the whole, so a piece that is lost can prove nothing.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from mincut.bounds.branch.certificate import Question, check_clumps
from mincut.bounds.branch.network import Network
from mincut.bounds.branch.node import FOUND, OPEN, PRUNED, new_bounder
from mincut.bounds.branch.tree import explore, new_tree, split
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.deadline import Deadline
from mincut.runtime.memory import available_memory, cache_misses
from mincut.runtime.threads import parallel_map

_QUOTA = 100
"""A piece's work, in flows. Less shares the work out more evenly, but each piece pays for a few
flows from a cold start."""
_LEAST_QUOTA = 2_000_000
"""Less would be outweighed by the time in Python."""
_POLL_WORK = 10_000_000
"""The work between two looks at the deadline."""
_WIDEST_ROUND = 128
"""Rounds grow up to this many pieces, which is the most threads that can be kept busy."""


def flow_work(network: Network) -> float:
    """The usual work of one flow."""
    return 20.0 * len(network.capacities) * cache_misses(network.nodes)


class Piece(NamedTuple):
    """The part of a group's tree that `stack` has left to search."""

    group: int
    stack: Ints
    share: Fraction


class _Report(NamedTuple):
    """How a piece ended: PRUNED if nothing is left of it, or else with what `stack` holds."""

    outcome: int
    stack: Ints
    answer: Labels | None
    work: int
    log: Ints


class Proof:
    """A search for an answer to `question` that leaves one of the `groups` of clumps uncut.

    One group without paths is the plain search.

    Attributes:
        work: spent so far.
        finished: the groups that no answer to the question leaves uncut.
        logs: if `recording`, each piece that ran, with its rows of `Tree.log`.
    """

    def __init__(
        self,
        network: Network,
        question: Question,
        groups: list[list[Ints]],
        recording: bool = False,
    ) -> None:
        self.network, self.question, self.groups = network, question, groups
        self._overlap, self._recording = check_clumps(network.graph, groups), recording
        root = np.zeros((0, 4), np.int32)
        self._pieces = [Piece(group, root, Fraction(1)) for group in range(len(groups))]
        self._searched: dict[int, Fraction] = {}
        self.finished: list[int] = []
        self.logs: list[tuple[Piece, Ints]] = []
        self.work = self._pieces_run = 0
        self._sample_start = (0, 0.0)

    def needed(self, question: Question) -> int:
        return self._overlap.groups_needed(self.network.total, question)

    def refutes(self, question: Question) -> bool:
        """Whether the groups finished so far prove that `question` has no answer."""
        return self.question.includes(question) and len(self.finished) >= self.needed(question)

    def narrow(self, question: Question) -> None:
        """Go on with a question that has no more answers. All that was searched still counts."""
        if not self.question.includes(question):
            raise ValueError("what was searched does not count for this question")
        self.question, self._sample_start = question, (self.work, self._progress())

    def work_left(self) -> float:
        """An estimate from the groups since the last narrowing; too low until one has finished."""
        work, progress = self._sample_start
        done = max(self._progress() - progress, 1.0)
        left = max(self.needed(self.question) - progress - done, 0.0)
        return (self.work - work) * left / done

    def _progress(self) -> float:
        """The groups finished, and half of those begun."""
        return (len(self.finished) + len(self._searched)) / 2

    def run_round(self, allowance: float, deadline: Deadline) -> Labels | None:
        """Run the next pieces, for about the `allowance` of work. Returns an answer, if one is met.

        The piece that met it stays, for the search to go on with a narrower question.
        """
        network, flow = self.network, flow_work(self.network)
        quota = min(max(_LEAST_QUOTA, _QUOTA * flow), max(allowance / 2, 5 * flow))
        usual = self.work / self._pieces_run if self.work else quota
        width = int(max(2, min(2 + self._pieces_run // 4, _WIDEST_ROUND, allowance / usual))) & ~1
        open_groups = list(dict.fromkeys(piece.group for piece in self._pieces))
        wanted = set(open_groups[: self.needed(self.question) - len(self.finished)])
        pieces = [piece for piece in self._pieces[:width] if piece.group in wanted]
        threads = available_memory() / 2 / (25 * len(network.capacities) + 350 * network.nodes)
        run = partial(self._run, quota=int(quota), deadline=deadline)
        reports = parallel_map(run, pieces, max(1, int(threads)))
        left = [rest for pair in zip(pieces, reports, strict=True) for rest in self._note(*pair)]
        self._pieces[: len(pieces)] = left
        return next((report.answer for report in reports if report.answer is not None), None)

    def _note(self, piece: Piece, report: _Report) -> list[Piece]:
        """Count what the piece reports, and return what is left of it."""
        self.work, self._pieces_run = self.work + report.work, self._pieces_run + 1
        if self._recording:
            self.logs.append((piece, report.log))
        self._searched.setdefault(piece.group, Fraction(0))
        if report.outcome != PRUNED:
            stacks = split(report.stack)
            return [Piece(piece.group, stack, piece.share / len(stacks)) for stack in stacks]
        self._searched[piece.group] += piece.share
        if self._searched[piece.group] == 1:
            self.finished.append(piece.group)
        return []

    def _run(self, piece: Piece, quota: int, deadline: Deadline) -> _Report:
        network, factor = self.network, cache_misses(self.network.nodes)
        bounder = new_bounder(network, self.question)
        tree = new_tree(bounder, piece.stack, self.groups[piece.group], network.component_sizes)
        outcome, depth, work, log = OPEN, len(piece.stack), 0, [tree.log[:0]]
        while outcome == OPEN and work < quota and not deadline.expired:
            outcome, depth, spent, rows = explore(
                bounder, tree, depth, min(_POLL_WORK, quota - work)
            )
            work += int(factor * spent)
            log.append(tree.log[:rows].copy())
        work += 30_000 + 3 * len(network.capacities)  # setting up
        answer = network.in_given_order(bounder.labellings[0]) if outcome == FOUND else None
        return _Report(outcome, tree.stack[:depth].copy(), answer, work, np.concatenate(log))
