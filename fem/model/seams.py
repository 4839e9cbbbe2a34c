"""A mesh that is cut along its interfaces, with further nodes for its plates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fem.elements.facets import Facets
from fem.model.stage import Stage
from fem.model.structures import Structure
from mesh.simplex import Faces, Flags, Floats, Ints, Mesh


@dataclass(frozen=True, eq=False)
class Rim:
    """The nodes of a plate's foot, each with the node that it may bear on."""

    pairs: Ints
    axes: Floats  # (node, axis, coordinate): outwards in the plate's plane, its normal, along
    lengths: Floats  # 1 in a section
    faces: Ints  # of its seam


@dataclass(frozen=True, eq=False)
class Seam:
    """The faces of one structure. Side 0 lies behind their normals, and side 1 ahead."""

    number: int
    structure: Structure
    facets: Facets
    cells: Ints  # (face, side); −1 where there is no soil
    sides: Ints  # (face, side, node); without soil, those of the support or of the other side
    moving: Ints  # (face, node), of a plate
    turning: Ints
    rim: Rim | None = None

    def soil(self, active: Flags) -> Flags:
        """Whether soil stands on each side."""
        return np.asarray((self.cells >= 0) & active[self.cells])

    def standing(self, stage: Stage, active: Flags) -> Flags:
        """The faces on which it is there: it is switched on, and has soil beside it."""
        return np.asarray(self.soil(active).any(axis=1) & (self.number not in stage.absent))

    def holding(self, faces: Faces, stage: Stage, active: Flags) -> tuple[Flags, Ints]:
        """Which of these faces lie on it where it stands; and for those, its own face."""
        own, side = np.nonzero(self.soil(active) & self.standing(stage, active)[:, None])
        keys = zip(self.cells[own, side], self.sides[own, side].sum(axis=1), strict=True)
        known = dict(zip(keys, own, strict=True))
        found = [
            known.get(key, -1) for key in zip(faces.cell, faces.nodes.sum(axis=1), strict=True)
        ]
        index = np.array(found, dtype=np.int64)
        return index >= 0, index[index >= 0]


@dataclass(frozen=True, eq=False, kw_only=True)
class SeamedMesh(Mesh):
    """Its cells are those of `whole`, and are neighbours as they are there.

    Its first nodes are those of `whole` too. Some of the later ones belong to no cell.
    """

    whole: Mesh
    origin: Ints  # for each node, the one of `whole` at its place
    seams: tuple[Seam, ...]
    fixed: Flags  # (node, direction)
    grounded: Ints  # the nodes of supports that soil slides on

    @cached_property
    def neighbours(self) -> Ints:
        return self.whole.neighbours

    def slowest(self, move: Floats) -> Floats:
        """On the nodes of `whole`, that of the stillest side. A slip then looks like shear."""
        nodes = np.append(np.unique(self.cells), self.grounded)
        nodes = nodes[np.argsort(np.linalg.norm(move[nodes], axis=1), kind="stable")]
        return np.asarray(move[nodes[np.unique(self.origin[nodes], return_index=True)[1]]])


def seams_of(mesh: Mesh) -> tuple[Seam, ...]:
    return mesh.seams if isinstance(mesh, SeamedMesh) else ()


def outermost(mesh: Mesh, stage: Stage, faces: Faces) -> Faces:
    """The same faces, with the nodes that a load from outside meets first.

    Those are a plate's where one covers the soil, and a support's where the soil slides on one.
    """
    for seam in seams_of(mesh):
        assert isinstance(mesh, SeamedMesh)
        if seam.structure.plate is not None:
            on, own = seam.holding(faces, stage, stage.cells(mesh))
            theirs = seam.moving[own]
        else:
            on, own = seam.holding(faces, replace(stage, absent=()), stage.cells(mesh))
            on[on.copy()] = bare = (seam.cells[own] < 0).any(axis=1)
            theirs = seam.sides[own[bare], seam.cells[own[bare]].argmin(axis=1)]
        nodes = faces.nodes.copy()
        alike = mesh.origin[nodes[on]][..., None] == mesh.origin[theirs][:, None]
        nodes[on] = np.take_along_axis(theirs, alike.argmax(axis=2), axis=1)
        faces = replace(faces, nodes=nodes)
    return faces


def watertight(mesh: Mesh, stage: Stage, faces: Faces) -> Flags:
    """Which faces a plate seals."""
    sealed = np.zeros(len(faces), dtype=bool)
    for seam in (seam for seam in seams_of(mesh) if seam.structure.watertight):
        sealed |= seam.holding(faces, stage, stage.cells(mesh))[0]
    return sealed


def water_nodes(mesh: Mesh, stage: Stage) -> Ints:
    """For each node, the one that carries its water. Only a watertight plate parts two sides."""
    pairs = [np.empty((0, 2), dtype=np.int64)]
    for seam in seams_of(mesh):
        sealed = seam.structure.watertight and seam.number not in stage.absent
        if not sealed:
            pairs.append(seam.sides[(seam.cells >= 0).all(axis=1)].swapaxes(1, 2).reshape(-1, 2))
    if not len(ends := np.vstack(pairs)):
        return np.arange(len(mesh.nodes))
    links = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), (len(mesh.nodes),) * 2)
    label = connected_components(links, directed=False)[1]
    return np.asarray(np.unique(label, return_index=True)[1][label])
