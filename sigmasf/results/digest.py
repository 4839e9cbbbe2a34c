"""A results summary as a few lines of text."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from sigmasf.results.reader import Results

_WEDGES = {
    "wedge": "as printed in the paper",
    "wedge-integrated": "end thrust integrated exactly",
    "wedge-mobilised": "as printed, K from the mobilised φ",
    "wedge-integrated-mobilised": "integrated, K from the mobilised φ",
}


def verdict(phase: dict[str, Any]) -> str:
    """The outcome of a safety phase in one line."""
    if phase["status"] == "no-failure":
        return f"no failure up to ΣMsf = {phase['msf_reached']:.3g}"
    if phase["status"] != "collapse":
        return "NOT CONVERGED, no factor" if phase["status"] == "not-converged" else "skipped"
    others = [
        f"{label} {phase[key]:.3f}"
        for flow, label in (("davis", "Davis"), ("associated", "associated"))
        if flow != phase["flow"] and phase.get(key := f"msf_{flow}") is not None
    ]
    rules = "; ".join([f"{phase['flow']} rule", *([", ".join(others)] if others else [])])
    return f"ΣMsf = {phase['msf']:.3f} ({rules})" + ("" if phase["stable"] else ", UNSTABLE")


def run_lines(results: Results) -> Iterator[str]:
    summary = results.summary
    if summary["title"]:
        yield summary["title"]
    yield from derived_lines(summary.get("derived", []))
    for phase in summary["phases"]:
        if phase["type"] == "safety":
            yield f"{phase['name']}: {verdict(phase)}"
            yield from (f"  {line}" for line in _safety_details(phase))
        elif phase["status"] == "converged":
            moved = phase["max_displacement"]
            yield f"{phase['name']}: in equilibrium, largest displacement {moved:.3f} m"
        else:
            yield f"{phase['name']}: {phase['status']}"
    yield from wedge_lines(summary.get("lem", [])[:2])
    yield from (f"Warning: {text}" for text in results.warnings)


def derived_lines(derived: list[dict[str, Any]]) -> Iterator[str]:
    """Each value that came from blow counts, with its formula and source."""
    for material, entries in groupby(derived, lambda entry: entry["material"]):
        for number, entry in enumerate(entries):
            if number == 0:
                yield f"{material}, from N60 = {entry['N60']}:"
            ends = (f"{float(f'{entry[end]:.3g}'):,g}" for end in ("least", "greatest"))
            unit = {"phi": "°", "nu": ""}.get(entry["key"], " kPa")
            how = (
                ""
                if entry["formula"][0] == "0" and " " not in entry["formula"]
                else f"{entry['formula']}; "
            )
            value = " to ".join(dict.fromkeys(ends)) + unit
            yield f"  {entry['key']} = {value}: {how}{entry['source']}"


def wedge_lines(entries: list[dict[str, Any]]) -> Iterator[str]:
    for entry in entries:
        result = "the slurry alone holds every wedge"
        if entry["fs"] is not None:
            result = (
                f"F = {entry['fs']:.3f}, {entry['slip_depth']:.1f} m deep at {entry['angle']:.0f}°"
            )
        yield f"wedge ({_WEDGES[entry['method']]}): {result}"


def _safety_details(phase: dict[str, Any]) -> Iterator[str]:
    if len(passes := phase.get("passes", [])) > 1:
        factors = ", ".join(f"{done['msf']:.3f}" for done in passes)
        yield f"associated ΣMsf by mesh: {factors} (last change {phase['mesh_change']:+.1%})"
    if slide := phase.get("mechanism"):
        volume = f"{slide['volume']:.4g} m³" + ("/m" if "slip_line" in slide else "")
        if phase.get("slip_depth") is not None:
            yield f"slip depth {phase['slip_depth']:.1f} m on the wall; {volume} slides"
        else:
            yield f"{volume} slides to the {slide['towards']}, up to {slide['depth']:.3g} m deep"
    if "unknowns" in phase:
        yield "{unknowns:,} unknowns, {iterations:,} iterations, {seconds:.1f} s".format(**phase)
