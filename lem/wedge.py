"""The 3D wedge behind a slurry trench, after Nguyễn Cảnh Thái and Tô Quang Trung.

A prism of depth h and length L slides into the trench on a plane at θ to the horizontal, held
by the slurry, by shear on that plane and by shear on its two triangular ends:

    F = (T + 2 Sn tan φ + 2 Cs) / (W sin θ − P cos θ)

docs/trench.md defines the forces. Units are kN, m, kPa and degrees.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mesh.simplex import Floats

Form = Literal["printed", "integrated"]
"""How the thrust Sn on an end is found: as the paper prints it, or by integrating the pressure."""

DEPTH_STEP = 0.1  # m, as in the paper
ANGLE_STEP = 0.05  # degrees


@dataclass(frozen=True)
class WedgeTrench:
    """A trench in one soil. An infinite length is plane strain; an infinite water depth, dry."""

    depth: float
    length: float
    gamma: float
    gamma_sat: float
    c: float
    phi: float
    slurry_gamma: float
    slurry_depth: float = 0.0
    water_depth: float = math.inf
    water_gamma: float = 9.81


@dataclass(frozen=True)
class Wedge:
    """The critical wedge: its factor, its depth in metres and its base angle in degrees."""

    fs: float
    depth: float
    angle: float


def critical_wedge(
    trench: WedgeTrench, form: Form = "printed", mobilised: bool = False
) -> Wedge | None:
    """The wedge with the least factor, or None if the slurry alone holds every wedge.

    The earth pressure on the ends takes K from the full φ, as the paper does, or if `mobilised`
    from the φ that the factor itself leaves, as the paper describes.
    """

    def at(fs: float) -> Wedge | None:
        k = math.tan(math.pi / 4 - math.atan(math.tan(math.radians(trench.phi)) / fs) / 2) ** 2
        depths, angles = depths_and_angles(trench.depth)
        return least_of(
            *_forces(trench, form, k, depths[:, None], np.radians(angles)), depths, angles
        )

    return with_mobilised_k(at) if mobilised else at(1.0)


def with_mobilised_k(at: Callable[[float], Wedge | None]) -> Wedge | None:
    """The wedge whose factor is the one that its K was found with."""
    wedge = at(1.0)
    if wedge is None or wedge.fs <= 0:
        return wedge
    from scipy.optimize import brentq

    def gap(fs: float) -> float:
        return (at(fs) or wedge).fs - fs  # K does not change which wedges are driven

    # K lies between 0 and 1, so the factor is bounded and equals its own trial value somewhere.
    low, high = 1e-6, 1e6
    return at(low if gap(low) <= 0 else brentq(gap, low, high))


def depths_and_angles(depth: float) -> tuple[Floats, Floats]:
    count = math.ceil(depth / DEPTH_STEP - 1e-9)
    return np.minimum(DEPTH_STEP * np.arange(1, count + 1), depth), np.arange(
        ANGLE_STEP, 90, ANGLE_STEP
    )


def least_of(
    resisting: Floats, driving: Floats, weight: Floats, depths: Floats, angles: Floats
) -> Wedge | None:
    """The weakest of the wedges whose forces are given by depth and angle."""
    factors = np.full(driving.shape, np.inf)
    np.divide(resisting, driving, out=factors, where=driving > 1e-9 * weight)
    least = factors.min()
    if math.isinf(least):
        return None
    # Of equally weak wedges, as in an endless trench in dry sand, show the deepest.
    row, column = np.argwhere(factors <= least + 1e-12)[-1]
    return Wedge(max(float(least), 0.0), round(float(depths[row]), 6), float(angles[column]))


def _forces(
    t: WedgeTrench, form: Form, k: float, h: Floats, theta: Floats
) -> tuple[Floats, Floats, Floats]:
    """What resists, what drives, and the weight, per metre of length, by depth and angle."""
    n = np.maximum(1 - t.water_depth / h, 0)
    m = np.maximum(1 - t.slurry_depth / h, 0)
    sin, cos, cot = np.sin(theta), np.cos(theta), 1 / np.tan(theta)
    tan_phi = math.tan(math.radians(t.phi))

    weight = (t.gamma * (1 - n**2) + t.gamma_sat * n**2) * h**2 * cot / 2
    slurry = t.slurry_gamma * (m * h) ** 2 / 2
    uplift = t.water_gamma * (n * h) ** 2 / (2 * sin)
    base = (weight * cos + slurry * sin - uplift) * tan_phi + t.c * h / sin

    moist, relief = (1 + 3 * n**2 - 4 * n**3, 1 + n**2) if form == "printed" else (1 - n**3, 1.0)
    overburden = (t.gamma * moist + (t.gamma_sat - t.water_gamma) * n**3) * h**3 / 6
    thrust = (k * overburden - t.c * math.sqrt(k) * relief * h**2) * cot
    ends = 2 * (thrust * tan_phi + t.c * h**2 * cot / 2) / t.length

    return base + ends, weight * sin - slurry * cos, weight
