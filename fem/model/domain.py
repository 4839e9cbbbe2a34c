"""The domain of a problem: a mesh with its soils and supports."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from fem.elements.body import Body
from fem.elements.catalogue import element_of
from fem.linear.interface import LinearSolver
from fem.linear.solvers import DEFAULT_SOLVER, SOLVERS
from fem.model.assembly import standing, structure_rows
from fem.model.loads import Loading, loading, total_overburden
from fem.model.pores import Pores
from fem.model.seaming import seamed
from fem.model.seams import SeamedMesh
from fem.model.stage import Stage
from fem.model.state import State
from fem.model.structures import Structure
from fem.model.supports import Fixities
from fem.nonlinear.stiffness import Stiffness
from fem.nonlinear.system import System
from materials.laws.duncan_chang import follows_law
from materials.laws.soil import (
    COHESION,
    CONFINING,
    HELD,
    SKEMPTON,
    SLACK,
    TAN_PHI,
    TENSILE,
    Soil,
    secant_rows,
)
from mesh.ordering import dissection_order
from mesh.simplex import Flags, Floats, Ints, Mesh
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
        structures: tuple[Structure, ...] = (),
    ) -> None:
        """With `structures`, its own mesh is the given one cut along them."""
        if structures and not isinstance(mesh, SeamedMesh):
            yields = np.array([not soil.is_elastic for soil in soils])
            mesh = seamed(mesh, structures, supports, yields)
        self.structures, self.wetted = structures, np.empty(0, dtype=bool)
        self.mesh, self.soils, self.supports = mesh, soils, supports
        self.element, self.max_iterations, self.solver = element_of(mesh), max_iterations, solver
        self.pores = Pores()  # what a frozen domain keeps of its state's water
        self.bearing = np.empty(0)  # kPa: by how much each joint's pressure exceeds the soil's s'
        self.stiffness: Stiffness | None = None  # of the last set of zones
        self._absent: tuple[int, ...] = ()  # and of structures

    @cached_property
    def fixed(self) -> Flags:
        """The held displacements as (node, direction)."""
        mesh = self.mesh
        return mesh.fixed if isinstance(mesh, SeamedMesh) else self.supports.on_nodes(mesh)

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
        parts = []
        for soil, chosen in zip(self.soils, cells, strict=True):
            parts.append(of(soil, self.points[chosen, :, -1]))
            if soil.wet is not None and self.wetted.size:
                wet = self.wetted[chosen]
                parts[-1][wet] = of(soil.wet, self.points[chosen, :, -1])[wet]
        return np.asarray(np.concatenate(parts)[np.argsort(np.concatenate(cells))])

    def on(self, mesh: Mesh, soils: tuple[Soil, ...] | None = None) -> "Domain":
        """With no point wetted."""
        soils, steps = soils or self.soils, self.max_iterations
        return Domain(mesh, soils, self.supports, steps, self.solver, self.structures)

    def soaked(self, wetted: Flags) -> "Domain":
        """With the wet form of the soil at these points."""
        if np.array_equal(wetted, self.wetted) or not (wetted.any() or self.wetted.any()):
            return self
        domain = self.on(self.mesh)
        domain.wetted = wetted
        return domain

    def frozen(self, state: State, pores: Pores) -> "Domain":
        """A linear domain with this state's unloading moduli and friction, and these pressures."""
        domain = self.on(self.mesh)
        domain.pores, domain.wetted, now = pores, state.wetted, self.soaked(state.wetted)
        rows, _ = secant_rows(now.parameters, now.laws, state.stress, state.stress, state.peak)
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
        active, soil = self.active(stage), self.parameters.copy()
        if (suction := self.suction(stage, pores or self.pores)).size:
            # It adds (ua − uw) tan φb to the strength only, and no effective stress.
            slopes = np.tan(np.radians([material.phi_b for material in self.soils]))
            soil[..., COHESION] += suction * slopes[self.mesh.zone, None]
        if stage.pond is not None:
            soil[..., SLACK] -= self.water_in_cracks(stage)
        if held is not None:
            soil[..., HELD] = held
        others = structure_rows(self.mesh, self.soils, stage, soil)
        if self.bearing.size:
            others[..., CONFINING] += self.bearing
        known = self.stiffness is not None and np.array_equal(active, self.stiffness.body.active)
        if self.stiffness is None or not known or self._absent != stage.absent:
            body = Body(self.mesh, active, self.fixed, self._order, *standing(self.mesh, stage))
            self.stiffness = Stiffness(body, body.gathered(soil, others), self.solver)
            self._absent = stage.absent
        body = self.stiffness.body
        rows, load = body.gathered(soil, others), body.to_unknowns(force)
        return System(body, rows, load, self.stiffness, self.max_iterations)

    @property
    def _order(self) -> Ints:
        """The nodes at one place are eliminated together."""
        if not isinstance(self.mesh, SeamedMesh):
            return _order_of(self.mesh)
        return np.argsort(np.argsort(_order_of(self.mesh.whole))[self.mesh.origin], kind="stable")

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
