"""The right mechanism: skin and deep slides of a dam, and a small trench in a vast block."""

import math
from collections.abc import Mapping

from validation.suite import Model, Outcome, Report, Suite, factors, model, order_faults, shown

# Talbingo's steepest downstream bench falls 33.9 m in 56.8 m, and its upstream face 162 m in
# 315.5 m. Rockfill with c = 0 and φ = 45° slides on them at tan φ / tan α.
BENCH, UPSTREAM = 56.8 / 33.9, 315.5 / 162
OF_SKIN = 0.02
# The vertical-cut number of limit analysis, for the clay and slurry of trench_clay.
CRITICAL_DEPTH = 3.776 * 25 / (18 - 11)
PAST, OF_EXACT = 1.02, 0.01
DEEP = 20  # m


def _models() -> dict[str, Model]:
    dam, trench = model("slopes", "talbingo"), model("slopes", "trench_clay")
    models = {
        "talbingo": dam,
        "talbingo, upstream face": {**dam, "safety": {"face": "left"}},
        f"talbingo, min_depth = {DEEP}": {**dam, "safety": {"min_depth": DEEP}},
    }
    for margin in (20, 200, 2000):
        dug = {**trench["trench"], "depth": PAST * CRITICAL_DEPTH, "margin": margin}
        models[f"trench 2 % too deep, {margin} m block"] = {**trench, "trench": dug}
    return models


def _judge(outcomes: Mapping[str, Outcome]) -> Report:
    header = ["Case", "Expected", "Davis", "Direct", "Associated", "Slide", "Depth (m)"]
    report = Report("Mechanisms", [*header, "Infinite slope", "All reduced", "Time (s)"])
    for name, outcome in outcomes.items():
        safety, slide = outcome.safety, outcome.safety.get("mechanism") or {}
        associated, faults = safety.get("msf_associated") or math.nan, order_faults(safety, 0.005)
        if name.startswith("trench"):
            expected = f"{1 / PAST:.3f}, unstable"
            right = safety.get("stable") is False and abs(associated * PAST - 1) <= OF_EXACT
        elif "min_depth" in name:
            expected = f"below {DEEP} m"
            right = slide.get("depth", 0) >= DEEP and not slide["skin_slide"] and associated > BENCH
        else:
            skin = UPSTREAM if "upstream" in name else BENCH
            expected = f"{skin:.3f}, skin"
            right = slide.get("skin_slide", False) and abs(associated / skin - 1) <= OF_SKIN
        kind = f"{'skin, ' if slide.get('skin_slide') else ''}to the {slide.get('towards')}"
        cells = [name, expected, *factors(safety), kind, shown(slide.get("depth"), ".1f")]
        cells += [
            shown((slide.get("infinite_slope") or {}).get("fs")),
            shown(slide.get("msf_all_reduced"), ".2f"),
        ]
        report.add(
            [*cells, f"{outcome.seconds:.0f}"], faults + ([] if right else [f"not {expected}"])
        )
    return report


MECHANISMS = Suite(_models, _judge, quick=("trench 2 % too deep, 2000 m block",))
