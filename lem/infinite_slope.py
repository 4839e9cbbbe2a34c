"""The factor of a slip plane parallel to an endless slope."""

import math


def infinite_slope(
    *,
    angle: float,
    c: float,
    phi: float,
    weight: float,
    pore_pressure: float = 0.0,
    submerged: bool = False,
    kh: float = 0.0,
    kv: float = 0.0,
) -> float | None:
    """F = [c + (w cos²α − u) tan φ] / (w sin α cos α), or None if nothing drives the slide.

    `weight` is that of the column above the plane and `pore_pressure` the rise from the surface
    to the plane, both in kPa; angles are in degrees. Under still water the column is buoyant.
    `kh` acts out of the slope and `kv` upwards, on the whole weight.
    """
    sin, cos = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    down, out = weight * (1 - kv), weight * kh
    if submerged:
        down, pore_pressure = down - pore_pressure, 0.0
    normal = (down * cos - out * sin) * cos - pore_pressure
    shear = (down * sin + out * cos) * cos
    if shear <= 1e-9 * weight:
        return None
    return (c + max(normal, 0.0) * math.tan(math.radians(phi))) / shear


def seepage_head(angle: float, saturated: float, flow: float) -> tuple[float, float]:
    """The pressure head on the slip plane in m, and the hydraulic gradient.

    `saturated` is the depth of wet soil above the plane; `flow` is the angle of the flow from the
    slope's outward normal, so 90° is parallel to it.
    """
    slope, turn = math.radians(angle), math.radians(flow)
    head = saturated * math.cos(slope) * math.sin(slope + turn) / math.sin(turn)
    return head, math.sin(slope) / math.sin(turn)
