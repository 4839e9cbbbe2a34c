"""Soil that a safety phase leaves at full strength, to find a mechanism elsewhere."""

from dataclasses import dataclass

import numpy as np
import shapely

from fem.model.domain import Domain
from mesh.overburden import overburden
from mesh.simplex import Flags, Floats, Mesh


@dataclass(frozen=True, eq=False)
class Restriction:
    """Whatever any of these names is not reduced."""

    zones: tuple[int, ...] = ()
    regions: tuple[Floats, ...] = ()  # polygons of (x, elevation)
    depth: float = 0.0  # soil less than this far below the surface
    between: tuple[float, float] = (-np.inf, np.inf)  # soil outside this range of x

    def held(self, domain: Domain, active: Flags, points: Floats | None = None) -> Flags:
        """The integration points, or those given, that keep their strength, as (cell, point)."""
        points = domain.points if points is None else points
        x, elevation = points[..., 0], points[..., -1]
        held = np.isin(domain.mesh.zone, self.zones)[:, None] | (x < self.between[0])
        held |= x > self.between[1]
        for region in self.regions:
            held |= shapely.contains_xy(shapely.Polygon(region), x, elevation)
        if self.depth > 0:
            held |= overburden(domain.mesh, active.astype(float), points) < self.depth
        return np.asarray(held & active[:, None])

    def borders(self, mesh: Mesh, active: Flags) -> list[Floats]:
        """In a section, the lines along which the held soil may end."""
        low, high = mesh.nodes[:, 1].min(), mesh.nodes[:, 1].max()
        lines = [np.array([[x, low], [x, high]]) for x in self.between if np.isfinite(x)]
        lines += [np.vstack([region, region[:1]]) for region in self.regions]
        if self.depth > 0:
            faces = mesh.boundary(active)
            ground = shapely.multilinestrings(faces.corners[faces.area_vectors[:, 1] > 1e-9])
            parts = shapely.get_parts(shapely.simplify(shapely.line_merge(ground), 1e-6))
            lines += [shapely.get_coordinates(part) - [0, self.depth] for part in parts]
        return lines
