"""A mesh with its soils and supports, and the state that phases hand on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fem.body import Body
from fem.cholesky import dissection_order
from fem.elements import at_gauss_points
from fem.safety import Start
from fem.stage import Stage
from fem.stiffness import Stiffness
from fem.supports import Supports
from fem.system import System
from materials.soil import COLUMNS, HELD, Soil
from mesh.simplex import Flags, Floats, Ints, Mesh


@dataclass(frozen=True)
class State:
    """Equilibrium at the end of a phase, on the whole mesh; inactive cells hold zeros."""

    displacement: Floats  # (node, direction), m
    stress: Floats  # (cell, point, component), kPa
    yielding: NDArray[np.int8]  # (cell, point)
    msf: float = 1.0  # below 1, the soil stands only with more strength than it has
    load: float = 0.0  # energy norm of the last load that moved the soil
    travel: float = 0.0  # and of the plastic flow that it caused

    def start(self, active: Flags) -> Start:
        return Start(self.stress[active], self.msf, self.load, self.travel)

    @classmethod
    def unstressed(cls, mesh: Mesh) -> "State":
        points = (len(mesh.cells), mesh.dim + 1)
        return cls(np.zeros(mesh.nodes.shape), np.zeros((*points, 6)), np.zeros(points, np.int8))


class Ground:
    """Makes the equations of any stage. The stiffness is factorised once for each set of zones."""

    def __init__(
        self, mesh: Mesh, soils: tuple[Soil, ...], supports: Supports, max_iterations: int = 400
    ) -> None:
        self.mesh, self.soils, self.supports = mesh, soils, supports
        self.max_iterations = max_iterations
        self._current: Stiffness | None = None

    @cached_property
    def points(self) -> Floats:
        """Integration points as (cell, point, coordinate)."""
        return at_gauss_points(self.mesh.corners)

    @cached_property
    def parameters(self) -> Floats:
        """The soil at each integration point."""
        rows = np.empty((*self.points.shape[:2], COLUMNS))
        for zone, soil in enumerate(self.soils):
            cells = self.mesh.zone == zone
            rows[cells] = soil.rows(self.points[cells, :, -1])
        return rows

    @cached_property
    def _order(self) -> Ints:
        return dissection_order(self.mesh.cells, len(self.mesh.nodes))

    def active(self, stage: Stage) -> Flags:
        return np.asarray(np.array(stage.active)[self.mesh.zone])

    def system(self, stage: Stage, force: Floats, held: Flags | None = None) -> System:
        """The equations under a nodal force; `held` marks the points that are not reduced."""
        active = self.active(stage)
        if self._current is None or not np.array_equal(active, self._current.body.active):
            body = Body(self.mesh, active, self.supports.on_nodes(self.mesh), self._order)
            self._current = Stiffness(body, self.parameters[active])
        body, soil = self._current.body, self._current.soil
        if held is not None:
            soil = soil.copy()
            soil[..., HELD] = held[active]
        return System(body, soil, body.to_unknowns(force), self._current, self.max_iterations)
