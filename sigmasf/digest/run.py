"""A results summary as a few lines of text."""

import csv
import io
from collections.abc import Iterator
from itertools import groupby

from sigmasf.assessment.verdict import verdict_of
from sigmasf.digest.outcome import rounded_down
from sigmasf.digest.slices import lem_lines
from sigmasf.language.messages import Notice
from sigmasf.model.derivation import DerivedRecord
from sigmasf.results.records.phases import ConstructionRecord, Peak, PhaseRecord, StandingRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.records.structures import READINGS
from sigmasf.results.records.summary import Summary
from sigmasf.results.result_set import ResultSet
from sigmasf.text import inert

_CASE_HEADER = [
    "Load case",
    "Combination",
    "ΣMsf",
    "Davis",
    "Associated",
    "Required",
    "Verdict",
    "Source",
    "Floor",
    "Error",
]
_READINGS = {"deflection": "deflection", "M1": "moment", "slip": "slip", "opening": "gap"}
_READINGS |= {"joint_opening": "its joint opens", "joint_settlement": "and settles"}
_UNITS = dict.fromkeys(("crest-settlement", "horizontal-movement", "layer-summation"), " m")
_UNITS |= dict.fromkeys(("hilf", "thin-core", "wide-core"), " kPa")
_ON_SCREEN = (0, 1, 2, 9, 8, 3, 4, 5, 6, 7)  # The file keeps the order that programs know.


def headline(phase: SafetyRecord) -> str:
    """The outcome of a safety phase in one line."""
    if phase.status == "no-failure":
        return f"no failure up to ΣMsf = {phase.msf_reached:.3g}"
    if phase.status != "collapse":
        return "NOT CONVERGED, no factor" if phase.status == "not-converged" else "skipped"
    others = [
        f"{label} {msf:.3f}"
        for label, msf in (("Davis", phase.msf_davis), ("associated", phase.msf_associated))
        if label.lower() != phase.flow and msf is not None
    ]
    rules = "; ".join([f"{phase.flow} rule", *([", ".join(others)] if others else [])])
    return f"ΣMsf = {phase.msf:.3f} ({rules})" + ("" if phase.stable else ", UNSTABLE")


def run_lines(results: ResultSet) -> Iterator[str]:
    summary = results.summary
    if summary.title:
        yield summary.title
    yield from map(str, summary.notes)
    yield from derived_lines(summary.derived)
    for phase in summary.phases:
        if isinstance(phase, SafetyRecord):
            yield f"{phase.name}: {headline(phase)}"
            yield from (f"  {line}" for line in _safety_details(phase, summary.geometry.dimension))
        elif isinstance(phase, ConstructionRecord) and phase.status == "converged":
            if phase.is_last_lift:
                yield from _construction_lines(phase, summary.geometry.dimension)
        else:
            yield f"{phase.name}: {phase.status}"
    yield from _dossier_lines(summary)
    yield from lem_lines(summary, brief=True)
    yield from warning_lines(every_warning(summary))
    yield from verdict_lines(results)


def every_warning(summary: Summary) -> list[tuple[PhaseRecord | None, Notice]]:
    """Each with its phase, or with None if it is of the whole model."""
    whole: list[tuple[PhaseRecord | None, Notice]] = [(None, item) for item in summary.warnings]
    return whole + [(phase, item) for phase in summary.phases for item in phase.warnings]


def warning_lines(warnings: list[tuple[PhaseRecord | None, Notice]]) -> Iterator[str]:
    """Each text once."""
    places: dict[str, list[str]] = {}
    for phase, warning in warnings:
        places.setdefault(str(warning), []).extend([phase.name] if phase else [])
    for text, names in places.items():
        yield f"Warning: {'; '.join(names)}: {text}" if names else f"Warning: {text}"


def verdict_lines(results: ResultSet) -> Iterator[str]:
    if rows := list(_load_case_rows(results)):
        rows = [[row[column] for column in _ON_SCREEN] for row in (_CASE_HEADER, *rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield ""
        yield from ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _dossier_lines(summary: Summary) -> Iterator[str]:
    if found := summary.vibration:
        main = sorted(zip(found.mass_shares, found.periods, strict=True))[:-4:-1]
        periods = ", ".join(f"{period:.3f} s ({share:.0%})" for share, period in main)
        yield f"Periods, with their share of the mass: {periods}"
        if found.amplification is not None:
            use = "applied" if found.applied else "not applied"
            yield f"  acceleration at the crest: {found.amplification[-1]:.2f} × kh, {use}"
    if camber := summary.camber:
        yield f"Camber for {camber.years:g} years: {camber.camber:.3f} m"
    for check in summary.hand_checks:
        hand, fem = check.hand, "none" if check.fem is None else f"{check.fem:.3g}"
        shown = " to ".join(f"{x:.3g}" for x in (hand if isinstance(hand, list) else [hand]))
        unit = _UNITS.get(check.check, "")
        fem += unit * (check.fem is not None)
        yield f"By hand, {check.check}: {shown}{unit}; by finite elements: {fem}"


def load_case_table(results: ResultSet) -> str:
    """CSV text of the safety phases, each against the factor that it must reach."""
    text = io.StringIO()
    rows = ([inert(cell) for cell in row] for row in _load_case_rows(results))
    csv.writer(text, lineterminator="\n").writerows([_CASE_HEADER, *rows])
    return text.getvalue()


def _load_case_rows(results: ResultSet) -> Iterator[list[str]]:
    """Every safety phase, if any of them has a factor to reach."""
    phases = results.summary.safety
    for phase in phases if any(phase.load_case for phase in phases) else ():
        factors = phase.msf, phase.msf_davis, phase.msf_associated, phase.required
        shown = ["" if factor is None else f"{factor:.3f}" for factor in factors]
        verdict, source = verdict_of(phase), phase.load_case.source if phase.load_case else ""
        result = verdict if verdict in ("pass", "no-requirement") else verdict.upper()
        floor = "" if phase.msf_floor is None else f"{rounded_down(phase.msf_floor):.3f}"
        error = "" if phase.msf_error is None else f"{phase.msf_error:.1%}"
        yield [phase.name, phase.combination or "", *shown, result, source, floor, error]


def _construction_lines(phase: ConstructionRecord, dimension: int) -> Iterator[str]:
    def at(peak: Peak, form: str) -> str:
        return f"{form.format(peak.value)} at ({', '.join(f'{x:.1f}' for x in peak.at)})"

    if isinstance(phase, StandingRecord):
        peaks = phase.extremes
        day = f" on day {phase.day:.5g}" if phase.day else ""
        yield (
            f"{phase.name}: in equilibrium{day}, "
            f"largest displacement {phase.max_displacement:.3f} m"
        )
        if phase.max_displacement >= 5e-4 and phase.is_of_dam:
            sideways = f"{peaks.left.value:.3f} m left, {peaks.right.value:.3f} m right"
            yield f"  settlement {at(peaks.settlement, '{:.3f} m')}; {sideways}"
        if peaks.excess_pore_pressure.value > 0.5:
            yield f"  excess pore pressure {at(peaks.excess_pore_pressure, '{:.0f} kPa')}"
        if core := phase.core:
            ratios = (
                f"least {key.replace('_', ' ')} {at(peak, '{:.2f}')}"
                for key, peak in core.ratios.items()
            )
            yield f"  core: {'; '.join(ratios)}"
        yield from (f"  {line}" for line in structure_lines(phase))
    else:
        yield f"{phase.name}: seepage found"
    if (flow := phase.seepage) and flow.flows:
        unit = "m³/s" if dimension == 3 else "m³/s per metre"
        steepest = (
            f"; exit gradient {at(flow.exit_gradient, '{:.2f}')}" if flow.exit_gradient else ""
        )
        yield f"  inflow {flow.inflow:.3g}, outflow {flow.outflow:.3g} {unit}{steepest}"


def structure_lines(phase: StandingRecord) -> Iterator[str]:
    for one in phase.structures:
        peaks = ((name, span.peak) for name, span in one.readings.items() if name in _READINGS)
        shown = (f"{_READINGS[name]} {value:.3g} {READINGS[name]}" for name, value in peaks)
        yield f"{one.name}: {', '.join(shown)}" + "; it has yielded" * one.hinged


def derived_lines(derived: list[DerivedRecord]) -> Iterator[str]:
    """Each value that came from blow counts, with its formula and source."""
    for material, entries in groupby(derived, lambda entry: entry.material):
        for number, entry in enumerate(entries):
            if number == 0:
                yield f"{material}, from N60 = {entry.N60}:"
            ends = (f"{float(f'{end:.3g}'):,g}" for end in (entry.least, entry.greatest))
            unit = {"phi": "°", "nu": ""}.get(entry.key, " kPa")
            how = (
                "" if entry.formula[0] == "0" and " " not in entry.formula else f"{entry.formula}; "
            )
            value = " to ".join(dict.fromkeys(ends)) + unit
            yield f"  {entry.key} = {value}: {how}{entry.source}"


def _safety_details(phase: SafetyRecord, dimension: int) -> Iterator[str]:
    if (floor := phase.msf_floor) is not None:
        yield f"floor {rounded_down(floor):.3f}: a proved lower bound, for associated flow"
    elif phase.floor_reason == "structures":
        yield "no floor: it cannot be proved with plates or interfaces"
    if len(factors := [done.msf for done in phase.passes]) > 1:
        listed, change = ", ".join(f"{msf:.3f}" for msf in factors), factors[-1] / factors[-2] - 1
        yield f"associated ΣMsf by mesh: {listed} (last change {change:+.1%})"
    if (error := phase.msf_error) is not None and phase.msf is not None:
        of_rule = error - (phase.mesh_error or 0.0)
        cause = f", {of_rule:.1%} of it because ψ < φ" * bool(
            phase.direct_spread and of_rule > 1e-3
        )
        decided = "; that cannot change the verdict" * (phase.mesh_stop == "verdict")
        yield f"the converged ΣMsf may be {error:.1%} lower{cause}{decided}"
    if slide := phase.mechanism:
        volume = f"{slide.volume:.4g} m³" + ("/m" if dimension == 2 else "")
        if phase.slip_depth is not None:
            yield f"slip depth {phase.slip_depth:.1f} m on the wall; {volume} slides"
        else:
            yield f"{volume} slides to the {slide.towards}, up to {slide.depth:.3g} m deep"
    if phase.mesh_stop == "closed-form":
        yield "it is a skin slide, so its closed form gives the associated value"
    if phase.excess_pore_pressure == "held":
        yield "excess pore pressure is held as it was; suction is left out"
    elif phase.excess_pore_pressure == "undrained":
        yield "the soil stays undrained while its strength is reduced"
    if phase.msf_held and phase.msf_undrained:
        yield f"undrained {phase.msf_undrained:.3f}, held {phase.msf_held:.3f}: the lower is judged"
    if phase.unknowns is not None:
        yield f"{phase.unknowns:,} unknowns, {phase.iterations:,} iterations, {phase.seconds:.1f} s"
