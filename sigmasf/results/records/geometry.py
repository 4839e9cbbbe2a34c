"""What pictures and reports need to know of a model's shape. Lines are lists of (x, elevation)."""

from typing import Literal

from pydantic import Field

from sigmasf.record import Record
from sigmasf.results.records.phases import Point

Role = Literal["normal-level"]  # the steady state at a dam's normal reservoir level


class ZoneRecord(Record):
    name: str | None
    material: str


class TrenchRecord(Record):
    depth: float
    length: float | None
    width: float
    slurry_depth: float
    centre: Point = Field(default_factory=lambda: [0.0, 0.0])  # its x, and the ground's elevation
    symmetric: bool = True  # whether one side alone was solved
    in_section: bool = False


class LoadRecord(Record):
    line: list[Point]
    traction: list[list[float]]


class LineRecord(Record):
    """A plate or an interface."""

    name: str
    line: list[Point]  # none for a valley's banks
    plate: bool


class StageRecord(Record):
    """One planned phase."""

    type: str
    generated: bool  # whether SigmaSF chose its name, which is then translated
    role: Role | None
    water_lines: list[list[Point]]
    loads: list[LoadRecord]
    kh: float
    kv: float
    slurry_depth: float | None = None  # while a trench is open
    absent: list[int] = Field(default_factory=list)  # of `structures`, from 0
    materials: list[str] = Field(default_factory=list)  # by zone, once a phase has changed any

    @property
    def is_shaken(self) -> bool:
        return bool(self.kh or self.kv)


class GeometryRecord(Record):
    """The defaults are those of a model that was not meshed."""

    dimension: int = 0
    section_y: float | None = None
    mirrored: bool = False
    zones: list[ZoneRecord] = Field(default_factory=list)
    trench: TrenchRecord | None = None
    structures: list[LineRecord] = Field(default_factory=list)
    stages: dict[str, StageRecord] = Field(default_factory=dict)
