"""Bảng 3 of Nguyễn Cảnh Thái and Tô Quang Trung, and how its first row depends on the mesh."""

from collections.abc import Mapping
from statistics import fmean
from typing import TYPE_CHECKING

from validation.suite import (
    Model,
    Outcome,
    Report,
    Suite,
    answers,
    factors,
    model,
    order_faults,
    shown,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WEDGE_FS, WEDGE_DEPTH = 0.001, 0.1  # the last digits that the paper prints
EACH_ROW, ON_AVERAGE = 0.10, 0.05  # direct ΣMsf against the paper's Plaxis runs


def _rows() -> dict[str, Model]:
    return {row: model("trench", row) for row in answers("trench")}


def _judge_table(outcomes: Mapping[str, Outcome]) -> Report:
    header = ["Row", "LEM paper", "Wedge", "LEM depth paper", "Wedge depth", "FEM paper"]
    header += ["Davis", "Direct", "Associated", "Direct/paper", "FEM depth paper", "Slip depth"]
    report = Report("Trench table Bảng 3", [*header, "Unknowns", "Time (s)"])
    deviations = []
    for row, outcome in outcomes.items():
        paper, safety, wedge = answers("trench")[row], outcome.safety, outcome.lem[0]
        faults = order_faults(safety, slack=0.0)
        if abs(wedge["fs"] - paper["lem_fs"]) > WEDGE_FS:
            faults.append(f"the wedge gives {wedge['fs']:.3f}, not {paper['lem_fs']}")
        if abs(wedge["slip_depth"] - paper["lem_slip_depth"]) > WEDGE_DEPTH + 1e-9:
            faults.append(
                f"the wedge is {wedge['slip_depth']} m deep, not {paper['lem_slip_depth']}"
            )
        deviation = safety["msf"] and safety["msf"] / paper["fem_fs"] - 1
        if deviation is not None:
            deviations.append(abs(deviation))
            if abs(deviation) > EACH_ROW:
                faults.append(f"direct is {deviation:+.1%} from the paper, beyond {EACH_ROW:.0%}")
        cells = [row, shown(paper["lem_fs"]), shown(wedge["fs"])]
        cells += [shown(paper["lem_slip_depth"], ".1f"), shown(wedge["slip_depth"], ".1f")]
        cells += [shown(paper["fem_fs"]), *factors(safety), shown(deviation, "+.1%")]
        cells += [shown(paper["fem_slip_depth"], ".1f"), shown(safety.get("slip_depth"), ".1f")]
        report.add([*cells, shown(safety.get("unknowns"), ","), f"{outcome.seconds:.0f}"], faults)
    if len(deviations) == len(answers("trench")):
        mean = fmean(deviations)
        report.notes.append(
            f"Direct against the paper: {mean:.1%} on average, {max(deviations):.1%} at most."
        )
        if mean > ON_AVERAGE:
            report.misses.append(f"the mean deviation is beyond {ON_AVERAGE:.0%}")
    report.figure = _plot(outcomes)
    return report


def _plot(outcomes: Mapping[str, Outcome]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    papers = [answers("trench")[row] for row in outcomes]
    safeties, wedges = [o.safety for o in outcomes.values()], [o.lem[0] for o in outcomes.values()]
    at = range(len(papers))
    for x, safety in zip(at, safeties, strict=True):
        band = [safety.get("msf_davis"), safety.get("msf_associated")]
        label = None if x else "Davis to associated"
        left.plot(
            [x + 0.15] * 2, band, c="#d55e00", lw=7, alpha=0.25, solid_capstyle="butt", label=label
        )
    for axes, lem, fem, ours, mine, name in (
        (left, "lem_fs", "fem_fs", "fs", "msf", "Factor of safety"),
        (right, "lem_slip_depth", "fem_slip_depth", "slip_depth", "slip_depth", "Slip depth (m)"),
    ):
        before, after = [x - 0.15 for x in at], [x + 0.15 for x in at]
        axes.plot(
            before, [p[lem] for p in papers], "s", c="#0072b2", mfc="none", ms=9, label="LEM, paper"
        )
        axes.plot(before, [w[ours] for w in wedges], "s", c="#0072b2", ms=4, label="wedge, SigmaSF")
        axes.plot(
            after, [p[fem] for p in papers], "o", c="#d55e00", mfc="none", ms=9, label="FEM, paper"
        )
        axes.plot(
            after, [s.get(mine) for s in safeties], "o", c="#d55e00", ms=5, label="direct, SigmaSF"
        )
        axes.set_xticks(at, [row.removeprefix("row-") for row in outcomes])
        axes.set(xlabel="Row of Bảng 3", ylabel=name)
        axes.grid(axis="y", alpha=0.3)
    figure.legend(
        *left.get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False
    )
    return figure


def _meshes() -> dict[str, Model]:
    row = model("trench", "row-1")
    models = {f"L/{n}": {**row, "mesh": {"size": row["trench"]["length"] / n}} for n in (6, 8, 12)}
    return {**models, "L/8, adapt = 2": {**row, "mesh": {"adapt": 2}}}


def _judge_meshes(outcomes: Mapping[str, Outcome]) -> Report:
    header = [
        "Size at the wall",
        "Unknowns",
        "Davis",
        "Direct",
        "Associated",
        "Slip depth",
        "Time (s)",
    ]
    report = Report("Row 1 of Bảng 3 on several meshes", header)
    for name, outcome in outcomes.items():
        safety = outcome.safety
        cells = [name, shown(safety.get("unknowns"), ","), *factors(safety)]
        cells += [shown(safety.get("slip_depth"), ".1f"), f"{outcome.seconds:.0f}"]
        report.add(cells, order_faults(safety, slack=0.0))
    return report


TABLE = Suite(_rows, _judge_table, quick=("row-1",))
MESHES = Suite(_meshes, _judge_meshes, quick=("L/6",))
