"""Bảng 3 of Nguyễn Cảnh Thái and Tô Quang Trung, and each row on a much finer mesh."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING

import sigmasf
from validation.suite import (
    Check,
    Model,
    Outcome,
    Report,
    Suite,
    answers,
    factors,
    model,
    order_faults,
    shown,
    solved,
    suite_of,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WEDGE_FS, WEDGE_DEPTH = 0.001, 0.1  # the last digits that the paper prints
EACH_ROW, ON_AVERAGE = 0.10, 0.05  # direct ΣMsf against the paper's Plaxis runs
FINER = 4  # times the unknowns of the default run
_QUADRATIC = ", quadratic"


def _rows() -> dict[str, Model]:
    """Each row with the default settings, and on quadratic elements like those of the paper."""
    rows = {row: model("trench", row) for row in answers("trench")}
    return rows | {row + _QUADRATIC: data | {"mesh": {"order": 2}} for row, data in rows.items()}


def _judge_table(outcomes: Mapping[str, Outcome]) -> Report:
    header = [
        "Row",
        "LEM paper",
        "Wedge",
        "LEM depth paper",
        "Wedge depth",
        "Integrated wedge",
        "FEM paper",
    ]
    header += ["Davis", "Direct", "Associated", "mesh_error", "Direct/paper", "Direct/integrated"]
    header += ["FEM depth paper", "Slip depth", "Unknowns", "Time (s)"]
    report, deviations = Report("Trench table Bảng 3", header), []
    for name in sorted(
        outcomes, key=lambda name: (int(name.split(",")[0].removeprefix("row-")), -len(name))
    ):
        outcome, paper = outcomes[name], answers("trench")[name.removesuffix(_QUADRATIC)]
        safety, (wedge, integrated, *_) = outcome.safety, outcome.lem
        faults = order_faults(safety, slack=0.0)
        if abs(wedge["fs"] - paper["lem_fs"]) > WEDGE_FS:
            faults.append(f"the wedge gives {wedge['fs']:.3f}, not {paper['lem_fs']}")
        if abs(wedge["slip_depth"] - paper["lem_slip_depth"]) > WEDGE_DEPTH + 1e-9:
            faults.append(
                f"the wedge is {wedge['slip_depth']} m deep, not {paper['lem_slip_depth']}"
            )
        deviation, gap = (
            safety["msf"] and safety["msf"] / fs - 1 for fs in (paper["fem_fs"], integrated["fs"])
        )
        if not name.endswith(_QUADRATIC):
            faults += [] if safety["mesh_stop"] == "converged" else ["it has not converged"]
        elif deviation is not None:
            deviations.append(abs(deviation))
            if abs(deviation) > EACH_ROW:
                faults.append(f"direct is {deviation:+.1%} from the paper, beyond {EACH_ROW:.0%}")
        cells = [name, shown(paper["lem_fs"]), shown(wedge["fs"])]
        cells += [shown(paper["lem_slip_depth"], ".1f"), shown(wedge["slip_depth"], ".1f")]
        cells += [shown(integrated["fs"]), shown(paper["fem_fs"]), *factors(safety)]
        cells += [shown(safety["mesh_error"], ".1%"), shown(deviation, "+.1%"), shown(gap, "+.1%")]
        cells += [shown(paper["fem_slip_depth"], ".1f"), shown(safety.get("slip_depth"), ".1f")]
        report.add([*cells, shown(safety.get("unknowns"), ","), f"{outcome.seconds:.0f}"], faults)
    if len(deviations) == len(answers("trench")):
        mean = fmean(deviations)
        report.notes.append(
            f"Direct on quadratic elements against the paper: {mean:.1%} on average, "
            f"{max(deviations):.1%} at most."
        )
        if mean > ON_AVERAGE:
            report.misses.append(f"the mean deviation is beyond {ON_AVERAGE:.0%}")
    report.figure = _plot(outcomes)
    return report


def _plot(solved_rows: Mapping[str, Outcome]) -> "Figure":
    from matplotlib.figure import Figure

    outcomes = {row: found for row, found in solved_rows.items() if not row.endswith(_QUADRATIC)}
    quadratic = [solved_rows.get(row + _QUADRATIC) for row in outcomes]
    figure = Figure(figsize=(11, 4.8), layout="constrained")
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
            after,
            [s.get(mine) for s in safeties],
            "o",
            c="#d55e00",
            ms=5,
            label="direct, converged",
        )
        coarse = [found.safety.get(mine) if found else None for found in quadratic]
        axes.plot(after, coarse, "x", c="#000000", ms=6, label="direct, quadratic")
        exact = [found.lem[1][ours] for found in outcomes.values()]
        axes.plot(before, exact, "_", c="#009e73", ms=12, mew=2, label="wedge, integrated")
        axes.set_xticks(at, [row.removeprefix("row-") for row in outcomes])
        axes.set(xlabel="Row of Bảng 3", ylabel=name)
        axes.grid(axis="y", alpha=0.3)
    figure.legend(
        *left.get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
    )
    return figure


def _finer(row: str) -> list[Check]:
    """The default run against one on other meshes, which begins from a smaller size."""
    data = model("trench", row) | {"safety": {"flow": "associated"}}
    with solved(data) as results:
        usual = results.phase()
    size = sigmasf.check(data)["size"]
    while sigmasf.check(data | {"mesh": {"size": size}})["unknowns"] < 1.35 * usual["unknowns"]:
        size *= 0.96
    with solved(data | {"mesh": {"size": size, "adapt": 3}}) as results:  # That is 3.4 times more.
        fine = results.phase()
    origin, second = f"{fine['unknowns']:,} unknowns", answers("trench")[row]["quartic"]
    return [
        Check.within(
            "unknowns, finer over default",
            origin,
            FINER,
            math.inf,
            fine["unknowns"] / usual["unknowns"],
        ),
        Check.near("associated ΣMsf", origin, fine["msf"], usual["msf"], 0.02),
        Check.within(
            "mesh_error",
            "the fall to that",
            1 - fine["msf"] / usual["msf"],
            0.02,
            usual["mesh_error"],
        ),
        Check.within(
            "associated ΣMsf", "one graded mesh, plus 1 %", -math.inf, 1.01 * second, usual["msf"]
        ),
    ]


def _coarse() -> list[Check]:
    """Row 1 on one mesh, with a size of a sixth of the panel's length."""
    data, found = model("trench", "row-1") | {"safety": {"flow": "associated"}}, []
    for order in (2, 4):
        with solved(data | {"mesh": {"size": 5 / 6, "adapt": 0, "order": order}}) as results:
            found.append(results.msf or math.nan)
    return [
        Check.within(
            "quartic ΣMsf", "3 % below the quadratic", -math.inf, 0.97 * found[0], found[1]
        )
    ]


TABLE = Suite(_rows, _judge_table, quick=("row-1" + _QUADRATIC,))
_FINER: dict[str, Callable[[], list[Check]]] = {
    row: partial(_finer, row) for row in answers("trench")
}
MESHES = suite_of("Bảng 3 on finer meshes", _FINER | {"L/6": _coarse}, quick=("L/6",))
