"""`mincut bandwidth`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from mincut.cli import console, options, outputs
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings

if TYPE_CHECKING:
    from mincut.result import BandwidthResult


@click.command(short_help="Bracket the bandwidth.")
@options.ordering_option
@options.json_option
@options.graph_input
@options.search_options
def bandwidth(
    path: Path,
    ordering: Path | None,
    as_json: bool,
    format: str | None,
    variable: str | None,
    columns: str | None,
    mesh_graph: str,
    time_limit: float | None,
    effort: float,
    seed: int,
) -> None:
    """Bracket the bandwidth of GRAPH between a proved bound and that of an actual ordering.

    GRAPH is a file, or - for standard input. Ctrl-C prints the bracket reached so far.
    """
    deadline, settings = Deadline(time_limit), Settings(seed=seed, effort=effort)
    outputs.check(path, ordering=ordering)
    graph = console.load_graph(path, format, variable, columns, mesh_graph)[0]
    with console.interruptible(deadline):
        from mincut.cli.progress import showing_progress
        from mincut.io.partition import write_ordering
        from mincut.solve.bandwidth import search_bandwidth

        with showing_progress("bandwidth") as progress:
            result = search_bandwidth(graph, settings, deadline, progress)
        unwritten = outputs.write(
            (ordering, lambda file: write_ordering(file, graph, result.ordering))
        )
        doubts = {"warnings": graph.warnings}
        console.show(result.to_dict() | doubts if as_json else _report(result))
    console.leave(result.stopped, max(unwritten, console.failure_status(result.methods)))


def _report(result: BandwidthResult) -> str:
    from mincut.cli.report import method_lines

    lines = method_lines(result.methods, result.lower)
    lines += [f"Stopped early: {result.stopped}."] if result.stopped else []
    lines += [
        f"{result.lower} <= bandwidth <= {result.upper}  (lower bound: {result.lower_method})",
        f"Cuts alone give a lower bound of {result.cut_lower}.",
    ]
    if result.optimal:
        lines.append("The ordering is proved optimal.")
    return "\n".join(lines)
