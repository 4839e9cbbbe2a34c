"""The keys of plates and interfaces."""

from typing import Literal

from sigmasf.model.schema.keys import LINE, KeyTable, Line, key

NAME = "a name in quotes, for phases and the report to refer to"
CONTACT = "a table such as { c = 0, phi = 30 } or { strength = 0.67 }"
THICKNESS = "the thickness in m, such as 0.5"
MODULUS = "Young's modulus in kPa, such as 25000000"
POISSON = "Poisson's ratio, from 0 to 0.49"
HINGE = "the moment at which it yields, in kN·m/m"


class ContactKeys(KeyTable):
    strength: float | None = key(
        "the share of the soil's c and tan φ, such as 0.67; or else c and phi", None, gt=0, le=1
    )
    c: float = key("the adhesion in kPa, 0 or more", 0.0, ge=0, le=1e9)
    phi: float | None = key("the friction angle in degrees, from 0 to 80", None, ge=0, le=80)
    psi: float = key("the dilatancy angle in degrees, from 0 to phi", 0.0, ge=0, le=80)
    tensile_strength: float = key("the tensile strength in kPa, 0 or more", 0.0, ge=0)
    kn: float | None = key("the normal stiffness in kPa/m", None, ge=1, le=1e13)
    ks: float | None = key("the shear stiffness in kPa/m", None, ge=1, le=1e13)


class Interface(ContactKeys):
    name: str | None = key(NAME, None)
    line: Line = key(LINE)


class PlateKeys(KeyTable):
    name: str | None = key(NAME, None)
    line: Line = key(LINE)
    E: float | None = key(MODULUS, None, ge=1, le=1e12)
    thickness: float | None = key(THICKNESS, None, ge=1e-4, le=100)
    EA: float | None = key("the axial stiffness in kN/m; or else E", None, ge=1e-3, le=1e14)
    EI: float | None = key("the bending stiffness in kN·m²/m", None, ge=1e-6, le=1e14)
    nu: float = key(POISSON, 0.2, ge=0, le=0.49)
    weight: float = key("the weight in kN for each m² of plate", 0.0, ge=0, le=1e4)
    Mp: float | None = key(HINGE, None, ge=1e-3, le=1e12)
    watertight: bool = key("true or false", False)
    interface: ContactKeys | None = key(CONTACT, None)
    foot: Literal["free", "fixed", "joint"] = key("how its lower end is held", "free")


class FaceSlab(KeyTable):
    thickness: float = key(THICKNESS, ge=0.01, le=5)
    E: float = key(MODULUS, 2.5e7, ge=1e3, le=1e9)
    nu: float = key(POISSON, 0.2, ge=0, le=0.49)
    gamma: float = key("the unit weight in kN/m³", 25.0, ge=0, le=100)
    Mp: float | None = key(HINGE, None, ge=1e-3, le=1e12)
    interface: ContactKeys = key(CONTACT, ContactKeys.model_construct(strength=0.8))
