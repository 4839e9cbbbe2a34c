"""Mindlin's plate on faces of the mesh. Tension is positive, and forces are per metre.

Each node has a second one that carries its rotation times the plate's thickness, so that all
unknowns are lengths. A plate is two groups on those nodes. With axis 1 along the plate in the
section and axis 2 across it, their six numbers are:

    stretching   N1, N2, N12, Q1, Q2, and a slight spring against turning in its own plane
    bending      M1, M2, M12, two more such springs, and the deflection since it was placed

The deflection is along the normal of `Facets`, and a positive moment stretches that side.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.elements.catalogue import ELEMENTS
from fem.elements.facets import Facets, TabulatedGroup
from fem.elements.group import StrainStep
from mesh.simplex import Floats, Ints

SHEAR_AREA = 5 / 6
DRILLING = 1e-4  # of the bending stiffness. Nothing else holds a node from spinning in the plane.
DEFLECTION = 5


@dataclass(frozen=True)
class Plate:
    EA: float  # kN/m
    EI: float  # kN·m²/m
    nu: float = 0.2
    weight: float = 0.0  # kPa
    Mp: float = math.inf  # kN·m/m, at which it forms a hinge

    @property
    def thickness(self) -> float:
        return math.sqrt(12 * self.EI / self.EA)


@dataclass(frozen=True, eq=False)
class PlateGroup(TabulatedGroup):
    """Elastic until its moments hold as much energy as `limit` does in plain bending."""

    stiffness: Floats  # (component, component)
    limit: float

    def law(self, step: StrainStep, strain: Floats) -> tuple[Floats, NDArray[np.int8]]:
        state = step.stress[:, : strain.shape[1]] + strain @ self.stiffness
        if math.isinf(self.limit):
            return state, np.zeros(strain.shape[:2], np.int8)
        moments, plane = state[..., :3], self.stiffness[:3, :3]
        ratio = np.sqrt((moments @ np.linalg.inv(plane) * moments).sum(axis=2) * plane[0, 0])
        moments /= np.maximum(ratio / self.limit, 1.0)[..., None]
        return state, (ratio > self.limit).astype(np.int8)

    def moduli(self, material: Floats) -> Floats:
        return np.broadcast_to(self.stiffness, (*self.weights.shape, 6))


def plate_rule(facets: Facets) -> tuple[Floats, Floats]:
    """Points, and weights whose sum is 1. They are too few for shear to lock the plate."""
    if facets.dim == 3:
        element = ELEMENTS[facets.shape]
        return element.points, element.weights / len(element.weights)
    roots, weights = np.polynomial.legendre.leggauss(facets.shape.order)
    return np.column_stack([1 - roots, 1 + roots]) / 2, weights / 2


def plate_groups(
    plate: Plate, moving: Ints, turning: Ints, facets: Facets
) -> tuple[PlateGroup, PlateGroup]:
    """The groups of stretching and of bending."""
    (at, shares), dim, depth = plate_rule(facets), facets.dim, plate.thickness
    count, pad = len(moving), (0, 3 - dim)
    values = np.broadcast_to(facets.shape.values(at), (count, len(at), moving.shape[1]))
    d1, d2 = np.pad(facets.slopes(at), ((0, 0), (0, 0), pad, (0, 0))).transpose(2, 0, 1, 3)
    normal, t1, t2 = np.pad(facets.axes, ((0, 0), pad, (0, 0))).transpose(1, 0, 2)
    # For each unit of a turning node: how far the normal tips along each axis, and spins.
    tip1, tip2, spin = t2 / depth, -t1 / depth, normal / depth
    if dim == 2:
        tip1, tip2, spin = np.tile([1 / depth, 0.0], (count, 1)), t2, t2

    def of(side: int, shapes: Floats, direction: Floats) -> Floats:
        table = np.zeros((*shapes.shape[:2], 2, shapes.shape[2], dim))
        table[:, :, side] = shapes[..., None] * direction[:, None, None]
        return table.reshape(*shapes.shape[:2], -1)

    stretching = [
        of(0, d1, t1), of(0, d2, t2), of(0, d1, t2) + of(0, d2, t1),
        of(0, d1, normal) + of(1, values, tip1), of(0, d2, normal) + of(1, values, tip2),
        of(1, values, spin),
    ]  # fmt: skip
    bending = [
        of(1, d1, tip1), of(1, d2, tip2), of(1, d1, tip2) + of(1, d2, tip1),
        of(1, d1, spin), of(1, d2, spin), of(0, values, normal),
    ]  # fmt: skip
    nu, slight = plate.nu, DRILLING * plate.EI
    plane = np.pad([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]], (0, 3)) / (1 - nu**2)
    shear = SHEAR_AREA * plate.EA / (2 + 2 * nu)
    in_plane = plate.EA * plane + np.diag([0, 0, 0, shear, shear, slight / facets.areas.sum()])
    out_of_plane = plate.EI * plane + np.diag([0, 0, 0, slight, slight, 1.0])
    nodes, places = np.hstack([moving, turning]), at @ facets.corners
    weights = np.outer(facets.areas, shares)[..., None] * np.ones(6)
    gauged = weights * (np.arange(6) != DEFLECTION)  # A reading does no work.
    return (
        PlateGroup(nodes, np.stack(stretching, axis=2), weights, places, in_plane, math.inf),
        PlateGroup(nodes, np.stack(bending, axis=2), gauged, places, out_of_plane, plate.Mp),
    )
