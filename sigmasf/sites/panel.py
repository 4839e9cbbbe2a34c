"""The site of a trench with guide walls or loads beside it, or of one that is dug in a section."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from fem.model.stage import SurfaceLoad
from materials.laws.retention import Hydraulic
from materials.laws.soil import Soil
from mesh.section import Section
from mesh.section_mesh import default_size, mesh_section
from mesh.shapes.panel import STRUT, GuideWalls, Panel, Part, mesh_along_panel
from mesh.shapes.trench import MERGE, TrenchShape
from mesh.simplex import Floats, Mesh
from mesh.sizing import CELL_VOLUME, SizeField
from sigmasf.errors import BadKey
from sigmasf.model import schema
from sigmasf.sites.section import SectionSite, Tips
from sigmasf.sites.site import SiteZone
from sigmasf.sites.trench import SURCHARGE, slurry_depths, tops

GUIDE_WALL, STRUTS = "guide wall", "struts"  # what legends call them
# Elastic. It is softer than concrete, which suits the solver, and still rigid beside any soil.
CONCRETE = Soil(gamma=24.0, gamma_sat=24.0, E=3e6, nu=0.2)
STRUT_MODULUS = 5e5  # kPa: timber of 10 by 10 cm every 2 m, spread along the panel
UNEVEN = 0.3  # m by which the ground may rise across the trench and its guide walls


class PanelSite(SectionSite):
    """The section's own zones come first, and then a copy of them for each further `Part`.

    So whatever lies in a zone is built with it, and has its water. Last come the parts of the cap,
    which is the space between the outer faces of raised guide walls.
    """

    trench: TrenchShape

    def __init__(self, model: schema.Model, table: schema.Trench) -> None:
        shape = TrenchShape(table.depth, table.width, table.length, margin=table.margin)
        super().__init__(model if table.x is not None else _as_section(model, table, shape))
        x, wall = table.x or 0.0, table.guide_wall
        self._outside = table.width / 2 + (wall.width if wall else 0.0)  # from the centre
        ground = self._ground_at(x, table)
        self.trench = replace(shape, levels=slurry_depths(model, table), centre=(x, ground))
        walls = GuideWalls(ground + wall.height, ground - wall.depth, wall.width) if wall else None
        self._panel = Panel(self.trench, walls, float(self.section.bounds[1, 1]) + table.rim + 1)
        self._hosts, self._capped = len(self.zones), self._with_cap(table)
        self.zones += self._works(wall)
        self.dim, self.size = shape.dim, model.mesh.size or shape.default_size
        self._largest = shape.largest_size(self.size)
        if table.x is not None:  # The slopes must have a chance to fail too.
            slope = float(np.ptp(self.section.ground[:, 1])) / 2
            plane = default_size(self.section)
            wanted = plane if self.dim == 2 else max(slope, 2 * plane) if slope else np.inf
            self._largest = max(self.size, min(self._largest, wanted))
        self.section_y, self._ends = 0.0, list[tuple[Floats, float]]()
        self.beyond: list[int] = []  # the loads, from 1, that lie outside the model
        self.plant = tuple(
            strip for n, load in enumerate(table.loads, 1) for strip in self._plant(n, load, table)
        )
        if table.surcharge:
            near = table.width / 2 if wall else 0.0
            strips = self._strips(near, np.inf, table.surcharge, "both")
            self.loads += [(SURCHARGE, strip) for strip in strips]

    @property
    def crossed(self) -> set[str | None]:
        """The names of the zones that the trench is dug through."""
        (x, ground), half = self.trench.centre - self.section.origin, self._outside
        pit = shapely.box(x - half, ground - self.trench.depth, x + half, ground + UNEVEN)
        areas = shapely.area(shapely.intersection(self.section.zones, pit))
        return {self.zones[host].name for host in np.flatnonzero(areas > 1e-6)}

    def first_sizes(self, points: Floats) -> Floats:
        sizes = np.minimum(
            self.trench.sizes_at(self.trench.local(points), self.size), self._largest
        )
        return np.asarray(sizes)

    def expected_cells(self) -> float:
        volume = self.section.outline.area * (self.trench.block[1] if self.dim == 3 else 1.0)
        plain = volume / (CELL_VOLUME[self.dim] * self._largest**self.dim)
        return float(plain + 2 * self.trench.expected_cells(self.size))

    def _meshed(
        self, lines: list[Floats], sizes: SizeField | None, finer: dict[int, float], tips: Tips
    ) -> Mesh:
        panel, section = self._panel, self._capped
        if self.dim == 3:
            size = self.size, self._largest
            mesh = mesh_along_panel(section, panel, lines, self._ends, size, sizes)
        else:
            (x, ground), depth = self.trench.centre, self.trench.depth
            wall = np.linspace([x, ground], [x, ground - depth], 17)
            tips = [*tips, *((point, self.size) for point in wall)]
            mesh = mesh_section(section, self._largest, lines + panel.lines(), sizes, finer, tips)
        part, in_cap = panel.parts(mesh.centres), mesh.zone == self._hosts
        zone = np.where(in_cap, len(Part) * self._hosts + part, part * self._hosts + mesh.zone)
        return Mesh(mesh.nodes, mesh.cells, zone)

    def _ground_at(self, x: float, table: schema.Trench) -> float:
        """The lowest elevation of the ground across the trench and its guide walls."""
        if table.x is None:
            return 0.0
        section, left, right = self.section, x - self._outside, x + self._outside
        (first, _), (last, _) = section.bounds
        if left <= first or right >= last:
            raise BadKey(
                "trench.x", f"{x:g} is not inside the section, from {first:g} to {last:g}. Move it."
            )
        across = shapely.clip_by_rect(shapely.linestrings(section.ground), left, -1e9, right, 1e9)
        levels = shapely.get_coordinates(across)[:, 1]
        if np.ptp(levels) > UNEVEN:
            raise BadKey(
                "trench.x",
                f"is on a slope: the ground rises {np.ptp(levels):.2f} m from x = {left:g} to "
                f"{right:g}. Move the trench onto level ground, or draw a berm for it.",
            )
        ground = float(levels.min())
        if 0 < table.rim < np.ptp(levels) + 0.05:
            raise BadKey(
                "trench.guide_wall.height",
                f"is too low for ground that rises {np.ptp(levels):.2f} m across the trench. "
                "Give 0, or more.",
            )
        floor = np.array([[left, ground - table.depth - 0.1], [right, ground - table.depth - 0.1]])
        if not section.outline.covers(shapely.linestrings(floor - section.origin)):
            raise BadKey(
                "trench.depth",
                f"reaches the section's base: the floor is at {ground - table.depth:g}. "
                "Draw more ground beneath it.",
            )
        return ground

    def _with_cap(self, table: schema.Trench) -> Section:
        section = self.section
        if not table.rim:
            return section
        (x, ground), width = self.trench.centre - section.origin, self._outside
        left = max(x - width, 0.0)  # Half a model ends at the trench's centre.
        box = shapely.box(left, ground - MERGE, x + width, ground + table.rim)
        cap = max(shapely.get_parts(box.difference(section.outline)), key=lambda part: part.area)
        rings = (shapely.get_coordinates(zone.exterior)[:-1] for zone in (*section.zones, cap))
        return Section.from_polygons([ring + section.origin for ring in rings])

    def _works(self, wall: schema.GuideWall | None) -> list[SiteZone]:
        hosts = list(self.zones)
        zones = [replace(host, works="dug") for host in hosts]
        if wall is None:
            return zones
        # With φ = 0 a strip bears 2c times its depth, in compression or in tension.
        struts = Soil(gamma=10.0, gamma_sat=10.0, E=STRUT_MODULUS, nu=0.2, c=wall.strut / STRUT / 2)
        built = {GUIDE_WALL: CONCRETE, STRUTS: struts}
        for name, soil in built.items():
            zones += [
                replace(host, material=name, soil=replace(soil, water=host.soil.water))
                for host in hosts
            ]
        if wall.height:
            open_ = Hydraulic(1.0, free_draining=True)
            zones += [SiteZone(None, STRUTS, replace(struts, water=open_), True, works="air")] * 2
            zones += [
                SiteZone(None, name, replace(soil, water=open_), True, works="raised")
                for name, soil in built.items()
            ]
        return zones

    def _plant(
        self, number: int, load: schema.TrenchLoad, table: schema.Trench
    ) -> list[SurfaceLoad]:
        near = table.width / 2 + load.offset
        strips = self._strips(near, near + load.width, load.q, load.side)
        self.beyond += [number] * (not strips)
        if load.length is None or load.length / 2 > self.trench.block[1] - MERGE:
            return strips
        reach = load.length / 2
        if abs(reach - self.trench.panel[1]) < MERGE:
            reach = float(self.trench.panel[1])
        else:
            self._ends += [(strip.line, reach) for strip in strips]
        return [replace(strip, reach=reach) for strip in strips]

    def _strips(self, near: float, far: float, q: float, side: str) -> list[SurfaceLoad]:
        """A load between two distances from the centre, on each stretch of ground or wall."""
        strips, x = [], self.trench.centre[0]
        for sign in {"left": (-1,), "right": (1,), "both": (-1, 1)}[side]:
            left, right = sorted((x + sign * near, x + sign * far))
            for start, end in pairwise(self._capped.ground):
                ends = np.clip([left, right], start[0], end[0])
                if end[0] > start[0] and ends[1] - ends[0] > self._slack:
                    line = np.column_stack([ends, np.interp(ends, *np.array([start, end]).T)])
                    # q is per square metre of plan, and a traction per square metre of ground.
                    down = q * (end[0] - start[0]) / np.linalg.norm(end - start)
                    strips.append(SurfaceLoad(line, np.array([[0.0, -down]] * 2), self._slack))
                    self._lines += [point[None] for point in line]
        return strips


def _as_section(model: schema.Model, table: schema.Trench, shape: TrenchShape) -> schema.Model:
    """Level ground as zones, with its surface at 0 and the trench's centre at x = 0."""
    right, base = float(shape.block[0]), float(shape.block[-1])
    left = 0.0 if table.is_symmetric else -right

    def level(depth: float | None) -> list[list[float]] | None:
        return None if depth is None else [[left, -depth], [right, -depth]]

    depths = [*(top for top in tops(table) if top < base - MERGE), base]
    zones = [
        schema.Zone(
            material=layer.material,
            polygon=[[left, -bottom], [right, -bottom], [right, -top], [left, -top]],
            water_line=level(layer.water_depth),
        )
        for layer, (top, bottom) in zip(table.layers, pairwise(depths), strict=False)
    ]
    water = model.water.model_copy(update={"line": level(table.water_depth)})
    return model.model_copy(update={"zones": zones, "water": water})
