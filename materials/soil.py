"""The parameters of one soil, and their packed form for the kernels."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# Columns of a stress point's parameter row.
LAME, SHEAR, COHESION, TAN_PHI, SIN_PSI, TENSILE, HELD = range(7)
COLUMNS = 7


@dataclass(frozen=True)
class Soil:
    """A linear elastic, perfectly plastic soil in kN, m, kPa and degrees.

    An infinite `c` makes it elastic; an infinite `tensile_strength` removes the cut-off.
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

    @property
    def is_elastic(self) -> bool:
        return math.isinf(self.c)

    @property
    def at_rest(self) -> float:
        """K0: as given, else Jaky's 1 − sin φ, or ν/(1 − ν) for an elastic material."""
        if self.K0 is not None:
            return self.K0
        if self.is_elastic:
            return self.nu / (1 - self.nu)
        return 1 - math.sin(math.radians(self.phi))

    def rows(self, elevation: NDArray[np.float64]) -> NDArray[np.float64]:
        """One parameter row for each stress point at the given elevations."""
        rows = np.zeros((*elevation.shape, COLUMNS))
        rows[..., LAME] = self.E * self.nu / ((1 + self.nu) * (1 - 2 * self.nu))
        rows[..., SHEAR] = self.E / (2 * (1 + self.nu))
        rows[..., COHESION] = self.c + self.c_gradient * np.maximum(self.c_level - elevation, 0)
        rows[..., TAN_PHI] = math.tan(math.radians(self.phi))
        rows[..., SIN_PSI] = math.sin(math.radians(self.psi))
        rows[..., TENSILE] = self.tensile_strength
        return rows
