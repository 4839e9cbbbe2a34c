"""A section as limit analysis sees it: loads, supports and strength, with no stiffness or history.

Every field is a quadratic in Bernstein's form. It has a control value at each corner of a triangle
and then one for each edge, and everywhere in the triangle it is a weighted mean of those six. So a
stress whose control values all lie within a convex yield surface lies within it everywhere.
"""

from dataclasses import dataclass

import numpy as np

from fem.elements.kernels import strength_at
from fem.model.domain import Domain
from fem.model.loads import (
    fluid_pressures,
    gravity,
    loaded_faces,
    pore_pressures,
    tractions,
    unit_weights,
)
from fem.model.stage import Stage
from fem.safety.restriction import Restriction
from materials.compiled import kernel
from materials.laws.reduction import Flow
from materials.laws.soil import COHESION, CONFINING, HELD, SKEMPTON, SLACK, TAN_PHI, Soil
from mesh.interpolation import lagrange
from mesh.overburden import overburden
from mesh.simplex import Faces, Flags, Floats, Ints, Mesh

CONTROLS = lagrange(2, 2).nodes  # where the control values stand, in barycentric coordinates
_INSIDE = 0.05 / 3 + 0.95 * CONTROLS  # the same, clear of the cell's edges
NOISE = 1e-3  # of a cell's scale
_ASSOCIATED = int(Flow.ASSOCIATED)


@dataclass(frozen=True)
class Statics:
    """Of the cells that are present. Edge i of a cell runs from its corner i to the next."""

    cells: Ints  # their numbers in the domain's mesh
    mesh: Mesh  # of these alone
    weight: Floats  # (cell, direction): body force, kN/m³
    pressure: Floats  # (cell, control): of the pore water, kPa
    traction: Floats  # (cell, edge, end, direction): applied to that edge, kPa
    supported: Flags  # (cell, edge, direction): where a support takes any traction
    soil: Floats  # (cell, control, column)
    scale: Floats  # by cell: about how large its stresses are, kPa

    @classmethod
    def of(cls, domain: Domain, stage: Stage, restriction: Restriction) -> "Statics":
        mesh, active, pores = domain.mesh, domain.active(stage), domain.pores
        gamma = unit_weights(mesh, domain.soils, stage, pores)
        pressure, steady = map(
            _controls, pore_pressures(mesh, domain.soils, stage, pores, CONTROLS)
        )

        traction = np.zeros((len(active), 3, 2, 2))
        for faces, fluid in fluid_pressures(mesh, stage):
            normals = faces.area_vectors / np.linalg.norm(faces.area_vectors, axis=1)[:, None]
            traction[_places(mesh, faces)] -= fluid[..., None] * normals[:, None]
        for load in stage.loads:
            faces = loaded_faces(mesh, active, load)
            traction[_places(mesh, faces)] += np.moveaxis(tractions(faces, load), 0, -1)
        supported = np.zeros((len(active), 3, 2), dtype=bool)
        faces, held = domain.supports.on_faces(mesh)
        supported[_places(mesh, faces)] = held

        scale = overburden(mesh, gamma, mesh.centres) + gamma * mesh.sizes
        scale += max((np.abs(load.traction).max() for load in stage.loads), default=0.0)
        scale = np.maximum(scale, 1e-3 * scale.max() or 1.0)
        pressure -= _noise(mesh, active, pressure, traction, scale)
        soil = _soil(domain, stage, pressure, steady)
        unreduced = restriction.held(domain, active, _INSIDE @ mesh.corners)
        soil[..., HELD] = unreduced.all(axis=1, keepdims=True)
        return cls(
            np.flatnonzero(active), Mesh(mesh.nodes, mesh.cells[active], mesh.zone[active]),
            (gamma[:, None] * gravity(mesh, stage))[active], pressure[active], traction[active],
            supported[active], soil[active], scale[active],
        )  # fmt: skip

    def strength(self, msf: float) -> Floats:
        """c cos φ, sin φ and the tensile strength at that ΣMsf, each as (cell, control)."""
        return _strengths(self.soil, msf)


@kernel()
def _strengths(soil: Floats, msf: float) -> Floats:
    found = np.empty((3, soil.shape[0], soil.shape[1]))
    for e in range(soil.shape[0]):
        for g in range(soil.shape[1]):
            found[0, e, g], found[1, e, g], _, found[2, e, g] = strength_at(
                soil, e, g, msf, _ASSOCIATED
            )
    return found


def _places(mesh: Mesh, faces: Faces) -> tuple[Ints, Ints]:
    """The cell and the local edge of each face."""
    return faces.cell, (mesh.corner_nodes[faces.cell] == faces.nodes[:, :1]).argmax(axis=1)


def _controls(on_nodes: Floats) -> Floats:
    """Of a pressure that is at least this high at each node, and never sags between corners."""
    linear = on_nodes[:, :3] @ CONTROLS.T
    return np.asarray(np.maximum(linear, 2 * on_nodes - linear))


def _noise(mesh: Mesh, active: Flags, pressure: Floats, traction: Floats, scale: Floats) -> Floats:
    """What rounding adds to the pore pressure at the ground. However little, it would lift it."""
    faces = mesh.boundary(active)
    normals = faces.area_vectors / np.linalg.norm(faces.area_vectors, axis=1)[:, None]
    ends = -np.einsum("fei,fi->fe", traction[_places(mesh, faces)], normals)
    outside = np.full(len(mesh.nodes), np.inf)
    np.minimum.at(outside, faces.nodes, np.column_stack([ends, ends.mean(axis=1)]))
    above = pressure - outside[mesh.cells]
    return np.where((above > 0) & (above < NOISE * scale[:, None]), above, 0.0)


def _soil(domain: Domain, stage: Stage, pressure: Floats, steady: Floats) -> Floats:
    """The rows of `Domain.system` at the controls. Friction must be one in a cell: its least."""
    mesh, element, at_points = domain.mesh, domain.element, domain.parameters
    rows = at_points.min(axis=1)[:, None].repeat(len(CONTROLS), axis=1)
    for zone, soil in enumerate(domain.soils):
        cells = mesh.zone == zone
        elevations = mesh.nodes[mesh.cells[cells], 1]
        if "c" in soil.profiles or soil.c_gradient:
            rows[cells, :, COHESION] = _cohesion(soil, elevations)
        if "phi" in soil.profiles:
            least = soil.value("phi", _bends(soil.profiles["phi"][0], elevations)).min(axis=1)
            rows[cells, :, TAN_PHI] = np.minimum(
                rows[cells, :, TAN_PHI], np.tan(np.radians(least))[:, None]
            )

    def linear(values: Floats) -> Floats:
        return np.asarray(np.maximum(element.at_corners(values), 0.0) @ CONTROLS.T)

    if (suction := domain.suction(stage, domain.pores)).size:
        slopes = np.tan(np.radians([soil.phi_b for soil in domain.soils]))
        rows[..., COHESION] += linear(suction) * slopes[mesh.zone, None]
    apex = (rows[..., COHESION] / np.maximum(rows[..., TAN_PHI], 1e-9)).min(axis=1, keepdims=True)
    confining = element.at_corners(at_points[..., CONFINING])
    rows[..., CONFINING] = np.maximum(confining, -apex) @ CONTROLS.T
    rows[..., SLACK] = np.where(rows[..., SKEMPTON] > 0, pressure, np.maximum(pressure - steady, 0))
    if stage.pond is not None:
        flooded = domain.water_in_cracks(stage).any(axis=1, keepdims=True)
        rows[..., SLACK] -= flooded * stage.pond.pressure(mesh.corners) @ CONTROLS.T
    return np.asarray(rows)


def _bends(levels: Floats, elevations: Floats) -> Floats:
    """For each cell, its lowest and highest elevation, and the levels that lie between them."""
    low, high = elevations.min(axis=1, keepdims=True), elevations.max(axis=1, keepdims=True)
    return np.asarray(np.clip(np.r_[-np.inf, np.inf, levels], low, high))


def _cohesion(soil: Soil, elevations: Floats) -> Floats:
    """A straight line in each cell, which is nowhere above the soil's own cohesion."""
    bends = _bends(np.r_[soil.profiles.get("c", ([],))[0], soil.c_level], elevations)
    true = soil.value("c", bends)
    slope = (true[:, 1:2] - true[:, :1]) / (bends[:, 1:2] - bends[:, :1])
    chord = true[:, :1] + slope * (bends - bends[:, :1])
    share = np.divide(true, chord, out=np.ones_like(true), where=chord > true + 1e-12).min(
        axis=1, keepdims=True
    )
    return np.asarray(share * (true[:, :1] + slope * (elevations - bends[:, :1])))
