"""Solve a safety phase under each rule for its excess pressure, and record the one that governs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.model.loads import holding_cells
from fem.model.state import State
from fem.phases.undrained import NORMAL, shear_pressure
from fem.safety.mechanism import Mechanism, find_mechanism
from sigmasf.assessment.excess import add_both_factors, judged
from sigmasf.assessment.findings import safety_record
from sigmasf.assessment.stresses import add_counts
from sigmasf.assessment.structures import plate_warnings
from sigmasf.language.messages import notice
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.setup import Setup
from sigmasf.progress import Progress
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.solving.deep_slide import add_deep_slide
from sigmasf.solving.fields import PhaseFiles
from sigmasf.solving.safety_run import SafetyRun


def solve_safety(
    setup: Setup,
    phase: PlannedPhase,
    start: State,
    files: PhaseFiles,
    report: Callable[[Progress], None],
    fell: str | None,
) -> SafetyRecord:
    """`fell` names an earlier phase that collapsed while it held water."""
    runs = []
    for rule in excess_rules(setup, phase, start):
        runs.append(SafetyRun(setup, phase, start, rule, report))
        runs[-1].trial.system.stiffness.release()  # Memory is dear.
        if phase.stage.drainage == "undrained" and (runs[-1].reduction.factor or 1) < 1:
            break  # Soil that cannot stand undrained has no pore pressure to hold.
    reductions = [run.reduction for run in runs]
    run = runs[judged(reductions)]
    mechanism = _write_mechanism(run, files)
    record = safety_record(phase.head, run.reduction, mechanism)
    if mechanism is not None:
        fallen = run.trial.state_after(run.trial.paths[run.flows[0]])
        record.warnings += plate_warnings(run.reduction, fallen, mechanism)
    add_counts(record, run.trial.domain, phase.stage, sum(each.iterations for each in runs))
    record.warnings += [notice("after-collapse", phase=fell)] if fell else []
    add_both_factors(record, reductions)
    add_deep_slide(record, run, start, report)
    return record


def excess_rules(setup: Setup, phase: PlannedPhase, parent: State) -> list[str]:
    """What the excess pore pressure does in each reduction: "undrained", "held" or "none"."""
    domain, drainage = setup.domain, phase.stage.drainage
    held = "held" if parent.excess.size else "none"
    if not holding_cells(domain.mesh, domain.soils, phase.stage).any():
        return [held]
    if parent.msf < 1 and drainage != "drained":
        # The soil has fallen with its water, whatever a reduction that holds the pressure may say.
        return ["undrained"] if drainage == "undrained" else ["undrained", held]
    if phase.safety.excess is not None:
        return [held if phase.safety.excess == "held" else "undrained"]
    return ["undrained", held] if drainage == "undrained" else [held]


def _write_mechanism(run: SafetyRun, files: PhaseFiles) -> Mechanism | None:
    domain, body = run.trial.domain, run.trial.system.body
    path, mechanism = run.trial.paths.get(run.flows[0]), None
    if path is not None and path.move is not None:
        state = run.trial.state_after(path)
        move, pores = body.to_nodes(path.move[0]), domain.pores
        if run.excess == "undrained":
            added = shear_pressure(domain, state.stress)
            state = replace(state, stress=state.stress - added[..., None] * NORMAL)
            excess = pores.excess if pores.excess.size else np.zeros(len(domain.mesh.nodes))
            pores = replace(pores, excess=excess, added=added)
        if path.status == "collapse":
            held = run.phase.restriction.held(domain, body.active)
            mechanism = find_mechanism(domain, body.active, move, state.stress, held)
            files.write_surface("slip_surface", mechanism.surface)
        files.write_fields(domain, replace(state, head=pores.head), move, pores=pores)
        files.write_curves({flow.name.lower(): run.trial.paths[flow].curve for flow in run.flows})
    return mechanism
