"""The strength of soil that holds its water, while ΣMsf changes.

With no change of volume and no dilatancy, the effective stress s' = (σ1 + σ3)/2 stays what it was
when the water last moved, but for the share 1 − B of any later change of total stress. So the soil
is a total-stress material whose radius of Mohr's circle is at most

    c cos φ + sin φ [(1 − B) s + B s'₀]

Here s is found as if the pore pressure were held, and s'₀ is the `confining` stress of a state.
That is exact in plane strain, and every flow rule and solver serves it unchanged.
"""

from dataclasses import replace

import numpy as np

from fem.model.assembly import structure_rows
from fem.model.domain import Domain
from fem.model.loads import holding_cells
from fem.model.stage import Stage
from fem.model.state import State
from materials.laws.soil import (
    COHESION,
    CONFINING,
    LAME,
    SHEAR,
    SKEMPTON,
    SLACK,
    TAN_PHI,
    bulk_modulus,
)
from materials.laws.stress import principal_stresses
from mesh.simplex import Floats

STIFFEST = 25.0  # bulk over shear modulus, as for ν = 0.48; more would only slow the iteration
NORMAL = np.array([1.0, 1, 1, 0, 0, 0])  # the components of a stress that a pressure has


def centre(stress: Floats, dim: int) -> Floats:
    """s, in kPa. In plane strain the stress along the axis takes no part in failure."""
    if dim == 2:
        return np.asarray(stress[..., :2].mean(axis=-1))
    return np.asarray(principal_stresses(stress)[..., ::2].mean(axis=-1))


def skempton(domain: Domain, stage: Stage) -> Floats:
    """The share of a change of s that the water takes, as (cell, point): B for plane strain."""
    mesh, rows = domain.mesh, domain.parameters
    given = np.array([soil.water.B for soil in domain.soils])[mesh.zone, None]
    stiffer = 1 + rows[..., SHEAR] / (3 * bulk_modulus(rows))
    holding = holding_cells(mesh, domain.soils, stage)[:, None]
    return np.asarray(holding * given / (given + (1 - given) * stiffer))


def confining(domain: Domain, stage: Stage, state: State, rise: Floats | None = None) -> Floats:
    """s'₀ of a state; or of its soil after the pore pressure has risen undrained by `rise`."""
    before = state.confining if state.confining.size else centre(state.stress, domain.mesh.dim)
    if rise is None:
        return before
    share = skempton(domain, stage)
    return np.asarray(before + rise * (1 - share) / np.maximum(share, 1e-9) * (share > 0))


def undrained_domain(domain: Domain, stage: Stage, state: State) -> Domain:
    """The domain that goes on from a state with no water moving. It cracks in total tension."""
    frozen, share = domain.frozen(state, state.pores), skempton(domain, stage)
    rows = frozen.parameters
    # Interpolation can leave a point just beyond the apex, where no strength is left.
    apex = -rows[..., COHESION] / np.maximum(rows[..., TAN_PHI], 1e-9)
    rows[..., CONFINING] = np.maximum(
        confining(domain, stage, state), np.where(share == 1, apex, -np.inf)
    )
    rows[..., SKEMPTON] = share
    # The water stiffens the soil. That moves no limit load, but it makes the pressures true.
    bulk = bulk_modulus(rows)
    undrained = np.minimum(bulk / np.maximum(1 - share, 1e-9), STIFFEST * rows[..., SHEAR])
    rows[..., LAME] += np.maximum(undrained - bulk, 0.0)
    rows[..., SLACK] = frozen.loading(stage).pore_pressure * (share > 0)
    if state.structure.size:
        now = rows.copy()
        now[..., CONFINING] = centre(state.stress, domain.mesh.dim)
        beside = structure_rows(domain.mesh, domain.soils, stage, now)
        frozen.bearing = state.structure[..., 0] - beside[..., CONFINING]
    return frozen


def held_domain(domain: Domain, stage: Stage, state: State, added: Floats | None = None) -> Domain:
    """The domain whose pore pressure stays that of a state, plus any `added` at its points.

    Suction from unloading is not relied on. Excess pressure lowers the strength, as in the slices,
    but opens no crack: it would be gone as soon as one opened.
    """
    pores = replace(
        state.pores,
        suction=False,
        added=added,
    )
    frozen = domain.frozen(state, pores)
    if state.excess.size:
        frozen.parameters[..., SLACK] = np.maximum(frozen.loading(stage).excess, 0)
    return frozen


def shear_pressure(undrained: Domain, stress: Floats) -> Floats:
    """What the water has taken of this stress in an undrained domain, as (cell, point), in kPa."""
    rows = undrained.parameters
    gained = centre(stress, undrained.mesh.dim) - rows[..., CONFINING]
    return np.asarray(rows[..., SKEMPTON] * gained)


def with_pressure_on_nodes(domain: Domain, stage: Stage, undrained: Domain, state: State) -> State:
    """A state of an undrained domain, with the water's part moved from its stress to its excess."""
    mesh, holding = domain.mesh, holding_cells(domain.mesh, domain.soils, stage)
    corners, count = mesh.corner_nodes[holding], len(mesh.nodes)
    volumes = np.broadcast_to(mesh.volumes[holding, None], corners.shape)
    taken = domain.element.near_corners(shear_pressure(undrained, state.stress))[holding] * volumes
    sums, weights = (np.bincount(corners.ravel(), x.ravel(), count) for x in (taken, volumes))
    on_nodes = mesh.from_corners(sums / np.maximum(weights, 1e-300))
    rise = domain.element.at_points(on_nodes[mesh.corner_nodes]) * holding[:, None]
    return replace(
        state,
        stress=state.stress - rise[..., None] * NORMAL,
        excess=on_nodes + (state.excess if state.excess.size else 0.0),
        confining=confining(
            domain, stage, replace(state, confining=undrained.parameters[..., CONFINING]), rise
        ),
    )
