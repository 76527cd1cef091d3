"""Reading and writing graphs and partitions. Importing this package loads no reader."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import IO, TYPE_CHECKING, Any

from mincut.errors import warn

if TYPE_CHECKING:
    import meshio

    from mincut.graph import Graph


def read_graph(
    path: str | PathLike[str] | IO[Any] | meshio.Mesh,
    *,
    format: str | None = None,
    weighted: bool = False,
    variable: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    mesh_graph: str = "dual",
) -> Graph:
    """Read a graph from a path or an open file, plain or compressed, or from a `meshio.Mesh`.

    Nodes i != j are joined when the file lists that edge, or when entry (i, j) or (j, i) of its
    matrix is not zero. The graph's `notes` give the format and size, then each thing that was
    changed on the way. The path `-` is standard input.

    Args:
        format: mtx, metis, hmetis, dimacs, rudy, edgelist, bipartite, sif, adjacency, adjlist,
            scotch, graphml, gml, pajek, graph6, sparse6, hb, mat, npz, mesh or metis-mesh. By
            default it is detected.
        weighted: keep the edge weights. A file without any gets weights of 1.
        variable: the matrix to take from a MATLAB or .npz file that holds several.
        columns: the two ends and perhaps the weight in a table of edges, each by its name in
            the heading or its number from 1: `("from", "to")` or `"2,3,5"`. In GraphML and GML,
            `"1,2,capacity"` names the attribute that holds the weight.
        mesh_graph: "dual" has a node for each cell of the highest dimension, and joins cells that
            share a side. "nodal" has a node for each point, and joins any two points of one cell.

    Warns:
        InputWarning: the file has a second plausible reading. `Graph.warnings` has the same text.

    Raises:
        InputError: the file is faulty or has no sensible reading; the message names the cause.
    """
    from mincut.io.reader import load

    graph = load(path, format, weighted, variable, columns, mesh_graph)
    warn(graph.warnings)
    return graph
