"""A site that is described like a section, but was meshed by another program."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from fem.model.stage import Stage
from mesh.section import SNAP, Section
from mesh.simplex import Mesh
from mesh.sizing import SizeField
from sigmasf.errors import BadKey
from sigmasf.model.ground import foreign_mesh
from sigmasf.model.schema import Model
from sigmasf.sites.section import SectionSite


class ImportedSite(SectionSite):
    """A mesh from a file. Its edges cannot be made to follow water lines or lifts."""

    remeshes = False

    def __init__(self, model: Model, path: Path) -> None:
        foreign = foreign_mesh(model, path)
        self._mesh = foreign.mesh
        shadows = [foreign.shadow(zone) for zone in range(len(foreign.groups))]
        if len(shapely.get_parts(shapely.union_all(shadows))) > 1:
            raise BadKey("mesh.file", "has parts that share no face. Mesh its zones together.")
        super().__init__(model, Section(tuple(shadows), np.zeros(2), SNAP))
        self.dim, self.size = self._mesh.dim, float(np.median(self._mesh.sizes))
        if self.dim == 3:
            self.section_y = float(np.average(self._mesh.centres[:, 1], weights=self._mesh.volumes))
            self.supports = replace(self.supports, ends=model.supports.ends, mirrored=False)

    def mesh(self, sizes: SizeField | None = None, stage: Stage | None = None) -> Mesh:
        return self._mesh

    def expected_cells(self) -> float:
        return len(self._mesh.cells)
