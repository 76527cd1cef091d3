"""Meshes in and out. The graphs are checked against sets of points that are intersected here."""

import gzip
import io
import json
import os
import re
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.spatial import Delaunay
from test_never_wrong import INPUTS, counts, run

from mincut import InputError, InputWarning, bound_bandwidth, find_partition, read_graph
from mincut.io.meshes import graphs

MESHES = Path(os.environ.get("MINCUT_MESHES") or "$MINCUT_MESHES").resolve()
shared = pytest.mark.skipif(not MESHES.is_dir(), reason="MINCUT_MESHES names no folder of meshes")
QUICK = "--methods", "none", "--effort", 0.05


def simplices(dimension, points=30):
    places = np.random.default_rng(dimension).random((points, dimension))
    made, names = Delaunay(places), ["line", "triangle", "tetra"]
    cells = [(names[dimension - 2], made.convex_hull), (names[dimension - 1], made.simplices)]
    return meshio.Mesh(np.pad(places, ((0, 0), (0, 3 - dimension))), cells)


def edges(graph):
    return {(i, j) for i, j in zip(*graph.adjacency.nonzero(), strict=True) if i < j}


def sharing(cells, least):
    pairs = combinations(enumerate(map(set, cells)), 2)
    return {(i, j) for (i, a), (j, b) in pairs if len(a & b) >= least}


def metis_text(cells, header=""):
    lines = [f"{len(cells)}{header}", *(" ".join(str(x + 1) for x in cell) for cell in cells)]
    return "\n".join(lines) + "\n"


def of_cells(*cells):
    return meshio.Mesh(np.zeros((30, 3)), [(kind, [points]) for kind, points in cells])


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("batch", [50, 10**6])
@pytest.mark.filterwarnings("error")
def test_both_graphs_of_simplices(monkeypatch, dimension, batch):
    monkeypatch.setattr(graphs, "_BATCH", batch)
    mesh = simplices(dimension)
    cells = mesh.cells[1].data.tolist()
    Path("m.mesh").write_text(metis_text(cells))
    nodal = {pair for cell in cells for pair in combinations(sorted(cell), 2)}
    for source in (mesh, "m.mesh"):
        assert edges(read_graph(source)) == sharing(cells, dimension)
        assert edges(read_graph(source, mesh_graph="nodal")) == nodal


def test_volumes_of_every_shape_are_joined_by_their_faces():
    cube = list(range(8))
    cells = [
        ("hexahedron", cube),
        ("pyramid", [4, 5, 6, 7, 8]),
        ("tetra10", [4, 5, 8, 9, *range(20, 26)]),
        ("wedge", [1, 2, 10, 5, 6, 11]),
        ("hexahedron", [1, 2, 10, 10, 12, 13, 14, 14]),  # a wedge
        ("tetra", [0, 1, 15, 16]),  # it meets the cube along an edge only
        ("quad", [0, 1, 2, 3]),
    ]
    assert edges(read_graph(of_cells(*cells))) == {(0, 1), (1, 2), (0, 3), (3, 4)}
    faces = [[0, 1, 2], [0, 1, 15], [0, 2, 15], [1, 2, 15]]
    mesh = of_cells(("polyhedron4", faces), ("tetra", [0, 1, 15, 16]), ("tetra", [0, 1, 3, 4]))
    assert edges(read_graph(mesh)) == {(0, 1)}


def test_the_faces_of_a_block_of_hexahedra():
    ids = np.random.default_rng(0).permutation(64).reshape(4, 4, 4) * 50_000  # keys past 64 bits
    steps = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    cells = np.stack([ids[x : x + 3, y : y + 3, z : z + 3].ravel() for x, y, z in steps], axis=1)
    mesh = meshio.Mesh(np.zeros((3_200_000, 0)), [("hexahedron", cells)])
    for source in (mesh, io.StringIO(metis_text(cells))):
        assert edges(read_graph(source)) == sharing(cells, 4)


def test_flat_cells_and_lines():
    cells = [
        ("polygon", [0, 1, 2, 3, 4]),
        ("quad8", [1, 0, 5, 6, 20, 21, 22, 23]),
        ("triangle", [0, 1, 7]),  # three cells meet at one side
        ("quad", [0, 2, 8, 8]),  # it has a diagonal of the polygon
        ("triangle", [2, 8, 9]),
    ]
    assert edges(read_graph(of_cells(*cells))) == {(0, 1), (0, 2), (1, 2), (3, 4)}
    lines = of_cells(("line", [0, 1]), ("line3", [1, 2, 9]), ("line", [9, 3]))
    assert edges(read_graph(lines)) == {(0, 1)}


WRITTEN = {
    "2.msh": {"file_format": "gmsh22", "binary": False},
    "2b.msh": {"file_format": "gmsh22"},
    "4.msh": {"file_format": "gmsh", "binary": False},
    "4b.msh": {"file_format": "gmsh"},
    "a.vtk": {"binary": False},
    "b.vtk": {"file_format": "vtk42"},
    "a.ply": {"binary": False},
    "b.stl": {"binary": True},
    **{f"m.{x}": {} for x in "vtu mesh meshb inp bdf vol off ply obj stl".split()},  # noqa: SIM905
}
FLAT = simplices(2, 8)
TRIANGLES = meshio.Mesh(FLAT.points.round(3), FLAT.cells[1:])
SU2 = "NDIME= 2\nNELEM= 2\n5 0 1 2\n{}\nNPOIN= 5\n0 0\n1 0\n0 1\n1 1\n2 2\nNMARK= 0\n"


@pytest.mark.parametrize("name", WRITTEN)
def test_each_format_is_read_and_is_named_when_it_is_cut_short(name, capfd):
    meshio.write(name, TRIANGLES, **WRITTEN[name])
    capfd.readouterr()
    whole, expected = Path(name).read_bytes(), sharing(TRIANGLES.cells[0].data, 2)
    Path(f"{name}.gz").write_bytes(gzip.compress(whole))
    piped = [] if name in ("m.meshb", "b.stl") else [io.BytesIO(whole)]
    for source in (name, f"{name}.gz", *piped):
        graph = read_graph(source)
        assert (edges(graph), graph.warnings) == (expected, ())
    if name in ("m.inp", "m.obj"):  # nothing marks their end
        return
    for length in range(60 if name == "m.vol" else 24, len(whole), len(whole) // 25):
        Path(name).write_bytes(whole[:length])
        try:
            assert edges(read_graph(name)) == expected, length
        except InputError as error:
            assert re.search("mesh in .* format: .|the mesh has no cells", str(error)), error
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("2.msh", b"$Elements\n", b"$Elements\n1\n1 2 0 1 2 3\n", "Gmsh format: it promises 1"),
        ("2.msh", b"\n1 2 2", b"\n1 99 2", "Gmsh format: meshio does not know the cell type"),
        ("2.msh", b"$MeshFormat", b"8 9 5", "Gmsh format: it does not start with"),
        ("a.vtk", b"5\n5\n", b"6\n5\n", "VTK format: File contains cells that meshio cannot"),
        ("m.vtu", b"</Piece>", b"</Piece><Piece ></Piece>", "VTU format: it has several pieces"),
        ("m.inp", b"*ELEMENT", b"*NODE\n9,0,0,0\n*ELEMENT", "Abaqus format: it has several"),
        ("m.obj", b"\nf ", b"\nf 99 ", "not among the mesh's 8"),
        ("m.obj", b"\nf ", b"\n# ", "no cells"),
        ("2.msh", b"$MeshFormat", b'(0 "Fluent")', "meshes of Fluent are not read"),
    ],
)
def test_what_meshio_would_misread_is_refused(name, old, new, message):
    meshio.write(name, TRIANGLES, **WRITTEN[name])
    Path(name).write_bytes(Path(name).read_bytes().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_graph(name)


@pytest.mark.parametrize(
    ("text", "doubt", "graph"),
    [
        (SU2.format("9 1 2 3 4"), "type by type", (2, 1)),
        (SU2.format("5 2 1 0"), "1 cell with the same points", (2, 1)),
        (SU2.format("5 2 3 4"), "no two cells share a side", (2, 0)),
        ("2 2\n1 2 3 4\n2 3 4 5\n", "METIS 4", (2, 1)),
        ("3\n1 2 3 4\n2 3 4 5\n2 3 4 5\n", "1 cell with the same points", (3, 3)),
        ("3\n1 2 3 4\n2 3 4 5 6\n6 7 8 9\n", "differ in their number of points", (3, 1)),
    ],
)
def test_doubts(text, doubt, graph):
    with pytest.warns(InputWarning, match=doubt):
        assert counts(read_graph(io.StringIO(text))) == graph


@pytest.mark.parametrize(
    ("name", "dual", "nodal"), [("loose.mesh", (5, 3), (19, 12)), ("quad.mesh", (12, 17), (20, 55))]
)
@pytest.mark.filterwarnings("error")
def test_meshes_of_metis(name, dual, nodal):
    assert counts(read_graph(INPUTS / name)) == dual
    assert counts(read_graph(INPUTS / name, mesh_graph="nodal")) == nodal


def test_without_its_suffix_a_mesh_of_triangles_may_be_weighted_edges():
    text = (INPUTS / "loose.mesh").read_text()
    with pytest.warns(InputWarning, match="--format metis-mesh"):
        read_graph(io.StringIO(text))
    for table in (text, text.partition("\n")[2]):
        assert counts(read_graph(io.StringIO(table), format="metis-mesh")) == (5, 3)
    assert counts(read_graph(io.StringIO((INPUTS / "quad.mesh").read_text()))) == (12, 17)


def test_the_cells_of_metis_may_have_weights():
    graph = read_graph(io.StringIO("3 1\n7 1 2 3\n0 2 3 4\n2 3 4 5\n"))
    assert (edges(graph), graph.node_weights.tolist()) == ({(0, 1), (1, 2)}, [[7], [0], [2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n1 2 3\n2 3 4\n", "promises 3 cells, but the file has 2"),
        ("2\n1 2 3\n2 3 4.5\n", "line 3: 4.5 is not the number of a point"),
        ("2\n1 2 3\n2 3 -4\n", "line 3: -4 is not"),
        ("2 1\n1 2 3 4\n2 3\n", "line 3: expected 1 weight and two or more points"),
        ("1 2 3\n2 3 4\n", "expected 'cells"),
    ],
)
def test_a_faulty_mesh_of_metis(text, message):
    Path("m.mesh").write_text(text)
    with pytest.raises(InputError, match=f"(?s){message}.*Read as METIS mesh"):
        read_graph("m.mesh")


def test_a_package_that_a_format_needs_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    Path("m.med").write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.raises(InputError, match=r"MED format: .* pip install h5py"):
        read_graph("m.med")


def test_the_api_takes_a_mesh():
    mesh = simplices(2)
    cells = len(mesh.cells[1])
    assert bound_bandwidth(mesh, effort=0.01).nodes == cells
    assert len(find_partition(mesh, 3, methods="none", effort=0.05).labels) == cells
    with pytest.raises(InputError, match="'dual' or 'nodal'"):
        read_graph(mesh, mesh_graph="primal")


@pytest.mark.parametrize("suffix", ["vtu", "vtk", "msh"])
@pytest.mark.parametrize("kind", ["dual", "nodal"])
def test_the_parts_are_written_onto_the_mesh(suffix, kind):
    mesh = simplices(3)
    mesh.cell_data = {"my id": [np.arange(len(block)) for block in mesh.cells]}
    mesh.write("in.vtu")
    flags = "--parts", 3, "--mesh-graph", kind
    for output in (f"out.{suffix}", "out.txt"):
        found = run("partition", "in.vtu", *flags, *QUICK, "--output", output, "--json")
    written = meshio.read(f"out.{suffix}")
    labels = written.point_data["part"] if kind == "nodal" else written.cell_data["part"][0]
    assert labels.ravel().tolist() == np.loadtxt("out.txt").tolist()
    assert np.array_equal(written.cells[0].data, mesh.cells[1].data)
    assert written.cell_data["my_id"][0].ravel().tolist() == list(range(len(mesh.cells[1])))
    checked = run("verify", "in.vtu", f"out.{suffix}", *flags, "--json")
    assert json.loads(checked.stdout)["cut"] == json.loads(found.stdout)["upper"]


@pytest.mark.parametrize("kind", ["dual", "nodal"])
def test_a_flat_mesh_is_drawn(kind):
    mesh = simplices(2)
    mesh.points[:, 2] = mesh.points[:, 0]  # a slanted plane is flat too
    mesh.write("in.vtu")
    run("partition", "in.vtu", "--parts", 3, *QUICK, "--mesh-graph", kind, "--plot", "p.svg")
    assert all(colour in Path("p.svg").read_text() for colour in ("#1f77b4", "#ff7f0e", "#2ca02c"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("partition volume.vtu --plot p.png", "has tetra cells"),
        ("partition curved.vtu --plot p.png", "curved"),
        ("partition quad.mesh --plot p.png", "needs a mesh with coordinates"),
        ("bound quad.mesh --output p.vtu", "needs a mesh with coordinates"),
        ("partition volume.vtu --output p.stl", "written as .vtu"),
        ("partition cubic.msh --output p.vtu", "no triangle10 cells"),
        ("partition path.graph --mesh-graph nodal", "only for meshes"),
        ("verify quad.mesh points.txt", "--mesh-graph nodal"),
        ("verify volume.vtu volume.vtu", "no field 'part'"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_search(words, message):
    curved = simplices(2)
    curved.points[:, 2] = curved.points[:, 0] ** 2
    curved.write("curved.vtu")
    simplices(3).write("volume.vtu")
    of_cells(("triangle10", range(10)), ("triangle10", range(1, 11))).write("cubic.msh", "gmsh22")
    Path("points.txt").write_text("0\n1\n" * 10)
    for name in ("quad.mesh", "path.graph"):
        shutil.copy(INPUTS / name, name)
    outcome = run(*words.split(), "--parts", 2)
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert "minimum cut" not in outcome.output


@shared
@pytest.mark.parametrize(
    ("name", "dual"),
    [
        ("box.msh", (1105, 1898)),
        ("ex28.msh", (1178, 1715)),
        ("mixedtriquad.msh", (52, 85)),
        ("quadratic_quad.msh", (237, 451)),
        ("t1.msh", (774, 1121)),
        ("acoustic_wg.vtk", (1392, 3724)),
        ("square2d_random.vtu", (1024, 1984)),
        ("metis.mesh", (7434, 10826)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_public_meshes(name, dual):
    assert counts(read_graph(MESHES / name)) == dual


@shared
@pytest.mark.parametrize("name", ["box.msh", "mixedtriquad.msh"])
def test_the_cut_can_be_recounted_from_the_written_mesh(name):
    found = run("partition", MESHES / name, "--parts", 4, *QUICK, "--output", "p.vtu", "--json")
    mesh = meshio.read("p.vtu")
    labels = np.concatenate(mesh.cell_data["part"])
    pairs = sharing(
        [cell.tolist() for block in mesh.cells for cell in block.data], mesh.cells[0].dim
    )
    assert sum(labels[i] != labels[j] for i, j in pairs) == json.loads(found.stdout)["upper"]


@shared
@pytest.mark.skipif(not shutil.which("mpmetis"), reason="needs METIS's programs")
@pytest.mark.parametrize(("kind", "file"), [("dual", "epart"), ("nodal", "npart")])
def test_the_files_of_mpmetis_have_its_own_cut(kind, file):
    shutil.copyfile(MESHES / "metis.mesh", "m.mesh")
    command = ["mpmetis", f"-gtype={kind}", "-ncommon=2", "m.mesh", "8"]
    cut = re.search(r"Edgecut: (\d+)", subprocess.check_output(command, text=True))[1]
    flags = "--parts", 8, "--mesh-graph", kind, "--imbalance", "4%"
    outcome = run("verify", "m.mesh", f"m.mesh.{file}.8", *flags)
    assert outcome.exit_code == 0 and f"\ncut {cut}\n" in outcome.stdout
