"""The plates and interfaces of a section, from the keys that give them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from fem.elements.plate import Plate
from fem.model.structures import Contact, Structure
from mesh.section import Section
from mesh.simplex import Floats
from mesh.snapping import without_repeats
from sigmasf.errors import BadKey
from sigmasf.model.dam_zones import SLAB, slab_line
from sigmasf.model.schema import Model
from sigmasf.model.schema.structures import ContactKeys, PlateKeys

LAYER = 0.05  # of the element size. Thinner, an interface would slow the iteration for no gain.
BANKS = "abutments"


@dataclass(frozen=True)
class SiteStructure:
    key: str  # where the model file gives it
    name: str
    structure: Structure


def structures_of(model: Model, section: Section) -> list[SiteStructure]:
    """Their `layer` is for elements of 1 m."""
    found, blank = [], Structure(None, None, None, LAYER, tolerance=2 * section.tolerance)
    for key, name, table in plate_tables(model):
        plate = replace(
            blank,
            line=_inside(f"{key}.line", table.line, section),
            plate=_plate(table),
            contact=_contact(table.interface) if table.interface else None,
            watertight=table.watertight,
            foot=table.foot,
        )
        found.append(SiteStructure(key, name, plate))
    for number, item in enumerate(model.interfaces, 1):
        key = f"interfaces[{number}]"
        joint = replace(
            blank, line=_inside(f"{key}.line", item.line, section), contact=_contact(item)
        )
        found.append(SiteStructure(key, item.name or key, joint))
    _refuse_overlaps(found, blank.tolerance)
    for count, one in enumerate(found):
        if one.name in (earlier.name for earlier in found[:count]):
            raise BadKey(f"{one.key}.name", f"'{one.name}' is used twice. Choose another.")
    if model.valley is not None and model.valley.interface is not None:
        banks = replace(blank, contact=_contact(model.valley.interface))
        found.append(SiteStructure("valley.interface", BANKS, banks))
    return found


def buried_ends(line: Floats, section: Section) -> Iterator[tuple[Floats, Floats]]:
    """Each end inside a zone, and where the line would meet that zone's edge if it went on."""
    edges, reach = shapely.union_all(shapely.boundary(section.zones)), np.ptp(section.bounds)
    for end, before in (line[:2], line[:-3:-1]):
        local = end - section.origin
        if edges.distance(shapely.points(local)) > section.tolerance:
            far = local + 2 * reach * (end - before) / np.linalg.norm(end - before)
            met = shapely.get_coordinates(edges.intersection(shapely.linestrings([local, far])))
            yield end, met[np.linalg.norm(met - local, axis=1).argmin()] + section.origin


def plate_tables(model: Model) -> Iterator[tuple[str, str, PlateKeys]]:
    """Each plate's key, name and values. A dam's face slab is a plate like any other."""
    if model.dam is not None and (slab := model.dam.face) is not None:
        table = PlateKeys(
            line=slab_line(model.dam).tolist(),
            weight=slab.gamma * slab.thickness,
            watertight=True,
            interface=slab.interface,
            foot="joint",
            **slab.model_dump(include={"E", "thickness", "nu", "Mp"}),
        )
        yield "dam.face", SLAB, table
    for number, table in enumerate(model.plates, 1):
        yield f"plates[{number}]", table.name or f"plates[{number}]", table


def _plate(table: PlateKeys) -> Plate:
    modulus, depth = table.E or 0.0, table.thickness or 0.0
    axial, bending = table.EA or modulus * depth, table.EI or modulus * depth**3 / 12
    return Plate(axial, bending, table.nu, table.weight, table.Mp or math.inf)


def _contact(table: ContactKeys) -> Contact:
    strength = table.c, table.phi or 0.0, table.psi, table.tensile_strength
    return Contact(table.strength, *strength, table.kn, table.ks)


def _inside(key: str, points: list[list[float]], section: Section) -> Floats:
    line = without_repeats(np.array(points))
    if (
        len(line) < 2
        or (path := shapely.linestrings(line - section.origin)).length < 10 * section.tolerance
    ):
        raise BadKey(key, f"is too short. Make it over {10 * section.tolerance:g} m long.")
    if not path.is_simple:
        raise BadKey(key, "crosses itself. List its points in order.")
    if not (outside := path.difference(section.outline.buffer(section.tolerance))).is_empty:
        x, y = shapely.get_coordinates(outside.representative_point())[0] + section.origin
        raise BadKey(key, f"is outside the soil at ({x:.2f}, {y:.2f}). Keep it in or on the zones.")
    return line


def _refuse_overlaps(found: list[SiteStructure], tolerance: float) -> None:
    lines = [shapely.linestrings(one.structure.line) for one in found]
    for later, line in enumerate(lines):
        for earlier in range(later):
            if line.intersection(lines[earlier].buffer(tolerance)).length > 20 * tolerance:
                raise BadKey(
                    f"{found[later].key}.line",
                    f"runs along {found[earlier].key}. Give a plate its own interface, "
                    "as in interface = { strength = 0.67 }.",
                )
