"""The three flow rules on one mesh: the direct value, with Davis below and associated above."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fem.elements.strains import shear_strain
from fem.nonlinear.system import System
from fem.safety.path import LEAST_MSF, ReductionPath, Start, reduce_strength
from materials.laws.reduction import DAVIS_FLOOR, Flow, davis_from_associated, reduced_strength
from materials.laws.soil import COHESION, HELD, SIN_PSI, SKEMPTON, TAN_PHI
from materials.laws.stress import deviator

HEADROOM = 1.015  # over the associated ΣMsf: room for the tolerances of both rules


@dataclass
class FlowRules:
    """Runs each rule at most once, and takes from the associated path what follows from it."""

    system: System
    highest: float
    report: Callable[[Flow, float], None]
    slack: float = 1.0  # a factor on the tolerances

    def associated(self, start: Start) -> ReductionPath:
        return self._reduce(start, Flow.ASSOCIATED, self.highest)

    def davis(self, start: Start, associated: ReductionPath | None) -> ReductionPath:
        if associated is not None and associated.msf is not None:
            if self.coincide(associated):
                return associated
            special = self.system.soil[..., [HELD, SKEMPTON]].any()
            if len(angles := self._angles()) == 1 and not special:
                return _rescaled(associated, *np.degrees(angles[0]).tolist())
        # Begin where Davis B leaves every soil the strength with which it carried the load.
        msf = start.msf
        while msf > LEAST_MSF / 0.97 and not self._davis_is_as_strong(msf, start.msf):
            msf *= 0.97
        path = self._reduce(replace(start, msf=msf), Flow.DAVIS, self.highest)
        return replace(path, msf=0.0) if path.msf and path.msf < DAVIS_FLOOR else path

    def direct(self, start: Start, associated: ReductionPath | None) -> ReductionPath:
        if associated is None or associated.msf is None:
            return self._reduce(start, Flow.DIRECT, self.highest)
        if self.coincide(associated):
            return associated
        # No flow rule stands beyond the associated limit, so the search ends a little above it.
        highest = HEADROOM * associated.msf
        path = self._reduce(start, Flow.DIRECT, highest)
        if path.msf is None:
            # A small mechanism can hide in the tolerance of a large model: guide the soil along it.
            there = Start(path.response.stress, min(path.curve[-1][1], associated.msf), start.load)
            path = _joined(path, self._reduce(there, Flow.DIRECT, highest, associated))
        if path.msf is None:
            return replace(path, status="not-converged")
        return path.capped(associated.msf)

    def _reduce(
        self, start: Start, flow: Flow, highest: float, guide: ReductionPath | None = None
    ) -> ReductionPath:
        return reduce_strength(
            self.system, start, flow, highest, lambda msf: self.report(flow, msf), guide, self.slack
        )

    def _angles(self) -> list[tuple[float, float]]:
        """The least and the greatest φ with each ψ, of soil that can yield, in radians."""
        soil = self.system.soil[np.isfinite(self.system.soil[..., COHESION])]
        # In total stress, soil that cannot drain has no dilatancy, and if saturated no friction.
        soil[soil[:, SKEMPTON] > 0, SIN_PSI] = soil[soil[:, SKEMPTON] == 1, TAN_PHI] = 0.0
        return [
            (math.atan(tan_phi), math.asin(sin_psi))
            for sin_psi in np.unique(soil[:, SIN_PSI])
            for tan_phi in set(np.quantile(soil[soil[:, SIN_PSI] == sin_psi, TAN_PHI], [0, 1]))
        ]

    def least_davis(self, associated: float) -> float:
        """No flow rule gives less than this, where associated flow gives that ΣMsf."""
        angles = np.degrees(self._angles()).tolist()
        return min(
            (davis_from_associated(associated, *pair) or 0.0 for pair in angles), default=associated
        )

    def davis_along(self, associated: ReductionPath) -> float | None:
        """About what Davis's rule would give: each soil's value, by its work in this mechanism."""
        if associated.msf is None or associated.move is None:
            return None
        body = self.system.body
        soil, stress = self.system.soil[body.in_soil], associated.response.stress[body.in_soil]
        strain = shear_strain(body.mesh, body.to_nodes(associated.move[0]))[body.active]
        work = strain * deviator(stress) * body.mesh.volumes[body.active, None]
        tan_phi = np.where(soil[..., SKEMPTON] == 1, 0.0, soil[..., TAN_PHI])
        sin_psi = np.where(soil[..., SKEMPTON] > 0, 0.0, soil[..., SIN_PSI])
        angles = np.degrees([np.arctan(tan_phi).ravel(), np.arcsin(sin_psi).ravel()]).round(1)
        pairs, pair = np.unique(angles.T, axis=0, return_inverse=True)
        values = [davis_from_associated(associated.msf, *both) or 0.0 for both in pairs.tolist()]
        return float(np.average(values, weights=np.bincount(pair.ravel(), work.ravel()) + 1e-300))

    def coincide(self, associated: ReductionPath | None) -> bool:
        """Whether ψ has caught up with every reduced φ at collapse, so that the rules are one."""
        if associated is None or associated.msf is None:
            return False
        msf = min(associated.msf, 1.0) if self.system.soil[..., HELD].any() else associated.msf
        return all(math.tan(phi) / msf <= math.tan(psi) + 1e-12 for phi, psi in self._angles())

    def _davis_is_as_strong(self, davis: float, direct: float) -> bool:
        def cohesion(phi: float, psi: float, msf: float, flow: Flow) -> float:
            c_cos, sine, *_ = reduced_strength(
                1.0, math.tan(phi), math.sin(psi), 0.0, msf, int(flow)
            )
            return c_cos / math.sqrt(1 - sine * sine)

        return all(
            cohesion(*angles, davis, Flow.DAVIS) >= cohesion(*angles, direct, Flow.DIRECT) - 1e-12
            for angles in self._angles()
        )


def _rescaled(associated: ReductionPath, phi: float, psi: float) -> ReductionPath:
    """With one φ and ψ throughout, Davis B is the associated problem under another ΣMsf."""
    assert associated.msf is not None
    msf = davis_from_associated(associated.msf, phi, psi)
    points = [(moved, davis_from_associated(level, phi, psi)) for moved, level in associated.curve]
    curve = [(moved, level) for moved, level in points if level is not None]
    # Davis B can deny a steep slope any strength that would hold it: its value is then zero.
    return replace(associated, msf=msf or 0.0, curve=curve or [(0.0, 0.0)])


def _joined(first: ReductionPath, second: ReductionPath) -> ReductionPath:
    """The second path, continuing the first, whose states above its result are dropped."""
    kept = [point for point in first.curve if point[1] <= (second.msf or math.inf)]
    offset = kept[-1][0] if kept else 0.0
    curve = kept + [(offset + moved, msf) for moved, msf in second.curve[1:]]
    return replace(second, curve=curve, displacement=first.displacement + second.displacement)
