"""The limit-equilibrium wedge of a trench model, in each of its forms."""

import math
from dataclasses import asdict
from typing import Any

from lem.wedge import Form, WedgeTrench, critical_wedge
from sigmasf.analysis.soils import Soils
from sigmasf.errors import BadKey
from sigmasf.model.schema import Model

# The first is the paper's own, and the one shown beside ΣMsf.
_METHODS: dict[str, tuple[Form, bool]] = {
    "wedge": ("printed", False),
    "wedge-integrated": ("integrated", False),
    "wedge-mobilised": ("printed", True),
    "wedge-integrated-mobilised": ("integrated", True),
}


def wedge_entries(model: Model, soils: Soils) -> list[dict[str, Any]]:
    """The "lem" list of summary.json. Refuses, by name, any input that the wedge cannot honour."""
    trench = _wedge_trench(model, soils)
    entries = []
    for method, (form, mobilised) in _METHODS.items():
        wedge = critical_wedge(trench, form, mobilised)
        values = asdict(wedge) if wedge else {"fs": None, "depth": None, "angle": None}
        values["slip_depth"] = values.pop("depth")
        entries.append({"method": method, **values})
    return entries


def _wedge_trench(model: Model, soils: Soils) -> WedgeTrench:
    trench = model.trench
    if trench is None:
        raise BadKey("zones", "limit equilibrium covers only a [trench]. Use `sigmasf run`.")
    name, top = trench.layers[0].material, 0.0
    material = model.materials[name]
    for number, layer in enumerate(trench.layers, 1):
        if (
            top < trench.depth
            and layer.material != name
            and (material.spt or model.materials[layer.material] != material)
        ):
            raise _beyond(f"trench.layers[{number}]", "a second soil above the toe")
        top += layer.thickness or 0.0
    if trench.surcharge:
        raise _beyond("trench.surcharge", "a surcharge")
    soil = soils[name]
    if soil.is_elastic:
        raise _beyond(f"materials.{name}.model", "an elastic material")
    for key in ("ru", "c_gradient", "delta_phi"):
        if getattr(material, key):
            raise _beyond(f"materials.{name}.{key}", key)
    if {"c", "phi"} & set(soil.profiles):
        raise _beyond(f"materials.{name}.spt", "a strength that varies with depth")
    return WedgeTrench(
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


def _beyond(key: str, what: str) -> BadKey:
    return BadKey(key, f"the wedge cannot take {what}. Use the finite elements of `sigmasf run`.")
