"""The keys that describe a dam, its water and its load cases."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from sigmasf.model.schema.keys import (
    FACTOR,
    LEVEL,
    LINE,
    YEARS,
    Coordinate,
    KeyTable,
    Line,
    Names,
    key,
)
from sigmasf.model.schema.structures import CONTACT, ContactKeys, FaceSlab

_MATERIAL = "the name of one of the [materials]"
_SLOPE = "metres across for each metre down, such as 2.0"
RAIN = "the rain in mm a day, 0 or more"
Length = Annotated[float, Field(ge=0.05, le=1e4)]
Place = Annotated[list[Coordinate], Field(min_length=2, max_length=3)]


def _lines(value: Any) -> Any:
    """One line stands for a list of one."""
    first = value[0] if isinstance(value, list) and value else None
    return (
        [value] if isinstance(first, list) and first and not isinstance(first[0], list) else value
    )


class Berm(KeyTable):
    face: Literal["upstream", "downstream", "both"] = key("the face that has the berm")
    elevation: Coordinate = key("the berm's elevation in m")
    width: float = key("the width in m; 0 for a change of slope only", ge=0, le=1e4)
    slope: float | None = key(f"the slope below it: {_SLOPE}", None, gt=0, le=50)


class Core(KeyTable):
    material: str = key(_MATERIAL)
    top_width: Length = key("the width at its top in m")
    upstream: float = key("the slope of its upstream face, such as 0.25", ge=-10, le=10)
    downstream: float = key(
        "the slope of its downstream face; negative if it leans upstream", ge=-10, le=10
    )
    top: Coordinate | None = key("the elevation of its top in m", None)
    x: Coordinate = key("the middle of its top, in m downstream of the axis", 0.0)


class Filter(KeyTable):
    material: str = key(_MATERIAL)
    width: Length = key("the horizontal width in m")


class Drain(KeyTable):
    material: str = key(_MATERIAL)
    thickness: Length = key("the thickness in m")
    length: Length | None = key("its length from the downstream toe, in m", None)


class Cutoff(KeyTable):
    material: str = key(_MATERIAL)
    depth: Length = key("the depth below the dam's base in m")
    width: Length = key("the width at its bottom in m")
    slope: float = key("the slope of its sides; 0 for a wall", 0.0, ge=0, le=10)
    x: Coordinate | None = key("its middle, in m downstream of the axis", None)


class Plinth(KeyTable):
    material: str = key(_MATERIAL)
    width: Length = key("how far it reaches upstream of the toe, in m")
    thickness: Length = key("the thickness in m")


class Stratum(KeyTable):
    material: str = key(_MATERIAL)
    thickness: Length = key("the thickness in m")


class Dam(KeyTable):
    height: float = key("the height in m, from 1 to 400", ge=1, le=400)
    base: Coordinate = key("the elevation of the ground under it, in m", 0.0)
    crest_width: Length = key("the crest's width in m")
    upstream: float = key(_SLOPE, gt=0, le=50)
    downstream: float = key(_SLOPE, gt=0, le=50)
    material: str = key(_MATERIAL)
    berms: list[Berm] = key("[[dam.berms]] tables", [], max_length=50)
    core: Core | None = key("a [dam.core] table", None)
    filters: list[Filter] = key("[[dam.filters]] tables, from the core outwards", [], max_length=10)
    drain: Drain | None = key("a [dam.drain] table", None)
    cutoff: Cutoff | None = key("a [dam.cutoff] table", None)
    face: FaceSlab | None = key("a [dam.face] table", None)
    plinth: Plinth | None = key("a [dam.plinth] table", None)
    foundation: list[Stratum] = key("[[dam.foundation]] tables, from the top", [], max_length=50)
    margin: Length | None = key("the foundation beyond each toe, in m", None)
    lifts: int = key("the number of equal lifts, to 200", 10, ge=1, le=200)
    days: float | None = key("the days that the filling takes, above 0", None, gt=0, le=1e9)

    base_friction: float | None = key(
        "the coefficient of friction on its base, such as 0.6", None, gt=0, le=3
    )


class Drawing(KeyTable):
    file: str = key('the path of a drawing, such as "dam.dxf"')
    units: Literal["m", "cm", "mm", "ft", "in"] | None = key("the drawing's unit", None)
    layers: dict[str, str] = key('the material of each layer, such as { CORE = "clay" }', {})
    water: str | None = key("the layer that has the water line, in quotes", None)
    section: int | None = key("which of several sections, counted from 1", None, ge=1)


class Valley(KeyTable):
    profile: Line = key(
        "(y, elevation) from bank to bank, such as [[-150, 100], [0, 0], [150, 100]]"
    )
    half: bool | None = key("true or false", None)
    ends: Literal["fixed", "roller"] = key("the support of upright ends", "fixed")
    interface: ContactKeys | None = key(CONTACT, None)


class Flux(KeyTable):
    q: float = key("the flow into the soil in m³/s for each m², such as 1e-7", ge=-1, le=1)
    line: Line = key(LINE)


class Head(KeyTable):
    head: Coordinate = key(LEVEL)
    line: Line = key(LINE)


class Seepage(KeyTable):
    reservoir: Coordinate | None = key(LEVEL, None)
    tailwater: Coordinate | None = key(LEVEL, None)
    upstream: Literal["left", "right"] = key("the side of the reservoir", "left")
    heads: list[Head] = key("[[seepage.heads]] tables", [])
    rain: float = key(RAIN, 0.0, ge=0, le=1e4)
    fluxes: list[Flux] = key("[[seepage.fluxes]] tables", [])
    exit_face: Annotated[list[Line], BeforeValidator(_lines, Line | list[Line])] = key(
        f"{LINE}; or a list of such lines", []
    )
    drains: Names = key('names of zones or materials, such as ["drain"]', [])


class Required(KeyTable):
    basic: float | None = key(FACTOR, None, ge=1, le=10)
    special: float | None = key(FACTOR, None, ge=1, le=10)
    construction: float | None = key(FACTOR, None, ge=1, le=10)
    clause: str = key("where these factors are from, in quotes", "")


class LoadCases(KeyTable):
    grade: Literal["I", "II", "III", "IV"] | None = key("the dam's class", None, alias="class")
    clay: bool = key("true or false", True)
    very_high: bool = key("true or false", False)
    normal_level: Coordinate = key(LEVEL)
    flood_level: Coordinate = key(LEVEL)
    lowest_level: Coordinate = key(LEVEL)
    tailwater: Coordinate | None = key(LEVEL, None)
    flood_tailwater: Coordinate | None = key(LEVEL, None)
    drawdown_rate: float = key("the fastest fall in m a day, above 0", ge=1e-9, le=1e9)
    filling_days: float = key("the days that the first filling takes", 365.0, gt=0, le=1e9)
    kh: float = key("the earthquake's share of g, such as 0.1", 0.0, ge=0, lt=2)
    years: float | None = key(YEARS, None, gt=0, le=1000)
    required: Required = key("a [load_cases.required] table", Required.model_construct())


class Vibration(KeyTable):
    phase: str | None = key("the name of the construction phase that vibrates", None)
    modes: int = key("the number of modes, to 100", 12, ge=1, le=100)
    motion: Literal["free", "shear"] = key("how the soil may move", "free")
    added_mass: bool = key("true or false", True)
    massless: Names = key('names of zones or materials, such as ["foundation"]', [])
    spectrum: Line | None = key("[period in s, β] pairs, with the period rising", None)
    m: float | None = key("the factor of working conditions, such as 1.3", None, gt=0, le=5)
    least: float = key("the least amplification, from 0 to 5", 1.0, ge=0, le=5)
    apply: bool = key("true or false", False)


class Measured(KeyTable):
    file: str = key('the path of a table of settlements, such as "settlements.xlsx"')
    sheet: str | None = key("the name of a worksheet in the file, in quotes", None)
    phase: str | None = key("the name of the phase at whose end they were read", None)


class Gauge(KeyTable):
    name: str = key("a name in quotes", min_length=1)
    at: Place | None = key("a point, such as [0, 50]; or else a line", None)
    line: Annotated[list[Place], Field(min_length=2)] | None = key(LINE, None)
