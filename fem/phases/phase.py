"""A whole phase of a structure's life: its seepage, then the soil's answer to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem.model.domain import Domain
from fem.model.stage import Stage
from fem.model.state import State
from fem.phases.construction import at_rest, construct
from fem.phases.creep import creep
from fem.phases.loading import Loaded
from fem.phases.stepped import resisting
from fem.phases.wetting import collapse, wetted
from fem.seepage.solver import FlowField, solve_seepage
from mesh.simplex import Floats

PARTS = 4  # of a phase with transient flow; within each, loads and pressures change linearly


@dataclass(frozen=True)
class PhaseOutcome:
    built: Loaded
    flow: FlowField | None = None
    flow_failed: bool = False
    crept: Sequence[tuple[float, Floats]] = ()  # the years, and the movement by creep until then


def run_phase(
    domain: Domain, start: State, stage: Stage, kind: str, report: Callable[[float], None]
) -> PhaseOutcome:
    """`kind` is "k0" for stresses at rest, "seepage" for flow alone, and else a loading."""
    domain = domain.soaked(start.wetted)
    transient = stage.seepage is not None and stage.seepage.before is not None
    parts = PARTS if transient and stage.least_steps >= PARTS else 1
    state, iterations, error, flow = start, 0, 0.0, None
    ramped = _ramped(domain, start, stage) if parts > 1 and kind != "seepage" else None
    for number in range(parts):
        part = replace(
            stage.part(number / parts, (number + 1) / parts), least_steps=stage.least_steps // parts
        )
        head = state.head
        if part.seepage is not None and not part.keeps_flow:
            if (flow := solve_seepage(domain, part, state.head)) is None:
                return PhaseOutcome(Loaded("not-converged", None, iterations), flow_failed=True)
            head, iterations = flow.head, iterations + flow.iterations
        if kind == "k0":
            state = at_rest(domain, part, head)
        if kind != "seepage":
            soaked: State | None = wetted(domain, state, part, head)
            if soaked is not None and kind != "k0":
                soaked = collapse(domain, state, soaked, part)
            if soaked is None:
                return PhaseOutcome(Loaded("not-converged", None, iterations), flow)
            state, domain = soaked, domain.soaked(soaked.wetted)
        if kind == "seepage":
            built = Loaded("converged", replace(state, head=head), 0)
        else:
            pending = None if ramped is None else (1 - (number + 1) / parts) * ramped
            built = construct(domain, state, part, report, head, pending)
        iterations += built.iterations
        if built.status != "converged" or built.state is None:
            # A later safety phase takes the loads of the whole phase, so its water must be there.
            if built.state is not None and number + 1 < parts:
                built = _finished_after_failure(
                    domain, built, stage.part((number + 1) / parts, 1.0), report
                )
            return PhaseOutcome(replace(built, iterations=iterations), flow)
        state, error = built.state, error + built.state.error / parts
    if kind == "creep":
        history: list[tuple[float, Floats]] = []
        built = creep(domain, replace(state, error=error), stage, report, history)
        return PhaseOutcome(
            replace(built, iterations=iterations + built.iterations), flow, crept=history
        )
    if stage.filling:
        state = replace(state, displacement=_from_placement(domain, stage, state.displacement))
    return PhaseOutcome(Loaded("converged", replace(state, error=error), iterations), flow)


def _ramped(domain: Domain, start: State, stage: Stage) -> Floats:
    """The force of a phase's loads and new soil on the unknowns: all it adds but its water."""
    first = stage.part(0.0, 0.0)
    system = domain.system(first, domain.loading(first, start.pores).force)
    return system.force - resisting(system, start)


def _finished_after_failure(
    domain: Domain, fallen: Loaded, rest: Stage, report: Callable[[float], None]
) -> Loaded:
    assert fallen.state is not None
    flow = solve_seepage(domain, rest, fallen.state.head)
    state = None if flow is None else construct(domain, fallen.state, rest, report, flow.head).state
    return replace(fallen, state=state)


def _from_placement(domain: Domain, stage: Stage, displacement: Floats) -> Floats:
    """A gauge in the new lift feels only the part of that lift which is placed above it."""
    mesh, (bottom, top) = domain.mesh, stage.lift
    older = replace(stage, lift=(bottom, bottom)).cells(mesh)
    new = ~np.isin(np.arange(len(mesh.nodes)), mesh.cells[older])
    share = np.clip((top - mesh.nodes[:, -1]) / (top - bottom), 0, 1)
    return np.asarray(displacement * np.where(new, share, 1.0)[:, None])
