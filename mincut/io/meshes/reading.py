"""Reading through meshio, which may skip part of a file, or wait for ever at the end of one."""

from __future__ import annotations

import io
import os
import re
import warnings
from contextlib import redirect_stderr
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import meshio

from mincut.errors import InputError
from mincut.io.meshes.kinds import Kind
from mincut.io.text.source import Source

_HARMLESS = re.compile(r"tag data|tags of string type|know keyword|Field data|geomtype")
"""meshio's remarks that are not about the points or the cells."""
_DAMAGE = re.compile(r"not closed by|cannot handle|could not parse|markers according|End-of-file")
_LAST_WORDS = {"medit": b"End", "stl": b"endsolid", "netgen": b"endmesh"}
"""What a text file of each format ends with, though meshio does not ask for it."""
_WITH_OTHER_FILES = ("abaqus", "xdmf")
_WAITING = {"off": True, "nastran": True, "ply": False}
"""The readers that never notice the end of a file, and whether each takes text."""
_PATIENCE = 100
"""After so many reads at the end of a file, a reader is taken to be stuck."""


def read_mesh(source: Source, kind: Kind) -> meshio.Mesh:
    """The mesh in `source`. Any fault is named with the format."""

    def fault(cause: str) -> InputError:
        return source.error(None, f"cannot be read as a mesh in {kind.title} format: {cause}")

    if kind.module is None:
        raise source.error(None, f"meshes of {kind.title} are not read. Save it as .vtu or .msh.")
    source.data = source.data.removeprefix(b"\xef\xbb\xbf")
    if cause := _known_trap(source.data, kind):
        raise fault(cause)
    printed = io.StringIO()
    try:
        with redirect_stderr(printed), warnings.catch_warnings(action="ignore"):
            mesh = _read(source, kind.module)
    except ImportError as error:
        raise fault(f"that needs another package: pip install {error.name}") from error
    except Exception as error:  # meshio meets damage with errors of every type
        raise fault(_cause(error)) from error
    plain = re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue())
    for remark in (" ".join(each.split()) for each in plain.split("Warning:")[1:]):
        if _DAMAGE.search(remark):
            raise fault(remark)
        if not _HARMLESS.search(remark):
            source.warn(f"meshio says: {remark}")
    if cause := _miscount(source.data, kind, mesh):
        raise fault(cause)
    regrouped = kind.module in ("su2", "med") or any("polyhedron" in x.type for x in mesh.cells)
    if regrouped and [x.dim for x in mesh.cells].count(max(x.dim for x in mesh.cells)) > 1:
        source.warn(
            "the cells are numbered type by type, which may not be their order in the file. "
            "--output FILE.vtu shows the part of each."
        )
    return mesh


def _read(source: Source, module: str) -> meshio.Mesh:
    """meshio needs a real file, so one that was piped or unpacked is written out."""
    read = getattr(meshio, module).read
    plain = os.path.isfile(source.name) and os.path.getsize(source.name) == len(source.data)
    if plain and module in _WITH_OTHER_FILES:
        return read(source.name)
    with TemporaryDirectory() as folder:
        path = Path(folder, "mesh.meshb" if b"\0" in source.data[:8] else "mesh")
        path.write_bytes(source.data)
        if module not in _WAITING:
            return read(path)
        with _Finite(path) as raw:
            stream = io.BufferedReader(raw)
            return read(io.TextIOWrapper(stream, errors="replace") if _WAITING[module] else stream)


class _Finite(io.FileIO):
    """A file that fails if it is read again and again at its end."""

    misses = 0

    def readinto(self, buffer: Any) -> int:
        count = super().readinto(buffer) or 0
        self.misses += not count
        if self.misses > _PATIENCE:
            raise EOFError("the file ends too early")
        return count


def _known_trap(data: bytes, kind: Kind) -> str | None:
    """Why meshio would give only a part of the mesh, or fail with no word of the cause."""
    last = _LAST_WORDS.get(kind.module or "")
    if last and b"\0" not in data[:100] and last not in data:
        return f"it has no '{last.decode()}', so it may be cut short"
    if kind.module == "gmsh" and not data.startswith((b"$MeshFormat", b"$Comments")):
        return "it does not start with $MeshFormat. For a graph, name its format with --format"
    if kind.module == "vtu" and data.count(b"<Piece ") > 1:
        return "it has several pieces. Merge them, as ParaView's 'Merge Blocks' does"
    if kind.module == "abaqus":
        for keyword in ("node", "instance"):
            if len(re.findall(rb"(?im)^\*%b[ \t]*[,\r\n]" % keyword.encode(), data)) > 1:
                return f"it has several *{keyword.title()} blocks. Save a single part"
    return None


def _miscount(data: bytes, kind: Kind, mesh: meshio.Mesh) -> str | None:
    """meshio takes the cells that a VTK file has, and those that Gmsh's text promises."""
    read = sum(map(len, mesh.cells))
    if kind.module == "vtk" and (promised := re.search(rb"\nCELL_TYPES +(\d{1,18})", data)):
        count = int(promised[1])
        return f"it promises {count} cells, but has {read}" if count != read else None
    if not (version := re.match(rb"\$MeshFormat\s+(\d)\S* 0 ", data)):
        return None
    body = data[data.find(b"\n$Elements") + 1 : data.find(b"\n$EndElements")]
    headers = 2 if version[1] == b"2" else 2 + len(mesh.cells)
    listed = sum(1 for _ in re.finditer(rb"(?m)^[ \t]*\S", body)) - headers
    return f"it promises {read} elements, but lists {listed}" if listed > read > 0 else None


def _cause(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"meshio does not know the cell type, keyword or point {error.args[0]!s:.50}"
    if isinstance(error, MemoryError):
        return "its counts are too large for the memory"
    detail = " ".join(str(error).split())[:200]
    if isinstance(error, meshio.ReadError | EOFError | OSError) and detail:
        return detail
    return f"it is damaged or cut short ({detail or type(error).__name__})"
