"""A SLOPE/W analysis as the text of a model file."""

import math
import re
from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from mesh.simplex import Floats
from sigmasf.geostudio.archive import NotCarried, call, number, text
from sigmasf.geostudio.project import GeoAnalysis
from sigmasf.geostudio.seepage import ParentFlow
from sigmasf.geostudio.stored import StoredSurface
from sigmasf.geostudio.strength import strength_of
from sigmasf.geostudio.writing import ModelText, literal

_METHODS = {
    "ordinary": "fellenius", "bishop": "bishop", "janbu": "janbu", "spencer": "spencer",
    "gle": "morgenstern-price", "morgensternprice": "morgenstern-price",
    "corpsofengineers1": "corps-1", "corpsofengineers2": "corps-2",
    "lowekarafiath": "lowe-karafiath",
}  # fmt: skip
# What an analysis may have: it is carried over, or steers only SLOPE/W's own search and iteration.
_KNOWN = {
    "DataPoints", "SlipSurface", "LambdaSettings", "Convergence", "InitialInputInfo", "Control",
    "Seismic", "TensionCrack", "PiezometricSurfaces", "MaterialUsesPiezs", "MaterialUsesRuParams",
    "MaterialUsesBBarParams", "Surcharges", "LineLoadPoints",
}  # fmt: skip
_IN_WORDS = {
    "ReinforcementLines": "reinforcement (anchors, nails, piles or geosynthetics)",
    "IsPiezPhreatic": "the phreatic correction",
    "IsRapidDrawdown": "a staged rapid drawdown",
    "DesignFactorID": "partial factors",
}


class SlopeModel:
    """Making it raises `NotCarried`. `text` is then the model."""

    def __init__(
        self, analysis: GeoAnalysis, stored: dict[int, StoredSurface], source: str
    ) -> None:
        self._analysis, self._entry, self._stored = analysis, analysis.entry("Stability"), stored
        self._method = _METHODS.get(re.sub(r"[^a-z0-9]", "", analysis.method.lower()))
        self._refuse_the_unknown()
        self._points = {
            own.get("Number"): analysis.point(own)
            for own in self._entry.iterfind("DataPoints/DataPoint")
        }
        self._water = text(analysis.entry("Water"), "ResultInputInfo/Option") or "None"
        if self._water not in ("None", "PiezoSurface", "PiezoLine", "Ru", "Parent"):
            raise NotCarried(f"its pore pressures are given as '{self._water}'")
        self._flow = ParentFlow.of(analysis) if self._water == "Parent" else None
        self._leftwards = text(self._entry, "SlipSurface/DirectionOfSlip") == "RightToLeft"
        self.text = ModelText()
        self.text.comment(f"The SLOPE/W analysis '{analysis.name}' of {source}, in m, kN and kPa.")
        self.text.comment(
            "SigmaSF searches the whole section: SLOPE/W's entry, "
            "exit and least depth are not kept."
        )
        if text(analysis.node, "SampleSettings/Type"):
            self.text.comment(
                "Its probabilistic or sensitivity study is left out. These are its mean values."
            )
        if not stored:
            self.text.comment(
                "The project holds no result of it. "
                "Solve it in SLOPE/W and import it again to compare."
            )
        self.text.table("", {"format": 1, "title": analysis.name})
        self._add_ground()
        self._add_loads()
        self._add_seepage()
        self._add_safety()

    def _refuse_the_unknown(self) -> None:
        if self._method is None:
            raise NotCarried(f"its method is '{self._analysis.method}'")
        switches = [
            node
            for node in self._entry.iterfind("Control/*")
            if (node.text or "").strip() not in ("", "false", "0")
        ]
        others = [
            node
            for node in self._entry
            if node.tag not in _KNOWN
            and (len(node) or (node.text or "").strip() or set(node.attrib) - {"Len"})
        ]
        if found := [_IN_WORDS.get(node.tag, f"'{node.tag}'") for node in (*switches, *others)]:
            raise NotCarried(f"it has {' and '.join(found)}")

    def _line(self, node: Element) -> Floats:
        points = np.array(
            [self._points[text(own, ".")] for own in node.iterfind("DataPoints/DataPoint")]
        )
        return (
            np.asarray(points[np.argsort(points[:, 0], kind="stable")])
            if len(points)
            else np.empty((0, 2))
        )

    def _add_ground(self) -> None:
        analysis, lines = self._analysis, self._water_lines()
        tables: dict[str, tuple[dict[str, Any], str]] = {}
        zones = []
        for region, node in analysis.materials.items():
            keys, remark = self._flow.hydraulic(region) if self._flow else ({}, "")
            table = strength_of(analysis, node) | self._ru(node) | keys, remark
            name = text(node, "Name") or "soil"
            name = name if tables.get(name, table) == table else f"{name} ({region})"
            tables[name] = table
            zones.append((name, region, lines.get(text(node, "ID"))))
        for name, (keys, remark) in tables.items():
            self.text.table(
                f"[materials.{literal(name)}]",
                keys,
                remark,
                "SLOPE/W has no stiffness. E and nu are stand-ins, which hardly move ΣMsf.",
            )
        common = Counter(line for _, _, line in zones if line).most_common(1)
        main = common[0][0] if common else None
        surfaces = {
            text(node, "ID"): self._line(node)
            for node in self._entry.iterfind("PiezometricSurfaces/*")
        }
        for name, region, line in zones:
            own = (
                {}
                if line == main
                else {"dry": True}
                if line is None
                else {"water_line": surfaces[line]}
            )
            self.text.table(
                "[[zones]]", {"material": name, "polygon": analysis.shape(region), **own}
            )
        if main or self._flow:
            self.text.table(
                "[water]",
                {"gamma": round(analysis.water_gamma, 3), "line": main and surfaces[main]},
            )

    def _water_lines(self) -> dict[str, str]:
        """The piezometric line of each material, by their IDs."""
        uses = (
            self._entry.iterfind("MaterialUsesPiezs/*") if self._water.startswith("Piezo") else ()
        )
        return {use.attrib["ID"]: use.attrib["UsesID"] for use in uses if number(use.get("UsesID"))}

    def _ru(self, material: Element) -> dict[str, float]:
        for use in self._entry.iterfind("MaterialUsesRuParams/*") if self._water == "Ru" else ():
            if text(use, "ID") == text(material, "ID") and (entry := use.find("Entry")) is not None:
                given = entry.get("Function", "")
                return {"ru": number(call(given)[1]["Value"] if "(" in given else given)}
        return {}

    def _add_loads(self) -> None:
        units, ground = self._analysis.units, self._analysis.section.ground
        for node in self._entry.iterfind("Surcharges/*"):
            if odd := [
                own.tag
                for own in node
                if own.tag not in ("ID", "Pressure", "DataPoints", "Color")
                and own.text != "Vertical"
            ]:
                raise NotCarried(f"a surcharge has '{odd[0]}'")
            top = self._line(node)
            left, right = np.clip(top[[0, -1], 0], ground[0, 0], ground[-1, 0])
            on = ground[(ground[:, 0] > left) & (ground[:, 0] < right)]
            x = np.setdiff1d(np.clip(top[:, 0], left, right), on[:, 0])
            line = np.vstack([on, np.column_stack([x, np.interp(x, *ground.T)])])
            line = line[np.argsort(line[:, 0], kind="stable")]
            # Its "pressure" is the unit weight of a fill between that line and the ground.
            upper = np.interp(np.clip(line[:, 0], left + 1e-9, right - 1e-9), *top.T)
            q = units.weight * number(text(node, "Pressure")) * np.maximum(upper - line[:, 1], 0)
            self.text.table("[[loads]]", {"line": line, "q": q.round(4)})
        for node in self._entry.iterfind("LineLoadPoints/*"):
            force = units.pressure * units.length * number(text(node, "LineLoad/Value"))
            given = {
                key: value
                for own in node.iterfind("LineLoad/Direction")
                for key, value in own.items()
            }
            if set(given) - {"Plunge", "Trend"} or text(node, "LineLoad/Direction"):
                raise NotCarried("a point load gives its direction in an older form")
            plunge, trend = (
                math.radians(number(given.get(key) or usual))
                for key, usual in (("Plunge", "90"), ("Trend", "0"))
            )
            sideways = round(force * math.cos(plunge) * math.cos(trend), 6)
            keys = {
                "at": self._points[text(node, "ID")],
                "force": force * math.sin(plunge),
                "force_x": sideways or None,
                "width": 1.0,
            }
            self.text.table(
                "[[loads]]",
                keys,
                "No soil carries a force at a point. Give the true width, or it may punch in.",
            )
        shaking = {
            key: number(value)
            for node in self._entry.iterfind("Seismic")
            for key, value in node.items()
        }
        kh, kv = shaking.get("Horizontal", 0.0), shaking.get("Vertical", 0.0)
        if kh or kv:
            remark = (
                "SLOPE/W's vertical coefficient is taken as positive downwards, "
                "and ours is upwards. Check it."
            )
            self.text.table(
                "[seismic]",
                {"kh": -kh if self._leftwards else kh, "kv": -kv or None},
                remark * bool(kv),
            )

    def _add_seepage(self) -> None:
        if (flow := self._flow) is not None:
            self.text.table(
                "[seepage]",
                flow.table,
                f"From the SEEP/W analysis '{(flow.transient or flow.steady).name}'.",
            )
            for name, head, line in flow.heads:
                self.text.table("[[seepage.heads]]", {"head": head, "line": line}, name)

    def _add_safety(self) -> None:
        section = self._analysis.section
        crest = section.crest([True] * len(section.zones))
        if section.bounds[0, 0] < crest[0] and crest[1] < section.bounds[1, 0]:
            self.text.table(
                "[safety]",
                {"face": "left" if self._leftwards else "right"},
                "The face that SLOPE/W examined.",
            )
        flow, stored = self._flow, self._stored
        worst = min(stored, key=lambda step: stored[step].fs, default=None)
        self._add_crack(None if worst is None else stored[worst])
        if flow is None or flow.transient is None:
            if worst is not None:
                self._add_surface(stored[worst], None)
            return
        remark = (
            "The start, and the time of SLOPE/W's least factor. Our seepage is that of rigid soil, "
            "with no mv."
        )
        self.text.table("[[phases]]", {"name": "steady seepage", "type": "gravity"}, remark)
        names, now = {}, 0.0
        for step in dict.fromkeys((0, len(flow.days) - 1 if worst is None else worst)):
            bends = [] if flow.levels is None else flow.levels[:, 0].tolist()
            for day in sorted(
                {day for day in (*bends, flow.days[step]) if now < day <= flow.days[step]}
            ):
                level = None if flow.levels is None else float(np.interp(day, *flow.levels.T))
                # Only the last has stresses, or a collapse on the way would end the run.
                kind = "plastic" if day == flow.days[step] else "seepage"
                self.text.table(
                    "[[phases]]",
                    {
                        "name": f"to day {day:.5g}",
                        "type": kind,
                        "days": day - now,
                        "reservoir": level,
                    },
                )
                now = day
            names[step] = f"day {now:.5g}"
            self.text.table("[[phases]]", {"name": names[step], "type": "safety"})
        for step in names.keys() & stored.keys():
            self._add_surface(stored[step], names[step])

    def _add_crack(self, surface: StoredSurface | None) -> None:
        node, ground = self._entry.find("TensionCrack"), self._analysis.section.ground
        option = text(node, "TensionOption")
        if node is None or option in ("", "None"):
            return
        if len(line := self._line(node)) < 2 or "Angle" in option:
            raise NotCarried(f"its tension crack is of the kind '{option}'")
        x = np.clip(line[:, 0], ground[0, 0], ground[-1, 0])
        depths = np.interp(x, *ground.T) - np.interp(x, *line.T)
        depth = float(depths.max())
        if surface is not None:
            top = surface.line[-1 if self._leftwards else 0]
            depth = float(np.interp(top[0], *ground.T) - top[1])
        remark = (
            "SLOPE/W's crack varies in depth. This is its depth at the stored surface, "
            "or else its greatest."
        )
        keys = {
            "crack_depth": max(round(depth, 4), 0.0),
            "crack_water": number(text(node, "PctFilledWithWater")),
        }
        self.text.table(
            "[lem]",
            keys,
            "The crack is for the slices. The finite elements have a tension cut-off.",
            remark * bool(np.ptp(depths) > 0.05 * depths.max()),
        )

    def _add_surface(self, surface: StoredSurface, phase: str | None) -> None:
        keys = {
            "name": "SLOPE/W",
            "fs": round(surface.fs, 4),
            "method": self._method,
            "phase": phase,
        }
        self.text.table(
            "[[lem.surfaces]]",
            keys | {"centre": surface.centre, "points": surface.line},
            "Its critical surface, as the bases of its slices.",
        )
