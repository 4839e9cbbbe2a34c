"""Seepage, stresses and displacements: the chapters of a stress-deformation analysis."""

from collections.abc import Iterator

import numpy as np

from mesh.simplex import Floats
from mesh.slicing import along_axis
from sigmasf.language import mark, point, tr
from sigmasf.report import figures
from sigmasf.report.analysis import Analysis
from sigmasf.report.conclusion import verdict_cell
from sigmasf.report.content import NOTHING, Cell, Document, figure_of
from sigmasf.results.probe import COLUMNS, values_at
from sigmasf.results.records.phases import (
    ConstructionRecord,
    PhaseRecord,
    SeepageRecord,
    StandingRecord,
)
from sigmasf.view.choice import fields_of
from sigmasf.view.contours import MAIN_FIELDS
from sigmasf.view.quantities import QUANTITIES

_PEAKS = {
    "settlement": (mark("Largest settlement (m)"), ".3f"),
    "heave": (mark("Largest heave (m)"), ".3f"),
    "left": (mark("Largest movement to the left (m)"), ".3f"),
    "right": (mark("Largest movement to the right (m)"), ".3f"),
    "sigma1": (mark("Largest effective σ1 (kPa)"), ".0f"),
    "sigma3": (mark("Least effective σ3 (kPa)"), ".0f"),
    "pore_pressure": (mark("Largest pore pressure (kPa)"), ".0f"),
    "stress_level": (mark("Largest stress level"), ".2f"),
}


def seepage(document: Document, analysis: Analysis) -> None:
    built = (p for p in analysis.phases if isinstance(p, ConstructionRecord) and not p.lift)
    flows = [(p, p.seepage) for p in built if p.seepage]
    # An earthquake or creep repeats the flow of its parent.
    flows = [
        (p, flow) for p, flow in flows if not (analysis.history.is_shaken(p) or p.type == "creep")
    ] or flows
    if not (flows := [(p, flow) for p, flow in flows if flow.flows]):
        return
    document.chapter(tr("Seepage"))
    document.say(
        tr("The flow is found on the same mesh, above and below the phreatic line."),
        tr("In transient flow, inflow and outflow differ by what the soil stores or gives up."),
    )
    unit = "m³/s" if analysis.solid else "m³/s/m"
    header = [tr("Phase"), tr("Flow"), tr("Reservoir (m)"), tr("Tailwater (m)")]
    header += [tr("Inflow ({})", unit), tr("Outflow ({})", unit), tr("Exit gradient")]
    document.table(
        tr("Discharge and exit gradient"), header, (_flow_row(analysis, *pair) for pair in flows)
    )
    steepest: dict[str, tuple[float, str]] = {}
    for phase, flow in flows:
        for material, gradient in flow.gradients.items():
            steepest[material] = max(
                steepest.get(material, (0, "")), (gradient, analysis.name(phase))
            )
    document.table(
        tr("The largest hydraulic gradient in each material"),
        [tr("Material"), tr("Gradient"), tr("Phase"), tr("Allowed"), tr("Verdict")],
        (_gradient_row(analysis, name, *found) for name, found in steepest.items() if found[0]),
        tr("At a sharp corner of a tight zone, the gradient grows as the mesh gets finer."),
    )
    falling = [p for p, flow in flows if not flow.steady and flow.stored < 0]
    highest, _ = max(flows[::-1], key=lambda pair: pair[1].reservoir or 0.0)
    full = next((p for p, _ in flows if p is analysis.history.full), highest)
    for phase in [full, *(p for p in falling[:1] if p is not full)]:
        caption = tr("Total head and the phreatic line: {}", analysis.name(phase))
        document.picture(caption, figures.contours(analysis, phase, "head"))


def _gradient_row(analysis: Analysis, name: str, gradient: float, phase: str) -> list[Cell | str]:
    allowed = analysis.model.materials[name].allowed_gradient
    verdict = "no-requirement" if allowed is None else "pass" if gradient <= allowed else "fail"
    return [
        name,
        figure_of(gradient, ".2f"),
        phase,
        figure_of(allowed, ".3g"),
        verdict_cell(verdict),
    ]


def _flow_row(analysis: Analysis, phase: PhaseRecord, flow: SeepageRecord) -> list[Cell | str]:
    return [
        analysis.name(phase),
        tr("steady") if flow.steady else tr("transient"),
        *(figure_of(level, ".2f") for level in (flow.reservoir, flow.tailwater)),
        *(figure_of(rate, ".2e") for rate in (flow.inflow, flow.outflow)),
        figure_of(flow.exit_gradient.value if flow.exit_gradient else None, ".3f"),
    ]


def stresses(document: Document, analysis: Analysis) -> None:
    if not analysis.history.milestones:
        return
    document.chapter(tr("Stresses and displacements"))
    document.say(
        tr("Compression is positive, and so is movement to the right."),
        tr(
            "Displacements add up from the last reset, and in a fill from its placement, "
            "as a gauge reads them."
        )
        * analysis.is_dam,
        tr("Stresses are means over an element, and are never averaged across two materials."),
        tr("A circle marks each peak of the section."),
        tr("The peaks leave out a dam's foundation, or else any elastic zone.")
        * any(phase.body_peaks for phase in analysis.history.milestones),
        tr("A dash-dotted line is the phreatic line.")
        * bool(analysis.history.milestones[-1].seepage),
    )
    if not analysis.is_dam:
        phase = analysis.history.milestones[-1]
        _state(document, analysis, phase, ("displacement", "stress_level"))
        return
    keys = ("settlement", "left", "right", "sigma1", "pore_pressure")
    document.table(
        tr("Peaks in each phase"),
        [tr("Phase"), *(tr(_PEAKS[key][0]) for key in keys)],
        (
            [
                analysis.name(p),
                *(figure_of(p.extremes.by_name[k].value, _PEAKS[k][1]) for k in keys),
            ]
            for p in analysis.history.milestones
        ),
        tr("Displacements under a pseudo-static earthquake force are not a prediction.")
        * any(map(analysis.history.is_shaken, analysis.history.milestones)),
    )
    for title, state in (
        (tr("End of construction"), analysis.history.completed),
        (tr("Full reservoir"), analysis.history.full),
    ):
        document.section(title)
        if state is None:
            document.say(tr("No phase in equilibrium stands for this state."))
        else:
            _state(document, analysis, state, MAIN_FIELDS, title)
    _profiles(document, analysis)


def _state(
    document: Document,
    analysis: Analysis,
    phase: StandingRecord,
    fields: tuple[str, ...],
    title: str = "",
) -> None:
    name, peaks = analysis.name(phase), phase.extremes.by_name
    place = tr("At (x, y, elevation)") if analysis.solid else tr("At (x, elevation)")
    document.table(
        tr("Peaks: {}", name),
        [tr("Quantity"), tr("Value"), place],
        (
            [tr(label), figure_of(peaks[key].value, form), point(peaks[key].at)]
            for key, (label, form) in _PEAKS.items()
            if abs(peaks[key].value) > 1e-6 or key == "sigma3"
        ),
        tr("The stress level is σ1 − σ3 over its value at failure: at 1 the soil yields."),
    )
    for field in fields:
        caption = f"{tr(QUANTITIES[field].title)}: {title.lower() or name}"
        if np.ptp(QUANTITIES[field].of(analysis.section(phase))) > 0:
            document.picture(caption, figures.contours(analysis, phase, field))
        else:
            document.say(tr("{}: the same throughout, so not drawn.", caption))
    if analysis.solid and analysis.model.valley:
        grid = along_axis(fields_of(analysis.results, phase), crest_x(analysis, phase))
        for field in ("settlement", "sigma3"):
            caption = tr("{} on the dam's axis: {}", tr(QUANTITIES[field].title), title.lower())
            document.picture(caption, figures.contours(analysis, phase, field, grid))


def crest_x(analysis: Analysis, phase: PhaseRecord) -> float:
    x, y = analysis.section(phase).nodes[:, :2].T
    top = x[y >= y.max() - 1e-6]
    return float(top.min() + top.max()) / 2


def upright(analysis: Analysis, phase: PhaseRecord, x: float) -> Floats:
    """Points on a vertical line through the section."""
    y = analysis.section(phase).nodes[:, 1]
    return np.column_stack([np.full(101, x), np.linspace(y.min(), y.max(), 101)])


def along(analysis: Analysis, phase: PhaseRecord, points: Floats, column: str) -> Floats:
    return values_at(analysis.results, phase, points)[:, COLUMNS.index(column)]


def _profiles(document: Document, analysis: Analysis) -> None:
    if analysis.history.completed is None:
        return
    states = [
        phase for phase in (analysis.history.completed, analysis.history.full) if phase is not None
    ]
    axis, height = (
        crest_x(analysis, states[0]),
        float(np.ptp(analysis.section(states[0]).nodes[:, 1])),
    )
    height = analysis.model.dam.height if analysis.model.dam else height
    lines = [upright(analysis, states[0], round(axis + side * 0.6 * height)) for side in (-1, 0, 1)]
    document.section(tr("Settlement profiles"))
    for column, field in (("settlement (m)", "settlement"), ("movement x (m)", "horizontal")):
        panels = [
            (
                tr("x = {:.8g} m", line[0, 0]),
                [(analysis.name(p), along(analysis, p, line, column), line[:, 1]) for p in states],
            )
            for line in lines
        ]
        figure = figures.graphs(panels, QUANTITIES[field].label, tr("Elevation (m)"))
        document.picture(tr("{} on three vertical lines", tr(QUANTITIES[field].title)), figure)
    fields = [QUANTITIES[name].label for name in ("settlement", "horizontal", "pore_pressure")]
    document.table(tr("Gauges"), [tr("Gauge"), tr("Phase"), *fields], _gauge_rows(analysis))


def _gauge_rows(analysis: Analysis) -> Iterator[list[Cell | str]]:
    for gauge in analysis.model.gauges:
        for phase in analysis.history.milestones if gauge.at else []:
            row = values_at(analysis.results, phase, np.array([gauge.at], dtype=float))[0]
            cells = (figure_of(row[i], form) for i, form in ((0, ".3f"), (1, ".3f"), (3, ".0f")))
            yield [gauge.name, analysis.name(phase), *cells]


def consolidation(document: Document, analysis: Analysis) -> None:
    def excess(phase: StandingRecord) -> float:
        return float(phase.peaks.excess_pore_pressure.value)

    if not (
        timed := [p for p in analysis.history.built if p.type in ("consolidation", "undrained")]
    ):
        return
    document.chapter(tr("Consolidation of the core") if analysis.is_dam else tr("Consolidation"))
    worst = max(timed, key=excess)
    place = worst.peaks.excess_pore_pressure.at
    document.say(
        tr(
            "The excess pore pressure is largest on day {:.5g}: {:.0f} kPa at {} ({}).",
            worst.day, excess(worst), point(place), analysis.name(worst),
        )
    )  # fmt: skip
    # The history runs on for as long as each phase follows the last without draining at once.
    history = analysis.history.standing_lineage(worst)
    for phase in timed:
        history += [phase] if phase.start_from == history[-1].name else []
    days, there = np.array([phase.day for phase in history]), np.array([place])
    lines = [
        (tr("largest anywhere"), days, np.array([excess(phase) for phase in history])),
        (
            tr("at {}", point(place)),
            days,
            np.array([along(analysis, p, there, "excess pore pressure (kPa)")[0] for p in history]),
        ),
    ]
    if np.ptp(days) > 0:
        figure = figures.graphs(
            [("", lines)], tr("Day"), QUANTITIES["excess_pore_pressure"].label, 2.4
        )
        document.picture(tr("Excess pore pressure against time, at the end of each phase"), figure)
    caption = f"{tr('Excess pore pressure')}: {analysis.name(worst)}"
    document.picture(caption, figures.contours(analysis, worst, "excess_pore_pressure"))


def cracking(document: Document, analysis: Analysis) -> None:
    # The volume of tension is printed without decimals.
    if not analysis.is_dam or not any(
        phase.core or phase.extremes.tension_volume >= 0.5 for phase in analysis.history.milestones
    ):
        return
    document.chapter(tr("Arching, tension and hydraulic fracture"))
    cored = [(phase, phase.core.ratios) for phase in analysis.history.milestones if phase.core]
    if cored:
        document.say(
            tr(
                "The arching ratio is the core's total vertical stress over the weight "
                "above it: below 1, the core hangs on the shells."
            ),
            tr(
                "The fracture ratio is the total σ3, plus any tensile strength, "
                "over the reservoir's pressure at that elevation."
            ),
            tr("Below 1 on the core's upstream face, water can split the core."),
        )
    else:
        document.say(tr("The model names no core, so only tension is given."))

    def least(phase: StandingRecord, key: str) -> list[Cell | str]:
        if phase.core is None or (peak := phase.core.ratios.get(key)) is None:
            return [NOTHING, NOTHING]
        bad = key == "fracture_ratio" and peak.value < 1
        return [figure_of(peak.value, ".2f", "bad" if bad else ""), point(peak.at)]

    keys = ["arching", "fracture_ratio"] if cored else []
    document.table(
        tr("Least ratios in the core, and soil in tension"),
        [
            tr("Phase"),
            *(text for key in keys for text in (tr(QUANTITIES[key].title), tr("At"))),
            tr("In tension ({})", "m³" if analysis.solid else "m³/m"),
        ],
        (
            [
                analysis.name(phase),
                *(cell for key in keys for cell in least(phase, key)),
                figure_of(phase.extremes.tension_volume, ",.0f"),
            ]
            for phase in analysis.history.milestones
        ),
    )
    for key in keys:
        shown = [
            (p, ratios[key])
            for p, ratios in cored
            if key in ratios and np.isfinite(analysis.section(p).on_cells[key]).any()
        ]
        if shown:
            phase, peak = min(shown, key=lambda pair: pair[1].value)
            caption = f"{tr(QUANTITIES[key].title)}: {analysis.name(phase)}"
            if key == "fracture_ratio":
                caption += f". {tr('The mark is the least on the upstream face')}"
            document.picture(caption, figures.core(analysis, phase, key, peak))
    phase = max(analysis.history.milestones, key=lambda phase: phase.extremes.tension_volume)
    if phase.extremes.tension_volume and analysis.section(phase).on_cells["tension"].any():
        caption = tr("Tension zones: {}", analysis.name(phase))
        document.picture(caption, figures.contours(analysis, phase, "tension"))
