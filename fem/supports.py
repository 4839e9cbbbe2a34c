"""Which displacements are held at zero."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mesh.lines import along_line
from mesh.simplex import Faces, Flags, Floats, Mesh

Support = Literal["fixed", "roller", "free"]


@dataclass(frozen=True, eq=False)
class LineSupport:
    """The support of the outer faces along a line; it replaces that of the base or side."""

    line: Floats
    horizontal: bool
    vertical: bool


@dataclass(frozen=True)
class Supports:
    """The base is every outer face that looks down; the sides are the model's upright ends."""

    base: Support = "fixed"
    left: Support = "roller"
    right: Support = "roller"
    ends: Support = "roller"  # the two ends along y, in 3D
    mirrored: bool = True  # whether the near one is a plane of symmetry
    drained: tuple[str, ...] = ()  # the base and sides that water can cross, though supported
    sealed: tuple[str, ...] = ()  # and those that it cannot, though free
    lines: tuple[LineSupport, ...] = ()
    tolerance: float = 0.01  # m, for a face to count as on a line

    def is_open(self, side: str) -> bool:
        return side in self.drained or (getattr(self, side) == "free" and side not in self.sealed)

    def on_faces(self, mesh: Mesh) -> tuple[Faces, Flags]:
        """The outer faces, and for each the directions that it holds."""
        faces = mesh.boundary()
        held = np.zeros((len(faces), mesh.dim), dtype=bool)
        for name, (axis, on) in outer_sides(mesh, faces).items():
            support = getattr(self, name)
            held[on] = support == "fixed"
            held[on, axis] = support != "free"
        if mesh.dim == 3 and self.mirrored:
            held[faces.corners[..., 1].max(axis=1) < mesh.nodes[:, 1].min() + 1e-6] = [0, 1, 0]
        for line in self.lines:
            on = along_line(faces, line.line, self.tolerance)
            held[on, :-1], held[on, -1] = line.horizontal, line.vertical
        return faces, held

    def on_nodes(self, mesh: Mesh) -> Flags:
        """The held displacements as (node, direction)."""
        faces, held = self.on_faces(mesh)
        fixed = np.zeros(mesh.nodes.shape, dtype=bool)
        for axis in range(mesh.dim):
            fixed[faces.nodes[held[:, axis]], axis] = True
        return fixed


def outer_sides(mesh: Mesh, faces: Faces) -> dict[str, tuple[int, Flags]]:
    """For the base and each side, the axis that a roller holds and which faces belong to it."""
    low, high = (
        (np.abs(faces.corners - limit) < 1e-6).all(axis=1)
        for limit in (mesh.nodes.min(axis=0), mesh.nodes.max(axis=0))
    )
    normals = faces.area_vectors
    # An upright cut drawn a little out of plumb is not a base.
    down = normals[:, -1] < -0.02 * np.linalg.norm(normals, axis=1)
    sides = {"base": (mesh.dim - 1, down), "left": (0, low[:, 0]), "right": (0, high[:, 0])}
    if mesh.dim == 3:
        sides["ends"] = (1, low[:, 1] | high[:, 1])
    return sides
