"""The limit-equilibrium results of a summary as lines of text."""

from collections.abc import Iterator

from sigmasf.results.records.slices import WEDGES, InfiniteSlopeRecord, SurfaceRecord, WedgeRecord
from sigmasf.results.records.summary import Summary

_KINDS = {"layer": " on its own", "inflow": ", whose water enters", "floor": ", under the floor"}


def lem_lines(summary: Summary, brief: bool) -> Iterator[str]:
    """`brief` leaves out the wedges with a mobilised φ, and of many phases all but two methods."""
    for entry in summary.lem:
        if isinstance(entry, WedgeRecord) and not (brief and "mobilised" in entry.method):
            yield from _wedge(entry)
        elif isinstance(entry, InfiniteSlopeRecord):
            judged = f"; {entry.verdict} against {entry.required:.2f}" if entry.verdict else ""
            yield (
                f"infinite slope: F = {_shown(entry.fs)}, pressure head {entry.head:.2f} m{judged}"
            )
    for layer in summary.layer_support:
        result = "the slurry alone holds it" if layer.fs is None else f"F = {layer.fs:.3f}"
        place = f"{layer.top:g} to {layer.bottom:g} m deep"
        yield f"{layer.material}{_KINDS[layer.kind]}, {place}: {result}"
    studies = summary.lem_phases
    for study in studies:
        compared = study.causes is not None
        yield f"{study.phase}, by limit equilibrium:"
        yield (
            f"  {'method':<18}{'F':>7}{'circle':>8}{'  on ΣMsf' * compared}  towards  solved, "
            "failed, inadmissible"
        )
        for entry in study.methods:
            if not brief or len(studies) < 3 or entry.method in ("bishop", "spencer"):
                gap = f"{_shown(entry.difference, '+.1%'):>9}" if compared else ""
                counts = ", ".join(map(str, entry.counts.values()))
                factors = f"{_shown(entry.fs):>7}{_shown(entry.fs_circle):>8}{gap}"
                yield f"  {entry.method:<18}{factors}  {entry.towards or '':<9}{counts}"
        yield from (f"  {cause.text}" for cause in study.causes or ())
        for item in study.surfaces:
            yield from _given(item)


def _shown(value: float | None, form: str = ".3f") -> str:
    return "none" if value is None else format(value, form)


def _wedge(entry: WedgeRecord) -> Iterator[str]:
    if entry.is_repeat:
        return
    result = "the slurry alone holds every wedge"
    if entry.fs is not None:
        result = f"F = {entry.fs:.3f}, {entry.slip_depth:.1f} m deep at {entry.angle:.0f}°"
    yield f"wedge ({WEDGES[entry.method]}): {result}"


def _given(item: SurfaceRecord) -> Iterator[str]:
    theirs = (
        f" (yours: {item.fs_given:.3f}, {item.method or 'method not given'})"
        if item.fs_given
        else ""
    )
    factors = (
        f"{name} {item.refused.get(name) or _shown(fs)}" for name, fs in item.factors.items()
    )
    yield f"  On '{item.name}'{theirs}: {', '.join(factors)}"
    yield f"    from the finite elements' stresses: {_shown(item.fs_stress)}"
    if item.worse_exists is not None:
        worse = "A worse surface exists" if item.worse_exists else "No worse surface was found"
        yield f"    {worse}: the least by {item.method or 'spencer'} is {item.least:.3f}."
