"""The site of a bare [trench] in level ground."""

from itertools import accumulate

import numpy as np

from fem.model.stage import Stage, SurfaceLoad
from fem.model.supports import Fixities
from mesh.shapes.trench import TrenchShape, mesh_trench
from mesh.simplex import Floats, Mesh
from mesh.sizing import SizeField
from mesh.water import WaterLine
from sigmasf.model import schema
from sigmasf.model.soils import Soils
from sigmasf.sites.site import Site, SiteZone

PANEL = "trench"  # the name by which phases dig the panel
SURCHARGE = "surcharge"


class TrenchSite(Site):
    """Level ground with its surface at elevation 0, and the panel as zones of its own."""

    trench: TrenchShape

    def __init__(self, model: schema.Model, table: schema.Trench) -> None:
        waters = [table.water_depth_in(layer) or 0.0 for layer in table.layers]
        levels = (*slurry_depths(model, table), *waters)
        self.trench = TrenchShape(
            table.depth, table.width, table.length, tuple(tops(table)[1:]), levels, table.margin
        )
        self.dim, self.size = self.trench.dim, model.mesh.size or self.trench.default_size
        self.soils, self.zones = Soils(model), []
        for layer in table.layers:
            soil, water = self.soils[layer.material], _level(model, layer.water_depth)
            self.zones.append(SiteZone(None, layer.material, soil, water=water))
            self.zones.append(SiteZone(PANEL, layer.material, soil, water=water, works="dug"))
        self.supports, self.section_y = Fixities(), 0.0
        self.water = _level(model, table.water_depth)
        self.loads = []
        if table.surcharge:
            surface = np.array([[0.0, 0.0], [self.trench.block[0], 0.0]])
            load = SurfaceLoad(surface, np.array([[0.0, -table.surcharge]] * 2), tolerance=1e-6)
            self.loads.append((SURCHARGE, load))

    def mesh(self, sizes: SizeField | None = None, stage: Stage | None = None) -> Mesh:
        return mesh_trench(self.trench, self.size, sizes)

    def first_sizes(self, points: Floats) -> Floats:
        return self.trench.sizes_at(points, self.size)

    def expected_cells(self) -> float:
        return self.trench.expected_cells(self.size)


def tops(table: schema.Trench) -> list[float]:
    """The depth at which each layer begins."""
    return [0.0, *accumulate(layer.thickness or 0.0 for layer in table.layers[:-1])]


def slurry_depths(model: schema.Model, table: schema.Trench) -> tuple[float, ...]:
    """Every level that the slurry has in any phase."""
    later = (phase.slurry_depth for phase in model.phases if phase.slurry_depth is not None)
    return table.slurry_depth, *table.slurry_loss, *later


def _level(model: schema.Model, depth: float | None) -> WaterLine | None:
    return None if depth is None else WaterLine.level(-depth, model.water.gamma)
