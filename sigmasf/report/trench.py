"""What the site asks of a trench: its limits, and what a loss of slurry does."""

from dataclasses import replace

import numpy as np

from sigmasf.assessment.verdict import verdict_of
from sigmasf.language import mark, tr
from sigmasf.model.schema import Trench
from sigmasf.model.soils import Soils
from sigmasf.report import figures
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import Cell, Document, figure_of
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.slices.site_limits import SiteLimit, site_limits
from sigmasf.slices.wedge import least_factor

_LIMITS = {
    "slurry-weight": mark("Least unit weight of the slurry (kN/m³)"),
    "slurry-level": mark("Lowest slurry level (m below the ground)"),
    "panel-length": mark("Longest panel (m)"),
    "load-offset": mark("Nearest place for the loads (m from the wall)"),
}
UNLIKE = 0.75  # If ΣMsf is a smaller share of the wedge's factor, it is of another mechanism.
_SIDES = {"left": mark("left"), "right": mark("right"), "both": mark("both")}


def works(document: Document, trench: Trench) -> None:
    """The guide walls and the loads, for the chapter on the ground."""
    if (wall := trench.guide_wall) is not None:
        document.say(
            tr(
                "The guide walls are {:g} m thick. They reach {:g} m below the ground and {:g} m "
                "above it. Each row of struts bears {:g} kN per metre.",
                wall.width, wall.depth, wall.height, wall.strut,
            )
        )  # fmt: skip
    document.table(
        tr("Loads beside the trench"),
        [tr("Side"), "q (kPa)", tr("From the wall (m)"), tr("Width (m)"), tr("Length (m)")],
        (
            [tr(_SIDES[q.side]), *(figure_of(x, ".6g") for x in (q.q, q.offset, q.width, q.length))]
            for q in trench.loads
        ),
    )


def site_questions(document: Document, analysis: Analysis) -> None:
    if (trench := analysis.model.trench) is None:
        return
    document.chapter(tr("Limits for the site"))
    required = analysis.model.safety.required
    if not analysis.summary.wedges:
        document.say(
            tr(
                "No wedge holds for this ground. The command sigmasf design finds the least slurry "
                "weight and level, the longest panel and the nearest load by finite elements."
            )
        )
    elif required is None:
        document.say(tr("Give safety.required, and this chapter gives the limits for that factor."))
    else:
        _limits(document, analysis, trench, required)
    _loss(document, analysis)


def _limits(document: Document, analysis: Analysis, trench: Trench, required: float) -> None:
    model, summary = analysis.model, analysis.summary
    soils = Soils(model)
    solved = [_assured(p) for p in analysis.safety if p.msf and summary.has_wedge(p.name)]
    wedge = least_factor(model, trench, soils)
    # The wedge is quick. Where the finite elements find less, it is lowered to agree with them.
    share = min([1.0, *(msf / wedge for msf in solved if 0 < wedge < np.inf)])
    if share < UNLIKE or (analysis.safety and not solved):
        document.say(
            tr(
                "The wedge does not stand for what the finite elements found, so it gives no "
                "limits. The command sigmasf design finds them by finite elements."
            )
        )
        return
    limits = site_limits(model, trench, soils, required / share)
    document.say(
        tr(
            "Each limit is for a factor of {:.2f}, with all else as given. It is by the integrated "
            "wedge, and by each lower layer on its own.",
            required,
        ),
        tr("Their factors are lowered by {:.0%}, to agree with ΣMsf less its error.", 1 - share)
        * (share < 0.995),
        tr("Before working at a limit, confirm it by finite elements with sigmasf design."),
    )
    document.table(
        tr("Limits for the site"),
        [tr("Quantity"), tr("Given"), tr("Limit")],
        (
            [tr(_LIMITS[found.asked]), figure_of(found.given, ".2f"), _limit(found)]
            for found in (_within_solved(one, analysis) for one in limits)
        ),
    )


def _within_solved(found: SiteLimit, analysis: Analysis) -> SiteLimit:
    """If the finite elements do not pass a slurry level, the limit is the last that they do."""
    depths = [(analysis.geometry.stages[p.name].slurry_depth, p) for p in analysis.safety]
    failed = min(
        (d for d, p in depths if d is not None and verdict_of(p) != "pass"), default=np.inf
    )
    if found.asked != "slurry-level" or found.limit is None or found.limit < failed:
        return found
    passed = max((d for d, _ in depths if d is not None and d < failed), default=None)
    return replace(found, limit=passed, is_end=False)


def _assured(phase: SafetyRecord) -> float:
    return (phase.msf or 0.0) * (1 - (phase.msf_error or 0.0))


def _limit(found: SiteLimit) -> Cell:
    if found.limit is None:
        return Cell(tr("no value is enough"), "bad")
    if found.is_end:
        return Cell(tr("none, as far as {:.2f}", found.limit))
    return figure_of(found.limit, ".2f")


def _loss(document: Document, analysis: Analysis) -> None:
    least: dict[float, SafetyRecord] = {}
    for phase in sorted(analysis.safety, key=lambda phase: -(phase.msf or 0.0)):
        depth = analysis.geometry.stages[phase.name].slurry_depth
        if depth is not None and phase.msf:
            least[depth] = phase
    if len(least) < 2:
        return
    depths, phases = np.array(sorted(least)), [least[depth] for depth in sorted(least)]
    lines = [
        ("ΣMsf", depths, np.array([phase.msf for phase in phases])),
        (tr("ΣMsf less its error"), depths, np.array([_assured(phase) for phase in phases])),
    ]
    if required := analysis.model.safety.required:
        lines.append((tr("required"), depths, np.full(len(depths), required)))
    figure = figures.graphs([("", lines)], tr("Depth of the slurry level (m)"), "ΣMsf")
    document.picture(tr("ΣMsf as the slurry sinks"), figure)
