"""Multistart: the best few results of seeded attempts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from mincut.runtime.arrays import Labels
from mincut.runtime.deadline import Deadline
from mincut.runtime.log import log
from mincut.runtime.threads import parallel_map

Attempt = Callable[[np.random.Generator], Labels]
Improvement = Callable[[Labels, float, np.random.Generator], Labels]
"""An attempt from a given start, with a given amount of work."""
Cost = Any
"""A number, or a tuple of numbers in the order of their importance."""
Scored = tuple[Cost, Labels]
"""A cost, and the result that has it."""

_KEPT = 8
"""How many results are kept to be improved."""
_LARGEST_BATCH = 32
"""Batches double up to this. Large ones keep threads busy, but notice a met target late."""
_THREADED_WORK = 5e5
"""Shorter attempts spend their time in Python, where threads only hinder each other."""


class Multistart:
    """Keeps the results of least `cost`, until one reaches `target` or the deadline expires.

    Each attempt has its own generator, and attempts run in batches of fixed sizes, so the
    outcome does not depend on the number of threads. `report` hears of each new best result.
    """

    def __init__(
        self,
        cost: Callable[[Labels], Cost],
        target: Cost,
        seed: int,
        deadline: Deadline,
        report: Callable[[Labels], None] = lambda _best: None,
    ) -> None:
        self._cost = cost
        self.target = target
        self._report = report
        self.deadline = deadline
        self._ranked: list[Scored] = []
        self.rng = np.random.default_rng(seed)

    @property
    def best(self) -> Labels:
        return self._ranked[0][1]

    @property
    def least(self) -> Cost:
        return self._ranked[0][0]

    @property
    def ranked(self) -> list[Scored]:
        return list(self._ranked)

    @property
    def finished(self) -> bool:
        return self.least <= self.target or self.deadline.expired

    def leaders(self, count: int) -> list[Labels]:
        """The `count` best results, repeated if there are fewer."""
        return [self._ranked[i % len(self._ranked)][1] for i in range(count)]

    def add(self, result: Labels) -> None:
        self._insert(self._cost(result), result)

    def repeat(self, attempt: Attempt, count: int, work: float) -> None:
        """Add the results of `count` runs of `attempt`, which take about `work` each."""
        self.run((attempt for _ in range(count)), work)

    def run(self, attempts: Iterable[Attempt], work: float) -> None:
        """Add the results of `attempts`, which take about `work` each."""
        waiting, size = iter(attempts), 2
        while not self.finished and (batch := list(islice(waiting, size))):
            self.run_batch(batch, work)
            size = min(2 * size, _LARGEST_BATCH)

    def polish(self, improve: Improvement, work: float) -> None:
        """Spend `work` on three rounds of ever longer improvement of ever fewer leaders."""
        for count in (_KEPT, _KEPT // 2, _KEPT // 4):
            each = work / 3 / count
            self.run([partial(improve, start, each) for start in self.leaders(count)], each)

    def run_batch(self, batch: Sequence[Attempt], work: float) -> list[Scored]:
        """Run `batch` side by side; add the results, and return them."""
        jobs = list(zip(batch, self.rng.spawn(len(batch)), strict=True))
        apply = parallel_map if work > _THREADED_WORK else map
        found = [scored for scored in apply(self._try, jobs) if scored is not None]
        for scored in found:
            self._insert(*scored)
        log.debug("multistart: %s after %d more attempts", self.least, len(batch))
        return found

    def _try(self, job: tuple[Attempt, np.random.Generator]) -> Scored | None:
        if self.deadline.expired:
            return None
        attempt, rng = job
        result = attempt(rng)
        return self._cost(result), result

    def _insert(self, cost: Cost, result: Labels) -> None:
        self._ranked.append((cost, result))
        self._ranked.sort(key=lambda entry: entry[0])
        del self._ranked[_KEPT:]
        if self.best is result:
            self._report(result)
