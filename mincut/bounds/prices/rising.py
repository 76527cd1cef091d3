"""A lower bound at any time: the search for prices and their proof take turns.

The search's estimate is a target. A plain proof goes straight for it, and on small graphs soon
confirms it or meets sets that the search had missed. Those join the pool, and the search goes on
for as long as the proof took. If the plain proof takes too long, `RisingTargets` climbs towards the
estimate with groups of paths. Between two of its targets, the search catches up with it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import count

from mincut.bounds.branch.parts import OnePart
from mincut.bounds.branch.proof import Proof
from mincut.bounds.branch.targets import RisingTargets
from mincut.bounds.method import Bound, Certificate, Context
from mincut.bounds.prices.claim import Claim
from mincut.bounds.prices.search import PriceSearch
from mincut.bounds.prices.tiling import tile
from mincut.partitioning import Partitioning
from mincut.problem import Problem
from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Deadline, Stop
from mincut.runtime.log import log

_WORK, _WORK_A_PAIR = 2e10, 4e5
"""The budget, and the most for each pair of nodes."""
_PLAIN, _TILING = 0.25, 0.1
"""As shares of the search's work so far: for each plain proof, and for all tilings."""
_CLIMBING = 2.0
"""A rising target begins only while all have taken less than this share, times the ripeness."""
_RETRY = 4
"""After a plain proof has run out of work, the next waits until it can have so many times more."""
_GROWTH, _LEAST_ROUNDS = 0.4, 4
"""Between two proofs the search grows by this share while it is unripe, and by so many rounds."""
_PATIENCE, _TOLERANCE = 3, 2e-4
"""From this ripeness, the method ends if it hopes for no more than this share above its bound."""


@dataclass
class _Attempt:
    """The proofs for one set of prices.

    Attributes:
        top: the highest target that no known set rules out.
    """

    claim: Claim
    plain: Proof
    top: int
    work: float


class RisingPrices:
    """The search, the attempt in progress, and the best that is proved or found.

    Attributes:
        unit: the cut that one step of a target stands for.
        lower: in those units.
        tiling: the best partition that the pool gave. The heuristic may improve it.
    """

    def __init__(self, problem: Problem | Partitioning, start: Labels, context: Context) -> None:
        self.problem, self._known, self._recording = problem, start, context.certify
        self._upper = problem.cost(start)
        self._part = part = OnePart.of(problem, self._upper)
        self.unit = part.network.grain / part.network.scale
        self._typical = part.network.typical / part.network.grain
        self.search = PriceSearch(part, problem.k - 1, start, context.settings.seed)
        self.lower, self._tiling_cut = 0, math.inf
        self.tiling: Labels | None = None
        self._certificate: Certificate | None = None
        self._attempt: _Attempt | None = None
        self._targets: RisingTargets | None = None
        self._too_little = 0  # the work in which the last plain proof failed to finish, if it did
        self._searched = self._proved = self._tiled = self._search_until = 0.0

    @property
    def work(self) -> float:
        return self._searched + self._proved + self._tiled

    def run(self, context: Context) -> Bound:
        if context.incumbent is not None and context.incumbent is not self._known:
            self._learn(context.incumbent)
        before, steps = self.work, context.settings.max_iterations
        budget = min(_WORK, _WORK_A_PAIR * self.problem.n**2) * context.settings.effort
        work = budget if context.work is None else context.work
        horizon = work if context.work is None else context.horizon
        for done in count():
            goal, spent = math.ceil(min(self._upper, context.goal) / self.unit), self.work - before
            over = done >= steps if steps else spent >= work
            if over or self.lower >= goal or self._exhausted(context) or context.deadline.expired:
                break
            if self._attempt:
                self._attempt.top = min(self._attempt.top, goal)
                self._prove(self._attempt, work, horizon - spent, context.deadline)
            elif self.search.ripeness > 0.1 and self._tiled < _TILING * self._searched:
                self._tile(context.deadline)
            else:
                self._search(goal)
            context.report(self.lower * self.unit, self.tiling)
        return self._bound(context, self.work - before)

    def _bound(self, context: Context, work: float) -> Bound:
        value = self.lower * self.unit
        bound = partial(Bound, value, work=work, labels=self.tiling, certificate=self._certificate)
        if value >= self._upper:
            return bound()
        if self._exhausted(context):
            return bound(stopped=Stop.CANNOT_RISE)
        stopped = context.why_stopped(self.problem, value)
        return bound(stopped=stopped, resume=self.run, forecast=self._forecast)

    def _exhausted(self, context: Context) -> bool:
        enough = self.lower * (1 + context.tolerance(_TOLERANCE)) + 1e-6
        return self.search.ripeness >= _PATIENCE and self.search.hope * self._typical <= enough

    def _forecast(self, more: float) -> float:
        """What the search hopes for, or less if the last proofs were too hard for that."""
        hope = min(self.search.hope * self._typical, self._upper / self.unit)
        reach = self._targets.reach(more) if self._targets and self._too_little else math.inf
        return max(math.floor(min(math.ceil(hope), reach)), self.lower) * self.unit

    def _search(self, goal: int) -> None:
        search = self.search
        self._searched += search.run_round()
        if self._searched < self._search_until:
            return
        top = min(math.ceil(search.estimate * self._typical - 1e-6), goal)
        if top <= self.lower:
            return
        claim = Claim(self._part, search.parts, search.mean)
        plain = Proof(claim.network, claim.question(top), [[]], self._recording)
        self._attempt, self._proved = _Attempt(claim, plain, top, 0.0), self._proved + claim.work
        if self._targets:
            self._targets.renew(claim.network, claim.question, self.lower)
        else:
            self._targets = RisingTargets(claim.network, claim.question, 0, self._recording)

    def _prove(self, attempt: _Attempt, work: float, horizon: float, deadline: Deadline) -> None:
        """One round of the plain proof or of the rising targets; or else the attempt's end."""
        assert self._targets
        claim, plain, targets = attempt.claim, attempt.plain, self._targets
        before, allowed = plain.work + targets.work, _PLAIN * self._searched
        if plain.work >= allowed:
            self._too_little = plain.work
        climbing = allowed < _RETRY * self._too_little
        ahead = targets.work > _CLIMBING * min(self.search.ripeness, 1) * self._searched
        if self.lower >= attempt.top or (climbing and ahead and targets.between_targets):
            self._end(attempt)
            return
        if climbing:
            answer = targets.run_round(attempt.top, work, horizon, deadline)
            self._credit(claim, targets.best, targets.lower)
        else:
            plain.narrow(question := claim.question(attempt.top))
            answer = plain.run_round(min(work, allowed / 2), deadline)
            if plain.refutes(question):
                self._credit(claim, plain, attempt.top)
                self._too_little = 0
        spent = plain.work + targets.work - before
        attempt.work, self._proved = attempt.work + spent, self._proved + spent
        if answer is not None:
            self.search.add(answer, 1)
            attempt.top = min(attempt.top, claim.top(answer))

    def _credit(self, claim: Claim, proof: Proof | None, lower: int) -> None:
        if proof and lower > self.lower:
            self.lower = lower
            self._certificate = partial(claim.arrays, proof, lower) if self._recording else None

    def _end(self, attempt: _Attempt) -> None:
        search, searched = self.search, self._searched
        log.debug("prices: %d of %d after %d rounds", self.lower, attempt.top, search.rounds)
        share = max(_GROWTH * (search.ripeness < 1), _LEAST_ROUNDS / search.rounds)
        behind = (self._targets.work if self._targets else 0) / _CLIMBING - searched
        more = max(share * searched, min(attempt.work, searched), behind)
        self._attempt, self._search_until = None, searched + more

    def _tile(self, deadline: Deadline) -> None:
        problem, most = self.problem, self.search.ground.most
        caps = problem.m[:-1] if isinstance(problem, Problem) else [most] * problem.parts
        labels, work = tile(self.search, caps, deadline)
        self._tiled += work
        if labels is None:
            return
        labels = self._part.network.in_given_order(labels)
        # The sizes are rounded node weights, and a part of no size may be empty.
        fits = isinstance(problem, Problem) or problem.fits(labels)
        if fits and (cut := problem.cost(labels)) < self._tiling_cut:
            self.tiling, self._tiling_cut = labels, cut
            self._learn(labels)

    def _learn(self, labels: Labels) -> None:
        self._known, self._upper = labels, min(self._upper, self.problem.cost(labels))
        self.search.add(labels, self.search.parts)
