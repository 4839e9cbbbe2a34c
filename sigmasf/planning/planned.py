"""One phase as it will be solved."""

from dataclasses import dataclass, field

from fem.model.stage import Stage
from fem.safety.restriction import Restriction
from materials.laws.creep import YEAR
from sigmasf.model.schema import SafetyOptions
from sigmasf.planning.load_cases import Requirement
from sigmasf.results.records.geometry import Role
from sigmasf.results.records.phases import PhaseHead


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
    generated: bool = False  # whether SigmaSF chose its name
    role: Role | None = None
    slurry_depth: float | None = None  # while a trench is open
    materials: tuple[str, ...] = ()  # by zone, once a phase has changed any

    @property
    def head(self) -> PhaseHead:
        parent = self.parent.name if self.parent else None
        head = PhaseHead(name=self.name, type=self.type, start_from=parent, day=self.day)
        if self.lift:
            head["lift"] = list(self.lift)
        return head

    @property
    def day(self) -> float:
        """The time at its end."""
        timed = [phase for phase in (*self.ancestors, self) if phase.type != "safety"]
        return sum(phase.stage.days for phase in timed) + self.years * YEAR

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
