"""Choose each step of a strength reduction, and recognise the collapse.

The yardstick is the *sensitivity*: the out-of-balance force, along the present motion, that a
unit change of ln ΣMsf would cause. Residuals and steps measured by it mean the same whatever
the stiffness, the depth of water or the size of the block around the mechanism. Changes of ΣMsf
below are changes of its logarithm, so 0.01 is 1 %.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from fem.nonlinear.equilibrium import find_equilibrium
from fem.nonlinear.system import Control, Step, System, Tolerance, length
from materials.laws.reduction import Flow
from mesh.simplex import Floats

# The size of a step.
RISE = 0.1  # The most that ΣMsf changes in a step. With more, the last step is a poor guess.
PUSH = 0.005  # Every step first tries this much more, so that a plateau is never just a guess.
LEAST_RISE = 0.1  # A short step may still gain this share of RISE, or the path would crawl.
OVERSHOOT = 1.3  # The guess allows for soil that gets softer as it nears the step's ceiling.
DEEPEST_FALL = 8.0  # In RISEs: how far a step that keeps failing looks down for a mechanism.

# After a failure, and after a success. The scale is a share of the full step.
CUT_BACK = 3  # A failed step is dear, so the next try is much shorter.
LEAST_SCALE = 1e-3  # If a step this short fails, a shorter one will too.
EASY = 60  # A step with fewer iterations could have been longer.
GROWTH_IF_EASY, GROWTH_IF_HARD = 2.0, 1.3  # A hard step is near the longest that converges.

# The sensitivity.
PROBE = (
    0.02  # It is measured by this small change of ΣMsf once the soil flows, as then it is linear.
)
LEAST_SENSITIVITY = 1e-4  # Of the load. It gives a scale while nothing yields.
LEAST_ALONG = 0.1  # Of the whole imbalance. Motion across it must not shrink the scale to nothing.

# A mechanism far smaller than the model can hide in the tolerance of a large one.
HIDDEN_FALL = 0.5  # In RISEs. Associated flow never softens, so such a fall shows that mechanism.
HIDDEN_GROWTH = 4  # The sensitivity may grow this much from there; with more it would hide again.
RECOVERED = 0.1  # In RISEs. So near its old value, ΣMsf is no longer held down by that mechanism.
STRUGGLING = 0.1  # Steps cut to this scale are no longer just too long.

# The collapse.
PLATEAU = 0.003  # ΣMsf has levelled off if it gains less over a doubling of the displacement.
FLOWING_STEPS = 3  # That many in a row give the two doublings that are compared.
MECHANISM = 4.0  # In sensitivities. A smaller displacement could be elastic.
CONTAINED = 1.5  # Flow inside elastic ground gains this much more with each doubling; a slide less.
NOISE = 0.01  # Of PLATEAU. Smaller gains are the iteration's own, and are not compared.
# Elements resist flow at constant volume a little, tetrahedra more than triangles, so ΣMsf can
# creep up for ever. Past this displacement, by dimension, the plateau may slope more and more.
LOCKING = {2: 2000.0, 3: 64.0}

# In sensitivities, so as errors of ΣMsf. Flow with ψ < φ leaves a noise that does no work, and
# Newton's method gains a digit in an iteration or two.
ASSOCIATED_TOLERANCE = Tolerance(residual=4e-3, work=5e-4)
NEWTON_TOLERANCE = Tolerance(residual=4e-4, work=2e-4)
DIRECT_TOLERANCE = Tolerance(residual=1e-2, work=1e-3)


@dataclass
class Stepper:
    """Chooses each step, retries it smaller if it fails, and recognises collapse."""

    system: System
    flow: Flow
    top: float
    least_sensitivity: float
    guide: tuple[Floats, float] | None  # a mechanism to begin along: its motion and sensitivity
    travel: list[float]  # the sum of the steps' lengths, at the start and after each
    slack: float = 1.0  # a factor on the tolerances
    sensitivity: float = 0.0
    scale: float = 1.0  # of the full step, after failures
    gain: float = 0.0  # of ln ΣMsf in the last step
    flowing: int = 0  # steps in a row that displacement ended, not the ceiling
    levels: list[float] = field(default_factory=list)
    found_hidden: bool = False  # the last step fell onto a mechanism far smaller than the model
    most_sensitivity: float = math.inf
    before_fall: tuple[float, float] | None = None  # ln ΣMsf and the travel, before that step

    def advance(self, last: Step) -> Step | None:
        """The next state in equilibrium, or None if even a tiny step finds none."""
        direction = self._direction(last)
        limit = self._tolerance().times(self.slack * self.sensitivity)
        while self.scale > LEAST_SCALE:
            control, guess = self._plan(last, direction)
            before = self.system.iterations
            step = find_equilibrium(
                self.system,
                last.response.stress,
                guess,
                control,
                self.flow,
                limit,
                self.scale < STRUGGLING,
            )
            if step is None:
                self.scale /= CUT_BACK
                continue
            easy = self.system.iterations < before + EASY
            self.scale = min(1.0, self.scale * (GROWTH_IF_EASY if easy else GROWTH_IF_HARD))
            self.gain = step.log_msf - last.log_msf
            self.flowing = self.flowing + 1 if step.log_msf < control.ceiling else 0
            self.travel.append(self.travel[-1] + length(step.move))
            self.levels.append(step.log_msf)
            if self.flow != Flow.DIRECT and self.gain < -HIDDEN_FALL * RISE:
                self.found_hidden = True
                self.before_fall = self.before_fall or (last.log_msf, self.travel[-2])
            elif self.before_fall and self._outgrew(self.before_fall[0], step):
                self.travel, self.levels, self.flowing = [self.before_fall[1]], [], 0
                self.before_fall, self.most_sensitivity, self.scale = None, math.inf, 1.0
            return step
        return None

    def _outgrew(self, fell_from: float, step: Step) -> bool:
        """Whether ΣMsf is back and steps fail, because the large mechanism is moving again.

        Short steps on quartic tetrahedra take minutes, so there halfway back is enough.
        """
        if self.system.body.mesh.order > 2 and not self.system.factorises_cheaply:
            return step.log_msf > (fell_from + min(self.levels)) / 2 and self.scale < 1
        return step.log_msf > fell_from - RECOVERED * RISE and self.scale < STRUGGLING

    def _tolerance(self) -> Tolerance:
        if self.flow == Flow.DIRECT:
            return DIRECT_TOLERANCE
        return NEWTON_TOLERANCE if self.system.factorises_cheaply else ASSOCIATED_TOLERANCE

    def _direction(self, last: Step) -> Floats:
        """The motion to expect, as a pair, for the last gain; also updates the sensitivity."""
        if self.guide is not None and not self.levels:
            motion, self.sensitivity = self.guide
            return motion
        probe = PROBE if self.flowing else RISE
        imbalance = self.system.correction(
            last.imbalance(self.system, last.log_msf + probe, self.flow)
        )
        whole, moved = length(imbalance) / probe, length(last.move)
        # Until the soil flows, its motion says little about what the next rise will bring.
        along = float(last.move[0] @ imbalance[1]) / (moved * probe) if self.flowing else whole
        self.sensitivity = max(along, LEAST_ALONG * whole, self.least_sensitivity)
        if self.found_hidden:
            # Begin again at that mechanism's scale, and keep to it, or it would hide once more.
            self.most_sensitivity = min(self.most_sensitivity, HIDDEN_GROWTH * self.sensitivity)
            self.travel, self.levels, self.flowing = [self.sensitivity], [], 0
            self.found_hidden, self.scale = False, 1.0
        self.sensitivity = min(self.sensitivity, self.most_sensitivity)
        if moved > self.least_sensitivity * RISE:
            return last.move
        self.gain = probe
        return imbalance

    def _plan(self, last: Step, direction: Floats) -> tuple[Control, Floats]:
        ceiling = min(last.log_msf + RISE * max(math.sqrt(self.scale), LEAST_RISE), self.top)
        reach = self.scale * max(self.sensitivity, self.travel[-1])  # doubles the displacement
        moved = length(direction) or 1.0
        stretch = reach / moved
        aim = min(last.log_msf + max(self.gain, 0.0) * min(stretch, 1.0) + PUSH, ceiling)
        if self.gain > 0:
            stretch = min(stretch, OVERSHOOT * (ceiling - last.log_msf) / self.gain)
        # A failure may mean that a small mechanism, hidden so far, lies well below the last state.
        fall = RISE if self.flow == Flow.DIRECT else RISE * min(1 / self.scale, DEEPEST_FALL)
        control = Control(last.log_msf - fall, ceiling, aim, reach, self.sensitivity)
        return control, stretch * direction

    def limit(self) -> tuple[float, float] | None:
        """ln ΣMsf at collapse, and its rise over the last doubling; None while it still gains."""
        total = self.travel[-1]
        flowed = total / self.sensitivity
        plateau = PLATEAU * math.sqrt(max(flowed / LOCKING[self.system.body.mesh.dim], 1.0))
        if self.flowing < FLOWING_STEPS or self.gain >= plateau or flowed < MECHANISM:
            return None
        # Associated flow settles on its one limit. Other flow peaks and then sags, but a guided
        # path comes from above and may overshoot: only the peak after its lowest state counts.
        levels = np.array(self.levels)
        if self.flow == Flow.DIRECT:
            lowest = 0 if self.guide is None else int(levels.argmin())
            levels[lowest:] = np.maximum.accumulate(levels[lowest:])
        half, quarter = np.interp([total / 2, total / 4], self.travel[1:], levels)
        rise = float(levels[-1] - half)
        # Flow that elastic ground still contains gains more with each doubling, however little.
        contained = rise > max(CONTAINED * (half - quarter), NOISE * PLATEAU)
        return (float(levels[-1]), rise) if abs(rise) < plateau and not contained else None
