"""The records of limit equilibrium."""

from typing import Literal

from pydantic import Field

from sigmasf.language import mark
from sigmasf.language.messages import Notice
from sigmasf.record import Record
from sigmasf.results.records.phases import Point
from sigmasf.results.records.safety import Verdict

WEDGES = {
    "wedge": mark("as printed in the paper"),
    "wedge-integrated": mark("end thrust integrated exactly"),
    "wedge-mobilised": mark("as printed, K from the mobilised φ"),
    "wedge-integrated-mobilised": mark("integrated, K from the mobilised φ"),
}


class LemRecord(Record):
    """The factor by one method."""

    method: str
    fs: float | None


class WedgeRecord(LemRecord):
    angle: float | None
    slip_depth: float | None
    layered: bool = False

    @property
    def is_repeat(self) -> bool:
        """The printed form knows one soil only, so in layers it repeats the integrated one."""
        return self.layered and "integrated" not in self.method


class InfiniteSlopeRecord(LemRecord):
    head: float
    gradient: float | None
    required: float | None
    verdict: Verdict | None


class SlicesRecord(LemRecord):
    """The least over the faces. Without a factor it has no surface."""

    fs_circle: float | None
    faces: dict[str, float]
    counts: dict[str, int]
    towards: str | None = None
    centre: Point | None = None
    radius: float | None = None
    line: list[Point] = Field(default_factory=list)
    difference: float | None = None  # from ΣMsf
    phase: str | None = None


class SurfaceRecord(Record):
    """A surface that the user gave."""

    name: str
    method: str | None
    fs_given: float | None
    towards: str
    factors: dict[str, float | None]
    refused: dict[str, str]
    fs_stress: float | None
    line: list[Point]
    least: float | None = None
    worse_exists: bool | None = None


class SlicedPhase(Record):
    phase: str
    methods: list[SlicesRecord]
    surfaces: list[SurfaceRecord]
    causes: list[Notice] | None = None  # None if there is no ΣMsf to compare with


class LayerSupport(Record):
    # A layer on its own; a stretch where water enters the trench; or the plug under its floor.
    kind: Literal["layer", "inflow", "floor"] = "layer"
    material: str
    top: float
    bottom: float
    fs: float | None
