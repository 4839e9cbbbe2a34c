"""Solve a construction phase, write its fields, and make its record."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.model.state import State
from fem.phases.phase import run_phase
from sigmasf.assessment.crest import creep_history, crest_node
from sigmasf.assessment.stresses import (
    add_counts,
    body_peaks,
    flow_readings,
    fracture_warnings,
    gradient_warnings,
    stress_readings,
)
from sigmasf.assessment.structures import coarse_hinges, structure_readings, structure_table
from sigmasf.language.messages import message, notice
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.setup import Setup
from sigmasf.progress import Progress
from sigmasf.results.records.phases import ConstructionRecord, StandingRecord
from sigmasf.solving.fields import PhaseFiles

STRAIN_ERROR = 0.05  # A larger estimated error of Duncan-Chang strains gets a warning.


def solve_construction(
    setup: Setup,
    phase: PlannedPhase,
    start: State,
    files: PhaseFiles,
    report: Callable[[Progress], None],
) -> ConstructionRecord:
    domain, activity = setup.domain, "cannot carry the load at once"
    outcome = run_phase(
        domain,
        start,
        phase.stage,
        phase.type,
        lambda msf: report(Progress(phase.name, activity, "direct", msf)),
    )
    built, state = outcome.built, outcome.built.state
    record = ConstructionRecord(**phase.head, status=built.status, warnings=[])
    add_counts(record, domain, phase.stage, built.iterations)
    if state is None:
        cause = "not-converged.seepage" if outcome.flow_failed else "not-converged.no-equilibrium"
        record.warnings.append(notice(cause))
        return record
    setup = replace(setup, domain=(domain := domain.soaked(state.wetted)))
    peaks, core, measures = stress_readings(setup, phase.stage, state)
    files.write_fields(domain, state, state.displacement - start.displacement, measures)
    files.write_state(state)
    if outcome.flow is not None:
        record.seepage = flow_readings(setup, phase.stage, outcome.flow)
        record.warnings += gradient_warnings(setup, record.seepage)
        if outcome.flow.refused > 0.1:
            record.warnings.append(notice("flux-refused", share=outcome.flow.refused))
        if domain.mesh.dim == 3 and len(outcome.flow.phreatic):
            files.write_surface("phreatic_surface", outcome.flow.phreatic)
    if built.status != "converged":
        key = "unstable.phase" if built.status == "collapse" else "not-converged.full-strength"
        record.warnings.append(
            notice(key, fields=message("word.stronger-fields", times=1 / state.msf))
        )
        if built.status == "collapse":
            record.stable, record.msf_reached = False, built.msf_reached
        return record
    if phase.type == "seepage":
        return record

    crest = crest_node(domain.mesh, domain.active(phase.stage), setup.site.section_y)
    standing = StandingRecord(
        **record.plain(),
        crest_settlement=float((start.displacement - state.displacement)[crest, -1]),
        max_displacement=float(np.linalg.norm(state.displacement, axis=1).max()),
        peaks=peaks,
    )
    if (of_body := body_peaks(setup, phase.stage, state, measures)) is not None:
        standing.body_peaks = of_body
    if core is not None:
        standing.core = core
        standing.warnings += fracture_warnings(core)
    if readings := structure_readings(setup.site, domain, phase.stage, state):
        standing.structures = [reading.record for reading in readings]
        standing.warnings += coarse_hinges(setup.site, readings)
        files.write_table("structures", structure_table(readings))
    if outcome.crept:
        standing.creep = creep_history(outcome.crept, crest)
    if phase is setup.vibrating:
        report(Progress(phase.name, "natural modes"))
        from sigmasf.assessment.vibration import vibration_record

        standing.vibration, modes, doubts = vibration_record(setup, phase, state)
        files.write_modes(domain, modes.shapes)
        standing.warnings += doubts
    if state.error > STRAIN_ERROR:
        standing.warnings.append(notice("strain-error", error=state.error))
    return standing
