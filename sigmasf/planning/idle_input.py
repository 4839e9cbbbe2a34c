"""Warnings of input that is valid but changes nothing, or less than its author may think."""

from collections.abc import Iterator

from fem.model.domain import Domain
from sigmasf.language.messages import Notice, notice
from sigmasf.model.schema import Model
from sigmasf.planning.planned import PlannedPhase
from sigmasf.sites.panel import PanelSite
from sigmasf.sites.site import Site
from sigmasf.sites.trench import tops

_WATER = {"k", "B", "free_draining", "specific_yield", "vg_alpha"}


def idle_input(
    model: Model, site: Site, phases: list[PlannedPhase], domain: Domain
) -> Iterator[Notice]:
    mesh = domain.mesh
    if model.zones and site.water and site.water.head(mesh.nodes).max() < -0.01:
        yield notice("unused.water-line")
    if isinstance(site, PanelSite):
        yield from (notice("trench-load-off", number=number) for number in site.beyond)
    if (trench := model.level_trench) is not None:
        base, layers = -float(mesh.nodes[:, -1].min()), trench.layers
        for index, top in enumerate(tops(trench)):
            if top > base - 0.01:
                yield notice("unused.layer", number=index + 1, base=base)
        bottom = sum(layer.thickness or 0.0 for layer in layers)
        if layers[-1].thickness is not None and bottom < base:
            yield notice("unused.last-layer", bottom=bottom, base=base)
    if domain.is_linear and any(
        t.steps > 1 and not (t.days or t.rate or t.years or t.type == "undrained")
        for t in model.phases
    ):
        yield notice("unused.steps")
    stages = [phase.stage for phase in phases]
    undrained = any(phase.safety.excess == "undrained" for phase in phases)
    if not (undrained or any(stage.seepage or stage.drainage != "drained" for stage in stages)):
        for name, material in model.materials.items():
            if _WATER & material.model_fields_set:
                yield notice("unused.permeability", name=name)
    if not any(stage.seepage or stage.drainage == "consolidation" for stage in stages):
        for one in site.structures:
            if one.structure.watertight and any(stage.pond for stage in stages):
                yield notice("unused.watertight", key=one.key)
    core = model.dam.core.material if model.dam and model.dam.core else None
    for name, material in model.materials.items():
        if material.creep_theta and not any(stage.creep for stage in stages):
            yield notice("unused.creep", name=name)
        if (material.vs or material.G0) and model.vibration is None:
            yield notice("unused.vs", name=name)
        if material.wet and not any(s.seepage or any(s.groundwater) for s in stages):
            yield notice("unused.wet", name=name)
        if material.allowed_gradient and not any(stage.seepage for stage in stages):
            yield notice("unused.allowed-gradient", name=name)
        if material.void_ratio and name != core:
            yield notice("unused.void-ratio", name=name)
    if not site.remeshes and any(stage.filling for stage in stages):
        yield notice("unused.lifts")
    if not any(phase.type == "k0" for phase in phases):
        for name, material in model.materials.items():
            if material.K0 is not None:
                yield notice("unused.k0", name=name)
