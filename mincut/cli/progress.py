"""Showing a search's progress on standard error."""

from __future__ import annotations

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from mincut.cli.console import is_verbose, note
from mincut.cli.report import format_cut, format_lower
from mincut.runtime.clock import now
from mincut.solve.progress import Listener, Progress

_REFRESH_SECONDS = 0.2
_FIRST_SECONDS = 2.0
_ERASE_LINE = "\r\x1b[K"


@contextmanager
def showing_progress(quantity: str, *, brief: bool = False) -> Iterator[Listener]:
    """A terminal gets one live line. A log gets each step once, and each better bracket.

    A `brief` log gets the first bracket, and a better one each time that the seconds double.
    """
    start, latest, steps = now(), None, set()
    logged, due = None, 0.0
    live, brief = sys.stderr.isatty() and not is_verbose(), brief and not is_verbose()
    closed = threading.Event()

    def line(progress: Progress) -> str:
        bracket = f"{format_lower(progress.lower)} <= {quantity} <= {format_cut(progress.upper)}"
        return f"{now() - start:.1f} s: {bracket} ({progress.step})"

    def listen(progress: Progress) -> None:
        nonlocal latest, logged, due
        bracket, seconds = (progress.lower, progress.upper), now() - start
        if live or closed.is_set():
            pass
        elif not brief:
            if progress.step not in steps:
                steps.add(progress.step)
                note(f"Running {progress.step}")
            if latest and bracket != (latest.lower, latest.upper):
                note(line(progress))
        elif bracket != logged and seconds >= due:
            logged, due = bracket, max(_FIRST_SECONDS, 2 * seconds)
            note(line(progress))
        latest = progress

    def refresh() -> None:
        while not closed.wait(_REFRESH_SECONDS):
            if latest:
                sys.stderr.write(_ERASE_LINE + line(latest)[: shutil.get_terminal_size()[0] - 1])
                sys.stderr.flush()
        sys.stderr.write(_ERASE_LINE)
        sys.stderr.flush()

    ticker = threading.Thread(target=refresh)
    if live:
        ticker.start()
    try:
        yield listen
    finally:
        closed.set()
        if live:
            ticker.join()


def suggest_gap(lower: float, upper: float, asked: float | None, stopped: str | None) -> None:
    """After a default run that left a gap, name the option that goes on."""
    if asked is None and not stopped and lower < upper * (1 - 1e-5):
        note("To keep narrowing the gap, add --gap 0, with --time-limit or until Ctrl-C.")
