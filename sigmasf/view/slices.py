"""The surfaces of limit equilibrium: over a mechanism, or on the section alone."""

import numpy as np
from matplotlib.axes import Axes

from sigmasf.language import tr
from sigmasf.results.records.slices import SlicedPhase

DRAWN = {"bishop": ("#009e73", "-"), "spencer": ("#0072b2", ":")}


def draw_surfaces(axes: Axes, study: SlicedPhase) -> None:
    for entry in study.methods:
        if entry.method in DRAWN and entry.fs is not None:
            colour, style = DRAWN[entry.method]
            label = tr("{}, F = {:.3f}", entry.method.capitalize(), entry.fs)
            axes.plot(*np.array(entry.line).T, color=colour, ls=style, lw=1.6, label=label)
    for item in study.surfaces:
        axes.plot(
            *np.array(item.line).T,
            color="#332288",
            ls="-.",
            lw=1.8,
            label=tr("given: {}", item.name[:30]),
        )
