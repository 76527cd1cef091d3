"""The one loop that shares out the work. It knows no method by name.

A method runs in turns, each as long as all its earlier ones together. The next turn goes to the
method whose work would then be least, measured against its share. The leader, which is the method
with the highest forecast, has a full share. Unless it has a skip reason, so has a method that has
not run yet, and without a budget one that can close any gap. All others have a small share.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from mincut.bounds.method import Bound
from mincut.runtime.clock import now
from mincut.runtime.deadline import PACE, Deadline

_SMALL_SHARE = 1 / 32
"""What a method gets while another leads. It is enough to correct a wrong forecast in the end."""
_HEURISTIC_SHARE = 1 / 4
_LAST_TURN = 16
"""A heuristic that runs alone gets all the time left in one turn, once that is below so many of its
next. One long search beats several short ones."""


@dataclass
class Contender:
    """A method, and its record.

    Attributes:
        run: takes a deadline, the work of a turn (None for its own budget), and the most that can
            follow in all. It returns None if it has no bound to give, now or later.
        trial: the work of its first turn.
        skip_reason: why it is unlikely to pay, if it is.
        complete: given the work, it closes any gap. A relaxation may forecast that, and stall.
        gain: how far its bound rose in its last turn.
    """

    run: Callable[[Deadline, float | None, float], Bound | None]
    trial: float
    skip_reason: str | None = None
    complete: bool = False
    last: Bound | None = None
    finished: bool = False
    work: float = 0.0
    seconds: float = 0.0
    value: float = 0.0
    gain: float = 0.0

    @property
    def next_turn(self) -> float:
        return max(self.trial, self.work)

    def is_owed_work(self, persist: bool) -> bool:
        return not self.skip_reason and (self.last is None or (persist and self.complete))

    def take_turn(
        self, deadline: Deadline, work: float | None = None, horizon: float = math.inf
    ) -> None:
        start = now()
        self.last = bound = self.run(deadline, work, horizon)
        self.seconds += now() - start
        self.finished = bound is None or bound.resume is None
        if bound is not None:
            self.work += bound.work or self.trial
            self.gain = max(bound.value - self.value, 0.0)
            self.value += self.gain

    def forecast(self, work: float) -> float:
        """Its own forecast for so much more `work`; or else its last gain twice more."""
        if self.last and self.last.forecast:
            return self.last.forecast(work)
        return self.value + 2 * self.gain

    def work_within(self, deadline: Deadline) -> float:
        return deadline.remaining * (self.work + PACE) / (self.seconds + 1)


class Bracket(Protocol):
    """What the contenders work on."""

    @property
    def goal(self) -> float:
        """The lower bound at which the work ends."""

    @property
    def settled(self) -> bool:
        """Whether the goal is met, or nothing can narrow the bracket any more."""


def share_out(
    methods: Sequence[Contender],
    bracket: Bracket,
    deadline: Deadline,
    budget: float,
    persist: bool = False,
    heuristic: Contender | None = None,
) -> None:
    """Give out turns until the bracket is settled, or the deadline expires.

    Unless it is to `persist`, it also ends when the `budget` is spent, or no method has a full
    share. Otherwise the budget only sets how far forecasts look: to its end, or to four times the
    work so far.
    """
    while not (bracket.settled or deadline.expired):
        spent = sum(each.work for each in methods)
        left = math.inf if persist else budget - spent
        able = [
            each
            for each in methods
            if not each.finished
            and (0 if each.last else each.trial) < min(left, each.work_within(deadline))
        ]
        best = max((each.value for each in methods), default=0.0)
        ahead = min(left, max(budget - spent, 3 * spent))
        leader = _leader(able, best, bracket.goal, ahead, deadline)
        shares = [
            (each, 1.0 if each is leader or each.is_owed_work(persist) else _SMALL_SHARE)
            for each in able
        ]
        if not persist and all(share < 1 for _, share in shares):
            return
        if heuristic:
            shares.append((heuristic, _HEURISTIC_SHARE * max((s for _, s in shares), default=1)))
        if not shares:
            return
        chosen, _ = min(shares, key=lambda pair: (pair[0].work + pair[0].next_turn) / pair[1])
        horizon = min(left, chosen.work_within(deadline))
        turn = chosen.next_turn
        if not able and horizon < _LAST_TURN * turn:
            turn = max(turn, 2 * horizon)  # the deadline sets the heuristic's pace
        chosen.take_turn(deadline, min(turn, left), horizon)


def _leader(
    methods: Sequence[Contender], best: float, goal: float, ahead: float, deadline: Deadline
) -> Contender | None:
    """The method with the highest forecast, if that is not below the `best` bound.

    Of those that expect to reach the goal, it is the one with the highest bound now.
    """

    def promise(each: Contender) -> tuple[float, float]:
        return min(each.forecast(min(ahead, each.work_within(deadline))), goal), each.value

    leader = max((each for each in methods if each.last), key=promise, default=None)
    return leader if leader and promise(leader)[0] >= best else None
