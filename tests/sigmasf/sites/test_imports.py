"""Zones from drawings, and meshes from other programs."""

import ezdxf
import meshio
import numpy as np
import pytest

import sigmasf
from sigmasf.model.reader import ModelFile
from sigmasf.planning.setup import Setup
from tests.models import BLOCK, GL1, any_mesh, plane_mesh, slope, soil

OUTLINE = [(0, 0), (100, 0), (55, 20), (45, 20)]
CORE = [(42, 0), (58, 0), (52, 20), (48, 20)]
SHELLS = [(0, 0), (42, 0), (48, 20), (45, 20)], [(58, 0), (100, 0), (55, 20), (52, 20)]


def drawing(tmp_path, draw, units=6, **table):
    document = ezdxf.new(units=units)
    draw(document.modelspace())
    document.saveas(tmp_path / "dam.dxf")
    materials = {"đá đổ": soil(), "clay": soil()}
    layers = {"SHELL": "đá đổ"}
    return {
        "format": 1,
        "materials": materials,
        "drawing": {"file": tmp_path / "dam.dxf", "layers": layers, **table},
    }


def closed(space, layer, ring, scale=1):
    space.add_lwpolyline((scale * np.array(ring)).tolist(), close=True, dxfattribs={"layer": layer})


def loose(space, layer, ring, edges=range(4), gap=0.0):
    for edge in edges:
        space.add_line(np.add(ring[edge], gap), ring[(edge + 1) % 4], dxfattribs={"layer": layer})


def polylines(space, scale=1):
    for layer, ring in (("Clay", CORE), ("SHELL", SHELLS[0]), ("SHELL", SHELLS[1])):
        closed(space, layer, ring, scale)
    space.add_text("Mặt cắt", dxfattribs={"layer": "SHELL"})
    space.add_line((0, -5), (100, -5), dxfattribs={"layer": "DIMENSIONS"})


def in_a_block(space):
    block = space.doc.blocks.new("core")
    closed(block, "0", np.array(CORE) - [10, 0])
    space.add_blockref("core", (10, 0), dxfattribs={"layer": "clay"})
    closed(space, "SHELL", OUTLINE)


@pytest.mark.parametrize(
    ("draw", "units"),
    [
        (polylines, 6),
        (polylines, 0),
        (lambda space: polylines(space, 1000), 4),
        (lambda space: polylines(space, 1000), 0),
        (in_a_block, 6),
        (lambda space: (loose(space, "SHELL", OUTLINE, gap=0.002), loose(space, "clay", CORE)), 6),
        (lambda space: (loose(space, "SHELL", OUTLINE), loose(space, "clay", CORE, (1, 3))), 6),
    ],
)
def test_every_way_of_drawing_gives_the_same_zones(tmp_path, draw, units):
    made = Setup.of(ModelFile.read(drawing(tmp_path, draw, units)))
    mesh, clay = made.domain.mesh, np.array([zone.material == "clay" for zone in made.site.zones])
    assert mesh.volumes[clay[mesh.zone]].sum() == pytest.approx(200, rel=1e-3)
    assert mesh.volumes.sum() == pytest.approx(1100, rel=1e-3)


@pytest.mark.parametrize(
    ("draw", "units", "table", "message"),
    [
        (polylines, 4, {}, "drawing.units: is missing"),
        (lambda space: None, 6, {}, "drawing.file: shows no lines in model space"),
        (polylines, 6, {"layers": {"SHEL": "clay"}}, "layers.SHEL: .*Did you mean 'SHELL'"),
        (lambda space: loose(space, "SHELL", OUTLINE, (0, 1, 2)), 6, {}, "Close them near"),
        (
            lambda s: (closed(s, "SHELL", OUTLINE), closed(s, "clay", np.add(CORE, [0, 5]))),
            6,
            {},
            "overlap around",
        ),
    ],
)
def test_bad_drawings(tmp_path, draw, units, table, message):
    with pytest.raises(sigmasf.InputError, match=message):
        sigmasf.check(drawing(tmp_path, draw, units, **table))


def meshed(path, **tables):
    return {
        "format": 1,
        "materials": {"soil": soil(tension_cutoff=False)},
        "mesh": {"file": path},
        **tables,
    }


@pytest.mark.parametrize("name", ["slope.vtu", "slope.msh", "slope.inp"])
def test_a_linear_mesh_gives_the_factor_of_its_quadratic_twin(solve, tmp_path, name):
    plane = plane_mesh(GL1, size=2.0)
    tags = {
        key: [np.ones(len(plane.cells), dtype=int)] for key in ("gmsh:physical", "gmsh:geometrical")
    }
    linear = meshio.Mesh(
        np.pad(plane.nodes, ((0, 0), (0, 1))),
        [("triangle", plane.cells[:, 2::-1])],
        cell_data=tags,
    )
    linear.write(tmp_path / name, "gmsh22" if name.endswith("msh") else None)
    expected = solve(slope()).msf
    assert solve(meshed(tmp_path / name, safety={"flow": "associated"})).msf == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1258"])
@pytest.mark.parametrize("included", [False, True])
def test_an_abaqus_file_is_not_read_in_this_machines_code_page(tmp_path, encoding, included):
    name = "đâ\u0301t" if encoding == "cp1258" else "đất"  # cp1258 keeps the tone mark apart
    nodes = "*NODE\n1, 0, 0\n2, 4, 0\n3, 4, 2\n4, 0, 2\n"
    cells = f'*ELEMENT, TYPE=CPS3\n1, 1, 2, 3\n2, 1, 3, 4\n*ELSET, ELSET="{name}"\n1, 2\n'
    (tmp_path / "cells.inp").write_bytes(cells.encode(encoding))
    whole = nodes + ("*Include, input=cells.inp\n" if included else cells)
    (tmp_path / "block.inp").write_bytes(whole.encode(encoding))
    model = meshed(tmp_path / "block.inp") | {"materials": {"đất": soil(), "đá": soil()}}
    assert [zone.material for zone in ModelFile.read(model).model.zones] == ["đất"]


def test_an_included_file_is_part_of_the_model_and_of_its_results(tmp_path):
    nodes = "*NODE\n1, 0, 0\n2, 4, 0\n3, 4, 2\n4, 0, 2\n*Include, input=cells.inp\n"
    (tmp_path / "block.inp").write_text(nodes, encoding="utf-8")
    model = meshed(tmp_path / "block.inp", phases=[{"name": "weight", "type": "gravity"}])
    model["materials"] = {"a": soil(E=1e4), "b": soil(E=2e4)}
    settled = []
    for name in "ab":
        cells = f"*ELEMENT, TYPE=CPS3\n1, 1, 2, 3\n2, 1, 3, 4\n*ELSET, ELSET={name}\n1, 2\n"
        (tmp_path / "cells.inp").write_text(cells, encoding="utf-8")
        results = sigmasf.run(model, tmp_path / "out", pictures=False)
        settled.append(results.phase("weight")["max_displacement"])
    assert settled[0] == pytest.approx(2 * settled[1])
    (tmp_path / "cells.inp").unlink()
    assert sigmasf.write_report(results, tmp_path / "a.html").is_file()


def test_tetrahedra_in_two_groups_settle_as_a_column(solve, tmp_path):
    solid = any_mesh(3, BLOCK, [[0, 4], [6, 4], [6, 6], [0, 6]])
    apart = np.arange(4 * len(solid.cells)).reshape(-1, 4)  # every cell with nodes of its own
    meshio.Mesh(
        solid.corners.reshape(-1, 3), [("tetra", apart)], cell_data={"zone": [solid.zone + 1]}
    ).write(tmp_path / "block.vtu")
    model = meshed(
        tmp_path / "block.vtu",
        supports={"ends": "roller"},
        phases=[{"name": "weight", "type": "gravity"}],
    )
    model["materials"] = {"a": soil(c=500, nu=0), "b": soil(c=500, nu=0, gamma=10)}
    with pytest.raises(sigmasf.InputError, match=r"mesh.groups: gives no material to 1, 2"):
        solve(model)
    model["mesh"]["groups"] = {"1": "a", "2": "b"}
    assert solve(model).phase("weight")["max_displacement"] == pytest.approx((20 + 80 + 160) / 1e5)


def test_a_damaged_or_torn_mesh_is_refused(tmp_path):
    (tmp_path / "bad.msh").write_text("not a mesh", encoding="utf-8")
    with pytest.raises(sigmasf.InputError, match=r"mesh.file: cannot be read as a mesh"):
        sigmasf.check(meshed(tmp_path / "bad.msh"))
    points = [[0, 0, 0], [2, 0, 0], [0, 2, 0], [1, 1, 0], [2, 2, 0.0]]
    meshio.Mesh(points, [("triangle", [[0, 1, 2], [1, 4, 3], [3, 4, 2]])]).write(
        tmp_path / "torn.vtu"
    )
    with pytest.raises(sigmasf.InputError, match="meet without sharing nodes"):
        sigmasf.check(meshed(tmp_path / "torn.vtu"))


def test_a_lens_inside_a_core_is_kept(tmp_path):
    lens = [(48, 5), (52, 5), (52, 8), (48, 8)]
    rings = (("SHELL", OUTLINE), ("clay", CORE), ("SHELL", lens))
    made = Setup.of(
        ModelFile.read(drawing(tmp_path, lambda s: [closed(s, *ring) for ring in rings]))
    )
    mesh, clay = made.domain.mesh, np.array([zone.material == "clay" for zone in made.site.zones])
    assert mesh.volumes[clay[mesh.zone]].sum() == pytest.approx(200 - 12)
