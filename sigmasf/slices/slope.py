"""The section of a safety phase as limit equilibrium needs it."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import shapely

from fem.model.stage import Stage
from lem.strength import Strength
from lem.terrain import Slope
from mesh.section_mesh import pieces
from mesh.simplex import Floats, Ints
from mesh.slicing import mesh_of, section_of
from mesh.water import WaterLine
from sigmasf.model.schema import Model
from sigmasf.planning.planned import PlannedPhase
from sigmasf.results.probe import Sampler
from sigmasf.sites.section import SectionSite

FLOODED = 0.25  # A cell with a larger share of wetted soil is wet to the slices.


def needs_fields(phase: PlannedPhase) -> bool:
    """Whether its pore pressure comes from the finite elements."""
    return phase.stage.seepage is not None or phase.stage.drainage != "drained"


def slope_of(model: Model, site: SectionSite, phase: PlannedPhase, fields: Sampler | None) -> Slope:
    """`fields` are those of the phase's parent."""
    stage, section = phase.stage, site.section
    (left, bottom), (right, top) = section.bounds
    floor, ponds = site.lowest(bottom), _levels(stage)
    # Pore pressure that is interpolated across a shore would float a thin slide there.
    shores = ponds if needs_fields(phase) else []
    levels = [
        np.array([[left, level], [right, level]])
        for level in (floor, stage.lift[1], *shores)
        if bottom < level < top
    ]
    lines = [water.between(left, right) for water in dict.fromkeys(stage.groundwater) if water]
    # The sliver under a side that leans a little is cut off, or its edge would count as a cliff.
    start, end = section.ground[[0, -1], 0]
    cuts = [np.array([[x, bottom], [x, top]]) for x in (start, end) if left < x < right]
    parts, count = [], len(site.zones)
    flooded = _flooded(site, phase, fields)
    rims = shapely.get_rings(shapely.get_parts(list(flooded.values())))
    lines += [shapely.get_coordinates(rim) for rim in rims]
    for zone, piece in pieces(section, lines + levels + cuts):
        x, height = shapely.get_coordinates(piece.representative_point())[0] + section.origin
        if (
            stage.active[zone]
            and start < x < end
            and height > floor
            and not (zone in stage.filling and height > stage.lift[1])
        ):
            rings = [shapely.get_coordinates(r) + section.origin for r in shapely.get_rings(piece)]
            wet = zone in flooded and shapely.contains_xy(flooded[zone], x, height)
            parts.append((zone + count * bool(wet), rings))
    materials = [model.materials[zone.material] for zone in site.zones]
    # The wet form of each zone's soil follows all the dry ones.
    soils = [zone.soil for zone in site.zones]
    soils += [soil.wet or soil for soil in soils] if flooded else []
    strengths = [
        Strength(
            soil, m.c_vertical, m.phi_vertical, m.strength_by_angle or (), m.shear_normal or ()
        )
        for soil, m in zip(soils, cycle(materials))
    ]
    water = _Water(model, stage, fields if needs_fields(phase) else None)
    return Slope(
        pieces=parts,
        strengths=strengths,
        pore_pressure=lambda points, zones: water.pore_pressure(points, zones % count),
        wetness=lambda points, zones: water.wetness(points, zones % count),
        pond=lambda points: _pond(stage, points),
        loads=[(load.line, load.traction) for load in stage.loads],
        pond_levels=ponds,
        smooth=needs_fields(phase) or model.water.points is not None,
        kh=stage.kh_at if stage.kh and stage.amplification else stage.kh,
        kv=stage.kv,
        crack=model.lem.crack_depth,
        crack_water=model.lem.crack_water,
        water_gamma=model.water.gamma,
        min_depth=phase.safety.min_depth,
    )


def _flooded(site: SectionSite, phase: PlannedPhase, fields: Sampler | None) -> dict[int, Any]:
    """For each zone of soil with a wet form, the area that has been under water."""
    (left, bottom), (right, _) = site.section.bounds
    found = {}
    for zone in (number for number, one in enumerate(site.zones) if one.soil.wet):
        waters = dict.fromkeys(earlier.stage.groundwater[zone] for earlier in phase.ancestors)
        lines = (np.maximum(w.between(left, right), [left, bottom - 1]) for w in waters if w)
        areas = [
            shapely.Polygon([*line, [right, bottom - 2], [left, bottom - 2]]) for line in lines
        ]
        if fields is not None and zone in phase.stage.seeping:
            grid = section_of(fields.grid, site.section_y)
            wet = (grid.on_cells["zone"] == zone + 1) & (grid.on_cells.get("wetted", 0.0) > FLOODED)
            areas = list(shapely.polygons(mesh_of(grid).corners[wet]))
        grown = shapely.buffer(areas, 1e-6, join_style="mitre")
        if not (area := shapely.union_all(grown)).is_empty:
            found[zone] = area.simplify(site.section.tolerance)
    return found


def _levels(stage: Stage) -> list[float]:
    """The elevations of open water. A water line can be its surface only where it is level."""
    if (seepage := stage.seepage) is not None:
        return sorted(
            {h for h in (*seepage.levels, *(h for _, h in seepage.heads)) if h is not None}
        )
    if stage.pond is None:
        return []
    heights = np.pad(stage.pond.points[:, 1], 1, mode="edge")
    return sorted(set(heights[1:][np.diff(heights) == 0].tolist()))


def _pond(stage: Stage, points: Floats) -> Floats:
    pressure = np.zeros(len(points)) if stage.pond is None else stage.pond.pressure(points)
    for line, head in stage.seepage.heads if stage.seepage else ():
        path = shapely.linestrings(line)
        on = shapely.dwithin(path, shapely.points(points), 0.02)
        pressure[on] = WaterLine.level(head, stage.water_gamma).pressure(points[on])
    return pressure


@dataclass(frozen=True)
class _Water:
    """The water in the soil, at points in zones. `fields` give any seepage and excess pressure."""

    model: Model
    stage: Stage
    fields: Sampler | None

    def pore_pressure(self, points: Floats, zones: Ints) -> Floats:
        """Suction is negative. That from unloading is left out."""
        pressure = np.zeros(len(points))
        for zone in set(zones.tolist()) - set(self.stage.dry):
            steady, excess = self._pressures(points[zones == zone], zone)
            wet = np.maximum(steady, 0.0) + excess
            suction = np.minimum(steady, 0.0) * self.stage.has_suction(zone)
            if self.fields is not None and self.stage.drainage != "drained":
                most = self.fields.by_cell("suction", points[zones == zone], zone, np.inf)
                suction = np.maximum(suction, -most)
            pressure[zones == zone] = np.where(wet > 0, wet, suction)
        return pressure

    def wetness(self, points: Floats, zones: Ints) -> Floats:
        wet = np.zeros(len(points))
        for zone in np.unique(zones):
            chosen = zones == zone
            wet[chosen] = self._pressures(points[chosen], zone)[0] > 0
            if self.fields is not None:
                wet[chosen] += self.fields.by_cell("retained_water", points[chosen], zone, 0.0)
        return np.asarray(np.clip(wet, 0, 1))

    def _pressures(self, points: Floats, zone: int) -> tuple[Floats, Floats]:
        """The steady one, and the excess."""
        steady, excess = np.zeros((2, len(points)))
        if (water := self.stage.groundwater[zone]) is not None:
            steady = water.gamma * water.head(points)
        elif self.model.water.points is not None:
            steady = _spline(np.array(self.model.water.points), points)
        if self.fields is not None:
            head, excess = self.fields.water(points, zone)
            if zone in self.stage.seeping:
                steady = self.stage.water_gamma * (head - points[:, 1])
        return steady, excess


def _spline(known: Floats, points: Floats) -> Floats:
    """The thin-plate spline through (x, elevation, pressure)."""
    from scipy.interpolate import RBFInterpolator

    return np.asarray(
        RBFInterpolator(known[:, :2], known[:, 2], kernel="thin_plate_spline")(points)
    )
