"""A trench's layers and materials from its borehole log."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from sigmasf.errors import BadKey
from sigmasf.model.messages import refuse_keys
from sigmasf.model.schema import Layer, Material, Model, Trench, TrenchLog
from sigmasf.model.soil_kinds import kind_of
from sigmasf.tables.borehole import Log, read_log
from sigmasf.tables.strata import LoggedStratum

# The options of a log that suit each kind of soil.
_ONLY_FOR = {"phi": False, "cu": True, "PI": True, "Eu_ratio": True}  # whether clay


def with_log_layers(model: Model, trench: Trench, table: TrenchLog) -> Model:
    """One layer for each stratum. A material of the stratum's name overrides what the log gives."""
    refuse_keys(trench, "trench", ["layers"], "beside trench.log, which makes the layers")
    log = read_log(Path(table.file), table.borehole, table.sheet, own_energy=bool(table.energy))
    if not log.strata:
        raise BadKey("trench.log.file", "names no soils. Add a column 'Soil' or 'Mô tả' to it.")
    base = trench.depth + (trench.margin or 1.5 * trench.depth) / 3
    strata = [s for s in log.strata if s.top < base and s.bottom - s.top >= 0.01]
    materials = dict(model.materials)
    for name in dict.fromkeys(stratum.name for stratum in strata):
        alike = [stratum for stratum in strata if stratum.name == name]
        typed = materials[name].model_dump(exclude_unset=True) if name in materials else {}
        materials[name] = Material.model_validate(_material(table, log, alike, typed))
    layers = [
        Layer(material=s.name, thickness=None if s is strata[-1] else s.bottom - s.top)
        for s in strata
    ]
    trench = trench.model_copy(update={"layers": layers})
    return model.model_copy(update={"materials": materials, "trench": trench})


def _material(
    table: TrenchLog, log: Log, strata: list[LoggedStratum], typed: dict[str, Any]
) -> dict[str, Any]:
    name, spt = strata[0].name, typed.get("spt", {})
    heading = f"[materials.{json.dumps(name, ensure_ascii=False)}]"
    within = np.any([log.within(stratum.top, stratum.bottom) for stratum in strata], axis=0)
    material = {}
    for key in ("gamma", "gamma_sat"):
        measured = [
            weight for weight in getattr(log, key)[within].tolist() if not math.isnan(weight)
        ]
        if any(not 5 < weight < 35 for weight in measured):
            raise BadKey(
                "trench.log.file",
                f"gives '{name}' a weight of {measured[0]:g} kN/m³. Check its unit.",
            )
        if (weight := float(np.mean(measured)) if measured else getattr(table, key)) is not None:
            material[key] = weight
    material |= typed
    if "gamma" not in material:
        mend = f"Give trench.log.gamma, or gamma under {heading}."
        raise BadKey("trench.log", f"has no unit weight for '{name}'. {mend}")
    whole = {"E", "nu", "c", "phi"} <= set(typed) or typed.get(
        "model", "mohr-coulomb"
    ) != "mohr-coulomb"
    if (whole and not spt) or {"N", "file"} & set(spt):
        return material
    if not (kind := spt.get("soil") or kind_of(name)):
        raise BadKey(
            "trench.log",
            f"'{name}', from {strata[0].top:g} m, is not known as a sand or a clay. "
            f'Under {heading} give E, nu, c and phi, or spt.soil = "sand" or "clay".',
        )
    shared = table.model_dump(exclude_unset=True, exclude={"gamma", "gamma_sat"})
    clay = kind == "clay"
    shared = {key: value for key, value in shared.items() if _ONLY_FOR.get(key, clay) == clay}
    return {**material, "spt": {**shared, "soil": kind, **spt}}
