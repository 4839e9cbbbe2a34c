"""The shapes of a model's drawing: those that it lists by points, and those that it implies."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from sigmasf.model.dam_zones import dam_zones, slab_line
from sigmasf.model.schema import Dam, Trench
from sigmasf.workbench.keys import Place, value_at

Points = list[list[float]]
# Where a model has lines of points, with None for each entry of a list; and what they are.
_DRAWN: dict[tuple[str | None, ...], str] = {
    ("zones", None, "polygon"): "zone",
    ("water", "line"): "water",
    ("zones", None, "water_line"): "water",
    ("phases", None, "water_line"): "water",
    ("seepage", "heads", None, "line"): "water",
    ("loads", None, "line"): "load",
    ("lem", "surfaces", None, "points"): "slip",
    ("plates", None, "line"): "plate",
    ("interfaces", None, "line"): "interface",
}


@dataclass(frozen=True)
class Shape:
    kind: str  # a value of _DRAWN, or "slurry"
    points: Points
    place: Place  # of its points if they can be dragged, and else of the table that makes it
    material: str = ""
    free: bool = False  # whether they can


def listed_shapes(data: dict[str, Any]) -> Iterator[Shape]:
    """Whatever else is wrong with the model."""
    for pattern, kind in _DRAWN.items():
        places: list[Place] = [()]
        for part in pattern:
            places = [
                (*place, step)
                for place in places
                for step in ([part] if part else range(_count(value_at(data, place))))
            ]
        for place in places:
            if _is_points(points := value_at(data, place)):
                material = value_at(data, (*place[:-1], "material"))
                yield Shape(kind, points, place, str(material or ""), free=True)
    for number in range(_count(data.get("loads"))):
        if _is_points([at := value_at(data, ("loads", number, "at"))]):
            yield Shape("load", [at], ("loads", number))


def implied_shapes(data: dict[str, Any]) -> Iterator[Shape]:
    """Of a dam and a trench. It raises if their own tables are wrong."""
    if "dam" in data:
        dam = Dam.model_validate(data["dam"])
        for key, zone in dam_zones(dam):
            place = ("dam", *key.partition("[")[0].split(".")[1:])
            yield Shape("zone", zone.polygon, place, zone.material)
        if dam.face is not None:
            yield Shape("plate", slab_line(dam).tolist(), ("dam", "face"))
        face = slab_line(dam)
        if isinstance(level := value_at(data, ("load_cases", "normal_level")), int | float):
            shore = float(np.interp(level, face[:, 1], face[:, 0]))
            yield Shape(
                "water", [[face[0, 0] - dam.height / 2, level], [shore, level]], ("load_cases",)
            )
    if "trench" in data:
        yield from _trench(Trench.model_validate(data["trench"]), data)


def _trench(trench: Trench, data: dict[str, Any]) -> Iterator[Shape]:
    x, half, reach, ground = trench.x or 0.0, trench.width / 2, 1.1 * trench.depth, 0.0
    if trench.x is None:
        depths = [0.0, *accumulate(layer.thickness or 1e9 for layer in trench.layers)]
        depths = [*(min(depth, 1.2 * trench.depth) for depth in depths[:-1]), 1.2 * trench.depth]
        for number, layer in enumerate(trench.layers):
            box = _box(-reach, -depths[number + 1], reach, -depths[number])
            yield Shape("zone", box, ("trench", "layers", number), layer.material)
        for level in {trench.water_depth, *(layer.water_depth for layer in trench.layers)} - {None}:
            yield Shape("water", [[-reach, -(level or 0)], [reach, -(level or 0)]], ("trench",))
    else:
        zones = [*listed_shapes(data), *implied_shapes({k: data[k] for k in data.keys() & {"dam"}})]
        ground = max(
            (y for zone in zones if zone.kind == "zone" for y in _crossings(zone.points, x)),
            default=0.0,
        )
    levels = ground - trench.depth, ground - trench.slurry_depth
    yield Shape("air", _box(x - half, levels[0], x + half, ground), ("trench",))
    yield Shape("slurry", _box(x - half, levels[0], x + half, levels[1]), ("trench",))
    for sign in (-1, 1) if (wall := trench.guide_wall) else ():
        assert wall is not None
        box = _box(
            x + sign * half,
            ground - wall.depth,
            x + sign * (half + wall.width),
            ground + wall.height,
        )
        yield Shape("concrete", box, ("trench", "guide_wall"))
    for number, load in enumerate(trench.loads):
        for sign in {"left": (-1,), "right": (1,), "both": (-1, 1)}[load.side]:
            ends = (x + sign * min(half + load.offset + far, 2 * reach) for far in (0, load.width))
            yield Shape("load", [[end, ground] for end in ends], ("trench", "loads", number))


def _crossings(ring: Points, x: float) -> Iterator[float]:
    for (x0, y0), (x1, y1) in zip(ring, [*ring[1:], ring[0]], strict=True):
        if x0 != x1 and min(x0, x1) <= x <= max(x0, x1):
            yield y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def _box(left: float, bottom: float, right: float, top: float) -> Points:
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def _count(value: Any) -> int:
    return len(value) if isinstance(value, list) else 0


def _is_points(value: Any) -> bool:
    return _count(value) > 0 and all(
        _count(point) == 2 and all(isinstance(x, int | float) and abs(x) < 1e10 for x in point)
        for point in value
    )
