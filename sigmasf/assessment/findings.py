"""What an engineer must know beside a factor: the record of a safety phase, with every warning."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from fem.safety.mechanism import Mechanism
from materials.laws.reduction import DAVIS_FLOOR, Flow
from sigmasf.assessment.error import Uncertainty
from sigmasf.assessment.excess import excess_warnings
from sigmasf.assessment.reduction import Reduction
from sigmasf.assessment.slide import entering_water, sinking_load, skin_slide, slip_depth
from sigmasf.language import speaking
from sigmasf.language.messages import Message, Notice, message, notice, word
from sigmasf.planning.input_warnings import holds_back
from sigmasf.planning.ladder import GOAL, LEAST_ERROR, UNPROVEN_ERROR
from sigmasf.planning.refinement import SETTLED, STANDING, last_change
from sigmasf.results.records.phases import PhaseHead
from sigmasf.results.records.safety import MechanismRecord, SafetyRecord

ORDER_SLACK = 0.005  # by which the direct value may stray outside the other two
WIDE_GAP = 0.03  # between floor and associated value, which is flagged
DRIFT = 0.03  # of the direct value over the last refinement, beyond which it has not settled
UNSTEADY = 0.05  # A direct value that may lie this much lower is flagged, whatever is required.
CREEP = 0.005  # rise of ΣMsf over the last doubling of the displacement that is flagged

_SIDES = {"base": "base", "left": "left-side", "right": "right-side", "ends": "far-end"}


def safety_record(head: PhaseHead, run: Reduction, mechanism: Mechanism | None) -> SafetyRecord:
    headline, direct, left_out = run.headline, run.paths.get(Flow.DIRECT), _left_out(run)
    status = headline.status if headline else "not-converged"
    factor = {flow: run.paths[flow].msf if flow in run.paths else None for flow in Flow}
    msf = factor[run.flows[0]]
    with speaking("en"):
        unreduced = list(map(str, left_out))
    record = SafetyRecord(
        **head,
        status=status,
        stable=None if status == "not-converged" else msf is None or msf >= 1,
        flow=run.flows[0].name.lower(),
        msf=msf,
        msf_davis=factor[Flow.DAVIS],
        msf_associated=factor[Flow.ASSOCIATED],
        msf_floor=run.floor.msf,
        floor_reason=run.floor.reason,
        msf_uncapped=direct.uncapped if direct else None,
        msf_reached=headline.reached if headline else None,
        passes=run.passes,
        order=run.domain.mesh.order,
        mesh_stop="failed" if run.failed_mesh and run.domain.mesh.order > 2 else run.stop,
        unreduced=unreduced,
        mechanism=None,
        excess_pore_pressure=run.excess,
        warnings=[],
    )
    doubt = Uncertainty.of(run)
    site, mesh = run.setup.site, run.domain.mesh
    if site.trench is not None:
        dug = mechanism is not None and run.phase.stage.slurry is not None
        record.slip_depth = slip_depth(site.trench, mesh, mechanism) if mechanism and dug else None
    if mechanism is not None and msf is not None:
        record.mechanism = _described(run, mechanism, msf, record.slip_depth is not None)
        skin = record.mechanism.infinite_slope
        if doubt.mesh is not None and skin is not None and run.floor.msf is None:
            doubt = replace(doubt, mesh=_error_of_skin(run, mechanism, doubt.mesh, skin.fs))
            if record.mesh_stop == "converged" and (doubt.mesh or 0.0) >= GOAL:
                record.mesh_stop = "skin"
    _add_errors(record, run, doubt)
    record.warnings += _rule_warnings(run, record)
    record.warnings += _floor_warnings(run, record)
    if msf is not None:
        record.warnings += _mesh_warnings(run, record)
    elif status == "no-failure" and not record.mesh_settled and run.floor.msf is None:
        record.warnings.append(notice("mesh-unchecked.stood"))
    if run.excess == "none" and (place := entering_water(run.domain, run.phase.stage)) is not None:
        record.warnings.append(notice("water-enters", place=place.tolist()))
    if left_out:
        record.warnings.append(notice("unreduced", parts=left_out))
    if mechanism is not None and record.mechanism is not None:
        plant = [load for load in site.plant if load in run.phase.stage.loads]
        under = sinking_load(plant, mesh, mechanism) if record.slip_depth is None else None
        if under is not None:
            record.warnings.append(notice("load-sinks", place=under.tolist()))
        record.warnings += _mechanism_warnings(run, record.mechanism, bool(left_out))
        record.warnings += excess_warnings(run, mechanism)
    return record


def _add_errors(record: SafetyRecord, run: Reduction, doubt: Uncertainty) -> None:
    change = None if run.stood else last_change([done.msf for done in run.passes])
    record.mesh_change = change if doubt.drift is None else doubt.drift
    record.msf_error, record.mesh_error = doubt.total, doubt.mesh
    record.direct_spread = doubt.spread if record.flow == "direct" and record.msf else None
    if doubt.mesh is None:
        record.mesh_settled = True if run.stood >= STANDING else None
    else:
        record.mesh_settled = doubt.mesh <= GOAL and abs(doubt.drift or 0.0) <= DRIFT


def _floor_warnings(run: Reduction, record: SafetyRecord) -> Iterator[Notice]:
    floor, place, associated = run.floor, list(run.floor.weakest or ()), record.msf_associated
    if floor.reason == "tension":
        yield notice("no-floor.tension", place=place)
    elif floor.reason == "not-found" or (floor.reason == "too-weak" and record.stable):
        yield notice("no-floor.not-found", place=place)
    elif floor.msf is not None and (gap := record.mesh_error or 0.0) > WIDE_GAP:
        options = run.setup.model.mesh
        mend = word("stop-adapt" if options.adapt is not None else "look-there")
        yield notice("floor-gap", msf=floor.msf, gap=gap, place=place, mend=mend)
    elif floor.msf and associated and floor.msf > (1 + ORDER_SLACK) * associated:
        yield notice("below-floor", msf=floor.msf)


def _error_of_skin(run: Reduction, mechanism: Mechanism, error: float, infinite: float) -> float:
    """No mesh brings a skin slide below its infinite slope. One that can thin freely gets there."""
    gap, soil = 1 - infinite / run.passes[-1].msf, run.domain.soils[int(mechanism.zones.argmax())]
    curved = soil.hyperbola is not None and soil.hyperbola.delta_phi > 0
    if gap <= 0:
        return error
    if run.stop != "skin" and (soil.c > 0 or curved or run.phase.safety.min_depth):
        return min(error, max(gap, UNPROVEN_ERROR))
    return max(gap, LEAST_ERROR)


def _described(run: Reduction, mechanism: Mechanism, msf: float, of_wall: bool) -> MechanismRecord:
    site, direction = run.setup.site, mechanism.direction
    level = run.setup.model.level_trench
    trench, halved = of_wall or (level and not level.loads), level and level.is_symmetric
    skin = None if trench or level else skin_slide(run.domain, run.phase.stage, mechanism)
    if skin is not None and skin.fs < (1 - WIDE_GAP) * (run.floor.msf or 0.0):
        skin = None  # The floor has shown that no slide here gets so thin.
    share = mechanism.held_share
    described = MechanismRecord(
        depth=mechanism.depth,
        # Of a whole dam, or one wall of a trench; the model may hold half of that.
        volume=mechanism.volume * (2 if site.dim == 3 and site.supports.mirrored else 1),
        direction=direction.tolist(),
        towards="trench" if trench else "left" if direction[0] < 0 else "right",
        dip=math.degrees(math.atan2(-direction[-1], abs(direction[0]))),
        touches=[side for side in mechanism.touches if not (halved and side == "left")],
        skin_slide=skin is not None,
        infinite_slope=skin,
        unreduced_share=share,
        # Held soil resists with all its strength, the rest with 1/ΣMsf of it.
        msf_all_reduced=msf * (1 - share) + min(msf, 1) * share if share else None,
    )
    if site.dim == 2:
        described.slip_line = mechanism.line
    elif site.supports.mirrored:  # The other half cancels any movement along y.
        described.direction = (direction * [1, 0, 1] / math.hypot(*direction[::2])).tolist()
    return described


def _left_out(run: Reduction) -> list[Message]:
    options, (left, right) = run.phase.safety, run.phase.restriction.between
    parts = [message("word.named", name=name) for name in options.unreduced]
    parts += [message("word.region", points=str(region)) for region in options.unreduced_regions]
    if options.min_depth:
        parts.append(message("word.shallow", depth=options.min_depth))
    if options.face == "left":
        parts.append(message("word.right-of", x=right))
    elif options.face:
        parts.append(message("word.left-of", x=left))
    # The two walls that SigmaSF adds are followed by a phase in which all soil is reduced.
    if options.wall and (run.setup.model.safety.wall or not run.phase.generated):
        held, x = ("right", right) if options.wall == "left" else ("left", left)
        parts.append(message("word.right-of" if held == "right" else "word.left-of", x=x))
    return parts


def _rule_warnings(run: Reduction, record: SafetyRecord) -> Iterator[Notice]:
    for flow in run.flows:
        path, rule = run.paths.get(flow), word(flow.name.lower())
        if path is None:
            yield notice("not-converged.rule", rule=rule)
        elif path.status == "not-converged":
            yield notice("not-converged.rule-after", rule=rule, msf=path.curve[-1][1])
    msf, low, high = record.msf, record.msf_davis, record.msf_associated
    required = (run.phase.requirement and run.phase.requirement.required) or 0.0
    if msf is not None and msf < 1:
        yield notice("unstable.factor", msf=msf)
    elif low is not None and low < 1:
        yield notice("davis-below-one", msf=low)
    elif low is not None and msf is not None and low < required <= msf:
        yield notice("davis-below-required", msf=low)
    if msf and (error := record.msf_error) is not None:
        part = error - (record.mesh_error or 0.0)
        least, measured = (1 - error) * msf, run.direct_before or run.direct_again
        is_open = part > GOAL and least < (required or 1.0) <= msf
        if measured and (is_open or (part > UNSTEADY and msf >= 1)):
            yield notice("direct-uncertain.measured", msf=least)
        elif is_open:
            yield notice("direct-uncertain.davis", msf=least)
    if low == 0:
        yield notice("davis-zero", least=DAVIS_FLOOR)
    if msf:
        found = msf if run.direct_mesh else record.msf_uncapped or msf
        if not (low or 0) * (1 - ORDER_SLACK) <= found <= (high or math.inf) * (1 + ORDER_SLACK):
            yield notice("outside-bounds")


def _mesh_warnings(run: Reduction, record: SafetyRecord) -> Iterator[Notice]:
    if run.failed_mesh is not None:
        yield notice("refinement-failed", mesh=run.failed_mesh)
    if run.direct_mesh is not None:
        yield notice("direct-on-coarser-mesh", mesh=run.direct_mesh)
    if (creep := run.paths[run.flows[0]].creep) > CREEP:
        yield notice("locking", rise=creep)
    stop, error = record.mesh_stop, record.mesh_error
    change = last_change([done.msf for done in run.passes])
    if run.floor.msf is not None:
        return
    if stop is not None:
        if error is None:
            yield notice("mesh-unchecked.quartic", cause=word(f"stop-{stop}"))
        elif error >= GOAL and stop != "verdict":
            yield notice("mesh-unsettled.error", error=error, cause=word(f"stop-{stop}"))
    elif change is None:
        mend = word("set-adapt" if run.setup.site.remeshes else "try-finer")
        yield notice("mesh-unchecked.one-mesh", mend=mend)
    elif abs(change) > SETTLED:
        yield notice("mesh-unsettled", change=change, passes=len(run.passes) - 1)


def _mechanism_warnings(run: Reduction, slide: MechanismRecord, left_out: bool) -> Iterator[Notice]:
    # A valley's profile is the rock itself, and ends on rollers are planes of symmetry.
    meant = ["base"] if run.setup.model.valley else []
    trench = run.setup.model.level_trench or slide.towards == "trench"
    meant += ["ends"] * (run.setup.site.supports.ends == "roller" and not trench)
    if touched := [word(_SIDES[side]) for side in slide.touches if side not in meant]:
        sides = reduce(lambda a, b: message("word.and-the", first=a, second=b), touched)
        mend = word("raise-margin" if run.setup.model.level_trench else "extend-model")
        yield notice("touches-boundary", sides=sides, mend=mend)
    if skin := slide.infinite_slope:
        yield notice("skin-slide", depth=slide.depth, angle=skin.angle, fs=skin.fs)
    if (slide.msf_all_reduced or 0.0) > 1 and slide.unreduced_share > 0.02 and left_out:
        yield notice(
            "crosses-unreduced", share=slide.unreduced_share, msf=slide.msf_all_reduced or 0.0
        )
    face, kh = run.phase.safety.face, run.phase.stage.kh
    if face is None and kh * slide.direction[0] < 0:  # With a face, the model has said so.
        yield holds_back(kh, slide.towards)
    if run.phase.safety.wall and slide.unreduced_share > 0.5:
        yield notice("other-face.wall", wall=word(run.phase.safety.wall))
    if face and face != slide.towards:
        yield notice("other-face", towards=word(slide.towards), face=word(face))
