"""Plates and interfaces as a model gives them, on no mesh yet."""

import math
from dataclasses import dataclass
from typing import Literal

from fem.elements.plate import Plate
from mesh.simplex import Floats


@dataclass(frozen=True)
class Contact:
    """An interface's strength: a share `ratio` of the soil's, or its own in kPa and degrees."""

    ratio: float | None = None
    c: float = math.inf
    phi: float = 0.0
    psi: float = 0.0
    tensile_strength: float = math.inf
    kn: float | None = None  # kPa/m; by default, that of a thin layer of the soil
    ks: float | None = None


BONDED = Contact()


@dataclass(frozen=True, eq=False)
class Structure:
    """A plate, with or without an interface on each side; or an interface alone."""

    line: Floats | None  # (x, elevation), swept along y in a solid; None for a valley's banks
    plate: Plate | None
    contact: Contact | None
    layer: float  # m: the thickness of soil that is as stiff as the interface
    watertight: bool = False
    foot: Literal["free", "fixed", "joint"] = "free"
    tolerance: float = 0.01  # m, for a face to count as on the line

    @property
    def splits(self) -> bool:
        """Whether its two sides need nodes of their own, for movement or for water."""
        return self.contact is not None or self.watertight or self.foot == "joint"
