"""Meshes of plane sections, with element edges along water lines and at the ends of loads."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely import Polygon

from mesh.gmsh_session import follow_sizes, generate, gmsh_model
from mesh.section import Section
from mesh.simplex import Floats, Mesh
from mesh.sizing import CELL_VOLUME, GRADING, SizeField
from mesh.snapping import snap

DEFAULT_CELLS = 700


def default_size(section: Section) -> float:
    """The size that gives about DEFAULT_CELLS triangles."""
    return float(np.sqrt(section.outline.area / (DEFAULT_CELLS * CELL_VOLUME[2])))


def mesh_section(
    section: Section,
    size: float,
    lines: Sequence[Floats] = (),
    sizes: SizeField | None = None,
    finer: Mapping[int, float] | None = None,
    tips: Sequence[tuple[Floats, float]] = (),
) -> Mesh:
    """Triangles of `size`, or of `sizes` where those are smaller, that cross none of `lines`.

    Without `sizes`, the zones of `finer` have their own size, and elements shrink towards each
    point of `tips`, to the size that goes with it.
    """
    with gmsh_model(size) as gmsh:
        zone_of_surface = _draw(gmsh, pieces(section, lines))
        if sizes is not None:
            follow_sizes(gmsh, sizes, section.origin)
        elif finer or len(tips):
            finer, near = finer or {}, [(tip - section.origin, least) for tip, least in tips]
            _limit_sizes(
                gmsh,
                {tag: finer[zone] for tag, zone in zone_of_surface.items() if zone in finer},
                size,
                near,
            )
        return generate(gmsh, zone_of_surface, section.origin)


def pieces(section: Section, lines: Sequence[Floats]) -> list[tuple[int, Polygon]]:
    """The zones cut along the lines, as (zone, piece); neighbours share their vertices."""
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(section.zones)]
    local = [np.round(line - section.origin, 6) for line in lines]
    paths = snap(local, section.tolerance, fixed=rings)
    edges = shapely.union_all([shapely.linestrings(path) for path in paths if len(path) > 1])
    # Snapping may have bent a zone's edge through a line's vertex, so look the zone up with slack.
    bent = shapely.make_valid([Polygon(path) for path in paths[: len(rings)]])
    owner = np.repeat(
        np.arange(len(section.zones)), shapely.get_num_interior_rings(section.zones) + 1
    )
    found = []
    for piece in shapely.get_parts(shapely.polygonize(shapely.get_parts(edges))):
        around = owner[shapely.contains(bent, piece.representative_point())]
        inside = np.flatnonzero(np.bincount(around) % 2)  # a zone's hole cancels its outer ring
        if len(inside):
            found.append((int(inside[0]), piece))
    return found


def _draw(gmsh: Any, parts: list[tuple[int, Polygon]]) -> dict[int, int]:
    geo = gmsh.model.geo
    points: dict[tuple[float, ...], int] = {}
    curves: dict[tuple[int, int], int] = {}

    def loop(ring: shapely.LinearRing) -> int:
        for xy in ring.coords:
            if xy not in points:
                points[xy] = geo.addPoint(*xy, 0.0)
        path = list(pairwise(points[xy] for xy in ring.coords))
        for start, end in path:
            if (start, end) not in curves:
                curves[start, end] = geo.addLine(start, end)
                curves[end, start] = -curves[start, end]
        return int(geo.addCurveLoop([curves[edge] for edge in path]))

    surfaces = {
        geo.addPlaneSurface([loop(ring) for ring in shapely.get_rings(piece)]): zone
        for zone, piece in parts
    }
    geo.synchronize()
    return surfaces


def _limit_sizes(
    gmsh: Any, sizes: Mapping[int, float], largest: float, tips: list[tuple[Floats, float]]
) -> None:
    fields, limits = gmsh.model.mesh.field, []
    for size in set(sizes.values()):
        limits.append(fields.add("Constant"))
        fields.setNumber(limits[-1], "VIn", size)
        fields.setNumber(limits[-1], "VOut", largest)
        fields.setNumbers(limits[-1], "SurfacesList", [tag for tag in sizes if sizes[tag] == size])
    for (x, y), least in tips:
        limits.append(fields.add("MathEval"))
        distance = f"sqrt((x - {abs(x):.6f})^2 + (y - {abs(y):.6f})^2)"
        fields.setString(limits[-1], "F", f"{least:.6f} + {GRADING} * {distance}")
    finest = fields.add("Min")
    fields.setNumbers(finest, "FieldsList", limits)
    fields.setAsBackgroundMesh(finest)
