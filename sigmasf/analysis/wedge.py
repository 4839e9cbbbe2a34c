"""The limit-equilibrium wedge of a trench model, in each of its forms."""

import math
from dataclasses import asdict
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from lem.layered_wedge import LayeredTrench, layered_wedge, slabs
from lem.wedge import Form, Wedge, WedgeTrench, critical_wedge, with_mobilised_k
from sigmasf.analysis.soils import Soils
from sigmasf.errors import BadKey
from sigmasf.model.schema import Material, Model, Trench

# The first is the paper's own, and the one shown beside ΣMsf.
_METHODS: dict[str, tuple[Form, bool]] = {
    "wedge": ("printed", False),
    "wedge-integrated": ("integrated", False),
    "wedge-mobilised": ("printed", True),
    "wedge-integrated-mobilised": ("integrated", True),
}
_BEYOND = ("delta_phi", "phi_b", "c_vertical", "phi_vertical", "strength_by_angle", "shear_normal")


def wedge_entries(model: Model, trench: Trench, soils: Soils) -> list[dict[str, Any]]:
    """The "lem" list of summary.json. Refuses, by name, any input that the wedge cannot honour."""
    tops = accumulate((layer.thickness or 0.0 for layer in trench.layers), initial=0.0)
    layers = [
        (top, layer.material)
        for top, layer in zip(tops, trench.layers, strict=False)
        if top < trench.depth
    ]
    for _, name in layers:
        for key in (
            ("model",)
            if soils[name].is_elastic and not model.materials[name].shear_normal
            else _BEYOND
        ):
            if getattr(model.materials[name], key):
                what = "an elastic material" if key == "model" else key
                raise BadKey(
                    f"materials.{name}.{key}",
                    f"the wedge cannot take {what}. Use the finite elements of `sigmasf run`.",
                )
    soil, material = soils[layers[0][1]], model.materials[layers[0][1]]
    alike = all(
        name == layers[0][1]
        or (_values(model.materials[name]) == _values(material) and not material.spt)
        for _, name in layers
    )
    if (
        not alike
        or trench.surcharge
        or soil.ru
        or soil.c_gradient
        or {"c", "phi"} & set(soil.profiles)
    ):
        at = partial(layered_wedge, _layered(model, trench, soils, layers))
        found = {False: at(1.0), True: with_mobilised_k(at)}
        return [
            _entry(method, found[mobilised]) | {"layered": True}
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


def _values(material: Material) -> dict[str, Any]:
    return material.model_dump(exclude={"source"})


def _entry(method: str, wedge: Wedge | None) -> dict[str, Any]:
    values = asdict(wedge) if wedge else {"fs": None, "depth": None, "angle": None}
    values["slip_depth"] = values.pop("depth")
    return {"method": method, **values}


def _layered(
    model: Model, trench: Trench, soils: Soils, layers: list[tuple[float, str]]
) -> LayeredTrench:
    z = slabs(trench.depth)
    below = np.maximum(z - (math.inf if trench.water_depth is None else trench.water_depth), 0)
    gamma, pressure, c, phi = np.zeros((4, len(z)))
    for top, name in layers:  # each overwrites all below its top
        soil, own = soils[name], z > top
        gamma[own] = np.where(below[own] > 0, soil.gamma_sat, soil.gamma)
        c[own], phi[own] = soil.value("c", -z[own]), soil.value("phi", -z[own])
        overburden = (gamma.cumsum() - gamma / 2) * 2 * z[0]
        pressure[own] = (model.water.gamma * below if soil.ru is None else soil.ru * overburden)[
            own
        ]
    slurry = trench.slurry_gamma, trench.slurry_depth
    return LayeredTrench(
        trench.depth, trench.length or math.inf, gamma, pressure, c, phi, *slurry, trench.surcharge
    )
