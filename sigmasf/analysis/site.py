"""The ground of a model, whatever its shape: zones, soils, water, loads and how to mesh it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from fem.stage import SurfaceLoad
from fem.supports import Supports
from materials.soil import Soil
from mesh.simplex import Floats, Mesh
from mesh.sizing import SizeField
from mesh.water import WaterLine
from sigmasf.model.schema import Material


@dataclass(frozen=True)
class SiteZone:
    name: str | None
    material: str
    soil: Soil
    dry: bool = False
    water: WaterLine | None = None  # in place of the model's own


class Site(ABC):
    """What sections and trenches have in common."""

    dim: int
    size: float  # of the first mesh's elements; for a trench, at the wall
    zones: list[SiteZone]
    loads: list[tuple[str | None, SurfaceLoad]]
    supports: Supports
    water: WaterLine | None
    slurry: WaterLine | None = None

    @abstractmethod
    def mesh(self, sizes: SizeField | None = None) -> Mesh:
        """The first mesh, or one that follows `sizes`."""

    @abstractmethod
    def first_sizes(self, points: Floats) -> Floats:
        """The element size that the first mesh aims at, at each point."""

    @abstractmethod
    def expected_cells(self) -> float:
        """About how many cells the first mesh will have, without making it."""


def soil_from(material: Material, top: float) -> Soil:
    """The solver's soil. `top` is the elevation from which c rises unless the material says."""
    return Soil(
        gamma=material.gamma,
        gamma_sat=material.gamma if material.gamma_sat is None else material.gamma_sat,
        E=material.E,
        nu=material.nu,
        c=math.inf if material.c is None else material.c,
        phi=material.phi or 0.0,
        psi=material.psi,
        tensile_strength=(
            material.tensile_strength
            if material.tension_cutoff and material.model != "elastic"
            else math.inf
        ),
        c_gradient=material.c_gradient,
        c_level=top if material.c_level is None else material.c_level,
        ru=material.ru,
        K0=material.K0,
    )
