"""`mincut bench`: run configs into tables."""

from __future__ import annotations

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from mincut.cli.console import reserve_stdout
from mincut.cli.options import plugin_option, verbose_option

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("configs", metavar="CONFIG...", nargs=-1)
@click.option(
    "--out",
    type=_PATH,
    default="results",
    show_default=True,
    metavar="DIR",
    help="Folder for the tables and pictures.",
)
@click.option(
    "--store", type=_PATH, metavar="DIR", help="Folder of saved runs.  [default: OUT/.runs]"
)
@click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="In place of the config's seed."
)
@click.option(
    "--methods", metavar="LIST", help="In place of the config's methods, such as eig_A,QP."
)
@plugin_option
@click.option("--rows", metavar="LIST", help="Only these rows, such as 1-3,7, into separate files.")
@click.option("--refine/--no-refine", default=None, help="Whether to improve the rounded cuts.")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for each run of a method.")
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Rows to run at once.  [default: one for each core]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@click.option("--fresh", is_flag=True, help="Recompute saved runs.")
@click.option(
    "--check",
    type=_PATH,
    metavar="BASELINE.csv",
    help="Print each cell that is worse than in this result, and exit 1 if there is one.",
)
@click.option("--partitions", is_flag=True, help="Write each row's best partition too.")
@click.option(
    "--figures",
    type=click.Choice(["png", "pdf", "svg"], case_sensitive=False),
    help="Write the pictures in this format too, beside the PNG files.",
)
@click.option("--summary", is_flag=True, help="Write OUT/README.md from the results in OUT.")
@verbose_option
def bench(configs: tuple[str, ...], summary: bool, **options: Any) -> None:
    """Run batches of instances into tables and pictures.

    CONFIG is a YAML file or a bundled config: table1 to table10, figures, meshes, parts,
    partitions or quick. Each finished run is saved at once, so the same command resumes an
    interrupted batch.
    """
    if not configs and (not summary or options["check"]):
        raise click.UsageError("Missing argument 'CONFIG...'. Try: mincut bench quick")
    from mincut.bench.batch import Batch, Options
    from mincut.bench.report.summary import write_summary
    from mincut.cli.bench_progress import follow

    reserve_stdout()  # a plug-in is loaded here too, and may print
    logging.getLogger("distributed.client").disabled = True  # its tracebacks repeat our messages
    try:
        with _terminating_as_ctrl_c():
            passed = not configs or follow(Batch(configs, Options(**options)))
    except KeyboardInterrupt:
        click.echo("Interrupted. Finished runs are saved: run it again to resume.", err=True)
        sys.exit(130)
    if summary:
        click.echo(f"Wrote {write_summary(options['out'])}", err=True)
    if not passed:
        sys.exit(1)


@contextmanager
def _terminating_as_ctrl_c() -> Iterator[None]:
    """SIGTERM is how Slurm, Docker and `timeout` end a job."""

    def interrupt(_number: int, _frame: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # `timeout` sends two
        raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGTERM) is interrupt:
            signal.signal(signal.SIGTERM, previous)
