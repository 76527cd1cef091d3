"""The meshes that meshio reads."""

from __future__ import annotations

from mincut.io.entries import Entries
from mincut.io.meshes.graphs import mesh_entries
from mincut.io.meshes.kinds import KINDS, kind_of
from mincut.io.meshes.reading import read_mesh
from mincut.io.text.source import Source


def read(source: Source) -> Entries:
    if (kind := kind_of(source.data, source.suffix, surely=True)) is None:
        known = ", ".join(each.title for each in KINDS if each.module)
        raise source.error(None, f"this is none of {known}. For METIS's, use --format metis-mesh.")
    source.mesh = read_mesh(source, kind)
    source.notes.append(f"{kind.title} format")
    return mesh_entries(source, source.mesh)
