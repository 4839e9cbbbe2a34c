"""The design charts of the trench paper by its wedge, with finite-element points on them.

    python examples/trench_charts.py [--wedge-only] [--out DIR]

The wedge takes seconds, and the finite elements half an hour. The paper is by Nguyễn Cảnh Thái and
Tô Quang Trung: a trench 20 m deep, with the water table 1 m below the ground.
"""

import argparse
import csv
import math
import tempfile
from functools import cache
from pathlib import Path

from matplotlib.figure import Figure

import sigmasf

DEPTH = 20.0
USUAL = {"ratio": 0.25, "slurry": 10.5, "phi": 30, "c": 0}  # ratio is L/H
RATIOS = (0.1, 0.15, 0.25, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 20, math.inf)
PLANE = 40  # where plane strain stands on the axis of L/H
# The key along the axis, its label, its values for the wedge, and those for the elements.
CHARTS = (
    ("ratio", "L/H", RATIOS, (0.25, 0.5, 1, 3, 10, math.inf)),
    ("slurry", "Slurry weight (kN/m³)", (10.5, 11, 11.5, 12), (10.5, 11, 12)),
    ("phi", "φ (°)", (20, 25, 30, 35), (25, 30, 35)),
    ("c", "c (kPa)", (0, 1, 2, 5), (0, 2, 5)),
)
STYLES = {
    "wedge": ("Wedge, as printed", "-", "#0072b2"),
    "wedge-integrated": ("Wedge, integrated", "--", "#009e73"),
    "direct": ("Finite elements, direct (ψ = 0)", "o", "#d55e00"),
    "associated": ("Finite elements, associated", "^", "#000000"),
}


@cache
def solve(ratio: float, slurry: float, phi: float, c: float, elements: bool) -> dict[str, tuple]:
    """The factor and the slip depth, by method. One that found none is NaN."""
    sand = {"gamma": 19, "gamma_sat": 20, "c": c, "phi": phi, "E": 30_000, "nu": 0.3}
    trench = {"depth": DEPTH, "width": 0.8, "slurry_gamma": slurry, "water_depth": 1}
    trench |= {"length": ratio * DEPTH} if ratio < math.inf else {}
    model = {
        "format": 1,
        "materials": {"sand": sand},
        "trench": {**trench, "layers": [{"material": "sand"}]},
        "water": {"gamma": 10},
    }
    with tempfile.TemporaryDirectory() as folder:
        if not elements:
            wedges = sigmasf.lem(model, folder).summary["lem"]
            return {wedge["method"]: (wedge["fs"], wedge["slip_depth"]) for wedge in wedges[:2]}
        safety = sigmasf.run(model, folder, pictures=False).phase()
    print(f"L/H {ratio:g}, slurry {slurry:g}, φ {phi:g}, c {c:g}: {safety['status']}", flush=True)
    return {
        "direct": (safety["msf"] or math.nan, safety.get("slip_depth") or math.nan),
        "associated": (safety.get("msf_associated") or math.nan, math.nan),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wedge-only", action="store_true")
    parser.add_argument("--out", type=Path, default=Path("trench-charts"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    figure, rows = Figure(figsize=(11, 7), layout="constrained"), {}
    panels = figure.subplot_mosaic([["ratio"] * 3 + ["depth"] * 3, [*"ssppcc"]])
    for key, label, curve, points in CHARTS:
        lines = {}
        for elements, values in ((False, curve), (True, () if options.wedge_only else points)):
            for value in values:
                case = USUAL | {key: value}
                for method, (factor, depth) in solve(**case, elements=elements).items():
                    lines.setdefault(method, []).append((min(value, PLANE), factor, depth))
                    rows[*case.values(), method] = round(factor, 3), round(depth, 1)
        shown = [panels["ratio"], panels["depth"]] if key == "ratio" else [panels[key[0]]]
        for column, axes in enumerate(shown, 1):
            for method, line in lines.items():
                name, style, colour = STYLES[method]
                x, y = [point[0] for point in line], [point[column] for point in line]
                axes.plot(x, y, style, color=colour, label=name)
            axes.set(xlabel=label, ylabel=("Factor of safety", "Slip depth (m)")[column - 1])
            axes.grid(alpha=0.3)
            if key == "ratio":
                axes.set_xscale("log")
                axes.set_xticks([0.1, 0.3, 1, 3, 10, PLANE], ["0.1", "0.3", "1", "3", "10", "∞"])
    figure.suptitle("H = 20 m. Unless varied: L/H = 0.25, slurry 10.5 kN/m³, φ = 30°, c = 0")
    handles = panels["ratio"].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(options.out / "trench-charts.png", dpi=100)
    with (options.out / "trench-charts.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["L/H", "slurry", "phi", "c", "method", "factor", "slip depth"])
        writer.writerows([*case, *found] for case, found in rows.items())
    print(f"Charts and their values: {options.out}")


if __name__ == "__main__":
    main()
