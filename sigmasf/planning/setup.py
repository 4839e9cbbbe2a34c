"""A model made ready to solve: site, phases and first mesh, with every check that needs them."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from fem.linear.interface import LinearSolver
from fem.linear.solvers import DEFAULT_SOLVER, SOLVERS
from fem.model.domain import Domain
from sigmasf.errors import BadKey, InputError
from sigmasf.language.messages import Notice
from sigmasf.model.messages import refuse_keys
from sigmasf.model.plausibility import doubts
from sigmasf.model.reader import ModelFile
from sigmasf.model.schema import Model
from sigmasf.planning.dossier import vibrating
from sigmasf.planning.idle_input import idle_input
from sigmasf.planning.input_warnings import input_warnings
from sigmasf.planning.ladder import GROWTH
from sigmasf.planning.limits import require_room
from sigmasf.planning.mesh_checks import (
    check_gauges,
    check_loads,
    check_restriction,
    check_structure_faces,
    check_support,
)
from sigmasf.planning.phases import plan_phases
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.refinement import cells_in_pass, most_passes
from sigmasf.sites.imported import ImportedSite
from sigmasf.sites.panel import PanelSite
from sigmasf.sites.section import SectionSite
from sigmasf.sites.site import Site
from sigmasf.sites.trench import TrenchSite
from sigmasf.sites.valley import ValleySite


@dataclass(frozen=True)
class Setup:
    model: Model
    site: Site
    phases: list[PlannedPhase]
    domain: Domain  # on the first mesh
    warnings: list[Notice]
    core: tuple[int, ...]  # zones
    vibrating: PlannedPhase | None
    _changed: dict[tuple[str, ...], "Setup"] = field(default_factory=dict)

    def of_phase(self, phase: PlannedPhase) -> "Setup":
        """With the materials that the zones have in a phase."""
        if phase.materials and phase.materials not in self._changed:
            site = self.site.made_of(phase.materials)
            domain = self.domain.on(self.domain.mesh, tuple(zone.soil for zone in site.zones))
            self._changed[phase.materials] = replace(self, site=site, domain=domain)
        return self._changed.get(phase.materials, self)

    @classmethod
    def of(cls, source: ModelFile) -> "Setup":
        if not (source.model.zones or source.model.trench):
            raise BadKey("infinite_slope", "has no ground to mesh. Use `sigmasf lem`.")
        model, site = source.model, _site(source.model)
        phases, notes = plan_phases(model, site)
        passes = most_passes(model.mesh.adapt, site.dim) * site.remeshes
        require_room(cells_in_pass(site.expected_cells(), passes), site.dim, site.size)
        soils = tuple(zone.soil for zone in site.zones)
        built = tuple(
            replace(s.structure, layer=s.structure.layer * site.size) for s in site.structures
        )
        check_structure_faces(site, mesh := site.mesh())
        domain = Domain(
            mesh, soils, site.supports, model.safety.max_iterations, chosen_solver(), built
        )
        require_room(len(domain.mesh.cells), site.dim, site.size)
        if model.mesh.file is not None and model.mesh.order == 4 and model.mesh.adapt is not None:
            require_room(
                2**site.dim * GROWTH**model.mesh.adapt * len(domain.mesh.cells), site.dim, site.size
            )
        for phase in phases:
            if not domain.active(phase.stage).any():
                if model.valley is not None and not phase.lift:
                    raise BadKey(
                        "valley.profile",
                        f"cuts off all the soil of phase '{phase.name}'. "
                        "It is the rigid rock: draw it beneath the foundation.",
                    )
                raise BadKey(phase.key, f"phase '{phase.name}' has no element. Give fewer lifts.")
            if phase.type == "safety":
                check_restriction(domain, phase)
            elif phase.type != "seepage":
                check_support(domain, phase)
                check_loads(model, site, domain, phase)
        check_gauges(model, site, domain.mesh)
        warnings = source.notices + doubts(model) + site.soils.warnings
        warnings += [*idle_input(model, site, phases, domain), *notes]
        warnings += input_warnings(site, domain, phases)
        core = site.zones_named("core", model.core or ["core"], needed=bool(model.core))
        return cls(model, site, phases, domain, warnings, core, vibrating(model, site, phases))


def chosen_solver() -> LinearSolver:
    """The choice belongs to the machine, not to the model, so an environment variable makes it."""
    name = os.environ.get("SIGMASF_SOLVER") or DEFAULT_SOLVER
    if name not in SOLVERS:
        raise InputError(
            f"SIGMASF_SOLVER: '{name}' is not known. Choose from: {', '.join(SOLVERS)}."
        )
    return SOLVERS[name]


def _site(model: Model) -> Site:
    site: Site
    if (trench := model.trench) is not None:
        bare = trench.x is None and trench.guide_wall is None and not trench.loads
        site = TrenchSite(model, trench) if bare else PanelSite(model, trench)
    elif model.mesh.file is not None:
        site = ImportedSite(model, Path(model.mesh.file))
    else:
        site = SectionSite(model) if model.valley is None else ValleySite(model, model.valley)
    if site.dim == 2 or site.remeshes:
        refuse_keys(model.supports, "supports", ["ends"], "but for a 3D mesh from a file")
    if site.dim == 3 and model.dam is None:
        for number, zone in enumerate(model.zones, 1):
            if zone.size is not None:
                raise BadKey(f"zones[{number}].size", "has no meaning in 3D. Use mesh.size.")
    return site
