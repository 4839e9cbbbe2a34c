"""The site of a model made of [[zones]]."""

import numpy as np
import shapely
from shapely.ops import substring

from fem.model.stage import Stage, SurfaceLoad
from fem.model.supports import Fixities, LineSupport
from mesh.errors import GeometryError
from mesh.lines import steep_faces
from mesh.section import Section
from mesh.section_mesh import default_size, mesh_section
from mesh.simplex import Floats, Mesh
from mesh.sizing import CELL_VOLUME, GRADING, SizeField
from mesh.snapping import without_repeats
from mesh.water import WaterLine
from sigmasf.errors import BadKey
from sigmasf.model import schema
from sigmasf.model.soils import Soils
from sigmasf.sites.site import Site, SiteZone
from sigmasf.sites.structures import buried_ends, structures_of

MOST_TIPS = 20
ALONG_PLATE = 12  # elements, at least, along a plate or an interface
Tips = list[tuple[Floats, float]]  # points, each with the element size that it needs


class SectionSite(Site):
    """A plane section. Its mesh has edges along every water line of every phase."""

    def __init__(self, model: schema.Model, section: Section | None = None) -> None:
        self.section = section or _section(model)
        self._finer = {i: zone.size for i, zone in enumerate(model.zones) if zone.size is not None}
        self.stages: list[Stage] = []  # whose lifts and water levels the first mesh must follow
        # Seepage alone is cheap, so it gets four times the elements.
        self.dim, self.size = (
            2,
            model.mesh.size or default_size(self.section) / (1 + model.flow_only),
        )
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
        self.structures, self._tips = structures_of(model, self.section), Tips()
        for structure in (one.structure for one in self.structures):
            if (line := structure.line) is not None:
                # A line must part a zone in two, or the mesh would not follow it.
                ends = list(buried_ends(line, self.section))
                self._lines += [line, *map(np.array, ends)]
                along = min(shapely.linestrings(line).length / ALONG_PLATE, self.size)
                points = shapely.get_coordinates(
                    shapely.segmentize(shapely.linestrings(line), 2 * along)
                )
                self._tips += [(point, along) for point in points if along < self.size]
                self._tips += [
                    (end, along / (20 if structure.watertight else 3)) for end, _ in ends
                ]

    def mesh(self, sizes: SizeField | None = None, stage: Stage | None = None) -> Mesh:
        return self.mesh_along([], sizes, stage)

    def mesh_along(self, lines: list[Floats], sizes: SizeField | None, stage: Stage | None) -> Mesh:
        extra, lines = lines, self.lines(stage)
        for x, level in self._shores(self.stages if stage is None else [stage]):
            # A point very near a lift's end would only make a sliver.
            if all(
                abs(level - line[0, 1]) > 0.03 * self.size
                for line in lines[len(self._lines) :]
                if len(line) > 1
            ):
                lines.append(np.array([[x, level]]))
        lines += extra
        if stage is not None:
            return self._meshed(lines, sizes, {}, self._small_faces() + self._tips)
        seeps = any(planned.seepage for planned in self.stages)
        tips = self.section.tips([zone.soil.water.k or 0.0 for zone in self.zones]) if seeps else []
        fine = [(tip, self.size / 30) for tip in tips[:MOST_TIPS]] + self._small_faces()
        return self._meshed(lines, sizes, self._finer, fine + self._tips)

    def _meshed(
        self, lines: list[Floats], sizes: SizeField | None, finer: dict[int, float], tips: Tips
    ) -> Mesh:
        return mesh_section(self.section, self.size, lines, sizes, finer, tips)

    def _small_faces(self) -> Tips:
        """The toe of each steep face that is too low for the mesh, with the size that it needs."""
        grounds = (
            self.section.ground_of(active, (), np.inf)
            for active in dict.fromkeys(stage.active for stage in self.stages)
        )
        found = {
            tuple(face[face[:, 1].argmin()]): float(np.ptp(face[:, 1])) / 5
            for ground in grounds
            for face in steep_faces(ground, 1.5 * self.size)[:MOST_TIPS]
            if np.ptp(face[:, 1]) > self.size / 30
        }
        return [(np.array(toe), size) for toe, size in found.items() if self.dim == 2]

    def lines(self, stage: Stage | None) -> list[Floats]:
        """What element edges must follow: in one stage, or in all."""
        (left, _), (right, top) = self.section.bounds
        levels = {
            planned.lift[1]
            for planned in (self.stages if stage is None else [stage])
            if planned.lift[1] < top
        }
        return self._lines + [np.array([[left, level], [right, level]]) for level in sorted(levels)]

    def _shores(self, stages: list[Stage]) -> list[tuple[float, float]]:
        """Where a reservoir or tailwater meets the outline."""
        (left, _), (right, _) = self.section.bounds
        shores = set()
        for seepage in (stage.seepage for stage in stages if stage.seepage is not None):
            for edge, level in zip((left - 1, right + 1), seepage.levels, strict=True):
                if level is not None:
                    line = shapely.linestrings(
                        np.array([[edge, level], [seepage.divide, level]]) - self.section.origin
                    )
                    met = shapely.get_coordinates(line.intersection(self.section.outline.exterior))
                    shores |= {(float(x), level) for x in met[:, 0] + self.section.origin[0]}
        return sorted(shores)

    def lowest(self, elevation: float) -> float:
        """That elevation, or the lowest at which there is soil."""
        return elevation

    def lies_on(self, line: Floats, chosen: list[bool]) -> bool:
        """Whether all of a line touches the chosen zones."""
        zones = [zone for number, zone in enumerate(self.section.zones) if chosen[number]]
        soil = shapely.union_all(zones).buffer(self._slack)
        return bool(soil.covers(shapely.linestrings(line - self.section.origin)))

    def outline_line(self, key: str, points: schema.Line) -> Floats:
        """A line on the outline; the mesh will have nodes at its points."""
        line = np.array(points)
        self._require_on_edges(key, line, (self.section.outline,), "the model's outline")
        self._lines += [point[None] for point in line]
        return line

    def first_sizes(self, points: Floats) -> Floats:
        sizes = np.full(len(points), self.size)
        for toe, size in self._small_faces() + self._tips:
            sizes = np.minimum(sizes, size + GRADING * np.linalg.norm(points - toe, axis=1))
        return sizes

    def expected_cells(self) -> float:
        sizes = [min(self._finer.get(i, self.size), self.size) for i in range(len(self.zones))]
        return float((shapely.area(self.section.zones) / np.square(sizes)).sum() / CELL_VOLUME[2])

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

    def _supports(self, table: schema.Supports) -> Fixities:
        lines = []
        for number, item in enumerate(table.lines, 1):
            line = self.outline_line(f"supports.lines[{number}].line", item.line)
            lines.append(LineSupport(line, "x" in item.fix, "y" in item.fix))
        return Fixities(
            table.base,
            table.left,
            table.right,
            drained=tuple(table.drained),
            sealed=tuple(table.sealed),
            lines=tuple(lines),
            tolerance=self._slack,
        )

    def _require_on_edges(
        self, key: str, line: Floats, shapes: tuple[shapely.Polygon, ...], what: str
    ) -> None:
        path = shapely.linestrings(line - self.section.origin)
        if path.length < 2 * self._slack:
            raise BadKey(
                key, f"is only {path.length:.3g} m long. Make it over {2 * self._slack:g} m."
            )
        points = shapely.get_coordinates(shapely.segmentize(path, path.length / 500))
        gaps = shapely.distance(shapely.points(points), shapely.union_all(shapely.boundary(shapes)))
        if gaps.max() > self.section.tolerance:
            x, y = points[gaps.argmax()] + self.section.origin
            raise BadKey(
                key,
                f"is {gaps.max():.3g} m off {what} at ({x:.2f}, {y:.2f}). "
                "Put its points on it, with one at every corner that it passes.",
            )


def _section(model: schema.Model) -> Section:
    try:
        return Section.from_polygons([np.array(zone.polygon) for zone in model.zones])
    except GeometryError as error:
        index = error.zone or 0
        if made := ("dam" if model.dam else "drawing.file" if model.drawing else None):
            apart = model.drawing is not None and "shares no edge" in str(error)
            legend = " If it is a legend, give drawing.section = 1." * apart
            raise BadKey(made, f"the zone '{model.zones[index].name}' {error}.{legend}") from None
        raise BadKey(f"zones[{index + 1}].polygon", f"{error}.") from None
