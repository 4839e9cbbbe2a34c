"""One phase as it will be solved."""

from dataclasses import dataclass, field

from fem.restriction import Restriction
from fem.stage import Stage
from materials.creep import YEAR
from sigmasf.analysis.load_cases import Requirement
from sigmasf.model.schema import SafetyOptions


@dataclass(frozen=True, eq=False)
class PlannedPhase:
    name: str
    type: str
    key: str  # where the model file defines it
    parent: "PlannedPhase | None"
    stage: Stage
    off: frozenset[str]  # names that are switched off
    reset_displacement: bool
    safety: SafetyOptions
    restriction: Restriction = field(default_factory=Restriction)
    kh: float | None = None  # set by a phase, in place of [seismic]
    lift: tuple[int, int] | None = None  # which, of how many
    requirement: Requirement | None = None

    @property
    def day(self) -> float:
        """The time at its end."""
        own = [phase for phase in (*self.ancestors, self) if phase.type != "safety"]
        return sum(phase.stage.days for phase in own) + self.years * YEAR

    @property
    def years(self) -> float:
        """Of creep, at its end."""
        return max(
            (p.stage.creep[1] for p in (*self.ancestors, self) if p.stage.creep), default=0.0
        )

    @property
    def ancestors(self) -> list["PlannedPhase"]:
        """From the initial phase to the parent."""
        return [*self.parent.ancestors, self.parent] if self.parent else []
