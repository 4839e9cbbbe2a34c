"""Check a stress field, whoever made it, and find the ΣMsf that it proves.

Nothing here is shared with the conic program. The field is evaluated at points of each cell and
edge, and its derivatives are found by differences, which are exact for a quadratic.
"""

import math

import numpy as np

from fem.floor.statics import Statics
from materials.laws.reduction import DAVIS_FLOOR
from mesh.simplex import Floats

# Of a cell's scale: the most force out of balance, and the most tension beyond the cut-off.
IMBALANCE, EXCESS = 1e-6, 2e-6
ALLOWANCE = 2e-4  # of the factor. It is taken off, as so little tension can still hold a thin slab.
UNSTRESSED = 0.01  # Only so small a Mohr's circle, on bare ground, may have that excess in shear.
LEAST = DAVIS_FLOOR  # Below this ΣMsf the solver lends soil a strength that it has not.


def proved_factor(statics: Statics, stress: Floats, most: float) -> float | None:
    """The highest ΣMsf, up to `most`, at which this effective stress is a proof; or None."""
    if not imbalance(statics, stress) <= IMBALANCE or not overstress(statics, stress, LEAST) <= 0:
        return None
    low, high = LEAST, most
    if overstress(statics, stress, most) <= 0:
        low = most
    while high > (1 + 1e-5) * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if overstress(statics, stress, middle) <= 0 else (low, middle)
    return (1 - ALLOWANCE) * low


def overstress(statics: Statics, stress: Floats, msf: float) -> float:
    """How far any control value lies beyond Mohr-Coulomb or the cut-off, in scales."""
    cohesion, sine, tensile = statics.strength(msf)
    x, y, shear = np.moveaxis(stress, 2, 0)
    centre, radius = (x + y) / 2, np.hypot((x - y) / 2, shear)
    tension = np.where(np.isfinite(cohesion), radius - centre - tensile, -np.inf)
    scale = statics.scale[:, None]
    sliding = (radius - cohesion - centre * sine) / scale - EXCESS * (radius < UNSTRESSED * scale)
    return float(np.maximum(sliding, tension / scale - EXCESS).max())


def imbalance(statics: Statics, stress: Floats) -> float:
    """The most force out of balance in a cell or on an edge, for each metre of it, in scales."""
    mesh, cells = statics.mesh, np.arange(len(stress))
    corners = mesh.corners - mesh.corners.min(axis=(0, 1))
    to_local = np.linalg.inv(corners[:, 1:] - corners[:, :1])
    x, y, shear = np.moveaxis(stress, 2, 0)
    tensors = np.array([[x + statics.pressure, shear], [shear, y + statics.pressure]])

    def total(cell: np.ndarray, points: Floats) -> Floats:
        b, c = np.einsum("ei,eij->je", points - corners[cell, 0], to_local[cell])
        a = 1 - b - c
        weights = np.stack([a * a, b * b, c * c, 2 * a * b, 2 * b * c, 2 * c * a], axis=1)
        return np.asarray(np.einsum("ijek,ek->eij", tensors[:, :, cell], weights))

    worst, step = np.zeros(len(cells)), mesh.sizes[:, None]
    for corner in range(3):
        start, end = corners[:, corner], corners[:, (corner + 1) % 3]
        change = sum(
            (total(cells, start + step * axis / 2) - total(cells, start - step * axis / 2)) @ axis
            for axis in np.eye(2)
        )
        worst = np.maximum(worst, np.abs(change - step * statics.weight).max(axis=1))

        other = mesh.neighbours[:, corner]
        joined = (other >= 0)[:, None]
        side = (mesh.corner_nodes[other] == mesh.corner_nodes[:, [(corner + 1) % 3]]).argmax(axis=1)
        applied = (
            statics.traction[:, corner] + joined[..., None] * statics.traction[other, side, ::-1]
        )
        outward = (end - start) @ [[0, -1], [1, 0]] / np.linalg.norm(end - start, axis=1)[:, None]
        for share in (0.0, 0.5, 1.0):
            point = start + share * (end - start)
            jump = total(cells, point) - joined[..., None] * total(other, point)
            left = (
                np.einsum("eij,ej->ei", jump, outward)
                + (1 - share) * applied[:, 0]
                + share * applied[:, 1]
            )
            worst = np.maximum(worst, np.abs(left * ~statics.supported[:, corner]).max(axis=1))
    return float((worst / statics.scale).max())
