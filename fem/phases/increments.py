"""Take soil through a phase in steps, where its stiffness follows its stress or its water is held.

A step is solved with fixed moduli. They are then replaced by the secants of the stress path that
was found, until the strain that the step gave is the strain that the law asks for. A step whose
moduli do not settle, or whose stress path bends, is taken again shorter.
"""

import math
from dataclasses import dataclass

import numpy as np

from fem.elements.body import Response
from fem.nonlinear.equilibrium import find_equilibrium, iterate_elastically
from fem.nonlinear.system import Control, System, Tolerance
from fem.phases.consolidation import Coupled, PoreWater
from materials.laws.reduction import Flow
from materials.laws.soil import elastic_work, secant_rows, towards
from mesh.simplex import Floats

FIRST_STEP, LEAST_STEP = 0.125, 1 / 64  # of the phase
# Of a step's strain, weighted by work: the error aimed at point by point, and in sum. A step
# with over three times as much has not settled.
SCATTER, BIAS = 0.01, 0.001
BEND = 0.2  # change of the stress rate from one step to the next
DRIFT = 0.06  # change of the compliance from one step to the next
SWEEPS = 6
SETTLING = 0.1  # moduli that do not settle in so short a step will not in a shorter one


@dataclass(frozen=True)
class Increment:
    """A step in equilibrium."""

    system: System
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
    water: PoreWater | None = None
    watched: float = math.inf  # a share of the phase, at which `seen` is kept if water is held
    seen: tuple[float, Response, Floats] | None = None  # that share, the soil and the excess
    done: float = 0.0  # the share of the phase that is in equilibrium
    error: float = 0.0  # of the phase's strain, point by point

    def apply(self, load: Floats, limit: float, least_steps: int) -> tuple[Response, Floats] | None:
        """Add the last part `load` of the system's force. Returns the response and the movement."""
        system, full, first = self.system, self.system.force, self.stress
        moved, rate = np.zeros(system.body.size), system.stiffness.solve(load, exactly=False)
        if self.water is not None:
            rate = np.zeros(system.body.size + self.water.free.sum())
        stress_rate: Floats | None = None
        last: Floats | None = None  # the moduli of the step before
        done, size = (
            0.0,
            min(FIRST_STEP if least_steps < 3 else 1.0, (0.5 if self.water else 1) / least_steps),
        )
        try:
            while True:
                size = 1 - done if done + 1.001 * size > 1 else size
                system.force = full - (1 - done - size) * load
                expected = None if stress_rate is None else size * stress_rate
                step = self._step(size, size * rate, expected, min(4 * size, 1) * limit)
                shortest = size <= LEAST_STEP
                if step is None and shortest:
                    return None
                bend = (
                    0.0 if step is None or expected is None else self._bend(step, expected, first)
                )
                restless = step is not None and not step.settled and size > SETTLING
                if step is None or restless or (not shortest and bend > 2 * BEND):
                    size /= 4 if step is None else 2
                    continue
                longest = 1 / least_steps
                if last is None:
                    longest = min(longest, size if least_steps < 3 else 2 * size)
                elif least_steps < 3:  # else the steps are short enough
                    longest = min(longest, max(size * DRIFT / self._drift(step, last), SETTLING))
                last = step.rows
                rate, stress_rate = step.move / size, (step.response.stress - self.stress) / size
                self.stress, self.peak = step.response.stress, step.peak
                self.error, moved = self.error + size * step.error, moved + step.move[: len(moved)]
                if self.water is not None and isinstance(step.system, Coupled):
                    self.water.commit(step.system, size, step.move)
                self.done = done = done + size
                if done > 1 - 1e-12:
                    return step.response, moved
                if self.water is not None and self.seen is None and done >= self.watched:
                    self.seen = done, step.response, self.water.excess
                size = min(max(size * BEND / max(bend, BEND / 2), LEAST_STEP), longest)
        finally:
            system.force = full

    def _step(
        self, size: float, move: Floats, change: Floats | None, limit: float
    ) -> Increment | None:
        """One step from guesses of its movement and change of stress."""
        step, tolerance = None, Tolerance(limit, corner=30 * limit)
        rows = self.system.soil if change is None else self._secants(self.stress + change)[0]
        trust, before = np.ones(self.peak.shape), np.zeros(self.peak.shape)
        for _ in range(SWEEPS):
            system = self.system
            system.soil = rows
            system.stiffness.follow(rows)
            if self.water is not None:
                system = self.water.coupled(system, size)
            solve = find_equilibrium if self.water is None else iterate_elastically
            control = Control.constant(self.log_msf)
            found = solve(system, self.stress, system.pair(move), control, self.flow, tolerance)
            self.system.iterations += system.iterations if self.water else 0
            if found is None and system.stiffness.follow(rows, now=True):
                continue
            if found is None:
                return step
            move, change = found.move[0], found.response.stress - self.stress
            asked, peak = self._secants(found.response.stress)
            used = self._work(rows, change)
            whole = max(float(used.sum()), (3 * limit) ** 2)  # less is the iteration's own noise
            wrong = (self._work(asked, change) - used) / whole
            # A point that asks for Et under Eur, and for Eur under Et, lies between: close in on
            # it.
            trust, before = np.where(wrong * before < 0, trust / 2, trust), wrong
            error = float(np.abs(trust * wrong).sum())
            worst = max(error / SCATTER, abs(float(wrong[trust == 1].sum())) / BIAS)
            step = Increment(system, found.response, move.copy(), asked, peak, error, worst <= 3)
            if worst <= 1:
                break
            rows = towards(rows, asked, trust)
            # Aim at the same stress: the same movement could crush soil that has stiffened.
            move[: system.body.size] *= min(self._work(rows, change).sum() / used.sum(), 2.0)
        return step

    def _secants(self, stress: Floats) -> tuple[Floats, Floats]:
        return secant_rows(self.system.soil, self.laws, self.stress, stress, self.peak)

    def _work(self, rows: Floats, change: Floats) -> Floats:
        return np.asarray(elastic_work(rows, change) * self.system.body.volumes)

    def _drift(self, step: Increment, last: Floats) -> float:
        """How wrong the moduli of the step before would have got this one's strain."""
        change = step.response.stress - self.stress
        work = self._work(step.rows, change)
        return float(np.abs(self._work(last, change) - work).sum() / (work.sum() or 1.0)) + 1e-9

    def _bend(self, step: Increment, expected: Floats, first: Floats) -> float:
        """Relative to the step's change of stress, or to a share of the phase's if that is more."""
        change = step.response.stress - self.stress
        parts = (change - expected, change, 0.2 * (self.stress - first))
        off, *wholes = (self._work(step.rows, part).sum() for part in parts)
        return math.sqrt(off / max(wholes)) if max(wholes) else 0.0
