"""The whole of summary.json."""

from typing import Any, Self

from pydantic import Field, SerializeAsAny, field_validator, model_validator

from sigmasf.language.messages import Notice
from sigmasf.model.derivation import DerivedRecord
from sigmasf.record import Record
from sigmasf.results.records.dossier import Camber, HandCheck, MeasuredRecord, VibrationRecord
from sigmasf.results.records.geometry import GeometryRecord
from sigmasf.results.records.phases import ConstructionRecord, PhaseRecord, StandingRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.records.slices import (
    WEDGES,
    InfiniteSlopeRecord,
    LayerSupport,
    LemRecord,
    SlicedPhase,
    SlicesRecord,
    WedgeRecord,
)


class Summary(Record):
    format: int
    program: str
    version: str
    model_hash: str
    code_hash: str
    title: str
    complete: bool
    warnings: list[Notice]
    phases: list[SerializeAsAny[PhaseRecord]]
    geometry: GeometryRecord = Field(default_factory=GeometryRecord)
    derived: list[DerivedRecord] = Field(default_factory=list)
    notes: list[Notice] = Field(default_factory=list)  # how a drawing or a mesh was read
    lem_only: bool = True  # until a finite-element run uses the folder
    lem: list[SerializeAsAny[LemRecord]] = Field(default_factory=list)
    lem_phases: list[SlicedPhase] = Field(default_factory=list)
    layer_support: list[LayerSupport] = Field(default_factory=list)
    files: dict[str, str] = Field(default_factory=dict)  # by role
    camber: Camber | None = None
    hand_checks: list[HandCheck] = Field(default_factory=list)
    measured: MeasuredRecord | None = None
    vibration: VibrationRecord | None = None

    @property
    def safety(self) -> list[SafetyRecord]:
        return [phase for phase in self.phases if isinstance(phase, SafetyRecord)]

    @property
    def standing(self) -> list[StandingRecord]:
        return [phase for phase in self.phases if isinstance(phase, StandingRecord)]

    @property
    def wedges(self) -> list[WedgeRecord]:
        return [entry for entry in self.lem if isinstance(entry, WedgeRecord)]

    @property
    def infinite_slopes(self) -> list[InfiniteSlopeRecord]:
        return [entry for entry in self.lem if isinstance(entry, InfiniteSlopeRecord)]

    def has_wedge(self, phase: str) -> bool:
        """Whether the wedges are of this phase: they take the slurry at the trench's own level."""
        trench, stage = self.geometry.trench, self.geometry.stages.get(phase)
        return not (trench and stage) or stage.slurry_depth in (None, trench.slurry_depth)

    def sliced(self, phase: str) -> SlicedPhase | None:
        return next((study for study in self.lem_phases if study.phase == phase), None)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        parents = {phase.start_from for phase in self.phases} - {None}
        if parents - {phase.name for phase in self.phases}:
            raise ValueError("a phase has no parent")
        if any((phase.status == "collapse") == (phase.msf is None) for phase in self.safety):
            raise ValueError("a collapse, and nothing else, has a factor")
        return self

    @field_validator("phases", mode="before")
    @classmethod
    def _as_phases(cls, entries: list[dict[str, Any]]) -> list[PhaseRecord]:
        return [_phase_class(entry).model_validate(entry) for entry in entries]

    @field_validator("lem", mode="before")
    @classmethod
    def _as_methods(cls, entries: list[dict[str, Any]]) -> list[LemRecord]:
        return [_method_class(entry["method"]).model_validate(entry) for entry in entries]


def _phase_class(entry: dict[str, Any]) -> type[PhaseRecord]:
    if entry["type"] == "safety":
        return SafetyRecord
    stands = entry["status"] == "converged" and entry["type"] != "seepage"
    return StandingRecord if stands else ConstructionRecord


def _method_class(method: str) -> type[LemRecord]:
    if method in WEDGES:
        return WedgeRecord
    return InfiniteSlopeRecord if method == "infinite-slope" else SlicesRecord
