"""The safety phases of a model, and the soil that each leaves at full strength."""

from dataclasses import replace

import numpy as np
import shapely

from fem.model.stage import Stage
from fem.safety.restriction import Restriction
from sigmasf.errors import BadKey
from sigmasf.model.schema import Model, Phase, SafetyOptions
from sigmasf.planning.load_cases import Requirement
from sigmasf.planning.planned import PlannedPhase
from sigmasf.results.records.safety import USERS_OWN
from sigmasf.sites.section import SectionSite
from sigmasf.sites.site import Site

SAFETY_KEYS = list(SafetyOptions.model_fields)


def safety_phases(
    model: Model, site: Site, key: str, table: Phase, parent: PlannedPhase
) -> list[PlannedPhase]:
    """One phase, or one for each face. Its own keys override those of [safety]."""
    typed = {name: getattr(table, name) for name in SAFETY_KEYS if name in table.model_fields_set}
    options = model.safety.model_copy(update=typed)
    places = {name: f"{key if name in typed else 'safety'}.{name}" for name in SAFETY_KEYS}
    if options.floor and site.dim == 3:
        raise BadKey(places["floor"], "is for 2D models only. Remove it.")
    if options.floor and site.structures:
        raise BadKey(places["floor"], "cannot be proved with plates or interfaces. Remove it.")
    if model.trench is not None and options.face is not None:
        raise BadKey(places["face"], "has no meaning for a trench. Remove it.")
    if options.wall is not None and (model.trench is None or model.trench.is_symmetric):
        raise BadKey(places["wall"], "needs a trench whose two sides differ. Remove it.")
    phases, required = [], table.required or model.safety.required
    for face in ("left", "right") if options.face == "each" else (options.face,):
        chosen = options.model_copy(update={"face": face})
        stage = parent.stage
        if options.face == "each" and stage.kh * (1 if face == "left" else -1) > 0:
            stage = replace(stage, kh=-stage.kh)  # Each face is shaken outwards.
        phases.append(
            replace(
                parent,
                name=f"{table.name}-{face}" if options.face == "each" else table.name,
                type="safety",
                key=key,
                parent=parent,
                stage=stage,
                safety=chosen,
                lift=None,
                requirement=Requirement(required, USERS_OWN) if required else None,
                restriction=_restriction(site, parent.stage, chosen, places),
            )
        )
    return phases


def _restriction(
    site: Site, stage: Stage, options: SafetyOptions, places: dict[str, str]
) -> Restriction:
    zones = site.zones_named(places["unreduced"], options.unreduced)
    for number, region in enumerate(options.unreduced_regions, 1):
        if not shapely.Polygon(region).is_valid:
            place = f"{places['unreduced_regions']}[{number}]"
            raise BadKey(place, "crosses itself or has no area. List its points in order.")
    between = (-np.inf, np.inf)
    if options.wall is not None and site.trench is not None:
        middle = site.trench.centre[0]
        between = (-np.inf, middle) if options.wall == "left" else (middle, np.inf)
    if options.face is not None:
        if not isinstance(site, SectionSite):
            raise BadKey(places["face"], "needs a section. Remove it.")
        left, right = site.section.crest(stage.active, stage.lift[1])
        edge = site.section.bounds[:, 0]
        if (left <= edge[0]) if options.face == "left" else (right >= edge[1]):
            raise BadKey(places["face"], f"the model has no {options.face} face. Remove the key.")
        between = (-np.inf, right) if options.face == "left" else (left, np.inf)
    regions = tuple(np.array(region) for region in options.unreduced_regions)
    return Restriction(zones, regions, options.min_depth, between)
