"""The phases of a model: what each starts from, and what stands and acts in it."""

from dataclasses import replace

import numpy as np

from fem.model.stage import Stage, SurfaceLoad
from mesh.water import WaterLine
from sigmasf.errors import BadKey
from sigmasf.language.messages import Notice
from sigmasf.model.messages import refuse_keys, suggestion
from sigmasf.model.schema import Model, Phase
from sigmasf.planning.digging import trench_phases, with_slurry
from sigmasf.planning.dossier import amplification_of, creep_of
from sigmasf.planning.load_cases import Cases, dam_phases
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.safety import SAFETY_KEYS, safety_phases
from sigmasf.planning.water import WaterPlan
from sigmasf.sites.section import SectionSite
from sigmasf.sites.site import Site
from sigmasf.sites.trench import PANEL

SEISMIC = "seismic"
INITIAL = ("gravity", "k0")
_CHANGE_KEYS = [
    key
    for key in Phase.model_fields
    if key not in (*SAFETY_KEYS, "name", "type", "start_from", "required")
]


def plan_phases(model: Model, site: Site) -> tuple[list[PlannedPhase], list[Notice]]:
    """The model's [[phases]] or the default ones, then its load cases; and notes on those."""
    tables = model.phases or _default_phases(model)
    keys = [
        f"phases[{n}]" if model.phases or not model.dam else "dam"
        for n in range(1, len(tables) + 1)
    ]
    requirements, notes, roles = {}, [], {}
    if model.trench is not None:
        digging = trench_phases(model, model.trench, tables)
        tables, keys = tables + digging, keys + ["trench"] * len(digging)
    if model.load_cases is not None and isinstance(site, SectionSite):
        cases = Cases(model, model.load_cases)
        cases.add(site, tables)
        tables, keys = tables + cases.phases, keys + ["load_cases"] * len(cases.phases)
        requirements, notes, roles = cases.requirements, cases.notes, cases.roles
    if model.dam is not None and model.phases:
        refuse_keys(model.dam, "dam", ["lifts", "days"], "beside [[phases]], which have their own")
    water, planned = WaterPlan.of(model, site, tables), list[PlannedPhase]()
    shape = amplification_of(model)
    for number, (key, table) in enumerate(zip(keys, tables, strict=True)):
        parent, generated = _parent(key, table, planned), number >= len(model.phases)
        if table.type != "safety":
            refuse_keys(table, key, [*SAFETY_KEYS, "required"], "outside a safety phase")
            off = parent.off if parent else _off_at_first(tables)
            materials = _materials(model, site, key, table, parent)
            changed = site.made_of(materials)
            whole = _phase(model, replace(water, site=changed), key, table, parent, off)
            whole = with_slurry(model, site, key, table, whole)
            stage = replace(whole.stage, amplification=shape, creep=creep_of(changed, table, whole))
            whole = replace(
                whole,
                stage=stage,
                generated=generated,
                role=roles.get(table.name),
                materials=materials,
            )
            planned += _lifts(model, water, table, whole)
            continue
        if parent is None or parent.type == "seepage":
            raise BadKey(
                f"{key}.type",
                "has no stresses to start from. Put a 'gravity' or 'plastic' phase before it.",
            )
        refuse_keys(table, key, _CHANGE_KEYS, "in a safety phase, which changes only strength")
        for phase in safety_phases(model, site, key, table, parent):
            requirement = requirements.get(phase.name, phase.requirement)
            planned.append(replace(phase, requirement=requirement, generated=generated, role=None))
    _check_names(planned)
    if not any(phase.type == "safety" for phase in planned):
        idle = [*SAFETY_KEYS, "required"]
        refuse_keys(model.safety, "safety", idle, "without a phase of type 'safety'")
        refuse_keys(model.mesh, "mesh", ["adapt", "order"], "without a phase of type 'safety'")
    if isinstance(site, SectionSite):
        site.stages = [phase.stage for phase in planned]
    return planned, notes


def _phase(
    model: Model,
    water: WaterPlan,
    key: str,
    table: Phase,
    parent: PlannedPhase | None,
    off: frozenset[str],
) -> PlannedPhase:
    site = water.site
    off = _switched_off(model, site, key, table, off)
    line = site.water if parent is None or parent.stage.seepage else parent.stage.pond
    if table.water_line is not None:
        if not isinstance(site, SectionSite) or model.level_trench:
            raise BadKey(f"{key}.water_line", "cannot be used with a trench. Remove it.")
        line = site.water_line(f"{key}.water_line", table.water_line)
    stage, kh = (
        _stage(model, site, off, line),
        parent.kh if parent and table.kh is None else table.kh,
    )
    if not any(stage.active):
        raise BadKey(key, "has no active zone. Keep at least one.")
    if kh is not None:
        refuse_keys(model, "", ["seismic", "trench"], "beside a phase's own kh")
        stage = replace(stage, kh=kh)
    stage = water.watered(key, table, stage, parent.stage if parent else None)
    reset = table.reset_displacement or (
        parent is not None and parent.type in INITIAL and not parent.lift
    )
    return PlannedPhase(table.name, table.type, key, parent, stage, off, reset, model.safety, kh=kh)


def _materials(
    model: Model, site: Site, key: str, table: Phase, parent: PlannedPhase | None
) -> tuple[str, ...]:
    """Of each zone, if this phase or one before it changes any."""
    before = parent.materials if parent else ()
    if not table.materials:
        return before
    if model.trench is not None:
        raise BadKey(f"{key}.materials", "cannot be used with a trench. Remove it.")
    site = site.made_of(before)
    names = [zone.material for zone in site.zones]
    for old, new in table.materials.items():
        for zone in site.zones_named(f"{key}.materials", [old]):
            names[zone] = new
            if site.soils[new].ru is not None and (site.zones[zone].dry or site.zones[zone].water):
                raise BadKey(
                    f"{key}.materials.{old}",
                    f"'{new}' has an ru, which contradicts the zone's own water. Remove one.",
                )
    return tuple(names)


def _lifts(model: Model, water: WaterPlan, table: Phase, whole: PlannedPhase) -> list[PlannedPhase]:
    """A phase for each lift. The last has the table's name; the others have their number added."""
    if table.lifts is None:
        return [replace(whole, stage=water.on_ground(whole.stage, whole.parent))]
    site = water.site
    before = whole.parent.stage.active if whole.parent else [False] * len(site.zones)
    filling = tuple(i for i, on in enumerate(whole.stage.active) if on and not before[i])
    drawn = [model.zones[zone].polygon for zone in filling if zone < len(model.zones)]
    if not drawn or not isinstance(site, SectionSite) or table.type in ("k0", "seepage"):
        raise BadKey(
            f"{whole.key}.lifts",
            "has no zones to fill. Use it where a section's zones are activated and loaded.",
        )
    heights = [y for polygon in drawn for _, y in polygon]
    levels, count = (
        np.linspace(site.lowest(min(heights)), max(heights), table.lifts + 1).tolist(),
        table.lifts,
    )
    phases, parent = [], whole.parent
    for number in range(1, count + 1):
        stage = replace(
            whole.stage.part((number - 1) / count, number / count),
            filling=filling,
            lift=(levels[number - 1], levels[number]),
            least_steps=max(
                table.steps, -(-whole.stage.least_steps // count), 2 if whole.stage.days else 1
            ),
        )
        if number < count:
            stage = replace(stage, loads=_loads_so_far(site, whole, number / count))
        parent = replace(
            whole,
            name=whole.name if number == count else f"{whole.name}-{number}",
            type="plastic" if whole.type == "gravity" and number > 1 else whole.type,
            parent=parent,
            stage=water.on_ground(stage, parent),
            reset_displacement=whole.reset_displacement and number == 1,
            lift=(number, count),
        )
        phases.append(parent)
    return phases


def _loads_so_far(site: SectionSite, whole: PlannedPhase, share: float) -> tuple[SurfaceLoad, ...]:
    """Loads change steadily over a timed phase. One on the fill comes with the last lift."""
    if whole.parent is None or not whole.stage.days:
        return whole.parent.stage.loads if whole.parent else ()
    before, after = whole.parent.stage, whole.stage.loads
    standing = [old and new for old, new in zip(before.active, whole.stage.active, strict=True)]
    loads = []
    for load in dict.fromkeys((*before.loads, *after)):
        part = (1 - share) * (load in before.loads) + share * (load in after)
        if load in before.loads or site.lies_on(load.line, standing):
            loads.append(replace(load, traction=part * load.traction))
    return tuple(loads)


def _default_phases(model: Model) -> list[Phase]:
    first = Phase(name="initial", type="k0" if model.level_trench else "gravity")
    phases = dam_phases(model.dam, model) if model.dam else [first]
    if model.load_cases is not None or model.trench is not None:
        return phases
    both = {"face": "each"} if model.dam and model.safety.face is None else {}
    return [*phases, Phase.model_validate({"name": "safety", "type": "safety", **both})]


def _parent(key: str, table: Phase, earlier: list[PlannedPhase]) -> PlannedPhase | None:
    if table.type in INITIAL:
        refuse_keys(table, key, ["start_from"], "in an initial phase, which starts unstressed")
        return None
    choices = {phase.name: phase for phase in earlier if phase.type != "safety"}
    if (
        not choices
        and table.start_from is None
        and (table.lifts or table.type in ("seepage", "safety"))
    ):
        return None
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
    known += [one.name for one in site.structures]
    names = [name for name in known if name] + ([SEISMIC] if model.seismic else [])
    names += [PANEL] if model.trench else []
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
        active=tuple(zone.name not in off and zone.stands(PANEL in off) for zone in site.zones),
        groundwater=tuple(zone.water or water for zone in site.zones),
        dry=tuple(number for number, zone in enumerate(site.zones) if zone.dry),
        pond=water,
        loads=tuple(load for name, load in site.loads if name not in off),
        absent=tuple(n for n, one in enumerate(site.structures) if one.name in off),
        kh=seismic.kh if seismic else 0.0,
        kv=seismic.kv if seismic else 0.0,
    )


def _check_names(phases: list[PlannedPhase]) -> None:
    seen = set()
    for phase in phases:
        if phase.name in seen:
            raise BadKey(f"{phase.key}.name", f"'{phase.name}' is used twice. Choose another.")
        seen.add(phase.name)
