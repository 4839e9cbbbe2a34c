"""The parameters of one soil, and their packed form for the kernels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from materials.laws import duncan_chang
from materials.laws.duncan_chang import Floats, Hyperbola, follows_law, secant_moduli
from materials.laws.retention import Hydraulic

# Columns of a stress point's parameter row.
LAME, SHEAR, COHESION, TAN_PHI, SIN_PSI, TENSILE, HELD = range(7)
# Where soil holds water: the share of a change of stress that the water takes, the effective stress
# that is locked in, and the pore pressure that opens no crack. See fem/phases/undrained.py.
SKEMPTON, CONFINING, SLACK = range(7, 10)
COLUMNS = 10


@dataclass(frozen=True)
class Soil:
    """A soil bounded by Mohr-Coulomb, in kN, m, kPa and degrees.

    An infinite `c` makes it elastic; an infinite `tensile_strength` removes the cut-off. With a
    `hyperbola`, stiffness follows the stress and `E` is only its value at the atmosphere's.
    """

    gamma: float
    gamma_sat: float
    E: float
    nu: float
    c: float = math.inf
    phi: float = 0.0
    psi: float = 0.0
    tensile_strength: float = math.inf
    c_gradient: float = 0.0  # kPa per metre below c_level
    c_level: float = 0.0
    ru: float | None = None
    K0: float | None = None
    phi_b: float = 0.0  # suction adds its tangent to c, up to max_suction
    max_suction: float = math.inf
    hyperbola: Hyperbola | None = None
    creep: tuple[float, float] | None = None  # θ in kPa·year and λ in kPa: see creep.py
    vs: float | None = None  # shear-wave velocity, m/s
    G0: float | None = None  # small-strain shear modulus
    water: Hydraulic = field(default_factory=Hydraulic)
    wet: "Soil | None" = None  # what it becomes once it has been under water
    # Any of E, nu, c and phi as (rising elevations, values); the field itself is then their mean.
    profiles: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)

    @property
    def is_elastic(self) -> bool:
        return math.isinf(self.c)

    def value(self, name: str, elevation: Floats) -> Floats:
        """E, nu, c or phi at each elevation. A profile is level beyond its ends."""
        values = np.interp(elevation, *self.profiles.get(name, ([0.0], [getattr(self, name)])))
        if name == "c":
            values = values + self.c_gradient * np.maximum(self.c_level - elevation, 0)
        return np.asarray(values)

    def at_rest(self, elevation: Floats) -> Floats:
        """K0: as given, else Jaky's 1 − sin φ, or ν/(1 − ν) for an elastic material."""
        if self.K0 is not None:
            return np.full(elevation.shape, self.K0)
        if self.is_elastic:
            return 1 / (1 - self.value("nu", elevation)) - 1
        return 1 - np.sin(np.radians(self.value("phi", elevation)))

    def rows(self, elevation: Floats) -> Floats:
        """One parameter row for each stress point at the given elevations."""
        young, nu = self.value("E", elevation), self.value("nu", elevation)
        rows = np.zeros((*elevation.shape, COLUMNS))
        rows[..., LAME] = young * nu / ((1 + nu) * (1 - 2 * nu))
        rows[..., SHEAR] = young / (2 * (1 + nu))
        rows[..., COHESION] = self.value("c", elevation)
        rows[..., TAN_PHI] = np.tan(np.radians(self.value("phi", elevation)))
        rows[..., SIN_PSI] = math.sin(math.radians(self.psi))
        rows[..., TENSILE] = self.tensile_strength
        return rows

    def laws(self, elevation: Floats) -> Floats:
        """The Duncan-Chang row of each stress point; zeros for a linear soil."""
        if self.hyperbola is None:
            return np.zeros((*elevation.shape, duncan_chang.COLUMNS))
        return self.hyperbola.rows(*(self.value(name, elevation) for name in ("nu", "c", "phi")))


def secant_rows(
    rows: Floats, laws: Floats, old: Floats, new: Floats, peak: Floats
) -> tuple[Floats, Floats]:
    """The rows with Duncan-Chang's moduli and friction for a step, and the peaks after it."""
    curved: NDArray[np.bool_] = follows_law(laws)
    if not curved.any():
        return rows, peak
    rows, peak = rows.copy(), peak.copy()
    moduli, peak[curved] = secant_moduli(laws[curved], old[curved], new[curved], peak[curved])
    for column, values in zip((LAME, SHEAR, TAN_PHI), moduli.T, strict=True):
        rows[..., column][curved] = values
    return rows, peak


def bulk_modulus(rows: Floats) -> Floats:
    return np.asarray(rows[..., LAME] + 2 / 3 * rows[..., SHEAR])


def elastic_work(rows: Floats, stress: Floats) -> Floats:
    """σ : C : σ at each point, in kPa, with C the elastic compliance of its row."""
    mean = stress[..., :3].mean(axis=-1)
    squares = ((stress[..., :3] - mean[..., None]) ** 2).sum(axis=-1)
    squares += 2 * (stress[..., 3:] ** 2).sum(axis=-1)
    return np.asarray(mean**2 / bulk_modulus(rows) + squares / (2 * rows[..., SHEAR]))


def towards(rows: Floats, others: Floats, share: Floats) -> Floats:
    """The other rows, with each point's G and bulk modulus moved only a share of the way there."""
    moved = others.copy()
    moved[..., SHEAR] = rows[..., SHEAR] * (others[..., SHEAR] / rows[..., SHEAR]) ** share
    bulk = bulk_modulus(rows) * (bulk_modulus(others) / bulk_modulus(rows)) ** share
    moved[..., LAME] = np.maximum(bulk - 2 / 3 * moved[..., SHEAR], 0.0)
    return moved
