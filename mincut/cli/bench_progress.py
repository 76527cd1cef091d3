"""What `mincut bench` prints while a batch runs."""

from __future__ import annotations

import sys
import time
from collections import Counter
from contextlib import closing

from tqdm import tqdm

from mincut.bench.batch import Batch, Report
from mincut.bench.recipes import GraphFile
from mincut.bench.run.runner import FinishedRow, RowDone, RunDone, Tick, count_runs
from mincut.cli.console import note, show, warn
from mincut.result import Status

_PATIENCE_SECONDS, _REMINDER_SECONDS = 5, 60
"""Until the first and each later word that a cluster has no workers."""


def follow(batch: Batch) -> bool:
    """Run the batch, and say whether no run failed and no check did.

    A terminal gets a progress bar, and a log gets one line for each row.
    """
    _introduce(batch)
    total, live = sum(count_runs(config) for config in batch.configs), sys.stderr.isatty()
    passed, patience = True, time.monotonic() + _PATIENCE_SECONDS
    tally: Counter[str] = Counter()
    said: set[str] = set()
    bar = tqdm(total=total, unit="run", miniters=0, smoothing=0, disable=not live)

    def say(*lines: str) -> None:
        for line in lines:
            if line not in said:
                said.add(line)
                bar.write(line, file=sys.stderr)

    with bar, closing(batch.run()) as events:
        for event in events:
            if isinstance(event, Tick):
                bar.update(0)
                if not event.running and time.monotonic() > patience:
                    bar.write("Waiting for a Dask worker to join.", file=sys.stderr)
                    patience = time.monotonic() + _REMINDER_SECONDS
            elif isinstance(event, RunDone):
                bar.set_description(f"{event.config.name} row {event.row.number}", refresh=False)
                bar.update()
                skipped = event.outcome.result.status == Status.SKIPPED
                tally["skipped" if skipped else "reused" if event.reused else "computed"] += 1
            elif isinstance(event, RowDone):
                if not live:
                    say(_row_line(event))
                say(*_troubles(event.config.name, event.finished))
            else:
                for row in event.rows:  # another row's cut may have refuted a bound since
                    say(*_troubles(event.config.name, row))
                    passed &= all(o.result.status != Status.FAILED for o in row.outcomes.values())
                with bar.external_write_mode():
                    _show(event)
                passed &= not event.regressions
    ending = f", {tally['skipped']} skipped" if tally["skipped"] else ""
    note(f"{total} runs: {tally['computed']} computed, {tally['reused']} reused{ending}.")
    return passed


def _introduce(batch: Batch) -> None:
    rows = [row for config in batch.configs for row in config.rows]
    files = [row.source for row in rows if isinstance(row.source, GraphFile)]
    for line in dict.fromkeys(f"Read {f.reading.path}: {'; '.join(f.notes)}." for f in files):
        note(line)
    warn(dict.fromkeys(warning for file in files for warning in file.warnings))
    warn(dict.fromkeys(f"{row.name}: {warning}" for row in rows for warning in row.warnings))
    if batch.unused:
        note(f"Not run, as neither a config nor --methods names it: {', '.join(batch.unused)}")


def _row_line(event: RowDone) -> str:
    row, results = event.finished.row, [done.result for done in event.finished.outcomes.values()]
    statuses = Counter(result.status for result in results)
    counts = ", ".join(f"{count} {status}" for status, count in statuses.items())
    graph = f" ({row.name})" if row.name else ""
    seconds = sum(result.seconds for result in results)
    return f"{event.config.name} row {row.number}{graph}: {counts} in {seconds:.2f} s"


def _troubles(config: str, finished: FinishedRow) -> list[str]:
    """The runs that ended early and have no lower bound."""
    return [
        f"{config} row {finished.row.number}: {name} {done.result.status}: {done.result.reason}"
        for name, done in finished.outcomes.items()
        if done.result.lower is None and done.result.status != Status.SOLVED
    ]


def _show(report: Report) -> None:
    config, name = report.config, report.config.name
    show(report.overview)
    tasks = [task.name for task in config.tasks(config.rows[0])]
    statuses = {row.outcomes[task].result.status for row in report.rows for task in tasks}
    if statuses == {Status.SKIPPED}:
        note(f"{name}: every method was skipped on every row, so there are no lower bounds.")
    if report.written:
        note(f"Wrote {', '.join(map(str, report.written))}")
    else:
        note(f"Wrote no files for {name}: they would replace the baseline.")
    if report.replaced:
        note(f"Replaced a different {report.written[0]}, which is kept as {report.replaced}")
    if report.elsewhere:
        note(
            f"{name}: the baseline is from another platform or seed in {report.elsewhere} of "
            f"{len(report.rows)} rows. Ties fall differently there, so the built-in methods' "
            "rounded cuts were not compared."
        )
    if report.regressions is not None:
        for line in report.regressions:
            show(f"{name}: {line}")
        worse = len(report.regressions)
        show(f"{name}: check {f'failed, {worse} worse' if worse else 'passed'}")
