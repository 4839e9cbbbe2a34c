"""Every key of the model file. A description doubles as the mend in an error message."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

FORMAT = 1


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]
Point = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]
Line = Annotated[list[Point], Field(min_length=2)]
Polygon = Annotated[list[Point], Field(min_length=3)]
Names = Annotated[list[str], BeforeValidator(_listed)]
Force = Annotated[float, Field(ge=-1e7, le=1e7)]
Support = Literal["fixed", "roller", "free"]

_LINE = "two or more points in m, such as [[0, 6], [32, 6]]"
_LOG = 'the path of a borehole log, such as "bh1.xlsx"'


def key(description: str, default: Any = ..., **limits: Any) -> Any:
    return Field(default, description=description, **limits)


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class Correlations(Table):
    borehole: str | None = key("the name of a borehole in the file, in quotes", None)
    sheet: str | None = key("the name of a worksheet in the file, in quotes", None)
    energy: float | None = key("the hammer's energy ratio in %, such as 60", None, ge=20, le=100)
    phi: Literal["peck", "schmertmann"] = key("the correlation for φ", "peck")
    cu: Literal["terzaghi-peck", "stroud", "djoenaidi"] = key(
        "the correlation for cu", "terzaghi-peck"
    )
    PI: float | None = key("the plasticity index in %, for Stroud's cu", None, ge=1, le=300)
    Eu_ratio: float = key("Eu/cu, usually from 200 to 1200", 200.0, ge=10, le=1e4)
    water_depth: float | None = key("the depth of the water in the borehole, in m", None, ge=0)


class Spt(Correlations):
    soil: Literal["sand", "silty-sand", "overconsolidated-sand", "clay"] | None = key(
        '"sand", "silty-sand", "overconsolidated-sand" or "clay"', None
    )
    N: float | None = key("the blow count, or a log as file", None, ge=0, le=300)
    file: str | None = key(_LOG, None)
    ground: Coordinate | None = key("the elevation in m of the top of the borehole", None)
    f2: float | None = key("Stroud's Eoed/N60 in MPa, such as 0.45", None, ge=0.01, le=20)


class TrenchLog(Correlations):
    file: str = key(_LOG)
    gamma: float | None = key("the unit weight in kN/m³ where the log has none", None, gt=0, le=50)
    gamma_sat: float | None = key("the saturated unit weight in kN/m³", None, gt=0, le=50)


class Material(Table):
    model: Literal["mohr-coulomb", "duncan-chang", "elastic"] = key(
        "the soil model", "mohr-coulomb"
    )
    gamma: float | None = key("the unit weight in kN/m³, such as 19", None, ge=0, le=200)
    gamma_sat: float | None = key("the saturated unit weight in kN/m³", None, ge=0, le=200)
    E: float | None = key("Young's modulus in kPa, such as 30000", None, ge=1e-3, le=1e12)
    nu: float | None = key("Poisson's ratio, from 0 to 0.499, such as 0.3", None, ge=0, le=0.499)
    c: float | None = key("the cohesion in kPa, 0 or more", None, ge=0, le=1e9)
    phi: float | None = key("the friction angle in degrees, from 0 to 80", None, ge=0, le=80)
    psi: float = key("the dilatancy angle in degrees, from 0 to phi", 0.0, ge=0, le=80)
    tension_cutoff: bool = key("true or false", True)
    tensile_strength: float = key("the tensile strength in kPa, 0 or more", 0.0, ge=0)
    c_gradient: float = key("the rise of c in kPa per metre of depth, 0 or more", 0.0, ge=0, le=1e6)
    c_level: Coordinate | None = key("the elevation in m below which c rises", None)
    ru: float | None = key("the pore-pressure ratio, from 0 to below 1", None, ge=0, lt=1)
    K0: float | None = key("the ratio of horizontal to vertical stress at rest", None, gt=0, le=10)
    K: float | None = key("the modulus number, Ei/pa at σ3 = pa, such as 500", None, ge=1, le=1e6)
    n: float | None = key("the modulus exponent, from 0 to 1.2", None, ge=0, le=1.2)
    Rf: float | None = key("the failure ratio, from 0 to 0.98, such as 0.8", None, ge=0, le=0.98)
    Kur: float | None = key("the unloading modulus number, K or more", None, ge=1, le=1e7)
    Kb: float | None = key("the bulk modulus number, such as 300; or else nu", None, ge=1, le=1e6)
    m: float | None = key("the bulk modulus exponent, from -0.5 to 1.2", None, ge=-0.5, le=1.2)
    delta_phi: float = key("the fall of phi in degrees for tenfold σ3, to 25", 0.0, ge=0, le=25)
    sigma3_min: float | None = key("the least σ3 for stiffness, in kPa", None, ge=0.1, le=1000)
    spt: Spt | None = key('a table such as spt = { N = 20, soil = "sand" }', None)

    @property
    def soil_keys(self) -> list[str]:
        """Those of E, nu, c and phi that its model needs, typed or from blow counts."""
        if self.model == "duncan-chang":
            return ["c", "phi"] if self.Kb else ["c", "phi", "nu"]
        return ["E", "nu"] if self.model == "elastic" else ["c", "phi", "E", "nu"]


class Zone(Table):
    material: str = key("the name of one of the [materials]")
    polygon: Polygon = key("three or more points in m, such as [[0, 0], [32, 0], [12, 10]]")
    name: str | None = key("a name in quotes, for phases to refer to", None)
    dry: bool = key("true or false", False)
    water_line: Line | None = key(_LINE, None)


class Water(Table):
    gamma: float = key("the unit weight of water in kN/m³, such as 9.81", 9.81, gt=0, le=50)
    line: Line | None = key(_LINE, None)


class Load(Table):
    name: str | None = key("a name in quotes, for phases to refer to", None)
    line: Line | None = key(_LINE, None)
    q: Annotated[list[Force], BeforeValidator(_listed)] | None = key(
        "the downward load in kPa: one number, or one for each point of the line", None
    )
    at: Point | None = key("the point of the ground that is loaded, such as [8, 10]", None)
    force: Force | None = key("the downward force in kN per metre run", None)
    force_x: Force = key("the force towards +x in kN per metre run", 0.0)
    width: float = key("the width in m over which the force is spread", 1.0, ge=0.05)


class Seismic(Table):
    kh: float = key("a fraction of g, positive towards +x, such as -0.15", 0.0, gt=-2, lt=2)
    kv: float = key("a fraction of g, positive upwards, such as 0.05", 0.0, gt=-1, lt=1)


class SupportLine(Table):
    line: Line = key(_LINE)
    fix: Literal["x", "y", "xy", "none"] = key("the directions that are held")


class Supports(Table):
    base: Support = key("the support of the base", "fixed")
    left: Support = key("the support of the left side", "roller")
    right: Support = key("the support of the right side", "roller")
    lines: list[SupportLine] = key("[[supports.lines]] tables", [])


class Layer(Table):
    material: str = key("the name of one of the [materials]")
    thickness: float | None = key("the thickness in m, 0.01 or more", None, ge=0.01)


class Trench(Table):
    depth: float = key("the depth in m, from 0.1 to 500", ge=0.1, le=500)
    length: float | None = key("the panel's length in m, or none for plane strain", None, ge=0.1)
    width: float = key("the width in m, such as 0.8", ge=0.05, le=500)
    slurry_gamma: float = key("the slurry's unit weight in kN/m³, such as 10.5", ge=0, le=50)
    slurry_depth: float = key(
        "the slurry level in m below the ground, 0 or more: slurry cannot stand above it", 0.0, ge=0
    )
    water_depth: float | None = key(
        "the water table in m below the ground, 0 or more, or none for dry ground", None, ge=0
    )
    surcharge: float = key("the load on the ground in kPa, 0 or more", 0.0, ge=0, le=1e7)
    margin: float | None = key("the ground modelled behind the wall, in m", None, ge=0.1, le=1e4)
    layers: list[Layer] = key("one or more [[trench.layers]] tables, from the top", [])
    log: TrenchLog | None = key("a [trench.log] table", None)


class MeshOptions(Table):
    size: float | None = key("the element size in m, above 0", None, ge=1e-6, le=1e6)
    adapt: int | None = key("the passes of refinement, a whole number to 8", None, ge=0, le=8)


class SafetyOptions(Table):
    flow: Literal["direct", "davis", "associated", "all"] = key("the flow rule", "all")
    face: Literal["left", "right", "each"] | None = key("the face to examine", None)
    min_depth: float = key("the depth in m to which soil is not reduced", 0.0, ge=0)
    unreduced: Names = key('names of zones or materials, such as ["shell"]', [])
    unreduced_regions: list[Polygon] = key("a list of polygons, each of three or more points", [])
    max_msf: float = key("the highest ΣMsf to try, from 1.1 to 100", 20.0, ge=1.1, le=100)


class Safety(SafetyOptions):
    max_iterations: int = key("the iterations allowed in a step, 1 or more", 400, ge=1, le=100_000)


class Phase(SafetyOptions):
    name: str = key("a name in quotes", min_length=1, max_length=100)
    type: Literal["gravity", "k0", "plastic", "safety"] = key("the kind of phase")
    start_from: str | None = key("the name of an earlier phase", None)
    activate: Names = key('names of zones or loads, or "seismic"', [])
    deactivate: Names = key('names of zones or loads, or "seismic"', [])
    water_line: Line | None = key(_LINE, None)
    reset_displacement: bool = key("true or false", False)
    steps: int = key("the least number of load steps, to 1000", 1, ge=1, le=1000)


class Model(Table):
    format: int = key(f"format = {FORMAT} as the first line", ge=1, le=FORMAT)
    title: str = key("a title in quotes", "")
    materials: dict[str, Material] = key("a table such as [materials.sand]", {})
    zones: list[Zone] = key("[[zones]] tables, with double brackets", [])
    trench: Trench | None = key("a [trench] table", None)
    water: Water = key("a [water] table", Water.model_construct())
    loads: list[Load] = key("[[loads]] tables, with double brackets", [])
    seismic: Seismic | None = key("a [seismic] table", None)
    supports: Supports = key("a [supports] table", Supports.model_construct())
    mesh: MeshOptions = key("a [mesh] table", MeshOptions.model_construct())
    safety: Safety = key("a [safety] table", Safety.model_construct())
    phases: list[Phase] = key("[[phases]] tables, with double brackets", [], max_length=500)
