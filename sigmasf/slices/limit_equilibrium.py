"""Everything that limit equilibrium adds to a results folder."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lem.equilibrium import BISHOP
from lem.infinite_slope import infinite_slope, seepage_head
from sigmasf.assessment.verdict import Evidence, verdict
from sigmasf.errors import BadKey
from sigmasf.language.messages import Notice, notice
from sigmasf.model.messages import refuse_keys, suggestion
from sigmasf.model.schema import InfiniteSlope, Model
from sigmasf.model.soils import Soils
from sigmasf.planning.input_warnings import holds_back
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.setup import Setup
from sigmasf.results.folder import Folder
from sigmasf.results.probe import Sampler
from sigmasf.results.records.slices import InfiniteSlopeRecord, LayerSupport, LemRecord, SlicedPhase
from sigmasf.results.records.summary import Summary
from sigmasf.sites.section import SectionSite
from sigmasf.sites.trench import SURCHARGE
from sigmasf.slices.comparison import faces_of, given_surfaces, phase_study, surfaces_of
from sigmasf.slices.slope import needs_fields
from sigmasf.slices.wedge import obstacle, support_entries, support_warnings, wedge_entries

DIFFERENT = 0.03  # Two programs agree better than this on one surface, by one method.

# Required factors of road slopes, after TCVN 9861-2013 as Nguyễn Huy Hùng quotes it.
ROADS = {
    "expressway": 1.30,
    "I": 1.25,
    "II": 1.25,
    "provincial": 1.15,
    "rural": 1.10,
} | dict.fromkeys(("III", "IV", "V", "VI"), 1.20)
_CODES = {
    "no-wedge",
    "no-slices",
    "slices-after-collapse",
    "excess-held",
    "weak-layer",
    "slices-bare",
    "water-enters",
    "other-wedge",
}
SLICES_ONLY = ["c_vertical", "phi_vertical", "strength_by_angle", "shear_normal"]


def refuse_slices_only(model: Model) -> None:
    """Stop a finite-element run at input that only the slices can honour."""
    when = "in the finite elements. Use `sigmasf lem`, or else"
    for name, material in model.materials.items():
        for key in SLICES_ONLY:
            if getattr(material, key) is not None:
                raise BadKey(f"materials.{name}.{key}", f"cannot be honoured {when} remove it.")
    if model.water.points is not None:
        raise BadKey("water.points", f"cannot be honoured {when} give a line.")


def sliced_phases(setup: Setup) -> list[PlannedPhase]:
    """The safety phases that slices can take."""
    model, site = setup.model, setup.site
    safety = [phase for phase in setup.phases if phase.type == "safety"]
    for number, item in enumerate(model.lem.surfaces, 1):
        if item.phase not in (None, *(names := [phase.name for phase in safety])):
            raise BadKey(
                f"lem.surfaces[{number}].phase",
                f"is not a safety phase. {suggestion(str(item.phase), names)}",
            )
    swept = isinstance(site, SectionSite) and (site.dim == 2 or site.remeshes)
    if not swept or model.trench is not None or not safety:
        refuse_keys(
            model.lem,
            "lem",
            ["crack_depth", "crack_water", "surfaces"],
            "without a section and a safety phase",
        )
        return []
    return safety


def check_surfaces(setup: Setup) -> None:
    """Refuse a given surface that bounds no slide now, and not after the long phases."""
    model, site = setup.model, setup.site
    if not model.lem.compare:
        refuse_keys(model.lem, "lem", ["surfaces"], "in a run with compare = false")
    for phase in sliced_phases(setup):
        if isinstance(site, SectionSite) and surfaces_of(model, phase):
            given_surfaces(model, phase, faces_of(model, site, phase, None), None)


def needed_phases(setup: Setup) -> list[PlannedPhase]:
    """The construction phases that limit equilibrium alone must have solved."""
    if setup.model.trench is not None:
        raise BadKey(
            "trench.x", "puts the trench in a section, where no wedge holds. Use `sigmasf run`."
        )
    if not (sliced := sliced_phases(setup)):
        raise BadKey(
            "phases",
            "give the slices nothing to take. They need a section, and a phase of type 'safety'.",
        )
    for phase in sliced:
        for key in ("unreduced", "unreduced_regions"):
            if getattr(phase.safety, key):
                raise BadKey(
                    f"safety.{key}",
                    "cannot be honoured by slices. Use `sigmasf run`, or min_depth.",
                )
    wanted = [p for phase in sliced if _wants_stresses(setup.model, phase) for p in phase.ancestors]
    return [phase for phase in setup.phases if phase in wanted]


@dataclass(frozen=True)
class ClosedForms:
    """What needs no search: a trench's wedges and the support of its layers, an infinite slope."""

    entries: list[LemRecord]
    layers: list[LayerSupport] | None
    warnings: list[Notice]

    @classmethod
    def of(cls, model: Model, soils: Soils) -> "ClosedForms":
        slopes = (
            [_infinite_slope(model, model.infinite_slope, soils)] if model.infinite_slope else []
        )
        if (trench := model.level_trench) is None:
            return cls([*slopes], None, [])
        wedges = wedge_entries(model, trench, soils)
        layers = support_entries(model, trench, soils)
        other = [
            notice("other-wedge", phase=table.name)
            for table in model.phases
            if table.slurry_depth not in (None, trench.slurry_depth)
            or SURCHARGE in table.deactivate
        ]
        return cls([*wedges, *slopes], layers, support_warnings(layers, wedges) + other)

    def add_to(self, summary: Summary) -> None:
        summary.lem += self.entries
        summary.warnings += [item for item in self.warnings if item not in summary.warnings]
        if self.layers is not None:
            summary.layer_support = self.layers


def add_limit_equilibrium(setup: Setup, folder: Folder, beside_elements: bool) -> None:
    model, phases = setup.model, sliced_phases(setup)
    folder.summary.lem = []
    # A run of the same model into this folder may have left them already.
    folder.summary.warnings = [w for w in folder.summary.warnings if w.code not in _CODES]
    if phases and (model.lem.compare or not beside_elements):
        _add_studies(setup, phases, folder)
        if setup.site.structures:
            folder.summary.warnings.append(notice("slices-bare"))
    if (trench := model.level_trench) and (refused := obstacle(model, trench, setup.site.soils)):
        folder.summary.warnings.append(notice("no-wedge", key=refused[0], what=refused[1]))
    else:
        ClosedForms.of(model, setup.site.soils).add_to(folder.summary)


def _needs_modes(phase: PlannedPhase) -> bool:
    return bool(phase.stage.kh and phase.stage.amplification)


def _wants_stresses(model: Model, phase: PlannedPhase) -> bool:
    return needs_fields(phase) or _needs_modes(phase) or bool(surfaces_of(model, phase))


def _add_studies(setup: Setup, phases: list[PlannedPhase], folder: Folder) -> None:
    """Set "lem_phases", and "lem" to each method's least over them."""
    model, studies, summary = setup.model, [], folder.summary
    solved = {phase.name: phase for phase in summary.safety}
    for phase in phases:
        site = setup.of_phase(phase).site
        assert isinstance(site, SectionSite) and phase.parent is not None
        parent = (
            folder.results.phase(phase.parent.name) if folder.holds(phase.parent.name) else None
        )
        fields = None
        if _wants_stresses(model, phase) and parent is not None and parent.files.get("fields"):
            fields = Sampler(folder.results, parent)
        if (needs_fields(phase) or _needs_modes(phase)) and fields is None:
            summary.warnings.append(notice("no-slices", phase=phase.name))
            continue
        study = phase_study(model, site, phase, fields, solved.get(phase.name))
        stands = parent is not None and parent.status == "converged"
        summary.warnings += _study_warnings(phase, stands, study, phase.name in solved)
        for item in () if stands else study.surfaces:
            item.fs_stress = None  # The stresses are those of stronger soil.
        studies.append(study)
    summary.lem_phases = studies
    named = (
        [e.model_copy(update={"phase": study.phase}) for e in study.methods] for study in studies
    )
    summary.lem = [
        min(entries, key=lambda entry: entry.fs or np.inf) for entries in zip(*named, strict=True)
    ]


def _study_warnings(
    phase: PlannedPhase, stands: bool, study: SlicedPhase, reduced: bool
) -> Iterator[Notice]:
    """`stands` is said of its parent. If it was `reduced`, it has warnings of its own."""
    assert phase.parent is not None
    if phase.stage.drainage != "drained" and not stands:
        yield notice("slices-after-collapse", phase=phase.name, parent=phase.parent.name)
    elif not reduced and "undrained" in (phase.stage.drainage, phase.safety.excess):
        yield notice("excess-held.slices", phase=phase.name)
    for item in study.surfaces:
        ours, theirs = item.factors.get(item.method or ""), item.fs_given
        if ours and theirs and abs(ours / theirs - 1) > DIFFERENT:
            yield notice(
                "given-differs",
                name=item.name,
                phase=phase.name,
                method=item.method or "",
                ours=ours,
                theirs=theirs,
            )
    towards, kh = study.methods[BISHOP].towards, phase.stage.kh
    if (
        towards
        and not reduced
        and phase.safety.face is None
        and kh * (1 if towards == "left" else -1) > 0
    ):
        yield holds_back(kh, towards, phase.name)


def _infinite_slope(model: Model, table: InfiniteSlope, soils: Soils) -> InfiniteSlopeRecord:
    """The entry of "lem" for an [infinite_slope]."""
    material, soil = model.materials[table.material], soils[table.material]
    beyond = [*SLICES_ONLY, "ru", "c_gradient", "delta_phi", "phi_b"]
    refuse_keys(material, f"materials.{table.material}", beyond, "in an [infinite_slope]")
    if soil.is_elastic or soil.profiles:
        raise BadKey("infinite_slope.material", "has no single c and phi. Type them.")
    if table.saturated_depth > table.depth:
        raise BadKey(
            "infinite_slope.saturated_depth", f"is more than the depth. Give 0 to {table.depth:g}."
        )
    if table.flow_angle is not None:
        refuse_keys(table, "infinite_slope", ["flow"], "beside flow_angle")
    named = {"parallel": 90, "horizontal": 90 - table.angle, "vertical": 180 - table.angle}
    flow, wet = table.flow_angle or named[table.flow], table.saturated_depth
    head, gradient = seepage_head(table.angle, wet, flow)
    fs = infinite_slope(
        angle=table.angle,
        c=soil.c,
        phi=soil.phi,
        weight=soil.gamma * (table.depth - wet) + soil.gamma_sat * wet,
        pore_pressure=model.water.gamma * max(head, 0.0),
        kh=abs(model.seismic.kh) if model.seismic else 0.0,
        kv=model.seismic.kv if model.seismic else 0.0,
    )
    required = ROADS[table.road] if table.road else None
    return InfiniteSlopeRecord(
        method="infinite-slope",
        fs=fs,
        head=head,
        gradient=gradient,
        required=required,
        verdict=verdict(Evidence(fs), required) if required and fs is not None else None,
    )
