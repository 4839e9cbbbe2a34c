"""A slurry trench in level, layered ground, cut by its planes of symmetry.

x runs from the trench's centre plane into the ground, y (3D only) along the trench from the
middle of the panel, and the last coordinate up from the ground surface. Layer i is zone 2i
outside the panel and zone 2i + 1 inside it.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from mesh.gmsh_session import follow_sizes, generate, gmsh_model
from mesh.simplex import Floats, Mesh
from mesh.sizing import CELL_VOLUME, GRADING, SizeField, stretch_of

MERGE = 0.01  # m; a level this near another would only make slivers


@dataclass(frozen=True)
class TrenchShape:
    """Dimensions in metres. Without a length the trench is endless: plane strain."""

    depth: float
    width: float
    length: float | None = None
    layer_bottoms: tuple[float, ...] = ()  # depths of all layers but the last
    levels: tuple[float, ...] = ()  # depths of water and slurry, where element faces must lie
    margin: float | None = None  # ground modelled behind the wall
    centre: tuple[float, float] = (0.0, 0.0)  # the x of its middle, and the ground's elevation

    def local(self, points: Floats) -> Floats:
        """Those points as seen from the centre."""
        return np.asarray(points - np.insert(self.centre, 1, [0.0] * (points.shape[-1] - 2)))

    @property
    def dim(self) -> int:
        return 2 if self.length is None else 3

    @property
    def panel(self) -> Floats:
        """Half the width, half the length (3D) and the depth."""
        plan = [self.width] if self.length is None else [self.width, self.length]
        return np.array([*(side / 2 for side in plan), self.depth])

    @property
    def block(self) -> Floats:
        """Extent of the modelled ground. The flattest wedge, at φ = 0, reaches one depth back."""
        margin = self.margin or 1.5 * self.depth
        beyond = [margin, margin / 3] if self.dim == 2 else [margin, margin / 2, margin / 3]
        return self.panel + beyond

    @property
    def default_size(self) -> float:
        """Element size at the wall: the arch spans the shorter of the panel's length and depth."""
        if self.length is None:
            return self.depth / 16
        return min(self.length, self.depth) / 8

    @property
    def fine(self) -> Floats:
        """Extent of the box in which elements keep their least size: the panel and its arch."""
        fine = self.panel
        fine[0] += 0.25 * min(self.length or self.depth, self.depth)
        return fine

    @property
    def elongation(self) -> Floats:
        """A short panel fails as an upright arch, and a long one as a level prism."""
        if self.length is None:
            return np.ones(2)
        ratio = self.length / self.depth
        return np.array([1.0, max(ratio / 2, 1.0), max(1 / ratio, 1.0)])

    def largest_size(self, size: float) -> float:
        return max(size, float(self.block[-1]) / 3)

    def sizes_at(self, points: Floats, size: float) -> Floats:
        """Element sizes that grow from `size` with the distance from the fine box."""
        distance = np.linalg.norm(np.maximum(np.abs(points) - self.fine, 0), axis=-1)
        return np.asarray(np.minimum(size + GRADING * distance, self.largest_size(size)))

    def expected_cells(self, size: float) -> float:
        """About how many cells the mesh has, by integrating over its sizes."""
        edges = [
            np.append(0, near + np.append(0, np.geomspace(1e-4, 1, 30)) * max(far - near, 0))
            for near, far in zip(self.fine, self.block, strict=True)
        ]
        middles = np.stack(np.meshgrid(*(e[:-1] + np.diff(e) / 2 for e in edges)), axis=-1)
        volumes = np.prod(np.meshgrid(*map(np.diff, edges)), axis=0)
        return float(
            (volumes / (CELL_VOLUME[self.dim] * self.sizes_at(middles, size) ** self.dim)).sum()
        )


def mesh_trench(trench: TrenchShape, size: float, sizes: SizeField | None = None) -> Mesh:
    """Elements of `size` at the wall and the panel's end, growing away from them."""
    dim, stretch = trench.dim, stretch_of(sizes, trench.dim)
    panel, block = trench.panel / stretch, trench.block / stretch
    with gmsh_model(trench.largest_size(size)) as gmsh:
        occ = gmsh.model.occ
        boxes = []
        for top, bottom in pairwise(np.array(_depths(trench)) / stretch[-1]):
            boxes.append(_box(occ, block[:-1], top, bottom))
            if top < panel[-1]:
                boxes.append(_box(occ, panel[:-1], top, bottom))
        occ.fragment(boxes[:1], boxes[1:])
        occ.synchronize()
        zones = {}
        for _, entity in gmsh.model.getEntities(dim):
            far = np.abs(np.reshape(gmsh.model.getBoundingBox(dim, entity), (2, 3))[:, :dim])
            layer = np.searchsorted(trench.layer_bottoms, far[:, -1].mean() * stretch[-1])
            zones[entity] = 2 * int(layer) + int(far[1, 0] < 0.5 * (panel[0] + block[0]))
        if sizes is None:
            _refine_at_wall(gmsh, trench, size)
        else:
            follow_sizes(gmsh, sizes, np.zeros(dim))
        return generate(gmsh, zones, np.zeros(dim)).stretched(stretch)


def _depths(trench: TrenchShape) -> list[float]:
    """The depths at which the block is sliced, from the surface to its base."""
    depths = [0.0, trench.depth, float(trench.block[-1])]
    for depth in (*trench.layer_bottoms, *trench.levels):
        if 0 < depth < trench.block[-1] and min(abs(depth - d) for d in depths) >= MERGE:
            depths.append(depth)
    return sorted(depths)


def _box(occ: Any, plan: Floats, top: float, bottom: float) -> tuple[int, int]:
    if len(plan) == 1:
        return 2, occ.addRectangle(0, -bottom, 0, plan[0], bottom - top)
    return 3, occ.addBox(0, 0, -bottom, plan[0], plan[1], bottom - top)


def _refine_at_wall(gmsh: Any, trench: TrenchShape, size: float) -> None:
    """Trench.sizes_at, in the language of gmsh."""
    fine = trench.fine
    axes = "xy" if trench.dim == 2 else "xyz"
    outside = [f"max({axis} - {limit}, 0)" for axis, limit in zip(axes[:-1], fine, strict=False)]
    outside.append(f"max(0 - {axes[-1]} - {fine[-1]}, 0)")
    distance = f"sqrt({' + '.join(f'{part}^2' for part in outside)})"
    field = gmsh.model.mesh.field.add("MathEval")
    gmsh.model.mesh.field.setString(field, "F", f"{size:.9f} + {GRADING} * {distance}")
    gmsh.model.mesh.field.setAsBackgroundMesh(field)
