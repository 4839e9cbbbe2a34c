"""What slides at collapse: the slip surface, its depth, volume and direction."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem.elements.strains import shear_strain
from fem.model.domain import Domain
from fem.model.seams import SeamedMesh
from materials.laws.stress import deviator
from mesh.contour import contour, longest_line
from mesh.outline import outline_of
from mesh.overburden import overburden
from mesh.simplex import Flags, Floats, Ints

# Soil slides if it moves by this share of the mean movement of the shearing soil. Across a thin
# band that mean is half the slide's own movement, and a few loose nodes cannot distort it.
SLIDING = 0.25


@dataclass(frozen=True)
class Mechanism:
    """The largest body of soil that moves in the last step."""

    sliding: Flags  # by node
    surface: Floats  # (piece, corner, coordinate): segments in order, or triangles
    depth: float  # greatest vertical distance from the slip surface up to the ground, m
    deepest: Floats  # where that is
    volume: float  # m³; in 2D, per metre
    direction: Floats  # unit vector of the mean movement
    touches: tuple[str, ...]  # supported boundaries that it reaches
    zones: Floats  # each zone's share of the shearing
    held_share: float  # of the shear work, in soil that was not reduced
    shearing: Floats  # each integration point's share
    stress: Floats  # at those points

    @property
    def line(self) -> list[list[float]]:
        """The points of a section's slip surface, to a millimetre; none in a solid."""
        if self.surface.shape[2] == 3:
            return []
        return list(np.vstack([self.surface[:, 0], self.surface[-1:, 1]]).round(3).tolist())


def find_mechanism(
    domain: Domain, active: Flags, move: Floats, stress: Floats, held: Flags
) -> Mechanism:
    """Read the mechanism from the last step's nodal movement."""
    mesh, origin = domain.mesh, np.arange(len(move))
    if isinstance(cut := domain.mesh, SeamedMesh):
        mesh, move, origin = cut.whole, cut.slowest(move), cut.origin
    volumes = domain.element.volumes(mesh.volumes * active)
    shearing = shear_strain(mesh, move) * volumes
    at_points = domain.element.values @ move[mesh.cells]
    point_speed, speed = np.linalg.norm(at_points, axis=2), np.linalg.norm(move, axis=1)
    level = SLIDING * float(np.average(point_speed, weights=shearing))

    parts = mesh.linear_parts(active)
    near = np.bincount(mesh.cells.ravel(), np.repeat(shearing.sum(axis=1), mesh.cells.shape[1]))
    sliding = _largest_body(parts, speed >= level, near.astype(float))
    cells = sliding[mesh.cells].any(axis=1) & active
    surface = contour(mesh.nodes, parts[sliding[parts].any(axis=1)], speed, level)
    if not len(surface):  # everything slides, on rollers or loose from all support
        surface = mesh.boundary(active).corners
    if mesh.dim == 2:
        line = longest_line(surface)
        surface = np.stack([line[:-1], line[1:]], axis=1)
    centres = surface.mean(axis=1)
    depths = overburden(mesh, active.astype(float), centres)
    inside = volumes * (point_speed >= level) * cells[:, None]
    mean = np.einsum("eg,egi->i", inside, at_points)
    work = shearing * deviator(stress) * cells[:, None]
    by_zone = np.bincount(mesh.zone, shearing.sum(axis=1) * cells, len(domain.soils))
    return Mechanism(
        sliding=sliding[origin],
        surface=surface,
        depth=float(depths.max()),
        deepest=centres[depths.argmax()],
        volume=float(inside.sum()),
        direction=mean / (np.linalg.norm(mean) or 1.0),
        touches=_touched(domain, sliding[origin], cells),
        zones=by_zone / by_zone.sum(),
        held_share=float(work[held].sum() / (work.sum() or 1.0)),
        shearing=shearing * cells[:, None] / by_zone.sum(),
        stress=stress,
    )


def _largest_body(simplices: Ints, moving: Flags, weight: Floats) -> Flags:
    """The connected set of moving nodes with the most `weight`."""
    first, second = np.triu_indices(simplices.shape[1], 1)
    start, end = simplices[:, first].ravel(), simplices[:, second].ravel()
    both = moving[start] & moving[end]
    links = sparse.coo_array((np.ones(both.sum()), (start[both], end[both])), (len(moving),) * 2)
    _, body = connected_components(links, directed=False)
    return np.asarray(body == np.bincount(body, weight * moving).argmax())


def _touched(domain: Domain, sliding: Flags, cells: Flags) -> tuple[str, ...]:
    mesh = domain.mesh
    faces, held = domain.supports.on_faces(mesh)
    # A fixed face cannot move, so it is touched when its cell slides.
    reached = np.where(held.all(axis=1), cells[faces.cell], sliding[faces.nodes].any(axis=1))
    reached &= held.any(axis=1) & np.all(np.any(domain.fixed[faces.nodes], axis=2), axis=1)
    if mesh.dim == 3 and domain.supports.mirrored:
        reached &= faces.centres[:, 1] > mesh.nodes[:, 1].min() + 1e-6
    return tuple(name for name, on in outline_of(mesh).parts.items() if reached[on].any())
