import numpy as np
import pytest

from mesh.errors import GeometryError
from mesh.section import Section
from tests.models import plane_mesh

BASE = [[0, -5], [50, -5], [50, 0], [32, 0], [0, 0]]
FILL = [[0, 0], [32, 0], [12, 10], [0, 10]]

DRAWINGS = {
    "clockwise": (BASE[::-1], FILL[::-1]),
    "closed, with repeated points": ([*BASE, BASE[0]], [FILL[0], FILL[1], *FILL[1:]]),
    "vertex on an edge": ([[0, -5], [50, -5], [50, 0], [0, 0]], FILL),
    "gap": (BASE, [[0, 0.003], [32, 0.002], [12, 10], [0, 10]]),
    "overlap": ([[0, -5], [50, -5], [50, 0], [0, 0]], [[0.002, -0.004], [32, -0.003], *FILL[2:]]),
    "a micron apart": (BASE, [[0, 1e-6], [32, 1e-6], [12, 10], [0, 10]]),
    "map coordinates": (
        np.add(BASE, [583211.37, 2311540.81]),
        np.add(FILL, [583211.37, 2311540.81]),
    ),
}


@pytest.mark.parametrize("drawing", DRAWINGS)
def test_drawing_gives_one_joined_mesh(drawing):
    mesh = plane_mesh(*DRAWINGS[drawing])
    assert np.bincount(mesh.zone, mesh.volumes) == pytest.approx([250, 220], rel=1e-3)
    outline = np.linalg.norm(mesh.boundary().area_vectors, axis=1).sum()
    assert outline == pytest.approx(50 + 5 + 18 + np.hypot(20, 10) + 12 + 15, rel=1e-3)
    assert mesh.sizes.min() > 0.5


@pytest.mark.parametrize(
    ("polygons", "message"),
    [
        ([[[0, 0], [10, 10], [10, 0], [0, 10]]], r"crosses or touches itself at \(5.00, 5.00\)"),
        ([[[0, 0], [20, 10], [20, 0], [0, 2]]], r"crosses or touches itself at \(3.33, 1.67\)"),
        ([[[0, 0], [5, 5], [10, 10]]], "no area"),
        ([BASE, np.subtract(FILL, [0, 0.5])], r"overlaps zones\[1\] by 15.8 m²"),
        ([BASE, FILL, FILL], r"overlaps zones\[2\]"),
        ([BASE, np.add(FILL, [0, 0.2])], "gap of 0.2 m"),
        ([BASE, [[10, 0], [15, 5], [5, 5]]], "shares no edge"),
        ([BASE, [[0, 0], [5, 0], [6, 1], [7, 0], *FILL[1:]]], r"hole at \(6.00, 0.50\)"),
        ([BASE, [[0, 0], [10, 0], [32, 0.3], *FILL[2:]]], r"crack at \(10.00, 0.00\)"),
        (
            [BASE, [[0, 0], [9, 0], [9, 5], [0, 5]], [[9.04, 0], [20, 0], [9.04, 5]]],
            r"crack at \(9.02",
        ),
    ],
)
def test_real_faults_are_refused_with_their_place(polygons, message):
    with pytest.raises(GeometryError, match=message):
        Section.from_polygons([np.array(polygon, float) for polygon in polygons])


def test_no_cell_crosses_a_water_line():
    line = np.array([[0, 7], [20, 2], [50, 2]])
    mesh = plane_mesh(BASE, FILL, lines=[line])
    head = np.interp(mesh.corners[..., 0], *line.T) - mesh.corners[..., 1]
    assert ((head.min(axis=1) > -1e-9) | (head.max(axis=1) < 1e-9)).all()


def test_a_water_line_that_grazes_the_ground_makes_no_slivers():
    mesh = plane_mesh(BASE, FILL, lines=[[[0, 9.998], [12.003, 10], [32, 0.004], [50, -0.002]]])
    assert mesh.sizes.min() > 0.5


def test_meshing_is_repeatable_and_leaves_the_callers_gmsh_alone():
    import gmsh

    first = plane_mesh(FILL)
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("theirs")
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        assert np.array_equal(plane_mesh(FILL).nodes, first.nodes)
        assert (gmsh.model.getCurrent(), gmsh.option.getNumber("Mesh.ElementOrder")) == (
            "theirs",
            2,
        )
    finally:
        gmsh.finalize()
