"""Zones from the lines and hatches of a drawing's layers."""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from shapely import Polygon

from mesh.errors import GeometryError
from mesh.files.dxf import DrawnLayer
from mesh.section import SNAP
from mesh.shapes.dam import without_holes
from mesh.simplex import Floats
from mesh.snapping import snap

GAP = 0.01  # of the section's extent. A line that stops this short of another was meant to meet it.


@dataclass(frozen=True)
class DrawnZones:
    zones: list[tuple[str, Floats]]  # (layer, ring)
    inferred: list[str]  # layers that have an area which their own lines do not enclose
    stray: list[tuple[str, float, Floats]]  # lines that bound nothing: layer, length and a place


def upright_axes(paths: list[Floats], offered: list[Floats]) -> Floats:
    """The x and y axes, of the world or of those offered, along which most of the lines run.

    A section's base and sides are level and upright, so they tell how the drafter looked at it.
    """
    steps = np.vstack([np.diff(path, axis=0) for path in paths])
    lengths = np.linalg.norm(steps, axis=1)

    def merit(axes: Floats) -> tuple[bool, float]:
        along = np.abs(steps @ axes.T)
        is_seen = bool(along.sum(axis=0).min() > 1e-6 * lengths.sum())
        return is_seen, round(
            float(lengths[along.max(axis=1) > (1 - 1e-8) * lengths].sum() / lengths.sum()), 2
        )

    world = [np.eye(3)[list(pair)] for pair in ((0, 1), (0, 2), (1, 2))]
    return max([world[0], *offered, *world[1:] * (not merit(world[0])[0])], key=merit)


def sections_among(paths: list[Floats]) -> list[Floats]:
    """The box of each group of lines that stands apart: row by row, and from left to right."""
    boxes = np.array([[path.min(axis=0), path.max(axis=0)] for path in paths])
    while True:
        margin = GAP * np.ptp(boxes, axis=1).max(axis=1, keepdims=True) + SNAP
        shapes = shapely.box(*(boxes[:, 0] - margin).T, *(boxes[:, 1] + margin).T)
        pairs = shapely.STRtree(shapes).query(shapes)
        count, group = connected_components(sparse.coo_array((np.ones(pairs.shape[1]), pairs)))
        if count == len(boxes):
            break
        boxes = np.array(
            [
                [boxes[group == n, 0].min(axis=0), boxes[group == n, 1].max(axis=0)]
                for n in range(count)
            ]
        )
    # A swatch of a legend, or a stray line, is no section.
    areas = np.ptp(boxes, axis=1).prod(axis=1)
    boxes = boxes[areas >= 0.02 * areas.max()]
    rows = (boxes[:, None, 1, 1] < boxes[None, :, 0, 1]).sum(axis=1)
    return list(boxes[np.lexsort((boxes[:, 0, 0], rows))])


def zones_of(layers: dict[str, DrawnLayer]) -> DrawnZones:
    """From layers whose points are (x, elevation) in m.

    An area that one layer encloses or hatches is that layer's; the smaller wins where they nest.
    Any other enclosed area goes to the layer whose unclosed lines make up most of its outline.
    """
    paths = [path for layer in layers.values() for path in layer.paths]
    origin, extent = np.vstack(paths).min(axis=0), float(np.ptp(np.vstack(paths), axis=0).max())
    snapped = iter(snap([np.round(path - origin, 6) for path in paths], SNAP))
    drawn, shapes, loose = {}, {}, {}
    for name, layer in layers.items():
        lines = [next(snapped) for _ in layer.lines]
        linework = shapely.union_all([shapely.linestrings(line) for line in lines if len(line) > 1])
        closed = shapely.union_all(_faces(linework))
        hatched = [_hatched([next(snapped) for _ in rings]) for rings in layer.hatches]
        # A hatch that only fills the layer's own outline adds nothing but slivers.
        hatched = [
            part
            for area in hatched
            if area.difference(closed).area > 0.02 * area.area
            for part in shapely.get_parts(area)
        ]
        shapes[name] = [*(Polygon(face.exterior) for face in _faces(linework)), *hatched]
        drawn[name] = shapely.union_all([linework, *shapely.boundary(hatched)])
        loose[name] = linework.difference(closed.buffer(1e-6))
    _refuse_overlaps(shapes, origin)
    everything = shapely.union_all(list(drawn.values()))
    areas, inferred = _assigned(_faces(everything), shapes, loose, origin)
    merged = {name: shapely.union_all(faces) for name, faces in areas.items()}
    edges = shapely.union_all([face.boundary for faces in areas.values() for face in faces])
    borders = shapely.union_all(
        [area.boundary for area in merged.values() if not area.is_empty]
    ).buffer(SNAP)
    stray = []
    for name in layers:
        _refuse_gap(name, loose[name].difference(edges.buffer(1e-6)), everything, extent, origin)
        place = _loose_end(drawn[name], everything) + origin
        if not areas[name]:
            raise GeometryError(
                f"the lines of layer '{name}' bound no area of their own. "
                f"Close them near {_shown(place)}"
            )
        if (unused := loose[name].difference(borders)).length > GAP * extent:
            stray.append((name, float(unused.length), _loose_end(unused, everything) + origin))
    outside = shapely.union_all(list(loose.values())).difference(
        shapely.union_all(list(merged.values())).buffer(SNAP)
    )
    if outside.length > 0.05 * extent:
        place = _loose_end(outside, everything) + origin
        raise GeometryError(
            f"{outside.length:.3g} m of its lines bound no area. "
            f"Close or delete them near {_shown(place)}"
        )
    zones = [(name, ring + origin) for name, area in merged.items() for ring in without_holes(area)]
    return DrawnZones(zones, inferred, stray)


def _hatched(rings: list[Floats]) -> shapely.Geometry:
    """Each ring turns the hatch on or off, so an island is left bare."""
    shapes = (
        shapely.make_valid(Polygon(ring), method="structure", keep_collapsed=False)
        for ring in rings
        if len(ring) > 2
    )
    return reduce(shapely.symmetric_difference, shapes, Polygon())


def _assigned(
    faces: list[Polygon],
    shapes: dict[str, list[Polygon]],
    loose: dict[str, shapely.Geometry],
    origin: Floats,
) -> tuple[dict[str, list[Polygon]], list[str]]:
    areas: dict[str, list[Polygon]] = {layer: [] for layer in shapes}
    inferred = []
    for face in faces:
        rim, inside = face.exterior.buffer(1e-6), face.representative_point()
        around = [
            (shape.area, layer)
            for layer, own in shapes.items()
            for shape in own
            if shape.contains(inside)
        ]
        bounding = max(shapes, key=lambda layer: loose[layer].intersection(rim).length)
        # Both sides of a core may be drawn inside a closed outline.
        sides = loose[bounding].intersection(rim).length / face.exterior.length
        if around and sides < 0.6:
            areas[_innermost(around, shapely.get_coordinates(inside)[0] + origin)].append(face)
        elif sides > 0.01:
            areas[bounding].append(face)
            inferred.append(bounding)
    return areas, list(dict.fromkeys(inferred))


def _innermost(around: list[tuple[float, str]], place: Floats) -> str:
    """The layer of the least area. A host may repeat the outline of its lens, as its own hole."""
    least = 1.001 * min(around)[0]
    rivals = sorted({layer for area, layer in around if area <= least})
    lenses = [layer for layer in rivals if all(a <= least for a, own in around if own == layer)]
    if len(rivals) > 1 and len(lenses) != 1:
        raise GeometryError(
            f"the layers '{rivals[0]}' and '{rivals[1]}' both have the area around "
            f"{_shown(place)}. Delete it from one"
        )
    return (lenses or rivals)[0]


def _faces(linework: shapely.Geometry) -> list[Polygon]:
    return list(shapely.get_parts(shapely.polygonize(shapely.get_parts(linework))))


def _refuse_overlaps(shapes: dict[str, list[Polygon]], origin: Floats) -> None:
    """One area may lie wholly within another layer's, as a lens does."""
    parts = [
        (layer, part)
        for layer, own in shapes.items()
        for part in shapely.get_parts(shapely.union_all(own))
        if part.area
    ]
    for (first, small), (second, large) in combinations(
        sorted(parts, key=lambda item: item[1].area), 2
    ):
        if first == second or not small.intersects(large):
            continue
        shared = small.intersection(large)
        if shared.area > SNAP**2 and not small.area - SNAP**2 < shared.area < large.area - SNAP**2:
            place = shapely.get_coordinates(shared.representative_point())[0] + origin
            raise GeometryError(
                f"the layers '{first}' and '{second}' overlap around {_shown(place)}. "
                "Trim one to the other"
            )


def _refuse_gap(
    layer: str,
    dangling: shapely.Geometry,
    everything: shapely.Geometry,
    extent: float,
    origin: Floats,
) -> None:
    """A line that all but closes an area: that zone would vanish without a word."""
    for chain in shapely.get_parts(shapely.line_merge(dangling)):
        ends, rest = shapely.get_parts(chain.boundary), everything.difference(chain.buffer(2e-6))
        if len(ends) < 2 or chain.length < 2 * GAP * extent:
            continue
        gaps = np.nan_to_num(shapely.distance(ends, rest), nan=np.inf)
        if (mouth := ends[0].distance(ends[1])) < 0.2 * chain.length:
            gap, end = mouth, ends[0]
        elif gaps.max() < min(GAP * extent, 0.1 * chain.length):
            gap, end = gaps.max(), ends[gaps.argmax()]
        else:
            continue
        place = _shown(shapely.get_coordinates(end)[0] + origin)
        raise GeometryError(
            f"an outline of layer '{layer}' has a gap of {gap:.2g} m at {place}. Close it"
        )


def _shown(place: Floats) -> str:
    return f"({place[0]:.2f}, {place[1]:.2f})"


def _loose_end(linework: shapely.Geometry, everything: shapely.Geometry) -> Floats:
    """An end of these lines that meets no other line, if they have one."""
    ends = shapely.get_coordinates(shapely.boundary(shapely.get_parts(everything)))
    points, counts = np.unique(ends, axis=0, return_counts=True)
    free = points[(counts == 1) & shapely.dwithin(linework, shapely.points(points), 2 * SNAP)]
    return np.asarray(np.vstack([free, shapely.get_coordinates(linework), [[0, 0]]])[0])
