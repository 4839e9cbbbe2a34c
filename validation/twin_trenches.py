"""Random plane trenches with guide walls, loads and water, each written in two ways."""

from copy import deepcopy
from typing import Any

from validation.suite import Model
from validation.twin_models import Random, drawn, pick

Pair = tuple[Model, Model]


def _trench(random: Random, walled: bool | None = None) -> Model:
    """Two layers. The upper one has some cohesion, so that it bears a load."""
    depth = drawn(random, 6, 16)
    upper = {"c": drawn(random, 8, 15), "phi": drawn(random, 18, 28)}
    lower = {"c": drawn(random, 0, 6), "phi": drawn(random, 27, 36)}
    trench: dict[str, Any] = {
        "depth": depth,
        "width": pick(random, (0.6, 0.8, 1.2)),
        "slurry_gamma": drawn(random, 10.8, 12),
        "slurry_depth": drawn(random, 0, 0.5),
        "water_depth": drawn(random, 2, 4),
        "layers": [{"material": "upper", "thickness": drawn(random, 2, 4)}, {"material": "lower"}],
    }
    if pick(random, (True, False)) if walled is None else walled:
        trench["guide_wall"] = {"depth": drawn(random, 1, 1.8), "height": pick(random, (0, 0.5))}
    common = {"gamma": 18.5, "gamma_sat": 20, "E": 2e4, "nu": 0.3}
    return {
        "format": 1,
        "materials": {"upper": common | upper, "lower": common | lower},
        "trench": trench,
        "safety": {"flow": "associated"},
        "mesh": {"adapt": 3},
    }


def _with(model: Model, **keys: Any) -> Model:
    return deepcopy(model) | {"trench": deepcopy(model["trench"]) | keys}


def _rig(random: Random) -> dict[str, float]:
    return {"q": drawn(random, 15, 40), "offset": drawn(random, 0.5, 2), "width": 3}


def _strip(random: Random) -> Pair:
    model, q = _trench(random), drawn(random, 5, 20)
    return _with(model, surcharge=q), _with(model, loads=[{"q": q, "width": 1e3, "side": "both"}])


def _levels(random: Random) -> Pair:
    twin = deepcopy(model := _trench(random))
    level = twin["trench"].pop("water_depth")
    twin["trench"]["layers"] = [one | {"water_depth": level} for one in twin["trench"]["layers"]]
    return model, twin


def _flat_section(random: Random) -> Pair:
    twin = deepcopy(model := _with(_trench(random), loads=[_rig(random)]))
    trench, x, top = twin["trench"], drawn(random, -500, 500), drawn(random, -5, 90)
    left, right = x - 1.6 * trench["depth"], x + 1.6 * trench["depth"]
    levels = top, top - trench.pop("layers")[0]["thickness"], top - 1.5 * trench["depth"]
    twin["zones"] = [
        {"material": name, "polygon": [[left, low], [right, low], [right, high], [left, high]]}
        for name, high, low in zip(("upper", "lower"), levels, levels[1:], strict=False)
    ]
    water = top - trench.pop("water_depth")
    twin["water"], trench["x"] = {"line": [[left, water], [right, water]]}, x
    twin["safety"]["wall"] = "right"
    return model, twin


def _distant(random: Random) -> Pair:
    model = _trench(random)
    far = {"q": 15, "offset": 1.25 * model["trench"]["depth"], "width": 1.5}
    return model, _with(model, loads=[far])


def _other_side(random: Random) -> Pair:
    model, rig = _trench(random, walled=True), _rig(random)
    return _with(model, loads=[rig]), _with(model, loads=[rig | {"side": "left"}])


def _flooded(random: Random) -> Pair:
    """More water on ground and slurry alike changes no effective stress."""
    model = _trench(random)
    model["materials"]["lower"]["c"] += 8
    return _with(model, water_depth=-0.6), _with(model, water_depth=-drawn(random, 2, 15))


def _lost(random: Random) -> Pair:
    model, depth = _trench(random, walled=True), drawn(random, 0.6, 1.0)
    phases = [
        {"name": "rest", "type": "k0"},
        {"name": "dig", "type": "plastic", "deactivate": ["trench"]},
        {"name": "loss", "type": "plastic", "slurry_depth": depth},
        {"name": "safety", "type": "safety"},
    ]
    return _with(model, slurry_depth=depth), model | {"phases": phases}


TRENCH_TWINS = {
    "a surcharge or a strip": _strip,
    "a water table or each layer's level": _levels,
    "a trench or a flat section": _flat_section,
    "a distant load added": _distant,
    "a rig on the other side": _other_side,
    "a flood made deeper": _flooded,
    "slurry low or lost": _lost,
}
