"""`mincut bound`."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from mincut.cli import console, options, outputs
from mincut.runtime.deadline import Deadline
from mincut.settings import BASES, SOLVERS, Settings
from mincut.sizes import Sizes


@click.command(short_help="Bracket the minimum cut, or judge a partition.")
@click.option(
    "--m",
    metavar="SIZES",
    help="The set sizes, as 70,70,4 or 45%,45%,rest. The last set is removed, and may be empty.",
)
@click.option(
    "--parts", type=int, metavar="P", help="In place of --m: P even parts, with no node removed."
)
@click.option(
    "--start",
    type=options.FILE,
    metavar="FILE",
    help="A partition to judge and to improve, at its own sizes. --parts P says that all of its P "
    "labels are kept.",
)
@click.option(
    "--methods",
    metavar="LIST",
    help="Any of eig_-L, eig_A, eig_basic, eig_opt, count, QP, SDP, DNN, DNN_block, flow, branch, "
    "prices and exact, with commas between.  [default: those that suit the graph]",
)
@options.plugin_option
@click.option("--output", type=options.FILE, metavar="FILE", help="Write the best partition.")
@options.certificate_option
@options.json_option
@options.weighted_option
@options.graph_input
@options.search_options
@options.gap_option
@click.option("--no-refine", is_flag=True, help="Keep the LP roundings as they are.")
@click.option(
    "--solver",
    default=Settings.solver,
    show_default=True,
    metavar="NAME",
    help=f"Who solves QP, SDP, DNN and DNN_block: {', '.join(SOLVERS)}.",
)
@click.option(
    "--basis",
    default=Settings.basis,
    show_default=True,
    metavar="NAME",
    help=f"The basis V: {', '.join(BASES)}.",
)
@click.option("--max-iterations", type=int, help="The most iterations for each method.")
@click.option("--tolerance", type=float, help="The relative accuracy at which a method stops.")
def bound(
    path: Path,
    m: str | None,
    parts: int | None,
    start: Path | None,
    methods: str | None,
    plugins: tuple[Path, ...],
    output: Path | None,
    certificate: Path | None,
    as_json: bool,
    weighted: bool,
    format: str | None,
    variable: str | None,
    columns: str | None,
    mesh_graph: str,
    time_limit: float | None,
    gap: float | None,
    no_refine: bool,
    **choices: Any,
) -> None:
    """Bracket the least cut of GRAPH into even parts, or into sets of given sizes.

    The cut counts the edges between different sets, other than a removed one. GRAPH is a file, or
    - for standard input. Ctrl-C prints the bracket reached so far.
    """
    deadline, settings = Deadline(time_limit), Settings(**choices)
    if m is not None:
        Sizes.parse(m)  # before a large graph is read
    elif parts is None and start is None:
        raise click.UsageError("give the sizes with --m or --parts, or a partition with --start")
    console.check_one_stdin({"GRAPH": path, "--start": start})
    outputs.check(path, start, output=output, certificate=certificate)
    graph, mesh = console.load_graph(path, format, variable, columns, mesh_graph, weighted=weighted)
    write_labels = outputs.partition_writer(output, graph, mesh, mesh_graph)
    given = console.load_partition(start, graph, parts=parts) if start else None
    with console.interruptible(deadline):
        from mincut.cli.progress import showing_progress, suggest_gap
        from mincut.cli.report import report
        from mincut.io.certificate import write_certificate
        from mincut.io.inputs import pose, sizes_warnings
        from mincut.partitioning import count_pieces
        from mincut.plugins.load import is_built_in, load_files
        from mincut.solve.cut import solve

        doubts = sizes_warnings(graph, m, parts, given)
        console.warn(doubts)
        if plugins or not all(map(is_built_in, (methods or "").replace(",", " ").split())):
            output = console.reserve_stdout(output)
        own = load_files(plugins)
        # What a plug-in prints must not mix with the result.
        with showing_progress("minimum cut") as progress, redirect_stdout(sys.stderr):
            result = solve(
                pose(graph, m, parts, given),
                None if methods is None else methods.replace(",", " ").split(),
                settings,
                refine=not no_refine,
                deadline=deadline,
                progress=progress,
                gap=gap,
                plugins=own,
                start=given.labels if given else None,
                certify=certificate is not None,
            )
        unwritten = outputs.write(
            (output, lambda file: write_labels(file, result.labels)),
            (certificate, lambda file: write_certificate(file, result, graph.weighted)),
        )
        if as_json:
            warnings = [*graph.warnings, *(given.warnings if given else ()), *doubts]
            console.show(result.to_dict() | {"warnings": warnings})
        else:
            broken = 0 if result.m[-1] else int((count_pieces(graph, result.labels) > 1).sum())
            named = own if methods is None else [each.name for each in result.methods]
            console.show(report(result, broken, named))
    if methods is None:
        suggest_gap(result.lower, result.upper, gap, result.stopped)
    if result.start is not None and result.upper < result.start and not output:
        console.note("To keep the better partition, add --output FILE.")
    console.leave(result.stopped, max(unwritten, console.failure_status(result.methods)))
