"""A results folder as the report sees it: its model, and the phases that deserve a chapter."""

from functools import cached_property

from mesh.slicing import section_of
from mesh.vtu import Grid
from sigmasf.digest.outcome import Names
from sigmasf.errors import InputError
from sigmasf.language.messages import Notice
from sigmasf.model.reader import ModelFile
from sigmasf.results.history import History
from sigmasf.results.reader import MODEL
from sigmasf.results.records.geometry import GeometryRecord
from sigmasf.results.records.phases import ConstructionRecord, PhaseRecord
from sigmasf.results.result_set import ResultSet
from sigmasf.view.choice import fields_of


class Analysis:
    def __init__(self, results: ResultSet) -> None:
        self.results, self.summary, self.names = results, results.summary, Names(results)
        source = ModelFile.read(results.folder / MODEL)
        if source.digest != self.summary.model_hash:
            raise InputError(
                f"{source.name}: was changed after the run, so the results are not of this model. "
                "Run it again."
            )
        self.model = source.model
        self.geometry: GeometryRecord = self.summary.geometry
        self.phases: list[PhaseRecord] = self.summary.phases
        self.safety = self.summary.safety
        self.history = History(results)
        self.solid = self.geometry.dimension == 3
        self._sections: dict[str, Grid] = {}

    def name(self, phase: PhaseRecord) -> str:
        return self.names.of(phase.name)

    def told(self, warning: Notice) -> str:
        """In the present language, with phases named as the rest of the report names them."""
        named = {
            key: self.names.of(str(name))
            for key, name in warning.values.items()
            if key in ("phase", "parent")
        }
        return str(warning.model_copy(update={"values": warning.values | named}))

    def section(self, phase: PhaseRecord) -> Grid:
        """A phase's fields; of a solid, on its main section."""
        if phase.name not in self._sections:
            grid = fields_of(self.results, phase)
            self._sections[phase.name] = section_of(grid, self.geometry.section_y)
        return self._sections[phase.name]

    @cached_property
    def is_dam(self) -> bool:
        model = self.model
        if model.dam or model.valley or model.load_cases:
            return True
        if model.trench:
            return False
        seeps = any(
            isinstance(p, ConstructionRecord) and (p.lift or p.seepage) for p in self.phases
        )
        cored = any(phase.core for phase in self.summary.standing)
        return seeps or cored or any(table.water_line for table in model.phases)

    @cached_property
    def missing(self) -> dict[str, str]:
        """The type of each planned phase that an interrupted run did not reach."""
        if self.summary.lem_only:
            return {}
        done = {phase.name for phase in self.phases}
        stages = self.geometry.stages.items()
        return {name: stage.type for name, stage in stages if name not in done}
