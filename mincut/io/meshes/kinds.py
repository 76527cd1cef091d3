"""The table of mesh formats, and how to tell them. It imports no reader."""

from __future__ import annotations

import re
from typing import NamedTuple

MESH_GRAPHS = ("dual", "nodal")
_TOP = 10_000
"""How many bytes are searched for a mark."""


class Kind(NamedTuple):
    """A mesh format.

    Attributes:
        module: meshio's module for it; None if we only name it.
        suffixes: those that no graph format is likely to have.
        mark: how a file starts, below any comments.
        shared_suffixes: those that count only once the file is known to be a mesh.
    """

    title: str
    module: str | None
    suffixes: tuple[str, ...] = ()
    mark: bytes | None = None
    shared_suffixes: tuple[str, ...] = ()


KINDS = (
    Kind("Gmsh", "gmsh", (".msh",), rb"\$(MeshFormat|Comments)\s"),
    Kind("VTK", "vtk", (".vtk",), rb"(.*+\s++)?(ascii|binary)\s+dataset\s+(\w+_|polydata)"),
    Kind("VTU", "vtu", (".vtu",), rb"(<[?!][^<]*)*<VTKFile\b"),
    Kind("Medit", "medit", (".meshb",), rb"MeshVersionFormatted\s", (".mesh",)),
    Kind("Abaqus", "abaqus", (), rb"(\*\*.*+\s++)*\*(heading|node|part) *[,\r\n]", (".inp",)),
    Kind("Nastran", "nastran", (".bdf", ".nas"), rb"(\$.*+\s++)*BEGIN BULK\s", (".fem",)),
    Kind("SU2", "su2", (".su2",), rb"NDIME *="),
    Kind("Netgen", "netgen", (), rb"mesh3d\s+dimension\s", (".vol",)),
    Kind("OFF", "off", (".off",), rb"(ST)?C?N?4?OFF\s+\d+ +\d+ +\d+\s"),
    Kind("PLY", "ply", (".ply",), rb"ply\s+format\s"),
    Kind("OBJ", "obj", (".obj",), rb"((mtllib|o|g) .*+\s++)*(v( +-?\d[\d.e+-]*){3,6}\s+){3}"),
    Kind("STL", "stl", (".stl",), rb"solid\b.*\s+facet\s"),
    Kind("XDMF", "xdmf", (".xdmf", ".xmf"), rb"(<[?!][^<]*)*<Xdmf\b"),
    Kind("Exodus", "exodus", (".exo", ".ex2"), None, (".e",)),
    Kind("MED", "med", (".med",)),
    Kind("Fluent", None, (), rb'\([01] +"|\(2 [23]\)\s+\(1[02] \('),  # meshio reads only faces
    Kind("TetGen or Triangle", None, (".ele",)),
    Kind("CGNS", None, (".cgns",)),
)


def kind_of(data: bytes, suffix: str, *, surely: bool = False) -> Kind | None:
    """The format that the start of a file shows, or else its suffix. It may `surely` be a mesh."""
    top = re.sub(rb"(?m)^[ \t]*[#%].*", b"", data[:_TOP].removeprefix(b"\xef\xbb\xbf")).lstrip()
    marked = (kind for kind in KINDS if kind.mark and re.match(kind.mark, top, re.IGNORECASE))
    return next(marked, None) or kind_named(suffix, surely=surely)


def kind_named(suffix: str, *, surely: bool) -> Kind | None:
    return next((x for x in KINDS if suffix in x.suffixes + x.shared_suffixes * surely), None)
