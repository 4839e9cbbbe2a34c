"""Fans of thin triangles, which let the stress turn at a kink of the ground or a load's end."""

import numpy as np

from fem.floor.statics import Statics
from mesh.bisection import with_edges_cut
from mesh.interpolation import EDGES
from mesh.simplex import Floats, Mesh

KINK = 0.1  # The least change of an edge's direction, or of its load over the scale.


def singular_points(statics: Statics) -> Floats:
    """Where the direction, the load or the support changes along ground or a buried load."""
    mesh = statics.mesh
    cell, edge = np.nonzero((mesh.neighbours < 0) | statics.traction.any(axis=(2, 3)))
    ends = mesh.corner_nodes[cell[:, None], np.array(EDGES[2])[edge]]
    along = mesh.nodes[ends[:, 1]] - mesh.nodes[ends[:, 0]]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    supported = statics.supported[cell, edge]
    change, scale = np.zeros((len(mesh.nodes), 6)), np.zeros(len(mesh.nodes))
    np.maximum.at(scale, mesh.corner_nodes, statics.scale[:, None])
    for end, sign in enumerate((1, -1)):
        loads = statics.traction[cell, edge, end] / scale[ends[:, end], None]
        np.add.at(change, ends[:, end], sign * np.hstack([along, loads, supported]))
    nodes = np.unique(ends[~supported.any(axis=1)])
    return np.asarray(mesh.nodes[nodes[np.abs(change[nodes]).max(axis=1) > KINK]])


def with_fans(mesh: Mesh, points: Floats, widest: Floats) -> Mesh:
    """The mesh with no angle at each of these nodes over its `widest`, in degrees."""
    for _ in range(5):
        there = (mesh.corners[:, :, None] == points).all(axis=3)
        allowed = np.where(there, widest, 180.0).min(axis=2, initial=180.0)
        ahead, behind = (np.roll(mesh.corners, n, axis=1) - mesh.corners for n in (-1, 1))
        angles = np.degrees(np.arctan2(2 * mesh.volumes[:, None], (ahead * behind).sum(axis=2)))
        if not (wide := angles > allowed).any():
            break
        mesh = with_edges_cut(mesh, np.roll(wide, 1, axis=1))  # the edge across from that corner
    return mesh
