"""Natural periods and modes of the ground, for shaking along x. Masses are in tonnes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import LinearOperator, eigsh

from fem.elements.body import Body
from fem.model.domain import Domain
from fem.model.loads import face_load_weights
from fem.model.seams import SeamedMesh
from fem.model.stage import Stage
from fem.nonlinear.stiffness import Stiffness
from materials.laws.soil import LAME, SHEAR
from mesh.interpolation import mean_products
from mesh.ordering import dissection_order
from mesh.outline import outline_of
from mesh.simplex import Flags, Floats, Mesh

GRAVITY = 9.81
SPLINES = 20  # over the height, for motion that is held to shear


@dataclass(frozen=True)
class Modes:
    periods: Floats  # s, the longest first
    shapes: Floats  # (mode, node, direction), times the participation factor: η is along x
    shares: Floats  # of the whole mass
    soil_mass: float
    water_mass: float  # along x


def natural_modes(
    domain: Domain,
    stage: Stage,
    gamma: Floats,
    count: int,
    *,
    weighed: Flags,
    wet: bool,
    shear: bool,
) -> Modes:
    """`gamma` is by cell, and only the cells `weighed` have mass. `wet` adds the open water's.

    With `shear`, each level moves along x as a whole, as in a shear beam.
    """
    origin = np.arange(len(domain.mesh.nodes))
    if isinstance(domain.mesh, SeamedMesh):  # Small shaking opens no joint, and plates are light.
        mesh, origin = domain.mesh.whole, domain.mesh.origin
        domain = Domain(mesh, domain.soils, domain.supports, solver=domain.solver)
    mesh, active = domain.mesh, domain.active(stage)
    held = _held(domain)
    held[:, 1:] |= shear
    body = Body(mesh, active, held, dissection_order(mesh))
    stiffness = Stiffness(body, _small_strain_soil(domain, gamma / GRAVITY)[active], domain.solver)
    cell_mass = (gamma * mesh.volumes * weighed)[active] / GRAVITY
    mass = _soil_mass(body, cell_mass)
    water = _water_mass(domain, stage, body) if wet else 0 * mass
    along = body.to_unknowns(np.eye(mesh.dim)[[0] * len(mesh.nodes)])
    # The inertia of a unit shaking: with that of the held nodes, which move with the ground.
    on_nodes = np.zeros_like(mesh.nodes)
    np.add.at(on_nodes[:, 0], mesh.cells[active], np.outer(cell_mass, _unit_mass(mesh).sum(1)))
    shaking, water_mass = body.to_unknowns(on_nodes) + water @ along, float(along @ (water @ along))
    mass = mass + water
    if shear:
        squares, vectors = _as_shear_beam(body, stiffness, mass, count)
    else:
        product, inverse = (
            LinearOperator(mass.shape, f, dtype=float) for f in (stiffness.times, stiffness.solve)
        )
        start = np.random.default_rng(0).normal(size=body.size)
        count = min(count, int(np.count_nonzero(mass.diagonal())) // 3)
        squares, vectors = eigsh(product, count, mass, sigma=0, OPinv=inverse, v0=start, tol=1e-8)
    order = np.argsort(squares)
    squares, vectors = squares[order], vectors[:, order]
    driven, inertia = shaking @ vectors, (vectors * (mass @ vectors)).sum(axis=0)
    return Modes(
        2 * np.pi / np.sqrt(squares),
        np.array([body.to_nodes(vector)[origin] for vector in (vectors * driven / inertia).T]),
        driven**2 / inertia / (cell_mass.sum() + water_mass),
        float(cell_mass.sum()),
        water_mass,
    )


def _held(domain: Domain) -> Flags:
    """Rollers on the left and right turn over: ground that goes on sways, and does not heave."""
    mesh, supports = domain.mesh, domain.supports
    swaying = [side for side in ("left", "right") if getattr(supports, side) == "roller"]
    freed = dict.fromkeys(swaying, "free")
    held = replace(supports, **freed).on_nodes(mesh)  # type: ignore[arg-type]
    outline = outline_of(mesh)
    for side in swaying:
        held[outline.faces.nodes[outline.parts[side]], -1] = True
    return held


def _small_strain_soil(domain: Domain, density: Floats) -> Floats:
    rows = domain.parameters.copy()
    ratio = rows[..., LAME] / rows[..., SHEAR]  # Poisson's ratio stays
    for zone, soil in enumerate(domain.soils):
        cells = domain.mesh.zone == zone
        rows[cells, :, SHEAR] = soil.G0 or density[cells, None] * (soil.vs or 0.0) ** 2
    rows[..., LAME] = ratio * rows[..., SHEAR]
    return rows


def _unit_mass(mesh: Mesh) -> Floats:
    return mean_products(mesh.interpolation, mesh.interpolation)


def _matrix(body: Body, terms: Floats, rows: np.ndarray, columns: np.ndarray) -> sparse.csr_array:
    values, *places = (part.ravel() for part in np.broadcast_arrays(terms, rows, columns))
    return sparse.csr_array((values, tuple(places)), shape=(body.size + 1,) * 2)[:-1, :-1]


def _soil_mass(body: Body, cell_mass: Floats) -> sparse.csr_array:
    terms = cell_mass[:, None, None, None] * _unit_mass(body.mesh)[..., None]
    equations = body.equation[body.solid.nodes]
    return _matrix(body, terms, equations[:, :, None], equations[:, None])


def _water_mass(domain: Domain, stage: Stage, body: Body) -> sparse.csr_array:
    """Westergaard's 7/8 ρ √(h z) at the depth z of water h deep, along each wet face's normal."""
    mesh: Mesh = domain.mesh
    faces = mesh.boundary(body.active)
    areas = np.linalg.norm(faces.area_vectors, axis=1)
    normals, depth = faces.area_vectors / areas[:, None], np.zeros(len(faces))
    supported = np.all(np.any(domain.supports.on_nodes(mesh)[faces.nodes], axis=2), axis=1)
    deepest = np.zeros(len(faces))
    for side in (-1, 1) if stage.pond is not None else ():
        assert stage.pond is not None
        wet = (side * normals[:, 0] > 0.02) & ~supported
        depths = stage.pond.pressure(faces.corners[wet]) / stage.pond.gamma
        depth[wet], deepest[wet] = depths.mean(axis=1), depths.max(initial=0.0)
    added = 7 / 8 * stage.water_gamma / GRAVITY * np.sqrt(deepest * depth) * areas
    shares = np.maximum(face_load_weights(mesh).sum(axis=1), 0.0)
    terms = np.einsum("f,n,fi,fj->fnij", added, shares, normals, normals)
    equations = body.equation[faces.nodes]
    return _matrix(body, terms, equations[..., None], equations[:, :, None])


def _as_shear_beam(
    body: Body, stiffness: Stiffness, mass: sparse.csr_array, count: int
) -> tuple[Floats, Floats]:
    """Ritz's method, with splines in the elevation."""
    levels = body.to_unknowns(np.repeat(body.mesh.nodes[:, -1:], body.mesh.dim, axis=1))
    base, top = body.mesh.corners[body.active, :, -1].min(), levels.max()
    knots = np.pad(np.linspace(base, top, max(SPLINES, 2 * count)), 3, mode="edge")
    splines = BSpline.design_matrix(levels, knots, 3).toarray()[:, 1:]  # the first moves the base
    basis = linalg.orth(splines, 1e-8)
    inverses, vectors = linalg.eigh(basis.T @ (mass @ basis), basis.T @ stiffness.times(basis))
    kept = np.flatnonzero(inverses > 1e-12 * inverses[-1])[-count:]
    return 1 / inverses[kept], basis @ vectors[:, kept]
