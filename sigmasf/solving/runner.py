"""Solve the phases in order, saving each as soon as it ends."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from fem.model.loads import holding_cells
from fem.model.state import State
from sigmasf.assessment.crest import camber
from sigmasf.assessment.economy import economy
from sigmasf.assessment.measurements import compared, measurements
from sigmasf.assessment.verdict import Evidence, verdict
from sigmasf.digest.run import load_case_table
from sigmasf.language.messages import notice
from sigmasf.planning.dossier import adopt
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.setup import Setup
from sigmasf.progress import Progress
from sigmasf.results.folder import Folder
from sigmasf.results.history import History
from sigmasf.results.probe import Probe, probe_table
from sigmasf.results.records.phases import ConstructionRecord, PhaseRecord
from sigmasf.results.records.safety import LoadCaseRecord, SafetyRecord
from sigmasf.solving.construction_phase import solve_construction
from sigmasf.solving.fields import PhaseFiles, collection, load_state
from sigmasf.solving.safety_phase import solve_safety


def solve_phases(
    setup: Setup,
    folder: Folder,
    report: Callable[[Progress], None],
    phases: list[PlannedPhase] | None = None,
) -> None:
    """Solve every phase, or each of `phases`, that the folder does not already hold."""
    # Threads that BLAS keeps spinning would starve those of the kernels.
    with threadpool_limits(1, user_api="blas"):
        for phase in setup.phases if phases is None else phases:
            if setup.vibrating is not None and folder.holds(setup.vibrating.name):
                adopt(setup.phases, folder.results.phase(setup.vibrating.name))
            if folder.holds(phase.name):
                report(Progress(phase.name, "kept from the last run"))
                continue
            report(Progress(phase.name, "starting"))
            began = time.perf_counter()
            if (stiffness := setup.of_phase(phase).domain.stiffness) is not None:
                stiffness.rewind()
            files = PhaseFiles(folder, folder.stem(phase.name), phase.stage)
            record = _solve(setup.of_phase(phase), phase, folder, files, report)
            if isinstance(record, SafetyRecord) and (asked := phase.requirement) is not None:
                record.load_case = LoadCaseRecord(
                    required=asked.required,
                    source=asked.source,
                    handbook_class=asked.handbook_class,
                    combination=asked.combination,
                    face=asked.face,
                    verdict=verdict(Evidence.of(record), asked.required),
                )
            record.seconds, record.files = round(time.perf_counter() - began, 3), files.written
            folder.add_phase(record)


def conclude(setup: Setup, folder: Folder) -> None:
    """What is drawn from all phases together: tables, hand checks, and the index for ParaView."""
    results = folder.results
    tables = {"phases.pvd": collection(results)}
    if gauges := setup.model.gauges:
        tables["gauges.csv"] = probe_table(results, [Probe.of(gauge) for gauge in gauges])
    if any(phase.load_case for phase in results.summary.safety):
        tables["load-cases.csv"] = load_case_table(results)
    folder.replace_texts(tables)
    summary, history = folder.summary, History(results)
    summary.camber, summary.hand_checks, summary.measured = camber(history), [], None
    summary.vibration = next((phase.vibration for phase in history.built if phase.vibration), None)
    if setup.model.dam is not None:
        from sigmasf.assessment.hand_checks import hand_checks

        summary.hand_checks = hand_checks(setup, history)
    if (table := measurements(setup)) is not None:
        summary.measured = compared(setup, history, *table)
        name = Path(getattr(setup.model.measured, "file", "")).name
        summary.warnings += [notice("table-note", file=name, note=note) for note in table[0].notes]
    if setup.model.load_cases is not None:
        lined = bool(setup.model.dam and setup.model.dam.face)
        summary.warnings += economy(setup.model.load_cases, summary.safety, lined)


def _solve(
    setup: Setup,
    phase: PlannedPhase,
    folder: Folder,
    files: PhaseFiles,
    report: Callable[[Progress], None],
) -> PhaseRecord:
    if phase.parent is None:
        return solve_construction(setup, phase, State.unstressed(setup.domain.mesh), files, report)
    parent, safety = folder.results.phase(phase.parent.name), phase.type == "safety"
    fell = _fallen_with_water(setup, phase, folder) if safety else None
    # A safety phase can start from strengthened soil; building on soil that fell means nothing.
    state = parent.files.get("state") if safety or parent.status == "converged" else None
    if state is None:
        warnings = [notice("skipped", phase=parent.name)]
        return (SafetyRecord if safety else ConstructionRecord)(
            **phase.head,
            status="not-converged" if parent.status == "not-converged" else "skipped",
            msf=None,
            iterations=0,
            warnings=warnings + ([notice("after-collapse", phase=fell)] if fell else []),
        )
    start = load_state(folder.path / state)
    if safety:
        return solve_safety(setup, phase, start, files, report, fell)
    if phase.reset_displacement:
        start = replace(start, displacement=np.zeros_like(start.displacement))
    return solve_construction(setup, phase, start, files, report)


def _fallen_with_water(setup: Setup, phase: PlannedPhase, folder: Folder) -> str | None:
    """The earlier phase that collapsed while it held water, if there is one."""
    mesh, soils = setup.domain.mesh, setup.domain.soils
    for earlier in (p for p in phase.ancestors if p.stage.drainage != "drained"):
        collapsed = folder.results.phase(earlier.name).status == "collapse"
        if collapsed and holding_cells(mesh, soils, earlier.stage).any():
            return earlier.name
    return None
