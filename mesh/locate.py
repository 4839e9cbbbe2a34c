"""Find the cells that hold given points."""

import numpy as np

from mesh.simplex import Flags, Floats, Ints, Mesh


def locate(mesh: Mesh, points: Floats, among: Flags, reach: int = 3) -> tuple[Ints, Floats]:
    """For each point one of the cells `among`, and the point's barycentric coordinates in it.

    A point outside them all gets the cell that it is least outside of, with a negative coordinate.
    A lower `reach` gives up sooner.
    """
    from scipy.spatial import cKDTree  # slow to import, and many runs need none

    candidates = np.flatnonzero(among)
    corners = mesh.corners[candidates]
    to_local = np.linalg.inv(corners[:, 1:] - corners[:, :1])
    tree = cKDTree(mesh.centres[candidates])
    cells, at = np.zeros(len(points), dtype=np.int64), np.zeros((len(points), corners.shape[1]))
    lost = np.arange(len(points))
    for count in (6, 48, 768)[
        :reach
    ]:  # the centre of a long, flat cell may be far from a point in it
        for batch in np.array_split(lost, 1 + len(lost) * count // 500_000):
            near = tree.query(points[batch], np.arange(min(count, len(candidates))) + 1)[1]
            offset = points[batch, None] - corners[near, 0]
            local = np.einsum("pki,pkij->pkj", offset, to_local[near])
            shares = np.concatenate([1 - local.sum(axis=2, keepdims=True), local], axis=2)
            best = np.arange(len(batch)), shares.min(axis=2).argmax(axis=1)
            cells[batch], at[batch] = candidates[near[best]], shares[best]
        lost = lost[at[lost].min(axis=1) < -1e-6]
        if not len(lost):
            break
    return cells, at


def inside(at: Floats) -> Floats:
    """Barycentric coordinates moved onto their cell if they lie outside it."""
    at = np.maximum(at, 0.0)
    return np.asarray(at / at.sum(axis=-1, keepdims=True))


def values_in(mesh: Mesh, cell_values: Floats, points: Floats) -> Floats:
    """The value of the cell that holds each point, whatever the shape of `points`."""
    cells, _ = locate(mesh, points.reshape(-1, mesh.dim), np.ones(len(mesh.cells), dtype=bool))
    return np.asarray(cell_values[cells].reshape(points.shape[:-1]))
