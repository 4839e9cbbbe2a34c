"""The site of a section that is swept along a [valley]."""

from dataclasses import replace

import numpy as np

from fem.model.stage import Stage
from mesh.section import Section
from mesh.shapes.valley import ValleyShape, mesh_valley
from mesh.simplex import Floats, Mesh
from mesh.sizing import CELL_VOLUME, SizeField
from sigmasf.errors import BadKey
from sigmasf.model import schema
from sigmasf.sites.section import SectionSite

VALLEY_CELLS = 4000  # from its volume alone
# Lifts multiply the cells, so their mesh is coarser. A safety phase's has none, and makes up for
# it.
WITHOUT_LIFTS = 0.65
STEEPEST = 30.0  # rise of a valley's wall for each metre


class ValleySite(SectionSite):
    """The section swept along y, down to the rigid rock of the valley's profile."""

    def __init__(self, model: schema.Model, table: schema.Valley) -> None:
        super().__init__(model)
        self.valley = _valley(table, self.section)
        self.section_y = self.valley.deepest
        mirrored = self.valley.is_symmetric if table.half is None else table.half
        if mirrored and not self.valley.is_symmetric:
            raise BadKey("valley.half", "needs a profile that is its own mirror image. Remove it.")
        if mirrored:
            self.valley = self.valley.half()
        if model.supports.base != "fixed" and np.ptp(self.valley.profile[:, 1]) > 0:
            raise BadKey(
                "supports.base", 'must be "fixed" in a valley with sloping walls. Remove it.'
            )
        self._volume = self.valley.volume(self.section)
        self.dim = 3
        lifts = model.dam is not None if not model.phases else any(p.lifts for p in model.phases)
        self._finer_by = WITHOUT_LIFTS if lifts else 1.0
        cells = VALLEY_CELLS * (3 if model.flow_only else self._finer_by**3)
        self.size = model.mesh.size or (self._volume / (cells * CELL_VOLUME[3])) ** (1 / 3)
        self.supports = replace(self.supports, ends=table.ends, mirrored=mirrored)

    def mesh(self, sizes: SizeField | None = None, stage: Stage | None = None) -> Mesh:
        size = self.size if stage is None else self.size * self._finer_by
        return mesh_valley(self.section, self.valley, size, self.lines(stage), sizes)

    def first_sizes(self, points: Floats) -> Floats:
        return np.full(len(points), self.size * self._finer_by)

    @property
    def elongation(self) -> Floats:
        """A slide in a long valley runs along much of the dam."""
        height = float(np.ptp(self.section.ground[:, 1])) or float(
            np.ptp(self.section.bounds[:, 1])
        )
        return np.array([1.0, max(self._volume / self.section.outline.area / height, 1.0), 1.0])

    def lowest(self, elevation: float) -> float:
        return max(elevation, float(self.valley.profile[:, 1].min()))

    def expected_cells(self) -> float:
        return self._volume / (CELL_VOLUME[3] * (self.size * self._finer_by) ** 3)


def _valley(table: schema.Valley, section: Section) -> ValleyShape:
    profile = np.array(table.profile)
    profile = profile if profile[0, 0] <= profile[-1, 0] else profile[::-1]
    while (
        len(profile) > 2 and profile[0, 0] == profile[1, 0]
    ):  # an upright end is an end like any other
        profile = profile[1:]
    while len(profile) > 2 and profile[-1, 0] == profile[-2, 0]:
        profile = profile[:-1]
    run, rise = np.diff(profile, axis=0).T
    if (steep := np.flatnonzero(STEEPEST * run <= np.abs(rise))).size:
        y, z = profile[steep[0] + 1]
        raise BadKey(
            "valley.profile",
            f"is upright or turns back at ({y:g}, {z:g}). List (y, elevation) from bank to bank.",
        )
    if profile[:, 1].min() >= section.bounds[1, 1] - min(1, 0.1 * np.ptp(section.bounds[:, 1])):
        raise BadKey(
            "valley.profile",
            f"lies above the section, whose top is at {section.bounds[1, 1]:g}. Give elevations.",
        )
    if profile[:, 1].max() < section.bounds[0, 1] - 0.01:
        raise BadKey(
            "valley.profile",
            f"lies below the section, whose base is at {section.bounds[0, 1]:g}. Give elevations.",
        )
    return ValleyShape(profile)
