"""Slopes in 3D: published sections between rollers, and the convex slope of Sysala and others."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from mesh.section import Section
from mesh.shapes.valley import ValleyShape, mesh_valley
from sigmasf.files import scratch_folder
from validation.suite import Check, Model, model, solved, suite_of

LENGTH = 30.0  # m between the rollers
SYSALA = "Sysala et al. (2025)"
# His slope's section at both ends, as (x, elevation), with γ, c, φ, E and ν.
_CONVEX = {
    "foundation": ([[-175, 0], [30, 0], [30, 20], [-175, 20]], (22, 15, 38, 5e4, 0.3)),
    "weaker": ([[-175, 20], [30, 20], [30, 30], [-175, 30]], (21, 10, 35, 5e4, 0.3)),
    "body": ([[-115, 30], [30, 30], [30, 60], [-55, 60]], (20, 18, 32, 2e4, 0.33)),
    "cover": ([[-120, 30], [-115, 30], [-55, 60], [-60, 60]], (19, 15, 30, 1e4, 0.33)),
}
_HALF, _BULGE = 43.3, 25.0  # m: half its length, and how far its middle stands out


def extruded(data: Model, length: float) -> Model:
    """A section swept along a level floor, with rollers at both ends."""
    floor = min(y for zone in data["zones"] for _, y in zone["polygon"])
    return {**data, "valley": {"profile": [[0, floor], [length, floor]], "ends": "roller"}}


def _between_rollers(case: str) -> list[Check]:
    data = model("slopes", case) | {"safety": {"flow": "associated"}, "lem": {"compare": False}}
    with solved(data) as results:
        section = results.msf or math.nan
    with solved(extruded(data, LENGTH)) as results:
        solid = results.phase()
    return [
        Check.near("associated ΣMsf", "its section", section, solid["msf"], 0.02),
        Check.within(
            "mesh_error", "the gap to that", 1 - section / solid["msf"], 0.02, solid["mesh_error"]
        ),
    ]


def _convex_mesh(path: Path) -> None:
    """A coarse and even mesh, as a user might make. By symmetry it is of one half."""
    import meshio

    section = Section.from_polygons([np.array(zone, float) for zone, _ in _CONVEX.values()])
    half = mesh_valley(section, ValleyShape(np.array([[0.0, 0.0], [_HALF, 0.0]])), 35.0, [])
    nodes = half.nodes.copy()
    on_face = np.interp(nodes[:, 0], [-175, -120, -55, 30], [0, 1, 1, 0])
    nodes[:, 0] -= _BULGE * on_face * (1 - nodes[:, 1] / _HALF)
    tags = {key: [half.zone + 1] for key in ("gmsh:physical", "gmsh:geometrical")}
    meshio.Mesh(nodes, [("tetra", half.corner_nodes)], cell_data=tags).write(path, "gmsh22")


def _convex_slope() -> list[Check]:
    """His quadratic meshes give 1.579 with 913,000 unknowns, and point to about 1.53."""
    materials = {
        name: dict(zip(("gamma", "c", "phi", "E", "nu"), values, strict=True), tension_cutoff=False)
        for name, (_, values) in _CONVEX.items()
    }
    with scratch_folder() as folder:
        _convex_mesh(folder / "convex.msh")
        groups = {str(number): name for number, name in enumerate(_CONVEX, 1)}
        data = {
            "format": 1,
            "materials": materials,
            "mesh": {"file": str(folder / "convex.msh"), "groups": groups},
            "supports": {"base": "roller", "ends": "roller"},
            "safety": {"flow": "davis"},
        }
        with solved(data) as results:
            safety = results.phase()
    return [
        Check.within("Davis ΣMsf", SYSALA, 1.52, 1.58, safety["msf"]),
        Check.within(
            "thousands of unknowns in one half",
            "913 in his whole",
            -math.inf,
            150,
            safety["unknowns"] / 1e3,
        ),
    ]


_CASES: dict[str, Callable[[], list[Check]]] = {
    f"{case} between rollers": partial(_between_rollers, case)
    for case in ("gl1", "gl5_L0.7", "acads_1c")
}
SOLIDS = suite_of(
    "Slopes in 3D", _CASES | {"convex slope": _convex_slope}, quick=("gl5_L0.7 between rollers",)
)
