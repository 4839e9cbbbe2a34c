"""A results folder as the report sees it: its model, and the phases that deserve a chapter."""

from functools import cached_property
from typing import Any

from mesh.slicing import section_of
from mesh.vtu import Grid
from sigmasf.errors import InputError
from sigmasf.model.reader import ModelFile
from sigmasf.results.life import Life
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
        self.life = Life(results)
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
    def missing(self) -> dict[str, str]:
        """The type of each planned phase that an interrupted run did not reach."""
        if self.summary.get("lem_only"):
            return {}
        done = {phase["name"] for phase in self.phases}
        stages = self.geometry.get("stages", {}).items()
        return {name: stage["type"] for name, stage in stages if name not in done}
