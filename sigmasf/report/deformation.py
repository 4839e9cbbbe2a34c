"""Seepage, stresses and displacements: the chapters of a stress-deformation analysis."""

from collections.abc import Iterator

import numpy as np

from mesh.simplex import Floats
from mesh.slicing import along_axis
from sigmasf.language import mark, point, tr
from sigmasf.report import figures
from sigmasf.report.content import NOTHING, Cell, Document, figure_of
from sigmasf.report.subject import Entry, Subject
from sigmasf.results.probe import COLUMNS, values_at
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


def seepage(document: Document, subject: Subject) -> None:
    flows = [p for p in subject.phases if "seepage" in p and "lift" not in p]
    flows = [
        p for p in flows if not (subject.life.is_shaken(p) or "creep" in p)
    ] or flows  # the same flow again
    if not (phases := [p for p in flows if p["seepage"]["inflow"] or p["seepage"]["outflow"]]):
        return
    document.chapter(tr("Seepage"))
    document.say(
        tr("The flow is found on the same mesh, above and below the phreatic line."),
        tr("In transient flow, inflow and outflow differ by what the soil stores or gives up."),
    )
    unit = "m³/s" if subject.solid else "m³/s/m"
    header = [tr("Phase"), tr("Flow"), tr("Reservoir (m)"), tr("Tailwater (m)")]
    header += [tr("Inflow ({})", unit), tr("Outflow ({})", unit), tr("Exit gradient")]
    document.table(
        tr("Discharge and exit gradient"), header, (_flow_row(subject, p) for p in phases)
    )
    steepest: dict[str, tuple[float, str]] = {}
    for phase in phases:
        for material, gradient in phase["seepage"]["gradients"].items():
            steepest[material] = max(
                steepest.get(material, (0, "")), (gradient, subject.name(phase))
            )
    document.table(
        tr("The largest hydraulic gradient in each material"),
        [tr("Material"), tr("Gradient"), tr("Phase")],
        ([name, figure_of(value, ".2f"), phase] for name, (value, phase) in steepest.items()),
        tr("Compare each with the gradient that the material allows: SigmaSF does not judge it."),
    )
    falling = [p for p in phases if not p["seepage"]["steady"] and p["seepage"]["stored"] < 0]
    for phase in [subject.life.full if subject.life.full in phases else phases[-1], *falling[:1]]:
        assert phase is not None
        caption = tr("Total head and the phreatic line: {}", subject.name(phase))
        document.picture(caption, figures.contours(subject, phase, "head"))


def _flow_row(subject: Subject, phase: Entry) -> list[Cell | str]:
    flow = phase["seepage"]
    return [
        subject.name(phase),
        tr("steady") if flow["steady"] else tr("transient"),
        *(figure_of(flow[key], ".2f") for key in ("reservoir", "tailwater")),
        *(figure_of(flow[key], ".2e") for key in ("inflow", "outflow")),
        figure_of((flow["exit_gradient"] or {}).get("value"), ".3f"),
    ]


def stresses(document: Document, subject: Subject) -> None:
    if not subject.life.milestones:
        return
    document.chapter(tr("Stresses and displacements"))
    document.say(
        tr("Compression is positive, and so is movement to the right."),
        tr(
            "Displacements add up from the last reset, and in a fill from its placement, "
            "as a gauge reads them."
        )
        * subject.is_dam,
        tr("Stresses are means over an element, and are never averaged across two materials."),
        tr("A circle marks each peak of the section."),
        tr("A dash-dotted line is the phreatic line.") * ("seepage" in subject.life.milestones[-1]),
    )
    if not subject.is_dam:
        phase = subject.life.milestones[-1]
        _state(document, subject, phase, ("displacement", "stress_level"))
        return
    keys = ("settlement", "left", "right", "sigma1", "pore_pressure")
    document.table(
        tr("Peaks in each phase"),
        [tr("Phase"), *(tr(_PEAKS[key][0]) for key in keys)],
        (
            [subject.name(p), *(figure_of(p["peaks"][k]["value"], _PEAKS[k][1]) for k in keys)]
            for p in subject.life.milestones
        ),
        tr("Displacements under a pseudo-static earthquake force are not a prediction.")
        * any(map(subject.life.is_shaken, subject.life.milestones)),
    )
    for title, state in (
        (tr("End of construction"), subject.life.completed),
        (tr("Full reservoir"), subject.life.full),
    ):
        document.section(title)
        if state is None:
            document.say(tr("No phase in equilibrium stands for this state."))
        else:
            _state(document, subject, state, MAIN_FIELDS, title)
    _profiles(document, subject)


def _state(
    document: Document, subject: Subject, phase: Entry, fields: tuple[str, ...], title: str = ""
) -> None:
    name, peaks = subject.name(phase), phase["peaks"]
    place = tr("At (x, y, elevation)") if subject.solid else tr("At (x, elevation)")
    document.table(
        tr("Peaks: {}", name),
        [tr("Quantity"), tr("Value"), place],
        (
            [tr(label), figure_of(peaks[key]["value"], form), point(peaks[key]["at"])]
            for key, (label, form) in _PEAKS.items()
            if abs(peaks[key]["value"]) > 1e-6 or key == "sigma3"
        ),
        tr("The stress level is σ1 − σ3 over its value at failure: at 1 the soil yields."),
    )
    for field in fields:
        caption = f"{tr(QUANTITIES[field].title)}: {title.lower() or name}"
        if np.ptp(QUANTITIES[field].of(subject.section(phase))) > 0:
            document.picture(caption, figures.contours(subject, phase, field))
        else:
            document.say(tr("{}: the same throughout, so not drawn.", caption))
    if subject.solid and subject.model.valley:
        grid = along_axis(fields_of(subject.results, phase), crest_x(subject, phase))
        for field in ("settlement", "sigma3"):
            caption = tr("{} on the dam's axis: {}", tr(QUANTITIES[field].title), title.lower())
            document.picture(caption, figures.contours(subject, phase, field, grid))


def crest_x(subject: Subject, phase: Entry) -> float:
    x, y = subject.section(phase).nodes[:, :2].T
    top = x[y >= y.max() - 1e-6]
    return float(top.min() + top.max()) / 2


def upright(subject: Subject, phase: Entry, x: float) -> Floats:
    """Points on a vertical line through the section."""
    y = subject.section(phase).nodes[:, 1]
    return np.column_stack([np.full(101, x), np.linspace(y.min(), y.max(), 101)])


def along(subject: Subject, phase: Entry, points: Floats, column: str) -> Floats:
    return values_at(subject.results, phase, points)[:, COLUMNS.index(column)]


def _profiles(document: Document, subject: Subject) -> None:
    if subject.life.completed is None:
        return
    states = [phase for phase in (subject.life.completed, subject.life.full) if phase is not None]
    axis, height = (
        crest_x(subject, states[0]),
        float(np.ptp(subject.section(states[0]).nodes[:, 1])),
    )
    height = subject.model.dam.height if subject.model.dam else height
    lines = [upright(subject, states[0], round(axis + side * 0.6 * height)) for side in (-1, 0, 1)]
    document.section(tr("Settlement profiles"))
    for column, field in (("settlement (m)", "settlement"), ("movement x (m)", "horizontal")):
        panels = [
            (
                tr("x = {:.8g} m", line[0, 0]),
                [(subject.name(p), along(subject, p, line, column), line[:, 1]) for p in states],
            )
            for line in lines
        ]
        figure = figures.graphs(panels, QUANTITIES[field].label, tr("Elevation (m)"))
        document.picture(tr("{} on three vertical lines", tr(QUANTITIES[field].title)), figure)
    fields = [QUANTITIES[name].label for name in ("settlement", "horizontal", "pore_pressure")]
    document.table(tr("Gauges"), [tr("Gauge"), tr("Phase"), *fields], _gauge_rows(subject))


def _gauge_rows(subject: Subject) -> Iterator[list[Cell | str]]:
    for gauge in subject.model.gauges:
        for phase in subject.life.milestones if gauge.at else []:
            row = values_at(subject.results, phase, np.array([gauge.at], dtype=float))[0]
            cells = (figure_of(row[i], form) for i, form in ((0, ".3f"), (1, ".3f"), (3, ".0f")))
            yield [gauge.name, subject.name(phase), *cells]


def consolidation(document: Document, subject: Subject) -> None:
    def excess(phase: Entry) -> float:
        return float(phase["peaks"]["excess_pore_pressure"]["value"])

    if not (
        timed := [p for p in subject.life.built if p["type"] in ("consolidation", "undrained")]
    ):
        return
    document.chapter(tr("Consolidation of the core") if subject.is_dam else tr("Consolidation"))
    worst = max(timed, key=excess)
    place = worst["peaks"]["excess_pore_pressure"]["at"]
    document.say(
        tr(
            "The excess pore pressure is largest on day {:.5g}: {:.0f} kPa at {} ({}).",
            worst["day"], excess(worst), point(place), subject.name(worst),
        )
    )  # fmt: skip
    # The history runs on for as long as each phase follows the last without draining at once.
    history = subject.life.lineage(worst)
    for phase in timed:
        history += [phase] if phase["start_from"] == history[-1]["name"] else []
    history = [phase for phase in history if phase in subject.life.built]
    days, there = np.array([phase["day"] for phase in history]), np.array([place])
    lines = [
        (tr("largest anywhere"), days, np.array([excess(phase) for phase in history])),
        (
            tr("at {}", point(place)),
            days,
            np.array([along(subject, p, there, "excess pore pressure (kPa)")[0] for p in history]),
        ),
    ]
    if np.ptp(days) > 0:
        figure = figures.graphs(
            [("", lines)], tr("Day"), QUANTITIES["excess_pore_pressure"].label, 2.4
        )
        document.picture(tr("Excess pore pressure against time, at the end of each phase"), figure)
    caption = f"{tr('Excess pore pressure')}: {subject.name(worst)}"
    document.picture(caption, figures.contours(subject, worst, "excess_pore_pressure"))


def cracking(document: Document, subject: Subject) -> None:
    if not (subject.is_dam and subject.life.milestones):
        return
    document.chapter(tr("Arching, tension and hydraulic fracture"))
    cored = [phase for phase in subject.life.milestones if "core" in phase]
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

    def least(phase: Entry, key: str) -> list[Cell | str]:
        if (peak := phase.get("core", {}).get(key)) is None:
            return [NOTHING, NOTHING]
        bad = key == "fracture_ratio" and peak["value"] < 1
        return [figure_of(peak["value"], ".2f", "bad" if bad else ""), point(peak["at"])]

    keys = ["arching", "fracture_ratio"] if cored else []
    document.table(
        tr("Least ratios in the core, and soil in tension"),
        [
            tr("Phase"),
            *(text for key in keys for text in (tr(QUANTITIES[key].title), tr("At"))),
            tr("In tension ({})", "m³" if subject.solid else "m³/m"),
        ],
        (
            [
                subject.name(phase),
                *(cell for key in keys for cell in least(phase, key)),
                figure_of(phase["peaks"]["tension_volume"], ",.0f"),
            ]
            for phase in subject.life.milestones
        ),
        tr("An elastic material carries any tension: it shows only where joints would open.")
        * any(material.model == "elastic" for material in subject.model.materials.values()),
    )
    for key in keys:
        shown = [
            p
            for p in cored
            if key in p["core"] and np.isfinite(subject.section(p).on_cells[key]).any()
        ]
        if shown:
            phase = min(shown, key=lambda phase: phase["core"][key]["value"])
            caption = f"{tr(QUANTITIES[key].title)}: {subject.name(phase)}"
            if key == "fracture_ratio":
                caption += f". {tr('The mark is the least on the upstream face')}"
            document.picture(caption, figures.core(subject, phase, key))
    phase = max(subject.life.milestones, key=lambda phase: phase["peaks"]["tension_volume"])
    if subject.section(phase).on_cells["tension"].any():
        caption = tr("Tension zones: {}", subject.name(phase))
        document.picture(caption, figures.contours(subject, phase, "tension"))
