"""The files that a command writes: checked before its work, and each written whatever the rest."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mincut.cli.console import note
from mincut.errors import InputError, MincutError
from mincut.io.meshes.kinds import kind_named
from mincut.io.text.encoding import STDIN
from mincut.runtime.files import check_writable
from mincut.runtime.log import log

if TYPE_CHECKING:
    from mincut.graph import Graph
    from mincut.runtime.arrays import Labels


def check(
    graph: Path, start: Path | None = None, weights: Path | None = None, **outputs: Path | None
) -> None:
    """Refuse an output, named by its option, that is unwritable, an input, or another output."""
    inputs = {
        graph: "the graph itself",
        start: "the partition of --start",
        weights: "the file of --node-weights",
    }
    taken = {Path("/dev/stdin") if p == STDIN else p: role for p, role in inputs.items() if p}
    for option, path in outputs.items():
        if path is None:
            continue
        if path == STDIN:
            raise InputError(f"--{option} needs a file name: standard output carries the result")
        check_writable(path)
        for other, role in taken.items():
            if _same_file(path, other):
                raise InputError(f"--{option} {path} would overwrite {role}")
        taken[path] = f"the file of --{option}"


def partition_writer(
    path: Path | None, graph: Graph, mesh: Any, mesh_graph: str
) -> Callable[[Path, Labels], None]:
    """What writes `--output`: as a mesh if `path` has a mesh's suffix, or else as text."""
    from mincut.io.partition import write_partition

    if path is None or not kind_named(path.suffix.lower(), surely=mesh is not None):
        return lambda file, labels: write_partition(file, graph, labels)
    from mincut.io.meshes.writing import WRITERS, check_mesh, write_mesh

    need_mesh(mesh, f"--output {path}")
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"--output {path}: a mesh is written as {', '.join(WRITERS)}")
    check_mesh(path, mesh, nodal := mesh_graph == "nodal")
    return lambda file, labels: write_mesh(file, mesh, labels, nodal)


def need_mesh(mesh: Any, option: str) -> None:
    if mesh is None:
        raise InputError(f"{option} needs a mesh with coordinates, but GRAPH has none")


def write(*files: tuple[Path | None, Callable[[Path], None]]) -> int:
    """Call each writer whose path was given, and report its failure. Returns the exit status."""
    status = 0
    for path, writer in files:
        try:
            if path is not None:
                writer(path)
        except MincutError as error:
            note(f"Error: {error}")
            status = max(status, 2 if isinstance(error, InputError) else 1)
        except Exception as error:  # of a library that draws or converts, or for want of memory
            log.debug("Writing %s failed.", path, exc_info=True)
            note(f"Error: cannot write {path}: {str(error) or type(error).__name__}")
            status = max(status, 1)
    return status


def _same_file(first: Path, second: Path) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return first.is_file() and first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)
