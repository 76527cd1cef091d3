"""`mincut verify`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from mincut.cli import cap, console, options
from mincut.sizes import join_sizes

if TYPE_CHECKING:
    from mincut.graph import Graph
    from mincut.io.partition import Partition
    from mincut.partitioning import Partitioning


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
@cap.cap_options
@click.option(
    "--certificate",
    type=options.FILE,
    metavar="FILE",
    help="In place of PARTITION: check this proof from `partition`, `bound` or `separator`.",
)
@options.json_option
@options.graph_input
@click.argument("partition", type=options.FILE, required=False)
def verify(
    path: Path,
    partition: Path | None,
    certificate: Path | None,
    k: int | None,
    parts: int | None,
    as_json: bool,
    imbalance: str | None,
    max_weight: str | None,
    node_weights: str | None,
    weighted: bool | None,
    format: str | None,
    variable: str | None,
    columns: str | None,
    mesh_graph: str,
) -> None:
    """Recount the set sizes and the cut of PARTITION on GRAPH, or check a certificate.

    PARTITION has one label a line in node order, as METIS and KaHIP write it, or `name label`
    lines in any order. The files of Scotch, Pajek, pandas, R and NumPy, and JSON, are read too.
    Labels count from 0, or from 1 if none is 0. The highest is the removed set, unless --parts
    says that there is none. One of the files may be - for standard input.

    With --imbalance, --max-weight or --node-weights, the parts are weighed as by `partition`, and
    the exit status is 1 if one is empty or above the cap.

    With --certificate, the exit status is 0 if it holds, 1 if it does not, and 2 if a file cannot
    be read.
    """

    def load(weighted: bool | None) -> Graph:
        return console.load_graph(path, format, variable, columns, mesh_graph, weighted=weighted)[0]

    capped = (imbalance, max_weight, node_weights) != (None, None, None)
    if certificate is not None:
        if capped or (partition, k, parts) != (None, None, None) or weighted is False:
            raise click.UsageError(
                "a certificate states its problem: omit PARTITION, --k and --parts, and the "
                "options for a cap and its weights"
            )
        from mincut.cli.verify_certificate import verify_certificate

        return verify_certificate(certificate, load, bool(weighted), as_json)
    if partition is None:
        raise click.UsageError("give a PARTITION, or --certificate FILE")
    if not capped:
        console.check_one_stdin({"GRAPH": path, "PARTITION": partition})
        graph = load(weighted=bool(weighted))
        given = console.load_partition(partition, graph, k=k, parts=parts)
        return _recount(graph, given, parts, as_json)
    if parts is None or k is not None:
        raise click.UsageError("a cap needs --parts P, and takes no --k: no set is removed")
    asked = cap.Cap.parse(parts, imbalance, max_weight, node_weights, weighted)
    console.check_one_stdin({"GRAPH": path, "PARTITION": partition, "--node-weights": asked.file})
    question = asked.pose(load(weighted=weighted))
    _weigh(question, console.load_partition(partition, question.graph, parts=parts), as_json)


def _weigh(question: Partitioning, given: Partition, as_json: bool) -> None:
    from mincut.cli.parts_report import facts_dict, verdict
    from mincut.node_weights import as_number
    from mincut.result import JSON_FORMAT

    graph, facts = question.graph, question.describe(given.labels)
    if as_json:
        counts = {"nodes": graph.nodes, "edges": graph.edges, "m": given.sizes}
        asked = {"parts": question.parts, "max_weight": as_number(question.cap)}
        warnings = {"warnings": graph.warnings + given.warnings}
        console.show({"format": JSON_FORMAT} | counts | asked | facts_dict(facts) | warnings)
    else:
        console.show(verdict(question, facts))
    console.leave(None, int(not facts.fits))


def _recount(graph: Graph, given: Partition, parts: int | None, as_json: bool) -> None:
    from mincut.cli.report import format_cut, in_pieces
    from mincut.partitioning import count_pieces
    from mincut.problem import count_cut
    from mincut.result import JSON_FORMAT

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
        if broken := int((count_pieces(graph, given.labels) > 1).sum()):
            console.show(in_pieces(broken))
    else:
        verdict = "a separator" if separates else "not a separator"
        if cut == 0 and not separates:
            verdict += ": no edge is cut only because fewer than two kept sets have nodes"
        console.show(
            f"sizes {join_sizes(sizes)} (label {given.removed} is the removed set)\n"
            f"cut {format_cut(cut)}\n"
            f"The removed set is {verdict}."
        )
