"""The program of a worker process: it executes the tasks that arrive on standard input.

Messages are pickles. The child first sends its code's version. For each request it sends a
`Started` once the graph is ready, and then an `Outcome`. Log records may come at any time,
and so may word that its clock has stopped for a compilation, or runs again.
"""

from __future__ import annotations

import logging
import os
import queue
import threading
from collections.abc import Callable
from logging.handlers import QueueHandler
from typing import BinaryIO

from mincut.bench.provenance import code_version, describe_machine
from mincut.bench.recipes import Cap, Generated, Recipe, building_memory, pose
from mincut.bench.run.worker import ClockChange, Request, Started, receive, send
from mincut.bench.tasks import Outcome, Task
from mincut.generators import Instance, sparse_graph
from mincut.linalg.eigen import is_dense
from mincut.partitioning import Partitioning
from mincut.plugins.adapter import describe
from mincut.plugins.peer_calls import die_with_parent
from mincut.problem import Problem
from mincut.result import MethodResult, Status
from mincut.runtime.clock import CLOCK
from mincut.runtime.deadline import Deadline
from mincut.runtime.log import log
from mincut.runtime.memory import available_memory
from mincut.settings import Settings
from mincut.solve.scoring import run_method


class _Session:
    """Keeps the latest graph, because a row's runs come one after another."""

    def __init__(self, reply: Callable[[object], None]) -> None:
        self._reply = reply
        self._source: Recipe | None = None
        self._instance: Instance | None = None
        self._warm: set[str] = set()

    def serve(self, request: Request) -> Outcome:
        task = request.task
        log.setLevel(logging.CRITICAL)  # until the warm-up is over
        os.environ["MINCUT_THREADS"] = str(request.threads)
        os.environ["MINCUT_MEMORY_GB"] = repr(request.memory / 1e9)
        try:
            if (need := building_memory(task.source)) > available_memory():
                reason = (
                    f"the graph needs about {need / 1e9:.3g} GB of memory, and "
                    f"{available_memory() / 1e9:.3g} GB are available"
                )
                return Outcome(MethodResult(task.name, Status.SKIPPED, reason=reason))
            instance = self._load(request)
            task.prepare()
            self._warm_up(task)
            log.setLevel(request.log_level)
            u0 = instance.u0 if instance.m == task.terms else None
            problem = pose(instance.graph, task.terms)
            self._reply(Started(instance.graph.edges, u0, describe_machine()))
            return task.execute(problem, Deadline(task.time_limit))
        except Exception as error:
            log.setLevel(request.log_level)
            log.exception("%s failed", task.name)
            reason = describe(error)
            if isinstance(error, MemoryError):
                reason = f"out of memory: {error}".removesuffix(": ")
            return Outcome(MethodResult(task.name, Status.FAILED, reason=reason))

    def _load(self, request: Request) -> Instance:
        source = request.task.source
        if self._instance is None or source != self._source:
            self._instance = None
            if isinstance(source, Generated):
                self._instance = source.build()
            else:
                assert request.graph is not None
                self._instance = Instance(request.graph, ())
            self._source = source
        return self._instance

    def _warm_up(self, task: Task) -> None:
        """Keep imports out of a run's time and its limit."""
        capped = isinstance(task.terms, Cap)
        if (kind := f"{task.name} {task.settings.solver} {capped}") not in self._warm:
            self._warm.add(kind)
            tiny = sparse_graph((4, 4, 2), edges=30)
            problem = Partitioning.pose(tiny.graph, 2) if capped else Problem(tiny.graph, tiny.m)
            task.miniature(problem).execute(problem, Deadline())
        if capped or is_dense(task.source.nodes, 1):
            return
        if task.settings.basis not in self._warm:
            self._warm.add(task.settings.basis)  # larger graphs have imports of their own
            large = sparse_graph((100,) * 10, edges=10_000)
            quick = Settings(basis=task.settings.basis, max_iterations=2)
            run_method(Problem(large.graph, large.m), "eig_A", quick)


class _Parent(QueueHandler):
    """The pipe to the parent, which several threads may write to. It also carries the log."""

    def __init__(self, stream: BinaryIO) -> None:
        logging.Handler.__init__(self)
        self._stream, self._turn = stream, threading.Lock()

    def enqueue(self, record: object) -> None:
        with self._turn:
            send(self._stream, record)


def _listen(stream: BinaryIO, requests: queue.SimpleQueue[Request]) -> None:
    """Pass requests on, and end the process when the parent's end of the pipe closes."""
    try:
        while True:
            requests.put(receive(stream))
    finally:
        os._exit(0)


def main() -> None:
    die_with_parent()  # unlike `_listen`, this works while native code holds the GIL
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not reach the parent as a message
    incoming = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # nor may a plug-in's program read the requests
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    parent = _Parent(replies)
    log.addHandler(parent)
    parent.enqueue(code_version())
    CLOCK.on_change = lambda stopped: parent.enqueue(ClockChange(stopped))
    session = _Session(parent.enqueue)
    while True:
        parent.enqueue(session.serve(requests.get()))


if __name__ == "__main__":
    main()
