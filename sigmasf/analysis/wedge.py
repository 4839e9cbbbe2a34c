"""The limit-equilibrium wedge of a trench model, in each of its forms."""

import math
from dataclasses import asdict
from typing import Any

from lem.wedge import Form, WedgeTrench, critical_wedge
from sigmasf.errors import BadKey
from sigmasf.model.schema import Model

# The first is the paper's own, and the one shown beside ΣMsf.
_METHODS: dict[str, tuple[Form, bool]] = {
    "wedge": ("printed", False),
    "wedge-integrated": ("integrated", False),
    "wedge-mobilised": ("printed", True),
    "wedge-integrated-mobilised": ("integrated", True),
}


def wedge_entries(model: Model) -> list[dict[str, Any]]:
    """The "lem" list of summary.json. Refuses, by name, any input that the wedge cannot honour."""
    trench = _wedge_trench(model)
    entries = []
    for method, (form, mobilised) in _METHODS.items():
        wedge = critical_wedge(trench, form, mobilised)
        values = asdict(wedge) if wedge else {"fs": None, "depth": None, "angle": None}
        values["slip_depth"] = values.pop("depth")
        entries.append({"method": method, **values})
    return entries


def _wedge_trench(model: Model) -> WedgeTrench:
    trench = model.trench
    if trench is None:
        raise BadKey("zones", "limit equilibrium covers only a [trench]. Use `sigmasf run`.")
    name, top = trench.layers[0].material, 0.0
    material = model.materials[name]
    for number, layer in enumerate(trench.layers, 1):
        if top < trench.depth and model.materials[layer.material] != material:
            raise _beyond(f"trench.layers[{number}]", "a second soil above the toe")
        top += layer.thickness or 0.0
    if trench.surcharge:
        raise _beyond("trench.surcharge", "a surcharge")
    if material.c is None or material.phi is None:
        raise _beyond(f"materials.{name}.model", "an elastic material")
    for key in ("ru", "c_gradient"):
        if getattr(material, key):
            raise _beyond(f"materials.{name}.{key}", key)
    return WedgeTrench(
        depth=trench.depth,
        length=trench.length or math.inf,
        gamma=material.gamma,
        gamma_sat=material.gamma if material.gamma_sat is None else material.gamma_sat,
        c=material.c,
        phi=material.phi,
        slurry_gamma=trench.slurry_gamma,
        slurry_depth=trench.slurry_depth,
        water_depth=math.inf if trench.water_depth is None else trench.water_depth,
        water_gamma=model.water.gamma,
    )


def _beyond(key: str, what: str) -> BadKey:
    return BadKey(key, f"the wedge cannot take {what}. Use the finite elements of `sigmasf run`.")
