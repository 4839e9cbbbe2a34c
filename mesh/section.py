"""A plane section from polygons as people draw them, cleaned and checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon

from mesh.errors import GeometryError
from mesh.outline import PLUMB
from mesh.simplex import Floats
from mesh.snapping import snap

SNAP = 0.01  # m; less in a section under 10 m across
CRACK_ANGLE = np.radians(3.0)  # a notch in the outline that is sharper is a drawing slip


@dataclass(frozen=True, eq=False)
class Section:
    """Zones that fill one outline without gap or overlap, relative to `origin`."""

    zones: tuple[Polygon, ...]
    origin: Floats
    tolerance: float

    @classmethod
    def from_polygons(cls, polygons: Sequence[Floats]) -> "Section":
        """Close slips of a few millimetres; refuse real overlaps, holes and loose zones."""
        origin = np.vstack(polygons).min(axis=0)
        # Rounding makes a section in map coordinates the same as its twin at the origin.
        rings = [np.round(np.vstack([ring, ring[:1]]) - origin, 6) for ring in polygons]
        extent = np.vstack(rings).max(axis=0)
        tolerance = min(SNAP, 1e-3 * float(extent.max()))
        for ring in rings:  # the sides and a level base must be true to carry supports
            ring[ring <= tolerance] = 0.0
            ring[ring[:, 0] >= extent[0] - tolerance, 0] = extent[0]
        rings = snap(rings, tolerance)
        zones = tuple(_polygon(ring, index, origin) for index, ring in enumerate(rings))
        section = cls(zones, origin, tolerance)
        section._refuse_overlaps()
        section._refuse_gaps()
        return section

    @cached_property
    def outline(self) -> Polygon:
        return shapely.orient_polygons(shapely.union_all(self.zones))

    @property
    def bounds(self) -> Floats:
        """[[left, bottom], [right, top]] in the user's coordinates."""
        return np.asarray(np.reshape(self.outline.bounds, (2, 2)) + self.origin)

    @cached_property
    def ground(self) -> Floats:
        """The top of the outline from left to right, in the user's coordinates."""
        return _top(self.outline) + self.origin

    def ground_of(self, active: Sequence[bool], filling: Sequence[int], top: float) -> Floats:
        """The same for some zones, of which those that are `filling` stand up to `top`."""
        built = shapely.box(-1e9, -1e9, 1e9, min(top - self.origin[1], 1e9))
        zones = [
            zone.intersection(built) if number in filling else zone
            for number, zone in enumerate(self.zones)
            if active[number]
        ]
        parts = shapely.get_parts(shapely.orient_polygons(shapely.union_all(zones)))
        tops = sorted((_top(part) for part in parts if part.area > 0), key=lambda line: line[0, 0])
        return np.vstack(tops) + self.origin if tops else self.ground

    def crest(self, active: Sequence[bool], top: float = np.inf) -> tuple[float, float]:
        """The x of both ends of the highest ground of the active zones, built up to `top`.

        Ground within 1 % of the section's height from the top counts, so a camber does too.
        """
        built = shapely.box(-1e12, -1e12, 1e12, min(top - self.origin[1], 1e12))
        zones = [zone for number, zone in enumerate(self.zones) if active[number]]
        points = shapely.get_coordinates(shapely.intersection(zones, built))
        high = points[points[:, 1] >= points[:, 1].max() - 0.01 * np.ptp(points[:, 1]), 0]
        return float(high.min() + self.origin[0]), float(high.max() + self.origin[0])

    def tips(self, permeability: Sequence[float]) -> list[Floats]:
        """The buried corners of tight zones, around which seepage crowds."""
        found = []
        for index, zone in enumerate(self.zones):
            ring = shapely.get_coordinates(shapely.orient_polygons(zone).exterior)[:-1]
            back, ahead = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
            turn = np.arctan2(
                back[:, 0] * ahead[:, 1] - back[:, 1] * ahead[:, 0], (back * ahead).sum(axis=1)
            )
            for corner in shapely.points(ring[turn > np.pi / 3]):
                others = set(np.flatnonzero(shapely.dwithin(self.zones, corner, 1e-6)).tolist()) - {
                    index
                }
                buried = self.outline.exterior.distance(corner) > self.tolerance
                if buried and all(
                    permeability[other] > 30 * permeability[index] for other in others
                ):
                    found.append(shapely.get_coordinates(corner)[0] + self.origin)
        return found

    def _refuse_overlaps(self) -> None:
        for first, second in shapely.STRtree(self.zones).query(self.zones, "intersects").T:
            if first < second:
                shared = self.zones[first].intersection(self.zones[second])
                if shared.area > self.tolerance**2:
                    raise GeometryError(
                        f"overlaps zones[{first + 1}] by {shared.area:.3g} m² around "
                        f"{_place(shared, self.origin)}. Give both the same points where they meet",
                        int(second),
                    )

    def _refuse_gaps(self) -> None:
        parts = sorted(shapely.get_parts(self.outline), key=lambda part: -part.area)
        if len(parts) > 1:
            gap = shapely.shortest_line(parts[0], parts[1])
            raise GeometryError(
                f"shares no edge with the rest of the model: there is a gap of {gap.length:.3g} m "
                f"at {_place(gap.centroid, self.origin)}. Extend it to meet its neighbour",
                self._zone_near(parts[1].representative_point()),
            )
        outline = self.outline
        gaps = [("hole", Polygon(ring)) for ring in outline.interiors]
        gaps += [("crack", crack) for crack in _cracks(outline, 5 * self.tolerance)]
        if gaps:
            kind, gap = gaps[0]
            raise GeometryError(
                f"borders a {kind} at {_place(gap, self.origin)}. Fill it with a zone, or give "
                "neighbours the same points where they meet",
                self._zone_near(gap),
            )

    def _zone_near(self, shape: shapely.Geometry) -> int:
        return int(shapely.distance(self.zones, shape).argmin())


def _top(shape: Polygon) -> Floats:
    """From the upper left corner to the upper right one. The ring must run anticlockwise."""
    ring = shapely.get_coordinates(shape.exterior)[:-1]
    # A side that leans inwards a little is no part of the ground.
    for sign in (1, -1):
        slack = math.tan(PLUMB) * np.abs(ring[:, 1] - ring[(sign * ring[:, 0]).argmax(), 1])
        at_end = np.flatnonzero(sign * ring[:, 0] >= (sign * ring[:, 0]).max() - slack)
        corner = at_end[ring[at_end, 1].argmax()]
        ring = np.roll(ring, -corner, axis=0) if sign == 1 else ring[: corner + 1]
    return np.asarray(ring[::-1])


def _polygon(ring: Floats, index: int, origin: Floats) -> Polygon:
    shape = Polygon(ring) if len(ring) >= 4 else Polygon()
    if shape.is_valid and shape.area > 0:
        return shape
    # Snapping folds the tip of a thin wedge onto itself; that loses no area.
    mended = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if mended.is_empty:
        raise GeometryError("encloses no area. Give at least three points, not in one line", index)
    if isinstance(mended, Polygon) and abs(mended.area - shape.area) <= 1e-9 * shape.area:
        return mended
    reason = shapely.is_valid_reason(shape)  # such as "Self-intersection[1.5 2]"
    crossing = shapely.points([float(x) for x in reason[reason.index("[") + 1 : -1].split()])
    raise GeometryError(
        f"crosses or touches itself at {_place(crossing, origin)}. "
        "List the points in order around the zone",
        index,
    )


def _cracks(outline: Polygon, half_width: float) -> list[shapely.Geometry]:
    """Needle-shaped notches and narrow slits that open to the outside."""
    ring = shapely.get_coordinates(outline.exterior)[:-1]
    back, ahead = (np.roll(ring, shift, axis=0) - ring for shift in (1, -1))
    cross = back[:, 0] * ahead[:, 1] - back[:, 1] * ahead[:, 0]
    opening = np.arctan2(cross, (back * ahead).sum(axis=1))
    needles = shapely.points(ring[(opening > 0) & (opening < CRACK_ANGLE)])
    closed = outline.buffer(half_width, join_style="mitre").buffer(-half_width, join_style="mitre")
    slits = shapely.get_parts(closed.difference(outline.buffer(1e-3 * half_width)))
    return [*needles, *(slit for slit in slits if slit.area > 10 * half_width**2)]


def _place(shape: shapely.Geometry, origin: Floats) -> str:
    x, y = shapely.get_coordinates(shape.representative_point())[0] + origin
    return f"({x:.2f}, {y:.2f})"
