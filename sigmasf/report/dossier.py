"""What a reviewer expects beside the main results: modes, creep, hand checks and measurements."""

import numpy as np

from sigmasf.language import mark, point, tr
from sigmasf.report import figures
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import NOTHING, Cell, Document, figure_of
from sigmasf.report.deformation import along, upright
from sigmasf.results.probe import settlement_in_time
from sigmasf.results.records.dossier import GaugeReading, ModesRecord, VibrationRecord
from sigmasf.results.records.phases import StandingRecord

_FACE = mark("ΣMsf of that face at the end of construction")
_EXCESS = mark("Largest excess pore pressure at the end of construction")
# Each check's name with its unit, what the finite elements set beside it, and its format.
CHECKS = {
    "crest-settlement": (
        mark("Crest settlement by Lawton and Lester (m)"),
        mark("Settlement of the crest after construction; negative for heave"),
        ".3f",
    ),
    "horizontal-movement": (
        mark("Usual horizontal movement, 0.3 to 0.5 % of the height (m)"),
        mark("Largest horizontal movement, at full reservoir if that was solved"),
        ".3f",
    ),
    "layer-summation": (
        mark("Peak settlement on the axis by layer summation (m)"),
        mark("Largest settlement at the end of construction"),
        ".3f",
    ),
    "hilf": (
        mark("Hilf's pore pressure at the core's base, without drainage (kPa)"),
        mark("Largest excess pore pressure during construction"),
        ".0f",
    ),
    "thin-core": (mark("Pore pressure of a thin core that drains sideways (kPa)"), _EXCESS, ".0f"),
    "wide-core": (
        mark("Pore pressure by the thin-core formula, though this core is wider than H/2 (kPa)"),
        _EXCESS,
        ".0f",
    ),
    "upstream-face": (mark("Upstream face, tan φ / tan θ"), _FACE, ".3f"),
    "downstream-face": (mark("Downstream face, tan φ / tan θ"), _FACE, ".3f"),
    "seepage-exit": (
        mark("Downstream face, if seepage came out on it"),
        mark("ΣMsf of that face at full reservoir, with the computed seepage"),
        ".3f",
    ),
    "base-sliding": (
        mark("Sliding on the base of a faced dam"),
        mark("Friction over shear on the whole base, at full reservoir"),
        ".2f",
    ),
    "cover-layer": (mark("Cover layer on a sloping core"), _FACE, ".3f"),
}


def vibration(document: Document, analysis: Analysis) -> None:
    if not (found := analysis.summary.vibration):
        return
    document.chapter(tr("Natural vibration and earthquake response"))
    wedge, levels, unit = (
        found.wedge,
        np.array(found.elevations),
        "t" if analysis.solid else "t/m",
    )
    document.say(
        tr(
            "The modes are those of the phase '{}', with small-strain moduli.",
            analysis.names.of(found.phase),
        ),
        tr(
            "The soil's mass is {:,.0f} {}, and the water adds {:,.0f} {}.",
            found.soil_mass,
            unit,
            found.water_mass,
            unit,
        ),
        tr("Together the modes carry {:.0%} of the horizontal mass.", sum(found.mass_shares)),
    )
    header = [tr("Mode"), tr("Period (s)"), tr("Share of the mass"), tr("η at the crest"), "β"]
    document.table(tr("Modes by finite elements"), header, _mode_rows(found))
    if wedge:
        note = tr(
            "On a rigid base, with a mean shear-wave velocity of {:.0f} m/s and any added mass.",
            wedge.velocity,
        )
        document.table(tr("Modes of the shear wedge"), header, _mode_rows(wedge), note)
    main = sorted(np.argsort(found.mass_shares)[-3:].tolist())
    panels = [
        (
            tr("Finite elements"),
            [(tr("mode {}", n + 1), np.array(found.eta[n]), levels) for n in main],
        )
    ]
    if wedge:
        curves = [
            (tr("wedge mode {}", n), np.array(eta), levels) for n, eta in enumerate(wedge.eta, 1)
        ]
        panels.append((tr("Shear wedge"), curves))
    figure = figures.graphs(panels, "η", tr("Elevation (m)"))
    document.picture(tr("The shapes of the main modes, on the axis"), figure)
    if found.amplification is None:
        return
    document.say(
        tr("The acceleration is kh times m √Σ(β η)², with m = {:.3g}.", found.m),
        tr(
            "The root is taken as no less than {:.3g}.",
            getattr(analysis.model.vibration, "least", 0),
        ),
        tr("The earthquake cases use it, in the finite elements and in limit equilibrium.")
        if found.applied
        else tr("It is for information only: the earthquake cases use a uniform kh."),
    )
    sources = ((tr("Finite elements"), found), (tr("Shear wedge"), wedge))
    lines = [(label, np.array(modes.amplification), levels) for label, modes in sources if modes]
    figure = figures.graphs([("", lines)], tr("Acceleration / (kh g)"), tr("Elevation (m)"))
    document.picture(tr("The acceleration over the height"), figure)


def _mode_rows(found: ModesRecord) -> list[list[Cell]]:
    none = [None] * len(found.periods)
    columns = (
        found.periods,
        found.mass_shares if isinstance(found, VibrationRecord) else none,
        found.eta,
        found.beta or none,
    )
    return [
        [
            figure_of(n, "d"),
            figure_of(period),
            figure_of(share),
            figure_of(eta[-1], ".2f"),
            figure_of(beta, ".2f"),
        ]
        for n, (period, share, eta, beta) in enumerate(zip(*columns, strict=True), 1)
    ]


def creep(document: Document, analysis: Analysis) -> None:
    if not (found := analysis.summary.camber):
        return
    document.chapter(tr("Creep and camber"))
    document.say(
        tr(
            "Rockfill creeps by ε = σ t / (θ + λ t), "
            "with t counted from the start of the first creep phase."
        ),
        tr(
            "In {:.4g} years the crest settles {:.3f} m by creep, "
            "and {:.3f} m from other causes after construction.",
            found.years,
            found.creep,
            found.other,
        ),
        tr(
            "A heave is not set against creep, so the crest needs a camber of {:.3f} m.",
            found.camber,
        ),
    )
    last = next(phase for phase in reversed(analysis.history.operation) if phase.type == "creep")
    before = analysis.results.parent(last)
    if isinstance(before, StandingRecord):
        old, new = before.extremes.sigma1, last.extremes.sigma1
        if new.value > 1.05 * old.value:
            document.say(
                tr(
                    "Soil that creeps hangs its weight on soil that creeps less. So the greatest "
                    "σ1 rises from {:.0f} to {:.0f} kPa, at {}. If the soil there creeps too, "
                    "give it creep values.",
                    old.value, new.value, point(new.at),
                )
            )  # fmt: skip
    course = [np.zeros(3)]
    for phase in (phase for phase in analysis.history.operation if phase.type == "creep"):
        start = course[-1] * [0, 1, 1]
        course += [start + np.array([s.years, s.crest, s.largest]) for s in phase.creep]
    years, crest, _ = np.transpose(course)
    figure = figures.graphs(
        [("", [(tr("crest"), years, crest)])], tr("Years"), tr("Settlement by creep (m)"), 2.4
    )
    document.picture(tr("Settlement by creep against time"), figure)


def hand_checks(document: Document, analysis: Analysis) -> None:
    if not (checks := analysis.summary.hand_checks):
        return
    document.chapter(tr("Hand checks"))
    document.say(
        tr("The formulas are from chapter 5 of Trịnh Trọng Hàn's handbook."),
        tr(
            "They leave out arching, cohesion and the spreading of load, "
            "so they show the order of a result and judge nothing."
        ),
    )
    rows = []
    for check in checks:
        name, counterpart, form = CHECKS[check.check]
        hand = check.hand
        shown = (
            Cell(tr("{:.3f} to {:.3f}", *hand)) if isinstance(hand, list) else figure_of(hand, form)
        )
        rows.append([Cell(tr(name)), shown, figure_of(check.fem, form), Cell(tr(counterpart))])
    header = [tr("Check"), tr("By hand"), tr("Finite elements"), tr("What that value is")]
    document.table(tr("Hand checks beside the finite elements"), header, rows)


def measured(document: Document, analysis: Analysis) -> None:
    if not (found := analysis.summary.measured):
        return
    document.chapter(tr("Measured settlements"))
    readings, settlement = found.readings, tr("Settlement") + " (m)"
    timed = readings[0].day is not None
    groups: dict[tuple[float, ...], list[GaugeReading]] = {}
    for reading in readings:  # by point in time, or else by vertical line
        groups.setdefault(tuple(reading.at if timed else reading.at[:-1]), []).append(reading)
    panels = [_panel(analysis, found.phase, place, group) for place, group in groups.items()]
    axes = (tr("Day"), settlement) if timed else (settlement, tr("Elevation (m)"))
    for first in range(0, len(panels), 3):
        figure = figures.graphs(panels[first : first + 3], *axes, dotted=tr("measured"))
        document.picture(tr("Measured and computed settlements"), figure)
    document.table(
        tr("Measured and computed settlements"),
        [tr("At"), tr("Day"), tr("Measured (m)"), tr("Computed (m)")],
        (
            [
                point(r.at),
                figure_of(r.day, ".6g"),
                figure_of(r.measured),
                figure_of(r.computed),
            ]
            for r in readings
        ),
        tr("A dash marks a time beyond those that were solved.")
        if timed
        else tr("Computed for the phase '{}'.", analysis.names.of(found.phase or NOTHING)),
    )


def _panel(
    analysis: Analysis, phase: str | None, place: tuple[float, ...], readings: list[GaugeReading]
) -> tuple[str, list[figures.Series]]:
    seen, lines = np.array([reading.measured for reading in readings]), []
    if readings[0].day is not None:
        days, course = settlement_in_time(analysis.history, np.array([place]))
        read_on = np.array([reading.day for reading in readings])
        shown = np.append(days[days < 1.2 * read_on.max()], min(1.2 * read_on.max(), days[-1]))
        lines = [(tr("computed"), shown, np.interp(shown, days, course[:, 0]))]
        return point(list(place)), [*lines, (tr("measured"), read_on, seen)]
    for entry in (entry for entry in analysis.history.built if entry.name == phase):
        line = upright(analysis, entry, place[0])
        line = np.insert(line, 1, place[1], axis=1) if len(place) > 1 else line
        lines = [(tr("computed"), along(analysis, entry, line, "settlement (m)"), line[:, -1])]
    levels = np.array([reading.at[-1] for reading in readings])
    title = tr("x = {:.8g} m", place[0]) if len(place) == 1 else point(list(place))
    return title, [*lines, (tr("measured"), seen, levels)]
