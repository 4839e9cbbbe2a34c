"""A trench's panel and its guide walls in any section, and the mesh of that section along them.

y runs along the trench from the middle of the panel, which is a plane of symmetry.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import shapely

from mesh.errors import MeshingError
from mesh.gmsh_session import follow_sizes, generate, gmsh_model
from mesh.section import Section
from mesh.section_mesh import pieces
from mesh.shapes.trench import TrenchShape
from mesh.shapes.valley import prism
from mesh.simplex import Floats, Ints, Mesh
from mesh.sizing import GRADING, SizeField, stretch_of

STRUT = 0.1  # m deep. So thin a strip passes little shear from one wall to the other.


class Part(IntEnum):
    GROUND = 0
    DUG = 1
    WALL = 2
    STRUT = 3


@dataclass(frozen=True)
class GuideWalls:
    """Elevations in m. They are endless, and strutted along the panel."""

    top: float
    toe: float
    width: float

    @property
    def struts(self) -> list[tuple[float, float]]:
        """The bottom and top of each row: one at the toe, and one at the top if there is room."""
        rows = [(self.toe, self.toe + STRUT), (self.top - STRUT, self.top)]
        return rows[: 1 + (self.top - self.toe >= 3 * STRUT)]


@dataclass(frozen=True)
class Panel:
    trench: TrenchShape
    walls: GuideWalls | None
    sky: float  # an elevation above all ground

    def parts(self, points: Floats) -> Ints:
        """The `Part` that each point lies in."""
        half, local = self.trench.panel, self.trench.local(points)
        dug = (np.abs(local[:, :-1]) < half[:-1]).all(axis=1) & (local[:, -1] > -half[-1])
        parts, z, behind = dug * int(Part.DUG), points[:, -1], np.abs(local[:, 0]) - half[0]
        if (walls := self.walls) is not None:
            parts[(behind > 0) & (behind < walls.width) & (z > walls.toe)] = Part.WALL
            for bottom, top in walls.struts:
                parts[dug & (z > bottom) & (z < top)] = Part.STRUT
        return np.asarray(parts)

    def wall_lines(self) -> list[Floats]:
        """The outlines of the guide walls."""
        if (walls := self.walls) is None:
            return []
        x, half = self.trench.centre[0], self.trench.width / 2
        return [
            self._pit(x + side * half, x + side * (half + walls.width), walls.toe)
            for side in (-1, 1)
        ]

    def lines(self) -> list[Floats]:
        """What element edges must follow in a section through the panel."""
        (x, ground), half = self.trench.centre, self.trench.width / 2
        levels = [ground - depth for depth in self.trench.levels]
        levels += [z for row in (self.walls.struts if self.walls else []) for z in row]
        across = [np.array([[x - half, z], [x + half, z]]) for z in sorted(set(levels))]
        pit = self._pit(x - half, x + half, ground - self.trench.depth)
        return [pit, *self.wall_lines(), *across]

    def _pit(self, left: float, right: float, floor: float) -> Floats:
        return np.array([[left, self.sky], [left, floor], [right, floor], [right, self.sky]])


def mesh_along_panel(
    section: Section,
    panel: Panel,
    lines: Sequence[Floats],
    ends: Sequence[tuple[Floats, float]],
    size: tuple[float, float],
    sizes: SizeField | None = None,
) -> Mesh:
    """Tetrahedra in the section's zones, of the first `size` at the wall and at most the second.

    `ends` are the lines of loads, each with the y at which it stops.
    """
    trench, stretch = panel.trench, stretch_of(sizes, 3)
    origin, half, far = np.insert(section.origin, 1, 0.0), trench.panel[1], trench.block[1]
    reaches = (0.0, half, panel.lines()), (half, far, panel.wall_lines())
    with gmsh_model(size[1]) as gmsh:
        occ, solids, zones = gmsh.model.occ, list[tuple[int, int]](), list[int]()
        try:
            for start, stop, more in reaches:
                for zone, piece in pieces(section, [*lines, *more]):
                    rings = (shapely.get_coordinates(r)[:-1] for r in shapely.get_rings(piece))
                    face = [np.insert(ring, 1, start, axis=1) for ring in rings]
                    solids.append(prism(occ, face, (0, stop - start, 0), stretch))
                    zones.append(zone)
            marks = []
            for line, y in ends:
                placed = np.insert(np.round(line - section.origin, 6), 1, y, axis=1) / stretch
                points = [occ.addPoint(*point) for point in placed]
                marks += [(1, occ.addLine(*points[n : n + 2])) for n in range(len(points) - 1)]
            children = occ.fragment(solids, marks)[1]
            occ.synchronize()
        except Exception as error:  # gmsh raises nothing narrower
            raise MeshingError(f"gmsh could not fit the panel to the section: {error}") from error
        if sizes is not None:
            follow_sizes(gmsh, sizes, origin / stretch)
        else:
            fields, middle = gmsh.model.mesh.field, np.insert(trench.centre, 1, 0.0) - origin
            box = fields.add("Box")
            for axis, at, reach in zip("XYZ", middle, trench.fine, strict=True):
                fields.setNumber(box, f"{axis}Min", at - reach)
                fields.setNumber(box, f"{axis}Max", at + reach)
            fields.setNumber(box, "VIn", size[0])
            fields.setNumber(box, "VOut", size[1])
            fields.setNumber(box, "Thickness", (size[1] - size[0]) / GRADING)
            fields.setAsBackgroundMesh(box)
        volumes = {
            tag: zone for zone, parts in zip(zones, children, strict=False) for _, tag in parts
        }
        return generate(gmsh, volumes, origin / stretch).stretched(stretch)
