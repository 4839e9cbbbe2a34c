"""Plates and interfaces: what they are, what they bear, and how far they move."""

import csv
from collections.abc import Iterator
from functools import partial

import numpy as np

from mesh.lines import distance_along
from mesh.simplex import Floats
from sigmasf.language import mark, number, tr
from sigmasf.model.dam_zones import SLAB
from sigmasf.model.schema.structures import ContactKeys
from sigmasf.report import figures
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import NOTHING, Cell, Document, figure_of
from sigmasf.results.records.phases import StandingRecord
from sigmasf.results.records.structures import READINGS, StructureRecord
from sigmasf.results.result_set import file_of
from sigmasf.sites.structures import BANKS, plate_tables
from sigmasf.text import inert

# Each reading's label, its scale, and whether both of its signs matter.
_ROWS = {
    "deflection": (mark("Deflection (mm)"), 1e3, False),
    "N1": (mark("Normal force along it (kN/m)"), 1, True),
    "N2": (mark("Normal force across it (kN/m)"), 1, True),
    "M1": (mark("Moment along it (kN·m/m)"), 1, True),
    "M2": (mark("Moment across it (kN·m/m)"), 1, True),
    "Q": (mark("Shear force (kN/m)"), 1, False),
    "compression": (mark("Greatest compression (kPa)"), 1, False),
    "tension": (mark("Greatest tension (kPa)"), 1, False),
    "pressure": (mark("Effective contact pressure (kPa)"), 1, False),
    "slip": (mark("Slip on the soil (mm)"), 1e3, False),
    "opening": (mark("Gap to the soil (mm)"), 1e3, False),
    "joint_opening": (mark("Perimeter joint: opening (mm)"), 1e3, False),
    "joint_settlement": (mark("Perimeter joint: settlement (mm)"), 1e3, False),
    "joint_shear": (mark("Perimeter joint: shear (mm)"), 1e3, False),
}
MOST_PHASES = 4  # side by side in a table


def _named(analysis: Analysis, name: str) -> str:
    if name == SLAB and analysis.model.dam:
        return tr("face slab")
    return tr("abutments") if name == BANKS and analysis.model.valley else name


def structure_data(document: Document, analysis: Analysis) -> None:
    """For the chapter on the ground."""
    model, rows = analysis.model, list[list[Cell | str]]()
    for _, name, plate in plate_tables(model):
        given = {"E": plate.E, "t": plate.thickness, "EA": plate.EA, "EI": plate.EI}
        given |= {"ν": plate.nu, "w": plate.weight, "Mp": plate.Mp}
        values = "; ".join(f"{k} = {number(x, ',.10g')}" for k, x in given.items() if x is not None)
        values += f"; {tr('watertight')}" * plate.watertight
        rows.append([_named(analysis, name), values, _contact(plate.interface)])
    for count, item in enumerate(model.interfaces, 1):
        rows.append([item.name or f"interfaces[{count}]", NOTHING, _contact(item)])
    if model.valley and model.valley.interface:
        rows.append([tr("abutments"), NOTHING, _contact(model.valley.interface)])
    header = [tr("Name"), tr("Plate (kN and m)"), tr("Interface")]
    document.table(tr("Plates and interfaces"), header, rows)


def _contact(table: ContactKeys | None) -> str:
    if table is None:
        return tr("bonded")
    if table.strength is not None:
        return tr("{:g} of the soil's strength", table.strength)
    return tr("c = {:g} kPa, φ = {:g}°, ψ = {:g}°", table.c, table.phi, table.psi)


def _histories(
    analysis: Analysis,
) -> Iterator[tuple[str, list[tuple[StandingRecord, StructureRecord]]]]:
    """Each structure in the phases that tell most: the main states, and its worst."""
    history = analysis.history
    still = [phase for phase in history.milestones if not history.is_shaken(phase)]
    for name in dict.fromkeys(one.name for one in analysis.geometry.structures):
        found = [
            (p, s) for p in still or history.milestones for s in p.structures if s.name == name
        ]
        if len(found) > MOST_PHASES:
            key = "tension" if "tension" in found[0][1].readings else "slip"
            worst = max(found, key=lambda pair: pair[1].readings[key].peak)[0]
            main = [found[0][0], history.full, worst, *history.course[-1:]]
            found = [pair for pair in found if any(pair[0] is phase for phase in main)]
        if found:
            yield name, found


def _peak(records: list[StructureRecord], key: str) -> float:
    return max(abs(one.readings[key].peak) for one in records)


def structure_findings(analysis: Analysis) -> Iterator[str]:
    for name, found in _histories(analysis):
        peak = partial(_peak, [one for _, one in found])
        named, readings = _named(analysis, name), found[0][1].readings
        if "deflection" in readings:
            yield tr(
                "The plate '{}' deflects by up to {:.0f} mm. Uncracked, it has up to {:,.0f} kPa "
                "of compression and {:,.0f} kPa of tension.",
                named, 1e3 * peak("deflection"), peak("compression"), peak("tension"),
            )  # fmt: skip
        if "joint_opening" in readings:
            yield tr(
                "Its perimeter joint opens by up to {:.1f} mm and settles by up to {:.1f} mm.",
                1e3 * peak("joint_opening"), 1e3 * peak("joint_settlement"),
            )  # fmt: skip
        records = ((p, s) for p in analysis.history.built for s in p.structures if s.name == name)
        if hinged := [analysis.name(phase) for phase, one in records if one.hinged]:
            yield tr("The plate '{}' reaches its Mp in: {}.", named, "; ".join(hinged))


def structures(document: Document, analysis: Analysis) -> None:
    if not (histories := list(_histories(analysis))):
        return
    document.chapter(tr("Plates and interfaces"))
    document.say(
        tr("A plate's deflection is normal to it, and counts from when it was placed."),
        tr("It is positive downwards, or to the right; a positive moment stretches that side."),
        tr("Compression is positive. The stresses are those of uncracked concrete."),
        tr("On soil, a moment ripples with the lifts and elements: read its trend, not each peak."),
    )
    for name, found in histories:
        keys = [key for key in READINGS if key in found[0][1].readings]
        keys = [key for key in keys if analysis.solid or key not in ("N2", "M2")]
        document.table(
            tr("The extremes of '{}'", _named(analysis, name)),
            [tr("Quantity"), *(analysis.name(phase) for phase, _ in found)],
            ([tr(_ROWS[key][0]), *(_cell(one, key) for _, one in found)] for key in keys),
        )
        line = next(one.line for one in analysis.geometry.structures if one.name == name)
        drawn = ("deflection", "N1", "M1") if "deflection" in keys else ("pressure", "slip")
        for key in drawn if line else ():
            series = [
                (analysis.name(p), *_along(analysis, p, name, np.array(line), key))
                for p, _ in found
            ]
            figure = figures.graphs(
                [("", series)], tr("Distance from its first point (m)"), tr(_ROWS[key][0]), 2.1
            )
            caption = f"{tr(_ROWS[key][0])}: {_named(analysis, name)}"
            document.picture(caption + tr(", near the main section") * analysis.solid, figure)


def _cell(record: StructureRecord, key: str) -> Cell:
    (_, scale, signed), span = _ROWS[key], record.readings[key]
    if signed:
        return Cell(tr("{:,.0f} to {:,.0f}", span.least, span.greatest))
    return figure_of(scale * span.peak, ",.1f" if scale > 1 else ",.0f")


def _along(
    analysis: Analysis, phase: StandingRecord, name: str, line: Floats, key: str
) -> tuple[Floats, Floats]:
    """A reading against the distance along the line. Of a solid, near the main section."""
    column = f"{key} ({READINGS[key]})"
    with file_of(analysis.results, phase, "structures").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["name"] == inert(name) and row[column]]
    x, y, z, values = np.array(
        [[row[k] for k in ("x", "y", "elevation", column)] for row in rows], float
    ).T
    distance = distance_along(line, np.column_stack([x, z]))
    chosen = np.argsort(distance, kind="stable")
    if analysis.solid:
        off = np.abs(y - (analysis.geometry.section_y or 0.0))
        chosen = np.array(
            [part[off[part].argmin()] for part in np.array_split(chosen, min(25, len(x)))]
        )
    return distance[chosen], _ROWS[key][1] * values[chosen]
