"""The site of a model made of [[zones]]."""

import numpy as np
import shapely
from shapely.ops import substring

from fem.stage import SurfaceLoad
from fem.supports import LineSupport, Supports
from mesh.errors import GeometryError
from mesh.section import Section
from mesh.section_mesh import default_size, mesh_section
from mesh.simplex import Floats, Mesh
from mesh.sizing import CELL_VOLUME, SizeField
from mesh.snapping import without_repeats
from mesh.water import WaterLine
from sigmasf.analysis.site import Site, SiteZone
from sigmasf.analysis.soils import Soils
from sigmasf.errors import BadKey
from sigmasf.model import schema


class SectionSite(Site):
    """A plane section. Its mesh has edges along every water line of every phase."""

    def __init__(self, model: schema.Model) -> None:
        try:
            self.section = Section.from_polygons([np.array(zone.polygon) for zone in model.zones])
        except GeometryError as error:
            raise BadKey(f"zones[{(error.zone or 0) + 1}].polygon", f"{error}.") from None
        self.dim, self.size = 2, model.mesh.size or default_size(self.section)
        self._water_gamma = model.water.gamma
        self._lines: list[Floats] = []
        self._slack = 2 * self.section.tolerance  # a point and the edge near it may both move
        self.water = self.water_line("water.line", model.water.line)
        self.soils, self.zones = Soils(model), []
        for number, zone in enumerate(model.zones, 1):
            soil = self.soils[zone.material]
            water = self.water_line(f"zones[{number}].water_line", zone.water_line)
            self.zones.append(SiteZone(zone.name, zone.material, soil, zone.dry, water))
        self.loads = [
            (load.name, self._load(f"loads[{number}]", load))
            for number, load in enumerate(model.loads, 1)
        ]
        self.supports = self._supports(model.supports)

    def mesh(self, sizes: SizeField | None = None) -> Mesh:
        return mesh_section(self.section, self.size, self._lines, sizes)

    def first_sizes(self, points: Floats) -> Floats:
        return np.full(len(points), self.size)

    def expected_cells(self) -> float:
        return float(self.section.outline.area / (CELL_VOLUME[2] * self.size**2))

    def water_line(self, key: str, points: schema.Line | None) -> WaterLine | None:
        """A water line typed in either direction; the mesh will follow it."""
        if points is None:
            return None
        line = without_repeats(np.array(points))
        line = line if line[0, 0] <= line[-1, 0] else line[::-1]
        if (backwards := np.flatnonzero(np.diff(line[:, 0]) <= 0)).size:
            x, y = line[backwards[0] + 1]
            raise BadKey(
                key,
                f"turns back or is upright at ({x:g}, {y:g}). List its points from one side to the "
                "other; for a jump in head, give the zones a water_line each.",
            )
        water = WaterLine(line, self._water_gamma)
        self._lines.append(water.between(*self.section.bounds[:, 0]))
        return water

    def _load(self, key: str, load: schema.Load) -> SurfaceLoad:
        if load.at is not None:
            line = self._strip(key, load.at, load.width)
            force = np.array([load.force_x, -(load.force or 0.0)])
            traction = np.tile(force / shapely.linestrings(line).length, (len(line), 1))
        else:
            line = np.array(load.line)
            traction = np.column_stack([np.zeros(len(line)), -np.resize(load.q or [], len(line))])
            self._require_on_edges(f"{key}.line", line, self.section.zones, "the ground")
        self._lines += [point[None] for point in line]
        return SurfaceLoad(line, traction, self._slack)

    def _strip(self, key: str, at: list[float], width: float) -> Floats:
        """The stretch of ground, `width` long, that carries a force at a point."""
        ground, point = shapely.linestrings(self.section.ground), shapely.points(at)
        if (gap := ground.distance(point)) > self._slack:
            x, y = ground.interpolate(ground.project(point)).coords[0]
            raise BadKey(f"{key}.at", f"is {gap:.3g} m off the ground. Try [{x:.3f}, {y:.3f}].")
        middle = ground.project(point)
        strip = substring(ground, max(middle - width / 2, 0), middle + width / 2)
        return np.asarray(shapely.get_coordinates(strip))

    def _supports(self, table: schema.Supports) -> Supports:
        lines = []
        for number, item in enumerate(table.lines, 1):
            line, key = np.array(item.line), f"supports.lines[{number}].line"
            self._require_on_edges(key, line, (self.section.outline,), "the model's outline")
            self._lines += [point[None] for point in line]
            lines.append(LineSupport(line, "x" in item.fix, "y" in item.fix))
        return Supports(
            table.base, table.left, table.right, lines=tuple(lines), tolerance=self._slack
        )

    def _require_on_edges(
        self, key: str, line: Floats, shapes: tuple[shapely.Polygon, ...], what: str
    ) -> None:
        path = shapely.linestrings(line - self.section.origin)
        if path.length < 2 * self._slack:
            raise BadKey(key, f"is only {path.length:.3g} m long. Give two distinct points.")
        points = shapely.get_coordinates(shapely.segmentize(path, path.length / 500))
        gaps = shapely.distance(shapely.points(points), shapely.union_all(shapely.boundary(shapes)))
        if gaps.max() > self.section.tolerance:
            x, y = points[gaps.argmax()] + self.section.origin
            raise BadKey(
                key,
                f"is {gaps.max():.3g} m off {what} at ({x:.2f}, {y:.2f}). "
                "Put its points on it, with one at every corner that it passes.",
            )
