"""Biot's coupling: displacement, and an excess pore pressure p that is linear in a cell.

    equilibrium     f + Q p − f_int(u) = 0
    water           Qᵀ du/dt + S d(p + p_flow)/dt + H p = 0

S = (1/B − 1)/K gives a sealed element Skempton's B. Time is stepped by the backward formula of
second order. Both equations share one iteration, in which the pressure's correction takes the
total stress as fixed; Anderson's mixing then needs only the factor of the soil's stiffness.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem.elements.body import Body, Response
from fem.model.assembly import water_in_joints
from fem.model.domain import Domain
from fem.model.loads import holding_cells
from fem.model.seams import water_nodes
from fem.model.stage import DAY, Stage
from fem.nonlinear.system import System
from fem.phases.drains import DRAINED_AT_ONCE, drain_nodes, drained_skin
from materials.laws.reduction import Flow
from materials.laws.soil import LAME, SHEAR, bulk_modulus
from mesh.simplex import Floats, linear_gradients

SHARE_STEPS = 8  # of time, in which the share of water that has not drained is found


class PoreWater:
    """The excess pressure of a body through one phase, on the corners of the soil that holds it."""

    def __init__(
        self, domain: Domain, stage: Stage, body: Body, excess: Floats, rise: Floats
    ) -> None:
        """`rise` is the change of the steady pressure over the phase, as (cell, corner)."""
        mesh, dim, soils = domain.mesh, domain.mesh.dim, [soil.water for soil in domain.soils]
        holding = holding_cells(mesh, domain.soils, stage)
        self._holding = holding
        self._mesh, self._mean, self._water = mesh, domain.element.mean, water_nodes(mesh, stage)
        self._in_body = np.flatnonzero(holding[body.active])
        self._nodes, corners = np.unique(
            self._water[mesh.corner_nodes[holding]], return_inverse=True
        )
        self._corners, self._volumes = corners.reshape(holding.sum(), -1), mesh.volumes[holding]
        self._softness = np.array([1 / soil.B - 1 for soil in soils])[mesh.zone[holding]]
        self._rise, self.seconds = rise[holding], stage.days * DAY
        self.pressure = excess[self._nodes] if excess.size else np.zeros(len(self._nodes))

        solid, chosen = body.solid, self._in_body
        terms = np.einsum(
            "egni,gc,eg->enic", solid.gradients[chosen], solid.element.points, solid.volumes[chosen]
        )
        pushes = [(np.flatnonzero(holding), solid.nodes[chosen], terms)]
        self.push = sparse.csr_array((body.size, len(self._nodes)))
        for cells, nodes, terms in (*pushes, *water_in_joints(mesh, stage, holding)):
            corners = self._corners[holding.cumsum()[cells] - 1]
            rows, columns = np.broadcast_arrays(
                body.equation[nodes][..., None], corners[:, None, None]
            )
            entries = terms.ravel(), (rows.ravel(), columns.ravel())
            self.push += sparse.csr_array(entries, (body.size + 1, len(self._nodes)))[:-1]

        self.free = np.ones(len(self._nodes), dtype=bool)
        self._flows = stage.drainage == "consolidation"
        k = np.array([soil.conductivity(dim) for soil in soils])[mesh.zone[holding]] * self._flows
        gradients = linear_gradients(mesh.corners[holding])
        terms = np.einsum(
            "eai,ei,ebi,e->eab", gradients, k / stage.water_gamma, gradients, self._volumes
        )
        self._conductance = self._matrix(terms)
        if self._flows:
            self._open_drains(domain, stage)
        # The size of the step before, and the water that it added.
        self._last: tuple[float, Floats] | None = None

    def _open_drains(self, domain: Domain, stage: Stage) -> None:
        """A node on a drain has no excess pressure, unless the phase is too short to drain it.

        Then it leaks just so fast that it loses the water which the thin drained skin would.
        """
        on_drain, count = drain_nodes(domain, stage)[self._nodes], self._corners.shape[1]
        corners, rows = self._corners.ravel(), domain.parameters[self._holding]
        skin = np.repeat(drained_skin(domain, stage)[self._holding], count)
        soft = self._mean(_compressibility(rows))
        storage = np.repeat(self._volumes * soft / count, count)
        lost = np.bincount(corners, storage * np.minimum(skin / DRAINED_AT_ONCE, 1.0))
        share = lost / (stored := np.bincount(corners, storage))
        leaky = on_drain & (share < 0.99)
        rate = -np.log1p(-np.where(leaky, share, 0.0)) / (stage.whole_days * DAY)
        self._conductance = self._conductance + sparse.diags_array(stored * rate).tocsr()
        self.free = leaky | ~on_drain

    @property
    def excess(self) -> Floats:
        """On the nodes of the mesh."""
        values = np.zeros(len(self._mesh.nodes))
        values[self._nodes] = self.pressure
        return self._mesh.from_corners(values[self._water])

    def undrained_share(self, rows: Floats) -> Floats:
        """By cell of the mesh, what the phase would leave of a uniform excess pressure."""
        rows, count = rows[self._in_body], self._corners.shape[1]
        soft = _compressibility(rows) + self._softness[:, None] / bulk_modulus(rows)
        terms = np.repeat(self._volumes * self._mean(soft) / count, count)
        storage = np.bincount(self._corners.ravel(), terms)[self.free]
        flow = self.seconds / SHARE_STEPS * self._conductance[self.free][:, self.free]
        left, share = np.ones(len(self._nodes)), np.zeros(len(self._mesh.cells))
        if self.free.any():
            factor = splu((sparse.diags_array(storage) + flow).tocsc())
            for _ in range(SHARE_STEPS):
                left[self.free] = factor.solve(storage * left[self.free])
        # A node on a drain stands for no soil, so a cell has what its other corners have.
        inner = self.free[self._corners]
        by_cell = (left[self._corners] * inner).sum(axis=1) / np.maximum(inner.sum(axis=1), 1)
        share[self._holding] = np.clip(by_cell, 0, 1)
        return share

    def coupled(self, system: System, size: float) -> "Coupled":
        """The equations of a step that takes the share `size` of the phase."""
        rows, count = system.soil[self._in_body], self._corners.shape[1]
        lumped = np.eye(count) / count
        mass = (np.eye(count) + 1) / (count * (count + 1))
        stiff = (self._volumes * self._mean(_compressibility(rows)))[:, None, None]
        fluid = (self._volumes * self._softness * self._mean(1 / bulk_modulus(rows)))[:, None, None]
        # Lumping keeps the pressure from swinging beside a drain after a short time.
        storage = self._matrix(
            fluid * lumped + stiff * (lumped - mass) if self._flows else fluid * mass
        )
        squeezed = size * np.einsum(
            "eab,eb->ea", fluid * (lumped if self._flows else mass), self._rise
        )
        source = np.bincount(self._corners.ravel(), squeezed.ravel(), len(self._nodes))
        seconds, memory = size * self.seconds, np.zeros(len(source))
        if self._last is not None:
            ratio = size / self._last[0]
            seconds, memory = (
                seconds * (1 + ratio) / (1 + 2 * ratio),
                ratio**2 / (1 + 2 * ratio) * self._last[1],
            )
        start = self.pressure * self.free
        seepage_matrix = (storage + seconds * self._conductance)[self.free][:, self.free]
        given = (
            memory
            - source
            - storage @ (start - self.pressure)
            - seconds * self._conductance @ start
        )
        preconditioner = (
            seepage_matrix + self._matrix(stiff * mass)[self.free][:, self.free]
        ).tocsc()
        return Coupled(
            system.body,
            system.soil,
            system.force + self.push @ start,
            system.stiffness,
            system.max_iterations,
            push=self.push[:, self.free],
            seepage_matrix=seepage_matrix,
            preconditioner=preconditioner,
            given=given[self.free],
            added=memory,
            drained=seconds * self._conductance,
        )

    def commit(self, step: "Coupled", size: float, move: Floats) -> None:
        self.pressure = self.pressure * self.free
        self.pressure[self.free] += move[step.body.size :]
        self._last = size, step.added - step.drained @ self.pressure

    def _matrix(self, terms: Floats) -> sparse.csr_array:
        rows, columns = np.broadcast_arrays(self._corners[:, :, None], self._corners[:, None])
        return sparse.csr_array(
            (terms.ravel(), (rows.ravel(), columns.ravel())), shape=(len(self._nodes),) * 2
        )


def _compressibility(rows: Floats) -> Floats:
    """mv, in 1/kPa."""
    return np.asarray(1 / (rows[..., LAME] + 2 * rows[..., SHEAR]))


@dataclass(kw_only=True)
class Coupled(System):
    """A system whose unknowns are the step's displacements, then its changes of pressure."""

    push: sparse.csr_array  # Q
    seepage_matrix: sparse.csr_array  # S + Δt H
    preconditioner: (
        sparse.csc_array
    )  # the same, with the water that the soil takes under a fixed stress
    given: Floats
    added: Floats  # the water that the step adds, but for what is `drained` by its final pressure
    drained: sparse.csr_array
    _factor: Any = field(init=False)

    def __post_init__(self) -> None:
        self._factor = splu(self.preconditioner, "MMD_AT_PLUS_A", 0.0) if len(self.given) else None

    def pair(self, move: Floats) -> Floats:
        u, p = np.split(move, [self.body.size])
        return np.stack([move, np.append(self.stiffness.times(u), self.preconditioner @ p)])

    def respond(self, stress: Floats, step: Floats, log_msf: float, flow: Flow) -> Response:
        return super().respond(stress, step[: self.body.size], log_msf, flow)

    def residual(self, response: Response, move: Floats) -> Floats:
        u, p = np.split(move, [self.body.size])
        return np.append(
            self.force + self.push @ p - response.force,
            self.given - u @ self.push - self.seepage_matrix @ p,
        )

    def correction(self, residual: Floats, exactly: bool = False) -> Floats:
        forces, water = np.split(residual, [self.body.size])
        moved = super().correction(forces, exactly)
        water = water - moved[0] @ self.push
        return np.hstack([moved, [self._factor.solve(water) if len(water) else water, water]])
