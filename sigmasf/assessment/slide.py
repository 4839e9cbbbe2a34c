"""Measures of a mechanism that depend on the kind of model."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from fem.model.domain import Domain
from fem.model.loads import pore_pressures, slurry_pressures
from fem.model.seams import seams_of
from fem.model.stage import Stage, SurfaceLoad
from fem.safety.mechanism import Mechanism
from lem.infinite_slope import infinite_slope
from materials.laws.soil import COHESION, TAN_PHI, TENSILE
from mesh.locate import locate
from mesh.overburden import overburden
from mesh.shapes.trench import TrenchShape
from mesh.simplex import Floats, Mesh
from mesh.splitting import places_in
from sigmasf.results.records.safety import SkinSlide

SKIN = 0.1  # of the slope's height
NOISE = 0.05  # kPa
COHESIONLESS = 0.05  # share of the strength on the slip surface that c gives


def slip_depth(trench: TrenchShape, mesh: Mesh, mechanism: Mechanism) -> float | None:
    """The greatest depth at which the trench's wall slides; None if the wall takes no part."""
    points = np.vstack([mesh.nodes[mechanism.sliding], mechanism.surface.reshape(-1, mesh.dim)])
    points = trench.local(points)
    within = (np.abs(points) <= trench.panel + 1e-6).all(axis=1)
    # A wall takes part if it moves into the trench. A slope may slide away from it.
    inwards = points[:, 0] * mechanism.direction[0] < 0
    on_wall = within & inwards & (np.abs(points[:, 0]) >= trench.panel[0] - 1e-6)
    return float(-points[on_wall, -1].min()) if on_wall.any() else None


def entering_water(domain: Domain, stage: Stage) -> Floats | None:
    """Where the pore pressure exceeds the slurry's by more than the soil's tensile strength."""
    if stage.slurry is None or stage.drainage != "drained":
        return None
    mesh, rows = domain.mesh, domain.parameters.max(axis=1)
    inside, _ = pore_pressures(mesh, domain.soils, stage, domain.pores, np.eye(mesh.dim + 1))
    tensile = np.minimum(rows[:, TENSILE], rows[:, COHESION] / np.maximum(rows[:, TAN_PHI], 1e-9))
    for faces, slurry in slurry_pressures(mesh, stage):
        own = np.take_along_axis(
            inside[faces.cell], places_in(mesh, faces.cell, faces.nodes[:, : mesh.dim]), 1
        )
        pull = own - slurry - tensile[faces.cell, None]
        if pull.max(initial=0.0) > NOISE:
            return np.asarray(faces.corners.reshape(-1, mesh.dim)[pull.argmax(), [0, -1]])
    return None


def sinking_load(loads: Sequence[SurfaceLoad], mesh: Mesh, mechanism: Mechanism) -> Floats | None:
    """The middle of a load under which the ground gives way, as under a footing."""
    moving = shapely.multipoints(mesh.nodes[mechanism.sliding][:, [0, -1]])
    for load in loads:
        line = shapely.linestrings(load.line)
        if mechanism.depth < 2 * line.length and shapely.dwithin(line, moving, load.tolerance):
            return np.asarray(load.line.mean(axis=0))
    return None


def skin_slide(domain: Domain, stage: Stage, mechanism: Mechanism) -> SkinSlide | None:
    """Recognise a slide that is shallow beside its slope, or that a finer mesh would make so."""
    mesh, active = domain.mesh, domain.active(stage)
    faces = mesh.boundary(active)
    normals = faces.area_vectors
    skyward = normals[:, -1] > 0
    sloping = skyward & mechanism.sliding[faces.nodes].any(axis=1)
    sloping &= normals[:, 0] * mechanism.direction[0] > 0
    # A plate on the face holds the skin, and no infinite slope stands for that.
    plates = (seam for seam in seams_of(mesh) if seam.structure.plate is not None)
    if not sloping.any() or any(
        seam.holding(faces[sloping], stage, active)[0].any() for seam in plates
    ):
        return None
    angles = np.degrees(np.arctan2(np.abs(normals[sloping, 0]), normals[sloping, -1]))
    heights = np.abs(normals[sloping, 0])
    order = np.argsort(angles)  # the angle of most of the face, not of a berm or a tiny step
    angle = float(angles[order][np.searchsorted(heights[order].cumsum(), heights.sum() / 2)])

    # The soil that shears most: the deepest point may lie just inside a stronger neighbour.
    point, zone = mechanism.deepest, int(mechanism.zones.argmax())
    distance = np.linalg.norm(mesh.centres - point, axis=1)
    cell = int(np.where(mesh.zone == zone, distance, np.inf).argmin())
    soil, loads = domain.soils[zone], domain.loading(stage)
    c, tan_phi = domain.parameters[cell, 0, [COHESION, TAN_PHI]].tolist()
    weight = float(overburden(mesh, loads.gamma, point[None])[0])
    alike = np.array([(other.c, other.phi) == (soil.c, soil.phi) for other in domain.soils])
    skin_depth = SKIN * float(np.ptp(faces.corners[skyward][..., -1]))
    shallow = mechanism.depth <= skin_depth
    # Cohesion that counts at a skin's depth keeps the slide deep on any mesh.
    skin_weight = weight if shallow else weight * skin_depth / mechanism.depth
    # So does friction that falls with the pressure.
    curved = soil.hyperbola is not None and soil.hyperbola.delta_phi > 0
    frictional = c < COHESIONLESS * skin_weight * tan_phi and not curved
    thin = mechanism.depth * math.cos(math.radians(angle)) <= 0.15 * _extent(mechanism)
    if soil.is_elastic or not (
        shallow or (frictional and thin and mechanism.zones[alike].sum() > 0.9)
    ):
        return None

    surface = point + np.eye(mesh.dim)[-1] * mechanism.depth
    ponded = float(stage.pond.pressure(surface)) if stage.pond else 0.0
    (holder,), (at,) = locate(mesh, point[None], active & (mesh.zone == zone))
    pressure = max(float(at @ domain.element.projection @ loads.pore_pressure[holder]), 0.0)
    pressure = pressure if soil.ru is None else soil.ru * (weight + ponded)
    fs = infinite_slope(
        angle=angle,
        c=c,
        phi=math.degrees(math.atan(tan_phi)),
        weight=weight,
        pore_pressure=pressure - ponded,
        submerged=ponded > 0.1,
        kh=float(stage.kh_at(point[-1])) * math.copysign(1, mechanism.direction[0]),
        kv=stage.kv,
    )
    return None if fs is None else SkinSlide(angle=angle, fs=fs, cohesionless=c == 0)


def _extent(mechanism: Mechanism) -> float:
    """Down the slope: a slide is no thinner for being wide."""
    return float(np.linalg.norm(np.ptp(mechanism.surface[..., [0, -1]], axis=(0, 1))))
