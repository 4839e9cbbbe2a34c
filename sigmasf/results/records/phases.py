"""What every phase has, and the records of construction phases."""

from collections.abc import Collection
from typing import Literal, Required, TypedDict

from pydantic import Field

from sigmasf.language.messages import Notice
from sigmasf.record import Record
from sigmasf.results.records.dossier import VibrationRecord
from sigmasf.results.records.structures import StructureRecord

PhaseStatus = Literal["converged", "collapse", "no-failure", "not-converged", "skipped"]
Point = list[float]


class PhaseRecord(Record):
    name: str
    type: str
    start_from: str | None
    day: float
    lift: list[int] | None = None  # which, of how many
    status: PhaseStatus
    stable: bool | None = None
    msf: float | None = None  # of a safety phase whose status is "collapse"
    msf_reached: float | None = None
    nodes: int | None = None  # The three counts are None if the phase was not begun.
    elements: int | None = None
    unknowns: int | None = None
    iterations: int = 0
    warnings: list[Notice]
    seconds: float = 0.0
    files: dict[str, str] = Field(default_factory=dict)  # by role

    @property
    def is_last_lift(self) -> bool:
        """A phase without lifts is its own last."""
        return self.lift is None or self.lift[0] == self.lift[1]

    def warns_of(self, codes: Collection[str]) -> bool:
        return any(warning.code in codes for warning in self.warnings)


class PhaseHead(TypedDict, total=False):
    """What is known of a phase before it is solved."""

    name: Required[str]
    type: Required[str]
    start_from: Required[str | None]
    day: Required[float]
    lift: list[int]


class Peak(Record):
    value: float
    at: Point


class Peaks(Record):
    settlement: Peak
    heave: Peak
    left: Peak
    right: Peak
    sigma1: Peak
    sigma3: Peak
    stress_level: Peak
    local_safety: Peak
    pore_pressure: Peak
    excess_pore_pressure: Peak
    tension_volume: float

    @property
    def by_name(self) -> dict[str, Peak]:
        """For tables that list them."""
        return {name: peak for name, peak in self if isinstance(peak, Peak)}

    @property
    def sideways(self) -> float:
        """The largest horizontal movement, in m."""
        return max(self.left.value, self.right.value)


class CoreRecord(Record):
    arching: Peak
    fracture_ratio: Peak | None = None  # None without a reservoir

    @property
    def ratios(self) -> dict[str, Peak]:
        """By the name of the field that each is the least of."""
        found = {"arching": self.arching, "fracture_ratio": self.fracture_ratio}
        return {field: peak for field, peak in found.items() if peak is not None}


class SeepageRecord(Record):
    steady: bool
    reservoir: float | None
    tailwater: float | None
    inflow: float
    outflow: float
    stored: float
    exit_gradient: Peak | None
    exit_point: Point | None
    gradients: dict[str, float]  # by material
    phreatic_line: list[Point] = Field(default_factory=list)  # of a section

    @property
    def flows(self) -> bool:
        return bool(self.inflow or self.outflow)


class CreepStep(Record):
    years: float
    crest: float
    largest: float


class ConstructionRecord(PhaseRecord):
    """Any phase but a safety phase."""

    seepage: SeepageRecord | None = None


class StandingRecord(ConstructionRecord):
    """One whose soil is in equilibrium at full strength."""

    crest_settlement: float
    max_displacement: float
    peaks: Peaks
    body_peaks: Peaks | None = None  # the same without the foundation, or the elastic zones
    core: CoreRecord | None = None
    creep: list[CreepStep] = Field(default_factory=list)
    structures: list[StructureRecord] = Field(default_factory=list)
    vibration: VibrationRecord | None = None

    @property
    def extremes(self) -> Peaks:
        """Those that a reader wants."""
        return self.body_peaks or self.peaks

    @property
    def is_of_dam(self) -> bool:
        """Whether it has what marks a dam or an embankment: lifts, seepage or a core."""
        return bool(self.lift or self.seepage or self.core)
