"""A SLOPE/W material as the keys of ours."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from sigmasf.geostudio.archive import NotCarried, number, text
from sigmasf.geostudio.project import GeoAnalysis

STIFFNESS = {"E": 50_000, "nu": 0.3}
# A material also holds the functions of SIGMA/W and QUAKE/W, which no factor of safety depends on.
_OF_STIFFNESS = re.compile("Young|Modulus|Gmax|GMax|GRed|Damp|Cyclic|PWP|Poisson|^K[as]|^E[A-Z]")
_OF_STRENGTH = re.compile("FnNum$|Liquef|Spatial|Suction")


def strength_of(analysis: GeoAnalysis, material: Element) -> dict[str, Any]:
    name, model, units = text(material, "Name"), text(material, "SlopeModel"), analysis.units
    given = {node.tag: text(node, ".") for node in material.iterfind("StressStrain/*")}
    given = {key: value for key, value in given.items() if value not in ("", "0", "false", "None")}
    if model not in ("MohrCoulomb", "UndrainedPhiZero", "Bedrock"):
        raise NotCarried(f"the soil '{name}' has the strength model '{model or None}'")
    if odd := [key for key in given if _OF_STRENGTH.search(key) and not _OF_STIFFNESS.search(key)]:
        raise NotCarried(f"the strength of '{name}' has '{odd[0]}'")
    gamma = round(units.weight * number(given.get("UnitWeight")), 3)
    if model == "Bedrock":
        return {"model": "elastic", "gamma": gamma or 22.0, **STIFFNESS}
    keys: dict[str, Any] = {"gamma": gamma}
    if (above := given.get("SlopeUseUnitWeightAboveWT")) == "ConstantValue":
        keys = {
            "gamma": round(units.weight * number(given.get("DryWeight")), 3),
            "gamma_sat": gamma,
        }
    elif above is not None:
        raise NotCarried(f"the weight of '{name}' above the water table is '{above}'")
    if model == "UndrainedPhiZero":
        if (varies := given.get("SlopeUndrainedStrengthModel", "Constant")) != "Constant":
            raise NotCarried(f"the undrained strength of '{name}' is '{varies}'")
        return keys | {
            "c": round(units.pressure * number(given.get("Cohesion")), 3),
            "phi": 0.0,
            **STIFFNESS,
        }
    keys |= {
        "c": round(units.pressure * number(given.get("CohesionPrime")), 3),
        "phi": number(given.get("PhiPrime")),
    }
    if phi_b := number(given.get("PhiB")):
        capped = analysis.entry("Stability").iterfind("PiezometricSurfaces/*[CapSuction='true']")
        caps = [units.pressure * abs(number(text(node, "MaxSuction"))) for node in capped]
        keys |= {} if 0 in caps else {"phi_b": phi_b, "max_suction": min(caps, default=None)}
    return keys | STIFFNESS
