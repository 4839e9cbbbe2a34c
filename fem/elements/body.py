"""Groups of elements as one system of equations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem.elements.group import ElementGroup, StrainStep
from fem.elements.solid import solid_group
from materials.laws.reduction import Flow
from mesh.simplex import Flags, Floats, Ints, Mesh


@dataclass(frozen=True)
class Response:
    """What the soil makes of a displacement step."""

    stress: Floats  # (element, point, component)
    yielding: NDArray[np.int8]  # (element, point)
    force: Floats  # internal force on each unknown, kN


class Member(NamedTuple):
    """A group in its body."""

    group: ElementGroup
    rows: slice  # of the body's arrays by element
    equations: Ints  # (element, node, direction)

    def step(
        self, material: Floats, old: Floats, move: Floats, msf: float, flow: Flow
    ) -> StrainStep:
        """Its part of a step of the whole body."""
        padded = np.append(move, 0.0)
        return StrainStep(self.equations, material[self.rows], old[self.rows], padded, msf, flow)


class Body:
    """Numbers the unknowns, and gives the internal forces on them.

    Arrays by element have the active soil cells first, and then the elements of each other group.
    """

    def __init__(
        self,
        mesh: Mesh,
        active: Flags,
        fixed: Flags,
        order: Ints,
        others: Sequence[ElementGroup] = (),
        kept: Flags | None = None,
    ) -> None:
        """`fixed` is (node, direction); unknowns are numbered through the nodes in `order`.

        `kept` marks the elements of the `others` among all that there could be.
        """
        count = sum(len(group.nodes) for group in others)
        self.kept = np.ones(count, dtype=bool) if kept is None else kept
        self.in_soil = slice(int(active.sum()))  # the rows of its cells
        self.mesh, self.active, self.solid = mesh, active, solid_group(mesh, active)
        groups: list[ElementGroup] = [self.solid, *others]
        self.free = np.zeros(mesh.nodes.shape, dtype=bool)
        for group in groups:
            self.free[group.nodes] = True
        self.free &= ~fixed
        self.size = int(self.free.sum())
        self.equation = np.empty(mesh.nodes.shape, dtype=np.int64)
        in_order = self.free[order]
        counted = np.cumsum(in_order).reshape(in_order.shape) - 1
        self.equation[order] = np.where(in_order, counted, self.size)
        ends = pairwise(accumulate((len(group.nodes) for group in groups), initial=0))
        self.members = [
            Member(group, slice(*rows), self.equation[group.nodes])
            for group, rows in zip(groups, ends, strict=True)
        ]

    def gathered(self, by_cell: Floats, of_others: Floats | None = None) -> Floats:
        """An array by element, from one of the whole mesh. The other groups' is zero by default."""
        if not self.kept.any():
            return np.asarray(by_cell[self.active])
        if of_others is None or not of_others.size:
            of_others = np.zeros((len(self.kept), *by_cell.shape[1:]))
        return np.concatenate([by_cell[self.active], of_others[self.kept]])

    @cached_property
    def volumes(self) -> Floats:
        """Of soil, as (element, point)."""
        return np.pad(self.solid.volumes, ((0, int(self.kept.sum())), (0, 0)))

    def to_unknowns(self, nodal: Floats) -> Floats:
        """The entries of a (node, direction) array that are not supported."""
        values = np.empty(self.size)
        values[self.equation[self.free]] = nodal[self.free]
        return values

    def to_nodes(self, values: Floats) -> Floats:
        """A (node, direction) array with zeros at supports and inactive nodes."""
        return np.append(values, 0.0)[self.equation]

    def respond(self, soil: Floats, old: Floats, step: Floats, msf: float, flow: Flow) -> Response:
        """Stresses and forces after `step` from the stresses `old`, which are left untouched."""
        stress = np.empty_like(old)
        yielding = np.empty(old.shape[:2], dtype=np.int8)
        force = np.zeros(self.size + 1)
        for member in self.members:
            trial = member.step(soil, old, step, msf, flow)
            forces = member.group.respond(trial, stress[member.rows], yielding[member.rows])
            force += np.bincount(member.equations.ravel(), forces.ravel(), self.size + 1)
        return Response(stress, yielding, force[:-1])
