"""Lay a model's structures into a mesh: find their faces, give them nodes, and support those."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from fem.elements.facets import Facets
from fem.model.seams import Rim, Seam, SeamedMesh
from fem.model.structures import Structure
from fem.model.supports import Fixities
from mesh.interpolation import lagrange, mean_products
from mesh.lines import along_line
from mesh.simplex import Flags, Ints, Mesh
from mesh.splitting import places_in, split_cells


def seamed(
    mesh: Mesh, structures: tuple[Structure, ...], supports: Fixities, yields: Flags
) -> SeamedMesh:
    """`yields` says of each zone whether its soil can; only such soil slips on a valley's banks."""
    faces, held = supports.on_faces(mesh)
    by_face = np.zeros((*mesh.neighbours.shape, mesh.dim), dtype=bool)
    by_face[mesh.neighbours < 0] = held
    tables = [faces_along(mesh, one, by_face, yields) for one in structures]
    cut = np.zeros(mesh.neighbours.shape, dtype=bool)
    for structure, table in zip(structures, tables, strict=True):
        cut |= table & structure.splits
        by_face[table & (structure.plate is None)] = False
    cells, origin = split_cells(mesh, cut)
    nodes = _Nodes(mesh, cells, origin)
    seams = [nodes.seam(n, one, tables[n]) for n, one in enumerate(structures)]
    # A plate that is bonded must have the soil's nodes, and one that meets it must share them.
    for seam in sorted(seams, key=lambda seam: seam.structure.splits):
        if seam.structure.plate is not None:
            seams[seam.number] = nodes.with_plate(seam)

    origin = np.array(nodes.origin)
    split = Mesh(mesh.nodes[origin], cells, mesh.zone, mesh.order)
    fixed, (there, rollers) = (
        np.zeros(split.nodes.shape, bool),
        np.zeros((2, *mesh.nodes.shape), bool),
    )
    for axis in range(mesh.dim):
        fixed[split.faces(by_face[..., axis]).nodes, axis] = True
        there[faces.nodes[held[:, axis]], axis] = True
        if axis < mesh.dim - 1:
            rollers[faces.nodes[held[:, axis] & (held.sum(axis=1) == 1)], axis] = True
    grounded = np.array(list(nodes.ground.values()), dtype=np.int64)
    fixed[grounded] = True
    for seam in (seam for seam in seams if seam.structure.plate is not None):
        _support_plate(seam, origin, there, rollers, fixed)
    return SeamedMesh(
        split.nodes, cells, mesh.zone, mesh.order,
        whole=mesh, origin=origin, seams=tuple(seams), fixed=fixed, grounded=grounded,
    )  # fmt: skip


def faces_along(mesh: Mesh, structure: Structure, held: Flags, yields: Flags) -> Flags:
    """As (cell, local face), from both sides. `held` is by face and direction."""
    fixed = np.asarray(held.all(axis=2))
    faces = mesh.faces(np.ones(mesh.neighbours.shape, dtype=bool))
    normals = faces.area_vectors / np.linalg.norm(faces.area_vectors, axis=1)[:, None]
    swept = np.abs(normals[:, 1:-1]).sum(axis=1) < 1e-3
    if structure.line is None:
        return np.asarray(fixed & ~swept.reshape(fixed.shape) & yields[mesh.zone, None])
    on = swept.copy()
    on[swept] = along_line(faces[swept], structure.line, structure.tolerance)
    return np.asarray(on.reshape(fixed.shape))


def _support_plate(seam: Seam, origin: Ints, there: Flags, rollers: Flags, fixed: Flags) -> None:
    """It is held where the soil is. A roller at a side or an end is a plane of symmetry."""
    places = origin[seam.moving]
    given = (rollers if seam.structure.foot == "joint" else there)[places]
    fixed[seam.moving] |= given
    if fixed.shape[1] == 2:
        fixed[seam.turning] |= rollers[places][..., :1] | [False, True]
    else:
        fixed[seam.turning] |= rollers[places] @ ~np.eye(3, dtype=bool)
    if seam.structure.foot == "fixed" and seam.rim is not None:
        fixed[seam.turning[np.isin(seam.moving, seam.rim.pairs[:, 0])]] = True


class _Nodes:
    """Hands out new nodes, one of each kind at a place."""

    def __init__(self, whole: Mesh, cells: Ints, origin: Ints) -> None:
        self._whole, self._cells, self.origin = whole, cells, origin.tolist()
        self.ground: dict[int, int] = {}
        self._moving: dict[int, int] = {}
        self._turning: dict[int, int] = {}

    def seam(self, number: int, structure: Structure, table: Flags) -> Seam:
        mesh = self._whole
        once = table & (mesh.neighbours < np.arange(len(table))[:, None])
        faces = mesh.faces(once)
        facets = Facets(faces.corners, mesh.interpolation.on_face)
        cells = np.column_stack([faces.cell, mesh.neighbours[once]])
        turned = (facets.axes[:, 0] * faces.area_vectors).sum(axis=1) < 0
        cells[turned] = cells[turned, ::-1]
        hosts = np.where(cells < 0, faces.cell[:, None], cells).T
        sides = np.stack(
            [self._cells[host[:, None], places_in(mesh, host, faces.nodes)] for host in hosts],
            axis=1,
        )
        if structure.plate is None:
            face, side = np.nonzero(cells < 0)
            sides[face, side] = self._at(self.ground, faces.nodes[face])
        return Seam(number, structure, facets, cells, sides, sides[:, 0], sides[:, 0])

    def with_plate(self, seam: Seam) -> Seam:
        structure, soil = seam.structure, seam.sides[:, 0]
        places = np.array(self.origin)[soil]
        moving, turning = ({}, {}) if structure.foot == "joint" else (self._moving, self._turning)
        # A buried tip stands on the soil, whatever slides along the plate's sides.
        tips = (soil == seam.sides[:, 1]) & (seam.cells >= 0).all(axis=1, keepdims=True)
        shared = tips | (not structure.splits)
        for place, node in zip(places[shared].tolist(), soil[shared].tolist(), strict=True):
            moving.setdefault(place, node)
        seam = replace(seam, moving=self._at(moving, places), turning=self._at(turning, places))
        return seam if structure.foot == "free" else replace(seam, rim=self._rim(seam))

    def _at(self, known: dict[int, int], places: Ints) -> Ints:
        for place in dict.fromkeys(places.ravel().tolist()):
            if place not in known:
                known[place] = len(self.origin)
                self.origin.append(place)
        found = [known[place] for place in places.ravel().tolist()]
        return np.array(found, dtype=np.int64).reshape(places.shape)

    def _rim(self, seam: Seam) -> Rim:
        """The edges of the plate that look down. They bear on the rock, if the soil slips there."""
        facets, shape, found = seam.facets, seam.facets.shape, []
        for ends in combinations(range(shape.corners), shape.dim):
            along = np.flatnonzero(shape.lattice[:, ends].sum(axis=1) == shape.order)
            along = along if shape.dim == 1 else shape.spanned_by(ends)
            found += [(face, ends, along) for face in range(len(seam.moving))]
        keys = np.sort([seam.moving[face, list(ends)] for face, ends, _ in found], axis=1)
        _, which, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
        shares = np.ones(1)
        if shape.dim == 2:
            shares = mean_products(lagrange(1, shape.order), lagrange(1, 1)).sum(axis=1)
        rows = []
        for index in np.flatnonzero(counts[which.ravel()] == 1):
            face, ends, along = found[index]
            edge = facets.corners[face, list(ends)]
            out, run = edge[0] - facets.corners[face].mean(axis=0), edge[-1] - edge[0]
            length = float(np.linalg.norm(run)) or 1.0
            out -= run * (out @ run) / length**2
            out /= np.linalg.norm(out)
            axes = np.array([out, facets.axes[face, 0], run / length][: facets.dim])
            soil = seam.sides[face, int(seam.cells[face, 1] >= 0)]
            for place, share in zip(along, shares, strict=True) if out[-1] < -1e-3 else ():
                anchor = self.ground.get(self.origin[soil[place]], soil[place])
                rows.append(((seam.moving[face, place], anchor), axes, share * length, face))
        return Rim(*map(np.array, zip(*rows, strict=True)))
