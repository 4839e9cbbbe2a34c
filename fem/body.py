"""The active cells of a mesh as a system of equations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.elements import shape_gradients
from fem.kernels import update_cells
from fem.threads import in_stretches
from materials.reduction import Flow
from mesh.simplex import Flags, Floats, Ints, Mesh


@dataclass(frozen=True)
class Response:
    """What the soil makes of a displacement step."""

    stress: Floats  # (active cell, point, component)
    yielding: NDArray[np.int8]  # (active cell, point)
    force: Floats  # internal force on each unknown, kN


class Body:
    """Numbers the unknowns, and gives the internal forces on them."""

    def __init__(self, mesh: Mesh, active: Flags, fixed: Flags, order: Ints) -> None:
        """`fixed` is (node, direction); unknowns are numbered through the nodes in `order`."""
        self.mesh, self.active = mesh, active
        cells = mesh.cells[active]
        self.free = np.zeros(mesh.nodes.shape, dtype=bool)
        self.free[cells] = True
        self.free &= ~fixed
        self.size = int(self.free.sum())
        self.equation = np.empty(mesh.nodes.shape, dtype=np.int64)
        in_order = self.free[order]
        counted = np.cumsum(in_order).reshape(in_order.shape) - 1
        self.equation[order] = np.where(in_order, counted, self.size)
        self.equations = self.equation[cells]
        self.gradients = shape_gradients(mesh.corners[active])
        self.weights = mesh.volumes[active] / (mesh.dim + 1)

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
        forces = np.empty(self.equations.shape)
        in_stretches(
            update_cells, len(old), 3 * self.gradients.size,
            self.equations, self.gradients, self.weights, soil, old, np.append(step, 0.0),
            float(msf), int(flow), stress, yielding, forces,
        )  # fmt: skip
        force = np.bincount(self.equations.ravel(), forces.ravel(), self.size + 1)
        return Response(stress, yielding, np.asarray(force[:-1], dtype=float))
