"""The phases of a dam's life, its load cases, and the factor that each must reach.

The cases and the factors are those of Trịnh Trọng Hàn's handbook, §5.1.1 and Bảng 5-1.
"""

from dataclasses import dataclass, field
from typing import Any

from sigmasf.errors import BadKey
from sigmasf.language.messages import Notice, notice
from sigmasf.model.dam_zones import GROUND, SLAB
from sigmasf.model.messages import refuse_keys
from sigmasf.model.schema import Dam, LoadCases, Model, Phase
from sigmasf.results.records.geometry import Role
from sigmasf.results.records.safety import USERS_OWN
from sigmasf.sites.section import SectionSite

# By class: (lower, higher). The higher applies to a core or foundation of clay or uneven soil.
HANDBOOK = {
    "basic": {"I": (1.25, 1.30), "II": (1.15, 1.20), "III": (1.10, 1.15), "IV": (1.05, 1.10)},
    "special": {"I": (1.05, 1.10), "II": (1.05, 1.10), "III": (1.05, 1.05), "IV": (1.05, 1.05)},
}
SHALLOW = 0.2  # of the height: the least reservoir and the most tailwater that the cases take


@dataclass(frozen=True)
class Requirement:
    """What a safety phase is judged against."""

    required: float | None
    source: str
    combination: str | None = None
    face: str | None = None
    handbook_class: str | None = None  # the dam's class, if the factor is from Bảng 5-1


def dam_phases(dam: Dam, model: Model) -> list[Phase]:
    """The foundation at rest, then the lifts, and then any face slab."""
    raised = list(dict.fromkeys(z.name for z in model.zones if z.name not in GROUND))
    fill = {"name": "fill", "type": "plastic", "activate": raised, "lifts": dam.lifts}
    fill |= {} if dam.days is None else {"type": "consolidation", "days": dam.days}
    ground = [{"name": "foundation", "type": "k0"}] if dam.foundation else []
    slab = [{"name": SLAB, "type": fill["type"], "activate": [SLAB]}] if dam.face else []
    slab = [table | ({} if dam.days is None else {"days": 1.0}) for table in slab]
    return [Phase.model_validate(table) for table in (*ground, fill, *slab)]


@dataclass
class Cases:
    """The phases that the load cases add after the end of construction."""

    model: Model
    table: LoadCases
    phases: list[Phase] = field(default_factory=list)
    requirements: dict[str, Requirement] = field(default_factory=dict)
    notes: list[Notice] = field(default_factory=list)
    roles: dict[str, Role] = field(default_factory=dict)

    def add(self, site: SectionSite, tables: list[Phase]) -> None:
        built = next((t for t in reversed(tables) if t.type != "safety"), tables[0])
        raised = tables[-2] if built.name == SLAB and not self.model.phases else built
        table, top, toe = self.table, site.section.bounds[1, 1], site.section.ground[:, 1].min()
        self._check(top, toe)
        shallow = float(toe + SHALLOW * (top - toe))
        lowest = max(table.lowest_level, shallow)
        tail = table.tailwater if table.tailwater is None else min(table.tailwater, shallow)
        flood_tail = table.tailwater if table.flood_tailwater is None else table.flood_tailwater
        for name, used in (("lowest_level", lowest), ("tailwater", tail)):
            if used != getattr(table, name):
                self.notes.append(notice("load-cases.level", key=name, level=used or 0.0))
        if (
            table.tailwater is None
            and self.model.seepage.tailwater is None
            and site.section.bounds[0, 1] < toe
        ):
            self.notes.append(notice("load-cases.no-river"))
        if raised.lifts and raised.lifts > 1:
            self._case("during construction", f"{raised.name}-{raised.lifts // 2}", "construction")
        self._case("end of construction", built.name, "construction")
        normal = {"reservoir": table.normal_level, "tailwater": tail}
        # Rockfill behind a slab holds no excess pressure, and its water only takes time to flow.
        holds = not all(zone.soil.water.free_draining for zone in site.zones)
        timed = "consolidation" if holds else "plastic"
        filled = self._phase("first filling", built.name, timed, days=table.filling_days, **normal)
        if holds:
            self._case("excess pressure", filled, "special")
        steady = self._phase("normal level", filled, "plastic")
        self.roles[steady] = "normal-level"
        self._case("steady seepage", steady, "basic", "downstream")
        if table.years is not None:
            self._phase("operation", steady, "creep", years=table.years)
        low = self._phase("lowest level", steady, "plastic", reservoir=lowest)
        self._case("lowest level", low, "basic", "upstream")
        falling = {"reservoir": table.lowest_level, "rate": table.drawdown_rate}
        drawn = self._phase("drawdown", steady, timed, **falling)
        self._case("drawdown", drawn, "basic", "upstream")
        flood = self._phase(
            "flood level", steady, "plastic", reservoir=table.flood_level, tailwater=flood_tail
        )
        drawn = self._phase("flood drawdown", flood, timed, tailwater=tail, **falling)
        self._case("flood drawdown", drawn, "special", "upstream")
        if self.model.seepage.drains or site.zones_named("", ["drain"], needed=False):
            self._case(
                "flood with failed drains",
                self._phase("failed drains", flood, "plastic", drains="failed"),
                "special",
                "downstream",
            )
        else:
            self.notes += [notice("load-cases.no-drain")] * holds
            self._case("flood", flood, "special", "downstream")
        if not table.kh:
            self.notes.append(notice("load-cases.no-earthquake"))
        for face in ("upstream", "downstream") if table.kh else ():
            kh = table.kh * (-1 if self._side(face) == "left" else 1)
            self._case(
                "earthquake",
                self._phase(f"shaken {face}", steady, "plastic", kh=kh),
                "special",
                face,
            )

    def _check(self, top: float, toe: float) -> None:
        table = self.table
        refuse_keys(self.model, "", ["seismic"], "beside [load_cases], which has its own kh")
        refuse_keys(
            self.model.safety,
            "safety",
            ["face", "required"],
            "beside [load_cases], whose cases have their own",
        )
        order = [
            ("lowest_level", toe - 1e-6, table.normal_level - 1e-6),
            ("normal_level", toe, table.flood_level),
            ("flood_level", toe, top),
        ]
        order += [(name, -1e9, table.normal_level) for name in ("tailwater", "flood_tailwater")]
        for name, low, high in order[::-1]:
            if (level := getattr(table, name)) is not None and not low <= level <= high:
                raise BadKey(
                    f"load_cases.{name}",
                    f"{level:g} is out of order. Give elevations with toe ({toe:g}) ≤ "
                    f"lowest < normal ≤ flood ≤ crest ({top:g}).",
                )
        if table.grade is None and (table.required.basic is None or table.required.special is None):
            raise BadKey(
                "load_cases.class",
                'is missing. Give "I" to "IV", or required.basic and required.special.',
            )

    def _side(self, face: str) -> str:
        return (
            "left" if (face == "upstream") == (self.model.seepage.upstream == "left") else "right"
        )

    def _phase(self, name: str, parent: str, kind: str, **keys: Any) -> str:
        given = {key: value for key, value in keys.items() if value is not None}
        self.phases.append(
            Phase.model_validate({"name": name, "type": kind, "start_from": parent, **given})
        )
        return name

    def _case(self, name: str, parent: str, combination: str, *faces: str) -> None:
        given, grade = self.table.required, None
        required, source = getattr(given, combination), given.clause or USERS_OWN
        if required is None and combination in HANDBOOK and self.table.grade is not None:
            grade = self.table.grade
            required, source = (
                HANDBOOK[combination][grade][self.table.clay],
                f"Bảng 5-1, class {grade}",
            )
        for face in faces or ("upstream", "downstream"):
            case = self._phase(f"{name}, {face}", parent, "safety", face=self._side(face))
            self.requirements[case] = Requirement(
                required, source if required else "", combination, face, grade
            )
