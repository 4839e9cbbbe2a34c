"""A phase's name and its outcome, in the present language."""

import math
import re

from sigmasf.language import mark, tr
from sigmasf.language.messages import Notice
from sigmasf.results.records.phases import PhaseRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.result_set import ResultSet

# The names that SigmaSF gives to phases, and their parts.
_OURS = (
    mark("initial"), mark("excavation"), mark("safety"), mark("safety-left"), mark("safety-right"),
    mark("foundation"), mark("fill"), mark("during construction"), mark("end of construction"),
    mark("first filling"), mark("excess pressure"), mark("normal level"), mark("steady seepage"),
    mark("lowest level"), mark("drawdown"), mark("flood level"), mark("flood drawdown"),
    mark("failed drains"), mark("flood with failed drains"), mark("flood"), mark("earthquake"),
    mark("shaken upstream"), mark("shaken downstream"), mark("upstream"), mark("downstream"),
    mark("operation"), mark("left wall"), mark("right wall"), mark("open trench"),
    mark("face slab"),
)  # fmt: skip


class Names:
    """Translates the names of generated phases. A user's own names stay as they are."""

    def __init__(self, results: ResultSet) -> None:
        self._stages = results.summary.geometry.stages

    def of(self, name: str) -> str:
        if name not in self._stages or not self._stages[name].generated:
            return name
        return generated_name(name)


def generated_name(name: str) -> str:
    """A name that SigmaSF has given to a phase, in the present language."""
    if lift := re.fullmatch(r"fill(-\d+)", name):
        return tr("fill") + lift[1]
    return ", ".join(map(_translated, name.split(", ")))


def _translated(part: str) -> str:
    if level := re.fullmatch(r"slurry at (\S+) m", part):
        return tr("slurry at {:g} m", float(level[1]))
    return tr(part) if part in _OURS else part


def outcome(phase: PhaseRecord) -> str:
    """In a few words. Anything but equilibrium or a factor of 1 or more stands out in capitals."""
    if phase.status == "converged":
        return tr("day {:.5g}", phase.day) if phase.day else tr("converged")
    if phase.status == "no-failure":
        return tr("no failure up to ΣMsf = {:.3g}", phase.msf_reached)
    if phase.status != "collapse":
        return tr("NOT CONVERGED") if phase.status == "not-converged" else tr("NOT CALCULATED")
    if phase.type != "safety":
        return tr("UNSTABLE")
    return tr("ΣMsf = {:.3f}", phase.msf) + ("" if phase.stable else f", {tr('UNSTABLE')}")


def calls_for_action(phase: PhaseRecord | None, warning: Notice) -> bool:
    """A dam's load case is of one face by design, so leaving the other unreduced is no news."""
    of_face = isinstance(phase, SafetyRecord) and phase.combination and len(phase.unreduced) == 1
    return not (of_face and warning.code == "unreduced")


def rounded_down(floor: float) -> float:
    """To the three decimals that are printed. Rounding up would claim more than is proved."""
    return math.floor(1000 * floor + 1e-9) / 1000
