"""Quadratic simplices in barycentric coordinates: shape functions and integration points."""

import numpy as np

from mesh.simplex import EDGES, Floats, Mesh


def gauss_points(dim: int) -> Floats:
    """The dim + 1 points of equal weight that integrate a quadratic exactly."""
    far = (1 - 1 / np.sqrt(dim + 2)) / (dim + 1)
    return np.asarray(far + np.eye(dim + 1) * (1 - (dim + 1) * far))


def linear_gradients(corners: Floats) -> Floats:
    """Gradients of the barycentric coordinates as (cell, corner, coordinate), in 1/m."""
    inverse = np.linalg.inv(corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    return np.asarray(np.concatenate([-inverse.sum(axis=1, keepdims=True), inverse], axis=1))


def shape_gradients(corners: Floats) -> Floats:
    """Gradients as (cell, integration point, node, coordinate), in 1/m."""
    dim = corners.shape[-1]
    at = gauss_points(dim)
    linear = linear_gradients(corners)
    unit = np.eye(dim + 1)
    by_corner = [np.outer(4 * at[:, i] - 1, unit[i]) for i in range(dim + 1)]
    by_edge = [
        4 * (np.outer(at[:, i], unit[j]) + np.outer(at[:, j], unit[i])) for i, j in EDGES[dim]
    ]
    return np.asarray(np.stack(by_corner + by_edge, axis=1) @ linear[:, None])


def at_gauss_points(corner_values: Floats) -> Floats:
    """Interpolate (cell, corner, ...) values linearly to (cell, integration point, ...)."""
    at = gauss_points(corner_values.shape[1] - 1)
    return np.asarray(np.einsum("gc,ec...->eg...", at, corner_values))


def at_corners(point_values: Floats) -> Floats:
    """The reverse: the linear field through (cell, integration point, ...) values."""
    to_corners = np.linalg.inv(gauss_points(point_values.shape[1] - 1))
    return np.asarray(np.einsum("cg,eg...->ec...", to_corners, point_values))


def face_load_weights(dim: int) -> Floats:
    """∫ N L dA / A over a face, as (node, corner): nodal forces from corner tractions."""
    if dim == 2:
        return np.array([[1, 0], [0, 1], [2, 2]], dtype=np.float64) / 6
    shares = [[2, -1, -1], [-1, 2, -1], [-1, -1, 2], [8, 8, 4], [4, 8, 8], [8, 4, 8]]
    return np.array(shares, dtype=np.float64) / 60


def strains(mesh: Mesh, displacement: Floats) -> Floats:
    """Strain tensors as (cell, integration point, 3, 3), positive in compression."""
    gradient = np.einsum("eni,egnj->egij", displacement[mesh.cells], shape_gradients(mesh.corners))
    strain = np.zeros((*gradient.shape[:2], 3, 3))
    strain[..., : mesh.dim, : mesh.dim] = -0.5 * (gradient + gradient.swapaxes(2, 3))
    return strain


def shear_strain(mesh: Mesh, displacement: Floats) -> Floats:
    """The engineering shear strain ε1 − ε3 as (cell, integration point)."""
    principal = np.linalg.eigvalsh(strains(mesh, displacement))
    return np.asarray(principal[..., -1] - principal[..., 0])
