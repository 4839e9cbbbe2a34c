"""A parent SEEP/W analysis as our own seepage: its soils, boundaries and levels in time."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from scipy.optimize import least_squares

from fem.model.stage import DAY
from mesh.simplex import Floats
from sigmasf.geostudio.archive import NotCarried, call, number, text
from sigmasf.geostudio.project import GeoAnalysis

OPEN = 100.0  # A region with a given head conducts this many times more than any other.
SUDDEN = 0.01  # of the first step: the time in which a level jumps


@dataclass(frozen=True)
class _Boundary:
    name: str
    part: str
    lines: list[Floats]  # on the outline
    head: Floats | None  # (seconds, m) pairs; None for a face where water may seep out


@dataclass
class ParentFlow:
    """A steady analysis, and the transient one that follows it, if any."""

    steady: GeoAnalysis
    transient: GeoAnalysis | None
    table: dict[str, Any] = field(default_factory=dict)  # the keys of [seepage]
    heads: list[tuple[str, float, Floats]] = field(default_factory=list)
    levels: Floats | None = None  # of the reservoir, as (days, m) pairs
    days: list[float] = field(default_factory=list)  # at the end of each time step, from step 0
    open_regions: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, stability: GeoAnalysis) -> "ParentFlow":
        last = stability.parent
        if last is None or last.kind != "SEEP/W":
            raise NotCarried(f"its pore pressures are from {last.kind if last else 'another file'}")
        steady = last.parent if last.method == "Transient" else last
        if steady is None or (steady.kind, steady.method) != ("SEEP/W", "SteadyState"):
            raise NotCarried(
                f"the seepage '{last.name}' does not start from a steady SEEP/W analysis"
            )
        flow = cls(steady, None if steady is last else last)
        for own in {id(a): a for a in (steady, last)}.values():
            if own.materials.keys() != stability.materials.keys():
                raise NotCarried(f"the seepage '{own.name}' has other regions than it has")
        if last.materials != steady.materials:
            raise NotCarried(f"the soils change between '{steady.name}' and '{last.name}'")
        before = _boundaries(steady)
        flow._add(before, before if flow.transient is None else _boundaries(last))
        return flow

    def _add(self, before: list[_Boundary], after: list[_Boundary]) -> None:
        later = {own.part: own for own in after}
        moving = [
            own for own in before if own.head is not None and not _alike(own, later.get(own.part))
        ]
        fixed = [own for own in before if not any(own is other for other in moving)]
        exits = [line for own in fixed if own.head is None for line in own.lines]
        for own in fixed:
            if own.head is not None:
                self.heads += [(own.name, float(own.head[0, 1]), line) for line in own.lines]
                self.open_regions |= {own.part} if own.part.startswith("Regions") else set()
                if not own.lines:
                    raise NotCarried(f"the head '{own.name}' is at a point or inside the soil")
        if self.transient is not None:
            steps = self.transient.node.iterfind("TimeIncrements/TimeSteps/TimeStep")
            start = number(text(self.transient.node, "TimeIncrements/Start"))
            self.days = [0.0, *((number(step.get("ElapsedTime")) - start) / DAY for step in steps)]
            new = [own for own in after if not any(_alike(own, other) for other in fixed)]
            self._add_reservoir(moving, new, start)
            exits += [line for own in (*moving, *new) for line in own.lines]
        if not self.heads and self.levels is None:
            raise NotCarried(f"the seepage '{self.steady.name}' has no boundary with a given head")
        # With no exit face of its own, all bare ground would be one.
        self.table["exit_face"] = _joined(exits) or [self.heads[0][2]]

    def _add_reservoir(self, moving: list[_Boundary], new: list[_Boundary], start: float) -> None:
        """The heads that change must be one body of water, standing on the ground from a side."""
        names = ", ".join(dict.fromkeys(f"'{own.name}'" for own in (*moving, *new)))
        first = {float(own.head[0, 1]) for own in moving if own.head is not None}
        curves = {own.head.tobytes(): own.head for own in new if own.head is not None}
        if not moving and not new:
            return
        if len(first) != 1 or len(curves) != 1:
            raise NotCarried(
                f"the boundaries {names} change in time otherwise than as one reservoir"
            )
        (level,), (curve,) = first, curves.values()
        ground = self.steady.section.ground
        wetted = shapely.multilinestrings(
            [shapely.linestrings(line) for own in (*moving, *new) for line in own.lines] or None
        )
        highest = max(level, float(curve[:, 1].max()))
        for side, way in (("left", ground), ("right", ground[::-1])):
            bank = int((way[:, 1] >= highest - 1e-6).argmax())
            shore = way[bank - 1] + (way[bank] - way[bank - 1]) * (highest - way[bank - 1, 1]) / (
                way[bank, 1] - way[bank - 1, 1] or 1.0
            )
            if bank and wetted.buffer(0.01).covers(
                shapely.linestrings(np.vstack([way[:bank], shore]))
            ):
                self.table |= {"reservoir": level, "upstream": side}
                break
        else:
            raise NotCarried(
                f"the boundaries {names} change in time, "
                "and are not all the ground under a reservoir"
            )
        times = np.array([SUDDEN * self.days[1], *((curve[:, 0] - start) / DAY), self.days[-1]])
        times = np.unique(times[times >= times[0]])
        levels = np.interp(start + DAY * times, *curve.T)
        jumps = abs(np.interp(start, *curve.T) - level) > 1e-6
        self.levels = np.vstack([[0.0, level], np.column_stack([times, levels])[int(not jumps) :]])

    def hydraulic(self, region: str) -> tuple[dict[str, object], str]:
        """A region's keys for seepage, and what was assumed in them."""
        if region not in self.open_regions:
            return _hydraulic(self.steady, self.steady.materials[region])
        others = (_hydraulic(self.steady, node)[0] for node in self.steady.materials.values())
        most = max(float(keys.get(name) or 0) for keys in others for name in ("k", "k_vertical"))
        return {
            "k": min(OPEN * most, 1.0)
        }, "SEEP/W fixes the head in all of it. Here it has that head on its outline, and a high k."


def _alike(one: _Boundary, other: _Boundary | None) -> bool:
    if other is None or one.part != other.part or (one.head is None) != (other.head is None):
        return False
    return one.head is None or other.head is None or np.array_equal(one.head, other.head)


def _joined(lines: list[Floats]) -> list[Floats]:
    merged = shapely.line_merge(shapely.union_all([shapely.linestrings(line) for line in lines]))
    return [shapely.get_coordinates(part) for part in shapely.get_parts(merged)]


def _boundaries(analysis: GeoAnalysis) -> list[_Boundary]:
    known, found = {node.get("ID"): node for node in analysis.root.iterfind("BCs/BC")}, []
    rim, metres = analysis.outline.buffer(0.01), analysis.units.length
    for part, entry in analysis.uses("HydraulicBC"):
        name, points = known[entry].get("Name", entry), analysis.shape(part)
        kind, given = call(known[entry].get("Hydraulic", "Undefined"))
        value, is_constant = (
            metres * number(given.get("Value")),
            given.get("Variability") == "Constant",
        )
        ring = np.vstack([points, points[:1]]) if part.startswith("Regions") else points
        edges = [np.array(pair) for pair in pairwise(ring)]
        lines = [edge for edge in edges if rim.covers(shapely.linestrings(edge))]
        head: Floats | None = np.array([[0.0, value]])
        if kind == "Undefined" or (
            kind.endswith("Flux") and is_constant and not value and given.get("Review") != "true"
        ):
            continue  # It is sealed.
        if kind == "HydHeadvsTime" and not is_constant:
            head = analysis.function(
                "Boundary/Hydraulic/BoundFns/BoundFn", given["HydHeadvsTimeFnNum"]
            ) * [1, metres]
        elif kind == "HydPressureHead" and is_constant and np.ptp(points[:, 1]) < 1e-6:
            head = np.array([[0.0, points[0, 1] + value]])
        elif (kind == "HydPressureHead" or kind.endswith("Flux")) and is_constant and not value:
            head = None
            if len(lines) < len(edges) or not lines:
                raise NotCarried(
                    f"the drain '{name}' of '{analysis.name}' is at a point or inside the soil"
                )
        elif kind != "HydHeadvsTime":
            what = (
                "rain or climate"
                if "Climate" in kind
                else "a given flux"
                if "Flux" in kind
                else kind
            )
            raise NotCarried(f"the boundary '{name}' of '{analysis.name}' is {what}")
        found.append(_Boundary(name, part, lines, head))
    return found


def _hydraulic(analysis: GeoAnalysis, material: Element) -> tuple[dict[str, Any], str]:
    node, units, name = material.find("Hydraulic"), analysis.units, text(material, "Name")
    given, model = {} if node is None else node.attrib, text(material, "SeepModel")
    if model not in ("SatOnly", "SatUnsat") or number(given.get("KAngle")):
        raise NotCarried(f"the soil '{name}' has the seepage model '{model}', or its k is turned")
    keys: dict[str, Any] = {"k": units.length * number(given.get("KSat"))}
    remark = "Saturated only in SEEP/W. Here no water flows above the phreatic surface."
    if model == "SatUnsat":
        curve = analysis.function("Material/Hydraulic/KFns/KFn", given["KFnNum"])
        suction, k = curve[np.argsort(np.abs(curve[:, 0]))].T
        keys["k"], remark = units.length * float(k[0]), ""
        if k[-1] < 0.5 * k[0]:
            heads = np.abs(suction) * units.pressure / analysis.water_gamma
            keys["vg_alpha"], keys["vg_n"], off = _van_genuchten(heads, k / k[0])
            remark = (
                f"vg_alpha and vg_n are fitted to SEEP/W's curve of k, to within {off - 1:.0%}."
            )
        if "VolWCFnNum" in given:
            water = analysis.function("Material/Hydraulic/VolWCFns/VolWCFn", given["VolWCFnNum"])
            keys["specific_yield"] = float(np.clip(np.ptp(water[:, 1]).round(3), 1e-3, 0.6))
    if (ratio := number(given.get("KYXRatio")) or 1.0) != 1:
        keys["k_vertical"] = ratio * keys["k"]
    return keys, remark


def _van_genuchten(heads: Floats, share: Floats) -> tuple[float, float, float]:
    """α and n of Mualem's curve, and its worst ratio to the points, down to a thousandth of k."""

    def misfit(guess: Floats) -> Floats:
        x, n = np.exp(guess[0]) * np.maximum(heads, 1e-9), guess[1]
        m = 1 - 1 / n
        kr = (1 + x**n) ** (-m / 2) * np.expm1(-m * np.log1p(x**-n)) ** 2
        return np.asarray(np.log((kr + 1e-3) / (share + 1e-3)))

    start = np.clip(-np.log(heads[np.abs(share - 0.1).argmin()] + 1e-3), -6, 4)
    fit = least_squares(misfit, [start, 2.0], bounds=([-6.9, 1.1], [4.6, 8.0]))
    return (
        float(f"{np.exp(fit.x[0]):.3g}"),
        round(float(fit.x[1]), 2),
        float(np.exp(np.abs(fit.fun).max())),
    )
