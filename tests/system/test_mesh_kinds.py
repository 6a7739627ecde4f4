"""Meshes as people make them: other cells, other planes, and slips that give another domain."""
import itertools
import re
import shlex
import subprocess
import sys

import meshio
import numpy as np
import pytest
from scipy.spatial import Delaunay

from conftest import distance, load
from meshes import box_cells, gmsh, on_mesh, write_mesh
from plotting import drawn

pytestmark = pytest.mark.thorough

OCC = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMin = 0.3; Mesh.MeshSizeMax = 0.3;\n'
SQUARE = OCC + "Rectangle(1) = {0, 0, 0, 1, 1};\n"
CUBE = OCC + "Box(1) = {0, 0, 0, 1, 1, 1};\n"
EXTRUDE = "Extrude {0, 0, 1} {Surface{1}; Layers{2}; Recombine;}\n"
HARMONIC = """
[bulk]
initial = 1 + x - 2*y + 3*z
[probes]
size = integral(1)
skin = integral(1, boundary)
[time]
end = 1
scheme = radau
tolerance = 1e-4
"""
LINEAR_AND_QUADRATIC = [(), ("-order", "2"),
                        ("-order", "2", "-setnumber", "incomplete", "1", "-format", "msh22")]
INCOMPLETE = "DefineConstant[incomplete = 0]; Mesh.SecondOrderIncomplete = incomplete;\n"


def check_sound(result, size, skin, tolerance=1e-12):
    """A crack between the simplices would add to the boundary."""
    assert "mesh" not in result["@warnings"]
    assert result["probes/size"] == pytest.approx([size], rel=tolerance)
    assert result["probes/skin"] == pytest.approx([skin], rel=tolerance)
    wanted = 1 + result["points"] @ [1, -2, 3][:result["points"].shape[1]]
    assert distance(result["u"][-1], wanted) < 1e-10


@pytest.mark.sanitized
@pytest.mark.parametrize("options", LINEAR_AND_QUADRATIC, ids=["linear", "full", "serendipity"])
@pytest.mark.parametrize("geo, kinds, skin", [
    (SQUARE + "Mesh.RecombinationAlgorithm = 0; Recombine Surface{1};", "quad triangle", 4),
    (SQUARE + "Mesh.RecombinationAlgorithm = 0; Recombine Surface{1};" + EXTRUDE,
     "hexahedron wedge", 6),
    (CUBE + "Transfinite Curve{:} = 3; Transfinite Surface{1}; Recombine Surface{1};",
     "pyramid tetra", 6)], ids=["quadrangles", "hexahedra-prisms", "pyramids"])
def test_mixed_cells_are_split_and_conform(dynbc, geo, kinds, skin, options):
    if not options:
        assert set(kinds.split()) <= set(meshio.read(gmsh(dynbc.folder, geo, "-3")).cells_dict)
    path = gmsh(dynbc.folder, INCOMPLETE + geo, "-3", *options)
    check_sound(dynbc.run(on_mesh(path, HARMONIC), "domain.degree=2"), 1, skin)


@pytest.mark.parametrize("options", LINEAR_AND_QUADRATIC[1:], ids=["full", "serendipity"])
def test_curved_hexahedra_keep_their_shape_and_groups(dynbc, options):
    """With straight cells, the volume would be 1.5% short."""
    geo = (INCOMPLETE + OCC + "Disk(1) = {0, 0, 0, 1}; Recombine Surface{1};" + EXTRUDE
           + 'Physical Surface("mantle") = {2}; Physical Surface("wall") = {1:3};'
           + 'Physical Volume("body") = {1}; Physical Volume("again") = {1};')
    probes = "probes.side=integral(1, mantle)", "probes.whole=integral(1, again)"
    result = dynbc.run(on_mesh(gmsh(dynbc.folder, geo, "-3", *options), HARMONIC), *probes,
                       "domain.degree=2", ranks=3)
    check_sound(result, np.pi, 4 * np.pi, 5e-5)
    assert result["probes/side"] == pytest.approx([2 * np.pi], rel=2e-5)
    assert result["probes/whole"] == pytest.approx(result["probes/size"], rel=1e-14)


def test_a_doubly_curved_face_keeps_its_shape(dynbc):
    """Each tetrahedron of the ball is made into four hexahedra."""
    geo = ('SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMin = 0.6;'
           "Mesh.SubdivisionAlgorithm = 2;")
    path = gmsh(dynbc.folder, geo, "-3", "-order", "2")
    result = dynbc.run(on_mesh(path, HARMONIC), "domain.degree=2")
    check_sound(result, 4 * np.pi / 3, 4 * np.pi, 1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_distorted_hexahedra_in_any_numbering(dynbc, seed):
    random, side = np.random.default_rng(seed), 5
    points = np.array(list(np.ndindex(side, side, side))) / (side - 1)
    points += (points * (1 - points) > 0) * random.uniform(-0.07, 0.07, points.shape)
    numbers = random.permutation(len(points))
    around = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    cells = [numbers[np.ravel_multi_index((corner + np.vstack(
        [around, around + [0, 0, 1]][::random.choice([1, -1])])).T, (side,) * 3)]
        for corner in np.ndindex(side - 1, side - 1, side - 1)]
    path = write_mesh(dynbc.folder / "own.msh", points[np.argsort(numbers)],
                      [(5, 0, cell) for cell in cells])
    check_sound(dynbc.run(on_mesh(path, HARMONIC)), 1, 6)


def test_concave_flat_and_collapsed_quadrangles(dynbc):
    points = [(0, 0), (0.2, 0.2), (1, 0), (0, 1), (1, 1), (2, 0), (2, 1), (1.5, 0)]
    cells = [(0, 2, 1, 3), (1, 2, 4, 3), (2, 7, 5, 4), (4, 5, 6, 6)]
    path = write_mesh(dynbc.folder / "own.msh", points, [(3, 0, cell) for cell in cells])
    check_sound(dynbc.run(on_mesh(path, HARMONIC), "domain.degree=2"), 2, 6)


@pytest.mark.parametrize("dim", [2, 3])
def test_cells_from_delaunay_turn_either_way(dynbc, dim):
    random = np.random.default_rng(1)
    points = np.vstack([list(itertools.product([0, 1], repeat=dim)), random.random((30, dim))])
    cells = [(2 * dim - 2, 0, random.permutation(cell)) for cell in Delaunay(points).simplices]
    check_sound(dynbc.run(on_mesh(write_mesh(dynbc.folder / "own.msh", points, cells), HARMONIC)),
                1, 2 * dim)


TURNED = """
[bulk]
initial = 1 + sin(3*{a})*{b}
source = {c}*{a} - u^2
conductivity = 1 + {b}
[boundary]
diffusivity = 0.3
flux = 2
source = {c}*{b}
[probes]
inside = at(u, {point})
leak = integral(outflow(u)*{b}, boundary)
[time]
end = 0.1
tolerance = 1e-6
[output]
initial = yes
"""


@pytest.mark.sanitized
@pytest.mark.parametrize("normal, ranks", [(0, 1), (1, 3), (2, 1)])
def test_a_flat_mesh_in_any_coordinate_plane(dynbc, normal, ranks):
    points, cells = box_cells(5, 4)
    cells = [(2, 0, cell) for cell in cells]
    problem = TURNED.format(a="x", b="y", c=2, point="0.3, 0.7")
    path = write_mesh(dynbc.folder / "own.msh", points, cells)
    usual = dynbc.run(on_mesh(path, problem), "domain.degree=2")
    a, b = (name for name in "xyz" if name != "xyz"[normal])
    problem = TURNED.format(a=a, b=b, c="xyz"[normal],
                            point=", ".join(map(str, np.insert([0.3, 0.7], normal, 2))))
    path = write_mesh(dynbc.folder / "own.msh", np.insert(points, normal, 2, axis=1), cells)
    turned = dynbc.run(on_mesh(path, problem), "domain.degree=2", ranks=ranks)
    for name in "u", "v", "probes/inside", "probes/leak":
        assert distance(turned[name], usual[name]) < 1e-10, name
    assert np.array_equal(turned["points"], usual["points"] if normal == 2 else np.insert(
        usual["points"], normal, 2, axis=1))
    assert 'TopologyType="Triangle_6"' in (dynbc.folder / "out.xdmf").read_text()
    assert 'TopologyType="Edge_3"' in (dynbc.folder / "out.walls.xdmf").read_text()


def test_an_upright_mesh_is_drawn_in_its_plane(dynbc):
    path = gmsh(dynbc.folder, SQUARE + "Rotate{{1, 0, 0}, {0, 0, 0}, Pi/2}{Surface{1};}", "-2")
    dynbc.run(on_mesh(path, HARMONIC), "boundary.transfer=1", "domain.symmetry=cylinder")
    assert load(dynbc.output)["probes/size"] == pytest.approx([np.pi])
    axes = drawn(dynbc.output).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("radius $x$", "$z$")


@pytest.mark.sanitized
@pytest.mark.parametrize("options", ["-save_parametric", "-save_parametric -bin", "-save_topology",
                                     "-save_topology -bin"])
def test_extras_of_format_2(dynbc, options):
    path = gmsh(dynbc.folder, CUBE, "-3", "-format", "msh22", *options.split())
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes())
    check_sound(dynbc.run(on_mesh(path, HARMONIC)), 1, 6)


FRAGMENTS = "BooleanFragments{ Surface{:}; Delete; }{ }"
RING = "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.5};" \
       "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"


@pytest.mark.sanitized
@pytest.mark.parametrize("geo, words, warning", [
    (SQUARE + "Rectangle(2) = {0.5, 0.5, 0, 1, 1};", "", "overlap"),
    (SQUARE + "Rectangle(2) = {0, 0, 0, 1, 1};", "", "overlap"),
    (CUBE + "Sphere(2) = {0.5, 0.5, 0.5, 0.3};", "", "overlap"),
    (SQUARE + "Rectangle(2) = {1, 0.17, 0, 1, 0.5};", "", "touch"),
    (OCC + RING + "Disk(3) = {0, 0, 0, 0.5}; Rotate{{0, 0, 1}, {0, 0, 0}, 0.3}{Surface{3};}", "",
     "touch"),
    (CUBE + "Box(2) = {0.2, 0.2, 1, 0.5, 0.5, 0.5};", "", "touch"),
    (CUBE + "Physical Surface(1) = {1};", "", "has a volume"),
    (SQUARE + "Periodic Curve{2} = {4} Translate{1, 0, 0};", "", "periodic links"),
    (SQUARE + "Rectangle(2) = {1, 0, 0, 1, 1};" + FRAGMENTS
     + 'Physical Curve("all") = Curve{:}; Physical Surface(1) = Surface{:};',
     "boundary.all.rate=1", '"all" lies inside'),
    (SQUARE + "Rectangle(2) = {1, 0, 0, 1, 1};" + FRAGMENTS
     + 'Physical Curve("all") = Curve{:}; Physical Surface(1) = Surface{:};',
     "probes.p=mean(u,all)", '"all" lies inside')])
def test_another_domain_than_was_meant_is_warned_of(dynbc, geo, words, warning):
    problem = on_mesh(gmsh(dynbc.folder, geo, "-3"), HARMONIC)
    told = dynbc("run", problem, *words.split(), ranks=2).stderr
    line, = re.findall(r"warning: .*\bmesh\b.*", told)
    assert warning in line and "Gmsh" in line and line in load(dynbc.output)["@warnings"]
    assert dynbc("check", problem, *words.split()).stderr.count(line) == 1


@pytest.mark.parametrize("geo, pieces", [
    (SQUARE + "Rectangle(2) = {0.5, 0.5, 0, 1, 1};" + FRAGMENTS, "1 piece"),
    (SQUARE + "Rectangle(2) = {1.001, 0, 0, 1, 1};", "2 pieces"),
    (OCC + RING + "Disk(3) = {0, 0, 0, 0.4};", "2 pieces")])
def test_bodies_that_are_joined_or_apart_are_not(dynbc, geo, pieces):
    done = dynbc("check", on_mesh(gmsh(dynbc.folder, geo, "-2"), HARMONIC))
    assert f"# mesh 2-D, {pieces}, " in done.stdout and done.stderr == ""


def test_a_mesh_is_described(dynbc):
    geo = CUBE + 'Physical Volume("core", 7) = {1}; Physical Surface("lid", 3) = {6};'
    problem = on_mesh(gmsh(dynbc.folder, geo, "-3"), HARMONIC)
    words = ("3-D, 1 piece, x from 0 to 1, y from 0 to 1, z from 0 to 1; groups of cells: core (7);"
             " groups of facets: lid (3)\n")
    assert words in dynbc("run", problem).stdout and words in dynbc("check", problem).stdout


@pytest.mark.parametrize("geo, options, cause", [
    ("Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2};", "-1", "is a 1-D mesh"),
    (SQUARE, "-1", "mesh it with gmsh -2"),
    (SQUARE, "-1 -format msh22", "kind = interval"),
    (SQUARE + 'Physical Curve("west") = {4};', "-2", "give the surface or volume a physical group"),
    (SQUARE + 'Physical Curve("west") = {4};', "-2 -format msh22 -save_all", "Mesh.SaveAll"),
    (SQUARE + "Rotate{{1, 0, 0}, {0, 0, 0}, 1}{Surface{1};}", "-2", "into a coordinate plane")])
def test_refusals_name_the_true_cause(dynbc, geo, options, cause):
    message = dynbc.message("check", on_mesh(gmsh(dynbc.folder, geo, *options.split()), HARMONIC),
                            "boundary.west.value=1")
    assert cause in message and "truncated" not in message


@pytest.mark.parametrize("suffix", ["geo", "vtu", "xdmf", "med", "mesh", "msh"])
def test_the_command_that_is_given_converts_the_file(dynbc, suffix):
    path = dynbc.folder / f"it's $1 a.{suffix}"
    points, cells = box_cells(2, 2, 2)
    if suffix == "geo":
        path.write_text(CUBE)
    else:
        meshio.write_points_cells(path, points, [("tetra", cells)])
    command = dynbc.message("check", on_mesh(path, HARMONIC)).partition("makes of it: ")[2]
    define = f"meshio() {{ {sys.executable} -c 'import meshio._cli as c; c.main()' \"$@\"; }}"
    subprocess.run(["bash", "-c", f"{define}; {command}"], check=True, capture_output=True)
    check_sound(dynbc.run(on_mesh(shlex.split(command)[-1], HARMONIC)), 1, 6)
