"""The mechanism that lies beneath a skin slide."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem.model.state import State
from fem.safety.mechanism import find_mechanism
from materials.laws.reduction import Flow
from sigmasf.assessment.slide import SKIN
from sigmasf.language.messages import notice
from sigmasf.progress import Progress
from sigmasf.results.records.safety import DeepSlide, SafetyRecord
from sigmasf.solving.safety_run import SafetyRun

PASSES = {2: 1, 3: 0}  # of refinement, by dimension. It is shown beside the result, not judged.


def add_deep_slide(
    record: SafetyRecord, run: SafetyRun, start: State, report: Callable[[Progress], None]
) -> None:
    """Nothing is added if the user has set a depth, or has asked for one flow rule to save time."""
    setup, phase, slide = run.setup, run.phase, record.mechanism
    wanted = phase.safety.flow == "all" or (phase.requirement and phase.requirement.combination)
    if slide is None or not (skin := slide.infinite_slope) or phase.safety.min_depth or not wanted:
        return
    faces = setup.domain.mesh.boundary(setup.domain.active(phase.stage))
    height = np.ptp(faces.corners[faces.area_vectors[:, -1] > 1e-9][..., -1])
    depth = float(f"{max(SKIN * height, 1.5 * slide.depth):.2g}")
    options = {"flow": "associated", "floor": False, "min_depth": depth}
    deeper = replace(
        phase,
        safety=phase.safety.model_copy(update=options),
        restriction=replace(phase.restriction, depth=depth),
    )
    passes = PASSES[setup.site.dim] * setup.site.remeshes
    mesh = setup.model.mesh.model_copy(update={"adapt": passes})
    quick = replace(setup, model=setup.model.model_copy(update={"mesh": mesh}))

    def tell(step: Progress) -> None:
        report(replace(step, activity=f"the deep slide, {step.activity}"))

    trial = SafetyRun(quick, deeper, start, run.excess, tell).trial
    trial.system.stiffness.release()
    path, body = trial.paths.get(Flow.ASSOCIATED), trial.system.body
    if path is None or path.msf is None or path.move is None:
        return
    held, stress = (
        deeper.restriction.held(trial.domain, body.active),
        trial.state_after(path).stress,
    )
    found = find_mechanism(trial.domain, body.active, body.to_nodes(path.move[0]), stress, held)
    if found.held_share > 0.5:  # The slope is too low to have a slide beneath that depth.
        return
    halves = 2 if setup.site.dim == 3 and setup.site.supports.mirrored else 1
    record.deep_slide = DeepSlide(
        min_depth=depth,
        msf=path.msf,
        depth=found.depth,
        volume=halves * found.volume,
        slip_line=found.line,
    )
    if record.passes and path.msf < (first := record.msf_associated or record.passes[-1].msf):
        record.msf_error = max(record.msf_error or 0.0, 1 - path.msf / first)
    told = notice("skin-slide.deep", depth=slide.depth, fs=skin.fs, below=depth, msf=path.msf)
    record.warnings = [told if old.code == "skin-slide" else old for old in record.warnings]
