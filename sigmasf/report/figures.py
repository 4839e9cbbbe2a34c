"""The report's figures, as wide as the page's text. Sections are to true scale."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from mesh.simplex import Floats, Mesh
from mesh.slicing import mesh_of
from mesh.vtu import Grid
from sigmasf.language import tr
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import TEXT_WIDTH
from sigmasf.results.records.phases import Peak, PhaseRecord, StandingRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.records.slices import SlicedPhase
from sigmasf.results.result_set import file_of
from sigmasf.view.contours import shade
from sigmasf.view.curve import draw_curves
from sigmasf.view.figure import SERIES, new_figure
from sigmasf.view.quantities import QUANTITIES
from sigmasf.view.section import (
    Overlay,
    annotate,
    draw_slip_line,
    draw_strain,
    draw_zones,
    frame_about,
)
from sigmasf.view.slices import DRAWN, draw_surfaces

WIDTH = TEXT_WIDTH / 2.54  # inches
STYLE: dict[Any, Any] = {"font.size": 8, "text.parse_math": False, "axes.unicode_minus": False}
SMALL = 0.2  # A slide under this share of its picture is enlarged.
Frame = tuple[Floats, Floats]  # the lower left and the upper right corner


def zones(analysis: Analysis, phase: PhaseRecord, edges: bool) -> Figure:
    plane, stages = mesh_of(analysis.section(phase)), analysis.geometry.stages.values()
    figure, axes = _sheet(plane, analysis, Overlay([] if edges else stages))
    patches = draw_zones(axes, plane, analysis.geometry, edges)
    return _finished(figure, axes, None if edges else patches)


def contours(analysis: Analysis, phase: PhaseRecord, name: str, grid: Grid | None = None) -> Figure:
    """Of the main section, unless the `grid` of a section along the dam's axis is given."""
    overlay = Overlay.of(analysis.geometry, phase) if grid is None else Overlay()
    shown = analysis.section(phase) if grid is None else grid
    figure, axes = _sheet(
        mesh_of(shown), analysis, overlay, _structure(analysis, shown) if grid is None else None
    )
    if grid is not None:
        axes.set_xlabel("y (m)")
    body = phase.body_peaks if isinstance(phase, StandingRecord) and not analysis.solid else None
    peak = body.by_name[name] if body and name in ("sigma1", "stress_level") else None
    _bar(figure, axes, shade(axes, shown, QUANTITIES[name], peak), QUANTITIES[name].label)
    return _finished(figure, axes, None)


def core(analysis: Analysis, phase: PhaseRecord, name: str, peak: Peak) -> Figure:
    """Close on the core, with the summary's least value; in a solid, seen along the axis."""
    grid = analysis.section(phase)
    plane = mesh_of(grid)
    corners = plane.corners[np.isfinite(grid.on_cells["arching"])].reshape(-1, 2)
    margin = np.ptp(corners[:, 1]) * np.array([0.5, 0.08])
    frame = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    figure, axes = _sheet(plane, analysis, Overlay.of(analysis.geometry, phase), frame)
    _bar(figure, axes, shade(axes, grid, QUANTITIES[name], peak), QUANTITIES[name].label)
    return _finished(figure, axes, None)


def mechanism(
    analysis: Analysis, phase: SafetyRecord, grid: Grid, study: SlicedPhase | None
) -> Figure:
    """With its curve, so that the two stay on one page. A small slide is enlarged between them."""
    overlay = Overlay.of(analysis.geometry, analysis.results.parent(phase) or phase)
    own = np.array(phase.mechanism.slip_line if phase.mechanism else [])
    lines = [own, np.array(phase.deep_slide.slip_line if phase.deep_slide else [])]
    lines += [np.array(e.line) for e in study.methods if e.method in DRAWN] if study else []
    plane = mesh_of(grid)
    frames = [frame_about(lines if len(own) else [], plane, 0.25)]
    if len(own) and np.ptp(own, axis=0).max() < SMALL * np.ptp(frames[0], axis=0).max():
        frames.append(frame_about([own], plane, 0.6))
    figure = new_figure(WIDTH, 2.6)
    *views, curve = figure.subplots(
        1, 1 + len(frames), width_ratios=[*(3.4, 1.3)[: len(frames)], 2]
    )
    for axes, (low, high) in zip(views, frames, strict=True):
        annotate(axes, plane, analysis.geometry, overlay)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)")
        axes.set(autoscale_on=False, aspect="equal")
        draw_strain(axes, grid, relative=True)
        draw_slip_line(axes, phase)
        if study is not None:
            draw_surfaces(axes, study)
    views[0].set_ylabel(tr("Elevation (m)"))
    for axes in views[1:]:
        axes.set_title(tr("Enlarged"), size="medium")
    draw_curves(curve, file_of(analysis.results, phase, "curve"), phase)
    curve.set_xlabel(tr("Largest displacement (m)"))
    if curve.lines:
        least, most = curve.get_xlim()
        curve.set_xlim(max(least, 2e-4 * most), most)
        curve.xaxis.set_major_locator(LogLocator(numticks=4))
        curve.legend(loc="lower right", fontsize="small", labelspacing=0.2)
    drawn = {label: line for line, label in zip(*views[0].get_legend_handles_labels(), strict=True)}
    figure.legend(drawn.values(), drawn, loc="outside lower center", ncols=4, frameon=False)
    return figure


def surfaces(analysis: Analysis, study: SlicedPhase) -> Figure:
    """The surfaces of limit equilibrium on the zones' outlines, where there are no fields."""
    figure = new_figure(WIDTH, 3.2)
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel=tr("Elevation (m)"))
    for zone in analysis.model.zones:
        axes.fill(*np.array(zone.polygon).T, fc="0.93", ec="0.2", lw=0.7)
    for line in analysis.geometry.stages[study.phase].water_lines:
        axes.plot(*np.array(line).T, color=SERIES[5], lw=1, label=tr("water line"))
    draw_surfaces(axes, study)
    return _finished(figure, axes, {})


Series = tuple[str, Floats, Floats]  # its label, x and y


def graphs(
    panels: list[tuple[str, list[Series]]], x: str, y: str, height: float = 2.8, dotted: str = ""
) -> Figure:
    """Titled panels side by side, sharing axes and legend. The series `dotted` is points."""
    figure = new_figure(WIDTH, height)
    row = figure.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)[0]
    styles: dict[str, int] = {}
    for axes, (title, lines) in zip(row, panels, strict=True):
        for label, across, up in lines:
            count = styles.setdefault(label, len(styles))
            style: dict[str, Any] = {"ls": ("-", "--", "-.", ":")[count % 4]}
            style = {"ls": "", "marker": "o", "ms": 4} if label == dotted else style
            axes.plot(across, up, c=SERIES[count % len(SERIES)], lw=1.3, label=label, **style)
        axes.set_title(title, size="medium")
        axes.set_xlabel(x)
        axes.grid(alpha=0.3)
    row[0].set_ylabel(y)
    found = {line.get_label(): line for axes in row for line in axes.lines}
    figure.legend(
        found.values(), map(str, found), loc="outside lower center", ncols=4, frameon=False
    )
    return figure


def _structure(analysis: Analysis, grid: Grid) -> Frame | None:
    """A built dam, without the far ends of its foundation."""
    if analysis.model.dam is None:
        return None
    nodes, dam = grid.nodes[:, :2], analysis.model.dam
    body = [np.array(zone.polygon) for zone in analysis.model.zones if zone.name != "foundation"]
    x, margin = np.vstack(body)[:, 0], 0.2 * dam.height
    return (
        np.array([x.min() - margin, nodes[:, 1].min()]),
        np.array([x.max() + margin, nodes[:, 1].max() + 0.12 * dam.height]),
    )


def _sheet(
    plane: Mesh, analysis: Analysis, overlay: Overlay, frame: Frame | None = None
) -> tuple[Figure, Axes]:
    figure = Figure()
    across = tr("x, from the trench's centre (m)") if analysis.model.level_trench else "x (m)"
    axes = figure.add_axes((0, 0, 1, 1), xlabel=across, ylabel=tr("Elevation (m)"))
    annotate(axes, plane, analysis.geometry, overlay)
    if frame is not None:
        axes.set(xlim=(frame[0][0], frame[1][0]), ylim=(frame[0][1], frame[1][1]))
    axes.set(autoscale_on=False, aspect="equal")
    width, height = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    scale = min((WIDTH - 0.55) / width, (3.0 if analysis.model.trench else 2.5) / height)
    if height > 0.45 * width:  # leave room for an upright bar
        scale = min(scale, (WIDTH - 1.4) / width)
    else:  # With their bars and captions, three fill a page.
        scale = min(scale, 1.85 / height)
    figure.set_size_inches(scale * width, scale * height)
    return figure, axes


def _bar(figure: Figure, axes: Axes, shading: Any, label: str) -> None:
    width, height = figure.get_size_inches()
    flat = height <= 0.45 * width
    box = (
        (0.1, -0.52 / height, 0.8, 0.1 / height) if flat else (1 + 0.12 / width, 0, 0.12 / width, 1)
    )
    figure.colorbar(
        shading, axes.inset_axes(box), label=label, orientation="horizontal" if flat else "vertical"
    )


def _finished(figure: Figure, axes: Axes, patches: dict[str, Any] | None) -> Figure:
    """With a legend above it of these patches and of its lines, unless `patches` is None."""
    if patches is not None:
        lines = {label: line for line, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        if labels := [name[:40] for name in (*patches, *lines)]:
            handles = [*patches.values(), *lines.values()]
            columns = max(1, min(6, int(105 / (7 + max(map(len, labels))))))
            axes.legend(
                handles, labels, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns,
                frameon=False, columnspacing=1.2,
            )  # fmt: skip
    return figure
