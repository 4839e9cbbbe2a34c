"""The keys of the ground, its loads and its phases, and the file as a whole."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sigmasf.model.schema.dams import (
    RAIN,
    Dam,
    Drawing,
    Gauge,
    LoadCases,
    Measured,
    Seepage,
    Valley,
    Vibration,
)
from sigmasf.model.schema.keys import (
    FACTOR,
    LEVEL,
    LINE,
    YEARS,
    Coordinate,
    Force,
    KeyTable,
    Line,
    Names,
    Point,
    Polygon,
    Sides,
    Support,
    key,
    listed,
)
from sigmasf.model.schema.slices import InfiniteSlope, Lem
from sigmasf.model.schema.soils import Material
from sigmasf.model.schema.structures import Interface, PlateKeys
from sigmasf.model.schema.trenches import SLURRY_DEPTH, Depth, Trench

FORMAT = 1


class Zone(KeyTable):
    material: str = key("the name of one of the [materials]")
    polygon: Polygon = key("three or more points in m, such as [[0, 0], [32, 0], [12, 10]]")
    name: str | None = key("a name in quotes, for phases to refer to", None)
    size: float | None = key("the element size in this zone, in m", None, ge=1e-6, le=1e6)
    dry: bool = key("true or false", False)
    water_line: Line | None = key(LINE, None)


class Water(KeyTable):
    gamma: float = key("the unit weight of water in kN/m³, such as 9.81", 9.81, gt=0, le=50)
    line: Line | None = key(LINE, None)
    points: list[Annotated[list[Coordinate], Field(min_length=3, max_length=3)]] | None = key(
        "three to 2,000 of [x, elevation, pore pressure in kPa]",
        None,
        min_length=3,
        max_length=2000,
    )


class Load(KeyTable):
    name: str | None = key("a name in quotes, for phases to refer to", None)
    line: Line | None = key(LINE, None)
    q: Annotated[list[Force], BeforeValidator(listed, Force | list[Force])] | None = key(
        "the downward load in kPa: one number, or one for each point of the line", None
    )
    at: Point | None = key("the point of the ground that is loaded, such as [8, 10]", None)
    force: Force | None = key("the downward force in kN per metre run", None)
    force_x: Force = key("the force towards +x in kN per metre run", 0.0)
    width: float = key("the width in m over which the force is spread, 0.05 or more", 1.0, ge=0.05)


class Seismic(KeyTable):
    kh: float = key("a fraction of g, positive towards +x, such as -0.15", 0.0, gt=-2, lt=2)
    kv: float = key("a fraction of g, positive upwards, such as 0.05", 0.0, gt=-1, lt=1)


class SupportLine(KeyTable):
    line: Line = key(LINE)
    fix: Literal["x", "y", "xy", "none"] = key("the directions that are held")


class Supports(KeyTable):
    base: Support = key("the support of the base", "fixed")
    left: Support = key("the support of the left side", "roller")
    right: Support = key("the support of the right side", "roller")
    ends: Support = key("the support of the two ends of a 3D mesh", "fixed")
    lines: list[SupportLine] = key("[[supports.lines]] tables", [])
    drained: Sides = key('sides that let water through, such as ["base"]', [])
    sealed: Sides = key('sides that hold water back, such as ["right"]', [])


class MeshOptions(KeyTable):
    size: float | None = key("the element size in m, above 0", None, ge=1e-6, le=1e6)
    adapt: int | None = key("the passes of refinement, a whole number to 8", None, ge=0, le=8)
    order: Literal[2, 4] | None = key("the order of the elements in safety phases, 2 or 4", None)
    file: str | None = key('the path of a mesh, such as "dam.msh"', None)
    groups: dict[str, str] = key('the material of each group, such as { "1" = "clay" }', {})
    up: Literal["y", "z"] | None = key("the axis that points up in a 3D mesh file", None)


class SafetyOptions(KeyTable):
    flow: Literal["direct", "davis", "associated", "all"] = key("the flow rule", "all")
    face: Literal["left", "right", "each"] | None = key("the face to examine", None)
    wall: Literal["left", "right"] | None = key("the side of a trench to examine", None)
    min_depth: float = key("the depth in m to which soil is not reduced", 0.0, ge=0)
    unreduced: Names = key('names of zones or materials, such as ["shell"]', [])
    unreduced_regions: list[Polygon] = key("a list of polygons, each of three or more points", [])
    excess: Literal["held", "undrained"] | None = key(
        "what excess pore pressure does while strength is reduced", None
    )
    max_msf: float = key("the highest ΣMsf to try, from 1.1 to 100", 20.0, ge=1.1, le=100)
    floor: bool | None = key("true or false", None)

    @property
    def proves(self) -> bool:
        """Whether a section gets its floor."""
        return self.flow == "all" if self.floor is None else self.floor


class Safety(SafetyOptions):
    max_iterations: int = key("the iterations allowed in a step, 1 or more", 400, ge=1, le=100_000)
    required: float | None = key(FACTOR, None, ge=1, le=10)


class TitlePage(KeyTable):
    project: str = key("the project's name, in quotes", "")
    client: str = key("a name in quotes", "")
    author: str = key("a name in quotes", "")
    checker: str = key("a name in quotes", "")


class Phase(SafetyOptions):
    name: str = key("a name in quotes", min_length=1, max_length=100)
    type: Literal[
        "gravity", "k0", "plastic", "undrained", "consolidation", "seepage", "creep", "safety"
    ] = key("the kind of phase")
    start_from: str | None = key("the name of an earlier phase", None)
    activate: Names = key('names of zones, loads, plates or interfaces, or "seismic"', [])
    deactivate: Names = key('names of zones, loads, plates or interfaces, or "seismic"', [])
    materials: dict[str, str] = key('the new material of zones, such as { fill = "clay" }', {})
    water_line: Line | None = key(LINE, None)
    reset_displacement: bool = key("true or false", False)
    steps: int = key("the least number of load steps, to 1000", 1, ge=1, le=1000)
    lifts: int | None = key("the number of equal lifts, to 200", None, ge=1, le=200)
    days: float | None = key("the duration in days, above 0", None, gt=0, le=1e9)
    years: float | None = key(YEARS, None, gt=0, le=1000)
    reservoir: Coordinate | None = key(LEVEL, None)
    tailwater: Coordinate | None = key(LEVEL, None)
    rain: float | None = key(RAIN, None, ge=0, le=1e4)
    rate: float | None = key(
        "the reservoir's rise or fall in m a day, above 0", None, ge=1e-9, le=1e9
    )
    slurry_depth: Depth | None = key(SLURRY_DEPTH, None)
    drains: Literal["working", "failed"] | None = key("the state of the drains", None)
    kh: float | None = key("a fraction of g, positive towards +x", None, gt=-2, lt=2)
    required: float | None = key(FACTOR, None, ge=1, le=10)


class Model(KeyTable):
    format: int = key(f"format = {FORMAT} as the first line", ge=1, le=FORMAT)
    title: str = key("a title in quotes", "")
    materials: dict[str, Material] = key("a table such as [materials.sand]", {})
    zones: list[Zone] = key("[[zones]] tables, with double brackets", [])
    trench: Trench | None = key("a [trench] table", None)
    dam: Dam | None = key("a [dam] table", None)
    drawing: Drawing | None = key("a [drawing] table", None)
    valley: Valley | None = key("a [valley] table", None)
    seepage: Seepage = key("a [seepage] table", Seepage.model_construct())
    load_cases: LoadCases | None = key("a [load_cases] table", None)
    core: Names = key('the names of the zones or materials of the core, such as ["clay"]', [])
    gauges: list[Gauge] = key("[[gauges]] tables, with double brackets", [], max_length=500)
    vibration: Vibration | None = key("a [vibration] table", None)
    measured: Measured | None = key("a [measured] table", None)
    report: TitlePage = key("a [report] table", TitlePage.model_construct())
    lem: Lem = key("a [lem] table", Lem.model_construct())
    infinite_slope: InfiniteSlope | None = key("an [infinite_slope] table", None)
    water: Water = key("a [water] table", Water.model_construct())
    loads: list[Load] = key("[[loads]] tables, with double brackets", [])
    plates: list[PlateKeys] = key("[[plates]] tables, with double brackets", [], max_length=50)
    interfaces: list[Interface] = key("[[interfaces]] tables", [], max_length=50)
    seismic: Seismic | None = key("a [seismic] table", None)
    supports: Supports = key("a [supports] table", Supports.model_construct())
    mesh: MeshOptions = key("a [mesh] table", MeshOptions.model_construct())
    safety: Safety = key("a [safety] table", Safety.model_construct())
    phases: list[Phase] = key("[[phases]] tables, with double brackets", [], max_length=500)

    @property
    def flow_only(self) -> bool:
        return bool(self.phases) and all(phase.type == "seepage" for phase in self.phases)

    @property
    def level_trench(self) -> Trench | None:
        """The trench, if it makes its own level ground and is not dug in a section."""
        return self.trench if self.trench is not None and self.trench.x is None else None

    @property
    def other_slurry_level(self) -> str | None:
        """The first key that puts the slurry elsewhere than `trench.slurry_depth` does."""
        typed = (n for n, phase in enumerate(self.phases, 1) if phase.slurry_depth is not None)
        lost = "trench.slurry_loss" if self.trench and self.trench.slurry_loss else None
        return next((f"phases[{n}].slurry_depth" for n in typed), lost)
