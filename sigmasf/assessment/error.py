"""How far below ΣMsf the converged value may lie, and why."""

from dataclasses import dataclass

from materials.laws.reduction import Flow
from sigmasf.assessment.reduction import Reduction
from sigmasf.planning.ladder import HALVING_RATE, RATE, estimated_error
from sigmasf.planning.refinement import last_change


@dataclass(frozen=True)
class Uncertainty:
    """Each part is a share of ΣMsf."""

    mesh: float | None  # of the associated value: its gap to the floor, or else an estimate
    spread: float = 0.0  # of the direct value on one mesh, as ψ < φ leaves it no unique answer
    drift: float | None = None  # of the direct value over the last refinement, if it was measured
    locking: float = 0.0

    @classmethod
    def of(cls, run: Reduction) -> "Uncertainty":
        path, associated = run.headline, run.paths.get(Flow.ASSOCIATED)
        if path is None or path.status == "not-converged":
            return cls(None)
        if path.msf is None:
            return cls(_gap(run.floor.msf, path.reached))
        gap = _gap(run.floor.msf, associated.msf if associated else None)
        mesh = _estimate(run) if gap is None else gap
        # The gap has the associated rule's locking in it, and the estimate has on quartic cells.
        counted = path is associated and (gap is not None or run.domain.mesh.order > 2)
        locking = 0.0 if counted else max(path.creep, 0.0)
        if run.flows[0] != Flow.DIRECT or path is associated or not path.msf:
            return cls(mesh, locking=locking)
        if run.direct_before is None and run.direct_again is None:
            davis = run.paths.get(Flow.DAVIS)
            least = run.likely_davis if davis is None or davis.msf is None else davis.msf
            return cls(mesh, max(path.sag, _gap(least, path.msf) or 0.0), locking=locking)
        again = abs(path.msf - (run.direct_again or path.msf)) / path.msf
        drift = None if run.direct_before is None else path.msf / run.direct_before - 1
        return cls(mesh, max(path.sag, again), drift, locking)

    @property
    def total(self) -> float | None:
        """The drift has some of both the mesh's error and the spread in it, so it is not added."""
        if self.mesh is None:
            return None
        return min(max(self.mesh + self.spread, abs(self.drift or 0.0)) + self.locking, 1.0)


def _gap(low: float | None, high: float | None) -> float | None:
    return None if low is None or not high else max(1 - low / high, 0.0)


def _estimate(run: Reduction) -> float | None:
    """From the change between meshes. Quadratic tetrahedra gain slowly, as cut cells do."""
    if run.stood:
        return None
    site, quartic = run.setup.site, run.domain.mesh.order > 2
    slow = not site.remeshes or (site.dim == 3 and not quartic)
    error = estimated_error(run.passes, HALVING_RATE if slow else RATE)
    if quartic or (change := last_change([done.msf for done in run.passes])) is None:
        return error
    return max(error or 0.0, 2 * abs(change))
