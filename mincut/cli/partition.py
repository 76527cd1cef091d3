"""`mincut partition`."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import click

from mincut.cli import cap, console, options, outputs
from mincut.runtime.deadline import Deadline
from mincut.settings import Settings


@click.command(short_help="Split a graph or a mesh into balanced parts, with a lower bound.")
@click.option("--parts", type=int, required=True, metavar="P", help="The number of parts.")
@cap.cap_options
@click.option(
    "--start",
    type=options.FILE,
    metavar="FILE",
    help="A partition to judge and to improve. It is repaired if it does not fit.",
)
@click.option("--connected", is_flag=True, help="Return connected parts.")
@click.option(
    "--methods",
    metavar="LIST",
    help="Any of flow, branch, prices and exact, and the partitioners metis and kahip, with commas "
    "between. none only partitions.  [default: the bounds that suit the graph]",
)
@options.plugin_option
@click.option(
    "--output",
    type=options.FILE,
    metavar="FILE",
    help="Write the best partition. As .vtu, .vtk or .msh, it is the mesh with a field `part`.",
)
@click.option(
    "--plot",
    type=options.FILE,
    metavar="FILE",
    help="Draw the parts of a flat mesh, as .png, .pdf or .svg.",
)
@options.certificate_option
@options.json_option
@options.graph_input
@options.search_options
@options.gap_option
def partition(
    path: Path,
    parts: int,
    imbalance: str | None,
    max_weight: str | None,
    node_weights: str | None,
    weighted: bool | None,
    start: Path | None,
    connected: bool,
    methods: str | None,
    plugins: tuple[Path, ...],
    output: Path | None,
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
    """Split GRAPH into P parts, none empty and none above a cap, and cut as little as possible.

    With W the total node weight and E the imbalance, the cap is floor((1 + E) ceil(W / P)), as in
    KaHIP. GRAPH is a file, or - for standard input. Ctrl-C keeps the best partition so far.
    """
    deadline, settings = Deadline(time_limit), Settings(seed=seed, effort=effort)
    asked = cap.Cap.parse(parts, imbalance, max_weight, node_weights, weighted)
    names = None if methods is None else methods.replace(",", " ").split()
    console.check_one_stdin({"GRAPH": path, "--start": start, "--node-weights": asked.file})
    outputs.check(path, start, asked.file, output=output, plot=plot, certificate=certificate)
    if plot:
        from mincut.cli.plot import picture_format
        from mincut.cli.plot_parts import flat_points, plot_parts

        picture_format(plot)
    graph, mesh = console.load_graph(path, format, variable, columns, mesh_graph, weighted=weighted)
    write_labels = outputs.partition_writer(output, graph, mesh, mesh_graph)
    if plot:
        outputs.need_mesh(mesh, "--plot")
        flat_points(mesh)
    question = asked.pose(graph)
    graph = question.graph
    given = console.load_partition(start, graph, parts=parts) if start else None
    with console.interruptible(deadline):
        from mincut.cli.parts_report import facts_dict, report
        from mincut.cli.progress import showing_progress
        from mincut.io.certificate import write_partition_certificate
        from mincut.plugins.load import load_files
        from mincut.solve.partition import solve_partition

        if plugins or names:  # what a plug-in or a peer prints must not mix with the result
            output = console.reserve_stdout(output)
        own = load_files(plugins)
        with showing_progress("minimum cut", brief=True) as progress, redirect_stdout(sys.stderr):
            result = solve_partition(
                question,
                names,
                settings,
                deadline=deadline,
                progress=progress,
                gap=gap,
                plugins=own,
                start=given.labels if given else None,
                connected=connected,
                certify=certificate is not None,
            )
        console.warn(result.warnings)
        unwritten = outputs.write(
            (output, lambda file: write_labels(file, result.labels)),
            (certificate, lambda file: write_partition_certificate(file, question, result)),
            (plot, lambda file: plot_parts(file, mesh, graph, result, mesh_graph == "nodal")),
        )
        facts = question.describe(given.labels) if given else None
        if as_json:
            warnings = (*graph.warnings, *(given.warnings if given else ()), *result.warnings)
            answer = replace(result, warnings=warnings).to_dict()
            console.show(answer | {"start_facts": facts and facts_dict(facts)})
        else:
            named = [each.name for each in result.methods] if names else own
            console.show(report(result, facts, named))
    if not output and (result.start is None or result.repaired or result.upper < result.start):
        console.note("To keep the partition, add --output FILE.")
    in_pieces = int(connected and result.disconnected_parts > 0)
    console.leave(result.stopped, max(unwritten, in_pieces, console.failure_status(result.methods)))
