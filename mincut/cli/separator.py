"""`mincut separator`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from mincut.cli import console, options, outputs
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings

if TYPE_CHECKING:
    from mincut.result import SeparatorResult


@click.command(short_help="Find a small vertex separator, with a lower bound.")
@click.option(
    "--max-side",
    default="0.6",
    show_default=True,
    metavar="SHARE",
    help="The largest share of the nodes that a side may have, as 0.6, 2/3 or 60%.",
)
@click.option(
    "--output",
    type=options.FILE,
    metavar="FILE",
    help="Write the partition: 0 and 1 for the sides, 2 for the separator.",
)
@options.ordering_option
@click.option(
    "--plot",
    type=options.FILE,
    metavar="FILE",
    help="Draw the matrix before and after, as .png, .pdf or .svg.",
)
@options.certificate_option
@options.json_option
@options.graph_input
@options.search_options
@options.gap_option
def separator(
    path: Path,
    max_side: str,
    output: Path | None,
    ordering: Path | None,
    plot: Path | None,
    certificate: Path | None,
    as_json: bool,
    format: str | None,
    variable: str | None,
    columns: str | None,
    mesh_graph: str,
    time_limit: float | None,
    effort: float,
    seed: int,
    gap: float | None,
) -> None:
    """Find few nodes whose removal splits GRAPH into two sides with no edge between them.

    The ordering has one side, the other, then the separator: the block-arrow form. GRAPH is a
    file, or - for standard input. Ctrl-C prints the best separator so far.
    """
    deadline, settings = Deadline(time_limit), Settings(seed=seed, effort=effort)
    outputs.check(path, output=output, ordering=ordering, plot=plot, certificate=certificate)
    if plot:
        from mincut.cli.plot import picture_format, plot_separator

        picture_format(plot)
    graph, mesh = console.load_graph(path, format, variable, columns, mesh_graph)
    write_labels = outputs.partition_writer(output, graph, mesh, mesh_graph)
    with console.interruptible(deadline):
        from mincut.cli.progress import showing_progress, suggest_gap
        from mincut.io.certificate import write_certificate
        from mincut.io.partition import write_ordering
        from mincut.solve.separator import search_separator

        with showing_progress("smallest separator") as progress:
            result = search_separator(
                graph, max_side, settings, deadline, gap, progress, certificate is not None
            )
        labels, order, unwritten = result.labels, result.ordering, 0
        if labels is not None and order is not None:
            unwritten = outputs.write(
                (output, lambda file: write_labels(file, labels)),
                (certificate, lambda file: write_certificate(file, result)),
                (ordering, lambda file: write_ordering(file, graph, order)),
                (plot, lambda file: plot_separator(file, graph, labels, order)),
            )
        elif output or ordering or plot or certificate:
            console.note("There is no separator, so no file was written.")
        doubts = {"warnings": graph.warnings}
        console.show(result.to_dict() | doubts if as_json else _report(result))
    suggest_gap(result.lower or 0, result.size or 0, gap, result.stopped)
    console.leave(result.stopped, max(unwritten, console.failure_status(result.methods)))


def _report(result: SeparatorResult) -> str:
    from mincut.cli.report import method_lines

    lines = method_lines(result.methods, result.lower or 0)
    lines += [f"Stopped early: {result.stopped}."] if result.stopped else []
    if result.sides is None:
        lines.append(
            f"No separator exists with sides of at most {result.max_side} of the {result.nodes} "
            f"nodes ({result.lower_method})."
        )
        return "\n".join(lines)
    first, second = result.sides
    lines += [
        f"Separator of size {result.size}, with sides of {first} and {second} "
        f"(at most {result.max_side} each).",
        f"{result.lower} <= smallest separator <= {result.size}  "
        f"(lower bound: {result.lower_method})",
    ]
    if result.optimal:
        lines.append("The separator is proved optimal.")
    return "\n".join(lines)
