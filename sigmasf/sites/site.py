"""The ground of a model, whatever its shape: zones, soils, water, loads and how to mesh it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from fem.model.stage import Stage, SurfaceLoad
from fem.model.supports import Fixities
from materials.laws.soil import Soil
from mesh.shapes.trench import TrenchShape
from mesh.simplex import Floats, Mesh
from mesh.sizing import SizeField
from mesh.water import WaterLine
from sigmasf.errors import BadKey
from sigmasf.model.messages import suggestion
from sigmasf.model.soils import Soils
from sigmasf.sites.structures import SiteStructure


@dataclass(frozen=True)
class SiteZone:
    name: str | None
    material: str
    soil: Soil
    dry: bool = False
    water: WaterLine | None = None  # in place of the model's own
    # Beside a trench: whether digging takes it away or puts it up, or it is never there.
    works: Literal["dug", "raised", "air"] | None = None

    def stands(self, dug: bool) -> bool:
        return self.works is None or self.works == ("raised" if dug else "dug")


class Site(ABC):
    """What sections and trenches have in common."""

    dim: int
    size: float  # of the first mesh's elements; for a trench, at the wall
    soils: Soils
    zones: list[SiteZone]
    loads: list[tuple[str | None, SurfaceLoad]]
    supports: Fixities
    water: WaterLine | None
    trench: TrenchShape | None = None
    plant: tuple[SurfaceLoad, ...] = ()  # the loads that come with the digging
    structures: Sequence[SiteStructure] = ()
    section_y: float | None = None  # of a solid's main section
    remeshes = True

    @property
    def elongation(self) -> Floats:
        """By axis, how many times longer a mechanism is expected to be than it is thick."""
        return np.ones(self.dim) if self.trench is None else self.trench.elongation

    def made_of(self, materials: Sequence[str]) -> Self:
        """With these materials in its zones; with its own, if none is given."""
        site = copy(self) if materials else self
        if materials:
            pairs = zip(self.zones, materials, strict=True)
            site.zones = [replace(z, material=name, soil=self.soils[name]) for z, name in pairs]
        return site

    def zones_named(self, key: str, names: list[str], needed: bool = True) -> tuple[int, ...]:
        """The zones that have one of these names or materials."""
        known = [name for zone in self.zones for name in (zone.name, zone.material) if name]
        for name in names:
            if needed and name not in known:
                raise BadKey(
                    key, f"no zone has the name or material '{name}'. {suggestion(name, known)}"
                )
        return tuple(
            i for i, zone in enumerate(self.zones) if {zone.name, zone.material} & set(names)
        )

    @abstractmethod
    def mesh(self, sizes: SizeField | None = None, stage: Stage | None = None) -> Mesh:
        """The first mesh, or one that follows `sizes`. One for a `stage` has only its levels."""

    def mesh_along(self, lines: list[Floats], sizes: SizeField, stage: Stage | None) -> Mesh:
        """As `mesh`, and with element edges along these lines too, where the site can do that."""
        return self.mesh(sizes, stage)

    @abstractmethod
    def first_sizes(self, points: Floats) -> Floats:
        """The element size that the first mesh aims at, at each point."""

    @abstractmethod
    def expected_cells(self) -> float:
        """About how many cells the first mesh will have, without making it."""
