"""Limit equilibrium of each safety phase of a section, beside its ΣMsf if that is known."""

from typing import Any

import numpy as np

from lem.critical import FINE, Face, Surface, least_surfaces
from lem.equilibrium import METHODS, SPENCER
from sigmasf.analysis.planned import PlannedPhase
from sigmasf.analysis.section_site import SectionSite
from sigmasf.analysis.slope_of import slope_of
from sigmasf.errors import BadKey
from sigmasf.model.schema import GivenSurface, Model
from sigmasf.results.probe import Sampler

Entry = dict[str, Any]
APART = 0.05  # a difference that asks for a cause
EXPLAINS = 0.02  # and one that can be such a cause
_SIGNS = {"right": 1, "left": -1}


def phase_study(
    model: Model,
    site: SectionSite,
    phase: PlannedPhase,
    fields: Sampler | None,
    solved: Entry | None,
) -> Entry:
    """An entry of "lem_phases". `solved` is the phase's own entry, if it has been reduced."""
    faces, slide = faces_of(model, site, phase, fields), (solved or {}).get("mechanism") or {}
    given = given_surfaces(model, phase, faces, fields)
    found = {}
    for side, face in faces.items():
        hints = (
            [np.array(slide["slip_line"])]
            if "slip_line" in slide and slide["towards"] == side
            else []
        )
        hints += [np.array(item["line"]) for item in given if item["towards"] == side]
        found[side] = least_surfaces(face, hints)
    methods = [
        _method(number, faces, {side: own[number] for side, own in found.items()})
        for number in range(len(METHODS))
    ]
    for item in given:
        own = item["method"] or METHODS[SPENCER]
        least, here = (
            methods[METHODS.index(own)]["faces"].get(item["towards"]),
            item["factors"][own],
        )
        item["least"] = least
        item["worse_exists"] = None if None in (least, here) else least < 0.995 * here
    study = {"phase": phase.name, "methods": methods, "surfaces": given}
    if solved is not None and solved.get("msf"):
        for entry in methods:
            entry["difference"] = entry["fs"] and entry["fs"] / solved["msf"] - 1
        study["causes"] = _causes(
            model, site, solved, {entry["method"]: entry for entry in methods}
        )
    return study


def faces_of(
    model: Model, site: SectionSite, phase: PlannedPhase, fields: Sampler | None
) -> dict[str, Face]:
    slope = slope_of(model, site, phase, fields)
    return {
        side: Face(slope, sign)
        for side, sign in _SIGNS.items()
        if phase.safety.face in (None, side)
    }


def given_surfaces(
    model: Model, phase: PlannedPhase, faces: dict[str, Face], fields: Sampler | None
) -> list[Entry]:
    return [_given(faces, fields, number, item) for number, item in surfaces_of(model, phase)]


def surfaces_of(model: Model, phase: PlannedPhase) -> list[tuple[int, GivenSurface]]:
    return [
        (n, item)
        for n, item in enumerate(model.lem.surfaces, 1)
        if item.phase in (None, phase.name)
    ]


def _shape(surface: Surface) -> Entry:
    centre = None if surface.centre is None else surface.centre.round(3).tolist()
    return {"centre": centre, "radius": surface.radius, "line": surface.line.round(3).tolist()}


def _method(
    number: int, faces: dict[str, Face], found: dict[str, tuple[Surface | None, Surface | None]]
) -> Entry:
    """The least over the faces."""
    tallies = [face.tally(number) for face in faces.values()]
    entry: Entry = {"method": METHODS[number], "fs": None, "fs_circle": None, "faces": {}}
    entry["counts"] = {key: sum(tally[key] for tally in tallies) for key in tallies[0]}
    if least := {side: pair[1] for side, pair in found.items() if pair[1] is not None}:
        side = min(least, key=lambda side: least[side].fs)
        circles = [pair[0].fs for pair in found.values() if pair[0] is not None]
        entry |= {"fs": least[side].fs, "fs_circle": min(circles, default=None), "towards": side}
        entry |= {
            "faces": {name: surface.fs for name, surface in least.items()},
            **_shape(least[side]),
        }
    return entry


def _given(
    faces: dict[str, Face], fields: Sampler | None, number: int, item: GivenSurface
) -> Entry:
    centre, line = None if item.centre is None else np.array(item.centre), np.array(item.points)
    if centre is not None and item.points is None:
        angles = np.linspace(np.pi, 2 * np.pi, 4 * FINE)
        line = centre + (item.radius or 0.0) * np.column_stack([np.cos(angles), np.sin(angles)])
    for side, face in faces.items():
        if (solved := face.given(line, centre)) is not None:
            inside, found = solved
            return {
                "name": item.name or f"surface {number}",
                "method": item.method,
                "fs_given": item.fs,
                "towards": side,
                "factors": {
                    METHODS[m]: fs if isinstance(fs, float) else None for m, fs in found.items()
                },
                "refused": {METHODS[m]: why for m, why in found.items() if isinstance(why, str)},
                "fs_stress": None if fields is None else _from_stresses(face, inside, fields),
                "line": inside.round(3).tolist(),
            }
    raise BadKey(
        f"lem.surfaces[{number}]",
        "bounds no slide of this face. It must enter and leave through the ground, "
        "below a circle's "
        "centre, and cut no elastic zone. Check its coordinates, or give its phase.",
    )


def _from_stresses(face: Face, line: np.ndarray, fields: Sampler) -> float | None:
    """Strength over shear, each summed along the surface from the finite elements' stresses."""
    points, along, lengths = face.bases(line)
    up = np.column_stack([-along[:, 1], along[:, 0]]) * face.sign
    stress = fields.plane_stress(points + 1e-4 * lengths[:, None] * up)
    normal, shear = (np.einsum("pi,pij,pj->p", up, stress, other) for other in (up, -along))
    driving = float(shear @ lengths)
    return float(face.strengths(normal) @ lengths) / driving if driving > 0 else None


def _causes(
    model: Model, site: SectionSite, solved: Entry, methods: dict[str, Entry]
) -> list[Entry]:
    """What the results themselves show, where Bishop's or Spencer's factor is far from ΣMsf."""
    gaps = [methods[name]["difference"] or 0.0 for name in ("bishop", "spencer")]
    if max(map(abs, gaps)) <= APART:
        return []
    msf, spencer, slide = solved["msf"], methods["spencer"], solved["mechanism"] or {}
    associated, above, below = solved["msf_associated"], max(gaps) > APART, min(gaps) < -APART
    causes = {}
    circle = spencer["fs_circle"] or methods["bishop"]["fs"]
    if above and circle and spencer["fs"] and circle > (1 + EXPLAINS) * spencer["fs"]:
        causes["non-circular"] = (
            "The mechanism is not a circle: "
            f"F falls from {circle:.3f} to {spencer['fs']:.3f} off it."
        )
    if above and associated and associated > (1 + EXPLAINS) * msf:
        causes["flow-rule"] = (
            f"With ψ < φ, ΣMsf is lower. The associated value, {associated:.3f}, "
            "is the one that slices stand for."
        )
    if slide.get("skin_slide"):
        causes["skin-slide"] = (
            "The finite elements found a skin slide, whose factor depends on the mesh and on ψ."
        )
    if below and not solved["mesh_settled"]:
        causes["mesh"] = "ΣMsf was not shown to have settled, and finer meshes give less."
    if below and site.dim == 3:
        causes["3d"] = (
            "ΣMsf is of the whole valley, whose sides help. The slices are of its deepest section."
        )
    if (
        below
        and solved["unreduced"]
        and (
            slide.get("unreduced_share", 0) > EXPLAINS
            or len(solved["unreduced"]) > 1
            or model.safety.unreduced
        )
    ):
        causes["unreduced"] = (
            "ΣMsf leaves some soil at full strength, and the slices reduce it all."
        )
    if below and model.lem.crack_depth:
        causes["crack"] = "Only the slices have the tension crack of [lem]."
    if not causes:
        causes["unexplained"] = (
            "The results support none of the usual causes. Compare the two surfaces in the picture."
        )
        if (
            above
            and not model.lem.crack_depth
            and any(z.soil.c > 0 and z.soil.tensile_strength < z.soil.c for z in site.zones)
        ):
            causes["unexplained"] += (
                " The elements cut off tension and the slices do not: try lem.crack_depth."
            )
    return [{"code": code, "text": text} for code, text in causes.items()]
