"""The collapse of soil that the water reaches for the first time.

A point is reached while the soil above it is still dry and heavy. So it collapses under the load
that it had, and only then does the water of the phase lift it.
"""

from dataclasses import replace

import numpy as np

from fem.model.domain import Domain
from fem.model.loads import holding_cells, under_water
from fem.model.stage import Stage
from fem.model.state import State
from fem.phases.consolidation import PoreWater
from fem.phases.stepped import SteppedPhase, resisting
from materials.laws.wetting import relaxed
from mesh.simplex import Floats


def wetted(domain: Domain, state: State, stage: Stage, head: Floats) -> State:
    """The state with the points marked that are under water in this stage, or ever were."""
    collapses = np.array([soil.wet is not None for soil in domain.soils])[domain.mesh.zone]
    if not collapses.any():
        return state
    reached = under_water(domain.mesh, stage, head) & collapses[:, None]
    before = state.wetted & domain.active(stage)[:, None] if state.wetted.size else False
    return replace(state, wetted=reached | before)


def collapse(domain: Domain, before: State, state: State, stage: Stage) -> State | None:
    """`state` is `before` with more points wetted. None if no strength gives equilibrium."""
    new = state.wetted & ~before.wetted if before.wetted.size else state.wetted
    if not new.any() or not state.stress[new].any():
        return state
    wet, stress, peak = domain.soaked(state.wetted), state.stress.copy(), state.peak.copy()
    dry = domain.soaked(state.wetted & ~new)
    soils = ((one.parameters[new], one.laws[new]) for one in (dry, wet))
    stress[new], peak[new] = relaxed(stress[new], *soils), 0.0
    # No time passes, so tight soil that takes load from the rockfill takes it undrained.
    moment = replace(stage, drainage="undrained", days=0.0, least_steps=1)
    system = wet.system(moment, np.zeros(wet.mesh.nodes.shape), pores=state.pores)
    system.force, rise = resisting(system, state), None
    if stage.drainage != "drained" and holding_cells(wet.mesh, wet.soils, stage).any():
        rise = np.zeros_like(state.steady)
        water = PoreWater(wet, moment, system.body, state.excess, rise)
        system.force = system.force - water.push @ water.pressure
    loose, none = replace(state, stress=stress, peak=peak), np.zeros(system.body.size)
    return SteppedPhase(wet, moment, system, loose, loose, none, rise).in_increments()
