"""The phases of a trench, and the slurry in each."""

from dataclasses import replace

from fem.model.stage import Stage
from mesh.water import WaterLine
from sigmasf.errors import BadKey
from sigmasf.model.messages import refuse_keys
from sigmasf.model.schema import Model, Phase, Trench
from sigmasf.model.trench_checks import check_slurry_level
from sigmasf.planning.planned import PlannedPhase
from sigmasf.sites.panel import PanelSite
from sigmasf.sites.site import Site
from sigmasf.sites.trench import PANEL, SURCHARGE

EXCAVATION = "excavation"


def trench_phases(model: Model, trench: Trench, before: list[Phase]) -> list[Phase]:
    """Those that follow the ground's own phases: digging, its safety, and each loss of slurry."""
    tables: list[dict[str, object]] = []
    last = next((table for table in reversed(before) if table.type != "safety"), before[0])
    start, typed = last.name, bool(model.phases)
    # The phases of a trench in level ground, if any are typed, are all that it has.
    if not any(PANEL in table.deactivate for table in before) and not (typed and trench.x is None):
        # Digging is quick, so it lets no excess pressure of the phase before it drain.
        kind = "undrained" if last.type in ("undrained", "consolidation") else "plastic"
        start, loads = EXCAVATION, [SURCHARGE] * bool(trench.surcharge)
        tables.append(
            {"name": start, "type": kind, "deactivate": [PANEL], "activate": loads}
            | {"reset_displacement": True}
        )
        if trench.x is not None and model.safety.wall is None:
            tables += [
                {"name": f"{s} wall", "type": "safety", "wall": s} for s in ("left", "right")
            ]
        taken = any(table.name == "safety" for table in before)
        tables.append({"name": "open trench" if taken else "safety", "type": "safety"})
    else:
        kind = "undrained" if last.type == "undrained" else "plastic"
    for depth in trench.slurry_loss:
        name = f"slurry at {depth:g} m"
        tables.append({"name": name, "type": kind, "start_from": start, "slurry_depth": depth})
        tables.append({"name": f"safety, {name}", "type": "safety"})
    return [Phase.model_validate(table) for table in tables]


def with_slurry(
    model: Model, site: Site, key: str, table: Phase, phase: PlannedPhase
) -> PlannedPhase:
    """The phase with the slurry, and the plant beside it, if its trench is open."""
    trench, parent = model.trench, phase.parent
    if trench is None or site.trench is None or PANEL not in phase.off:
        refuse_keys(table, key, ["slurry_depth"], "where no trench is open")
        return phase
    if isinstance(site, PanelSite) and (absent := site.crossed & phase.off):
        raise BadKey(key, f"digs the trench through '{absent.pop()}', which is not active there.")
    depth = table.slurry_depth
    if depth is not None:
        check_slurry_level(f"{key}.slurry_depth", depth, trench)
    elif parent is None or (depth := parent.slurry_depth) is None:
        depth = trench.slurry_depth
    x, ground = site.trench.centre
    stage = replace(
        phase.stage,
        slurry=WaterLine.level(ground - depth, trench.slurry_gamma),
        slurry_zones=tuple(n for n, zone in enumerate(site.zones) if zone.works in ("dug", "air")),
        rim=(x, ground + trench.rim),
        loads=phase.stage.loads + site.plant,
    )
    return replace(phase, stage=_behind_cake(key, table, stage, parent), slurry_depth=depth)


def _behind_cake(key: str, table: Phase, stage: Stage, parent: PlannedPhase | None) -> Stage:
    """The filter cake is tight and the panel is soon filled, so the seepage stays as it was."""
    if stage.seepage is None:
        return stage
    if parent is None or table.type == "seepage":
        raise BadKey(key, "has an open trench, which seepage cannot take. Dig it in a later phase.")
    refuse_keys(table, key, ["reservoir", "tailwater", "rate", "drains"], "with an open trench")
    return replace(stage, keeps_flow=True, seepage=replace(stage.seepage, before=None))
