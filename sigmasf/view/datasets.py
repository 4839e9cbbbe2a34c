"""A phase as PyVista's data."""

from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from mesh.interpolation import lagrange
from mesh.vtu import Grid
from sigmasf.results.records.geometry import GeometryRecord
from sigmasf.view.quantities import QUANTITIES, offered


def dataset(grid: Grid, kind: str) -> Any:
    """The stored fields, and every quantity that a phase of that type offers."""
    cell = pv.CellType.QUADRATIC_TRIANGLE if grid.dim == 2 else pv.CellType.QUADRATIC_TETRA
    data = pv.UnstructuredGrid({cell: grid.cells}, grid.nodes)
    data.point_data.update(dict(grid.on_nodes))
    data.cell_data.update({name: v for name, v in grid.on_cells.items() if name != "at_points"})
    for name in offered(grid, kind):
        if name not in data.array_names:
            on_nodes = QUANTITIES[name].stored in grid.on_nodes
            (data.point_data if on_nodes else data.cell_data)[name] = QUANTITIES[name].of(grid)
    return data


def slip_surface(path: str | Path) -> Any:
    """As it is drawn: in a solid, without the ripples that are as small as the elements."""
    stored = pv.read(path)
    if stored.celltypes[0] != pv.CellType.TRIANGLE:
        return stored
    surface = pv.PolyData(stored.points, stored.cells)
    # Taubin's filter does not shrink the surface, and its rim stays on the ground or the mirror.
    return surface.smooth_taubin(
        n_iter=60, pass_band=0.005, edge_angle=180, normalize_coordinates=True
    )


def whole(part: Any, geometry: GeometryRecord) -> Any:
    """A half model with its mirror image. Of its arrays, only the vector `moved` is turned."""
    if not geometry.mirrored:
        return part
    image, y = part.copy(), geometry.section_y or 0.0
    if "moved" in part.point_data:  # the soil itself, not a surface in it
        image["moved"] = image["moved"] * np.array([1, -1, 1])
        # Turned the right way out, or the faces on the mirror would count as a surface.
        turned = lagrange(3, 2).spanned_by((0, 2, 1, 3))
        cells = part.cell_connectivity.reshape(-1, len(turned))[:, turned]
        image.cells = np.pad(cells, ((0, 0), (1, 0)), constant_values=len(turned)).ravel()
    image.points = image.points * [1, -1, 1] + [0, 2 * y, 0]
    return part.merge(image, merge_points=False).clean(tolerance=1e-6)
