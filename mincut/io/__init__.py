"""Reading and writing graphs and partitions."""

from __future__ import annotations

from pathlib import Path

from mincut.graph import Graph


def read_graph(
    path: str | Path,
    *,
    format: str | None = None,
    weighted: bool = False,
    variable: str | None = None,
) -> Graph:
    """Read a clean Matrix Market or unweighted METIS file."""
    import numpy as np
    import scipy.io

    if Path(path).suffix == ".mtx":
        return Graph.convert(scipy.io.mmread(path), weighted=weighted)
    head, *rows = [x.split() for x in Path(path).read_text().split("\n") if x[:1] != "%"]
    heads = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    return Graph.from_edges(int(head[0]), heads, np.array([int(x) - 1 for r in rows for x in r]))
