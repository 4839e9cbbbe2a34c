"""A results folder as the report sees it: its model, and the phases that deserve a chapter."""

from functools import cached_property
from typing import Any

from mesh.slicing import section_of
from mesh.vtu import Grid
from sigmasf.errors import InputError
from sigmasf.model.reader import ModelFile
from sigmasf.results.outcome import Names
from sigmasf.results.reader import MODEL, Results
from sigmasf.view.choice import fields_of

Entry = dict[str, Any]


class Subject:
    def __init__(self, results: Results) -> None:
        self.results, self.summary, self.names = results, results.summary, Names(results)
        source = ModelFile.read(results.folder / MODEL)
        if source.digest != self.summary["model_hash"]:
            raise InputError(
                f"{source.name}: was changed after the run, so the results are not of this model. "
                "Run it again."
            )
        self.model = source.model
        self.geometry: Entry = self.summary.get("geometry", {})
        self.phases: list[Entry] = self.summary["phases"]
        self.safety = [phase for phase in self.phases if phase["type"] == "safety"]
        self.built = [phase for phase in self.phases if "peaks" in phase]
        self.solid = self.geometry.get("dimension") == 3
        self._sections: dict[str, Grid] = {}

    def name(self, phase: Entry) -> str:
        return self.names.of(phase["name"])

    def section(self, phase: Entry) -> Grid:
        """A phase's fields; of a solid, on its main section."""
        if phase["name"] not in self._sections:
            grid = fields_of(self.results, phase)
            self._sections[phase["name"]] = section_of(grid, self.geometry["section_y"])
        return self._sections[phase["name"]]

    def lineage(self, phase: Entry) -> list[Entry]:
        """From the first phase to this one."""
        parent = phase["start_from"]
        return [*self.lineage(self.results.phase(parent)), phase] if parent else [phase]

    def is_shaken(self, phase: Entry) -> bool:
        return any(self.geometry["stages"][phase["name"]][key] for key in ("kh", "kv"))

    def water_level(self, phase: Entry) -> float | None:
        if "seepage" in phase:
            level: float | None = phase["seepage"]["reservoir"]
            return level
        lines = self.geometry["stages"][phase["name"]]["water_lines"]
        return max((y for line in lines for _, y in line), default=None)

    @cached_property
    def is_dam(self) -> bool:
        model = self.model
        if model.dam or model.valley or model.load_cases:
            return True
        signs = ("lift", "core", "seepage")
        return any(key in phase for phase in self.phases for key in signs) or any(
            table.water_line for table in model.phases
        )

    @cached_property
    def milestones(self) -> list[Entry]:
        """The construction phases in equilibrium, of a fill only its last lift."""
        return [phase for phase in self.built if is_last_lift(phase) and phase["type"] != "k0"]

    @cached_property
    def completed(self) -> Entry | None:
        """The end of construction: the last phase that adds or removes soil, if it stands."""
        last, cells = None, None
        for phase in self.phases:
            if phase["type"] not in ("safety", "seepage") and (
                phase.get("elements", cells) != cells or "lift" in phase
            ):
                last, cells = phase, phase.get("elements", cells)
        return last if last in self.built and is_last_lift(last or {}) else None

    @cached_property
    def full(self) -> Entry | None:
        """Steady at the normal level, or else the first phase with the highest water."""
        if self.model.load_cases is not None:
            return next((phase for phase in self.built if phase["name"] == "normal level"), None)
        levels = [(self.water_level(phase), phase) for phase in self.milestones]
        highest = max(
            ((y, p) for y, p in levels if y is not None), key=lambda x: x[0], default=None
        )
        before = self.water_level(self.completed) if self.completed else None
        return highest[1] if highest and (before is None or highest[0] > before) else None

    @cached_property
    def missing(self) -> dict[str, str]:
        """The type of each planned phase that an interrupted run did not reach."""
        if self.summary.get("lem_only"):
            return {}
        done = {phase["name"] for phase in self.phases}
        stages = self.geometry.get("stages", {}).items()
        return {name: stage["type"] for name, stage in stages if name not in done}


def is_last_lift(phase: Entry) -> bool:
    number, lifts = phase.get("lift", (1, 1))
    return bool(number == lifts)
