"""Published slopes and closed forms in plane strain, all with the default settings."""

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


def _models() -> dict[str, Model]:
    return {case: model("slopes", case) for case in answers("slopes")}


def _bounds(answer: dict[str, Any]) -> tuple[float, float]:
    low, high = answer.get("range") or (answer["exact"],) * 2
    return low, high


def _judge(outcomes: Mapping[str, Outcome]) -> Report:
    header = [
        "Case",
        "Expected",
        "Davis",
        "Direct",
        "Associated",
        "Off by",
        "Meshes",
        "Last change",
    ]
    report = Report("Published slopes and closed forms", [*header, "Unknowns", "Time (s)"])
    expected = answers("slopes")
    for case, outcome in outcomes.items():
        answer, safety = expected[case], outcome.safety
        low, high = _bounds(answer)
        faults, off = order_faults(safety, ORDER), None
        if (associated := safety.get("msf_associated")) is not None:
            off = associated / min(max(associated, low), high) - 1
            if abs(off) > (allowed := OF_EXACT if "exact" in answer else OF_RANGE):
                faults.append(
                    f"associated {associated:.3f} is {off:+.1%} off, beyond {allowed:.0%}"
                )
        if (exact := answer.get("exact_davis")) and (davis := safety.get("msf_davis")):
            report.notes.append(
                f"{case}: Davis is {davis / exact - 1:+.1%} from its exact {exact}."
            )
            if abs(davis / exact - 1) > OF_EXACT_DAVIS:
                faults.append(f"Davis is beyond {OF_EXACT_DAVIS:.0%} from its exact value")
        target = (
            f"{low:g} exact"
            if "exact" in answer
            else f"{low:g}"
            if low == high
            else f"{low:g} to {high:g}"
        )
        cells = [
            case,
            target,
            *factors(safety),
            shown(off, "+.1%"),
            str(len(safety.get("passes", []))),
        ]
        cells += [shown(safety.get("mesh_change"), "+.1%"), shown(safety.get("unknowns"), ",")]
        report.add([*cells, f"{outcome.seconds:.0f}"], faults)
    report.figure = _plot(outcomes)
    return report


def _plot(outcomes: Mapping[str, Outcome]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 1.8 + 0.19 * len(outcomes)), layout="constrained")
    axes, expected = figure.subplots(), answers("slopes")
    middles = []
    for y, case in enumerate(outcomes):
        low, high = _bounds(expected[case])
        middles.append(middle := (low + high) / 2)
        edges = [100 * (value / middle - 1) for value in (low, high)]
        label = None if y else "published range, or exact"
        axes.plot(
            edges,
            [y, y],
            c="0.75",
            lw=7,
            solid_capstyle="butt",
            marker="|",
            ms=9,
            mec="0.4",
            label=label,
        )
    for key, label, style in (
        ("msf_davis", "Davis", {"marker": "<", "color": "#0072b2"}),
        ("msf_associated", "associated", {"marker": "o", "color": "#d55e00"}),
        ("msf", "direct", {"marker": "+", "color": "black"}),
    ):
        values = [outcome.safety.get(key) for outcome in outcomes.values()]
        shares = 100 * (np.array(values, dtype=float) / middles - 1)
        axes.plot(shares, range(len(shares)), style["marker"], c=style["color"], ms=5, label=label)
    axes.set_yticks(range(len(outcomes)), list(outcomes), fontsize=8)
    axes.set(xlabel="ΣMsf against the middle of the published range (%)", ylim=(len(outcomes), -1))
    axes.grid(alpha=0.25)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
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
