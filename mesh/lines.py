"""Find the element faces that lie along a polyline of the section."""

import numpy as np
import shapely

from mesh.simplex import Faces, Flags, Floats

STEEP = np.radians(40)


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


def steep_faces(ground: Floats, highest: float) -> Floats:
    """Stretches of the ground over STEEP and under that height, as (face, end, coordinate)."""
    run, rise = np.diff(ground[:, :2], axis=0).T
    sense = np.sign(rise) * (np.abs(rise) > np.tan(STEEP) * run)
    bends = np.flatnonzero(np.diff(sense, prepend=2, append=2))
    faces = ground[np.column_stack([bends[:-1], bends[1:]])[sense[bends[:-1]] != 0]]
    heights = np.ptp(faces[..., 1], axis=1)
    return np.asarray(faces[np.argsort(-heights, kind="stable")][np.sort(heights)[::-1] < highest])
