"""The phases that stand for the states of a structure's life."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sigmasf.results.reader import Results

Entry = dict[str, Any]


def is_last_lift(phase: Entry) -> bool:
    number, lifts = phase.get("lift", (1, 1))
    return bool(number == lifts)


@dataclass(frozen=True)
class Life:
    results: Results

    @cached_property
    def built(self) -> list[Entry]:
        """The construction phases in equilibrium."""
        return [phase for phase in self.results.summary["phases"] if "peaks" in phase]

    @cached_property
    def milestones(self) -> list[Entry]:
        """The same without the stresses at rest, and of a fill only its last lift."""
        return [phase for phase in self.built if is_last_lift(phase) and phase["type"] != "k0"]

    @cached_property
    def completed(self) -> Entry | None:
        """The end of construction: the last phase that adds or removes soil, if it stands."""
        last, phases = None, self.results.summary["phases"]
        for phase in (p for p in phases if p["type"] not in ("safety", "seepage")):
            before = self.results.phase(phase["start_from"]) if phase["start_from"] else {}
            if "lift" in phase or phase.get("elements") not in (None, before.get("elements")):
                last = phase
        return last if last is not None and "peaks" in last and is_last_lift(last) else None

    @cached_property
    def full(self) -> Entry | None:
        """Steady at the normal level, or else the first phase with the highest water."""
        cases = (phase.get("load_case", {}) for phase in self.results.summary["phases"])
        normal = next((phase for phase in self.built if phase["name"] == "normal level"), None)
        if normal or any(case.get("combination") for case in cases):
            return normal
        levels = [(y, p) for p in self.milestones if (y := self._water_level(p)) is not None]
        highest = max(levels, key=lambda item: item[0], default=None)
        before = self._water_level(self.completed) if self.completed else None
        return highest[1] if highest and (before is None or highest[0] > before) else None

    @cached_property
    def history(self) -> list[Entry]:
        """The phases that lead to the last of creep, or else to full reservoir or completion."""
        crept = [phase for phase in self.built if "creep" in phase]
        end = crept[-1] if crept else self.full or self.completed
        return [phase for phase in self.lineage(end) if "peaks" in phase] if end else []

    @cached_property
    def operation(self) -> list[Entry]:
        """Those of `history` after the end of construction."""
        if self.completed not in self.history:
            return []
        return self.history[self.history.index(self.completed or {}) + 1 :]

    def lineage(self, phase: Entry) -> list[Entry]:
        """From the first phase to this one."""
        line = [phase]
        while line[0]["start_from"]:
            line.insert(0, self.results.phase(line[0]["start_from"]))
        return line

    def is_shaken(self, phase: Entry) -> bool:
        return any(self._stage(phase)[key] for key in ("kh", "kv"))

    def _stage(self, phase: Entry) -> Entry:
        return dict(self.results.summary["geometry"]["stages"][phase["name"]])

    def _water_level(self, phase: Entry) -> float | None:
        if "seepage" in phase:
            level: float | None = phase["seepage"]["reservoir"]
            return level
        return max((y for line in self._stage(phase)["water_lines"] for _, y in line), default=None)
