"""`mincut verify`."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import click

from mincut.cli import console, options
from mincut.errors import InputError
from mincut.io.text.encoding import STDIN
from mincut.sizes import join_sizes


@click.command(short_help="Recount a partition file, or check a certificate.")
@click.option(
    "--k",
    type=int,
    help="The number of sets; label k - 1 is the removed one.  "
    "[default: the highest label + 1, at least 3]",
)
@click.option(
    "--parts", type=int, metavar="P", help="All P labels are kept: count the plain edge cut."
)
@click.option(
    "--certificate",
    type=options.FILE,
    metavar="FILE",
    help="In place of PARTITION: check this proof from `bound` or `separator`.",
)
@options.json_option
@options.weighted_option
@options.graph_input
@click.argument("partition", type=options.FILE, required=False)
def verify(
    path: Path,
    partition: Path | None,
    certificate: Path | None,
    k: int | None,
    parts: int | None,
    as_json: bool,
    weighted: bool,
    format: str | None,
    variable: str | None,
    columns: str | None,
) -> None:
    """Recount the set sizes and the cut of PARTITION on GRAPH, or check a certificate.

    PARTITION has one label a line in node order, as METIS and KaHIP write it, or `name label`
    lines in any order. The files of Scotch, Pajek, pandas, R and NumPy, and JSON, are read too.
    Labels count from 0, or from 1 if none is 0. The highest is the removed set, unless --parts
    says that there is none. One of the files may be - for standard input.

    With --certificate, the exit status is 0 if it holds, 1 if it does not, and 2 if a file cannot
    be read.
    """
    from mincut.cli.report import format_cut
    from mincut.problem import count_cut
    from mincut.result import JSON_FORMAT

    if certificate is not None:
        if partition is not None or k is not None or parts is not None:
            raise click.UsageError(
                "a certificate states its problem: omit PARTITION, --k and --parts"
            )
        from mincut.cli.verify_certificate import verify_certificate

        load = partial(console.load_graph, path, format, variable, columns)
        return verify_certificate(certificate, load, weighted, as_json)
    if partition is None:
        raise click.UsageError("give a PARTITION, or --certificate FILE")
    if path == partition == STDIN:
        raise InputError("only one of GRAPH and PARTITION can be standard input")
    graph = console.load_graph(path, format, variable, columns, weighted=weighted)
    given = console.load_partition(partition, graph, k=k, parts=parts)
    sizes, removed = given.sizes, len(given.sizes) - 1
    cut = count_cut(graph, given.labels, removed)
    separates = cut == 0 and sum(size > 0 for size in sizes[:-1]) >= 2
    if as_json:
        counts = {"nodes": graph.nodes, "edges": graph.edges, "m": sizes, "cut": cut}
        warnings = graph.warnings + given.warnings
        console.show(
            {"format": JSON_FORMAT, **counts, "separator": separates, "warnings": warnings}
        )
    elif parts is not None:
        console.show(f"sizes {join_sizes(sizes)} ({parts} parts, all kept)\ncut {format_cut(cut)}")
    else:
        verdict = "a separator" if separates else "not a separator"
        if cut == 0 and not separates:
            verdict += ": no edge is cut only because fewer than two kept sets have nodes"
        console.show(
            f"sizes {join_sizes(sizes)} (label {given.removed} is the removed set)\n"
            f"cut {format_cut(cut)}\n"
            f"The removed set is {verdict}."
        )
