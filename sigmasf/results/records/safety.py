"""The records of a safety phase."""

from typing import Literal

from pydantic import Field

from sigmasf.language import mark
from sigmasf.record import Record
from sigmasf.results.records.phases import PhaseRecord, Point

Verdict = Literal["pass", "fail", "unsettled", "no-result", "no-requirement"]
# Why the meshes were refined no further.
MeshStop = Literal[
    "converged",
    "verdict",
    "skin",
    "closed-form",
    "rising",
    "memory",
    "size",
    "adapt",
    "passes",
    "failed",
]
# Why a phase has no floor.
NoFloor = Literal["3d", "off", "structures", "no-result", "too-weak", "tension", "not-found"]
USERS_OWN = mark("the user's")  # the source of a required factor for which none is named


class MeshPass(Record):
    """The associated ΣMsf on one mesh."""

    elements: int
    unknowns: int
    msf: float


class SkinSlide(Record):
    """The infinite slope that a shallow mechanism stands for."""

    angle: float
    fs: float
    cohesionless: bool = False  # If so, the factor is the same however thin the slide is.


class DeepSlide(Record):
    """What fails once the soil of a skin slide is left at full strength."""

    min_depth: float  # to which it was
    msf: float  # by the associated rule
    depth: float
    volume: float
    slip_line: list[Point]


class MechanismRecord(Record):
    depth: float
    volume: float
    direction: list[float]
    towards: Literal["left", "right", "trench"]
    dip: float
    touches: list[str]
    skin_slide: bool
    infinite_slope: SkinSlide | None
    unreduced_share: float
    msf_all_reduced: float | None
    slip_line: list[Point] = Field(default_factory=list)  # of a section


class LoadCaseRecord(Record):
    required: float | None
    source: str
    handbook_class: str | None = None  # the dam's class, if the factor is from Bảng 5-1
    combination: str | None
    face: str | None
    verdict: Verdict


class SafetyRecord(PhaseRecord):
    """The defaults are those of a phase that was not calculated."""

    flow: str | None = None
    msf_davis: float | None = None
    msf_associated: float | None = None
    msf_floor: float | None = None
    floor_reason: NoFloor | None = None
    msf_uncapped: float | None = None
    msf_held: float | None = None
    msf_undrained: float | None = None
    passes: list[MeshPass] = Field(default_factory=list)
    mesh_change: float | None = None
    mesh_settled: bool | None = None
    order: int = 2
    msf_error: float | None = None
    mesh_error: float | None = None
    direct_spread: float | None = None
    mesh_stop: MeshStop | None = None
    unreduced: list[str] = Field(default_factory=list)
    mechanism: MechanismRecord | None = None
    deep_slide: DeepSlide | None = None
    excess_pore_pressure: str | None = None
    slip_depth: float | None = None  # of a trench
    load_case: LoadCaseRecord | None = None

    @property
    def required(self) -> float | None:
        return self.load_case.required if self.load_case else None

    @property
    def combination(self) -> str | None:
        return self.load_case.combination if self.load_case else None
