"""Phases that change what stands and what acts: initial stress, filling, digging, loading."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fem.body import Body, Response
from fem.consolidation import PoreWater
from fem.elements import at_gauss_points
from fem.equilibrium import find_equilibrium
from fem.ground import Ground, State
from fem.increments import Incremental
from fem.pores import Pores
from fem.safety import LEAST_MSF, RISE, reduce_strength
from fem.stage import Stage
from fem.system import Control, Step, System, Tolerance, length
from materials.reduction import Flow
from materials.soil import Soil, secant_rows
from mesh.overburden import overburden
from mesh.simplex import Floats

LOAD_STEP = 0.25
LOAD_TOLERANCE = 1e-3  # of the load that drives the phase
STRENGTH_TOLERANCE = 1e-2  # of the force that a unit change of ln ΣMsf would unbalance
LOAN = 0.7  # ΣMsf shrinks by this factor until the load can be carried


@dataclass(frozen=True)
class Construction:
    """How a phase ended. `state` is None if no strength at all gave equilibrium."""

    status: Literal["converged", "collapse", "not-converged"]
    state: State | None
    iterations: int
    msf_reached: float | None = None  # at a collapse


def at_rest(ground: Ground, stage: Stage, head: Floats | None = None) -> State:
    """K0 stresses: the weight above less the pore pressure, and K0 times that sideways."""
    mesh = ground.mesh
    state = State.unstressed(mesh)
    state = state if head is None else replace(state, head=head)
    loads = ground.loading(stage, Pores(state.head))
    total = overburden(mesh, loads.gamma, ground.points)
    if stage.pond is not None:  # water over the ground
        surface = ground.points.copy()
        surface[..., -1] += overburden(mesh, ground.active(stage).astype(float), ground.points)
        total += stage.pond.pressure(surface)
    vertical = (total - at_gauss_points(loads.pore_pressure)) * ground.active(stage)[:, None]
    state.stress[..., :3] = (ground.at_points(Soil.at_rest) * vertical)[..., None]
    state.stress[..., mesh.dim - 1] = vertical
    return state


def construct(
    ground: Ground,
    parent: State,
    stage: Stage,
    report: Callable[[float], None],
    head: Floats | None = None,
) -> Construction:
    """Bring the parent's state to equilibrium with a new stage. New cells start unstressed.

    `head` is the seepage at the stage's end, if it is not the parent's.

    Failing to converge proves nothing. So the soil is lent strength until it carries the load,
    and the loan is taken back under displacement control: it either stands or shows a mechanism.
    """
    head = parent.head if head is None else head
    loads = ground.loading(stage, Pores(head))
    system = ground.system(stage, loads.force, head=head)
    target = replace(parent, head=head, steady=loads.pore_pressure, excess=np.empty(0), error=0.0)
    if ground.is_linear and stage.drainage == "drained":
        state = carry_load(system, target, Flow.DIRECT)
    else:
        state = _carry_in_increments(ground, stage, system, parent, target)
    if state is None or state.msf == 1:
        return Construction("converged" if state else "not-converged", state, system.iterations)
    start = state.start(system.body.active)
    path = reduce_strength(system, start, Flow.DIRECT, 1.0, report)
    if path.status == "not-converged":  # what falls under associated flow falls under any
        bound = reduce_strength(system, start, Flow.ASSOCIATED, 1.0, report)
        path = bound if bound.status == "collapse" else path
    if path.status != "no-failure":
        return Construction(path.status, state, system.iterations, path.msf)
    state = advanced(replace(state, msf=1.0), system.body, path.response, path.displacement)
    return Construction("converged", state, system.iterations)


def carry_load(system: System, parent: State, flow: Flow, least: float = 0.0) -> State | None:
    """Equilibrium with the system's force: at the parent's strength if possible, else at more.

    The tolerance takes the load as no smaller than `least`.
    """
    body = system.body
    stress, still = parent.stress[body.active], np.zeros(body.size)
    response = system.respond(stress, still, math.log(parent.msf), flow)
    imbalance = system.force - response.force
    if np.linalg.norm(imbalance) <= 1e-9 * np.linalg.norm(system.force):
        return advanced(parent, body, response, still)
    elastic = system.correction(imbalance, exactly=True)  # it is the answer if nothing yields
    for msf, rule in _loans(parent.msf, flow):
        if carried := _load_in_steps(system, response.stress, elastic, math.log(msf), rule, least):
            load, travel = (
                max(length(elastic), 0.01 * parent.load, least),
                length(carried[1] - elastic),
            )
            loaded = replace(parent, msf=msf, load=load, travel=travel)
            return advanced(loaded, body, carried[0], carried[1][0])
    return None


def _carry_in_increments(
    ground: Ground, stage: Stage, system: System, parent: State, target: State
) -> State | None:
    """As `carry_load`, where stiffness follows stress or water is held.

    Afterwards the system has the last moduli, and its force includes the excess pore pressure.
    """
    body, still, laws = system.body, np.zeros(system.body.size), ground.laws[system.body.active]
    stress, peak = parent.stress[body.active], parent.peak[body.active]
    rows, peak = secant_rows(system.soil, laws, stress, stress, peak)
    response = body.respond(rows, stress, still, parent.msf, Flow.DIRECT)
    rise = target.steady - parent.steady
    for msf, rule in _loans(parent.msf, Flow.DIRECT):
        water = (
            None
            if stage.drainage == "drained"
            else PoreWater(ground, stage, body, parent.excess, rise)
        )
        held = still if water is None else water.push @ water.pressure
        imbalance = system.force + held - response.force
        if max(map(np.linalg.norm, (imbalance, held))) <= 1e-9 * np.linalg.norm(system.force):
            return advanced(target, body, response, still)
        system.soil = secant_rows(rows, laws, stress, 1.02 * stress, peak)[0]  # expect more load
        system.stiffness.follow(system.soil, now=True)
        load = max(length(system.correction(imbalance)), 0.1 * parent.load)
        load = max(load, 0.1 * length(system.correction(held))) if held.any() else load
        soil = Incremental(system, laws, response.stress, peak, math.log(msf), rule, water)
        if carried := soil.apply(imbalance, LOAD_TOLERANCE * load, stage.least_steps):
            system.stiffness.follow(system.soil, now=msf < 1)  # taking back a loan needs it true
            peaks = np.zeros_like(parent.peak)
            peaks[body.active] = soil.peak
            loaded = replace(target, peak=peaks, msf=msf, load=load, travel=0.0, error=soil.error)
            if water is not None:
                system.force = system.force + water.push @ water.pressure
                loaded = replace(loaded, excess=water.excess)
            return advanced(loaded, body, *carried)
    return None


def _loans(msf: float, flow: Flow) -> Iterator[tuple[float, Flow]]:
    """Ever more strength. A loan widens the gap between φ and ψ, so its flow is associated."""
    while msf >= LEAST_MSF:
        yield msf, flow
        msf, flow = msf * (LOAN if msf > 0.3 else LOAN**2), Flow.ASSOCIATED


def advanced(state: State, body: Body, response: Response, moved: Floats) -> State:
    """The state after the body has moved and its soil has responded."""
    fresh = State.unstressed(body.mesh)
    fresh.stress[body.active], fresh.yielding[body.active] = response.stress, response.yielding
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
