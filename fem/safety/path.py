"""Reduce strength along a path of equilibrium states until the soil flows without end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from fem.elements.body import Body, Response
from fem.model.state import State
from fem.nonlinear.system import Step, System
from fem.safety.stepper import LEAST_SENSITIVITY, Stepper
from materials.laws.reduction import Flow
from mesh.simplex import Floats

Status = Literal["collapse", "no-failure", "not-converged"]

LEAST_MSF = 0.02  # Soil that needs over 50 times its strength is taken to have no equilibrium.
MAX_STEPS = 200  # A collapse takes a few dozen, so a path with more is going nowhere.
BUDGET = 40  # iterations for the whole path, in limits of one step


@dataclass(frozen=True)
class Start:
    """A state in equilibrium from which to reduce."""

    stress: Floats
    msf: float
    load: float  # energy norm of the load that brought the soil here
    travel: float = 0.0  # and of the plastic flow that it caused

    @classmethod
    def of(cls, state: State, body: Body) -> "Start":
        return cls(
            body.gathered(state.stress, state.structure), state.msf, state.load, state.travel
        )


@dataclass
class ReductionPath:
    """The outcome of one reduction. `msf` is set for a collapse only."""

    response: Response
    displacement: Floats  # since the start
    status: Status = "not-converged"
    msf: float | None = None
    curve: list[tuple[float, float]] = field(default_factory=list)  # (largest movement, ΣMsf)
    move: Floats | None = None  # the last step, as a pair
    sensitivity: float = 0.0
    creep: float = 0.0  # of ln ΣMsf, over the last doubling of the displacement
    uncapped: float | None = None  # ΣMsf as found, if a bound has since lowered it

    def capped(self, most: float) -> "ReductionPath":
        if self.msf is None or self.msf <= most:
            return self
        return replace(self, msf=most, uncapped=self.uncapped or self.msf)

    def times(self, share: float) -> "ReductionPath":
        """With every ΣMsf in that ratio."""
        msf, uncapped = (value and share * value for value in (self.msf, self.uncapped))
        curve = [(moved, share * level) for moved, level in self.curve]
        return replace(self, msf=msf, uncapped=uncapped, curve=curve)

    @property
    def sag(self) -> float:
        """The share of its peak that ΣMsf lost as the soil flowed on."""
        return max(1 - self.curve[-1][1] / self.msf, 0.0) if self.msf else 0.0

    @property
    def reached(self) -> float:
        """The highest ΣMsf at which equilibrium was found."""
        return max(msf for _, msf in self.curve)


def reduce_strength(
    system: System,
    start: Start,
    flow: Flow,
    highest: float,
    report: Callable[[float], None],
    guide: ReductionPath | None = None,
    slack: float = 1.0,
) -> ReductionPath:
    """Follow the path from `start` to collapse, or to ΣMsf = `highest`.

    With a `guide`, the soil is pushed along that path's mechanism from the first step.
    `slack` multiplies the tolerances.
    """
    still = np.zeros((2, system.body.size))
    log_msf, top = math.log(start.msf), math.log(highest)
    response = system.respond(start.stress, still[0], log_msf, flow)
    step = Step(still, log_msf, response, start.stress, still[0])
    path = ReductionPath(response, still[0], curve=[(0.0, start.msf)])
    motion = None if guide is None or guide.move is None else (guide.move, guide.sensitivity)
    stepper = Stepper(
        system, flow, top, LEAST_SENSITIVITY * start.load, motion, [start.travel], slack
    )
    budget = system.iterations + BUDGET * system.max_iterations
    for _ in range(MAX_STEPS):
        if step.log_msf >= top:
            path.status = "no-failure"
            break
        if system.iterations > budget or step.log_msf < math.log(LEAST_MSF):
            break
        if (following := stepper.advance(step)) is None:
            break
        step = following
        path.response, path.displacement = step.response, path.displacement + step.move[0]
        movement = np.linalg.norm(system.body.to_nodes(path.displacement), axis=1).max()
        path.curve.append((float(movement), math.exp(step.log_msf)))
        report(math.exp(step.log_msf))
        if (limit := stepper.limit()) is not None:
            path.status, path.msf, path.creep = "collapse", math.exp(limit[0]), limit[1]
            break
    path.move, path.sensitivity = step.move, stepper.sensitivity
    return path
