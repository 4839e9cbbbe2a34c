"""Changes to a model that must not change its associated ΣMsf."""

from collections.abc import Callable, Mapping
from copy import deepcopy

from validation.suite import Model, Outcome, Report, Suite, model, shown

SETTINGS, PLACEMENT = 0.005, 0.015


def _stiffer(data: Model) -> None:
    for material in data["materials"].values():
        material["E"] *= 100


def _patient(data: Model) -> None:
    data["safety"]["max_iterations"] = 4000


def _deeper(data: Model) -> None:
    crest = max(y for zone in data["zones"] for _, y in zone["polygon"])
    data["water"]["line"] = [[x, crest + 50 * (y - crest)] for x, y in data["water"]["line"]]


def _moved(
    data: Model, sign: float = 1, east: float = 583_211.37, north: float = 2_311_540.81
) -> None:
    lines = [zone["polygon"] for zone in data["zones"]] + [
        load["line"] for load in data.get("loads", [])
    ]
    for line in [*lines, data.get("water", {}).get("line", [])]:
        line[:] = [[sign * x + east, y + north] for x, y in line]


def _mirrored(data: Model) -> None:
    _moved(data, -1, 0, 0)
    if "seismic" in data:
        data["seismic"]["kh"] *= -1


_CHANGES: dict[str, tuple[Callable[[Model], None], float]] = {
    "E × 100": (_stiffer, SETTINGS),
    "iteration limit × 10": (_patient, SETTINGS),
    "water above × 50": (_deeper, SETTINGS),
    "mirrored": (_mirrored, PLACEMENT),
    "map coordinates": (_moved, PLACEMENT),
}
_SUBMERGED = ("submerged_30ft", "gl5_L-0.2")
_CASES = (*_SUBMERGED, "gl1", "acads_1c", "acads_4", "gl4_r0.5", "loukidis1_dry", "talbingo")


def _models() -> dict[str, Model]:
    models = {}
    for case in _CASES:
        models[case] = {**model("slopes", case), "safety": {"flow": "associated"}}
        for name, (change, _) in _CHANGES.items():
            if change is not _deeper or case in _SUBMERGED:
                change(changed := deepcopy(models[case]))
                models[f"{case}, {name}"] = changed
    return models


def _judge(outcomes: Mapping[str, Outcome]) -> Report:
    report = Report("Changes that must not matter", ["Case", "Associated", "Change", "Allowed"])
    for name, outcome in outcomes.items():
        case, _, change = name.partition(", ")
        msf, first = outcome.safety["msf"], outcomes.get(case, outcome).safety["msf"]
        if msf is None or first is None:
            report.add([name, shown(msf), "", ""], ["no collapse was found"])
        elif not change or case not in outcomes:
            report.add([name, shown(msf, ".4f"), "", ""], [])
        else:
            moved, allowed = msf / first - 1, _CHANGES[change][1]
            faults = [f"ΣMsf moved by {moved:+.2%}"] if abs(moved) >= allowed else []
            report.add([name, shown(msf, ".4f"), f"{moved:+.2%}", f"{allowed:.1%}"], faults)
    return report


INVARIANCE = Suite(_models, _judge, ("submerged_30ft", *(f"submerged_30ft, {c}" for c in _CHANGES)))
