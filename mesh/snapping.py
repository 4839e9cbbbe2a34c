"""Join lines that were meant to meet: merge near vertices, and split edges at near vertices."""

from collections.abc import Sequence

import numpy as np
import shapely

from mesh.simplex import Floats


def snap(lines: Sequence[Floats], tolerance: float, fixed: Sequence[Floats] = ()) -> list[Floats]:
    """The polylines with shared vertices wherever they come within `tolerance` of each other.

    A vertex moves onto the first one near it, so `fixed` lines and earlier lines keep their
    place. The result holds the `fixed` lines too, first, with the vertices that they gained.
    """
    lines = [*fixed, *lines]
    points = np.vstack(lines)
    vertices = shapely.points(points)
    this, near = shapely.STRtree(vertices).query(vertices, "dwithin", tolerance)
    leader = np.arange(len(points))
    for index, other in sorted(zip(this.tolist(), near.tolist(), strict=True)):
        if other < leader[index] == index and leader[other] == other:
            leader[index] = other
    kept = np.unique(leader)
    tree = shapely.STRtree(vertices[kept])
    ends = np.cumsum([len(line) for line in lines])[:-1]
    return [
        _split_edges(without_repeats(points[path]), points[kept], tree, tolerance)
        for path in np.split(leader, ends)
    ]


def without_repeats(line: Floats) -> Floats:
    """The polyline without points that repeat the one before."""
    return np.asarray(line[np.append(True, np.diff(line, axis=0).any(axis=1))])


def _split_edges(line: Floats, points: Floats, tree: shapely.STRtree, tolerance: float) -> Floats:
    if len(line) < 2:
        return line
    edges = shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1))
    edge, near = tree.query(edges, "dwithin", tolerance)
    along = shapely.line_locate_point(edges[edge], shapely.points(points[near]), normalized=True)
    inside = (along > 1e-12) & (along < 1 - 1e-12)
    position = np.concatenate([np.arange(len(line)), (edge + along)[inside]])
    return np.vstack([line, points[near[inside]]])[np.argsort(position, kind="stable")]
