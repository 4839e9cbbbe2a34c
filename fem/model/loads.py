"""Weight, pore pressure and surface loads as forces on the soil skeleton."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fem.elements.catalogue import element_of
from fem.model.assembly import add_plate_weights, water_in_joints
from fem.model.pores import Pores
from fem.model.seams import outermost
from fem.model.stage import Stage, SurfaceLoad
from materials.laws.soil import Soil
from mesh.interpolation import lagrange, mean_products
from mesh.lines import along_line, distance_along
from mesh.overburden import overburden
from mesh.simplex import Faces, Flags, Floats, Mesh
from mesh.water import WaterLine, head_weights


@dataclass(frozen=True)
class Loading:
    """The loads of a stage. Inactive cells have no weight and no pore pressure."""

    gamma: Floats  # (cell,), total unit weight
    pore_pressure: Floats  # (cell, point), kPa
    excess: Floats  # the part of it that is not steady
    force: Floats  # (node, direction), kN: all that the effective stresses must balance


def loading(mesh: Mesh, soils: Sequence[Soil], stage: Stage, pores: Pores | None = None) -> Loading:
    """The loads of a stage on a mesh whose zones have the given soils."""
    active, pores, element = stage.cells(mesh), pores or Pores(), element_of(mesh)
    gamma = unit_weights(mesh, soils, stage, pores)
    pressure, steady = pore_pressures(mesh, soils, stage, pores)
    force = np.zeros(mesh.nodes.shape)

    shares = element.mean(element.values[None])[0]
    np.add.at(
        force,
        mesh.cells,
        np.einsum("e,n,ei->eni", gamma * mesh.volumes, shares, gravity(mesh, stage)),
    )

    if pressure.any():
        weighted = pressure * element.volumes(mesh.volumes)
        gradients = element.gradients(mesh.corners)
        np.add.at(force, mesh.cells, np.einsum("eg,egni->eni", weighted, gradients))
        for cells, nodes, terms in water_in_joints(mesh, stage, np.asarray(pressure.any(axis=1))):
            pushed = np.einsum("enic,ec->eni", terms, element.at_corners(pressure[cells]))
            np.add.at(force, nodes, pushed)

    add_plate_weights(mesh, stage, force)
    for faces, fluid in fluid_pressures(mesh, stage):
        add_pressure(mesh, force, outermost(mesh, stage, faces), fluid)
    for load in stage.loads:
        faces = outermost(mesh, stage, loaded_faces(mesh, active, load))
        _add_surface_load(mesh, force, faces, load)
    return Loading(gamma, pressure, pressure - steady, force)


def gravity(mesh: Mesh, stage: Stage) -> Floats:
    """The force on each cell for each unit of its weight, with the earthquake's."""
    force = np.zeros(mesh.centres.shape)
    force[:, 0], force[:, -1] = stage.kh_at(mesh.centres[:, -1]), stage.kv - 1
    return force


def fluid_pressures(mesh: Mesh, stage: Stage) -> Iterator[tuple[Faces, Floats]]:
    """Faces on which water or slurry stands, with its pressure at their corners."""
    active = stage.cells(mesh)
    if stage.pond is not None:
        bounding = active[:, None] & ((mesh.neighbours < 0) | ~active[mesh.neighbours])
        faces = mesh.faces(bounding & ~_under_slurry(mesh, stage))
        yield faces, stage.pond.pressure(faces.corners)
    yield from slurry_pressures(mesh, stage)
    if stage.seepage is not None:
        faces, seepage = mesh.boundary(active), stage.seepage
        for line, head in seepage.heads:  # a head above the ground is water standing on it
            wet = faces[along_line(faces, line, seepage.tolerance)]
            standing = WaterLine.level(head, seepage.gamma).pressure(wet.corners)
            yield wet, standing - seepage.pond.pressure(wet.corners)


def slurry_pressures(mesh: Mesh, stage: Stage) -> Iterator[tuple[Faces, Floats]]:
    """The same for the faces of an open trench alone."""
    if stage.slurry is not None:
        faces = mesh.faces(_under_slurry(mesh, stage))
        yield faces, _in_trench(stage, stage.slurry, faces.corners)


def _under_slurry(mesh: Mesh, stage: Stage) -> Flags:
    active = stage.cells(mesh)
    filled = active[:, None] & (mesh.neighbours >= 0) & ~active[mesh.neighbours]
    if stage.slurry_zones:
        filled &= np.isin(mesh.zone[mesh.neighbours], stage.slurry_zones)
    return np.asarray(filled & (stage.slurry is not None))


def _in_trench(stage: Stage, slurry: WaterLine, points: Floats) -> Floats:
    """The pressure of the slurry, and of any water that has come over the rim to lie on it."""
    pressure, pond = slurry.pressure(points), stage.pond
    if pond is None or stage.rim is None or pond.head(np.array(stage.rim)) <= 1e-9:
        return pressure
    surface = points.copy()
    surface[..., -1] += np.maximum(slurry.head(points), 0.0)
    return np.asarray(pressure + pond.pressure(surface))


def holding_cells(mesh: Mesh, soils: Sequence[Soil], stage: Stage) -> Flags:
    """The cells that can have excess pore pressure."""
    holds = [not (soil.water.free_draining or zone in stage.dry) for zone, soil in enumerate(soils)]
    return np.asarray(stage.cells(mesh) & np.array(holds)[mesh.zone])


def wetness(mesh: Mesh, stage: Stage, head: Floats) -> Floats:
    """The share of each cell that lies below its water line or the phreatic surface; or NaN."""
    wet, element = np.zeros(len(mesh.cells)), element_of(mesh)
    for zone, water in enumerate(stage.groundwater):
        cells = mesh.zone == zone
        if zone in stage.seeping and head.size:
            wet[cells] = element.mean(_pressure_heads(mesh, cells, head, element.points) > 0)
        elif water is not None:
            wet[cells] = water.head(mesh.centres[cells]) > 0
    return np.where(stage.cells(mesh), wet, np.nan)


def under_water(mesh: Mesh, stage: Stage, head: Floats) -> Flags:
    """The integration points of soil that lie below its water line or the phreatic surface."""
    element = element_of(mesh)
    below = np.zeros((len(mesh.cells), len(element.points)), dtype=bool)
    for zone, water in enumerate(stage.groundwater):
        cells = mesh.zone == zone
        if zone in stage.seeping and head.size:
            below[cells] = _pressure_heads(mesh, cells, head, element.points) > 0
        elif water is not None:
            below[cells] = water.head(element.at_points(mesh.corners[cells])) > 0
    return np.asarray(below & stage.cells(mesh)[:, None])


def total_overburden(mesh: Mesh, stage: Stage, gamma: Floats, points: Floats) -> Floats:
    """The weight of the soil above each point, and of the water that stands on it, in kPa."""
    weight = overburden(mesh, gamma, points)
    if stage.pond is None:
        return weight
    surface = points.copy()
    surface[..., -1] += overburden(mesh, stage.cells(mesh).astype(float), points)
    return np.asarray(weight + stage.pond.pressure(surface))


def face_load_weights(mesh: Mesh) -> Floats:
    """∫ N L dA / A over a face, as (node, corner): nodal forces from corner tractions."""
    return mean_products(mesh.interpolation.on_face, lagrange(mesh.dim - 1, 1))


def add_pressure(mesh: Mesh, force: Floats, faces: Faces, pressure: Floats) -> None:
    """Add a pressure that pushes into the faces, given at their corners."""
    shares = pressure @ face_load_weights(mesh).T
    np.add.at(force, faces.nodes, -shares[:, :, None] * faces.area_vectors[:, None])


def loaded_faces(mesh: Mesh, active: Flags, load: SurfaceLoad) -> Faces:
    """The active faces under a load, each once. A buried load lies between two zones."""
    across = mesh.neighbours
    buried = (across >= 0) & active[across]
    faces = mesh.faces(active[:, None] & (~buried | (mesh.zone[across] < mesh.zone[:, None])))
    reached = faces.centres[:, 1] < load.reach
    return faces[along_line(faces, load.line, load.tolerance) & reached]


def tractions(faces: Faces, load: SurfaceLoad) -> Floats:
    """Of a load at the corners of its faces, as (horizontal or upward, face, corner)."""
    stations = np.append(0, np.linalg.norm(np.diff(load.line, axis=0), axis=1).cumsum())
    along = distance_along(load.line, faces.corners)
    return np.stack([np.interp(along, stations, values) for values in load.traction.T])


def _add_surface_load(mesh: Mesh, force: Floats, faces: Faces, load: SurfaceLoad) -> None:
    areas = np.linalg.norm(faces.area_vectors, axis=1)
    weights = face_load_weights(mesh)
    for axis, traction in zip((0, -1), tractions(faces, load), strict=True):
        np.add.at(force[:, axis], faces.nodes, traction @ weights.T * areas[:, None])


def _pressure_heads(mesh: Mesh, cells: Flags, head: Floats, at: Floats) -> Floats:
    """Of the seepage, in m."""
    on_nodes = (head - mesh.nodes[:, -1])[mesh.cells[cells]]
    return np.asarray(on_nodes @ head_weights(mesh, at).T)


def unit_weights(mesh: Mesh, soils: Sequence[Soil], stage: Stage, pores: Pores) -> Floats:
    """Total, by cell; 0 where there is no soil."""
    wet = wetness(mesh, stage, pores.head)
    wet = np.clip(wet + pores.retained, 0, 1) if pores.retained.size else wet
    moist, saturated = np.array([(soil.gamma, soil.gamma_sat) for soil in soils])[mesh.zone].T
    return np.where(stage.cells(mesh), moist + wet * (saturated - moist), 0.0)


def pore_pressures(
    mesh: Mesh, soils: Sequence[Soil], stage: Stage, pores: Pores, at: Floats | None = None
) -> tuple[Floats, Floats]:
    """The whole pressure and its steady part, as (cell, point).

    `at` is barycentric coordinates, in place of the integration points.
    """
    element, added = element_of(mesh), pores.added
    if at is None:
        at = element.points
    elif added is not None:
        added = element.at_corners(added) @ at.T
    steady = _steady_pressure(mesh, soils, stage, pores, at)
    if not pores.excess.size:
        return steady, steady
    excess = pores.excess[mesh.cells] @ head_weights(mesh, at).T
    excess = excess if added is None else excess + added
    pressure = steady + excess * holding_cells(mesh, soils, stage)[:, None]
    return pressure if pores.suction else np.maximum(pressure, 0.0), steady


def _steady_pressure(
    mesh: Mesh, soils: Sequence[Soil], stage: Stage, pores: Pores, at: Floats
) -> Floats:
    active, pressure = stage.cells(mesh), np.zeros((len(mesh.cells), len(at)))
    for zone, soil in enumerate(soils):
        cells = (mesh.zone == zone) & active
        if zone in stage.dry or not cells.any():
            continue
        if soil.ru is not None:
            # A corner on a step in the ground takes the column above its own cell.
            inward = mesh.centres[cells, None] - mesh.corners[cells]
            inward[..., -1] = 0.0
            points = mesh.corners[cells] + 1e-5 * np.sign(inward)
            above = total_overburden(mesh, stage, unit_weights(mesh, soils, stage, pores), points)
            pressure[cells] = np.einsum("gc,ec->eg", at, soil.ru * above)
        elif zone in stage.seeping and pores.head.size:
            depth = np.maximum(_pressure_heads(mesh, cells, pores.head, at), 0.0)
            pressure[cells] = stage.water_gamma * depth
        elif (water := stage.groundwater[zone]) is not None:
            pressure[cells] = np.einsum("gc,ec->eg", at, water.pressure(mesh.corners[cells]))
    return pressure
