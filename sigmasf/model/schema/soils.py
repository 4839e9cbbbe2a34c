"""The keys of a material."""

from typing import Literal

from sigmasf.model.schema.keys import (
    LOG,
    Coordinate,
    KeyTable,
    Line,
    key,
)


class Correlations(KeyTable):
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
    file: str | None = key(LOG, None)
    ground: Coordinate | None = key("the elevation in m of the top of the borehole", None)
    f2: float | None = key("Stroud's Eoed/N60 in MPa, such as 0.45", None, ge=0.01, le=20)


class TrenchLog(Correlations):
    file: str = key(LOG)
    gamma: float | None = key("the unit weight in kN/m³ where the log has none", None, gt=0, le=50)
    gamma_sat: float | None = key("the saturated unit weight in kN/m³", None, gt=0, le=50)


class WetKeys(KeyTable):
    E: float | None = key("Young's modulus in kPa, no more than when dry", None, ge=1e-3, le=1e12)
    nu: float | None = key("Poisson's ratio, from 0 to 0.499", None, ge=0, le=0.499)
    c: float | None = key("the cohesion in kPa, 0 or more", None, ge=0, le=1e9)
    phi: float | None = key("the friction angle in degrees, from 0 to 80", None, ge=0, le=80)
    psi: float | None = key("the dilatancy angle in degrees, from 0 to phi", None, ge=0, le=80)
    delta_phi: float | None = key("the fall of phi for tenfold σ3, to 25", None, ge=0, le=25)
    K: float | None = key("the modulus number, no more than when dry", None, ge=1, le=1e6)
    n: float | None = key("the modulus exponent, from 0 to 1.2", None, ge=0, le=1.2)
    Rf: float | None = key("the failure ratio, from 0 to 0.98", None, ge=0, le=0.98)
    Kur: float | None = key("the unloading modulus number, K or more", None, ge=1, le=1e7)
    Kb: float | None = key("the bulk modulus number", None, ge=1, le=1e6)
    m: float | None = key("the bulk modulus exponent, from -0.5 to 1.2", None, ge=-0.5, le=1.2)


class Material(KeyTable):
    model: Literal["mohr-coulomb", "duncan-chang", "elastic"] = key(
        "the soil model", "mohr-coulomb"
    )
    source: str = key("where its values are from, in quotes, for the report", "")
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
    phi_b: float = key(
        "the angle of strength from suction, in degrees, up to phi", 0.0, ge=0, le=80
    )
    max_suction: float | None = key("the most suction that counts, in kPa", None, gt=0, le=1e6)
    c_vertical: float | None = key("the cohesion on an upright plane, in kPa", None, ge=0, le=1e9)
    phi_vertical: float | None = key("the friction angle on an upright plane", None, ge=0, le=80)
    strength_by_angle: Line | None = key(
        "[dip in degrees, factor] pairs, with the dip rising", None
    )
    shear_normal: Line | None = key("[normal stress, shear strength] pairs in kPa, rising", None)
    k: float | None = key("the permeability in m/s, such as 1e-7", None, ge=1e-16, le=100)
    k_vertical: float | None = key("the vertical permeability in m/s", None, ge=1e-16, le=100)
    vg_alpha: float | None = key("van Genuchten's α in 1/m, such as 0.5", None, ge=1e-3, le=100)
    vg_n: float | None = key("van Genuchten's n, from 1.05 to 12", None, ge=1.05, le=12)
    specific_yield: float = key("the share of volume that can drain, to 0.6", 0.3, ge=1e-3, le=0.6)
    B: float = key("Skempton's B, from 0.01 to 1", 1.0, ge=0.01, le=1)
    free_draining: bool = key("true or false", False)
    vs: float | None = key("the shear-wave velocity in m/s; or else G0", None, ge=10, le=1e4)
    G0: float | None = key("the small-strain shear modulus in kPa", None, ge=100, le=1e10)
    creep_theta: float | None = key(
        "θ of the creep law in kPa·year, such as 210000", None, ge=100, le=1e12
    )
    creep_lambda: float | None = key(
        "λ of the creep law in kPa, such as 68000", None, ge=1000, le=1e12
    )
    void_ratio: float | None = key("the void ratio as placed, for Hilf's check", None, gt=0, le=10)
    saturation: float | None = key(
        "the degree of saturation as placed, from 0.3 to 1", None, ge=0.3, le=1
    )
    allowed_gradient: float | None = key(
        "the hydraulic gradient that it may bear", None, gt=0, le=1e4
    )
    wet: WetKeys | None = key("what changes on wetting, such as { K = 600, Kb = 250 }", None)
    spt: Spt | None = key('a table such as spt = { N = 20, soil = "sand" }', None)

    @property
    def wetted(self) -> "Material":
        """As it is once it has been under water."""
        changed = self.wet.model_dump(exclude_none=True) if self.wet else {}
        return self.model_copy(update=changed | {"wet": None})

    @property
    def soil_keys(self) -> list[str]:
        """Those of E, nu, c and phi that its model needs, typed or from blow counts."""
        if self.model == "duncan-chang":
            return ["c", "phi"] if self.Kb else ["c", "phi", "nu"]
        return (
            ["E", "nu"] if self.model == "elastic" or self.shear_normal else ["c", "phi", "E", "nu"]
        )
