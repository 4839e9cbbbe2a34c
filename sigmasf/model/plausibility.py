"""Warnings about input that is allowed but probably not meant, such as a wrong unit."""

import math
from collections.abc import Iterator

from sigmasf.language.messages import Notice, notice
from sigmasf.model.schema import Material, Model

# What weighs less than rock is seldom as stiff or as strong as this: kN/m³, and kPa.
ROCK_WEIGHT, ROCK_MODULUS, ROCK_STRENGTH = 23.0, 3e6, 1000.0
CLAY_FRICTION = 28.0  # Soil with less friction has some cohesion, or is given none at all.
HEAVY_LOAD = 3000.0  # kPa, or kN per metre: more than the highest buildings bring
STRONG_SHAKING = 0.5  # of g


def doubts(model: Model) -> list[Notice]:
    layers = model.trench.layers if model.trench else []
    used = {zone.material for zone in model.zones} | {layer.material for layer in layers}
    used |= {model.infinite_slope.material} if model.infinite_slope else set()
    used |= {name for phase in model.phases for name in phase.materials.values()}
    found = []
    for name, material in model.materials.items():
        if name not in used:
            found.append(notice("unused.material", name=name))
            continue
        for key, doubt, meant in _material_doubts(material, model.water.gamma):
            values = {"value": getattr(material, key)} | ({} if meant is None else {"meant": meant})
            found.append(notice(f"doubtful-value.{doubt}", key=f"{name}.{key}", **values))
        level, top = material.c_level, _highest_ground(model)
        if level is not None and level > top + 0.01:
            gain = material.c_gradient * (level - top)
            found.append(
                notice("doubtful-value.c-level", name=name, value=level, gain=gain, ground=top)
            )
        if material.phi_b and not _has_water(model):
            found.append(notice("unused.phi-b", name=name))
        if material.ru is not None and _has_water(model):
            found.append(notice("ru-and-water", name=name))
    found += _other_doubts(model)
    uses_ru = any(material.ru is not None for material in model.materials.values())
    if "water" in model.model_fields_set and not _has_water(model) and not uses_ru:
        mend = "trench.water_depth" if model.level_trench else "water.line"
        found.append(notice("unused.water", key=mend))
    return found


def _highest_ground(model: Model) -> float:
    return max((y for zone in model.zones for _, y in zone.polygon), default=0.0)


def _has_water(model: Model) -> bool:
    if (trench := model.level_trench) is not None:
        return any(trench.water_depth_in(layer) is not None for layer in trench.layers)
    lines = [zone.water_line for zone in model.zones] + [step.water_line for step in model.phases]
    timed = any(step.type in ("consolidation", "seepage") for step in model.phases)
    levels = any(step.reservoir is not None or step.tailwater is not None for step in model.phases)
    seeps = {"seepage", "load_cases"} & model.model_fields_set or (model.dam and model.dam.days)
    return any(
        [model.water.line, *lines, timed, levels, seeps, model.water.points, model.infinite_slope]
    )


def _material_doubts(material: Material, water: float) -> Iterator[tuple[str, str, float | None]]:
    """Each key in doubt, the kind of doubt, and the value that was probably meant."""
    is_soil = 5 <= (material.gamma or 0) < ROCK_WEIGHT and material.model != "elastic"
    if material.K is not None and material.K > 20_000:
        yield "K", "modulus-number", material.K / 100
    if material.E is None:
        pass
    elif material.E < 500:
        yield "E", "soft", material.E * 1000
    elif material.E > 2.5e8:
        yield "E", "stiff", material.E / 1000
    elif material.E >= ROCK_MODULUS and is_soil:
        yield "E", "rock", material.E / 1000
    for key in ("gamma", "gamma_sat"):
        weight = getattr(material, key)
        if weight is not None and 0 < weight < 5:
            yield key, "light", weight * 9.81
        elif weight is not None and weight > 35:
            yield key, "heavy", None
    if material.gamma_sat is not None and material.gamma_sat < max(material.gamma or 0, water):
        yield "gamma_sat", "buoyant", None
    if material.k is not None and material.k > 1:
        yield "k", "permeable", material.k / 86400
    phi, c = material.phi or 0.0, material.c or 0.0
    if 0 < phi < 1.2:
        yield "phi", "radians", math.degrees(phi)
    elif phi > 60:
        yield "phi", "friction", None
    if 0 < c < 1 and material.phi == 0 and material.c_gradient == 0:
        yield "c", "liquid", c * 98.1
    elif 0.02 <= c < 1 and phi < CLAY_FRICTION and material.c_gradient == 0:
        yield "c", "kilograms", c * 98.1
    elif c > 2000 and c > (material.E or 0) / 10:
        yield "c", "cohesion", c / 1000
    elif c >= ROCK_STRENGTH and is_soil:
        yield "c", "rock", c / 1000
    for key, most in (
        ("tensile_strength", ROCK_STRENGTH),
        ("c_gradient", 200),
        ("max_suction", 1e4),
    ):
        if is_soil and (value := getattr(material, key) or 0) >= most:
            yield key, "high", value / 1000
    if (
        phi > 0
        and material.c is not None
        and material.tensile_strength > (apex := c / math.tan(math.radians(phi)))
    ):
        yield "tensile_strength", "tension", apex


def _other_doubts(model: Model) -> Iterator[Notice]:
    if not 9.5 <= model.water.gamma <= 10.5:
        yield notice("doubtful-value.water", value=model.water.gamma)
    if model.trench is not None and 0 < (slurry := model.trench.slurry_gamma) < 9.5:
        yield notice("doubtful-value.slurry", value=slurry, meant=slurry * 9.81)
    yield from _load_doubts(model)
    heights = [y for zone in model.zones for _, y in zone.polygon]
    if heights and (height := max(heights) - min(heights)) > 2000:
        yield notice("doubtful-value.millimetres", height=height)


def _load_doubts(model: Model) -> Iterator[Notice]:
    loads = {"trench.surcharge": [model.trench.surcharge]} if model.trench else {}
    for number, plant in enumerate(model.trench.loads if model.trench else [], 1):
        loads[f"trench.loads[{number}].q"] = [plant.q]
    for number, load in enumerate(model.loads, 1):
        loads[f"loads[{number}].q"] = load.q or [0.0]
        loads[f"loads[{number}].force"] = [load.force or 0.0]
    for key, values in loads.items():
        if (least := min(values)) < 0:
            yield notice("doubtful-value.upward", key=key, value=least)
        if (most := max(map(abs, values))) >= HEAVY_LOAD:
            yield notice("doubtful-value.load", key=key, value=most, meant=most / 1000)
    shaking = {f"phases[{n}].kh": phase.kh for n, phase in enumerate(model.phases, 1)}
    if model.seismic is not None:
        shaking |= {"seismic.kh": model.seismic.kh, "seismic.kv": model.seismic.kv}
    if model.load_cases is not None:
        shaking["load_cases.kh"] = model.load_cases.kh
    for key, value in shaking.items():
        if value is not None and abs(value) > STRONG_SHAKING:
            yield notice("doubtful-value.shaking", key=key, value=value, meant=value / 9.81)
