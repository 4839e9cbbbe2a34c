"""The curve of ΣMsf against displacement."""

import csv
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from sigmasf.view.figure import new_figure

_STYLES = {"direct": ("#000000", "o"), "davis": ("#0072b2", "v"), "associated": ("#d55e00", "^")}


def curve_figure(table: Path, phase: dict[str, Any], *titles: str) -> Figure:
    """Every point is a state in equilibrium. Beside it, ΣMsf by mesh if there were several."""
    with table.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    passes = phase["passes"]
    figure = new_figure(10 if len(passes) > 1 else 8, 4.8, *titles)
    grid = figure.add_gridspec(1, 3)
    axes = figure.add_subplot(grid[:2] if len(passes) > 1 else grid[:])
    for flow, (colour, marker) in _STYLES.items():
        points = [(float(r["displacement"]), float(r["msf"])) for r in rows if r["flow"] == flow]
        if points := [point for point in points if point[0] > 0]:
            label = "Davis" if flow == "davis" else flow
            axes.plot(*zip(*points, strict=True), color=colour, marker=marker, ms=4, label=label)
    if axes.lines:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.legend(title="Flow rule", loc="lower right")
    else:
        axes.text(0.5, 0.5, "The soil did not move.", ha="center", transform=axes.transAxes)
    axes.set(xlabel="Largest displacement in the phase (m; not a prediction)", ylabel="ΣMsf")
    axes.grid(alpha=0.3)
    if len(passes) > 1:
        axes = figure.add_subplot(grid[2])
        colour, marker = _STYLES["associated"]
        axes.plot(
            [p["unknowns"] for p in passes], [p["msf"] for p in passes], c=colour, marker=marker
        )
        axes.set(xlabel="Unknowns of each mesh", ylabel="Associated ΣMsf")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.grid(alpha=0.3)
    return figure
