"""From a question to a bracket: the order of the steps, and the state they share."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from mincut.bounds.method import AnyTask, Bound, Context, Method
from mincut.result import Guarantee, MethodResult, Status, best_lower, lower_for_gap
from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Deadline, Stop
from mincut.runtime.memory import is_shortage
from mincut.settings import Settings
from mincut.solve.outcome import Outcome, conclude
from mincut.solve.progress import Listener, Progress
from mincut.solve.schedule import Contender, share_out
from mincut.solve.scoring import MethodRun

BUDGET = 2.4e10
"""The work that the default shares among the lower bounds, beside the starters'."""
_STARTER_WORK = 1e11
"""A starter that needs more, as eigenvalues do for hundreds of sets, does not run unasked."""
_POLISH = 0.2
"""The heuristic's effort on the partitions that come after its main run."""
_STARTERS_SHARE, _EARLY_SHARE, _LAST_SHARE = 0.2, 0.5, 0.9
"""Of the time left under a limit: for a step before the heuristic, for a later one that others
follow, and for one that only the polish follows."""


class Heuristic(NamedTuple):
    """A search for better partitions.

    Attributes:
        run: takes partitions to start from, and a lower bound at which to stop.
        work: what it spends at effort 1.
    """

    name: str
    run: Callable[[Sequence[Labels], Settings, Deadline, float], Labels]
    work: float


class Search:
    """One solve. Another thread may take a valid `outcome` at any moment.

    Args:
        named: whether the user chose the methods, which then all run on their own budgets.
        flaws: counts what is wrong with a solution although the bounds allow it, such as parts in
            pieces. The incumbent has the fewest flaws, and then the least cost.

    Attributes:
        known: a lower bound from elsewhere.
        best: the cost and the labels of the incumbent.
        unrefined: the partitions that the heuristic has not started from yet.
    """

    def __init__(
        self,
        problem: AnyTask,
        start: Labels,
        methods: Mapping[str, Method[Any]],
        heuristic: Heuristic | None,
        context: Context,
        *,
        named: bool = False,
        gap: float | None = None,
        progress: Listener | None = None,
        flaws: Callable[[Labels], int] = lambda _labels: 0,
    ) -> None:
        self.problem, self.context, self.known = problem, context, 0
        self.best: tuple[float, Labels] = (problem.cost(start), start)
        self.unrefined: list[Labels] = []
        self._count_flaws, self._flaws, self._improved = flaws, flaws(start), False
        self._runs = {name: MethodRun(problem, name, method) for name, method in methods.items()}
        self._counted = [n for n, each in methods.items() if each.certifies or not context.certify]
        self.contenders = {
            name: Contender(
                partial(self._turn, name), method.trial(problem), complete=method.in_integers
            )
            for name, method in methods.items()
        }
        self._heuristic, self._named, self._gap, self._progress = heuristic, named, gap, progress
        self._seeds, self._shown = count(context.settings.seed), 0.0
        self._begun: list[str] = []
        self._interim: dict[str, float] = {}
        self._cut_short, self._budget = True, BUDGET

    def _results(self) -> list[MethodResult]:
        return [result for name in self._counted if (result := self._runs[name].result)]

    @property
    def lower(self) -> float:
        return max(self.known, best_lower(self._results()))

    @property
    def goal(self) -> float:
        return lower_for_gap(self.best[0], self._gap, self.problem.graph.integral)

    @property
    def settled(self) -> bool:
        """Whether the goal is met, or the lower bound can rise no more.

        It cannot once it has met a method's own solution, even a flawed one; nor if only round-off
        is left and no method can close that.
        """
        if self._flaws and not self._improved:
            return False
        results = self._results()
        complete = any(result.reason is Stop.ROUND_OFF_GAP for result in results)
        closable = self.problem.graph.grain > 0 and any(
            self._runs[name].method.in_integers and not self.contenders[name].finished
            for name in self._counted
        )
        met = [each.upper for each in results if each.upper is not None and self._improved]
        return self.lower >= min([self.goal, *met]) or (complete and not closable)

    def work(self, budget: float = BUDGET) -> None:
        """The starters, the heuristic to give the others a goal, the others, and a polish.

        Under a time limit each step has a share of the time left. One that ran out of its share
        goes on afterwards, with what the others left.
        """
        whole, self._budget = self.context.deadline, budget
        polish = bool(self._heuristic) and self._gap is None
        steps, unfinished = self._plan(), []
        for place, (step, share) in enumerate(steps, start=1):
            share = share if place < len(steps) else _LAST_SHARE if polish else 1.0
            step(deadline := whole.share(share))
            if deadline.expired:
                unfinished.append(step)
        if polish and self.unrefined:
            self._improve(whole.share(_EARLY_SHARE if unfinished else 1.0), _POLISH)
        while unfinished and not whole.expired:
            step = unfinished.pop(0)
            step(deadline := whole.share(1 / (1 + len(unfinished))))
            if deadline.expired:
                unfinished.append(step)
        self._cut_short = whole.expired and not (self._gap is not None and self.settled)

    def _plan(self) -> list[tuple[Callable[[Deadline], None], float]]:
        """The steps, each with its share of the time. A slow starter waits, like other methods."""
        self._find_skip_reasons()
        early = self.context.deadline.share(_STARTERS_SHARE)
        fit = {name: c for name, c in self.contenders.items() if not (c.finished or c.skip_reason)}
        most = math.inf if self._named else _STARTER_WORK * max(1, self.context.settings.effort)
        starters = [
            name
            for name, each in fit.items()
            if self._runs[name].method.starter
            and (each.trial <= min(most, each.work_within(early)) or not self._heuristic)
        ]
        share = _STARTERS_SHARE if self._heuristic else _EARLY_SHARE
        steps: list[tuple[Callable[[Deadline], None], float]]
        steps = [(fit[name].take_turn, share) for name in starters]
        if self._heuristic:
            steps.append((self._improve, _EARLY_SHARE))
        if self._named:
            steps += [
                (c.take_turn, _EARLY_SHARE) for name, c in fit.items() if name not in starters
            ]
        if not self._named or self._gap is not None:
            budget = self._budget * self.context.settings.effort
            steps.append((partial(self._share_out, budget), _EARLY_SHARE))
        return steps

    def _find_skip_reasons(self) -> None:
        """Leave out what cannot help, and note which methods the incumbent speaks against."""
        for name, run in self._runs.items():
            if self._named or run.result:
                continue
            useless = (
                None if name in self._counted or run.method.starter else "it has no certificate"
            )
            if reason := run.method.never or useless or run.obstacle(self.context.settings):
                run.skip(reason)
                self.contenders[name].finished = True
            self.contenders[name].skip_reason = run.method.skip_reason(self.problem, self.best[0])

    def _share_out(self, budget: float, deadline: Deadline) -> None:
        self._find_skip_reasons()
        persist, heuristic = self._gap is not None, None
        if persist and self._heuristic:
            usual = self._heuristic.work * self.context.settings.effort

            def improve(deadline: Deadline, work: float | None, _horizon: float) -> Bound:
                self._improve(deadline, (work or usual) / usual)
                return Bound(0.0, work=work)

            heuristic = Contender(improve, usual)
        contenders = [self.contenders[name] for name in self._counted]
        budget += sum(each.work for each in contenders)
        share_out(contenders, self, deadline, budget, persist, heuristic)

    def _turn(
        self, name: str, deadline: Deadline, work: float | None, horizon: float
    ) -> Bound | None:
        """One turn of a method, on `work` or else on its own budget."""
        on_goal = work is not None or not self._named
        if deadline.expired or (on_goal and self.settled):
            return None
        self._begun.append(name)
        self.report(name)
        context = replace(
            self.context,
            deadline=deadline,
            incumbent=self.best[1],
            goal=self.goal if on_goal else math.inf,
            work=work,
            horizon=horizon,
            report=partial(self.report, name),
        )
        run = self._runs[name]
        earlier, bound = run.result and run.result.labels, run.advance(context)
        self._interim.pop(name, None)
        labels = run.result.labels if run.result else None
        if labels is not None and labels is not earlier:
            self.unrefined = [*(each for each in self.unrefined if each is not earlier), labels]
        self.report(name, labels=labels)
        if bound is None or bound.guarantee is Guarantee.CLAIMED:
            return None
        return replace(bound, resume=None) if context.settings.max_iterations else bound

    def _improve(self, deadline: Deadline, effort: float = 1.0) -> None:
        if self._heuristic is None or self.settled or deadline.expired:
            return
        name, settings = self._heuristic.name, self.context.settings
        self.report(name)
        settings = replace(settings, effort=effort * settings.effort, seed=next(self._seeds))
        starts, self.unrefined = self.unrefined, []
        if not any(labels is self.best[1] for labels in starts):
            starts.append(self.best[1])
        self.report(name, labels=self._heuristic.run(starts, settings, deadline, self.lower))
        self._improved = True

    def offer(self, labels: Labels) -> None:
        if labels is self.best[1]:
            return
        cost = self.problem.cost(labels)
        if cost < self.best[0] or self._flaws:
            flaws = self._count_flaws(labels)
            if (flaws, cost) < (self._flaws, self.best[0]):
                self.best, self._flaws = (cost, labels), flaws

    def report(self, step: str, value: float = 0.0, labels: Labels | None = None) -> None:
        """Show the bracket, with what a step has found before its end."""
        if labels is not None:
            self.offer(labels)
        if value > 0 and not self.context.certify:
            self._interim[step] = value
        running = self.problem.round_up(value) if step in self._counted else 0
        self._shown = max(self._shown, self.lower, running)
        if self._progress:
            self._progress(Progress(step, self._shown, self.best[0]))

    def outcome(self) -> Outcome:
        """The bracket now, and how each method ended, in the order in which they began."""
        names = dict.fromkeys(self._runs if self._named else [*self._begun, *self._runs])
        records = {name: self._runs[name].record for name in names}
        results = [self._with_interim(self._ending(n, each)) for n, (each, _) in records.items()]
        counted = {name: records[name][1] for name in self._counted}
        stopped = self.context.deadline.reason if self._cut_short else None
        return conclude(results, counted, self.known, self.best, stopped)

    def _with_interim(self, result: MethodResult) -> MethodResult:
        """With the bound that a turn has reported, if the time limit left that turn running."""
        value, reason = self._interim.get(result.name, 0.0), self.context.deadline.reason
        if value <= max(result.value or 0, 0):
            return result
        result = replace(result, value=value, lower=self.problem.round_up(value), reason=reason)
        return replace(result, status=Status.STOPPED, guarantee=Guarantee.PROVED)

    def _ending(self, name: str, result: MethodResult | None) -> MethodResult:
        """A lack of memory is the reason for a skip only if the method would otherwise have run."""
        if result is None and name in self._begun:
            reason = f"{self.context.deadline.reason} before it had a bound"
            return MethodResult(name, Status.STOPPED, reason=reason)
        lacked_memory = result and result.status is Status.SKIPPED and is_shortage(result.reason)
        if result and (self._named or not lacked_memory):
            return result
        shortage = result.reason if result else None
        reason = self._why_not_wanted(name) or shortage or self._why_not_reached(name)
        return MethodResult(name, Status.SKIPPED, reason=reason)

    def _why_not_wanted(self, name: str) -> str | None:
        contender = self.contenders[name]
        if self._named:
            return None
        if self.settled:
            return "the bounds had already met" if self.lower >= self.best[0] else "not needed"
        if contender.skip_reason:
            return contender.skip_reason
        if self._gap is None and contender.trial >= self._budget * self.context.settings.effort:
            return "too slow at this size to run unasked"
        return None

    def _why_not_reached(self, name: str) -> str:
        deadline, contender = self.context.deadline, self.contenders[name]
        if self._named or deadline.expired:
            return deadline.reason
        if contender.trial >= contender.work_within(deadline):
            return "too slow for the time left"
        return "other methods promised more"
