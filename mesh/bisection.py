"""Refine a mesh with no geometry behind it, by cutting edges."""

from collections.abc import Callable

import numpy as np

from mesh.interpolation import EDGES
from mesh.simplex import Flags, Floats, Ints, Mesh


def bisected(mesh: Mesh, chosen: Flags) -> Mesh:
    """The chosen cells cut in two, with others that keep the mesh conforming and well shaped."""
    _, edge, rank = _edges(mesh.nodes, mesh.corner_nodes, len(mesh.nodes))
    # A cell is cut through its longest edge before any other, or it would become a needle.
    longest = edge[np.arange(len(edge)), rank[edge].argmax(axis=1)]
    split = np.isin(np.arange(len(rank)), longest[chosen])
    while not split[needed := longest[split[edge].any(axis=1)]].all():
        split[needed] = True
    return with_edges_cut(mesh, split[edge])


def bisected_where(mesh: Mesh, need: Callable[[Mesh], Floats], more: float, share: float) -> Mesh:
    """The neediest `share` of the cells cut in two, again and again, until there are `more`."""
    count = len(mesh.cells) + more
    while len(mesh.cells) < count:
        needs = need(mesh)
        mesh = bisected(mesh, needs >= np.quantile(needs, 1 - share))
    return mesh


def cut_along(mesh: Mesh, level: Floats) -> Mesh:
    """With edges where a nodal field is 0. A cut that would only shave a corner is not made."""
    start, end = np.moveaxis(level[mesh.corner_nodes[:, np.array(EDGES[mesh.dim])]], 2, 0)
    crosses = (start * end < 0) & (np.minimum(abs(start), abs(end)) > 0.003 * abs(start - end))
    return with_edges_cut(mesh, crosses, level)


def with_edges_cut(mesh: Mesh, chosen: Flags, level: Floats | None = None) -> Mesh:
    """`chosen` is (cell, local edge). Each is cut at its middle, or where `level` is 0."""
    nodes, cells, zone = mesh.nodes, mesh.corner_nodes, mesh.zone
    local, base = np.array(EDGES[mesh.dim]), 4 * len(mesh.nodes)
    keys, edge, _ = _edges(nodes, cells, base)
    marked = keys[edge[chosen]]
    while marked.size:
        keys, edge, rank = _edges(nodes, cells, base)
        split, start, end = np.isin(keys, marked), keys // base, keys % base
        # An edge is cut once it is the longest marked one in every cell that has it.
        place = np.where(split[edge], rank[edge], -1).argmax(axis=1)
        ready = split.copy()
        ready[edge[place[:, None] != np.arange(len(local))]] = False
        marked, middle = keys[split & ~ready], len(nodes) + np.cumsum(ready) - 1
        start, end = start[ready], end[ready]
        share = 0.5 if level is None else (level[start] / (level[start] - level[end]))[:, None]
        nodes = np.vstack([nodes, (1 - share) * nodes[start] + share * nodes[end]])
        cut = np.flatnonzero(ready[edge].any(axis=1))
        halves = [cells[cut], cells[cut]]
        for half, corner in zip(halves, local[place[cut]].T, strict=True):
            half[np.arange(len(cut)), corner] = middle[edge[cut, place[cut]]]
        cells = np.vstack([np.delete(cells, cut, axis=0), *halves])
        zone = np.concatenate([np.delete(zone, cut), zone[cut], zone[cut]])
    return Mesh.from_linear(nodes, cells, zone)


def _edges(nodes: Floats, cells: Ints, base: int) -> tuple[Ints, Ints, Ints]:
    """A key for each edge, made of its ends; the edges of each cell; and their ranks by length."""
    ends = np.sort(cells[:, np.array(EDGES[nodes.shape[1]])], axis=2)
    keys, edge = np.unique(ends[..., 0] * base + ends[..., 1], return_inverse=True)
    lengths = np.linalg.norm(nodes[keys // base] - nodes[keys % base], axis=1)
    return keys, edge.reshape(len(cells), -1), lengths.argsort(kind="stable").argsort()
