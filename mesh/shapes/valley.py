"""A section swept across a valley: y runs along the dam's axis and z points up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import Polygon

from mesh.errors import MeshingError
from mesh.gmsh_session import follow_sizes, generate, gmsh_model
from mesh.section import Section
from mesh.section_mesh import pieces
from mesh.simplex import Floats, Mesh
from mesh.sizing import SizeField, stretch_of


@dataclass(frozen=True, eq=False)
class ValleyShape:
    """The rigid rock's surface as (y, elevation), with y rising."""

    profile: Floats

    @property
    def is_symmetric(self) -> bool:
        y, z = self.profile.T
        return bool(np.abs(np.interp(y[0] + y[-1] - y, y, z) - z).max() < 0.01)

    @property
    def deepest(self) -> float:
        """The y in the middle of its floor."""
        y, z = self.profile.T
        floor = y[z < z.min() + 0.01]
        middle = 0.5 * (floor[0] + floor[-1])
        return float(middle if np.interp(middle, y, z) < z.min() + 0.01 else floor[0])

    def half(self) -> "ValleyShape":
        y, z = self.profile.T
        middle = 0.5 * (y[0] + y[-1])
        return ValleyShape(
            np.vstack([[middle, np.interp(middle, y, z)], self.profile[y > middle + 0.01]])
        )

    def opening(self, top: float) -> Polygon:
        """The space above the rock, up to `top`."""
        (first, _), (last, _), sky = (
            self.profile[0],
            self.profile[-1],
            max(top, self.profile[:, 1].max()) + 1,
        )
        return Polygon([*self.profile, (last, sky), (first, sky)])

    def volume(self, section: Section) -> float:
        """Of the swept section, from slices."""
        (left, bottom), (right, top) = section.bounds
        z = np.linspace(bottom, top, 101)[:-1] + (top - bottom) / 200
        outline = shapely.transform(section.outline, lambda points: points + section.origin)

        def widths(shape: Polygon, low: float, high: float) -> Floats:
            lines = shapely.linestrings([[(low, level), (high, level)] for level in z])
            return np.asarray(shapely.length(shapely.intersection(shape, lines)))

        across = widths(self.opening(top), *self.profile[[0, -1], 0])
        return float(widths(outline, left, right) @ across * (top - bottom) / 100)


def mesh_valley(
    section: Section,
    valley: ValleyShape,
    size: float,
    lines: Sequence[Floats],
    sizes: SizeField | None = None,
) -> Mesh:
    """Tetrahedra whose faces follow the zones and the lines, wherever they lie above the rock."""
    (left, _), (right, top) = section.bounds
    origin = np.array([section.origin[0], valley.profile[0, 0], section.origin[1]])
    length, stretch = float(np.ptp(valley.profile[:, 0])), stretch_of(sizes, 3)
    with gmsh_model(size) as gmsh:
        occ, solids, zones = gmsh.model.occ, list[tuple[int, int]](), list[int]()
        rim = shapely.get_coordinates(valley.opening(top))[:-1] - origin[1:]
        space = prism(occ, [np.insert(rim, 0, -1.0, axis=1)], (right - left + 2, 0, 0), stretch)
        try:
            for zone, piece in pieces(section, lines):
                rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(piece))
                bar = prism(
                    occ,
                    [np.insert(ring, 1, 0.0, axis=1) for ring in rings],
                    (0, length, 0),
                    stretch,
                )
                cut, _ = occ.intersect([bar], [space], removeTool=False)
                solids, zones = solids + cut, zones + [zone] * len(cut)
            occ.remove([space], recursive=True)
            children = occ.fragment(solids, [])[1] if len(solids) > 1 else [solids]
            occ.synchronize()
        except Exception as error:  # gmsh raises nothing narrower
            raise MeshingError(f"gmsh could not fit the section to the valley: {error}") from error
        if sizes is not None:
            follow_sizes(gmsh, sizes, origin / stretch)
        volumes = {
            tag: zone for zone, parts in zip(zones, children, strict=True) for _, tag in parts
        }
        return generate(gmsh, volumes, origin / stretch).stretched(stretch)


def prism(
    occ: Any, rings: list[Floats], sweep: tuple[float, float, float], stretch: Floats
) -> tuple[int, int]:
    """The solid that a plane face with these rings sweeps out."""
    loops = []
    for ring in rings:
        points = [occ.addPoint(*point) for point in ring / stretch]
        loops.append(
            occ.addCurveLoop(
                [occ.addLine(a, b) for a, b in zip(points, np.roll(points, -1), strict=True)]
            )
        )
    swept = occ.extrude([(2, occ.addPlaneSurface(loops))], *(np.array(sweep) / stretch))
    return next((dim, tag) for dim, tag in swept if dim == 3)
