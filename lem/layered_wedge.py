"""The trench wedge in layered ground under loads: its integrated form, summed over depth.

The effective force on the plane is shared among the layers as their vertical effective stress is.
"""

import math
from dataclasses import dataclass

import numpy as np

from lem.wedge import Wedge, depths_and_angles, least_of
from mesh.simplex import Floats

SLAB = 0.01  # m


@dataclass(frozen=True)
class Strip:
    """A load of q kPa on the ground, between two distances from the wall."""

    q: float
    near: float
    far: float
    length: float = math.inf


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
    surcharge: float  # with any water that stands on the ground
    strips: tuple[Strip, ...] = ()
    guide_depth: float = 0.0
    flood: Floats | float = 0.0  # the pressure of water that lies on the slurry, by slab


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
    load, on_ends = _loads(t, h * cot)
    weight = down_to(total) * cot + load
    loaded = effective + _spread(t)
    heads = np.maximum(h - t.slurry_depth, 0) ** 2 - max(-t.slurry_depth, 0) ** 2
    slurry = t.slurry_gamma * heads / 2 + down_to(t.flood + _guide_support(t, loaded))
    bearing = np.maximum(loaded, 1e-9)
    friction = down_to(bearing * tan_phi) / down_to(bearing)
    base = (weight * cos + slurry * sin - down_to(t.pore_pressure) / sin) * friction + down_to(
        t.c
    ) / sin
    ends, gain = (h * down_to(g) - down_to(g * z) for g in (grip, root_k**2 * tan_phi))
    ends = 2 * (ends + on_ends * gain) * cot / t.length
    driving = (weight * sin - slurry * cos) * (h > t.guide_depth + 1e-9)
    return least_of(base + ends, driving, weight, depths, angles)


def _loads(t: LayeredTrench, width: Floats) -> tuple[Floats, Floats]:
    """On wedges of these widths: the load per metre of panel, and its mean on their ends."""
    load, on_ends = np.zeros((2, *width.shape))
    for strip in t.strips:
        force = strip.q * (np.clip(width, strip.near, strip.far) - strip.near)
        load += force * (strip.length / t.length if strip.length < t.length else 1.0)
        on_ends += force / width * (strip.length >= t.length)
    return load, on_ends


def _spread(t: LayeredTrench) -> Floats:
    """The strips' vertical stress at the wall. Each part reaches it at the depth of its offset."""
    z, stress = slabs(t.depth), np.zeros(len(t.gamma))
    for strip in t.strips:
        within = np.clip(z, strip.near, strip.far) - strip.near
        stress += strip.q * within / z / (1 + z / strip.length)
    return stress


def fluid_pressure(t: LayeredTrench) -> Floats:
    """The pressure in the trench."""
    return np.asarray(t.slurry_gamma * np.maximum(slabs(t.depth) - t.slurry_depth, 0) + t.flood)


def _guide_support(t: LayeredTrench, effective: Floats) -> Floats:
    """The guide wall makes the fluid's pressure up to the active one of unreduced soil."""
    root_k = np.tan(np.pi / 4 - np.radians(t.phi) / 2)
    active = t.pore_pressure + np.maximum(root_k**2 * effective - 2 * t.c * root_k, 0)
    return np.asarray(np.maximum(active - fluid_pressure(t), 0) * (slabs(t.depth) < t.guide_depth))


def layer_support(t: LayeredTrench, top: float, bottom: float) -> float | None:
    """The least F at which the slurry bears the active thrust between `top` and a depth in a layer.

    Every wedge starts at the ground, so strong soil above can hide a layer that runs by itself.
    Here the soil above only weighs on it. None if the layer stands at any strength.
    """
    z = slabs(t.depth)
    inside = (z > max(top, t.guide_depth)) & (z < bottom)
    if not inside.any():
        return None
    vertical, c, tan_phi = _silo_stress(t)[inside], t.c[inside], np.tan(np.radians(t.phi[inside]))
    net = (fluid_pressure(t) - t.pore_pressure)[inside]

    def stands(fs: float) -> bool:
        root_k = np.tan(np.pi / 4 - np.arctan(tan_phi / fs) / 2)
        return bool((net - root_k**2 * vertical + 2 * c / fs * root_k).cumsum().min() >= 0)

    low, high = 1e-3, 1e3
    if stands(high) or not stands(low):
        return None if stands(high) else 0.0
    for _ in range(30):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if stands(middle) else (low, middle)
    return low


def _silo_stress(t: LayeredTrench) -> Floats:
    """Vertical effective stress, less what friction on the panel's two ends carries.

    It obeys dσ/dz = γ' − σ sin 2φ / L, as in Schneebeli's silo. Cohesion is not counted on.
    """
    thickness = t.depth / len(t.gamma)
    free = t.surcharge + (t.gamma.cumsum() - t.gamma / 2) * thickness - t.pore_pressure
    free = free + _spread(t)
    kept = np.exp(-np.sin(np.radians(2 * t.phi)) * thickness / t.length)
    stress, found = 0.0, []
    for gain, share in zip(np.diff(free, prepend=0.0).tolist(), kept.tolist(), strict=True):
        stress = max(stress * share + gain, 0.0)
        found.append(stress)
    return np.array(found)
