"""The fields of a construction or seepage phase, side by side."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from mesh.contour import linear_parts
from mesh.simplex import Floats, Mesh
from mesh.slicing import mesh_of
from mesh.vtu import Grid
from sigmasf.view.figure import new_figure
from sigmasf.view.section import annotate, legend

# Its title, its values, whether they are on nodes, and its colours.
Panel = tuple[str, Floats, bool, str]


def contour_figure(
    grid: Grid, geometry: dict[str, Any], phase: dict[str, Any], *titles: str
) -> Figure:
    plane, panels = mesh_of(grid), _panels(grid, phase)
    width, height = np.ptp(plane.corners, axis=(0, 1))
    columns = min(len(panels), 2 if width > 1.2 * height else 4)
    rows = -(-len(panels) // columns)
    tall = float(np.clip(11 / columns * height / width, 1.0, 4.5)) + 0.75
    figure = new_figure(14, rows * tall + 1.1, *titles)
    stage = {**geometry["stages"][phase["name"]], **phase.get("seepage", {})}
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number, aspect="equal")
        _shade(figure, axes, plane, panel)
        annotate(axes, plane, geometry, stage)
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.tick_params(labelsize=8)
    figure.supylabel("Elevation (m) against x (m)", size=9)
    legend(figure, axes, [], [])
    return figure


def _panels(grid: Grid, phase: dict[str, Any]) -> list[Panel]:
    moved, cells = grid.on_nodes["displacement"], grid.on_cells
    panels: list[Panel] = []
    if phase["type"] != "seepage":
        panels += [
            ("Settlement (m)", -moved[:, 1], True, "YlGnBu"),
            ("Horizontal movement (m, + to the right)", moved[:, 0], True, "PuOr"),
            ("Effective σ1 (kPa)", cells["principal_stress"][:, 0], False, "viridis_r"),
            ("Effective σ3 (kPa)", cells["principal_stress"][:, 2], False, "viridis_r"),
            ("Stress level", cells["stress_level"], False, "YlOrRd"),
        ]
    panels.append(("Pore pressure (kPa)", cells["pore_pressure"], False, "Blues"))
    if np.abs(cells["excess_pore_pressure"]).max() > 0.5:
        panels.append(("Excess pore pressure (kPa)", cells["excess_pore_pressure"], False, "PuOr"))
    if "head" in grid.on_nodes and any(phase["seepage"][key] for key in ("inflow", "outflow")):
        panels.append(
            ("Total head below the phreatic line (m)", grid.on_nodes["head"], True, "Blues")
        )
    return panels


def _shade(figure: Figure, axes: Axes, plane: Mesh, panel: Panel) -> None:
    title, values, on_nodes, colours = panel
    triangles, counted = linear_parts(plane.cells, 2), values
    if title.startswith("Total head") and (wet := values >= plane.nodes[:, 1] - 1e-6).any():
        triangles, counted = triangles[wet[triangles].any(axis=1)], values[wet]
        values = np.clip(values, counted.min(), counted.max())
    low, high = float(counted.min()), float(counted.max())
    if colours == "PuOr":
        low, high = -max(-low, high), max(-low, high)
    elif low < 0 < high and -low < 0.03 * high:  # not worth a colour of its own
        low, values = 0.0, np.maximum(values, 0.0)
    levels = MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(low, max(high, low + 1e-6))
    if on_nodes:
        shading: Any = axes.tricontourf(
            Triangulation(plane.nodes[:, 0], plane.nodes[:, 1], triangles),
            values,
            levels,
            cmap=colours,
        )
    else:  # by cell: stress jumps between materials
        shading = PolyCollection(list(plane.corners), array=values, cmap=colours, ec="face", lw=0.2)
        shading.set_norm(BoundaryNorm(levels, colormaps[colours].N))
        axes.add_collection(shading)
    figure.colorbar(shading, ax=axes, shrink=0.8, aspect=12, pad=0.01).ax.tick_params(labelsize=8)
    axes.set_title(f"{title}: {counted.min() + 0.0:.4g} to {counted.max():.4g}", size=10)
