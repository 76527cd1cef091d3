"""Reading and writing graphs and partitions. Importing this package loads no reader."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mincut.graph import Graph


def read_graph(
    path: str | PathLike[str],
    *,
    format: str | None = None,
    weighted: bool = False,
    variable: str | None = None,
) -> Graph:
    """Read a graph from a file, plain or compressed; the path `-` is standard input.

    Nodes i != j are joined when entry (i, j) or (j, i) is not zero. The graph's `notes` give
    the format and size, then each thing that was changed on the way.

    Args:
        format: mtx, metis, dimacs, rudy, edgelist, adjacency, hb, mat or npz. By default it is
            detected from the content and the name.
        weighted: keep the edge weights. A file without any gets weights of 1.
        variable: the matrix to take from a MATLAB or .npz file that holds several.

    Raises:
        InputError: the file is faulty or ambiguous; the message has the line and the cause.
    """
    from mincut.io.reader import load

    return load(Path(path), format, weighted, variable)
