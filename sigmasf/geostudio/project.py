"""One analysis of a project, with its geometry in m."""

from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from mesh.section import Section
from mesh.simplex import Floats
from sigmasf.geostudio.archive import NotCarried, number, text


@dataclass(frozen=True)
class Units:
    """Factors to m and to kPa. Times are in seconds in either system."""

    length: float = 1.0
    pressure: float = 1.0

    @property
    def weight(self) -> float:
        return self.pressure / self.length


FEET = Units(0.3048, 0.04788025898)


@dataclass(frozen=True)
class GeoAnalysis:
    root: Element
    node: Element

    @classmethod
    def all_of(cls, root: Element) -> list["GeoAnalysis"]:
        return [cls(root, node) for node in root.iterfind("Analyses/Analysis")]

    @property
    def name(self) -> str:
        return text(self.node, "Name")

    @property
    def kind(self) -> str:
        return text(self.node, "Kind")

    @property
    def method(self) -> str:
        return text(self.node, "Method")

    @property
    def parent(self) -> "GeoAnalysis | None":
        wanted = text(self.node, "ParentID")
        return next(
            (own for own in self.all_of(self.root) if wanted and text(own.node, "ID") == wanted),
            None,
        )

    def item(self, path: str) -> Element:
        """Its own among the items at that path; an empty one if it has none."""
        own = (
            item
            for item in self.root.iterfind(path)
            if text(item, "AnalysisID") == text(self.node, "ID")
        )
        return next(own, Element(path))

    def entry(self, kind: str) -> Element:
        found = self.item(f"{kind}Items/{kind}Item").find("Entry")
        return Element("Entry") if found is None else found

    def uses(self, what: str) -> list[tuple[str, str]]:
        """A part of the geometry, such as "Lines-8", with the ID of what is put on it."""
        found = self.item("Contexts/Context").iterfind(f"GeometryUses{what}s/GeometryUses{what}")
        return [(use.attrib["ID"], use.attrib["Entry"]) for use in found if use.get("Entry")]

    @cached_property
    def units(self) -> Units:
        system = self.root.find("Coordinates/EngCoords")
        return FEET if system is not None and system.get("UnitSystem") == "Imperial" else Units()

    @property
    def water_gamma(self) -> float:
        given = number(text(self.entry("Water"), "UnitWaterWeight"))
        if not 9.5 < (gamma := self.units.weight * given or 9.807) < 10.5:
            raise NotCarried(
                f"water weighs {given:g}, so its units are neither kN and m nor lb and ft"
            )
        return gamma

    def point(self, node: Element) -> Floats:
        return np.array([self.units.length * number(node.get(axis)) for axis in "XY"])

    @cached_property
    def _geometry(self) -> Element:
        geometries = self.root.findall("Geometries/Geometry")
        if not geometries:
            raise NotCarried(
                "it is in a format older than GeoStudio 2021. Open and save it in a newer one"
            )
        geometry = geometries[int(text(self.node, "GeometryId") or 1) - 1]
        if any(
            number(point.get("Z")) for point in geometry.iterfind("Points/Point")
        ) or not geometry.findall("Regions/Region"):
            raise NotCarried("its geometry is not a 2D section of regions")
        return geometry

    @cached_property
    def _points(self) -> dict[str, Floats]:
        return {
            own.attrib["ID"]: self.point(own) for own in self._geometry.iterfind("Points/Point")
        }

    def shape(self, part: str) -> Floats:
        """The points of a part such as "Regions-2", "Lines-8" or "Points-1"."""
        kind, _, wanted = part.partition("-")
        if kind == "Points":
            return self._points[wanted][None]
        for node in self._geometry.iterfind(f"{kind}/*"):
            if text(node, "ID") == wanted:
                names = (
                    text(node, "PointIDs") or f"{text(node, 'PointID1')},{text(node, 'PointID2')}"
                )
                return np.array([self._points[name.strip()] for name in names.split(",")])
        raise NotCarried(
            f"it uses {part}, which is a circle, a surface layer or a part that is missing"
        )

    @cached_property
    def materials(self) -> dict[str, Element]:
        """By region. A region with no material is no part of the analysis."""
        known = {text(node, "ID"): node for node in self.root.iterfind("Materials/Material")}
        if not (found := {part: known[entry] for part, entry in self.uses("Material")}):
            _ = self._geometry
            raise NotCarried("no region has a material")
        return found

    @cached_property
    def section(self) -> Section:
        return Section.from_polygons([self.shape(region) for region in self.materials])

    @cached_property
    def outline(self) -> shapely.Geometry:
        return shapely.linestrings(
            shapely.get_coordinates(self.section.outline.exterior) + self.section.origin
        )

    def function(self, path: str, wanted: str) -> Floats:
        """The points of the function with that ID, in the file's units."""
        node = next(
            own for own in self.root.iterfind(f"Functions/{path}") if text(own, "ID") == wanted
        )
        return np.array(
            [[number(at.get("X")), number(at.get("Y"))] for at in node.iterfind("Points/Point")]
        )
