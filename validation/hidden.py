"""Seeded slopes that hide a small steep face or a thin seam, with a factor that they cannot exceed.

The large slope is safe. The small slide's factor comes from one rigid block on a plane, which is an
upper bound: Culmann's wedge for a face, and the floor of the seam for a seam.
"""

import math
import random
from collections.abc import Mapping

import numpy as np

from validation.suite import Model, Outcome, Report, Suite, shown

REQUIRED, GAMMA, COUNT = 1.3, 20.0, 50


def hidden_slope(seed: int) -> tuple[Model, float]:
    """The model, and an upper bound on its factor that is 3 to 25 % under the required one."""
    draw = random.Random(seed)
    height, phi = draw.uniform(15, 60), draw.uniform(22, 34)
    bound, tan_phi = REQUIRED * draw.uniform(0.75, 0.97), math.tan(math.radians(phi))
    run = height * draw.uniform(1.5, 1.9) / tan_phi
    toe, end, base = 1.5 * height + run, 3.5 * height + run, -0.5 * height
    small, dip = (
        height * math.exp(draw.uniform(math.log(0.015), math.log(0.1))),
        draw.uniform(65, 90),
    )
    back = small / math.tan(math.radians(dip))
    at = draw.choice((toe + draw.uniform(0.3, 1.2) * height, draw.uniform(0.4, 0.9) * height))
    # The face stands beyond the toe or behind the crest, and falls the same way as the slope.
    level = 0.0 if at > toe else height + small
    face = [[at, level], [at + back, level - small]]
    slope = [[1.5 * height, height], [toe, 0.0]]
    ground = [*slope, *face] if at > toe else [*face, *slope]
    outline = [[end, ground[-1][1]], [end, base], [0.0, base], [0.0, ground[0][1]]]
    # Culmann: the cohesion that a wedge needs at this factor.
    friction = math.atan(tan_phi / bound)
    cut = math.radians(dip)
    c = (
        bound
        * GAMMA
        * small
        * (1 - math.cos(cut - friction))
        / (4 * math.sin(cut) * math.cos(friction))
    )
    soil = {
        "gamma": GAMMA,
        "c": c,
        "phi": phi,
        "E": 30_000,
        "nu": 0.3,
        "tension_cutoff": seed % 4 < 2,
    }
    materials, zones, kind = {"soil": soil}, [("soil", ground + outline)], "face"
    if seed % 2:
        kind, soil["c"], angle = "seam", 3 * c, math.radians(draw.uniform(25, 35))
        top, foot = np.array(face)
        out = [top + share * (foot - top) for share in (0.75, 0.75 + max(0.03, 0.04 / small))]
        rises = [[point[0] - (level - point[1]) / math.tan(angle), level] for point in out]
        # It has the cohesion to stand where it comes out, and the friction that gives the bound.
        weight = GAMMA * (top[0] - rises[1][0]) * (level - out[1][1]) / 2
        length, bond = math.dist(rises[1], out[1]), 0.5 * GAMMA * (out[0][1] - out[1][1])
        needed = bound * math.tan(angle) - bond * length / (weight * math.cos(angle))
        materials["seam"] = {**soil, "c": bond, "phi": math.degrees(math.atan(needed))}
        (upper, lower), place = (point.tolist() for point in out), ground.index(face[0])
        rest = [*ground[:place], rises[1], lower, *ground[place + 1 :], *outline]
        zones = [
            ("soil", rest),
            ("seam", [rises[1], rises[0], upper, lower]),
            ("soil", [rises[0], face[0], upper]),
        ]
    facing = draw.choice((1, -1))
    return {
        "format": 1,
        "title": f"A {kind} of {small:.1f} m beside a slope of {height:.0f} m",
        "materials": materials,
        "zones": [
            {"material": name, "polygon": [[facing * x, y] for x, y in points]}
            for name, points in zones
        ],
        # The associated value is the highest, and so the likeliest to pass wrongly.
        "safety": {"required": REQUIRED, "flow": "associated", "floor": True},
    }, bound


def _judge(outcomes: Mapping[str, Outcome]) -> Report:
    header = [
        "Seed",
        "Model",
        "At most",
        "Associated",
        "Floor",
        "Outcome",
    ]
    report = Report("Small slides that hide beside a large slope", header)
    report.notes.append(f"Each must reach {REQUIRED}, and none can.")
    for seed, outcome in outcomes.items():
        (model, bound), safety = hidden_slope(int(seed)), outcome.safety
        verdict, floor = safety["load_case"]["verdict"], safety.get("msf_floor")
        faults = ["it passes"] * (verdict == "pass")
        faults += ["its floor is above an upper bound"] * ((floor or 0.0) > bound)
        cells = [seed, model["title"], f"{bound:.3f}", shown(safety["msf"]), shown(floor), verdict]
        report.add(cells, faults)
    return report


HIDDEN = Suite(
    lambda: {str(seed): hidden_slope(seed)[0] for seed in range(COUNT)}, _judge, quick=("7",)
)
