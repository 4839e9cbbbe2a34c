"""Meshes as Abaqus and gmsh save them."""

import numpy as np
import pytest

from mesh.errors import GeometryError
from mesh.files.foreign import read_mesh
from mesh.gmsh_session import gmsh_model

SQUARE = """*Part, name=Block
*Node
 1, 0., 0.
 2, 2., 0.
 3, 2., 1.
 4, 0., 1.
 9, 50., 50., 7.
*Element, type={kind}
 1, 1, 2, 3, 4
*Element, type=T2D2
 2, 1, 3
*Elset, elset=_PickedSet2, internal, generate
 1, 1, 1
** Section: soil
*Solid Section, elset=_PickedSet2, material="soft clay"
,
*End Part
*Assembly, name=Assembly
*Instance, name=Block-1, part=Block
*End Instance
*Instance, name=Block-2, part=Block
 0., 1., 0.
 0., 1., 0., 0., 1., 1., 90.
*End Instance
*Elset, elset=wall, instance=Block-2
 1,
*End Assembly
"""


def read(path, wanted=(), **more):
    return read_mesh(path, lambda file: file.read_text(encoding="utf-8"), frozenset(wanted), **more)


def volumes(found):
    return pytest.approx(
        dict(zip(found.groups, np.bincount(found.mesh.zone, found.mesh.volumes), strict=True))
    )


def saved(tmp_path, text):
    (tmp_path / "a.inp").write_text(text, encoding="utf-8")
    return tmp_path / "a.inp"


@pytest.mark.parametrize("kind", ["CPE4", "CPE4R", "CPE4P", "CPS4"])
def test_instances_are_shifted_and_then_turned(tmp_path, kind):
    found = read(saved(tmp_path, SQUARE.format(kind=kind)), ["wall"])
    assert volumes(found) == {"soft clay": 2, "wall": 2}
    wall = found.mesh.corners[found.mesh.zone == found.groups.index("wall")].reshape(-1, 2)
    assert np.allclose([wall.min(axis=0), wall.max(axis=0)], [[-1, 1], [0, 3]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE.format(kind="CAX4"), "axisymmetric"),
        (SQUARE.format(kind="CINPE4"), "has CINPE4 elements"),
        (
            SQUARE.format(kind="CPE4").replace("1, 2, 3, 4", "1, 2, 3, 5"),
            "node that it does not list",
        ),
        ("*Node\n1, 0, 0\n5, 4, 0\n*Ngen\n1, 5\n", r"line 4: \*NGEN"),
        ("*Node\n1, 0, zero\n", "below line 1"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, message):
    with pytest.raises(GeometryError, match=message):
        read(saved(tmp_path, text))


def meshed(path, dim, options):
    """A 6 by 2 bed under a 3 by 1 step, with y up. In 3D it is 4 thick, in bricks and wedges."""
    with gmsh_model(1.0) as gmsh:
        occ = gmsh.model.occ
        _, (bed, step) = occ.fragment(
            [(2, occ.addRectangle(0, 0, 0, 6, 2))], [(2, occ.addRectangle(0, 2, 0, 3, 1))]
        )
        occ.synchronize()
        gmsh.model.mesh.setRecombine(*bed[0])
        if dim == 3:
            made = occ.extrude(bed + step, 0, 0, 4, [2], recombine=True)
            bed, step = ([entity] for entity in made if entity[0] == 3)
            occ.synchronize()
        for name, entities in (("all", bed + step), ("clay", bed), ("fill", step)):
            gmsh.model.addPhysicalGroup(dim, [tag for _, tag in entities], name=name)
        gmsh.model.addPhysicalGroup(1, [1], name="base")
        gmsh.model.mesh.generate(dim)
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.write(str(path))
    return path


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.msh", {}),
        ("a.msh", {"SaveAll": 1}),
        ("a.msh", {"MshFileVersion": 2.2}),
        ("a.msh", {"Binary": 1}),
        ("a.inp", {}),
    ],
)
def test_every_export_of_gmsh_gives_the_same_soils(tmp_path, dim, name, options):
    found = read(meshed(tmp_path / name, dim, options), ["all", "clay", "fill"])
    assert volumes(found) == {"clay": 12 * 4 ** (dim - 2), "fill": 3 * 4 ** (dim - 2)}
    # Only the outline is a boundary, so the simplices fit together.
    assert np.linalg.norm(found.mesh.boundary().area_vectors, axis=1).sum() == pytest.approx(
        18 if dim == 2 else 102
    )


def test_a_solid_with_y_up_is_noticed_and_turned(tmp_path):
    path = meshed(tmp_path / "a.msh", 3, {})
    assert read(path).lies_on_its_side
    turned = read(path, y_up=True)
    assert not turned.lies_on_its_side and np.ptp(turned.mesh.nodes, axis=0) == pytest.approx(
        [6, 4, 3]
    )
