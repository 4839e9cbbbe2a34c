"""The domain of a problem: a mesh with its soils and supports."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from fem.elements.body import Body
from fem.elements.catalogue import element_of
from fem.linear.interface import LinearSolver
from fem.linear.solvers import DEFAULT_SOLVER, SOLVERS
from fem.model.loads import Loading, loading, total_overburden
from fem.model.pores import Pores
from fem.model.stage import Stage
from fem.model.state import State
from fem.model.supports import Fixities
from fem.nonlinear.stiffness import Stiffness
from fem.nonlinear.system import System
from materials.laws.duncan_chang import follows_law
from materials.laws.soil import COHESION, HELD, SKEMPTON, SLACK, TAN_PHI, TENSILE, Soil, secant_rows
from mesh.ordering import dissection_order
from mesh.simplex import Flags, Floats, Mesh
from mesh.water import head_weights

_order_of = lru_cache(maxsize=2)(dissection_order)  # Frozen domains share their mesh.


class Domain:
    """Makes the equations of any stage. The stiffness is factorised once for each set of zones."""

    def __init__(
        self,
        mesh: Mesh,
        soils: tuple[Soil, ...],
        supports: Fixities,
        max_iterations: int = 400,
        solver: LinearSolver = SOLVERS[DEFAULT_SOLVER],
    ) -> None:
        self.mesh, self.soils, self.supports = mesh, soils, supports
        self.element, self.max_iterations, self.solver = element_of(mesh), max_iterations, solver
        self.pores = Pores()  # what a frozen domain keeps of its state's water
        self.stiffness: Stiffness | None = None  # of the last set of zones

    @cached_property
    def points(self) -> Floats:
        """Integration points as (cell, point, coordinate)."""
        return self.element.at_points(self.mesh.corners)

    @cached_property
    def parameters(self) -> Floats:
        """The soil at each integration point."""
        return self.at_points(Soil.rows)

    @cached_property
    def laws(self) -> Floats:
        """The Duncan-Chang numbers at each integration point."""
        return self.at_points(Soil.laws)

    @property
    def is_linear(self) -> bool:
        return not follows_law(self.laws).any()

    def at_points(self, of: Callable[[Soil, Floats], Floats]) -> Floats:
        """A function of a soil and of elevations, as (cell, point, ...)."""
        cells = [np.flatnonzero(self.mesh.zone == zone) for zone in range(len(self.soils))]
        parts = [
            of(soil, self.points[chosen, :, -1])
            for soil, chosen in zip(self.soils, cells, strict=True)
        ]
        return np.asarray(np.concatenate(parts)[np.argsort(np.concatenate(cells))])

    def on(self, mesh: Mesh) -> "Domain":
        return Domain(mesh, self.soils, self.supports, self.max_iterations, self.solver)

    def frozen(self, state: State, pores: Pores) -> "Domain":
        """A linear domain with this state's unloading moduli and friction, and these pressures."""
        domain = self.on(self.mesh)
        domain.pores = pores
        rows, _ = secant_rows(self.parameters, self.laws, state.stress, state.stress, state.peak)
        domain.parameters = rows.copy()
        domain.laws = np.zeros_like(self.laws)
        return domain

    def active(self, stage: Stage) -> Flags:
        return stage.cells(self.mesh)

    def loading(self, stage: Stage, pores: Pores | None = None) -> Loading:
        return loading(self.mesh, self.soils, stage, pores or self.pores)

    def system(
        self, stage: Stage, force: Floats, held: Flags | None = None, pores: Pores | None = None
    ) -> System:
        """The equations under a nodal force; `held` marks the points that are not reduced.

        `pores` give the suction, if they are not the domain's own.
        """
        active = self.active(stage)
        if self.stiffness is None or not np.array_equal(active, self.stiffness.body.active):
            body = Body(self.mesh, active, self.supports.on_nodes(self.mesh), _order_of(self.mesh))
            self.stiffness = Stiffness(body, self.parameters[active], self.solver)
        body, soil = self.stiffness.body, self.parameters[active]
        if (suction := self.suction(stage, pores or self.pores)).size:
            # It adds (ua − uw) tan φb to the strength only, and no effective stress.
            slopes = np.tan(np.radians([material.phi_b for material in self.soils]))
            soil[..., COHESION] += (suction * slopes[self.mesh.zone, None])[active]
        if stage.pond is not None:
            soil[..., SLACK] -= self.water_in_cracks(stage)[active]
        if held is not None:
            soil[..., HELD] = held[active]
        return System(body, soil, body.to_unknowns(force), self.stiffness, self.max_iterations)

    def water_in_cracks(self, stage: Stage) -> Floats:
        """Open water enters a crack, and soil in total stress has no pore pressure that says so."""
        rows, pressure = self.parameters, np.zeros(self.points.shape[:2])
        clay = np.isin(self.mesh.zone, stage.dry)[:, None] & (rows[..., TAN_PHI] == 0)
        total = (clay | (rows[..., SKEMPTON] > 0)) & np.isfinite(rows[..., TENSILE])
        if stage.pond is not None and total.any():
            points = self.points[total]
            flooded = total_overburden(self.mesh, stage, np.zeros(len(rows)), points) > 1e-4
            pressure[total] = stage.pond.pressure(points) * flooded
        return pressure

    def suction(self, stage: Stage, pores: Pores) -> Floats:
        """At each point, in kPa. Empty if no soil gains strength from it."""
        if not any(soil.phi_b for soil in self.soils):
            return np.empty(0)
        mesh, head, suction = self.mesh, pores.head, np.zeros(self.points.shape[:2])
        for zone, soil in enumerate(self.soils):
            cells, water = mesh.zone == zone, stage.groundwater[zone]
            if not stage.has_suction(zone) or (zone in stage.seeping and soil.ru is not None):
                continue
            if zone in stage.seeping and head.size:
                above = (
                    self.points[cells, :, -1]
                    - head[mesh.cells[cells]] @ head_weights(mesh, self.element.points).T
                )
            else:
                above = np.zeros(1) if water is None else -water.head(self.points[cells])
            suction[cells] = np.clip(stage.water_gamma * above, 0, soil.max_suction)
        return np.minimum(suction, pores.most_suction) if pores.most_suction.size else suction
