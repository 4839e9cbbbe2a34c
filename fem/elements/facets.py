"""What plates and joints share: flat faces with their own axes, and tables of strains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import roots_jacobi

from fem.elements.group import StrainStep
from mesh.interpolation import Interpolation, lagrange, mean_products
from mesh.simplex import Floats, Ints, area_vectors


@dataclass(frozen=True, eq=False)
class Facets:
    """Segments in a section, or triangles in a solid."""

    corners: Floats  # (face, corner, coordinate)
    shape: Interpolation

    @property
    def dim(self) -> int:
        return self.shape.dim + 1

    @cached_property
    def areas(self) -> Floats:
        return np.asarray(np.linalg.norm(area_vectors(self.corners), axis=1))

    @cached_property
    def axes(self) -> Floats:
        """As (face, axis, coordinate): the normal, along the face in the section, and across.

        The normal points down, or on an upright face to the right.
        """
        normal = area_vectors(self.corners) / self.areas[:, None]
        down = np.where(np.abs(normal[:, -1]) > 1e-6, -normal[:, -1], normal[:, 0])
        normal *= np.where(down < 0, -1.0, 1.0)[:, None]
        along = np.zeros_like(normal)
        along[:, 0], along[:, -1] = -normal[:, -1], normal[:, 0]
        along[np.abs(along).sum(axis=1) < 1e-6, 0] = 1.0  # on the upright end of a valley
        along /= np.linalg.norm(along, axis=1)[:, None]
        across = [np.cross(normal, along)] if self.dim == 3 else []
        return np.stack([normal, along, *across], axis=1)

    def slopes(self, at: Floats) -> Floats:
        """Of the shape functions along the face's axes, as (face, point, axis, node), in 1/m."""
        flat = np.einsum("fci,fai->fca", self.corners, self.axes[:, 1:])
        inverse = np.linalg.inv(flat[:, 1:] - flat[:, :1])
        by_corner = self.shape.derivatives(at)
        by_edge = by_corner[..., 1:] - by_corner[..., :1]
        return np.asarray(np.einsum("pne,fae->fpan", by_edge, inverse))

    def full_rule(self) -> tuple[Floats, Floats]:
        """Points that hold every node, with weights whose sum is 1.

        On a segment they are the nodes themselves, which keeps stiff joints from oscillating.
        """
        shape = self.shape
        if shape.dim == 1:
            return shape.nodes, mean_products(shape, lagrange(1, 1)).sum(axis=1)
        (u, first), (v, second) = (roots_jacobi(shape.order + 1, a, 0) for a in (1, 0))
        u, v = (x.ravel() for x in np.meshgrid((u + 1) / 2, (v + 1) / 2, indexing="ij"))
        weights = np.outer(first, second).ravel()
        return np.column_stack([u, (1 - u) * v, (1 - u) * (1 - v)]), weights / weights.sum()


@dataclass(frozen=True, eq=False)
class TabulatedGroup:
    """Elements that keep the matrix B of each point. A subclass gives the law."""

    nodes: Ints
    strains: Floats  # B, as (element, point, component, local unknown)
    weights: Floats  # (element, point, component): the area that each stands for
    places: Floats  # (element, point, coordinate)

    def law(self, step: StrainStep, strain: Floats) -> tuple[Floats, NDArray[np.int8]]:
        """The six numbers of each point after a step, of which the first do work; and its mode."""
        raise NotImplementedError

    def moduli(self, material: Floats) -> Floats:
        """The elastic ones, as (element, point, component, component)."""
        raise NotImplementedError

    def respond(self, step: StrainStep, stress: Floats, yielding: NDArray[np.int8]) -> Floats:
        count, points, size = self.weights.shape
        stress[:, points:], yielding[:, points:] = 0.0, 0
        stress[:, :points], yielding[:, :points] = self.law(step, self._strain(step))
        weighted = (stress[:, :points, :size] * self.weights).reshape(count, 1, -1)
        forces = weighted @ self.strains.reshape(count, points * size, -1)
        return np.asarray(forces.reshape(step.equations.shape))

    def add_stiffness(
        self,
        material: Floats,
        step: StrainStep | None,
        keep: float,
        slots: NDArray[np.int32],
        values: Floats,
    ) -> None:
        moduli, (count, points, size) = self.moduli(material), self.weights.shape
        if step is not None:
            moduli = keep * moduli + (1 - keep) * self._tangent(step, moduli)
        table = self.strains.reshape(count, points * size, -1)
        stresses = (self.weights[..., None] * (moduli @ self.strains)).reshape(table.shape)
        np.add.at(values, slots.ravel(), (table.transpose(0, 2, 1) @ stresses).ravel())

    def _strain(self, step: StrainStep) -> Floats:
        moved = step.move[step.equations].reshape(len(self.nodes), 1, -1, 1)
        return np.asarray((self.strains @ moved)[..., 0])

    def _tangent(self, step: StrainStep, elastic: Floats) -> Floats:
        """The symmetric part of a difference quotient, as for the soil."""
        strain, size = self._strain(step), self.weights.shape[2]
        stress, mode = self.law(step, strain)
        stiffest = np.abs(elastic).max(axis=(2, 3))
        scale = np.abs(strain).sum(axis=2) + np.abs(stress[..., :size]).sum(axis=2) / stiffest
        nudge = (1e-7 * scale + 1e-16)[..., None]
        columns = [
            (self.law(step, strain + nudge * unit)[0] - stress)[..., :size] / nudge
            for unit in np.eye(size)
        ]
        soft = np.stack(columns, axis=3)
        return np.where(mode[..., None, None] > 0, (soft + soft.swapaxes(2, 3)) / 2, elastic)
