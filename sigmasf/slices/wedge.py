"""The limit-equilibrium wedge of a trench model, in each of its forms."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lem.layered_wedge import (
    LayeredTrench,
    Strip,
    fluid_pressure,
    layer_support,
    layered_wedge,
    slabs,
)
from lem.wedge import Form, Wedge, WedgeTrench, critical_wedge, with_mobilised_k
from sigmasf.errors import BadKey
from sigmasf.language.messages import Notice, Value, notice, word
from sigmasf.model.schema import Material, Model, Trench
from sigmasf.model.soils import Soils
from sigmasf.results.records.slices import LayerSupport, WedgeRecord
from sigmasf.sites.trench import tops

# The first is the paper's own, and the one shown beside ΣMsf.
_METHODS: dict[str, tuple[Form, bool]] = {
    "wedge": ("printed", False),
    "wedge-integrated": ("integrated", False),
    "wedge-mobilised": ("printed", True),
    "wedge-integrated-mobilised": ("integrated", True),
}
WEAKER = 0.9  # of the wedge's factor; a layer nearer to it than that tells nothing new
_BEYOND = ("delta_phi", "phi_b", "c_vertical", "phi_vertical", "strength_by_angle", "shear_normal")


def obstacle(model: Model, trench: Trench, soils: Soils) -> tuple[str, Value] | None:
    """The first key under [materials] that the wedge cannot honour, and what that key gives."""
    for _, name, _ in _layers(trench):
        material = model.materials[name]
        if soils[name].is_elastic and not material.shear_normal:
            return f"{name}.model", word("elastic-material")
        for key in _BEYOND:
            if getattr(material, key):
                return f"{name}.{key}", key
    return None


def wedge_entries(model: Model, trench: Trench, soils: Soils) -> list[WedgeRecord]:
    """The "lem" list of summary.json. Refuses, by name, any input that the wedge cannot honour."""
    if (refused := obstacle(model, trench, soils)) is not None:
        raise BadKey(
            f"materials.{refused[0]}",
            f"the wedge cannot take {refused[1]}. Use the finite elements of `sigmasf run`.",
        )
    layers = _layers(trench)
    soil = soils[layers[0][1]]
    alike = len(_strata(model, layers)) == 1
    if (
        not alike
        or trench.surcharge
        or trench.guide_wall
        or trench.loads
        or (trench.water_depth or 0.0) < 0
        or any(layer.water_depth is not None for layer in trench.layers)
        or soil.ru is not None
        or soil.c_gradient
        or {"c", "phi"} & set(soil.profiles)
    ):
        at = partial(_least_wedge, _sides(model, trench, soils))
        found = {False: at(1.0), True: with_mobilised_k(at)}
        return [
            _entry(method, found[mobilised]).model_copy(update={"layered": True})
            for method, (_, mobilised) in _METHODS.items()
        ]
    uniform = WedgeTrench(
        depth=trench.depth,
        length=trench.length or math.inf,
        gamma=soil.gamma,
        gamma_sat=soil.gamma_sat,
        c=soil.c,
        phi=soil.phi,
        slurry_gamma=trench.slurry_gamma,
        slurry_depth=trench.slurry_depth,
        water_depth=math.inf if trench.water_depth is None else trench.water_depth,
        water_gamma=model.water.gamma,
    )
    return [_entry(method, critical_wedge(uniform, *how)) for method, how in _METHODS.items()]


def support_entries(model: Model, trench: Trench, soils: Soils) -> list[LayerSupport]:
    """The "layer_support" list of summary.json: what the wedge does not see."""
    layers = _layers(trench)
    sides, strata = _sides(model, trench, soils), _strata(model, layers)
    bottoms = [stratum.top for stratum in strata[1:]] + [trench.depth]
    alone = [
        LayerSupport(material=name, top=top, bottom=bottom, fs=_least_support(sides, top, bottom))
        for (top, name, _), bottom in list(zip(strata, bottoms, strict=True))[1:]
    ]
    return [*alone, *_inflows(trench, soils, sides[0]), *_blow_outs(model, trench, soils, sides[0])]


def _inflows(trench: Trench, soils: Soils, ground: LayeredTrench) -> Iterator[LayerSupport]:
    """Where the pore water presses harder than the slurry, no strength holds the wall's skin."""
    z, layers = slabs(trench.depth), _layers(trench)
    pull = (ground.pore_pressure - fluid_pressure(ground)) * (z > ground.guide_depth)
    for layer, bottom in zip(layers, [*(one.top for one in layers[1:]), math.inf], strict=True):
        soil = soils[layer.material]
        apex = ground.c / np.maximum(np.tan(np.radians(ground.phi)), 1e-9)
        torn = z[
            (z > layer.top) & (z < bottom) & (pull > np.minimum(apex, soil.tensile_strength) + 1e-6)
        ]
        if torn.size:
            top, end = round(float(torn[0] - z[0]), 2), round(float(torn[-1] + z[0]), 2)
            yield LayerSupport(material=layer.material, top=top, bottom=end, fs=0.0, kind="inflow")


def _blow_outs(
    model: Model, trench: Trench, soils: Soils, ground: LayeredTrench
) -> Iterator[LayerSupport]:
    """The plug between the floor and a deeper layer's water, held by its weight and cohesion."""
    down, grip = float(fluid_pressure(ground)[-1]), 0.0
    around = 2 / trench.width + 2 / (trench.length or math.inf)
    for (upper, lower), ends in zip(pairwise(trench.layers), pairwise(tops(trench)), strict=False):
        if (top := ends[1]) < trench.depth:
            continue
        soil, thickness = soils[upper.material], top - max(ends[0], trench.depth)
        down += min(soil.gamma, soil.gamma_sat) * thickness
        grip += around * thickness * float(soil.value("c", np.array([thickness / 2 - top]))[0])
        level = trench.water_depth_in(lower)
        lift = 0.0 if level is None else model.water.gamma * (top - level) - down
        if lift > 0 and math.isfinite(grip):
            yield LayerSupport(
                material=lower.material, top=trench.depth, bottom=top, fs=grip / lift, kind="floor"
            )


def least_factor(model: Model, trench: Trench, soils: Soils) -> float:
    """Of the integrated wedge and of each layer on its own; infinite if the slurry holds all."""
    wedge = _least_wedge(_sides(model, trench, soils))
    factors = [layer.fs for layer in support_entries(model, trench, soils)] + [
        wedge.fs if wedge else None
    ]
    return min((fs for fs in factors if fs is not None), default=math.inf)


def _least_wedge(sides: list[LayeredTrench], fs: float = 1.0) -> Wedge | None:
    """A wedge as short as a heavy load may be weaker than one as long as the panel."""
    found = (
        layered_wedge(replace(side, length=length), fs)
        for side in sides
        for length in {side.length, *(min(strip.length, side.length) for strip in side.strips)}
    )
    return min(filter(None, found), key=lambda wedge: wedge.fs, default=None)


def _least_support(sides: list[LayeredTrench], top: float, bottom: float) -> float | None:
    factors = (layer_support(side, top, bottom) for side in sides)
    return min((fs for fs in factors if fs is not None), default=None)


def support_warnings(layers: list[LayerSupport], wedges: list[WedgeRecord]) -> list[Notice]:
    wedge = next(entry.fs for entry in wedges if entry.method == "wedge-integrated")
    weakest = min(
        layers, key=lambda layer: math.inf if layer.fs is None else layer.fs, default=None
    )
    if (
        weakest is None
        or weakest.fs is None
        or weakest.fs >= WEAKER * (math.inf if wedge is None else wedge)
    ):
        return []
    if weakest.kind == "inflow":
        return [notice("water-enters.wedge", top=weakest.top, bottom=weakest.bottom)]
    if weakest.kind == "floor":
        return [notice("weak-layer.floor", material=weakest.material, fs=weakest.fs)]
    return [notice("weak-layer", material=weakest.material, top=weakest.top, fs=weakest.fs)]


class _Reached(NamedTuple):
    """A layer that the trench reaches."""

    top: float  # depth
    material: str
    water_depth: float  # infinite if it is dry


def _layers(trench: Trench) -> list[_Reached]:
    waters = (math.inf if w is None else w for w in map(trench.water_depth_in, trench.layers))
    found = map(_Reached, tops(trench), (layer.material for layer in trench.layers), waters)
    return [layer for layer in found if layer.top < trench.depth]


def _strata(model: Model, layers: list[_Reached]) -> list[_Reached]:
    """The layers without those that only go on with the soil and the water above them."""

    def alike(upper: _Reached, lower: _Reached) -> bool:
        first, second = model.materials[upper.material], model.materials[lower.material]
        same = first is second or (_values(first) == _values(second) and not first.spt)
        return same and upper.water_depth == lower.water_depth

    return layers[:1] + [lower for upper, lower in pairwise(layers) if not alike(upper, lower)]


def _values(material: Material) -> dict[str, Any]:
    return material.model_dump(exclude={"source"})


def _entry(method: str, wedge: Wedge | None) -> WedgeRecord:
    if wedge is None:
        return WedgeRecord(method=method, fs=None, angle=None, slip_depth=None)
    return WedgeRecord(method=method, fs=wedge.fs, angle=wedge.angle, slip_depth=wedge.depth)


def _sides(model: Model, trench: Trench, soils: Soils) -> list[LayeredTrench]:
    """The ground behind each wall, or behind one if they are alike."""
    z, water = slabs(trench.depth), model.water.gamma
    pond = max(-(trench.water_depth or 0.0), 0.0)  # its depth on the ground
    gamma, pressure, c, phi = np.zeros((4, len(z)))
    for top, name, level in _layers(trench):  # each overwrites all below its top
        soil, in_layer, below = soils[name], z > top, np.maximum(z - level, 0)
        gamma[in_layer] = np.where(below[in_layer] > 0, soil.gamma_sat, soil.gamma)
        c[in_layer], phi[in_layer] = soil.value("c", -z[in_layer]), soil.value("phi", -z[in_layer])
        overburden = water * pond + (gamma.cumsum() - gamma / 2) * 2 * z[0]
        pressure[in_layer] = (water * below if soil.ru is None else soil.ru * overburden)[in_layer]
    ground = LayeredTrench(
        trench.depth, trench.length or math.inf, gamma, pressure, c, phi,
        trench.slurry_gamma, trench.slurry_depth, trench.surcharge + water * pond,
        guide_depth=trench.guide_wall.depth if trench.guide_wall else 0.0,
        flood=water * (pond + np.minimum(z, trench.slurry_depth)) * (pond > trench.rim),
    )  # fmt: skip
    strips = (
        tuple(
            Strip(load.q, load.offset, load.offset + load.width, load.length or math.inf)
            for load in trench.loads
            if load.side in (side, "both")
        )
        for side in ("left", "right")
    )
    return [replace(ground, strips=on_side) for on_side in dict.fromkeys(strips)]
