"""What the commands do around their work: read the graph, print, handle Ctrl-C and SIGTERM."""

from __future__ import annotations

import json
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from mincut.errors import InputError
from mincut.io.text.encoding import STDIN, display_name
from mincut.runtime.log import log

if TYPE_CHECKING:
    from mincut.graph import Graph
    from mincut.io.partition import Partition
    from mincut.result import MethodResult
    from mincut.runtime.deadline import Deadline

_INTERRUPTED = 128 + signal.SIGINT
_reserved: TextIO | None = None


def note(message: str) -> None:
    click.echo(message, err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"Warning: {warning}")


def is_verbose() -> bool:
    return log.isEnabledFor(logging.DEBUG)


def show(result: str | Mapping[str, object]) -> None:
    """Print text as it is, and anything else as JSON."""
    if not isinstance(result, str):
        result = json.dumps(result, default=lambda scalar: scalar.item())
    click.echo(result, file=_reserved)


def reserve_stdout(output: Path | None = None) -> Path | None:
    """From now on only `show` writes to standard output. The rest goes to standard error.

    This moves the descriptor, which a plug-in's C libraries and child processes write to, and never
    moves it back, as they may write until the process ends. Returns the path `output`, or its new
    name if it is standard output.
    """
    global _reserved
    if _reserved or sys.stdout is not sys.__stdout__ or sys.stdout is None or sys.stderr is None:
        return output
    sys.stdout.flush()
    _reserved = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors=sys.stdout.errors)
    if output and str(output) in ("/dev/stdout", "/dev/fd/1"):
        output = Path(f"/dev/fd/{_reserved.fileno()}")
    os.dup2(2, 1)
    return output


def load_graph(
    path: Path,
    format: str | None,
    variable: str | None,
    columns: str | None,
    mesh_graph: str,
    *,
    weighted: bool | None = False,
) -> tuple[Graph, Any]:
    """The graph, and its `meshio.Mesh` or None. Says on standard error what was read."""
    from mincut.io.reader import load_with_mesh

    graph, mesh = load_with_mesh(path, format, weighted, variable, columns, mesh_graph)
    note(f"Read {display_name(path)}: {'; '.join(graph.notes)}.")
    warn(graph.warnings)
    return graph, mesh


def load_partition(
    path: Path, graph: Graph, *, k: int | None = None, parts: int | None = None
) -> Partition:
    """Read a partition of `graph`, with its notes and warnings on standard error."""
    from mincut.io.partition import read_partition

    partition = read_partition(path, graph, k=k, parts=parts)
    if partition.notes:
        note(f"Read {display_name(path)}: {'; '.join(partition.notes)}.")
    warn(partition.warnings)
    return partition


def check_one_stdin(inputs: Mapping[str, Path | None]) -> None:
    if len(piped := [name for name, path in inputs.items() if path == STDIN]) > 1:
        raise InputError(f"only one of {' and '.join(piped)} can be standard input")


@contextmanager
def interruptible(deadline: Deadline) -> Iterator[None]:
    """In this block Ctrl-C and SIGTERM expire `deadline`. Ctrl-C after that ends the process.

    A second SIGTERM does not: `timeout` and job schedulers signal both a process and its group.
    """

    def on_signal(number: int, frame: object) -> None:
        if not deadline.interrupted:
            deadline.interrupt()
            again = b" Press Ctrl-C again to quit at once." if number == signal.SIGINT else b""
            with suppress(OSError):
                os.write(2, b"\nStopping with the best so far.%b\n" % again)
        elif number == signal.SIGINT:
            os._exit(_INTERRUPTED)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = {each: signal.signal(each, on_signal) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def failure_status(methods: Iterable[MethodResult]) -> int:
    """The exit status: 1 if a method failed."""
    failed = any(method.status == "failed" for method in methods)
    if failed and not is_verbose():
        note("A method failed. --verbose shows where.")
    return int(failed)


def leave(stopped: str | None, status: int = 0) -> None:
    """End the command with `status`, without waiting for work that a stop abandoned.

    Python's orderly shutdown can hang or crash while a thread is inside native code.
    """
    owns_streams = sys.stdout is sys.__stdout__  # not so under a test runner or in a notebook
    if stopped and owns_streams and any(thread.daemon for thread in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    click.get_current_context().exit(status)
