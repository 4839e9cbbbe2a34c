"""The trench wedge in layered ground under a surcharge: its integrated form, summed over depth.

The effective force on the plane is shared among the layers as their vertical effective stress is.
"""

import math
from dataclasses import dataclass

import numpy as np

from lem.wedge import Wedge, depths_and_angles, least_of
from mesh.simplex import Floats

SLAB = 0.01  # m


@dataclass(frozen=True)
class LayeredTrench:
    """The soil is given at the middle of each slab, from the top. The rest is as in the wedge."""

    depth: float
    length: float
    gamma: Floats  # total
    pore_pressure: Floats
    c: Floats
    phi: Floats
    slurry_gamma: float
    slurry_depth: float
    surcharge: float


def slabs(depth: float) -> Floats:
    """The depths at which the soil is wanted."""
    count = math.ceil(depth / SLAB - 1e-9)
    return (np.arange(count) + 0.5) * depth / count


def layered_wedge(t: LayeredTrench, fs: float = 1.0) -> Wedge | None:
    """The least wedge, with K on its ends from tan φ / `fs`."""
    z, (depths, angles) = slabs(t.depth), depths_and_angles(t.depth)
    thickness, theta = t.depth / len(z), np.radians(angles)

    def down_to(values: Floats) -> Floats:
        sums = np.append(0, values.cumsum()) * thickness
        return np.asarray(np.interp(depths, np.arange(len(sums)) * thickness, sums)[:, None])

    total = t.surcharge + (t.gamma.cumsum() - t.gamma / 2) * thickness
    effective, tan_phi, h = total - t.pore_pressure, np.tan(np.radians(t.phi)), depths[:, None]
    root_k = np.tan(np.pi / 4 - np.arctan(tan_phi / fs) / 2)
    grip = (
        t.c + (root_k**2 * effective - 2 * t.c * root_k) * tan_phi
    )  # on an end, h − z times cot θ wide
    sin, cos, cot = np.sin(theta), np.cos(theta), 1 / np.tan(theta)
    weight, slurry = (
        down_to(total) * cot,
        t.slurry_gamma * np.maximum(h - t.slurry_depth, 0) ** 2 / 2,
    )
    bearing = np.maximum(effective, 1e-9)
    friction = down_to(bearing * tan_phi) / down_to(bearing)
    base = (weight * cos + slurry * sin - down_to(t.pore_pressure) / sin) * friction + down_to(
        t.c
    ) / sin
    ends = 2 * (h * down_to(grip) - down_to(grip * z)) * cot / t.length
    return least_of(base + ends, weight * sin - slurry * cos, weight, depths, angles)
