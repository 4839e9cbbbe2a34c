"""Faults of a model that show only on its mesh."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem.model.domain import Domain
from fem.model.loads import loaded_faces
from fem.model.seaming import faces_along
from fem.safety.restriction import Restriction
from mesh.locate import locate
from mesh.simplex import Mesh
from sigmasf.errors import BadKey
from sigmasf.model.schema import Model
from sigmasf.planning.planned import PlannedPhase
from sigmasf.results.probe import Probe, in_model
from sigmasf.results.records.geometry import GeometryRecord
from sigmasf.sites.section import SectionSite
from sigmasf.sites.site import Site


def check_gauges(model: Model, site: Site, mesh: Mesh) -> None:
    mirrored = site.dim == 3 and site.supports.mirrored
    place = GeometryRecord(dimension=site.dim, section_y=site.section_y, mirrored=mirrored)
    for number, gauge in enumerate(model.gauges, 1):
        _, points = Probe.of(gauge).stations()
        if points.shape[1] > site.dim:
            raise BadKey(
                f"gauges[{number}]", "has three coordinates in a section. Give [x, elevation]."
            )
        _, at = locate(mesh, in_model(place, points), np.ones(len(mesh.cells), dtype=bool))
        if at.min(axis=1).max() < -1e-3:
            raise BadKey(f"gauges[{number}]", "lies outside the soil. Move it into the model.")


def check_structure_faces(site: Site, mesh: Mesh) -> None:
    """Each plate and interface must have faces, and something on them that it can act on."""
    yields = np.array([not zone.soil.is_elastic for zone in site.zones])
    outer, held = mesh.neighbours < 0, np.zeros((*mesh.neighbours.shape, mesh.dim), dtype=bool)
    for one in site.structures:
        held[outer] = site.supports.on_faces(mesh)[1]
        structure, supported = one.structure, held.any(axis=2)
        on = faces_along(mesh, structure, held, yields)
        soil = yields[mesh.zone][:, None] | (yields[mesh.zone[mesh.neighbours]] & ~outer)
        if not on.any():
            fault = "has no soil to lie on: the valley cuts it off"
            fault = (
                fault if structure.line is not None else "finds no bank with soil that can yield"
            )
        elif structure.plate is None and (on & outer & ~supported).any():
            fault = "lies on bare ground, with nothing to slide on"
        elif structure.plate is not None and (on & supported).any():
            fault = "lies on a support, which would take all its load"
        elif structure.contact and structure.contact.ratio and not (on & soil).any():
            raise BadKey(one.key, "has only elastic zones beside it. Give its interface c and phi.")
        else:
            continue
        raise BadKey(one.key, f"{fault}. Move it, or remove it.")


def check_support(domain: Domain, phase: PlannedPhase) -> None:
    """Every connected part must be held against sliding and turning."""
    mesh, active = domain.mesh, domain.active(phase.stage)
    cell, side = np.nonzero(active[:, None] & (mesh.neighbours >= 0) & active[mesh.neighbours])
    links = (np.ones(len(cell)), (cell, mesh.neighbours[cell, side]))
    _, part = connected_components(sparse.coo_array(links, (len(active),) * 2), directed=False)
    faces, held = domain.supports.on_faces(mesh)
    for label in np.unique(part[active]):
        in_part = part[faces.cell] == label
        points = faces.corners[in_part][..., [0, -1]] - mesh.nodes[0, [0, -1]]
        y, x = points[held[in_part, 0]][..., 1].ravel(), points[held[in_part, -1]][..., 0].ravel()
        rows = np.vstack(
            [np.outer(y, [0, 0, -1]) + np.eye(3)[0], np.outer(x, [0, 0, 1]) + np.eye(3)[1]]
        )
        if len(rows) < 3 or np.linalg.matrix_rank(rows, tol=1e-6) < 3:
            place = ", ".join(f"{x:.2f}" for x in mesh.centres[part == label][0])
            raise BadKey(
                "supports" if active.all() else phase.key,
                f"in phase '{phase.name}' the soil around ({place}) is free to move as a whole. "
                "Support it both ways, or keep the zone beneath it active.",
            )


def check_loads(model: Model, site: Site, domain: Domain, phase: PlannedPhase) -> None:
    if not isinstance(site, SectionSite):
        return
    for number, (_, load) in enumerate(site.loads[: len(model.loads)], 1):
        if load in phase.stage.loads:
            faces = loaded_faces(domain.mesh, domain.active(phase.stage), load)
            carried = np.linalg.norm(faces.area_vectors, axis=1).sum()
            length = np.linalg.norm(np.diff(load.line, axis=0), axis=1).sum()
            if carried < (length - 2 * load.tolerance if site.dim == 2 else 1e-9):
                mend = "active soil. Give it a name and activate it with the zone beneath it."
                if domain.active(phase.stage).all() and not site.remeshes:
                    mend = "whole edges of the mesh. Put its ends on nodes."
                raise BadKey(
                    f"loads[{number}]",
                    f"in phase '{phase.name}' only {carried:.3g} m of its {length:.3g} m lie on "
                    + mend,
                )


def check_restriction(domain: Domain, phase: PlannedPhase) -> None:
    active = domain.active(phase.stage)
    for number, region in enumerate(phase.restriction.regions, 1):
        if not Restriction(regions=(region,)).held(domain, active).any():
            raise BadKey(
                f"safety.unreduced_regions[{number}]",
                f"holds no soil in phase '{phase.name}', or is too narrow for the mesh to see. "
                "Move it onto the model, or enlarge it.",
            )
    if phase.restriction.held(domain, active)[active].all():
        raise BadKey(
            "safety",
            f"phase '{phase.name}' leaves all soil unreduced. Lower min_depth, or name less.",
        )
