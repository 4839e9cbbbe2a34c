"""Cut a mesh along some of its faces, so that the cells on their two sides share no node."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mesh.simplex import Flags, Ints, Mesh


def split_cells(mesh: Mesh, cut: Flags) -> tuple[Ints, Ints]:
    """The cells with their new nodes, and for every node the old one that it is a copy of.

    `cut` is (cell, local face), and marks a face from both of its sides. The old nodes keep their
    numbers. One at the buried end of a cut stays whole, as the cells meet around it.
    """
    on_cut = np.isin(mesh.cells, mesh.faces(cut).nodes)
    kept = ~cut & (mesh.neighbours >= 0) & on_cut.any(axis=1, keepdims=True)
    faces, width = mesh.faces(kept), mesh.cells.shape[1]
    here, there = (
        (cells[:, None] * width + places_in(mesh, cells, faces.nodes)).ravel()
        for cells in (faces.cell, mesh.neighbours[kept])
    )
    links = sparse.coo_array((np.ones(len(here)), (here, there)), (mesh.cells.size,) * 2)
    around = connected_components(links, directed=False)[1].reshape(on_cut.shape)[on_cut]
    pairs, which = np.unique([mesh.cells[on_cut], around], axis=1, return_inverse=True)
    copied = np.diff(pairs[0], prepend=-1) == 0
    cells = mesh.cells.copy()
    cells[on_cut] = np.where(copied, len(mesh.nodes) + copied.cumsum() - 1, pairs[0])[which.ravel()]
    return cells, np.append(np.arange(len(mesh.nodes)), pairs[0, copied])


def places_in(mesh: Mesh, cells: Ints, nodes: Ints) -> Ints:
    """Where each row of nodes stands in the list of its cell."""
    return np.asarray((mesh.cells[cells][:, None] == nodes[..., None]).argmax(axis=2))
