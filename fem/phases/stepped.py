"""A phase that is taken in steps, because its soil holds water or its stiffness follows its stress.

Soil that holds water must stand at full strength with no water moving. Bringing its strength back
drained would leave it with effective stress that it never had.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fem.model.domain import Domain
from fem.model.loads import holding_cells
from fem.model.pores import Pores
from fem.model.stage import Stage
from fem.model.state import State
from fem.nonlinear.system import System, length
from fem.phases.consolidation import PoreWater
from fem.phases.increments import LEAST_STEP, Incremental
from fem.phases.loading import (
    LOAD_TOLERANCE,
    Loaded,
    advanced,
    carry_load,
    restore_strength,
    strength_increases,
)
from fem.phases.undrained import centre, confining, undrained_domain, with_pressure_on_nodes
from materials.laws.reduction import Flow
from materials.laws.soil import COHESION, TENSILE, secant_rows
from mesh.simplex import Floats

# Pressure that is uneven drains sooner than a uniform one, as it also flows sideways.
UNEVEN = 2.0


def lagging_pores(domain: Domain, stage: Stage, parent: State, head: Floats, wet: Floats) -> Pores:
    """The soil's water, which follows a new water table only as far as the soil has drained.

    Until then the soil keeps its weight, and gains no suction. Transient seepage lags by itself.
    """
    holding, suction = (
        holding_cells(domain.mesh, domain.soils, stage),
        domain.suction(stage, Pores(head)),
    )
    wetter = np.zeros(len(wet)) + (parent.retained if parent.retained.size else 0.0)
    gained = np.zeros(domain.points.shape[:2])
    if stage.seepage is None or stage.seepage.before is None:
        wetter += np.nan_to_num(parent.wet - wet)
        if suction.size and parent.suction.size:
            gained = np.maximum(suction - parent.suction, 0) * ~np.isnan(parent.wet)[:, None]
    share = holding.astype(float)
    if max(np.abs(wetter * share).max(), (gained * share[:, None]).max()) < 1e-6:
        return Pores(head)
    if stage.drainage == "consolidation":
        share = _undrained_share(domain, stage, parent)
    most = suction - gained * share[:, None] if suction.size else suction
    return Pores(head, retained=wetter * share, most_suction=most)


def _undrained_share(domain: Domain, stage: Stage, state: State) -> Floats:
    """By cell, what the stage's time would leave of a uniform excess pressure."""
    system = domain.system(stage, np.zeros(domain.mesh.nodes.shape))
    water = PoreWater(domain, stage, system.body, np.empty(0), np.zeros_like(state.steady))
    stress, laws, peak = map(system.body.gathered, (state.stress, domain.laws, state.peak))
    return water.undrained_share(secant_rows(system.soil, laws, stress, stress, peak)[0])


def resisting(system: System, state: State) -> Floats:
    """The force on the unknowns that a state's stresses balance, however strong the soil now is."""
    body, rows = system.body, system.soil.copy()
    # The structures keep their strength, or an open joint would pull itself shut.
    rows[body.in_soil, :, [COHESION, TENSILE]] = np.inf
    stress = body.gathered(state.stress, state.structure)
    return body.respond(rows, stress, np.zeros(body.size), state.msf, Flow.DIRECT).force


@dataclass
class SteppedPhase:
    """A phase in which stiffness follows stress, or water is held.

    `target` is the parent's state with the water of the stage's end.
    """

    domain: Domain
    stage: Stage
    system: System
    parent: State
    target: State
    pending: Floats
    rise: Floats | None = None  # of the steady pressure, as (cell, corner), if water is held
    # Where full strength failed: the state there with more strength, and the force yet to come.
    stalled: tuple[State, Floats] | None = None

    def holding_water(self, report: Callable[[float], None]) -> Loaded:
        if self.stage.drainage == "undrained":
            return self._undrained(report)
        if (state := self.in_increments()) is None:
            return Loaded("not-converged", None, self.system.iterations)
        state, checked = self._consolidated(state), []
        if self.stalled is not None:
            checked.append((self._consolidated(self.stalled[0]), self.stalled[1]))
        if state.msf < 1 or self._has_overdrawn(state):
            checked.append((state, self.pending))
        for then, pending in checked:
            found = self._without_drainage(then, pending, report)
            if found.status == "collapse" or (found.status != "converged" and state.msf < 1):
                strengthened = min(state.msf, found.state.msf if found.state else 1.0)
                return replace(found, state=replace(state, msf=strengthened))
        return restore_strength(self.system, state, report)

    def _consolidated(self, state: State) -> State:
        """The state with the effective stress that drainage can account for.

        Soil that dilates or cracks gains effective stress by suction, and so does soil whose
        pressure a coarse mesh smears. Where no water has yet moved, that is not counted on.
        """
        mesh, undrained = self.domain.mesh, self._confined(state).confining
        if not state.excess.size:
            return state
        so_far = replace(self.stage, days=state.days, share=1.0)
        drained = 1 - _undrained_share(self.domain, so_far, state)[:, None]
        gain = centre(state.stress, mesh.dim) - undrained
        excess = self.domain.element.at_points(state.excess[mesh.corner_nodes])
        most = UNEVEN * drained * (np.abs(gain) + np.abs(excess))
        return replace(state, confining=undrained + np.clip(gain, -most, most))

    def _has_overdrawn(self, state: State) -> bool:
        """Whether any soil yields with more effective stress than it can count on."""
        if not state.confining.size:
            return False
        actual = centre(state.stress, self.domain.mesh.dim)
        return bool((actual - state.confining > 0.01 * np.abs(actual))[state.yielding > 0].any())

    def _undrained(self, report: Callable[[float], None]) -> Loaded:
        """The limit is found first, in total stress: past it, the coupled steps could only fail."""
        at_once = self._confined(replace(self.target, excess=self.parent.excess))
        found = self._without_drainage(at_once, self.pending, report)
        if found.status == "collapse":
            return found
        if (state := self.in_increments()) is None:
            return Loaded("not-converged", None, self.system.iterations)
        state = self._confined(state)
        if state.msf == 1 and found.status == "converged":
            return Loaded("converged", state, self.system.iterations)
        return self._without_drainage(state, self.pending, report)

    def _confined(self, state: State) -> State:
        """The state with the effective stress that undrained loading has left its soil."""
        assert self.rise is not None
        mesh = self.domain.mesh
        now, before = (
            s.excess if s.excess.size else np.zeros(len(mesh.nodes)) for s in (state, self.parent)
        )
        rise = self.domain.element.at_points(self.rise + (now - before)[mesh.corner_nodes])
        return replace(state, confining=confining(self.domain, self.stage, self.parent, rise))

    def _without_drainage(
        self, state: State, pending: Floats, report: Callable[[float], None]
    ) -> Loaded:
        """Whether the soil stands at full strength, from a state near equilibrium."""
        domain, stage = undrained_domain(self.domain, self.stage, state), self.stage
        system = domain.system(stage, domain.loading(stage).force)
        system.force = system.force - pending
        least = 0.05 * length(system.correction(system.force))
        found = Loaded("not-converged", None, 0)
        if (carried := carry_load(system, state, Flow.ASSOCIATED, least)) is not None:
            found = restore_strength(system, carried, report)
        self.system.iterations += system.iterations
        after = found.state and with_pressure_on_nodes(self.domain, stage, domain, found.state)
        return replace(found, state=after, iterations=self.system.iterations)

    def in_increments(self) -> State | None:
        """As `carry_load`. Afterwards the system has the last moduli, and the excess's force."""
        system, parent, body = self.system, self.parent, self.system.body
        still, laws = np.zeros(body.size), body.gathered(self.domain.laws)
        stress, peak = body.gathered(parent.stress, parent.structure), body.gathered(parent.peak)
        rows, peak = secant_rows(system.soil, laws, stress, stress, peak)
        response, watched = body.respond(rows, stress, still, parent.msf, Flow.DIRECT), math.inf
        for msf, rule in strength_increases(parent.msf, Flow.DIRECT):
            water = None
            if self.rise is not None:
                # Soil that dilates without drainage gains strength, which it would then keep.
                rule, water = (
                    Flow.DIRECT,
                    PoreWater(self.domain, self.stage, body, parent.excess, self.rise),
                )
            held = still if water is None else water.push @ water.pressure
            imbalance = system.force + held - response.force
            if max(map(np.linalg.norm, (imbalance, held))) <= 1e-9 * np.linalg.norm(system.force):
                return advanced(self.target, body, response, still)
            system.soil, _ = secant_rows(
                rows, laws, stress, 1.02 * stress, peak
            )  # Expect more load.
            system.stiffness.follow(system.soil, now=True)
            load = max(length(system.correction(imbalance)), 0.1 * parent.load)
            load = max(load, 0.1 * length(system.correction(held))) if held.any() else load
            soil = Incremental(
                system, laws, response.stress, peak, math.log(msf), rule, water, watched
            )
            if (
                carried := soil.apply(imbalance, LOAD_TOLERANCE * load, self.stage.least_steps)
            ) is None:
                watched = min(watched, soil.done + 4 * LEAST_STEP)
                continue
            system.stiffness.follow(system.soil, now=msf < 1)  # Restoring strength needs it true.
            peaks = np.zeros_like(parent.peak)
            peaks[body.active] = soil.peak[body.in_soil]
            loaded = replace(
                self.target, peak=peaks, msf=msf, load=load, travel=0.0, error=soil.error
            )
            if water is not None:
                system.force = system.force + water.push @ water.pressure
                loaded = replace(loaded, excess=water.excess)
            if soil.seen is not None:
                done, then, excess = soil.seen
                earlier = advanced(replace(loaded, excess=excess), body, then, still)
                self.stalled = earlier, self.pending + (1 - done) * imbalance
            return advanced(loaded, body, *carried)
        return None
