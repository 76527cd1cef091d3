"""Running the rows of several configs through one pool, from and into the saved runs."""

from __future__ import annotations

import math
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from mincut.bench.config.load import Config
from mincut.bench.config.rows import Row
from mincut.bench.recipes import GraphFile, building_memory
from mincut.bench.run.pool import Pool
from mincut.bench.run.store import Store
from mincut.bench.tasks import Outcome, Task

_POLL_SECONDS = 0.5


@dataclass(frozen=True)
class FinishedRow:
    """A row with its outcomes, by the name of the task."""

    row: Row
    outcomes: dict[str, Outcome] = field(default_factory=dict)

    @property
    def least_cut(self) -> float:
        cuts = (cut for done in self.outcomes.values() for cut in (done.u0, done.result.upper))
        return min((cut for cut in cuts if cut is not None), default=math.inf)

    def checked_against(self, cut: float) -> FinishedRow:
        """The row, with each run failed whose lower bound is above the known `cut`."""
        outcomes = {
            name: replace(outcome, result=outcome.result.checked_against(cut))
            for name, outcome in self.outcomes.items()
        }
        return FinishedRow(self.row, outcomes)


@dataclass(frozen=True)
class RunDone:
    config: Config
    row: Row
    outcome: Outcome
    reused: bool


@dataclass(frozen=True)
class ConfigDone:
    config: Config
    rows: list[FinishedRow]


@dataclass(frozen=True)
class Tick:
    """Nothing has happened for a moment, while `running` rows were in progress."""

    running: int


@dataclass(frozen=True)
class RowDone:
    config: Config
    finished: FinishedRow
    slot: str | None


def count_runs(config: Config) -> int:
    return len(config.rows) * (len(config.tasks(config.rows[0])) + config.refine)


def run_batch(
    configs: Sequence[Config], pool: Pool, store: Store
) -> Iterator[RunDone | RowDone | ConfigDone | Tick]:
    """Run every row, and report each run, row and config as it finishes."""
    events: queue.SimpleQueue[RunDone | RowDone | BaseException] = queue.SimpleQueue()
    waiting: deque[tuple[Config, Row]] = deque()
    for config in configs:
        for row in config.rows:
            if (saved := _saved_runs(config, row, store)) is None:
                waiting.append((config, row))
            else:
                for outcome in saved.outcomes.values():
                    events.put(RunDone(config, row, outcome, reused=True))
                events.put(RowDone(config, saved, slot=None))

    def work(config: Config, row: Row, slot: str) -> None:
        try:
            events.put(RowDone(config, _run_row(config, row, pool, slot, store, events.put), slot))
        except BaseException as error:
            events.put(error)

    finished: dict[str, list[FinishedRow]] = {config.name: [] for config in configs}
    running = 0
    while finished:
        while waiting and (slot := pool.acquire(_needs(*waiting[0]), len(waiting))):
            threading.Thread(target=work, args=(*waiting.popleft(), slot), daemon=True).start()
            running += 1
        try:
            event = events.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            yield Tick(running)
            continue
        if isinstance(event, BaseException):
            raise event
        if isinstance(event, RunDone):
            yield event
            continue
        if event.slot:
            pool.release(event.slot)
            running -= 1
        rows = finished[event.config.name]
        rows.append(event.finished)
        yield replace(event, finished=event.finished.checked_against(event.finished.least_cut))
        if len(rows) == len(event.config.rows):
            del finished[event.config.name]
            yield ConfigDone(event.config, _cross_checked(rows))


def _cross_checked(rows: list[FinishedRow]) -> list[FinishedRow]:
    """The rows in order, each held against the cuts of all rows with its graph and question."""
    cuts: dict[object, float] = {}
    for done in rows:
        problem = done.row.source, done.row.terms
        cuts[problem] = min(cuts.get(problem, math.inf), done.least_cut)
    ordered = sorted(rows, key=lambda done: done.row.number)
    return [done.checked_against(cuts[done.row.source, done.row.terms]) for done in ordered]


def _needs(config: Config, row: Row) -> list[float]:
    graph = building_memory(row.source)
    return [graph, *(graph + task.memory() for task in config.tasks(row))]


def _steps(config: Config, finished: FinishedRow) -> Iterator[Task]:
    """A row's tasks in order. The last is made from the outcomes of those before it."""
    yield from config.tasks(finished.row)
    if config.refine:
        yield config.refinement(finished.row, [done.result for done in finished.outcomes.values()])


def _saved_runs(config: Config, row: Row, store: Store) -> FinishedRow | None:
    """The row, if all of it is saved and so it needs no worker."""
    finished = FinishedRow(row)
    for task in _steps(config, finished):
        if (outcome := store.load(task)) is None:
            return None
        finished.outcomes[task.name] = outcome
    return finished


def _run_row(
    config: Config, row: Row, pool: Pool, slot: str, store: Store, report: Callable[[RunDone], None]
) -> FinishedRow:
    finished = FinishedRow(row)
    graph = row.source.read() if isinstance(row.source, GraphFile) else None
    for task in _steps(config, finished):
        saved = store.load(task)
        outcome = saved or pool.run(slot, task, graph)
        if saved is None:
            store.save(task, outcome)
        finished.outcomes[task.name] = outcome
        report(RunDone(config, row, outcome, reused=saved is not None))
    return finished
