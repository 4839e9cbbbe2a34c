"""Two ways to write one problem must agree, and more load or less strength must not raise ΣMsf.

Each function below draws a model and returns it with its twin.
"""

import math
import traceback
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial

import numpy as np

from validation.suite import Check, Model, Outcome, Report, Suite, solve
from validation.twin_models import (
    WATER_GAMMA,
    Random,
    drawn,
    pick,
    placed,
    random_model,
)
from validation.twin_trenches import TRENCH_TWINS, Pair

PAIRS, ORDERINGS, TRENCHES = 500, 60, 14
APART = 0.02
DRAINED = ("gravity", "loaded", "filled")


def _factor(model: Model) -> float:
    safety = solve(model).safety
    return float(safety["msf_associated"]) if safety["status"] == "collapse" else math.nan


def _mirrored(random: Random) -> Pair:
    model, across, up = random_model(random), drawn(random, -1e5, 1e5), drawn(random, -50, 900)
    twin = placed(model, lambda x: across - x, lambda y: y + up)
    twin["supports"] = {"right": model["supports"]["left"]}
    if "seismic" in model:
        twin["seismic"]["kh"] *= -1
    if "seepage" in model:
        twin["seepage"]["upstream"] = "right"
    return model, twin


def _scaled(random: Random) -> Pair:
    """Stresses grow with the lengths. So does k, which keeps the times as they are."""
    model, scale = random_model(random), pick(random, (0.3, 3.0, 8.0))
    twin = placed(model, lambda x: scale * x, lambda y: scale * y)
    twin["loads"][0]["q"] *= scale
    for soil in twin["materials"].values():
        soil |= {key: scale * soil[key] for key in ("c", "E", "k")}
    return model, twin


def _cut(random: Random) -> Pair:
    twin = deepcopy(model := random_model(random))
    ground = twin["zones"].pop()
    (_, base), (end, _) = ground["polygon"][:2]
    low, high = (end * drawn(random, 0.2, 0.8) for _ in range(2))
    twin["zones"] += [
        ground | {"polygon": [[0, base], [low, base], [high, 0], [0, 0]]},
        ground | {"polygon": [[low, base], [end, base], [end, 0], [high, 0]]},
    ]
    return model, twin


def _one_phase(random: Random) -> Pair:
    model = random_model(random, histories=("loaded", "filled"))
    return model, {key: value for key, value in model.items() if key != "phases"}


def _buoyant(random: Random) -> Pair:
    """Without an earthquake, which shakes the water in the soil too."""
    model = random_model(random, ["none"], (*DRAINED, "undrained", "consolidation"))
    model.pop("seismic", None)
    twin, level = deepcopy(model), model["zones"][0]["polygon"][2][1] + drawn(random, 0.5, 40)
    for soil in twin["materials"].values():
        soil["gamma"] = soil["gamma_sat"] = soil["gamma_sat"] - WATER_GAMMA
    return model | {"water": {"line": [[0, level], [1, level]]}}, twin


def _seeping(random: Random) -> Pair:
    model = random_model(random, ["pond"], (*DRAINED, "undrained", "consolidation"))
    twin = deepcopy(model)
    level = twin.pop("water")["line"][0][1]
    return model, twin | {
        "seepage": {"reservoir": level, "tailwater": level},
        "supports": model["supports"] | {"sealed": ["left", "right"]},
    }


def _total_stress(random: Random) -> Pair:
    """Clay with φ = 0, loaded undrained; or drained, with no pore pressure at all."""
    model = random_model(random, ("none", "line", "pond"), ["undrained"], clay=True)
    twin = deepcopy(model)
    model["safety"]["excess"], twin["phases"][1]["type"] = "undrained", "plastic"
    twin["zones"] = [zone | {"dry": True} for zone in twin["zones"]]
    return model, twin


def _footing(random: Random) -> Pair:
    """Frictional clay under a strip; its twin has su = c cos φ + s' sin φ at the factor found."""
    c, phi, k0, gamma = drawn(random, 5, 15), drawn(random, 18, 32), drawn(random, 0.6, 1), 18.0
    clay = {"gamma": gamma, "E": 1e4, "nu": 0.3, "K0": k0, "tension_cutoff": False}
    width = drawn(random, 1.5, 3)
    model: Model = {
        "format": 1,
        "materials": {"clay": clay | {"c": c, "phi": phi}},
        "zones": [{"material": "clay", "polygon": [[0, -6], [12, -6], [12, 0], [0, 0]]}],
        "water": {"line": [[0, 0], [12, 0]]},
        "loads": [{"name": "q", "line": [[0, 0], [width, 0]], "q": c * drawn(random, 2.5, 7)}],
        "phases": [
            {"name": "rest", "type": "k0"},
            {"name": "load", "type": "undrained", "activate": ["q"]},
            {"name": "safety", "type": "safety"},
        ],
        "safety": {"flow": "associated", "excess": "undrained"},
        "lem": {"compare": False},
        "mesh": {"adapt": 3},
    }
    msf, twin = _factor(model), deepcopy(model)
    reduced = math.atan(math.tan(math.radians(phi)) / msf)
    rise = (gamma - WATER_GAMMA) * (1 + k0) / 2 * math.sin(reduced)
    strength = {"c": c * math.cos(reduced), "phi": 0, "c_gradient": msf * rise}
    twin["materials"]["clay"], twin["zones"][0]["dry"] = clay | strength, True
    twin["phases"][1]["type"], twin["safety"] = "plastic", {"flow": "associated"}
    return model, twin


def _slow(random: Random) -> Pair:
    twin = deepcopy(model := random_model(random, histories=("loaded", "filled", "drawdown")))
    model["phases"][1] |= {"type": "consolidation", "days": 1e8}
    twin["phases"][1].pop("days", None)
    twin["phases"][1]["type"] = "plastic"
    return model, twin


def _fast(random: Random) -> Pair:
    model = random_model(random, histories=["undrained"])
    model["safety"]["excess"] = "undrained"
    twin = deepcopy(model)
    twin["phases"][1] |= {"type": "consolidation", "days": 1e-6}
    return model, twin


def _far_ground(random: Random) -> Pair:
    """A flat, and then a hill that is higher than the fill, of soil too strong to slide."""
    model = random_model(random, ("none", "pond"), DRAINED)
    twin, (end, base) = deepcopy(model), model["zones"][1]["polygon"][1]
    top = 1.2 * model["zones"][0]["polygon"][2][1]
    hill = [
        [end, base],
        [2 * end, base],
        [2 * end, top],
        [1.8 * end, top],
        [1.2 * end, 0],
        [end, 0],
    ]
    twin["materials"]["rock"] = twin["materials"]["ground"] | {"c": 500}
    twin["zones"].append({"material": "rock", "polygon": hill})
    return model, twin


def _millimetre(random: Random) -> Pair:
    """The water rises by a millimetre, in a phase that has its load to ramp."""
    twin = deepcopy(model := random_model(random, ["seepage"], ("consolidation", "undrained")))
    twin["phases"][1] |= {name: level + 1e-3 for name, level in model["seepage"].items()}
    return model, twin


def _hand_drawn(random: Random) -> Pair:
    """A side that leans by centimetres, and a key in the base beyond the slide's reach."""
    twin = deepcopy(model := random_model(random))
    twin["zones"][0]["polygon"][3][0] += drawn(random, -0.1, 0.1)
    ground = twin["zones"][1]["polygon"]
    (end, base), lean = ground[1], pick(random, (0, 0, 0.02, -0.02))
    ground[1:1] = [
        [end - 3, base],
        [end - 3 + lean, base - 2],
        [end - 1, base - 2],
        [end - 1, base],
    ]
    return model, twin


def _heavier(random: Random) -> Pair:
    twin = deepcopy(model := random_model(random))
    twin["loads"][0]["q"] *= drawn(random, 1.5, 6)
    return model, twin


def _weaker(random: Random) -> Pair:
    twin = deepcopy(model := random_model(random))
    soil = pick(random, list(twin["materials"].values()))
    soil[pick(random, ("c", "phi"))] *= drawn(random, 0.5, 0.9)
    return model, twin


def _shaken(random: Random) -> Pair:
    model = random_model(random)
    kh = model.get("seismic", {"kh": 0})["kh"] + drawn(random, 0.02, 0.1)
    return model, model | {"seismic": {"kh": kh}}


_TWINS: dict[str, Callable[[Random], Pair]] = {
    "mirrored and shifted": _mirrored,
    "scaled": _scaled,
    "a zone cut in two": _cut,
    "one phase or several": _one_phase,
    "still water or buoyant weight": _buoyant,
    "a line or seepage": _seeping,
    "undrained or total stress": _total_stress,
    "an undrained footing or its su": _footing,
    "slow consolidation or drained": _slow,
    "fast consolidation or undrained": _fast,
    "far ground added": _far_ground,
    "a millimetre of water added": _millimetre,
    "a leaning side and a key": _hand_drawn,
}
_ORDERINGS = {"more load": _heavier, "less strength": _weaker, "more shaking": _shaken}


def pair_of(kind: str, seed: int) -> Pair:
    return (_TWINS | _ORDERINGS | TRENCH_TWINS)[kind](np.random.default_rng(seed))


def _compared(kind: str, seed: int) -> list[Check]:
    """The twin's ΣMsf over the model's. A pair without both factors is a miss."""
    try:
        first, second = map(_factor, pair_of(kind, seed))
    except Exception as error:  # One pair must not end the others.
        return [Check(kind, traceback.format_exception_only(error)[-1].strip(), "", math.nan, 0, 0)]
    low = 0.0 if kind in _ORDERINGS else 1 - APART
    return [Check(kind, f"{first:.3f} and {second:.3f}", "", second / first, low, 1 + APART)]


def _models() -> dict[str, Model]:
    kinds = [list(_TWINS)[seed % len(_TWINS)] for seed in range(PAIRS)]
    kinds += [list(_ORDERINGS)[seed % len(_ORDERINGS)] for seed in range(ORDERINGS)]
    kinds += [list(TRENCH_TWINS)[seed % len(TRENCH_TWINS)] for seed in range(TRENCHES)]
    return {f"{kind} {n}": {"checks": partial(_compared, kind, n)} for n, kind in enumerate(kinds)}


def _judge(outcomes: Mapping[str, Outcome]) -> Report:
    report = Report("Twins", ["Kind", "Pairs", "Least change", "Median", "Greatest change"])
    for kind in _TWINS | _ORDERINGS | TRENCH_TWINS:
        checks = {name: c for name, o in outcomes.items() for c in o.checks if c.what == kind}
        if changes := [check.computed - 1 for check in checks.values()]:
            spread = (f"{x:+.2%}" for x in np.nanpercentile(changes, [0, 50, 100]))
            faults = [
                f"seed {name.rpartition(' ')[2]} gave {check.origin}"
                for name, check in checks.items()
                if not check.low <= check.computed <= check.high
            ]
            report.add([kind, str(len(changes)), *spread], faults)
    return report


QUICK = (
    "mirrored and shifted 0",
    "still water or buoyant weight 4",
    "undrained or total stress 6",
    "slow consolidation or drained 8",
    "a leaning side and a key 12",
    "more load 500",
    "a trench or a flat section 562",
)
TWINS = Suite(_models, _judge, QUICK)
