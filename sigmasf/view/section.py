"""Pictures of a plane grid, or a section of a solid, at true scale."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.tri import Triangulation

from mesh.simplex import Floats, Mesh
from mesh.slicing import mesh_of
from mesh.vtu import Grid
from sigmasf.language import tr
from sigmasf.results.records.geometry import GeometryRecord, StageRecord
from sigmasf.results.records.phases import ConstructionRecord, PhaseRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.records.slices import SlicedPhase
from sigmasf.view.colours import FILLS
from sigmasf.view.figure import SLIP, WATER, new_figure
from sigmasf.view.quantities import QUANTITIES
from sigmasf.view.slices import draw_surfaces

# The colour, the width and the distance from the outline of each kind of edge.
_EDGES = {
    "fixed": ("#000000", 3.5, 0),
    "roller": ("#d55e00", 3.5, 0),
    "free": ("#009e73", 1.5, 0),
    "sealed": ("#cc79a7", 2.5, 1),
    "under water": ("#56b4e9", 2.5, 1),
}
_WATER: dict[str, Any] = {
    "color": WATER,
    "lw": 1.2,
    "path_effects": [withStroke(linewidth=2.4, foreground="white")],  # shows on any shading
}


@dataclass(frozen=True)
class Overlay:
    """The water and the loads that are drawn over a section."""

    stages: Collection[StageRecord] = ()
    phreatic_line: Sequence[list[float]] = ()

    @classmethod
    def of(cls, geometry: GeometryRecord, phase: PhaseRecord) -> "Overlay":
        flow = phase.seepage if isinstance(phase, ConstructionRecord) else None
        return cls([geometry.stages[phase.name]], flow.phreatic_line if flow else ())


def model_figure(
    grid: Grid, geometry: GeometryRecord, *titles: str, study: SlicedPhase | None = None
) -> Figure:
    """Zones, mesh, supports, and the water and loads of every phase."""
    plane = mesh_of(grid)
    figure, (axes,) = _figure(plane, 1, titles)
    patches = draw_zones(axes, plane, geometry, edges=True)
    stages = [geometry.stages[study.phase]] if study else geometry.stages.values()
    annotate(axes, plane, geometry, Overlay(stages))
    _draw_edges(axes, plane, grid)
    if study is not None:
        draw_surfaces(axes, study)
    legend(figure, axes, list(patches.values()), list(patches))
    return figure


def _draw_edges(axes: Axes, plane: Mesh, grid: Grid) -> None:
    """Supports lie on the outline, and what water does just outside it."""
    faces = plane.boundary()
    outwards = faces.area_vectors / np.linalg.norm(faces.area_vectors, axis=1)[:, None]
    gap = 0.009 * float(np.ptp(plane.nodes, axis=0).max())
    for name, (colour, width, offset) in _EDGES.items():
        if (on := (grid.on_nodes[name][faces.nodes] > 0.99).all(axis=1)).any():
            lines = list(faces.corners[on] + offset * gap * outwards[on, None])
            axes.add_collection(
                LineCollection(lines, colors=colour, lw=width, label=name, zorder=3)
            )


def draw_zones(axes: Axes, plane: Mesh, geometry: GeometryRecord, edges: bool) -> dict[str, Patch]:
    """Colour the cells by material. Returns each material's patch for a legend."""
    materials = [zone.material for zone in geometry.zones]
    colours = dict(zip(dict.fromkeys(materials), cycle(FILLS), strict=False))
    filling = [colours[materials[zone - 1]] for zone in plane.zone]
    lines = "0.35" if edges else "face"
    axes.add_collection(PolyCollection(list(plane.corners), facecolors=filling, ec=lines, lw=0.2))
    ours = {"guide wall": tr("guide wall"), "struts": tr("struts")} if geometry.trench else {}
    return {ours.get(name, name): Patch(fc=colour, ec="0.45") for name, colour in colours.items()}


def field_figure(
    grid: Grid,
    geometry: GeometryRecord,
    phase: PhaseRecord,
    *titles: str,
    study: SlicedPhase | None = None,
) -> Figure:
    """Shear strain and movement: of the last step in a safety phase, else of the whole phase."""
    plane = mesh_of(grid)
    figure, (upper, lower) = _figure(plane, 2, titles)
    safety = phase.type == "safety"
    label = "Shear strain in the last step\n(relative)" if safety else "Shear strain in the phase"
    cells = draw_strain(upper, grid, safety)
    figure.colorbar(cells, ax=upper, label=label, shrink=0.85, aspect=15, pad=0.02)
    quantity = QUANTITIES["movement" if safety else "displacement"]
    (x, y), triangles = plane.nodes.T, plane.linear_parts()
    levels = np.linspace(0, 1, 11) if safety else 10
    shading = lower.tricontourf(
        Triangulation(x, y, triangles), quantity.of(grid), levels=levels, cmap=quantity.colours
    )
    label = "Movement in the last step\n(relative)" if safety else quantity.label
    figure.colorbar(shading, ax=lower, label=label, shrink=0.85, aspect=15, pad=0.02)
    _arrows(lower, plane, grid.on_nodes[quantity.stored][:, :2])
    for axes in (upper, lower):
        annotate(axes, plane, geometry, Overlay([geometry.stages[phase.name]]))
        draw_slip_line(axes, phase)
    if study is not None:
        draw_surfaces(upper, study)
    legend(figure, upper, [], [])
    return figure


def draw_strain(axes: Axes, grid: Grid, relative: bool) -> PolyCollection:
    """Cell by cell, so that the mesh shows."""
    quantity = QUANTITIES["shear_strain"]
    strain = quantity.of(grid) if relative else grid.on_cells[quantity.stored]
    corners = list(mesh_of(grid).corners)
    cells = PolyCollection(corners, array=strain, cmap=quantity.colours, ec=(0, 0, 0, 0.1), lw=0.2)
    cells.set_norm(Normalize(0, strain.max() or 1))
    axes.add_collection(cells)
    return cells


def draw_slip_line(axes: Axes, phase: PhaseRecord) -> None:
    if isinstance(phase, SafetyRecord) and phase.mechanism and (line := phase.mechanism.slip_line):
        points = np.array(line)
        axes.plot(*points.T, color=SLIP, ls="--", lw=1.2, label=tr("slip surface"))
        if (deep := phase.deep_slide) and deep.slip_line:
            label = tr("deep slide, ΣMsf ≈ {:.2f}", deep.msf)
            axes.plot(*np.array(deep.slip_line).T, color="#882255", ls="--", lw=1.2, label=label)
        # A slide of a few pixels would be overlooked, so it gets a ring.
        if np.ptp(points, axis=0).max() < 0.04 * np.ptp(axes.get_xlim()):
            axes.plot(*points.mean(axis=0), "o", ms=20, mfc="none", mec="#d55e00", clip_on=False)


def frame_about(lines: list[Floats], plane: Mesh, margin: float) -> tuple[Floats, Floats]:
    """Two corners: of the lines with a share of their size around them, or of the whole section."""
    low, high = plane.corners.min(axis=(0, 1)), plane.corners.max(axis=(0, 1))
    low, high = low - 0.03 * (high - low).max(), high + 0.03 * (high - low).max()
    if not (lines := [line for line in lines if len(line)]):
        return low, high
    points = np.vstack(lines)
    around = margin * np.ptp(points, axis=0).max()
    return np.maximum(points.min(axis=0) - around, low), np.minimum(
        points.max(axis=0) + around, high
    )


def _figure(plane: Mesh, count: int, titles: tuple[str, ...]) -> tuple[Figure, list[Axes]]:
    width, height = np.ptp(plane.corners, axis=(0, 1))
    if count > 1 and width < 1.5 * height:
        figure = new_figure(12, float(np.clip(4.2 * height / width, 3, 7)) + 1.6, *titles)
        panels = [figure.add_subplot(1, count, n + 1) for n in range(count)]
    else:
        figure = new_figure(
            10, count * (float(np.clip(8 * height / width, 1.7, 6.5)) + 0.6) + 1, *titles
        )
        panels = [figure.add_subplot(count, 1, n + 1) for n in range(count)]
    for axes in panels:
        axes.set(aspect="equal", xlabel="x (m)", ylabel="Elevation (m)")
    return figure, panels


def annotate(axes: Axes, plane: Mesh, geometry: GeometryRecord, overlay: Overlay) -> None:
    """Zone outlines, water, slurry and loads; then frame the soil."""
    edges = plane.faces(
        (plane.neighbours < 0) | (plane.zone[plane.neighbours] < plane.zone[:, None])
    )
    axes.add_collection(LineCollection(list(edges.corners), colors="black", lw=0.6, zorder=2))
    low, high = plane.corners.min(axis=(0, 1)), plane.corners.max(axis=(0, 1))
    arrow = 0.035 * float((high - low).max())
    for line in (np.array(line) for stage in overlay.stages for line in stage.water_lines):
        axes.plot(*line.T, **_WATER, label=tr("water line"))
        low[0], high[0] = min(low[0], line[:, 0].min()), max(high[0], line[:, 0].max())
        high[1] = max(high[1], min(line[:, 1].max(), 1.5 * high[1] - 0.5 * low[1]))
    for number, one in enumerate(geometry.structures):
        if one.line and not (overlay.stages and all(number in s.absent for s in overlay.stages)):
            colour, width = ("#555555", 2.6) if one.plate else ("#aa3377", 1.4)
            label = tr("plate") if one.plate else tr("interface")
            axes.plot(*np.array(one.line).T, c=colour, lw=width, label=label, solid_capstyle="butt")
    if phreatic := overlay.phreatic_line:
        axes.plot(*np.array(phreatic).T, **_WATER, ls="-.", label=tr("phreatic line"))
    depths = [stage.slurry_depth for stage in overlay.stages if stage.slurry_depth is not None]
    # In level ground the first release recorded the slurry only once, for all phases.
    if (trench := geometry.trench) and (depths or not trench.in_section):
        (middle, ground), half = trench.centre, trench.width / 2
        levels = ground - trench.depth, ground - min(depths, default=trench.slurry_depth)
        span = [middle - half * (not trench.symmetric), middle + half]
        axes.fill_between(span, *levels, color="#b9a887", zorder=0, label=tr("slurry"))
    for load in (load for stage in overlay.stages for load in stage.loads):
        line, traction = np.array(load.line), np.array(load.traction)
        at = np.linspace(0, len(line) - 1, 8)
        x, y, u, v = (np.interp(at, np.arange(len(line)), c) for c in np.hstack([line, traction]).T)
        peak = float(np.linalg.norm(traction, axis=1).max())
        axes.quiver(
            x, y, u, v, pivot="tip", angles="xy", scale_units="xy", scale=(peak or 1) / arrow,
            width=0.002, color="#882255", label=tr("load, {:.4g} kPa", peak),
        )  # fmt: skip
        high[1] = max(high[1], y.max() + arrow)
    pad = 0.4 * arrow
    axes.set(xlim=(low[0] - pad, high[0] + pad), ylim=(low[1] - pad, high[1] + pad))


def _arrows(axes: Axes, plane: Mesh, move: Floats) -> None:
    """Arrows on a coarse grid over the soil that moves."""
    nodes = np.unique(plane.cells)
    speed = np.linalg.norm(move[nodes], axis=1)
    if speed.max() == 0:
        return
    nodes = nodes[speed > 0.15 * speed.max()]
    points = plane.nodes[nodes]
    spacing = max(np.ptp(points, axis=0).max() / 14, np.ptp(plane.nodes[:, 0]) / 50)
    offset = np.linalg.norm(points / spacing - np.round(points / spacing), axis=1)
    order = np.argsort(offset)
    _, first = np.unique(np.round(points[order] / spacing), axis=0, return_index=True)
    chosen = nodes[order[first]]
    axes.quiver(
        *plane.nodes[chosen].T, *move[chosen].T, angles="xy", scale_units="xy",
        scale=speed.max() / (0.9 * spacing), width=0.003, color="#d55e00",
    )  # fmt: skip


def legend(figure: Figure, axes: Axes, handles: list[Any], labels: list[str]) -> None:
    drawn = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    if labels or drawn:
        box = figure.legend(
            [*handles, *drawn.values()],
            [*labels, *drawn],
            loc="outside lower center",
            ncols=4 if figure.get_figwidth() < 8 else 5,
            frameon=False,
        )
        for text in box.get_texts():
            text.set_parse_math(False)
