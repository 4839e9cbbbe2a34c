"""The curve of ΣMsf against displacement."""

import csv
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sigmasf.language import mark, tr
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.view.figure import new_figure

FLOWS = {"direct": mark("direct"), "davis": "Davis", "associated": mark("associated")}
FLOOR_COLOUR = "#009e73"
RULE_STYLES = {
    "direct": ("#000000", "o"),
    "davis": ("#0072b2", "v"),
    "associated": ("#d55e00", "^"),
}


def curve_figure(
    table: Path, phase: SafetyRecord, *titles: str, size: tuple[float, float] = (10, 4.8)
) -> Figure:
    """Every point is a state in equilibrium. Beside it, ΣMsf by mesh if there were several."""
    passes = phase.passes
    figure = new_figure(*size, *titles)
    grid = figure.add_gridspec(1, 3)
    draw_curves(figure.add_subplot(grid[:2] if len(passes) > 1 else grid[:]), table, phase)
    if len(passes) > 1:
        axes = figure.add_subplot(grid[2])
        colour, marker = RULE_STYLES["associated"]
        unknowns, factors = [done.unknowns for done in passes], [done.msf for done in passes]
        axes.plot(unknowns, factors, c=colour, marker=marker, ms=4)
        if phase.msf_floor is not None:
            axes.axhline(phase.msf_floor, c=FLOOR_COLOUR, lw=1.2, label=tr("proved floor"))
            axes.legend(loc="upper right")
        axes.set(xlabel=tr("Unknowns of each mesh"), ylabel=tr("Associated ΣMsf"))
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.grid(alpha=0.3)
    return figure


def draw_curves(axes: Axes, table: Path, phase: SafetyRecord) -> None:
    with table.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for flow, (colour, marker) in RULE_STYLES.items():
        points = [(float(r["displacement"]), float(r["msf"])) for r in rows if r["flow"] == flow]
        if points := [point for point in points if point[0] > 0]:
            moved, msf = zip(*points, strict=True)
            axes.plot(moved, msf, color=colour, marker=marker, ms=3, lw=1, label=tr(FLOWS[flow]))
    if axes.lines:
        if required := phase.required:
            axes.axhline(required, color="0.4", ls="--", lw=1, label=tr("required"))
        axes.set_xscale("log")
        axes.legend(loc="lower right", ncols=2)
    else:
        axes.text(0.5, 0.5, tr("The soil did not move."), ha="center", transform=axes.transAxes)
    axes.set(xlabel=tr("Largest displacement (m; not a prediction)"), ylabel="ΣMsf")
    axes.grid(alpha=0.3)
