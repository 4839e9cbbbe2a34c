"""Find the element faces that lie along a polyline of the section."""

import numpy as np
import shapely

from mesh.simplex import Faces, Flags, Floats


def along_line(faces: Faces, line: Floats, tolerance: float) -> Flags:
    """Which faces lie on the line, given as (x, elevation) and swept along y in 3D."""
    path = shapely.linestrings(line)
    shapely.prepare(path)
    points = np.concatenate([faces.corners, faces.centres[:, None]], axis=1)[..., [0, -1]]
    near = shapely.dwithin(path, shapely.points(points), tolerance).all(axis=1)
    # A tiny face just past an end, or across the line, is near it without running along it.
    run = np.ptp(distance_along(line, faces.corners[near]), axis=1)
    length = np.linalg.norm(np.ptp(points[near], axis=1), axis=1)
    near[near] = run > 0.9 * length
    return np.asarray(near)


def distance_along(line: Floats, points: Floats) -> Floats:
    """How far along the line the nearest place to each point is."""
    on_section = shapely.points(points[..., [0, -1]])
    return np.asarray(shapely.line_locate_point(shapely.linestrings(line), on_section))
