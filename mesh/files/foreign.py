"""A mesh made by another program, cut into simplices and raised to quadratic elements."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from mesh.errors import GeometryError
from mesh.files.abaqus import read_abaqus
from mesh.files.cells import CORNERS
from mesh.files.other_formats import read_cells
from mesh.locate import locate
from mesh.simplex import Flags, Floats, Ints, Mesh

MAX_BYTES = 200_000_000
# The faces of the solids that are cut into tetrahedra about their centres.
_FACES = {
    "pyramid": ((0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
    "wedge": ((0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    "hexahedron": (
        (0, 1, 2, 3),
        (4, 5, 6, 7),
        (0, 1, 5, 4),
        (1, 2, 6, 5),
        (2, 3, 7, 6),
        (3, 0, 4, 7),
    ),
}
# By ending, the formats with names or comments that meshio opens as text.
_TEXT_FORMATS = {
    ".inp": "abaqus",
    ".obj": "obj",
    **dict.fromkeys((".bdf", ".fem", ".nas"), "nastran"),
    **dict.fromkeys((".dat", ".tec"), "tecplot"),
    **dict.fromkeys((".dato", ".post"), "permas"),
}


@dataclass(frozen=True)
class ForeignMesh:
    mesh: Mesh
    groups: tuple[str, ...]  # the name or number of each zone
    offered: tuple[str, ...]  # every group of the file
    straightened: bool  # whether it had curved edges

    @property
    def lies_on_its_side(self) -> bool:
        """Whether a solid looks as if y were up: it has a base in y, and two flat ends in z."""
        faces = self.mesh.boundary()
        areas, nodes = faces.area_vectors, self.mesh.nodes

        def flat(axis: int, end: Floats) -> float:
            there = np.abs(faces.corners[..., axis] - end[axis]).max(axis=1) < 1e-6 * np.ptp(nodes)
            return float(2 * np.abs(areas[there, axis]).sum() / np.abs(areas[:, axis]).sum())

        low, high = nodes.min(axis=0), nodes.max(axis=0)
        return min(flat(1, low), flat(2, low), flat(2, high)) > 0.99 > flat(1, high)

    def shadow(self, zone: int | None = None) -> shapely.Geometry:
        """A zone, or the whole mesh, as seen in the section's plane."""
        mesh = self.mesh
        chosen = np.ones(len(mesh.zone), dtype=bool) if zone is None else mesh.zone == zone
        corners = mesh.corners[chosen] if mesh.dim == 2 else mesh.boundary(chosen).corners
        triangles = shapely.polygons(np.round(corners[..., [0, -1]], 6))
        return shapely.union_all(triangles[shapely.area(triangles) > 1e-9], grid_size=1e-6)


def read_mesh(
    path: Path,
    text_of: Callable[[Path], str],
    wanted: frozenset[str] = frozenset(),
    y_up: bool = False,
) -> ForeignMesh:
    """`text_of` decodes a text file. Of a cell's groups, the `wanted` come first; in lower case."""
    if path.stat().st_size > MAX_BYTES:
        raise GeometryError(f"is over the limit of {MAX_BYTES / 1e6:g} MB. Make a coarser mesh")
    text = text_of(path) if path.suffix.lower() in _TEXT_FORMATS else None
    return _read(path, text, wanted, y_up, path.stat().st_mtime_ns, path.stat().st_size)


@lru_cache(maxsize=1)
def _read(path: Path, text: str | None, wanted: frozenset[str], y_up: bool, *_: int) -> ForeignMesh:
    form = _TEXT_FORMATS.get(path.suffix.lower())
    found = read_abaqus(text or "") if form == "abaqus" else read_cells(path, text, form)
    if not found.blocks:
        raise GeometryError(
            "has no triangles, quadrilaterals or solids. Mesh its areas or volumes, "
            "and give them physical groups"
        )
    if any(cells.min() < 0 or cells.max() >= len(found.nodes) for _, cells in found.blocks):
        raise GeometryError("has a cell with a node that it does not list. Export it again")
    used = np.unique(np.concatenate([cells.ravel() for _, cells in found.blocks]))
    # A reference point, which belongs to no cell, may lie anywhere.
    nodes = np.where(
        np.isin(np.arange(len(found.nodes)), used)[:, None], found.nodes, found.nodes[used[0]]
    )
    nodes = _in_plane(nodes, found.dim)
    if y_up and found.dim == 3:  # a turn about x, and no mirror image
        nodes = nodes[:, [0, 2, 1]] * np.array([1, -1, 1]) + 0.0
    curved = any(_is_curved(nodes, shape, cells) for shape, cells in found.blocks)
    same = np.arange(len(nodes))
    same[used] = used[_merged(nodes[used])]
    corners = [(shape, same[cells[:, : CORNERS[shape]]]) for shape, cells in found.blocks]
    first = _first_of_each([(shape, cells[:, : CORNERS[shape]]) for shape, cells in found.blocks])
    if (twice := np.flatnonzero(_first_of_each(corners) != first)).size:
        raise GeometryError(f"has {len(twice)} cells that lie exactly on others. Remove the copy")
    # A model file has its accents composed.
    sets = {
        unicodedata.normalize("NFC", name): np.unique(first[own])
        for name, own in found.sets.items()
    }
    labels = np.full(len(first), "0", dtype=object)
    # The last to claim a cell has it. So a smaller group wins over a larger one that holds it.
    for name in sorted(
        sets, key=lambda n: (n.casefold() in wanted, n in found.of_soil, -len(sets[n]))
    ):
        labels[sets[name]] = name
    nodes, simplices, owners = _simplices(nodes, corners, first == np.arange(len(first)))
    groups, zone = np.unique(labels[owners], return_inverse=True)
    mesh = Mesh.from_linear(nodes, simplices, zone)
    _refuse_faults(mesh)
    return ForeignMesh(mesh, tuple(groups), tuple(dict.fromkeys([*groups, *sets])), curved)


def _is_curved(nodes: Floats, shape: str, cells: Ints) -> bool:
    """Whether a node beyond the corners is off the middle of every edge."""
    count = CORNERS[shape]
    if cells.shape[1] != count + {"triangle": 3, "quad": 4, "tetra": 6}.get(shape, -1):
        return False
    start, end = (nodes[cells[:, ends]] for ends in np.triu_indices(count, 1))
    off = np.linalg.norm(nodes[cells[:, count:, None]] - (start + end)[:, None] / 2, axis=3)
    return bool(
        ((off / (np.linalg.norm(end - start, axis=2)[:, None] + 1e-300)).min(axis=2) > 0.01).any()
    )


def _first_of_each(blocks: list[tuple[str, Ints]]) -> Ints:
    """For each cell, the first with its corners: gmsh 2.2 repeats a cell for each group."""
    keys = [
        np.pad(np.sort(cells, axis=1), ((0, 0), (0, 8 - cells.shape[1])), constant_values=-1)
        for _, cells in blocks
    ]
    _, first, same = np.unique(np.vstack(keys), axis=0, return_index=True, return_inverse=True)
    return np.asarray(first[same.ravel()])


def _simplices(
    nodes: Floats, blocks: list[tuple[str, Ints]], kept: Flags
) -> tuple[Floats, Ints, Ints]:
    """The nodes, the triangles or tetrahedra of the kept cells, and the cell that each is from."""
    simplices, owners, first = [], [], 0
    for shape, cells in blocks:
        numbers, first = (
            first + np.flatnonzero(kept[first : first + len(cells)]),
            first + len(cells),
        )
        cells = cells[numbers - first + len(cells)]
        if shape in _FACES:
            centres = len(nodes) + np.arange(len(cells))[:, None]
            nodes = np.vstack([nodes, nodes[cells].mean(axis=1)])
            halves = (half for face in _FACES[shape] for half in _halves(cells[:, face]))
            parts = np.stack([np.hstack([half, centres]) for half in halves], axis=1)
        else:
            parts = (
                cells[:, np.array([[0, 1, 2], [0, 2, 3]])] if shape == "quad" else cells[:, None]
            )
        flat = parts.reshape(-1, parts.shape[2])
        # A brick or a quadrilateral may name a node twice, to be a wedge or a triangle.
        whole = (np.diff(np.sort(flat, axis=1), axis=1) > 0).all(axis=1) | (parts.shape[1] == 1)
        simplices.append(flat[whole])
        owners.append(numbers.repeat(parts.shape[1])[whole])
    return nodes, np.vstack(simplices), np.concatenate(owners)


def _halves(faces: Ints) -> list[Ints]:
    """A quadrilateral is cut through its lowest node, so that the cells on both sides agree."""
    if faces.shape[1] == 3:
        return [faces]
    turned = np.take_along_axis(faces, (faces.argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    return [turned[:, [0, 1, 2]], turned[:, [0, 2, 3]]]


def _in_plane(points: Floats, dim: int) -> Floats:
    if not np.isfinite(points).all():
        raise GeometryError("has a node whose coordinate is not a number. Export it again")
    if points.shape[1] == dim:
        return points
    flat = np.ptp(points, axis=0) <= 1e-9 * np.ptp(points)
    if not flat[1:].any():
        raise GeometryError(
            "is a surface that is not flat. Draw a section in x and y, or mesh its volume"
        )
    return points[:, :2] if flat[2] else points[:, ::2]


def _merged(nodes: Floats) -> Ints:
    """For each node, the first one at its place: zones are often meshed one by one."""
    pairs = cKDTree(nodes).query_pairs(1e-7 * np.ptp(nodes, axis=0).max(), output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(nodes),) * 2)
    _, group = connected_components(links, directed=False)
    return np.asarray(np.unique(group, return_index=True)[1][group])


def _refuse_faults(mesh: Mesh) -> None:
    def place(point: Floats) -> str:
        return f"({', '.join(f'{x:.2f}' for x in point)})"

    if mesh.volumes.min() <= 1e-10 * np.median(mesh.volumes):
        raise GeometryError(
            f"has a flat cell at {place(mesh.centres[mesh.volumes.argmin()])}. Mesh it again"
        )
    # Just beyond a true outer face there is no soil.
    faces = mesh.boundary()
    normals = faces.area_vectors / np.linalg.norm(faces.area_vectors, axis=1)[:, None]
    beyond = faces.centres + 1e-4 * mesh.sizes[faces.cell, None] * normals
    _, at = locate(mesh, beyond, np.ones(len(mesh.cells), dtype=bool), reach=2)
    if (buried := at.min(axis=1) > -1e-9).any():
        raise GeometryError(
            "has cells that meet without sharing nodes, or overlap, "
            f"at {place(beyond[buried][0])}. Mesh its zones together"
        )
