"""One step to equilibrium: elastic stiffness, Anderson mixing, and ΣMsf tied to displacement.

Displacements travel as pairs (u, K u) and are measured in the energy norm √(u·K u); residuals
likewise, as √(r·K⁻¹r). Neither depends on the fineness of the mesh.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.anderson import Anderson
from fem.body import Body, Response
from materials.reduction import Flow
from mesh.simplex import Floats

RELAXATIONS = 3  # per step
NUDGE = 0.05  # of the step, after a relaxation


def length(pair: Floats) -> float:
    """The energy norm of a pair (u, K u)."""
    return math.sqrt(abs(float(pair[0] @ pair[1])))


@dataclass
class System:
    """A body with its soil, its load and its factorised stiffness; counts the solves."""

    body: Body
    soil: Floats
    force: Floats
    solve: Callable[[Floats], Floats]
    max_iterations: int
    iterations: int = 0

    def correction(self, residual: Floats) -> Floats:
        """The pair (K⁻¹ r, r)."""
        self.iterations += 1
        return np.stack([self.solve(residual), residual])

    def respond(self, stress: Floats, step: Floats, log_msf: float, flow: Flow) -> Response:
        return self.body.respond(self.soil, stress, step, math.exp(log_msf), flow)


@dataclass(frozen=True)
class Control:
    """ln ΣMsf as a function of the step's length.

    It is `aim` at the length `reach`, falls by 1 for every `sensitivity` beyond that, and stays
    within `floor` and `ceiling`. Soil that hardly moves is so reduced to the ceiling, and soil
    that runs away regains strength until it stops: one rule for load and displacement control.
    """

    floor: float
    ceiling: float
    aim: float = 0.0
    reach: float = 0.0
    sensitivity: float = 1.0

    @classmethod
    def constant(cls, log_msf: float) -> "Control":
        return cls(log_msf, log_msf)

    def log_msf(self, moved: float) -> float:
        return max(
            self.floor, min(self.ceiling, self.aim + (self.reach - moved) / self.sensitivity)
        )


@dataclass(frozen=True)
class Tolerance:
    """Limits on the residual's norm, and on its work along the step per unit length."""

    residual: float
    work: float = math.inf


@dataclass(frozen=True)
class Step:
    """A state in equilibrium, and how it was reached."""

    move: Floats  # pair
    log_msf: float
    response: Response
    start: Floats  # the stresses from which `last_leg` led here
    last_leg: Floats

    def imbalance(self, system: System, log_msf: float, flow: Flow) -> Floats:
        """The out-of-balance force if this step had ended at another strength."""
        return self.response.force - system.respond(self.start, self.last_leg, log_msf, flow).force


def find_equilibrium(
    system: System, stress: Floats, move: Floats, control: Control, flow: Flow, limit: Tolerance
) -> Step | None:
    """Iterate from the guess `move`. Returns None, having changed nothing, if that fails.

    With ψ < φ a step may have no solution along a straight strain path, because bands switch
    between shearing and unloading. The path then gets a corner at the best iterate and goes on a
    little from there: a relaxation. Only the state at its end, in equilibrium, is returned.
    """
    mixer = Anderson(system.body.size)
    corner, extra = np.zeros(system.body.size), 0.0
    relaxations = RELAXATIONS if flow == Flow.DIRECT else 0
    patience = max(10, system.max_iterations // 10)
    best: tuple[float, Floats, Floats] = (math.inf, move, stress)
    milestone, idle = math.inf, 0
    for _ in range(system.max_iterations):
        moved, leg = length(move), move[0] - corner
        log_msf = control.log_msf(moved - extra)
        response = system.respond(stress, leg, log_msf, flow)
        correction = system.correction(system.force - response.force)
        error = length(correction)
        if not math.isfinite(error):
            return None
        if error <= limit.residual and abs(move[0] @ correction[1]) <= limit.work * (moved or 1):
            return Step(move, log_msf, response, stress, leg)
        if error < best[0]:
            best = error, move, response.stress
        milestone, idle = (error, 0) if error < 0.8 * milestone else (milestone, idle + 1)
        if idle <= patience:
            move = mixer.advance(move, correction)
            continue
        if not relaxations:
            return None
        _, move, stress = best
        corner = move[0]
        if control.floor < control.ceiling:  # keep the soil flowing, or it would merely unload
            extra += NUDGE * length(move)
            move = (1 + NUDGE) * move
        relaxations, best, milestone, idle = relaxations - 1, (math.inf, move, stress), math.inf, 0
        mixer.restart()
    return None
