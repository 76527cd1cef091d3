"""The steps from a path to a graph: unpack, decode, detect, parse, assemble."""

from __future__ import annotations

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from mincut.errors import InputError
from mincut.graph import Graph
from mincut.io.archives import unpack
from mincut.io.detect import binary_format, text_formats
from mincut.io.entries import assemble
from mincut.io.formats import FORMATS, format_named, format_of_suffix
from mincut.io.formats.matrix_market import banner
from mincut.io.meshes.graphs import mesh_entries
from mincut.io.meshes.kinds import MESH_GRAPHS
from mincut.io.text.encoding import display_name, read_bytes, read_open_file, to_utf8
from mincut.io.text.source import RemediableError, Source

MAX_BYTES = 64 * 10**9
_GUESSED = ("mtx", "metis", "rudy", "hmetis", "metis-mesh")
"""The formats that a file of bare numbers may be taken for."""


def load(
    file: Any,
    format: str | None,
    weighted: bool | None,
    variable: str | None,
    columns: Any,
    mesh_graph: str = "dual",
) -> Graph:
    """`read_graph`, without issuing the warnings.

    If `weighted` is None, the edge weights of a METIS or Scotch file count, and no others.
    """
    return load_with_mesh(file, format, weighted, variable, columns, mesh_graph)[0]


def is_mesh(thing: Any) -> bool:
    """Whether `thing` is a `meshio.Mesh`. Asking does not import meshio."""
    return hasattr(thing, "points") and hasattr(thing, "cell_sets")


def load_with_mesh(
    file: Any,
    format: str | None,
    weighted: bool | None,
    variable: str | None,
    columns: Any,
    mesh_graph: str,
) -> tuple[Graph, Any]:
    """The graph, and the `meshio.Mesh` that it stands for, or else None."""
    if mesh_graph not in MESH_GRAPHS:
        raise InputError(f"the mesh graph must be 'dual' or 'nodal'; got {mesh_graph!r}")
    declared = None if format is None else format_named(format)
    chosen = None if columns is None else _column_words(columns)
    name, data = ("the mesh", b"") if is_mesh(file) else _content(file)
    source = Source(name, data, bool(weighted), variable, declared is not None, chosen)
    source.own_weights, source.nodal = weighted is None, mesh_graph == "nodal"
    del data
    if is_mesh(file):
        return assemble(source, mesh_entries(source, file), "mesh"), file
    source.suffix = unpack(source, MAX_BYTES)
    try:
        return _read(source, declared), source.mesh
    except RemediableError as error:
        advice = [
            f"{when}, use {flag}."
            for when, flag in error.remedies
            if _works(source, declared, flag)
        ]
        raise InputError(" ".join([str(error), *advice])) from error
    except MemoryError:
        raise source.error(None, "there is not enough memory to read this graph") from None


def _read(source: Source, declared: str | None) -> Graph:
    named = format_of_suffix(source.suffix)
    name = declared or binary_format(source, named)
    others: list[str] = []
    if source.variable is not None and name not in ("mat", "npz"):
        raise source.error(None, "--variable is only for MATLAB and .npz files")
    if name is None or not FORMATS[name].binary:
        source.data = to_utf8(source.data, source.name)
        name, *others = [name] if name else _likeliest(source, text_formats(source, named))
    entry = FORMATS[name]
    if source.columns and not entry.columns:
        cause = f"--columns is only for edge lists, GraphML and GML, and this is {entry.title}"
        raise source.error(None, cause)
    if source.nodal and not entry.mesh:
        raise source.error(None, f"--mesh-graph is only for meshes, and this is {entry.title}")
    reader = import_module(f"mincut.io.formats.{entry.module}")
    try:
        return assemble(source, reader.read(source), entry.title)
    except InputError as error:
        guessed = name in _GUESSED and not (declared or banner(source))
        if not (guessed or others):
            raise
        if (
            not others
            and (named != name or name == "metis-mesh")
            and _works(source, None, "--format edgelist")
        ):
            others = ["edgelist"]
        hint = f"use --format {others[0]}" if others else "name the format"
        raise InputError(f"{error}\n(Read as {entry.title}; if that is wrong, {hint}.)") from error


def _likeliest(source: Source, fitting: list[str]) -> list[str]:
    """The format to take, with a warning if there was a choice, and the others that would work."""
    if len(fitting) == 1:
        return fitting
    readable = [name for name in fitting if _works(source, None, f"--format {name}")]
    if not readable or fitting[0] == "adjacency" != readable[0]:  # its reader names the fault
        return [fitting[0], *readable]
    taken, flags = FORMATS[readable[0]].title, " or ".join(f"--format {x}" for x in readable)
    if len(readable) > 1:
        other = FORMATS[readable[1]].title
        source.warn(
            f"the format was taken to be {taken}, but could be {other}. Choose with {flags}."
        )
    elif readable[0] != fitting[0]:
        other = FORMATS[fitting[0]].title
        source.warn(f"this was read as {taken}, but could be damaged {other}. If not, use {flags}.")
    return readable


def _works(source: Source, declared: str | None, flag: str) -> bool:
    """Whether adding `flag`, a `--format` or a `--columns`, would give a graph."""
    option, value = flag.split()
    declared = value if option == "--format" else declared
    columns = _column_words(value) if option == "--columns" else source.columns
    trial = replace(source, declared=bool(declared), columns=columns, notes=[], warnings=[])
    try:
        _read(trial, declared)
    except (InputError, MemoryError):
        return False
    return True


def _content(file: Any) -> tuple[str, bytes]:
    """What messages call a path or an open file, and its bytes."""
    if isinstance(file, str | bytes | os.PathLike):
        text = os.fsdecode(file)
        if "\0" in text or ("\n" in text and not os.path.exists(text)):
            raise InputError("expected a path, not a file's content. Wrap that in io.StringIO.")
        return display_name(Path(text)), read_bytes(Path(text), limit=MAX_BYTES)
    if not hasattr(file, "read"):
        raise InputError(f"expected a path or an open file; got {type(file).__name__}")
    name = getattr(file, "name", None)
    name = str(name) if name and isinstance(name, str | os.PathLike) else "the open file"
    return name, read_open_file(file, name, MAX_BYTES)


def _column_words(columns: Any) -> tuple[str, ...]:
    listed = columns.split(",") if isinstance(columns, str) else columns
    words = tuple(str(word).strip() for word in listed) if hasattr(listed, "__iter__") else ()
    if len(words) not in (2, 3) or not all(words):
        raise InputError(
            f"the columns must be SOURCE,TARGET or SOURCE,TARGET,WEIGHT, by name or by number "
            f"from 1; got {columns!r}"
        )
    return words
