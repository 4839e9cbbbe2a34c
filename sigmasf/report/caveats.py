"""The last chapter: every warning, the assumptions, and what made these results."""

from collections.abc import Iterator

from sigmasf.digest.outcome import calls_for_action
from sigmasf.digest.run import every_warning
from sigmasf.language import mark, tr
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import Document

_SUPPORTS = {"fixed": mark("fixed"), "roller": mark("on rollers"), "free": mark("free")}


def caveats(document: Document, analysis: Analysis) -> None:
    document.chapter(tr("Warnings and assumptions"))
    places: dict[str, list[str]] = {}
    for phase, warning in every_warning(analysis.summary):
        # The 3D picture is one of the run's own, not of the report.
        if warning.code != "no-3d-picture" and calls_for_action(phase, warning):
            name = analysis.name(phase) if phase else tr("the whole model")
            places.setdefault(analysis.told(warning), []).append(name)
    rows = [["; ".join(names), text] for text, names in places.items()]
    document.table(tr("Every warning of the run"), [tr("Concerns"), tr("Warning")], rows)
    document.say(
        "" if rows else tr("The run gave no warning."), tr("The results rest on these assumptions.")
    )
    document.bullets(_assumptions(analysis))
    summary = analysis.summary
    document.table(
        tr("What made these results"),
        [tr("Item"), tr("Value")],
        [
            [tr("Program"), f"SigmaSF {summary.version} ({summary.code_hash})"],
            [tr("Model (SHA-256)"), summary.model_hash],
        ],
    )


def _assumptions(analysis: Analysis) -> Iterator[str]:
    model, stages = analysis.model, analysis.geometry.stages.values()
    yield from map(str, analysis.summary.notes)
    if analysis.phases:
        yield tr("Strains are small, and no soil softens after its peak strength.")
        sides = (tr(_SUPPORTS[getattr(model.supports, side)]) for side in ("base", "left", "right"))
        yield tr("The model's base is {}, its left side {} and its right side {}.", *sides)
    if model.supports.lines:
        yield tr("The model file adds supports along {} lines.", len(model.supports.lines))
    if not analysis.solid and not (model.trench and model.trench.length):
        yield tr("The section is endless: no help from the ends is counted.")
    if analysis.safety:
        yield tr(
            "With ψ < φ, ΣMsf is not unique. Davis and associated show what the flow rule does."
        )
    if any(phase.msf_floor for phase in analysis.safety):
        yield tr(
            "The floor is a proof for associated flow, and for the pore pressures as computed. "
            "Soil that dilates less can fail below it."
        )
    if any(phase.excess_pore_pressure == "held" for phase in analysis.safety):
        yield tr(
            "While strength is reduced, excess pore pressure stays as it was, "
            "and suction from unloading is left out."
        )
    if any(phase.excess_pore_pressure == "undrained" for phase in analysis.safety):
        yield tr(
            "In an undrained reduction the soil neither dilates nor contracts. "
            "Soft clay that contracts as it fails is weaker than that."
        )
    if any(material.model == "duncan-chang" for material in model.materials.values()):
        yield tr(
            "While strength is reduced, "
            "Duncan-Chang soil keeps the stiffness and the friction angle that it had."
        )
    if any(stage.kh or stage.kv for stage in stages):
        yield tr(
            "The earthquake is a pseudo-static force. "
            "Liquefaction and hydrodynamic pressure are not modelled."
        )
    if analysis.summary.vibration:
        yield tr(
            "The modes are linear: strong shaking would soften the soil and lengthen the periods."
        )
    if analysis.summary.derived:
        yield tr(
            "Values from blow counts are estimates, with wide scatter. Tests should confirm them."
        )
    if model.trench is not None:
        yield tr("The slurry presses on a tight filter cake and has no strength.")
        if model.trench.guide_wall:
            yield tr("The guide walls are taken not to break, and their struts to be in place.")
        if model.trench.x is not None:
            yield tr("Digging does not change the pore pressures of the section's water.")
    if any(phase.combination for phase in analysis.safety):
        yield tr("Each load case reduces the soil of its own face and of the crest only.")
    if model.valley is not None and model.valley.interface is None:
        yield tr("The valley's rock is rigid and sealed, and the fill does not slip on it.")
    elif model.valley is not None:
        yield tr("The valley's rock is rigid and sealed, and the fill can slip on its banks.")
    if any(material.wet for material in model.materials.values()):
        yield tr("Soil with wet values collapses once, when the water first reaches it.")
    elif analysis.is_dam:
        yield tr("Collapse of rockfill on wetting is not modelled.")
    if analysis.geometry.structures:
        yield tr("With plates or interfaces no floor can be proved, and the modes leave them out.")
    if model.lem.crack_depth:
        yield tr(
            "The slices have a tension crack {} m deep, {:.0%} full of water.",
            model.lem.crack_depth,
            model.lem.crack_water,
        )
    if any(p.load_case and p.load_case.handbook_class for p in analysis.safety):
        yield tr(
            "Bảng 5-1 is from Trịnh Trọng Hàn's handbook, of the time of TCXDVN "
            "285:2002. Check its factors against the standard now in force."
        )
