"""Every factor of each load case on one scale: the floor, ΣMsf, the slices and the requirement."""

import textwrap
from typing import NamedTuple

from matplotlib.figure import Figure

from sigmasf.language import tr
from sigmasf.report.figures import WIDTH
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.view.curve import FLOOR_COLOUR, FLOWS, RULE_STYLES
from sigmasf.view.figure import new_figure


class Scale(NamedTuple):
    name: str
    phase: SafetyRecord
    by_slices: list[float | None]
    given: list[float]  # by the user, for surfaces from another program


def scale_figure(rows: list[Scale], methods: list[str]) -> Figure:
    """`methods` names the factors `by_slices`. A row has three lanes, so that no mark is hidden."""
    figure = new_figure(WIDTH, 1.15 + 0.36 * len(rows))
    axes = figure.add_subplot(xlabel=tr("Factor of safety"))
    for y, (_, phase, by_slices, given) in enumerate(rows):
        msf = phase.msf or 0.0
        ends = [(1 - (phase.msf_error or 0.0)) * msf, msf]
        axes.plot(
            ends, [y, y], "o-", c="k", ms=4, lw=2, markevery=[1], label=tr("ΣMsf and its error")
        )
        if phase.msf_floor:
            axes.plot(
                phase.msf_floor, y - 0.25, ">", c=FLOOR_COLOUR, ms=5, label=tr("proved floor")
            )
        for flow, value in (("davis", phase.msf_davis), ("associated", phase.msf_associated)):
            if value and flow != phase.flow:
                colour, marker = RULE_STYLES[flow]
                axes.plot(
                    value, y - 0.25, marker, c=colour, ms=4, mfc="none", label=tr(FLOWS[flow])
                )
        for name, value, marker in zip(methods, by_slices, "x+", strict=False):
            if value:
                axes.plot(value, y + 0.25, marker, c="#882255", ms=5, label=name)
        for value in given:
            axes.plot(value, y + 0.25, "s", c="0.4", ms=5, mfc="none", label=tr("Given"))
        if phase.required:
            axes.plot(
                [phase.required] * 2, [y - 0.5, y + 0.5], c="#cc0000", lw=1.5, label=tr("required")
            )
        if y % 2:
            axes.axhspan(y - 0.5, y + 0.5, color="0.95", lw=0, zorder=0)
    names = [textwrap.fill(row.name, 34, max_lines=2, placeholder="…") for row in rows]
    axes.set_yticks(range(len(rows)), names)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(axis="x", alpha=0.3)
    found = {str(line.get_label()): line for line in axes.lines}
    figure.legend(found.values(), found, loc="outside lower center", ncols=4, frameon=False)
    return figure
