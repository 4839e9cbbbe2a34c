"""Seeded random slopes, to show that the solver ends with a collapse on cases it has never seen."""

import math
import random

from validation.suite import Model


def random_slope(seed: int) -> Model:
    """A slope of one to three layers, facing either way, dry, wet or flooded.

    Soils are frictional, cohesionless or undrained. A chart-like estimate scales their strength
    towards a factor drawn between 0.3 and 8; the true one scatters about it.
    """
    draw = random.Random(seed)
    height, angle = draw.uniform(4, 60), math.radians(draw.uniform(15, 60))
    run, depth = height / math.tan(angle), height * draw.uniform(0.3, 1.2)
    crest = height * draw.uniform(1.5, 3)
    toe, end = crest + run, crest + run + height * draw.uniform(1.5, 3)
    target = math.exp(draw.uniform(math.log(0.3), math.log(8)))
    facing = draw.choice((1, -1))

    def face(y: float) -> list[float]:
        return [toe - run * y / height if y >= 0 else end, y]

    cuts = sorted(draw.uniform(-0.9 * depth, 0.9 * height) for _ in range(draw.randrange(3)))
    levels = [-depth, *cuts, height]
    model: Model = {"format": 1, "title": f"Random slope {seed}", "materials": {}, "zones": []}
    for index in range(len(levels) - 1):
        low, high = levels[index : index + 2]
        bend = [[end, 0.0], [toe, 0.0]] if low < 0 < high else []
        polygon = [[0.0, low], face(low), *bend, face(high), [0.0, high]]
        model["zones"].append({"material": f"soil{index}", "polygon": _turned(polygon, facing)})
        model["materials"][f"soil{index}"] = _soil(draw, target, height, angle)
    if (water := draw.choice(("dry", "dry", "seeping", "ponded"))) != "dry":
        level = height * draw.uniform(0.1, 1.3)
        line = [[0.0, level], [end, level]]
        if water == "seeping":
            line = [[0.0, min(level, 0.8 * height)], [toe, -0.02 * height]]
        model["water"] = {"line": _turned(line, facing)}
    return model


def _turned(points: list[list[float]], facing: int) -> list[list[float]]:
    return [[round(facing * x, 3), round(y, 3)] for x, y in points]


def _soil(draw: random.Random, target: float, height: float, angle: float) -> Model:
    gamma, target = draw.uniform(16, 22), target * draw.uniform(0.9, 1.5)
    friction = draw.choice((0.0, 1.0, draw.uniform(0.2, 0.8), draw.uniform(0.2, 0.8)))
    phi = min(math.degrees(math.atan(friction * target * math.tan(angle))), draw.uniform(35, 48))
    rest = max(target - math.tan(math.radians(phi)) / math.tan(angle), 0.0)
    return {
        "gamma": gamma,
        "gamma_sat": gamma + draw.uniform(0, 2),
        "c": 0.0 if friction == 1 else (0.17 - 0.08 * friction) * rest * gamma * height,
        "phi": phi,
        "psi": draw.choice((0.0, 0.0, phi / 3)),
        "E": 10 ** draw.uniform(3.7, 5.3),
        "nu": draw.uniform(0.2, 0.45),
        "tension_cutoff": draw.random() < 0.5,
    }
