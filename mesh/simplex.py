"""A mesh of straight-sided quadratic simplices: 6-node triangles or 10-node tetrahedra."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# The corners at the ends of each mid-side node, in VTK's order, by the simplex's dimension.
EDGES = {
    1: ((0, 1),),
    2: ((0, 1), (1, 2), (2, 0)),
    3: ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)),
}
# The local nodes of each face, corners first, ordered so that its normal points outwards.
FACES = {
    2: ((0, 1, 3), (1, 2, 4), (2, 0, 5)),
    3: ((0, 2, 1, 6, 5, 4), (0, 1, 3, 4, 8, 7), (1, 2, 3, 5, 9, 8), (2, 0, 3, 6, 7, 9)),
}


def shape_values(at: Floats) -> Floats:
    """Quadratic shape functions as (point, node), from barycentric coordinates."""
    start, end = np.array(EDGES[at.shape[1] - 1]).T
    return np.hstack([at * (2 * at - 1), 4 * at[:, start] * at[:, end]])


@dataclass(frozen=True)
class Faces:
    """Some faces of a mesh (edges, in 2D), each seen from one cell."""

    cell: Ints
    nodes: Ints  # corners, then mid-side nodes
    corners: Floats  # (face, corner, coordinate)

    def __len__(self) -> int:
        return len(self.cell)

    def __getitem__(self, chosen: Flags) -> "Faces":
        return Faces(self.cell[chosen], self.nodes[chosen], self.corners[chosen])

    @property
    def centres(self) -> Floats:
        return np.asarray(self.corners.mean(axis=1))

    @property
    def area_vectors(self) -> Floats:
        """Outward normals, each as long as its face is large."""
        return area_vectors(self.corners)


def area_vectors(corners: Floats) -> Floats:
    """The normals of segments in 2D or triangles in 3D, scaled by their length or area."""
    sides = corners[:, 1:] - corners[:, :1]
    if corners.shape[-1] == 2:
        return np.column_stack([sides[:, 0, 1], -sides[:, 0, 0]])
    return 0.5 * np.cross(sides[:, 0], sides[:, 1])


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes, cells in VTK's node order, and the zone that each cell belongs to."""

    nodes: Floats
    cells: Ints
    zone: Ints

    @classmethod
    def from_linear(cls, nodes: Floats, simplices: Ints, zone: Ints) -> "Mesh":
        """Drop unused nodes, orient every simplex positively and add the mid-side nodes."""
        dim = nodes.shape[1]
        used, compact = np.unique(simplices, return_inverse=True)
        nodes, simplices = nodes[used], compact.reshape(simplices.shape)
        inverted = np.linalg.det(nodes[simplices[:, 1:]] - nodes[simplices[:, :1]]) < 0
        simplices[inverted, :2] = simplices[inverted, 1::-1]
        ends = np.sort(simplices[:, np.array(EDGES[dim])], axis=2)
        keys, edge = np.unique(ends[..., 0] * len(nodes) + ends[..., 1], return_inverse=True)
        middles = 0.5 * (nodes[keys // len(nodes)] + nodes[keys % len(nodes)])
        cells = np.hstack([simplices, len(nodes) + edge.reshape(len(simplices), -1)])
        return cls(np.vstack([nodes, middles]), cells.astype(np.int64), zone.astype(np.int64))

    @property
    def dim(self) -> int:
        return int(self.nodes.shape[1])

    @cached_property
    def corners(self) -> Floats:
        """Coordinates as (cell, corner, coordinate)."""
        return self.nodes[self.cells[:, : self.dim + 1]]

    @cached_property
    def centres(self) -> Floats:
        return np.asarray(self.corners.mean(axis=1))

    @cached_property
    def volumes(self) -> Floats:
        """Cell volumes; in 2D, areas."""
        sides = self.corners[:, 1:] - self.corners[:, :1]
        return np.asarray(np.linalg.det(sides) / factorial(self.dim))

    @cached_property
    def sizes(self) -> Floats:
        """The edge of the regular simplex with each cell's volume."""
        regular = np.sqrt(3) / 4 if self.dim == 2 else np.sqrt(2) / 12
        return np.asarray((self.volumes / regular) ** (1 / self.dim))

    @cached_property
    def neighbours(self) -> Ints:
        """The cell across each local face, or −1 on the outer boundary."""
        local = np.array(FACES[self.dim])[:, : self.dim]
        keys = np.sort(self.cells[:, local], axis=2).reshape(-1, self.dim)
        order = np.lexsort(keys.T)
        twins = np.flatnonzero((keys[order[1:]] == keys[order[:-1]]).all(axis=1))
        across = np.full(len(keys), -1, dtype=np.int64)
        across[order[twins]] = order[twins + 1] // len(local)
        across[order[twins + 1]] = order[twins] // len(local)
        return across.reshape(-1, len(local))

    def faces(self, chosen: Flags) -> Faces:
        """The faces marked in a (cell, local face) table."""
        cell, local = np.nonzero(chosen)
        nodes = self.cells[cell[:, None], np.array(FACES[self.dim])[local]]
        return Faces(cell, nodes, self.nodes[nodes[:, : self.dim]])

    def boundary(self, active: Flags | None = None) -> Faces:
        """The faces that bound the active cells (by default, the whole mesh)."""
        if active is None:
            return self.faces(self.neighbours < 0)
        return self.faces(active[:, None] & ((self.neighbours < 0) | ~active[self.neighbours]))
