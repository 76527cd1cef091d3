"""A lower bound at any time, from proofs for rising targets.

Refuting "the minimum is below T" proves the bound T, and the work grows about exponentially with T.

The target. A line through the last two measurements gives log(work) as a function of T. The next
target is where that line makes the total work `_GROWTH` times what it is. If one more such step
would pass the top, or the work left, the target goes there at once. A proof that is headed for more
than those two steps is a measurement too, and its target is lowered by the same rule.

The race. Clumps are far faster where their paths are long, as on meshes, and slower where they are
short, as among hubs. So each target has a proof with them and one without. The latter gets as much
work as the former is expected to need, halved for each edge beyond two in the mean path.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from statistics import mean

from mincut.bounds.branch.certificate import Question
from mincut.bounds.branch.clumps import find_clumps
from mincut.bounds.branch.network import Network
from mincut.bounds.branch.proof import Proof, flow_work
from mincut.runtime.arrays import Ints, Labels
from mincut.runtime.deadline import Deadline
from mincut.runtime.log import log

_GROWTH = 4
"""Less wastes more work on early proofs, and more needs a longer extrapolation."""
_FIRST_FLOWS = 200
"""A proof of so many flows is worth trying at once."""
_FIRST_STEP = 1 / 16
"""Of the top. A later step is at most twice the last, as the work is flat before it climbs."""


class RisingTargets:
    """Raises a bound on a whole-number minimum, which is known to be at least `base`.

    Args:
        question: for a target T, the question whose answer no proves that the minimum is T or more.
            It must include the questions of all lower targets.
        recording: whether the proofs keep what a certificate needs.

    Attributes:
        best: the proof that refutes the highest target.
    """

    def __init__(
        self, network: Network, question: Callable[[int], Question], base: int, recording: bool
    ) -> None:
        self.network, self.question, self._base = network, question, base
        self._recording = recording
        self.best: Proof | None = None
        self.work = self._work_before = 0.0
        self._race: list[Proof] = []
        self._target = self._highest = base
        self._step, self._plain_won, self._plain_share = 0, True, 1.0
        self._proved = (base, flow_work(network))
        self._slope = 0.0

    @property
    def lower(self) -> int:
        return self._refuted_by(self.best) if self.best else self._base

    @property
    def between_targets(self) -> bool:
        return not self._race

    def renew(self, network: Network, question: Callable[[int], Question], base: int) -> None:
        """Go on from `base`, which is at least `lower`, with other questions about as hard.

        The proofs so far are dropped, and what was measured of their work is kept.
        """
        self.network, self.question, self._base, self._highest = network, question, base, base
        self.best, self._race, self._work_before = None, [], self.work

    def _refuted_by(self, proof: Proof) -> int:
        """The highest target whose question `proof` refutes, or else the base."""
        targets = range(self._base + 1, self._highest + 1)
        return self._base + bisect_left(
            targets, True, key=lambda target: not proof.refutes(self.question(target))
        )

    def reach(self, more: float) -> float:
        """The target that the current proof's work, and so much `more`, should be enough for."""
        target, work = self._proved
        total = max(self.work - self._work_before + more, 1.0)
        return target + math.log(total / work) / self._slope if self._slope > 0 else math.inf

    def run_round(self, top: int, work: float, horizon: float, deadline: Deadline) -> Labels | None:
        """One round of at most about `work`, towards a `top` above `lower`.

        No more than `horizon` can follow. Returns an answer to a question, if one is met.
        """
        if not self._race:
            self._begin(self._next_target(top, horizon), deadline)
        plain, clumped = self._race[0], self._race[-1]
        favourite = plain if self._plain_won else clumped
        left = favourite.work_left()
        if left > horizon or favourite.work + left > _GROWTH * self._planned():
            self._measure(favourite.work + left)
            self._lower_target(self._next_target(top, horizon))
        self._lower_target(top)

        due = (clumped.work + clumped.work_left()) * self._plain_share - plain.work
        proof, work = (
            (plain, min(work, due)) if due > 0 and plain is not clumped else (clumped, work)
        )
        before = proof.work
        answer = proof.run_round(min(work, horizon), deadline)
        self.work += proof.work - before
        self.best = max([self.best or proof, *self._race], key=self._refuted_by)
        if self.lower >= self._target:
            self._plain_won = self.best is plain
            self._finish(self.best)
        return answer

    def _planned(self) -> float:
        return max((_GROWTH - 1) * self._work_before, _FIRST_FLOWS * flow_work(self.network))

    def _next_target(self, top: int, horizon: float) -> int:
        spent, planned = self.work - self._work_before, self._planned()
        far = min(_GROWTH * planned - spent, horizon)
        last = far == horizon or self.reach(far) >= top
        target = self.reach(far if last else planned - spent)
        longest = max(2 * self._step, _FIRST_STEP * top)
        return max(int(min(target, self._proved[0] + longest, top)), self.lower + 1)

    def _measure(self, work: float) -> None:
        """Lay the line through the last proved target and the current one, which takes `work`."""
        target, before = self._proved
        self._slope = math.log(max(work, 1.0) / before) / (self._target - target)

    def _begin(self, target: int, deadline: Deadline) -> None:
        question = self.question(target)
        groups, work = find_clumps(self.network, question, deadline)
        plain: list[list[Ints]] = [[]]
        kinds = [plain, groups] if groups else [plain]
        self._race = [Proof(self.network, question, each, self._recording) for each in kinds]
        edges = mean([len(path) - 1 for group in groups for path in group] or [0])
        self._plain_share = min(1.0, 0.5 ** (edges - 2))
        self._target, self._highest = target, max(self._highest, target)
        self.work += work

    def _lower_target(self, target: int) -> None:
        if target < self._target:
            log.debug("branch: target %d lowered to %d", self._target, target)
            self._target = target
            for proof in self._race:
                proof.narrow(self.question(target))

    def _finish(self, winner: Proof) -> None:
        kind = "without" if self._plain_won else "with"
        log.debug("branch: target %d proved %s clumps, work %.3g", self._target, kind, winner.work)
        self._measure(winner.work)
        self._step, self._proved = self._target - self._proved[0], (self._target, winner.work)
        self._race, self._work_before = [], self.work
