"""The elements of plates and interfaces: which of them stand, and of what they are made."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from fem.elements.catalogue import element_of
from fem.elements.facets import TabulatedGroup
from fem.elements.joint import JointGroup
from fem.elements.plate import plate_groups
from fem.model.seams import Seam, seams_of
from fem.model.stage import Stage
from fem.model.structures import BONDED, Contact
from materials.laws.soil import (
    COHESION,
    COLUMNS,
    CONFINING,
    HELD,
    LAME,
    SHEAR,
    SIN_PSI,
    SKEMPTON,
    TAN_PHI,
    TENSILE,
    Soil,
)
from mesh.interpolation import lagrange, mean_products
from mesh.simplex import Flags, Floats, Ints, Mesh

NORMAL_STIFFNESS = 11.0  # times the shear stiffness, as in a layer with ν = 0.45
BEARING = 10.0  # thicknesses of a plate that are as stiff as the bearing at its foot
_TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


@dataclass(frozen=True, eq=False)
class Course:
    """One group of a seam, on all its faces."""

    seam: Seam
    kind: Literal["stretching", "bending", "joint", "rim"]
    group: TabulatedGroup
    faces: Ints  # of the seam, by element
    rows: slice  # of `State.structure`
    sides: tuple[int, ...] = ()  # on which a joint may touch soil

    def present(self, stage: Stage, active: Flags) -> Flags:
        """By element. A joint that is switched off still holds the soil together."""
        seam, soil = self.seam, self.seam.soil(active)
        whole, standing = (soil | (seam.cells < 0)).all(axis=1), seam.standing(stage, active)
        if seam.structure.plate is None:
            standing = np.asarray(whole)
        elif self.kind == "joint":
            standing = soil[:, self.sides[0]] & (standing | soil.all(axis=1))
        return np.asarray(standing[self.faces])

    def part(self, chosen: Flags) -> TabulatedGroup:
        tables = ("nodes", "strains", "weights", "places")
        return replace(self.group, **{name: getattr(self.group, name)[chosen] for name in tables})

    @property
    def hosts(self) -> Ints:
        """The cells that a joint touches, as (element, side); twice the same if there is one."""
        cells = self.seam.cells[self.faces][:, self.sides]
        return np.where(cells < 0, cells.max(axis=1, keepdims=True), cells)


@lru_cache(maxsize=4)
def _courses(seams: tuple[Seam, ...]) -> tuple[Course, ...]:
    found: list[Course] = []
    for seam in seams:
        for course in _courses_of(seam):
            first = found[-1].rows.stop if found else 0
            found.append(replace(course, rows=slice(first, first + len(course.faces))))
    return tuple(found)


def courses(mesh: Mesh) -> tuple[Course, ...]:
    return _courses(seams) if (seams := seams_of(mesh)) else ()


def _courses_of(seam: Seam) -> Iterator[Course]:
    structure, every, none = seam.structure, np.arange(len(seam.cells)), slice(0)
    layers: dict[tuple[int, ...], tuple[Ints, Ints]] = {
        (0, 1): (seam.sides[:, 0], seam.sides[:, 1])
    }
    if structure.plate is not None:
        stretching, bending = plate_groups(structure.plate, seam.moving, seam.turning, seam.facets)
        yield Course(seam, "stretching", stretching, every, none)
        yield Course(seam, "bending", bending, every, none)
        layers = {(0,): (seam.sides[:, 0], seam.moving), (1,): (seam.moving, seam.sides[:, 1])}
    for sides, (behind, ahead) in layers.items() if structure.splits else ():
        if (faces := every[(seam.cells[:, sides] >= 0).any(axis=1)]).size:
            facets = replace(seam.facets, corners=seam.facets.corners[faces])
            group = JointGroup.between(behind[faces], ahead[faces], facets)
            yield Course(
                seam, "joint", group, faces.repeat(len(group.nodes) // len(faces)), none, sides
            )
    if (rim := seam.rim) is not None and structure.foot == "joint":
        at = (seam.moving[rim.faces] == rim.pairs[:, :1]).argmax(axis=1)
        places = np.einsum(
            "ec,eci->ei", seam.facets.shape.nodes[at], seam.facets.corners[rim.faces]
        )
        yield Course(
            seam,
            "rim",
            JointGroup.at_nodes(rim.pairs, rim.axes, rim.lengths, places),
            rim.faces,
            none,
        )


def standing(mesh: Mesh, stage: Stage) -> tuple[list[TabulatedGroup], Flags]:
    """The groups of a stage, and which rows of `State.structure` they have."""
    chosen = [(course, course.present(stage, stage.cells(mesh))) for course in courses(mesh)]
    groups = [course.part(present) for course, present in chosen if present.any()]
    return groups, np.concatenate([np.zeros(0, bool), *(present for _, present in chosen)])


def structure_rows(mesh: Mesh, soils: Sequence[Soil], stage: Stage, soil: Floats) -> Floats:
    """The parameters of every element, from those of the `soil` in all cells."""
    found = [np.empty((0, *soil.shape[1:]))]
    for course in courses(mesh):
        structure = course.seam.structure
        rows = np.zeros((len(course.faces), soil.shape[1], COLUMNS))
        rows[..., SHEAR], rows[..., COHESION] = 1.0, np.inf
        if course.kind == "rim" and (plate := structure.plate) is not None:
            rows[..., LAME], rows[..., COHESION] = plate.EA / (BEARING * plate.thickness), 0.0
        elif course.kind == "joint":
            off = course.seam.number in stage.absent
            contact = structure.contact or BONDED
            rows = _joint_rows(mesh, course, soil, BONDED if off else contact)
            softest = np.array([one.E / (2 + 2 * one.nu) for one in soils])[mesh.zone[course.hosts]]
            layer = softest.min(axis=1, keepdims=True) / structure.layer
            rows[..., LAME], rows[..., SHEAR] = (
                contact.kn or NORMAL_STIFFNESS * layer,
                contact.ks or layer,
            )
        found.append(rows)
    return np.concatenate(found)


def _joint_rows(mesh: Mesh, course: Course, soil: Floats, contact: Contact) -> Floats:
    """It is reduced if the soil on either side is, and undrained if that on either side is."""
    element, hosts = element_of(mesh), course.hosts[:, [0, -1]]  # A face may have one side only.
    places = course.group.places[:, np.arange(soil.shape[1]) % course.group.places.shape[1]]
    points = [element.at_points(mesh.corners[host]) for host in hosts.T]
    first, second = (
        soil[host[:, None], np.linalg.norm(places[:, :, None] - at[:, None], axis=3).argmin(axis=2)]
        for host, at in zip(hosts.T, points, strict=True)
    )
    # Which side is the weaker is judged at a pressure of 100 kPa.
    strength = soil[hosts, 0, COHESION] + 100 * soil[hosts, 0, TAN_PHI]
    rows = np.where((strength[:, 1] < strength[:, 0])[:, None, None], second, first)
    tighter = np.where((second[..., SKEMPTON] > first[..., SKEMPTON])[..., None], second, first)
    water = [SKEMPTON, CONFINING]
    rows[..., water] = tighter[..., water]
    rows[..., HELD] = np.minimum(first[..., HELD], second[..., HELD])
    if contact.ratio is not None:
        rows[..., [COHESION, TAN_PHI, TENSILE]] *= contact.ratio
        rows[..., SIN_PSI] *= contact.ratio == 1
    else:
        rows[..., COHESION], rows[..., TENSILE] = contact.c, contact.tensile_strength
        rows[..., TAN_PHI] = math.tan(math.radians(contact.phi))
        rows[..., SIN_PSI] = math.sin(math.radians(contact.psi))
    rows[..., SKEMPTON] *= np.isfinite(rows[..., COHESION])
    return np.asarray(rows)


def prestressed(mesh: Mesh, stress: Floats) -> Floats:
    """A `State.structure` whose joints bear the soil's stress, and whose plates bear nothing."""
    element, found = element_of(mesh), [np.empty((0, *stress.shape[1:]))]
    for course in courses(mesh):
        found.append(np.zeros((len(course.faces), *stress.shape[1:])))
        if course.kind == "joint":
            places, axes = course.group.places, course.seam.facets.axes[course.faces]
            shares = _shares(mesh, course.hosts[:, 0], places)
            there = shares @ element.at_corners(stress[course.hosts[:, 0]])
            tensors = there[..., _TENSOR][..., : mesh.dim, : mesh.dim]
            tractions = np.einsum("eai,epij,ej->epa", axes, tensors, axes[:, 0])
            found[-1][:, : places.shape[1], : mesh.dim] = tractions
    return np.concatenate(found)


def water_in_joints(mesh: Mesh, stage: Stage, wet: Flags) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Cells, nodes, and the forces on those of a unit pressure at each corner of the cell.

    The forces are (element, node, direction, corner). Between a `wet` cell and another, the joint
    has the water of the wet one.
    """
    for course in (course for course in courses(mesh) if course.kind == "joint"):
        present, hosts = course.present(stage, stage.cells(mesh)), course.hosts
        host = np.where(wet[hosts[:, 0]], hosts[:, 0], hosts[:, -1])
        group, host = course.part(present & wet[host]), host[present & wet[host]]
        shares = _shares(mesh, host, group.places) * group.weights[..., :1]
        forces = -np.einsum("epu,epc->euc", group.strains[:, :, 0], shares)
        yield host, group.nodes, forces.reshape(*group.nodes.shape, mesh.dim, mesh.dim + 1)


def add_plate_weights(mesh: Mesh, stage: Stage, force: Floats) -> None:
    for seam in seams_of(mesh):
        if (plate := seam.structure.plate) is not None:
            facets, on = seam.facets, seam.standing(stage, stage.cells(mesh))
            pull = np.zeros((len(on), mesh.dim))
            pull[:, 0], pull[:, -1] = (
                stage.kh_at(facets.corners[..., -1].mean(axis=1)),
                stage.kv - 1,
            )
            shares = mean_products(facets.shape, lagrange(mesh.dim - 1, 1)).sum(axis=1)
            weights = np.einsum("f,n,fi->fni", plate.weight * facets.areas * on, shares, pull)
            np.add.at(force, seam.moving, weights)


def _shares(mesh: Mesh, cells: Ints, places: Floats) -> Floats:
    """The barycentric coordinates of (element, point) in each element's cell."""
    corners = mesh.corners[cells]
    local = (places - corners[:, :1]) @ np.linalg.inv(corners[:, 1:] - corners[:, :1])
    return np.concatenate([1 - local.sum(axis=2, keepdims=True), local], axis=2)
