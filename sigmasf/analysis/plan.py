"""The phases of a model: what each starts from, and what stands and acts in it."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from fem.restriction import Restriction
from fem.stage import Stage
from mesh.water import WaterLine
from sigmasf.analysis.section_site import SectionSite
from sigmasf.analysis.site import Site
from sigmasf.analysis.trench_site import PANEL, SURCHARGE
from sigmasf.errors import BadKey
from sigmasf.model.consistency import refuse_keys
from sigmasf.model.messages import suggestion
from sigmasf.model.schema import Model, Phase, SafetyOptions

SEISMIC = "seismic"
INITIAL = ("gravity", "k0")
_SAFETY_KEYS = list(SafetyOptions.model_fields)
_CHANGE_KEYS = ["activate", "deactivate", "water_line", "reset_displacement", "steps"]


@dataclass(frozen=True, eq=False)
class PlannedPhase:
    name: str
    type: str
    key: str  # where the model file defines it
    parent: "PlannedPhase | None"
    stage: Stage
    off: frozenset[str]  # names that are switched off
    reset_displacement: bool
    safety: SafetyOptions
    restriction: Restriction

    @property
    def ancestors(self) -> list["PlannedPhase"]:
        """From the initial phase to the parent."""
        return [*self.parent.ancestors, self.parent] if self.parent else []


def plan_phases(model: Model, site: Site) -> list[PlannedPhase]:
    """The model's [[phases]], or the default ones, in the order in which they run."""
    tables = model.phases or _default_phases(model)
    planned: list[PlannedPhase] = []
    for number, table in enumerate(tables, 1):
        key = f"phases[{number}]"
        parent = _parent(key, table, planned)
        if table.type == "safety":
            assert parent is not None
            refuse_keys(table, key, _CHANGE_KEYS, "in a safety phase, which changes only strength")
            planned += _safety_phases(model, site, key, table, parent)
            continue
        refuse_keys(table, key, _SAFETY_KEYS, "outside a safety phase")
        off = _switched_off(
            model, site, key, table, parent.off if parent else _off_at_first(tables)
        )
        water = parent.stage.pond if parent else site.water
        if table.water_line is not None:
            if not isinstance(site, SectionSite):
                raise BadKey(f"{key}.water_line", "cannot be used with a trench. Remove it.")
            water = site.water_line(f"{key}.water_line", table.water_line)
        stage = replace(_stage(model, site, off, water), least_steps=table.steps)
        if not any(stage.active):
            raise BadKey(key, "has no active zone. Keep at least one.")
        reset = table.reset_displacement or (parent is not None and parent.type in INITIAL)
        planned.append(
            PlannedPhase(
                table.name, table.type, key, parent, stage, off, reset, model.safety, Restriction()
            )
        )
    _check_names(planned)
    if not any(phase.type == "safety" for phase in planned):
        refuse_keys(model.safety, "safety", _SAFETY_KEYS, "without a phase of type 'safety'")
        refuse_keys(model.mesh, "mesh", ["adapt"], "without a phase of type 'safety'")
    return planned


def _default_phases(model: Model) -> list[Phase]:
    tables: list[dict[str, object]] = [{"name": "initial", "type": "gravity"}]
    if model.trench is not None:
        loads = [SURCHARGE] if model.trench.surcharge else []
        tables = [
            {"name": "initial", "type": "k0"},
            {"name": "excavation", "type": "plastic", "deactivate": [PANEL], "activate": loads},
        ]
    return [
        Phase.model_validate(table) for table in (*tables, {"name": "safety", "type": "safety"})
    ]


def _parent(key: str, table: Phase, earlier: list[PlannedPhase]) -> PlannedPhase | None:
    if table.type in INITIAL:
        refuse_keys(table, key, ["start_from"], "in an initial phase, which starts unstressed")
        return None
    choices = {phase.name: phase for phase in earlier if phase.type != "safety"}
    if not choices:
        raise BadKey(f"{key}.type", "has no stresses to start from. Begin with 'gravity' or 'k0'.")
    if table.start_from is None:
        return list(choices.values())[-1]
    if table.start_from not in choices:
        raise BadKey(
            f"{key}.start_from",
            f"'{table.start_from}' is not an earlier phase, or is a safety phase. "
            + suggestion(table.start_from, choices),
        )
    return choices[table.start_from]


def _off_at_first(tables: list[Phase]) -> frozenset[str]:
    """Everything is there from the start, unless the first phase to name it activates it."""
    first: dict[str, bool] = {}
    for table in tables:
        for name in table.activate + table.deactivate:
            first.setdefault(name, name in table.activate)
    return frozenset(name for name, activated in first.items() if activated)


def _switched_off(
    model: Model, site: Site, key: str, table: Phase, off: frozenset[str]
) -> frozenset[str]:
    known = [zone.name for zone in site.zones] + [name for name, _ in site.loads]
    names = [name for name in known if name] + ([SEISMIC] if model.seismic else [])
    for action in ("activate", "deactivate"):
        for name in getattr(table, action):
            if name not in names:
                mend = suggestion(name, names)
                raise BadKey(f"{key}.{action}", f"no zone or load has the name '{name}'. {mend}")
            if (name in off) != (action == "activate"):
                state = "inactive" if name in off else "active"
                raise BadKey(f"{key}.{action}", f"'{name}' is {state} at its start. Remove it.")
    return (off - set(table.activate)) | set(table.deactivate)


def _stage(model: Model, site: Site, off: frozenset[str], water: WaterLine | None) -> Stage:
    seismic = model.seismic if SEISMIC not in off else None
    return Stage(
        active=tuple(zone.name not in off for zone in site.zones),
        groundwater=tuple(None if zone.dry else zone.water or water for zone in site.zones),
        pond=water,
        slurry=site.slurry,
        loads=tuple(load for name, load in site.loads if name not in off),
        kh=seismic.kh if seismic else 0.0,
        kv=seismic.kv if seismic else 0.0,
    )


def _safety_phases(
    model: Model, site: Site, key: str, table: Phase, parent: PlannedPhase
) -> list[PlannedPhase]:
    """One phase, or one for each face. Its own keys override those of [safety]."""
    own = {name: getattr(table, name) for name in _SAFETY_KEYS if name in table.model_fields_set}
    options = model.safety.model_copy(update=own)
    places = {name: f"{key if name in own else 'safety'}.{name}" for name in _SAFETY_KEYS}
    phases = []
    for face in ("left", "right") if options.face == "each" else (options.face,):
        chosen = options.model_copy(update={"face": face})
        phases.append(
            replace(
                parent,
                name=f"{table.name}-{face}" if options.face == "each" else table.name,
                type="safety",
                key=key,
                parent=parent,
                safety=chosen,
                restriction=_restriction(site, parent.stage, chosen, places),
            )
        )
    return phases


def _restriction(
    site: Site, stage: Stage, options: SafetyOptions, places: dict[str, str]
) -> Restriction:
    names = [name for zone in site.zones for name in (zone.name, zone.material) if name]
    for name in options.unreduced:
        if name not in names:
            mend = suggestion(name, names)
            raise BadKey(places["unreduced"], f"no zone has the name or material '{name}'. {mend}")
    zones = [i for i, z in enumerate(site.zones) if {z.name, z.material} & set(options.unreduced)]
    for number, region in enumerate(options.unreduced_regions, 1):
        if not shapely.Polygon(region).is_valid:
            place = f"{places['unreduced_regions']}[{number}]"
            raise BadKey(place, "crosses itself or has no area. List its points in order.")
    between = (-np.inf, np.inf)
    if options.face is not None:
        if not isinstance(site, SectionSite):
            raise BadKey(places["face"], "has no meaning for a trench. Remove it.")
        left, right = site.section.crest(stage.active)
        edge = site.section.bounds[:, 0]
        if (left <= edge[0]) if options.face == "left" else (right >= edge[1]):
            raise BadKey(places["face"], f"the model has no {options.face} face. Remove the key.")
        between = (-np.inf, right) if options.face == "left" else (left, np.inf)
    regions = tuple(np.array(region) for region in options.unreduced_regions)
    return Restriction(tuple(zones), regions, options.min_depth, between)


def _check_names(phases: list[PlannedPhase]) -> None:
    seen = set()
    for phase in phases:
        if phase.name in seen:
            raise BadKey(f"{phase.key}.name", f"'{phase.name}' is used twice. Choose another.")
        seen.add(phase.name)
