"""The weight of the column of ground above a point, or its height, in 2D and 3D."""

import numpy as np

from materials.compiled import kernel
from mesh.simplex import Floats, Mesh

_NUDGE = np.array([1.0e-7, 0.618e-7])  # m; moves a plumb line off the edges between faces


def overburden(mesh: Mesh, gamma: Floats, points: Floats) -> Floats:
    """The integral of `gamma` (one value a cell) from each point up to the sky.

    A point must lie inside the mesh in plan, not on its side. Only faces where `gamma` changes
    count: each adds the jump times its height above the point.
    """
    jump = gamma[:, None] - np.where(mesh.neighbours < 0, 0.0, gamma[mesh.neighbours])
    once = (jump != 0) & (mesh.neighbours < np.arange(len(gamma))[:, None])
    faces = mesh.faces(once)
    normals = faces.area_vectors
    flat = np.abs(normals[:, -1]) > 1e-9 * np.linalg.norm(normals, axis=1)
    corners = faces.corners[flat] - mesh.nodes[0]
    plan = corners[:, :, :-1]
    to_local = np.linalg.inv(plan[:, 1:] - plan[:, :1])
    at = points.reshape(-1, mesh.dim) - mesh.nodes[0]
    at[:, :-1] += _NUDGE[: mesh.dim - 1]
    order = np.argsort(at[:, 0])
    first, last = np.searchsorted(
        at[order, 0], [plan[..., 0].min(axis=1), plan[..., 0].max(axis=1)]
    )
    total = np.zeros(len(at))
    weight = (jump[once] * np.sign(normals[:, -1]))[flat]
    _add_faces(corners, to_local, weight, first, last, at, order, total)
    return total.reshape(points.shape[:-1])


@kernel()
def _add_faces(
    corners: Floats,
    to_local: Floats,
    weight: Floats,
    first: np.ndarray,
    last: np.ndarray,
    at: Floats,
    order: np.ndarray,
    total: Floats,
) -> None:
    up = at.shape[1] - 1
    for face in range(len(corners)):
        for point in order[first[face] : last[face]]:
            height, rest, inside = corners[face, 0, up], 1.0, True
            for corner in range(up):
                share = 0.0
                for axis in range(up):
                    offset = at[point, axis] - corners[face, 0, axis]
                    share += offset * to_local[face, axis, corner]
                inside &= share >= 0.0
                rest -= share
                height += share * (corners[face, corner + 1, up] - corners[face, 0, up])
            if inside and rest >= 0.0:
                total[point] += weight[face] * max(height - at[point, up], 0.0)
