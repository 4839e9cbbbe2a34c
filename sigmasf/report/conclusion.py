"""The first chapter: each load case against its required factor, and all that is amiss."""

from collections.abc import Callable, Iterator

from sigmasf.assessment.verdict import verdict_of
from sigmasf.digest.outcome import outcome, rounded_down
from sigmasf.language import mark, tr
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import NOTHING, Cell, Document, Tone, figure_of
from sigmasf.report.scale import Scale, scale_figure
from sigmasf.report.structures import structure_findings
from sigmasf.results.records.safety import USERS_OWN, LoadCaseRecord, SafetyRecord

VERDICTS: dict[str, tuple[str, Tone]] = {
    "pass": (mark("Pass"), "good"),
    "fail": (mark("FAIL"), "bad"),
    "unsettled": (mark("UNSETTLED"), "doubt"),
    "no-result": (mark("NO RESULT"), "bad"),
    "no-requirement": (mark("Not judged"), ""),
}
_MEANINGS = {
    "fail": mark("The required factor, or 1, is not reached in: {}."),
    "no-result": mark("There is no result, and so no evidence of safety, for: {}."),
    "unsettled": mark(
        "The required factor lies within the error of ΣMsf, or that error is not known, in: {}. "
        "This is not a pass."
    ),
}
_METHODS = {
    "bishop": "Bishop",
    "spencer": "Spencer",
    "wedge": mark("Wedge"),
    "wedge-integrated": mark("Wedge, integrated"),
}
_COMBINATIONS = {key: key for key in (mark("basic"), mark("special"), mark("construction"))}
# Warnings that can make a factor wrong.
_GRAVE = {
    "doubtful-value", "locking", "touches-boundary", "outside-bounds", "other-face",
    "refinement-failed", "direct-on-coarser-mesh", "not-converged", "strain-error",
    "few-modes", "outside-spectrum", "edge-in-doubt", "water-in-doubt", "kh-holds-back",
    "excess-held", "one-excess", "after-collapse", "slices-after-collapse", "weak-layer",
    "too-fast", "davis-below-required", "floor-gap", "no-floor", "direct-uncertain",
    "given-differs", "trench-load-off", "load-sinks", "water-enters",
    "other-wedge", "plate-unbroken", "hinge-coarse", "flux-refused",
}  # fmt: skip


def verdict_cell(verdict: str) -> Cell:
    return Cell(tr(VERDICTS[verdict][0]), VERDICTS[verdict][1])


def conclusion(document: Document, analysis: Analysis) -> None:
    document.chapter(tr("Conclusion"))
    for text in _alerts(analysis):
        document.alert(text)
    document.say(*_summary(analysis))
    methods = ["wedge", "wedge-integrated"] if analysis.model.trench else ["bishop", "spencer"]
    methods *= (
        analysis.model.trench is analysis.model.level_trench
    )  # A panel in a section has none.
    grouped = any(phase.combination for phase in analysis.safety)
    proved = any(phase.msf_floor for phase in analysis.safety)
    header = [
        tr("Load case"),
        *[tr("Combination")] * grouped,
        "ΣMsf",
        *[tr("Floor")] * proved,
        "Davis",
    ]
    header += [tr("Associated"), *(tr(_METHODS[method]) for method in methods)]
    header += [tr("Required"), tr("Verdict")]
    rows = [_row(analysis, phase, methods, grouped, proved) for phase in analysis.safety]
    rows += [
        [analysis.names.of(name), *[NOTHING] * (len(header) - 2), verdict_cell("no-result")]
        for name, kind in analysis.missing.items()
        if kind == "safety"
    ]
    document.table(tr("Factors of safety"), header, rows, " ".join(_notes(analysis)))
    document.bullets(_findings(analysis))
    scales = [
        Scale(
            analysis.name(phase),
            phase,
            [_lem(analysis, phase, method) for method in methods],
            _given(analysis, phase),
        )
        for phase in analysis.safety
        if phase.msf
    ]
    if scales:
        figure = scale_figure(scales, [tr(_METHODS[method]) for method in methods])
        document.picture(tr("Each factor against the required one"), figure)


def _lem(analysis: Analysis, phase: SafetyRecord, method: str) -> float | None:
    study = analysis.summary.sliced(phase.name)
    entries = study.methods if study else analysis.summary.lem
    found = (entry.fs for entry in entries if entry.method == method)
    is_wedge = "wedge" in method and analysis.summary.has_wedge(phase.name)
    return next(found, None) if study or is_wedge else None


def _given(analysis: Analysis, phase: SafetyRecord) -> list[float]:
    study = analysis.summary.sliced(phase.name)
    return [item.fs_given for item in study.surfaces if item.fs_given] if study else []


def _row(
    analysis: Analysis, phase: SafetyRecord, methods: list[str], grouped: bool, proved: bool
) -> list[Cell | str]:
    least = phase.required or 1.0

    def factor(value: float | None) -> Cell:
        return figure_of(value, tone="doubt" if value is not None and value < least else "")

    msf: Cell | str = figure_of(phase.msf, tone="bad" if verdict_of(phase) == "fail" else "")
    if phase.status == "no-failure":
        msf = tr("> {:.3g}", phase.msf_reached)
    combination = tr(_COMBINATIONS.get(phase.combination or "", NOTHING))
    return [
        analysis.name(phase),
        *[combination] * grouped,
        msf,
        *[factor(phase.msf_floor and rounded_down(phase.msf_floor))] * proved,
        factor(phase.msf_davis),
        factor(phase.msf_associated),
        *(factor(_lem(analysis, phase, method)) for method in methods),
        figure_of(phase.required, ".2f"),
        verdict_cell(verdict_of(phase)),
    ]


def _alerts(analysis: Analysis) -> Iterator[str]:
    if analysis.missing or not analysis.summary.complete:
        names = "; ".join(map(analysis.names.of, analysis.missing)) or tr("what follows the phases")
        yield tr(
            "The run was interrupted, so this report is incomplete. Not calculated: {}.", names
        )
    if fallen := [p for p in analysis.phases if p.type != "safety" and p.status != "converged"]:
        names = "; ".join(f"{analysis.name(phase)} ({outcome(phase)})" for phase in fallen)
        yield tr("These phases did not reach equilibrium: {}.", names)
    if steep := [p for p in analysis.phases if p.warns_of({"gradient"})]:
        names = "; ".join(map(analysis.name, steep))
        yield tr("A hydraulic gradient is above the allowed one in: {}.", names)
    for verdict, meaning in _MEANINGS.items():
        if chosen := [phase for phase in analysis.safety if verdict_of(phase) == verdict]:
            yield tr(meaning, "; ".join(map(analysis.name, chosen)))
    if split := [p for p in analysis.history.built if p.warns_of({"hydraulic-fracture"})]:
        names = "; ".join(map(analysis.name, split))
        yield tr("The reservoir can split the core (hydraulic fracture) in: {}.", names)


def _summary(analysis: Analysis) -> Iterator[str]:
    cases = len(analysis.safety) + list(analysis.missing.values()).count("safety")
    if not cases:
        yield tr("No strength was reduced, so this report gives no ΣMsf.")
    elif any(phase.required for phase in analysis.safety):
        passed = [verdict_of(phase) for phase in analysis.safety].count("pass")
        yield tr("Load cases that pass: {} of {}.", passed, cases)
    else:
        yield tr("No required factor was given.")
    if factors := [(phase.msf, analysis.name(phase)) for phase in analysis.safety if phase.msf]:
        yield tr("The least ΣMsf is {:.3f} ({}).", *min(factors, key=lambda pair: pair[0]))
    margins = [
        (p.msf / p.required - 1, analysis.name(p)) for p in analysis.safety if p.msf and p.required
    ]
    if len(margins) > 1:
        least = min(margins, key=lambda pair: pair[0])
        yield tr("The least margin over the required factor is {:+.1%} ({}).", *least)


def _notes(analysis: Analysis) -> Iterator[str]:
    flows = {phase.flow for phase in analysis.safety if phase.flow}
    if flows <= {"direct"}:
        yield tr("ΣMsf is by the direct rule, with ψ as given.")
    else:
        yield tr("ΣMsf is by the flow rule that its own section names.")
    yield tr("Davis and associated are its values for two other flow rules.")
    if any(phase.msf_floor for phase in analysis.safety):
        yield tr("The floor is a proved lower bound on the associated value.")
    yield tr(
        "The verdict is on ΣMsf less its error. Other values below the required one are shaded."
    )
    cases = (phase.load_case for phase in analysis.safety if phase.load_case)
    if sources := dict.fromkeys(_source(case) for case in cases if case.source):
        yield tr("Source of the required factors: {}.", "; ".join(sources))


def _source(case: LoadCaseRecord) -> str:
    if case.handbook_class is not None:
        return tr("Bảng 5-1, class {}", case.handbook_class)
    return tr(USERS_OWN) if case.source == USERS_OWN else case.source


def _findings(analysis: Analysis) -> Iterator[str]:
    passed = [phase for phase in analysis.safety if verdict_of(phase) == "pass"]
    others: dict[str, Callable[[SafetyRecord], float]] = {
        mark("Limit equilibrium is below the required factor in: {}."): lambda phase: min(
            _lem(analysis, phase, method) or 1e9 for method in _METHODS
        ),
        mark("The Davis value is below the required factor in: {}."): lambda phase: (
            1e9 if phase.msf_davis is None else phase.msf_davis
        ),
    }
    for text, value in others.items():
        if low := [phase for phase in passed if value(phase) < (phase.required or 0)]:
            yield tr(text, "; ".join(map(analysis.name, low)))
    peaks = [
        (p.extremes, analysis.name(p))
        for p in analysis.history.milestones
        if not analysis.history.is_shaken(p)
    ]
    if peaks and analysis.is_dam:
        settled, name = max((peak.settlement.value, name) for peak, name in peaks)
        yield tr("The largest settlement is {:.3f} m ({}).", settled, name)
        moved, name = max((peak.sideways, name) for peak, name in peaks)
        yield tr("The largest horizontal movement is {:.3f} m ({}).", moved, name)
    if found := analysis.summary.camber:
        yield tr(
            "For {:.4g} years of creep the crest needs a camber of {:.3f} m.",
            found.years,
            found.camber,
        )
    if analysis.history.full and (flow := analysis.history.full.seepage):
        unit = "m³/s" if analysis.solid else "m³/s/m"
        yield tr("The seepage at full reservoir is {:.3g} {}.", flow.outflow, unit)
    margins = [
        (p.core.fracture_ratio.value, analysis.name(p))
        for p in analysis.history.built
        if p.core and p.core.fracture_ratio
    ]
    if margins:
        yield tr("The least ratio against hydraulic fracture is {:.2f} ({}).", *min(margins))
    yield from structure_findings(analysis)
    if walls := [p for p in analysis.safety if p.msf and p.slip_depth is not None]:
        weakest = min(walls, key=lambda phase: phase.msf or 0.0)
        yield tr("The wall slides down to a depth of {:.1f} m.", weakest.slip_depth)
    grave = [analysis.name(phase) for phase in analysis.phases if phase.warns_of(_GRAVE)]
    whole = any(warning.code in _GRAVE for warning in analysis.summary.warnings)
    if grave := [tr("the whole model")] * whole + grave:
        yield tr("Before relying on the results, read the warnings on: {}.", "; ".join(grave))
