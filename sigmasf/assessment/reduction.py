"""A finished strength reduction, as the assessment gets it from the solver."""

import math
from dataclasses import dataclass

from fem.model.domain import Domain
from fem.safety.path import ReductionPath
from materials.laws.reduction import Flow
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.setup import Setup
from sigmasf.results.records.safety import MeshPass, MeshStop, NoFloor


@dataclass(frozen=True)
class Floor:
    """The proved lower bound on the associated ΣMsf."""

    msf: float | None
    reason: NoFloor | None  # why there is none
    weakest: tuple[float, float] | None = None  # the place that holds it down


@dataclass(frozen=True)
class Reduction:
    setup: Setup
    phase: PlannedPhase
    excess: str  # what the excess pore pressure did: "undrained", "held" or "none"
    flows: list[Flow]  # The first gives the headline.
    domain: Domain  # on the final mesh
    paths: dict[Flow, ReductionPath]
    passes: list[MeshPass]
    stood: int  # the last meshes in a row on which no mechanism was found
    failed_mesh: int | None  # a finer one, which did not converge
    direct_mesh: int | None  # set if the direct rule had to leave the last mesh
    stop: MeshStop | None  # why the meshes were refined no further
    floor: Floor
    likely_davis: float | None = None  # from the associated mechanism, if that rule was not run
    direct_before: float | None = None  # on the mesh before the last
    direct_again: float | None = None  # on the last mesh, to a finer tolerance

    @property
    def headline(self) -> ReductionPath | None:
        return self.paths.get(self.flows[0])

    @property
    def factor(self) -> float | None:
        """ΣMsf by the first rule: infinite if the soil stood, and None if that is not known."""
        if self.headline is None or self.headline.status == "not-converged":
            return None
        return math.inf if self.headline.msf is None else self.headline.msf
