"""The section of a safety phase as limit equilibrium needs it."""

from collections.abc import Callable

import numpy as np
import shapely

from fem.stage import Stage
from lem.strength import Strength
from lem.terrain import Slope
from mesh.section_mesh import pieces
from mesh.simplex import Floats, Ints
from mesh.water import WaterLine
from sigmasf.analysis.planned import PlannedPhase
from sigmasf.analysis.section_site import SectionSite
from sigmasf.model.schema import Model
from sigmasf.results.probe import Sampler


def needs_fields(phase: PlannedPhase) -> bool:
    """Whether its pore pressure comes from the finite elements."""
    return phase.stage.seepage is not None or phase.stage.drainage != "drained"


def slope_of(model: Model, site: SectionSite, phase: PlannedPhase, fields: Sampler | None) -> Slope:
    """`fields` are those of the phase's parent."""
    stage, section = phase.stage, site.section
    (left, bottom), (right, top) = section.bounds
    floor = site.lowest(bottom)
    levels = [
        np.array([[left, level], [right, level]])
        for level in (floor, stage.lift[1])
        if bottom < level < top
    ]
    lines = [water.between(left, right) for water in dict.fromkeys(stage.groundwater) if water]
    parts = []
    for zone, piece in pieces(section, lines + levels):
        height = piece.representative_point().y + section.origin[1]
        if (
            stage.active[zone]
            and height > floor
            and not (zone in stage.filling and height > stage.lift[1])
        ):
            parts.append(
                (
                    zone,
                    [
                        shapely.get_coordinates(ring) + section.origin
                        for ring in shapely.get_rings(piece)
                    ],
                )
            )
    materials = [model.materials[zone.material] for zone in site.zones]
    strengths = [
        Strength(
            zone.soil, m.c_vertical, m.phi_vertical, m.strength_by_angle or (), m.shear_normal or ()
        )
        for zone, m in zip(site.zones, materials, strict=True)
    ]
    seepage = stage.seepage
    return Slope(
        pieces=parts,
        strengths=strengths,
        pore_pressure=_pore_pressure(model, site, stage, fields if needs_fields(phase) else None),
        pond=lambda points: _pond(stage, points),
        loads=[(load.line, load.traction) for load in stage.loads],
        pond_levels=_levels(stage)
        if seepage is None
        else [h for h in (*seepage.levels, *(h for _, h in seepage.heads)) if h is not None],
        smooth=needs_fields(phase) or model.water.points is not None,
        kh=stage.kh_at if stage.kh and stage.amplification else stage.kh,
        kv=stage.kv,
        crack=model.lem.crack_depth,
        crack_water=model.lem.crack_water,
        water_gamma=model.water.gamma,
        min_depth=phase.safety.min_depth,
    )


def _levels(stage: Stage) -> list[float]:
    """Those of a water line's level stretches, which are where it can be a pond's surface."""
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


def _pore_pressure(
    model: Model, site: SectionSite, stage: Stage, fields: Sampler | None
) -> Callable[[Floats, Ints], Floats]:
    def at(points: Floats, zones: Ints) -> Floats:
        pressure = np.zeros(len(points))
        for zone in np.unique(zones):
            own, water = zones == zone, stage.groundwater[zone]
            if water is not None:
                pressure[own] = water.gamma * water.head(points[own])
            elif model.water.points is not None and not site.zones[zone].dry:
                pressure[own] = _spline(np.array(model.water.points), points[own])
            if fields is not None:
                head, excess = fields.water(points[own], zone)
                if zone in stage.seeping:
                    pressure[own] = stage.water_gamma * (head - points[own, 1])
                wet = np.maximum(pressure[own], 0.0) + excess
                pressure[own] = np.where(wet > 0, wet, np.minimum(pressure[own], 0.0))
        return pressure

    return at


def _spline(known: Floats, points: Floats) -> Floats:
    """The thin-plate spline through (x, elevation, pressure)."""
    from scipy.interpolate import RBFInterpolator

    return np.asarray(
        RBFInterpolator(known[:, :2], known[:, 2], kernel="thin_plate_spline")(points)
    )
