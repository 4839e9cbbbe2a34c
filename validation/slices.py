"""Limit equilibrium against published factors, on given and on searched surfaces."""

import math
import re
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import sigmasf
from validation.suite import Check, Model, answers, model, solve, suite_of

CIRCLE = {"centre": [36.576, 27.432], "radius": 24.384}  # Fredlund and Krahn's
_NAMES = {
    "Fellenius": "fellenius",
    "Bishop": "bishop",
    "Spencer": "spencer",
    "M-P": "morgenstern-price",
}
SEARCHED = 0.02


def summary(data: Model) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        return sigmasf.lem(data, folder, pictures=False).summary


def _given(case: str, share: float) -> list[Check]:
    found = summary({**model("slopes", case), "lem": {"surfaces": [CIRCLE]}})["lem_phases"][0][
        "surfaces"
    ][0]
    published = answers("slopes")[case]["published"]
    return [
        Check.near(
            name,
            "Fredlund and Krahn (1977)",
            published[f"{name} (given surface)"],
            found["factors"][method] or math.nan,
            share,
        )
        for name, method in _NAMES.items()
    ]


def published_searches(case: str) -> dict[str, float]:
    """The published values that are limit equilibrium's, on the critical surface."""
    published = answers("slopes")[case].get("published", {})
    return {name: fs for name, fs in published.items() if not re.search("FE|given", name)}


def _searched(case: str) -> list[Check]:
    """Each value against the nearest of Bishop's circle, Spencer's circle and Spencer's least."""
    data, published = model("slopes", case), published_searches(case)
    if all("upstream" in name for name in published):
        data["safety"] = {"face": "left"}
    found = {entry["method"]: entry for entry in summary(data)["lem"]}
    ours = {
        "Bishop": found["bishop"]["fs"],
        "Spencer, circle": found["spencer"]["fs_circle"],
        "Spencer": found["spencer"]["fs"],
    }
    checks = []
    for name, fs in published.items():
        own = {
            k: v
            for k, v in ours.items()
            if v and (k.split(",")[0] in name or not re.match("Bishop \\(|Spencer", name))
        }
        method = min(own, key=lambda key: abs(own[key] - fs))
        checks.append(Check.near(method, name, fs, own[method], SEARCHED))
    return checks


def _flow_directions() -> list[Check]:
    angle, checks, origin = math.radians(25), [], "Nguyễn Huy Hùng, Bảng 3"
    table = {
        "parallel": (math.cos(angle) ** 2, math.sin(angle)),
        "horizontal": (1, math.tan(angle)),
        "vertical": (0, 1),
    }
    for flow, (head, gradient) in table.items():
        found = summary(_endless(flow))["lem"][0]
        checks += [
            Check.within(f"{flow}: h / z1", origin, head - 1e-6, head + 1e-6, found["head"] / 2),
            Check.near(f"{flow}: gradient", origin, gradient, found["gradient"], 1e-6),
        ]
    return checks


def _endless(flow: str) -> Model:
    soil = {"gamma": 20, "c": 8, "phi": 30, "E": 3e4, "nu": 0.3, "tension_cutoff": False, "k": 1e-5}
    table = {"material": "soil", "angle": 25, "depth": 2, "saturated_depth": 2, "flow": flow}
    return {"format": 1, "materials": {"soil": soil}, "infinite_slope": table}


def _long_slope() -> list[Check]:
    """A mantle 2 m deep and 300 m long, in which the seepage itself comes out parallel."""
    data, fall = _endless("parallel"), 300 * math.tan(math.radians(25))
    expected = summary(data)["lem"][0]["fs"]
    corners = np.array([[0, fall - 2], [300, -2], [300, 0], [0, fall]]).tolist()
    del data["infinite_slope"]
    data |= {
        "zones": [{"material": "soil", "polygon": corners}],
        "seepage": {
            "heads": [{"head": fall, "line": corners[::3]}, {"head": 0, "line": corners[1:3]}]
        },
        "safety": {"flow": "associated"},
        "mesh": {"size": 1.0, "adapt": 2},
    }
    return [
        Check.near(
            "associated ΣMsf",
            "the infinite slope",
            expected,
            solve(data).safety["msf"] or math.nan,
            0.03,
        )
    ]


_CASES: dict[str, Callable[[], list[Check]]] = {
    **{f"{case}, given": partial(_given, case, 0.005) for case in ("fk_dry", "fk_piezo")},
    **{f"{case}, given": partial(_given, case, 0.015) for case in ("fk_weak_dry", "fk_weak_ru")},
    **{case: partial(_searched, case) for case in answers("slopes") if published_searches(case)},
    "flow directions": _flow_directions,
    "long slope": _long_slope,
}
SLICES = suite_of(
    "Limit equilibrium",
    _CASES,
    quick=(*tuple(_CASES)[:5], "acads_1c", "loukidis1_ru", "submerged_30ft", "flow directions"),
)
