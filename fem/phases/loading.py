"""Bring soil to equilibrium with a load: at full strength if it can, or else with more."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fem.elements.body import Body, Response
from fem.model.state import State
from fem.nonlinear.equilibrium import find_equilibrium
from fem.nonlinear.system import Control, Step, System, Tolerance, length
from fem.safety.path import LEAST_MSF, Start, reduce_strength
from fem.safety.stepper import RISE
from materials.laws.reduction import Flow
from mesh.simplex import Floats

LOAD_STEP = 0.25
LOAD_TOLERANCE = 1e-3  # of the load that drives the phase
STRENGTH_TOLERANCE = 1e-2  # of the force that a unit change of ln ΣMsf would unbalance
STRENGTHENING = 0.7  # ΣMsf shrinks by this factor until the load can be carried


@dataclass(frozen=True)
class Loaded:
    """How a phase ended. `state` is None if no strength at all gave equilibrium."""

    status: Literal["converged", "collapse", "not-converged"]
    state: State | None
    iterations: int
    msf_reached: float | None = None  # at a collapse


def carry_load(system: System, parent: State, flow: Flow, least: float = 0.0) -> State | None:
    """Equilibrium with the system's force: at the parent's strength if possible, else at more.

    The tolerance takes the load as no smaller than `least`.
    """
    body = system.body
    stress, still = body.gathered(parent.stress, parent.structure), np.zeros(body.size)
    response = system.respond(stress, still, math.log(parent.msf), flow)
    imbalance = system.force - response.force
    if np.linalg.norm(imbalance) <= 1e-9 * np.linalg.norm(system.force):
        return advanced(parent, body, response, still)
    elastic = system.correction(imbalance, exactly=True)  # it is the answer if nothing yields
    for msf, rule in strength_increases(parent.msf, flow):
        if carried := _load_in_steps(system, response.stress, elastic, math.log(msf), rule, least):
            load, travel = (
                max(length(elastic), 0.01 * parent.load, least),
                length(carried[1] - elastic),
            )
            loaded = replace(parent, msf=msf, load=load, travel=travel)
            return advanced(loaded, body, carried[0], carried[1][0])
    return None


def restore_strength(system: System, state: State, report: Callable[[float], None]) -> Loaded:
    """Bring the strength back under displacement control: the soil stands or shows a mechanism."""
    if state.msf == 1:
        return Loaded("converged", state, system.iterations)
    start = Start.of(state, system.body)
    path = reduce_strength(system, start, Flow.DIRECT, 1.0, report)
    if path.status == "not-converged":  # what falls under associated flow falls under any
        bound = reduce_strength(system, start, Flow.ASSOCIATED, 1.0, report)
        path = bound if bound.status == "collapse" else path
    if path.status != "no-failure":
        return Loaded(path.status, state, system.iterations, path.msf)
    state = advanced(replace(state, msf=1.0), system.body, path.response, path.displacement)
    return Loaded("converged", state, system.iterations)


def strength_increases(msf: float, flow: Flow) -> Iterator[tuple[float, Flow]]:
    """Ever more strength. That widens the gap between φ and ψ, so the flow is then associated."""
    while msf >= LEAST_MSF:
        yield msf, flow
        msf, flow = msf * (STRENGTHENING if msf > 0.3 else STRENGTHENING**2), Flow.ASSOCIATED


def advanced(state: State, body: Body, response: Response, moved: Floats) -> State:
    """The state after the body has moved and its soil has responded."""
    fresh = State.unstressed(body.mesh)
    fresh.stress[body.active] = response.stress[body.in_soil]
    fresh.yielding[body.active] = response.yielding[body.in_soil]
    structure = np.zeros((len(body.kept), *fresh.stress.shape[1:]))
    structure[body.kept] = response.stress[body.in_soil.stop :]
    state = replace(state, structure=structure)
    displacement = (state.displacement + body.to_nodes(moved)) * body.free
    peak = state.peak * body.active[:, None]
    return replace(
        state, displacement=displacement, stress=fresh.stress, yielding=fresh.yielding, peak=peak
    )


def _load_in_steps(
    system: System, stress: Floats, elastic: Floats, log_msf: float, flow: Flow, least_load: float
) -> tuple[Response, Floats] | None:
    """Apply the load whose elastic solution is the pair `elastic`; the movement is a pair too."""
    response = system.respond(stress, elastic[0], log_msf, flow)
    if not response.yielding.any():
        return response, elastic
    trial = Step(elastic, log_msf, response, stress, elastic[0])
    sensitivity = length(system.correction(trial.imbalance(system, log_msf + RISE, flow))) / RISE
    load = max(length(elastic), least_load)
    limit = max(min(LOAD_TOLERANCE * load, STRENGTH_TOLERANCE * sensitivity), 1e-5 * load)
    full, rate, moved = system.force, elastic, np.zeros_like(elastic)
    # Only the direct rule's stresses are results; the others need any equilibrium.
    done, size = 0.0, LOAD_STEP if flow == Flow.DIRECT else 1.0
    least = size / 2
    try:
        while done < 1:
            size = min(size, 1 - done)
            system.force = full - (1 - done - size) * elastic[1]
            control = Control.constant(log_msf)
            step = find_equilibrium(system, stress, size * rate, control, flow, Tolerance(limit))
            if step is None:
                if size <= least:
                    return None
                size /= 2
                continue
            response, stress = step.response, step.response.stress
            done, rate, moved = done + size, step.move / size, moved + step.move
    finally:
        system.force = full
    return response, moved
