"""Each mechanism with its curve, and limit equilibrium beside it."""

from collections.abc import Iterator

from sigmasf.assessment.verdict import verdict_of
from sigmasf.digest.outcome import outcome, rounded_down
from sigmasf.language import mark, tr
from sigmasf.report import figures
from sigmasf.report.analysis import Analysis
from sigmasf.report.conclusion import VERDICTS, verdict_cell
from sigmasf.report.content import NOTHING, Cell, Document, figure_of
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.records.slices import WEDGES, SlicedPhase, SurfaceRecord
from sigmasf.results.result_set import file_of
from sigmasf.view.choice import fields_of
from sigmasf.view.curve import FLOWS, curve_figure
from sigmasf.view.pictures import mechanism_section
from sigmasf.view.render import RenderError
from sigmasf.view.solid import solid_figure

_TOWARDS = {
    "left": mark("to the left"),
    "right": mark("to the right"),
    "trench": mark("into the trench"),
}


_KINDS = {
    "layer": "{}",
    "inflow": mark("{}, where its water enters the trench"),
    "floor": mark("{}, lifting the trench's floor"),
}


def mechanisms(document: Document, analysis: Analysis) -> None:
    if not analysis.safety:
        return
    document.chapter(tr("Stability"))
    document.say(
        tr("Each mechanism is shown by the shear strain of the last step: darker is more."),
        tr("Every point of a curve is a state in equilibrium, and its plateau is ΣMsf."),
        tr("Its displacements predict nothing."),
    )
    can_render = analysis.solid
    for phase in analysis.safety:
        name, study = analysis.name(phase), analysis.summary.sliced(phase.name)
        if len(analysis.safety) > 1:
            document.section(name[:1].upper() + name[1:])
        if (verdict := verdict_of(phase)) in ("fail", "unsettled", "no-result"):
            document.alert(f"{tr(VERDICTS[verdict][0])}: {outcome(phase)}")
        document.say(*_account(analysis, phase, study))
        if phase.mechanism:
            if can_render:
                can_render = _in_space(document, analysis, phase)
            grid, y = mechanism_section(fields_of(analysis.results, phase), analysis.geometry)
            caption = tr("The mechanism and its curve: {}", name)
            caption += tr(", in the section at y = {:.1f} m", y or 0.0) if analysis.solid else ""
            document.picture(caption, figures.mechanism(analysis, phase, grid, study))
        elif "curve" in phase.files:
            table = file_of(analysis.results, phase, "curve")
            figure = curve_figure(table, phase, size=(figures.WIDTH, 2.6))
            document.picture(tr("ΣMsf against displacement: {}", name), figure)


def _in_space(document: Document, analysis: Analysis, phase: SafetyRecord) -> bool:
    size = figures.WIDTH, 4.0 if analysis.model.trench else 2.6
    try:
        figure = solid_figure(analysis.results, phase, size=size)
    except RenderError as error:
        document.say(tr("The 3D views are left out, and sections stand in for them. {}", error))
        return False
    document.picture(tr("The mechanism in 3D: {}", analysis.name(phase)), figure)
    return True


def _account(analysis: Analysis, phase: SafetyRecord, study: SlicedPhase | None) -> Iterator[str]:
    if phase.msf is None:
        yield f"{outcome(phase)[:1].upper()}{outcome(phase)[1:]}."
        yield from map(analysis.told, phase.warnings)
        return
    yield tr("ΣMsf = {:.3f} by the {} rule.", phase.msf, tr(FLOWS[phase.flow or "direct"]))
    if phase.msf_held and phase.msf_undrained:
        yield tr(
            "It is the lower of {:.3f} with the soil undrained, "
            "and {:.3f} with its pore pressure held.",
            phase.msf_undrained,
            phase.msf_held,
        )
    if slide := phase.mechanism:
        yield tr(
            "{:,.0f} {} of soil slides {}, up to {:.1f} m deep.",
            slide.volume, "m³" if analysis.solid else "m³/m",
            tr(_TOWARDS[slide.towards]), slide.depth,
        )  # fmt: skip
        if skin := slide.infinite_slope:
            yield tr("It is a skin slide; an infinite slope has F = {:.3f}.", skin.fs)
    if deep := phase.deep_slide:
        yield tr(
            "The skin slide is the one that is judged. With the top {:g} m at full strength, a "
            "slide {:.1f} m deep has an associated ΣMsf of about {:.2f}.",
            deep.min_depth, deep.depth, deep.msf,
        )  # fmt: skip
    if phase.mesh_stop == "closed-form":
        yield tr(
            "The closed form is taken as the associated value, and the other rules are lowered "
            "in the same ratio."
        )
    elif phase.mesh_change is None:
        yield tr("It is from one mesh.")
    else:
        yield tr(
            "The last of {} meshes changed it by {:+.1%}.",
            len(phase.passes),
            phase.mesh_change,
        )
    if phase.msf_floor is not None:
        yield tr(
            "With associated flow it is proved to stand up to {:.3f}.",
            rounded_down(phase.msf_floor),
        )
    if phase.msf_error is not None:
        yield tr(
            "The converged ΣMsf may be {:.1%} lower. The verdict allows for that.", phase.msf_error
        )
    if study and (causes := study.causes):
        yield tr("Limit equilibrium differs by over 5 %.")
        yield from (str(cause) for cause in causes)


def limit_equilibrium(document: Document, analysis: Analysis) -> None:
    entries, studies = analysis.summary.lem, analysis.summary.lem_phases
    if not entries:
        return
    document.chapter(tr("Limit equilibrium"))
    wedges = [entry for entry in analysis.summary.wedges if not entry.is_repeat]
    document.table(
        tr("The sliding wedge, after Nguyễn Cảnh Thái and Tô Quang Trung"),
        [tr("Form"), "F", tr("Depth (m)"), tr("Angle (°)")],
        (
            [
                tr(WEDGES[e.method]),
                figure_of(e.fs),
                figure_of(e.slip_depth, ".1f"),
                figure_of(e.angle, ".0f"),
            ]
            for e in wedges
        ),
        tr("A dash means that the slurry alone holds every wedge."),
    )
    document.table(
        tr("Each lower layer on its own"),
        [tr("Material"), tr("From depth (m)"), tr("To depth (m)"), "F"],
        (
            [
                tr(_KINDS[e.kind], e.material),
                figure_of(e.top, ".1f"),
                figure_of(e.bottom, ".1f"),
                figure_of(e.fs),
            ]
            for e in analysis.summary.layer_support
        ),
        tr("The slurry against the layer's active thrust, with no help from the soil above it."),
    )
    document.table(
        tr("The infinite slope"),
        ["F", tr("Pressure head (m)"), tr("Required"), tr("Verdict")],
        (
            [
                figure_of(e.fs),
                figure_of(e.head, ".2f"),
                figure_of(e.required, ".2f"),
                verdict_cell(e.verdict or "no-requirement"),
            ]
            for e in analysis.summary.infinite_slopes
        ),
    )
    if not studies:
        return
    methods = [_short(entry.method) for entry in studies[0].methods]
    document.table(
        tr("The least factor by each method of slices"),
        [tr("Load case"), *methods],
        ([analysis.names.of(s.phase), *(figure_of(e.fs) for e in s.methods)] for s in studies),
        tr(
            "M-P is Morgenstern-Price and L-K is Lowe-Karafiath. "
            "Spencer and M-P search surfaces of any shape; the others, circles."
        ),
    )
    document.table(
        tr("Factors on the given surfaces"),
        [
            tr("Surface"),
            tr("Load case"),
            tr("Given"),
            "Bishop",
            "Spencer",
            "M-P",
            tr("From the stresses"),
            tr("A worse one exists"),
        ],
        (_given_row(analysis, study, item) for study in studies for item in study.surfaces),
    )
    for study in studies if not analysis.safety else []:
        caption = tr("The critical surfaces: {}", analysis.names.of(study.phase))
        document.picture(caption, figures.surfaces(analysis, study))


def _short(method: str) -> str:
    return {"morgenstern-price": "M-P", "lowe-karafiath": "L-K"}.get(method, method.title())


def _given_row(analysis: Analysis, study: SlicedPhase, item: SurfaceRecord) -> list[Cell | str]:
    factors = (item.factors[method] for method in ("bishop", "spencer", "morgenstern-price"))
    return [
        item.name,
        analysis.names.of(study.phase),
        *map(figure_of, (item.fs_given, *factors, item.fs_stress)),
        {True: tr("yes"), False: tr("no"), None: NOTHING}[item.worse_exists],
    ]
