"""Published slopes and closed forms in plane strain, each flow rule against answers of its kind."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from validation.suite import (
    Model,
    Outcome,
    Report,
    Suite,
    answers,
    factors,
    model,
    order_faults,
    shown,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OF_RANGE, OF_EXACT, OF_EXACT_DAVIS, ORDER = 0.03, 0.01, 0.02, 0.005
GAP, ROUNDING = 0.02, 0.0005  # Exact values are given to three decimals.


def _models() -> dict[str, Model]:
    return {case: model("slopes", case) for case in answers("slopes")}


def _ranges(case: str, answer: dict[str, Any]) -> dict[str, tuple[float, float]]:
    """The least and greatest answer that each rule is held against.

    Slices, charts and limit analysis stand for associated flow. Elements whose ψ is not stated
    are taken to have ψ = 0, as Griffiths and Lane's have. With φ = 0 the rules are one.
    """
    if "exact" in answer:
        return {"associated": (answer["exact"],) * 2}
    frictional = any(soil.get("phi") for soil in model("slopes", case)["materials"].values())
    values: dict[str, list[float]] = {}
    for name, fs in answer["published"].items():
        if name not in answer.get("left_out", []):
            direct = frictional and "SRM" in name and "psi=phi" not in name
            values.setdefault("direct" if direct else "associated", []).append(fs)
    return {rule: (min(found), max(found)) for rule, found in values.items()}


def _judge(outcomes: Mapping[str, Outcome]) -> Report:
    header = ["Case", "Davis", "Direct", "Associated", "Floor", "Gap", "For direct", "Off by"]
    header += ["For associated", "Off by", "Meshes", "msf_error", "Unknowns"]
    report, expected = Report("Published slopes and closed forms", header), answers("slopes")
    gaps: list[float] = []
    for case, outcome in outcomes.items():
        answer, safety = expected[case], outcome.safety
        ranges, cells = _ranges(case, answer), [case, *factors(safety)]
        faults, allowed = order_faults(safety, ORDER), OF_EXACT if "exact" in answer else OF_RANGE
        floor = safety.get("msf_floor") or 0.0
        gaps.append(1 - floor / (safety.get("msf_associated") or math.nan))
        cells += [shown(floor), shown(gaps[-1], ".1%")]
        faults += [] if -ORDER <= gaps[-1] <= GAP else [f"the floor is {gaps[-1]:.1%} under it"]
        if (exact := answer.get("exact")) and not (
            1 - OF_EXACT
        ) * exact <= floor <= exact + ROUNDING:
            faults.append(f"the floor {floor:.4f} is above the exact value, or 1 % under it")
        for rule, key in (("direct", "msf"), ("associated", "msf_associated")):
            if rule not in ranges or (found := safety.get(key)) is None:
                cells += ["", ""]
                continue
            low, high = ranges[rule]
            off = found / min(max(found, low), high) - 1
            target = f"{low:g}" + (
                f" to {high:g}" if high > low else " exact" * ("exact" in answer)
            )
            cells += [target, f"{off:+.1%}"]
            if abs(off) > allowed:
                faults.append(f"{rule} {found:.3f} is {off:+.1%} off, beyond {allowed:.0%}")
        if (exact := answer.get("exact_davis")) and (davis := safety.get("msf_davis")):
            report.notes.append(
                f"{case}: Davis is {davis / exact - 1:+.1%} from its exact {exact}."
            )
            if abs(davis / exact - 1) > OF_EXACT_DAVIS:
                faults.append(f"Davis is beyond {OF_EXACT_DAVIS:.0%} from its exact value")
        cells += [str(len(safety.get("passes", []))), shown(safety.get("msf_error"), ".1%")]
        report.add([*cells, shown(safety.get("unknowns"), ",")], faults)
    report.notes.append(
        f"Floor to associated: {np.median(gaps):.1%} at the median, {max(gaps):.1%} at most."
    )
    report.figure = _plot(outcomes)
    return report


def _plot(outcomes: Mapping[str, Outcome]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 1.8 + 0.19 * len(outcomes)), layout="constrained")
    expected = answers("slopes")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, rule, key in zip(
        panels, ("direct", "associated"), ("msf", "msf_associated"), strict=True
    ):
        for y, (case, outcome) in enumerate(outcomes.items()):
            if (ends := _ranges(case, expected[case]).get(rule)) is not None:
                shares = 100 * (
                    np.array([*ends, outcome.safety.get(key)], float) / np.mean(ends) - 1
                )
                band = axes.plot(
                    shares[:2], [y, y], "|-", c="0.75", lw=7, solid_capstyle="butt", mec="0.4"
                )
                dot = axes.plot(shares[2], y, "o", c="#d55e00", ms=5)
        axes.set(title=f"The {rule} rule", xlabel="Against the middle of its answers (%)")
        axes.grid(alpha=0.25)
    panels[0].set_yticks(range(len(outcomes)), list(outcomes), fontsize=8)
    panels[0].set_ylim(len(outcomes), -1)
    labels = ["published for that rule, or exact", "SigmaSF"]
    figure.legend([*band, *dot], labels, loc="outside upper center", ncols=2, frameon=False)
    return figure


QUICK = (
    "gl1",
    "gl4_r1",
    "gl5_L0.7",
    "acads_1a",
    "dawson",
    "loukidis1_ru",
    "trench_sand_wet",
    "vertical_cut",
)
PUBLISHED = Suite(_models, _judge, QUICK)
