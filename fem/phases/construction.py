"""Phases that change what stands and what acts: initial stress, filling, digging, loading.

Failing to converge proves nothing. So the soil is strengthened until it carries the load, and its
strength is then brought back to the true one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.model.assembly import prestressed
from fem.model.domain import Domain
from fem.model.loads import holding_cells, total_overburden, wetness
from fem.model.pores import Pores
from fem.model.stage import Stage
from fem.model.state import State
from fem.phases.loading import Loaded, carry_load, restore_strength
from fem.phases.stepped import SteppedPhase, lagging_pores
from materials.laws.reduction import Flow
from materials.laws.soil import Soil
from mesh.simplex import Floats


def at_rest(domain: Domain, stage: Stage, head: Floats | None = None) -> State:
    """K0 stresses: the weight above less the pore pressure, and K0 times that sideways."""
    mesh = domain.mesh
    state = State.unstressed(mesh)
    state = state if head is None else replace(state, head=head)
    loads = domain.loading(stage, domain.pores if head is None else Pores(head))
    total = total_overburden(mesh, stage, loads.gamma, domain.points)
    vertical = (total - loads.pore_pressure) * domain.active(stage)[:, None]
    state.stress[..., :3] = (domain.at_points(Soil.at_rest) * vertical)[..., None]
    state.stress[..., mesh.dim - 1] = vertical
    return replace(state, structure=prestressed(mesh, state.stress))


def construct(
    domain: Domain,
    parent: State,
    stage: Stage,
    report: Callable[[float], None],
    head: Floats | None = None,
    pending: Floats | None = None,
) -> Loaded:
    """Bring the parent's state to equilibrium with a new stage. New cells start unstressed.

    `head` is the seepage at the stage's end, if it is not the parent's. `pending` is a part of the
    stage's force, on the unknowns, that is yet to come.
    """
    mesh, head = domain.mesh, parent.head if head is None else head
    holds = stage.drainage != "drained" and holding_cells(mesh, domain.soils, stage).any()
    wet, none = wetness(mesh, stage, head), np.empty(0)
    pores = lagging_pores(domain, stage, parent, head, wet) if holds else Pores(head)
    loads = domain.loading(stage, pores)
    system = domain.system(stage, loads.force, pores=pores)
    pending = np.zeros(system.body.size) if pending is None else pending
    system.force = system.force - pending
    target = replace(
        parent,
        head=head,
        steady=domain.element.at_corners(loads.pore_pressure),
        wet=wet,
        retained=pores.retained,
        error=0.0,
    )
    target = replace(target, excess=none, confining=none, suction=domain.suction(stage, pores))
    target = replace(target, days=parent.days + stage.days if holds else 0.0)
    if holds:
        # Soil is placed with the pressure of the water that it is placed in.
        rise = np.where(np.isnan(parent.wet)[:, None], 0.0, target.steady - parent.steady)
        return SteppedPhase(domain, stage, system, parent, target, pending, rise).holding_water(
            report
        )
    if domain.is_linear:
        state = carry_load(system, target, Flow.DIRECT)
    else:
        state = SteppedPhase(domain, stage, system, parent, target, pending).in_increments()
    if state is None:
        return Loaded("not-converged", None, system.iterations)
    return restore_strength(system, state, report)
