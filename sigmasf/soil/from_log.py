"""`sigmasf soil spt`: the correlations of a borehole log, side by side."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from materials.calibration import spt
from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.model.derivation import Derivation, effective_overburden, range_doubts
from sigmasf.model.messages import suggestion
from sigmasf.model.schema import Spt
from sigmasf.model.soil_kinds import is_rock, kind_of
from sigmasf.soil.findings import Findings, material_block
from sigmasf.tables.borehole import Log, read_log
from sigmasf.tables.strata import LoggedStratum
from sigmasf.view.figure import new_figure

KINDS = (*spt.SAND_FACTOR, "clay")
_MARKERS = (("o", "#0072b2"), ("s", "#d55e00"), ("^", "#009e73"))
_PANELS = {"N": "Blow count", "φ": "φ (°)", "cu": "cu (kPa)", "E": "Modulus (MPa)", "ν": "ν"}


@dataclass(frozen=True)
class LogOptions:
    borehole: str | None
    sheet: str | None
    soil: str | None
    energy: float | None
    gamma: float | None
    water_depth: float | None
    plasticity: float | None
    f2: float | None
    eu_ratio: float


@dataclass
class _Comparison:
    """Columns of values by reading, as (quantity, name); NaN where a correlation does not apply."""

    known: dict[str, Floats]
    columns: dict[tuple[str, str], Floats] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, quantity: str, correlation: spt.Correlation, where: np.ndarray) -> Floats:
        values = np.full(len(where), np.nan)
        if where.any():
            known = {name: column[where] for name, column in self.known.items()}
            values[where] = correlation.of(known)
            self.columns[quantity, correlation.name] = values / (1e3 if quantity[0] == "E" else 1)
            self.notes.append(f"{quantity} = {correlation.formula}: {correlation.source}")
            self.warnings += [f"{text}." for text in range_doubts(correlation, known)]
        return values


def from_log(path: Path, options: LogOptions) -> Findings:
    if options.soil not in (None, *KINDS):
        raise InputError(
            f"--soil: '{options.soil}' is not known. {suggestion(str(options.soil), KINDS)}"
        )
    log = read_log(path, options.borehole, options.sheet, own_energy=bool(options.energy))
    if log.corrected and options.energy not in (None, 60):
        raise InputError(f"{path}: its counts are N60 already. Remove --energy.")
    strata = log.strata or (LoggedStratum("soil", 0.0, math.inf),)
    names = [next(s.name for s in strata if depth < s.bottom - 1e-6) for depth in log.depth]
    kinds = ["rock" if is_rock(name) else options.soil or kind_of(name) for name in names]
    found = _compare(log, kinds, options)
    if unknown := dict.fromkeys(name for name, kind in zip(names, kinds, strict=True) if not kind):
        found.warnings.append(
            f"Not known as a sand or a clay, so shown as both: {', '.join(unknown)}. "
            "Check that a correlation suits it. --soil gives one kind to every stratum."
        )
    if rocks := dict.fromkeys(name for name in names if is_rock(name)):
        found.warnings.append(f"Rock gets no correlation for soil: {', '.join(rocks)}.")
    if untested := [f"{s.name} (from {s.top:g} m)" for s in log.strata if s.name not in names]:
        found.warnings.append(f"These strata have no test, and no material: {'; '.join(untested)}.")
    if log.refusal.any():
        depths = ", ".join(f"{depth:g}" for depth in log.depth[log.refusal])
        found.notes.append(
            f"Refusals at {depths} m count as the blows that were struck, and at least 50."
        )
    units = {"φ": " (°)", "cu": " (kPa)", "ν": ""}
    header = ["Depth (m)", "Soil", "N", "N60"]
    header += [
        f"{q}{'' if name == q else ' ' + name}{units.get(q, ' (MPa)')}" for q, name in found.columns
    ]
    columns = [log.depth, names, log.blows, found.known["N60"], *found.columns.values()]
    blocks = [
        _block(name, kinds[names.index(name)], np.array(names) == name, log, found.known, options)
        for name in dict.fromkeys(names)
    ]
    return Findings(
        header,
        [list(row) for row in zip(*columns, strict=True)],
        _figure(path, log, strata, found),
        "\n".join(blocks),
        [*found.notes, *log.columns, *map(str, log.notes)],
        list(dict.fromkeys(found.warnings)),
    )


def _compare(log: Log, kinds: list[str | None], options: LogOptions) -> _Comparison:
    count = len(log.depth)
    energy = options.energy or np.nan_to_num(log.energy, nan=60.0)
    known = {
        "N60": spt.n60(log.blows, energy),
        "PI": log.plasticity if options.plasticity is None else np.full(count, options.plasticity),
        "a": np.array([spt.SAND_FACTOR.get(kind or "sand", np.nan) for kind in kinds]),
        "k": np.full(count, options.eu_ratio),
        "f2": np.full(count, options.f2 or np.nan),
        "σ'v": _overburden(log, options),
    }
    found = _Comparison(known)
    found.notes.append(f"N60 = N × {spt.span(np.atleast_1d(energy))} % / 60 %; pa = 100 kPa")
    sand = np.array([kind not in ("clay", "rock") for kind in kinds])
    clay = np.array([kind in (None, "clay") for kind in kinds])
    known["φ"] = found.add("φ", spt.PHI["peck"], sand)
    found.add("φ", spt.PHI["schmertmann"], sand & ~np.isnan(known["σ'v"]))
    known["cu"] = found.add("cu", spt.CU["terzaghi-peck"], clay)
    found.add("cu", spt.CU["stroud"], clay & ~np.isnan(known["PI"]))
    found.add("cu", spt.CU["djoenaidi"], clay)
    found.add("E", spt.SAND_E, sand)
    found.add("Eu", spt.EU, clay)
    found.add("Eoed", spt.EOED, (sand | clay) & ~np.isnan(known["f2"]))
    found.add("ν", spt.NU, sand)
    found.notes.append(
        f"a = 5 with fines, 10 clean, 15 overconsolidated; k = {options.eu_ratio:g}. "
        "ν and Eu follow Peck and Terzaghi-Peck."
    )
    for name, needed, option in (
        ("σ'v", sand, "--gamma"),
        ("PI", clay, "--pi"),
        ("f2", clay, "--f2"),
    ):
        if np.isnan(known[name][needed]).any():
            found.notes.append(f"For the correlation that needs {name}, give {option}.")
    return found


def _overburden(log: Log, options: LogOptions) -> Floats:
    weighed = ~np.isnan(log.gamma)
    if options.gamma is None and not weighed.any():
        return np.full(len(log.depth), np.nan)
    layers = [(0.0, options.gamma or 0.0, options.gamma or 0.0)]
    if options.gamma is None:
        depth, gamma = log.depth[weighed], log.gamma[weighed]
        tops = np.append(0, (depth[1:] + depth[:-1]) / 2)
        layers = list(zip(tops, gamma, np.fmax(log.gamma_sat[weighed], gamma), strict=True))
    water = math.inf if options.water_depth is None else options.water_depth
    return effective_overburden(log.depth, layers, water, 9.81)


def _block(
    name: str,
    kind: str | None,
    within: np.ndarray,
    log: Log,
    known: dict[str, Floats],
    options: LogOptions,
) -> str:
    """The values at the stratum's mean N60."""
    blows, weights = (
        known["N60"][within].mean(keepdims=True),
        log.gamma[within & ~np.isnan(log.gamma)],
    )
    gamma = options.gamma or (float(weights.mean()) if weights.size else None)
    values: dict[str, tuple[object, str]] = {"gamma": (gamma, "" if gamma else "not in the log")}
    where = f"N60 = {blows[0]:.3g} on average, {spt.span(log.depth[within])} m deep"
    if kind == "rock":
        return f"# Rock; {where}. It needs tests of its own.\n{material_block(name, values)}"
    if kind is None:
        return material_block(name, values | {"spt": (None, f"name its soil; {where}")})
    derivation = Derivation(
        kind, Spt.model_construct(Eu_ratio=options.eu_ratio), {"N60": blows}, {}
    )
    for key in ("c", "phi", "E", "nu"):
        values[key] = float(derivation.value(key)[0]), derivation.found[key].source
    return f"# As {kind}; {where}\n{material_block(name, values)}"


def _figure(path: Path, log: Log, strata: tuple[LoggedStratum, ...], found: _Comparison) -> Figure:
    series = {("N", "N"): log.blows, ("N", "N60"): found.known["N60"]}
    for (quantity, name), values in found.columns.items():
        if quantity[0] == "E":
            quantity, name = "E", quantity if name == quantity else f"{quantity}, {name}"
        series[quantity, name] = values
    panels = list(dict.fromkeys(quantity for quantity, _ in series))
    figure = new_figure(2.3 * len(panels) + 2, 7, f"SPT correlations of {path.name}")
    grid = figure.subplots(1, len(panels) + 1, sharey=True, squeeze=False)[0]
    bottom = 1.05 * log.depth.max() + 0.5
    for axes, quantity in zip(grid[1:], panels, strict=True):
        curves = [(name, values) for (of, name), values in series.items() if of == quantity]
        for (name, values), (marker, colour) in zip(curves, _MARKERS, strict=False):
            axes.plot(values, log.depth, marker=marker, color=colour, ms=4, lw=1, label=name)
        axes.set_xlabel(_PANELS[quantity])
        axes.legend(fontsize=8, loc="lower left", bbox_to_anchor=(0, 1), frameon=False)
        axes.grid(alpha=0.3)
    for stratum in (s for s in strata if s.top < bottom):
        middle = (stratum.top + min(stratum.bottom, bottom)) / 2
        grid[0].text(
            0.5, middle, stratum.name[:24], ha="center", va="center", size=9, parse_math=False
        )
        for axes in grid:
            axes.axhline(stratum.top, color="0.3", lw=0.7)
    grid[0].set(ylim=(bottom, 0), ylabel="Depth (m)", xticks=[])
    return figure
