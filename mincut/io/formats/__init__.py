"""The table of graph formats. It imports no reader, so `--help` can list them."""

from __future__ import annotations

from typing import NamedTuple

from mincut.errors import InputError, suggest


class Format(NamedTuple):
    """`module`, in this package, has a function `read(source) -> Entries`.

    `columns` and `mesh` are whether that function heeds `--columns` and `--mesh-graph`.
    """

    title: str
    module: str
    suffixes: tuple[str, ...]
    aliases: tuple[str, ...] = ()
    binary: bool = False
    columns: bool = False
    mesh: bool = False


FORMATS = {
    "mtx": Format("Matrix Market", "matrix_market", (".mtx", ".mm"), ("mm", "matrixmarket")),
    "metis": Format("METIS", "metis", (".graph", ".metis", ".chaco"), ("chaco", "graph")),
    "hmetis": Format("hMETIS", "hmetis", (".hgr",), ("hgr",)),
    "dimacs": Format("DIMACS", "dimacs", (".col", ".clq", ".dimacs"), ("col",)),
    "rudy": Format("rudy", "rudy", (".rudy", ".rud", ".gset"), ("gset",)),
    "edgelist": Format(
        "edge list",
        "edge_list",
        (".edges", ".edgelist", ".el", ".csv", ".tsv"),
        ("edges", "snap", "konect", "csv"),
        columns=True,
    ),
    "bipartite": Format("bipartite edge list", "bipartite", (), columns=True),
    "sif": Format("SIF", "sif", (".sif",)),
    "adjacency": Format("adjacency matrix", "adjacency", ()),
    "adjlist": Format("adjacency list", "adjacency_list", (".adjlist",), ("adjacencylist",)),
    "scotch": Format("Scotch", "scotch", (".grf",), ("grf",)),
    "graphml": Format("GraphML", "graphml", (".graphml",), columns=True),
    "gml": Format("GML", "gml", (".gml",), columns=True),
    "pajek": Format("Pajek", "pajek", (), ("net",)),
    "graph6": Format("graph6", "graph6", (".g6",), ("g6",)),
    "sparse6": Format("sparse6", "graph6", (".s6",), ("s6",)),
    "hb": Format(
        "Harwell-Boeing",
        "harwell_boeing",
        (".hb", ".rb", *(f".{field}{symmetry}a" for field in "rcpi" for symmetry in "suhzr")),
        ("rb", "harwellboeing", "rutherfordboeing"),
    ),
    "mat": Format("MATLAB", "matlab", (".mat",), ("matlab",), binary=True),
    "npz": Format("NumPy/SciPy", "npz", (".npz", ".npy"), ("npy",), binary=True),
    "mesh": Format("mesh", "mesh", (), ("meshio", "gmsh", "vtk", "vtu"), binary=True, mesh=True),
    "metis-mesh": Format("METIS mesh", "metis_mesh", (".mesh",), ("metismesh",), mesh=True),
}


def format_named(spelling: str) -> str:
    """The key in `FORMATS` for a name or alias in any letter case."""
    plain = "".join(filter(str.isalnum, spelling.lower()))
    for name, entry in FORMATS.items():
        if plain == name or plain in entry.aliases:
            return name
    raise InputError(f"unknown format '{spelling}'. {suggest(spelling, FORMATS)}")


def format_of_suffix(suffix: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if suffix in entry.suffixes), None)
