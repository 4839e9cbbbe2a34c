"""What plates and interfaces bear, and how far they move."""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.elements.joint import GAP, SLIPS
from fem.elements.plate import DEFLECTION, Plate, plate_rule
from fem.model.assembly import Course, courses
from fem.model.domain import Domain
from fem.model.seams import seams_of
from fem.model.stage import Stage
from fem.model.state import State
from fem.safety.mechanism import Mechanism
from mesh.simplex import Flags, Floats
from mesh.vtu import in_space
from sigmasf.assessment.reduction import Reduction
from sigmasf.language.messages import Message, Notice, notice, word
from sigmasf.model.dam_zones import SLAB
from sigmasf.results.records.structures import READINGS, Span, StructureRecord
from sigmasf.sites.site import Site
from sigmasf.text import inert

OVER_MP = 0.05  # the share by which a moment may exceed it without a warning
Sample = tuple[Floats, dict[str, Floats]]  # places, and the readings at them


@dataclass(frozen=True)
class StructureReading:
    record: StructureRecord
    samples: list[Sample]


def structure_readings(
    site: Site, domain: Domain, stage: Stage, state: State
) -> list[StructureReading]:
    """Of each that stands."""
    found, active = [], domain.active(stage)
    for number, one in enumerate(site.structures):
        parts = [course for course in courses(domain.mesh) if course.seam.number == number]
        if number in stage.absent or not parts[0].present(stage, active).any():
            continue
        samples, plate = list(_samples(parts, stage, active, state)), one.structure.plate
        spans = {name: _span(name, samples) for _, values in samples for name in values}
        record = StructureRecord(name=one.name, readings=spans)
        if plate is not None:
            record.hinged = max(abs(spans[m].peak) for m in ("M1", "M2")) >= 0.999 * plate.Mp
        found.append(StructureReading(record, samples))
    return found


def structure_table(readings: list[StructureReading]) -> str:
    """CSV text, with a row for each point."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["name", "x", "y", "elevation", *(f"{k} ({u})" for k, u in READINGS.items())])
    for reading in readings:
        for places, values in reading.samples:
            points = places if places.shape[1] == 3 else in_space(places)[:, [0, 2, 1]]
            for row, point in enumerate(points.round(4).tolist()):
                cells = (f"{values[key][row]:.6g}" if key in values else "" for key in READINGS)
                writer.writerow([inert(reading.record.name), *point, *cells])
    return text.getvalue()


def coarse_hinges(site: Site, readings: list[StructureReading]) -> Iterator[Notice]:
    """Mp holds at points inside each element, so a long one carries more at its end."""
    plates = {one.name: one.structure.plate for one in site.structures}
    for record in (reading.record for reading in readings):
        plate, moment = plates[record.name], record.readings.get("M1")
        if plate and moment and (excess := abs(moment.peak) / plate.Mp - 1) > OVER_MP:
            yield notice("hinge-coarse", name=_named(record.name), excess=excess, place=moment.at)


def plate_warnings(run: Reduction, fallen: State, mechanism: Mechanism) -> Iterator[Notice]:
    """Of each plate without Mp that the slide touches, and each that carries more than its Mp."""
    site, seams = run.setup.site, seams_of(run.domain.mesh)
    readings = structure_readings(site, run.domain, run.phase.stage, fallen)
    yield from coarse_hinges(site, readings)
    moments = {one.record.name: one.record.readings.get("M1") for one in readings}
    for one, seam in zip(site.structures, seams, strict=True):
        plate, moment = one.structure.plate, moments.get(one.name)
        if plate and moment and math.isinf(plate.Mp) and mechanism.sliding[seam.sides].any():
            yield notice("plate-unbroken", name=_named(one.name), moment=abs(moment.peak))


def _named(name: str) -> str | Message:
    return word("face-slab") if name == SLAB else name


def _span(name: str, samples: list[Sample]) -> Span:
    having = [(places, values[name]) for places, values in samples if name in values]
    places, values = (np.concatenate(column) for column in zip(*having, strict=True))
    at = places[np.abs(values).argmax()].round(2).tolist()
    return Span(least=float(values.min()) + 0.0, greatest=float(values.max()) + 0.0, at=at)


def _samples(parts: list[Course], stage: Stage, active: Flags, state: State) -> Iterator[Sample]:
    structure = parts[0].seam.structure
    for course in parts:
        if not (on := course.present(stage, active)).any():
            continue
        places = course.group.places[on]
        values = state.structure[course.rows][on, : places.shape[1]]
        places = places.reshape(-1, places.shape[2])
        if course.kind == "bending" and structure.plate is not None:
            stretching = state.structure[parts[0].rows][on, : values.shape[1]]
            yield places, {"deflection": values[..., DEFLECTION].ravel()}
            yield _of_plate(structure.plate, course, on, stretching, values)
        elif course.kind == "joint" and structure.contact is not None:
            values = values.reshape(-1, 6)
            slip = np.linalg.norm(values[:, SLIPS], axis=1)
            yield places, {"pressure": values[:, 0], "slip": slip, "opening": values[:, GAP]}
        elif course.kind == "rim":
            gap, normal, along = values.reshape(-1, 6)[:, GAP:].T
            moved = {"joint_opening": gap, "joint_settlement": normal}
            yield places, moved | ({"joint_shear": np.abs(along)} if places.shape[1] == 3 else {})


def _of_plate(plate: Plate, course: Course, on: Flags, forces: Floats, moments: Floats) -> Sample:
    """A section's peaks lie at nodes, so its values are carried to each element's ends."""
    facets, places = course.seam.facets, course.group.places[on]
    if facets.dim == 2:
        at = plate_rule(facets)[0][:, 1]
        ends = np.vander([0.0, 0.5, 1.0], len(at)) @ np.linalg.inv(np.vander(at))
        places, forces, moments = ends @ places, ends @ forces, ends @ moments
    forces, moments, depth = forces.reshape(-1, 6), moments.reshape(-1, 6), plate.thickness
    # At the two surfaces, in uncracked concrete.
    sides = np.array([-6, 6])[:, None, None] * moments[:, :3] / depth**2
    xx, yy, xy = np.moveaxis(forces[:, :3] / depth + sides, 2, 0)
    radius = np.hypot((xx - yy) / 2, xy)
    return places.reshape(-1, facets.dim), {
        "N1": -forces[:, 0],
        "N2": -forces[:, 1],
        "M1": moments[:, 0],
        "M2": moments[:, 1],
        "Q": np.hypot(forces[:, 3], forces[:, 4]),
        "compression": (radius - (xx + yy) / 2).max(axis=0).clip(0),
        "tension": (radius + (xx + yy) / 2).max(axis=0).clip(0),
    }
