"""A model made ready to solve: site, phases and first mesh, with every check that needs them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem.ground import Ground
from fem.loads import loaded_faces
from fem.restriction import Restriction
from mesh.simplex import Mesh
from sigmasf.analysis.limits import require_room
from sigmasf.analysis.plan import PlannedPhase, plan_phases
from sigmasf.analysis.refinement import cells_in_pass, most_passes
from sigmasf.analysis.section_site import SectionSite
from sigmasf.analysis.site import Site
from sigmasf.analysis.trench_site import TrenchSite
from sigmasf.errors import BadKey
from sigmasf.model.plausibility import doubts
from sigmasf.model.schema import Model
from sigmasf.notice import Notice, notice


@dataclass(frozen=True)
class Setup:
    model: Model
    site: Site
    phases: list[PlannedPhase]
    ground: Ground  # on the first mesh
    warnings: list[Notice]

    @classmethod
    def of(cls, model: Model) -> "Setup":
        site = SectionSite(model) if model.trench is None else TrenchSite(model, model.trench)
        phases = plan_phases(model, site)
        finest = cells_in_pass(site.expected_cells(), most_passes(model.mesh.adapt, site.dim))
        require_room(finest, site.dim, site.size)
        soils = tuple(zone.soil for zone in site.zones)
        ground = Ground(site.mesh(), soils, site.supports, model.safety.max_iterations)
        for phase in phases:
            if phase.type == "safety":
                _check_restriction(ground, phase)
            else:
                _check_support(ground, phase)
                _check_loads(site, ground, phase)
        warnings = doubts(model) + site.soils.warnings + _idle_input(model, site, phases, ground)
        return cls(model, site, phases, ground, warnings)


def _check_support(ground: Ground, phase: PlannedPhase) -> None:
    """Every connected part must be held against sliding and turning."""
    mesh, active = ground.mesh, ground.active(phase.stage)
    cell, side = np.nonzero(active[:, None] & (mesh.neighbours >= 0) & active[mesh.neighbours])
    links = (np.ones(len(cell)), (cell, mesh.neighbours[cell, side]))
    _, part = connected_components(sparse.coo_array(links, (len(active),) * 2), directed=False)
    faces, held = ground.supports.on_faces(mesh)
    for label in np.unique(part[active]):
        own = part[faces.cell] == label
        points = faces.corners[own][..., [0, -1]] - mesh.nodes[0, [0, -1]]
        rows = [[1, 0, -y] for _, y in points[held[own, 0]].reshape(-1, 2)]
        rows += [[0, 1, x] for x, _ in points[held[own, -1]].reshape(-1, 2)]
        if len(rows) < 3 or np.linalg.matrix_rank(np.array(rows), tol=1e-6) < 3:
            place = ", ".join(f"{x:.2f}" for x in mesh.centres[part == label][0])
            raise BadKey(
                "supports" if active.all() else phase.key,
                f"in phase '{phase.name}' the soil around ({place}) is free to move as a whole. "
                "Support it both ways, or keep the zone beneath it active.",
            )


def _check_loads(site: Site, ground: Ground, phase: PlannedPhase) -> None:
    if not isinstance(site, SectionSite):
        return
    for number, (_, load) in enumerate(site.loads, 1):
        if load in phase.stage.loads:
            faces = loaded_faces(ground.mesh, ground.active(phase.stage), load)
            carried = np.linalg.norm(faces.area_vectors, axis=1).sum()
            length = np.linalg.norm(np.diff(load.line, axis=0), axis=1).sum()
            if carried < length - 2 * load.tolerance:
                raise BadKey(
                    f"loads[{number}]",
                    f"in phase '{phase.name}' only {carried:.3g} m of its {length:.3g} m lie on "
                    "active soil. Give it a name and activate it with the zone beneath it.",
                )


def _check_restriction(ground: Ground, phase: PlannedPhase) -> None:
    active = ground.active(phase.stage)
    for number, region in enumerate(phase.restriction.regions, 1):
        if not Restriction(regions=(region,)).held(ground, active).any():
            raise BadKey(
                f"safety.unreduced_regions[{number}]",
                f"holds no soil in phase '{phase.name}'. Move it onto the model, or enlarge it.",
            )
    if phase.restriction.held(ground, active)[active].all():
        raise BadKey(
            "safety",
            f"phase '{phase.name}' leaves all soil unreduced. Lower min_depth, or name less.",
        )


def _idle_input(
    model: Model, site: Site, phases: list[PlannedPhase], ground: Ground
) -> list[Notice]:
    """Input that is valid but changes nothing, or less than its author may think."""
    mesh: Mesh = ground.mesh
    texts = []
    if isinstance(site, SectionSite) and site.water and site.water.head(mesh.nodes).max() < -0.01:
        texts.append("water.line lies below the whole model, so it has no effect.")
    if model.trench is not None:
        base = -mesh.nodes[:, -1].min()
        for index in range(len(model.trench.layers)):
            if not (mesh.zone == 2 * index).any():
                texts.append(
                    f"trench.layers[{index + 1}] lies below the model's base at {base:g} m."
                )
        if model.trench.layers[-1].thickness is not None:
            bottom = sum(layer.thickness or 0.0 for layer in model.trench.layers)
            if bottom < base:
                texts.append(
                    f"The last layer is continued from {bottom:g} m to the base at {base:g} m."
                )
    if ground.is_linear and any(phase.stage.least_steps > 1 for phase in phases):
        texts.append("A phase's steps have no effect: no soil changes its stiffness.")
    if not any(phase.type == "k0" for phase in phases):
        for name, material in model.materials.items():
            if material.K0 is not None:
                texts.append(f"materials.{name}.K0 has no effect without a phase of type 'k0'.")
    return [notice("unused", text) for text in texts]
