"""Apply a load in steps to soil whose stiffness follows its stress.

A step is solved with fixed moduli. They are then replaced by the secants of the stress path that
was found, until the strain that the step gave is the strain that the law asks for. A step whose
moduli do not settle, or whose stress path bends, is taken again shorter.
"""

import math
from dataclasses import dataclass

import numpy as np

from fem.body import Response
from fem.equilibrium import find_equilibrium
from fem.system import Control, System, Tolerance
from materials.reduction import Flow
from materials.soil import elastic_work, secant_rows
from mesh.simplex import Floats

FIRST_STEP, LEAST_STEP = 0.25, 1 / 64  # of the phase
# Of a step's strain, weighted by work: its error point by point, and in sum.
SCATTER, BIAS = 0.03, 0.003
BEND = 0.2  # change of the stress rate from one step to the next
SWEEPS = 6


@dataclass(frozen=True)
class Increment:
    """A step in equilibrium."""

    response: Response
    move: Floats
    rows: Floats  # the soil's parameters that the law asks for over the step
    peak: Floats
    error: float  # of its strain, point by point
    settled: bool


@dataclass
class Incremental:
    """The soil of a system along one phase. Afterwards the fields hold its end."""

    system: System
    laws: Floats
    stress: Floats
    peak: Floats
    log_msf: float
    flow: Flow
    error: float = 0.0  # of the phase's strain, point by point
    steps: int = 0

    def apply(self, load: Floats, limit: float, least_steps: int) -> tuple[Response, Floats] | None:
        """Add the last part `load` of the system's force. Returns the response and the movement."""
        system, full = self.system, self.system.force
        moved, rate = np.zeros(system.body.size), system.stiffness.solve(load)
        stress_rate: Floats | None = None
        done, size = 0.0, min(FIRST_STEP, 1 / least_steps)
        try:
            while True:
                size = 1 - done if done + 1.001 * size > 1 else size
                system.force = full - (1 - done - size) * load
                step = self._step(
                    size * rate,
                    None if stress_rate is None else size * stress_rate,
                    min(4 * size, 1) * limit,
                )
                shortest = size <= LEAST_STEP
                if step is None and shortest:
                    return None
                bend = 0.0
                if step is not None and stress_rate is not None:
                    bend = self._bend(step, size * stress_rate)
                if step is None or (not shortest and (not step.settled or bend > 2 * BEND)):
                    size /= 4 if step is None else 2
                    continue
                rate, stress_rate = step.move / size, (step.response.stress - self.stress) / size
                self.stress, self.peak, moved = step.response.stress, step.peak, moved + step.move
                self.error, self.steps = self.error + size * step.error, self.steps + 1
                if (done := done + size) > 1 - 1e-12:
                    return step.response, moved
                size = min(max(size * BEND / max(bend, BEND / 2), LEAST_STEP), 1 / least_steps)
        finally:
            system.force = full

    def _step(self, move: Floats, change: Floats | None, limit: float) -> Increment | None:
        """One step from guesses of its movement and change of stress."""
        system, step = self.system, None
        rows = system.soil if change is None else self._secants(self.stress + change)[0]
        for sweep in range(SWEEPS):
            system.soil = rows
            system.stiffness.follow(rows)
            guess = np.stack([move, system.stiffness.times(move)])
            control = Control.constant(self.log_msf)
            found = find_equilibrium(
                system, self.stress, guess, control, self.flow, Tolerance(limit, corner=30 * limit)
            )
            if found is None:
                return step
            move, change = found.move[0], found.response.stress - self.stress
            asked, peak = self._secants(found.response.stress)
            used = self._work(rows, change)
            wrong = (self._work(asked, change) - used) / (used.sum() or 1.0)
            error = float(np.abs(wrong).sum())
            settled = error <= SCATTER and abs(wrong.sum()) <= BIAS
            step = Increment(found.response, move, asked, peak, error, settled)
            if settled:
                break
            # Points between loading and unloading would flip at every sweep.
            rows = asked if sweep < 2 else _between(rows, asked)
            # Aim at the same stress: the same movement could crush soil that has stiffened.
            move = move * min(self._work(rows, change).sum() / (used.sum() or 1.0), 2.0)
        return step

    def _secants(self, stress: Floats) -> tuple[Floats, Floats]:
        return secant_rows(self.system.soil, self.laws, self.stress, stress, self.peak)

    def _work(self, rows: Floats, change: Floats) -> Floats:
        return np.asarray(elastic_work(rows, change) * self.system.body.weights[:, None])

    def _bend(self, step: Increment, expected: Floats) -> float:
        change = step.response.stress - self.stress
        off, whole = (self._work(step.rows, part).sum() for part in (change - expected, change))
        return math.sqrt(off / whole) if whole else 0.0


def _between(rows: Floats, others: Floats) -> Floats:
    """The geometric mean wherever two sets of parameters differ."""
    differ, rows = rows != others, rows.copy()
    rows[differ] = np.sqrt(np.maximum(rows[differ] * others[differ], 0.0))
    return rows
